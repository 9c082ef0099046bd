//! The forces that were found, and what each pin carries. A body's reaction at a point is the net of
//! all that acts there, so what the guides and the loads put on the body itself is taken off again.

use crate::linkage::joints::{Joint, Member, Part, TakesLoads};
use crate::linkage::{GROUND, Linkage, Loads, Vec2, length};

/// For all pieces together.
#[derive(Clone, Debug)]
pub struct Forces {
    /// What each cylinder receives at its two eyes, then each moving body at each of its points.
    pub(super) received: Vec<Vec2>,
    /// For each body, where its points begin in `received`.
    starts: Vec<usize>,
    /// Each guide's force on its point, to the left of its direction, and its moment on the block.
    pub sliders: Vec<[f64; 2]>,
    /// For each freedom, the generalised force that its coordinate must add to balance.
    pub drive: Vec<f64>,
    /// Each guide's force on its point: across it, and along it where that is a coordinate.
    pub(super) guides: Vec<[Vec2; 2]>,
    /// At each point, what acts on its x and y as coordinates.
    pub placing: Vec<Vec2>,
    /// At each point, the sum of the forces, springs and contacts.
    pub(super) outside: Vec<Vec2>,
}

impl Forces {
    pub(super) fn new(linkage: &Linkage) -> Self {
        let parts = &linkage.parts;
        let (mut starts, mut count) = (vec![0; parts.bodies.len()], 2 * parts.struts.len());
        for (start, body) in starts.iter_mut().zip(&parts.bodies).skip(1) {
            *start = count;
            count += body.points.len();
        }
        Self {
            received: vec![Vec2::ZERO; count],
            starts,
            sliders: vec![[0.0; 2]; parts.sliders.len()],
            drive: vec![0.0; linkage.freedoms.len()],
            guides: vec![[Vec2::ZERO; 2]; parts.sliders.len()],
            placing: vec![Vec2::ZERO; parts.points.len()],
            outside: vec![Vec2::ZERO; parts.points.len()],
        }
    }

    /// Its place in `received`.
    pub(super) fn entry(&self, part: Part) -> Option<usize> {
        match part {
            Part::Body(body, slot) => Some(self.starts[body] + slot),
            Part::Strut(strut, end) => Some(2 * strut + end),
            Part::Roller(_) | Part::Ground => None,
        }
    }

    /// What one piece of a body, or the whole ground, receives at its `slot`th point.
    pub fn at(&self, linkage: &Linkage, loads: &Loads, body: usize, slot: usize) -> Vec2 {
        let own = &linkage.parts.bodies[body];
        if body != GROUND {
            return self.received[self.starts[body] + slot] / own.count;
        }
        let point = own.points[slot].0;
        loads.at_points[point] + self.left_over(linkage, point)
    }

    /// What the parts that meet at a point leave to the one that carries it.
    pub(super) fn left_over(&self, linkage: &Linkage, point: usize) -> Vec2 {
        let members = linkage.joint_at(point).map_or(&[][..], |joint| &joint.members);
        -members.iter().map(|member| self.unloaded(member)).sum::<Vec2>()
    }

    fn unloaded(&self, member: &Member) -> Vec2 {
        let net = self.entry(member.part).map_or(Vec2::ZERO, |entry| self.received[entry]);
        member
            .guides
            .iter()
            .fold(net, |rest, &slider| rest - self.guides[slider][0] - self.guides[slider][1])
    }

    /// The force that a joint's pin puts on all pieces of one member.
    pub(super) fn through(&self, joint: &Joint, member: &Member) -> Vec2 {
        if member.part == Part::Ground {
            let others = joint.members.iter().filter(|other| other.part != Part::Ground);
            return -others.map(|other| self.through(joint, other)).sum::<Vec2>();
        }
        let unloaded = self.unloaded(member);
        let loaded = unloaded - self.outside[joint.point] - self.placing[joint.point];
        match member.takes_loads {
            TakesLoads::Yes => loaded,
            TakesLoads::Perhaps if loaded.norm_sqr() > unloaded.norm_sqr() => loaded,
            _ => unloaded,
        }
    }

    pub(super) fn pin_load<'j>(&self, joint: &'j Joint) -> (&'j Member, Vec2) {
        let mut most = (&joint.members[0], Vec2::ZERO);
        for member in &joint.members {
            let force = self.through(joint, member) / member.pieces;
            // Of two that differ by rounding alone, the first is named.
            if force.norm_sqr() > most.1.norm_sqr() * (1.0 + 1e-12) || force.is_nan() {
                most = (member, force);
            }
        }
        most
    }

    /// The largest friction torque on one piece that turns on a sized pin.
    pub fn friction_torque(&self, linkage: &Linkage, pin: usize) -> f64 {
        let (own, joint) = (&linkage.parts.pins[pin], linkage.joint_of_pin(pin));
        let riders = joint.members.iter().filter(|member| member.part.rides_on(own));
        let loads = riders.map(|member| length(self.through(joint, member)) / member.pieces);
        own.friction_radius * loads.fold(0.0, f64::max)
    }
}
