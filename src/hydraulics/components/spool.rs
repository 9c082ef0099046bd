//! A directional spool valve: an orifice at each edge, with no leakage and no flow forces.
//!
//! A positive travel opens p-a and b-t by `(|travel| - overlap) / (1 - overlap)`, a negative one
//! p-b and a-t. The edges that the centre holds open close in a straight line by `transition`.

use super::{Edge, Response};
use crate::hydraulics::{Component, Limit, Ports};
use crate::quantity::{
    Dim,
    dimension::{FLOW, NONE},
};

/// Which ports are joined in neutral.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Centre {
    Closed,
    /// All four.
    Open,
    /// p and t.
    Tandem,
    /// a, b and t.
    Float,
}

#[derive(Debug)]
pub struct Spool {
    pub p: usize,
    pub t: usize,
    pub a: usize,
    pub b: Option<usize>,
    pub edge: Edge,
    /// At which an edge is rated.
    pub flow: f64,
    pub overlap: f64,
    pub centre: Centre,
    pub transition: f64,
    /// An input.
    pub command: usize,
    pub response: Response,
}

impl Component for Spool {
    fn evaluate(&self, ports: &mut Ports) {
        let command = ports.inputs[self.command].clamp(-1.0, 1.0);
        let travel = self.response.follow(ports, command).clamp(-1.0, 1.0);
        let metered = (travel.abs() - self.overlap) / (1.0 - self.overlap);
        let (forward, backward) = if travel > 0.0 { (metered, 0.0) } else { (0.0, metered) };
        let neutral = || 1.0 - travel.abs() / self.transition;
        let [feeds, drains, bypass] = match self.centre {
            Centre::Closed => [0.0; 3],
            Centre::Open => [neutral(), neutral(), 0.0],
            Centre::Tandem => [0.0, 0.0, neutral()],
            Centre::Float => [0.0, neutral(), 0.0],
        };
        let edge = &self.edge;
        let outputs = [
            edge.pass(ports, self.p, self.a, forward.max(feeds)),
            edge.pass(ports, self.a, self.t, backward.max(drains)),
            self.b.map_or(0.0, |b| edge.pass(ports, self.p, b, backward.max(feeds))),
            self.b.map_or(0.0, |b| edge.pass(ports, b, self.t, forward.max(drains))),
            travel,
        ];
        ports.outputs[..5].copy_from_slice(&outputs);
        if self.centre == Centre::Tandem {
            ports.outputs[5] = edge.pass(ports, self.p, self.t, bypass);
        }
    }

    fn outputs(&self) -> &'static [(&'static str, Dim)] {
        let all = &[
            ("pa.flow", FLOW),
            ("at.flow", FLOW),
            ("pb.flow", FLOW),
            ("bt.flow", FLOW),
            ("travel", NONE),
            ("pt.flow", FLOW),
        ];
        &all[..if self.centre == Centre::Tandem { 6 } else { 5 }]
    }

    fn inputs(&self) -> Vec<(usize, f64)> {
        vec![(self.command, self.response.delay())]
    }

    fn state_scales(&self) -> Vec<f64> {
        self.response.state_scales()
    }

    fn limits(&self) -> Vec<Limit> {
        self.response.limits(-1.0, &[Limit::Meters { flow: self.flow, edges: 4 }])
    }
}
