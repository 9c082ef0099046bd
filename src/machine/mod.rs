//! The checked model of a whole machine, and the forces in it at one instant. Here the linkage and
//! the circuit meet: a cylinder trades length and speed for force.

mod balance;
mod channels;
mod chassis;
mod cylinder;
mod design;
mod elements;
mod feedback;
mod gauges;
mod inputs;
mod instant;
mod layout;
mod mechanics;
mod pin_peaks;
mod ports;
mod reading;
mod request;
mod states;
#[cfg(test)]
mod tests;
mod timetable;
mod trouble;

pub use balance::Actuator;
pub use channels::{Catalog, Needs, Probe, Purpose, Watch};
pub use cylinder::{Cushion, Cylinder, DryFriction};
pub use design::{Capacity, Rating, Steering, UNLIMITED, Vehicle};
pub use elements::{Bumper, Contact, Drive, DriveKind, Force, Spring, Torque};
pub use inputs::{Controller, Gauge, Input, Source};
pub use instant::Instant;
pub use pin_peaks::PinPeaks;
pub use reading::{Place, Reading};
pub use request::{Control, Request};
pub use states::{Energy, Regime, Trouble};
pub use timetable::{Signals, Timetable};

use crate::hydraulics::Circuit;
use crate::linkage::{Coordinate, Linkage};
use crate::quantity::ATMOSPHERE;

/// It never changes during a calculation.
#[derive(Debug, Default)]
pub struct Machine {
    pub linkage: Linkage,
    /// One for each mechanism.
    pub travels: Vec<Travel>,
    /// One for each of the linkage's struts.
    pub cylinders: Vec<Cylinder>,
    pub springs: Vec<Spring>,
    pub forces: Vec<Force>,
    pub torques: Vec<Torque>,
    pub contacts: Vec<Contact>,
    pub drives: Vec<Drive>,
    pub circuit: Circuit,
    /// One for each node.
    pub start_pressures: Vec<StartPressure>,
    pub inputs: Vec<Input>,
    pub controllers: Vec<Controller>,
    pub capacity: Option<Capacity>,
    pub vehicle: Option<Vehicle>,
    pub steering: Option<Steering>,
}

/// Where a mechanism starts and how far it may go.
#[derive(Clone, Debug, Default)]
pub struct Travel {
    pub start: f64,
    pub velocity: f64,
    pub range: Option<[f64; 2]>,
    /// Its own rigid stops, and those of all its cylinders.
    pub stops: Vec<Stop>,
    /// The drive that prescribes its motion.
    pub prescribed: Option<usize>,
    /// The cylinder that carries the load in an analysis; without one, the coordinate does.
    pub held_by: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Stop {
    /// `None` for a limit on the coordinate itself.
    pub cylinder: Option<usize>,
    pub limit: f64,
    /// 1 for an upper limit, -1 for a lower.
    pub side: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StartPressure {
    Given(f64),
    /// Zero, or steady where zero would give a line a flow that cannot exist.
    Unwritten,
    /// It holds the mechanism still, with no help from friction.
    Balance,
    /// Its flows add up to zero.
    Steady,
}

impl Machine {
    /// The cylinder that is a mechanism's coordinate.
    pub fn coordinate_cylinder(&self, mechanism: usize) -> Option<usize> {
        match self.linkage.mechanisms[mechanism].coordinate {
            Coordinate::Length(strut) => Some(strut),
            Coordinate::Angle(_) => None,
        }
    }

    /// The mechanism that a channel's part belongs to; the first for what belongs to none.
    pub fn mechanism_of_channel(&self, channel: &str) -> usize {
        let owner = channel.split('.').next().unwrap_or_default();
        let steering = self.steering.as_ref().filter(|_| owner == "steering");
        let steered =
            steering.and_then(|steering| self.linkage.owner_of_body(steering.knuckles[0]));
        steered.or_else(|| self.linkage.owner_of_name(owner)).unwrap_or(0)
    }

    /// Where its springs, forces and contacts act, with repeats.
    fn loaded_points(&self) -> impl Iterator<Item = usize> {
        let ends = self.springs.iter().flat_map(|spring| spring.ends);
        let pushed = self.forces.iter().map(|force| force.at);
        ends.chain(pushed).chain(self.contacts.iter().map(|contact| contact.at))
    }

    pub fn has_dry_friction(&self, mechanism: usize) -> bool {
        let mechanism = &self.linkage.mechanisms[mechanism];
        !mechanism.rubbing_pins.is_empty()
            || mechanism.struts.iter().any(|&strut| self.cylinders[strut].dry.is_present())
    }

    /// A length or an angle typical of a mechanism's travel.
    pub fn travel_scale(&self, mechanism: usize) -> f64 {
        self.coordinate_cylinder(mechanism).map_or(1.0, |index| {
            let [low, high] = self.cylinders[index].length;
            (high - low).min(self.linkage.mechanisms[mechanism].size)
        })
    }
}

impl Gauge {
    /// The mechanism that moves it.
    pub fn mechanism(self, machine: &Machine) -> Option<usize> {
        let linkage = &machine.linkage;
        match self {
            Gauge::Position(mechanism) => Some(mechanism),
            Gauge::Length(strut) => linkage.owner_of_strut(strut),
            Gauge::Angle(body) => linkage.owner_of_body(body),
            Gauge::X(point) | Gauge::Y(point) => linkage.owner_of_point(point),
            Gauge::Pressure(_) => None,
        }
    }

    /// What a small difference from `value` is small beside.
    pub fn size(self, machine: &Machine, value: f64) -> f64 {
        match (self, self.mechanism(machine)) {
            (Gauge::Pressure(_), _) => value.abs() + ATMOSPHERE,
            (Gauge::Angle(_), _) | (_, None) => 1.0,
            (_, Some(mechanism)) => machine.travel_scale(mechanism),
        }
    }
}
