//! The parts that meet at each joint, and which of them takes a load that is written there.

use super::{GROUND, Parts, Pin, Rider};

/// What passes force to a joint's pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// A moving body, and the joint's place among its points.
    Body(usize, usize),
    /// A cylinder, and which of its ends.
    Strut(usize, usize),
    /// A slider that has no body of its own.
    Roller(usize),
    Ground,
}

/// Whether the forces, springs and contacts at the joint act on a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TakesLoads {
    No,
    Yes,
    /// Another part may take them as well, so the worse of the two cases counts.
    Perhaps,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub part: Part,
    /// The bearings that share its force.
    pub pieces: f64,
    /// The sliders whose guides push on it.
    pub guides: Vec<usize>,
    pub takes_loads: TakesLoads,
}

#[derive(Clone, Debug)]
pub struct Joint {
    pub point: usize,
    pub members: Vec<Member>,
    /// Among `Parts::pins`.
    pub pin: Option<usize>,
    /// A moving body of the mechanism that loads it.
    pub mover: usize,
}

impl Part {
    pub fn is(self, rider: Rider) -> bool {
        match (self, rider) {
            (Part::Body(body, _), Rider::Body(other)) => body == other,
            (Part::Strut(strut, end), Rider::Strut(other, its)) => (strut, end) == (other, its),
            _ => false,
        }
    }

    /// Whether it turns on the pin of its joint.
    pub fn rides_on(self, pin: &Pin) -> bool {
        match self {
            Part::Body(body, _) => body != pin.host,
            Part::Strut(..) => true,
            Part::Roller(_) | Part::Ground => false,
        }
    }
}

impl Member {
    fn new(part: Part, pieces: f64) -> Self {
        Self { part, pieces, guides: Vec::new(), takes_loads: TakesLoads::No }
    }
}

/// Every point that joins or guides something, in the order of the points.
pub fn joints(parts: &Parts) -> Vec<Joint> {
    let empty = |point| Joint { point, members: Vec::new(), pin: None, mover: GROUND };
    let mut joints: Vec<Joint> = (0..parts.points.len()).map(empty).collect();
    let mut join = |point: usize, member: Member, mover: usize| {
        let joint = &mut joints[point];
        if joint.members.is_empty() {
            joint.mover = mover;
        }
        joint.members.push(member);
    };
    for (index, body) in parts.bodies.iter().enumerate().skip(1) {
        for (slot, own) in body.points.iter().enumerate() {
            join(own.0, Member::new(Part::Body(index, slot), body.count), index);
        }
    }
    for (index, strut) in parts.struts.iter().enumerate() {
        for end in 0..2 {
            let mover = parts.points[strut.ends[1 - end]].holders[0];
            let mut eye = Member::new(Part::Strut(index, end), strut.count);
            if strut.is_sprung {
                eye.takes_loads = TakesLoads::Perhaps;
            }
            join(strut.ends[end], eye, mover);
        }
    }
    for (index, slider) in parts.sliders.iter().enumerate() {
        joints[slider.point].add_slider(index, slider);
    }
    for (index, pin) in parts.pins.iter().enumerate() {
        joints[pin.point].pin = Some(index);
    }
    joints.retain(|joint| joint.members.len() + usize::from(parts.is_fixed(joint.point)) > 1);
    joints.iter_mut().for_each(|joint| joint.complete(parts));
    joints
}

fn fewest_pieces<'a>(members: impl Iterator<Item = &'a Member>) -> f64 {
    members.map(|member| member.pieces).reduce(f64::min).unwrap_or(1.0)
}

impl Joint {
    /// A guide pushes on the slider's body, or else on a roller that turns on the pin.
    fn add_slider(&mut self, index: usize, slider: &super::Slider) {
        let is_block = |member: &&mut Member| {
            slider.block.is_some_and(|block| member.part.is(Rider::Body(block.0)))
        };
        if let Some(block) = self.members.iter_mut().find(is_block) {
            block.guides.push(index);
            return;
        }
        if self.members.is_empty() {
            self.mover = slider.guide;
        }
        let roller = Member::new(Part::Roller(index), fewest_pieces(self.members.iter()));
        self.members.push(Member { guides: vec![index], ..roller });
    }

    fn complete(&mut self, parts: &Parts) {
        let is_body = |member: &Member| matches!(member.part, Part::Body(..));
        if parts.is_fixed(self.point) {
            // A cylinder's foot with no [pin] gives the ground's total.
            let is_shared = self.pin.is_some() || self.members.iter().any(is_body);
            let pieces = if is_shared { fewest_pieces(self.members.iter()) } else { 1.0 };
            // Where it takes just what one cylinder gives, the ground is the one to name.
            let place = if self.members.iter().any(is_body) { self.members.len() } else { 0 };
            return self.members.insert(place, Member::new(Part::Ground, pieces));
        }
        // A body holds one pin for each piece that turns on it.
        if let Some(host) = self.pin.map(|pin| Rider::Body(parts.pins[pin].host)) {
            let pins = fewest_pieces(self.members.iter().filter(|member| !member.part.is(host)));
            for member in self.members.iter_mut().filter(|member| member.part.is(host)) {
                member.pieces = member.pieces.max(pins);
            }
        }
        let is_block = |member: &Member| is_body(member) && !member.guides.is_empty();
        let has_block = self.members.iter().any(is_block);
        let may_take = |member: &Member| match has_block {
            true => is_block(member),
            false => !matches!(member.part, Part::Strut(..)),
        };
        let is_rival = |member: &&Member| may_take(member) || member.takes_loads != TakesLoads::No;
        let is_sole = self.members.iter().filter(is_rival).count() == 1;
        for member in self.members.iter_mut().filter(|member| may_take(member)) {
            member.takes_loads = if is_sole { TakesLoads::Yes } else { TakesLoads::Perhaps };
        }
    }
}
