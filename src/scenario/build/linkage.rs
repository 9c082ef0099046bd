//! Points, bodies, sliders and pins.

use super::Builder;
use crate::linkage::{Body, GROUND, Pin, Point, Rider, Slider, Vec2, length};
use crate::machine::Bumper;
use crate::scenario::document::Entry;
use crate::scenario::reader::Section;

impl<'r> Builder<'r> {
    pub(super) fn read_bodies(&mut self) {
        self.parts.gravity = self.root.number("gravity");
        let points = self.read_points(self.root.node.entries_of("ground"));
        self.parts.bodies.push(Body {
            name: "ground".into(),
            count: 1.0,
            points,
            ..Body::default()
        });
        for section in self.root.tables("body") {
            let entries = section.node.entries_of("points");
            if entries.is_empty() {
                section.fault(
                    "points",
                    format!("body `{}` has no points", section.name),
                    "write points = { A = [0, 0], B = [\"400 mm\", 0] }",
                );
            }
            let mut points = self.read_points(entries);
            let centre = match section.get("centre") {
                None => points.iter().map(|own| own.1).sum::<Vec2>() / points.len() as f64,
                Some(node) if node.text().is_some() => {
                    let index = self.reader.choose(
                        node,
                        "point of this body",
                        entries.iter().map(|entry| entry.key.as_str()),
                    );
                    index.map_or(Vec2::ZERO, |index| points[index].1)
                }
                Some(node) => self.reader.point(node),
            };
            points.iter_mut().for_each(|own| own.1 -= centre);
            let count = section.number("count");
            let (mass, inertia) =
                (count * self.read_mass(&section), count * section.number("inertia"));
            self.lookup.bodies.add(section.name, self.parts.bodies.len());
            self.parts.bodies.push(Body {
                name: section.name.to_owned(),
                count,
                mass,
                inertia,
                centre,
                points,
            });
        }
    }

