//! Everything that acts on the linkage but gravity and inertia. Figures are for all pieces.

use super::{Linkage, Motion, Parts, Vec2, dot};

#[derive(Clone, Debug)]
pub struct Loads {
    pub at_points: Vec<(usize, Vec2)>,
    pub torques: Vec<(usize, f64)>,
    /// A body, an arm from its centre in its frame, and the force there.
    pub on_bodies: Vec<(usize, Vec2, Vec2)>,
    /// For each cylinder, the force that pushes its ends apart.
    pub in_struts: Vec<f64>,
}

impl Loads {
    pub fn new(parts: &Parts) -> Self {
        Self {
            at_points: Vec::new(),
            torques: Vec::new(),
            on_bodies: Vec::new(),
            in_struts: vec![0.0; parts.struts.len()],
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.at_points.clear();
        self.torques.clear();
        self.on_bodies.clear();
    }

    /// Their virtual work for a unit step of one mechanism's coordinate, without the cylinders'.
    #[inline]
    pub fn generalized(&self, linkage: &Linkage, mechanism: usize, motion: &Motion) -> f64 {
        let (mut sum, own) = (0.0, Some(mechanism));
        for &(point, force) in
            self.at_points.iter().filter(|load| linkage.owner_of_point(load.0) == own)
        {
            sum += dot(force, motion.points[point].first);
        }
        for &(body, torque) in
            self.torques.iter().filter(|load| linkage.owner_of_body(load.0) == own)
        {
            sum += torque * motion.poses[body].ratio;
        }
        for &(body, arm, force) in
            self.on_bodies.iter().filter(|load| linkage.owner_of_body(load.0) == own)
        {
            sum += dot(force, motion.poses[body].at(arm).first);
        }
        sum
    }
}
