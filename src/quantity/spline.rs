//! A quintic spline on even knots, fitted to noisy rows by penalised least squares.
//!
//! It makes `Σ (row - f)² + λ ∫ f'''² dt` least. Away from the ends that is a filter with no delay
//! and a gain near `1 / (1 + (frequency / bandwidth)⁶)`.

use std::f64::consts::TAU;

/// The coefficients that shape one piece.
const ORDER: usize = 6;
/// For each power of the place within a piece, each coefficient's weight, times 120.
const BASIS: [[f64; ORDER]; ORDER] = [
    [1.0, 26.0, 66.0, 26.0, 1.0, 0.0],
    [-5.0, -50.0, 0.0, 50.0, 5.0, 0.0],
    [10.0, 20.0, -60.0, 20.0, 10.0, 0.0],
    [-10.0, 20.0, 0.0, -20.0, 10.0, 0.0],
    [5.0, -20.0, 30.0, -20.0, 5.0, 0.0],
    [-1.0, 5.0, -10.0, 10.0, -5.0, 1.0],
];
const THIRD_DIFFERENCE: [f64; 4] = [-1.0, 3.0, -3.0, 1.0];
/// Knots need be no closer than this phase of the bandwidth, rad. That keeps the equations well
/// conditioned, and the pieces few.
const KNOT_PHASE: f64 = 0.5;

/// A symmetric matrix: for each row, the cells from its diagonal rightwards.
type Band = Vec<[f64; ORDER]>;

#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    start: f64,
    spacing: f64,
    coefficients: Vec<f64>,
    /// The frequency that it passes at half its size, Hz.
    pub bandwidth: f64,
    /// How many free parameters the fit has in effect: the trace of its hat matrix.
    pub freedoms: f64,
}

/// A polynomial with its first two derivatives, lowest power first.
#[inline]
pub fn polynomial(powers: &[f64], x: f64) -> [f64; 3] {
    powers.iter().rev().fold([0.0; 3], |[value, first, second], power| {
        [value * x + power, first * x + value, second * x + 2.0 * first]
    })
}

/// Replaces the matrix by D, on the diagonal, and the rest of Lᵀ in `L D Lᵀ`.
fn factorize(band: &mut Band) -> Option<()> {
    for row in 0..band.len() {
        let own = band[row];
        (own[0] > 0.0 && own[0].is_finite()).then_some(())?;
        for below in 1..ORDER.min(band.len() - row) {
            let factor = own[below] / own[0];
            (below..ORDER).for_each(|k| band[row + below][k - below] -= factor * own[k]);
            band[row][below] = factor;
        }
    }
    Some(())
}

fn solve(factors: &Band, x: &mut [f64]) {
    let size = x.len();
    for row in 0..size {
        (1..ORDER.min(size - row)).for_each(|k| x[row + k] -= factors[row][k] * x[row]);
    }
    for row in (0..size).rev() {
        let known: f64 = (1..ORDER.min(size - row)).map(|k| factors[row][k] * x[row + k]).sum();
        x[row] = x[row] / factors[row][0] - known;
    }
}

/// The trace of the factorised matrix's inverse times another. It needs only the inverse's band,
/// which follows row by row from the last.
fn trace_of_quotient(factors: &Band, other: &Band) -> f64 {
    let (mut inverse, mut trace) = (vec![[0.0; ORDER]; factors.len() + ORDER], 0.0);
    for row in (0..factors.len()).rev() {
        for column in (0..ORDER).rev() {
            let term =
                |k: usize| factors[row][k] * inverse[row + k.min(column)][k.abs_diff(column)];
            let cell = f64::from(column == 0) / factors[row][0] - (1..ORDER).map(term).sum::<f64>();
            inverse[row][column] = cell;
            trace += if column == 0 { 1.0 } else { 2.0 } * cell * other[row][column];
        }
    }
    trace
}

fn add_square(band: &mut [[f64; ORDER]], weights: &[f64], scale: f64) {
    for (row, first) in weights.iter().enumerate() {
        for (cell, second) in band[row].iter_mut().zip(&weights[row..]) {
            *cell += scale * first * second;
        }
    }
}

