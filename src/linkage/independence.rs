//! Whether a list of coordinates fixes a mechanism's pose, and a list that would.
//!
//! Each joint and each coordinate is a row of derivatives by the bodies' places, at the pose of the
//! sketch. A coordinate is of use if its row is no sum of those before it.

use super::faults::Fault;
use super::mobility::Constraint;
use super::sketch::lay_over;
use super::{Coordinate, GROUND, Parts, Sketch, Vec2, cross, left_of, length};
use crate::text::list;
use nalgebra::DVector;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;

const MOST_BODIES: usize = 200;
/// The share of its row that must be new: for a coordinate to count, and for one to be a good choice.
const NEW: [f64; 2] = [1e-6, 0.05];

/// The parts of one mechanism.
pub struct Members<'a> {
    pub parts: &'a Parts,
    pub bodies: &'a [usize],
    pub points: &'a [usize],
    pub struts: &'a [usize],
    pub sliders: &'a [usize],
    pub joints: &'a [Constraint],
}

struct Rows<'a> {
    members: &'a Members<'a>,
    /// Each body's centre and x axis.
    poses: Vec<(Vec2, Vec2)>,
    size: f64,
    /// Of unit length, and square to one another.
    basis: Vec<DVector<f64>>,
}

/// What is wrong with a list, if the joints themselves are sound.
pub struct Verdict {
    pub freedoms: usize,
    /// Each is fixed by the joints and the coordinates before it.
    pub idle: Vec<Coordinate>,
    pub would_do: Vec<Coordinate>,
}

impl<'a> Rows<'a> {
    /// A body that the sketch does not place lies at random.
    fn new(members: &'a Members, sketch: &Sketch) -> Self {
        let (parts, mut random) = (members.parts, rand_chacha::ChaCha8Rng::seed_from_u64(1));
        let arms = members.bodies.iter().flat_map(|&body| &parts.bodies[body].points);
        let size = arms.map(|own| length(own.1)).fold(1e-3, f64::max);
        let lay = |&body: &usize| {
            let own = parts.bodies[body].points.iter();
            let pairs: Vec<_> =
                own.filter_map(|own| Some((own.1, sketch.place(parts, own.0)?))).collect();
            let [x, y, angle] = [size, size, 3.0].map(|most| most * random.random_range(-1.0..1.0));
            match pairs[..] {
                [] => (Vec2::new(x, y), Vec2::cis(angle)),
                [(arm, place)] => (place - Vec2::cis(angle) * arm, Vec2::cis(angle)),
                _ => (lay_over(&pairs).0, Vec2::cis(lay_over(&pairs).1.arg())),
            }
        };
        Self { members, poses: members.bodies.iter().map(lay).collect(), size, basis: Vec::new() }
    }

    fn pose(&self, body: usize) -> (Vec2, Vec2) {
        self.members
            .bodies
            .binary_search(&body)
            .map_or((Vec2::ZERO, Vec2::ONE), |slot| self.poses[slot])
    }

    fn place_on(&self, body: usize, point: usize) -> Vec2 {
        let (centre, turn) = self.pose(body);
        centre + turn * self.members.parts.bodies[body].arm(point)
    }

    fn wrench(&self, body: usize, force: Vec2, moment: f64) -> DVector<f64> {
        let mut row = DVector::zeros(3 * self.poses.len());
        if let Ok(slot) = self.members.bodies.binary_search(&body) {
            row.rows_mut(3 * slot, 3).copy_from_slice(&[force.re, force.im, moment / self.size]);
        }
        row
    }

    /// How a body's motion carries a place along a direction.
    fn carried(&self, body: usize, place: Vec2, direction: Vec2) -> DVector<f64> {
        self.wrench(body, direction, cross(place - self.pose(body).0, direction))
    }

    fn of_point(&self, point: usize, direction: Vec2) -> DVector<f64> {
        let holder = self.members.parts.points[point].holders[0];
        self.carried(holder, self.place(point), direction)
    }

    fn place(&self, point: usize) -> Vec2 {
        self.place_on(self.members.parts.points[point].holders[0], point)
    }

    /// A slider's motion along its guide, turned by `across`.
    fn of_slider(&self, slider: usize, across: Vec2) -> DVector<f64> {
        let slider = &self.members.parts.sliders[slider];
        let direction = self.pose(slider.guide).1 * slider.direction * across;
        self.of_point(slider.point, direction)
            - self.carried(slider.guide, self.place(slider.point), direction)
    }

