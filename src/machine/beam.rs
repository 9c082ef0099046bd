//! A beam that bends, as the bodies and hinges that it is made of. They carry all its laws; here are
//! only its bending moments and deflections, and its straight pose.

use super::{Hinge, Instant, Machine, Trouble};
use crate::linkage::{Coordinate, Vec2, cross};
use nalgebra::{DMatrix, DVector};
use std::ops::Range;

/// The way from the sketch to the start is taken in so many steps, and then corrected so often at most.
const STRIDES: usize = 16;
const CORRECTIONS: usize = 30;

#[derive(Clone, Debug)]
pub struct Beam {
    pub name: String,
    /// Among the bodies, from the root.
    pub segments: Range<usize>,
    /// Among the machine's, from the root. A clamp is the first.
    pub hinges: Range<usize>,
    pub is_clamped: bool,
    /// Of one piece, kg/m.
    pub mass_per_length: f64,
    /// Every point of every segment. Each segment's two ends come first.
    pub marks: Vec<Mark>,
    /// Otherwise it starts as straight, and as rigid, as the other coordinates allow.
    pub is_start_given: bool,
    pub is_velocity_given: bool,
}

/// A point of a segment.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub point: usize,
    pub body: usize,
    /// Among that body's points.
    pub slot: usize,
    /// In the frame of the straight beam, whose x runs from its root.
    pub place: Vec2,
    /// Carried there by one piece, kg.
    pub mass: f64,
    /// Whether the scenario names it.
    pub is_named: bool,
}

impl Beam {
    pub fn clamp<'m>(&self, machine: &'m Machine) -> Option<&'m Hinge> {
        self.is_clamped.then(|| &machine.hinges[self.hinges.start])
    }

    /// The points that the scenario names, from the root.
    pub fn named(&self) -> impl Iterator<Item = Mark> {
        let mut named: Vec<Mark> = self.marks.iter().copied().filter(|own| own.is_named).collect();
        named.sort_by(|a, b| a.place.re.total_cmp(&b.place.re));
        named.into_iter()
    }

    /// The ends of the segments, from the root to the tip.
    pub fn axis(&self) -> impl Iterator<Item = Mark> {
        self.marks
            .iter()
            .copied()
            .filter(|own| own.slot == 1 || own.slot == 0 && own.body == self.segments.start)
    }

    fn marks_of(&self, body: usize) -> &[Mark] {
        let [start, end] =
            [body, body + 1].map(|own| self.marks.partition_point(|mark| mark.body < own));
        &self.marks[start..end]
    }

    /// The hinge at a segment's inner end.
    fn hinge_before(&self, body: usize) -> Option<usize> {
        let index = (self.hinges.end + body).checked_sub(self.segments.end)?;
        self.hinges.contains(&index).then_some(index)
    }
}

impl Machine {
    /// Whether a point is only where two of a beam's segments meet.
    pub fn is_within_beam(&self, point: usize) -> bool {
        let mut marks = self.beams.iter().flat_map(|beam| &beam.marks);
        marks.any(|mark| mark.point == point && !mark.is_named)
    }

    /// The beam of whose segments this is an angle.
    pub fn beam_of(&self, coordinate: Coordinate) -> Option<&Beam> {
        let Coordinate::Angle(body) = coordinate else { return None };
        self.beams.iter().find(|beam| beam.segments.contains(&body))
    }
}

