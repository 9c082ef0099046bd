//! The fastest rise of a pressure, clear of the solver's own noise.

use crate::quantity::ATMOSPHERE;
use crate::quantity::peak::{PARTS, Quartic, fourth_difference};

/// A slope is taken over a rise of at least this many times the tolerance, which counts as 1e-6 at most.
const LEAST_RISE: f64 = 100.0;
/// Over a sliver of a step, s, rounding would pass for a steep rise.
const SLIVER: f64 = 2.5e-10;

pub struct Rise {
    /// Pa/s.
    pub fastest: f64,
    /// The time and the pressure from which a slight rise is being added up.
    foot: [f64; 2],
    least_share: f64,
}

/// The greatest rise from one part to the next, for a smooth series at its steepest instant.
#[inline]
fn steepest_rise(values: [f64; PARTS + 1]) -> f64 {
    let plain = values.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let is_smooth = fourth_difference(values).abs() < 0.05 * plain;
    if is_smooth { Quartic::through(values).steepest_rise() } else { plain }
}

impl Rise {
    pub fn new(rtol: f64) -> Self {
        Self { fastest: 0.0, foot: [0.0, f64::INFINITY], least_share: LEAST_RISE * rtol.min(1e-6) }
    }

    /// The pressure may have jumped, and that is no rise.
    pub fn set_out(&mut self) {
        self.foot[1] = f64::INFINITY;
    }

    #[inline]
    pub fn follow(&mut self, times: [f64; PARTS + 1], values: [f64; PARTS + 1]) {
        let least = self.least_share * (values[0].abs() + ATMOSPHERE);
        let (rise, part) = (steepest_rise(values), times[1] - times[0]);
        if rise >= least && part > SLIVER {
            self.fastest = self.fastest.max(rise / part);
            self.foot = [times[PARTS], values[PARTS]];
            return;
        }
        for (time, value) in times.into_iter().zip(values) {
            let [elapsed, risen] = [time - self.foot[0], value - self.foot[1]];
            if risen >= least && elapsed > SLIVER {
                self.fastest = self.fastest.max(risen / elapsed);
            }
            if risen >= least || risen <= 0.0 {
                self.foot = [time, value];
            }
        }
    }
}
