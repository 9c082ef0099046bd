//! Any group that has no closed form: its vector loops, solved by Newton's method.
//!
//! The bodies hang from one another in a tree, so the unknowns are their angles, and x and y only
//! where nothing placed holds them. Each joint left out of the tree closes one loop.

use super::coordinate::along_axis;
use super::mobility::{Block, Constraint, Vertex};
use super::motion::{Link, Motion, Placed, Span, difference};
use super::{Coordinate, Parts, Seed, Vec2, length};
use crate::quantity::{Jet, linear::Lu};

/// A body's place: the x and y of its centre, and its angle.
pub type Placement = [f64; 3];

#[derive(Clone, Debug)]
enum Step {
    /// Two unknowns. The body is one that has the point, to guess from.
    Free { point: usize, body: usize },
    /// One unknown.
    Turn(Link),
}

#[derive(Clone, Debug)]
pub struct Loops {
    steps: Vec<Step>,
    closures: Vec<Constraint>,
    /// For each unknown, the length that one unit of it moves things by.
    levers: Vec<f64>,
    /// Turns an angle's error into a length.
    size: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Scratch {
    unknowns: Vec<Jet>,
    errors: Vec<Jet>,
    base: Vec<Jet>,
    step: Vec<f64>,
    solution: Vec<Jet>,
    seeds: Vec<Seed>,
    jacobian: Lu,
}

impl Scratch {
    /// Finds the changes of the unknowns that cancel one part of the errors, and applies them.
    fn solve_for(&mut self, part: impl Fn(&Jet) -> f64, apply: impl Fn(&mut Jet, f64)) {
        self.step.clear();
        self.step.extend(self.errors.iter().map(|error| -part(error)));
        self.jacobian.solve(&mut self.step);
        self.unknowns.iter_mut().zip(&self.step).for_each(|(unknown, &step)| apply(unknown, step));
    }
}

impl Loops {
    pub fn new(parts: &Parts, block: &Block, placed: &mut Placed) -> Self {
        let mut closures = block.constraints.clone();
        let (mut steps, mut levers) = (Vec::new(), Vec::new());
        let mut waiting = block.bodies();
        let mut in_tree =
            |body: usize, point: usize| closures.retain(|c| *c != Constraint::Hold { body, point });
        while !waiting.is_empty() {
            let anchored = |(index, &body): (usize, &usize)| {
                let own = parts.bodies[body].points.iter().find(|own| placed.has(own.0))?;
                Some((index, own.0))
            };
            let (index, anchor) =
                waiting.iter().enumerate().find_map(anchored).unwrap_or_else(|| {
                    let point = parts.bodies[waiting[0]].points[0].0;
                    steps.push(Step::Free { point, body: waiting[0] });
                    levers.extend([1.0, 1.0]);
                    (0, point)
                });
            placed.insert(anchor);
            let body = waiting.remove(index);
            let link = Link::new(parts, body, anchor, placed);
            in_tree(body, anchor);
            link.places.iter().for_each(|place| in_tree(body, place.0));
            levers.push(lever(parts, &link));
            steps.push(Step::Turn(link));
        }
        // Pins that guides and coordinates place by themselves, with no body in the group.
        for &vertex in &block.vertices {
            if let Vertex::Pin(point) = vertex
                && placed.insert(point)
            {
                steps.push(Step::Free { point, body: parts.points[point].holders[0] });
                levers.extend([1.0, 1.0]);
            }
        }
        let turning = steps.iter().filter_map(|step| match step {
            Step::Turn(link) => Some(lever(parts, link)),
            Step::Free { .. } => None,
        });
        let size = Some(turning.fold(0.0, f64::max)).filter(|&size| size > 0.0).unwrap_or(1.0);
        levers.iter_mut().filter(|lever| **lever == 0.0).for_each(|lever| *lever = size);
        Self { steps, closures, levers, size }
    }

    pub fn unknown_count(&self) -> usize {
        self.levers.len()
    }

    /// Solves from a guess of each body's place. False if Newton's method does not converge in
    /// `patience` steps; the bodies are then left at its last try.
    pub fn solve(
        &self,
        parts: &Parts,
        motion: &mut Motion,
        seeds: &[Seed],
        guess: &dyn Fn(usize) -> Placement,
        patience: usize,
    ) -> bool {
        let mut scratch = std::mem::take(&mut motion.scratch);
        scratch.unknowns.clear();
        for step in &self.steps {
            match *step {
                Step::Free { point, body } => {
                    let [x, y, angle] = guess(body);
                    let arm = Vec2::cis(angle) * parts.bodies[body].arm(point);
                    scratch.unknowns.extend([x + arm.re, y + arm.im].map(Jet::constant));
                }
                Step::Turn(ref link) => scratch.unknowns.push(Jet::constant(guess(link.body)[2])),
            }
        }
        let solved = self.converge(parts, motion, seeds, &mut scratch, patience);
        if solved {
            self.differentiate(parts, motion, seeds, &mut scratch);
        }
        motion.scratch = scratch;
        solved
    }

