//! A beam, made into ordinary bodies and hinges.

mod sketch;
mod spacing;

use super::Builder;
use crate::linkage::{Body, GROUND, Point, Vec2};
use crate::machine::{Beam, Hinge, Mark};
use crate::quantity::dimension::{FREQUENCY, LENGTH, MASS};
use crate::quantity::display::show;
use crate::scenario::document::Node;
use crate::scenario::reader::Section;
use spacing::Spans;
use std::borrow::Cow;

const USUAL_SEGMENTS: usize = 7;
const MOST_SEGMENTS: usize = 40;
/// A run must follow a beam's ringing, so a first frequency above these is slow, and is refused, Hz.
const HIGH_FREQUENCY: [f64; 2] = [300.0, 5000.0];
/// A point within this share of the length from an end is at that end.
const AT_END: f64 = 1e-9;
/// A uniform cantilever's first `omega² m L³ / EI`.
const CANTILEVER: f64 = 12.362_363_368;

/// A point as it is written.
struct Named<'r> {
    name: &'r str,
    place: Vec2,
    /// For one piece.
    mass: f64,
}

/// A beam's figures, for one piece.
struct Plan<'r> {
    length: f64,
    mass: f64,
    rigidity: f64,
    count: f64,
    points: Vec<Named<'r>>,
}

impl Plan<'_> {
    /// Its first as a cantilever, with its point masses by Dunkerley's sum, rad/s.
    fn frequency(&self) -> f64 {
        let of_masses = self.points.iter().map(|own| own.mass * own.place.re.powi(3) / 3.0);
        let sum = self.mass * self.length.powi(3) / CANTILEVER + of_masses.sum::<f64>();
        (self.rigidity / sum).sqrt()
    }

    fn point_at(&self, along: f64) -> Option<usize> {
        self.points.iter().position(|own| (own.place - along).norm() <= AT_END * self.length)
    }
}

impl<'r> Builder<'r> {
    /// After the bodies, so that their points are there to be shared.
    pub(super) fn read_beams(&mut self) {
        for section in self.root.tables("beam") {
            let plan = self.read_plan(&section);
            self.check_frequency(&section, &plan);
            let places = plan.points.iter().map(|own| own.place.re).collect();
            let spans = Spans::new(plan.length, places, section.has("clamp"));
            let hinges = spans.hinges(read_segments(&section, spans.fewest_segments()));
            let host = self.read_clamp(&section, &plan);
            let mut beam = self.add_segments(section.name, &plan, &hinges);
            beam.is_clamped = host.is_some();
            self.add_hinges(&section, &plan, (&beam, host), &hinges);
            self.refuse_two_fixed_points(&section, &beam);
            self.machine.beams.push(beam);
        }
        let is_fitted = self.root.table("fit").is_some_and(|fit| !fit.list("vary").is_empty());
        if let (Some(beam), true) = (self.machine.beams.first(), is_fitted) {
            self.root.fault(
                "fit",
                format!(
                    "[fit] holds every coordinate, so it cannot find how beam `{}` bends",
                    beam.name
                ),
                "fit the machine with a [body] in the beam's place, and copy the figures",
            );
        }
    }

