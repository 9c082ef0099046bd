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
    for _ in 0..16 {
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
