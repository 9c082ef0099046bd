//! One step at a time, with the solution available anywhere within it.

mod bdf;
mod dormand_prince;
mod library;

pub use bdf::with_bdf;
pub use dormand_prince::DormandPrince;
pub use library::Rk4;

/// No step can be taken.
#[derive(Clone, Copy, Debug)]
pub struct Stall {
    /// The state that is hardest to follow.
    pub state: usize,
}

/// The solution within the last step.
pub trait Dense {
    fn interpolate(&self, time: f64, state: &mut [f64]);

    /// Two values that one state stays between.
    fn bounds(&self, _state: usize) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }
}

pub trait Stepper: Dense {
    /// Takes one step, no longer than `longest` and not past `limit`. Returns the time reached.
    fn step(&mut self, limit: f64, longest: f64) -> Result<f64, Stall>;

    /// What holds the step size down.
    fn blame(&self) -> Stall;

    /// Whether the other kind of stepper would reach `limit` sooner.
    fn should_switch(&mut self, _limit: f64) -> bool {
        false
    }
}

/// The state whose rate is largest against its own scale.
fn fastest_state(system: &super::system::System, state: &[f64], rates: &[f64]) -> Stall {
    let pace = |index: usize| {
        rates[index].abs() / (system.floors[index] + system.relative[index] * state[index].abs())
    };
    Stall { state: (0..state.len()).max_by(|&a, &b| pace(a).total_cmp(&pace(b))).unwrap_or(0) }
}
