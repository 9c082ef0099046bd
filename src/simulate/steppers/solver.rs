//! The method that a run was given, and for `auto` the choice between the explicit one and BDF.
//!
//! BDF is tried when stability has held the explicit steps down for a while. It then earns what
//! those steps would have cost and pays for its own, and it goes on for as long as it is in credit.
//! After a try that did not pay, the next one waits twice as long. Where corners end one explicit
//! step after another, the exponential rule is tried in their place.

use super::bdf::Bdf;
use super::dense::Dense;
use super::explicit::Explicit;
use super::exponential::Exponential;
use super::library::Rk4;
use super::step::Stall;
use crate::machine::Trouble;
use crate::simulate::settings::Method;
use crate::simulate::system::System;

/// The explicit steps that must be held down before BDF is tried, at least and at most.
const PATIENCE: [f64; 2] = [15.0, 4000.0];
/// What searching and recording a step costs, and BDF's own sums for it, in evaluations.
const FOLLOWING: f64 = 2.0;
const SUMS: f64 = 1.0;
const EXPLICIT_STEP: f64 = 6.0 + FOLLOWING;
/// The credit that BDF starts with, in evaluations, beside that for three Jacobians.
const ALLOWANCE: f64 = 120.0;
/// A later try also gets this share of what waiting for it has cost. Where the factors are dense, the
/// first steps cost more than the allowance, however much the later ones would save.
const STAKE: f64 = 0.5;

/// BDF's account with `auto`, in evaluations.
#[derive(Clone, Copy, Debug, Default)]
struct Account {
    /// The explicit step that it is compared with, s.
    rival: f64,
    allowance: f64,
    credit: f64,
    /// All that it has saved since it took over.
    saved: f64,
}

#[derive(Clone)]
pub struct Solver {
    pub dense: Dense,
    pub stiff_steps: u64,
    method: Method,
    explicit: Explicit,
    exponential: Exponential,
    fixed: Option<Rk4>,
    /// Made when it is first needed.
    bdf: Option<Box<Bdf>>,
    is_stiff: bool,
    /// The explicit steps that were held down, less those that were not, and their mean size.
    votes: f64,
    held_size: f64,
    patience: f64,
    account: Account,
}

impl Solver {
    pub fn new(method: Method, states: usize) -> Self {
        Self {
            dense: Dense::new(states),
            stiff_steps: 0,
            method,
            explicit: Explicit::new(states, method == Method::Dopri5),
            exponential: Exponential::new(states),
            fixed: if let Method::Rk4(size) = method { Some(Rk4::new(states, size)) } else { None },
            bdf: None,
            is_stiff: false,
            votes: 0.0,
            held_size: 0.0,
            patience: PATIENCE[0],
            account: Account::default(),
        }
    }

    pub fn is_stiff(&self) -> bool {
        self.is_stiff
    }

    /// After an event, whose first moments the explicit method follows best.
    pub fn restart(
        &mut self,
        system: &mut System,
        time: f64,
        state: &[f64],
    ) -> Result<(), Trouble> {
        self.dense.rest_at(time, state);
        if self.method == Method::Bdf {
            return self.start_bdf(system);
        }
        if self.is_stiff {
            self.close_account();
        }
        self.explicit.restart(system, &self.dense)
    }

    /// Before a change of the inputs, with the rates as they are.
    pub fn expect_change(&mut self, rates: &[f64]) {
        self.bdf.iter_mut().for_each(|bdf| bdf.former_rates.copy_from_slice(rates));
    }

    /// After that change, if it brought on no event.
    pub fn take_change(
        &mut self,
        system: &mut System,
        time: f64,
        state: &[f64],
    ) -> Result<(), Trouble> {
        self.dense.rest_at(time, state);
        match self.bdf.as_mut().filter(|_| self.is_stiff) {
            Some(bdf) => bdf.take_change(system, &self.dense),
            None => self.explicit.take_change(system, &self.dense),
        }
    }

    /// What holds the step size down.
    pub fn blame(&self) -> Stall {
        let stiff = self.bdf.as_ref().filter(|_| self.is_stiff);
        Stall { state: stiff.map_or(self.explicit.worst, |bdf| bdf.worst) }
    }

