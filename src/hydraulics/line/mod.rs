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

/// A tick below this, s, costs more than it shows, unless an input is as quick.
const SHORT_TICK: f64 = 1e-4;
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

    /// So many that laminar friction takes little from a wave in one. Where it takes all of the
    /// wave on the way, fewer serve.
    fn reaches_for_viscosity(&self, fluid: &Fluid) -> f64 {
        // The line's resistance over its impedance.
        let damping = 32.0 * fluid.viscosity * self.transit() / self.diameter.powi(2);
        match self.friction {
            Friction::None => 0.0,
            _ => (125.0 * damping).min(200.0).max(4.0 * damping),
        }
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
/// A tick is at most a twelfth of the fastest input. Past a millisecond it is at most half of that,
/// and a hundredth of the longest line's transit. It is a sixteenth of the
/// longest line's transit, or up to a quarter if that keeps it at `SHORT_TICK` and no input has a
/// step. A step asks for a hundredth of that transit, but no less than `SHORT_TICK`.
pub fn choose_grids(lines: &mut [Line], fluid: &Fluid, quickest: f64, has_steps: bool) {
    let longest = lines.iter().map(Line::transit).fold(0.0, f64::max);
    let for_waves = match has_steps {
        true => SHORT_TICK.clamp(longest / 100.0, longest / 16.0),
        false => SHORT_TICK.clamp(longest / 16.0, longest / 4.0),
    };
    let longest_tick = (longest / 100.0).min(quickest / 24.0).max(1e-3);
    let tick = for_waves.min(longest_tick).min(quickest / 12.0).max(longest / MOST_REACHES);
    // Air is lumped at the inner points.
    let least = if fluid.air > 0.0 { 2.0 } else { 1.0 };
    for line in lines.iter_mut().filter(|line| line.reaches == 0) {
        let reaches = (line.transit() / tick).max(line.reaches_for_viscosity(fluid));
        line.reaches = (reaches - 1e-9).ceil().clamp(least, MOST_REACHES) as usize;
    }
}
