//! From parts to mechanisms: their groups, and whether their coordinates fix them.

use super::assembly::{Assembly, assemble};
use super::faults::{Fault, refuse_double_pins, wrong_mobility};
use super::group::Group;
use super::independence::{Members, judge};
use super::joints::{Joint, joints};
use super::loops::Placement;
use super::mobility::{Block, Constraint, Vertex, decompose};
use super::motion::Placed;
use super::ownership::owners;
use super::{Coordinate, Motion, Parts, Rider, Sketch, length};
use crate::quantity::Dim;
use std::collections::HashMap;
use std::sync::OnceLock;

const LARGEST_GROUP: usize = 40;

pub struct MechanismSpec {
    pub name: String,
    pub coordinates: Vec<Coordinate>,
    pub sketch: Sketch,
}

#[derive(Clone, Debug)]
pub struct Mechanism {
    pub name: String,
    pub coordinates: Vec<Coordinate>,
    /// For each coordinate, its place among the linkage's freedoms.
    pub freedoms: Vec<usize>,
    pub bodies: Vec<usize>,
    /// Its moving points.
    pub points: Vec<usize>,
    pub struts: Vec<usize>,
    /// Each of those with its ends, and its place in the list if it is a coordinate.
    pub(super) spans: Vec<(usize, [usize; 2], Option<usize>)>,
    pub sliders: Vec<usize>,
    /// Those of `Parts::pins` that have friction.
    pub rubbing_pins: Vec<usize>,
    pub groups: Vec<Group>,
    pub(super) blocks: Vec<Block>,
    /// The longest distance within one body or cylinder, m.
    pub size: f64,
    pub sketch: Sketch,
    pub assembly: Assembly,
}

#[derive(Clone, Copy, Debug)]
pub struct Freedom {
    pub mechanism: usize,
    /// Its place in that one's list.
    pub slot: usize,
    pub coordinate: Coordinate,
}

impl Freedom {
    /// In the order of `Linkage::freedoms`, from each mechanism's coordinates.
    pub fn all_of<'a>(lists: impl Iterator<Item = &'a Vec<Coordinate>>) -> Vec<Self> {
        let mut freedoms = Vec::new();
        for (mechanism, list) in lists.enumerate() {
            freedoms.extend(list.iter().enumerate().map(|(slot, &coordinate)| Self {
                mechanism,
                slot,
                coordinate,
            }));
        }
        freedoms.sort_by_key(|freedom| freedom.slot > 0);
        freedoms
    }
}

#[derive(Clone, Debug, Default)]
pub struct Linkage {
    pub parts: Parts,
    pub mechanisms: Vec<Mechanism>,
    /// Each mechanism's first has that mechanism's index; the others follow.
    pub freedoms: Vec<Freedom>,
    pub joints: Vec<Joint>,
    /// For each body, its mechanism (none for the ground) and its index among that one's bodies.
    owners: Vec<(Option<usize>, usize)>,
    point_owners: Vec<Option<usize>>,
    /// For each point, its place in `joints`.
    point_joints: Vec<Option<usize>>,
    named_owners: OnceLock<HashMap<String, usize>>,
}

/// The parts that belong to one mechanism, each kind in rising order.
#[derive(Clone, Default)]
struct Share {
    bodies: Vec<usize>,
    points: Vec<usize>,
    struts: Vec<usize>,
    sliders: Vec<usize>,
    /// The sliders whose blocks are among its bodies.
    blocks: Vec<usize>,
    rubbing_pins: Vec<usize>,
}

impl Linkage {
    /// Finds the structure of each mechanism and assembles it at its sketch. A fault gives the parts
    /// back.
    pub fn new(parts: Parts, specs: Vec<MechanismSpec>) -> Result<Self, (Fault, Box<Parts>)> {
        let mut linkage = Self { parts, ..Self::default() };
        match linkage.add_mechanisms(specs) {
            Ok(()) => Ok(linkage),
            Err(fault) => Err((fault, linkage.parts.into())),
        }
    }

