//! The pressures at which the flows into some nodes add up to zero.
//!
//! More pressure in a node means less inflow, so along any downhill direction the balance has one
//! zero. Newton's method gives the direction and a bracketed search gives the distance, which
//! carries it across the flat stretches of shut valves.
//!
//! A pump or a valve that follows another node's pressure can make that search stall or circle. Then
//! each node creeps towards its own balance, in strides that shrink whenever it turns back.

use crate::quantity::{linear::Lu, root};

/// No steady pressure is sought beyond this, Pa.
const HIGHEST: f64 = 2e9;
/// A flow that counts as none, m³/s.
const NO_FLOW: f64 = 1e-9;
const MOST_CREEPING_ROUNDS: usize = 2000;
/// A creeping node's first stride, Pa, and its growth while it goes one way.
const FIRST_STRIDE: f64 = 1e5;
const STRIDE_GROWTH: f64 = 1.3;

#[derive(Clone, Debug, Default)]
pub struct Settler {
    start: Vec<f64>,
    from: Vec<f64>,
    inflows: Vec<f64>,
    tried: Vec<f64>,
    direction: Vec<f64>,
    stiffness: Lu,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrival {
    Sure,
    /// It could go no further, though Newton's method would.
    Stalled,
}

fn scale_of(pressures: &[f64]) -> f64 {
    pressures.iter().fold(1e3, |most, p| p.abs().max(most))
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
        self.start.clear();
        self.start.extend_from_slice(pressures);
        let outcome = self.descend(pressures, &mut balance);
        if outcome != Ok(Arrival::Sure) && pressures.len() > 1 {
            let mut crept = std::mem::take(&mut self.start);
            if outcome.is_ok() {
                crept.copy_from_slice(pressures);
            }
            if self.creep(&mut crept, &mut balance) {
                pressures.copy_from_slice(&crept);
                return Ok(());
            }
            // A stall is a balance only if no node alone could get nearer to one.
            if let Some(node) = outcome.ok().and_then(|_| self.restless(pressures, &mut balance)) {
                return Err(node);
            }
        }
        outcome.map(drop)
    }

    /// The first node whose inflow keeps its sign, and most of its size, over a small move its way.
    fn restless(
        &mut self,
        pressures: &mut [f64],
        balance: &mut impl FnMut(&[f64], &mut [f64]),
    ) -> Option<usize> {
        balance(pressures, &mut self.inflows);
        let nudge = 1e-4 * scale_of(pressures);
        (0..pressures.len()).find(|&node| {
            let (before, inflow) = (pressures[node], self.inflows[node]);
            pressures[node] += nudge.copysign(inflow);
            balance(pressures, &mut self.tried);
            pressures[node] = before;
            inflow.abs() > NO_FLOW && self.tried[node] / inflow > 0.5
        })
    }

    /// Newton's method, held back so that no node moves further than its own stride.
    fn creep(
        &mut self,
        pressures: &mut [f64],
        balance: &mut impl FnMut(&[f64], &mut [f64]),
    ) -> bool {
        // Each is signed as its node's last move.
        let mut strides = vec![FIRST_STRIDE; pressures.len()];
        for _ in 0..MOST_CREEPING_ROUNDS {
            let scale = scale_of(pressures);
            if scale > HIGHEST {
                return false;
            }
            balance(pressures, &mut self.inflows);
            self.differentiate(pressures, balance, 1e-8 * scale);
            for (node, stride) in strides.iter().enumerate() {
                *self.stiffness.cell(node, node) += (self.inflows[node] / stride).abs();
            }
            self.direction.clone_from(&self.inflows);
            self.stiffness.factorize(0.0);
            self.stiffness.solve(&mut self.direction);
            if !self.direction.iter().all(|step| step.is_finite()) {
                return false;
            }
            for ((pressure, stride), &step) in
                pressures.iter_mut().zip(&mut strides).zip(&self.direction)
            {
                let (size, turns) = (stride.abs(), step * *stride < 0.0);
                let size = match turns {
                    true => (0.5 * size).max(1e-6 * scale),
                    false if step.abs() > 0.3 * size => STRIDE_GROWTH * size,
                    false => size,
                };
                *pressure += step.clamp(-size, size);
                *stride = size.copysign(step);
            }
            if self.direction.iter().all(|step| step.abs() < 1e-9 * scale) {
                return true;
            }
        }
        false
    }

    fn descend(
        &mut self,
        pressures: &mut [f64],
        mut balance: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<Arrival, usize> {
        for _ in 0..200 {
            balance(pressures, &mut self.inflows);
            if self.inflows.iter().all(|&inflow| inflow == 0.0) {
                return Ok(Arrival::Sure);
            }
            let scale = scale_of(pressures);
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
                return Ok(if stride < 1e-6 * scale { Arrival::Sure } else { Arrival::Stalled });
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

    /// Sets `from` and the stiffness, once the inflows are known.
    fn differentiate(
        &mut self,
        pressures: &mut [f64],
        balance: &mut impl FnMut(&[f64], &mut [f64]),
        nudge: f64,
    ) {
        self.from.clear();
        self.from.extend_from_slice(pressures);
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
    }

    /// Sets the direction, with its largest part 1, and returns Newton's distance along it.
    fn aim(
        &mut self,
        pressures: &mut [f64],
        balance: &mut impl FnMut(&[f64], &mut [f64]),
        nudge: f64,
    ) -> f64 {
        self.differentiate(pressures, balance, nudge);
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
