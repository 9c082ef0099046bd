//! The places of the coordinates that start at `"balance"`.
//!
//! From the sketch, the search goes downhill as the machine itself would settle, so it also finds
//! the ground under a tyre that hangs in the air. Near a stable rest it is Newton's method.

use super::fault::{StartFault, Subject, fault};
use crate::machine::Machine;
use crate::quantity::root;
use nalgebra::{DMatrix, DVector};

const MOST_ROUNDS: usize = 200;
/// As shares of each coordinate's travel: the longest step, that for slopes, and one that is nothing.
const LONGEST: f64 = 0.1;
const NUDGE: f64 = 1e-7;
const ARRIVED: f64 = 1e-12;

/// The work that the forces at rest would do in a typical travel of each, at these positions.
type Forces<'f> = &'f mut dyn FnMut(&DVector<f64>) -> Result<DVector<f64>, StartFault>;

/// `forces` gives the generalised force on every freedom, with these ones at these positions. The search
/// begins at `first`, and its last call is for the positions that are found.
pub fn find(
    machine: &Machine,
    freedoms: &[usize],
    first: &[f64],
    mut forces: impl FnMut(&[f64]) -> Result<DVector<f64>, StartFault>,
) -> Result<(), StartFault> {
    let each = |value: &dyn Fn(usize) -> f64| {
        DVector::from_iterator(freedoms.len(), freedoms.iter().map(|&own| value(own)))
    };
    let scales = each(&|own| machine.travel_scale(own));
    let [low, high] = [0, 1].map(|end| each(&|own| machine.limits(own)[end]));
    let mut scaled = |at: &DVector<f64>| {
        let positions = at.component_mul(&scales).sup(&low).inf(&high);
        let all = forces(positions.as_slice())?;
        Ok(each(&|own| all[own]).component_mul(&scales))
    };
    let limits = [&low, &high].map(|end| end.component_div(&scales));
    let mut at = DVector::from_column_slice(first).component_div(&scales);
    let mut step = DVector::zeros(freedoms.len());
    for _ in 0..MOST_ROUNDS {
        let force = scaled(&at)?;
        step = direction(&mut scaled, &at, &force, &limits)?;
        if step.amax() <= ARRIVED {
            return scaled(&at).map(drop);
        }
        step = (&at + step).sup(&limits[0]).inf(&limits[1]) - &at;
        at += &step * share_of(&mut scaled, &at, &force, &step);
    }
    let freedom = freedoms[step.iamax()];
    let cause = format!(
        "`{}` cannot start at \"balance\": near the sketch, there is no place where it rests",
        machine.linkage.freedom_name(freedom)
    );
    let subject = Subject::Mechanism(machine.linkage.freedoms[freedom].mechanism);
    Err(fault(
        subject,
        cause,
        "give it a spring, a contact or `stops` to rest on, or give its `start`",
    ))
}

fn direction(
    forces: Forces,
    at: &DVector<f64>,
    force: &DVector<f64>,
    [low, high]: &[DVector<f64>; 2],
) -> Result<DVector<f64>, StartFault> {
    let (mut stiffness, mut force) = (DMatrix::zeros(at.len(), at.len()), force.clone());
    for column in 0..at.len() {
        let mut nudged = at.clone();
        let nudge = if at[column] + NUDGE > high[column] { -NUDGE } else { NUDGE };
        nudged[column] += nudge;
        stiffness.set_column(column, &((&force - forces(&nudged)?) / nudge));
    }
    let size = stiffness.amax().max(force.amax()).max(1e-300);
    for own in 0..at.len() {
        if force[own] < 0.0 && at[own] <= low[own] || force[own] > 0.0 && at[own] >= high[own] {
            stiffness.fill_row(own, 0.0);
            stiffness.fill_column(own, 0.0);
            (stiffness[(own, own)], force[own]) = (size, 0.0);
        }
    }
    let Some(modes) = (0.5 * (&stiffness + stiffness.transpose())).try_symmetric_eigen(1e-14, 1000)
    else {
        return Ok(force * (LONGEST / size));
    };
    let is_stable = modes.eigenvalues.min() > 1e-7 * size;
    let step = is_stable.then(|| stiffness.lu().solve(&force)).flatten().unwrap_or_else(|| {
        // A mode that nothing holds is pushed by rounding alone, or else goes as far as it may.
        let along = |push: f64, firmness: f64| {
            if push.abs() < 1e-13 * size {
                0.0
            } else {
                push / firmness.abs().max(push.abs() / LONGEST)
            }
        };
        &modes.eigenvectors * modes.eigenvectors.tr_mul(&force).zip_map(&modes.eigenvalues, along)
    });
    Ok(&step * (LONGEST / step.amax()).min(1.0))
}

/// The share of a step over which the forces still drive it on.
fn share_of(forces: Forces, at: &DVector<f64>, force: &DVector<f64>, step: &DVector<f64>) -> f64 {
    let first = force.dot(step);
    let mut drive =
        |share: f64| forces(&(at + step * share)).map_or(-first.abs(), |force| force.dot(step));
    match drive(1.0) {
        last if first > 0.0 && last < -0.1 * first => {
            root::narrow(drive, (0.0, first), (1.0, last), 1e-6).1
        }
        _ => 1.0,
    }
}
