//! diffsol's backward differentiation formulas, for stiff circuits.

use super::{Dense, Stall, Stepper, fastest_state};
use crate::machine::Regime;
use crate::simulate::system::System;
use diffsol::{
    DiffsolError, NalgebraLU, NalgebraMat, NalgebraVec, OdeBuilder, OdeEquations, OdeSolverMethod,
    OdeSolverStopReason,
};
use std::cell::RefCell;
use std::marker::PhantomData;

/// At one tolerance BDF is less accurate than Dormand-Prince; this evens them out.
const TIGHTER: f64 = 0.1;
/// Returned where the equations have no solution, so that the step fails and is cut.
const REPELLING: f64 = 1e30;
/// Steps between comparisons with the explicit method.
const TRIAL_STEPS: u32 = 100;

struct Bdf<'s, 'a, 'p, Equations, Solver> {
    system: &'s RefCell<System<'a>>,
    solver: Solver,
    buffer: RefCell<NalgebraVec<f64>>,
    /// The speeds that stay zero; the linear solver would leave its rounding in them.
    resting: Vec<usize>,
    /// The step that the explicit method could take.
    rival: Option<f64>,
    /// When the present trial began, and its steps so far.
    trial: (f64, u32),
    time: f64,
    equations: PhantomData<&'p Equations>,
}

/// Starts BDF at a state and lends it to `drive`. The solver borrows its problem, so it cannot
/// outlive this call.
pub fn with_bdf<R>(
    system: &RefCell<System>,
    time: f64,
    start: &[f64],
    rival: Option<f64>,
    drive: impl FnOnce(&mut dyn Stepper) -> R,
) -> Result<R, Stall> {
    let rates = |state: &[f64], time: f64, rates: &mut [f64]| match system
        .borrow_mut()
        .evaluate(time, state)
    {
        Ok(found) => rates.copy_from_slice(found),
        Err(_) => rates.fill(REPELLING),
    };
    let (floors, rtol) =
        (system.borrow().floors.clone(), (system.borrow().rtol * TIGHTER).max(1e-13));
    // The state at which the Jacobian is being taken, the rates there, and a nudged copy.
    let base = RefCell::new((f64::NAN, start.to_vec(), start.to_vec(), start.to_vec()));
    let jacobian_times =
        |state: &[f64], _: &[f64], time: f64, direction: &[f64], product: &mut [f64]| {
            let (base_time, base_state, base_rates, nudged) = &mut *base.borrow_mut();
            if *base_time != time || base_state != state {
                *base_time = time;
                base_state.copy_from_slice(state);
                rates(state, time, base_rates);
            }
            let sizes = direction
                .iter()
                .zip(state)
                .zip(&floors)
                .map(|((d, x), floor)| d.abs() / (x.abs() + floor));
            let nudge = 1e-9 / sizes.fold(1e-300, f64::max);
            nudged
                .iter_mut()
                .zip(state)
                .zip(direction)
                .for_each(|((nudged, x), d)| *nudged = x + nudge * d);
            rates(nudged, time, product);
            product
                .iter_mut()
                .zip(&*base_rates)
                .for_each(|(rate, base)| *rate = (*rate - base) / nudge);
        };
    let failed = |_: DiffsolError| Stall { state: 0 };
    let mut problem = OdeBuilder::<NalgebraMat<f64>>::new()
        .t0(time)
        .rtol(rtol)
        .atol(floors.iter().map(|floor| floor * rtol))
        .rhs_implicit(
            |state: &[f64], _: &[f64], time, out: &mut [f64]| rates(state, time, out),
            jacobian_times,
        )
        .init(|_: &[f64], _, state: &mut [f64]| state.copy_from_slice(start), start.len())
        .build()
        .map_err(failed)?;
    problem.ode_options.max_number_timesteps = usize::MAX;
    problem.ode_options.max_nonlinear_solver_failures = 10_000;
    problem.ode_options.min_timestep = 1e-14;
    let solver = problem.bdf::<NalgebraLU<f64>>().map_err(failed)?;
    let buffer = RefCell::new(solver.state().y.clone());
    let rests = |&speed: &usize| {
        start[speed] == 0.0
            && !matches!(system.borrow().now.mechanisms[speed / 2].regime, Regime::Moving(_))
    };
    let resting = (1..system.borrow().circuit.start).step_by(2).filter(rests).collect();
    Ok(drive(&mut Bdf {
        system,
        solver,
        buffer,
        resting,
        rival,
        trial: (time, 0),
        time,
        equations: PhantomData,
    }))
}

impl<'p, E, S> Dense for Bdf<'_, '_, 'p, E, S>
where
    E: OdeEquations<T = f64, V = NalgebraVec<f64>> + 'p,
    S: OdeSolverMethod<'p, E>,
{
    fn interpolate(&self, time: f64, state: &mut [f64]) {
        let buffer = &mut *self.buffer.borrow_mut();
        let inside =
            time < self.solver.state().t && self.solver.interpolate_inplace(time, buffer).is_ok();
        state
            .copy_from_slice(if inside { buffer } else { self.solver.state().y }.batch_as_slice(0));
        self.resting.iter().for_each(|&speed| state[speed] = 0.0);
    }
}

impl<'p, E, S> Stepper for Bdf<'_, '_, 'p, E, S>
where
    E: OdeEquations<T = f64, V = NalgebraVec<f64>> + 'p,
    S: OdeSolverMethod<'p, E>,
{
    fn step(&mut self, limit: f64, longest: f64) -> Result<f64, Stall> {
        let stop = if self.time + 1.01 * longest < limit { self.time + longest } else { limit };
        let stepped = self.solver.set_stop_time(stop).and_then(|()| self.solver.step());
        let state = self.solver.state();
        let sound = state.y.batch_as_slice(0).iter().all(|value| value.abs() < 1e20);
        self.time = match stepped {
            Ok(OdeSolverStopReason::TstopReached) if sound => stop,
            Ok(_) if sound && state.t > self.time => state.t.min(stop),
            _ => return Err(self.blame()),
        };
        self.trial.1 += 1;
        Ok(self.time)
    }

    fn blame(&self) -> Stall {
        let state = self.solver.state();
        fastest_state(&self.system.borrow(), state.y.batch_as_slice(0), state.dy.batch_as_slice(0))
    }

    fn should_switch(&mut self, _limit: f64) -> bool {
        if self.trial.1 < TRIAL_STEPS {
            return false;
        }
        let (since, steps) = std::mem::replace(&mut self.trial, (self.time, 0));
        self.rival.is_some_and(|rival| self.time - since < rival * f64::from(steps))
    }
}