    fn add_mechanisms(&mut self, specs: Vec<MechanismSpec>) -> Result<(), Fault> {
        self.parts.mark_points();
        refuse_double_pins(&self.parts)?;
        self.owners = owners(&self.parts, &specs)?;
        self.point_owners =
            self.parts.points.iter().map(|point| self.owners[point.holders[0]].0).collect();
        let mut motion = Motion::new(&self.parts);
        for (index, (spec, share)) in specs.iter().zip(self.shares(specs.len())).enumerate() {
            let mechanism = self
                .with_nearest_blocks(spec, &share, &mut motion)
                .map_err(|fault| Fault { mechanism: Some(index), ..fault })?;
            self.mechanisms.push(mechanism);
        }
        self.freedoms = Freedom::all_of(specs.iter().map(|spec| &spec.coordinates));
        for (index, freedom) in self.freedoms.iter().enumerate() {
            self.mechanisms[freedom.mechanism].freedoms.push(index);
        }
        self.joints = joints(&self.parts);
        self.point_joints = vec![None; self.parts.points.len()];
        for (index, joint) in self.joints.iter().enumerate() {
            self.point_joints[joint.point] = Some(index);
        }
        Ok(())
    }

    fn shares(&self, mechanisms: usize) -> Vec<Share> {
        let (parts, mut shares) = (&self.parts, vec![Share::default(); mechanisms]);
        let mut give = |owner: Option<usize>, list: fn(&mut Share) -> &mut Vec<usize>, part| {
            let list = owner.map(|owner| list(&mut shares[owner]));
            if let Some(list) = list.filter(|list| list.last() != Some(&part)) {
                list.push(part);
            }
        };
        for body in 0..parts.bodies.len() {
            give(self.owner_of_body(body), |share| &mut share.bodies, body);
        }
        for point in 0..parts.points.len() {
            give(self.owner_of_point(point), |share| &mut share.points, point);
        }
        for strut in 0..parts.struts.len() {
            give(self.owner_of_strut(strut), |share| &mut share.struts, strut);
        }
        for (index, slider) in parts.sliders.iter().enumerate() {
            let owner = self.owner_of_point(slider.point).or(self.owner_of_body(slider.guide));
            give(owner, |share| &mut share.sliders, index);
            let owner = slider.block.and_then(|block| self.owner_of_body(block.0));
            give(owner, |share| &mut share.blocks, index);
        }
        for (index, pin) in parts.pins.iter().enumerate() {
            for rider in pin.riders.iter().filter(|_| pin.friction_radius > 0.0) {
                let owner = match *rider {
                    Rider::Body(body) => self.owner_of_body(body),
                    Rider::Strut(strut, _) => self.owner_of_strut(strut),
                };
                give(owner, |share| &mut share.rubbing_pins, index);
            }
        }
        shares
    }

    /// A block may lie either way along its guide. Where the sketch does not show which, it points
    /// as the guide does, unless the other way brings the assembly clearly nearer to the sketch.
    fn with_nearest_blocks(
        &mut self,
        spec: &MechanismSpec,
        share: &Share,
        motion: &mut Motion,
    ) -> Result<Mechanism, Fault> {
        let mut unsketched = Vec::new();
        for &slider in &share.blocks {
            let own = &self.parts.sliders[slider];
            let Some((block, axis)) = own.block else { continue };
            match spec.sketch.sense_of_block(&self.parts, own, block) {
                Some(sense) => self.parts.sliders[slider].block = Some((block, axis * sense)),
                None if self.parts.bodies[block].points.len() > 1 => {
                    unsketched.push((slider, block, axis))
                }
                None => {}
            }
        }
        let mut best = self.mechanism(spec, share, motion);
        for (slider, block, axis) in unsketched {
            self.parts.sliders[slider].block = Some((block, -axis));
            match (self.mechanism(spec, share, motion), &best) {
                (Ok(turned), Ok(known)) if turned.assembly.cost < 0.5 * known.assembly.cost => {
                    best = Ok(turned)
                }
                (Ok(turned), Err(_)) if turned.assembly.doubt.is_none() => best = Ok(turned),
                _ => self.parts.sliders[slider].block = Some((block, axis)),
            }
        }
        best
    }

    /// The joint of one of `Parts::pins`.
    pub fn joint_of_pin(&self, pin: usize) -> &Joint {
        let point = self.parts.pins[pin].point;
        &self.joints[self.joints.partition_point(|joint| joint.point < point)]
    }

