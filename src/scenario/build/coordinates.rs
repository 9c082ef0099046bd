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
            let coordinate = self.coordinate(node)?;
            if coordinates.contains(&coordinate) {
                let cause = format!("`{}` is listed twice", coordinate.name(self.parts()));
                self.reader.fault(&node.place, cause, "list each coordinate once");
                return None;
            }
            coordinates.push(coordinate);
        }
        Some(coordinates).filter(|coordinates| !coordinates.is_empty())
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
            let names: Vec<String> = known.map(|own| own.name(parts)).collect();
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
        let names: Vec<String> = coordinates.iter().map(|own| own.name(self.parts())).collect();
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
                    match names.iter().position(|known| *known == name) {
                        Some(slot) => given[slot] = Some(&entry.node),
                        None => self.reader.fault(
                            &entry.place,
                            format!("`{name}` is no coordinate of mechanism `{}`", section.name),
                            suggest(&name, names.iter().map(String::as_str)),
                        ),
                    }
                }
            }
            Some((node, _)) if names.len() == 1 => given[0] = Some(node),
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
