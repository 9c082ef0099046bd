//! A two-way pressure-compensated flow control: `q = flow min(1, sqrt(dp / drop))`.
//!
//! Below `drop`, and backwards, the compensator is wide open and the valve is a plain orifice. The
//! compensator answers at once, so the start-up surge of a real one is missing.

use super::signed_root;
use crate::hydraulics::{Component, Ports};

#[derive(Debug)]
pub struct FlowControl {
    pub from: usize,
    pub to: usize,
    /// An input.
    pub flow: usize,
    /// The least drop at which it regulates.
    pub drop: f64,
}

impl Component for FlowControl {
    fn inputs(&self) -> Vec<(usize, f64)> {
        vec![(self.flow, 0.0)]
    }

    fn evaluate(&self, ports: &mut Ports) {
        let share = signed_root(ports.drop(self.from, self.to)) / self.drop.sqrt();
        let flow = ports.inputs[self.flow].max(0.0) * share.min(1.0);
        ports.pass(self.from, self.to, flow);
        ports.outputs[0] = flow;
    }
}