    pub fn joint_at(&self, point: usize) -> Option<&Joint> {
        self.point_joints[point].map(|index| &self.joints[index])
    }

    /// The mechanism of this name, or the one that moves the point, cylinder or body of this name.
    pub fn owner_of_name(&self, name: &str) -> Option<usize> {
        let list = || {
            let mut owners = HashMap::new();
            for (index, own) in self.mechanisms.iter().enumerate() {
                let points = own.points.iter().map(|&point| &self.parts.points[point].name);
                let struts = own.struts.iter().map(|&strut| &self.parts.struts[strut].name);
                let bodies = own.bodies.iter().map(|&body| &self.parts.bodies[body].name);
                let sliders = own.sliders.iter().map(|&slider| &self.parts.sliders[slider].name);
                let names = sliders.chain(points).chain(struts).chain(bodies).chain([&own.name]);
                owners.extend(names.map(|name| (name.clone(), index)));
            }
            owners
        };
        self.named_owners.get_or_init(list).get(name).copied()
    }

    /// What a message calls a freedom: its mechanism, or one of several by its coordinate.
    pub fn freedom_name(&self, freedom: usize) -> String {
        let Freedom { mechanism, coordinate, .. } = self.freedoms[freedom];
        match self.mechanisms[mechanism].is_coupled() {
            true => coordinate.name(&self.parts),
            false => self.mechanisms[mechanism].name.clone(),
        }
    }

    /// A moving body's place in the sketch's assembly.
    pub fn sketched_place(&self, body: usize) -> Placement {
        let (Some(owner), slot) = self.owners[body] else { return [0.0; 3] };
        let mechanism = &self.mechanisms[owner];
        let ([x, y, angle], own) =
            (mechanism.assembly.placements[slot], mechanism.slot_of(Coordinate::Angle(body)));
        [x, y, own.map_or(angle, |own| mechanism.sketch.at[own])]
    }

    pub fn owner_of_body(&self, body: usize) -> Option<usize> {
        self.owners[body].0
    }

    pub(super) fn slot_of_body(&self, body: usize) -> usize {
        self.owners[body].1
    }

    /// None for a fixed point.
    pub fn owner_of_point(&self, point: usize) -> Option<usize> {
        self.point_owners[point]
    }

    pub fn owner_of_strut(&self, strut: usize) -> Option<usize> {
        self.parts.struts[strut].ends.iter().find_map(|&end| self.owner_of_point(end))
    }

    fn mechanism(
        &self,
        spec: &MechanismSpec,
        share: &Share,
        motion: &mut Motion,
    ) -> Result<Mechanism, Fault> {
        let parts = &self.parts;
        let Share { bodies, points, struts, sliders, .. } = share;
        let mut joints = Vec::new();
        for &body in bodies {
            let pinned = parts.bodies[body].points.iter().filter(|own| parts.is_pin(own.0));
            joints.extend(pinned.map(|own| Constraint::Hold { body, point: own.0 }));
        }
        for &slider in sliders {
            joints.push(Constraint::OnGuide(slider));
            joints.extend(parts.sliders[slider].block.map(|_| Constraint::AlongGuide(slider)));
        }
        self.put_together(spec, share, joints.clone(), motion).map_err(|fault| {
            let members = Members { parts, bodies, points, struts, sliders, joints: &joints };
            // With one coordinate, a gap is better told as it is.
            let is_in_doubt = fault.gap.is_none() || spec.coordinates.len() > 1;
            match is_in_doubt.then(|| judge(&members, &spec.sketch, &spec.coordinates)).flatten() {
                Some(verdict) => verdict.amend(parts, (&spec.name, spec.coordinates.len()), fault),
                None => fault,
            }
        })
    }

