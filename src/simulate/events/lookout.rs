//! Finds the first event within a step.

use super::guards::{Guard, list_guards};
use super::openings::{Openings, Sighting};
use crate::machine::Needs;
use crate::quantity::peak::{PARTS, climb, even_times, hidden_peak};
use crate::quantity::root;
use crate::simulate::layout::Layout;
use crate::simulate::steppers::Dense;
use crate::simulate::system::System;

/// A step that is cut to this, s, is short beside anything that most guards could do and undo.
const SHORT_STEP: f64 = 1.01e-3;

/// What has kept a step shorter than the motion itself needs.
#[derive(Clone, Copy)]
pub struct Cut {
    /// The shortest of any line, s.
    pub tick: Option<f64>,
    /// Whether it ended at a corner, or where its caller asked.
    pub is_at_limit: bool,
}

/// A guard over the last step in which it was searched.
#[derive(Clone, Copy)]
struct Trace {
    needs: Needs,
    values: [f64; PARTS + 1],
    until: f64,
}

#[derive(Clone)]
pub struct Lookout {
    pub guards: Vec<Guard>,
    traces: Vec<Trace>,
    /// The guards that the state's bounds do not clear in this step, and what they need.
    doubtful: Vec<usize>,
    needs: Needs,
    openings: Openings,
    state: Vec<f64>,
    duration: f64,
}

impl Lookout {
    pub fn new(system: &System, duration: f64) -> Self {
        Self {
            guards: Vec::new(),
            traces: Vec::new(),
            doubtful: Vec::new(),
            needs: Needs::STATE,
            openings: Openings::new(system),
            state: vec![0.0; system.layout.count()],
            duration,
        }
    }

    /// After a change of regime.
    pub fn renew(&mut self, system: &System) {
        list_guards(system, &mut self.guards);
        let trace = |guard: &Guard| Trace {
            needs: guard.needs(system),
            values: [0.0; PARTS + 1],
            until: f64::NAN,
        };
        self.traces.clear();
        self.traces.extend(self.guards.iter().map(trace));
    }

    /// False where the equations have no solution; the stepper will meet that itself.
    #[inline]
    fn look(&mut self, system: &mut System, dense: &Dense, time: f64) -> bool {
        dense.interpolate(time, &mut self.state);
        system.prepare(time, &self.state, self.needs).is_ok()
    }

    /// The place among the doubtful guards of one that is negative.
    #[inline]
    fn due(&mut self, system: &mut System, dense: &Dense, time: f64) -> Option<usize> {
        self.look(system, dense, time).then_some(())?;
        self.doubtful.iter().position(|&index| self.guards[index].value(system, &self.state) < 0.0)
    }

    fn value(&mut self, system: &mut System, dense: &Dense, time: f64, guard: Guard) -> f64 {
        if self.look(system, dense, time) { guard.value(system, &self.state) } else { 1.0 }
    }

    /// A time within the step at which a guard is negative, if only in a brief dip.
    fn search(&mut self, system: &mut System, dense: &Dense, span: [f64; 2]) -> Option<f64> {
        let (times, mut continues) = (even_times(span), true);
        for &index in &self.doubtful {
            let trace = &mut self.traces[index];
            continues &= std::mem::replace(&mut trace.until, span[1]) == span[0];
            trace.values[0] = trace.values[PARTS];
        }
        // The end comes first, since the stepper has just evaluated it.
        for part in (usize::from(continues)..=PARTS).rev() {
            let solved = self.look(system, dense, times[part]);
            for &index in &self.doubtful {
                self.traces[index].values[part] =
                    if solved { self.guards[index].value(system, &self.state) } else { f64::NAN };
            }
        }
        let mut first: Option<f64> = None;
        for place in 0..self.doubtful.len() {
            let index = self.doubtful[place];
            let (guard, values) = (self.guards[index], self.traces[index].values);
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

    /// In how many even stretches the last step must be looked at. `start` is the state before it.
    #[inline]
    pub fn stretches(system: &System, dense: &Dense, start: &[f64]) -> u32 {
        let strides = (0..system.now.freedoms.len()).map(|index| {
            let position = Layout::position(index);
            (dense.end[position] - start[position]).abs() / system.stride(index)
        });
        match 0.7 * strides.fold(0.0, f64::max) {
            ..=1.0 => 1,
            most => most.ceil().clamp(1.0, 1e6) as u32,
        }
    }

    /// The first thing within a stretch that the solver must start afresh from.
    #[inline]
    pub fn first_event(
        &mut self,
        system: &mut System,
        dense: &Dense,
        span: [f64; 2],
        Cut { tick, is_at_limit }: Cut,
    ) -> Option<Sighting> {
        let is_short =
            (tick.is_some() || is_at_limit) && dense.span[1] - dense.span[0] < SHORT_STEP;
        let is_a_tick = tick.is_some_and(|tick| span[1] - span[0] < 2.01 * tick);
        let mut needs_search = false;
        self.doubtful.clear();
        self.needs = Needs::STATE;
        for (index, guard) in self.guards.iter().enumerate() {
            if !guard.is_clear(system, dense) {
                self.doubtful.push(index);
                self.needs = self.needs.and(self.traces[index].needs);
                needs_search |= match *guard {
                    Guard::Kink(_) | Guard::Corner(..) => true,
                    Guard::Lump(_) => false,
                    Guard::Cavitation(node) if system.now.flows.cluster_of(node).is_some() => {
                        !is_short && !is_a_tick
                    }
                    _ => !is_short,
                };
            }
        }
        let due = match self.doubtful.is_empty() {
            true => None,
            false => self.first_guard(system, dense, span, needs_search),
        };
        if is_short && tick.is_some() {
            return due;
        }
        let until = due.map_or(span[1], |due| due.time);
        self.openings.first(system, dense, [span[0], until], &mut self.state).or(due)
    }

    fn first_guard(
        &mut self,
        system: &mut System,
        dense: &Dense,
        [from, to]: [f64; 2],
        needs_search: bool,
    ) -> Option<Sighting> {
        let mut outside = match needs_search {
            true => self.search(system, dense, [from, to]),
            false => self.due(system, dense, to).map(|_| to),
        };

        // A mechanism may touch a stop and turn back between two looks.
        let mut tried = None;
        for place in 0..self.doubtful.len() {
            let freedom = self.guards[self.doubtful[place]].freedom(system);
            let Some(speed) =
                freedom.filter(|&own| tried.replace(own) != Some(own)).map(Layout::speed)
            else {
                continue;
            };
            let end = outside.unwrap_or(to);
            let (first, last) = (dense.value(speed, from), dense.value(speed, end));
            if first * last < 0.0 {
                let onward = |time: f64| dense.value(speed, time) * first;
                let width = 1e-4 * (to - from);
                let turn =
                    root::narrow(onward, (from, first * first), (end, last * first), width).0;
                if turn > from && self.due(system, dense, turn).is_some() {
                    outside = Some(turn);
                }
            }
        }

        // Locating one guard may show that another turned negative earlier still.
        let seen = outside?;
        let (mut outside, mut sets_in) = (seen, false);
        let width = (1e-11 * (to - from)).max(1e-15 * self.duration.max(to));
        while let Some(place) = self.due(system, dense, outside) {
            let guard = self.guards[self.doubtful.swap_remove(place)];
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
