//! An explicit 5(4) pair, with its dense output and a test for stiffness.
//!
//! Method `dopri5` has ode_solvers take each step. Method `auto` forms Tsitouras's stages here,
//! because it must weigh each state's error apart and allocate nothing. Where corners or ticks
//! keep its steps far shorter than they could be, it takes Bogacki and Shampine's 3(2) pair, at half
//! the cost.

use super::dense::{Dense, cubic};
use super::library;
use super::pairs::{COUPLING, DORMAND_PRINCE, NODES, TSITOURAS, Weights};
use super::step::{Stages, Stall, fit};
use crate::machine::Trouble;
use crate::simulate::system::System;

/// The short pair's error, with its last stage in the seventh place.
const SHORT_ERROR: [f64; 7] = [-5.0 / 72.0, 1.0 / 12.0, 1.0 / 9.0, 0.0, 0.0, 0.0, -1.0 / 8.0];
/// That error is zero for a step of exactly one time constant. This has its leading term alone.
const SHORT_CHECK: [f64; 3] = [1.0 / 36.0, -1.0 / 12.0, 1.0 / 18.0];

/// Each is a step times the fastest rate of decay.
const STIFF_FROM: f64 = 2.0;
const STABLE_UP_TO: f64 = 3.2;
const SHORT_STABLE_UP_TO: f64 = 2.4;
/// An error of this share of the tolerance.
const AT_REST: f64 = 1e-5;
/// In sizes of a state.
const REACH_AFTER_CHANGE: f64 = 10.0;
/// The error rises and falls with each swing, and steps that followed it would often be refused. So
/// they go by its recent peak, which fades by this much in a step and is at most this much above
/// the present error. Both are logarithms.
const PEAK_FADES: f64 = 0.15;
const PEAK_AT_MOST: f64 = 2.0;

#[derive(Clone)]
pub struct Explicit {
    by_library: bool,
    weights: Weights,
    /// The first holds the rate at the end of the last step.
    pub stages: Vec<Stages>,
    trial: Vec<f64>,
    pub next_size: f64,
    /// The longest step that the short pair should manage.
    short_size: f64,
    /// The longest at which it is known to be stable.
    short_limit: f64,
    last_log_error: f64,
    /// The logarithm of the recent peak of the error over the fifth power of the step.
    peak: f64,
    is_at_rest: bool,
    /// Whether stability, not accuracy, held the last step down.
    pub is_held_down: bool,
    pub worst: usize,
}

#[inline(always)]
fn weigh(weights: &[f64], stages: &Stages) -> f64 {
    weights.iter().zip(stages).fold(0.0, |sum, (weight, rate)| sum + weight * rate)
}

impl Explicit {
    pub fn new(states: usize, by_library: bool) -> Self {
        Self {
            by_library,
            weights: if by_library { DORMAND_PRINCE } else { TSITOURAS },
            stages: vec![[0.0; 7]; states],
            trial: vec![0.0; states],
            next_size: f64::INFINITY,
            short_size: 0.0,
            short_limit: 0.0,
            last_log_error: 0.0,
            peak: f64::MIN,
            is_at_rest: false,
            is_held_down: false,
            worst: 0,
        }
    }

    /// From the end of `dense`, after an event.
    pub fn restart(&mut self, system: &mut System, dense: &Dense) -> Result<(), Trouble> {
        self.set_out(system, dense, 1.0)
    }

    /// After a change of the inputs, which leaves the machine as quick as it was.
    pub fn take_change(&mut self, system: &mut System, dense: &Dense) -> Result<(), Trouble> {
        self.set_out(system, dense, REACH_AFTER_CHANGE)
    }

    /// No state may change by much more than `reach` times its own size in the first step.
    fn set_out(&mut self, system: &mut System, dense: &Dense, reach: f64) -> Result<(), Trouble> {
        self.trial.copy_from_slice(system.evaluate(dense.span[1], &dense.end)?);
        self.stages.iter_mut().zip(&self.trial).for_each(|(stages, &rate)| stages[0] = rate);
        (self.worst, self.peak) = (system.scales.fastest(&dense.end, &self.trial), f64::MIN);
        let size = reach * system.scales.size(self.worst, dense.end[self.worst]);
        self.next_size = self.next_size.min(size / self.trial[self.worst].abs().max(1e-300));
        Ok(())
    }

