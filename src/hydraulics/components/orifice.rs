//! A sharp-edged orifice: `q = opening Cd A sqrt(2/ρ) dp / (dp² + pt²)^(1/4)`.
//!
//! The flow is laminar below `pt = (ρ/2) (150 ν / (Cd d))²`. The law has no inertia and no choking
//! by cavitation, and does not suit a bore much longer than it is wide.

use crate::hydraulics::{Component, Fluid, Ports};
use std::f64::consts::FRAC_PI_4;

const TRANSITION_REYNOLDS: f64 = 150.0;

/// The flow law of one fully open edge.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    gain: f64,
    transition_squared: f64,
}

impl Edge {
    pub fn new(fluid: &Fluid, diameter: f64, discharge: f64) -> Self {
        let transition = 0.5
            * fluid.density
            * (TRANSITION_REYNOLDS * fluid.viscosity / (discharge * diameter)).powi(2);
        Self {
            gain: discharge * FRAC_PI_4 * diameter * diameter * (2.0 / fluid.density).sqrt(),
            // An inviscid fluid still needs a finite slope at zero.
            transition_squared: transition.max(1e-2).powi(2),
        }
    }

    /// The edge that passes `flow` at `drop` when the flow is turbulent.
    pub fn rated(fluid: &Fluid, flow: f64, drop: f64) -> Self {
        let area = flow / (0.65 * (2.0 * drop / fluid.density).sqrt());
        Self::new(fluid, (area / FRAC_PI_4).sqrt(), 0.65)
    }

    /// Passes the flow and returns it.
    #[inline(always)]
    pub fn pass(&self, ports: &mut Ports, from: usize, to: usize, opening: f64) -> f64 {
        if opening <= 0.0 {
            return 0.0;
        }
        let drop = ports.drop(from, to);
        let flow =
            opening * self.gain * drop / (drop * drop + self.transition_squared).sqrt().sqrt();
        ports.pass(from, to, flow);
        flow
    }
}

#[derive(Debug)]
pub struct Orifice {
    pub from: usize,
    pub to: usize,
    pub edge: Edge,
    /// An input.
    pub opening: usize,
}

impl Component for Orifice {
    fn inputs(&self) -> Vec<(usize, f64)> {
        vec![(self.opening, 0.0)]
    }

    fn evaluate(&self, ports: &mut Ports) {
        ports.outputs[0] = self.edge.pass(ports, self.from, self.to, ports.inputs[self.opening]);
    }
}
