//! A line starts in the steady flow between its ends' pressures, and that flow must have a source
//! and an outlet. Where it lacks one, an end with no written pressure is made steady; any other is
//! warned of.

use crate::hydraulics::{Flows, Line, NodeKind};
use crate::machine::{Instant, StartPressure};
use crate::quantity::dimension::{FLOW, PRESSURE};
use crate::quantity::display::show;

/// A node may fail to pass on this share of its lines' flow.
const TOLERATED: f64 = 0.1;
/// A flow whose wave is weaker than this, Pa, is the rounding of a steady pressure.
const STILL: f64 = 100.0;

/// The lines in steady flow at some start pressures, and what that leaves over in each node.
struct Survey<'a> {
    flows: Flows<'a>,
    /// In each line; 0 if it is still.
    line_flows: Vec<f64>,
    /// For each node, the lines that end there, each with its far node and its flow into this one.
    branches: Vec<Vec<(usize, usize, f64)>>,
    has_chamber: Vec<bool>,
}

impl<'a> Survey<'a> {
    fn new(now: &Instant, mut flows: Flows<'a>) -> Self {
        let circuit = flows.circuit;
        flows.take_sides();
        flows.tally_steady(&now.inputs, &mut vec![0.0; circuit.state_scales.len()]);
        let (mut line_flows, mut branches) = (Vec::new(), vec![Vec::new(); circuit.nodes.len()]);
        for (index, line) in circuit.lines.iter().enumerate() {
            let (flow, [from, to]) = (flows.steady_flow(line), line.ends);
            let flow = if flow.abs() * line.impedance(&circuit.fluid) > STILL { flow } else { 0.0 };
            line_flows.push(flow);
            branches[from].push((index, to, -flow));
            branches[to].push((index, from, flow));
        }
        let mut has_chamber = vec![false; circuit.nodes.len()];
        let chambers = now.machine.cylinders.iter().flat_map(|cylinder| cylinder.nodes);
        let motors = now.machine.motors.iter().flat_map(|motor| motor.shaft.nodes);
        chambers.chain(motors).for_each(|node| has_chamber[node] = true);
        Self { flows, line_flows, branches, has_chamber }
    }

    fn surplus(&self, node: usize) -> f64 {
        self.flows.ledger.inflow[node]
    }

    /// The line that brings a node most of what it cannot pass on, or takes most of what it lacks.
    /// An accumulator that holds oil can give or take any flow.
    fn unmatched_line(&self, node: usize) -> Option<usize> {
        self.flows.circuit.nodes[node].kind.state()?;
        let surplus = self.surplus(node);
        let shares =
            self.branches[node].iter().map(|branch| (branch.0, branch.2 * surplus.signum()));
        let (line, flow) = shares.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let stores = self.flows.ledger.stored[node][1] > 0.0;
        (flow > 0.0 && surplus.abs() > TOLERATED * flow && !stores).then_some(line)
    }

    /// Whether the flow that a node cannot match comes through a pump or a valve, and not straight
    /// from a difference between two start pressures.
    fn is_metered(&self, node: usize) -> bool {
        let (sense, mut reached, mut next) = (self.surplus(node), vec![node], 0);
        while let Some(&here) = reached.get(next) {
            for &(_, far, inflow) in &self.branches[here] {
                if inflow * sense > 0.0 && !reached.contains(&far) {
                    let is_fixed = self.flows.circuit.nodes[far].kind.state().is_none();
                    if is_fixed || self.surplus(far).abs() > TOLERATED * inflow.abs() {
                        return false;
                    }
                    reached.push(far);
                }
            }
            next += 1;
        }
        true
    }

    /// The line whose flow has no source or no outlet at this node. A cylinder or a motor is one for a metered
    /// flow, as it would be with no line between.
    fn stranded_line(&self, node: usize) -> Option<usize> {
        self.unmatched_line(node).filter(|_| !(self.has_chamber[node] && self.is_metered(node)))
    }
}

