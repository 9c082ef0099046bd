//! A gas accumulator on a node: `p V^n` is constant in the gas, with p absolute.
//!
//! Below its precharge it is empty. The gas is ideal and has one exponent, so there is no thermal
//! loss. The port has no resistance: put an orifice and a node before it for that.

use crate::hydraulics::{Component, Limit, Ports, Threshold};
use crate::quantity::{ATMOSPHERE, Dim, dimension::VOLUME};

#[derive(Debug)]
pub struct Accumulator {
    pub node: usize,
    /// Of the gas at the precharge, m³.
    pub volume: f64,
    pub precharge: f64,
    pub exponent: f64,
}

impl Accumulator {
    /// The gas's volume and absolute pressure.
    fn gas(&self, pressure: f64) -> (f64, f64) {
        let precharge = self.precharge + ATMOSPHERE;
        // A trial step may look some way below the precharge before the event is located.
        let absolute = (pressure + ATMOSPHERE).max(0.5 * precharge);
        (self.volume * (precharge / absolute).powf(1.0 / self.exponent), absolute)
    }
}

impl Component for Accumulator {
    fn evaluate(&self, ports: &mut Ports) {
        ports.outputs[0] = 0.0;
        if ports.above {
            let (gas, absolute) = self.gas(ports.pressures[self.node]);
            ports.outputs[0] = (self.volume - gas).max(0.0);
            ports.hold(self.node, ports.outputs[0], gas / (self.exponent * absolute));
        }
    }

    fn outputs(&self) -> &'static [(&'static str, Dim)] {
        &[("volume", VOLUME)]
    }

    fn stored_energy(&self, pressures: &[f64]) -> f64 {
        let (gas, _) = self.gas(pressures[self.node].max(self.precharge));
        let (squeeze, excess) = ((self.volume / gas).ln(), self.exponent - 1.0);
        let work = if excess == 0.0 { squeeze } else { (excess * squeeze).exp_m1() / excess };
        (self.precharge + ATMOSPHERE) * self.volume * work - ATMOSPHERE * (self.volume - gas)
    }

    fn threshold(&self, pressures: &[f64]) -> Option<Threshold> {
        Some(Threshold {
            margin: pressures[self.node] - self.precharge,
            verbs: ["runs empty", "starts to fill"],
            jumps: true,
        })
    }

    fn limits(&self) -> Vec<Limit> {
        vec![Limit::Gas { node: self.node, precharge: self.precharge, exponent: self.exponent }]
    }
}
