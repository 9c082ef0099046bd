//! Dormand and Prince's 5(4) pair, with its dense output and a test for stiffness.
//!
//! Method `dopri5` has ode_solvers take each step. Method `auto` forms the same stages here,
//! because it must weigh each state's error apart and allocate nothing.

use super::{Dense, Stall, Stepper, fastest_state, library};
use crate::machine::Trouble;
use crate::simulate::{Method, system::System};
use std::cell::RefCell;

const NODES: [f64; 7] = [0.0, 0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const COUPLING: [[f64; 6]; 7] = [
    [0.0; 6],
    [0.2, 0.0, 0.0, 0.0, 0.0, 0.0],
    [3.0 / 40.0, 9.0 / 40.0, 0.0, 0.0, 0.0, 0.0],
    [44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0, 0.0, 0.0, 0.0],
    [19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0, 0.0, 0.0],
    [9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0, 0.0],
    [35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];
const DENSE: [f64; 7] = [
    -12715105075.0 / 11282082432.0,
    0.0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0,
];

/// A step times the fastest rate of decay; the method is stable up to 3.3.
const STIFF_FROM: f64 = 2.0;
/// BDF is worth its set-up after this many steps held down by stability, with so many more to come.
const STIFF_STEPS: i32 = 15;
const STEPS_WORTH_SAVING: f64 = 200.0;

/// One state's rate at each of the seven stages.
pub type Stages = [f64; 7];

pub struct DormandPrince<'s, 'a> {
    system: &'s RefCell<System<'a>>,
    method: Method,
    span: [f64; 2],
    /// At the span's end, with its rates in the first stage.
    state: Vec<f64>,
    stages: Vec<Stages>,
    trial: Vec<f64>,
    /// Each state's polynomial over the last step.
    dense: Vec<[f64; 5]>,
    next_size: f64,
    last_log_error: f64,
    stiff_votes: i32,
    worst: usize,
}

#[inline]
fn weigh<const N: usize>(weights: &[f64; N], stages: &Stages) -> f64 {
    weights.iter().zip(stages).map(|(weight, rate)| weight * rate).sum()
}

impl<'s, 'a> DormandPrince<'s, 'a> {
    pub fn new(system: &'s RefCell<System<'a>>, method: Method) -> Self {
        let size = system.borrow().floors.len();
        Self {
            system,
            method,
            span: [0.0; 2],
            state: vec![0.0; size],
            stages: vec![[0.0; 7]; size],
            trial: vec![0.0; size],
            dense: vec![[0.0; 5]; size],
            next_size: f64::INFINITY,
            last_log_error: 0.0,
            stiff_votes: 0,
            worst: 0,
        }
    }

    pub fn restart(&mut self, time: f64, state: &[f64]) -> Result<(), Trouble> {
        let system = &mut *self.system.borrow_mut();
        self.span = [time; 2];
        self.state.copy_from_slice(state);
        self.trial.copy_from_slice(system.evaluate(time, state)?);
        self.stages
            .iter_mut()
            .zip(&self.trial)
            .for_each(|(stages, &rate)| *stages = [rate, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        // No state may change by much more than its own size in the first step.
        self.worst = fastest_state(system, state, &self.trial).state;
        let scale =
            system.floors[self.worst] + system.relative[self.worst] * state[self.worst].abs();
        self.next_size = self.next_size.min(scale / self.trial[self.worst].abs().max(1e-300));
        Ok(())
    }

    pub fn step_size(&self) -> f64 {
        self.next_size
    }

    /// Keeps to this method for a while.
    pub fn postpone_switch(&mut self) {
        self.stiff_votes = -100;
    }

    /// Fills the stages and leaves the fifth-order result in `trial`.
    #[inline]
    fn try_step(&mut self, system: &mut System, size: f64, end: f64) -> Result<(), Trouble> {
        for stage in 1..7 {
            for ((trial, start), stages) in self.trial.iter_mut().zip(&self.state).zip(&self.stages)
            {
                *trial = start + size * weigh(&COUPLING[stage], stages);
            }
            let time = if stage >= 5 { end } else { self.span[1] + NODES[stage] * size };
            let rates = system.evaluate(time, &self.trial)?;
            self.stages.iter_mut().zip(rates).for_each(|(stages, &rate)| stages[stage] = rate);
        }
        Ok(())
    }

    /// The largest error against its tolerance, and the step times the fastest rate of decay.
    #[inline]
    fn judge(&mut self, system: &System, size: f64) -> (f64, f64) {
        let (mut error, mut rate_gap, mut state_gap) = (0.0, 0.0, 1e-300);
        for (index, stages) in self.stages.iter().enumerate() {
            let magnitude = self.state[index].abs().max(self.trial[index].abs());
            let weight = 1.0 / (system.floors[index] + system.relative[index] * magnitude);
            let own = (weigh(&ERROR, stages) * weight).abs();
            if own > error {
                (error, self.worst) = (own, index);
            }
            // The last two stages share a time, so their difference measures the Jacobian.
            rate_gap += ((stages[6] - stages[5]) * weight).powi(2);
            state_gap +=
                ((weigh(&COUPLING[6], stages) - weigh(&COUPLING[5], stages)) * weight).powi(2);
        }
        (error * size / system.rtol, (rate_gap / state_gap).sqrt())
    }

    /// Whether the step is held down by a state that hardly moves: it jitters about a steep
    /// equilibrium, such as that of an orifice with no drop across it.
    #[inline]
    fn jitters(&self, system: &System, error: f64) -> bool {
        let (from, to) = (self.state[self.worst], self.trial[self.worst]);
        let tolerance =
            system.rtol * (system.floors[self.worst] + system.relative[self.worst] * from.abs());
        error > 0.02 && (to - from).abs() < 30.0 * error * tolerance
    }

    #[inline]
    fn accept(&mut self, size: f64, end: f64) {
        for (((dense, stages), start), &last) in
            self.dense.iter_mut().zip(&mut self.stages).zip(&mut self.state).zip(&self.trial)
        {
            let rise = last - *start;
            let bow = size * stages[0] - rise;
            *dense =
                [*start, rise, bow, rise - size * stages[6] - bow, size * weigh(&DENSE, stages)];
            (*start, stages[0]) = (last, stages[6]);
        }
        self.span = [self.span[1], end];
    }
}

impl Dense for DormandPrince<'_, '_> {
    #[inline]
    fn bounds(&self, state: usize) -> [f64; 2] {
        let [start, rise, bow, twist, last] = self.dense[state];
        let bulge = 0.25 * (bow.abs() + twist.abs() + 0.25 * last.abs());
        [start + rise.min(0.0) - bulge, start + rise.max(0.0) + bulge]
    }

    #[inline]
    fn interpolate(&self, time: f64, state: &mut [f64]) {
        if time == self.span[1] {
            return state.copy_from_slice(&self.state);
        }
        let u = (time - self.span[0]) / (self.span[1] - self.span[0]);
        let v = 1.0 - u;
        for (value, c) in state.iter_mut().zip(&self.dense) {
            *value = c[0] + u * (c[1] + v * (c[2] + u * (c[3] + v * c[4])));
        }
    }
}

impl Stepper for DormandPrince<'_, '_> {
    fn step(&mut self, limit: f64, longest: f64) -> Result<f64, Stall> {
        let system = &mut *self.system.borrow_mut();
        let (start, mut growth) = (self.span[1], 5.0);
        loop {
            let (wanted, left) = (self.next_size.min(longest), limit - start);
            // Two even steps rather than one long one and a sliver.
            let size = if left <= 1.05 * wanted { left } else { wanted.min(0.5 * left) };
            let end = if size == left { limit } else { start + size };
            if size < 4.0 * f64::EPSILON * start || size < 1e-30 {
                return Err(self.blame());
            }
            let tried = match self.method {
                Method::Dopri5 => library::dopri5_step(
                    system,
                    [start, end],
                    &self.state,
                    &mut self.stages,
                    &mut self.trial,
                ),
                _ => self.try_step(system, size, end),
            };
            let (error, stiffness) =
                if tried.is_ok() { self.judge(system, size) } else { (f64::INFINITY, 0.0) };
            if error <= 1.0 {
                // Gustafsson's proportional-integral control of the step.
                let log_error = error.max(1e-10).ln();
                let factor = 0.9 * (0.04 * self.last_log_error - 0.17 * log_error).exp();
                let grown = size * factor.min(growth);
                self.next_size =
                    if size < wanted && factor >= 1.0 { grown.max(wanted) } else { grown };
                self.last_log_error = log_error.max(-9.0);
                self.stiff_votes = match stiffness > STIFF_FROM
                    || self.jitters(system, error)
                    || self.stiff_votes < 0
                {
                    true => (self.stiff_votes + 1).min(2 * STIFF_STEPS),
                    false => (self.stiff_votes - 1).max(0),
                };
                self.accept(size, end);
                return Ok(end);
            }
            self.next_size = size * (0.9 * error.powf(-0.2)).max(0.1);
            growth = 1.0;
            if !error.is_finite() {
                self.stages.iter_mut().for_each(|stages| stages[1..].fill(0.0));
            }
        }
    }

    fn blame(&self) -> Stall {
        Stall { state: self.worst }
    }

    fn should_switch(&mut self, limit: f64) -> bool {
        let ticks = !self.system.borrow().now.flows.waves.is_empty();
        let stretch = if ticks { 10.0 } else { 1.0 } * (limit - self.span[1]);
        let switches = self.method == Method::Auto
            && self.stiff_votes >= STIFF_STEPS
            && stretch > STEPS_WORTH_SAVING * self.next_size;
        if switches {
            self.stiff_votes = STIFF_STEPS / 2;
        }
        switches
    }
}
