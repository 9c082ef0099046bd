//! Each freedom's start and limits, and what holds it in an analysis.

use super::Builder;
use crate::linkage::{Coordinate, Mechanism};
use crate::machine::{Beam, Seat, Stop, Travel};
use crate::quantity::dimension::TIME;
use crate::scenario::document::Node;
use crate::scenario::index::Index;
use crate::scenario::reader::Section;

const KEYS: [&str; 4] = ["start", "velocity", "range", "stops"];

impl<'r> Builder<'r> {
    pub(super) fn read_travels(&mut self) {
        let (linkage, holders) = (&self.machine.linkage, self.read_holders());
        let mut travels = vec![Travel::default(); linkage.freedoms.len()];
        let mut beams = Vec::new();
        for (section, mechanism) in self.root.tables("mechanism").iter().zip(&linkage.mechanisms) {
            let given = KEYS.map(|key| self.by_coordinate(section, key, &mechanism.coordinates));
            for (slot, &freedom) in mechanism.freedoms.iter().enumerate() {
                if self.repeats_beam(&mechanism.coordinates, slot) {
                    travels[freedom] = travels[mechanism.freedoms[slot - 1]].clone();
                    continue;
                }
                let given = given.each_ref().map(|nodes| nodes[slot]);
                let travel = self.read_travel(section, freedom, given);
                if let Some(beam) = self.machine.beam_of(mechanism.coordinates[slot]) {
                    let start = given[0].filter(|_| !travel.is_balanced);
                    self.check_beam_travel(beam, mechanism, [start, given[1], given[2], given[3]]);
                    beams.push((beam.segments.start, [start.is_some(), given[1].is_some()]));
                }
                travels[freedom] =
                    Travel { held_by: holders[freedom].unwrap_or(travel.held_by), ..travel };
            }
        }
        self.machine.travels = travels;
        for beam in &mut self.machine.beams {
            let given = beams.iter().find(|own| own.0 == beam.segments.start);
            [beam.is_start_given, beam.is_velocity_given] = given.map_or([false; 2], |own| own.1);
        }
    }

    /// One value for all its segments would kink a beam that is not free to turn.
    fn check_beam_travel(&self, beam: &Beam, mechanism: &Mechanism, given: [Option<&Node>; 4]) {
        let is_listed = |body| mechanism.slot_of(Coordinate::Angle(body)).is_some();
        let turns = !beam.is_clamped && beam.segments.clone().all(is_listed);
        for (key, node) in KEYS.into_iter().zip(given) {
            let Some(node) = node else { continue };
            let (cause, mend) = match key {
                "start" | "velocity" if turns => continue,
                "start" | "velocity" => (
                    format!(
                        "beam `{}` follows its supports and the other coordinates, so a `{key}` of its own would kink it",
                        beam.name
                    ),
                    "leave it out, and it starts straight; with start = \"balance\" it starts sagged",
                ),
                _ => (
                    format!("a beam's segments take no `{key}`"),
                    "limit its motion by a cylinder's stroke or a [contact]",
                ),
            };
            self.reader.fault(&node.place, cause, mend);
        }
    }

