//! Planar linkages: structure, assembly, kinematics, reduced mass and reactions.
//!
//! With one freedom, derivatives here are by the coordinate S. With several they are along a straight
//! line through the coordinates: by one of them, or along their speeds, which gives those by time.

mod assembly;
mod branch;
mod chart;
mod coordinate;
mod dyad;
mod faults;
mod group;
mod independence;
mod inertia;
mod joints;
mod loads;
mod loops;
mod mechanism;
mod mobility;
mod motion;
mod ownership;
mod parts;
mod reactions;
mod sketch;
mod sliding;
mod track;
mod twists;

pub use assembly::{Assembly, other_assemblies};
pub use chart::{Chart, Frames};
pub use coordinate::{Coordinate, Seed};
pub use faults::Gap;
pub use independence::spare_coordinates;
pub use inertia::{Inertia, Reduced, body_load};
pub use joints::{Joint, Member, Part};
pub use loads::Loads;
pub use mechanism::{Freedom, Linkage, Mechanism, MechanismSpec};
pub use motion::Motion;
pub use parts::*;
pub use reactions::{Bearing, Reactions};
pub use sketch::Sketch;
pub use track::Track;
pub use twists::Twists;

/// A vector in the plane; multiplying by a unit one turns it.
pub type Vec2 = num_complex::Complex64;

#[inline]
pub fn dot(a: Vec2, b: Vec2) -> f64 {
    a.re * b.re + a.im * b.im
}

#[inline]
pub fn cross(a: Vec2, b: Vec2) -> f64 {
    a.re * b.im - a.im * b.re
}

/// Turned a quarter counter-clockwise.
#[inline]
pub fn left_of(a: Vec2) -> Vec2 {
    Vec2::new(-a.im, a.re)
}

/// Quicker than `norm`, which guards against an overflow that no machine reaches.
#[inline]
pub fn length(a: Vec2) -> f64 {
    a.norm_sqr().sqrt()
}
