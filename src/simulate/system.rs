//! The equations with their workspace, evaluated no more often and no further than is needed.

use super::equations::Equations;
use super::holds::{Hold, Holding};
use super::kinks::Kink;
use super::layout::{Layout, Scales};
use super::sliding::Ties;
use crate::hydraulics::NodeKind;
use crate::machine::{Energy, Instant, Machine, Needs, Regime, Struck, Trouble};

#[derive(Clone)]
pub struct System<'a> {
    pub now: Instant<'a>,
    pub layout: Layout,
    pub scales: Scales,
    pub equations: Equations,
    /// The kinetic and potential energy at the start.
    pub first_energy: f64,
    pub evaluations: u64,
    /// What last spoiled an evaluation.
    pub trouble: Option<Trouble>,
    /// The steps of tables that the state slides along.
    pub holds: Vec<Hold>,
    /// For each reading.
    ties: Vec<Ties>,
    /// Each with whether it is pressed into.
    pub kinks: Vec<(Kink, bool)>,
    /// The time (NaN if none) and the state that `now` and the rates belong to.
    held_time: f64,
    held_state: Vec<f64>,
    /// Whether a source's pressure depends on the state.
    has_led_source: bool,
}

impl<'a> System<'a> {
    pub fn new(machine: &'a Machine, rtol: f64) -> Self {
        let layout = Layout::new(machine);
        let has_led_source = machine.circuit.nodes.iter().any(|node| match node.kind {
            NodeKind::Source(input) => !machine.plan.is_timed[input],
            _ => false,
        });
        let mut now = Instant::new(machine);
        now.couplings.iter_mut().flatten().for_each(|own| own.noise = rtol.clamp(1e-10, 1e-6));
        Self {
            ties: Ties::of_readings(&now, &layout),
            now,
            scales: Scales::new(machine, &layout, rtol),
            equations: Equations::new(machine, &layout),
            first_energy: 0.0,
            evaluations: 0,
            trouble: None,
            holds: Vec::new(),
            kinks: Vec::new(),
            held_time: f64::NAN,
            held_state: vec![0.0; layout.count()],
            has_led_source,
            layout,
        }
    }

