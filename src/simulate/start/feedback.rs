//! The first values of the inputs that depend on the start itself: copies of flows and forces, and
//! lags within a loop. They are guessed, and the start is made again until it gives them back.

use super::fault::{StartFault, Subject, fault};
use crate::machine::{LagStart, Machine};
use crate::simulate::system::System;
use nalgebra::{DMatrix, DVector};

const MOST_ROUNDS: usize = 40;
/// As shares of a value's size: a miss that is none, one that will do, and the step for slopes.
const EXACT: f64 = 1e-11;
const NEAR: f64 = 1e-6;
const NUDGE: f64 = 1e-6;

type Begun<'a> = (System<'a>, Vec<f64>);

struct Trial<'a> {
    guess: DVector<f64>,
    /// What the start gives back, less the guess.
    miss: DVector<f64>,
    begun: Begun<'a>,
}

/// `begin` makes a start with some inputs at these values, and leaves it evaluated.
pub fn agree<'a>(
    machine: &'a Machine,
    begin: impl Fn(&[(usize, f64)]) -> Result<Begun<'a>, StartFault>,
) -> Result<Begun<'a>, StartFault> {
    // Each input that is guessed, and the one that it must equal.
    let sought = machine.lags.iter().filter(|lag| lag.start == LagStart::Sought);
    let late = machine.plan.late.iter().map(|&input| (input, input));
    let pairs: Vec<(usize, usize)> =
        sought.map(|lag| (lag.output, lag.target)).chain(late).collect();
    let typical =
        DVector::from_fn(pairs.len(), |own, _| machine.inputs[pairs[own].0].dim.typical());
    let attempt = |guess: DVector<f64>| {
        let values = guess.component_mul(&typical);
        let guesses: Vec<_> = pairs.iter().map(|pair| pair.0).zip(values.iter().copied()).collect();
        let begun = begin(&guesses)?;
        let found = DVector::from_fn(pairs.len(), |own, _| begun.0.now.inputs[pairs[own].1]);
        Ok::<_, StartFault>(Trial { miss: found.component_div(&typical) - &guess, guess, begun })
    };
    // Zero may be just what a formula divides by.
    let mut best = attempt(DVector::zeros(pairs.len())).or_else(|fault| match pairs.len() {
        0 => Err(fault),
        count => attempt(DVector::repeat(count, 1.0)).map_err(|_| fault),
    })?;
    for _ in 0..MOST_ROUNDS {
        if best.is_within(EXACT) {
            break;
        }
        let is_better = |trial: &Trial, share: f64| trial.miss.norm() < share * best.miss.norm();
        let plain = attempt(&best.guess + &best.miss).ok().filter(|own| is_better(own, 0.1));
        let better = plain.or_else(|| {
            let step = best.newton_step(&attempt)?;
            let mut trials =
                (0..12).map(|halved| attempt(&best.guess + &step * 0.5f64.powi(halved)));
            trials.find_map(|trial| trial.ok().filter(|own| is_better(own, 1.0)))
        });
        let Some(better) = better else { break };
        best = better;
    }
    let is_near = best.is_within(NEAR);
    let (mut system, mut state) = best.begun;
    match machine.lags.iter().find(|lag| is_off(&system, lag) && !is_near) {
        Some(lag) => {
            let channel = &machine.inputs[lag.output].channel;
            let cause = format!(
                "`{channel}` cannot start at its input's first value: that depends on the signal itself, and no value agrees with it"
            );
            Err(fault(Subject::Input(channel.clone()), cause, "give the signal a `start`"))
        }
        None => {
            follow_targets(&mut system, &mut state);
            Ok((system, state))
        }
    }
}

fn is_off(system: &System, lag: &crate::machine::Lag) -> bool {
    let (now, typical) = (&system.now, system.now.machine.inputs[lag.output].dim.typical());
    let [target, output] = [lag.target, lag.output].map(|input| now.inputs[input]);
    !matches!(lag.start, LagStart::Given(_))
        && (target - output).abs() > EXACT * (target.abs() + typical)
}

/// A junction's pressure, or a speed that a stop bars, is final only once the start is made.
fn follow_targets(system: &mut System, state: &mut [f64]) {
    let lags = &system.now.machine.lags;
    for _ in 0..lags.len().min(MOST_ROUNDS) {
        let mut has_moved = false;
        for (own, lag) in state[system.layout.lags.clone()].iter_mut().zip(lags) {
            if lag.start == LagStart::Follows && is_off(system, lag) {
                (*own, has_moved) = (system.now.inputs[lag.target], true);
            }
        }
        if !has_moved || system.evaluate(0.0, state).is_err() {
            return;
        }
    }
}

impl<'a> Trial<'a> {
    fn is_within(&self, share: f64) -> bool {
        self.miss
            .iter()
            .zip(&self.guess)
            .all(|(miss, guess)| miss.abs() <= share * (guess.abs() + 1e-2))
    }

    fn newton_step(
        &self,
        attempt: &impl Fn(DVector<f64>) -> Result<Trial<'a>, StartFault>,
    ) -> Option<DVector<f64>> {
        let count = self.guess.len();
        let mut slopes = DMatrix::zeros(count, count);
        for column in 0..count {
            let (mut nudged, nudge) =
                (self.guess.clone(), NUDGE * (self.guess[column].abs() + 1.0));
            nudged[column] += nudge;
            slopes.set_column(column, &((attempt(nudged).ok()?.miss - &self.miss) / nudge));
        }
        slopes.try_svd(true, true, 1e-15, 1000)?.solve(&-&self.miss, 1e-7).ok()
    }
}