    /// Goes `size` along the earlier stages with these weights, and keeps the rates there as `stage`.
    #[inline(always)]
    fn take_stage(
        &mut self,
        system: &mut System,
        (start, size, weights): (&[f64], f64, &[f64]),
        time: f64,
        stage: usize,
    ) -> Result<(), Trouble> {
        // No rate depends on the energies, so only the last stage needs them.
        let start = if stage == 6 { start } else { &start[..system.layout.acting()] };
        for ((trial, start), stages) in self.trial.iter_mut().zip(start).zip(&self.stages) {
            *trial = start + size * weigh(weights, stages);
        }
        let rates = match stage {
            6 => system.evaluate(time, &self.trial)?,
            _ => system.evaluate_once(time, &self.trial)?,
        };
        self.stages.iter_mut().zip(rates).for_each(|(stages, &rate)| stages[stage] = rate);
        Ok(())
    }

    /// Fills the stages and leaves the fifth-order result in `trial`.
    fn try_long(
        &mut self,
        system: &mut System,
        dense: &Dense,
        size: f64,
        end: f64,
    ) -> Result<(), Trouble> {
        let (time, start) = (dense.span[1], &dense.end[..]);
        if self.by_library {
            return library::dopri5_step(
                system,
                [time, end],
                start,
                &mut self.stages,
                &mut self.trial,
            );
        }
        self.take_stage(system, (start, size, &COUPLING[1][..1]), time + NODES[1] * size, 1)?;
        self.take_stage(system, (start, size, &COUPLING[2][..2]), time + NODES[2] * size, 2)?;
        self.take_stage(system, (start, size, &COUPLING[3][..3]), time + NODES[3] * size, 3)?;
        self.take_stage(system, (start, size, &COUPLING[4][..4]), time + NODES[4] * size, 4)?;
        self.take_stage(system, (start, size, &COUPLING[5][..5]), end, 5)?;
        self.take_stage(system, (start, size, &COUPLING[6]), end, 6)
    }

    /// One step of the short pair to `end`, if that is exact enough.
    fn step_short(
        &mut self,
        system: &mut System,
        dense: &mut Dense,
        end: f64,
    ) -> Result<bool, Trouble> {
        let (time, start, size) = (dense.span[1], &dense.end[..], end - dense.span[1]);
        self.short_size = 0.0;
        self.take_stage(system, (start, size, &[0.5]), time + 0.5 * size, 1)?;
        self.take_stage(system, (start, size, &[0.0, 0.75]), time + 0.75 * size, 2)?;
        self.take_stage(system, (start, size, &[2.0 / 9.0, 1.0 / 3.0, 4.0 / 9.0]), end, 6)?;
        let errors = self.stages.iter().zip(start).enumerate().map(|(index, (stages, &start))| {
            let error = weigh(&SHORT_ERROR[..3], stages) + SHORT_ERROR[6] * stages[6];
            error.abs().max(weigh(&SHORT_CHECK, stages).abs()) / system.scales.size(index, start)
        });
        let error = size * errors.fold(0.0, f64::max) / system.scales.rtol;
        if error > 1.0 {
            return Ok(false);
        }
        self.expect_short(size, error);
        (self.next_size, self.is_held_down) = (self.next_size.max(size), false);
        self.accept(dense, size, end, false);
        Ok(true)
    }

    /// From the short pair's error in a step of this size, which goes with its cube.
    #[inline]
    fn expect_short(&mut self, size: f64, error: f64) {
        let is_ample = error * self.short_limit.powi(3) < 0.8 * size.powi(3);
        self.short_size = if is_ample { self.short_limit } else { 0.93 * size / error.cbrt() };
    }

    /// The largest error against its tolerance, and the step times the fastest rate of decay.
    #[inline]
    fn judge(&mut self, system: &System, start: &[f64], size: f64) -> (f64, f64) {
        let (mut error, mut rate_gap, mut state_gap) = (0.0, 0.0, 1e-300);
        for (index, ((stages, start), end)) in
            self.stages.iter().zip(start).zip(&self.trial).enumerate()
        {
            let larger = if start.abs() > end.abs() { *start } else { *end };
            let weight = 1.0 / system.scales.size(index, larger);
            let own = (weigh(&self.weights.error, stages) * weight).abs();
            if own > error {
                (error, self.worst) = (own, index);
            }
            // The last two stages share a time, so their difference measures the Jacobian.
            rate_gap += ((stages[6] - stages[5]) * weight).powi(2);
            state_gap += (weigh(&self.weights.gap, stages) * weight).powi(2);
        }
        (error * size / system.scales.rtol, (rate_gap / state_gap).sqrt())
    }

