//! The explicit methods of ode_solvers, one step at a time.
//!
//! The crate locates no events and its dense output is unreliable at a run's end, so the stages
//! that it asks for are noted here and the solution within a step is built from them.

use super::dense::{Dense, cubic};
use super::step::{Stages, Stall};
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
#[derive(Clone)]
pub struct Rk4 {
    size: f64,
    stages: Vec<Stages>,
}

impl Rk4 {
    pub fn new(states: usize, size: f64) -> Self {
        Self { size, stages: vec![[0.0; 7]; states] }
    }

    fn try_step(
        &mut self,
        system: &mut System,
        dense: &mut Dense,
        end: f64,
    ) -> Result<(), Trouble> {
        let (from, start) = (dense.span[1], DVector::from_column_slice(&dense.end));
        let calls =
            RefCell::new(Calls { system, stages: &mut self.stages, count: 0, outcome: Ok(()) });
        let mut solver = ode_solvers::Rk4::new(Adapter(&calls), from, start, end, end - from);
        solver.integrate().map_err(|_| Trouble::NotFinite)?;
        let reached = solver.y_out().get(1).ok_or(Trouble::NotFinite)?.as_slice().to_vec();
        calls.into_inner().outcome?;
        let rates = system.evaluate(end, &reached)?;
        for (index, curve) in dense.curves.iter_mut().enumerate() {
            let slopes = [self.stages[index][0], rates[index]].map(|rate| rate * (end - from));
            *curve = cubic(dense.end[index], reached[index], slopes);
        }
        dense.end = reached;
        dense.reach(end);
        Ok(())
    }

    pub fn step(
        &mut self,
        system: &mut System,
        dense: &mut Dense,
        limit: f64,
        longest: f64,
    ) -> Result<(), Stall> {
        let end = dense.span[1] + self.size.min(longest);
        let end = if limit - end < 1e-6 * self.size { limit } else { end };
        self.try_step(system, dense, end).map_err(|_| {
            let rates: Vec<f64> = self.stages.iter().map(|stages| stages[0]).collect();
            Stall { state: system.scales.fastest(&dense.end, &rates) }
        })
    }
}
