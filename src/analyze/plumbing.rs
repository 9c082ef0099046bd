//! What one pressure drives: the chambers on its node, and the mechanisms in series behind them.

use crate::hydraulics::TANK;
use crate::machine::{Instant, Machine};

/// A node that only joins chambers, and the mechanisms whose balance fixes its pressure.
#[derive(Clone, Debug)]
pub struct Stage {
    pub node: usize,
    pub mechanisms: Vec<usize>,
}

/// A pressure that is sought or given, and all that it acts on.
#[derive(Clone, Debug)]
pub struct Feed {
    pub cylinder: usize,
    pub mechanism: usize,
    /// `None` for a cylinder on no node.
    pub node: Option<usize>,
    /// The mechanism's cylinders that it acts on, each with its thrust for one pascal.
    pub thrusts: Vec<(usize, f64)>,
    /// Each needs only the pressures of those before it, and the feed's own.
    pub stages: Vec<Stage>,
    /// The nodes that join it to other mechanisms, but whose pressure no balance fixes.
    pub unfixed: Vec<usize>,
}

pub struct Plumbing<'a> {
    machine: &'a Machine,
    /// For each node that only joins chambers of several mechanisms, those; otherwise none.
    joined: Vec<Vec<usize>>,
}

impl<'a> Plumbing<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let circuit = &machine.circuit;
        let mut joined = vec![Vec::new(); circuit.nodes.len()];
        for (index, mechanism) in machine.linkage.mechanisms.iter().enumerate() {
            for node in mechanism.struts.iter().flat_map(|&strut| machine.cylinders[strut].nodes) {
                if circuit.nodes[node].kind.state().is_some() && !joined[node].contains(&index) {
                    joined[node].push(index);
                }
            }
        }
        // Leakage past a piston is too slow to let a pressure go.
        let valves = circuit.devices.iter().filter(|device| !device.law.is_internal());
        let ports = valves.flat_map(|device| &device.ports).map(|port| port.1);
        let line_ends = circuit.lines.iter().flat_map(|line| line.ends);
        ports.chain(line_ends).for_each(|node| joined[node].clear());
        joined.iter_mut().filter(|mechanisms| mechanisms.len() < 2).for_each(Vec::clear);
        Self { machine, joined }
    }

    /// The pressure in one of a cylinder's chambers: 0 the cap, 1 the annulus.
    pub fn feed(&self, cylinder: usize, chamber: usize) -> Feed {
        let (linkage, cylinders) = (&self.machine.linkage, &self.machine.cylinders);
        let mechanism = linkage.owner_of_strut(cylinder).unwrap_or(0);
        let node = Some(cylinders[cylinder].nodes[chamber]).filter(|&node| node != TANK);
        let (thrusts, (stages, unfixed)) = match node {
            Some(node) => {
                let struts = linkage.mechanisms[mechanism].struts.iter();
                let piped = struts.filter(|&&strut| cylinders[strut].nodes.contains(&node));
                let thrusts = piped.map(|&strut| (strut, cylinders[strut].area_on(node)));
                (thrusts.collect(), self.stages(mechanism, node))
            }
            None => {
                let area = cylinders[cylinder].areas[chamber] * [1.0, -1.0][chamber];
                (vec![(cylinder, area)], Default::default())
            }
        };
        Feed { cylinder, mechanism, node, thrusts, stages, unfixed }
    }

    /// The pressure at a cylinder's driving node, or at its cap if it is on no node.
    pub fn driving(&self, cylinder: usize) -> Feed {
        let own = &self.machine.cylinders[cylinder];
        self.feed(
            cylinder,
            usize::from(own.driving_node().is_some_and(|node| node != own.nodes[0])),
        )
    }

    fn joining_nodes(&self, mechanism: usize, fed: usize) -> impl Iterator<Item = usize> {
        let struts = self.machine.linkage.mechanisms[mechanism].struts.iter();
        let nodes = struts.flat_map(|&strut| self.machine.cylinders[strut].nodes);
        nodes.filter(move |&node| node != fed && !self.joined[node].is_empty())
    }

    /// A mechanism fixes a node's pressure if that is the only one which it still has open. The
    /// furthest nodes are tried first.
    fn stages(&self, own: usize, fed: usize) -> (Vec<Stage>, Vec<usize>) {
        let (mut reached, mut open, mut next) = (vec![own], Vec::new(), 0);
        while let Some(&mechanism) = reached.get(next) {
            for node in self.joining_nodes(mechanism, fed) {
                if !open.contains(&node) {
                    open.push(node);
                    let others = self.joined[node].iter().filter(|other| !reached.contains(other));
                    reached.extend(others.copied().collect::<Vec<_>>());
                }
            }
            next += 1;
        }
        let mut stages = Vec::new();
        loop {
            let stage_of = |&node: &usize| {
                let fixes = |&mechanism: &usize| {
                    let mut nodes = self.joining_nodes(mechanism, fed);
                    mechanism != own && nodes.all(|other| other == node || !open.contains(&other))
                };
                let mechanisms: Vec<_> = self.joined[node].iter().copied().filter(fixes).collect();
                (!mechanisms.is_empty()).then_some(Stage { node, mechanisms })
            };
            let Some(stage) = open.iter().rev().find_map(stage_of) else { break };
            open.retain(|&node| node != stage.node);
            stages.push(stage);
        }
        // Behind a node that stays at 0, nothing is felt.
        let mut felt: Vec<usize> = self.joining_nodes(own, fed).collect();
        stages.reverse();
        stages.retain(|stage| {
            let is_felt = felt.contains(&stage.node);
            let behind = stage.mechanisms.iter().filter(|_| is_felt);
            felt.extend(behind.flat_map(|&mechanism| self.joining_nodes(mechanism, fed)));
            is_felt
        });
        stages.reverse();
        open.retain(|node| felt.contains(node));
        (stages, open)
    }
}

