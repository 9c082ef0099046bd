//! Friction between pins and what turns on them: `torque = friction radius × force`, against the slip.

use super::forces::Forces;
use super::sheet::{Rows, Wrench};
use crate::linkage::mobility::Vertex;
use crate::linkage::{Coordinate, Linkage, Motion, Part, Rider, Vec2, length};
use crate::quantity::Jet;

/// What a round finds, as generalised forces.
#[derive(Clone, Copy, Debug, Default)]
pub struct PinFriction {
    pub force: f64,
    /// The sum of the sizes of the bearings' changes, which cannot cancel.
    pub change: f64,
}

/// Where a rider turns on a pin with friction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bearing {
    pub pin: usize,
    host: usize,
    rider: Rider,
    /// The rider among the joint's members.
    member: usize,
}

impl Bearing {
    /// Those of one mechanism.
    pub fn all_of(linkage: &Linkage, index: usize) -> Vec<Self> {
        let mut bearings = Vec::new();
        for &number in &linkage.mechanisms[index].rubbing_pins {
            let pin = &linkage.parts.pins[number];
            for (member, own) in linkage.joint_of_pin(number).members.iter().enumerate() {
                let rider = match own.part {
                    part if !part.rides_on(pin) => continue,
                    Part::Body(body, _) if linkage.owner_of_body(body) == Some(index) => {
                        Rider::Body(body)
                    }
                    Part::Strut(strut, end) if linkage.owner_of_strut(strut) == Some(index) => {
                        Rider::Strut(strut, end)
                    }
                    _ => continue,
                };
                bearings.push(Self { pin: number, host: pin.host, rider, member });
            }
        }
        bearings
    }

    /// The derivatives of the angle by which the rider has turned on the pin.
    #[inline]
    pub fn slip(&self, motion: &Motion) -> Jet {
        let (ratio, slope) = match self.rider {
            Rider::Body(body) => (motion.poses[body].ratio, motion.poses[body].ratio_slope),
            Rider::Strut(strut, _) => {
                (motion.struts[strut].ratio, motion.struts[strut].ratio_slope)
            }
        };
        let host = &motion.poses[self.host];
        Jet { value: 0.0, first: ratio - host.ratio, second: slope - host.ratio_slope }
    }
}

#[derive(Clone, Debug)]
struct Loaded {
    at: Bearing,
    point: usize,
    /// The host's, then the rider's.
    rows: [usize; 2],
    /// The rider in `Forces::received`.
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
pub struct Bearings(Vec<Loaded>);

impl Bearings {
    pub fn new(rows: &Rows, forces: &Forces) -> Self {
        let (linkage, mechanism) = (rows.linkage, &rows.linkage.mechanisms[rows.index]);
        let load = |at: Bearing| {
            let (pin, member) =
                (&linkage.parts.pins[at.pin], &linkage.joint_of_pin(at.pin).members[at.member]);
            let row = match at.rider {
                Rider::Body(body) => rows.of(Vertex::Body(body)),
                Rider::Strut(strut, _) => rows.of_strut(strut),
            };
            let is_placed =
                (0..2).any(|axis| mechanism.slot_of(Coordinate::Place(pin.point, axis)).is_some());
            Loaded {
                at,
                point: pin.point,
                rows: [rows.of(Vertex::Body(pin.host)), row],
                entry: forces.entry(member.part).unwrap_or(0),
                is_guided: is_placed || !member.guides.is_empty(),
                radius: pin.friction_radius,
                is_plain: false,
                slip: 0.0,
                way: 0.0,
                torque: 0.0,
                remembered: 0.0,
            }
        };
        Self(Bearing::all_of(linkage, rows.index).into_iter().map(load).collect())
    }

    /// After `pose`: these torques act on the riders, for a `sense` of 1.
    pub fn impose(&mut self, torques: impl Iterator<Item = f64>) {
        for (bearing, torque) in self.0.iter_mut().zip(torques) {
            (bearing.way, bearing.torque) = (-1.0, torque);
        }
    }

    /// After `renew`: the most that each can resist with.
    pub fn limits(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|bearing| bearing.torque)
    }

    #[inline]
    pub fn pose(&mut self, motion: &Motion, outside: &[Vec2]) {
        for bearing in &mut self.0 {
            let slip = bearing.at.slip(motion).first;
            bearing.slip = slip.abs();
            // What only rounding turns does not slip.
            bearing.way = if slip.abs() < 1e-12 { 0.0 } else { 1f64.copysign(slip) };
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
                let joint = linkage.joint_of_pin(bearing.at.pin);
                forces.through(joint, &joint.members[bearing.at.member])
            };
            let torque = bearing.radius * length(force);
            sum.force += torque * bearing.slip;
            sum.change += (torque - bearing.torque).abs() * bearing.slip;
            bearing.torque = torque;
        }
        sum
    }
}
