//! The right-hand side: from a time and a state to the state's rates.

use super::layout::Layout;
use crate::hydraulics::NodeKind;
use crate::machine::{
    Actuator, Drive, DriveKind, Gauge, Instant, Machine, Regime, Source, Trouble,
};
use crate::quantity::{Jet, root};

#[derive(Clone)]
pub struct Equations {
    layout: Layout,
    pub rates: Vec<f64>,
    pub has_circuit: bool,
    /// The nodes with no volume that a table or a controller reads.
    read_junctions: Vec<usize>,
    /// Their pressures at the last accepted step, so that no result depends on the order of the calls.
    kept_reads: Vec<f64>,
    /// How often the feedback must be taken: a source may follow one table and lead another.
    pub feedback_rounds: usize,
}

impl Equations {
    pub fn new(machine: &Machine, layout: &Layout) -> Self {
        let node_of = |gauge| if let Gauge::Pressure(node) = gauge { Some(node) } else { None };
        let mut read: Vec<usize> = machine.gauges().filter_map(node_of).collect();
        read.sort_unstable();
        read.dedup();
        let kind = |node: &usize| machine.circuit.nodes[*node].kind;
        let is_led = |node: &&usize| match kind(node) {
            NodeKind::Source(input) => !matches!(machine.inputs[input].source, Source::Time(_)),
            _ => false,
        };
        let feedback_rounds = 1 + read.iter().filter(is_led).count();
        read.retain(|node| matches!(kind(node), NodeKind::Junction { .. }));
        Self {
            layout: layout.clone(),
            rates: vec![0.0; layout.count()],
            has_circuit: machine.circuit.nodes.len() > 1,
            read_junctions: read,
            kept_reads: Vec::new(),
            feedback_rounds,
        }
    }

    /// With every table where its reading puts it.
    pub fn compute(&mut self, now: &mut Instant, time: f64, state: &[f64]) -> Result<(), Trouble> {
        self.take_state(now, time, state)?;
        if self.has_circuit {
            now.fill_chambers();
            match self.read_junctions.is_empty() {
                true => self.pass_flows(now, state),
                false => self.settle_read_junctions(now, state),
            }
        }
        now.apply_loads();
        now.take_thrusts();
        for index in 0..now.couplings.len() {
            match (now.freedoms[index].regime, now.machine.travels[index].prescribed) {
                _ if now.couplings[index].is_some() => now.accelerate_coupled(index)?,
                (Regime::Moving(sense), _) => now.accelerate(index, sense)?,
                (_, Some(drive)) => follow(now, &now.machine.drives[drive])?,
                (Regime::OnStop(stop), _) => now.hold(index, Some(stop))?,
                _ => now.hold(index, None)?,
            }
        }
        for (index, (own, travel)) in now.freedoms.iter().zip(&now.machine.travels).enumerate() {
            self.rates[Layout::position(index)] = own.travel.first;
            self.rates[Layout::speed(index)] =
                if travel.prescribed.is_some() { 0.0 } else { own.travel.second };
        }
        for (rate, command) in
            self.rates[self.layout.integrals.clone()].iter_mut().zip(&now.controls)
        {
            *rate = command.integral_rate;
        }
        self.rates[self.layout.supplied] = now.supplied + now.flows.ledger.supplied;
        self.rates[self.layout.dissipated] = now.dissipated + now.flows.ledger.dissipated;
        if self.rates.iter().sum::<f64>().is_finite() { Ok(()) } else { Err(Trouble::NotFinite) }
    }

    #[inline]
    fn pass_flows(&mut self, now: &mut Instant, state: &[f64]) {
        let own = self.layout.circuit.clone();
        now.flows.evaluate(now.time, &now.inputs, &state[own.clone()], &mut self.rates[own]);
    }

    /// After an accepted step: later searches for the junctions that are read start from here.
    #[inline]
    pub fn remember(&mut self, now: &Instant) {
        if !self.read_junctions.is_empty() {
            self.kept_reads.clear();
            self.kept_reads
                .extend(self.read_junctions.iter().map(|&node| now.flows.pressures[node]));
        }
    }