impl Feed {
    /// The generalised force for one pascal, on its own mechanism alone.
    pub fn own_leverage(&self, now: &Instant) -> f64 {
        self.thrusts.iter().map(|&(strut, area)| area * now.motion.struts[strut].length.first).sum()
    }

    /// Each mechanism's step for a unit step of its own, from the oil that the stages pass on.
    pub fn steps(&self, now: &Instant) -> Vec<(usize, f64)> {
        let mut steps = vec![(self.mechanism, 1.0)];
        for stage in self.stages.iter().rev() {
            let each = -taken(now, &steps, stage.node) / stage.mechanisms.len() as f64;
            for &mechanism in &stage.mechanisms {
                let step = each / now.leverage(mechanism, stage.node);
                steps.push((mechanism, if step.is_finite() { step } else { 0.0 }));
            }
        }
        steps
    }

    /// The generalised force for one pascal, with the stages following. `None` if they would hand
    /// back all the oil that the feed gives, as two like cylinders in parallel do: then their
    /// balance fixes nothing.
    pub fn leverage_in_series(&self, now: &Instant) -> Option<f64> {
        let node = self.node.filter(|_| !self.stages.is_empty())?;
        let (leverage, own) = (taken(now, &self.steps(now), node), self.own_leverage(now));
        (leverage.abs() > 1e-9 * own.abs()).then_some(leverage)
    }

    pub fn leverage(&self, now: &Instant) -> f64 {
        self.leverage_in_series(now).unwrap_or_else(|| self.own_leverage(now))
    }

    /// Whether its own pressure also acts on a mechanism of the stages.
    pub fn acts_on_stages(&self, machine: &Machine) -> bool {
        let mechanisms = self.stages.iter().flat_map(|stage| &stage.mechanisms);
        let mut struts = mechanisms.flat_map(|&index| &machine.linkage.mechanisms[index].struts);
        struts.any(|&strut| machine.cylinders[strut].nodes.map(Some).contains(&self.node))
    }

    /// The other nodes with a chamber on its mechanism that are taken to be at 0.
    pub fn idle_nodes(&self, machine: &Machine) -> Vec<usize> {
        let struts = &machine.linkage.mechanisms[self.mechanism].struts;
        let mut nodes: Vec<usize> =
            struts.iter().flat_map(|&strut| machine.cylinders[strut].nodes).collect();
        nodes.retain(|&node| {
            node != TANK
                && Some(node) != self.node
                && self.stages.iter().all(|stage| stage.node != node)
        });
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }
}

/// The volume that these steps take from a node.
fn taken(now: &Instant, steps: &[(usize, f64)], node: usize) -> f64 {
    steps.iter().map(|&(mechanism, step)| now.leverage(mechanism, node) * step).sum()
}
