//! What reads what within one evaluation, known from how the machine is connected.

use super::layout::Layout;
use crate::hydraulics::NodeKind;
use crate::machine::{Gauge, Instant, Source};

/// Something that an evaluation works out, or starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    State(usize),
    Rate(usize),
    Input(usize),
    /// A node's.
    Pressure(usize),
    /// A device's.
    Flows(usize),
    /// A mechanism's, with its speed.
    Pose(usize),
    /// What reaches a line's two ends.
    Arrivals(usize),
}

/// One of the flows into a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Device(usize),
    /// And which end of it.
    Line(usize, usize),
    Cylinder(usize),
}

pub struct Wiring {
    /// Where each kind of item begins in `reads`.
    offsets: [usize; 7],
    reads: Vec<Vec<Item>>,
    /// For each node, with the item that each term is worked out from.
    pub terms: Vec<Vec<(Term, Item)>>,
    /// The search that last met each item.
    seen: Vec<usize>,
    searches: usize,
}

impl Wiring {
    pub fn new(now: &Instant, layout: &Layout) -> Self {
        let (machine, circuit) = (now.machine, &now.machine.circuit);
        let (states, nodes) = (layout.acting(), circuit.nodes.len());
        let (devices, mechanisms) = (circuit.devices.len(), machine.travels.len());
        let counts = [states, states, machine.inputs.len(), nodes, devices, mechanisms];
        let offsets = std::array::from_fn(|kind| counts[..kind].iter().sum());
        let total = offsets[6] + circuit.lines.len();
        let mut wiring = Self {
            offsets,
            reads: vec![Vec::new(); total],
            terms: vec![Vec::new(); nodes],
            seen: vec![0; total],
            searches: 0,
        };
        wiring.add_mechanics(now);
        wiring.add_devices(now, layout);
        wiring.add_nodes(now, layout);
        wiring.add_feedback(now, layout);
        wiring
    }

    fn index(&self, item: Item) -> usize {
        match item {
            Item::State(own) => own,
            Item::Rate(own) => self.offsets[1] + own,
            Item::Input(own) => self.offsets[2] + own,
            Item::Pressure(own) => self.offsets[3] + own,
            Item::Flows(own) => self.offsets[4] + own,
            Item::Pose(own) => self.offsets[5] + own,
            Item::Arrivals(own) => self.offsets[6] + own,
        }
    }

    fn add(&mut self, reader: Item, read: impl IntoIterator<Item = Item>) {
        let index = self.index(reader);
        self.reads[index].extend(read);
    }

    fn add_mechanics(&mut self, now: &Instant) {
        let (machine, linkage) = (now.machine, &now.machine.linkage);
        let force_on = |index: usize| Item::Rate(Layout::speed(index));
        for (index, mechanism) in linkage.mechanisms.iter().enumerate() {
            let pose = Item::Pose(index);
            for &freedom in &mechanism.freedoms {
                let own = [Layout::position(freedom), Layout::speed(freedom)];
                self.add(pose, own.map(Item::State));
                own.into_iter().for_each(|state| self.add(Item::Rate(state), [pose]));
                // What acts on a mechanism acts on all its freedoms.
                self.add(force_on(freedom), [force_on(index)]);
            }
            for &strut in &mechanism.struts {
                let nodes = machine.cylinders[strut].nodes;
                self.add(force_on(index), nodes.map(Item::Pressure));
                nodes.iter().for_each(|&node| self.terms[node].push((Term::Cylinder(strut), pose)));
            }
        }
        let mut push = |on: Option<usize>, read: &[Item]| {
            on.into_iter().for_each(|index| self.add(force_on(index), read.iter().copied()))
        };
        for spring in &machine.springs {
            if let [Some(from), Some(to)] = spring.ends.map(|end| linkage.owner_of_point(end)) {
                push(Some(from), &[Item::Pose(to)]);
                push(Some(to), &[Item::Pose(from)]);
            }
        }
        for hinge in &machine.hinges {
            if let [Some(from), Some(to)] = hinge.bodies.map(|body| linkage.owner_of_body(body)) {
                push(Some(from), &[Item::Pose(to)]);
                push(Some(to), &[Item::Pose(from)]);
            }
        }
        for force in &machine.forces {
            push(linkage.owner_of_point(force.at), &[force.x, force.y].map(Item::Input));
        }
        for torque in &machine.torques {
            push(linkage.owner_of_body(torque.body), &[Item::Input(torque.value)]);
        }
        for drive in &machine.drives {
            push(Some(drive.mechanism), &[Item::Input(drive.input)]);
        }
    }