    /// After a fault its figures are still fit to be cut up.
    fn read_plan(&self, section: &Section<'r>) -> Plan<'r> {
        let entries = section.node.entries_of("points");
        if entries.is_empty() {
            section.fault(
                "points",
                format!("beam `{}` has no points", section.name),
                "write points = { O = [0, 0], T = [\"4 m\", 0] }, with x along the beam",
            );
        }
        let places: Vec<Vec2> = entries.iter().map(|own| self.reader.point(&own.node)).collect();
        let furthest = places.iter().map(|place| place.re).fold(0.0, f64::max);
        let length = section.maybe("length").unwrap_or(furthest);
        if length < 1e-6 && self.reader.is_sound() {
            section.fault(
                "length",
                format!("beam `{}` has no length", section.name),
                "add `length`, or a point at its tip; the beam lies along its own x axis",
            );
        }
        let length = if length >= 1e-6 { length } else { furthest.max(1.0) };
        let mut points = Vec::new();
        for (entry, place) in entries.iter().zip(places) {
            if (place.re / length - 0.5).abs() > 0.5 + AT_END {
                let [along, length] = [place.re, length].map(|value| show(value, LENGTH));
                self.reader.fault(
                    &entry.node.place,
                    format!(
                        "`{}` is at x = {along}, but beam `{}` runs from 0 to {length}",
                        entry.key, section.name
                    ),
                    "write its points in its own frame, with x from the root along the beam",
                );
            }
            let place = Vec2::new(place.re.max(0.0).min(length), place.im);
            points.push(Named { name: &entry.key, place, mass: 0.0 });
        }
        for entry in section.node.entries_of("masses") {
            let name = Node::of_text(&entry.key, entry.place.clone());
            let mass = self.reader.value(&entry.node, section.key("masses"), MASS);
            let names = points.iter().map(|own| own.name);
            if let Some(index) = self.reader.choose(&name, "point of this beam", names) {
                points[index].mass = mass;
            }
        }
        let [mass, rigidity, count] =
            ["mass", "bending_stiffness", "count"].map(|key| section.number(key));
        Plan { length, mass, rigidity, count, points }
    }

    fn check_frequency(&self, section: &Section, plan: &Plan) {
        let hertz = plan.frequency() / std::f64::consts::TAU;
        if hertz > HIGH_FREQUENCY[0] && self.reader.is_sound() {
            let cause = format!(
                "beam `{}` hardly bends: it rings at {}, and a run must take very short steps",
                section.name,
                show(hertz, FREQUENCY)
            );
            let mend = "check its `bending_stiffness`, mass and length, or write it as a [body]";
            match hertz > HIGH_FREQUENCY[1] {
                true => section.fault("bending_stiffness", cause, mend),
                false => self.reader.warn(section.place_of("bending_stiffness"), cause, mend),
            }
        }
    }

    /// The body that its root is clamped to.
    fn read_clamp(&self, section: &Section, plan: &Plan) -> Option<usize> {
        let Some(node) = section.get("clamp") else {
            if section.has("angle") {
                section.fault(
                    "angle",
                    "`angle` has no effect without `clamp`",
                    format!(
                        "for a pinned beam, write sketch_at = {{ {} = ... }} in its mechanism",
                        section.name
                    ),
                );
            }
            return None;
        };
        let (parts, beams) = (&self.parts, &self.machine.beams);
        let bodies =
            &parts.bodies[..beams.first().map_or(parts.bodies.len(), |own| own.segments.start)];
        let names = bodies.iter().map(|own| &*own.name).chain(beams.iter().map(|own| &*own.name));
        let chosen = self.reader.choose(node, "body, or beam above this one,", names);
        let Some(chosen) = chosen else { return Some(GROUND) };
        let hosts = match chosen.checked_sub(bodies.len()) {
            Some(beam) => beams[beam].segments.clone(),
            None => chosen..chosen + 1,
        };
        let root = plan.point_at(0.0).and_then(|own| self.lookup.points.get(plan.points[own].name));
        let holders = root.map_or(&[][..], |root| &parts.points[root].holders);
        let host = holders.iter().copied().find(|body| hosts.contains(body));
        if host.is_none() && self.reader.is_sound() {
            let host = node.text().unwrap_or_default().trim();
            section.fault(
                "clamp",
                format!("beam `{}` shares no point at its root with `{host}`", section.name),
                format!("give the beam a point at [0, 0], with the name of a point of `{host}`"),
            );
        }
        host.or(Some(GROUND))
    }

    fn add_point(&mut self, name: Cow<'r, str>) -> usize {
        let points = &mut self.parts.points;
        let index = self.lookup.points.add(name.clone(), points.len());
        if index == points.len() {
            points.push(Point::new(name.into_owned(), Vec::new()));
        }
        points[index].holders.push(self.parts.bodies.len());
        index
    }

    /// Each is written in the beam's frame, with its two ends first among its points.
    fn add_segments(&mut self, name: &str, plan: &Plan<'r>, hinges: &[[f64; 2]]) -> Beam {
        let inner = hinges.iter().map(|hinge| hinge[0]).filter(|&along| along > 0.0);
        let ends: Vec<f64> = [0.0].into_iter().chain(inner).chain([plan.length]).collect();
        let (first, last) = (self.parts.bodies.len(), ends.len() - 1);
        let (root, tip) = (plan.point_at(0.0), plan.point_at(plan.length));
        let mut marks = Vec::new();
        for segment in 0..last {
            let at_end = |end: usize| match end {
                0 => (root, format!("{name}_root")),
                _ if end == last => (tip, format!("{name}_tip")),
                _ => (None, format!("{name}_pin_{}", end + usize::from(hinges[0][0] == 0.0))),
            };
            let mut own: Vec<Mark> = Vec::new();
            let mut mark = |name: Cow<'r, str>, place: Vec2, named: Option<&Named>| {
                let (point, mass) = (self.add_point(name), named.map_or(0.0, |own| own.mass));
                let (body, slot) = (first + segment, own.len());
                own.push(Mark { point, body, slot, place, mass, is_named: named.is_some() });
            };
            for end in [segment, segment + 1] {
                let (named, made_up) = at_end(end);
                let named = named.map(|index| &plan.points[index]);
                mark(named.map_or(made_up.into(), |own| own.name.into()), ends[end].into(), named);
            }
            for (index, named) in plan.points.iter().enumerate() {
                let lies_on = ends[1..last].partition_point(|&end| end <= named.place.re);
                if lies_on == segment && ![root, tip].contains(&Some(index)) {
                    mark(named.name.into(), named.place, Some(named));
                }
            }
            let body = segment_of(format!("{name}_{}", segment + 1), plan, &own);
            self.lookup.bodies.add(body.name.clone(), first + segment);
            self.parts.bodies.push(body);
            marks.append(&mut own);
        }
        Beam {
            name: name.to_owned(),
            segments: first..first + last,
            hinges: self.machine.hinges.len()..self.machine.hinges.len() + hinges.len(),
            is_clamped: false,
            mass_per_length: plan.mass / plan.length,
            marks,
            is_start_given: false,
            is_velocity_given: false,
        }
    }

