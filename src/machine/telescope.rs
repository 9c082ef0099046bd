//! A telescopic cylinder: its stages extend in order and retract in reverse, and the area is that of
//! the stage in motion.
//!
//! The stage's number is a table by the cylinder's length, with a step at each change. So a run
//! locates the changes, and holds the ram at one while its pressure is enough for the wider stage
//! only. The number then lies between two whole ones, and the area in between is the one that holds.

use super::{Gauge, Instant, Machine};
use crate::quantity::Curve;

/// A length that is written as that of a change lies in the later stage, whatever its rounding.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Debug)]
pub struct Telescope {
    pub stages: Vec<Stage>,
    /// The input that gives the stage's number, from 1.
    pub input: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub bore: f64,
    /// Of all pieces together.
    pub area: f64,
    /// The pin distance when it is fully out, and the volume that has been swept by then.
    pub end: f64,
    pub swept: f64,
}

impl Stage {
    /// The pin distance from which the next stage is the one in motion.
    pub fn change(&self) -> f64 {
        self.end * (1.0 - ROUNDING)
    }

    /// The stage's number by the pin distance.
    pub fn numbering(stages: &[Stage]) -> Curve {
        let mut rows = Vec::new();
        for (before, pair) in stages.windows(2).enumerate() {
            rows.extend([1.0, 2.0].map(|number| (pair[0].change(), before as f64 + number)));
        }
        Curve { rows: if rows.is_empty() { vec![(0.0, 1.0)] } else { rows } }
    }
}

impl Telescope {
    /// The area, and the pin distance from which that area alone would sweep the chamber's volume.
    fn chamber(&self, number: f64) -> (f64, f64) {
        let last = self.stages.len() - 1;
        let index = ((number - 1.0) as usize).min(last);
        let (own, next) = (self.stages[index], self.stages[(index + 1).min(last)]);
        let area = own.area + (number - 1.0 - index as f64) * (next.area - own.area);
        (area, own.end - own.swept / area)
    }
}

impl Machine {
    /// The telescopic cylinder whose length a gauge reads.
    pub fn telescope_of(&self, gauge: Gauge) -> Option<(usize, &Telescope)> {
        let Gauge::Length(strut) = gauge else { return None };
        Some((strut, self.cylinders[strut].telescope.as_ref()?))
    }

    /// The inputs that give a stage's number.
    pub fn stage_inputs(&self) -> impl Iterator<Item = usize> {
        self.cylinders.iter().filter_map(|cylinder| Some(cylinder.telescope.as_ref()?.input))
    }
}

impl Instant<'_> {
    /// After its stage's number is set: gives a cylinder the area of the stage in motion.
    #[inline]
    pub(super) fn take_stage(&mut self, strut: usize) {
        if let Some(telescope) = &self.machine.cylinders[strut].telescope {
            let state = &mut self.cylinders[strut];
            (state.areas[0], state.empty_at[0]) = telescope.chamber(self.inputs[telescope.input]);
        }
    }
}
