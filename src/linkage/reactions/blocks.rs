//! The balance of one block: its joint forces, whose opposites pass on to the blocks before it.

use super::forces::Forces;
use super::sheet::{Grip, Rows, Wrench};
use crate::linkage::mobility::{Block, Constraint, Vertex};
use crate::linkage::{Coordinate, Linkage, Motion, Part, Vec2, cross, left_of};
use crate::quantity::linear::Lu;

/// A body on a pin.
#[derive(Clone, Copy, Debug)]
struct Hold {
    body: Grip,
    pin_row: usize,
    /// In `Forces::received`.
    entry: usize,
}

/// What an unknown is the size of.
#[derive(Clone, Copy, Debug)]
enum Reaction {
    /// An entry of `Forces::received`, and the axis.
    Pin(usize, usize),
    Normal(usize),
    Moment(usize),
    /// What acts on a freedom's coordinate.
    Drive(usize, Coordinate),
}

#[derive(Clone, Debug)]
struct Unknown {
    reaction: Reaction,
    /// It acts on the first, and its opposite on the second.
    grips: [Grip; 2],
    /// What a size of one does to each.
    effects: [Wrench; 2],
}

/// A pin handed on by one body; a body on a pin, with one more unknown; a pinned dyad.
#[derive(Clone, Debug)]
enum ClosedForm {
    Handover(Hold),
    Lever { pivot: Hold, unknown: Unknown, per_leverage: f64 },
    Dyad { anchors: [Hold; 2], joints: [Hold; 2], sides: [Vec2; 2], per_area: f64 },
}

/// Any block, as a linear system.
#[derive(Clone, Debug)]
struct Equations {
    /// Each row of the sheet that it balances, with its number of equations.
    rows: Vec<(usize, usize)>,
    unknowns: Vec<Unknown>,
    matrix: Lu,
    solution: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Stage {
    closed_form: Option<ClosedForm>,
    /// Whether the pose is far enough from singular for that.
    is_regular: bool,
    equations: Equations,
}

impl Stage {
    pub fn new(rows: &Rows, block: &Block, forces: &Forces) -> Self {
        let scalars = |&own: &Constraint| (0..own.equations()).map(move |axis| (own, axis));
        let unknowns = block.constraints.iter().flat_map(scalars);
        let equations = Equations {
            rows: block.vertices.iter().map(|&own| (rows.of(own), own.freedoms())).collect(),
            unknowns: unknowns.map(|(own, axis)| Unknown::new(rows, own, axis, forces)).collect(),
            matrix: Lu::default(),
            solution: Vec::new(),
        };
        Self { closed_form: ClosedForm::new(rows, block, forces), is_regular: false, equations }
    }

    #[inline]
    pub fn pose(&mut self, linkage: &Linkage, index: usize, motion: &Motion) {
        let size = linkage.mechanisms[index].size.min(1.0);
        self.is_regular =
            self.closed_form.as_mut().is_some_and(|form| form.pose(linkage, motion, size));
        if !self.is_regular {
            self.equations.pose(linkage, motion, size);
        }
    }

    #[inline]
    pub fn solve(&mut self, sheet: &mut [Wrench], forces: &mut Forces) {
        match &self.closed_form {
            Some(form) if self.is_regular => form.solve(sheet, forces),
            _ => self.equations.solve(sheet, forces),
        }
    }
}

impl Hold {
    fn new(rows: &Rows, body: usize, point: usize, forces: &Forces) -> Self {
        let slot = rows.linkage.parts.bodies[body].points.iter().position(|own| own.0 == point);
        Self {
            body: rows.grip(Vertex::Body(body), point),
            pin_row: rows.of(Vertex::Pin(point)),
            entry: slot.and_then(|slot| forces.entry(Part::Body(body, slot))).unwrap_or(0),
        }
    }

