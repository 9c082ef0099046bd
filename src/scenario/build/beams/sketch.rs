//! A beam in its mechanism: its place in the sketch, and its hinges once it is assembled.

use super::Builder;
use crate::linkage::{Coordinate, GROUND, MechanismSpec, Sketch, Vec2};
use crate::machine::Beam;
use std::f64::consts::TAU;

impl Builder<'_> {
    /// Lays each of these coordinates' beams straight in the sketch, at the angle `given` for its
    /// segments. Where none is given, and the sketch shows one, that is filled in.
    pub(in crate::scenario::build) fn sketch_beams(
        &self,
        sketch: &mut Sketch,
        coordinates: &[Coordinate],
        given: &mut [Option<f64>],
    ) {
        let slot_of =
            |body: usize| coordinates.iter().position(|&own| own == Coordinate::Angle(body));
        for beam in &self.machine.beams {
            let Some(slot) = slot_of(beam.segments.start) else { continue };
            let known = self.known_places(beam, sketch);
            let of_clamp = beam.clamp(&self.machine).and_then(|hinge| {
                let host = hinge.bodies[0];
                let of_host = slot_of(host).and_then(|slot| given[slot]).or_else(|| match host {
                    GROUND => Some(0.0),
                    _ => sketch.value_of(&self.parts, Coordinate::Angle(host)),
                });
                Some(of_host? + hinge.angle)
            });
            let of_points = match known[..] {
                [first, .., last] => Some(((last.1 - first.1) * (last.0 - first.0).conj()).arg()),
                _ => None,
            };
            let angle = given[slot].or(of_clamp).or(of_points);
            beam.segments.clone().filter_map(slot_of).for_each(|slot| given[slot] = angle);
            if let (Some(angle), Some(&(own, place))) = (angle, known.first()) {
                for mark in &beam.marks {
                    sketch.put(mark.point, place + Vec2::cis(angle) * (mark.place - own));
                }
            }
        }
    }

    /// Those of its points that the sketch shows, from the root: each in the beam's frame, and its place.
    fn known_places(&self, beam: &Beam, sketch: &Sketch) -> Vec<(Vec2, Vec2)> {
        let place = |point: usize| {
            let holder = self.parts.points[point].holders[0];
            let body = &self.parts.bodies[holder];
            // Without a sketch the bodies are in one frame, but a beam is in its own.
            match self.machine.beam_of(Coordinate::Angle(holder)) {
                None if sketch.as_written => Some(body.arm(point) + body.centre),
                None => sketch.place(&self.parts, point),
                Some(_) => sketch.given(point),
            }
        };
        beam.named().filter_map(|mark| Some((mark.place, place(mark.point)?))).collect()
    }

    pub(in crate::scenario::build) fn refuse_unlisted_beams(&self, specs: &[MechanismSpec]) {
        let listed = specs.iter().flat_map(|spec| &spec.coordinates);
        let listed: Vec<&str> =
            listed.filter_map(|&own| Some(&*self.machine.beam_of(own)?.name)).collect();
        for section in self.root.tables("beam").iter().filter(|own| !listed.contains(&own.name)) {
            self.reader.fault(
                section.place,
                format!("beam `{}` bends, but no mechanism has it as a coordinate", section.name),
                format!("add \"{}\" to its mechanism's `coordinate` list", section.name),
            );
        }
    }

    /// An angle that is no coordinate starts within half a turn of zero, so neighbours may differ by turns.
    pub(in crate::scenario::build) fn unwind_beams(&mut self) {
        let machine = &mut self.machine;
        for index in machine.beams.iter().flat_map(|beam| beam.hinges.clone()) {
            let hinge = &mut machine.hinges[index];
            let [from, to] = hinge.bodies.map(|body| machine.linkage.sketched_place(body)[2]);
            hinge.angle += TAU * ((to - from - hinge.angle) / TAU).round();
        }
    }
}
