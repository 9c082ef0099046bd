//! Where everything is at one pose, with two derivatives.

use super::{GROUND, Parts, Seed, Vec2, cross, dot, left_of, length};
use crate::quantity::Jet;

#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub centre: Jet<Vec2>,
    /// The body's x axis in the ground's frame.
    pub turn: Vec2,
    /// dφ/dS.
    pub ratio: f64,
    /// d²φ/dS².
    pub ratio_slope: f64,
}

impl Pose {
    /// The motion of a point at `arm`, in the body's frame, from a point that moves as `base`.
    #[inline(always)]
    pub fn carry(&self, base: &Jet<Vec2>, arm: Vec2) -> Jet<Vec2> {
        self.beside(base, self.turn * arm)
    }

    /// Likewise with the arm in the ground's frame.
    #[inline(always)]
    fn beside(&self, base: &Jet<Vec2>, arm: Vec2) -> Jet<Vec2> {
        let across = left_of(arm);
        Jet {
            value: base.value + arm,
            first: base.first + across * self.ratio,
            second: base.second + across * self.ratio_slope - arm * (self.ratio * self.ratio),
        }
    }

    #[inline]
    pub fn at(&self, arm: Vec2) -> Jet<Vec2> {
        self.carry(&self.centre, arm)
    }
}

/// The x axis of the body whose angle is the coordinate. Inlined, its sine and cosine would be
/// hoisted out of the loop over the groups, and every mechanism would pay for them.
#[inline(never)]
pub fn crank_turn(angle: f64) -> Vec2 {
    Vec2::cis(angle)
}

/// The line between two moving points.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub length: Jet,
    pub direction: Vec2,
    /// The derivatives of its angle.
    pub ratio: f64,
    pub ratio_slope: f64,
}

impl Span {
    #[inline]
    pub fn between(from: &Jet<Vec2>, to: &Jet<Vec2>) -> Self {
        let gap = difference(to, from);
        let distance = length(gap.value);
        let per_length = 1.0 / distance.max(1e-100);
        let direction = gap.value * per_length;
        let stretch = dot(direction, gap.first);
        let ratio = cross(direction, gap.first) * per_length;
        let second = dot(direction, gap.second) + distance * ratio * ratio;
        Span {
            length: Jet { value: distance, first: stretch, second },
            direction,
            ratio,
            ratio_slope: (cross(direction, gap.second) - 2.0 * stretch * ratio) * per_length,
        }
    }

    /// That of the cylinder whose length is a coordinate, which saves a root.
    #[inline]
    pub fn driven(from: &Jet<Vec2>, to: &Jet<Vec2>, seed: Seed) -> Self {
        let (gap, per_length) = (difference(to, from), 1.0 / seed.value.max(1e-100));
        let direction = gap.value * per_length;
        let ratio = cross(direction, gap.first) * per_length;
        Span {
            length: Jet { value: seed.value, first: seed.rate, second: 0.0 },
            direction,
            ratio,
            ratio_slope: (cross(direction, gap.second) - 2.0 * seed.rate * ratio) * per_length,
        }
    }

    /// The pose of a cylinder's barrel (`end` 0) or piston (1), whose centre lies `centre` inwards
    /// from its eye, and the arm from the eye to there.
    #[inline(always)]
    pub fn half(&self, eye: &Jet<Vec2>, end: usize, centre: f64) -> (Pose, Vec2) {
        let Span { direction: turn, ratio, ratio_slope, .. } = *self;
        let (pose, arm) =
            (Pose { centre: *eye, turn, ratio, ratio_slope }, turn * [centre, -centre][end]);
        (Pose { centre: pose.beside(eye, arm), ..pose }, arm)
    }
}

#[inline]
pub fn difference(a: &Jet<Vec2>, b: &Jet<Vec2>) -> Jet<Vec2> {
    Jet { value: a.value - b.value, first: a.first - b.first, second: a.second - b.second }
}

/// The workspace that the loop solver fills.
#[derive(Clone, Debug)]
pub struct Motion {
    pub poses: Vec<Pose>,
    pub points: Vec<Jet<Vec2>>,
    pub struts: Vec<Span>,
    pub(super) scratch: super::loops::Scratch,
}

impl Motion {
    /// With the ground in place.
    pub fn new(parts: &Parts) -> Self {
        let still = Pose { centre: Jet::default(), turn: Vec2::ONE, ratio: 0.0, ratio_slope: 0.0 };
        let mut points = vec![Jet::default(); parts.points.len()];
        for &(point, place) in &parts.bodies[GROUND].points {
            points[point].value = place;
        }
        Self {
            poses: vec![still; parts.bodies.len()],
            points,
            struts: vec![Span::default(); parts.struts.len()],
            scratch: Default::default(),
        }
    }