    /// The pin takes all the force that is left on the body.
    #[inline(always)]
    fn bear(&self, load: Vec2, sheet: &mut [Wrench], forces: &mut Forces) {
        forces.received[self.entry] = -load;
        sheet[self.pin_row].force += load;
    }
}

impl ClosedForm {
    fn new(rows: &Rows, block: &Block, forces: &Forces) -> Option<Self> {
        let hold = |body: usize, point: usize| Hold::new(rows, body, point, forces);
        let anchor = |own: usize, joint: Option<usize>| {
            block.constraints.iter().find_map(|constraint| match *constraint {
                Constraint::Hold { body, point } if body == own && Some(point) != joint => {
                    Some(hold(body, point))
                }
                _ => None,
            })
        };
        let holds = |body, point| block.constraints.contains(&Constraint::Hold { body, point });
        match (&block.vertices[..], &block.constraints[..]) {
            ([Vertex::Pin(_)], &[Constraint::Hold { body, point }]) => {
                Some(Self::Handover(hold(body, point)))
            }
            (&[Vertex::Body(body)], both @ [_, _]) => {
                let other = *both.iter().find(|constraint| constraint.equations() == 1)?;
                let unknown = Unknown::new(rows, other, 0, forces);
                Some(Self::Lever { pivot: anchor(body, None)?, unknown, per_leverage: 0.0 })
            }
            (&[Vertex::Body(first), Vertex::Body(second), Vertex::Pin(joint)], [_, _, _, _])
                if holds(first, joint) && holds(second, joint) =>
            {
                Some(Self::Dyad {
                    anchors: [anchor(first, Some(joint))?, anchor(second, Some(joint))?],
                    joints: [hold(first, joint), hold(second, joint)],
                    sides: [Vec2::ZERO; 2],
                    per_area: 0.0,
                })
            }
            _ => None,
        }
    }

    /// False near a singular position.
    #[inline]
    fn pose(&mut self, linkage: &Linkage, motion: &Motion, size: f64) -> bool {
        match self {
            Self::Handover(hold) => {
                hold.body.pose(motion);
                true
            }
            Self::Lever { pivot, unknown, per_leverage } => {
                pivot.body.pose(motion);
                unknown.pose(linkage, motion);
                let leverage = unknown.effect_on(pivot.body.row).moment_about(-pivot.body.arm);
                *per_leverage = 1.0 / leverage;
                leverage.abs() > 1e-6 * size
            }
            Self::Dyad { anchors, joints, sides, per_area } => {
                let joint = motion.points[joints[0].body.point].value;
                for (anchor, side) in anchors.iter_mut().zip(&mut *sides) {
                    anchor.body.pose(motion);
                    *side = joint - motion.points[anchor.body.point].value;
                }
                let area = cross(sides[0], sides[1]);
                *per_area = 1.0 / area;
                area * area >= 1e-12 * sides[0].norm_sqr() * sides[1].norm_sqr()
            }
        }
    }

    #[inline(always)]
    fn solve(&self, sheet: &mut [Wrench], forces: &mut Forces) {
        match self {
            Self::Handover(hold) => {
                let force = sheet[hold.pin_row].force;
                forces.received[hold.entry] = force;
                hold.body.push(sheet, force);
            }
            Self::Lever { pivot, unknown, per_leverage } => {
                let moment = sheet[pivot.body.row].moment_about(-pivot.body.arm);
                unknown.apply(-moment * per_leverage, sheet, forces);
                pivot.bear(sheet[pivot.body.row].force, sheet, forces);
            }
            // Each side's moments about its own anchor give one part of the force at the joint.
            Self::Dyad { anchors: [a, b], joints, sides: [u, v], per_area } => {
                let (first, second) = (sheet[a.body.row], sheet[b.body.row]);
                let on_pin = sheet[joints[0].pin_row].force;
                let about_second = second.moment_about(-b.body.arm) + cross(*v, on_pin);
                let on_first = (v * first.moment_about(-a.body.arm) + u * about_second) * -per_area;
                let on_second = on_pin - on_first;
                forces.received[joints[0].entry] = on_first;
                forces.received[joints[1].entry] = on_second;
                a.bear(first.force + on_first, sheet, forces);
                b.bear(second.force + on_second, sheet, forces);
            }
        }
    }
}

impl Equations {
    #[inline(never)]
    fn pose(&mut self, linkage: &Linkage, motion: &Motion, size: f64) {
        self.matrix.reset(self.unknowns.len());
        for (column, unknown) in self.unknowns.iter_mut().enumerate() {
            unknown.pose(linkage, motion);
            let mut equation = 0;
            for &(row, count) in &self.rows {
                let Wrench { force, moment } = unknown.effect_on(row);
                for &cell in &[force.re, force.im, moment][..count] {
                    *self.matrix.cell(equation, column) = cell;
                    equation += 1;
                }
            }
        }
        // Exactly at a change point the forces along the links in line are not fixed; they stay 0.
        self.matrix.factorize(1e-9 * size);
    }

