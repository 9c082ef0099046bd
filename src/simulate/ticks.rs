//! Keeps the lines in step with the solver. Each catches up after a step, tick by tick, and for that
//! only the little that sets the pressures at its own ends is evaluated.

use super::journal::Journal;
use super::layout::Layout;
use super::steppers::Dense;
use super::system::System;
use super::wiring::{Item, Wiring};
use crate::hydraulics::NodeKind;
use crate::machine::{Gauge, Needs, Source, Task, Trouble};

/// With more lines than this, a step no longer ends at every tick of a lively one.
const FEW_LINES: usize = 3;

/// All that a node's pressure is worked out from.
#[derive(Clone, Default)]
struct Neighbourhood {
    states: Vec<usize>,
    mechanisms: Vec<usize>,
    nodes: Vec<usize>,
    signals: Vec<usize>,
    tasks: Vec<Task>,
}

#[derive(Clone, Default)]
pub struct Ticker {
    /// For each node; `None` if the whole machine must be evaluated.
    neighbourhoods: Vec<Option<Neighbourhood>>,
    /// For each node: a time, and its pressure then.
    found: Vec<(f64, f64)>,
    state: Vec<f64>,
    rates: Vec<f64>,
    /// The shortest tick of the lines that are on their grids, s.
    pub shortest: Option<f64>,
    /// Times closer than this are one.
    pub resolution: f64,
}

impl Neighbourhood {
    fn new(system: &System, wiring: &mut Wiring, node: usize) -> Option<Self> {
        let (now, machine, mut own) = (&system.now, system.now.machine, Self::default());
        let is_junction = |gauge: Gauge| matches!(gauge, Gauge::Pressure(node) if now.flows.cluster_of(node).is_some());
        let mut worked_out = Vec::new();
        for item in wiring.closure(&[Item::Pressure(node)]) {
            match item {
                Item::State(state) => own.states.push(state),
                Item::Pressure(node) => own.nodes.push(node),
                Item::Pose(index) | Item::Place(index)
                    if machine.travels[index].prescribed.is_some()
                        || now.couplings[index].is_some() =>
                {
                    return None;
                }
                Item::Pose(index) | Item::Place(index) => own.mechanisms.push(index),
                Item::Input(input) => {
                    let gauge = match &machine.inputs[input].source {
                        Source::Controller(index, _) => Some(machine.controllers[*index].measure),
                        source => source.gauge(),
                    };
                    if gauge.is_some_and(is_junction) || machine.plan.late.contains(&input) {
                        return None;
                    }
                    match machine.inputs[input].source.is_time() {
                        true => own.signals.push(input),
                        false => worked_out.push(input),
                    }
                }
                Item::Rate(_) | Item::Flows(_) | Item::Arrivals(_) => {}
            }
        }
        let tasks = now.timed_tasks.iter().chain(&now.tasks);
        own.tasks = tasks.filter(|task| worked_out.contains(&task.input)).copied().collect();
        own.mechanisms.sort_unstable();
        own.mechanisms.dedup();
        Some(own)
    }

    /// Brings its part of `system.now` to a time within the step.
    fn take_state(
        &self,
        system: &mut System,
        dense: &Dense,
        time: f64,
        state: &mut [f64],
    ) -> Result<(), Trouble> {
        system.forget();
        let (now, layout) = (&mut system.now, &system.layout);
        self.states.iter().for_each(|&index| state[index] = dense.value(index, time));
        self.signals.iter().for_each(|&input| now.timetable.read_one(input, time, &mut now.inputs));
        for &index in &self.mechanisms {
            now.place(index, state[Layout::position(index)], state[Layout::speed(index)])?;
            now.turn_shafts(now.machine.motors_of(index).iter().copied());
        }
        for &node in &self.nodes {
            now.flows.read_pressure(node, &now.inputs, &state[layout.circuit.clone()]);
        }
        now.time = time;
        self.tasks.iter().for_each(|&task| now.perform(task, &state[layout.memory()]));
        Ok(())
    }
}

impl Ticker {
    pub fn new(system: &System, state: &[f64], resolution: f64) -> Self {
        let circuit = &system.now.machine.circuit;
        if circuit.lines.is_empty() {
            return Self::default();
        }
        let mut wiring = Wiring::new(&system.now, &system.layout);
        let mut neighbourhoods = vec![None; circuit.nodes.len()];
        for node in circuit.lines.iter().flat_map(|line| line.ends) {
            if matches!(circuit.nodes[node].kind, NodeKind::Source(_) | NodeKind::Junction { .. }) {
                neighbourhoods[node] = Neighbourhood::new(system, &mut wiring, node);
            }
        }
        Self {
            neighbourhoods,
            found: vec![(f64::NAN, 0.0); circuit.nodes.len()],
            state: state.to_vec(),
            rates: vec![0.0; system.layout.circuit.len()],
            shortest: None,
            resolution,
        }
    }