/// Moments are in one piece, and positive where the beam curves towards its own +y.
impl Instant<'_> {
    pub fn hinge_moment(&self, beam: &Beam, hinge: usize) -> f64 {
        -self.hinges[hinge][1] / self.machine.linkage.parts.bodies[beam.segments.start].count
    }

    /// After the reactions: the greater of the moments just before and just after a place on a segment.
    /// Each follows from the balance of the piece between there and the next hinge.
    pub fn bending_moment(&self, beam: &Beam, body: usize, along: f64) -> f64 {
        let (linkage, marks) = (&self.machine.linkage, beam.marks_of(body));
        let (pose, travel) = (&self.motion.poses[body], self.travel_of_body(body));
        let (centre, squared) = (linkage.parts.bodies[body].centre, travel.first.powi(2));
        let lever = |place: Vec2| pose.turn * (place - along);
        let of_mass = |place: Vec2, mass: f64| {
            let motion = pose.at(place - centre);
            let acceleration = motion.first * travel.second + motion.second * squared;
            cross(lever(place), -mass * (acceleration + Vec2::I * linkage.parts.gravity))
        };
        let side = |end: usize, sense: f64| {
            let beyond = marks.iter().filter(|mark| sense * (mark.place.re - along) > 0.0);
            let of_points = beyond.map(|mark| {
                let force = self.reactions.forces.at(linkage, &self.loads, body, mark.slot);
                cross(lever(mark.place), force) + of_mass(mark.place, mark.mass)
            });
            let length = (marks[end].place.re - along).abs();
            let mass = beam.mass_per_length * length;
            let alpha = pose.ratio * travel.second + pose.ratio_slope * squared;
            let of_rod = of_mass(0.5 * (marks[end].place + along), mass)
                - mass * length * length / 12.0 * alpha;
            let hinge = beam.hinge_before(body + end);
            hinge.map_or(0.0, |hinge| self.hinge_moment(beam, hinge))
                + sense * (of_points.sum::<f64>() + of_rod)
        };
        let (before, after) = (side(0, -1.0), side(1, 1.0));
        if before.abs() >= after.abs() { before } else { after }
    }

    /// After the reactions: the greatest size of the moment, at the points and in the middle of each segment.
    pub fn greatest_moment(&self, beam: &Beam) -> f64 {
        let middles = beam.segments.clone().map(|body| {
            let marks = beam.marks_of(body);
            (body, 0.5 * (marks[0].place.re + marks[1].place.re))
        });
        let places = beam.marks.iter().map(|mark| (mark.body, mark.place.re)).chain(middles);
        places.map(|(body, along)| self.bending_moment(beam, body, along).abs()).fold(0.0, f64::max)
    }

    /// How far a point is, across the beam, from where it would be on a rigid one. That lies in the
    /// clamp, or else through two `supports`, or along the section at the first if they are one.
    pub fn deflection(&self, beam: &Beam, supports: [Mark; 2], mark: Mark) -> f64 {
        let ([first, second], place) = (supports, |own: Mark| self.motion.points[own.point].value);
        let turn = match beam.clamp(self.machine) {
            Some(clamp) => self.motion.poses[clamp.bodies[0]].turn * Vec2::cis(clamp.angle),
            None if first.place == second.place => self.motion.poses[first.body].turn,
            None => {
                Vec2::cis(((place(second) - place(first)) / (second.place - first.place)).arg())
            }
        };
        ((place(mark) - place(first)) * turn.conj() - (mark.place - first.place)).im
    }

    /// Takes a mechanism with several freedoms from its sketch to these positions and speeds, which are
    /// for all freedoms. Those of its beams are replaced by the ones that bend them least.
    pub fn straighten(
        &mut self,
        index: usize,
        positions: &mut [f64],
        speeds: &mut [f64],
    ) -> Result<(), Trouble> {
        let (machine, mechanism) = (self.machine, &self.machine.linkage.mechanisms[index]);
        let which = |is_given: fn(&Beam) -> bool| -> Vec<bool> {
            let follows = |(&coordinate, &freedom): (&Coordinate, &usize)| {
                machine.travels[freedom].prescribed.is_none()
                    && machine.beam_of(coordinate).is_some_and(|beam| !is_given(beam))
            };
            mechanism.coordinates.iter().zip(&mechanism.freedoms).map(follows).collect()
        };
        let own = |all: &[f64]| {
            DVector::from_vec(mechanism.freedoms.iter().map(|&own| all[own]).collect())
        };
        let (follows, wanted) = (which(|beam| beam.is_start_given), own(positions));
        let mut at = DVector::from_column_slice(&mechanism.sketch.at);
        for round in 0..STRIDES + CORRECTIONS {
            for (&freedom, &value) in mechanism.freedoms.iter().zip(&at) {
                self.freedoms[freedom].travel.value = value;
            }
            self.place_coupled(index)?;
            self.remember_poses();
            let stride = (&wanted - &at) / STRIDES.saturating_sub(round).max(1) as f64;
            let step = self.least_bending(index, &follows, stride, 1.0);
            if step.amax() < 1e-14 {
                break;
            }
            at += step;
        }
        let rates =
            self.least_bending(index, &which(|beam| beam.is_velocity_given), own(speeds), 0.0);
        for (slot, &freedom) in mechanism.freedoms.iter().enumerate() {
            if follows[slot] {
                positions[freedom] = at[slot];
            }
            speeds[freedom] = rates[slot];
        }
        Ok(())
    }

    /// Replaces the steps of the coordinates that follow by those that leave the least energy in the
    /// beams, counting this share of the bends that they have now.
    fn least_bending(
        &self,
        index: usize,
        follows: &[bool],
        mut step: DVector<f64>,
        share: f64,
    ) -> DVector<f64> {
        let machine = self.machine;
        let beams = machine
            .beams
            .iter()
            .filter(|beam| machine.linkage.owner_of_body(beam.segments.start) == Some(index));
        let hinges: Vec<&Hinge> =
            beams.flat_map(|beam| &machine.hinges[beam.hinges.clone()]).collect();
        let stiffest = hinges.iter().map(|hinge| hinge.stiffness).fold(0.0, f64::max);
        let weight = |row: usize| (hinges[row].stiffness / stiffest).sqrt();
        let mut slopes = DMatrix::from_fn(hinges.len(), follows.len(), |row, slot| {
            let [from, to] = hinges[row].bodies.map(|body| self.partials[slot].poses[body].ratio);
            weight(row) * (to - from)
        });
        let bends = DVector::from_fn(hinges.len(), |row, _| {
            let [from, to] = hinges[row].bodies.map(|body| self.angle(body));
            share * weight(row) * (to - from - hinges[row].angle)
        });
        (0..follows.len()).filter(|&slot| follows[slot]).for_each(|slot| step[slot] = 0.0);
        let left = bends + &slopes * &step;
        (0..follows.len())
            .filter(|&slot| !follows[slot])
            .for_each(|slot| slopes.fill_column(slot, 0.0));
        let svd =
            (left.amax() > 1e-14).then(|| slopes.try_svd(true, true, 1e-15, 10_000)).flatten();
        if let Some(back) = svd.and_then(|svd| svd.solve(&left, 1e-9).ok()) {
            (0..follows.len())
                .filter(|&slot| follows[slot])
                .for_each(|slot| step[slot] = -back[slot]);
        }
        step
    }
}
