//! The circuit in steady flow, from which a run starts.

use super::settle::Settler;
use super::{Flows, Line, NodeKind};

/// Lets a shut-in node down to where a valve opens, m³/s for each Pa.
const FAINT_LEAK: f64 = 1e-18;
/// Where the search fails at a valve's corner, these lead it there from one side.
const FADING_LEAKS: [f64; 5] = [1e-10, 1e-11, 1e-12, 1e-14, 0.0];

impl<'a> Flows<'a> {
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
        self.pass_devices(inputs, None, states);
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
        let first = self.pressures.clone();
        self.settle_from_here(nodes, &[FAINT_LEAK, 0.0], &mut tally).or_else(|node| {
            self.pressures = first;
            self.settle_from_here(nodes, &FADING_LEAKS, &mut tally).map_err(|_| node)
        })?;
        self.settle_snapped(nodes, &mut tally);
        Ok(())
    }

    /// A valve that snaps over at the pressures found may leave the circuit steady on its other
    /// side. If it would snap back from there, nothing is steady and those pressures stay.
    fn settle_snapped(&mut self, nodes: &[usize], tally: &mut impl FnMut(&mut Flows)) {
        let (before, sides) = (self.pressures.clone(), self.above.clone());
        tally(self);
        let inflows = self.ledger.inflow.clone();
        self.take_sides();
        tally(self);
        let is_upset = |&node: &usize| self.ledger.inflow[node] != inflows[node];
        let upset: Vec<usize> = nodes.iter().copied().filter(is_upset).collect();
        if !upset.is_empty() {
            // Its own nodes go first, so that they drag no other along through a check valve.
            let snapped = self.above.clone();
            let is_settled = [&upset[..], nodes]
                .iter()
                .all(|own| self.settle_from_here(own, &[0.0], tally).is_ok());
            self.take_sides();
            if !is_settled || self.above != snapped {
                self.pressures = before;
            }
        }
        self.above = sides;
    }

    /// With each of these leaks to the tank in turn.
    fn settle_from_here(
        &mut self,
        nodes: &[usize],
        leaks: &[f64],
        tally: &mut impl FnMut(&mut Flows),
    ) -> Result<(), usize> {
        let (mut settler, mut found) = (Settler::default(), vec![0.0; nodes.len()]);
        found.iter_mut().zip(nodes).for_each(|(found, &node)| *found = self.pressures[node]);
        let settled = leaks.iter().try_for_each(|leak| {
            settler.solve(&mut found, |tried, inflows| {
                nodes.iter().zip(tried).for_each(|(&node, &p)| self.pressures[node] = p);
                tally(self);
                for (inflow, &node) in inflows.iter_mut().zip(nodes) {
                    *inflow = self.ledger.inflow[node] - leak * self.pressures[node];
                }
            })
        });
        nodes.iter().zip(found).for_each(|(&node, p)| self.pressures[node] = p);
        settled.map_err(|worst| nodes[worst])
    }

    /// A workspace with these pressures, chambers and shafts, in which to try others before a run.
    pub fn for_trial(&self) -> Flows<'a> {
        let mut trial = Flows::new(self.circuit);
        trial.pressures.clone_from(&self.pressures);
        trial.chambers.clone_from(&self.chambers);
        trial.ledger.shaft_speeds.clone_from(&self.ledger.shaft_speeds);
        trial
    }
}