/// `starts` with more of the unwritten nodes steady, if the present pressures call for that.
pub fn steadier(now: &Instant, starts: &[StartPressure]) -> Option<Vec<StartPressure>> {
    if now.machine.circuit.lines.is_empty() || !starts.contains(&StartPressure::Unwritten) {
        return None;
    }
    let survey = Survey::new(now, now.flows.for_trial());
    let stranded = (0..starts.len()).filter(|&node| {
        starts[node] == StartPressure::Unwritten && survey.stranded_line(node).is_some()
    });
    // Filling the ends that lack an outlet may still the lines, and it draws no vacuum.
    let (filled, drained): (Vec<usize>, Vec<usize>) =
        stranded.partition(|&node| survey.surplus(node) > 0.0);
    let mut waiting = if filled.is_empty() { drained } else { filled };
    let mut steadier = starts.to_vec();
    while let Some(node) = waiting.pop() {
        if steadier[node] == StartPressure::Unwritten {
            steadier[node] = StartPressure::Steady;
            // A still line beyond it would be the next to flow.
            let still = survey.branches[node].iter().filter(|branch| branch.2 == 0.0);
            waiting.extend(still.map(|branch| branch.1).filter(|&far| !survey.has_chamber[far]));
        }
    }
    (steadier != starts).then_some(steadier)
}

/// `starts` with the unwritten nodes steady that lines join to a balanced one, which can then hold
/// a cylinder at their far end.
pub fn joined_to_balance(lines: &[Line], mut starts: Vec<StartPressure>) -> Vec<StartPressure> {
    let mut waiting: Vec<usize> =
        (0..starts.len()).filter(|&node| starts[node] == StartPressure::Balance).collect();
    while let Some(node) = waiting.pop() {
        for end in lines.iter().filter(|line| line.ends.contains(&node)).flat_map(|line| line.ends)
        {
            if starts[end] == StartPressure::Unwritten {
                starts[end] = StartPressure::Steady;
                waiting.push(end);
            }
        }
    }
    starts
}

/// `now` is the start, evaluated. Its lines still hold the pressures that their ends began with.
pub fn warnings(now: &Instant) -> Vec<String> {
    let circuit = &now.machine.circuit;
    if circuit.lines.is_empty() {
        return Vec::new();
    }
    let mut flows = now.flows.for_trial();
    for (line, wave) in circuit.lines.iter().zip(now.flows.lines.iter().map(|own| &own.wave)) {
        flows.pressures[line.ends[0]] = wave.pressures[0];
        flows.pressures[line.ends[1]] = wave.pressures[wave.pressures.len() - 1];
    }
    let survey = Survey::new(now, flows);
    let (mut warnings, mut told) = (Vec::new(), vec![false; circuit.lines.len()]);
    // Of a line's two ends, the one to make steady is rather that which holds no load.
    let mut nodes: Vec<usize> = (0..circuit.nodes.len()).collect();
    let is_junction = |node: usize| matches!(circuit.nodes[node].kind, NodeKind::Junction { .. });
    nodes.sort_by_key(|&node| (!is_junction(node), survey.has_chamber[node]));
    for node in nodes {
        let (name, given) = (&circuit.nodes[node].name, survey.flows.pressures[node]);
        let (found, slight) = (now.flows.pressure(node), 1e4 + 0.01 * given.abs());
        let stranded = survey.stranded_line(node);
        let flow_of = |line: usize| {
            format!(
                "line `{}` starts with a flow of {} that has no {} at node `{name}`",
                circuit.lines[line].name,
                show(survey.line_flows[line].abs(), FLOW),
                if survey.surplus(node) > 0.0 { "outlet" } else { "source" }
            )
        };
        let is_felt = |&line: &usize| {
            survey.surplus(node).abs() * circuit.lines[line].impedance(&circuit.fluid) > slight
        };
        if is_junction(node) && (found - given).abs() > slight {
            warnings.push(format!(
                "node `{name}` jumps from its given {} to {} at the start: it has no volume, and {}; unless that shock is meant, give it `pressure = \"steady\"`",
                show(given, PRESSURE),
                show(found, PRESSURE),
                stranded.map_or("its flows do not add up to zero".to_owned(), flow_of)
            ));
        } else if let Some(line) = stranded.filter(is_felt).filter(|&line| !told[line]) {
            warnings.push(format!(
                "{}, which starts at {}: the shock that follows comes from the start pressures alone; give the node at one end `pressure = \"steady\"`, or join the two through a valve that opens after the start",
                flow_of(line),
                show(given, PRESSURE)
            ));
        } else {
            continue;
        }
        stranded.into_iter().for_each(|line| told[line] = true);
    }
    warnings
}
