//! Finds the motion in a log of it: how much to smooth, and whether its accelerations can be trusted.
//!
//! The bandwidth is that with the least generalised cross-validation score, or lower where the log
//! climbs in a converter's steps, whose errors are not independent.

use super::Spline;
use std::f64::consts::TAU;

/// Fewer rows are the corners of a plan. From `SURELY_A_LOG` they are samples of a motion; between
/// the two, only if a smooth curve keeps near to the straight lines.
const FEWEST_ROWS: usize = 8;
const SURELY_A_LOG: usize = 50;
/// Near, as a share of the log's range.
const NEAR: f64 = 0.05;
/// From one bandwidth that is tried to the next.
const STRIDE: f64 = 1.25;
/// Each freedom counts as this many, since the plain score now and then smooths far too little.
const CAUTION: f64 = 1.4;
/// Noise may be this share of the greatest acceleration.
const MOST_NOISE: f64 = 0.2;
/// A curve that misses the rows by this share of their range still has the main motion.
const OUTLINE: f64 = 0.02;

/// Rows of time and value, in order.
pub struct Log<'a> {
    rows: &'a [(f64, f64)],
    /// The usual time between two rows.
    gap: f64,
    range: f64,
}

/// Why the accelerations of a fitted curve may be wrong.
pub enum Doubt {
    /// At this time the rows lie so far from any smooth curve.
    Strays { time: f64, by: f64 },
    /// At this time the speed changes within a row or two.
    Corner { time: f64 },
    /// Noise is much of them. At this bandwidth little of it is left.
    Noise { calmer: f64 },
}

pub struct Smoothed {
    pub spline: Spline,
    /// The rows' root mean square distance from it.
    pub scatter: f64,
    /// The lowest bandwidth that keeps the main motion.
    outline: f64,
}

impl<'a> Log<'a> {
    /// `None` with fewer than four times.
    pub fn new(rows: &'a [(f64, f64)]) -> Option<Self> {
        let gaps = rows.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let gaps: Vec<f64> = gaps.filter(|&gap| gap > 0.0).collect();
        let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
        let values = || rows.iter().map(|row| row.1);
        let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        (gaps.len() >= 3 && mean.is_finite()).then(|| Self {
            rows,
            gap: median(gaps).max(0.25 * mean),
            range,
        })
    }

    pub fn fit(&self, bandwidth: f64) -> Option<Spline> {
        Spline::fit(self.rows, self.gap, bandwidth)
    }

    /// With the bandwidth that the rows themselves call for. `None` if they are a plan's corners.
    pub fn smooth(&self) -> Option<Smoothed> {
        (self.rows.len() >= FEWEST_ROWS && self.range > 0.0).then_some(())?;
        let (count, quantum) = (self.rows.len() as f64, self.quantum());
        let span = self.rows[self.rows.len() - 1].0 - self.rows[0].0;
        let (mut best, mut outline) = (None::<(f64, Spline, f64)>, 0.5 / self.gap);
        let bandwidths = std::iter::successors(Some(0.5 / self.gap), |last| Some(last / STRIDE));
        for spline in bandwidths.take_while(|&f| f * span > 0.1).filter_map(|f| self.fit(f)) {
            let misses: Vec<f64> =
                self.rows.iter().map(|row| row.1 - spline.at(row.0)[0]).collect();
            let scatter = (misses.iter().map(|miss| miss * miss).sum::<f64>() / count).sqrt();
            let score = scatter / (1.0 - CAUTION * spline.freedoms / count).max(1e-9);
            // Rounding to steps of q leaves a mean square of q² / 12, even about the true motion.
            let is_rounding = quantum.is_some_and(|q| self.square_by_level(&misses) < q * q / 11.0);
            let least = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            if scatter <= OUTLINE * self.range {
                outline = spline.bandwidth;
            } else if scatter > 2.0 * least && !is_rounding {
                break;
            }
            if score < least || is_rounding {
                best = Some((score, spline, scatter));
            }
        }
        let (_, spline, scatter) = best?;
        (self.rows.len() >= SURELY_A_LOG || self.furthest(&spline).0 <= NEAR * self.range)
            .then_some(Smoothed { outline: outline.min(spline.bandwidth), spline, scatter })
    }

