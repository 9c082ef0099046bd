//! One extreme, mean or crossing of a series.

use crate::quantity::peak::{PARTS, find_peak, hidden_peak};
use crate::quantity::root;

/// Boole's rule.
const WEIGHTS: [f64; PARTS + 1] = [7.0 / 90.0, 32.0 / 90.0, 12.0 / 90.0, 32.0 / 90.0, 7.0 / 90.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Max,
    Min,
    Mean,
    Rms,
    Integral,
    Final,
    /// The value where its window lies.
    At,
    /// The first time at which the series is above zero, or if not `strict`, at least zero.
    When {
        strict: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Statistic {
    pub kind: Kind,
    /// Where the extreme or the crossing lies.
    pub at: f64,
    /// The extreme (negated for `Min`), the integral or the last value.
    held: f64,
    weight: f64,
    /// Whether the series was ever not a number.
    undefined: bool,
    /// What is wrong with its window.
    pub(super) flaw: Option<&'static str>,
}

impl Statistic {
    pub fn new(kind: Kind) -> Self {
        let held = if matches!(kind, Kind::Max | Kind::Min) { f64::NEG_INFINITY } else { 0.0 };
        Self { kind, at: f64::NAN, held, weight: 0.0, undefined: false, flaw: None }
    }

    /// The error says why there is none.
    pub fn value(&self) -> Result<f64, &'static str> {
        self.flaw.map_or(Ok(()), Err)?;
        let value = match self.kind {
            _ if self.undefined => f64::NAN,
            Kind::Max | Kind::Integral | Kind::Final | Kind::At => self.held,
            Kind::Min => -self.held,
            Kind::Mean => self.held / self.weight,
            Kind::Rms => (self.held / self.weight).sqrt(),
            Kind::When { .. } if self.at.is_nan() => return Err("its condition never holds"),
            Kind::When { .. } => self.at,
        };
        if value.is_finite() { Ok(value) } else { Err("it is not a number somewhere") }
    }

    fn sign(&self) -> f64 {
        if self.kind == Kind::Min { -1.0 } else { 1.0 }
    }

    fn holds(&self, value: f64) -> bool {
        value > 0.0 || value == 0.0 && self.kind == Kind::When { strict: false }
    }

    /// One value; `weight` is its share in a mean.
    #[inline]
    pub fn add(&mut self, at: f64, value: f64, weight: f64) {
        self.undefined |= value.is_nan() && self.kind != Kind::Final;
        self.weight += weight;
        match self.kind {
            Kind::Max | Kind::Min if value * self.sign() > self.held => {
                // On a plateau, rounding must not move the time of the extreme.
                let better = value * self.sign();
                if better - self.held > 1e-12 * better.abs() {
                    self.at = at;
                }
                self.held = better;
            }
            Kind::Mean | Kind::Integral => self.held += weight * value,
            Kind::At => (self.at, self.held) = (at, value),
            Kind::Rms => self.held += weight * value * value,
            Kind::Final => self.held = value,
            Kind::When { .. } if self.at.is_nan() && self.holds(value) => self.at = at,
            _ => {}
        }
    }

    /// One row of a table; a crossing is interpolated from the row `before`.
    pub fn add_row(&mut self, before: Option<(f64, f64)>, at: f64, value: f64) {
        if let (Kind::When { .. }, Some((x, y))) = (self.kind, before)
            && self.at.is_nan()
            && self.holds(value)
        {
            self.at = x + (at - x) * y / (y - value);
        }
        self.add(at, value, 1.0);
    }

    /// Whether a series that comes within `reach` of these values could change an extreme or
    /// bring on a crossing. Every value counts in a mean.
    #[inline]
    pub(super) fn is_within_reach(&self, values: [f64; PARTS + 1], reach: f64) -> bool {
        let highest = values.iter().fold(f64::MIN, |most, value| most.max(value * self.sign()));
        match self.kind {
            Kind::Max | Kind::Min => highest + reach > self.held,
            Kind::When { .. } => self.at.is_nan() && highest + reach > 0.0,
            Kind::Mean | Kind::Rms | Kind::Integral => true,
            Kind::Final | Kind::At => false,
        }
    }

    /// Whether a step in which the series stays between these two leaves it as it is.
    #[inline]
    pub fn is_deaf_to(&self, [low, high]: [f64; 2]) -> bool {
        match self.kind {
            Kind::Max => high <= self.held,
            Kind::Min => -low <= self.held,
            _ => !self.needs_steps(),
        }
    }

    /// Whether anything but the last value can still change it.
    pub(super) fn needs_steps(&self) -> bool {
        match self.kind {
            Kind::Final => false,
            Kind::When { .. } | Kind::At => self.at.is_nan(),
            _ => true,
        }
    }

    /// A stretch over which the series is near to a quartic. A peak is found within `tolerance`.
    #[inline]
    pub(super) fn add_step(
        &mut self,
        times: &[f64; PARTS + 1],
        values: [f64; PARTS + 1],
        tolerance: f64,
        mut series: impl FnMut(f64) -> f64,
    ) {
        let width = times[PARTS] - times[0];
        let sign = self.sign();
        let waiting = matches!(self.kind, Kind::When { .. }) && self.at.is_nan();
        let mut points = [0, 1, 2, 3, 4].map(|i| (times[i], values[i]));
        if waiting || matches!(self.kind, Kind::Max | Kind::Min) {
            let to_beat = if waiting { 0.0 } else { self.held };
            let heights = values.map(|value| value * sign);
            if let Some(index) = hidden_peak(heights, to_beat) {
                let (at, peak) =
                    find_peak(|time| series(time) * sign, times, heights, index, tolerance);
                if peak > values[index] * sign && !(waiting && self.holds(values[index])) {
                    points[index.max(1)] = (at, peak * sign);
                    self.add_if_extreme(times[index.max(1)], values[index.max(1)]);
                }
            }
        }
        if waiting && let Some(index @ 1..) = points.iter().position(|point| self.holds(point.1)) {
            let side =
                |value: f64| if self.holds(value) { -value.max(f64::MIN_POSITIVE) } else { -value };
            let [before, after] =
                [points[index - 1], points[index]].map(|point| (point.0, side(point.1)));
            self.at = root::narrow(|time| side(series(time)), before, after, 1e-10 * width).1;
        }
        for (point, weight) in points.into_iter().zip(WEIGHTS) {
            self.add(point.0, point.1, weight * width);
        }
    }

    fn add_if_extreme(&mut self, at: f64, value: f64) {
        if matches!(self.kind, Kind::Max | Kind::Min) {
            self.add(at, value, 0.0);
        }
    }
}
