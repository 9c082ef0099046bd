//! Inputs that vary in time.

use super::Curve;
use std::f64::consts::TAU;

/// A number with its first and second derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet<T = f64> {
    pub value: T,
    pub first: T,
    pub second: T,
}

impl<T: Default> Jet<T> {
    pub fn constant(value: T) -> Self {
        Self { value, first: T::default(), second: T::default() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Signal {
    Constant(f64),
    /// A repeated time is a step.
    Linear(Curve),
    /// From row to row along `10u³ - 15u⁴ + 6u⁵`, so that rate and acceleration have no jumps.
    Smooth(Curve),
    /// `mean + amplitude sin(2π frequency t + phase)`.
    Sine {
        mean: f64,
        amplitude: f64,
        frequency: f64,
        phase: f64,
    },
}

/// The stretch of a signal between two corners. A solver's step lies within one.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    start: f64,
    base: f64,
    shape: Shape,
    /// The next corner; infinite after the last.
    pub end: f64,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Ramp { slope: f64 },
    Blend { rise: f64 },
    Sine { amplitude: f64, omega: f64, phase: f64 },
}

impl Signal {
    /// The piece that holds from `time` on.
    pub fn piece_from(&self, time: f64) -> Piece {
        let level = |base, end| Piece { start: 0.0, base, shape: Shape::Ramp { slope: 0.0 }, end };
        match *self {
            Signal::Constant(value) => level(value, f64::INFINITY),
            Signal::Sine { mean, amplitude, frequency, phase } => Piece {
                shape: Shape::Sine { amplitude, omega: TAU * frequency, phase },
                ..level(mean, f64::INFINITY)
            },
            Signal::Linear(ref curve) | Signal::Smooth(ref curve) => {
                let next = curve.rows_passed(time);
                let (start, base) = curve.rows[next.saturating_sub(1)];
                match curve.rows.get(next) {
                    None => level(base, f64::INFINITY),
                    Some(_) if next == 0 => level(base, start),
                    Some(&(end, last)) => {
                        let shape = match self {
                            Signal::Smooth(_) => Shape::Blend { rise: last - base },
                            _ => Shape::Ramp { slope: (last - base) / (end - start) },
                        };
                        Piece { start, base, shape, end }
                    }
                }
            }
        }
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> (f64, f64) {
        match self {
            Signal::Constant(value) => (*value, *value),
            Signal::Linear(curve) | Signal::Smooth(curve) => curve.bounds(),
            Signal::Sine { mean, amplitude, .. } => {
                (mean - amplitude.abs(), mean + amplitude.abs())
            }
        }
    }

    /// The times before `until` at which it jumps.
    pub fn steps(&self, until: f64) -> Vec<f64> {
        let (Signal::Linear(curve) | Signal::Smooth(curve)) = self else { return Vec::new() };
        let steps = curve.rows.windows(2).filter(|w| w[0].0 == w[1].0 && w[0].1 != w[1].1);
        steps.map(|w| w[0].0).filter(|&time| time < until).collect()
    }

    /// The time, s, in which the signal would cross its whole range on its steepest ramp, or the
    /// least between two steps.
    pub fn quickest_change(&self, until: f64) -> f64 {
        match self {
            Signal::Constant(_) => f64::INFINITY,
            Signal::Sine { frequency, .. } => 0.25 / frequency,
            Signal::Linear(curve) | Signal::Smooth(curve) => {
                let (low, high) = curve.bounds();
                let changes = curve.rows.windows(2).filter(|w| w[0].1 != w[1].1 && w[0].0 < until);
                let crossing =
                    |w: &[(f64, f64)]| (w[1].0 - w[0].0) * (high - low) / (w[1].1 - w[0].1).abs();
                let steps = self.steps(until);
                let times = changes.map(crossing).chain(steps.windows(2).map(|w| w[1] - w[0]));
                times.filter(|&time| time > 0.0).fold(f64::INFINITY, f64::min)
            }
        }
    }
}

impl Piece {
    #[inline]
    pub fn value(&self, time: f64) -> f64 {
        match self.shape {
            Shape::Ramp { slope } => self.base + slope * (time - self.start),
            _ => self.jet(time).value,
        }
    }

    pub fn jet(&self, time: f64) -> Jet {
        let (value, first, second) = match self.shape {
            Shape::Ramp { slope } => (slope * (time - self.start), slope, 0.0),
            Shape::Blend { rise } => {
                let span = self.end - self.start;
                let u = (time - self.start) / span;
                (
                    rise * u.powi(3) * (10.0 + u * (6.0 * u - 15.0)),
                    rise * 30.0 * (u * (1.0 - u)).powi(2) / span,
                    rise * 60.0 * u * (1.0 - u) * (1.0 - 2.0 * u) / (span * span),
                )
            }
            Shape::Sine { amplitude, omega, phase } => {
                let (sin, cos) = (omega * time + phase).sin_cos();
                (amplitude * sin, amplitude * omega * cos, -amplitude * omega * omega * sin)
            }
        };
        Jet { value: self.base + value, first, second }
    }

    /// The longest step, s, that cannot hide a swing of the signal from a machine at rest.
    pub fn longest_step(&self) -> f64 {
        match self.shape {
            Shape::Ramp { .. } => f64::INFINITY,
            Shape::Blend { .. } => (self.end - self.start) / 4.0,
            Shape::Sine { omega, .. } => TAU / omega / 16.0,
        }
    }
}
