//! Levenberg and Marquardt's method on nalgebra's SVD.
//!
//! It is written here because a fit must step back from values that do not assemble, and must name
//! the unknowns that the residuals leave free; both need the inside of the method.

use nalgebra::{DMatrix, DVector};

const MOST_ROUNDS: usize = 200;
/// A direction this much weaker than the strongest is lost in the error of the differences.
const UNDETERMINED: f64 = 1e-7;

pub struct Solution {
    pub values: Vec<f64>,
    pub converged: bool,
    /// The unknowns that can change together without changing the residuals.
    pub undetermined: Vec<usize>,
}

/// `residuals` gives `None` where it cannot be evaluated, and must not at `start`.
pub fn solve(residuals: impl Fn(&[f64]) -> Option<Vec<f64>>, start: &[f64]) -> Solution {
    // Unknowns are counted in their own sizes.
    let sizes = DVector::from_iterator(
        start.len(),
        start.iter().map(|value| if *value == 0.0 { 0.1 } else { value.abs().max(1e-3) }),
    );
    let at = |x: &DVector<f64>| {
        let found = residuals(x.component_mul(&sizes).as_slice())?;
        found.iter().all(|value| value.is_finite()).then(|| DVector::from_vec(found))
    };
    let mut x = DVector::from_column_slice(start).component_div(&sizes);
    let mut solution =
        Solution { values: start.to_vec(), converged: false, undetermined: Vec::new() };
    let Some(mut here) = at(&x) else { return solution };
    let mut damping = 1e-4;
    for _ in 0..MOST_ROUNDS {
        let slopes = jacobian(&at, &x, &here);
        solution.undetermined = undetermined(&slopes);
        let Some(svd) = slopes.try_svd(true, true, 1e-15, 1000) else { break };
        let (Some(left), Some(right), values) = (&svd.u, &svd.v_t, &svd.singular_values) else {
            break;
        };
        let (strongest, projected) = (values.max(), left.transpose() * &here);
        let step_at = |damping: f64| {
            let gain = |value: f64| {
                if value > 1e-12 * strongest {
                    value / (value * value + damping * strongest * strongest)
                } else {
                    0.0
                }
            };
            right.transpose() * projected.component_mul(&values.map(gain))
        };
        let better = loop {
            let step = step_at(damping);
            let trial = &x - &step * (0.5 / step.amax()).min(1.0);
            match at(&trial).filter(|there| there.norm() < here.norm()) {
                Some(there) => break Some((trial, there)),
                None if step.amax() < 1e-13 || damping > 1e12 => break None,
                None => damping = (damping * 10.0).max(1e-12),
            }
        };
        solution.converged = step_at(0.0).amax() < 1e-5 || projected.norm() < 1e-4 * here.norm();
        let Some((trial, there)) = better else { break };
        let moved = (&trial - &x).amax();
        (x, here, damping) = (trial, there, damping * 0.02);
        if moved < 1e-11 {
            break;
        }
    }
    solution.values = x.component_mul(&sizes).as_slice().to_vec();
    solution
}

/// By central differences, or one-sided ones at the edge of what can be evaluated.
fn jacobian(
    at: &impl Fn(&DVector<f64>) -> Option<DVector<f64>>,
    x: &DVector<f64>,
    here: &DVector<f64>,
) -> DMatrix<f64> {
    let column = |index: usize| {
        let [(low, below), (high, above)] = [-1e-6, 1e-6].map(|nudge| {
            let mut moved = x.clone();
            moved[index] += nudge;
            at(&moved).map_or_else(|| (0.0, here.clone()), |there| (nudge, there))
        });
        (above - below) / f64::max(high - low, 1e-6)
    };
    DMatrix::from_columns(&(0..x.len()).map(column).collect::<Vec<_>>())
}

fn undetermined(slopes: &DMatrix<f64>) -> Vec<usize> {
    // Rows of unlike units and weights must count alike, but a row of mere rounding not at all.
    let mut even = slopes.clone().resize_vertically(slopes.nrows().max(slopes.ncols()), 0.0);
    for mut row in even.row_iter_mut() {
        let size = row.norm();
        row *= if size > 1e-8 { 1.0 / size } else { 0.0 };
    }
    let Some(svd) = even.try_svd(false, true, 1e-15, 1000) else { return Vec::new() };
    let weak: Vec<usize> = (0..slopes.ncols())
        .filter(|&k| svd.singular_values[k] <= UNDETERMINED * svd.singular_values.max())
        .collect();
    let in_weak_direction = |&unknown: &usize| {
        svd.v_t.as_ref().is_some_and(|right| weak.iter().any(|&k| right[(k, unknown)].abs() > 1e-3))
    };
    (0..slopes.ncols()).filter(in_weak_direction).collect()
}
