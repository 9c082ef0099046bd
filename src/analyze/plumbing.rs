//! What one pressure drives: the chambers on its node, and the freedoms in series behind them.

use crate::hydraulics::TANK;
use crate::machine::{Instant, Machine, Step};

/// A node that only joins chambers, and the freedoms whose balance fixes its pressure.
#[derive(Clone, Debug)]
pub struct Stage {
    pub node: usize,
    pub freedoms: Vec<usize>,
}

/// A pressure that is sought or given, and all that it acts on.
#[derive(Clone, Debug)]
pub struct Feed {
    pub cylinder: usize,
    pub mechanism: usize,
    /// The one whose step it drives.
    pub freedom: usize,
    /// `None` for a cylinder on no node.
    pub node: Option<usize>,
    /// That step's cylinders that it acts on, each with its thrust for one pascal.
    pub thrusts: Vec<(usize, f64)>,
    /// Each needs only the pressures of those before it, and the feed's own.
    pub stages: Vec<Stage>,
    /// The nodes that join it to other freedoms, but whose pressure no balance fixes.
    pub unfixed: Vec<usize>,
}

pub struct Plumbing<'a> {
    machine: &'a Machine,
    steps: &'a [Step],
    steps_of_cylinders: &'a [usize],
    /// For each node that only joins chambers of several freedoms, those; otherwise none.
    joined: Vec<Vec<usize>>,
}

impl<'a> Plumbing<'a> {
    /// After `choose_steps`.
    pub fn new(now: &'a Instant) -> Self {
        let (machine, circuit, steps) = (now.machine, &now.machine.circuit, &now.statics.steps);
        let mut joined = vec![Vec::new(); circuit.nodes.len()];
        for (index, step) in steps.iter().enumerate() {
            for node in step.struts.iter().flat_map(|&strut| machine.cylinders[strut].nodes) {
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
        joined.iter_mut().filter(|freedoms| freedoms.len() < 2).for_each(Vec::clear);
        Self { machine, steps, steps_of_cylinders: &now.statics.steps_of_cylinders, joined }
    }

    /// The pressure in one of a cylinder's chambers: 0 the cap, 1 the annulus.
    pub fn feed(&self, cylinder: usize, chamber: usize) -> Feed {
        let (cylinders, freedom) = (&self.machine.cylinders, self.steps_of_cylinders[cylinder]);
        let node = Some(cylinders[cylinder].nodes[chamber]).filter(|&node| node != TANK);
        let (thrusts, (stages, unfixed)) = match node {
            Some(node) => {
                let struts = self.steps[freedom].struts.iter();
                let piped = struts.filter(|&&strut| cylinders[strut].nodes.contains(&node));
                let thrusts = piped.map(|&strut| (strut, cylinders[strut].area_on(node)));
                (thrusts.collect(), self.stages(freedom, node))
            }
            None => {
                let area = cylinders[cylinder].areas[chamber] * [1.0, -1.0][chamber];
                (vec![(cylinder, area)], Default::default())
            }
        };
        Feed {
            cylinder,
            mechanism: self.steps[freedom].mechanism,
            freedom,
            node,
            thrusts,
            stages,
            unfixed,
        }
    }

    /// The pressure at a cylinder's driving node, or at its cap if it is on no node.
    pub fn driving(&self, cylinder: usize) -> Feed {
        let own = &self.machine.cylinders[cylinder];
        self.feed(
            cylinder,
            usize::from(own.driving_node().is_some_and(|node| node != own.nodes[0])),
        )
    }

    fn joining_nodes(&self, freedom: usize, fed: usize) -> impl Iterator<Item = usize> {
        let struts = self.steps[freedom].struts.iter();
        let nodes = struts.flat_map(|&strut| self.machine.cylinders[strut].nodes);
        nodes.filter(move |&node| node != fed && !self.joined[node].is_empty())
    }

    /// A freedom fixes a node's pressure if that is the only one which it still has open. The
    /// furthest nodes are tried first.
    fn stages(&self, own: usize, fed: usize) -> (Vec<Stage>, Vec<usize>) {
        let (mut reached, mut open, mut next) = (vec![own], Vec::new(), 0);
        while let Some(&freedom) = reached.get(next) {
            for node in self.joining_nodes(freedom, fed) {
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
                let fixes = |&freedom: &usize| {
                    let mut nodes = self.joining_nodes(freedom, fed);
                    freedom != own && nodes.all(|other| other == node || !open.contains(&other))
                };
                let freedoms: Vec<_> = self.joined[node].iter().copied().filter(fixes).collect();
                (!freedoms.is_empty()).then_some(Stage { node, freedoms })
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
            let behind = stage.freedoms.iter().filter(|_| is_felt);
            felt.extend(behind.flat_map(|&freedom| self.joining_nodes(freedom, fed)));
            is_felt
        });
        stages.reverse();
        open.retain(|node| felt.contains(node));
        (stages, open)
    }
}

impl Feed {
    /// The generalised force for one pascal, on its own freedom alone.
    pub fn own_leverage(&self, now: &Instant) -> f64 {
        self.thrusts.iter().map(|&(strut, area)| area * now.step_ratio(self.freedom, strut)).sum()
    }

    /// Each freedom's step for a unit step of its own, from the oil that the stages pass on.
    pub fn steps(&self, now: &Instant) -> Vec<(usize, f64)> {
        let mut steps = vec![(self.freedom, 1.0)];
        for stage in self.stages.iter().rev() {
            let each = -taken(now, &steps, stage.node) / stage.freedoms.len() as f64;
            for &freedom in &stage.freedoms {
                let step = each / now.step_leverage(freedom, stage.node);
                steps.push((freedom, if step.is_finite() { step } else { 0.0 }));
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

    /// Whether its own pressure also acts on a freedom of the stages.
    pub fn acts_on_stages(&self, now: &Instant) -> bool {
        let freedoms = self.stages.iter().flat_map(|stage| &stage.freedoms);
        let mut struts = freedoms.flat_map(|&index| &now.statics.steps[index].struts);
        struts.any(|&strut| now.machine.cylinders[strut].nodes.map(Some).contains(&self.node))
    }

    /// The other nodes with a chamber on its freedom that are taken to be at 0.
    pub fn idle_nodes(&self, now: &Instant) -> Vec<usize> {
        let struts = &now.statics.steps[self.freedom].struts;
        let mut nodes: Vec<usize> =
            struts.iter().flat_map(|&strut| now.machine.cylinders[strut].nodes).collect();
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
    steps.iter().map(|&(freedom, step)| now.step_leverage(freedom, node) * step).sum()
}
