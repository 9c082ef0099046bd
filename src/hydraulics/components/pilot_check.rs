//! A pilot-operated check valve: free from `from` to `to`, and open both ways under pilot pressure.
//!
//! The poppet is lifted by `dp + ratio max(0, p_pilot - p_from)`: the pilot piston drains to `from`.
//! The pilot takes no flow, and there is no decompression stage.

use super::Seat;
use crate::hydraulics::{Component, Limit, Ports};
use crate::quantity::Dim;

#[derive(Debug)]
pub struct PilotCheck {
    pub from: usize,
    pub to: usize,
    pub pilot: usize,
    pub ratio: f64,
    pub seat: Seat,
}

impl PilotCheck {
    fn lifting(&self, pressures: &[f64]) -> f64 {
        pressures[self.from] - pressures[self.to]
            + self.ratio * (pressures[self.pilot] - pressures[self.from]).max(0.0)
    }
}

impl Component for PilotCheck {
    fn evaluate(&self, ports: &mut Ports) {
        let drop = ports.drop(self.from, self.to);
        let opening = self.seat.opening(ports, self.lifting(ports.pressures));
        let flow = self.seat.flow_at(opening, drop);
        ports.pass(self.from, self.to, flow);
        ports.outputs[..2].copy_from_slice(&[flow, opening]);
    }

    fn outputs(&self) -> &'static [(&'static str, Dim)] {
        Seat::OUTPUTS
    }

    fn state_scales(&self) -> Vec<f64> {
        self.seat.response.state_scales()
    }

    fn onset(&self, pressures: &[f64]) -> Option<f64> {
        Some(self.lifting(pressures) - self.seat.crack)
    }

    fn limits(&self) -> Vec<Limit> {
        self.seat.response.limits(0.0, &[self.seat.passes(0.0)])
    }
}