    /// A junction's pressure comes from the very flows that its readers set. Finds, for one after
    /// another, the pressure that brings itself about.
    fn settle_read_junctions(&mut self, now: &mut Instant, state: &[f64]) {
        if self.kept_reads.is_empty() {
            self.remember(now);
        }
        let (nodes, mut read) = (self.read_junctions.clone(), self.kept_reads.clone());
        let mut miss = |read: &[f64], index: usize| {
            nodes.iter().zip(read).for_each(|(&node, &p)| now.flows.pressures[node] = p);
            self.take_feedback(now, state);
            self.pass_flows(now, state);
            now.flows.pressures[nodes[index]] - read[index]
        };
        for _ in 0..100 {
            let mut settled = true;
            for index in 0..nodes.len() {
                let near = (read[index], miss(&read, index));
                let tolerance = 1e-9 * (near.0.abs() + 1e5);
                if near.1.abs() <= tolerance {
                    continue;
                }
                let mut miss_at = |pressure: f64| {
                    read[index] = pressure;
                    miss(&read, index)
                };
                // Tables and controllers are bounded, so far enough out the miss changes its sign.
                let strides = (0..40).map(|round| near.0 + near.1 * 2f64.powi(round));
                let far = strides.map(|p| (p, miss_at(p))).find(|far| far.1 * near.1 <= 0.0);
                if let Some(far) = far.filter(|far| far.1.abs() > tolerance) {
                    root::near_zero(miss_at, near, far, tolerance);
                }
                settled &= (read[index] - near.0).abs() <= tolerance;
            }
            if settled || nodes.len() == 1 {
                break;
            }
        }
    }

    #[inline(always)]
    fn take_feedback(&self, now: &mut Instant, state: &[f64]) {
        if now.has_feedback {
            self.take_feedback_in_rounds(now, state)
        }
    }

    fn take_feedback_in_rounds(&self, now: &mut Instant, state: &[f64]) {
        for _ in 0..self.feedback_rounds {
            if now.feed_back(&state[self.layout.integrals.clone()]) {
                now.flows.read_pressures(&now.inputs, &state[self.layout.circuit.clone()]);
            }
        }
    }

    /// Inputs, poses and pressures.
    #[inline(always)]
    pub fn take_state(&self, now: &mut Instant, time: f64, state: &[f64]) -> Result<(), Trouble> {
        now.set_time(time);
        for index in 0..now.couplings.len() {
            match now.machine.travels[index].prescribed {
                _ if now.couplings[index].is_some() => place_coupled(now, index, state)?,
                None => {
                    now.place(index, state[Layout::position(index)], state[Layout::speed(index)])?
                }
                Some(drive) => {
                    place_driven(now, &now.machine.drives[drive], state[Layout::position(index)])?
                }
            }
        }
        if self.has_circuit {
            now.flows.read_pressures(&now.inputs, &state[self.layout.circuit.clone()]);
        }
        self.take_feedback(now, state);
        Ok(())
    }
}

/// The speed and the acceleration of the coordinate that a drive asks for, once it is placed.
pub fn wanted_rates(now: &Instant, drive: &Drive) -> [f64; 2] {
    let [speed, acceleration] = now.drive_rates(drive);
    match (&drive.kind, drive.cylinder) {
        (DriveKind::Flow, Some(cylinder)) => {
            let length = now.motion.struts[cylinder].length;
            let speed = speed / length.first;
            [speed, (acceleration - length.second * speed * speed) / length.first]
        }
        _ => [speed, acceleration],
    }
}

#[inline(never)]
fn place_coupled(now: &mut Instant, index: usize, state: &[f64]) -> Result<(), Trouble> {
    let machine = now.machine;
    for &freedom in &machine.linkage.mechanisms[index].freedoms {
        let (mut position, mut speed) =
            (state[Layout::position(freedom)], state[Layout::speed(freedom)]);
        if let Some(drive) = machine.travels[freedom].prescribed.map(|drive| &machine.drives[drive])
        {
            let is_driven = now.freedoms[freedom].regime == Regime::Driven;
            position = if matches!(drive.kind, DriveKind::Position) {
                now.inputs[drive.input]
            } else {
                position
            };
            speed = if is_driven { now.drive_rates(drive)[0] } else { 0.0 };
        }
        now.freedoms[freedom].travel = Jet { value: position, first: speed, second: 0.0 };
    }
    now.place_for_balance(index)
}

fn place_driven(now: &mut Instant, drive: &Drive, position: f64) -> Result<(), Trouble> {
    let index = drive.mechanism;
    now.place(
        index,
        if matches!(drive.kind, DriveKind::Position) { now.inputs[drive.input] } else { position },
        0.0,
    )?;
    if now.freedoms[index].regime == Regime::Driven {
        let rates = wanted_rates(now, drive);
        if !(rates[0] + rates[1]).is_finite() {
            return Err(Trouble::NoLeverage(index));
        }
        let travel = &mut now.freedoms[index].travel;
        [travel.first, travel.second] = rates;
    }
    Ok(())
}

/// The effort that the prescribed motion needs. At rest it is the holding one, without friction.
fn follow(now: &mut Instant, drive: &Drive) -> Result<(), Trouble> {
    let travel = now.freedoms[drive.mechanism].travel;
    let sense = [travel.first, travel.second]
        .into_iter()
        .find(|&rate| rate != 0.0)
        .map_or(0.0, f64::signum);
    let cylinder = drive.cylinder.map(|cylinder| [(cylinder, 1.0)]);
    let actuator =
        cylinder.as_ref().map_or(Actuator::Coordinate, |cylinder| Actuator::Cylinders(cylinder));
    now.exert(drive.mechanism, actuator, sense).map(drop)
}