    /// Adds to a mechanism's second derivatives what one coordinate's acceleration gives.
    pub fn accelerate(
        &mut self,
        mechanism: &super::Mechanism,
        partial: &Motion,
        acceleration: f64,
    ) {
        for &body in &mechanism.bodies {
            let (pose, own) = (&mut self.poses[body], &partial.poses[body]);
            pose.centre.second += own.centre.first * acceleration;
            pose.ratio_slope += own.ratio * acceleration;
        }
        for &point in &mechanism.points {
            self.points[point].second += partial.points[point].first * acceleration;
        }
        for &strut in &mechanism.struts {
            let (span, own) = (&mut self.struts[strut], &partial.struts[strut]);
            span.length.second += own.length.first * acceleration;
            span.ratio_slope += own.ratio * acceleration;
        }
    }

    /// A slider's point in the frame of its guide line: x along it from its first point, y off it.
    pub fn on_guide(&self, slider: &super::Slider) -> Jet<Vec2> {
        let guide = &self.poses[slider.guide];
        let gap = difference(&self.points[slider.point], &self.points[slider.ends[0]]);
        let (ratio, slope) = (guide.ratio, guide.ratio_slope);
        let into_line = (guide.turn * slider.direction).conj();
        let turning = left_of(gap.first * (2.0 * ratio) + gap.value * slope);
        Jet {
            value: into_line * gap.value,
            first: into_line * (gap.first - left_of(gap.value) * ratio),
            second: into_line * (gap.second - turning - gap.value * (ratio * ratio)),
        }
    }
}

/// While a mechanism's groups are worked out: the fixed points, and those that earlier groups place.
#[derive(Clone)]
pub struct Placed<'a> {
    parts: &'a Parts,
    /// In rising order.
    moving: Vec<usize>,
}

impl<'a> Placed<'a> {
    pub fn new(parts: &'a Parts) -> Self {
        Self { parts, moving: Vec::new() }
    }

    pub fn has(&self, point: usize) -> bool {
        self.parts.is_fixed(point) || self.moving.binary_search(&point).is_ok()
    }

    /// False if it was placed already.
    pub fn insert(&mut self, point: usize) -> bool {
        let is_new = !self.has(point);
        if is_new {
            self.moving.insert(self.moving.partition_point(|&other| other < point), point);
        }
        is_new
    }
}

/// A body that hangs on a point already placed, and places its other points.
#[derive(Clone, Debug)]
pub struct Link {
    pub body: usize,
    pub anchor: usize,
    /// Arms from the anchor, in the body's frame.
    pub to_centre: Vec2,
    pub places: Vec<(usize, Vec2)>,
}

impl Link {
    /// Takes charge of every point of the body that is not yet `placed`.
    pub fn new(parts: &Parts, body: usize, anchor: usize, placed: &mut Placed) -> Self {
        let to_centre = -parts.bodies[body].arm(anchor);
        let mut places = Vec::new();
        for &(point, arm) in &parts.bodies[body].points {
            if placed.insert(point) {
                places.push((point, to_centre + arm));
            }
        }
        Self { body, anchor, to_centre, places }
    }

    #[inline(always)]
    pub fn place(&self, motion: &mut Motion, turn: Vec2, ratio: f64, ratio_slope: f64) {
        let anchor = motion.points[self.anchor];
        let mut pose = Pose { centre: anchor, turn, ratio, ratio_slope };
        for &(point, arm) in &self.places {
            motion.points[point] = pose.carry(&anchor, arm);
        }
        pose.centre = pose.carry(&anchor, self.to_centre);
        motion.poses[self.body] = pose;
    }

    /// Gives it, in `partial`, its place in `motion` and the first derivatives for this rate of turn.
    #[inline(always)]
    pub fn turn_in(&self, partial: &mut Motion, motion: &Motion, ratio: f64) {
        let (pivot, drift) = (motion.points[self.anchor].value, partial.points[self.anchor].first);
        let carry = |own: &mut Jet<Vec2>, place: Vec2| {
            (own.value, own.first) = (place, drift + left_of(place - pivot) * ratio)
        };
        for &(point, _) in &self.places {
            carry(&mut partial.points[point], motion.points[point].value);
        }
        let (own, pose) = (&mut partial.poses[self.body], &motion.poses[self.body]);
        carry(&mut own.centre, pose.centre.value);
        (own.turn, own.ratio) = (pose.turn, ratio);
    }

    /// Places a body that is already turned.
    #[inline(always)]
    pub fn shift(&self, motion: &mut Motion) {
        let Pose { turn, ratio, ratio_slope, .. } = motion.poses[self.body];
        self.place(motion, turn, ratio, ratio_slope);
    }
}
