//! What all steppers share: how long the next step is, and how one fails.

/// No step can be taken.
#[derive(Clone, Copy, Debug)]
pub struct Stall {
    /// The state that is hardest to follow.
    pub state: usize,
}

/// One state's rate at each stage of an explicit step. The last is that at its end.
pub type Stages = [f64; 7];

/// The size and the end of a step of about `wanted` that does not pass `limit`; `None` if it would
/// be lost in rounding.
#[inline]
pub fn fit(start: f64, wanted: f64, limit: f64) -> Option<(f64, f64)> {
    let left = limit - start;
    // Two even steps rather than one long one and a sliver.
    let size = if left <= 1.05 * wanted { left } else { wanted.min(0.5 * left) };
    let end = if size == left { limit } else { start + size };
    (size >= 4.0 * f64::EPSILON * start && size >= 1e-30).then_some((size, end))
}