    fn put_together(
        &self,
        spec: &MechanismSpec,
        share: &Share,
        mut constraints: Vec<Constraint>,
        motion: &mut Motion,
    ) -> Result<Mechanism, Fault> {
        let parts = &self.parts;
        let Share { bodies, points, struts, rubbing_pins, sliders, .. } = share.clone();
        let pins =
            points.iter().filter(|&&point| parts.is_pin(point)).map(|&point| Vertex::Pin(point));
        let vertices: Vec<Vertex> =
            bodies.iter().map(|&body| Vertex::Body(body)).chain(pins).collect();
        let drives = spec.coordinates.iter().enumerate();
        constraints.extend(drives.map(|(slot, &coordinate)| Constraint::Drive(slot, coordinate)));
        let blocks = decompose(parts, &vertices, &constraints).map_err(|miscount| {
            wrong_mobility(parts, &spec.name, spec.coordinates.len(), &miscount)
        })?;
        if let Some(block) = blocks.iter().find(|block| block.bodies().len() > LARGEST_GROUP) {
            let cause = format!(
                "{} form one group of more than {LARGEST_GROUP} links",
                parts.body_names(&block.bodies())
            );
            return Err(Fault::new(
                cause,
                "choose a coordinate from which the linkage can be solved in smaller groups",
                None,
            ));
        }

        let mut placed = Placed::new(parts);
        let groups =
            blocks.iter().filter_map(|block| Group::new(parts, block, &mut placed)).collect();
        let across = |&body: &usize| {
            let points = &parts.bodies[body].points;
            points.iter().map(|own| length(own.1 - points[0].1)).fold(0.0, f64::max)
        };
        let lengths = spec
            .coordinates
            .iter()
            .zip(&spec.sketch.at)
            .filter(|own| matches!(own.0, Coordinate::Length(_)));
        let stroke = lengths.map(|own| *own.1).fold(0.0, f64::max);
        let size = Some(bodies.iter().map(across).fold(stroke, f64::max))
            .filter(|&size| size > 0.0)
            .unwrap_or(1.0);
        let (name, coordinates, sketch) =
            (spec.name.clone(), spec.coordinates.clone(), spec.sketch.clone());
        let assembly = Assembly::default();
        let slot =
            |strut: usize| coordinates.iter().position(|&own| own == Coordinate::Length(strut));
        let spans = struts.iter().map(|&own| (own, parts.struts[own].ends, slot(own))).collect();
        let mut mechanism = Mechanism {
            name,
            coordinates,
            freedoms: Vec::new(),
            bodies,
            points,
            struts,
            spans,
            sliders,
            rubbing_pins,
            groups,
            blocks,
            size,
            sketch,
            assembly,
        };
        mechanism.assembly = assemble(parts, &mechanism, motion)?;
        Ok(mechanism)
    }
}

impl Mechanism {
    /// Whether it has several freedoms.
    #[inline]
    pub fn is_coupled(&self) -> bool {
        self.coordinates.len() > 1
    }

    /// A coordinate's place in its list.
    #[inline]
    pub fn slot_of(&self, coordinate: Coordinate) -> Option<usize> {
        self.coordinates.iter().position(|&own| own == coordinate)
    }

    /// How far dead points are looked for along a coordinate.
    pub fn horizon(&self, slot: usize) -> f64 {
        match self.coordinates[slot] {
            Coordinate::Angle(_) => 2.0 * std::f64::consts::TAU,
            _ => 10.0 * self.size,
        }
    }

    /// The dimension of its first coordinate.
    pub fn dim(&self) -> Dim {
        self.coordinates[0].dim()
    }

    /// A value of its first coordinate, for a message.
    pub fn show(&self, position: f64) -> String {
        self.coordinates[0].show(position)
    }

    /// A value of each coordinate, for a message.
    pub fn show_pose(&self, parts: &Parts, at: &[f64]) -> String {
        const MOST_SHOWN: usize = 6;
        if !self.is_coupled() {
            return self.show(at[0]);
        }
        let pairs = self.coordinates.iter().zip(at).take(MOST_SHOWN);
        let shown: Vec<String> =
            pairs.map(|(own, &at)| format!("{} = {}", own.name(parts), own.show(at))).collect();
        shown.join(", ") + if at.len() > MOST_SHOWN { ", …" } else { "" }
    }

    /// Independent vector loops: joints less bodies, with a coordinate's cylinder as a joint.
    pub fn loop_count(&self) -> usize {
        let joins = |constraint: &&Constraint| match constraint {
            Constraint::AlongGuide(_) => false,
            Constraint::Drive(_, coordinate) => matches!(coordinate, Coordinate::Length(_)),
            _ => true,
        };
        let edges = self.blocks.iter().flat_map(|block| &block.constraints).filter(joins).count();
        edges.saturating_sub(self.blocks.iter().map(|block| block.vertices.len()).sum())
    }
}
