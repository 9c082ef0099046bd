//! A channel that tables read, and where it stands among their corners.
//!
//! A run keeps each table on one straight piece until the channel is found to have left it, so
//! that no corner lies within a step of the solver.

use super::{Gauge, Machine, Role, Source};
use crate::quantity::{Curve, dimension::PRESSURE};
use std::collections::HashMap;

/// Rows closer than this share of the channel's size are one corner.
const ONE_CORNER: f64 = 1e-7;
/// Likewise for an input, whose size is only guessed from its dimension.
const ONE_CORNER_OF_INPUT: f64 = 1e-10;
/// The share of the channel's size over which a step rises while a place of rest is sought.
const RAMP: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// Its first row and its last.
    pub span: [f64; 2],
    /// Whether some table jumps there.
    pub is_step: bool,
    /// The row of a formula's step, on which that has a value of its own.
    pub tie: Option<f64>,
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
    /// Exactly on this corner, as a speed at rest is on that of `sign(speed)`.
    Tied(usize),
    /// It jumps with another reading's step, which is held this share of the way up. Its tables go
    /// as far from their values at one of `Reading::ends` to those at the other.
    Carried(f64),
}

#[derive(Clone, Debug)]
pub struct Reading {
    pub gauge: Gauge,
    pub corners: Vec<Corner>,
    pub place: Place,
    /// The reading that carries it, and its channel on the two sides of that one's step.
    pub carrier: Option<usize>,
    pub ends: [f64; 2],
    /// How far from a step it rested before it set off. Until its next corner, that much is not yet past one.
    pub overrun: f64,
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
        self.tie.unwrap_or(0.5 * (self.span[0] + self.span[1]))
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
        let near = if let Gauge::Input(_) = gauge { ONE_CORNER_OF_INPUT } else { ONE_CORNER };
        for row in rows {
            match corners.last_mut() {
                Some(last) if row - last.span[0] <= near * gauge.size(machine, row) => {
                    last.span[1] = row
                }
                _ => corners.push(Corner { span: [row; 2], is_step: false, tie: None }),
            }
        }
        let mut tables = Vec::new();
        for &(input, curve) in curves {
            let passed = corners.iter().map(|corner| curve.rows_passed(corner.span[1]));
            let pieces: Vec<usize> = std::iter::once(0).chain(passed).collect();
            for (corner, sides) in corners.iter_mut().zip(pieces.windows(2)) {
                let own = &curve.rows[sides[0]..sides[1]];
                let (role, first) = (machine.inputs[input].role, own.first());
                corner.is_step |=
                    role != Role::Kink && first.map(|row| row.1) != own.last().map(|row| row.1);
                if let (Role::Jump { .. }, Some(row)) = (role, first) {
                    corner.tie = Some(row.0);
                }
            }
            tables.push((input, pieces));
        }
        Self {
            gauge,
            corners,
            place: Place::Anywhere,
            carrier: None,
            ends: [0.0; 2],
            overrun: 0.0,
            tables,
        }
    }

    /// The first corner above a value.
    pub fn corner_above(&self, value: f64) -> usize {
        self.corners.partition_point(|corner| corner.at() <= value)
    }

    /// The place of a value that is not held on a step.
    pub fn place_at(&self, value: f64) -> Place {
        let above = self.corner_above(value);
        match above.checked_sub(1).filter(|&last| self.corners[last].tie == Some(value)) {
            Some(corner) => Place::Tied(corner),
            None => Place::Below(above),
        }
    }

    /// The inputs that follow it.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.tables.iter().map(|table| table.0)
    }

    /// The first of them, for a message.
    pub fn describe(&self, machine: &Machine) -> String {
        let input = &machine.inputs[self.tables[0].0];
        format!(
            "the {} of `{}`",
            if input.role.is_switch() { "formula" } else { "table" },
            input.channel
        )
    }

    fn place_of(&self, machine: &Machine, value: f64) -> Place {
        let (above, is_pressure) = match (self.place_at(value), self.gauge) {
            (Place::Below(above), Gauge::Input(own)) => {
                (above, machine.inputs[own].dim == PRESSURE)
            }
            (Place::Below(above), gauge) => (above, matches!(gauge, Gauge::Pressure(_))),
            (tied, _) => return tied,
        };
        let width = match is_pressure {
            true => Some(ONE_CORNER),
            false => (self.place == Place::Ramped).then_some(RAMP),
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

    /// One of its tables' values, for this value of the channel.
    #[inline]
    pub fn value_of(&self, machine: &Machine, table: usize, value: f64) -> f64 {
        let (input, pieces) = &self.tables[table];
        match (self.place, curve_of(machine, *input)) {
            (_, None) => f64::NAN,
            _ if value.is_nan() => value,
            (Place::Below(corner), Some((_, curve))) => curve.on_piece(pieces[corner], value),
            (Place::Carried(share), Some((_, curve))) => {
                let [below, above] =
                    self.ends.map(|end| self.value_off_piece(machine, table, curve, end));
                below + share * (above - below)
            }
            (_, Some((_, curve))) => self.value_off_piece(machine, table, curve, value),
        }
    }

    #[inline(never)]
    fn value_off_piece(&self, machine: &Machine, table: usize, curve: &Curve, value: f64) -> f64 {
        let (input, pieces) = &self.tables[table];
        let place = match self.place {
            Place::Anywhere | Place::Ramped | Place::Carried(_) => self.place_of(machine, value),
            kept => kept,
        };
        match (place, machine.inputs[*input].role) {
            (Place::Anywhere | Place::Ramped | Place::Below(_) | Place::Carried(_), _) => {
                curve.at(value)
            }
            (Place::Tied(own), Role::Jump { tie }) if pieces[own] != pieces[own + 1] => tie,
            (Place::Tied(corner), _) => curve.on_piece(pieces[corner + 1], value),
            (Place::OnStep(corner, share), _) => {
                let [below, above] = [0, 1].map(|side| {
                    curve.on_piece(pieces[corner + side], self.corners[corner].span[side])
                });
                below + share * (above - below)
            }
        }
    }

    /// Likewise its slope.
    pub fn slope_of(&self, machine: &Machine, table: usize, value: f64) -> f64 {
        let (input, pieces) = &self.tables[table];
        let piece = match self.place {
            Place::Anywhere | Place::Ramped | Place::Tied(_) => pieces[self.corner_above(value)],
            Place::Below(corner) => pieces[corner],
            Place::OnStep(..) | Place::Carried(_) => return 0.0,
        };
        curve_of(machine, *input).map_or(0.0, |(_, curve)| curve.slope_on_piece(piece))
    }
}
