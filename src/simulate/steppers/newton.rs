//! Solves an implicit step, `change = γ f(predicted + change) - offset`, by Newton's method with a
//! Jacobian that is kept for as long as it serves.

use super::jacobian::Jacobian;
use super::sparse_lu::SparseLu;
use crate::simulate::system::System;

const MOST_ROUNDS: usize = 4;
/// The error that may be left, as a share of the tolerance.
const LEFT_OVER: f64 = 0.15;
/// The largest residual, in tolerances, that one round alone may be trusted to remove.
const MOST_UNMET: f64 = 20.0;
/// The steps that may go with one round after one that took two, and the best rate that they may assume.
const TRUSTED_STEPS: u32 = 2;
const LEAST_RATE: f64 = 0.05;
/// The share by which γ may move before the factors are taken anew.
const GAMMA_DRIFT: f64 = 0.1;
/// The multiplications, for each state, that take as long as an evaluation.
const EVALUATION: f64 = 20.0;

#[derive(Clone, Debug)]
pub struct Newton {
    pub jacobian: Jacobian,
    lu: SparseLu,
    /// The γ of the factors; 0 if there are none.
    factored_for: f64,
    /// Whether the Jacobian must be taken anew.
    pub is_stale: bool,
    /// By how much the last second round was smaller than its first, and the steps that may yet go
    /// without one.
    rate: f64,
    trusted_steps: u32,
    /// The states on which the rates depend.
    acting: usize,
    pub change: Vec<f64>,
    state: Vec<f64>,
    residual: Vec<f64>,
    step: Vec<f64>,
    last_step: Vec<f64>,
    /// What its linear algebra has cost, in evaluations.
    pub work: f64,
}

/// One step's equations.
pub struct Corrector<'c> {
    pub time: f64,
    pub gamma: f64,
    /// For each state: its predicted value, and then the offset times `lead`.
    pub predicted: &'c [[f64; 6]],
    pub lead: f64,
    /// One over each state's tolerance.
    pub weights: &'c [f64],
}

impl Newton {
    pub fn new(system: &System) -> Self {
        let (jacobian, zeros) = (Jacobian::new(system), vec![0.0; system.layout.count()]);
        Self {
            lu: SparseLu::new(system.layout.acting(), &jacobian.places),
            jacobian,
            factored_for: 0.0,
            is_stale: true,
            rate: 1.0,
            trusted_steps: 0,
            acting: system.layout.acting(),
            change: zeros.clone(),
            state: zeros.clone(),
            residual: zeros.clone(),
            step: zeros.clone(),
            last_step: zeros,
            work: 0.0,
        }
    }

    fn in_evaluations(&self, multiplications: usize) -> f64 {
        multiplications as f64 / (EVALUATION * self.state.len() as f64)
    }

    /// What a new Jacobian and its factors cost, in evaluations.
    pub fn setup_cost(&self) -> f64 {
        self.jacobian.cost() as f64 + self.in_evaluations(self.lu.effort)
    }

    /// Leaves the solution in `change`. False if there is none near the prediction.
    pub fn solve(&mut self, system: &mut System, corrector: &Corrector) -> bool {
        loop {
            self.change.fill(0.0);
            self.state.iter_mut().zip(corrector.predicted).for_each(|(state, own)| *state = own[0]);
            let is_fresh = self.is_stale;
            if is_fresh {
                if self.jacobian.update(system, corrector.time, &self.state).is_err() {
                    return false;
                }
                (self.is_stale, self.factored_for, self.trusted_steps) = (false, 0.0, 0);
            }
            if self.factorize(corrector.gamma) && self.iterate(system, corrector) {
                return true;
            }
            self.is_stale = true;
            if is_fresh {
                return false;
            }
        }
    }