    fn add_devices(&mut self, now: &Instant, layout: &Layout) {
        let (circuit, own_state) = (&now.machine.circuit, |own: usize| layout.circuit.start + own);
        for (index, device) in circuit.devices.iter().enumerate() {
            let (flows, inputs) = (Item::Flows(index), device.law.inputs());
            self.add(flows, device.ports.iter().map(|port| Item::Pressure(port.1)));
            self.add(flows, device.states.clone().map(own_state).map(Item::State));
            let prompt = inputs.iter().filter(|input| input.1 == 0.0);
            self.add(flows, prompt.map(|input| Item::Input(input.0)));
            let inlets = device.law.inlets().into_iter();
            let cavities = inlets.filter_map(|node| circuit.nodes[node].kind.state());
            self.add(flows, cavities.map(own_state).map(Item::State));
            for rate in device.states.clone().map(own_state).map(Item::Rate) {
                self.add(rate, inputs.iter().map(|input| Item::Input(input.0)).chain([flows]));
            }
            device
                .ports
                .iter()
                .for_each(|port| self.terms[port.1].push((Term::Device(index), flows)));
        }
        for (index, line) in circuit.lines.iter().enumerate() {
            let (arrivals, states) = (Item::Arrivals(index), line.states.clone().map(own_state));
            self.add(arrivals, states.clone().take(2).map(Item::State));
            (0..2).for_each(|end| {
                self.terms[line.ends[end]].push((Term::Line(index, end), arrivals))
            });
            for rate in states.clone().map(Item::Rate) {
                self.add(
                    rate,
                    states.clone().map(Item::State).chain(line.ends.map(Item::Pressure)),
                );
            }
        }
    }

    fn add_nodes(&mut self, now: &Instant, layout: &Layout) {
        for (index, node) in now.machine.circuit.nodes.iter().enumerate() {
            self.terms[index].dedup();
            let flows: Vec<Item> = self.terms[index].iter().map(|term| term.1).collect();
            let pressure = Item::Pressure(index);
            match node.kind {
                NodeKind::Tank => {}
                NodeKind::Source(input) => self.add(pressure, [Item::Input(input)]),
                NodeKind::Volume { state, .. } => {
                    let state = layout.circuit.start + state;
                    self.add(pressure, [Item::State(state)]);
                    self.add(Item::Rate(state), flows.into_iter().chain([pressure]));
                }
                NodeKind::Junction { state } => {
                    self.add(pressure, flows);
                    self.add(Item::Rate(layout.circuit.start + state), [pressure]);
                }
            }
        }
    }

    fn add_feedback(&mut self, now: &Instant, layout: &Layout) {
        let machine = now.machine;
        let item_of = |gauge: Gauge| match gauge {
            Gauge::Pressure(node) => Some(Item::Pressure(node)),
            _ => gauge.mechanism(machine).map(Item::Pose),
        };
        for (index, input) in machine.inputs.iter().enumerate() {
            match input.source {
                Source::Time(_) => {}
                Source::Table(gauge, _) => self.add(Item::Input(index), item_of(gauge)),
                Source::Controller(own, _) => {
                    let (controller, integral) =
                        (&machine.controllers[own], layout.integrals.start + own);
                    let read = [Item::Input(controller.target), Item::State(integral)];
                    self.add(
                        Item::Input(index),
                        read.into_iter().chain(item_of(controller.measure)),
                    );
                    self.add(Item::Rate(integral), [Item::Input(index)]);
                }
            }
        }
    }

    /// While a channel slides along a step, its tables take whatever values hold it there.
    pub fn allow_for_holds(&mut self, now: &Instant, layout: &Layout) {
        let machine = now.machine;
        for (index, input) in machine.inputs.iter().enumerate() {
            let Source::Table(gauge, curve) = &input.source else { continue };
            let held = match *gauge {
                Gauge::Pressure(node) => {
                    machine.circuit.nodes[node].kind.state().map(|own| layout.circuit.start + own)
                }
                _ => gauge.mechanism(machine).map(Layout::speed),
            };
            let has_step = curve.rows.windows(2).any(|pair| pair[0].0 == pair[1].0);
            self.add(Item::Input(index), held.filter(|_| has_step).map(Item::Rate));
        }
    }

    /// These items and all that they are worked out from.
    pub fn closure(&mut self, items: &[Item]) -> Vec<Item> {
        self.searches += 1;
        let (mut found, mut waiting) = (Vec::new(), items.to_vec());
        while let Some(item) = waiting.pop() {
            let index = self.index(item);
            if std::mem::replace(&mut self.seen[index], self.searches) != self.searches {
                found.push(item);
                waiting.extend(&self.reads[index]);
            }
        }
        found
    }

    /// The states among those.
    pub fn states_behind(&mut self, items: &[Item]) -> Vec<usize> {
        let state = |item| if let Item::State(state) = item { Some(state) } else { None };
        self.closure(items).into_iter().filter_map(state).collect()
    }
}