impl Spline {
    /// `rows` are in order, and typically `gap` apart. `None` if they do not fix a curve.
    pub fn fit(rows: &[(f64, f64)], gap: f64, bandwidth: f64) -> Option<Self> {
        // A log that ends with the run, but for rounding, must not end within it.
        let (start, end) = (rows.first()?.0 - 0.01 * gap, rows.last()?.0 + 0.01 * gap);
        let (span, omega) = (end - start, TAU * bandwidth.min(2.0 / gap));
        let pieces = (span / gap.max(KNOT_PHASE / omega)).round().max(1.0);
        let mut spline = Self {
            start,
            spacing: span / pieces,
            coefficients: vec![0.0; pieces as usize + ORDER - 1],
            bandwidth,
            freedoms: 0.0,
        };
        let (mut of_rows, level) = (vec![[0.0; ORDER]; spline.coefficients.len()], rows[0].1);
        for &(time, value) in rows {
            let piece = spline.piece_at(time);
            let place = (time - spline.knot(piece)) / spline.spacing;
            let weights: [f64; ORDER] = std::array::from_fn(|k| {
                BASIS.iter().rev().fold(0.0, |sum, power| sum * place + power[k]) / 120.0
            });
            add_square(&mut of_rows[piece..], &weights, 1.0);
            for (sum, weight) in spline.coefficients[piece..].iter_mut().zip(weights) {
                *sum += weight * (value - level);
            }
        }
        let stiffness = rows.len() as f64 / pieces / (omega * spline.spacing).powi(6).max(1e-9);
        let mut factors = of_rows.clone();
        for first in 0..=factors.len() - THIRD_DIFFERENCE.len() {
            add_square(&mut factors[first..], &THIRD_DIFFERENCE, stiffness);
        }
        factorize(&mut factors)?;
        solve(&factors, &mut spline.coefficients);
        spline.map(|value| value + level);
        spline.freedoms = trace_of_quotient(&factors, &of_rows);
        (spline.freedoms > 0.0 && spline.freedoms < rows.len() as f64 + 0.5).then_some(spline)
    }

    pub fn pieces(&self) -> usize {
        self.coefficients.len() + 1 - ORDER
    }

    /// Where a piece begins.
    pub fn knot(&self, piece: usize) -> f64 {
        self.start + piece as f64 * self.spacing
    }

    /// The first and the last knot.
    pub fn span(&self) -> [f64; 2] {
        [self.start, self.knot(self.pieces())]
    }

    /// The piece that holds from `time` on, or the nearest.
    pub fn piece_at(&self, time: f64) -> usize {
        let piece = ((time - self.start) / self.spacing) as usize;
        (piece + usize::from(self.knot(piece.saturating_add(1)) <= time)).min(self.pieces() - 1)
    }

    /// A piece as a polynomial of the time since its knot.
    pub fn powers(&self, piece: usize) -> [f64; ORDER] {
        let (own, mut scale) = (&self.coefficients[piece..][..ORDER], 120.0);
        let mut powers = BASIS.map(|weights| {
            let sum: f64 = weights.iter().zip(own).map(|(weight, c)| weight * (c - own[2])).sum();
            let power = sum / scale;
            scale *= self.spacing;
            power
        });
        powers[0] += own[2];
        powers
    }

    /// The value, the rate and the acceleration.
    pub fn at(&self, time: f64) -> [f64; 3] {
        let piece = self.piece_at(time);
        polynomial(&self.powers(piece), time - self.knot(piece))
    }

    /// The greatest size of a derivative at the knots, and its time.
    pub fn peak(&self, derivative: usize) -> (f64, f64) {
        let knots = (0..=self.pieces()).map(|piece| self.knot(piece));
        let sizes = knots.map(|time| (self.at(time)[derivative].abs(), time));
        sizes.fold((0.0, self.start), |most, own| if own.0 > most.0 { own } else { most })
    }

    /// Two values that it stays between, and all but reaches.
    pub fn bounds(&self) -> (f64, f64) {
        const PARTS: usize = 16;
        let (step, mut bounds) = (self.spacing / PARTS as f64, (f64::INFINITY, f64::NEG_INFINITY));
        for powers in (0..self.pieces()).map(|piece| self.powers(piece)) {
            for part in 0..=PARTS {
                let [value, _, second] = polynomial(&powers, part as f64 * step);
                let bulge = 0.25 * second.abs() * step * step;
                bounds = (bounds.0.min(value - bulge), bounds.1.max(value + bulge));
            }
        }
        bounds
    }

    /// Changes each coefficient. The curve stays within their range, and follows a linear change.
    pub fn map(&mut self, change: impl Fn(f64) -> f64) {
        self.coefficients.iter_mut().for_each(|value| *value = change(*value));
    }
}
