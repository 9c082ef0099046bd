//! The terms of Lagrange's equation that come from mass: `m S'' + m' S'² / 2 = Q`.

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

impl Mechanism {
    /// Visits every moving mass with its mass, inertia and pose: bodies, barrels and pistons.
    #[inline]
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
                if half.mass > 0.0 || half.inertia > 0.0 {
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