    fn converge(
        &self,
        parts: &Parts,
        motion: &mut Motion,
        seeds: &[Seed],
        scratch: &mut Scratch,
        patience: usize,
    ) -> bool {
        let mut last_step = f64::INFINITY;
        for _ in 0..=patience {
            self.turn_bodies(motion, scratch);
            self.linearize(parts, motion, seeds, scratch);
            if !scratch.jacobian.factorize(1e-13 * self.size) {
                return false;
            }
            scratch.step.clear();
            scratch.step.extend(scratch.base.iter().map(|error| -error.value));
            scratch.jacobian.solve(&mut scratch.step);
            let largest = self.largest_move(&scratch.step);
            // Near a singular position, rounding keeps the steps from getting any smaller.
            if largest < 1e-14 || last_step < 1e-8 && largest < 1e-12 || last_step < 1e-11 {
                return scratch.step.iter().all(|step| step.is_finite());
            }
            let damping = (0.7 / largest).min(1.0);
            let linear = self.steps.iter().all(|step| matches!(step, Step::Free { .. }));
            for (unknown, step) in scratch.unknowns.iter_mut().zip(&scratch.step) {
                unknown.value += if linear { *step } else { damping * step };
            }
            last_step = largest;
            if largest < 1e-4 {
                last_step = self.polish(parts, motion, seeds, scratch);
            }
        }
        false
    }

    fn largest_move(&self, step: &[f64]) -> f64 {
        step.iter().zip(&self.levers).map(|(step, lever)| (step * lever).abs()).fold(0.0, f64::max)
            / self.size
    }

    /// One more step with the Jacobian as it is, which costs a fraction of a new one.
    fn polish(
        &self,
        parts: &Parts,
        motion: &mut Motion,
        seeds: &[Seed],
        scratch: &mut Scratch,
    ) -> f64 {
        self.turn_bodies(motion, scratch);
        self.measure(parts, motion, seeds, scratch);
        scratch.solve_for(|error| error.value, |unknown, step| unknown.value += step);
        self.largest_move(&scratch.step)
    }

    /// Both derivatives of the loop equations are linear in those of the unknowns, with the same
    /// matrix as Newton's method.
    fn differentiate(
        &self,
        parts: &Parts,
        motion: &mut Motion,
        seeds: &[Seed],
        scratch: &mut Scratch,
    ) {
        std::mem::swap(&mut scratch.base, &mut scratch.errors);
        scratch.solve_for(|error| error.first, |unknown, rate| unknown.first = rate);
        self.measure(parts, motion, seeds, scratch);
        scratch.solve_for(|error| error.second, |unknown, rate| unknown.second = rate);
        self.place(motion, &scratch.unknowns);
    }

    /// Straight after `solve`: the first derivatives by each coordinate, with the same matrix again.
    pub fn differentiate_partly(
        &self,
        parts: &Parts,
        motion: &mut Motion,
        partials: &mut [Motion],
        seeds: &[Seed],
    ) {
        let mut scratch = std::mem::take(&mut motion.scratch);
        let mut units = std::mem::take(&mut scratch.seeds);
        scratch.solution.clone_from(&scratch.unknowns);
        for (slot, partial) in partials.iter_mut().enumerate() {
            units.clear();
            units.extend(seeds.iter().map(|seed| Seed { rate: 0.0, ..*seed }));
            units[slot].rate = 1.0;
            for step in &self.steps {
                if let Step::Turn(link) = step {
                    partial.poses[link.body].turn = motion.poses[link.body].turn;
                }
            }
            scratch.unknowns.iter_mut().for_each(|unknown| *unknown = Jet::constant(unknown.value));
            self.measure(parts, partial, &units, &mut scratch);
            scratch.solve_for(|error| error.first, |unknown, rate| unknown.first = rate);
            self.place(partial, &scratch.unknowns);
        }
        std::mem::swap(&mut scratch.solution, &mut scratch.unknowns);
        scratch.seeds = units;
        motion.scratch = scratch;
    }

    fn turn_bodies(&self, motion: &mut Motion, scratch: &Scratch) {
        let mut next = 0;
        for step in &self.steps {
            match step {
                Step::Free { .. } => next += 2,
                Step::Turn(link) => {
                    motion.poses[link.body].turn = Vec2::cis(scratch.unknowns[next].value);
                    next += 1;
                }
            }
        }
    }

    /// The errors with the unknowns still, and the Jacobian: its columns are the errors' rates
    /// when one unknown moves at unit rate.
    fn linearize(&self, parts: &Parts, motion: &mut Motion, seeds: &[Seed], scratch: &mut Scratch) {
        self.measure(parts, motion, seeds, scratch);
        std::mem::swap(&mut scratch.base, &mut scratch.errors);
        scratch.jacobian.reset(self.levers.len());
        for column in 0..self.levers.len() {
            scratch.unknowns[column].first = 1.0;
            self.measure(parts, motion, seeds, scratch);
            scratch.unknowns[column].first = 0.0;
            for (row, (moved, still)) in scratch.errors.iter().zip(&scratch.base).enumerate() {
                *scratch.jacobian.cell(row, column) = moved.first - still.first;
            }
        }
    }

