//! The pinned dyad in closed form: a joint at given distances from two known points.

use super::motion::{Link, Motion};
use super::{Seed, Vec2, cross, dot, left_of, length};
use crate::quantity::Jet;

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

    /// Lays the side so that its arm moves as this.
    #[inline(always)]
    pub fn lay(&self, motion: &mut Motion, arm: &Jet<Vec2>) {
        let ratio = cross(arm.value, arm.first) * self.per_square;
        let slope = cross(arm.value, arm.second) * self.per_square;
        self.link.place(motion, arm.value * self.to_turn, ratio, slope);
    }

    /// Lays the side along a direction, at rest: for showing a dyad that cannot close.
    fn aim(&self, motion: &mut Motion, direction: Vec2) {
        self.link.place(motion, direction * self.to_turn * length(self.arm), 0.0, 0.0);
    }
}

#[derive(Clone, Debug)]
pub enum Second {
    Rigid(Side),
    /// A cylinder that is a coordinate, from this point.
    Driving(usize),
}

impl Second {
    pub fn anchor(&self) -> usize {
        self.reach(Seed::default()).0
    }

    /// Its anchor, and the square of its length with half of each of that one's derivatives. A
    /// negative length gives a negative square, which meets nothing.
    #[inline(always)]
    pub fn reach(&self, Seed { value, rate }: Seed) -> (usize, Jet) {
        match self {
            Second::Rigid(side) => (side.link.anchor, Jet::constant(side.square)),
            Second::Driving(anchor) => (
                *anchor,
                Jet { value: value * value.abs(), first: value * rate, second: rate * rate },
            ),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Dyad {
    pub first: Side,
    pub second: Second,
    pub joint: usize,
}

impl Dyad {
    pub fn anchors(&self) -> [usize; 2] {
        [self.first.link.anchor, self.second.anchor()]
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
    pub fn solve(&self, motion: &mut Motion, seed: Seed, side: f64) -> bool {
        let (other, Jet { value: other_square, first: stretch, second: stretch_slope }) =
            self.second.reach(seed);
        let (a, b) = (motion.points[self.first.link.anchor], motion.points[other]);
        let base = b.value - a.value;
        let base_square = base.norm_sqr();
        let along = 0.5 * (self.first.square - other_square + base_square);
        let area_square = self.first.square * base_square - along * along;
        if area_square.is_nan() || area_square <= 0.0 {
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
            second.lay(motion, &Jet { value: v, first: v_first, second: v_second });
        }
        true
    }

    /// After `solve`: its first derivatives in each of `partials`. Its cylinder is the coordinate `slot`.
    #[inline]
    pub fn differentiate(
        &self,
        motion: &Motion,
        partials: &mut [Motion],
        slot: usize,
        length: f64,
    ) {
        let [a, b] = self.anchors();
        let [u, v] =
            [a, b].map(|anchor| motion.points[self.joint].value - motion.points[anchor].value);
        let per_area = 1.0 / cross(u, v);
        for (own, partial) in partials.iter_mut().enumerate() {
            let drift = partial.points[b].first - partial.points[a].first;
            let stretch =
                if own == slot && matches!(self.second, Second::Driving(_)) { length } else { 0.0 };
            self.first.link.turn_in(partial, motion, (dot(v, drift) + stretch) * per_area);
            if let Second::Rigid(second) = &self.second {
                second.link.turn_in(partial, motion, dot(u, drift) * per_area);
            }
        }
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
