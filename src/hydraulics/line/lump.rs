//! A short line as a few states of the circuit, for as long as nothing changes within its transit.
//!
//! Each wave is delayed by `1 / (1 + s T + (s T)² / 2)` in place of `exp(-s T)`, which has the
//! line's own compliance and inertia, and errs by `(ω T)³ / 6`. Friction is that of the grid, for
//! the mean flow. The states are what arrives at `from` and at `to`, how much each changes in a
//! transit, and for each mode of friction the flow that it has caught up with, times the impedance.

use super::friction::{Spectrum, SteadyFriction};
use super::pipe::{Friction, Line};
use super::wave::Profile;
use crate::hydraulics::Fluid;

const WAVE_STATES: usize = 4;
/// The sizes, Pa, below which the error of a wave, and that of its change, no longer matter.
const WAVE_SCALE: f64 = 1e6;
const CHANGE_SCALE: f64 = 3e6;
/// A mode that decays by more than this in a transit acts as inertia.
const FASTEST_MODE: f64 = 1.5;

#[derive(Clone, Debug)]
pub struct Lump {
    pub impedance: f64,
    transit: f64,
    friction: SteadyFriction,
    spectrum: Spectrum,
    /// Each mode's resistance over the impedance, and its decay in a transit.
    modes: Vec<(f64, f64)>,
}

impl Lump {
    pub fn new(line: &Line, fluid: &Fluid) -> Self {
        let (spectrum, damping) = (Spectrum::new(line, fluid, line.transit()), line.damping(fluid));
        let mut modes = Vec::new();
        // Friction at the ends alone would seem to take this share from the inertia.
        let mut added_inertia = 0.5 * damping;
        if line.friction == Friction::Unsteady && damping > 0.0 {
            modes = spectrum.modes();
            modes.retain(|mode| mode.1 <= FASTEST_MODE);
            // In slow laminar flow all modes together add a third.
            let kept: f64 = modes.iter().map(|mode| 0.5 * damping * mode.0 / mode.1).sum();
            added_inertia += (1.0 / 3.0 - kept).max(0.0);
        }
        let stretch = (1.0 + added_inertia).sqrt();
        let mut lump = Self {
            impedance: stretch * line.impedance(fluid),
            transit: stretch * line.transit(),
            friction: SteadyFriction::new(line, fluid, line.length),
            spectrum: Spectrum::new(line, fluid, stretch * line.transit()),
            modes,
        };
        lump.take_modes();
        lump
    }

    fn take_modes(&mut self) {
        let scale = 0.5 * self.friction.laminar / self.impedance;
        for (own, (weight, decay)) in self.modes.iter_mut().zip(self.spectrum.modes()) {
            *own = (scale * weight, decay);
        }
    }

    /// Tunes its friction to a flow, if that is the fastest so far.
    pub fn tune(&mut self, flow: f64) {
        if self.spectrum.tune(flow.abs() * self.friction.reynolds) {
            self.take_modes();
        }
    }

    /// For each state, the size below which its error no longer matters, Pa.
    pub fn state_scales(&self) -> Vec<f64> {
        let mut scales = vec![WAVE_SCALE, WAVE_SCALE, CHANGE_SCALE, CHANGE_SCALE];
        scales.resize(WAVE_STATES + self.modes.len(), 1e8);
        scales
    }

    /// `surge` is the mean flow times the impedance.
    #[inline]
    fn drop(&self, surge: f64, states: &[f64]) -> f64 {
        let modes = self.modes.iter().zip(&states[WAVE_STATES..]);
        self.friction.drop(surge / self.impedance)
            + modes.map(|(mode, past)| mode.0 * (surge - past)).sum::<f64>()
    }

    /// The mean flow times the impedance, and how far the delay of each wave trails its cause.
    #[inline]
    pub fn lags(&self, [from, to]: [f64; 2], states: &[f64]) -> (f64, [f64; 2]) {
        let surge = 0.5 * (from - states[0] + states[1] - to);
        let drop = self.drop(surge, states);
        let sent = [2.0 * to - states[1] + drop, 2.0 * from - states[0] - drop];
        (surge, [0, 1].map(|end| sent[end] - states[end] - states[2 + end]))
    }

    /// Writes the states' rates, and returns the power that it stores.
    #[inline]
    pub fn evaluate(&self, pressures: [f64; 2], states: &[f64], rates: &mut [f64]) -> f64 {
        let ((surge, lags), per_transit) = (self.lags(pressures, states), 1.0 / self.transit);
        for end in 0..2 {
            rates[end] = states[2 + end] * per_transit;
            rates[2 + end] = 2.0 * lags[end] * per_transit;
        }
        let modes = self.modes.iter().zip(&states[WAVE_STATES..]);
        for (rate, (mode, past)) in rates[WAVE_STATES..].iter_mut().zip(modes) {
            *rate = mode.1 * per_transit * (surge - past);
        }
        0.5 * (states[0] * states[2] + states[1] * states[3]) / self.impedance
    }

    pub fn stored_energy(&self, states: &[f64]) -> f64 {
        0.25 * self.transit * (states[0].powi(2) + states[1].powi(2)) / self.impedance
    }

    pub fn write_states(&self, profile: &Profile, states: &mut [f64]) {
        let ([from, to], surges) = (profile.pressures, profile.flows.map(|q| q * self.impedance));
        states[..WAVE_STATES].copy_from_slice(&[from - surges[0], to + surges[1], 0.0, 0.0]);
        for (index, (past, mode)) in states[WAVE_STATES..].iter_mut().zip(&self.modes).enumerate() {
            let drop = profile.drops.get(index).filter(|_| mode.0 > 0.0);
            *past = 0.5 * (surges[0] + surges[1]) - drop.map_or(0.0, |drop| drop / mode.0);
        }
        let lags = self.lags(profile.pressures, states).1;
        states[2..WAVE_STATES].copy_from_slice(&lags);
    }

    /// From the states alone, so a jump at an end is not yet in it.
    pub fn profile(&self, states: &[f64]) -> Profile {
        let twice = states[1] - states[0] + 0.5 * (states[3] - states[2]);
        let surge = (0..8).fold(0.5 * twice, |surge, _| 0.5 * (twice + self.drop(surge, states)));
        let drop = self.drop(surge, states);
        let forward = [states[1] + states[3] + drop, states[1]];
        let backward = [states[0], states[0] + states[2] - drop];
        let modes = self.modes.iter().zip(&states[WAVE_STATES..]);
        Profile {
            pressures: [0, 1].map(|end| 0.5 * (forward[end] + backward[end])),
            flows: [0, 1].map(|end| 0.5 * (forward[end] - backward[end]) / self.impedance),
            drops: modes.map(|(mode, past)| mode.0 * (surge - past)).collect(),
        }
    }
}
