//! The commonest carriage: one that a cylinder or a link pushes along a guide in the ground. Its line
//! and its block's angle are constant, so they are worked out once.

use crate::linkage::dyad::Second;
use crate::linkage::motion::{Link, Motion, Pose, difference};
use crate::linkage::{Seed, Vec2, cross, dot};
use crate::quantity::Jet;

#[derive(Clone, Debug)]
pub struct Grounded {
    joint: usize,
    /// The joint's path.
    base: Vec2,
    direction: Vec2,
    pusher: Second,
    /// The block, its x axis, and its centre from the joint.
    block: Option<(usize, Vec2, Vec2)>,
    /// The block's other points, from the joint.
    places: Vec<(usize, Vec2)>,
}

impl Grounded {
    /// `point` stays on the line through `base`. It is the joint, or a point of the block, which hangs
    /// on the joint and is given with its x axis.
    pub fn new(
        [joint, point]: [usize; 2],
        [base, direction]: [Vec2; 2],
        pusher: Second,
        block: Option<(&Link, Vec2)>,
    ) -> Self {
        let mut places = Vec::new();
        if let Some((link, turn)) = block {
            places.extend(link.places.iter().map(|&(point, arm)| (point, turn * arm)));
        }
        let offset = places.iter().find(|own| own.0 == point).map_or(Vec2::ZERO, |own| own.1);
        let block = block.map(|(link, turn)| (link.body, turn, turn * link.to_centre));
        Self { joint, base: base - offset, direction, pusher, block, places }
    }

    /// With the joint ahead of the pusher's anchor along the line (`side` > 0), or behind it.
    #[inline(always)]
    pub fn solve(&self, motion: &mut Motion, seed: Seed, side: f64) -> bool {
        let (anchor, radius) = self.pusher.reach(seed);
        let (centre, direction) = (motion.points[anchor], self.direction);
        let off = cross(direction, self.base - centre.value);
        let ahead_square = radius.value - off * off;
        if ahead_square.is_nan() || ahead_square <= 0.0 {
            return false;
        }
        let ahead = ahead_square.sqrt().copysign(side);
        let (arm, per_ahead) = (direction * Vec2::new(ahead, off), 1.0 / ahead);

        // |arm|² = radius², differentiated twice.
        let first = direction * ((dot(arm, centre.first) + radius.first) * per_ahead);
        let pull = dot(arm, centre.second) + radius.second - (first - centre.first).norm_sqr();
        let joint =
            Jet { value: centre.value + arm, first, second: direction * (pull * per_ahead) };
        if let Second::Rigid(link) = &self.pusher {
            link.lay(motion, &difference(&joint, &centre));
        }
        let beside = |offset: Vec2| Jet { value: joint.value + offset, ..joint };
        motion.points[self.joint] = joint;
        for &(point, offset) in &self.places {
            motion.points[point] = beside(offset);
        }
        if let Some((body, turn, offset)) = self.block {
            motion.poses[body] =
                Pose { centre: beside(offset), turn, ratio: 0.0, ratio_slope: 0.0 };
        }
        true
    }
}
