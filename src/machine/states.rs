//! What is known of a machine's parts at one instant.

use super::{Cylinder, Step};
use crate::linkage::Reduced;
use crate::quantity::Jet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Regime {
    /// Free to accelerate, with dry friction against this direction (0 where there is none).
    Moving(f64),
    /// Held by dry friction.
    Stuck,
    /// Resting on one of its stops.
    OnStop(usize),
    /// Following a drive.
    Driven,
}

impl Default for Regime {
    fn default() -> Self {
        Regime::Moving(0.0)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct FreedomState {
    /// The coordinate, with its derivatives by time.
    pub travel: Jet,
    /// In a mechanism's first freedom: whether the derivatives in its motion are by time.
    pub is_by_time: bool,
    pub reduced: Reduced,
    pub regime: Regime,
    /// The generalised force of all but dry friction and rigid stops, less `m' S'² / 2`.
    pub applied: f64,
    /// The most that dry friction can resist with, as a generalised force.
    pub friction: f64,
    /// The share of that which acts against a positive step: ±1 when sliding.
    pub sense: f64,
    /// The generalised force that a rigid stop takes.
    pub on_stop: f64,
    /// What a prescribed motion needs: a cylinder's thrust, or else a generalised force.
    pub effort: f64,
}

impl FreedomState {
    /// Of a mechanism's first freedom: how that by which its motion is differentiated runs in time.
    #[inline(always)]
    pub fn path(&self) -> Jet {
        if self.is_by_time { Jet { first: 1.0, second: 0.0, ..self.travel } } else { self.travel }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CylinderState {
    /// These four are of the cap, then the annulus.
    pub nodes: [usize; 2],
    pub areas: [f64; 2],
    /// The pin distance at which a chamber of that area would be empty.
    pub empty_at: [f64; 2],
    pub pressures: [f64; 2],
    pub thrust: f64,
    /// Against extension.
    pub drag: f64,
    pub seal_friction: f64,
    /// An elastic or a rigid stop's push on the piston, towards extension.
    pub from_stop: f64,
    /// Thrust less friction.
    pub force: f64,
}

impl CylinderState {
    pub fn new(cylinder: &Cylinder) -> Self {
        let &Cylinder { nodes, areas, length, .. } = cylinder;
        Self { nodes, areas, empty_at: length, ..Self::default() }
    }
}

/// In joules.
#[derive(Clone, Copy, Debug, Default)]
pub struct Energy {
    pub kinetic: f64,
    pub potential: f64,
    pub supplied: f64,
    pub dissipated: f64,
    pub residual: f64,
}

/// What an analysis finds at one position.
#[derive(Clone, Debug, Default)]
pub struct Statics {
    /// For each freedom.
    pub holding: Vec<f64>,
    pub dead_point_distances: Vec<f64>,
    /// For each cylinder: its driving node's pressure to lift and to lower, and its pulling node's.
    pub pressures: Vec<[f64; 3]>,
    /// For each motor: its drop to turn forwards, and to let the load turn it back.
    pub motor_pressures: Vec<[f64; 2]>,
    /// For each cylinder: its push as it lifts, over its buckling load.
    pub buckling_strains: Vec<f64>,
    /// For each of the capacity's points.
    pub capacities: Vec<Lifted>,
    pub rating: f64,
    /// For each freedom.
    pub steps: Vec<Step>,
    /// For each cylinder, the step that its pressures are for.
    pub steps_of_cylinders: Vec<usize>,
    pub steps_of_motors: Vec<usize>,
    /// For each mechanism with several freedoms, the step that its motion is differentiated along.
    pub(super) stepping: Vec<Option<usize>>,
}

/// The capacity at one point, N.
#[derive(Clone, Debug, Default)]
pub struct Lifted {
    pub load: f64,
    pub limited_by: Option<usize>,
    /// Where every cylinder counts, what each step's would lift.
    pub of_steps: Vec<f64>,
}

/// Why the equations have no solution at some state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    /// This mechanism cannot reach this position; with several freedoms, its chart knows which.
    OutOfReach(usize, f64),
    /// In this freedom.
    NoMass(usize),
    /// Drives force this seat of this mechanism against its stop, or against another drive.
    Overdriven(usize, usize),
    /// Friction in its pins grows faster than the force that should overcome it.
    Jammed(usize),
    /// Its driving cylinder does not move it.
    NoLeverage(usize),
    /// This input's formula has no value, for this reason.
    Formula(usize, &'static str),
    NotFinite,
}
