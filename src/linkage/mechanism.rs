//! From parts to mechanisms: which bodies belong together, and whether each has one freedom.

use super::assembly::{Assembly, Gap, assemble};
use super::group::Group;
use super::joints::{Joint, joints};
use super::mobility::{Block, Constraint, Miscount, Vertex, decompose};
use super::{Coordinate, GROUND, Parts, Sketch, length};
use crate::quantity::{Dim, dimension, display::show};

const LARGEST_GROUP: usize = 40;

pub struct MechanismSpec {
    pub name: String,
    pub coordinate: Coordinate,
    pub sketch: Sketch,
}

/// Why the parts make no linkage.
#[derive(Debug)]
pub struct Fault {
    pub cause: String,
    pub mend: String,
    pub mechanism: Option<usize>,
    /// The body to point at.
    pub body: Option<usize>,
    /// What did assemble, if the structure is sound.
    pub gap: Option<Box<Gap>>,
}

impl Fault {
    pub(super) fn new(cause: String, mend: impl Into<String>, body: Option<usize>) -> Self {
        Self { cause, mend: mend.into(), mechanism: None, body, gap: None }
    }
}

#[derive(Clone, Debug)]
pub struct Mechanism {
    pub name: String,
    pub coordinate: Coordinate,
    pub bodies: Vec<usize>,
    /// Its moving points.
    pub points: Vec<usize>,
    pub struts: Vec<usize>,
    /// Those of `Parts::pins` that have friction.
    pub rubbing_pins: Vec<usize>,
    pub groups: Vec<Group>,
    pub(super) blocks: Vec<Block>,
    /// The longest distance within one body or cylinder, m.
    pub size: f64,
    pub sketch: Sketch,
    pub assembly: Assembly,
}

