//! Each mechanism's sketch, and its assembly.

use super::{Builder, Unassembled};
use crate::linkage::{
    Coordinate, Freedom, Linkage, MechanismSpec, Sketch, Vec2, length, spare_coordinates,
};

use crate::quantity::dimension::ANGLE;
use crate::quantity::display::show;

use crate::scenario::reader::Section;

impl<'r> Builder<'r> {
    pub(super) fn read_mechanisms(&mut self) -> Vec<MechanismSpec> {
        let mut specs = Vec::new();
        for section in self.root.tables("mechanism") {
            let Some(mut coordinates) = self.read_coordinates(&section) else { continue };
            self.lookup.mechanisms.add(section.name, specs.len());
            let mut sketch = self.read_sketch(&section, &coordinates);
            // A beam stands for only those angles that its supports and the other coordinates leave free.
            let may_go = |own: Coordinate| self.machine.beam_of(own).is_some();
            if self.reader.is_sound() && coordinates.iter().any(|&own| may_go(own)) {
                for slot in
                    spare_coordinates(&self.parts, &sketch, &coordinates, may_go).into_iter().rev()
                {
                    coordinates.remove(slot);
                    sketch.at.remove(slot);
                }
            }
            specs.push(MechanismSpec { name: section.name.to_owned(), coordinates, sketch });
        }
        if self.reader.is_sound() {
            self.refuse_unlisted_beams(&specs);
        }
        self.freedoms = Freedom::all_of(specs.iter().map(|spec| &spec.coordinates));
        specs
    }

    fn read_sketch(&mut self, section: &Section<'r>, coordinates: &[Coordinate]) -> Sketch {
        let (parts, entries) = (&self.parts, section.node.entries_of("sketch"));
        let mut points: Vec<(usize, Vec2)> = Vec::new();
        for entry in entries {
            let name = crate::scenario::document::Node::of_text(&entry.key, entry.place.clone());
            points.extend(
                self.point_named(&name).map(|point| (point, self.reader.point(&entry.node))),
            );
        }
        let mut sketch = Sketch::new(Vec::new(), points);
        let nodes = self.by_coordinate(section, "sketch_at", coordinates);
        let mut given: Vec<Option<f64>> = Vec::new();
        for (slot, &coordinate) in coordinates.iter().enumerate() {
            let read = |node| self.reader.value(node, section.key("sketch_at"), coordinate.dim());
            given.push(if self.repeats_beam(coordinates, slot) {
                given[slot - 1]
            } else {
                nodes[slot].map(read)
            });
        }
        self.sketch_beams(&mut sketch, coordinates, &mut given);
        for (slot, (&coordinate, given)) in coordinates.iter().zip(given).enumerate() {
            let (is_beam, name) =
                (self.machine.beam_of(coordinate).is_some(), || self.written_name(coordinate));
            let at = given.or_else(|| sketch.value_of(parts, coordinate).filter(|_| !is_beam));
            match (at, coordinates.len()) {
                (Some(_), _) => {}
                (None, _) if self.repeats_beam(coordinates, slot) => {}
                (None, 1) => section.missing("sketch_at"),
                (None, _) => section.fault(
                    "sketch_at",
                    format!(
                        "the sketch of `{}` does not show {}",
                        section.name,
                        if is_beam {
                            format!("the angle of `{}`", name())
                        } else {
                            coordinate.describe(parts)
                        }
                    ),
                    format!("add \"{}\" = ... to the table `sketch_at`", name()),
                ),
            }
            sketch.at.push(at.unwrap_or(f64::NAN));
        }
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
                let beams = self.machine.beams.iter().zip(self.root.node.entries_of("beam"));
                let entry = |body: usize| {
                    let beam = beams.clone().find(|beam| beam.0.segments.contains(&body));
                    beam.map_or_else(|| &bodies[body - 1], |beam| beam.1)
                };
                let place = fault
                    .body
                    .map(|body| &entry(body).place)
                    .or(fault.mechanism.map(|index| &mechanisms[index].place));
                let beam =
                    fault.body.and_then(|body| self.machine.beam_of(Coordinate::Angle(body)));
                let mend = match beam.filter(|_| fault.gap.is_some()) {
                    Some(beam) => format!(
                        "give `{}` an angle in `sketch_at` that roughly agrees with the other coordinates; or {}",
                        beam.name, fault.mend
                    ),
                    None => fault.mend,
                };
                self.reader.fault(place.unwrap_or(self.root.place), fault.cause, mend);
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
}
