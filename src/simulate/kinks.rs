//! Places along a mechanism's way at which a force sets in: contacts, elastic stops and cushions.

use super::journal::Journal;
use crate::machine::{Cushion, Instant, Machine};
use crate::quantity::{dimension::SPEED, display::show};
use crate::results::Event;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kink {
    Contact(usize),
    /// A cylinder, and the end of its stroke.
    ElasticStop(usize, usize),
    /// A cylinder, the end of its stroke, and the distance from that end.
    Cushion(usize, usize, f64),
}

impl Kink {
    pub fn all_of(machine: &Machine) -> Vec<Self> {
        let mut kinks: Vec<Self> = (0..machine.contacts.len()).map(Kink::Contact).collect();
        for (index, cylinder) in machine.cylinders.iter().enumerate() {
            for end in 0..2 {
                kinks.extend(cylinder.bumper.map(|_| Kink::ElasticStop(index, end)));
                if let Some(Cushion { length, .. }) = cylinder.cushion {
                    let distances = [length, (1.0 - Cushion::ENTRY) * length];
                    kinks.extend(distances.map(|distance| Kink::Cushion(index, end, distance)));
                }
            }
        }
        kinks
    }

    /// For one on a cylinder: that, the length at which it lies, and the side on which it acts.
    pub fn on_cylinder(self, machine: &Machine) -> Option<(usize, f64, f64)> {
        let (cylinder, end, distance) = match self {
            Kink::Contact(_) => return None,
            Kink::ElasticStop(cylinder, end) => (cylinder, end, 0.0),
            Kink::Cushion(cylinder, end, distance) => (cylinder, end, distance),
        };
        let side = [-1.0, 1.0][end];
        Some((cylinder, machine.cylinders[cylinder].length[end] - side * distance, side))
    }

    pub fn mechanism(self, machine: &Machine) -> Option<usize> {
        match self {
            Kink::Contact(contact) => machine.linkage.owner_of_point(machine.contacts[contact].at),
            Kink::ElasticStop(cylinder, _) | Kink::Cushion(cylinder, ..) => {
                machine.linkage.owner_of_strut(cylinder)
            }
        }
    }

    /// How far it is pressed into, m.
    #[inline]
    pub fn depth(self, now: &Instant) -> f64 {
        match (self, self.on_cylinder(now.machine)) {
            (_, Some((cylinder, at, side))) => {
                side * (now.motion.struts[cylinder].length.value - at)
            }
            (Kink::Contact(contact), None) => now.contacts[contact][0],
            _ => 0.0,
        }
    }

    /// Its table in a scenario, and its name.
    pub fn part(self, machine: &Machine) -> (&'static str, &str) {
        match self {
            Kink::Contact(contact) => ("contact", &machine.contacts[contact].name),
            Kink::ElasticStop(cylinder, _) | Kink::Cushion(cylinder, ..) => {
                ("cylinder", &machine.linkage.parts.struts[cylinder].name)
            }
        }
    }

    pub fn log(self, now: &Instant, enters: bool, journal: &mut Journal) {
        let (time, name) = (now.time, self.part(now.machine).1);
        match (self, enters) {
            (Kink::Contact(_), true) => {
                journal.note(time, "contact", name, || format!("{name} is touched"))
            }
            (Kink::Contact(_), false) => {
                journal.note(time, "contact", name, || format!("{name} parts"))
            }
            (Kink::ElasticStop(cylinder, _), true) => {
                let speed = now.cylinder_speed(cylinder).abs();
                journal.add(|| Event {
                    time,
                    kind: "stop".into(),
                    part: name.into(),
                    text: format!("{name} hits its elastic stop at {}", show(speed, SPEED)),
                    speed: Some(speed),
                    impulse: None,
                });
            }
            (Kink::ElasticStop(..), false) => {
                journal.note(time, "release", name, || format!("{name} leaves its stop"))
            }
            (Kink::Cushion(..), _) => {}
        }
    }
}
