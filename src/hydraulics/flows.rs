//! The circuit at one instant: pressures in, flows and pressure rates out.

use super::circuit::{Circuit, Device, Ledger, NodeKind, Ports};
use super::junctions::{self, Cluster, Surroundings};
use super::line::{Ends, LineState};

/// A junction's state is its cavity divided by this, m³/Pa: the compliance of a spoonful of oil.
const JUNCTION_COMPLIANCE: f64 = 1e-14;
/// A cavity counts as closed once the state is this far above the vapour pressure, Pa.
const REFILLED: f64 = 1.0;

/// A pump's filling falls to nothing over this last share of its inlet's own oil.
const DREGS: f64 = 0.5;
/// The share of its lines' oil that a pump can draw from a junction before the void reaches it.
const NEAR_THE_END: f64 = 0.01;

/// The workspace of a circuit.
#[derive(Clone, Debug)]
pub struct Flows<'a> {
    pub circuit: &'a Circuit,
    pub pressures: Vec<f64>,
    pub outputs: Vec<f64>,
    pub ledger: Ledger,
    /// For each node: the volume of the cylinder chambers on it, and its rate.
    pub chambers: Vec<[f64; 2]>,
    pub cavitating: Vec<bool>,
    /// For each device, its side of its threshold.
    pub above: Vec<bool>,
    pub lines: Vec<LineState>,
    /// For each line.
    ends: Vec<Ends>,
    /// The share of its pressure to which a junction is solved.
    pub precision: f64,
    /// For each node, the share of a pump's swept volume that it can fill.
    pub fillings: Vec<f64>,
    /// The nodes that a pump could empty, each with its own oil, m³.
    inlets: Vec<(usize, f64)>,
    enthalpies: Vec<f64>,
    clusters: Vec<Cluster>,
    /// For each node.
    cluster_of: Vec<Option<usize>>,
}

/// What every device is handed, beside the pressures and the ledger.
struct Bench<'b> {
    enthalpies: &'b [f64],
    fillings: &'b [f64],
    inputs: &'b [f64],
    states: Option<&'b [f64]>,
    rates: &'b mut [f64],
    outputs: &'b mut [f64],
}

impl Bench<'_> {
    #[inline(always)]
    fn pass(&mut self, device: &Device, above: bool, pressures: &[f64], ledger: &mut Ledger) {
        device.law.evaluate(&mut Ports {
            pressures,
            enthalpies: self.enthalpies,
            fillings: self.fillings,
            inputs: self.inputs,
            states: self.states.map(|states| &states[device.states.clone()]),
            rates: &mut self.rates[device.states.clone()],
            outputs: &mut self.outputs[device.first_output..],
            above,
            ledger,
        });
    }
}

