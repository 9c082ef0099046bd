//! The channels that only some cylinders have: those of stages, and of buckling.

use super::{Catalog, Needs};
use crate::machine::{Machine, buckling_margin};
use crate::quantity::dimension::{AREA, FORCE, NONE};

impl Catalog {
    pub(super) fn add_stages(&mut self, machine: &Machine, c: usize) {
        let name = &machine.linkage.parts.struts[c].name;
        if let Some(input) = machine.cylinders[c].telescope.as_ref().map(|own| own.input) {
            self.add(name, "stage", NONE, Needs::MOTION, move |now| now.inputs[input]);
            self.add(name, "area", AREA, Needs::MOTION, move |now| now.cylinders[c].areas[0]);
        }
    }

    pub(super) fn add_buckling(&mut self, machine: &Machine, c: usize) {
        let name = &machine.linkage.parts.struts[c].name;
        if machine.cylinders[c].column.is_none() {
            return;
        }
        self.add(name, "buckling_load", FORCE, Needs::MOTION, move |now| now.buckling_load(c));
        match self.is_run() {
            true => self.add(name, "buckling_margin", NONE, Needs::FORCES, move |now| {
                buckling_margin(now.buckling_strain(c))
            }),
            false => self.add(name, "buckling_margin", NONE, Needs::PRESSURES, move |now| {
                buckling_margin(now.statics.buckling_strains[c])
            }),
        }
    }
}
