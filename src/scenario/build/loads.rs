//! Springs, forces, torques and contacts.

use super::{Builder, linkage::read_bumper};
use crate::linkage::Vec2;
use crate::machine::{Contact, Force, Spring, Torque};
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
            self.timed(&section, "advance", advance);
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