    /// An input is no longer worked out.
    pub fn drop_task(&mut self, input: usize) {
        let all = self.neighbourhoods.iter_mut().flatten();
        all.for_each(|own| own.tasks.retain(|task| task.input != input));
    }

    /// Puts each short line on its grid or off it, as its waves ask. Returns whether any changed.
    #[inline]
    pub fn change_forms(
        system: &mut System,
        time: f64,
        state: &mut [f64],
    ) -> Result<bool, Trouble> {
        let circuit = &system.now.machine.circuit;
        let mut lines = circuit.lines.iter().zip(&system.now.flows.lines);
        if !lines.any(|(line, own)| own.may_change_form(line)) {
            return Ok(false);
        }
        system.prepare(time, state, system.pressure_needs())?;
        let (flows, mut changed) = (&mut system.now.flows, false);
        for (line, own) in circuit.lines.iter().zip(&mut flows.lines) {
            let pressures = line.ends.map(|node| flows.pressures[node].max(circuit.fluid.floor()));
            let states = &mut state[system.layout.circuit.clone()];
            changed |= own.change_form((line, &circuit.fluid), time, pressures, states);
        }
        if changed {
            system.forget();
        }
        Ok(changed)
    }

    /// Something has jumped, so the lines may not stay calm.
    pub fn beware(system: &mut System) {
        system.now.flows.lines.iter_mut().for_each(|line| line.arrivals.beware());
    }

    /// The time up to which all that will reach the lines' ends is known.
    #[inline]
    pub fn plan(&mut self, system: &mut System, time: f64) -> f64 {
        let (lines, states) = (&system.now.machine.circuit.lines, &mut system.now.flows.lines);
        let is_crowded = states.iter().filter(|own| !own.is_lumped).count() > FEW_LINES;
        let (mut horizon, mut shortest) = (f64::INFINITY, f64::INFINITY);
        for (line, own) in lines.iter().zip(states).filter(|pair| !pair.1.is_lumped) {
            horizon = horizon.min(own.arrivals.plan(line, &own.wave, time, is_crowded));
            shortest = shortest.min(own.wave.tick);
        }
        self.shortest = shortest.is_finite().then_some(shortest);
        horizon
    }

    /// Takes every tick up to a time within the last step.
    #[inline]
    pub fn catch_up(
        &mut self,
        system: &mut System,
        dense: &Dense,
        until: f64,
        journal: &mut Journal,
    ) -> Result<(), Trouble> {
        let circuit = &system.now.machine.circuit;
        let mut may_be_due = self.shortest.is_some();
        while std::mem::take(&mut may_be_due) {
            for (index, line) in circuit.lines.iter().enumerate() {
                let own = &system.now.flows.lines[index];
                let (time, had_cavity) = (own.wave.time_of(1), own.wave.cavity > 0.0);
                if own.is_lumped || time > until + self.resolution {
                    continue;
                }
                let time = time.min(dense.span[1]);
                let [from, to] = line.ends;
                let pressures = [
                    self.pressure(system, dense, from, time)?,
                    self.pressure(system, dense, to, time)?,
                ];
                let is_given = line.ends.map(|node| {
                    circuit.nodes[node].kind.state().is_none() || system.now.flows.cavitating[node]
                });
                let own = &mut system.now.flows.lines[index];
                own.tick(line, pressures, is_given);
                may_be_due |= own.wave.time_of(1) <= until + self.resolution;
                if had_cavity != (own.wave.cavity > 0.0) {
                    journal.cavitation(time, "line", &line.name, !had_cavity);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn pressure(
        &mut self,
        system: &mut System,
        dense: &Dense,
        node: usize,
        time: f64,
    ) -> Result<f64, Trouble> {
        let circuit = &system.now.machine.circuit;
        let pressure = match circuit.nodes[node].kind {
            NodeKind::Tank => 0.0,
            NodeKind::Volume { state, .. } => {
                dense.value(system.layout.circuit.start + state, time)
            }
            _ if self.found[node].0 == time => self.found[node].1,
            _ => self.work_out(system, dense, node, time)?,
        };
        Ok(pressure.max(circuit.fluid.floor()))
    }

    fn work_out(
        &mut self,
        system: &mut System,
        dense: &Dense,
        node: usize,
        time: f64,
    ) -> Result<f64, Trouble> {
        let Some(own) = self.neighbourhoods[node].as_ref().filter(|_| system.holds.is_empty())
        else {
            dense.interpolate(time, &mut self.state);
            system.prepare(time, &self.state, Needs::MOTION)?;
            return Ok(system.now.flows.pressures[node]);
        };
        own.take_state(system, dense, time, &mut self.state)?;
        let (flows, states) = (&mut system.now.flows, &self.state[system.layout.circuit.clone()]);
        if let Some(cluster) = flows.cluster_of(node) {
            flows.settle_cluster(cluster, time, &system.now.inputs, (states, &mut self.rates));
        }
        own.nodes.iter().for_each(|&node| self.found[node] = (time, flows.pressures[node]));
        Ok(flows.pressures[node])
    }
}
