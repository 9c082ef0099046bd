//! Beams and torsion springs, as pieces.

use super::outline::{spiral, surface};
use super::{Layer, Movement, Pose, Stage};
use crate::report::picture::{Colour, GREY, INK, Shape, Xy, xy};
use crate::results::{BeamLayout, BodyLayout, HingeLayout};
use std::f64::consts::FRAC_PI_2;

impl Movement {
    pub(super) fn segments(&self, beam: &BeamLayout) -> impl Iterator<Item = &BodyLayout> {
        self.layout.bodies.iter().filter(|body| beam.segments.contains(&body.name))
    }
}

impl Stage<'_> {
    /// One bar, with a tick at each hinge a lug for each point off its axis, and a disc for each mass.
    pub(super) fn add_beam(&mut self, (fill, rim): (Colour, Colour), beam: &BeamLayout) {
        let (movement, half) = (self.movement, 6.0 * self.weight);
        let pen = rim.pen(1.3 * self.weight.max(0.5));
        for (index, body) in movement.segments(beam).enumerate() {
            let [from, to, others @ ..] = &body.points[..] else { continue };
            let ends = self.ends(from, to);
            let poses: Vec<Pose> = ends.iter().map(|&(from, to)| Pose::facing(from, to)).collect();
            let Some(&first) = poses.first() else { continue };
            let own = |at: Xy| (at - first.at) * Xy::cis(-first.angle);
            let length = own(ends[0].1).re;
            let mut shapes = Vec::new();
            for at in others.iter().filter_map(|point| self.first_pixel(point)).map(own) {
                let (foot, head) = (half + 0.5 * at.im.abs(), 0.7 * half);
                let corners = [(-foot, 0.0), (-head, at.im), (head, at.im), (foot, 0.0)];
                let lug = corners.map(|(x, y)| (at.re + x, y));
                shapes.extend((at.im.abs() > half).then(|| Shape::polygon(&lug, fill, Some(pen))));
            }
            shapes.push(Shape::rectangle(xy(0.0, -half), xy(length, half), fill, None));
            shapes.extend([-half, half].map(|y| Shape::line(&[(0.0, y), (length, y)], pen)));
            let across = |x: f64, pen| Shape::line(&[(x, -half), (x, half)], pen);
            shapes.push(across(0.0, if index == 0 { pen } else { rim.faded(0.5).pen(0.8) }));
            shapes.extend((index + 1 == beam.segments.len()).then(|| across(length, pen)));
            if let (0, Some(host)) = (index, &beam.clamp) {
                self.add_clamp(beam, host, &poses);
            }
            if index == 2 * beam.segments.len() / 3 {
                self.name_part(&beam.name, rim, ends.iter().map(|(a, b)| (a + b) / 2.0).collect());
            }
            self.add(Layer::Parts, &beam.name, shapes, poses);
        }
        for point in &beam.weighted {
            let disc = Shape::Disc(Xy::ZERO, 1.7 * half, fill, Some(pen));
            self.add(
                Layer::Parts,
                &beam.name,
                vec![disc],
                self.track(point).into_iter().map(Pose::at),
            );
        }
    }

    /// A wall in the ground, or a flange on a body.
    fn add_clamp(&mut self, beam: &BeamLayout, host: &str, roots: &[Pose]) {
        let reach = 6.0 * self.weight;
        if host == "ground" {
            let wall = Pose { angle: roots[0].angle + FRAC_PI_2, ..roots[0] };
            self.add(Layer::Ground, &beam.name, surface(-4.0 * reach, 4.0 * reach, 0.0), [wall]);
        } else {
            let flange =
                Shape::line(&[(0.0, -2.0 * reach), (0.0, 2.0 * reach)], INK.pen(0.6 * reach));
            self.add(Layer::Pins, &beam.name, vec![flange], roots.iter().copied());
        }
    }

    /// A spiral that turns with its second body.
    pub(super) fn add_hinge(&mut self, hinge: &HingeLayout) {
        let (track, angles) = (self.track(&hinge.at), &self.movement.angles);
        let angles = angles.get(&hinge.to).or(angles.get(&hinge.from)).into_iter().flatten();
        let poses =
            track.iter().zip(angles).map(|(&at, angle)| Pose { angle: -angle, ..Pose::at(at) });
        let wire = Shape::Line(spiral(17.0 * self.weight.max(0.5)), INK.pen(1.3));
        self.add(Layer::Parts, &hinge.name, vec![wire], poses);
        self.name_part(&hinge.name, GREY, track);
    }
}
