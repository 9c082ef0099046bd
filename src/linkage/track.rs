//! The explored part of the branch of a mechanism with one freedom, and the solution at any place on it.
//!
//! Knots give only the branch and Newton's first guess: the loops are solved afresh at every
//! call. They depend on the mechanism alone, so results do not depend on the order of calls.

use super::assembly::SINGULAR;
use super::branch::{Advance, Follower, Knot, hermite, unwrap_angle};
use super::group::Group;
use super::motion::{Pose, Span};
use super::{Coordinate, Linkage, Mechanism, Motion, Seed, Vec2};
use crate::quantity::Jet;
use std::collections::VecDeque;
use std::f64::consts::TAU;

const MOST_KNOTS: usize = 100_000;
/// Passing a singular position closer than this deserves a warning: about one degree.
const NEAR_MISS: f64 = 0.02;

/// Where the coordinate can go no further.
#[derive(Clone, Copy, Debug)]
pub struct DeadPoint {
    pub at: f64,
    /// Just short of it, where a run stops while its equations are still sound.
    pub last_safe: f64,
    pub group: usize,
}

/// The position lies beyond a dead point, or absurdly far away.
#[derive(Clone, Copy, Debug)]
pub struct OutOfReach;

/// A crank's whole cycle.
#[derive(Clone, Debug)]
struct Cycle {
    from: f64,
    period: f64,
    /// What each body's angle gains in one period.
    gains: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Track<'a> {
    linkage: &'a Linkage,
    pub mechanism: &'a Mechanism,
    /// In order, each with the group whose change point lies between it and the next.
    knots: VecDeque<(Knot, Option<usize>)>,
    origin: Knot,
    /// Below and above.
    pub dead_points: [Option<DeadPoint>; 2],
    cycle: Option<Cycle>,
    /// The interval and the whole cycles of the last call.
    interval: usize,
    cycles: f64,
    /// That interval's ends, or an empty span if it has moved since.
    within: [f64; 2],
}

impl<'a> Track<'a> {
    /// That of a mechanism with several freedoms stays empty: a `Chart` serves for it.
    pub fn new(linkage: &'a Linkage, index: usize, motion: &mut Motion) -> Self {
        let mechanism = &linkage.mechanisms[index];
        let (at, guess) = (mechanism.sketch.at[0], |body: usize| linkage.sketched_place(body));
        let solved = (!mechanism.is_coupled())
            .then(|| Follower { linkage, mechanism, motion }.knot(at, &guess, None));
        let origin = solved.and_then(Result::ok).unwrap_or_else(|| Knot {
            at,
            bodies: mechanism.bodies.iter().map(|&body| guess(body).map(Jet::constant)).collect(),
            clearances: vec![0.0; mechanism.groups.len()],
        });
        let knots = VecDeque::from([(origin.clone(), None)]);
        Self {
            linkage,
            mechanism,
            knots,
            origin,
            dead_points: [None; 2],
            cycle: None,
            interval: 0,
            cycles: 0.0,
            within: [0.0; 2],
        }
    }