    /// Whether the step is held down by a state that hardly moves: it jitters about a steep
    /// equilibrium, such as that of an orifice with no drop across it.
    #[inline]
    fn jitters(&self, system: &System, start: &[f64], error: f64) -> bool {
        let (from, to) = (start[self.worst], self.trial[self.worst]);
        let tolerance = system.scales.rtol * system.scales.size(self.worst, from);
        error > 0.02 && (to - from).abs() < 30.0 * error * tolerance
    }

    #[inline(always)]
    fn accept(&mut self, dense: &mut Dense, size: f64, end: f64, is_long: bool) {
        let states = dense.end.iter_mut().zip(&self.trial);
        for ((curve, stages), (start, &last)) in
            dense.curves.iter_mut().zip(&mut self.stages).zip(states)
        {
            *curve = cubic(*start, last, [size * stages[0], size * stages[6]]);
            if is_long {
                curve[4] = size * weigh(&self.weights.dense, stages);
            }
            (*start, stages[0]) = (last, stages[6]);
        }
        dense.reach(end);
    }

    /// After a long step: the short pair's error would have been an eighth of the cubic term.
    fn size_up_short(&mut self, system: &System, dense: &Dense, size: f64) {
        let twists = dense.curves.iter().enumerate().map(|(index, curve)| {
            (curve[3].abs() + curve[4].abs()) / system.scales.size(index, curve[0])
        });
        self.expect_short(size, twists.fold(0.0, f64::max) / (8.0 * system.scales.rtol));
    }

    /// The logarithm of the error that the recent peak would give a step of this size.
    #[inline]
    fn recent_error(&mut self, error: f64, size: f64) -> f64 {
        let power = 5.0 * size.ln();
        let now = error.max(1e-10).ln() - power;
        self.peak = (self.peak - PEAK_FADES).clamp(now, now + PEAK_AT_MOST);
        self.peak + power
    }

    /// Takes one step, no longer than `longest` and not past `limit`.
    pub fn step(
        &mut self,
        system: &mut System,
        dense: &mut Dense,
        limit: f64,
        longest: f64,
    ) -> Result<(), Stall> {
        let (start, mut growth) = (dense.span[1], 5.0);
        if limit - start <= self.short_size.min(longest)
            && self.step_short(system, dense, limit) == Ok(true)
        {
            return Ok(());
        }
        loop {
            let wanted = self.next_size.min(longest);
            let (size, end) = fit(start, wanted, limit).ok_or(Stall { state: self.worst })?;
            let (error, stiffness) = match self.try_long(system, dense, size, end) {
                Ok(()) => self.judge(system, &dense.end, size),
                Err(_) => (f64::INFINITY, 0.0),
            };
            // A step that has stirred up rounding by being unstable is taken again.
            if std::mem::take(&mut self.is_at_rest)
                && (AT_REST..=1.0).contains(&error)
                && stiffness > STABLE_UP_TO
            {
                self.next_size = size * (STIFF_FROM / stiffness).max(0.1);
                growth = 1.0;
                continue;
            }
            if error <= 1.0 {
                // Gustafsson's proportional-integral control of the step.
                let log_error = self.recent_error(error, size);
                let factor = 0.9 * (0.04 * self.last_log_error - 0.17 * log_error).exp();
                let grown = size * factor.min(growth);
                self.next_size =
                    if size < wanted && factor >= 1.0 { grown.max(wanted) } else { grown };
                // At rest no error would warn of a step that is unstable, until it had stirred up noise.
                self.is_at_rest = error < AT_REST && !self.by_library;
                if self.is_at_rest {
                    self.next_size = self.next_size.min(size * STABLE_UP_TO / stiffness);
                }
                self.last_log_error = log_error.max(-9.0);
                self.is_held_down =
                    stiffness > STIFF_FROM || self.jitters(system, &dense.end, error);
                self.accept(dense, size, end, true);
                self.short_size = 0.0;
                if end == limit && !self.by_library && !self.is_held_down {
                    let reach = self.next_size.max(4.0 * size);
                    self.short_limit = reach.min(size * SHORT_STABLE_UP_TO / stiffness);
                    self.size_up_short(system, dense, size);
                }
                return Ok(());
            }
            self.peak = self.peak.max(error.ln() - 5.0 * size.ln());
            self.next_size = size * (0.9 * error.powf(-0.2)).max(0.1);
            growth = 1.0;
        }
    }
}
