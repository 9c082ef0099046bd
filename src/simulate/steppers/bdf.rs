//! The backward differentiation formulas of order 1 to 5, for stiff circuits.
//!
//! The past is kept in Nordsieck's form: for each state, the polynomial through its last values, in
//! powers of the step. That is also its dense output. Where a signal steps, the past is kept and the
//! response to the step is added to it, so a corner costs no restart.

use super::dense::{Dense, from_taylor};
use super::newton::{Corrector, Newton};
use super::step::{Stall, fit};
use crate::machine::Trouble;
use crate::simulate::system::System;

const HIGHEST: usize = 5;
/// At one tolerance BDF is less accurate than the explicit pair; this evens them out.
const TIGHTER: f64 = 0.1;
/// For each order q, the powers of `(1 + x) (1 + x / 2) ... (1 + x / q)`.
const CORRECTION: [[f64; 6]; HIGHEST + 1] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 1.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 1.5, 0.5, 0.0, 0.0, 0.0],
    [1.0, 11.0 / 6.0, 1.0, 1.0 / 6.0, 0.0, 0.0],
    [1.0, 25.0 / 12.0, 35.0 / 24.0, 5.0 / 12.0, 1.0 / 24.0, 0.0],
    [1.0, 137.0 / 60.0, 15.0 / 8.0, 17.0 / 24.0, 1.0 / 8.0, 1.0 / 120.0],
];
const FACTORIALS: [f64; 7] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0];
const MOST_GROWTH: f64 = 10.0;
const NOT_WORTH_A_CHANGE: std::ops::Range<f64> = 0.95..1.15;
/// What the room for the next step is divided by: at the order below, at this one and at the next.
const CAUTION: [f64; 3] = [1.3, 1.25, 1.35];
/// Against the step's own difference: the least that the one below may be if the order is to stay,
/// and the most that the one above may be if it is to rise.
const FALLING: [f64; 2] = [1.3, 0.7];

#[derive(Clone, Debug)]
pub struct Bdf {
    pub newton: Newton,
    past: Vec<[f64; 6]>,
    predicted: Vec<[f64; 6]>,
    /// The step whose powers `past` is in, and the next one that is wanted.
    size: f64,
    pub wanted: f64,
    order: usize,
    /// The steps left before order and size are chosen again.
    wait: usize,
    /// How much longer than the last the next step may be.
    growth: f64,
    /// The last step's change from its prediction: its backward difference of one order more.
    last_change: Vec<f64>,
    weights: Vec<f64>,
    /// The rates before a change of the inputs.
    pub former_rates: Vec<f64>,
    pub worst: usize,
}

/// The largest of some values against their tolerances, and its place.
#[inline]
fn largest(values: impl Iterator<Item = f64>, weights: &[f64]) -> (f64, usize) {
    let sizes = values.zip(weights).map(|(value, weight)| (value * weight).abs()).enumerate();
    sizes.fold((0.0, 0), |most, (place, size)| if size <= most.0 { most } else { (size, place) })
}

/// By how much a step of this order could grow, if its next difference is of this size.
fn room(order: usize, difference: f64) -> f64 {
    let power = (order + 1) as f64;
    (power / difference.max(1e-12)).powf(1.0 / power)
}

impl Bdf {
    pub fn new(system: &System) -> Self {
        let count = system.layout.count();
        Self {
            newton: Newton::new(system),
            past: vec![[0.0; 6]; count],
            predicted: vec![[0.0; 6]; count],
            size: 1.0,
            wanted: f64::INFINITY,
            order: 1,
            wait: 0,
            growth: f64::INFINITY,
            last_change: vec![0.0; count],
            weights: vec![0.0; count],
            former_rates: vec![0.0; count],
            worst: 0,
        }
    }

    /// From the end of `dense`, with no past.
    pub fn restart(&mut self, system: &mut System, dense: &Dense) -> Result<(), Trouble> {
        system.evaluate(dense.span[1], &dense.end)?;
        let rates = &system.equations.rates;
        for ((past, &state), &rate) in self.past.iter_mut().zip(&dense.end).zip(rates) {
            *past = [state, rate, 0.0, 0.0, 0.0, 0.0];
        }
        self.worst = system.scales.fastest(&dense.end, rates);
        let reach =
            system.scales.rtol.sqrt() * system.scales.size(self.worst, dense.end[self.worst]);
        self.wanted = self.wanted.min(reach / rates[self.worst].abs().max(1e-300));
        (self.size, self.order, self.wait, self.growth) = (1.0, 1, 2, f64::INFINITY);
        Ok(())
    }

    /// After a change of the inputs, which `former_rates` came before. The past gains the Taylor
    /// series of the linear response, and the step is cut to where that series holds.
    pub fn take_change(&mut self, system: &mut System, dense: &Dense) -> Result<(), Trouble> {
        if self.growth.is_infinite() {
            return self.restart(system, dense);
        }
        let rates = system.evaluate(dense.span[1], &dense.end)?;
        let (term, next) = (&mut self.former_rates, &mut self.last_change);
        term.iter_mut().zip(rates).for_each(|(term, rate)| *term = self.size * (rate - *term));
        self.past.iter_mut().zip(&dense.end).for_each(|(past, &state)| past[0] = state);
        for power in 1..=self.order {
            self.past.iter_mut().zip(&*term).for_each(|(past, term)| past[power] += term);
            self.newton.jacobian.times(term, next);
            term.iter_mut()
                .zip(&*next)
                .for_each(|(term, next)| *term = next * self.size / (power + 1) as f64);
        }
        let difference =
            FACTORIALS[self.order + 1] * largest(term.iter().copied(), &self.weights).0;
        self.wanted = self.wanted.min(0.7 * self.size * room(self.order, difference));
        self.wait = self.wait.max(2);
        Ok(())
    }

