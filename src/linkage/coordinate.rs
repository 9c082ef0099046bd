//! What a freedom is measured by.

use super::{Motion, Parts, Vec2};
use crate::quantity::{Dim, Jet, dimension, display::show};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    /// A cylinder's pin distance.
    Length(usize),
    /// A body's angle.
    Angle(usize),
    /// A slider's position along its guide.
    Slide(usize),
    /// A point's x (0) or y (1).
    Place(usize, usize),
}

/// A coordinate's value, and its rate along the straight line on which derivatives are taken.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seed {
    pub value: f64,
    pub rate: f64,
}

impl Seed {
    /// For derivatives by the coordinate itself.
    #[inline(always)]
    pub fn unit(value: f64) -> Self {
        Self { value, rate: 1.0 }
    }
}

/// The x (0) or the y (1) of a moving point.
#[inline]
pub fn along_axis(place: &Jet<Vec2>, axis: usize) -> Jet {
    let part = |vector: Vec2| [vector.re, vector.im][axis];
    Jet { value: part(place.value), first: part(place.first), second: part(place.second) }
}

impl Coordinate {
    pub fn dim(self) -> Dim {
        if matches!(self, Self::Angle(_)) { dimension::ANGLE } else { dimension::LENGTH }
    }

    /// A value of it, for a message.
    pub fn show(self, value: f64) -> String {
        show(value, self.dim())
    }

    /// As a scenario writes it.
    pub fn name(self, parts: &Parts) -> String {
        match self {
            Self::Length(strut) => parts.struts[strut].name.clone(),
            Self::Angle(body) => parts.bodies[body].name.clone(),
            Self::Slide(slider) => parts.sliders[slider].name.clone(),
            Self::Place(point, axis) => {
                format!("{}.{}", parts.points[point].name, ["x", "y"][axis])
            }
        }
    }

    /// One of its channels: `lift.holding_force`, or for a point `G.y_holding_force`.
    pub fn channel(self, parts: &Parts, field: &str) -> String {
        let joint = if matches!(self, Self::Place(..)) { '_' } else { '.' };
        format!("{}{joint}{field}", self.name(parts))
    }

    /// Its part's channels for its value, its speed and its acceleration.
    pub fn motion_channels(self, parts: &Parts) -> [String; 3] {
        let (owner, fields) = match self {
            Self::Length(_) => (self.name(parts), ["length", "velocity", "acceleration"]),
            Self::Angle(_) => (self.name(parts), ["angle", "omega", "alpha"]),
            Self::Slide(_) => (self.name(parts), ["position", "velocity", "acceleration"]),
            Self::Place(point, axis) => {
                (parts.points[point].name.clone(), [["x", "vx", "ax"], ["y", "vy", "ay"]][axis])
            }
        };
        fields.map(|field| format!("{owner}.{field}"))
    }

    /// As "the length of `ram`".
    pub fn describe(self, parts: &Parts) -> String {
        match self {
            Self::Length(_) => format!("the length of `{}`", self.name(parts)),
            Self::Angle(_) => format!("the angle of `{}`", self.name(parts)),
            Self::Slide(_) => format!("the position of `{}`", self.name(parts)),
            Self::Place(point, axis) => {
                format!("the {} of `{}`", ["x", "y"][axis], parts.points[point].name)
            }
        }
    }

    /// A body that it moves; the ground if there is none.
    pub fn mover(self, parts: &Parts) -> usize {
        let holder = |point: usize| parts.points[point].holders[0];
        match self {
            Self::Length(strut) => {
                parts.struts[strut].ends.map(holder).into_iter().fold(0, usize::max)
            }
            Self::Angle(body) => body,
            Self::Slide(slider) => {
                holder(parts.sliders[slider].point).max(parts.sliders[slider].guide)
            }
            Self::Place(point, _) => holder(point),
        }
    }

    /// With its derivatives, in a solved motion. An angle's value is left 0: a pose has no turns.
    #[inline]
    pub fn jet(self, parts: &Parts, motion: &Motion) -> Jet {
        match self {
            Self::Length(strut) => motion.struts[strut].length,
            Self::Angle(body) => {
                let pose = &motion.poses[body];
                Jet { value: 0.0, first: pose.ratio, second: pose.ratio_slope }
            }
            Self::Slide(slider) => along_axis(&motion.on_guide(&parts.sliders[slider]), 0),
            Self::Place(point, axis) => along_axis(&motion.points[point], axis),
        }
    }
}
