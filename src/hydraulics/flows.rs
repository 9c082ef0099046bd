//! The circuit at one instant: pressures in, flows and pressure rates out.

use super::circuit::Ledger;
use super::line::Wave;
use super::settle::Settler;
use super::{Circuit, Limit, Line, NodeKind, Ports};

/// A junction's state is its cavity divided by this, m³/Pa: the compliance of a spoonful of oil.
const JUNCTION_COMPLIANCE: f64 = 1e-14;
/// A cavity counts as closed once the state is this far above the vapour pressure, Pa.
const REFILLED: f64 = 1.0;
/// Lets a shut-in node down to where a valve opens, m³/s for each Pa.
const FAINT_LEAK: f64 = 1e-18;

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
    pub waves: Vec<Wave>,
    /// For each node, the share of a pump's swept volume that it can fill.
    pub fillings: Vec<f64>,
    /// The nodes that a pump could empty, each with its own oil, m³.
    inlets: Vec<(usize, f64)>,
    enthalpies: Vec<f64>,
    junctions: Vec<usize>,
    settler: Settler,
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
            waves: Vec::new(),
            fillings: vec![1.0; nodes],
            inlets: Vec::new(),
            enthalpies: vec![0.0; nodes],
            junctions: Vec::new(),
            settler: Settler::default(),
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

    /// After `read_pressures`, with `chambers` set: every flow, and the rate of every state.
    #[inline]
    pub fn evaluate(&mut self, time: f64, inputs: &[f64], states: &[f64], rates: &mut [f64]) {
        self.fill_pumps(states);
        if !self.junctions.is_empty() {
            self.settle_junctions(time, inputs, states, rates);
        }
        self.pass_flows(time, inputs, Some(states), rates);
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
    #[inline]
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

    #[inline]
    fn pass_flows(&mut self, time: f64, inputs: &[f64], states: Option<&[f64]>, rates: &mut [f64]) {
        let ledger = &mut self.ledger;
        (ledger.supplied, ledger.dissipated) = (0.0, 0.0);
        for (index, node) in self.circuit.nodes.iter().enumerate() {
            self.enthalpies[index] = node.medium.enthalpy(self.pressures[index]);
            (ledger.inflow[index], ledger.stored[index]) = (0.0, [0.0; 2]);
        }
        for (device, &above) in self.circuit.devices.iter().zip(&self.above) {
            device.law.evaluate(&mut Ports {
                pressures: &self.pressures,
                enthalpies: &self.enthalpies,
                fillings: &self.fillings,
                inputs,
                states: states.map(|states| &states[device.states.clone()]),
                rates: &mut rates[device.states.clone()],
                outputs: &mut self.outputs[device.first_output..],
                above,
                ledger,
            });
        }
        for (line, wave) in self.circuit.lines.iter().zip(&self.waves) {
            let flows = wave.end_inflows(time, line.ends.map(|node| self.pressures[node]));
            for (node, flow) in line.ends.into_iter().zip(flows) {
                ledger.inflow[node] -= flow;
                // The line is acoustic: it takes p q where the node gives up h q.
                ledger.dissipated += flow * (self.enthalpies[node] - self.pressures[node]);
            }
        }
    }

    fn settle_junctions(&mut self, time: f64, inputs: &[f64], states: &[f64], rates: &mut [f64]) {
        let (mut settler, floor) = (std::mem::take(&mut self.settler), self.circuit.fluid.floor());
        settler.nodes.clear();
        for &node in &self.junctions {
            match self.cavitating[node] {
                true => self.pressures[node] = floor,
                false => settler.nodes.push(node),
            }
        }
        // A line's end always takes more flow at more pressure, so a solution exists.
        let _ = settler.solve(self, |flows| flows.pass_flows(time, inputs, Some(states), rates));
        self.settler = settler;
    }

    /// Takes each source's pressure from its input.
    pub fn read_sources(&mut self, inputs: &[f64]) {
        for (node, pressure) in self.circuit.nodes.iter().zip(&mut self.pressures) {
            if let NodeKind::Source(input) = node.kind {
                *pressure = inputs[input].max(self.circuit.fluid.floor());
            }
        }
    }

    /// A line's steady flow at the present pressures.
    pub fn steady_flow(&self, line: &Line) -> f64 {
        let [from, to] = line.ends.map(|node| self.pressures[node]);
        line.steady_flow(&self.circuit.fluid, from - to)
    }

    /// Leaves in the ledger what each node gains beyond its chambers' growth, with every valve at
    /// its equilibrium and every line in steady flow. `states` is scratch space.
    pub fn tally_steady(&mut self, inputs: &[f64], states: &mut [f64]) {
        self.pass_flows(0.0, inputs, None, states);
        for line in &self.circuit.lines {
            let flow = self.steady_flow(line);
            self.ledger.inflow[line.ends[0]] -= flow;
            self.ledger.inflow[line.ends[1]] += flow;
        }
        for (inflow, chambers) in self.ledger.inflow.iter_mut().zip(&self.chambers) {
            *inflow -= chambers[1];
        }
    }

    /// Gives these nodes the pressures at which `tally`, which ends in `tally_steady`, leaves them
    /// nothing. Where shut valves leave a choice, it is the pressure nearest to zero. The error is a
    /// node for which there is none.
    pub fn settle(
        &mut self,
        nodes: &[usize],
        mut tally: impl FnMut(&mut Flows),
    ) -> Result<(), usize> {
        if nodes.is_empty() {
            return Ok(());
        }
        let mut settler = Settler::default();
        settler.nodes.extend(nodes);
        settler.solve(self, |flows| {
            tally(flows);
            for &node in nodes {
                flows.ledger.inflow[node] -= FAINT_LEAK * flows.pressures[node];
            }
        })?;
        settler.solve(self, tally)
    }

    /// A workspace with these pressures and chambers, in which to try others before a run.
    pub fn for_trial(&self) -> Flows<'a> {
        let (pressures, chambers) = (self.pressures.clone(), self.chambers.clone());
        Flows { pressures, chambers, ..Flows::new(self.circuit) }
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
        for limit in circuit.devices.iter().flat_map(|device| device.law.limits()) {
            let Limit::Sucks { ends, .. } = limit else { continue };
            self.inlets.extend(ends.into_iter().filter_map(
                |node| match circuit.nodes[node].kind {
                    NodeKind::Volume { volume, .. } => Some((node, volume)),
                    NodeKind::Junction { .. } => {
                        Some((node, NEAR_THE_END * circuit.line_volume_at(node)))
                    }
                    NodeKind::Tank | NodeKind::Source(_) => None,
                },
            ));
        }
    }

    /// Starts from the present pressures: fills the states and sets the lines flowing.
    pub fn start(&mut self, inputs: &[f64], states: &mut [f64]) {
        let circuit = self.circuit;
        self.take_sides();
        self.list_inlets();
        self.pass_flows(0.0, inputs, None, states);
        for (index, node) in circuit.nodes.iter().enumerate() {
            match node.kind {
                NodeKind::Volume { state, .. } => states[state] = self.pressures[index],
                NodeKind::Junction { state } => {
                    states[state] = circuit.fluid.floor();
                    self.junctions.push(index);
                }
                NodeKind::Tank | NodeKind::Source(_) => {}
            }
        }
        let start = |line: &Line| {
            Wave::new(line, &circuit.fluid, line.ends.map(|node| self.pressures[node]))
        };
        self.waves = circuit.lines.iter().map(start).collect();
    }

    pub fn has_junctions(&self) -> bool {
        !self.junctions.is_empty()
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
        for (line, wave) in self.circuit.lines.iter().zip(&self.waves) {
            energy += wave.stored_energy(time, line.ends.map(|node| self.pressures[node]));
        }
        energy
            + self
                .circuit
                .devices
                .iter()
                .map(|device| device.law.stored_energy(&self.pressures))
                .sum::<f64>()
    }
}
