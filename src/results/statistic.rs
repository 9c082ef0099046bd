//! Extremes, means and crossings of series that can be evaluated anywhere within a solver's step.

use crate::quantity::peak::{PARTS, climb, even_times, hidden_peak};
use crate::quantity::root;

/// Boole's rule.
const WEIGHTS: [f64; PARTS + 1] = [7.0 / 90.0, 32.0 / 90.0, 12.0 / 90.0, 32.0 / 90.0, 7.0 / 90.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Max,
    Min,
    Mean,
    Rms,
    Final,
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
}

impl Statistic {
    pub fn new(kind: Kind) -> Self {
        let held = if matches!(kind, Kind::Max | Kind::Min) { f64::NEG_INFINITY } else { 0.0 };
        Self { kind, at: f64::NAN, held, weight: 0.0, undefined: false }
    }

    /// The error says why there is none.
    pub fn value(&self) -> Result<f64, &'static str> {
        let value = match self.kind {
            _ if self.undefined => f64::NAN,
            Kind::Max | Kind::Final => self.held,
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
            Kind::Mean => self.held += weight * value,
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

    #[inline]
    fn add_step(
        &mut self,
        times: &[f64; PARTS + 1],
        values: [f64; PARTS + 1],
        mut series: impl FnMut(f64) -> f64,
    ) {
        let width = times[PARTS] - times[0];
        let sign = self.sign();
        let waiting = matches!(self.kind, Kind::When { .. }) && self.at.is_nan();
        let mut points = [0, 1, 2, 3, 4].map(|i| (times[i], values[i]));
        if waiting || matches!(self.kind, Kind::Max | Kind::Min) {
            let to_beat = if waiting { 0.0 } else { self.held };
            if let Some(index) = hidden_peak(values.map(|value| value * sign), to_beat) {
                let (at, peak) = climb(|time| series(time) * sign, times, index);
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

/// Several statistics, each of its own series, fed step by step.
#[derive(Clone, Debug)]
pub struct Observer {
    pub statistics: Vec<Statistic>,
    /// The last step's times, and all series at each.
    pub times: [f64; PARTS + 1],
    pub values: [Vec<f64>; PARTS + 1],
    probe: Vec<f64>,
}

impl Observer {
    pub fn new(kinds: impl IntoIterator<Item = Kind>) -> Self {
        let statistics: Vec<Statistic> = kinds.into_iter().map(Statistic::new).collect();
        let probe = vec![0.0; statistics.len()];
        Self {
            statistics,
            times: [f64::NAN; PARTS + 1],
            values: std::array::from_fn(|_| probe.clone()),
            probe,
        }
    }

    /// Whether anything depends on the way to the end.
    pub fn needs_steps(&self) -> bool {
        self.statistics.iter().any(|statistic| match statistic.kind {
            Kind::Final => false,
            Kind::When { .. } => statistic.at.is_nan(),
            _ => true,
        })
    }

    /// `sample` writes every series at a time within the step. `continues` says that no series
    /// has jumped since the last step's end.
    #[inline]
    pub fn step(
        &mut self,
        [from, to]: [f64; 2],
        continues: bool,
        mut sample: impl FnMut(f64, &mut [f64]),
    ) {
        let reuse = continues && self.times[PARTS] == from;
        self.values.swap(0, PARTS);
        self.times = even_times([from, to]);
        for i in usize::from(reuse)..=PARTS {
            sample(self.times[i], &mut self.values[i]);
        }
        for (index, statistic) in self.statistics.iter_mut().enumerate() {
            statistic.add_step(
                &self.times,
                std::array::from_fn(|i| self.values[i][index]),
                |time| {
                    sample(time, &mut self.probe);
                    self.probe[index]
                },
            );
        }
    }

    /// The values at the very end.
    pub fn finish(&mut self, time: f64, mut sample: impl FnMut(f64, &mut [f64])) {
        sample(time, &mut self.probe);
        self.statistics
            .iter_mut()
            .zip(&self.probe)
            .for_each(|(statistic, &value)| statistic.add(time, value, 0.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_gives_its_closed_forms_from_coarse_steps() {
        let mut observer =
            Observer::new([Kind::Max, Kind::Min, Kind::Rms, Kind::When { strict: true }]);
        let width = std::f64::consts::TAU / 7.0;
        for step in 0..7 {
            let span = [step, step + 1].map(|i| f64::from(i) * width);
            observer.step(span, true, |t, out| {
                out.copy_from_slice(&[t.sin(), t.sin(), t.sin(), t.sin() - 0.9999])
            });
        }
        for (statistic, exact) in
            observer.statistics.iter().zip([1.0, -1.0, 0.5f64.sqrt(), 0.9999f64.asin()])
        {
            assert!((statistic.value().unwrap() - exact).abs() < 1e-7, "{statistic:?}");
        }
    }
}
