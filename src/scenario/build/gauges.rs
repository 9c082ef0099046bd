//! The channels that tables and controllers can read.

use super::Builder;
use crate::linkage::Coordinate;
use crate::machine::Gauge;
use crate::quantity::Dim;
use crate::quantity::dimension::{ANGLE, LENGTH, PRESSURE};
use crate::scenario::reader::Section;

impl Builder<'_> {
    pub(super) fn gauge(&self, section: &Section, name: &str) -> Option<(Gauge, Dim)> {
        let parts = self.parts();
        let mut choices: Vec<(String, Gauge, Dim)> = Vec::new();
        let mut offer = |owner: &str, field: &str, gauge: Gauge, dim: Dim| {
            choices.push(([owner, field].join("."), gauge, dim))
        };
        for (index, (entry, coordinate)) in
            self.root.node.entries_of("mechanism").iter().zip(&self.coordinates).enumerate()
        {
            offer(
                &entry.key,
                "position",
                Gauge::Position(index),
                if matches!(coordinate, Coordinate::Length(_)) { LENGTH } else { ANGLE },
            );
        }
        parts
            .struts
            .iter()
            .enumerate()
            .for_each(|(index, strut)| offer(&strut.name, "length", Gauge::Length(index), LENGTH));
        parts
            .bodies
            .iter()
            .enumerate()
            .skip(1)
            .for_each(|(index, body)| offer(&body.name, "angle", Gauge::Angle(index), ANGLE));
        for (index, point) in parts.points.iter().enumerate() {
            offer(&point.name, "x", Gauge::X(index), LENGTH);
            offer(&point.name, "y", Gauge::Y(index), LENGTH);
        }
        let nodes = self.machine.circuit.nodes.iter().enumerate();
        nodes.for_each(|(index, node)| {
            offer(&node.name, "pressure", Gauge::Pressure(index), PRESSURE)
        });
        let index = section.choose(
            name,
            "position or pressure channel",
            choices.iter().map(|choice| choice.0.as_str()),
        )?;
        Some((choices[index].1, choices[index].2))
    }
}