    #[inline]
    fn factorize(&mut self, gamma: f64) -> bool {
        if (self.factored_for - gamma).abs() > GAMMA_DRIFT * gamma {
            self.work += self.in_evaluations(self.lu.effort + 2 * self.lu.cell_count());
            let is_regular = self.lu.factorize(&self.jacobian.values, gamma);
            self.factored_for = if is_regular { gamma } else { 0.0 };
        }
        self.factored_for != 0.0
    }

    /// One round. Gives the largest step and the largest residual, against their tolerances.
    #[inline]
    fn improve(&mut self, rates: &[f64], corrector: &Corrector) -> [f64; 2] {
        std::mem::swap(&mut self.step, &mut self.last_step);
        let per_lead = 1.0 / corrector.lead;
        let given = rates.iter().zip(corrector.predicted).zip(&self.change);
        let written = self.residual.iter_mut().zip(&mut self.step);
        for ((residual, step), ((rate, predicted), change)) in written.zip(given) {
            *residual = corrector.gamma * rate - per_lead * predicted[1] - change;
            *step = *residual;
        }
        self.lu.solve(&mut self.step);
        self.work += self.in_evaluations(self.lu.cell_count());
        for ((change, state), step) in self.change.iter_mut().zip(&mut self.state).zip(&self.step) {
            *change += step;
            *state += step;
        }
        let (mut size, mut unmet, mut sum) = (0.0, 0.0, 0.0);
        let weighed = self.step.iter().zip(&self.residual).zip(&corrector.weights[..self.acting]);
        for ((step, residual), weight) in weighed {
            let (own, missing) = ((step * weight).abs(), (residual * weight).abs());
            size = if size > own { size } else { own };
            unmet = if unmet > missing { unmet } else { missing };
            sum += own;
        }
        [if sum.is_finite() { size } else { f64::INFINITY }, unmet]
    }

    /// A Jacobian from when a valve was open would hold its node still, and small steps would pass
    /// for convergence. The sign of that is one step twice, to no effect.
    fn is_frozen(&self, weights: &[f64]) -> bool {
        let steps = self.step.iter().zip(&self.last_step);
        steps.zip(self.residual.iter().zip(&weights[..self.acting])).any(
            |((step, last), (residual, weight))| {
                (residual * weight).abs() > 1.0 && (step - last).abs() < 0.3 * last.abs()
            },
        )
    }

    /// Whether a first round may stand, on the strength of how fast the last few converged.
    #[inline]
    fn trusts(&mut self, size: f64, unmet: f64, gamma: f64) -> bool {
        let rate = self.rate.max((self.factored_for / gamma - 1.0).abs()).max(LEAST_RATE);
        let trusts = self.trusted_steps > 0 && size * rate <= LEFT_OVER && unmet <= MOST_UNMET;
        self.trusted_steps = if trusts { self.trusted_steps - 1 } else { 0 };
        trusts
    }

    #[inline]
    fn iterate(&mut self, system: &mut System, corrector: &Corrector) -> bool {
        let mut before = 0.0;
        for round in 0..MOST_ROUNDS {
            let Ok(rates) = system.evaluate_once(corrector.time, &self.state) else { return false };
            let [size, unmet] = self.improve(rates, corrector);
            if !size.is_finite() {
                return false;
            }
            if round == 1 {
                (self.rate, self.trusted_steps) = (size / before, TRUSTED_STEPS);
            }
            if size.max(unmet) <= 0.3 * LEFT_OVER
                || round == 0 && self.trusts(size, unmet, corrector.gamma)
            {
                return true;
            }
            if round > 0 {
                let (rate, is_rounding) = (size / before, size < 1e-4);
                let is_near = rate < 1.0 && size * rate.max(0.2) <= LEFT_OVER * (1.0 - rate);
                if (is_rounding || is_near) && (unmet <= 1.0 || !self.is_frozen(corrector.weights))
                {
                    return true;
                }
                self.trusted_steps = 0;
                if rate > 0.7 {
                    return false;
                }
            }
            before = size;
        }
        false
    }
}
