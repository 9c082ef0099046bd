//! Wall friction in a line: the steady part, and the part that remembers past acceleration.

use super::Line;
use crate::hydraulics::Fluid;
use std::f64::consts::PI;

const LAMINAR_UP_TO: f64 = 2300.0;
const TURBULENT_FROM: f64 = 4000.0;
/// The first zeros of the Bessel function J₂. The later ones lie π apart.
const BESSEL_ZEROS: [f64; 3] = [5.135_622_3, 8.417_244_1, 11.619_841_2];
/// The ratio from one band of modes to the next.
const BAND: f64 = 1.7;
const MOST_MODES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Friction {
    /// Frequency-dependent.
    Unsteady,
    Steady,
    None,
}

/// From 0 in laminar flow to 1 in turbulent.
fn turbulence(reynolds: f64) -> f64 {
    ((reynolds - LAMINAR_UP_TO) / (TURBULENT_FROM - LAMINAR_UP_TO)).clamp(0.0, 1.0)
}

/// Hagen-Poiseuille, then Haaland's formula, with a straight blend between.
#[derive(Clone, Copy, Debug)]
pub struct SteadyFriction {
    /// Pa for each m³/s.
    pub laminar: f64,
    /// The Reynolds number of a unit flow; 0 without friction.
    pub reynolds: f64,
    roughness_term: f64,
}

impl SteadyFriction {
    /// Over `length` of the line.
    pub fn new(line: &Line, fluid: &Fluid, length: f64) -> Self {
        if line.friction == Friction::None || fluid.viscosity == 0.0 {
            return Self { laminar: 0.0, reynolds: 0.0, roughness_term: 0.0 };
        }
        Self {
            laminar: 32.0 * fluid.density * fluid.viscosity * length
                / (line.diameter.powi(2) * line.area()),
            reynolds: line.diameter / (fluid.viscosity * line.area()),
            roughness_term: (line.roughness / line.diameter / 3.7).powf(1.11),
        }
    }

    #[inline]
    pub fn is_laminar(&self, flow: f64) -> bool {
        flow.abs() * self.reynolds <= LAMINAR_UP_TO
    }

    #[inline]
    pub fn drop(&self, flow: f64) -> f64 {
        if self.is_laminar(flow) {
            return self.laminar * flow;
        }
        let reynolds = flow.abs() * self.reynolds;
        let factor = (1.8 * (self.roughness_term + 6.9 / reynolds).log10()).powi(-2);
        self.laminar * flow * (1.0 + turbulence(reynolds) * (factor * reynolds / 64.0 - 1.0))
    }
}

/// The convolution of past acceleration with a weighting function, as a sum of decaying modes.
///
/// Laminar (Zielke): `W = Σ exp(-j² τ)` over the zeros j of J₂, with `τ = 4 ν t / D²`. The first
/// modes are exact, and the rest are gathered in geometric bands. Turbulent
/// (Vardy and Brown, smooth pipe): the same spectrum from j = 0, times `exp(-B τ)`.
#[derive(Clone, Debug)]
pub struct Memory {
    /// For each mode: what is left after a tick, and what a unit change of flow adds, Pa.
    modes: Vec<[f64; 2]>,
    /// Mode by mode, point by point.
    history: Vec<f64>,
    /// Half the laminar resistance of a reach.
    scale: f64,
    /// A tick in units of τ.
    tick: f64,
    /// The Reynolds number that the modes are tuned to: the highest so far.
    reynolds: f64,
}

impl Memory {
    pub fn new(line: &Line, fluid: &Fluid, reach: &SteadyFriction) -> Self {
        let tick = 4.0 * fluid.viscosity * line.tick() / line.diameter.powi(2);
        let mut memory = Self {
            modes: Vec::new(),
            history: Vec::new(),
            scale: 0.5 * reach.laminar,
            tick,
            reynolds: 0.0,
        };
        if line.friction == Friction::Unsteady && reach.laminar > 0.0 {
            memory.tune();
            memory.history = vec![0.0; memory.modes.len() * (line.reaches + 1)];
        }
        memory
    }

    fn tune(&mut self) {
        let (blend, reynolds) =
            (turbulence(self.reynolds), self.reynolds.clamp(LAMINAR_UP_TO, 1e8));
        let shift = blend * reynolds.powf((15.29 / reynolds.powf(0.0567)).log10()) / 12.86;
        let mut spectrum = vec![(1.15 * blend, 4.0)];
        spectrum.extend(BESSEL_ZEROS.map(|zero| (1.0, zero * zero)));
        let mut edge = BESSEL_ZEROS[2] + 0.505 * PI;
        while edge * edge * self.tick < 10.0 && spectrum.len() < MOST_MODES {
            spectrum.push((BAND.ln() * BAND.sqrt() * edge / PI, BAND * edge * edge));
            edge *= BAND;
        }
        // All faster modes together die within a tick.
        spectrum.push((10.0 * edge / PI, 10.0 * edge * edge));
        let mode = |(weight, rate): (f64, f64)| {
            let decay = (rate + shift) * self.tick;
            [(-decay).exp(), self.scale * weight * -(-decay).exp_m1() / decay]
        };
        self.modes = spectrum.into_iter().map(mode).collect();
    }

    /// The drop over a reach that a unit change of flow causes within its own tick.
    pub fn prompt_resistance(&self) -> f64 {
        self.modes.iter().map(|mode| mode[1]).sum()
    }

    /// Takes in one tick's changes of flow. Gives the unsteady drop over a reach at each point, and
    /// what will be left of it at the next tick.
    #[inline]
    pub fn advance(&mut self, changes: &[f64], reynolds: f64, [drops, left]: &mut [Vec<f64>; 2]) {
        if self.history.is_empty() {
            return;
        }
        if reynolds > LAMINAR_UP_TO.max(1.02 * self.reynolds) {
            self.reynolds = reynolds;
            self.tune();
        }
        drops.fill(0.0);
        left.fill(0.0);
        for (&[decay, gain], history) in
            self.modes.iter().zip(self.history.chunks_exact_mut(changes.len()))
        {
            for (((past, change), drop), left) in
                history.iter_mut().zip(changes).zip(&mut *drops).zip(&mut *left)
            {
                // The tiny constant keeps a fading mode clear of slow subnormal numbers.
                let now = *past + gain * change + 1e-200;
                *past = now * decay;
                *drop += now;
                *left += *past;
            }
        }
    }
}