    fn place(&self, motion: &mut Motion, mut unknowns: &[Jet]) {
        for step in &self.steps {
            match step {
                Step::Free { point, .. } => {
                    let (x, y) = (unknowns[0], unknowns[1]);
                    motion.points[*point] = Jet {
                        value: Vec2::new(x.value, y.value),
                        first: Vec2::new(x.first, y.first),
                        second: Vec2::new(x.second, y.second),
                    };
                    unknowns = &unknowns[2..];
                }
                Step::Turn(link) => {
                    let turn = motion.poses[link.body].turn;
                    link.place(motion, turn, unknowns[0].first, unknowns[0].second);
                    unknowns = &unknowns[1..];
                }
            }
        }
    }

    /// Places the bodies and measures how far each loop is from closing, m.
    fn measure(&self, parts: &Parts, motion: &mut Motion, seeds: &[Seed], scratch: &mut Scratch) {
        self.place(motion, &scratch.unknowns);
        let less = |own: Jet, seed: Seed| Jet {
            value: own.value - seed.value,
            first: own.first - seed.rate,
            ..own
        };
        let twist = |body: usize, turn: Vec2, ratio: f64, slope: f64| {
            let pose = &motion.poses[body];
            Jet {
                value: (pose.turn * turn.conj()).arg() * self.size,
                first: (pose.ratio - ratio) * self.size,
                second: (pose.ratio_slope - slope) * self.size,
            }
        };
        let errors = &mut scratch.errors;
        errors.clear();
        for closure in &self.closures {
            match *closure {
                Constraint::Hold { body, point } => {
                    let own = motion.poses[body].at(parts.bodies[body].arm(point));
                    let gap = difference(&own, &motion.points[point]);
                    errors.extend([0, 1].map(|axis| along_axis(&gap, axis)));
                }
                Constraint::OnGuide(slider) => {
                    errors.push(along_axis(&motion.on_guide(&parts.sliders[slider]), 1))
                }
                Constraint::AlongGuide(slider) => {
                    let slider = &parts.sliders[slider];
                    let guide = &motion.poses[slider.guide];
                    errors.extend(slider.block.map(|(block, axis)| {
                        twist(block, guide.turn * axis, guide.ratio, guide.ratio_slope)
                    }));
                }
                Constraint::Drive(slot, Coordinate::Angle(body)) => {
                    errors.push(twist(body, Vec2::cis(seeds[slot].value), seeds[slot].rate, 0.0))
                }
                Constraint::Drive(slot, Coordinate::Length(strut)) => {
                    let [from, to] = parts.struts[strut].ends;
                    let span = Span::between(&motion.points[from], &motion.points[to]);
                    errors.push(less(span.length, seeds[slot]));
                }
                Constraint::Drive(slot, other) => {
                    errors.push(less(other.jet(parts, motion), seeds[slot]))
                }
            }
        }
    }

    /// Straight after `solve`: the least singular value of the scaled Jacobian, with the sign of its
    /// determinant. For a dyad this is near the sine of its transmission angle.
    pub fn clearance(&self, parts: &Parts, motion: &mut Motion, seeds: &[Seed]) -> f64 {
        let mut scratch = std::mem::take(&mut motion.scratch);
        let solution = scratch.unknowns.clone();
        scratch.unknowns.iter_mut().for_each(|unknown| *unknown = Jet::constant(unknown.value));
        self.linearize(parts, motion, seeds, &mut scratch);
        self.place(motion, &solution);
        let mut jacobian = scratch.jacobian.to_matrix();
        motion.scratch = scratch;
        jacobian
            .column_iter_mut()
            .zip(&self.levers)
            .for_each(|(mut column, lever)| column /= *lever);
        let sign = jacobian.determinant();
        let values = jacobian.try_svd(false, false, 1e-14, 500).map(|svd| svd.singular_values);
        values.map_or(0.0, |values| (values.min() * 2f64.sqrt()).min(1.0).copysign(sign))
    }

    /// After a failed `solve`: the two sides of the pin that is furthest from closing.
    pub fn widest_gap(&self, parts: &Parts, motion: &Motion) -> Option<[Vec2; 2]> {
        let gaps = self.closures.iter().filter_map(|closure| match *closure {
            Constraint::Hold { body, point } => Some([
                motion.poses[body].at(parts.bodies[body].arm(point)).value,
                motion.points[point].value,
            ]),
            _ => None,
        });
        gaps.max_by(|a, b| length(a[0] - a[1]).total_cmp(&length(b[0] - b[1])))
    }
}

/// The distance from a link's anchor to its furthest joint or guide; 0 for a bare block.
pub fn lever(parts: &Parts, link: &Link) -> f64 {
    let body = &parts.bodies[link.body];
    let working =
        body.points.iter().filter(|own| parts.is_joint(own.0) || parts.points[own.0].ends_guide);
    working.map(|own| length(own.1 + link.to_centre)).fold(0.0, f64::max)
}
