//! Each mechanism's coordinate, sketch, start and limits.

use super::{Builder, Unassembled};
use crate::linkage::{Coordinate, GROUND, Linkage, MechanismSpec, Sketch, Vec2, length};
use crate::machine::{Stop, Travel};
use crate::quantity::dimension::{ANGLE, LENGTH, TIME};
use crate::quantity::display::show;
use crate::scenario::reader::Section;

impl Builder<'_> {
    pub(super) fn read_mechanisms(&mut self) -> Vec<MechanismSpec> {
        let mut specs = Vec::new();
        for section in self.root.tables("mechanism") {
            let (struts, bodies) = (&self.parts.struts, &self.parts.bodies);
            let names = struts
                .iter()
                .map(|strut| &*strut.name)
                .chain(bodies.iter().skip(1).map(|body| &*body.name));
            let coordinate = match section.choose("coordinate", "cylinder or body", names) {
                Some(index) if index < struts.len() => Coordinate::Length(index),
                Some(index) => Coordinate::Angle(index - struts.len() + 1),
                None => continue,
            };
            self.coordinates.push(coordinate);
            let sketch = self.read_sketch(&section, coordinate);
            specs.push(MechanismSpec { name: section.name.to_owned(), coordinate, sketch });
        }
        specs
    }

    fn read_sketch(&mut self, section: &Section, coordinate: Coordinate) -> Sketch {
        let (parts, entries) = (&self.parts, section.node.entries_of("sketch"));
        let mut points: Vec<(usize, Vec2)> = Vec::new();
        for entry in entries {
            let name = crate::scenario::document::Node::of_text(&entry.key, entry.place.clone());
            points.extend(
                self.point_named(&name).map(|point| (point, self.reader.point(&entry.node))),
            );
        }
        let written = |point: usize| {
            let holders = parts.points[point].holders.iter().map(|&body| &parts.bodies[body]);
            holders.clone().map(|body| body.arm(point) + body.centre).sum::<Vec2>()
                / holders.count() as f64
        };
        if entries.is_empty() {
            points = (0..parts.points.len())
                .filter(|&point| !parts.is_fixed(point))
                .map(|point| (point, written(point)))
                .collect();
        }
        let place = |point: usize| match parts.points.get(point)?.holders[0] {
            GROUND => Some(parts.bodies[GROUND].arm(point)),
            _ => points.iter().find(|own| own.0 == point).map(|own| own.1),
        };
        let at = match coordinate {
            Coordinate::Length(strut) => section.maybe_as("sketch_at", LENGTH).or_else(|| {
                let [from, to] = parts.struts[strut].ends;
                Some(length(place(to)? - place(from)?))
            }),
            Coordinate::Angle(body) => section
                .maybe_as("sketch_at", ANGLE)
                .or(entries.is_empty().then_some(0.0))
                .or_else(|| {
                    let mut known = parts.bodies[body]
                        .points
                        .iter()
                        .filter_map(|own| Some((own.1, place(own.0)?)));
                    let (first, second) = (known.next()?, known.next()?);
                    Some(((second.1 - first.1) * (second.0 - first.0).conj()).arg())
                }),
        };
        if at.is_none() {
            section.missing("sketch_at");
        }
        Sketch { at: at.unwrap_or(f64::NAN), points, as_written: entries.is_empty() }
    }

    pub(super) fn assemble(
        &mut self,
        specs: Vec<MechanismSpec>,
    ) -> Result<(), Option<Box<Unassembled>>> {
        let (mechanisms, bodies) =
            (self.root.node.entries_of("mechanism"), self.root.node.entries_of("body"));
        match Linkage::new(std::mem::take(&mut self.parts), specs) {
            Ok(linkage) => self.machine.linkage = linkage,
            Err((fault, parts)) => {
                let place = fault
                    .body
                    .map(|body| &bodies[body - 1].place)
                    .or(fault.mechanism.map(|index| &mechanisms[index].place));
                self.reader.fault(place.unwrap_or(self.root.place), fault.cause, fault.mend);
                return Err(fault.gap.map(|gap| Box::new((*parts, *gap))));
            }
        }
        for (mechanism, entry) in self.machine.linkage.mechanisms.iter().zip(mechanisms) {
            if let Some(doubt) = &mechanism.assembly.doubt {
                self.reader.warn(&entry.place, format!("mechanism `{}`: {doubt}", mechanism.name), "give those points their rough places in `sketch`; `check` lists the assemblies");
            }
        }
        self.warn_of_turned_blocks();
        Ok(())
    }

    /// A block copied from one CAD pose has the ground's x axis, which a slanting guide turns.
    fn warn_of_turned_blocks(&self) {
        let linkage = &self.machine.linkage;
        for (slider, section) in linkage.parts.sliders.iter().zip(self.root.tables("slider")) {
            let Some((block, axis)) = slider.block else { continue };
            let (body, owner) = (&linkage.parts.bodies[block], linkage.owner_of_body(block));
            if owner.is_some_and(|owner| linkage.mechanisms[owner].sketch.as_written)
                && axis.im.abs() > 1e-4
                && body.points.iter().any(|own| length(own.1) > 1e-9)
            {
                let cause = format!(
                    "slider `{}` turns `{}` by {} from the pose drawn, to lay its x axis along the guide",
                    slider.name,
                    body.name,
                    show(axis.arg(), ANGLE)
                );
                let mend =
                    "write that body in its own frame, with x along the guide, and give a `sketch`";
                self.reader.warn(section.place, cause, mend);
            }
        }
    }

    pub(super) fn read_travels(&mut self) {
        let machine = &self.machine;
        let holders = self.read_holders();
        let mut travels = Vec::new();
        for (index, (section, mechanism)) in
            self.root.tables("mechanism").iter().zip(&machine.linkage.mechanisms).enumerate()
        {
            let (dim, own_cylinder) = (mechanism.dim(), machine.coordinate_cylinder(index));
            let stroke = own_cylinder.map(|cylinder| machine.cylinders[cylinder].length);
            let limits = section.pair_as("stops", dim);
            let mut start = section.maybe_as("start", dim).unwrap_or(mechanism.sketch.at);
            for ([low, high], what) in [(stroke, "stroke"), (limits, "stops")]
                .into_iter()
                .filter_map(|(pair, what)| Some((pair?, what)))
            {
                let slack = 1e-9 * (high - low);
                if start < low - slack || start > high + slack {
                    let [start, low, high] = [start, low, high].map(|value| mechanism.show(value));
                    let key = if section.has("start") { "start" } else { "sketch_at" };
                    section.fault(
                        key,
                        format!("the start, {start}, is outside the {what}, {low} to {high}"),
                        "give a `start` between the two",
                    );
                }
                start = start.max(low).min(high);
            }
            let rigid =
                mechanism.struts.iter().filter(|&&strut| machine.cylinders[strut].bumper.is_none());
            let pairs = rigid
                .map(|&strut| (Some(strut), machine.cylinders[strut].length))
                .chain(limits.map(|pair| (None, pair)));
            let stops = pairs.flat_map(|(cylinder, [low, high])| {
                [
                    Stop { cylinder, limit: low, side: -1.0 },
                    Stop { cylinder, limit: high, side: 1.0 },
                ]
            });
            let by_name = mechanism
                .struts
                .iter()
                .copied()
                .min_by_key(|&strut| &machine.linkage.parts.struts[strut].name);
            travels.push(Travel {
                start,
                velocity: section.maybe_as("velocity", dim.over(TIME)).unwrap_or(0.0),
                range: section.pair_as("range", dim).or(stroke),
                stops: stops.collect(),
                prescribed: None,
                held_by: holders
                    .iter()
                    .find(|holder| holder.0 == Some(index))
                    .map_or(own_cylinder.or(by_name), |holder| holder.1),
            });
        }
        self.machine.travels = travels;
    }

    /// `[analysis] held_by`: each entry's mechanism, and its cylinder unless it names the coordinate.
    fn read_holders(&self) -> Vec<(Option<usize>, Option<usize>)> {
        let Some(analysis) = self.root.table("analysis") else { return Vec::new() };
        let (linkage, parts) = (&self.machine.linkage, &self.machine.linkage.parts);
        let cylinders = parts
            .struts
            .iter()
            .enumerate()
            .map(|(index, strut)| (&*strut.name, (linkage.owner_of_strut(index), Some(index))));
        let cranks =
            self.coordinates.iter().enumerate().filter_map(
                |(index, coordinate)| match *coordinate {
                    Coordinate::Angle(body) => {
                        Some((&*parts.bodies[body].name, (Some(index), None)))
                    }
                    Coordinate::Length(_) => None,
                },
            );
        let choices: Vec<_> = cylinders.chain(cranks).collect();
        let chosen = |node| {
            self.reader.choose(
                node,
                "cylinder or coordinate",
                choices.iter().map(|choice| choice.0),
            )
        };
        analysis.list("held_by").iter().filter_map(chosen).map(|index| choices[index].1).collect()
    }
}
