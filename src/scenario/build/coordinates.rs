//! A mechanism's coordinates, and its keys that have an entry for each.

use super::Builder;
use crate::linkage::{Coordinate, GROUND};
use crate::scenario::document::{Node, Value};
use crate::scenario::reader::Section;
use crate::text::suggest;

const MOST_FREEDOMS: usize = 100;

impl<'r> Builder<'r> {
    pub(super) fn read_coordinates(&self, section: &Section) -> Option<Vec<Coordinate>> {
        let (nodes, mut coordinates) = (section.list("coordinate"), Vec::new());
        if section.has("coordinate") && !(1..=MOST_FREEDOMS).contains(&nodes.len()) {
            let cause = format!(
                "`coordinate` lists {} freedoms; a mechanism has from 1 to {MOST_FREEDOMS}",
                nodes.len()
            );
            section.fault(
                "coordinate",
                cause,
                "list one cylinder, body, slider or point's axis for each freedom",
            );
            return None;
        }
        for node in nodes {
            let named = self.coordinates_of(node)?;
            if coordinates.contains(&named[0]) {
                let cause = format!("`{}` is listed twice", self.written_name(named[0]));
                self.reader.fault(&node.place, cause, "list each coordinate once");
                return None;
            }
            coordinates.extend(named);
        }
        if coordinates.len() > MOST_FREEDOMS {
            let cause = format!(
                "with its beams' segments, `coordinate` lists {} freedoms; the limit is {MOST_FREEDOMS}",
                coordinates.len()
            );
            section.fault("coordinate", cause, "give the beams fewer `segments`");
            return None;
        }
        Some(coordinates).filter(|coordinates| !coordinates.is_empty())
    }

    /// One, or for a beam the angles of all its segments.
    fn coordinates_of(&self, node: &Node) -> Option<Vec<Coordinate>> {
        let name = node.text().map(str::trim);
        if let Some(beam) = self.machine.beams.iter().find(|beam| Some(&*beam.name) == name) {
            return Some(beam.segments.clone().map(Coordinate::Angle).collect());
        }
        let coordinate = self.coordinate(node)?;
        if let Some(beam) = self.machine.beam_of(coordinate) {
            let cause =
                format!("`{}` is only one segment of a beam", coordinate.name(self.parts()));
            self.reader.fault(
                &node.place,
                cause,
                format!("write \"{}\", which stands for all", beam.name),
            );
            return None;
        }
        Some(vec![coordinate])
    }

    /// Whether a coordinate is of the same beam as the one before it, and so has the same entries.
    pub(super) fn repeats_beam(&self, coordinates: &[Coordinate], slot: usize) -> bool {
        let beam =
            |slot: usize| self.machine.beam_of(coordinates[slot]).map(|own| own.segments.start);
        slot > 0 && beam(slot).is_some() && beam(slot) == beam(slot - 1)
    }

    /// As a mechanism's keys name it.
    pub(super) fn written_name(&self, coordinate: Coordinate) -> String {
        let beam = self.machine.beam_of(coordinate);
        beam.map_or_else(|| coordinate.name(self.parts()), |beam| beam.name.clone())
    }

    fn coordinate_named(&self, name: &str) -> Option<Coordinate> {
        let lookup = &self.lookup;
        match name.split_once('.') {
            Some((point, "x")) => Some(Coordinate::Place(lookup.points.get(point)?, 0)),
            Some((point, "y")) => Some(Coordinate::Place(lookup.points.get(point)?, 1)),
            _ => (lookup.cylinders.get(name).map(Coordinate::Length))
                .or_else(|| lookup.bodies.get(name).map(Coordinate::Angle))
                .or_else(|| lookup.sliders.get(name).map(Coordinate::Slide)),
        }
    }

    pub(super) fn coordinate(&self, node: &Node) -> Option<Coordinate> {
        let parts = self.parts();
        let Some(coordinate) = node.text().and_then(|name| self.coordinate_named(name.trim()))
        else {
            let moving = (0..parts.points.len()).filter(|&point| !parts.is_fixed(point));
            let known = ((0..parts.struts.len()).map(Coordinate::Length))
                .chain((1..parts.bodies.len()).map(Coordinate::Angle))
                .chain((0..parts.sliders.len()).map(Coordinate::Slide))
                .chain(moving.flat_map(|point| [0, 1].map(|axis| Coordinate::Place(point, axis))));
            let mut names: Vec<String> = known.map(|own| self.written_name(own)).collect();
            names.dedup();
            self.reader.choose(
                node,
                "cylinder or body, slider or point's axis",
                names.iter().map(String::as_str),
            );
            return None;
        };
        if matches!(coordinate, Coordinate::Place(..)) && coordinate.mover(parts) == GROUND {
            let cause = format!(
                "`{}` is fixed in the ground, so it cannot be a coordinate",
                coordinate.name(parts)
            );
            self.reader.fault(&node.place, cause, "name a point that moves");
            return None;
        }
        Some(coordinate)
    }

    /// What a key gives for each coordinate: a table by their names, or for a single one its value.
    pub(super) fn by_coordinate(
        &self,
        section: &Section<'r>,
        key: &str,
        coordinates: &[Coordinate],
    ) -> Vec<Option<&'r Node>> {
        let names: Vec<String> = coordinates.iter().map(|&own| self.written_name(own)).collect();
        let mut given = vec![None; names.len()];
        match section.get(key).map(|node| (node, &node.value)) {
            None => {}
            Some((_, Value::Table(entries))) => {
                // TOML reads G.y without quotes as a table within the table.
                let flat = entries.iter().flat_map(|entry| match &entry.node.value {
                    Value::Table(axes) => axes
                        .iter()
                        .map(|axis| (format!("{}.{}", entry.key, axis.key), axis))
                        .collect(),
                    _ => vec![(entry.key.clone(), entry)],
                });
                for (name, entry) in flat {
                    let slots = (0..names.len()).filter(|&slot| names[slot] == name);
                    slots.for_each(|slot| given[slot] = Some(&entry.node));
                    if !names.contains(&name) {
                        let mut known: Vec<&str> = names.iter().map(String::as_str).collect();
                        known.dedup();
                        self.reader.fault(
                            &entry.place,
                            format!("`{name}` is no coordinate of mechanism `{}`", section.name),
                            suggest(&name, known),
                        );
                    }
                }
            }
            Some((node, _)) if names.iter().all(|name| *name == names[0]) => given.fill(Some(node)),
            Some(_) => section.fault(
                key,
                format!(
                    "mechanism `{}` has several coordinates, so `{key}` must be a table",
                    section.name
                ),
                format!("write {key} = {{ \"{}\" = ... }}", names[0]),
            ),
        }
        given
    }
}
