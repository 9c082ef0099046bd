//! What pushes on the linkage besides cylinders. Fields named for a signal hold an input's index.

use crate::linkage::Vec2;
use crate::quantity::Curve;

/// `tension = stiffness (distance - length) + damping distance'`.
#[derive(Clone, Debug)]
pub struct Spring {
    pub name: String,
    pub ends: [usize; 2],
    pub stiffness: f64,
    pub length: f64,
    pub damping: f64,
}

/// With `a` the angle of `to` less that of `from`, the torque on `to` is
/// `-stiffness (a - angle) - damping a'`.
#[derive(Clone, Debug)]
pub struct Hinge {
    pub name: String,
    /// `from` and `to`.
    pub bodies: [usize; 2],
    pub stiffness: f64,
    pub angle: f64,
    pub damping: f64,
}

#[derive(Clone, Debug)]
pub struct Force {
    pub name: String,
    pub at: usize,
    pub x: usize,
    pub y: usize,
}

#[derive(Clone, Debug)]
pub struct Torque {
    pub body: usize,
    pub value: usize,
}

/// A one-sided spring and damper. The damper's force is limited to the spring's, so that the force
/// starts from zero and never pulls.
#[derive(Clone, Copy, Debug)]
pub struct Bumper {
    pub stiffness: f64,
    pub damping: f64,
}

impl Bumper {
    /// The force, and the power lost, at this depth and rate of penetration.
    #[inline]
    pub fn push(&self, depth: f64, rate: f64) -> (f64, f64) {
        let elastic = (self.stiffness * depth).max(0.0);
        let damper = (self.damping * rate).max(-elastic).min(elastic);
        (elastic + damper, damper * rate)
    }

    pub fn energy(&self, depth: f64) -> f64 {
        0.5 * self.stiffness * depth.max(0.0).powi(2)
    }
}

/// A flat, frictionless surface that a point can press into, such as a mine's roof.
#[derive(Clone, Debug)]
pub struct Contact {
    pub name: String,
    pub at: usize,
    pub through: Vec2,
    /// The direction in which it pushes.
    pub normal: Vec2,
    /// How far the surface has moved along its normal.
    pub advance: usize,
    pub bumper: Bumper,
}

/// An incompressible drive, or a prescribed motion.
#[derive(Clone, Debug)]
pub struct Drive {
    pub name: String,
    pub mechanism: usize,
    /// The freedom that it prescribes; none for a flow to a cylinder among several freedoms that is no
    /// coordinate, and for a characteristic.
    pub freedom: Option<usize>,
    /// The cylinder that supplies the force; without one, it acts on the coordinate.
    pub cylinder: Option<usize>,
    /// Its chamber: 0 the cap, 1 the annulus.
    pub chamber: usize,
    pub kind: DriveKind,
    pub input: usize,
}

#[derive(Clone, Debug)]
pub enum DriveKind {
    /// `v = q / A`.
    Flow,
    /// The thrust, against the input as a spool's position.
    Characteristic(Curve),
    Position,
    Velocity,
}