    #[inline(never)]
    fn solve(&mut self, sheet: &mut [Wrench], forces: &mut Forces) {
        self.solution.clear();
        for &(row, count) in &self.rows {
            let Wrench { force, moment } = sheet[row];
            self.solution.extend(&[-force.re, -force.im, -moment][..count]);
        }
        self.matrix.solve(&mut self.solution);
        for (unknown, &size) in self.unknowns.iter().zip(&self.solution) {
            unknown.apply(size, sheet, forces);
        }
    }
}

impl Unknown {
    fn new(rows: &Rows, constraint: Constraint, axis: usize, forces: &Forces) -> Self {
        let parts = &rows.linkage.parts;
        let tied = constraint.ties(parts);
        let at = |point: usize| tied.map(|vertex| rows.grip(vertex, point));
        let (reaction, grips) = match constraint {
            Constraint::Hold { body, point } => {
                (Reaction::Pin(Hold::new(rows, body, point, forces).entry, axis), at(point))
            }
            Constraint::OnGuide(own) => (Reaction::Normal(own), at(parts.sliders[own].point)),
            Constraint::AlongGuide(own) => (Reaction::Moment(own), at(parts.sliders[own].point)),
            Constraint::Drive(slot, coordinate) => {
                let grips = match coordinate {
                    Coordinate::Length(strut) => {
                        [1, 0].map(|end| rows.grip_at(parts.struts[strut].ends[end]))
                    }
                    Coordinate::Angle(body) => at(parts.bodies[body].points[0].0),
                    Coordinate::Slide(own) => at(parts.sliders[own].point),
                    Coordinate::Place(point, _) => at(point),
                };
                (
                    Reaction::Drive(rows.linkage.mechanisms[rows.index].freedoms[slot], coordinate),
                    grips,
                )
            }
        };
        let effects = [1.0, -1.0].map(|moment| Wrench { force: Vec2::ZERO, moment });
        Self { reaction, grips, effects }
    }

    #[inline]
    fn pose(&mut self, linkage: &Linkage, motion: &Motion) {
        let along = |slider: usize| {
            let slider = &linkage.parts.sliders[slider];
            motion.poses[slider.guide].turn * slider.direction
        };
        let force = match self.reaction {
            Reaction::Pin(_, axis) | Reaction::Drive(_, Coordinate::Place(_, axis)) => {
                [Vec2::ONE, Vec2::I][axis]
            }
            Reaction::Normal(slider) => left_of(along(slider)),
            Reaction::Drive(_, Coordinate::Slide(slider)) => along(slider),
            Reaction::Drive(_, Coordinate::Length(strut)) => motion.struts[strut].direction,
            Reaction::Moment(_) | Reaction::Drive(_, Coordinate::Angle(_)) => return,
        };
        self.grips.iter_mut().for_each(|grip| grip.pose(motion));
        self.effects = [self.grips[0].wrench(force), self.grips[1].wrench(-force)];
    }

    #[inline]
    fn effect_on(&self, row: usize) -> Wrench {
        let side = self.grips.iter().position(|grip| grip.row == row);
        side.map_or(Wrench::default(), |side| self.effects[side])
    }

    #[inline(always)]
    fn apply(&self, size: f64, sheet: &mut [Wrench], forces: &mut Forces) {
        for (grip, &effect) in self.grips.iter().zip(&self.effects) {
            sheet[grip.row].add(effect, size);
        }
        let force = self.effects[0].force * size;
        match self.reaction {
            Reaction::Pin(entry, 0) => forces.received[entry].re = size,
            Reaction::Pin(entry, _) => forces.received[entry].im = size,
            Reaction::Normal(slider) => {
                (forces.sliders[slider][0], forces.guides[slider][0]) = (size, force)
            }
            Reaction::Moment(slider) => forces.sliders[slider][1] = size,
            Reaction::Drive(freedom, coordinate) => {
                forces.drive[freedom] = size;
                match coordinate {
                    Coordinate::Length(strut) => {
                        forces.received[2 * strut] += force;
                        forces.received[2 * strut + 1] -= force;
                    }
                    Coordinate::Angle(_) => {}
                    Coordinate::Slide(slider) => forces.guides[slider][1] = force,
                    Coordinate::Place(point, 0) => forces.placing[point].re = size,
                    Coordinate::Place(point, _) => forces.placing[point].im = size,
                }
            }
        }
    }
}