    fn of_coordinate(&self, coordinate: Coordinate) -> DVector<f64> {
        match coordinate {
            Coordinate::Length(strut) => {
                let [from, to] = self.members.parts.struts[strut].ends;
                let direction = self.place(to) - self.place(from);
                self.of_point(to, direction) - self.of_point(from, direction)
            }
            Coordinate::Angle(body) => self.wrench(body, Vec2::ZERO, 1.0),
            Coordinate::Slide(slider) => self.of_slider(slider, Vec2::ONE),
            Coordinate::Place(point, axis) => self.of_point(point, [Vec2::ONE, Vec2::I][axis]),
        }
    }

    fn of_joint(&self, joint: Constraint) -> Vec<DVector<f64>> {
        let parts = self.members.parts;
        match joint {
            Constraint::Hold { body, point } if body != parts.points[point].holders[0] => {
                let gap = |axis| {
                    self.carried(body, self.place_on(body, point), axis)
                        - self.of_point(point, axis)
                };
                vec![gap(Vec2::ONE), gap(Vec2::I)]
            }
            Constraint::OnGuide(slider) => vec![self.of_slider(slider, left_of(Vec2::ONE))],
            Constraint::AlongGuide(slider) => {
                let slider = &parts.sliders[slider];
                let block = slider.block.map_or(GROUND, |block| block.0);
                vec![
                    self.wrench(block, Vec2::ZERO, 1.0)
                        - self.wrench(slider.guide, Vec2::ZERO, 1.0),
                ]
            }
            _ => Vec::new(),
        }
    }

    /// Takes a row of which at least this share is new.
    fn take(&mut self, row: DVector<f64>, least: f64) -> bool {
        let Some(mut new) = row.try_normalize(1e-100) else { return false };
        for known in self.basis.iter().chain(&self.basis) {
            new.axpy(-known.dot(&new), known, 1.0);
        }
        let is_new = new.norm() > least;
        self.basis.extend(is_new.then(|| new.normalize()));
        is_new
    }
}

/// `None` if the joints are redundant, or the mechanism is too large to judge.
pub fn judge(members: &Members, sketch: &Sketch, given: &[Coordinate]) -> Option<Verdict> {
    let mut rows = Rows::new(members, sketch);
    let mut is_sound = members.bodies.len() <= MOST_BODIES;
    for &joint in members.joints {
        is_sound = is_sound && rows.of_joint(joint).into_iter().all(|row| rows.take(row, NEW[0]));
    }
    is_sound.then_some(())?;
    let freedoms = 3 * members.bodies.len() - rows.basis.len();
    let (mut would_do, idle): (Vec<_>, Vec<_>) =
        given.iter().partition(|&&own| rows.take(rows.of_coordinate(own), NEW[0]));
    let lengths = members.struts.iter().map(|&strut| Coordinate::Length(strut));
    let slides = members.sliders.iter().map(|&slider| Coordinate::Slide(slider));
    let angles = members.bodies.iter().map(|&body| Coordinate::Angle(body));
    let places =
        members.points.iter().flat_map(|&point| [0, 1].map(|axis| Coordinate::Place(point, axis)));
    let candidates: Vec<Coordinate> = lengths.chain(slides).chain(angles).chain(places).collect();
    for least in [NEW[1], NEW[0]] {
        would_do
            .extend(candidates.iter().filter(|&&own| rows.take(rows.of_coordinate(own), least)));
    }
    Some(Verdict { freedoms, idle, would_do })
}

/// The bodies that pins, sliders and cylinders join to these, in rising order.
fn joined_to(parts: &Parts, bodies: impl Iterator<Item = usize>) -> Vec<usize> {
    let holder = |point: usize| parts.points[point].holders[0];
    let pins =
        parts.points.iter().flat_map(|own| own.holders.iter().map(|&body| [own.holders[0], body]));
    let sliders = parts.sliders.iter().map(|slider| [holder(slider.point), slider.guide]);
    let struts = parts.struts.iter().map(|strut| strut.ends.map(holder));
    let pairs: Vec<[usize; 2]> =
        pins.chain(sliders).chain(struts).filter(|pair| !pair.contains(&GROUND)).collect();
    let (mut found, mut waiting) = (BTreeSet::new(), bodies.collect::<Vec<_>>());
    while let Some(body) = waiting.pop() {
        if body != GROUND && found.insert(body) {
            waiting.extend(pairs.iter().filter(|pair| pair.contains(&body)).flatten());
        }
    }
    found.into_iter().collect()
}

