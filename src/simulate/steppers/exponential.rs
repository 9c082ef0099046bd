//! The exponential midpoint rule, for the rows of a log: two evaluations a row.
//!
//! Each rate is split as `-decay · state + rest`. The decay, from the Jacobian's diagonal, is
//! followed exactly, and the rest is taken as straight in time. So a small volume that trails a noisy
//! flow needs no short steps. The bend of the rest gives the error; where that is too large, the
//! step is left to another method.

use super::dense::{Dense, cubic};
use super::jacobian::Jacobian;
use super::step::Stages;
use crate::machine::Trouble;
use crate::simulate::system::System;

/// The most decay in one step that a quartic can still show.
const MOST_DECAY: f64 = 6.0;
/// The share of the tolerance that the errors of many steps may add up to.
const SHARE: f64 = 0.5;
/// An error that does not decay is counted for this many steps.
const LASTING: f64 = 50.0;
/// The corners that pass before the first try, and at most between two.
const WAITS: [f64; 2] = [8.0, 512.0];

/// For one state and one size of step.
#[derive(Clone, Copy, Debug, Default)]
struct Weights {
    decay: f64,
    /// What the state gains in half of the step, and in all of it: for a unit of its first rate, and
    /// for a unit that the rest rises by in half of the step.
    half: [f64; 2],
    whole: [f64; 2],
    /// The error for a unit of the rest's second difference, and the quartic's for a unit of the
    /// state's own bend.
    error: f64,
    misfit: f64,
}

#[derive(Clone, Debug)]
pub struct Exponential {
    decays: Vec<f64>,
    weights: Vec<Weights>,
    /// The step that the weights are for; 0 if the decays must be taken anew.
    size: f64,
    trial: Vec<f64>,
    /// How much each rest rises in half of the step.
    rises: Vec<f64>,
    /// The corners until the next try, and after the next failure.
    wait: f64,
    patience: f64,
}

/// `(1 - exp(-z)) / z` and `(exp(-z) - 1 + z) / z²`.
fn phi(z: f64) -> [f64; 2] {
    let second = match z < 1e-3 {
        true => 0.5 - z * (1.0 / 6.0 - z * (1.0 / 24.0 - z / 120.0)),
        false => ((-z).exp_m1() + z) / (z * z),
    };
    [1.0 - z * second, second]
}

impl Weights {
    fn new(decay: f64, size: f64) -> Self {
        let z = (decay * size).clamp(0.0, MOST_DECAY);
        let (half, whole) = (phi(0.5 * z), phi(z));
        Self {
            decay: z / size,
            half: half.map(|phi| 0.5 * size * phi),
            whole: [size * whole[0], 2.0 * size * whole[1]],
            error: size * whole[1] / (z * whole[0]).max(1.0 / LASTING),
            // Hermite's remainder: a fifth derivative, times the most of u² (1 - u)² (u - 1/2) / 5!.
            misfit: 7.5e-5 * size * z.powi(3) * (1.0 - 0.5 * z * half[0]),
        }
    }
}

impl Exponential {
    pub fn new(states: usize) -> Self {
        Self {
            decays: vec![0.0; states],
            weights: vec![Weights::default(); states],
            size: 0.0,
            trial: vec![0.0; states],
            rises: vec![0.0; states],
            wait: WAITS[0],
            patience: 1.0,
        }
    }

    /// Asked once for each step that could end at a corner.
    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.wait = (self.wait - 1.0).max(-1.0);
        self.wait < 0.0
    }

    /// One step to `end`, if that is exact enough. `stages` begin with the rates, before and after.
    pub fn step(
        &mut self,
        system: &mut System,
        (dense, stages): (&mut Dense, &mut [Stages]),
        jacobian: &mut Jacobian,
        end: f64,
    ) -> bool {
        let tried = self.weigh(system, dense, jacobian, end - dense.span[1]);
        if tried.and_then(|()| self.attempt(system, dense, stages, end)) != Ok(true) {
            self.wait = self.patience * jacobian.cost().div_ceil(8) as f64;
            (self.size, self.patience) = (0.0, (2.0 * self.patience).min(WAITS[1]));
            return false;
        }
        self.patience = (0.9 * self.patience).max(1.0);
        self.accept(&system.equations.rates, dense, stages, end);
        true
    }

    #[inline]
    fn weigh(
        &mut self,
        system: &mut System,
        dense: &Dense,
        jacobian: &mut Jacobian,
        size: f64,
    ) -> Result<(), Trouble> {
        if self.size == 0.0 {
            jacobian.update(system, dense.span[1], &dense.end)?;
            jacobian.write_decays(&mut self.decays);
        }
        // Rows that are evenly spaced differ by the rounding of their times.
        if (size - self.size).abs() > 4.0 * f64::EPSILON * (dense.span[1] + size) {
            self.size = size;
            for (weights, &decay) in self.weights.iter_mut().zip(&self.decays) {
                *weights = Weights::new(decay, size);
            }
        }
        Ok(())
    }

    /// Leaves the end of the step in `trial`, and evaluated.
    #[inline]
    fn attempt(
        &mut self,
        system: &mut System,
        dense: &Dense,
        stages: &[Stages],
        end: f64,
    ) -> Result<bool, Trouble> {
        let count = self.trial.len();
        let (start, stages, weights) =
            (&dense.end[..count], &stages[..count], &self.weights[..count]);
        let (trial, rises) = (&mut self.trial[..], &mut self.rises[..count]);
        (0..count).for_each(|i| trial[i] = start[i] + weights[i].half[0] * stages[i][0]);
        let rates = &system.evaluate_once(0.5 * (dense.span[1] + end), trial)?[..count];
        for (i, own) in weights.iter().enumerate() {
            rises[i] = rates[i] - stages[i][0] + own.decay * (trial[i] - start[i]);
            trial[i] = start[i] + own.whole[0] * stages[i][0] + own.whole[1] * rises[i];
        }
        system.evaluate(end, trial)?;
        let (rates, tolerance) = (&system.equations.rates[..count], SHARE * system.scales.rtol);
        Ok(weights.iter().enumerate().all(|(i, own)| {
            let rise = rates[i] - stages[i][0] + own.decay * (trial[i] - start[i]);
            let bend = 2.0 * rises[i] - own.decay * self.size * stages[i][0];
            own.error * (rise - 2.0 * rises[i]).abs() + own.misfit * bend.abs()
                <= tolerance * system.scales.size(i, start[i])
        }))
    }

    /// Its curve is Hermite's cubic, bent to pass through the middle of the step.
    #[inline]
    fn accept(&self, rates: &[f64], dense: &mut Dense, stages: &mut [Stages], end: f64) {
        let known = self.weights.iter().zip(&self.trial).zip(self.rises.iter().zip(rates));
        let written = dense.curves.iter_mut().zip(&mut dense.end).zip(stages);
        for (((curve, start), stages), ((own, &last), (rise, &rate))) in written.zip(known) {
            let middle = own.half[0] * stages[0] + own.half[1] * rise;
            *curve = cubic(*start, last, [self.size * stages[0], self.size * rate]);
            curve[4] = 16.0 * middle - 8.0 * curve[1] - 4.0 * curve[2] - 2.0 * curve[3];
            (*start, stages[0]) = (last, rate);
        }
        dense.reach(end);
    }
}
