//! The bodies of a group whose angles are known before their places: a slider keeps its block at a
//! fixed angle to its guide, and the coordinate may be an angle.

use super::Remainder;
use crate::linkage::mobility::Constraint;
use crate::linkage::motion::{Link, Motion, crank_turn};
use crate::linkage::{Coordinate, GROUND, Seed, Vec2};

/// A body, and the one that it turns with and its x axis in that one's frame. With none, its angle
/// is the coordinate.
type Heading = (usize, Option<(usize, Vec2)>);

#[derive(Clone, Debug)]
pub struct Turning {
    headings: Vec<Heading>,
    /// Those that hang on points already placed.
    hung: Vec<Link>,
}

impl Remainder<'_> {
    /// The angle that a constraint gives, if it gives one now.
    fn heading(&self, constraint: Constraint) -> Option<Heading> {
        match constraint {
            Constraint::Drive(_, Coordinate::Angle(body)) => {
                self.swinging.contains(&body).then_some((body, None))
            }
            Constraint::AlongGuide(slider) => {
                let slider = &self.parts.sliders[slider];
                let (block, axis) = slider.block?;
                match [block, slider.guide].map(|body| self.swinging.contains(&body)) {
                    [true, false] => Some((block, Some((slider.guide, axis)))),
                    [false, true] => Some((slider.guide, Some((block, axis.conj())))),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl Turning {
    pub(super) fn new(rest: &mut Remainder) -> Self {
        let mut headings = Vec::new();
        while let Some((used, heading)) =
            rest.constraints.iter().find_map(|&own| Some((own, rest.heading(own)?)))
        {
            rest.constraints.retain(|&other| other != used);
            rest.swinging.retain(|&body| body != heading.0);
            rest.aligned.push(heading.0);
            headings.push(heading);
        }
        Self { headings, hung: rest.hang_aligned() }
    }

    pub fn is_empty(&self) -> bool {
        self.headings.is_empty()
    }

    /// If it is one body that the ground keeps from turning, that body's x axis.
    pub fn constant_turn(&self) -> Option<Vec2> {
        match self.headings[..] {
            [(_, Some((GROUND, axis)))] if self.hung.is_empty() => Some(axis),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn solve(&self, motion: &mut Motion, seed: Seed) {
        for &(body, leader) in &self.headings {
            let turning = match leader {
                Some((leader, axis)) => {
                    let leader = &motion.poses[leader];
                    (leader.turn * axis, leader.ratio, leader.ratio_slope)
                }
                None => (crank_turn(seed.value), seed.rate, 0.0),
            };
            let pose = &mut motion.poses[body];
            (pose.turn, pose.ratio, pose.ratio_slope) = turning;
        }
        for link in &self.hung {
            link.shift(motion);
        }
    }
}
