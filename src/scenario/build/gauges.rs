//! The channels that tables and controllers can read.

use super::Builder;
use crate::linkage::Coordinate;
use crate::machine::Gauge;
use crate::quantity::Dim;
use crate::quantity::dimension::{ANGLE, LENGTH, PRESSURE};
use crate::scenario::document::Entry;
use crate::scenario::reader::Section;

impl Builder<'_> {
    pub(super) fn gauge(&self, section: &Section, key: &str) -> Option<(Gauge, Dim)> {
        let node = section.get(key)?;
        node.text().and_then(|name| self.gauge_named(name.trim())).or_else(|| {
            let names = self.gauge_names();
            let what = "position or pressure channel";
            self.reader.choose(node, what, names.iter().map(String::as_str));
            None
        })
    }

    fn gauge_named(&self, name: &str) -> Option<(Gauge, Dim)> {
        let ((owner, field), lookup) = (name.split_once('.')?, &self.lookup);
        Some(match field {
            "position" => {
                let mut further = self.freedoms.iter().rev().take_while(|own| own.slot > 0);
                let is_single = |&index: &usize| !further.any(|own| own.mechanism == index);
                let slide = lookup.sliders.get(owner).map(Coordinate::Slide);
                let of_slider =
                    || self.freedoms.iter().position(|own| Some(own.coordinate) == slide);
                let index = lookup.mechanisms.get(owner).filter(is_single).or_else(of_slider)?;
                (Gauge::Position(index), self.freedoms[index].coordinate.dim())
            }
            "length" => (Gauge::Length(lookup.cylinders.get(owner)?), LENGTH),
            "angle" => (Gauge::Angle(lookup.bodies.get(owner)?), ANGLE),
            "x" => (Gauge::X(lookup.points.get(owner)?), LENGTH),
            "y" => (Gauge::Y(lookup.points.get(owner)?), LENGTH),
            "pressure" => (Gauge::Pressure(lookup.nodes.get(owner)?), PRESSURE),
            _ => return None,
        })
    }

    fn gauge_names(&self) -> Vec<String> {
        let (parts, mut names) = (self.parts(), Vec::new());
        let mut offer = |owner: &str, fields: &[&str]| {
            names.extend(fields.iter().map(|field| format!("{owner}.{field}")))
        };
        let mechanisms = self.root.node.entries_of("mechanism");
        let is_single = |entry: &&Entry| {
            entry
                .node
                .get("coordinate")
                .and_then(|own| own.items())
                .is_none_or(|list| list.len() == 1)
        };
        mechanisms.iter().filter(is_single).for_each(|entry| offer(&entry.key, &["position"]));
        parts.struts.iter().for_each(|strut| offer(&strut.name, &["length"]));
        parts.bodies.iter().skip(1).for_each(|body| offer(&body.name, &["angle"]));
        parts.points.iter().for_each(|point| offer(&point.name, &["x", "y"]));
        self.machine.circuit.nodes.iter().for_each(|node| offer(&node.name, &["pressure"]));
        names
    }
}