/// Where a list has too many coordinates: the places in it, in rising order, of those that `may_go`
/// and that the rest fix best.
pub fn spare_coordinates(
    parts: &Parts,
    sketch: &Sketch,
    given: &[Coordinate],
    may_go: impl Fn(Coordinate) -> bool,
) -> Vec<usize> {
    let bodies = joined_to(parts, given.iter().map(|own| own.mover(parts)));
    let is_own = |body: usize| bodies.binary_search(&body).is_ok();
    let holds = bodies.iter().flat_map(|&body| {
        parts.bodies[body].points.iter().map(move |own| Constraint::Hold { body, point: own.0 })
    });
    let mut joints: Vec<Constraint> = holds.collect();
    for (index, slider) in parts.sliders.iter().enumerate() {
        if is_own(slider.guide) || is_own(parts.points[slider.point].holders[0]) {
            joints.push(Constraint::OnGuide(index));
            joints.extend(slider.block.map(|_| Constraint::AlongGuide(index)));
        }
    }
    if bodies.len() > MOST_BODIES {
        return Vec::new();
    }
    let members =
        Members { parts, bodies: &bodies, points: &[], struts: &[], sliders: &[], joints: &joints };
    let mut rows = Rows::new(&members, sketch);
    let (optional, kept): (Vec<usize>, Vec<usize>) =
        (0..given.len()).partition(|&slot| may_go(given[slot]));
    let mut fixed: Vec<_> = joints.iter().flat_map(|&joint| rows.of_joint(joint)).collect();
    fixed.extend(kept.iter().map(|&slot| rows.of_coordinate(given[slot])));
    let wanted = (3 * bodies.len()).saturating_sub(fixed.len());
    if wanted == 0
        || wanted >= optional.len()
        || !fixed.into_iter().all(|row| rows.take(row, NEW[0]))
    {
        return Vec::new();
    }
    // Gram and Schmidt's method, taking at each turn the row of which most is new.
    let mut left: Vec<_> =
        optional.iter().map(|&slot| (slot, rows.of_coordinate(given[slot]))).collect();
    let remove = |known: &DVector<f64>, left: &mut [(usize, DVector<f64>)]| {
        left.iter_mut().for_each(|(_, row)| row.axpy(-known.dot(row), known, 1.0));
    };
    rows.basis.iter().for_each(|known| remove(known, &mut left));
    for _ in 0..wanted {
        let newest = (0..left.len()).max_by(|&a, &b| left[a].1.norm().total_cmp(&left[b].1.norm()));
        let (_, taken) = left.remove(newest.unwrap_or(0));
        remove(&taken.normalize(), &mut left);
    }
    left.into_iter().map(|own| own.0).collect()
}

impl Verdict {
    /// The fault of the list, added to what else is known; unchanged if the list is right.
    pub fn amend(&self, parts: &Parts, (name, given): (&str, usize), known: Fault) -> Fault {
        if self.freedoms == 0 || self.idle.is_empty() && self.freedoms == given {
            return known;
        }
        let quoted: Vec<String> =
            self.would_do.iter().map(|own| format!("\"{}\"", own.name(parts))).collect();
        let write = match &quoted[..] {
            [only] => format!("write coordinate = {only}"),
            _ => format!("write coordinate = [{}]", quoted.join(", ")),
        };
        if self.idle.is_empty() {
            let mend = format!(
                "if it is meant to have {} freedoms, {write}; otherwise {}",
                self.freedoms, known.mend
            );
            return Fault { mend, ..known };
        }
        let idle = list(self.idle.iter().map(|own| own.name(parts)).collect::<Vec<_>>().iter());
        let count = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        let fixers = if given == 1 { "its joints" } else { "its joints and the other coordinates" };
        let cause = format!(
            "mechanism `{name}` has {} and {}, but they are not independent: at the sketch, {fixers} already fix {idle}",
            count(self.freedoms, "freedom"),
            count(given, "coordinate"),
        );
        Fault::new(cause, write, None)
    }
}
