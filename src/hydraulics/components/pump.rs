//! A displacement pump: `q = stroke · scale · input - leakage · rise`.
//!
//! The input is a flow, or a shaft speed with the displacement per radian as its scale. A pressure
//! compensator takes the stroke from 1 to 0 between two pressure rises. As its inlet runs out of
//! oil it sweeps vapour, and delivers only what reaches it. There is no ripple or mechanical loss.

use super::Response;
use crate::hydraulics::{Component, Limit, Ports};
use crate::quantity::{
    Dim,
    dimension::{FLOW, POWER},
};

#[derive(Debug)]
pub struct Pump {
    pub from: usize,
    pub to: usize,
    pub input: usize,
    pub scale: f64,
    pub leakage: f64,
    pub cutoff: Option<[f64; 2]>,
    pub response: Response,
}

impl Component for Pump {
    fn evaluate(&self, ports: &mut Ports) {
        let rise = ports.drop(self.to, self.from);
        let wanted =
            self.cutoff.map_or(1.0, |[begin, end]| ((end - rise) / (end - begin)).clamp(0.0, 1.0));
        let swept = self.response.follow(ports, wanted).clamp(0.0, 1.0)
            * self.scale
            * ports.inputs[self.input];
        let swept = swept * ports.fillings[if swept > 0.0 { self.from } else { self.to }];
        ports.drive(self.from, self.to, swept);
        ports.pass(self.to, self.from, self.leakage * rise);
        ports.outputs[..2].copy_from_slice(&[swept - self.leakage * rise, swept * rise]);
    }

    fn outputs(&self) -> &'static [(&'static str, Dim)] {
        &[("flow", FLOW), ("power", POWER)]
    }

    fn inputs(&self) -> Vec<(usize, f64)> {
        vec![(self.input, 0.0)]
    }

    fn state_scales(&self) -> Vec<f64> {
        self.response.state_scales()
    }

    fn onset(&self, pressures: &[f64]) -> Option<f64> {
        self.cutoff.map(|[begin, _]| pressures[self.to] - pressures[self.from] - begin)
    }

    fn limits(&self) -> Vec<Limit> {
        self.response.limits(0.0, &[Limit::Sucks { ends: [self.from, self.to], input: self.input }])
    }
}