    /// Moves the past on by a step of `size`, to `predicted`.
    #[inline]
    fn predict(&mut self, system: &System, size: f64) {
        let ratio = size / self.size;
        let mut powers = [1.0; 6];
        (1..6).for_each(|power| powers[power] = powers[power - 1] * ratio);
        let tolerance = (TIGHTER * system.scales.rtol).max(1e-13);
        for (index, (predicted, past)) in self.predicted.iter_mut().zip(&self.past).enumerate() {
            let mut z: [f64; 6] = std::array::from_fn(|power| past[power] * powers[power]);
            for first in 0..HIGHEST {
                (first..HIGHEST).rev().for_each(|power| z[power] += z[power + 1]);
            }
            *predicted = z;
            self.weights[index] = 1.0 / (tolerance * system.scales.size(index, past[0]));
        }
    }

    /// Adds, times a factor for each state, the polynomial of this order that is zero at the last steps.
    fn reshape(past: &mut [[f64; 6]], order: usize, factor: impl Fn(usize, &[f64; 6]) -> f64) {
        for (index, past) in past.iter_mut().enumerate() {
            let leading = factor(index, past);
            for power in 1..order {
                past[power] += leading * FACTORIALS[order - 1] * CORRECTION[order - 1][power - 1];
            }
            past[order] += leading;
        }
    }

    fn lower_order(&mut self) {
        let order = self.order;
        Self::reshape(&mut self.past, order, |_, past| -past[order]);
        self.order -= 1;
    }

    /// After a step whose next difference was `own`, and `stretch` times as long as the one before.
    fn choose_next(&mut self, own: f64, stretch: f64) {
        let (order, change) = (self.order, &self.newton.change);
        let lower =
            FACTORIALS[order] * largest(self.past.iter().map(|z| z[order]), &self.weights).0;
        let scale = stretch.powi(order as i32 + 1);
        let steps = change.iter().zip(&self.last_change).map(|(new, old)| new - scale * old);
        let higher = largest(steps, &self.weights).0;
        let mut best = room(order, own) / CAUTION[1];
        let down = if order > 1 { room(order - 1, lower) / CAUTION[0] } else { 0.0 };
        // Differences that do not fall are the sign of a swing that this order cannot damp.
        if down > best || order > 2 && lower < FALLING[0] * own {
            self.lower_order();
            best = down;
        } else if order < HIGHEST
            && higher < FALLING[1] * own
            && let up = room(order + 1, higher) / CAUTION[2]
            && up > best
        {
            Self::reshape(&mut self.past, order + 1, |index, _| {
                change[index] / FACTORIALS[order + 1]
            });
            (self.order, best) = (order + 1, up);
        } else if NOT_WORTH_A_CHANGE.contains(&best) {
            return self.wait = 1;
        }
        (self.wanted, self.wait, self.growth) = (self.size * best, self.order + 1, MOST_GROWTH);
    }

    #[inline]
    fn accept(&mut self, dense: &mut Dense, size: f64, end: f64, difference: f64) {
        let (correction, changes) = (&CORRECTION[self.order], &self.newton.change);
        let curves = dense.curves.iter_mut().zip(&mut dense.end);
        for ((z, change), (curve, state)) in self.predicted.iter_mut().zip(changes).zip(curves) {
            z.iter_mut().zip(correction).for_each(|(z, share)| *z += share * change);
            (*curve, *state) = (from_taylor(*state, z), z[0]);
        }
        dense.reach(end);
        std::mem::swap(&mut self.past, &mut self.predicted);
        let stretch = size / std::mem::replace(&mut self.size, size);
        (self.wait, self.growth) = (self.wait.saturating_sub(1), 2.0);
        if self.wait == 0 {
            self.choose_next(difference, stretch);
        }
        std::mem::swap(&mut self.last_change, &mut self.newton.change);
    }

    /// Takes one step, no longer than `longest` and not past `limit`.
    pub fn step(
        &mut self,
        system: &mut System,
        dense: &mut Dense,
        limit: f64,
        longest: f64,
    ) -> Result<(), Stall> {
        for failures in 1.. {
            let wanted = self.wanted.min(longest).min(self.growth * self.size);
            let (size, end) =
                fit(dense.span[1], wanted, limit).ok_or(Stall { state: self.worst })?;
            self.predict(system, size);
            let (lead, predicted, weights) =
                (CORRECTION[self.order][1], &self.predicted, &self.weights);
            let corrector = Corrector { time: end, gamma: size / lead, predicted, lead, weights };
            let mut cut = 0.25;
            if self.newton.solve(system, &corrector) {
                let (difference, worst) = largest(self.newton.change.iter().copied(), weights);
                self.worst = worst;
                if difference <= (self.order + 1) as f64 {
                    self.accept(dense, size, end, difference);
                    break;
                }
                cut = (room(self.order, difference) / 1.3).max(0.1);
            }
            (self.wanted, self.wait) = (cut * size, self.order + 1);
            // A past that has failed again and again lies beyond a kink, and misleads.
            if failures == 5 && self.growth.is_finite() {
                self.restart(system, dense).map_err(|_| Stall { state: self.worst })?;
            } else if failures >= 2 && self.order > 1 {
                self.lower_order();
            }
        }
        Ok(())
    }
}
