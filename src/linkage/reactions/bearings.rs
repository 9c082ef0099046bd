//! Friction between pins and what turns on them: `torque = friction radius × force`, against the slip.

use super::forces::Forces;
use super::sheet::{Rows, Wrench};
use crate::linkage::mobility::Vertex;
use crate::linkage::{Linkage, Motion, Part, Rider, Vec2, length};

/// What a round finds, as generalised forces.
#[derive(Clone, Copy, Debug, Default)]
pub struct PinFriction {
    pub force: f64,
    /// The sum of the sizes of the bearings' changes, which cannot cancel.
    pub change: f64,
}

#[derive(Clone, Debug)]
struct Bearing {
    pin: usize,
    point: usize,
    host: usize,
    rider: Rider,
    /// The host's, then the rider's.
    rows: [usize; 2],
    /// The rider among the joint's members, and in `Forces::received`.
    member: usize,
    entry: usize,
    is_guided: bool,
    radius: f64,
    /// Whether the pin passes just what the rider receives.
    is_plain: bool,
    /// How far the rider turns on the pin for a unit step of the coordinate, and which way.
    slip: f64,
    way: f64,
    /// Sizes, N m.
    torque: f64,
    remembered: f64,
}

/// Those of one mechanism.
#[derive(Clone, Debug)]
pub struct Bearings(Vec<Bearing>);

impl Bearings {
    pub fn new(rows: &Rows, forces: &Forces) -> Self {
        let (linkage, own) = (rows.linkage, Some(rows.index));
        let mut bearings = Vec::new();
        for &number in &linkage.mechanisms[rows.index].rubbing_pins {
            let pin = &linkage.parts.pins[number];
            for (slot, member) in linkage.joint_of_pin(number).members.iter().enumerate() {
                let (rider, row) = match member.part {
                    part if !part.rides_on(pin) => continue,
                    Part::Body(body, _) if linkage.owner_of_body(body) == own => {
                        (Rider::Body(body), rows.of(Vertex::Body(body)))
                    }
                    Part::Strut(strut, end) if linkage.owner_of_strut(strut) == own => {
                        (Rider::Strut(strut, end), rows.of_strut(strut))
                    }
                    _ => continue,
                };
                bearings.extend(forces.entry(member.part).map(|entry| Bearing {
                    pin: number,
                    point: pin.point,
                    host: pin.host,
                    rider,
                    rows: [rows.of(Vertex::Body(pin.host)), row],
                    member: slot,
                    entry,
                    is_guided: !member.guides.is_empty(),
                    radius: pin.friction_radius,
                    is_plain: false,
                    slip: 0.0,
                    way: 0.0,
                    torque: 0.0,
                    remembered: 0.0,
                }));
            }
        }
        Self(bearings)
    }

    #[inline]
    pub fn pose(&mut self, motion: &Motion, outside: &[Vec2]) {
        for bearing in &mut self.0 {
            let ratio = match bearing.rider {
                Rider::Body(body) => motion.poses[body].ratio,
                Rider::Strut(strut, _) => motion.struts[strut].ratio,
            };
            let slip = ratio - motion.poses[bearing.host].ratio;
            bearing.slip = slip.abs();
            bearing.way = if slip == 0.0 { 0.0 } else { 1f64.copysign(slip) };
            bearing.is_plain = !bearing.is_guided && outside[bearing.point] == Vec2::ZERO;
        }
    }

    pub fn start(&mut self, recall: bool) -> f64 {
        let mut force = 0.0;
        for bearing in &mut self.0 {
            bearing.torque = if recall { bearing.remembered } else { 0.0 };
            force += bearing.torque * bearing.slip;
        }
        force
    }

    pub fn remember(&mut self) {
        self.0.iter_mut().for_each(|bearing| bearing.remembered = bearing.torque);
    }

    #[inline]
    pub fn resist(&self, sheet: &mut [Wrench], sense: f64) {
        for bearing in &self.0 {
            let torque = sense * bearing.way * bearing.torque;
            sheet[bearing.rows[0]].moment += torque;
            sheet[bearing.rows[1]].moment -= torque;
        }
    }

    #[inline]
    pub fn renew(&mut self, linkage: &Linkage, forces: &Forces) -> PinFriction {
        let mut sum = PinFriction::default();
        for bearing in &mut self.0 {
            let force = if bearing.is_plain {
                forces.received[bearing.entry]
            } else {
                let joint = linkage.joint_of_pin(bearing.pin);
                forces.through(joint, &joint.members[bearing.member])
            };
            let torque = bearing.radius * length(force);
            sum.force += torque * bearing.slip;
            sum.change += (torque - bearing.torque).abs() * bearing.slip;
            bearing.torque = torque;
        }
        sum
    }
}
