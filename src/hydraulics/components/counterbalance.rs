//! A counterbalance valve: a relief from the load (`from`) that a pilot helps to open, beside a
//! check valve that lets oil in to the load.
//!
//! The poppet is lifted by `dp + ratio (p_pilot - p_to)`, so back pressure raises the setting by
//! `1 + ratio`: the spring chamber is not vented. The pilot takes no flow.

use super::Seat;
use crate::hydraulics::{Component, Limit, Ports, Threshold};
use crate::quantity::Dim;

#[derive(Debug)]
pub struct Counterbalance {
    pub from: usize,
    pub to: usize,
    pub pilot: usize,
    pub ratio: f64,
    pub seat: Seat,
    /// From `to` to `from`; it answers at once.
    pub check: Seat,
}

impl Counterbalance {
    fn lifting(&self, pressures: &[f64]) -> f64 {
        pressures[self.from] - pressures[self.to]
            + self.ratio * (pressures[self.pilot] - pressures[self.to])
    }
}

impl Component for Counterbalance {
    fn evaluate(&self, ports: &mut Ports) {
        let drop = ports.drop(self.from, self.to);
        let opening = self.seat.opening(ports, self.lifting(ports.pressures));
        let check_opening = self.check.opening(ports, -drop);
        let flow = self.seat.flow_at(opening, drop) + self.check.flow_at(check_opening, drop);
        ports.pass(self.from, self.to, flow);
        ports.outputs[..2].copy_from_slice(&[flow, opening]);
    }

    fn outputs(&self) -> &'static [(&'static str, Dim)] {
        Seat::OUTPUTS
    }

    fn state_scales(&self) -> Vec<f64> {
        self.seat.response.state_scales()
    }

    fn threshold(&self, pressures: &[f64]) -> Option<Threshold> {
        Some(self.seat.threshold(self.lifting(pressures)))
    }

    fn onset(&self, pressures: &[f64]) -> Option<f64> {
        let back = pressures[self.to] - pressures[self.from] - self.check.crack;
        Some(back.max(self.lifting(pressures) - self.seat.crack))
    }

    fn limits(&self) -> Vec<Limit> {
        self.seat
            .response
            .limits(0.0, &[Limit::Relieves { flow: self.seat.flow }, self.check.passes(-1.0)])
    }
}
