//! How finely each line is cut, from the tolerance and from what excites it.

use super::lump::Lump;
use super::pipe::Line;
use crate::hydraulics::Fluid;

/// A tick below this, s, costs more than it shows, unless an input is as quick.
const SHORT_TICK: f64 = 1e-4;
const MOST_REACHES: f64 = 2000.0;
/// The fewest that show the damping of a wall in the slowest waves.
const WALL_REACHES: f64 = 8.0;
/// A line may be lumped if its transit is no longer than this, s, and its laminar resistance no
/// more than this share of its impedance.
const LUMPED_TRANSIT: f64 = 1e-3;
const LUMPED_DAMPING: f64 = 0.1;

/// One signal of time, as the circuit feels it.
#[derive(Clone, Copy, Debug)]
pub struct Excitation {
    /// The time in which it could cross its range, or the least between two of its steps, s.
    pub quickest: f64,
    pub has_steps: bool,
    /// The lag of the valve that it works, s.
    pub delay: f64,
}

/// What a tick is multiplied by. The grid is of second order, so its error goes with the root of
/// the tolerance.
fn coarseness(rtol: f64) -> f64 {
    (rtol / 1e-6).powf(0.25).clamp(0.5, 8.0)
}

impl Excitation {
    /// A twelfth of its time. Past a millisecond it is half of that, and a step asks for a hundredth
    /// of the longest transit. Nothing behind a valve's lag asks for less than a sixth of the lag.
    fn tick(self, longest: f64) -> f64 {
        let for_steps = match self.has_steps {
            true => SHORT_TICK.clamp(longest / 100.0, longest / 16.0),
            false => f64::INFINITY,
        };
        let for_ramps = (self.quickest / 12.0).min((self.quickest / 24.0).max(1e-3));
        for_steps.min(for_ramps).max(self.delay / 6.0)
    }
}

/// Gives a grid to each line that has none.
///
/// With no quick input, a tick is a sixteenth of the longest line's transit, or up to a quarter if
/// that keeps it at `SHORT_TICK`. Past a millisecond it is a hundredth. These figures are for an
/// `rtol` of 1e-6.
pub fn choose_grids(lines: &mut [Line], fluid: &Fluid, inputs: &[Excitation], rtol: f64) {
    let longest = lines.iter().map(Line::transit).fold(0.0, f64::max);
    let for_waves =
        SHORT_TICK.clamp(longest / 16.0, longest / 4.0).min((longest / 100.0).max(1e-3));
    let wanted = inputs.iter().map(|input| input.tick(longest)).fold(for_waves, f64::min);
    let coarseness = coarseness(rtol);
    let tick = (coarseness * wanted).max(longest / MOST_REACHES);
    for line in lines {
        line.tolerance = (1e-3 * coarseness.powi(2)).min(1e-2);
        if line.reaches == 0 {
            // Laminar friction must take little from a wave in one reach. Where it takes all of the
            // wave on the way, fewer serve.
            let damping = line.damping(fluid);
            let for_viscosity = ((125.0 * damping).min(200.0) / coarseness).max(4.0 * damping);
            let for_wall = if line.wall.is_elastic() { 0.0 } else { WALL_REACHES / coarseness };
            let reaches = (line.transit() / tick).max(for_viscosity).max(for_wall);
            line.reaches = (reaches - 1e-9).ceil().clamp(2.0, MOST_REACHES) as usize;
        }
    }
}

/// The scales of the states that a line needs to be lumped; none if it may not be.
pub fn lumped_scales(line: &Line, fluid: &Fluid, rtol: f64) -> Vec<f64> {
    let is_plain =
        line.reaches == 0 && line.climb == 0.0 && fluid.air == 0.0 && line.wall.is_elastic();
    let is_short = line.transit() <= LUMPED_TRANSIT * coarseness(rtol).min(1.5)
        && line.damping(fluid) <= LUMPED_DAMPING;
    if is_plain && is_short { Lump::new(line, fluid).state_scales() } else { Vec::new() }
}
