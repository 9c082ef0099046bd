//! Finds the first event within a step.

use super::events::{Guard, list_guards};
use super::steppers::Dense;
use super::system::System;
use crate::machine::Needs;
use crate::quantity::peak::{PARTS, climb, even_times, hidden_peak};
use crate::quantity::root;

/// A line's tick of up to this, s, is short beside anything that most guards could do and undo.
const SHORT_TICK: f64 = 1.01e-3;

#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// Just after the event.
    pub time: f64,
    /// A step from there that is no longer than this, s, cannot leap over what has just begun.
    pub next_step: f64,
}

pub struct Lookout {
    pub guards: Vec<Guard>,
    /// The valves that may open and shut again within a step, each with its margin over that step.
    valves: Vec<(usize, [f64; PARTS + 1])>,
    needs: Needs,
    state: Vec<f64>,
    /// Each guard over the last step that was searched, and when that step ended.
    values: Vec<[f64; PARTS + 1]>,
    searched_to: f64,
    duration: f64,
}

impl Lookout {
    pub fn new(system: &System, duration: f64) -> Self {
        let (states, flows) = (system.floors.len(), &system.now.flows);
        let devices = &system.now.machine.circuit.devices;
        let cracks = |&device: &usize| devices[device].law.onset(&flows.pressures).is_some();
        Self {
            guards: Vec::new(),
            valves: (0..devices.len())
                .filter(cracks)
                .map(|device| (device, [0.0; PARTS + 1]))
                .collect(),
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

    /// In how many even stretches the step that ends at `end` must be looked at.
    #[inline]
    pub fn stretches(
        &mut self,
        system: &System,
        dense: &dyn Dense,
        end: f64,
        start: &[f64],
    ) -> u32 {
        dense.interpolate(end, &mut self.state);
        let strides = (0..system.now.mechanisms.len())
            .map(|index| (self.state[2 * index] - start[2 * index]).abs() / system.stride(index));
        (0.7 * strides.fold(0.0, f64::max)).ceil().clamp(1.0, 1e6) as u32
    }

    /// The first thing within a stretch that the solver must start afresh from. `start` is the
    /// state at its beginning.
    #[inline]
    pub fn first_event(
        &mut self,
        system: &mut System,
        dense: &dyn Dense,
        span: [f64; 2],
        start: &[f64],
    ) -> Option<Sighting> {
        let is_tick = !system.now.flows.waves.is_empty() && span[1] - span[0] < SHORT_TICK;
        let due = self.first_guard(system, dense, span, start, is_tick);
        let until = due.map_or(span[1], |due| due.time);
        if is_tick { due } else { self.unfelt_opening(system, dense, [span[0], until]).or(due) }
    }

    /// A valve that is shut at both ends of a stretch but open between them, where the solver's
    /// stages may all have missed it.
    #[inline]
    fn unfelt_opening(
        &mut self,
        system: &mut System,
        dense: &dyn Dense,
        span: [f64; 2],
    ) -> Option<Sighting> {
        if self.valves.is_empty() {
            return None;
        }
        let (times, needs, state) = (even_times(span), system.pressure_needs(), &mut self.state);
        let mut look = |system: &mut System, time: f64| {
            dense.interpolate(time, state);
            system.prepare(time, state, needs).is_ok()
        };
        let margin = |system: &System, device: usize| {
            let law = &system.now.machine.circuit.devices[device].law;
            law.onset(&system.now.flows.pressures).unwrap_or(f64::NAN)
        };
        for (part, &time) in times.iter().enumerate() {
            if !look(system, time) {
                return None;
            }
            self.valves
                .iter_mut()
                .for_each(|(device, margins)| margins[part] = margin(system, *device));
        }
        let mut first: Option<Sighting> = None;
        for &(device, margins) in
            self.valves.iter().filter(|valve| valve.1[0] < 0.0 && valve.1[PARTS] < 0.0)
        {
            let Some(part) = hidden_peak(margins, 0.0) else { continue };
            let noise = 10.0
                * system.rtol
                * system.now.flows.pressures.iter().fold(1e5, |most, p| p.max(most));
            let mut margin_at =
                |time: f64| if look(system, time) { margin(system, device) } else { -1.0 };
            let (widest, opening) = climb(&mut margin_at, &times, part);
            if opening > noise {
                let width = 1e-9 * (span[1] - span[0]);
                let time = root::narrow(
                    |time| -margin_at(time),
                    (span[0], -margins[0]),
                    (widest, -opening),
                    width,
                )
                .1;
                let sighting = Sighting { time, next_step: widest - time };
                first = first.filter(|first| first.time < time).or(Some(sighting));
            }
        }
        first
    }

    #[inline]
    fn first_guard(
        &mut self,
        system: &mut System,
        dense: &dyn Dense,
        [from, to]: [f64; 2],
        start: &[f64],
        is_tick: bool,
    ) -> Option<Sighting> {
        let mut doubtful =
            self.guards.iter().filter(|guard| !guard.is_clear(system, dense)).peekable();
        doubtful.peek()?;
        let mut outside = match !is_tick || doubtful.any(|guard| guard.is_brief()) {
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
        let seen = outside?;
        let (mut outside, mut sets_in) = (seen, false);
        let width = (1e-11 * (to - from)).max(1e-15 * self.duration);
        let mut waiting = self.guards.clone();
        while let Some(index) =
            waiting.iter().position(|&guard| self.value(system, dense, outside, guard) < 0.0)
        {
            let guard = waiting.swap_remove(index);
            let mut value = |time: f64| self.value(system, dense, time, guard);
            let (near, far) = ((from, value(from).max(0.0)), (outside, value(outside)));
            outside = root::narrow(value, near, far, width).1;
            sets_in = matches!(guard, Guard::Kink(index) if !system.kinks[index].1);
        }
        let next_step =
            if sets_in { (seen - outside).max(1e-4 * (to - from)) } else { f64::INFINITY };
        Some(Sighting { time: outside, next_step })
    }
}
