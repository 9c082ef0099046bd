//! The explicit methods of ode_solvers, one step at a time.
//!
//! The crate locates no events and its dense output is unreliable at a run's end, so the stages
//! that it asks for are noted here and the solution within a step is built from them.

use super::dormand_prince::Stages;
use super::{Dense, Stall, Stepper, fastest_state};
use crate::machine::Trouble;
use crate::simulate::system::System;
use ode_solvers::dop_shared::OutputType;
use ode_solvers::{DVector, Dopri5};
use std::cell::RefCell;

struct Calls<'c, 'a> {
    system: &'c mut System<'a>,
    stages: &'c mut [Stages],
    count: usize,
    outcome: Result<(), Trouble>,
}

struct Adapter<'r, 'c, 'a>(&'r RefCell<Calls<'c, 'a>>);

impl ode_solvers::System<f64, DVector<f64>> for Adapter<'_, '_, '_> {
    fn system(&self, time: f64, state: &DVector<f64>, rates: &mut DVector<f64>) {
        let calls = &mut *self.0.borrow_mut();
        match calls.system.evaluate(time, state.as_slice()) {
            Ok(found) => rates.copy_from_slice(found),
            Err(trouble) => {
                calls.outcome = Err(trouble);
                rates.fill(0.0);
            }
        }
        let stage = calls.count.min(6);
        calls.stages.iter_mut().zip(rates.iter()).for_each(|(stages, &rate)| stages[stage] = rate);
        calls.count += 1;
    }

    fn solout(&mut self, _: f64, _: &DVector<f64>, _: &DVector<f64>) -> bool {
        true
    }
}

/// One Dormand-Prince step across `span`. The caller judges its error, state by state.
pub fn dopri5_step(
    system: &mut System,
    [from, to]: [f64; 2],
    start: &[f64],
    stages: &mut [Stages],
    end: &mut [f64],
) -> Result<(), Trouble> {
    let calls = RefCell::new(Calls { system, stages, count: 0, outcome: Ok(()) });
    let (size, accept_any) = (to - from, f64::MAX);
    let start = DVector::from_column_slice(start);
    let mut solver = Dopri5::from_param(
        Adapter(&calls),
        from,
        to,
        size,
        start,
        0.0,
        accept_any,
        0.9,
        0.04,
        0.2,
        10.0,
        size,
        size,
        1,
        1000,
        OutputType::Sparse,
    );
    solver.integrate().map_err(|_| Trouble::NotFinite)?;
    end.copy_from_slice(solver.y_out().last().ok_or(Trouble::NotFinite)?.as_slice());
    calls.borrow().outcome
}

/// The classical fourth-order method with a fixed step, shortened only to meet a corner or a tick.
pub struct Rk4<'s, 'a> {
    system: &'s RefCell<System<'a>>,
    size: f64,
    span: [f64; 2],
    states: [Vec<f64>; 2],
    /// The first holds the rate at the step's start, the last that at its end.
    stages: Vec<Stages>,
}

impl<'s, 'a> Rk4<'s, 'a> {
    pub fn new(system: &'s RefCell<System<'a>>, time: f64, state: &[f64], size: f64) -> Self {
        Self {
            system,
            size,
            span: [time; 2],
            states: [state.to_vec(), state.to_vec()],
            stages: vec![[0.0; 7]; state.len()],
        }
    }

    fn try_step(&mut self, end: f64) -> Result<(), Trouble> {
        let system = &mut *self.system.borrow_mut();
        let (from, start) = (self.span[1], DVector::from_column_slice(&self.states[1]));
        let calls =
            RefCell::new(Calls { system, stages: &mut self.stages, count: 0, outcome: Ok(()) });
        let mut solver = ode_solvers::Rk4::new(Adapter(&calls), from, start, end, end - from);
        solver.integrate().map_err(|_| Trouble::NotFinite)?;
        let reached = solver.y_out().get(1).ok_or(Trouble::NotFinite)?.as_slice().to_vec();
        calls.into_inner().outcome?;
        let rates = system.evaluate(end, &reached)?;
        self.stages.iter_mut().zip(rates).for_each(|(stages, &rate)| stages[6] = rate);
        self.states = [std::mem::take(&mut self.states[1]), reached];
        self.span = [from, end];
        Ok(())
    }
}

impl Dense for Rk4<'_, '_> {
    /// Hermite's cubic.
    fn interpolate(&self, time: f64, state: &mut [f64]) {
        if time == self.span[1] {
            return state.copy_from_slice(&self.states[1]);
        }
        let size = self.span[1] - self.span[0];
        let u = (time - self.span[0]) / size;
        for (index, value) in state.iter_mut().enumerate() {
            let (rise, rates) =
                (self.states[1][index] - self.states[0][index], &self.stages[index]);
            let bow = (1.0 - u) * (size * rates[0] - rise) + u * (rise - size * rates[6]);
            *value = self.states[0][index] + u * (rise + (1.0 - u) * bow);
        }
    }
}

impl Stepper for Rk4<'_, '_> {
    fn step(&mut self, limit: f64, longest: f64) -> Result<f64, Stall> {
        let end = self.span[1] + self.size.min(longest);
        let end = if limit - end < 1e-6 * self.size { limit } else { end };
        self.try_step(end).map(|()| end).map_err(|_| self.blame())
    }

    fn blame(&self) -> Stall {
        let rates: Vec<f64> = self.stages.iter().map(|stages| stages[0]).collect();
        fastest_state(&self.system.borrow(), &self.states[1], &rates)
    }
}
