//! The pinned dyad in closed form: a joint at given distances from two known points.

use super::motion::{Link, Motion};
use super::{Vec2, cross, dot, left_of, length};

/// One of a dyad's two rigid sides.
#[derive(Clone, Debug)]
pub struct Side {
    pub link: Link,
    /// From the anchor to the joint, in the body's frame.
    pub arm: Vec2,
    square: f64,
    per_square: f64,
    /// Multiplying the arm in the ground's frame by this gives the body's turn.
    to_turn: Vec2,
}

impl Side {
    pub fn new(link: Link, arm: Vec2) -> Self {
        let square = arm.norm_sqr();
        Self { link, arm, square, per_square: 1.0 / square, to_turn: arm.conj() / square }
    }

    /// Lays the side along a direction, at rest: for showing a dyad that cannot close.
    fn aim(&self, motion: &mut Motion, direction: Vec2) {
        self.link.place(motion, direction * self.to_turn * length(self.arm), 0.0, 0.0);
    }
}

#[derive(Clone, Debug)]
pub enum Second {
    Rigid(Side),
    /// The cylinder that is the coordinate, from this point: its length is S.
    Driving(usize),
}

#[derive(Clone, Debug)]
pub struct Dyad {
    pub first: Side,
    pub second: Second,
    pub joint: usize,
}

impl Dyad {
    pub fn anchors(&self) -> [usize; 2] {
        match &self.second {
            Second::Rigid(side) => [self.first.link.anchor, side.link.anchor],
            Second::Driving(anchor) => [self.first.link.anchor, *anchor],
        }
    }

    pub fn lengths(&self, position: f64) -> [f64; 2] {
        match &self.second {
            Second::Rigid(side) => [length(self.first.arm), length(side.arm)],
            Second::Driving(_) => [length(self.first.arm), position],
        }
    }

    /// Places the dyad with its joint to the left (`side` > 0) or the right of the line between its
    /// anchors. False if the sides cannot meet.
    #[inline]
    pub fn solve(&self, motion: &mut Motion, position: f64, side: f64) -> bool {
        // |v|² / 2 and its two derivatives are fixed by the second side's length.
        let (other, other_square, stretch, stretch_slope) = match &self.second {
            Second::Rigid(second) => (second.link.anchor, second.square, 0.0, 0.0),
            Second::Driving(anchor) => (*anchor, position * position, position, 1.0),
        };
        let (a, b) = (motion.points[self.first.link.anchor], motion.points[other]);
        let base = b.value - a.value;
        let base_square = base.norm_sqr();
        let along = 0.5 * (self.first.square - other_square + base_square);
        let area_square = self.first.square * base_square - along * along;
        if area_square.is_nan() || area_square <= 0.0 || stretch < 0.0 {
            return false;
        }
        // u and v run from the anchors to the joint; their cross product is `area`.
        let area = area_square.sqrt().copysign(side);
        let u = base * Vec2::new(along, area) * (1.0 / base_square);
        let v = u - base;
        let per_area = 1.0 / area;

        // The loop a + u = b + v, differentiated and projected on v, then on u.
        let drift = b.first - a.first;
        let ratio = (dot(v, drift) + stretch) * per_area;
        let v_first = left_of(u) * ratio - drift;
        let pull = b.second - a.second + u * (ratio * ratio);
        let ratio_slope = (dot(v, pull) + stretch_slope - v_first.norm_sqr()) * per_area;
        self.first.link.place(motion, u * self.first.to_turn, ratio, ratio_slope);
        if let Second::Rigid(second) = &self.second {
            let v_second = left_of(u) * ratio_slope - pull;
            let (ratio, slope) = (cross(v, v_first), cross(v, v_second));
            second.link.place(
                motion,
                v * second.to_turn,
                ratio * second.per_square,
                slope * second.per_square,
            );
        }
        true
    }

    /// The sine of the angle between the sides if the joint is at `joint`; its sign is the `side`.
    pub fn sine(&self, motion: &Motion, joint: Vec2) -> f64 {
        let [u, v] = self.anchors().map(|anchor| joint - motion.points[anchor].value);
        cross(u, v) / (u.norm_sqr() * v.norm_sqr()).sqrt()
    }

    /// Lays the sides as near to each other as they come, and gives their two ends.
    pub fn closest_approach(&self, motion: &mut Motion, position: f64) -> [Vec2; 2] {
        let [a, b] = self.anchors().map(|anchor| motion.points[anchor].value);
        let [first, second] = self.lengths(position);
        let apart = length(b - a);
        let onward = if apart > 0.0 { (b - a) / apart } else { Vec2::ONE };
        let (u, v) = match apart > first.max(second) {
            true => (onward, -onward),
            false if first > second => (onward, onward),
            false => (-onward, -onward),
        };
        self.first.aim(motion, u);
        if let Second::Rigid(side) = &self.second {
            side.aim(motion, v);
        }
        [a + u * first, b + v * second]
    }
}
