//! A guide that swings on one placed pin so as to meet another: a slotted lever, or a cylinder drawn
//! as two bodies. The second pin slides on the guide itself, or holds a block that does.

use super::Remainder;
use crate::linkage::loops::{Placement, lever};
use crate::linkage::mobility::Constraint;
use crate::linkage::motion::{Link, Motion, difference};
use crate::linkage::{Vec2, cross, dot, length};

#[derive(Clone, Debug)]
pub struct Slot {
    guide: Link,
    /// With its x axis in the guide's frame.
    block: Option<(Link, Vec2)>,
    /// The second pin.
    pin: usize,
    /// Of the line, in the guide's frame.
    direction: Vec2,
    /// How far the second pin stays to the left of the first, across the line, m.
    offset: f64,
    /// The length that the pins' distance along the line is compared with, m.
    size: f64,
}

impl Slot {
    pub(super) fn new(rest: &mut Remainder, index: usize) -> Option<Self> {
        let (parts, slider) = (rest.parts, &rest.parts.sliders[index]);
        let between = |body: usize, from: usize, to: usize| {
            parts.bodies[body].arm(to) - parts.bodies[body].arm(from)
        };
        let pivot = rest.anchor_of(slider.guide)?;
        let mut offset = between(slider.guide, pivot, slider.ends[0]);
        let (pin, block) = match slider.block.filter(|block| rest.swinging.contains(&block.0)) {
            Some((body, axis)) => {
                let pin = rest.anchor_of(body)?;
                offset -= axis * between(body, pin, slider.point);
                rest.swinging.retain(|&other| other != body);
                rest.constraints.retain(|&other| other != Constraint::AlongGuide(index));
                (pin, Some((rest.hang(body, pin), axis)))
            }
            None => rest.placed.has(slider.point).then_some((slider.point, None))?,
        };
        rest.swinging.retain(|&other| other != slider.guide);
        rest.constraints.retain(|&other| other != Constraint::OnGuide(index));
        let (guide, offset) = (rest.hang(slider.guide, pivot), cross(slider.direction, offset));
        let size = lever(parts, &guide).max(offset.abs()) * std::f64::consts::FRAC_1_SQRT_2;
        Some(Self { guide, block, pin, direction: slider.direction, offset, size })
    }

    /// With the second pin ahead of the first along the line (`side` > 0), or behind it.
    #[inline]
    pub fn solve(&self, motion: &mut Motion, side: f64) -> bool {
        let gap = difference(&motion.points[self.pin], &motion.points[self.guide.anchor]);
        let square = gap.value.norm_sqr();
        let ahead_square = square - self.offset * self.offset;
        if ahead_square.is_nan() || ahead_square <= 0.0 {
            return false;
        }
        let ahead = ahead_square.sqrt().copysign(side);
        let line = gap.value * Vec2::new(ahead, -self.offset) * (1.0 / square);

        // cross(line, gap) = offset, differentiated twice.
        let per_ahead = 1.0 / ahead;
        let ratio = cross(line, gap.first) * per_ahead;
        let turning = ratio * (2.0 * dot(line, gap.first) + ratio * self.offset);
        let slope = (cross(line, gap.second) - turning) * per_ahead;
        let turn = line * self.direction.conj();
        self.guide.place(motion, turn, ratio, slope);
        if let Some((block, axis)) = &self.block {
            block.place(motion, turn * axis, ratio, slope);
        }
        true
    }

    /// It is singular where the two pins are level along the line.
    pub fn clearance(&self, motion: &Motion) -> f64 {
        let gap = motion.points[self.pin].value - motion.points[self.guide.anchor].value;
        (dot(motion.poses[self.guide.body].turn * self.direction, gap) / self.size).clamp(-1.0, 1.0)
    }

    /// How far the guide's direction is from a guess.
    pub fn miss(&self, motion: &Motion, guess: &dyn Fn(usize) -> Placement) -> f64 {
        length(Vec2::cis(guess(self.guide.body)[2]) - motion.poses[self.guide.body].turn)
    }
}