    /// The converter's step, if the log often rests on one level and then moves to the next.
    fn quantum(&self) -> Option<f64> {
        let rises = self.rows.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs());
        let least = rises.clone().filter(|&rise| rise > 0.0).fold(f64::INFINITY, f64::min);
        let after_rests = rises.clone().zip(rises.skip(1)).filter(|pair| pair.0 == 0.0);
        let steps: Vec<f64> = after_rests
            .map(|pair| pair.1)
            .filter(|&rise| rise > 0.0 && rise < 1.5 * least)
            .collect();
        (steps.len() >= 5).then(|| median(steps))
    }

    /// The mean square of the misses, in which a long rest on one level counts as one row.
    fn square_by_level(&self, mut misses: &[f64]) -> f64 {
        let (mut sum, mut levels) = (0.0, 0.0);
        for level in self.rows.chunk_by(|a, b| a.1 == b.1) {
            let own;
            (own, misses) = misses.split_at(level.len());
            sum += own.iter().map(|miss| miss * miss).sum::<f64>() / own.len() as f64;
            levels += 1.0;
        }
        sum / levels
    }

    /// The curve's greatest distance from the straight lines between the rows, and its time.
    fn furthest(&self, spline: &Spline) -> (f64, f64) {
        let middles =
            self.rows.windows(2).map(|w| (0.5 * (w[0].0 + w[1].0), 0.5 * (w[0].1 + w[1].1)));
        let points = self.rows.iter().copied().chain(middles);
        let misses = points.map(|(time, value)| ((value - spline.at(time)[0]).abs(), time));
        misses.fold((0.0, 0.0), |most, own| if own.0 > most.0 { own } else { most })
    }

    /// `slight` is a distance and an acceleration that are too small to matter.
    pub fn doubt(&self, smoothed: &Smoothed, slight: [f64; 2]) -> Option<Doubt> {
        let Smoothed { spline, scatter, outline } = smoothed;
        let (by, time) = self.furthest(spline);
        if by > slight[0]
            && (by > NEAR * self.range + 5.0 * scatter || *scatter > NEAR * self.range)
        {
            return Some(Doubt::Strays { time, by });
        }
        let (peak, time) = spline.peak(2);
        if peak <= slight[1] {
            return None;
        }
        // White noise through the filter, twice differentiated: ∫ x⁴ / (1 + x⁶)² dx is π / 18.
        let noise = scatter * ((TAU * spline.bandwidth).powi(5) * self.gap / 18.0).sqrt();
        // A sensor's own filter or hum passes for motion, but shows as a ripple that never ends.
        let calm = self.fit(*outline)?;
        let ripples = self.rows.iter().map(|row| (spline.at(row.0)[2] - calm.at(row.0)[2]).abs());
        let ripple = median(ripples.collect());
        if 3.0 * noise > (MOST_NOISE * peak).max(slight[1])
            || ripple > calm.peak(2).0.max(slight[1])
        {
            return Some(Doubt::Noise { calmer: (2.0 * outline).min(spline.bandwidth / 1.5) });
        }
        let [first, last] = spline.span();
        let [before, after] =
            [(time - 3.0 * self.gap).max(first), (time + 3.0 * self.gap).min(last)];
        let sustained = (spline.at(after)[1] - spline.at(before)[1]).abs() / (after - before);
        (peak > 2.0 * sustained && peak > 2.0 * calm.peak(2).0).then_some(Doubt::Corner { time })
    }

    /// The steepest line between two rows.
    pub fn steepest(&self) -> f64 {
        let slopes = self.rows.windows(2).map(|w| ((w[1].1 - w[0].1) / (w[1].0 - w[0].0)).abs());
        slopes.filter(|slope| slope.is_finite()).fold(0.0, f64::max)
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
