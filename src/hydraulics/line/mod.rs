//! A pipe or hose that carries waves, by the method of characteristics.
//!
//! Each line keeps its own clock, one reach a tick, so lines of unlike length need no interpolation
//! and no change of wave speed. It is acoustic: the flow must be far slower than the waves, and the
//! wall elastic, with no creep and no motion of the pipe.

mod friction;
mod wave;

pub use friction::Friction;
pub use wave::Wave;

use super::Fluid;
use crate::quantity::root;
use friction::SteadyFriction;

const FEWEST_REACHES: f64 = 16.0;
const MOST_REACHES: f64 = 2000.0;

#[derive(Clone, Debug)]
pub struct Line {
    pub name: String,
    /// `from` and `to`.
    pub ends: [usize; 2],
    pub length: f64,
    pub diameter: f64,
    pub wave_speed: f64,
    /// Gravity times the rise of `to` over `from`, m²/s².
    pub climb: f64,
    pub roughness: f64,
    pub friction: Friction,
    /// 0 until the grid is chosen.
    pub reaches: usize,
}

impl Line {
    pub fn area(&self) -> f64 {
        std::f64::consts::FRAC_PI_4 * self.diameter * self.diameter
    }

    /// The pressure of a wave for each unit of its flow, ρ c / A.
    pub fn impedance(&self, fluid: &Fluid) -> f64 {
        fluid.density * self.wave_speed / self.area()
    }

    /// A wave's time from end to end, s.
    pub fn transit(&self) -> f64 {
        self.length / self.wave_speed
    }

    pub fn tick(&self) -> f64 {
        self.transit() / self.reaches as f64
    }

    /// The steady flow under a pressure difference from `from` to `to`.
    pub fn steady_flow(&self, fluid: &Fluid, difference: f64) -> f64 {
        let drop = difference - fluid.density * self.climb;
        let friction = SteadyFriction::new(self, fluid, self.length);
        // Without friction any flow is steady; a trace of it lets the ends decide.
        let trace = (1e-7 * self.impedance(fluid) - friction.laminar).max(0.0);
        let laminar_flow = drop / (friction.laminar + trace);
        if friction.is_laminar(laminar_flow) {
            return laminar_flow;
        }
        let surplus = |flow: f64| drop.abs() - friction.drop(flow) - trace * flow;
        let most = laminar_flow.abs();
        root::narrow(surplus, (0.0, drop.abs()), (most, surplus(most)), 0.0).0.copysign(drop)
    }
}

/// Gives a grid to each line that has none. `quickest` is the time of the fastest input, s.
///
/// A tick is at most a millisecond, a sixteenth of the longest line's transit and a twelfth of the
/// fastest input, and short enough that viscosity takes little from a wave in one reach. An input
/// with a step asks for a hundredth of that transit, but no less than 0.1 ms.
pub fn choose_grids(lines: &mut [Line], fluid: &Fluid, quickest: f64, has_steps: bool) {
    let longest = lines.iter().map(Line::transit).fold(0.0, f64::max);
    let for_inputs =
        (quickest / 12.0).min(if has_steps { (longest / 100.0).max(1e-4) } else { f64::INFINITY });
    let tick = (longest / FEWEST_REACHES).min(1e-3).min(for_inputs).max(longest / MOST_REACHES);
    for line in lines.iter_mut().filter(|line| line.reaches == 0) {
        let viscous = if line.friction == Friction::None {
            f64::INFINITY
        } else {
            2.5e-4 * line.diameter.powi(2) / fluid.viscosity
        };
        line.reaches =
            (line.transit() / tick.min(viscous) - 1e-9).ceil().clamp(1.0, MOST_REACHES) as usize;
    }
}
