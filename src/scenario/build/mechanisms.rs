//! Each mechanism's coordinate, sketch, start and limits.

use super::{Builder, Unassembled};
use crate::linkage::{Coordinate, Linkage, MechanismSpec, Sketch, Vec2, length};
use crate::machine::{Stop, Travel};
use crate::quantity::dimension::{ANGLE, LENGTH, TIME};
use crate::quantity::display::show;
use crate::scenario::index::Index;
use crate::scenario::reader::Section;

impl Builder<'_> {
    pub(super) fn read_mechanisms(&mut self) -> Vec<MechanismSpec> {
        let mut specs = Vec::new();
        for section in self.root.tables("mechanism") {
            let Some(coordinate) = self.read_coordinate(&section) else { continue };
            self.lookup.mechanisms.add(section.name, specs.len());
            self.coordinates.push(coordinate);
            let sketch = self.read_sketch(&section, coordinate);
            specs.push(MechanismSpec { name: section.name.to_owned(), coordinate, sketch });
        }
        specs
    }

    fn read_coordinate(&self, section: &Section) -> Option<Coordinate> {
        let node = section.get("coordinate")?;
        let length = self.lookup.cylinders.of(node).map(Coordinate::Length);
        length.or_else(|| self.lookup.bodies.of(node).map(Coordinate::Angle)).or_else(|| {
            let struts = self.parts.struts.iter().map(|strut| &*strut.name);
            let bodies = self.parts.bodies.iter().skip(1).map(|body| &*body.name);
            self.reader.choose(node, "cylinder or body", struts.chain(bodies));
            None
        })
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
        let mut sketch = Sketch::new(f64::NAN, points);
        let place = |point: usize| sketch.place(parts, point);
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
        sketch.at = at.unwrap_or(f64::NAN);
        sketch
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
                held_by: holders[index].unwrap_or(own_cylinder.or(by_name)),
            });
        }
        self.machine.travels = travels;
    }

    /// `[analysis] held_by`: for each mechanism that it names, the cylinder unless it names the
    /// coordinate.
    fn read_holders(&self) -> Vec<Option<Option<usize>>> {
        let mut holders = vec![None; self.coordinates.len()];
        let analysis = self.root.table("analysis").filter(|analysis| analysis.has("held_by"));
        let Some(analysis) = analysis else { return holders };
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
        let names = choices.iter().map(|choice| choice.0);
        let indices = Index::of_all(names.clone());
        for node in analysis.list("held_by") {
            let unknown = || self.reader.choose(node, "cylinder or coordinate", names.clone());
            if let Some(index) = indices.of(node).or_else(unknown)
                && let (Some(mechanism), cylinder) = choices[index].1
            {
                holders[mechanism].get_or_insert(cylinder);
            }
        }
        holders
    }
}
