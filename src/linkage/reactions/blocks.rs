//! The balance of one block: its joint forces, whose opposites pass on to the blocks before it.

use super::{Case, Reactions, Wrench, slot_of};
use crate::linkage::mobility::{Block, Constraint, Vertex};
use crate::linkage::{Coordinate, Vec2, cross, left_of};

impl Reactions {
    /// A pin handed on by one body, or a pinned dyad away from its singular positions.
    pub(super) fn balance_in_closed_form(&mut self, case: &Case, block: &Block) -> bool {
        match block.vertices[..] {
            [Vertex::Pin(_)] => {
                let [Constraint::Hold { body, point }] = block.constraints[..] else {
                    return false;
                };
                self.hold(case, body, point, self.force_on(case, Vertex::Pin(point)));
                true
            }
            [Vertex::Body(first), Vertex::Body(second), Vertex::Pin(joint)] => {
                self.balance_dyad(case, block, [first, second], joint).is_some()
            }
            _ => false,
        }
    }

    /// Each side's moments about its own anchor give one part of the force at the joint.
    fn balance_dyad(
        &mut self,
        case: &Case,
        block: &Block,
        bodies: [usize; 2],
        joint: usize,
    ) -> Option<()> {
        let side = |own: usize| {
            let anchor = block.constraints.iter().find_map(|constraint| match *constraint {
                Constraint::Hold { body, point } if body == own && point != joint => Some(point),
                _ => None,
            })?;
            let pivot = case.motion.points[anchor].value;
            let to_centre = case.motion.poses[own].centre.value - pivot;
            let moment =
                self.unbalanced[own][2] + cross(to_centre, self.force_on(case, Vertex::Body(own)));
            Some((anchor, case.motion.points[joint].value - pivot, moment))
        };
        let ((first_anchor, u, first_moment), (second_anchor, v, second_moment)) =
            (side(bodies[0])?, side(bodies[1])?);
        let (area, on_pin) = (cross(u, v), self.force_on(case, Vertex::Pin(joint)));
        if block.constraints.len() != 4 || area * area < 1e-12 * u.norm_sqr() * v.norm_sqr() {
            return None;
        }
        let on_first = -(v * first_moment + u * (second_moment + cross(v, on_pin))) / area;
        for (body, anchor, force) in
            [(bodies[0], first_anchor, on_first), (bodies[1], second_anchor, on_pin - on_first)]
        {
            self.hold(case, body, joint, force);
            self.hold(case, body, anchor, -self.force_on(case, Vertex::Body(body)));
        }
        Some(())
    }

    fn force_on(&self, case: &Case, vertex: Vertex) -> Vec2 {
        let [x, y, _] = self.unbalanced[vertex.index(case.parts)];
        Vec2::new(x, y)
    }

    /// A pin puts this force on a body.
    fn hold(&mut self, case: &Case, body: usize, point: usize, force: Vec2) {
        self.received[body][slot_of(case.parts, body, point)] = force;
        case.hold(body, point, force)
            .into_iter()
            .for_each(|effect| self.add(case.parts, effect, 1.0));
    }

    /// Any block, as a linear system.
    pub(super) fn balance(&mut self, case: &Case, block: &Block) {
        let parts = case.parts;
        self.solution.clear();
        for vertex in &block.vertices {
            self.rows[vertex.index(parts)] = self.solution.len();
            let load = &self.unbalanced[vertex.index(parts)];
            self.solution.extend(load[..vertex.freedoms()].iter().map(|load| -load));
        }
        let unknowns = || {
            block.constraints.iter().flat_map(|&c| (0..c.equations()).map(move |axis| (c, axis)))
        };
        self.matrix.reset(self.solution.len());
        for (column, (constraint, axis)) in unknowns().enumerate() {
            for (vertex, wrench) in case.unit_reaction(constraint, axis) {
                if block.vertices.contains(&vertex) {
                    let row = self.rows[vertex.index(parts)];
                    (0..vertex.freedoms())
                        .for_each(|k| *self.matrix.cell(row + k, column) += wrench[k]);
                }
            }
        }
        // Exactly at a change point the forces along the links in line are not fixed; they stay 0.
        self.matrix.factorize(1e-9 * case.mechanism.size.min(1.0));
        self.matrix.solve(&mut self.solution);
        for (column, (constraint, axis)) in unknowns().enumerate() {
            let size = self.solution[column];
            for effect in case.unit_reaction(constraint, axis) {
                self.add(parts, effect, size);
            }
            self.record(case, constraint, axis, size);
        }
    }

    fn record(&mut self, case: &Case, constraint: Constraint, axis: usize, size: f64) {
        match constraint {
            Constraint::Hold { body, point } => {
                let force = &mut self.received[body][slot_of(case.parts, body, point)];
                *[&mut force.re, &mut force.im][axis] = size;
            }
            Constraint::OnGuide(slider) => {
                self.sliders[slider][0] = size;
                self.guides[slider] = case.normal(slider) * size;
                self.applied[case.parts.sliders[slider].point] += self.guides[slider];
            }
            Constraint::AlongGuide(slider) => self.sliders[slider][1] = size,
            Constraint::Drive => {
                self.drive[case.index] = size;
                if let Coordinate::Length(strut) = case.mechanism.coordinate {
                    let push = case.motion.struts[strut].direction * size;
                    for (end, force) in [-push, push].into_iter().enumerate() {
                        self.strut_ends[strut][end] += force;
                        self.applied[case.parts.struts[strut].ends[end]] += force;
                    }
                }
            }
        }
    }
}

impl Case<'_> {
    fn hold(&self, body: usize, point: usize, force: Vec2) -> [(Vertex, Wrench); 2] {
        [
            self.on_body(body, self.motion.points[point].value, force),
            (Vertex::Pin(point), [-force.re, -force.im, 0.0]),
        ]
    }

    fn normal(&self, slider: usize) -> Vec2 {
        let slider = &self.parts.sliders[slider];
        left_of(self.motion.poses[slider.guide].turn * slider.direction)
    }

    /// What a reaction of size one does to the two things that its constraint ties.
    #[inline]
    fn unit_reaction(&self, constraint: Constraint, axis: usize) -> [(Vertex, Wrench); 2] {
        match (constraint, self.mechanism.coordinate) {
            (Constraint::Hold { body, point }, _) => {
                self.hold(body, point, [Vec2::ONE, Vec2::I][axis])
            }
            (Constraint::OnGuide(index), _) => {
                let (slider, normal) = (&self.parts.sliders[index], self.normal(index));
                [
                    self.at_point(slider.point, normal),
                    self.on_body(slider.guide, self.motion.points[slider.point].value, -normal),
                ]
            }
            (Constraint::Drive, Coordinate::Length(strut)) => {
                let ([from, to], push) =
                    (self.parts.struts[strut].ends, self.motion.struts[strut].direction);
                [self.at_point(from, -push), self.at_point(to, push)]
            }
            (Constraint::AlongGuide(_) | Constraint::Drive, coordinate) => {
                let [turned, holding] = constraint.ties(self.parts, coordinate);
                [(turned, [0.0, 0.0, 1.0]), (holding, [0.0, 0.0, -1.0])]
            }
        }
    }
}
