//! Springs, hinges, forces, torques and contacts.

use super::{Builder, linkage::read_bumper};
use crate::linkage::{GROUND, Vec2};
use crate::machine::{Contact, Force, Hinge, Spring, Torque};
use std::collections::HashSet;

impl Builder<'_> {
    pub(super) fn read_loads(&mut self) {
        for section in self.root.tables("spring") {
            let (stiffness, length) = (section.number("stiffness"), section.maybe("length"));
            if stiffness > 0.0 && length.is_none() {
                section.missing("length");
            }
            let (name, ends) = (section.name.to_owned(), self.ends(&section).unwrap_or_default());
            self.machine.springs.push(Spring {
                name,
                ends,
                stiffness,
                length: length.unwrap_or(0.0),
                damping: section.number("damping"),
            });
        }
        let sprung: HashSet<[usize; 2]> =
            self.machine.springs.iter().map(|spring| spring.ends).collect();
        for strut in &mut self.parts.struts {
            let [from, to] = strut.ends;
            strut.is_sprung = sprung.contains(&[from, to]) || sprung.contains(&[to, from]);
        }
        for section in self.root.tables("hinge") {
            let [from, to] = ["from", "to"].map(|key| self.body_or_ground(&section, key));
            if from.is_some() && from == to {
                section.fault(
                    "to",
                    format!(
                        "both ends of `{}` are on one body, so its angle cannot change",
                        section.name
                    ),
                    "name two different bodies",
                );
            }
            self.machine.hinges.push(Hinge {
                name: section.name.to_owned(),
                bodies: [from, to].map(|body| body.unwrap_or(GROUND)),
                stiffness: section.number("stiffness"),
                angle: section.number("angle"),
                damping: section.number("damping"),
            });
        }
        for section in self.root.tables("force") {
            let (x, y) = (self.input(&section, "x", "fx"), self.input(&section, "y", "fy"));
            self.machine.forces.push(Force {
                name: section.name.to_owned(),
                at: self.point(&section, "at").unwrap_or(0),
                x,
                y,
            });
        }
        for section in self.root.tables("torque") {
            let value = self.input(&section, "value", "torque");
            self.machine
                .torques
                .push(Torque { body: self.body(&section, "body").unwrap_or(0), value });
        }
        for section in self.root.tables("contact") {
            let advance = self.input(&section, "advance", "advance");
            self.machine.contacts.push(Contact {
                name: section.name.to_owned(),
                at: self.point(&section, "at").unwrap_or(0),
                through: section.get("through").map_or(Vec2::ZERO, |node| self.reader.point(node)),
                normal: Vec2::cis(section.number("normal")),
                advance,
                bumper: read_bumper(&section, 1.0),
            });
        }
    }
}
