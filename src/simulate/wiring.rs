//! What reads what within one evaluation, known from how the machine is connected.

use super::layout::Layout;
use crate::hydraulics::NodeKind;
use crate::machine::{DriveKind, Gauge, Instant, Machine, Origin, Role, Source};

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
    /// Its positions alone.
    Place(usize),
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
    offsets: [usize; 8],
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
        let counts = [states, states, machine.inputs.len(), nodes, devices, mechanisms, mechanisms];
        let offsets = std::array::from_fn(|kind| counts[..kind].iter().sum());
        let total = offsets[7] + circuit.lines.len();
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
            Item::Place(own) => self.offsets[6] + own,
            Item::Arrivals(own) => self.offsets[7] + own,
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
                self.add(Item::Place(index), [Item::State(own[0])]);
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
        for motor in &machine.motors {
            self.add(force_on(motor.mechanism), motor.shaft.nodes.map(Item::Pressure));
            self.add(Item::Flows(motor.device), [Item::Pose(motor.mechanism)]);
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
        for contact in &machine.contacts {
            push(linkage.owner_of_point(contact.at), &[Item::Input(contact.advance)]);
        }
        for drive in &machine.drives {
            if !matches!(drive.kind, DriveKind::Characteristic(_)) {
                self.add(Item::Pose(drive.mechanism), [Item::Input(drive.input)]);
            }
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
        for (index, input) in machine.inputs.iter().enumerate() {
            let read = match &input.source {
                Source::Time(_) | Source::Clock => Vec::new(),
                Source::Table(gauge, _) => item_of(machine, *gauge).into_iter().collect(),
                Source::Formula(own) => own.term.slots().into_iter().map(Item::Input).collect(),
                Source::Channel(tap) => items_of(machine, layout, tap.origin),
                Source::Lag(own) => {
                    let (state, target) =
                        (layout.lags.start + own, Item::Input(machine.lags[*own].target));
                    self.add(Item::Rate(state), [Item::State(state), target]);
                    // Whatever needs its rate feels its target at once.
                    let prompt = machine.plan.is_rated[index].then_some(target);
                    prompt.into_iter().chain([Item::State(state)]).collect()
                }
                Source::Controller(own, _) => {
                    let (controller, integral) =
                        (&machine.controllers[*own], layout.integrals.start + own);
                    self.add(Item::Rate(integral), [Item::Input(index)]);
                    let mut read = vec![Item::Input(controller.target), Item::State(integral)];
                    read.extend(item_of(machine, controller.measure));
                    if controller.derivative_time > 0.0 {
                        read.extend(speeds_behind(machine, controller.measure));
                    }
                    read
                }
            };
            self.add(Item::Input(index), read);
        }
    }

    /// Adds what makes no loop within one evaluation, but counts in the Jacobian. While a channel
    /// slides along a step, its tables take whatever values hold it there.
    pub fn allow_for_holds(&mut self, now: &Instant) {
        let machine = now.machine;
        let rate_of_speed = |own: usize| Item::Rate(Layout::speed(own));
        let mut added = Vec::new();
        for (index, input) in machine.inputs.iter().enumerate() {
            if machine.plan.is_rated[index] {
                added.push((index, speeds_behind(machine, Gauge::Input(index))));
            }
            let Source::Table(gauge, curve) = &input.source else { continue };
            if input.role == Role::Kink || !curve.rows.windows(2).any(|pair| pair[0].0 == pair[1].0)
            {
                continue;
            }
            let mut held: Vec<Item> =
                gauge.mechanism(machine).map(rate_of_speed).into_iter().collect();
            let read: Vec<Item> = item_of(machine, *gauge).into_iter().collect();
            held.extend(self.states_behind(&read).into_iter().map(Item::Rate));
            // A hold may also keep a rate's own rate at zero.
            if gauge.is_worked_out(machine) {
                held.extend(self.states_behind(&held).into_iter().map(Item::Rate));
            }
            added.push((index, held));
        }
        added.into_iter().for_each(|(input, read)| self.add(Item::Input(input), read));
    }

    /// A shortest way by which an item is worked out from itself, from the item to what reads it.
    pub fn loop_through(&self, item: Item) -> Option<Vec<Item>> {
        let mut reader_of: Vec<Option<Item>> = vec![None; self.reads.len()];
        let mut waiting = std::collections::VecDeque::from([item]);
        while let Some(reader) = waiting.pop_front() {
            for &read in &self.reads[self.index(reader)] {
                if read == item {
                    let back = |&own: &Item| reader_of[self.index(own)];
                    let mut way: Vec<Item> = std::iter::successors(Some(reader), back).collect();
                    way.reverse();
                    return Some(way);
                } else if reader_of[self.index(read)].is_none() {
                    reader_of[self.index(read)] = Some(reader);
                    waiting.push_back(read);
                }
            }
        }
        None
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

pub fn item_of(machine: &Machine, gauge: Gauge) -> Option<Item> {
    match gauge {
        Gauge::Pressure(node) => Some(Item::Pressure(node)),
        Gauge::Input(input) => Some(Item::Input(input)),
        _ => gauge.mechanism(machine).map(Item::Place),
    }
}

/// The poses that a gauge's rate is worked out from.
fn speeds_behind(machine: &Machine, gauge: Gauge) -> Vec<Item> {
    let inputs = if let Gauge::Input(input) = gauge { machine.rates_behind(input) } else { vec![] };
    let gauges = inputs.into_iter().filter_map(|input| machine.inputs[input].source.gauge());
    gauges.chain([gauge]).filter_map(|own| own.mechanism(machine)).map(Item::Pose).collect()
}

/// What a channel is worked out from.
fn items_of(machine: &Machine, layout: &Layout, origin: Origin) -> Vec<Item> {
    let circuit = &machine.circuit;
    let each = |owner: Option<usize>| {
        owner.map_or(0..machine.linkage.mechanisms.len(), |own| own..own + 1)
    };
    let state = |own: usize| Item::State(layout.circuit.start + own);
    match origin {
        Origin::Time | Origin::Audit => Vec::new(),
        Origin::Gauge(gauge) => item_of(machine, gauge).into_iter().collect(),
        Origin::Place(owner) => each(owner).map(Item::Place).collect(),
        Origin::Motion(owner) => each(owner).map(Item::Pose).collect(),
        Origin::Error(input) => vec![Item::Input(input)],
        Origin::Elastic(ends, advance) => {
            ends.into_iter().flatten().map(Item::Pose).chain(advance.map(Item::Input)).collect()
        }
        Origin::Thrust(cylinder) => machine.cylinders[cylinder].nodes.map(Item::Pressure).into(),
        Origin::Device(device) => vec![Item::Flows(device)],
        Origin::Line(index) => {
            let line = &circuit.lines[index];
            let ends = line.ends.into_iter().map(Item::Pressure).chain([Item::Arrivals(index)]);
            ends.chain(line.states.clone().map(state)).collect()
        }
        Origin::Cavity(node) => circuit.nodes[node]
            .kind
            .state()
            .map(state)
            .into_iter()
            .chain(each(None).map(Item::Place))
            .collect(),
        Origin::Balance(owner) => each(owner).map(|own| Item::Rate(Layout::speed(own))).collect(),
        Origin::Stores => {
            let pressures = (0..circuit.nodes.len()).map(Item::Pressure);
            each(None)
                .map(Item::Pose)
                .chain(pressures)
                .chain(layout.circuit.clone().map(Item::State))
                .collect()
        }
    }
}