    /// A copy that belongs to another handle on the same linkage.
    pub fn rebind<'b>(&self, linkage: &'b Linkage, index: usize) -> Track<'b> {
        Track { linkage, mechanism: &linkage.mechanisms[index], ..self.clone() }
    }

    /// Solves the loops at `position`, on the branch of the sketch.
    #[inline]
    pub fn place(&mut self, motion: &mut Motion, position: f64) -> Result<(), OutOfReach> {
        let in_cycle = match &self.cycle {
            Some(cycle) => position - self.cycles * cycle.period,
            None => position,
        };
        let position = match self.within[0] < in_cycle && in_cycle < self.within[1] {
            true => in_cycle,
            false => self.locate(motion, position)?,
        };
        let (linkage, mechanism) = (self.linkage, self.mechanism);
        let (low, bridge) = &self.knots[self.interval];
        if bridge.is_some() {
            self.interpolate(motion, position);
        } else {
            for (group, &side) in mechanism.groups.iter().zip(&low.clearances) {
                let solved = group.solve_closed(motion, Seed::unit(position), side);
                if !solved.unwrap_or_else(|| self.solve_from_knots(group, motion, position)) {
                    return Err(OutOfReach);
                }
            }
        }
        for &strut in &mechanism.struts {
            let [from, to] = linkage.parts.struts[strut].ends;
            let (from, to) = (&motion.points[from], &motion.points[to]);
            motion.struts[strut] = match mechanism.coordinates[0] == Coordinate::Length(strut) {
                true => Span::driven(from, to, Seed::unit(position)),
                false => Span::between(from, to),
            };
        }
        Ok(())
    }

    #[inline(never)]
    fn solve_from_knots(&self, group: &Group, motion: &mut Motion, position: f64) -> bool {
        let guess = |body: usize| self.between(body, position).map(|jet| jet.value);
        group.solve(&self.linkage.parts, motion, &[Seed::unit(position)], 1.0, &guess)
    }

    /// A body's x, y and angle within the present interval, from the knots at its ends.
    fn between(&self, body: usize, position: f64) -> [Jet; 3] {
        let (low, high) = (&self.knots[self.interval].0, &self.knots[self.interval + 1].0);
        let (slot, width) = (self.linkage.slot_of_body(body), high.at - low.at);
        let u = (position - low.at) / width;
        [0, 1, 2].map(|axis| hermite(&low.bodies[slot][axis], &high.bodies[slot][axis], width, u))
    }

    #[cold]
    fn interpolate(&self, motion: &mut Motion, position: f64) {
        for &body in &self.mechanism.bodies {
            lay(self.linkage, motion, body, self.between(body, position));
        }
    }

    /// Explores as far as the position and finds its interval. Returns it less whole cycles.
    #[cold]
    fn locate(&mut self, motion: &mut Motion, position: f64) -> Result<f64, OutOfReach> {
        if !position.is_finite() || position.abs() > 1e12 {
            return Err(OutOfReach);
        }
        (self.cycles, self.within) = (0.0, [0.0; 2]);
        let mut position = position;
        loop {
            if let Some(cycle) = &self.cycle {
                self.cycles = ((position - cycle.from) / cycle.period).floor();
                position = (position - self.cycles * cycle.period)
                    .clamp(cycle.from, cycle.from + cycle.period);
                break;
            }
            let end = match (position < self.end(0).at, position >= self.end(1).at) {
                (true, _) => 0,
                (_, true) => 1,
                _ => break,
            };
            if self.dead_points[end].is_some() || self.knots.len() > MOST_KNOTS {
                return Err(OutOfReach);
            }
            // Close to a singular position, find out at once what kind it is.
            while self.extend(motion, end)
                && self.end(end).tightest().1 < 2.0 * SINGULAR
                && self.knots.len() <= MOST_KNOTS
            {}
        }
        self.interval =
            self.knots.partition_point(|knot| knot.0.at <= position).clamp(1, self.knots.len() - 1)
                - 1;
        self.within = [0, 1].map(|end| self.knots[self.interval + end].0.at);
        Ok(position)
    }

    fn end(&self, end: usize) -> &Knot {
        &self.knots[end * (self.knots.len() - 1)].0
    }

    /// Adds a knot below (0) or above (1). False if there is no more to explore that way.
    fn extend(&mut self, motion: &mut Motion, end: usize) -> bool {
        let direction = [-1.0, 1.0][end];
        let last = self.end(end);
        let behind = if end == 0 { 1 } else { self.knots.len().wrapping_sub(2) };
        let before =
            self.knots.get(behind).map(|knot| &knot.0).filter(|_| last.at != self.origin.at);
        // A crank stops at each whole turn, to see whether everything is back where it began.
        let turns = ((last.at - self.origin.at).abs() / TAU + 1e-9).floor() + 1.0;
        let limit = match self.mechanism.coordinates[0] {
            Coordinate::Angle(_) => self.origin.at + direction * turns * TAU,
            _ => direction * f64::INFINITY,
        };
        let mut follower = Follower { linkage: self.linkage, mechanism: self.mechanism, motion };
        let (knot, bridge) = match follower.advance(before, last, direction, limit) {
            Advance::Step(knot) => (knot, None),
            Advance::Bridge(knot, group) => (knot, Some(group)),
            Advance::Dead(group) => {
                let at = last.at;
                let safe = self
                    .knots
                    .iter()
                    .map(|knot| &knot.0)
                    .filter(|knot| knot.tightest().1 > SINGULAR);
                let nearest = safe
                    .map(|knot| knot.at)
                    .min_by(|a, b| (a - at).abs().total_cmp(&(b - at).abs()));
                self.dead_points[end] =
                    Some(DeadPoint { at, last_safe: nearest.unwrap_or(at), group });
                return false;
            }
        };
        if (knot.at - limit).abs() < 1e-9 {
            self.cycle = self.cycle_to(&knot, direction);
        }
        if end == 0 {
            self.knots.push_front((knot, bridge));
        } else {
            let last = self.knots.len() - 1;
            self.knots[last].1 = bridge;
            self.knots.push_back((knot, None));
        }
        self.cycle.is_none()
    }

    fn cycle_to(&self, knot: &Knot, direction: f64) -> Option<Cycle> {
        let gain = |(then, now): (&[Jet; 3], &[Jet; 3])| {
            let turns = (now[2].value - then[2].value) / TAU;
            let moved = (now[0].value - then[0].value).hypot(now[1].value - then[1].value);
            let back = moved < 1e-8 * self.mechanism.size && (turns - turns.round()).abs() < 1e-8;
            back.then_some(direction * turns.round() * TAU)
        };
        let gains = self.origin.bodies.iter().zip(&knot.bodies).map(gain).collect::<Option<_>>()?;
        Some(Cycle {
            from: knot.at.min(self.origin.at),
            period: (knot.at - self.origin.at).abs(),
            gains,
        })
    }

    /// After `place`: a body's angle, continuous from the sketch.
    pub fn angle(&self, motion: &Motion, body: usize) -> f64 {
        let slot = self.linkage.slot_of_body(body);
        let gained = self.cycle.as_ref().map_or(0.0, |cycle| cycle.gains[slot] * self.cycles);
        unwrap_angle(
            motion.poses[body].turn,
            self.knots[self.interval].0.bodies[slot][2].value + gained,
        )
    }

    /// After `place`: the distance over which the linkage's ratios can change much.
    pub fn spacing(&self) -> f64 {
        let width = |low: usize| Some(self.knots.get(low + 1)?.0.at - self.knots[low].0.at);
        width(self.interval).unwrap_or(f64::INFINITY)
    }

    /// Likewise at any position within reach, without solving the loops there.
    pub fn spacing_at(&mut self, motion: &mut Motion, position: f64) -> Option<f64> {
        self.locate(motion, position).ok().map(|_| self.spacing())
    }

    /// Explores both ways, as far as the dead points or the horizon.
    pub fn explore(&mut self, motion: &mut Motion) {
        for direction in [-1.0, 1.0] {
            // A dead point on the way is just what is sought.
            let _ = self.locate(motion, self.origin.at + direction * self.mechanism.horizon(0));
        }
    }

    /// The singular positions from `low` to `high` that the branch passes through (true) or close
    /// by (false), each with its place and its group.
    pub fn singular_passes(&self, low: f64, high: f64) -> Vec<(f64, usize, bool)> {
        let mut passes = Vec::new();
        let knot = |index: usize| self.knots.get(index).map(|knot| &knot.0);
        for (index, (here, bridge)) in self.knots.iter().enumerate() {
            let (group, clearance) = here.tightest();
            let beside_bridge = index > 0 && self.knots[index - 1].1.is_some();
            let neighbours = [knot(index.wrapping_sub(1)), knot(index + 1)];
            if let (Some(group), Some(next)) = (*bridge, neighbours[1]) {
                let (a, b) = (here.clearances[group], next.clearances[group]);
                passes.push((here.at + (next.at - here.at) * a / (a - b), group, true));
            } else if clearance < NEAR_MISS
                && !beside_bridge
                && neighbours.iter().all(|n| n.is_some_and(|n| n.tightest().1 > clearance))
            {
                passes.push((here.at, group, false));
            }
        }
        if let Some(cycle) = &self.cycle {
            passes.retain(|pass| (cycle.from..cycle.from + cycle.period).contains(&pass.0));
            passes
                .iter_mut()
                .for_each(|pass| pass.0 = low + (pass.0 - low).rem_euclid(cycle.period));
        }
        passes.retain(|pass| (low..=high).contains(&pass.0));
        passes
    }

    /// What stops the mechanism from reaching `position`, and the mend.
    pub fn explain(&self, position: f64) -> (String, String) {
        let mechanism = self.mechanism;
        let Some(dead) = self.dead_points[usize::from(position > self.origin.at)] else {
            let cause = format!(
                "mechanism `{}` cannot be followed to {}",
                mechanism.name,
                mechanism.show(position)
            );
            return (cause, "check the position's unit, and the forces that drive it there".into());
        };
        let group = mechanism.groups[dead.group].describe(&self.linkage.parts);
        (
            format!("mechanism `{}` has a dead point at {}: {group} locks there, and the coordinate can go no further", mechanism.name, mechanism.show(dead.at)),
            "keep the stroke, `range` or `stops` short of it, change that group's lengths, or take as `coordinate` a link that turns on through it".into(),
        )
    }
}

/// Puts a body and its points where interpolation says, across a change point.
fn lay(linkage: &Linkage, motion: &mut Motion, body: usize, [x, y, angle]: [Jet; 3]) {
    let centre = Jet {
        value: Vec2::new(x.value, y.value),
        first: Vec2::new(x.first, y.first),
        second: Vec2::new(x.second, y.second),
    };
    let pose = Pose {
        centre,
        turn: Vec2::cis(angle.value),
        ratio: angle.first,
        ratio_slope: angle.second,
    };
    motion.poses[body] = pose;
    for &(point, arm) in
        linkage.parts.bodies[body].points.iter().filter(|own| !linkage.parts.is_fixed(own.0))
    {
        motion.points[point] = pose.at(arm);
    }
}
