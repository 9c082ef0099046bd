//! Where each motor sits in the linkage.

use super::Builder;
use crate::hydraulics::components::Shaft;
use crate::linkage::GROUND;
use crate::machine::Motor;
use crate::scenario::reader::Section;

impl Builder<'_> {
    /// For the device that is being read. Gives its place among the motors.
    pub(super) fn add_motor(&mut self, section: &Section, shaft: Shaft) -> usize {
        let (body, housing) = (self.body(section, "body"), self.body_or_ground(section, "housing"));
        if body.is_some() && body == housing {
            let cause = format!("motor `{}` is carried by the body that it turns", section.name);
            section.fault(
                "housing",
                cause,
                "name the body that it is bolted to, or leave `housing` out",
            );
        }
        self.machine.motors.push(Motor {
            name: section.name.to_owned(),
            bodies: [housing, body].map(|body| body.unwrap_or(GROUND)),
            mechanism: 0,
            device: self.machine.circuit.devices.len(),
            shaft,
        });
        self.machine.circuit.shaft_count += 1;
        self.machine.motors.len() - 1
    }

    /// After the linkage is assembled.
    pub(super) fn place_motors(&mut self) {
        let machine = &mut self.machine;
        if machine.motors.is_empty() {
            return;
        }
        let linkage = &machine.linkage;
        machine.motors_by_mechanism = vec![Vec::new(); linkage.mechanisms.len()];
        let sections = self.root.tables("motor");
        for (index, (motor, section)) in machine.motors.iter_mut().zip(sections).enumerate() {
            let [housing, body] = motor.bodies.map(|body| linkage.owner_of_body(body));
            motor.mechanism = body.unwrap_or(0);
            match housing.filter(|&housing| housing != motor.mechanism) {
                None => machine.motors_by_mechanism[motor.mechanism].push(index),
                Some(other) => section.fault(
                    "housing",
                    format!(
                        "motor `{}` joins two mechanisms, `{}` and `{}`, whose friction could not be decided apart",
                        motor.name, linkage.mechanisms[other].name, linkage.mechanisms[motor.mechanism].name
                    ),
                    "make them one [mechanism], with a list of both as its `coordinate`",
                ),
            }
        }
    }
}
