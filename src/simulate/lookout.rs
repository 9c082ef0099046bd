//! Finds the first event within a step.

use super::events::{Guard, list_guards};
use super::steppers::Dense;
use super::system::System;
use crate::machine::Needs;
use crate::quantity::root;

pub struct Lookout {
    pub guards: Vec<Guard>,
    needs: Needs,
    state: Vec<f64>,
    duration: f64,
}

impl Lookout {
    pub fn new(states: usize, duration: f64) -> Self {
        Self { guards: Vec::new(), needs: Needs::STATE, state: vec![0.0; states], duration }
    }

    /// After a change of regime.
    pub fn renew(&mut self, system: &System) {
        self.needs = list_guards(system, &mut self.guards);
    }

    /// False where the equations have no solution; the stepper will meet that itself.
    #[inline]
    fn look(&mut self, system: &mut System, dense: &dyn Dense, time: f64) -> bool {
        dense.interpolate(time, &mut self.state);
        system.prepare(time, &self.state, self.needs).is_ok()
    }

    #[inline]
    fn any_due(&mut self, system: &mut System, dense: &dyn Dense, time: f64) -> bool {
        self.look(system, dense, time)
            && self.guards.iter().any(|guard| guard.value(system, &self.state) < 0.0)
    }

    fn value(&mut self, system: &mut System, dense: &dyn Dense, time: f64, guard: Guard) -> f64 {
        if self.look(system, dense, time) { guard.value(system, &self.state) } else { 1.0 }
    }

    /// The time just after the first guard turns negative. `start` is the state at `from`.
    #[inline]
    pub fn first_event(
        &mut self,
        system: &mut System,
        dense: &dyn Dense,
        [from, to]: [f64; 2],
        start: &[f64],
    ) -> Option<f64> {
        if self.guards.iter().all(|guard| guard.is_clear(system, dense)) {
            return None;
        }
        // A line's tick is short beside anything that a guard could do and undo.
        let inner: &[f64] =
            if system.now.flows.waves.is_empty() { &[0.25, 0.5, 0.75] } else { &[] };
        let mut times = inner.iter().map(|share| from + share * (to - from)).chain([to]);
        let mut outside = times.find(|&time| self.any_due(system, dense, time));

        // A mechanism may touch a stop and turn back between two looks.
        for speed in (1..system.circuit.start).step_by(2) {
            let (first, last) = (start[speed], self.state[speed]);
            if first * last < 0.0 {
                let end = outside.unwrap_or(to);
                let onward = |time: f64| {
                    dense.interpolate(time, &mut self.state);
                    self.state[speed] * first
                };
                let turn = root::narrow(
                    onward,
                    (from, first * first),
                    (end, last * first),
                    1e-4 * (to - from),
                )
                .0;
                outside = Some(turn)
                    .filter(|&turn| turn > from && self.any_due(system, dense, turn))
                    .or(outside);
                dense.interpolate(outside.unwrap_or(to), &mut self.state);
            }
        }

        // Locating one guard may show that another turned negative earlier still.
        let mut outside = outside?;
        let width = (1e-11 * (to - from)).max(1e-15 * self.duration);
        let mut waiting = self.guards.clone();
        while let Some(index) =
            waiting.iter().position(|&guard| self.value(system, dense, outside, guard) < 0.0)
        {
            let guard = waiting.swap_remove(index);
            let mut value = |time: f64| self.value(system, dense, time, guard);
            let (near, far) = ((from, value(from).max(0.0)), (outside, value(outside)));
            outside = root::narrow(value, near, far, width).1;
        }
        Some(outside)
    }
}
