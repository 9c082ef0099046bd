//! Peaks of a smooth function that lie between the places where it was looked at.

/// A step is looked at in this many even parts.
pub const PARTS: usize = 4;

/// The ends of the parts.
#[inline]
pub fn even_times([from, to]: [f64; 2]) -> [f64; PARTS + 1] {
    std::array::from_fn(
        |i| {
            if i == PARTS { to } else { from + (to - from) * i as f64 / PARTS as f64 }
        },
    )
}

/// The highest of the values, if the curve through them may rise above `to_beat` beside it.
#[inline]
pub fn hidden_peak(values: [f64; PARTS + 1], to_beat: f64) -> Option<usize> {
    let best = (1..=PARTS).fold(0, |best, i| if values[i] > values[best] { i } else { best });
    let middle = best.clamp(1, PARTS - 1);
    let [before, here, after] = [values[middle - 1], values[middle], values[middle + 1]];
    let bend = 2.0 * here - before - after;
    let vertex_is_near = (after - before).abs() < 2.4 * bend;
    (vertex_is_near && bend > 1e-11 * here.abs() && values[best] + 0.5 * bend > to_beat)
        .then_some(best)
}

/// Golden-section search for the maximum on either side of `times[beside]`.
pub fn climb(
    mut series: impl FnMut(f64) -> f64,
    times: &[f64; PARTS + 1],
    beside: usize,
) -> (f64, f64) {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let (mut low, mut high) = (times[beside.max(1) - 1], times[(beside + 1).min(PARTS)]);
    let first = low + GOLDEN * (high - low);
    let mut best = (first, series(first));
    for _ in 0..22 {
        let upwards = high - best.0 > best.0 - low;
        let time = best.0 + GOLDEN * (if upwards { high } else { low } - best.0);
        let value = series(time);
        let (bound, raises_low) = if value > best.1 {
            (std::mem::replace(&mut best, (time, value)).0, upwards)
        } else {
            (time, !upwards)
        };
        *(if raises_low { &mut low } else { &mut high }) = bound;
    }
    best
}

/// The quartic through a step's values, by the number of parts from the step's middle.
#[derive(Clone, Copy)]
pub struct Quartic([f64; PARTS + 1]);

/// What tells five even values from a cubic.
#[inline]
pub fn fourth_difference(v: [f64; PARTS + 1]) -> f64 {
    v[0] + v[4] - 4.0 * (v[1] + v[3]) + 6.0 * v[2]
}

impl Quartic {
    #[inline]
    pub fn through(v: [f64; PARTS + 1]) -> Self {
        let (fourth, odd) = (fourth_difference(v) / 24.0, 0.5 * (v[3] - v[1]));
        let third = (0.25 * (v[4] - v[0]) - odd) / 3.0;
        Self([v[2], odd - third, 0.5 * (v[1] + v[3]) - v[2] - fourth, third, fourth])
    }

    #[inline]
    pub fn at(self, x: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
    }

    /// For each part.
    #[inline]
    pub fn slope(self) -> Self {
        let c = self.0;
        Self([c[1], 2.0 * c[2], 3.0 * c[3], 4.0 * c[4], 0.0])
    }

    /// Where it is highest within a part of one of its values.
    pub fn summit(self, beside: usize) -> f64 {
        let start = beside as f64 - 2.0;
        let (low, high, slope) = ((start - 1.0).max(-2.0), (start + 1.0).min(2.0), self.slope());
        (0..6).fold(start, |x, _| match slope.slope().at(x) {
            bend if bend < 0.0 => (x - slope.at(x) / bend).clamp(low, high),
            _ => x,
        })
    }

    /// Its greatest slope, for each part.
    #[inline]
    pub fn steepest_rise(self) -> f64 {
        let slope = self.slope();
        let slopes = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|x| slope.at(x));
        let best = (1..=PARTS).fold(0, |best, i| if slopes[i] > slopes[best] { i } else { best });
        slopes[best].max(slope.at(slope.summit(best)))
    }
}

/// The peak beside one of a step's values. One look at the quartic's summit finds a smooth peak; if
/// that look misses the quartic by more than `tolerance`, the peak has a corner and is climbed.
pub fn find_peak(
    mut series: impl FnMut(f64) -> f64,
    times: &[f64; PARTS + 1],
    values: [f64; PARTS + 1],
    beside: usize,
    tolerance: f64,
) -> (f64, f64) {
    let quartic = Quartic::through(values);
    let summit = quartic.summit(beside);
    let time = (times[2] + summit * (times[2] - times[1])).clamp(times[0], times[PARTS]);
    let value = series(time);
    let is_smooth = summit.fract() != 0.0 && (value - quartic.at(summit)).abs() <= tolerance;
    let is_an_end = summit.abs() == 2.0 && fourth_difference(values).abs() <= 10.0 * tolerance;
    if is_smooth || is_an_end {
        return (time, value);
    }
    let climbed = climb(series, times, beside);
    if climbed.1 > value { climbed } else { (time, value) }
}