impl<'a> Flows<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let nodes = circuit.nodes.len();
        Self {
            circuit,
            pressures: vec![0.0; nodes],
            outputs: vec![0.0; circuit.output_count],
            ledger: Ledger {
                inflow: vec![0.0; nodes],
                stored: vec![[0.0; 2]; nodes],
                ..Ledger::default()
            },
            chambers: vec![[0.0; 2]; nodes],
            cavitating: vec![false; nodes],
            above: vec![false; circuit.devices.len()],
            lines: Vec::new(),
            ends: Vec::new(),
            precision: 1e-12,
            fillings: vec![1.0; nodes],
            inlets: Vec::new(),
            enthalpies: vec![0.0; nodes],
            clusters: Vec::new(),
            cluster_of: Vec::new(),
        }
    }

    /// A copy that belongs to another handle on the same circuit.
    pub fn rebind<'b>(&self, circuit: &'b Circuit) -> Flows<'b> {
        Flows { circuit, ..self.clone() }
    }

    /// Takes the pressures from the states and the sources' inputs.
    #[inline]
    pub fn read_pressures(&mut self, inputs: &[f64], states: &[f64]) {
        let floor = self.circuit.fluid.floor();
        for (node, pressure) in self.circuit.nodes.iter().zip(&mut self.pressures) {
            match node.kind {
                NodeKind::Source(input) => *pressure = inputs[input].max(floor),
                NodeKind::Volume { state, .. } => *pressure = states[state].max(floor),
                NodeKind::Tank | NodeKind::Junction { .. } => {}
            }
        }
    }

    /// Likewise for one node.
    #[inline]
    pub fn read_pressure(&mut self, node: usize, inputs: &[f64], states: &[f64]) {
        self.pressures[node] = match self.circuit.nodes[node].kind {
            NodeKind::Source(input) => inputs[input].max(self.circuit.fluid.floor()),
            NodeKind::Volume { state, .. } => states[state].max(self.circuit.fluid.floor()),
            NodeKind::Tank | NodeKind::Junction { .. } => return,
        };
    }

    /// After `read_pressures`, with `chambers` set: every flow, and the rate of every state.
    #[inline]
    pub fn evaluate(&mut self, time: f64, inputs: &[f64], states: &[f64], rates: &mut [f64]) {
        self.fill_pumps(states);
        for ((ends, own), line) in self.ends.iter_mut().zip(&self.lines).zip(&self.circuit.lines) {
            *ends = own.ends(line, time, states);
        }
        for cluster in 0..self.clusters.len() {
            self.solve_cluster(cluster, inputs, states, rates);
        }
        self.pass_devices(inputs, Some(states), rates);
        self.pass_lines(states, rates);
        for (index, node) in self.circuit.nodes.iter().enumerate() {
            let (pressure, inflow) = (self.pressures[index], self.ledger.inflow[index]);
            let growth = self.chambers[index][1];
            match node.kind {
                NodeKind::Tank => {}
                NodeKind::Source(_) => {
                    self.ledger.supplied += pressure * growth - self.enthalpies[index] * inflow
                }
                NodeKind::Volume { volume, state } => {
                    let (volume, softness) =
                        (self.volume(index, volume), node.medium.compliance(pressure));
                    // The last term keeps the cavity, (pressure - state) · compliance, a true volume.
                    let surplus = inflow - growth + (pressure - states[state]) * softness * growth;
                    rates[state] = surplus
                        / (volume * softness + node.swelling() + self.ledger.stored[index][1]);
                }
                NodeKind::Junction { state } => {
                    rates[state] =
                        if self.cavitating[index] { inflow / JUNCTION_COMPLIANCE } else { 0.0 };
                }
            }
        }
    }

    /// No pump may draw more oil from a node than it holds.
    #[inline(always)]
    fn fill_pumps(&mut self, states: &[f64]) {
        for &(index, own) in &self.inlets {
            let node = &self.circuit.nodes[index];
            self.fillings[index] = match node.kind {
                NodeKind::Volume { state, .. } if states[state] < 0.0 => {
                    let volume = (own + self.chambers[index][0]).max(1e-2 * own);
                    let void = self.cavity_in(index, volume, states)
                        + volume * node.medium.frothing(self.pressures[index]);
                    ((volume - void) / (DREGS * own.min(volume))).clamp(0.0, 1.0)
                }
                NodeKind::Junction { .. } => {
                    ((own - self.cavity(index, states)) / (DREGS * own)).clamp(0.0, 1.0)
                }
                _ => 1.0,
            };
        }
    }

    /// A trial step may overrun a stop; the volume must stay positive even so.
    #[inline]
    fn volume(&self, node: usize, own: f64) -> f64 {
        (own + self.chambers[node][0] + self.ledger.stored[node][0]).max(1e-2 * own)
    }

    /// After `evaluate`: the oil that a node with a volume takes for each pascal.
    pub fn capacity(&self, index: usize) -> f64 {
        let node = &self.circuit.nodes[index];
        let NodeKind::Volume { volume, .. } = node.kind else { return f64::INFINITY };
        self.volume(index, volume) * node.medium.compliance(self.pressures[index])
            + node.swelling()
            + self.ledger.stored[index][1]
    }

    #[inline]
    pub(super) fn pass_devices(
        &mut self,
        inputs: &[f64],
        states: Option<&[f64]>,
        rates: &mut [f64],
    ) {
        let ledger = &mut self.ledger;
        (ledger.supplied, ledger.dissipated) = (0.0, 0.0);
        for (index, node) in self.circuit.nodes.iter().enumerate() {
            self.enthalpies[index] = node.medium.enthalpy(self.pressures[index]);
            (ledger.inflow[index], ledger.stored[index]) = (0.0, [0.0; 2]);
        }
        let (enthalpies, fillings, outputs) = (&self.enthalpies, &self.fillings, &mut self.outputs);
        let mut bench = Bench { enthalpies, fillings, inputs, states, rates, outputs };
        for (device, &above) in self.circuit.devices.iter().zip(&self.above) {
            bench.pass(device, above, &self.pressures, ledger);
        }
    }

    #[inline]
    fn pass_lines(&mut self, states: &[f64], rates: &mut [f64]) {
        for ((line, own), ends) in self.circuit.lines.iter().zip(&self.lines).zip(&self.ends) {
            let pressures = line.ends.map(|node| self.pressures[node]);
            for (node, flow) in line.ends.into_iter().zip(ends.inflows(pressures)) {
                self.ledger.inflow[node] -= flow;
                // The line is acoustic: it takes p q where the node gives up h q.
                self.ledger.dissipated += flow * (self.enthalpies[node] - self.pressures[node]);
            }
            self.ledger.dissipated += own.evaluate(line, (ends, pressures), states, rates);
        }
    }

    #[inline]
    fn solve_cluster(&mut self, cluster: usize, inputs: &[f64], states: &[f64], rates: &mut [f64]) {
        let (enthalpies, fillings, outputs) = (&self.enthalpies, &self.fillings, &mut self.outputs);
        let mut bench =
            Bench { enthalpies, fillings, inputs, states: Some(states), rates, outputs };
        let around = &mut Surroundings {
            pressures: &mut self.pressures,
            ledger: &mut self.ledger,
            ends: &self.ends,
            cavitating: &self.cavitating,
            floor: self.circuit.fluid.floor(),
            precision: self.precision,
        };
        self.clusters[cluster].solve(around, |device, pressures, ledger| {
            bench.pass(&self.circuit.devices[device], self.above[device], pressures, ledger)
        });
    }

    /// Solves one cluster of junctions alone. Of the pressures, inputs and states, only those that
    /// it depends on need be right; the ledger and `rates` are spoilt.
    pub fn settle_cluster(
        &mut self,
        cluster: usize,
        time: f64,
        inputs: &[f64],
        (states, rates): (&[f64], &mut [f64]),
    ) {
        self.fill_pumps(states);
        for line in self.clusters[cluster].lines() {
            self.ends[line] = self.lines[line].ends(&self.circuit.lines[line], time, states);
        }
        self.solve_cluster(cluster, inputs, states, rates);
    }

    /// After an accepted step: later searches for the junctions' pressures start from here.
    #[inline]
    pub fn remember_junctions(&mut self) {
        self.clusters.iter_mut().for_each(Cluster::remember);
    }

    /// After `evaluate`: what one device feeds to one node. The ledger is spoilt.
    pub fn feed(
        &mut self,
        [device, node]: [usize; 2],
        inputs: &[f64],
        (states, rates): (&[f64], &mut [f64]),
    ) -> f64 {
        let (enthalpies, fillings, outputs) = (&self.enthalpies, &self.fillings, &mut self.outputs);
        let mut bench =
            Bench { enthalpies, fillings, inputs, states: Some(states), rates, outputs };
        self.ledger.inflow[node] = 0.0;
        bench.pass(
            &self.circuit.devices[device],
            self.above[device],
            &self.pressures,
            &mut self.ledger,
        );
        self.ledger.inflow[node]
    }

    /// After `evaluate`: the flows into a line at `from` and at `to`.
    #[inline]
    pub fn line_inflows(&self, line: usize) -> [f64; 2] {
        self.ends[line].inflows(self.circuit.lines[line].ends.map(|node| self.pressures[node]))
    }

    /// Puts each device on the side of its threshold that the present pressures give.
    pub fn take_sides(&mut self) {
        for (device, above) in self.circuit.devices.iter().zip(&mut self.above) {
            *above = device
                .law
                .threshold(&self.pressures)
                .is_some_and(|threshold| threshold.margin > 0.0);
        }
    }

    fn list_inlets(&mut self) {
        let circuit = self.circuit;
        let inlets = circuit.devices.iter().flat_map(|device| device.law.inlets());
        self.inlets.extend(inlets.filter_map(|node| match circuit.nodes[node].kind {
            NodeKind::Volume { volume, .. } => Some((node, volume)),
            NodeKind::Junction { .. } => Some((node, NEAR_THE_END * circuit.line_volume_at(node))),
            NodeKind::Tank | NodeKind::Source(_) => None,
        }));
    }

    /// Starts from the present pressures: fills the states and sets the lines flowing.
    pub fn start(&mut self, inputs: &[f64], states: &mut [f64]) {
        let circuit = self.circuit;
        self.take_sides();
        self.list_inlets();
        self.pass_devices(inputs, None, states);
        for (index, node) in circuit.nodes.iter().enumerate() {
            match node.kind {
                NodeKind::Volume { state, .. } => states[state] = self.pressures[index],
                NodeKind::Junction { state } => states[state] = circuit.fluid.floor(),
                NodeKind::Tank | NodeKind::Source(_) => {}
            }
        }
        for line in &circuit.lines {
            let pressures = line.ends.map(|node| self.pressures[node]);
            self.lines.push(LineState::new(line, &circuit.fluid, pressures, states));
        }
        self.ends = vec![Ends::default(); circuit.lines.len()];
        (self.clusters, self.cluster_of) = junctions::clusters(circuit);
    }

    pub fn has_junctions(&self) -> bool {
        !self.clusters.is_empty()
    }

    /// The cluster that a junction is solved in.
    pub fn cluster_of(&self, node: usize) -> Option<usize> {
        self.cluster_of.get(node).copied().flatten()
    }

    /// A node's pressure as reported: a step may dip below the floor before the event is located.
    pub fn pressure(&self, node: usize) -> f64 {
        self.pressures[node].max(self.circuit.fluid.floor())
    }

    /// Negative once a node has begun or ceased to cavitate.
    #[inline]
    pub fn cavitation_guard(&self, node: usize, states: &[f64]) -> f64 {
        let floor = self.circuit.fluid.floor();
        match (self.circuit.nodes[node].kind, self.cavitating[node]) {
            (NodeKind::Volume { state, .. } | NodeKind::Junction { state }, true) => {
                floor + REFILLED - states[state]
            }
            (NodeKind::Volume { state, .. }, false) => states[state] - floor,
            (NodeKind::Junction { .. }, false) => self.pressures[node] - floor,
            (NodeKind::Tank | NodeKind::Source(_), _) => 1.0,
        }
    }

    pub fn toggle_cavitation(&mut self, node: usize, states: &mut [f64]) {
        self.cavitating[node] ^= true;
        if let NodeKind::Junction { state } = self.circuit.nodes[node].kind {
            states[state] = self.circuit.fluid.floor();
        }
    }

    /// The volume of vapour in a node, m³.
    pub fn cavity(&self, index: usize, states: &[f64]) -> f64 {
        match self.circuit.nodes[index].kind {
            NodeKind::Volume { volume, .. } => {
                self.cavity_in(index, self.volume(index, volume), states)
            }
            NodeKind::Junction { state } => {
                (self.circuit.fluid.floor() - states[state]).max(0.0) * JUNCTION_COMPLIANCE
            }
            NodeKind::Tank | NodeKind::Source(_) => 0.0,
        }
    }

    fn cavity_in(&self, index: usize, volume: f64, states: &[f64]) -> f64 {
        let (node, floor) = (&self.circuit.nodes[index], self.circuit.fluid.floor());
        let compliance = volume * node.medium.compliance(floor) + node.swelling();
        node.kind.state().map_or(0.0, |state| (floor - states[state]).max(0.0) * compliance)
    }

    /// After `evaluate`: the energy in the oil, the accumulators and the lines, J.
    pub fn stored_energy(&self, time: f64, states: &[f64]) -> f64 {
        let mut energy = 0.0;
        for (index, node) in self.circuit.nodes.iter().enumerate() {
            let (pressure, enthalpy) = (self.pressures[index], self.enthalpies[index]);
            if let NodeKind::Volume { volume, .. } = node.kind {
                energy += self.volume(index, volume) * (enthalpy - pressure);
            }
            if node.hose.volume > 0.0 {
                energy += node.swelling() * node.medium.wall_energy(pressure);
            }
            energy -= self.cavity(index, states) * enthalpy;
        }
        for (line, own) in self.circuit.lines.iter().zip(&self.lines) {
            energy +=
                own.stored_energy(line, time, line.ends.map(|node| self.pressures[node]), states);
        }
        energy
            + self
                .circuit
                .devices
                .iter()
                .map(|device| {
                    device.law.stored_energy(&self.pressures, &states[device.states.clone()])
                })
                .sum::<f64>()
    }
}