#[derive(Clone, Debug, Default)]
pub struct Linkage {
    pub parts: Parts,
    pub mechanisms: Vec<Mechanism>,
    pub joints: Vec<Joint>,
    /// For each body, its mechanism (none for the ground) and its index among that one's bodies.
    owners: Vec<(Option<usize>, usize)>,
    point_owners: Vec<Option<usize>>,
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
        refuse_double_pins(&self.parts)?;
        self.owners = owners(&self.parts, &specs)?;
        self.point_owners =
            self.parts.points.iter().map(|point| self.owners[point.holders[0]].0).collect();
        for (index, spec) in specs.iter().enumerate() {
            let mechanism = self
                .with_nearest_blocks(index, spec)
                .map_err(|fault| Fault { mechanism: Some(index), ..fault })?;
            self.mechanisms.push(mechanism);
        }
        self.joints = joints(&self.parts);
        Ok(())
    }

    /// A block may lie either way along its guide. Where the sketch does not show which, it points
    /// as the guide does, unless the other way brings the assembly clearly nearer to the sketch.
    fn with_nearest_blocks(
        &mut self,
        index: usize,
        spec: &MechanismSpec,
    ) -> Result<Mechanism, Fault> {
        let mut unsketched = Vec::new();
        for slider in 0..self.parts.sliders.len() {
            let own = &self.parts.sliders[slider];
            let block = own.block.filter(|block| self.owner_of_body(block.0) == Some(index));
            let Some((block, axis)) = block else { continue };
            match spec.sketch.sense_of_block(&self.parts, own, block) {
                Some(sense) => self.parts.sliders[slider].block = Some((block, axis * sense)),
                None if self.parts.bodies[block].points.len() > 1 => {
                    unsketched.push((slider, block, axis))
                }
                None => {}
            }
        }
        let mut best = self.mechanism(index, spec);
        for (slider, block, axis) in unsketched {
            self.parts.sliders[slider].block = Some((block, -axis));
            match (self.mechanism(index, spec), &best) {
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

    fn mechanism(&self, index: usize, spec: &MechanismSpec) -> Result<Mechanism, Fault> {
        let parts = &self.parts;
        let own = Some(index);
        let bodies: Vec<usize> =
            (0..parts.bodies.len()).filter(|&b| self.owner_of_body(b) == own).collect();
        let points: Vec<usize> =
            (0..parts.points.len()).filter(|&p| self.owner_of_point(p) == own).collect();
        let struts: Vec<usize> =
            (0..parts.struts.len()).filter(|&s| self.owner_of_strut(s) == own).collect();
        let rubs = |pin: &super::Pin| {
            let rides = |rider: &super::Rider| match *rider {
                super::Rider::Body(body) => self.owner_of_body(body) == own,
                super::Rider::Strut(strut, _) => self.owner_of_strut(strut) == own,
            };
            pin.friction_radius > 0.0
                && (self.owner_of_body(pin.host) == own || pin.riders.iter().any(rides))
        };
        let rubbing_pins = (0..parts.pins.len()).filter(|&pin| rubs(&parts.pins[pin])).collect();

        let pins =
            points.iter().filter(|&&point| parts.is_pin(point)).map(|&point| Vertex::Pin(point));
        let vertices: Vec<Vertex> =
            bodies.iter().map(|&body| Vertex::Body(body)).chain(pins).collect();
        let mut constraints = Vec::new();
        for &body in &bodies {
            let pinned = parts.bodies[body].points.iter().filter(|own| parts.is_pin(own.0));
            constraints.extend(pinned.map(|own| Constraint::Hold { body, point: own.0 }));
        }
        for (index, slider) in parts.sliders.iter().enumerate() {
            if self.owner_of_point(slider.point).or(self.owner_of_body(slider.guide)) == own {
                constraints.push(Constraint::OnGuide(index));
                constraints.extend(slider.block.map(|_| Constraint::AlongGuide(index)));
            }
        }
        constraints.push(Constraint::Drive);
        let blocks = decompose(parts, spec.coordinate, &vertices, &constraints)
            .map_err(|miscount| wrong_mobility(parts, spec, &miscount))?;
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

        let mut placed: Vec<bool> =
            (0..parts.points.len()).map(|point| parts.is_fixed(point)).collect();
        let groups = blocks
            .iter()
            .filter_map(|block| Group::new(parts, spec.coordinate, block, &mut placed))
            .collect();
        let across = |&body: &usize| {
            let points = &parts.bodies[body].points;
            points.iter().map(|own| length(own.1 - points[0].1)).fold(0.0, f64::max)
        };
        let stroke = if let Coordinate::Length(_) = spec.coordinate { spec.sketch.at } else { 0.0 };
        let size = Some(bodies.iter().map(across).fold(stroke, f64::max))
            .filter(|&size| size > 0.0)
            .unwrap_or(1.0);
        let (name, coordinate, sketch) = (spec.name.clone(), spec.coordinate, spec.sketch.clone());
        let assembly = Assembly::default();
        let mut mechanism = Mechanism {
            name,
            coordinate,
            bodies,
            points,
            struts,
            rubbing_pins,
            groups,
            blocks,
            size,
            sketch,
            assembly,
        };
        mechanism.assembly = assemble(parts, &mechanism)?;
        Ok(mechanism)
    }
}

impl Mechanism {
    /// The dimension of its coordinate.
    pub fn dim(&self) -> Dim {
        match self.coordinate {
            Coordinate::Length(_) => dimension::LENGTH,
            Coordinate::Angle(_) => dimension::ANGLE,
        }
    }

    /// A value of its coordinate, for a message.
    pub fn show(&self, position: f64) -> String {
        show(position, self.dim())
    }

    /// Independent vector loops: joints less bodies, with the coordinate's cylinder as a joint.
    pub fn loop_count(&self) -> usize {
        let joins = |constraint: &&Constraint| match constraint {
            Constraint::AlongGuide(_) => false,
            Constraint::Drive => matches!(self.coordinate, Coordinate::Length(_)),
            _ => true,
        };
        let edges = self.blocks.iter().flat_map(|block| &block.constraints).filter(joins).count();
        edges.saturating_sub(self.blocks.iter().map(|block| block.vertices.len()).sum())
    }
}

fn refuse_double_pins(parts: &Parts) -> Result<(), Fault> {
    for (body, this) in parts.bodies.iter().enumerate().skip(1) {
        let mut met: Vec<(usize, usize)> = Vec::new();
        for &(point, _) in &this.points {
            for &other in parts.points[point].holders.iter().filter(|&&other| other < body) {
                if let Some(&(_, first)) = met.iter().find(|earlier| earlier.0 == other) {
                    let cause = format!(
                        "{} share two pins, {}, so one is redundant and cannot turn on the other",
                        parts.body_names(&[other, body]),
                        parts.point_names(&[first, point])
                    );
                    let mend = "for like links side by side, keep one and give it `count = 2`; otherwise make them one body, or rename a point that is no pin";
                    return Err(Fault::new(cause, mend, Some(body)));
                }
                met.push((other, point));
            }
        }
    }
    Ok(())
}

/// Bodies joined by moving pins, sliders or cylinders belong to one mechanism.
fn owners(parts: &Parts, specs: &[MechanismSpec]) -> Result<Vec<(Option<usize>, usize)>, Fault> {
    let holder = |point: usize| parts.points[point].holders[0];
    let mut roots: Vec<usize> = (0..parts.bodies.len()).collect();
    fn root(roots: &mut [usize], mut body: usize) -> usize {
        while roots[body] != body {
            roots[body] = roots[roots[body]];
            body = roots[body];
        }
        body
    }
    let pins = parts
        .points
        .iter()
        .flat_map(|point| point.holders.iter().map(|&body| [point.holders[0], body]));
    let sliders = parts.sliders.iter().map(|slider| [holder(slider.point), slider.guide]);
    let struts = parts.struts.iter().map(|strut| strut.ends.map(holder));
    for pair in pins.chain(sliders).chain(struts).filter(|pair| !pair.contains(&GROUND)) {
        let [a, b] = pair.map(|body| root(&mut roots, body));
        roots[a] = b;
    }

    let mut claims: Vec<Option<usize>> = vec![None; parts.bodies.len()];
    for (index, spec) in specs.iter().enumerate() {
        let body = match spec.coordinate {
            Coordinate::Angle(body) => body,
            Coordinate::Length(strut) => {
                parts.struts[strut].ends.map(holder).into_iter().max().unwrap_or(GROUND)
            }
        };
        if let Some(other) = claims[root(&mut roots, body)].replace(index) {
            let cause = format!(
                "mechanisms `{}` and `{}` are one linkage: their bodies are joined",
                specs[other].name, spec.name
            );
            let mend = "a linkage has one degree of freedom and one [mechanism]; to hold a second cylinder still, make it a body";
            return Err(Fault { mechanism: Some(index), ..Fault::new(cause, mend, None) });
        }
    }
    let mut counts = vec![0; specs.len()];
    let mut owners = vec![(None, 0)];
    for body in 1..parts.bodies.len() {
        let own_root = root(&mut roots, body);
        let Some(owner) = claims[own_root] else {
            let together: Vec<usize> =
                (1..parts.bodies.len()).filter(|&b| root(&mut roots, b) == own_root).collect();
            let cause = format!("loose: no mechanism moves {}", parts.body_names(&together));
            let mend = "join it to a linkage by giving a pin the same name in both bodies, or give it a [mechanism] of its own";
            return Err(Fault::new(cause, mend, Some(body)));
        };
        owners.push((Some(owner), counts[owner]));
        counts[owner] += 1;
    }
    Ok(owners)
}

/// A slider holds only its point, so the body there turns unless the slider names it.
fn mend_for_turning(parts: &Parts, loose: &[usize], in_general: String) -> String {
    let joints =
        |body: usize| parts.bodies[body].points.iter().filter(|own| parts.is_joint(own.0)).count();
    let free_sliders = parts.sliders.iter().filter(|slider| slider.block.is_none());
    let sliding = free_sliders.flat_map(|slider| {
        let holders = parts.points[slider.point].holders.iter();
        holders.filter(|body| loose.contains(body)).map(move |&body| (slider, body))
    });
    let point_mass = loose.iter().find(
        |&&body| matches!(parts.bodies[body].points[..], [(point, _)] if parts.is_pin(point)),
    );
    match (sliding.min_by_key(|pair| joints(pair.1)), point_mass) {
        (Some((slider, body)), _) if joints(body) == 1 || point_mass.is_none() => {
            let name = &parts.bodies[body].name;
            let block = format!(
                "to keep `{name}` from turning on its slider, write body = \"{name}\" in [slider.{}]",
                slider.name
            );
            if joints(body) == 1 { block } else { format!("{in_general}; or, {block}") }
        }
        (_, Some(&body)) => format!(
            "`{}` spins on its only point: add its mass to another body there, or give it a slider",
            parts.bodies[body].name
        ),
        _ => in_general,
    }
}

fn wrong_mobility(parts: &Parts, spec: &MechanismSpec, miscount: &Miscount) -> Fault {
    let mobility = 1 + miscount.spare_freedoms as i64 - miscount.spare_equations as i64;
    let (mut findings, mut mends) = (Vec::new(), Vec::new());
    let (loose, locked) = (miscount.loose.bodies(), miscount.locked.bodies());
    let pins = |block: &Block| parts.point_names(&block.joints(parts, spec.coordinate));
    if miscount.spare_freedoms > 0 {
        findings.push(format!(
            "{} can move while the coordinate is held (joints {})",
            parts.body_names(&loose),
            pins(&miscount.loose)
        ));
        let points = loose.iter().flat_map(|&body| &parts.bodies[body].points);
        let unshared: Vec<usize> =
            points.map(|own| own.0).filter(|&point| !parts.is_joint(point)).collect();
        let in_general = match unshared.is_empty() {
            true => "add the missing link, pin or slider".to_owned(),
            false => format!(
                "a pin is a name that two bodies share, and no other body has {}: mend the name, or add the missing link or slider",
                parts.point_names(&unshared)
            ),
        };
        mends.push(mend_for_turning(parts, &loose, in_general));
    }
    if miscount.spare_equations > 0 {
        let by_drive = miscount.locked.constraints.contains(&Constraint::Drive);
        let effect =
            if by_drive { "so the coordinate cannot change" } else { "so some are redundant" };
        findings.push(format!(
            "{} have more joints than freedoms (joints {}), {effect}",
            parts.body_names(&locked),
            pins(&miscount.locked)
        ));
        mends.push("remove the redundant link or joint; for like links side by side or in parallel, keep one and give it `count`".into());
    }
    let headline = match mobility {
        1 => "is loose in one part and locked in another".to_owned(),
        _ => format!("has mobility {mobility}, not 1"),
    };
    let cause = format!("mechanism `{}` {headline}: {}", spec.name, findings.join("; "));
    Fault::new(cause, mends.join("; "), loose.first().or(locked.last()).copied())
}