    fn read_travel(
        &self,
        section: &Section,
        freedom: usize,
        [start, velocity, range, stops]: [Option<&Node>; 4],
    ) -> Travel {
        let (machine, own) = (&self.machine, self.machine.linkage.freedoms[freedom]);
        let (mechanism, dim) = (&machine.linkage.mechanisms[own.mechanism], own.coordinate.dim());
        let own_cylinder = machine.coordinate_cylinder(freedom);
        let stroke = own_cylinder.map(|cylinder| machine.cylinders[cylinder].length);
        let limits = stops.map(|node| self.reader.pair(node, section.key("stops"), dim));
        // A parameter of that name comes first.
        let is_word = |node: &Node| node.text().is_some_and(|text| text.trim() == "balance");
        let is_balanced = start
            .is_some_and(|node| is_word(node) && self.reader.parameters.quantity(node).is_err());
        let given = start.filter(|_| !is_balanced);
        let mut at = given.map_or(mechanism.sketch.at[own.slot], |node| {
            self.reader.value(node, section.key("start"), dim)
        });
        for (pair, what) in [(stroke, "stroke"), (limits, "stops")] {
            let Some([low, high]) = pair else { continue };
            let slack = 1e-9 * (high - low);
            if (at < low - slack || at > high + slack) && !is_balanced {
                let [at, low, high] = [at, low, high].map(|value| own.coordinate.show(value));
                let whose = if mechanism.is_coupled() {
                    format!(" of `{}`", machine.linkage.freedom_name(freedom))
                } else {
                    String::new()
                };
                self.reader.fault(
                    given.map_or(section.place_of("sketch_at"), |node| &node.place),
                    format!("the start{whose}, {at}, is outside the {what}, {low} to {high}"),
                    "give a `start` between the two",
                );
            }
            at = at.max(low).min(high);
        }
        let struts = if mechanism.is_coupled() { &[][..] } else { &mechanism.struts };
        let rigid = struts.iter().filter(|&&strut| machine.cylinders[strut].bumper.is_none());
        let pairs = rigid
            .map(|&strut| (Some(strut), machine.cylinders[strut].length))
            .chain(limits.map(|pair| (None, pair)));
        let stops = pairs.flat_map(|(cylinder, [low, high])| {
            [Stop { cylinder, limit: low, side: -1.0 }, Stop { cylinder, limit: high, side: 1.0 }]
        });
        let by_name =
            struts.iter().copied().min_by_key(|&strut| &machine.linkage.parts.struts[strut].name);
        // Among several freedoms, one may stay at a single value.
        let value = |node: &Node| self.reader.value(node, section.key("range"), dim);
        let range = range.map(|node| match node.items().unwrap_or(std::slice::from_ref(node)) {
            [only] if mechanism.is_coupled() => [value(only); 2],
            [low, high] if mechanism.is_coupled() && value(low) == value(high) => [value(low); 2],
            _ => self.reader.pair(node, section.key("range"), dim),
        });
        Travel {
            start: at,
            is_balanced,
            velocity: velocity.map_or(0.0, |node| {
                self.reader.value(node, section.key("velocity"), dim.over(TIME))
            }),
            range: range.or(stroke),
            stops: stops.collect(),
            prescribed: None,
            held_by: own_cylinder.or(by_name),
        }
    }

    /// `[analysis] held_by`: for each freedom that it names, the cylinder unless it names the
    /// coordinate.
    fn read_holders(&self) -> Vec<Option<Option<usize>>> {
        let mut holders = vec![None; self.freedoms.len()];
        let analysis = self.root.table("analysis").filter(|analysis| analysis.has("held_by"));
        let Some(analysis) = analysis else { return holders };
        let (linkage, parts) = (&self.machine.linkage, &self.machine.linkage.parts);
        let cylinders = parts.struts.iter().enumerate().map(|(index, strut)| {
            let single =
                linkage.owner_of_strut(index).filter(|&own| !linkage.mechanisms[own].is_coupled());
            (strut.name.clone(), (single, Some(index)))
        });
        let others = self
            .freedoms
            .iter()
            .enumerate()
            .filter(|own| !matches!(own.1.coordinate, Coordinate::Length(_)));
        let others = others.map(|(index, own)| (own.coordinate.name(parts), (Some(index), None)));
        let choices: Vec<_> = cylinders.chain(others).collect();
        let names = choices.iter().map(|choice| &*choice.0);
        let indices = Index::of_all(names.clone());
        for node in analysis.list("held_by") {
            let unknown = || self.reader.choose(node, "cylinder or coordinate", names.clone());
            if let Some(index) = indices.of(node).or_else(unknown)
                && let (Some(freedom), cylinder) = choices[index].1
            {
                holders[freedom].get_or_insert(cylinder);
            }
        }
        holders
    }

    /// After the drives are read.
    pub(super) fn find_seats(&mut self) {
        let mechanisms = 0..self.machine.linkage.mechanisms.len();
        self.machine.seats = mechanisms.map(|index| Seat::all_of(&self.machine, index)).collect();
    }
}
