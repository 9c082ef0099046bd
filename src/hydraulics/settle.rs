//! The pressures at which the flows into some nodes add up to zero.
//!
//! More pressure in a node means less inflow, so along any downhill direction the balance has one
//! zero. Newton's method gives the direction and a bracketed search gives the distance, which
//! carries it across the flat stretches of shut valves.

use super::Flows;
use crate::quantity::{linear::Lu, root};

/// No steady pressure is sought beyond this, Pa.
const HIGHEST: f64 = 2e9;

#[derive(Clone, Debug, Default)]
pub struct Settler {
    pub nodes: Vec<usize>,
    from: Vec<f64>,
    inflows: Vec<f64>,
    direction: Vec<f64>,
    stiffness: Lu,
}

impl Settler {
    /// `evaluate` fills the ledger's inflows from the pressures. The error is the node furthest
    /// from balance.
    pub fn solve(
        &mut self,
        flows: &mut Flows,
        mut evaluate: impl FnMut(&mut Flows),
    ) -> Result<(), usize> {
        for _ in 0..200 {
            evaluate(flows);
            self.from.clear();
            self.from.extend(self.nodes.iter().map(|&node| flows.pressures[node]));
            self.inflows.clear();
            self.inflows.extend(self.nodes.iter().map(|&node| flows.ledger.inflow[node]));
            if self.inflows.iter().all(|&inflow| inflow == 0.0) {
                return Ok(());
            }
            let scale = self.from.iter().fold(1e3_f64, |most, p| most.max(p.abs()));
            let stride = self.aim(flows, &mut evaluate, 1e-8 * scale);
            let mut along = |distance: f64| {
                self.move_by(flows, distance);
                evaluate(flows);
                self.nodes
                    .iter()
                    .zip(&self.direction)
                    .map(|(&node, d)| d * flows.ledger.inflow[node])
                    .sum()
            };
            let distance = if stride < 1e-9 * scale {
                stride
            } else {
                let slope =
                    self.inflows.iter().zip(&self.direction).map(|(inflow, d)| inflow * d).sum();
                let found = root::of_falling(
                    &mut along,
                    (0.0, slope),
                    stride.min(scale),
                    4.0 * HIGHEST,
                    1e-9,
                );
                found.filter(|_| scale < HIGHEST).ok_or_else(|| self.worst())?
            };
            self.move_by(flows, distance);
            if distance.abs() < 1e-9 * scale {
                return Ok(());
            }
        }
        Err(self.worst())
    }

    fn worst(&self) -> usize {
        let sizes = self.nodes.iter().zip(&self.inflows);
        sizes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(0, |worst| *worst.0)
    }

    fn move_by(&self, flows: &mut Flows, distance: f64) {
        for ((&node, from), direction) in self.nodes.iter().zip(&self.from).zip(&self.direction) {
            flows.pressures[node] = from + distance * direction;
        }
    }

    /// Sets the direction, with its largest part 1, and returns Newton's distance along it.
    fn aim(&mut self, flows: &mut Flows, evaluate: &mut impl FnMut(&mut Flows), nudge: f64) -> f64 {
        self.stiffness.reset(self.nodes.len());
        for (column, &nudged) in self.nodes.iter().enumerate() {
            flows.pressures[nudged] += nudge;
            evaluate(flows);
            flows.pressures[nudged] = self.from[column];
            for (row, &node) in self.nodes.iter().enumerate() {
                *self.stiffness.cell(row, column) =
                    (self.inflows[row] - flows.ledger.inflow[node]) / nudge;
            }
            // A faint leak gives a direction even to nodes that are shut in.
            let own = self.stiffness.cell(column, column);
            *own += 1e-12 * own.abs() + 1e-22;
        }
        self.direction.clone_from(&self.inflows);
        self.stiffness.factorize(0.0);
        self.stiffness.solve(&mut self.direction);
        let downhill: f64 =
            self.inflows.iter().zip(&self.direction).map(|(inflow, d)| inflow * d).sum();
        if !(downhill > 0.0 && downhill.is_finite()) {
            self.direction.iter_mut().zip(&self.inflows).for_each(|(d, inflow)| *d = inflow * 1e12);
        }
        let largest = self.direction.iter().fold(f64::MIN_POSITIVE, |most, d| most.max(d.abs()));
        self.direction.iter_mut().for_each(|d| *d /= largest);
        largest
    }
}
