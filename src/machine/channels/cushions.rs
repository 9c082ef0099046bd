//! The pressure of the oil that a cushion traps.

use super::{Catalog, Needs};
use crate::machine::Machine;
use crate::quantity::dimension::PRESSURE;

impl Catalog {
    pub(super) fn add_cushions(&mut self, machine: &Machine) {
        for (c, strut) in machine.linkage.parts.struts.iter().enumerate() {
            if machine.cylinders[c].cushion.is_some() {
                self.add(&strut.name, "trapped_pressure", PRESSURE, Needs::MOTION, move |now| {
                    let length = now.motion.struts[c].length.value;
                    now.machine.cylinders[c].trapped_pressure(
                        length,
                        now.cylinder_speed(c),
                        &now.flows.pressures,
                    )
                });
            }
        }
    }
}