    fn add_hinges(
        &mut self,
        section: &Section,
        plan: &Plan,
        (beam, host): (&Beam, Option<usize>),
        hinges: &[[f64; 2]],
    ) {
        // Kelvin and Voigt's law, `M = EI (curvature + delay curvature')`, damps by `delay omega / 2`.
        let hertz = section.maybe("frequency");
        let frequency = hertz.map_or(plan.frequency(), |hertz| std::f64::consts::TAU * hertz);
        let delay = 2.0 * section.number("damping_ratio") / frequency;
        if hertz.is_some() && !section.has("damping_ratio") {
            section.fault(
                "frequency",
                "`frequency` has no effect without `damping_ratio`",
                "add that, or remove this",
            );
        }
        let chain: Vec<usize> = host.into_iter().chain(beam.segments.clone()).collect();
        for (index, (pair, [_, weight])) in chain.windows(2).zip(hinges).enumerate() {
            let stiffness = plan.count * plan.rigidity / weight;
            self.machine.hinges.push(Hinge {
                name: format!("{}_hinge_{}", beam.name, index + 1),
                bodies: [pair[0], pair[1]],
                stiffness,
                angle: if Some(pair[0]) == host { section.number("angle") } else { 0.0 },
                damping: delay * stiffness,
            });
        }
    }

    fn refuse_two_fixed_points(&self, section: &Section, beam: &Beam) {
        let points = beam.named().map(|mark| mark.point);
        let fixed: Vec<usize> = points.filter(|&point| self.parts.is_fixed(point)).collect();
        if fixed.len() > 1 {
            section.fault(
                "points",
                format!(
                    "beam `{}` is fixed in the ground at {}, but it cannot stretch, so it could not bend between them",
                    beam.name,
                    self.parts.point_names(&fixed)
                ),
                "keep one of them in [ground], and put each of the others on a [slider]",
            );
        }
    }
}

fn read_segments(section: &Section, fewest: usize) -> usize {
    let given = section.maybe("segments").filter(|count| count.is_finite());
    let count = given.map_or(USUAL_SEGMENTS.max(fewest), |count| count as usize);
    if fewest > MOST_SEGMENTS {
        section.fault(
            "points",
            format!(
                "the points of beam `{}` need {fewest} segments; the limit is {MOST_SEGMENTS}",
                section.name
            ),
            "name fewer points along it",
        );
    } else if !(fewest..=MOST_SEGMENTS).contains(&count) {
        section.fault(
            "segments",
            format!("`segments` is {count}, but beam `{}` takes from {fewest} to {MOST_SEGMENTS}", section.name),
            "it needs 3, and 2 more for each named point between its ends; leave `segments` out to get enough",
        );
    }
    count.min(MOST_SEGMENTS)
}

/// A thin rod between the first two marks, with the masses at all of them.
fn segment_of(name: String, plan: &Plan, marks: &[Mark]) -> Body {
    let length = (marks[1].place - marks[0].place).re;
    let rod = (plan.mass * length / plan.length, 0.5 * (marks[0].place + marks[1].place));
    let masses = || marks.iter().map(|own| (own.mass, own.place)).chain([rod]);
    let mass: f64 = masses().map(|own| own.0).sum();
    let centre = masses().map(|(mass, place)| place * mass).sum::<Vec2>() / mass;
    let spread: f64 = masses().map(|(mass, place)| mass * (place - centre).norm_sqr()).sum();
    Body {
        name,
        count: plan.count,
        mass: plan.count * mass,
        inertia: plan.count * (spread + rod.0 * length * length / 12.0),
        centre,
        points: marks.iter().map(|own| (own.point, own.place - centre)).collect(),
    }
}