    /// A copy that belongs to another handle on the same machine.
    pub fn rebind<'b>(&self, machine: &'b Machine) -> System<'b> {
        System { now: self.now.rebind(machine), ..self.clone() }
    }

    /// Sets the share of a force or a pressure to which iterations within an evaluation settle, and
    /// returns what it was.
    pub fn set_precision(&mut self, precision: f64) -> f64 {
        self.now.flows.precision = precision;
        std::mem::replace(&mut self.now.precision, precision)
    }

    /// Straight after an accepted step: those iterations start from what they found at its end.
    #[inline]
    pub fn remember(&mut self) {
        self.now.flows.remember_junctions();
        self.equations.remember(&self.now);
        self.now.remember_friction();
        self.now.remember_poses();
    }

    /// After `prepare` with `Needs::ENERGY`: the energy, J, that the states' floors stand for.
    pub fn energy_scale(&self) -> f64 {
        let (mut scale, heights, floors) = (1e-3, self.now.height_energy(), &self.scales.floors);
        for (index, state) in self.now.freedoms.iter().enumerate() {
            scale += (state.reduced.weight.abs() + state.applied.abs())
                * floors[Layout::position(index)]
                + state.reduced.mass * floors[Layout::speed(index)].powi(2);
        }
        scale + self.now.energy.kinetic + (self.now.energy.potential - heights).abs()
    }

    /// To be called when a regime, a signal or a line has changed, or `now` has been written to.
    #[inline]
    pub fn forget(&mut self) {
        self.held_time = f64::NAN;
    }

    /// Fills `now` and gives the rates. Asking again for the same state costs nothing.
    #[inline]
    pub fn evaluate(&mut self, time: f64, state: &[f64]) -> Result<&[f64], Trouble> {
        if time != self.held_time || state != self.held_state {
            self.evaluate_once(time, state)?;
            self.held_time = time;
            self.held_state.copy_from_slice(state);
        }
        Ok(&self.equations.rates)
    }

    /// Likewise, for a state that will not be asked for again.
    #[inline]
    pub fn evaluate_once(&mut self, time: f64, state: &[f64]) -> Result<&[f64], Trouble> {
        self.forget();
        self.evaluations += 1;
        let computed = match self.holds.is_empty() {
            true => self.equations.compute(&mut self.now, time, state),
            false => self.holding().compute(time, state),
        };
        computed.inspect_err(|trouble| self.trouble = Some(*trouble))?;
        Ok(&self.equations.rates)
    }

    pub fn holding(&mut self) -> Holding<'_, 'a> {
        self.forget();
        let Self { now, layout, scales, equations, holds, ties, .. } = self;
        Holding { now, layout, scales, equations, holds, ties }
    }

    /// Inputs, poses and pressures.
    pub fn take_state(&mut self, time: f64, state: &[f64]) -> Result<(), Trouble> {
        self.forget();
        self.equations.take_state(&mut self.now, time, state)
    }

    /// Makes `now` ready for channels with these needs, as cheaply as it can.
    #[inline]
    pub fn prepare(&mut self, time: f64, state: &[f64], needs: Needs) -> Result<(), Trouble> {
        if needs == Needs::STATE {
            self.skim(time, state);
            return Ok(());
        }
        self.evaluate(time, state)?;
        self.now.complete(needs);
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
        for (index, own) in now.freedoms.iter_mut().enumerate() {
            own.travel.value = state[Layout::position(index)];
            own.travel.first = state[Layout::speed(index)];
        }
        if self.equations.has_circuit {
            now.flows.read_pressures(&now.inputs, &state[self.layout.circuit.clone()]);
        }
    }

    /// What is needed to know every node's pressure.
    pub fn pressure_needs(&self) -> Needs {
        if self.now.flows.has_junctions() || self.has_led_source {
            Needs::MOTION
        } else {
            Needs::STATE
        }
    }

    /// Dissipates energy in no time, as an impact does.
    pub fn lose_at_once(&mut self, state: &mut [f64], struck: Struck, energy: f64) {
        state[self.layout.dissipated] += energy;
        self.now.book_impact(struck, energy);
    }

    fn tally_energy(&mut self, state: &[f64]) {
        let (now, pressures) = (&mut self.now, &state[self.layout.circuit.clone()]);
        now.tally_stores(pressures);
        let Energy { kinetic, potential, .. } = now.energy;
        let supplied = state[self.layout.supplied];
        let dissipated = state[self.layout.dissipated]
            + now.flows.lines.iter().map(|line| line.wave.dissipated).sum::<f64>();
        let residual = supplied - dissipated - (kinetic + potential - self.first_energy);
        now.energy = Energy { kinetic, potential, supplied, dissipated, residual };
    }

    /// How far a freedom may move before its ratios can have changed unseen.
    #[inline]
    pub fn stride(&self, index: usize) -> f64 {
        let own = &self.now.machine.linkage.freedoms[index];
        match &self.now.couplings[own.mechanism] {
            Some(coupling) => coupling.chart.stride(own.slot),
            None => 2.0 * self.now.tracks[index].spacing(),
        }
    }

    /// After `evaluate`: the longest step in which no freedom outruns its stride.
    #[inline]
    pub fn longest_step(&self) -> f64 {
        let time_for_stride = |index: usize| {
            let (stride, speed) = (self.stride(index), self.now.freedoms[index].travel.first.abs());
            // A free mechanism's acceleration is watched by the solver's own error.
            match self.now.freedoms[index].regime {
                Regime::Driven => {
                    let gain = 2.0 * self.now.freedoms[index].travel.second.abs() * stride;
                    2.0 * stride / (speed + (speed * speed + gain).sqrt())
                }
                _ => stride / speed,
            }
        };
        (0..self.now.freedoms.len()).map(time_for_stride).fold(f64::INFINITY, f64::min)
    }

    /// The part that a state belongs to, for a message.
    pub fn owner_of_state(&self, state: usize) -> String {
        self.layout.owner(self.now.machine, state)
    }
}