    /// Takes one step, no longer than `longest` and not past `limit`.
    #[inline]
    pub fn step(&mut self, system: &mut System, limit: f64, longest: f64) -> Result<(), Stall> {
        if let Some(fixed) = &mut self.fixed {
            return fixed.step(system, &mut self.dense, limit, longest);
        }
        if self.method == Method::Auto {
            self.choose(system).map_err(|_| self.blame())?;
            if !self.is_stiff && self.step_to_corner(system, limit, longest) {
                return Ok(());
            }
        }
        if self.is_stiff {
            match self.step_stiffly(system, limit, longest) {
                // BDF may stumble on a kink that the explicit method walks across.
                Err(_) if self.method == Method::Auto => {
                    self.account.saved = -1.0;
                    self.close_account();
                    self.explicit.restart(system, &self.dense).map_err(|_| self.blame())?;
                }
                outcome => return outcome,
            }
        }
        self.explicit.step(system, &mut self.dense, limit, longest)?;
        self.votes = (self.votes + if self.explicit.is_held_down { 1.0 } else { -1.0 }).max(0.0);
        let size = self.dense.span[1] - self.dense.span[0];
        self.held_size = if self.votes > 1.0 { 0.75 * self.held_size + 0.25 * size } else { size };
        Ok(())
    }

    #[inline]
    fn step_to_corner(&mut self, system: &mut System, limit: f64, longest: f64) -> bool {
        let is_near = limit - self.dense.span[1] <= longest.min(4.0 * self.explicit.next_size);
        if !(is_near && limit == system.now.timetable.corner && self.exponential.is_due()) {
            return false;
        }
        let newton = &mut self.bdf.get_or_insert_with(|| Bdf::new(system).into()).newton;
        let past = (&mut self.dense, &mut self.explicit.stages[..]);
        let is_taken = self.exponential.step(system, past, &mut newton.jacobian, limit);
        self.votes = if is_taken { 0.0 } else { self.votes };
        is_taken
    }

    fn step_stiffly(&mut self, system: &mut System, limit: f64, longest: f64) -> Result<(), Stall> {
        let Some(bdf) = &mut self.bdf else { return Ok(()) };
        let (start, evaluations) = (self.dense.span[1], system.evaluations);
        bdf.step(system, &mut self.dense, limit, longest)?;
        self.stiff_steps += 1;
        let own = (system.evaluations - evaluations) as f64 + std::mem::take(&mut bdf.newton.work);
        // Where a corner or a tick ends this step, it would have ended an explicit one too.
        let rival_steps = (self.dense.span[1] - start) / self.account.rival;
        let least = if self.dense.span[1] == limit { 0.6 } else { 0.0 };
        let saved = EXPLICIT_STEP * rival_steps.max(least) - own - FOLLOWING - SUMS;
        self.account.saved += saved;
        self.account.credit = (self.account.credit + saved).min(2.0 * self.account.allowance);
        Ok(())
    }

    #[inline]
    fn choose(&mut self, system: &mut System) -> Result<(), Trouble> {
        if self.is_stiff && self.account.credit < 0.0 {
            self.close_account();
            system.forget();
            return self.explicit.restart(system, &self.dense);
        }
        // A machine that has grown much stiffer need not wait for the last try to be forgiven.
        let is_stiffer = self.votes >= PATIENCE[0] && self.held_size < 0.3 * self.account.rival;
        if !self.is_stiff && (self.votes >= self.patience || is_stiffer) {
            let bdf = self.bdf.get_or_insert_with(|| Bdf::new(system).into());
            let waited = EXPLICIT_STEP * (self.votes - PATIENCE[0]).max(0.0);
            let allowance = ALLOWANCE + 3.0 * bdf.newton.setup_cost() + STAKE * waited;
            // It may risk no more than the explicit steps have just cost.
            if EXPLICIT_STEP * self.votes >= bdf.newton.setup_cost() {
                bdf.wanted = self.held_size;
                self.account =
                    Account { rival: self.held_size, allowance, credit: allowance, saved: 0.0 };
                system.forget();
                return self.start_bdf(system);
            }
        }
        Ok(())
    }

    fn start_bdf(&mut self, system: &mut System) -> Result<(), Trouble> {
        let bdf = self.bdf.get_or_insert_with(|| Bdf::new(system).into());
        (self.is_stiff, bdf.newton.is_stale) = (true, true);
        bdf.restart(system, &self.dense)
    }

    fn close_account(&mut self) {
        let has_paid = self.account.saved > 0.0;
        self.patience = if has_paid { PATIENCE[0] } else { (2.0 * self.patience).min(PATIENCE[1]) };
        (self.is_stiff, self.votes) = (false, if has_paid { 0.5 * PATIENCE[0] } else { 0.0 });
    }
}
