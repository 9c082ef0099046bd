//! What a channel of a run is worked out from, for the signals and controllers that read it.

use super::{Needs, Probe};
use crate::linkage::Coordinate;
use crate::machine::{Gauge, Machine};

/// A mechanism by its index; `None` where any of them may count.
pub type Owner = Option<usize>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Time,
    /// A position or a pressure that the solver follows itself, or an input.
    Gauge(Gauge),
    /// Positions alone.
    Place(Owner),
    /// Positions and speeds.
    Motion(Owner),
    /// A controller's error, by the input that it works.
    Error(usize),
    /// A spring, a hinge or a contact: the motion of its ends, and a contact's advance.
    Elastic([Option<usize>; 2], Option<usize>),
    /// The pressures in this cylinder.
    Thrust(usize),
    Device(usize),
    Line(usize),
    Cavity(usize),
    /// All the forces on a mechanism.
    Balance(Owner),
    /// All that stores energy.
    Stores,
    /// A total that is kept beside the equations, and so cannot act on them.
    Audit,
}

/// A channel that an input copies.
#[derive(Clone, Debug)]
pub struct Tap {
    pub probe: Probe,
    pub origin: Origin,
}

fn place_among<'n>(mut names: impl Iterator<Item = &'n String>, name: &str) -> Option<usize> {
    names.position(|own| own == name)
}

impl Origin {
    /// Whether it is known only once the flows and forces are.
    pub fn is_late(self) -> bool {
        use Origin::*;
        !matches!(self, Time | Gauge(_) | Place(_) | Motion(_) | Error(_))
    }

    /// A channel that is not known to need less needs the whole balance of its mechanism.
    pub fn of(machine: &Machine, probe: &Probe) -> Self {
        let name = probe.info.name.as_str();
        let Some((owner, field)) = name.split_once('.') else { return Origin::Time };
        if probe.needs.includes(Needs::LOSSES) {
            return Origin::Audit;
        }
        let mut shown = machine.inputs.iter().map(|own| own.role.is_shown() && own.channel == name);
        let of_drive = machine.drives.iter().find(|drive| drive.name == owner);
        let mechanism = machine.linkage.owner_of_name(owner).or(of_drive.map(|own| own.mechanism));
        Self::in_circuit(machine, owner, field)
            .or_else(|| Some(Origin::Gauge(Gauge::Input(shown.position(|is_it| is_it)?))))
            .or_else(|| Self::of_element(machine, owner))
            .or_else(|| Self::in_linkage(machine, owner, field))
            .unwrap_or(match (owner, field) {
                ("energy", "kinetic" | "potential") => Origin::Stores,
                _ if probe.needs.includes(Needs::ENERGY) => Origin::Audit,
                _ => Origin::Balance(mechanism),
            })
    }

    fn in_circuit(machine: &Machine, owner: &str, field: &str) -> Option<Self> {
        let circuit = &machine.circuit;
        if let Some(node) = place_among(circuit.nodes.iter().map(|own| &own.name), owner) {
            return match field {
                "pressure" => Some(Origin::Gauge(Gauge::Pressure(node))),
                _ => (field == "cavity").then_some(Origin::Cavity(node)),
            };
        }
        if let Some(index) = place_among(machine.controllers.iter().map(|own| &own.name), owner) {
            let worked = machine.input_worked_by(index)?;
            return match field {
                "output" => Some(Origin::Gauge(Gauge::Input(worked))),
                _ => (field == "error").then_some(Origin::Error(worked)),
            };
        }
        let device = circuit.devices.iter().position(|own| {
            own.name == owner && own.law.outputs().iter().any(|output| output.0 == field)
        });
        let line = || place_among(circuit.lines.iter().map(|own| &own.name), owner);
        device.map(Origin::Device).or_else(|| line().map(Origin::Line))
    }

    fn of_element(machine: &Machine, name: &str) -> Option<Self> {
        let linkage = &machine.linkage;
        if let Some(spring) = machine.springs.iter().find(|own| own.name == name) {
            return Some(Origin::Elastic(spring.ends.map(|end| linkage.owner_of_point(end)), None));
        }
        if let Some(hinge) = machine.hinges.iter().find(|own| own.name == name) {
            let ends = hinge.bodies.map(|body| linkage.owner_of_body(body));
            return Some(Origin::Elastic(ends, None));
        }
        let contact = machine.contacts.iter().find(|own| own.name == name)?;
        Some(Origin::Elastic([linkage.owner_of_point(contact.at), None], Some(contact.advance)))
    }

    fn in_linkage(machine: &Machine, owner: &str, field: &str) -> Option<Self> {
        let (linkage, parts) = (&machine.linkage, &machine.linkage.parts);
        let strut = || place_among(parts.struts.iter().map(|own| &own.name), owner);
        let point = || place_among(parts.points.iter().map(|own| &own.name), owner);
        let mechanism = linkage.owner_of_name(owner);
        let gauge = match field {
            "length" => strut().map(Gauge::Length),
            "angle" => {
                place_among(parts.bodies.iter().map(|own| &own.name), owner).map(Gauge::Angle)
            }
            "stage" => strut().and_then(|own| {
                Some(Gauge::Input(machine.cylinders[own].telescope.as_ref()?.input))
            }),
            "x" => point().map(Gauge::X),
            "y" => point().map(Gauge::Y),
            "position" => {
                let slider = place_among(parts.sliders.iter().map(|own| &own.name), owner);
                let freedom = match slider.map(Coordinate::Slide) {
                    Some(slide) => linkage.freedoms.iter().position(|own| own.coordinate == slide),
                    None => mechanism,
                };
                freedom.map(Gauge::Position)
            }
            _ => None,
        };
        gauge.map(Origin::Gauge).or(match field.rsplit('.').next().unwrap_or(field) {
            _ if owner == "steering" => Some(Origin::Place(None)),
            "angle" | "position" | "deflection" | "reduced_mass" => Some(Origin::Place(mechanism)),
            "velocity" | "omega" | "vx" | "vy" | "cushion_pressure" => {
                Some(Origin::Motion(mechanism))
            }
            "thrust" => {
                let is_driven =
                    |&own: &usize| machine.drives.iter().any(|d| d.cylinder == Some(own));
                strut().filter(|own| !is_driven(own)).map(Origin::Thrust)
            }
            _ => None,
        })
    }
}
