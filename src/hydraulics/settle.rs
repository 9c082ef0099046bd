//! The pressures at which the flows into some nodes add up to zero.
//!
//! More pressure in a node means less inflow, so along any downhill direction the balance has one
//! zero. Newton's method gives the direction and a bracketed search gives the distance, which
//! carries it across the flat stretches of shut valves.

use crate::quantity::{linear::Lu, root};

/// No steady pressure is sought beyond this, Pa.
const HIGHEST: f64 = 2e9;

#[derive(Clone, Debug, Default)]
pub struct Settler {
    from: Vec<f64>,
    inflows: Vec<f64>,
    tried: Vec<f64>,
    direction: Vec<f64>,
    stiffness: Lu,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Settler {
    /// `balance` writes the nodes' inflows at some pressures. The error is the one furthest from
    /// balance.
    pub fn solve(
        &mut self,
        pressures: &mut [f64],
        mut balance: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<(), usize> {
        self.inflows.resize(pressures.len(), 0.0);
        self.tried.resize(pressures.len(), 0.0);
        for _ in 0..200 {
            balance(pressures, &mut self.inflows);
            if self.inflows.iter().all(|&inflow| inflow == 0.0) {
                return Ok(());
            }
            self.from.clear();
            self.from.extend_from_slice(pressures);
            let scale = self.from.iter().fold(1e3_f64, |most, p| most.max(p.abs()));
            let stride = self.aim(pressures, &mut balance, 1e-8 * scale);
            let slope = dot(&self.inflows, &self.direction);
            let mut along = |distance: f64| {
                self.move_by(pressures, distance);
                balance(pressures, &mut self.tried);
                dot(&self.tried, &self.direction)
            };
            let is_near_enough =
                stride < 1e-9 * scale || stride < 0.1 * scale && along(stride).abs() < 0.1 * slope;
            let distance = match is_near_enough {
                true => stride,
                false => {
                    root::of_falling(along, (0.0, slope), stride.min(scale), 4.0 * HIGHEST, 1e-9)
                        .filter(|_| scale < HIGHEST)
                        .ok_or_else(|| self.worst())?
                }
            };
            self.move_by(pressures, distance);
            if distance.abs() < 1e-9 * scale {
                return Ok(());
            }
        }
        Err(self.worst())
    }

    fn worst(&self) -> usize {
        let sizes = self.inflows.iter().enumerate();
        sizes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(0, |worst| worst.0)
    }

    fn move_by(&self, pressures: &mut [f64], distance: f64) {
        for ((pressure, from), direction) in
            pressures.iter_mut().zip(&self.from).zip(&self.direction)
        {
            *pressure = from + distance * direction;
        }
    }

    /// Sets the direction, with its largest part 1, and returns Newton's distance along it.
    fn aim(
        &mut self,
        pressures: &mut [f64],
        balance: &mut impl FnMut(&[f64], &mut [f64]),
        nudge: f64,
    ) -> f64 {
        self.stiffness.reset(pressures.len());
        for column in 0..pressures.len() {
            pressures[column] += nudge;
            balance(pressures, &mut self.tried);
            pressures[column] = self.from[column];
            for (row, (before, after)) in self.inflows.iter().zip(&self.tried).enumerate() {
                *self.stiffness.cell(row, column) = (before - after) / nudge;
            }
            // A faint leak gives a direction even to nodes that are shut in.
            let own = self.stiffness.cell(column, column);
            *own += 1e-12 * own.abs() + 1e-22;
        }
        self.direction.clone_from(&self.inflows);
        self.stiffness.factorize(0.0);
        self.stiffness.solve(&mut self.direction);
        let downhill = dot(&self.inflows, &self.direction);
        if !(downhill > 0.0 && downhill.is_finite()) {
            self.direction.iter_mut().zip(&self.inflows).for_each(|(d, inflow)| *d = inflow * 1e12);
        }
        let largest = self.direction.iter().fold(f64::MIN_POSITIVE, |most, d| most.max(d.abs()));
        self.direction.iter_mut().for_each(|d| *d /= largest);
        largest
    }
}
