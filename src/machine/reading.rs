//! A channel that tables read, and where it stands among their corners.
//!
//! A run keeps each table on one straight piece until the channel is found to have left it, so
//! that no corner lies within a step of the solver.

use super::{Gauge, Machine, Source};
use crate::quantity::Curve;
use std::collections::HashMap;

/// Rows closer than this share of the channel's size are one corner.
const ONE_CORNER: f64 = 1e-7;
/// The share of the channel's size over which a step rises while a place of rest is sought.
const RAMP: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// Its first row and its last.
    pub span: [f64; 2],
    /// Whether some table jumps there.
    pub is_step: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// Wherever the channel is. A step in a table by pressure is then a very steep ramp, so that
    /// a balance can be found on it.
    Anywhere,
    /// Likewise, and so is any other step, so that a place of rest can be found on it.
    Ramped,
    /// Below this corner, and above the one before it.
    Below(usize),
    /// On this corner's step, this share of the way from the lower side's values to the upper's.
    OnStep(usize, f64),
}

#[derive(Clone, Debug)]
pub struct Reading {
    pub gauge: Gauge,
    pub corners: Vec<Corner>,
    pub place: Place,
    /// The inputs that follow it, each with the row that every stretch between corners leads to.
    tables: Vec<(usize, Vec<usize>)>,
}

fn curve_of(machine: &Machine, input: usize) -> Option<(Gauge, &Curve)> {
    match &machine.inputs[input].source {
        Source::Table(gauge, curve) => Some((*gauge, curve)),
        _ => None,
    }
}

impl Corner {
    pub fn at(&self) -> f64 {
        0.5 * (self.span[0] + self.span[1])
    }
}

impl Reading {
    /// One for each channel that tables read.
    pub fn all_of(machine: &Machine) -> Vec<Self> {
        let mut groups: Vec<(Gauge, Vec<(usize, &Curve)>)> = Vec::new();
        let mut indices = HashMap::new();
        for input in 0..machine.inputs.len() {
            let Some((gauge, curve)) = curve_of(machine, input) else { continue };
            let group = *indices.entry(gauge).or_insert(groups.len());
            if group == groups.len() {
                groups.push((gauge, Vec::new()));
            }
            groups[group].1.push((input, curve));
        }
        groups.into_iter().map(|(gauge, curves)| Self::new(machine, gauge, &curves)).collect()
    }

    fn new(machine: &Machine, gauge: Gauge, curves: &[(usize, &Curve)]) -> Self {
        let mut rows: Vec<f64> =
            curves.iter().flat_map(|curve| curve.1.rows.iter().map(|row| row.0)).collect();
        rows.sort_by(f64::total_cmp);
        let mut corners: Vec<Corner> = Vec::new();
        for row in rows {
            match corners.last_mut() {
                Some(last) if row - last.span[0] <= ONE_CORNER * gauge.size(machine, row) => {
                    last.span[1] = row
                }
                _ => corners.push(Corner { span: [row; 2], is_step: false }),
            }
        }
        let mut tables = Vec::new();
        for &(input, curve) in curves {
            let passed = corners.iter().map(|corner| curve.rows_passed(corner.span[1]));
            let pieces: Vec<usize> = std::iter::once(0).chain(passed).collect();
            for (corner, sides) in corners.iter_mut().zip(pieces.windows(2)) {
                let own = &curve.rows[sides[0]..sides[1]];
                corner.is_step |= own.first().map(|row| row.1) != own.last().map(|row| row.1);
            }
            tables.push((input, pieces));
        }
        Self { gauge, corners, place: Place::Anywhere, tables }
    }

    /// The first corner above a value.
    pub fn corner_above(&self, value: f64) -> usize {
        self.corners.partition_point(|corner| corner.at() <= value)
    }

    /// An input that follows it.
    pub fn first_input(&self) -> usize {
        self.tables[0].0
    }

    fn place_of(&self, machine: &Machine, value: f64) -> Place {
        let above = self.corner_above(value);
        let width = match (self.gauge, self.place) {
            (Gauge::Pressure(_), _) => Some(ONE_CORNER),
            (_, place) => (place == Place::Ramped).then_some(RAMP),
        };
        if let Some(width) = width {
            for index in above.saturating_sub(1)..self.corners.len().min(above + 1) {
                let at = self.corners[index].at();
                let share = 0.5 + (value - at) / (width * self.gauge.size(machine, at));
                if self.corners[index].is_step && (0.0..=1.0).contains(&share) {
                    return Place::OnStep(index, share);
                }
            }
        }
        Place::Anywhere
    }

    /// Writes its tables' values, for this value of the channel.
    #[inline]
    pub fn set_inputs(&self, machine: &Machine, value: f64, inputs: &mut [f64]) {
        let place = match self.place {
            Place::Anywhere | Place::Ramped => self.place_of(machine, value),
            kept => kept,
        };
        for (input, pieces) in &self.tables {
            let Some((_, curve)) = curve_of(machine, *input) else { continue };
            inputs[*input] = match place {
                Place::Anywhere | Place::Ramped => curve.at(value),
                Place::Below(corner) => curve.on_piece(pieces[corner], value),
                Place::OnStep(corner, share) => {
                    let [below, above] = [0, 1].map(|side| {
                        curve.on_piece(pieces[corner + side], self.corners[corner].span[side])
                    });
                    below + share * (above - below)
                }
            };
        }
    }
}
