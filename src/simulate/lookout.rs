//! Finds the first event within a step.

use super::events::{Guard, list_guards};
use super::steppers::Dense;
use super::system::System;
use crate::machine::Needs;
use crate::quantity::peak::{PARTS, climb, even_times, hidden_peak};
use crate::quantity::root;

pub struct Lookout {
    pub guards: Vec<Guard>,
    needs: Needs,
    state: Vec<f64>,
    /// Each guard over the last step that was searched, and when that step ended.
    values: Vec<[f64; PARTS + 1]>,
    searched_to: f64,
    duration: f64,
}

impl Lookout {
    pub fn new(states: usize, duration: f64) -> Self {
        Self {
            guards: Vec::new(),
            needs: Needs::STATE,
            state: vec![0.0; states],
            values: Vec::new(),
            searched_to: f64::NAN,
            duration,
        }
    }

    /// After a change of regime.
    pub fn renew(&mut self, system: &System) {
        self.needs = list_guards(system, &mut self.guards);
        self.values.resize(self.guards.len(), [0.0; PARTS + 1]);
        self.searched_to = f64::NAN;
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

    /// A time within the step at which a guard is negative, if only in a brief dip.
    #[inline]
    fn search(&mut self, system: &mut System, dense: &dyn Dense, span: [f64; 2]) -> Option<f64> {
        let (times, continues) = (even_times(span), self.searched_to == span[0]);
        self.values.iter_mut().for_each(|values| values[0] = values[PARTS]);
        for part in usize::from(continues)..=PARTS {
            let solved = self.look(system, dense, times[part]);
            for (guard, values) in self.guards.iter().zip(&mut self.values) {
                values[part] = if solved { guard.value(system, &self.state) } else { f64::NAN };
            }
        }
        self.searched_to = span[1];
        let mut first: Option<f64> = None;
        for index in 0..self.guards.len() {
            let (guard, values) = (self.guards[index], self.values[index]);
            let seen = (1..=PARTS).find(|&part| values[part] < 0.0).map(|part| times[part]);
            // A guard that has just fired sets out from zero, and that is no dip.
            let sets_out = |part: usize| part == 0 && values[0] < 1e-3 * values[1];
            let found = seen.or_else(|| {
                let part =
                    hidden_peak(values.map(|value| -value), 0.0).filter(|&part| !sets_out(part))?;
                let depth = |time: f64| -self.value(system, dense, time, guard);
                let (time, depth) = climb(depth, &times, part);
                (depth > 0.0).then_some(time)
            });
            first = first.into_iter().chain(found).reduce(f64::min);
        }
        first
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
        let mut outside = match system.now.flows.waves.is_empty() {
            true => self.search(system, dense, [from, to]),
            false => self.any_due(system, dense, to).then_some(to),
        };
        dense.interpolate(outside.unwrap_or(to), &mut self.state);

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
