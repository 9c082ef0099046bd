//! Zeros of a function of one variable.

/// A point on a function's graph.
pub type Sample = (f64, f64);

/// Narrows a change of sign between `inside` (value ≥ 0) and `outside` (value < 0) to `width`, by
/// the Illinois method. Returns both ends, since an event must be met from its far side.
pub fn narrow(
    mut f: impl FnMut(f64) -> f64,
    mut inside: Sample,
    mut outside: Sample,
    width: f64,
) -> (f64, f64) {
    let mut last_side = 0;
    for round in 0..200 {
        let span = outside.0 - inside.0;
        let middle = inside.0 + 0.5 * span;
        if span.abs() <= width || middle == inside.0 || middle == outside.0 {
            break;
        }
        let share = inside.1 / (inside.1 - outside.1);
        let margin = (0.5 * width / span.abs()).max(1e-14);
        let secant_is_sound =
            share.is_finite() && round % 5 != 4 && (inside.1 > 0.0 || last_side != 0);
        let x = if secant_is_sound {
            inside.0 + share.clamp(margin, 1.0 - margin) * span
        } else {
            middle
        };
        let value = f(x);
        if value >= 0.0 {
            outside.1 *= if last_side == 1 { 0.5 } else { 1.0 };
            (inside, last_side) = ((x, value), 1);
        } else {
            inside.1 *= if last_side == -1 { 0.5 } else { 1.0 };
            (outside, last_side) = ((x, value), -1);
        }
    }
    (inside.0, outside.0)
}

/// The zero of a falling function, searched outwards from `start` in strides that begin at
/// `stride`. `None` if the sign does not change within `reach` of the start.
pub fn of_falling(
    mut f: impl FnMut(f64) -> f64,
    start: Sample,
    stride: f64,
    reach: f64,
    precision: f64,
) -> Option<f64> {
    if start.1 == 0.0 {
        return Some(start.0);
    }
    let (mut near, mut offset) = (start, stride.copysign(start.1));
    while offset.abs() <= reach {
        let far = (start.0 + offset, f(start.0 + offset));
        if far.1 == 0.0 {
            return Some(far.0);
        }
        if (far.1 < 0.0) != (near.1 < 0.0) {
            let (inside, outside) = if far.1 < 0.0 { (near, far) } else { (far, near) };
            let (a, b) = narrow(f, inside, outside, precision * offset.abs());
            return Some(0.5 * (a + b));
        }
        (near, offset) = (far, offset * 4.0);
    }
    None
}

/// Where a function that changes sign between two samples is within `tolerance` of zero. The last
/// call of `f`, if there is any, is at the place returned.
pub fn near_zero(
    mut f: impl FnMut(f64) -> f64,
    mut a: Sample,
    mut b: Sample,
    tolerance: f64,
) -> f64 {
    for _ in 0..100 {
        let x = a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1);
        let (value, stands_still) = (f(x), x == a.0 || x == b.0);
        if value.abs() <= tolerance || stands_still || value.is_nan() {
            return x;
        }
        // The Illinois method: an end that is kept counts for half.
        a = if (value < 0.0) == (b.1 < 0.0) { (a.0, 0.5 * a.1) } else { b };
        b = (x, value);
    }
    b.0
}
