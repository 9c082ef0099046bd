//! The force at every pin, from each body's balance with inertia, group by group from the last.

mod blocks;
mod pin_loads;

use super::inertia::{Carrier, body_load};
use super::mobility::Vertex;
use super::{GROUND, Linkage, Loads, Mechanism, Motion, Parts, Pin, Rider, Vec2, cross, left_of};
use crate::quantity::{Jet, linear::Lu};

/// Force along x and y, and for a body the moment about its centre.
type Wrench = [f64; 3];

/// Forces are for all pieces together.
#[derive(Clone, Debug)]
pub struct Reactions {
    /// What each body receives at each of its points, in the order of `Body::points`.
    received: Vec<Vec<Vec2>>,
    /// For each mechanism, what it passes to the ground at each fixed point.
    grounded: Vec<Vec<Vec2>>,
    /// What each cylinder puts on the points at its two ends.
    pub strut_ends: Vec<[Vec2; 2]>,
    /// Each guide's force on its point, to the left of its direction, and its moment on the block.
    pub sliders: Vec<[f64; 2]>,
    /// For each mechanism, the generalised force that its coordinate must add to balance.
    pub drive: Vec<f64>,
    /// The size of the friction torque between each pin and each of its riders, N m.
    pub friction: Vec<Vec<f64>>,
    /// Each guide's force on its point.
    guides: Vec<Vec2>,
    /// At each point, the sum of the forces, springs and contacts.
    outside: Vec<Vec2>,
    unbalanced: Vec<Wrench>,
    applied: Vec<Vec2>,
    rows: Vec<usize>,
    matrix: Lu,
    solution: Vec<f64>,
}

/// One solution's inputs.
struct Case<'a> {
    linkage: &'a Linkage,
    parts: &'a Parts,
    index: usize,
    mechanism: &'a Mechanism,
    motion: &'a Motion,
}

impl Reactions {
    pub fn new(linkage: &Linkage) -> Self {
        let parts = &linkage.parts;
        let vertices = parts.bodies.len() + parts.points.len();
        Self {
            received: parts.bodies.iter().map(|body| vec![Vec2::ZERO; body.points.len()]).collect(),
            grounded: vec![
                vec![Vec2::ZERO; parts.bodies[GROUND].points.len()];
                linkage.mechanisms.len()
            ],
            strut_ends: vec![[Vec2::ZERO; 2]; parts.struts.len()],
            sliders: vec![[0.0; 2]; parts.sliders.len()],
            drive: vec![0.0; linkage.mechanisms.len()],
            friction: parts.pins.iter().map(|pin| vec![0.0; pin.riders.len()]).collect(),
            guides: vec![Vec2::ZERO; parts.sliders.len()],
            outside: vec![Vec2::ZERO; parts.points.len()],
            unbalanced: vec![[0.0; 3]; vertices],
            applied: vec![Vec2::ZERO; parts.points.len()],
            rows: vec![usize::MAX; vertices],
            matrix: Lu::default(),
            solution: Vec::new(),
        }
    }

    /// What one piece of a body, or the whole ground, receives at its `slot`th point.
    pub fn at(&self, parts: &Parts, loads: &Loads, body: usize, slot: usize) -> Vec2 {
        if body != GROUND {
            return self.received[body][slot] / parts.bodies[body].count;
        }
        let point = parts.bodies[GROUND].points[slot].0;
        let direct: Vec2 =
            loads.at_points.iter().filter(|load| load.0 == point).map(|load| load.1).sum();
        direct + self.grounded.iter().map(|forces| forces[slot]).sum::<Vec2>()
    }

    /// Forgets the friction torques, before a new round of `solve`.
    pub fn clear_friction(&mut self, linkage: &Linkage, index: usize) {
        for (pin, rider, _) in rubbing(linkage, index) {
            self.friction[pin][rider] = 0.0;
        }
    }

    /// Balances one mechanism, whose coordinate moves in time as `travel`.
    ///
    /// Pin friction acts with the torques of the last call, against motion in the direction `sense`
    /// (between -1 and 1 at rest). The torques are then renewed from the new forces, and their
    /// generalised force is returned: repeat until it settles.
    pub fn solve(
        &mut self,
        linkage: &Linkage,
        index: usize,
        motion: &Motion,
        loads: &Loads,
        travel: &Jet,
        sense: f64,
    ) -> f64 {
        let (parts, mechanism) = (&linkage.parts, &linkage.mechanisms[index]);
        let case = Case { linkage, parts, index, mechanism, motion };
        self.gather(&case, loads, travel, sense);
        for block in mechanism.blocks.iter().rev() {
            if !self.balance_in_closed_form(&case, block) {
                self.balance(&case, block);
            }
        }
        for &body in &mechanism.bodies {
            for (slot, own) in
                parts.bodies[body].points.iter().enumerate().filter(|own| !parts.is_pin(own.1.0))
            {
                self.received[body][slot] = self.applied[own.0];
            }
        }
        for (force, own) in self.grounded[index].iter_mut().zip(&parts.bodies[GROUND].points) {
            let [x, y, _] = self.unbalanced[Vertex::Pin(own.0).index(parts)];
            *force = Vec2::new(x, y);
        }
        let mut resistance = 0.0;
        for (number, slot, rider) in rubbing(linkage, index) {
            let pin = &parts.pins[number];
            self.friction[number][slot] =
                pin.friction_radius * self.on_rider(linkage, number, rider).0;
            resistance += self.friction[number][slot] * slip(motion, pin, rider).abs();
        }
        resistance
    }

