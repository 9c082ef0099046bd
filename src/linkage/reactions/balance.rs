//! The balance of one mechanism: its loads are summed, then its blocks are solved from the last.

use super::bearings::Bearings;
use super::blocks::Stage;
use super::forces::Forces;
use super::sheet::{Grip, Rows, Wrench};
use crate::linkage::motion::Pose;
use crate::linkage::{Linkage, Loads, Motion, Part, Vec2, body_load, cross, left_of};
use crate::quantity::Jet;

/// A cylinder, which passes all its loads to the points at its ends.
#[derive(Clone, Debug)]
struct Eyes {
    strut: usize,
    /// The barrel's; the piston's follows.
    row: usize,
    grips: [Grip; 2],
    direction: Vec2,
    /// The force across its far end that carries a unit moment.
    across: Vec2,
}

#[derive(Clone, Debug)]
pub struct Balance {
    index: usize,
    /// Each moving point, and each fixed one that a cylinder ends on.
    points: Vec<Grip>,
    /// The points that only one body has, each with its place in `Forces::received`.
    bare_points: Vec<(usize, usize)>,
    eyes: Vec<Eyes>,
    pub bearings: Bearings,
    /// In the order of solving.
    stages: Vec<Stage>,
    /// For each row, its load with no acceleration of the coordinate, and what a unit one adds.
    known: Vec<[Wrench; 2]>,
    sheet: Vec<Wrench>,
}

/// Gravity and inertia on one mass, as in `Balance::known`.
#[inline(always)]
fn loads_of_mass(gravity: f64, mass: f64, inertia: f64, pose: &Pose, speed: f64) -> [Wrench; 2] {
    let steady = Jet { value: 0.0, first: speed, second: 0.0 };
    let (force, moment) = body_load(gravity, mass, inertia, pose, &steady);
    [
        Wrench { force, moment },
        Wrench { force: pose.centre.first * -mass, moment: -inertia * pose.ratio },
    ]
}

impl Balance {
    pub fn new(linkage: &Linkage, index: usize, forces: &Forces) -> Self {
        let (parts, mechanism) = (&linkage.parts, &linkage.mechanisms[index]);
        let rows = Rows::new(linkage, index);
        let ends = mechanism.struts.iter().flat_map(|&strut| parts.struts[strut].ends);
        let points = mechanism.points.iter().copied().chain(ends.filter(|&at| parts.is_fixed(at)));
        let mut bare_points = Vec::new();
        for &body in &mechanism.bodies {
            for (slot, &(point, _)) in parts.bodies[body].points.iter().enumerate() {
                let entry = forces.entry(Part::Body(body, slot)).filter(|_| !parts.is_pin(point));
                bare_points.extend(entry.map(|entry| (point, entry)));
            }
        }
        let eyes = |&strut: &usize| Eyes {
            strut,
            row: rows.of_strut(strut),
            grips: parts.struts[strut].ends.map(|end| rows.grip_at(end)),
            direction: Vec2::ZERO,
            across: Vec2::ZERO,
        };
        let blocks = mechanism.blocks.iter().rev();
        Self {
            index,
            points: points.map(|point| rows.grip_at(point)).collect(),
            bare_points,
            eyes: mechanism.struts.iter().map(eyes).collect(),
            bearings: Bearings::new(&rows, forces),
            stages: blocks.map(|block| Stage::new(&rows, block, forces)).collect(),
            known: vec![Default::default(); rows.count()],
            sheet: vec![Wrench::default(); rows.count()],
        }
    }

    /// Works out all that the rounds of friction share.
    pub fn pose(
        &mut self,
        linkage: &Linkage,
        motion: &Motion,
        loads: &Loads,
        speed: f64,
        forces: &mut Forces,
    ) {
        self.known.fill(Default::default());
        self.take_masses(linkage, motion, loads, speed);
        self.take_loads(linkage, motion, loads, forces);
        self.bearings.pose(motion, &forces.outside);
        for stage in &mut self.stages {
            stage.pose(linkage, self.index, motion);
        }
    }

    fn take_masses(&mut self, linkage: &Linkage, motion: &Motion, loads: &Loads, speed: f64) {
        let parts = &linkage.parts;
        let bodies = &linkage.mechanisms[self.index].bodies;
        for (known, &index) in self.known[1..].iter_mut().zip(bodies) {
            let (body, pose) = (&parts.bodies[index], &motion.poses[index]);
            *known = loads_of_mass(parts.gravity, body.mass, body.inertia, pose, speed);
            known[0].moment += loads.torques[index];
        }
        for eyes in &mut self.eyes {
            let (strut, span) = (&parts.struts[eyes.strut], &motion.struts[eyes.strut]);
            eyes.direction = span.direction;
            eyes.across = left_of(span.direction) * (1.0 / span.length.value.max(1e-12));
            for (end, half) in strut.halves.iter().enumerate() {
                eyes.grips[end].pose(motion);
                let (pose, arm) = span.half(&motion.points[strut.ends[end]], end, half.centre);
                self.known[eyes.row + end] =
                    loads_of_mass(parts.gravity, half.mass, half.inertia, &pose, speed)
                        .map(|load| Wrench { moment: load.moment_about(arm), ..load });
            }
        }
    }

    fn take_loads(
        &mut self,
        linkage: &Linkage,
        motion: &Motion,
        loads: &Loads,
        forces: &mut Forces,
    ) {
        for grip in &mut self.points {
            let force = loads.at_points[grip.point];
            forces.outside[grip.point] = force;
            if force != Vec2::ZERO {
                grip.pose(motion);
                self.known[grip.row][0].add(grip.wrench(force), 1.0);
            }
        }
        for &(body, arm, force) in &loads.on_bodies {
            if linkage.owner_of_body(body) == Some(self.index) {
                let moment = cross(motion.poses[body].turn * arm, force);
                self.known[1 + linkage.slot_of_body(body)][0].add(Wrench { force, moment }, 1.0);
            }
        }
    }

    /// After `pose`: the forces at all joints.
    pub fn solve(&mut self, loads: &Loads, acceleration: f64, sense: f64, forces: &mut Forces) {
        let sheet = &mut self.sheet[..];
        for (sum, [steady, per_acceleration]) in sheet.iter_mut().zip(&self.known) {
            *sum = *steady;
            sum.add(*per_acceleration, acceleration);
        }
        self.bearings.resist(sheet, sense);
        loads.shaft_torques(self.index).for_each(|(slot, torque)| sheet[1 + slot].moment += torque);
        for eyes in &self.eyes {
            let (barrel, piston) = (sheet[eyes.row], sheet[eyes.row + 1]);
            // A moment on a cylinder as a whole is carried by a couple across its ends.
            let apart = eyes.direction * loads.in_struts[eyes.strut]
                + eyes.across * (barrel.moment + piston.moment);
            for (end, force) in [(0, barrel.force - apart), (1, piston.force + apart)] {
                forces.received[2 * eyes.strut + end] = -force;
                eyes.grips[end].push(sheet, force);
            }
        }
        for stage in &mut self.stages {
            stage.solve(sheet, forces);
        }
    }

    /// After `solve`: where a body has no pin, it receives all that acts at the point.
    pub fn load_bare_points(&self, linkage: &Linkage, forces: &mut Forces) {
        for &(point, entry) in &self.bare_points {
            forces.received[entry] = Vec2::ZERO;
            forces.received[entry] =
                forces.outside[point] + forces.placing[point] + forces.left_over(linkage, point);
        }
    }
}
