//! The channels of points, bodies, cylinders and other mechanical parts.

use super::{Catalog, Needs};
use crate::linkage::{GROUND, Motion, Vec2, dot, length};
use crate::machine::{Instant, Machine};
use crate::quantity::dimension::*;

/// A name's ending, and the part of a vector that it gives.
type Part = (&'static str, fn(Vec2) -> f64);
const AXES: [Part; 2] = [("x", |v| v.re), ("y", |v| v.im)];

fn acceleration(now: &Instant, point: usize) -> Vec2 {
    let (place, travel) = (&now.motion.points[point], now.travel_of_point(point));
    place.first * travel.second + place.second * travel.first.powi(2)
}

fn received(now: &Instant, body: usize, slot: usize) -> Vec2 {
    now.reactions.forces.at(&now.machine.linkage, &now.loads, body, slot)
}

impl Catalog {
    pub(super) fn add_mechanics(&mut self, machine: &Machine) {
        (0..machine.linkage.mechanisms.len()).for_each(|index| self.add_mechanism(machine, index));
        (0..machine.linkage.parts.points.len()).for_each(|index| self.add_point(machine, index));
        (0..machine.linkage.parts.bodies.len()).for_each(|index| self.add_body(machine, index));
        (0..machine.cylinders.len()).for_each(|index| self.add_cylinder(machine, index));
        (0..machine.beams.len()).for_each(|index| self.add_beam(machine, index));
        self.add_joints(machine);
        self.add_elements(machine);
    }

    fn add_mechanism(&mut self, machine: &Machine, m: usize) {
        let mechanism = &machine.linkage.mechanisms[m];
        mechanism.freedoms.iter().for_each(|&freedom| self.add_freedom(machine, freedom));
        for (g, group) in mechanism.groups.iter().enumerate() {
            if let Some(joint) = group.dyad_joint().filter(|_| !self.is_run()) {
                self.add(
                    &machine.linkage.parts.points[joint].name,
                    "transmission_angle",
                    ANGLE,
                    Needs::MOTION,
                    move |now| now.tracks[m].mechanism.groups[g].transmission_angle(&now.motion),
                );
            }
        }
    }

    fn add_point(&mut self, machine: &Machine, p: usize) {
        let linkage = &machine.linkage;
        let name = &linkage.parts.points[p].name;

        for (axis, part) in AXES {
            self.add(name, axis, LENGTH, Needs::MOTION, move |now| {
                part(now.motion.points[p].value)
            });
        }
        for (axis, part) in AXES {
            if self.is_run() {
                self.add(name, &format!("v{axis}"), SPEED, Needs::MOTION, move |now| {
                    part(now.velocity(p))
                });
                self.add(name, &format!("a{axis}"), ACCELERATION, Needs::MOTION, move |now| {
                    part(acceleration(now, p))
                });
            } else {
                let ratio = move |motion: &Motion| part(motion.points[p].first);
                self.add_ratios(
                    machine,
                    linkage.owner_of_point(p),
                    format!("{name}.{axis}_ratio"),
                    LENGTH,
                    ratio,
                );
            }
        }
    }

    fn add_body(&mut self, machine: &Machine, b: usize) {
        let parts = &machine.linkage.parts;
        let (body, name) = (&parts.bodies[b], &parts.bodies[b].name);
        if let Some(owner) = machine.linkage.owner_of_body(b) {
            self.add(name, "angle", ANGLE, Needs::MOTION, move |now| now.angle(b));
            if self.is_run() {
                self.add(name, "omega", ANGULAR_SPEED, Needs::MOTION, move |now| now.omega(b));
                self.add(name, "alpha", ANGULAR_ACCELERATION, Needs::MOTION, move |now| {
                    let (pose, travel) = (&now.motion.poses[b], now.travel_of_body(b));
                    pose.ratio * travel.second + pose.ratio_slope * travel.first.powi(2)
                });
            } else {
                self.add_ratios(
                    machine,
                    Some(owner),
                    format!("{name}.ratio"),
                    ANGLE,
                    move |motion| motion.poses[b].ratio,
                );
            }
        }
        for (slot, own) in body.points.iter().enumerate() {
            let at = format!("{name}.{}", parts.points[own.0].name);
            let fields: [Part; 3] = [("fx", AXES[0].1), ("fy", AXES[1].1), ("force", length)];
            for (field, part) in fields {
                self.add(&at, field, FORCE, Needs::REACTIONS, move |now| {
                    part(received(now, b, slot))
                });
            }
        }
        // Tension, in the middle of a link with two joints: the mean of its two ends' pulls.
        let joints: Vec<usize> =
            (0..body.points.len()).filter(|&slot| parts.is_joint(body.points[slot].0)).collect();
        if let ([first, second], true) = (&joints[..], b != GROUND) {
            let (slots, ends) =
                ([*first, *second], [*first, *second].map(|slot| body.points[slot].0));
            self.add(name, "axial_force", FORCE, Needs::REACTIONS, move |now| {
                let axis = now.motion.points[ends[1]].value - now.motion.points[ends[0]].value;
                0.5 * dot(received(now, b, slots[1]) - received(now, b, slots[0]), axis)
                    / length(axis).max(1e-100)
            });
        }
    }

    fn add_cylinder(&mut self, machine: &Machine, c: usize) {
        let (name, cylinder) = (&machine.linkage.parts.struts[c].name, &machine.cylinders[c]);
        self.add(name, "length", LENGTH, Needs::MOTION, move |now| {
            now.motion.struts[c].length.value
        });
        self.add(name, "angle", ANGLE, Needs::MOTION, move |now| {
            now.motion.struts[c].direction.arg()
        });
        if !self.is_run() {
            let (owner, ratio) = (machine.linkage.owner_of_strut(c), format!("{name}.ratio"));
            self.add_ratios(machine, owner, ratio, LENGTH, move |motion| {
                motion.struts[c].length.first
            });
            self.add(name, "lift_pressure", PRESSURE, Needs::PRESSURES, move |now| {
                now.statics.pressures[c][0]
            });
            self.add(name, "lower_pressure", PRESSURE, Needs::PRESSURES, move |now| {
                now.statics.pressures[c][1]
            });
            if cylinder.pulling_node().is_some() {
                self.add(name, "pull_pressure", PRESSURE, Needs::PRESSURES, move |now| {
                    now.statics.pressures[c][2]
                });
            }
            return;
        }
        self.add(name, "velocity", SPEED, Needs::MOTION, move |now| now.cylinder_speed(c));
        self.add(name, "force", FORCE, Needs::FORCES, move |now| now.cylinders[c].force);
        self.add(name, "thrust", FORCE, Needs::MOTION, move |now| now.cylinders[c].thrust);
        self.add(name, "stop_force", FORCE, Needs::MOTION, move |now| {
            now.cylinders[c].from_stop.abs()
        });
        if cylinder.cushion.is_some() {
            self.add(name, "cushion_pressure", PRESSURE, Needs::MOTION, move |now| {
                now.machine.cylinders[c]
                    .cushion_pressure(now.motion.struts[c].length.value, now.cylinder_speed(c))
            });
        }
    }

    fn add_joints(&mut self, machine: &Machine) {
        let parts = &machine.linkage.parts;
        for (s, slider) in parts.sliders.iter().enumerate() {
            self.add(&slider.name, "position", LENGTH, Needs::MOTION, move |now| {
                now.motion.on_guide(&now.machine.linkage.parts.sliders[s]).value.re
            });
            self.add(&slider.name, "force", FORCE, Needs::REACTIONS, move |now| {
                now.reactions.forces.sliders[s][0]
            });
            if slider.block.is_some() {
                self.add(&slider.name, "moment", TORQUE, Needs::REACTIONS, move |now| {
                    now.reactions.forces.sliders[s][1]
                });
            }
        }
        for (index, is_loaded) in machine.loaded_joints().into_iter().enumerate() {
            self.add_pin(machine, index, is_loaded);
        }
    }

    fn add_pin(&mut self, machine: &Machine, j: usize, is_loaded: bool) {
        let (parts, joint) = (&machine.linkage.parts, &machine.linkage.joints[j]);
        let name = &parts.points[joint.point].name;
        let load = move |now: &Instant| now.reactions.pin_load(&now.machine.linkage.joints[j]).1;
        self.add(name, "pin_force", FORCE, Needs::REACTIONS, move |now| length(load(now)));
        if joint.pin.is_some() || is_loaded {
            for (axis, part) in AXES {
                self.add(name, &format!("pin_f{axis}"), FORCE, Needs::REACTIONS, move |now| {
                    part(load(now))
                });
            }
        }
        let Some(p) = joint.pin else { return };
        self.add(name, "friction_torque", TORQUE, Needs::REACTIONS, move |now| {
            now.reactions.forces.friction_torque(&now.machine.linkage, p)
        });
        self.add(name, "shear_stress", PRESSURE, Needs::REACTIONS, move |now| {
            now.machine.linkage.parts.pins[p].shear_stress(length(load(now)))
        });
        if parts.pins[p].width.is_some() {
            self.add(name, "bearing_pressure", PRESSURE, Needs::REACTIONS, move |now| {
                now.machine.linkage.parts.pins[p].bearing_pressure(length(load(now))).unwrap_or(0.0)
            });
        }
    }

    fn add_elements(&mut self, machine: &Machine) {
        for (index, spring) in machine.springs.iter().enumerate() {
            self.add(&spring.name, "length", LENGTH, Needs::FORCES, move |now| {
                now.springs[index][0]
            });
            self.add(&spring.name, "force", FORCE, Needs::FORCES, move |now| now.springs[index][1]);
        }
        for (index, hinge) in machine.hinges.iter().enumerate() {
            self.add(&hinge.name, "angle", ANGLE, Needs::FORCES, move |now| now.hinges[index][0]);
            self.add(&hinge.name, "torque", TORQUE, Needs::FORCES, move |now| now.hinges[index][1]);
        }
        for (index, contact) in machine.contacts.iter().enumerate() {
            self.add(&contact.name, "depth", LENGTH, Needs::FORCES, move |now| {
                now.contacts[index][0]
            });
            self.add(&contact.name, "force", FORCE, Needs::FORCES, move |now| {
                now.contacts[index][1]
            });
        }
        if !self.is_run() {
            return;
        }
        for drive in &machine.drives {
            let (name, chamber) = (&drive.name, drive.chamber);
            if let Some(c) = drive.cylinder {
                self.add(name, "force", FORCE, Needs::MOTION, move |now| now.cylinders[c].thrust);
                self.add(name, "pressure", PRESSURE, Needs::MOTION, move |now| {
                    now.cylinders[c].thrust / now.machine.cylinders[c].areas[chamber]
                        * [1.0, -1.0][chamber]
                });
                self.add(name, "power", POWER, Needs::MOTION, move |now| {
                    now.cylinders[c].thrust * now.cylinder_speed(c)
                });
            } else if let Some(m) = drive.freedom {
                let dim = if machine.linkage.freedoms[m].coordinate.dim() == LENGTH {
                    FORCE
                } else {
                    TORQUE
                };
                self.add(name, "force", dim, Needs::MOTION, move |now| now.freedoms[m].effort);
                self.add(name, "power", POWER, Needs::MOTION, move |now| {
                    now.freedoms[m].effort * now.freedoms[m].travel.first
                });
            }
        }
    }
}
