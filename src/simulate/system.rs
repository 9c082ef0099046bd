//! The right-hand side: from a time and a state to the state's rates.
//!
//! The state is each mechanism's position and speed, the circuit's states, each controller's
//! integral, and last the energy supplied and the energy dissipated.

use super::holds::Hold;
use super::kinks::Kink;
use crate::hydraulics::NodeKind;
use crate::machine::{
    Actuator, Drive, DriveKind, Energy, Gauge, Instant, Machine, Needs, Regime, Source, Trouble,
};
use crate::quantity::root;
use std::ops::Range;

pub struct System<'a> {
    pub now: Instant<'a>,
    pub circuit: Range<usize>,
    pub integrals: Range<usize>,
    /// The index of the energy supplied.
    pub work: usize,
    /// A state's error is judged against `rtol (floor + relative · |state|)`.
    pub floors: Vec<f64>,
    pub relative: Vec<f64>,
    pub rtol: f64,
    /// The kinetic and potential energy at the start.
    pub first_energy: f64,
    pub evaluations: u64,
    /// What last spoiled an evaluation.
    pub trouble: Option<Trouble>,
    /// The time (NaN if none) and the state that `now` belongs to, and the rates there.
    held_time: f64,
    held_state: Vec<f64>,
    pub(super) rates: Vec<f64>,
    has_circuit: bool,
    /// The steps of tables that the state slides along.
    pub holds: Vec<Hold>,
    /// Each with whether it is pressed into.
    pub kinks: Vec<(Kink, bool)>,
    /// No step may be longer, s.
    pub step_limit: f64,
    /// The nodes with no volume that a table or a controller reads.
    read_junctions: Vec<usize>,
    /// How often the feedback must be taken: a source may follow one table and lead another.
    feedback_rounds: usize,
}

impl<'a> System<'a> {
    pub fn new(machine: &'a Machine, rtol: f64) -> Self {
        let (mut floors, mut relative) = (Vec::new(), Vec::new());
        for index in 0..machine.travels.len() {
            // A position's error must not depend on where its zero is.
            let scale = machine.travel_scale(index);
            floors.extend([0.1 * scale, 0.02 * scale]);
            relative.extend([0.0, 1.0]);
        }
        let circuit = floors.len()..floors.len() + machine.circuit.state_scales.len();
        let integrals = circuit.end..circuit.end + machine.controllers.len();
        floors.extend(&machine.circuit.state_scales);
        floors.resize(integrals.end, 0.1);
        relative.resize(floors.len(), 1.0);
        // The energies serve the audit alone, which asks less of them. `start` sets their floors.
        floors.extend([1.0; 2]);
        relative.extend([10.0; 2]);
        let is_read = |&node: &usize| machine.gauges().any(|gauge| gauge == Gauge::Pressure(node));
        let read_nodes = |wanted: &dyn Fn(NodeKind) -> bool| -> Vec<usize> {
            let nodes = &machine.circuit.nodes;
            (0..nodes.len()).filter(|&node| wanted(nodes[node].kind)).filter(is_read).collect()
        };
        let led_sources = read_nodes(
            &|kind| matches!(kind, NodeKind::Source(input) if !matches!(machine.inputs[input].source, Source::Time(_))),
        );
        Self {
            now: Instant::new(machine),
            work: integrals.end,
            circuit,
            integrals,
            rtol,
            first_energy: 0.0,
            evaluations: 0,
            trouble: None,
            held_time: f64::NAN,
            held_state: floors.clone(),
            rates: vec![0.0; floors.len()],
            floors,
            relative,
            has_circuit: machine.circuit.nodes.len() > 1,
            holds: Vec::new(),
            kinks: Vec::new(),
            step_limit: f64::INFINITY,
            read_junctions: read_nodes(&|kind| matches!(kind, NodeKind::Junction { .. })),
            feedback_rounds: 1 + led_sources.len(),
        }
    }

    /// After `prepare` with `Needs::ENERGY`: the energy, J, that the states' floors stand for.
    pub fn energy_scale(&self) -> f64 {
        let mechanisms = self.now.mechanisms.iter().zip(self.floors.chunks(2));
        let (mut scale, mut heights) = (1e-3, 0.0);
        for (state, floors) in mechanisms {
            scale += (state.reduced.weight.abs() + state.applied.abs()) * floors[0]
                + state.reduced.mass * floors[1].powi(2);
            heights += state.reduced.potential;
        }
        scale + self.now.energy.kinetic + (self.now.energy.potential - heights).abs()
    }

    /// To be called when a regime, a signal's piece or a line has changed.
    pub fn forget(&mut self) {
        self.held_time = f64::NAN;
    }