    fn add(&mut self, parts: &Parts, (vertex, wrench): (Vertex, Wrench), scale: f64) {
        let sum = &mut self.unbalanced[vertex.index(parts)];
        (0..3).for_each(|axis| sum[axis] += scale * wrench[axis]);
    }

    fn push_point(&mut self, case: &Case, point: usize, force: Vec2) {
        self.applied[point] += force;
        self.add(case.parts, case.at_point(point, force), 1.0);
    }

    /// A moment on a cylinder as a whole is carried by a couple across its ends.
    fn twist_strut(&mut self, motion: &Motion, strut: usize, moment: f64) {
        let span = &motion.struts[strut];
        let across = left_of(span.direction) * (moment / span.length.value.max(1e-12));
        self.strut_ends[strut][0] -= across;
        self.strut_ends[strut][1] += across;
    }

    /// Sums the known loads on every body and pin.
    fn gather(&mut self, case: &Case, loads: &Loads, travel: &Jet, sense: f64) {
        let Case { parts, mechanism, motion, .. } = *case;
        let fixed = parts.bodies[GROUND].points.iter().map(|own| own.0);
        for point in mechanism.points.iter().copied().chain(fixed) {
            self.unbalanced[Vertex::Pin(point).index(parts)] = [0.0; 3];
            (self.applied[point], self.outside[point]) = (Vec2::ZERO, Vec2::ZERO);
        }
        for &body in &mechanism.bodies {
            self.unbalanced[body] = [0.0; 3];
        }
        for &(body, torque) in &loads.torques {
            self.unbalanced[body][2] += torque;
        }
        for &strut in &mechanism.struts {
            let push = motion.struts[strut].direction * loads.in_struts[strut];
            self.strut_ends[strut] = [-push, push];
        }
        mechanism.for_each_mass(parts, motion, |carrier, mass, inertia, pose| {
            let (force, moment) = body_load(parts.gravity, mass, inertia, pose, travel);
            match carrier {
                Carrier::Body(body) => {
                    self.add(parts, (Vertex::Body(body), [force.re, force.im, moment]), 1.0)
                }
                Carrier::Strut(strut, end) => {
                    self.strut_ends[strut][end] += force;
                    let arm =
                        pose.centre.value - motion.points[parts.struts[strut].ends[end]].value;
                    self.twist_strut(motion, strut, moment + cross(arm, force));
                }
            }
        });
        for &(body, arm, force) in &loads.on_bodies {
            self.add(parts, case.on_body(body, motion.poses[body].at(arm).value, force), 1.0);
        }
        for (number, slot, rider) in rubbing(case.linkage, case.index) {
            let pin = &parts.pins[number];
            let slip = slip(motion, pin, rider);
            let torque = if slip == 0.0 {
                0.0
            } else {
                -sense * slip.signum() * self.friction[number][slot]
            };
            self.unbalanced[pin.host][2] -= torque;
            match rider {
                Rider::Body(body) => self.unbalanced[body][2] += torque,
                Rider::Strut(strut, _) => self.twist_strut(motion, strut, torque),
            }
        }
        for &(point, force) in &loads.at_points {
            let owner = case.linkage.owner_of_point(point);
            if owner.is_none_or(|owner| owner == case.index) {
                self.outside[point] += force;
            }
            if owner == Some(case.index) {
                self.push_point(case, point, force);
            }
        }
        for &strut in &mechanism.struts {
            for (point, force) in parts.struts[strut].ends.into_iter().zip(self.strut_ends[strut]) {
                self.push_point(case, point, force);
            }
        }
    }
}

impl Case<'_> {
    fn on_body(&self, body: usize, place: Vec2, force: Vec2) -> (Vertex, Wrench) {
        let moment = cross(place - self.motion.poses[body].centre.value, force);
        (Vertex::Body(body), [force.re, force.im, moment])
    }

    fn at_point(&self, point: usize, force: Vec2) -> (Vertex, Wrench) {
        match Vertex::of_point(self.parts, point) {
            Vertex::Body(body) => self.on_body(body, self.motion.points[point].value, force),
            pin => (pin, [force.re, force.im, 0.0]),
        }
    }
}

fn slot_of(parts: &Parts, body: usize, point: usize) -> usize {
    parts.bodies[body].points.iter().position(|own| own.0 == point).unwrap_or(0)
}

/// How far a rider turns on its pin for a unit step of the coordinate.
fn slip(motion: &Motion, pin: &Pin, rider: Rider) -> f64 {
    let ratio = match rider {
        Rider::Body(body) => motion.poses[body].ratio,
        Rider::Strut(strut, _) => motion.struts[strut].ratio,
    };
    ratio - motion.poses[pin.host].ratio
}

/// A mechanism's bearings that have friction: the pin, the rider's place in its list, the rider.
fn rubbing(linkage: &Linkage, index: usize) -> impl Iterator<Item = (usize, usize, Rider)> {
    let riders = move |&pin: &usize| {
        linkage.parts.pins[pin]
            .riders
            .iter()
            .enumerate()
            .map(move |(slot, &rider)| (pin, slot, rider))
    };
    linkage.mechanisms[index].rubbing_pins.iter().flat_map(riders).filter(move |bearing| {
        match bearing.2 {
            Rider::Body(body) => linkage.owner_of_body(body) == Some(index),
            Rider::Strut(strut, _) => linkage.owner_of_strut(strut) == Some(index),
        }
    })
}
