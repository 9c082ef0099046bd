//! Everything that acts on the linkage but gravity and inertia. Figures are for all pieces.

use super::{Linkage, Motion, Vec2, dot};

#[derive(Clone, Debug)]
pub struct Loads {
    /// For each point, the sum of the forces there.
    pub at_points: Vec<Vec2>,
    /// For each body, the sum of the torques on it.
    pub torques: Vec<f64>,
    /// A body, an arm from its centre in its frame, and the force there.
    pub on_bodies: Vec<(usize, Vec2, Vec2)>,
    /// For each cylinder, the force that pushes its ends apart.
    pub in_struts: Vec<f64>,
    /// Where a load can be, in the whole linkage and in each mechanism.
    sites: Sites,
    own_sites: Vec<Sites>,
}

#[derive(Clone, Debug, Default)]
struct Sites {
    points: Vec<usize>,
    bodies: Vec<usize>,
}

impl Loads {
    /// Forces may act only at these points, and torques only on these bodies.
    pub fn new(linkage: &Linkage, mut points: Vec<usize>, mut bodies: Vec<usize>) -> Self {
        for list in [&mut points, &mut bodies] {
            list.sort_unstable();
            list.dedup();
        }
        let mut own_sites = vec![Sites::default(); linkage.mechanisms.len()];
        for &point in &points {
            if let Some(owner) = linkage.owner_of_point(point) {
                own_sites[owner].points.push(point);
            }
        }
        for &body in &bodies {
            if let Some(owner) = linkage.owner_of_body(body) {
                own_sites[owner].bodies.push(body);
            }
        }
        let parts = &linkage.parts;
        Self {
            at_points: vec![Vec2::ZERO; parts.points.len()],
            torques: vec![0.0; parts.bodies.len()],
            on_bodies: Vec::new(),
            in_struts: vec![0.0; parts.struts.len()],
            sites: Sites { points, bodies },
            own_sites,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.sites.points.iter().for_each(|&point| self.at_points[point] = Vec2::ZERO);
        self.sites.bodies.iter().for_each(|&body| self.torques[body] = 0.0);
        self.on_bodies.clear();
    }

    /// The points and the bodies of one mechanism where a load can be.
    #[inline]
    pub(super) fn sites_of(&self, mechanism: usize) -> (&[usize], &[usize]) {
        (&self.own_sites[mechanism].points, &self.own_sites[mechanism].bodies)
    }

    /// Their virtual work for a unit step of one mechanism's coordinate, without the cylinders'.
    #[inline(always)]
    pub fn generalized(&self, linkage: &Linkage, mechanism: usize, motion: &Motion) -> f64 {
        let (mut sum, own) = (0.0, &self.own_sites[mechanism]);
        for &point in &own.points {
            sum += dot(self.at_points[point], motion.points[point].first);
        }
        for &body in &own.bodies {
            sum += self.torques[body] * motion.poses[body].ratio;
        }
        for &(body, arm, force) in &self.on_bodies {
            if linkage.owner_of_body(body) == Some(mechanism) {
                sum += dot(force, motion.poses[body].at(arm).first);
            }
        }
        sum
    }
}