    /// Fills `now` and gives the rates. Asking again for the same state costs nothing.
    #[inline]
    pub fn evaluate(&mut self, time: f64, state: &[f64]) -> Result<&[f64], Trouble> {
        if time != self.held_time || state != self.held_state {
            self.forget();
            self.evaluations += 1;
            let computed = match self.holds.is_empty() {
                true => self.compute(time, state),
                false => self.compute_with_holds(time, state),
            };
            computed.inspect_err(|trouble| self.trouble = Some(*trouble))?;
            self.held_time = time;
            self.held_state.copy_from_slice(state);
        }
        Ok(&self.rates)
    }

    /// With every table where its reading puts it.
    pub(super) fn compute(&mut self, time: f64, state: &[f64]) -> Result<(), Trouble> {
        self.take_state(time, state)?;
        if self.has_circuit {
            self.now.fill_chambers();
            match self.read_junctions.is_empty() {
                true => self.pass_flows(state),
                false => self.settle_read_junctions(state),
            }
        }
        let now = &mut self.now;
        now.apply_loads();
        now.take_thrusts();
        for index in 0..now.mechanisms.len() {
            let prescribed = now.machine.travels[index].prescribed;
            match (now.mechanisms[index].regime, prescribed) {
                (Regime::Moving(sense), _) => now.accelerate(index, sense)?,
                (_, Some(drive)) => follow(now, &now.machine.drives[drive])?,
                (Regime::OnStop(stop), _) => now.hold(index, Some(stop))?,
                _ => now.hold(index, None)?,
            }
            let travel = &now.mechanisms[index].travel;
            self.rates[2 * index] = travel.first;
            self.rates[2 * index + 1] = if prescribed.is_some() { 0.0 } else { travel.second };
        }
        for (rate, command) in self.rates[self.integrals.clone()].iter_mut().zip(&now.controls) {
            *rate = command.integral_rate;
        }
        self.rates[self.work] = now.supplied + now.flows.ledger.supplied;
        self.rates[self.work + 1] = now.dissipated + now.flows.ledger.dissipated;
        if self.rates.iter().sum::<f64>().is_finite() { Ok(()) } else { Err(Trouble::NotFinite) }
    }

    #[inline]
    fn pass_flows(&mut self, state: &[f64]) {
        let (now, own) = (&mut self.now, self.circuit.clone());
        now.flows.evaluate(now.time, &now.inputs, &state[own.clone()], &mut self.rates[own]);
    }

