//! The deflections and bending moments of beams.

use super::{Catalog, Needs};
use crate::machine::{Beam, Machine, Mark};
use crate::quantity::dimension::{LENGTH, TORQUE};

/// What a rigid beam would lie on: its clamp, or else its first two joints.
fn supports(machine: &Machine, beam: &Beam) -> [Mark; 2] {
    let is_support = |mark: &Mark| !beam.is_clamped && machine.linkage.parts.is_joint(mark.point);
    let mut joints = beam.named().filter(is_support);
    let first = joints.next().unwrap_or(beam.marks[0]);
    [first, joints.find(|mark| mark.place != first.place).unwrap_or(first)]
}

impl Catalog {
    pub(super) fn add_beam(&mut self, machine: &Machine, b: usize) {
        let beam = &machine.beams[b];
        let supports = supports(machine, beam);
        let of_point =
            |mark: Mark| format!("{}.{}", beam.name, machine.linkage.parts.points[mark.point].name);
        let tip = beam.axis().last().map(|tip| (beam.name.clone(), tip));
        for (owner, mark) in tip.into_iter().chain(beam.named().map(|mark| (of_point(mark), mark)))
        {
            self.add(&owner, "deflection", LENGTH, Needs::MOTION, move |now| {
                now.deflection(&now.machine.beams[b], supports, mark)
            });
        }
        self.add(&beam.name, "max_moment", TORQUE, Needs::REACTIONS, move |now| {
            now.greatest_moment(&now.machine.beams[b])
        });
        for mark in beam.named() {
            self.add(&of_point(mark), "moment", TORQUE, Needs::REACTIONS, move |now| {
                now.bending_moment(&now.machine.beams[b], mark.body, mark.place.re)
            });
        }
        for (number, hinge) in (1..).zip(beam.hinges.clone()) {
            self.add(&beam.name, &format!("moment_{number}"), TORQUE, Needs::FORCES, move |now| {
                now.hinge_moment(&now.machine.beams[b], hinge)
            });
        }
    }
}
