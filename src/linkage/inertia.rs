//! The terms of Lagrange's equations that come from mass: `m S'' + m' S'² / 2 = Q` with one freedom,
//! and `M q'' + c = Q` with several.

use super::motion::Pose;
use super::{Mechanism, Motion, Parts, Vec2, dot};
use crate::quantity::Jet;

#[derive(Clone, Copy, Debug, Default)]
pub struct Reduced {
    /// `m = Σ mass |dr/dS|² + inertia (dφ/dS)²`.
    pub mass: f64,
    /// dm/dS.
    pub mass_slope: f64,
    /// The generalised force of gravity.
    pub weight: f64,
    /// Gravity's potential energy above y = 0, J.
    pub potential: f64,
}

/// Those of several freedoms.
#[derive(Clone, Debug, Default)]
pub struct Inertia {
    /// `M_ij = Σ mass dr/dq_i · dr/dq_j + inertia dφ/dq_i dφ/dq_j`, by rows, up to the diagonal.
    pub matrix: Vec<f64>,
    /// `c_i = Σ mass dr/dq_i · r'' + inertia dφ/dq_i φ''`, with the accelerations for `q'' = 0`.
    pub bias: Vec<f64>,
    /// The generalised forces of gravity.
    pub weight: Vec<f64>,
    /// For each mass: those accelerations of x, y and the angle; then their ratios to each coordinate.
    rates: Vec<[f64; 3]>,
}

impl Inertia {
    /// `motion` has its derivatives along the speeds.
    #[inline]
    pub fn reduce(
        &mut self,
        parts: &Parts,
        mechanism: &Mechanism,
        motion: &Motion,
        partials: &[Motion],
    ) {
        let count = mechanism.coordinates.len();
        self.matrix.resize(count * count, 0.0);
        self.bias.resize(count, 0.0);
        self.weight.resize(count, 0.0);
        self.rates
            .resize((count + 1) * (mechanism.bodies.len() + 2 * mechanism.struts.len()), [0.0; 3]);
        let mut masses = 0;
        mechanism.for_each_mass(parts, motion, |_, _, pose| {
            self.rates[masses * (count + 1)] =
                [pose.centre.second.re, pose.centre.second.im, pose.ratio_slope];
            masses += 1;
        });
        for (slot, partial) in partials[..count].iter().enumerate() {
            let row = &mut self.matrix[slot * count..][..=slot];
            row.fill(0.0);
            let (mut bias, mut rise, mut all_rates) =
                (0.0, 0.0, self.rates.chunks_exact_mut(count + 1));
            mechanism.for_each_mass(parts, partial, |mass, inertia, pose| {
                let Some(rates) = all_rates.next() else { return };
                let own = [pose.centre.first.re, pose.centre.first.im, pose.ratio];
                let momentum = [mass * own[0], mass * own[1], inertia * own[2]];
                let work = |rate: &[f64; 3]| {
                    momentum[0] * rate[0] + momentum[1] * rate[1] + momentum[2] * rate[2]
                };
                rates[slot + 1] = own;
                bias += work(&rates[0]);
                rise += momentum[1];
                row.iter_mut().zip(&rates[1..]).for_each(|(cell, rate)| *cell += work(rate));
            });
            (self.bias[slot], self.weight[slot]) = (bias, -parts.gravity * rise);
        }
    }
}

impl Mechanism {
    /// Visits every moving mass with its mass, inertia and pose: bodies, barrels and pistons.
    #[inline(always)]
    pub fn for_each_mass(
        &self,
        parts: &Parts,
        motion: &Motion,
        mut visit: impl FnMut(f64, f64, &Pose),
    ) {
        for &index in &self.bodies {
            let body = &parts.bodies[index];
            visit(body.mass, body.inertia, &motion.poses[index]);
        }
        for &index in &self.struts {
            let strut = &parts.struts[index];
            for (end, half) in strut.halves.iter().enumerate() {
                if half.is_present() {
                    let (pose, _) = motion.struts[index].half(
                        &motion.points[strut.ends[end]],
                        end,
                        half.centre,
                    );
                    visit(half.mass, half.inertia, &pose);
                }
            }
        }
    }

    #[inline]
    pub fn reduce(&self, parts: &Parts, motion: &Motion) -> Reduced {
        let mut sum = Reduced::default();
        self.for_each_mass(parts, motion, |mass, inertia, pose| {
            let centre = &pose.centre;
            sum.mass += mass * centre.first.norm_sqr() + inertia * pose.ratio * pose.ratio;
            sum.mass_slope +=
                mass * dot(centre.first, centre.second) + inertia * pose.ratio * pose.ratio_slope;
            sum.weight += mass * centre.first.im;
            sum.potential += mass * centre.value.im;
        });
        Reduced {
            mass: sum.mass,
            mass_slope: 2.0 * sum.mass_slope,
            weight: -parts.gravity * sum.weight,
            potential: parts.gravity * sum.potential,
        }
    }
}

/// Gravity and d'Alembert's inertia on one mass: the force at its centre, and the moment.
/// `travel` is the coordinate with its derivatives by time.
pub fn body_load(gravity: f64, mass: f64, inertia: f64, pose: &Pose, travel: &Jet) -> (Vec2, f64) {
    let squared = travel.first * travel.first;
    let acceleration = pose.centre.first * travel.second + pose.centre.second * squared;
    let angular = pose.ratio * travel.second + pose.ratio_slope * squared;
    ((Vec2::new(0.0, -gravity) - acceleration) * mass, -inertia * angular)
}