    /// A junction's pressure comes from the very flows that its readers set. Finds, for one after
    /// another, the pressure that brings itself about.
    fn settle_read_junctions(&mut self, state: &[f64]) {
        let nodes = self.read_junctions.clone();
        let mut read: Vec<f64> = nodes.iter().map(|&node| self.now.flows.pressures[node]).collect();
        let mut miss = |read: &[f64], index: usize| {
            nodes.iter().zip(read).for_each(|(&node, &p)| self.now.flows.pressures[node] = p);
            self.take_feedback(state);
            self.pass_flows(state);
            self.now.flows.pressures[nodes[index]] - read[index]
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

    #[inline]
    fn take_feedback(&mut self, state: &[f64]) {
        for _ in 0..self.feedback_rounds {
            if self.now.feed_back(&state[self.integrals.clone()]) {
                self.now.flows.read_pressures(&self.now.inputs, &state[self.circuit.clone()]);
            }
        }
    }

    /// Inputs, poses and pressures.
    #[inline]
    pub fn take_state(&mut self, time: f64, state: &[f64]) -> Result<(), Trouble> {
        let now = &mut self.now;
        now.set_time(time);
        for (index, travel) in now.machine.travels.iter().enumerate() {
            match travel.prescribed {
                None => now.place(index, state[2 * index], state[2 * index + 1])?,
                Some(drive) => place_driven(now, &now.machine.drives[drive], state[2 * index])?,
            }
        }
        if self.has_circuit {
            now.flows.read_pressures(&now.inputs, &state[self.circuit.clone()]);
        }
        self.take_feedback(state);
        Ok(())
    }

    /// Makes `now` ready for channels with these needs, as cheaply as it can.
    #[inline]
    pub fn prepare(&mut self, time: f64, state: &[f64], needs: Needs) -> Result<(), Trouble> {
        if needs == Needs::STATE {
            self.skim(time, state);
            return Ok(());
        }
        self.evaluate(time, state)?;
        for index in 0..self.now.mechanisms.len() {
            if needs.includes(Needs::REACTIONS) {
                self.now.solve_reactions(index);
            } else if needs.includes(Needs::FORCES) {
                self.now.finish_cylinders(index);
            }
        }
        if needs.includes(Needs::ENERGY) {
            self.tally_energy(state);
        }
        Ok(())
    }

    /// Copies into `now` only what the state holds directly.
    #[inline]
    fn skim(&mut self, time: f64, state: &[f64]) {
        if time == self.held_time && state == self.held_state {
            return;
        }
        self.forget();
        let now = &mut self.now;
        now.set_time(time);
        for (mechanism, own) in now.mechanisms.iter_mut().zip(state.chunks_exact(2)) {
            (mechanism.travel.value, mechanism.travel.first) = (own[0], own[1]);
        }
        if self.has_circuit {
            now.flows.read_pressures(&now.inputs, &state[self.circuit.clone()]);
        }
    }

    /// What is needed to know every node's pressure.
    pub fn pressure_needs(&self) -> Needs {
        if self.now.flows.has_junctions() || self.now.has_feedback {
            Needs::MOTION
        } else {
            Needs::STATE
        }
    }

    fn tally_energy(&mut self, state: &[f64]) {
        let (now, pressures) = (&mut self.now, &state[self.circuit.clone()]);
        let [kinetic, mechanical] = now.mechanical_energy();
        let potential = mechanical + now.flows.stored_energy(now.time, pressures);
        let supplied = state[self.work];
        let dissipated =
            state[self.work + 1] + now.flows.waves.iter().map(|wave| wave.dissipated).sum::<f64>();
        let residual = supplied - dissipated - (kinetic + potential - self.first_energy);
        now.energy = Energy { kinetic, potential, supplied, dissipated, residual };
        for (node, cavity) in now.cavities.iter_mut().enumerate() {
            *cavity = now.flows.cavity(node, pressures);
        }
    }

    /// How far a mechanism may move before its ratios can have changed unseen.
    #[inline]
    pub fn stride(&self, index: usize) -> f64 {
        2.0 * self.now.tracks[index].spacing()
    }

    /// After `evaluate`: the longest step in which no mechanism outruns its stride.
    #[inline]
    pub fn longest_step(&self) -> f64 {
        let time_for_stride = |index: usize| {
            let (stride, speed) = (self.stride(index), self.rates[2 * index].abs());
            // A free mechanism's acceleration is watched by the solver's own error.
            match self.now.mechanisms[index].regime {
                Regime::Driven => {
                    let gain = 2.0 * self.now.mechanisms[index].travel.second.abs() * stride;
                    2.0 * stride / (speed + (speed * speed + gain).sqrt())
                }
                _ => stride / speed,
            }
        };
        (0..self.now.mechanisms.len()).map(time_for_stride).fold(self.step_limit, f64::min)
    }

    /// The part that a state belongs to, for a message.
    pub fn owner_of_state(&self, state: usize) -> String {
        let machine = self.now.machine;
        if self.circuit.contains(&state) {
            machine.circuit.owner_of_state(state - self.circuit.start)
        } else if self.integrals.contains(&state) {
            format!("controller `{}`", machine.controllers[state - self.integrals.start].name)
        } else {
            let mechanism =
                machine.linkage.mechanisms.get(state / 2).filter(|_| state < self.circuit.start);
            mechanism.map_or("the power that is supplied or lost".into(), |mechanism| {
                format!("mechanism `{}`", mechanism.name)
            })
        }
    }
}

/// The speed and the acceleration of the coordinate that a drive asks for, once it is placed.
pub fn wanted_rates(now: &Instant, drive: &Drive) -> [f64; 2] {
    let input = now.input_jet(drive.input);
    match (&drive.kind, drive.cylinder) {
        (DriveKind::Position, _) => [input.first, input.second],
        (DriveKind::Flow, Some(cylinder)) => {
            let area =
                now.machine.cylinders[cylinder].areas[drive.chamber] * [1.0, -1.0][drive.chamber];
            let length = now.motion.struts[cylinder].length;
            let speed = input.value / area / length.first;
            [speed, (input.first / area - length.second * speed * speed) / length.first]
        }
        _ => [input.value, input.first],
    }
}

fn place_driven(now: &mut Instant, drive: &Drive, position: f64) -> Result<(), Trouble> {
    let index = drive.mechanism;
    now.place(
        index,
        if matches!(drive.kind, DriveKind::Position) { now.inputs[drive.input] } else { position },
        0.0,
    )?;
    if now.mechanisms[index].regime == Regime::Driven {
        let rates = wanted_rates(now, drive);
        if !(rates[0] + rates[1]).is_finite() {
            return Err(Trouble::NoLeverage(index));
        }
        let travel = &mut now.mechanisms[index].travel;
        [travel.first, travel.second] = rates;
    }
    Ok(())
}

/// The effort that the prescribed motion needs. At rest it is the holding one, without friction.
fn follow(now: &mut Instant, drive: &Drive) -> Result<(), Trouble> {
    let travel = now.mechanisms[drive.mechanism].travel;
    let sense = [travel.first, travel.second]
        .into_iter()
        .find(|&rate| rate != 0.0)
        .map_or(0.0, f64::signum);
    let cylinder = drive.cylinder.map(|cylinder| [(cylinder, 1.0)]);
    let actuator =
        cylinder.as_ref().map_or(Actuator::Coordinate, |cylinder| Actuator::Cylinders(cylinder));
    now.exert(drive.mechanism, actuator, sense).map(drop)
}
