//! Relief and check valves: `q = flow clamp((dp - crack) / (full - crack), 0, 1) sqrt(dp / full)`.
//!
//! With a `Response`, the opening trails that value, and a valve still closing lets oil back. There
//! is no hysteresis, seat leakage or flow force.

use super::{Response, signed_root};
use crate::hydraulics::{Component, Limit, Ports, Threshold};
use crate::quantity::{
    Dim,
    dimension::{FLOW, NONE},
};

/// A spring-loaded seat, which the pilot-operated valves share.
#[derive(Clone, Copy, Debug)]
pub struct Seat {
    pub crack: f64,
    pub full: f64,
    /// At `full`.
    pub flow: f64,
    pub response: Response,
}

impl Seat {
    pub const OUTPUTS: &[(&str, Dim)] = &[("flow", FLOW), ("opening", NONE)];

    /// The opening, 0 to 1, when this pressure lifts the poppet.
    #[inline]
    pub fn opening(&self, ports: &mut Ports, lifting: f64) -> f64 {
        let wanted = ((lifting - self.crack) / (self.full - self.crack)).clamp(0.0, 1.0);
        self.response.follow(ports, wanted).clamp(0.0, 1.0)
    }

    /// The flow, either way, through an opening.
    pub fn flow_at(&self, opening: f64, drop: f64) -> f64 {
        self.flow * opening * signed_root(drop) / self.full.sqrt()
    }

    /// Its rating as a check valve, for flow of this sign, or of either if 0.
    pub fn passes(&self, sense: f64) -> Limit {
        Limit::Passes { flow: self.flow, drop: self.full, sense }
    }

    pub fn threshold(&self, lifting: f64) -> Threshold {
        Threshold { margin: lifting - self.crack, verbs: ["closes", "opens"], jumps: false }
    }
}

#[derive(Debug)]
pub struct Poppet {
    pub from: usize,
    pub to: usize,
    pub seat: Seat,
    /// A relief valve's opening is an event; a check valve's is routine.
    pub relieves: bool,
}

impl Component for Poppet {
    fn evaluate(&self, ports: &mut Ports) {
        let drop = ports.drop(self.from, self.to);
        let opening = self.seat.opening(ports, drop);
        let flow = match self.seat.response {
            _ if opening == 0.0 => 0.0,
            Response::Instant => self.seat.flow * opening * (drop / self.seat.full).sqrt(),
            _ => self.seat.flow_at(opening, drop),
        };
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
        self.relieves.then(|| self.seat.threshold(pressures[self.from] - pressures[self.to]))
    }

    fn onset(&self, pressures: &[f64]) -> Option<f64> {
        Some(pressures[self.from] - pressures[self.to] - self.seat.crack)
    }

    fn limits(&self) -> Vec<Limit> {
        let rating = match self.relieves {
            true => Limit::Relieves { flow: self.seat.flow },
            false => self.seat.passes(1.0),
        };
        self.seat.response.limits(0.0, &[rating])
    }
}
