//! What a pin carries. A body's reaction at a point is the net of all that acts there, so what the
//! guides and the loads put on the body itself is taken off again.

use super::Reactions;
use crate::linkage::joints::{Joint, Member, Part, TakesLoads};
use crate::linkage::{Linkage, Rider, Vec2, length};

impl Reactions {
    /// The force that a joint's pin puts on all pieces of one member.
    fn through(&self, joint: &Joint, member: &Member) -> Vec2 {
        let net = match member.part {
            Part::Body(body, slot) => self.received[body][slot],
            Part::Strut(strut, end) => -self.strut_ends[strut][end],
            Part::Roller(_) => Vec2::ZERO,
            Part::Ground => {
                let others = joint.members.iter().filter(|other| other.part != Part::Ground);
                return -others.map(|other| self.through(joint, other)).sum::<Vec2>();
            }
        };
        let unloaded = member.guides.iter().fold(net, |rest, &slider| rest - self.guides[slider]);
        let loaded = unloaded - self.outside[joint.point];
        match member.takes_loads {
            TakesLoads::Yes => loaded,
            TakesLoads::Perhaps if loaded.norm_sqr() > unloaded.norm_sqr() => loaded,
            _ => unloaded,
        }
    }

    /// The member of which one piece takes the most from the pin, and that force.
    pub fn pin_load<'j>(&self, joint: &'j Joint) -> (&'j Member, Vec2) {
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

    /// The force between a sized pin and a rider, for all its pieces, and their number.
    pub(super) fn on_rider(&self, linkage: &Linkage, pin: usize, rider: Rider) -> (f64, f64) {
        let joint = linkage.joint_of_pin(pin);
        let member = joint.members.iter().find(|member| member.part.is(rider));
        member.map_or((0.0, 1.0), |member| (length(self.through(joint, member)), member.pieces))
    }

    /// The largest friction torque on one piece that turns on a sized pin.
    pub fn friction_torque(&self, linkage: &Linkage, pin: usize) -> f64 {
        let own = &linkage.parts.pins[pin];
        let loads = own.riders.iter().map(|&rider| self.on_rider(linkage, pin, rider));
        own.friction_radius * loads.map(|(force, pieces)| force / pieces).fold(0.0, f64::max)
    }
}