    /// The points of the body that is about to be added.
    fn read_points(&mut self, entries: &'r [Entry]) -> Vec<(usize, Vec2)> {
        let (body, points) = (self.parts.bodies.len(), &mut self.parts.points);
        let read = |entry: &'r Entry| {
            let index = self.lookup.points.add(&entry.key, points.len());
            if index == points.len() {
                points.push(Point::new(entry.key.clone(), Vec::new()));
            }
            points[index].holders.push(body);
            (index, self.reader.point(&entry.node))
        };
        entries.iter().map(read).collect()
    }

    fn read_mass(&self, section: &Section) -> f64 {
        if section.one_of(&["mass", "weight"]) != Some("weight") {
            return section.number("mass");
        }
        if self.parts.gravity == 0.0 {
            section.fault(
                "weight",
                "`weight` cannot give a mass when `gravity` is 0",
                "give `mass`",
            );
        }
        section.number("weight") / self.parts.gravity
    }

    /// Two different points.
    pub(super) fn ends(&self, section: &Section) -> Option<[usize; 2]> {
        let (from, to) = (self.point(section, "from"), self.point(section, "to"));
        let ends = [from?, to?];
        let [a, b] = ends.map(|end| &self.parts.points[end].holders);
        if let Some(&body) = a.iter().find(|body| b.contains(body)) {
            let cause = format!(
                "both ends of `{}` are on `{}`, so its length cannot change",
                section.name, self.parts.bodies[body].name
            );
            section.fault("to", cause, "put its ends on two different bodies");
        }
        Some(ends)
    }

    pub(super) fn read_sliders(&mut self) {
        for section in self.root.tables("slider") {
            let slider = self.read_slider(&section);
            if let Some(slider) = slider {
                self.lookup.sliders.add(section.name, self.parts.sliders.len());
                self.parts.sliders.push(slider);
            }
        }
    }

    fn read_slider(&self, section: &Section) -> Option<Slider> {
        let (parts, point) = (&self.parts, self.point(section, "point"));
        let ends: Vec<Option<usize>> =
            section.list("guide").iter().map(|node| self.point_named(node)).collect();
        let refuse = |key: &str, cause: &str, mend: &str| {
            section.fault(key, format!("slider `{}`: {cause}", section.name), mend);
            None
        };
        let [first, second] = ends[..] else {
            return refuse("guide", "`guide` must name two points", "write guide = [\"A\", \"B\"]");
        };
        let (point, ends) = (point?, [first?, second?]);
        let Some(&guide) = parts.points[ends[0]]
            .holders
            .iter()
            .find(|body| parts.points[ends[1]].holders.contains(body))
        else {
            return refuse(
                "guide",
                "no one body has both points of the guide",
                "name two points of one body, or of the ground",
            );
        };
        let line = parts.bodies[guide].arm(ends[1]) - parts.bodies[guide].arm(ends[0]);
        if length(line) < 1e-12 {
            return refuse(
                "guide",
                "the guide's two points are at one place",
                "move them apart along the guide",
            );
        }
        if parts.points[point].holders.contains(&guide) {
            return refuse(
                "point",
                "the point belongs to the guide's own body, so it cannot slide",
                "name a point of another body",
            );
        }
        let block = self.body(section, "body");
        if block.is_some_and(|block| !parts.points[point].holders.contains(&block)) {
            return refuse(
                "body",
                "that body does not have the sliding point",
                "name the body that has it",
            );
        }
        let direction = line / length(line);
        Some(Slider {
            name: section.name.to_owned(),
            point,
            guide,
            ends,
            direction,
            block: block.map(|block| (block, direction)),
        })
    }

    pub(super) fn read_pins(&mut self) {
        let mut eyes = vec![Vec::new(); self.parts.points.len()];
        for (index, strut) in self.parts.struts.iter().enumerate().filter(|_| self.root.has("pin"))
        {
            for (end, &point) in strut.ends.iter().enumerate() {
                // After a fault, a cylinder's ends may be no points at all.
                eyes.get_mut(point).into_iter().for_each(|own| own.push(Rider::Strut(index, end)));
            }
        }
        for section in self.root.tables("pin") {
            let parts = &self.parts;
            let name =
                crate::scenario::document::Node::of_text(section.name, section.place.clone());
            let Some(point) = self.point_named(&name) else { continue };
            let holders = &parts.points[point].holders;
            let names = holders.iter().map(|&body| parts.bodies[body].name.as_str());
            let first = holders
                .iter()
                .copied()
                .min_by_key(|&body| (body != GROUND, &parts.bodies[body].name));
            let host = section
                .choose("fixed_in", "body with this pin", names)
                .map(|index| holders[index])
                .or(first)
                .unwrap_or(GROUND);
            if holders.contains(&GROUND) && host != GROUND {
                section.fault(
                    "fixed_in",
                    "a pin in the ground is fixed in the ground",
                    "remove `fixed_in`",
                );
            }
            let mut riders: Vec<Rider> = holders
                .iter()
                .filter(|&&body| body != host)
                .map(|&body| Rider::Body(body))
                .collect();
            riders.extend(&eyes[point]);
            if riders.is_empty() {
                self.reader.fault(
                    section.place,
                    format!("`{}` is no pin: no second body or cylinder turns on it", section.name),
                    "name a point that two bodies share, or a cylinder's end",
                );
            }
            let (diameter, friction) = (section.number("diameter"), section.number("friction"));
            let friction_radius = 0.5 * diameter * friction / friction.hypot(1.0);
            let (width, shear_planes) = (section.maybe("width"), section.number("shear_planes"));
            self.parts.pins.push(Pin {
                point,
                diameter,
                width,
                shear_planes,
                friction_radius,
                host,
                riders,
            });
        }
    }
}

pub(super) fn read_bumper(section: &Section, count: f64) -> Bumper {
    Bumper {
        stiffness: count * section.number("stiffness"),
        damping: count * section.number("damping"),
    }
}
