//! What the design checks need to know: the lift, the vehicle and its steering.

use crate::linkage::Vec2;

#[derive(Clone, Debug)]
pub struct Capacity {
    pub pressure: f64,
    /// `None` where every cylinder of a mechanism with several freedoms counts.
    pub cylinder: Option<usize>,
    /// The one that has the pressure, 0 the cap or 1 the annulus, if the scenario says which.
    pub chamber: Option<usize>,
    pub payload: usize,
    /// Each point, the body that takes the load there, and the arm from that body's centre.
    pub at: Vec<(usize, usize, Vec2)>,
    pub rating: Option<Rating>,
}

/// The standard test load: behind the hitch axis on the payload, at a share of the pressure.
#[derive(Clone, Copy, Debug)]
pub struct Rating {
    pub arm: Vec2,
    pub distance: f64,
    pub pressure: f64,
}

/// A rigid vehicle at rest on level ground at y = 0. The front axle is the steered one.
#[derive(Clone, Debug)]
pub struct Vehicle {
    pub front_axle: f64,
    pub rear_axle: f64,
    /// Each weight's x and size.
    pub weights: Vec<[f64; 2]>,
    pub min_front_share: f64,
    pub payload: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Steering {
    /// Left, then right.
    pub knuckles: [usize; 2],
    /// Their angles when the wheels point straight ahead.
    pub straight_angles: [f64; 2],
    /// Each coordinate of their mechanism then.
    pub straight: Vec<f64>,
    /// Kingpin distance over wheelbase.
    pub spread: f64,
    /// What each tyre resists turning with, N m.
    pub tyre_torque: Option<f64>,
    /// Each wheel is turned back by this times the sine of its angle, N m.
    pub centring_torque: Option<f64>,
}

/// Stands for a load that has no limit, N: a channel is always finite.
pub const UNLIMITED: f64 = 1e12;
