//! The solution within the last step, whichever method took it.

/// With u the share of the step and v = 1 - u, each state is
/// `c0 + u (c1 + v (c2 + u (c3 + v (c4 + u c5))))`: its chord, and terms that vanish at both ends.
#[derive(Clone, Debug)]
pub struct Dense {
    pub span: [f64; 2],
    per_size: f64,
    pub(super) curves: Vec<[f64; 6]>,
    /// The state at the span's end.
    pub end: Vec<f64>,
}

#[inline(always)]
fn at(c: &[f64; 6], u: f64) -> f64 {
    let v = 1.0 - u;
    c[0] + u * (c[1] + v * (c[2] + u * (c[3] + v * (c[4] + u * c[5]))))
}

/// Hermite's cubic. `slopes` are the rates at the two ends, times the step.
#[inline(always)]
pub(super) fn cubic(start: f64, end: f64, slopes: [f64; 2]) -> [f64; 6] {
    let rise = end - start;
    let bow = slopes[0] - rise;
    [start, rise, bow, rise - slopes[1] - bow, 0.0, 0.0]
}

/// The polynomial `Σ z[k] (u - 1)^k`, which starts at `start` but for rounding.
#[inline(always)]
pub(super) fn from_taylor(start: f64, z: &[f64; 6]) -> [f64; 6] {
    let (g3, g2) = (z[5], z[5] - z[4]);
    let (g1, g0) = (g2 + z[3], g2 + z[3] - z[2]);
    [start, z[0] - start, g0 + g1 + g2 + g3, -(g1 + g2 + g3), -(g2 + 2.0 * g3), g3]
}

impl Dense {
    pub(super) fn new(states: usize) -> Self {
        Self {
            span: [0.0; 2],
            per_size: 0.0,
            curves: vec![[0.0; 6]; states],
            end: vec![0.0; states],
        }
    }

    /// A step of no length.
    pub(super) fn rest_at(&mut self, time: f64, state: &[f64]) {
        self.span = [time; 2];
        self.end.copy_from_slice(state);
    }

    /// After the curves and the end are written.
    #[inline]
    pub(super) fn reach(&mut self, end: f64) {
        self.span = [self.span[1], end];
        self.per_size = 1.0 / (end - self.span[0]);
    }

    #[inline]
    pub fn interpolate(&self, time: f64, state: &mut [f64]) {
        if time >= self.span[1] {
            return state.copy_from_slice(&self.end);
        }
        let u = (time - self.span[0]) * self.per_size;
        state.iter_mut().zip(&self.curves).for_each(|(value, curve)| *value = at(curve, u));
    }

    #[inline]
    pub fn value(&self, state: usize, time: f64) -> f64 {
        match time >= self.span[1] {
            true => self.end[state],
            false => at(&self.curves[state], (time - self.span[0]) * self.per_size),
        }
    }

    /// Two values that one state stays between.
    #[inline]
    pub fn bounds(&self, state: usize) -> [f64; 2] {
        let [start, rise, c2, c3, c4, c5] = self.curves[state];
        let bulge = 0.25 * (c2.abs() + c3.abs() + 0.25 * (c4.abs() + c5.abs()));
        let (least, most) = if rise < 0.0 { (start + rise, start) } else { (start, start + rise) };
        [least - bulge, most + bulge]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_taylor_polynomial_keeps_its_values_and_stays_within_its_bounds() {
        let z = [0.7, -1.3, 2.1, 0.4, -3.3, 1.9];
        let exact = |u: f64| z.iter().rev().fold(0.0, |sum, term| sum * (u - 1.0) + term);
        let mut dense = Dense::new(1);
        (dense.curves[0], dense.end[0]) = (from_taylor(exact(0.0), &z), z[0]);
        dense.reach(1.0);
        let [least, most] = dense.bounds(0);
        for u in (0..=20).map(|part| f64::from(part) / 20.0) {
            assert!((dense.value(0, u) - exact(u)).abs() < 1e-13);
            assert!((least..=most).contains(&exact(u)));
        }
    }
}
