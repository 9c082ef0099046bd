//! Each cylinder's least margin against buckling.

use crate::machine::{Instant, MOST_MARGIN, Machine, buckling_margin};
use crate::quantity::dimension::{FORCE, LENGTH, TIME};
use crate::quantity::display::{show, significant};
use crate::results::{Figure, Summary};

/// A cylinder at the greatest push for its length so far.
#[derive(Default)]
struct Rod {
    strut: usize,
    strain: f64,
    time: f64,
    length: f64,
    load: f64,
}

pub struct Rods(Vec<Rod>);

impl Rods {
    pub fn new(machine: &Machine) -> Self {
        let struts =
            (0..machine.cylinders.len()).filter(|&own| machine.cylinders[own].column.is_some());
        Self(struts.map(|strut| Rod { strut, ..Rod::default() }).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// After a balance. Writes each one's push as a share of its buckling load, as far as there is room.
    pub fn update(&mut self, now: &Instant, strains: &mut [f64]) {
        for (index, rod) in self.0.iter_mut().enumerate() {
            let (strut, strain) = (rod.strut, now.buckling_strain(rod.strut));
            if strain > rod.strain {
                let (length, load) =
                    (now.motion.struts[strut].length.value, now.buckling_load(strut));
                *rod = Rod { strut, strain, time: now.time, length, load };
            }
            strains.get_mut(index).into_iter().for_each(|value| *value = strain);
        }
    }

    pub fn conclude(&self, machine: &Machine, summary: &mut Summary) {
        for rod in self.0.iter().filter(|rod| buckling_margin(rod.strain) < MOST_MARGIN) {
            let name = &machine.linkage.parts.struts[rod.strut].name;
            let note = format!(
                "at {}: a safety factor of {} on {}, at a length of {}",
                show(rod.time, TIME),
                significant(1.0 / rod.strain, 3),
                show(rod.load, FORCE),
                show(rod.length, LENGTH)
            );
            let phrase = format!("least buckling margin of {name}");
            summary
                .findings
                .push(Figure::new(phrase, buckling_margin(rod.strain), "share").noting(note));
        }
    }
}
