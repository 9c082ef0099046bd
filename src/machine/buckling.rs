//! The load at which a cylinder buckles, as a straight column between its pins.
//!
//! The barrel counts as no stiffer than what slides in it, so a plain cylinder is a bar of its rod's
//! section. A slender column fails at Euler's load, and a short one on Johnson's parabola. Side loads,
//! the cylinder's own weight and the play in its guides are left out.

use super::{Cylinder, Instant};
use crate::quantity::root;
use std::f64::consts::{FRAC_PI_4, PI};

/// The margin of a rod that is pulled or hardly pushed: a channel is always finite.
pub const MOST_MARGIN: f64 = 99.0;

#[derive(Clone, Debug)]
pub struct Column {
    /// From the barrel outwards.
    pub tubes: Vec<Tube>,
    pub modulus: f64,
    pub yield_strength: f64,
    /// The buckling length over the pin distance.
    pub length_factor: f64,
}

/// A section, for all pieces together.
#[derive(Clone, Copy, Debug)]
pub struct Tube {
    /// The distance from the barrel's pin at which it comes out of the one before; 0 for the first.
    pub start: f64,
    pub area: f64,
    pub second_moment: f64,
}

impl Tube {
    pub fn new(start: f64, [inner, outer]: [f64; 2], count: f64) -> Self {
        let area = count * FRAC_PI_4 * (outer * outer - inner * inner);
        Self { start, area, second_moment: area * (outer * outer + inner * inner) / 16.0 }
    }
}

impl Column {
    /// At this pin distance, N.
    #[inline]
    pub fn buckling_load(&self, length: f64) -> f64 {
        let (elastic, area) = match &self.tubes[..] {
            [rod] => (rod.second_moment * (PI / length).powi(2), rod.area),
            tubes => {
                let out = &tubes[..tubes.partition_point(|tube| tube.start <= length).max(1)];
                let area = out.iter().fold(f64::INFINITY, |least, tube| least.min(tube.area));
                (stepped_load(out, length), area)
            }
        };
        let euler = self.modulus * elastic / self.length_factor.powi(2);
        let crushing = self.yield_strength * area;
        if euler <= 0.5 * crushing { euler } else { crushing * (1.0 - 0.25 * crushing / euler) }
    }
}

/// Euler's load for a unit modulus. Each tube bends as a sine, and the column buckles when these
/// join up to half a wave.
fn stepped_load(tubes: &[Tube], length: f64) -> f64 {
    let short_of_half_wave = |root_of_load: f64| {
        let (mut phase, mut before) = (0.0_f64, 1.0);
        for (index, tube) in tubes.iter().enumerate() {
            let wave_number = root_of_load / tube.second_moment.sqrt();
            // Deflection and slope are continuous, so the phase's tangent grows with the wave number.
            let (sin, cos) = (phase % PI).sin_cos();
            phase += (wave_number * sin).atan2(before * cos) - phase % PI;
            let end = tubes.get(index + 1).map_or(length, |next| next.start);
            (phase, before) = (phase + wave_number * (end - tube.start), wave_number);
        }
        PI - phase
    };
    let stiffest = tubes.iter().fold(0.0, |most, tube| tube.second_moment.max(most));
    let most = 1.001 * stiffest.sqrt() * PI / length;
    let beyond = (most, short_of_half_wave(most));
    root::near_zero(short_of_half_wave, (0.0, PI), beyond, 1e-13).powi(2)
}

/// The buckling load over the push, less one.
pub fn buckling_margin(strain: f64) -> f64 {
    1.0 / strain.max(1.0 / (1.0 + MOST_MARGIN)) - 1.0
}

impl Cylinder {
    /// The mend for one that buckles.
    pub fn how_to_stiffen(&self) -> &'static str {
        if self.telescope.is_some() {
            "widen its `stages` or their `wall`"
        } else {
            "thicken `rod`"
        }
    }
}

impl Instant<'_> {
    /// 0 for a cylinder whose section is not known.
    #[inline]
    pub fn buckling_load(&self, strut: usize) -> f64 {
        let (column, span) = (&self.machine.cylinders[strut].column, &self.motion.struts[strut]);
        column.as_ref().map_or(0.0, |column| column.buckling_load(span.length.value))
    }

    /// After a balance: the push between a cylinder's pins, as a share of its buckling load. What the
    /// oil presses against the cylinder's own stop is not in that push.
    pub fn buckling_strain(&self, strut: usize) -> f64 {
        let load = self.buckling_load(strut);
        let Some(index) = self.machine.linkage.owner_of_strut(strut).filter(|_| load > 0.0) else {
            return 0.0;
        };
        let state = &self.cylinders[strut];
        let force = if self.freedoms[index].is_by_time {
            state.force
        } else {
            self.net_force(index, strut)
        };
        (force + state.from_stop) / load
    }
}
