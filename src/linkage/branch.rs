//! Follows an assembly along the coordinate, knot by knot, without ever leaving its branch.
//!
//! A step is kept only if both its ends lie on one smooth curve and no group's clearance changes
//! sign. Steps shrink towards a singular position. There the branch either goes on smoothly on the
//! other side (a change point, which is bridged) or turns back (a dead point).

use super::loops::Placement;
use super::{Linkage, Mechanism, Motion, Seed};
use crate::quantity::Jet;
use std::f64::consts::TAU;

/// The most that a body turns between knots, rad.
const WIDEST_TURN: f64 = 0.3;
/// Inside this clearance, rounding spoils the second derivatives, so a change point is bridged.
const BRIDGE_FROM: f64 = 0.04;
const DEAD: f64 = 1e-5;

/// A solved position.
#[derive(Clone, Debug)]
pub struct Knot {
    pub at: f64,
    /// For each body: x and y of its centre, and its continuous angle.
    pub bodies: Vec<[Jet; 3]>,
    /// For each group.
    pub clearances: Vec<f64>,
}

pub enum Advance {
    Step(Knot),
    /// Across a change point of this group.
    Bridge(Knot, usize),
    /// This group allows no further step.
    Dead(usize),
}

/// The angle of `turn` that is nearest to `near`.
pub fn unwrap_angle(turn: super::Vec2, near: f64) -> f64 {
    let angle = turn.arg();
    angle + TAU * ((near - angle) / TAU).round()
}

/// The quintic through two jets that are `width` apart, at the share `u` of the way.
pub fn hermite(a: &Jet, b: &Jet, width: f64, u: f64) -> Jet {
    let (c1, c2) = (a.first * width, 0.5 * a.second * width * width);
    let gap = b.value - a.value - c1 - c2;
    let rate = b.first * width - c1 - 2.0 * c2;
    let bend = b.second * width * width - 2.0 * c2;
    let c3 = 10.0 * gap - 4.0 * rate + 0.5 * bend;
    let c4 = -15.0 * gap + 7.0 * rate - bend;
    let c5 = 6.0 * gap - 3.0 * rate + 0.5 * bend;
    Jet {
        value: a.value + u * (c1 + u * (c2 + u * (c3 + u * (c4 + u * c5)))),
        first: (c1 + u * (2.0 * c2 + u * (3.0 * c3 + u * (4.0 * c4 + u * 5.0 * c5)))) / width,
        second: (2.0 * c2 + u * (6.0 * c3 + u * (12.0 * c4 + u * 20.0 * c5))) / (width * width),
    }
}

impl Knot {
    /// The group nearest to singular, and its clearance.
    pub fn tightest(&self) -> (usize, f64) {
        let sizes = self.clearances.iter().map(|clearance| clearance.abs()).enumerate();
        sizes.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 1.0))
    }
}

pub struct Follower<'a> {
    pub linkage: &'a Linkage,
    pub mechanism: &'a Mechanism,
    pub motion: &'a mut Motion,
}

impl Follower<'_> {
    /// Solves at `at` from a guess; dyads keep `sides`, or without them take the guess's side.
    /// The error is the group that failed.
    pub fn knot(
        &mut self,
        at: f64,
        guess: &dyn Fn(usize) -> Placement,
        sides: Option<&[f64]>,
    ) -> Result<Knot, usize> {
        let (parts, seeds) = (&self.linkage.parts, &[Seed::unit(at)]);
        let mut clearances = Vec::with_capacity(self.mechanism.groups.len());
        for (index, group) in self.mechanism.groups.iter().enumerate() {
            let side = sides.map_or_else(
                || group.side_of(parts, self.motion, seeds, guess),
                |sides| sides[index],
            );
            if !group.solve(parts, self.motion, seeds, side, guess) {
                return Err(index);
            }
            clearances.push(group.clearance(parts, self.motion, seeds));
            if sides.is_some() && clearances[index] * side <= 0.0 {
                return Err(index);
            }
        }
        let jets = |&body: &usize| {
            let pose = &self.motion.poses[body];
            let centre = pose.centre;
            [
                Jet { value: centre.value.re, first: centre.first.re, second: centre.second.re },
                Jet { value: centre.value.im, first: centre.first.im, second: centre.second.im },
                Jet {
                    value: unwrap_angle(pose.turn, guess(body)[2]),
                    first: pose.ratio,
                    second: pose.ratio_slope,
                },
            ]
        };
        Ok(Knot { at, bodies: self.mechanism.bodies.iter().map(jets).collect(), clearances })
    }

    /// The next knot after `last`, towards `limit` and no further; `before` is the one behind it.
    pub fn advance(
        &mut self,
        before: Option<&Knot>,
        last: &Knot,
        direction: f64,
        limit: f64,
    ) -> Advance {
        let (tightest, clearance) = last.tightest();
        if clearance < DEAD {
            return Advance::Dead(tightest);
        }
        let widest = WIDEST_TURN / self.pace(last);
        let mut step = if before.is_some() { widest } else { widest * (2.0 * clearance).min(0.5) };
        if let Some((group, distance)) = before.and_then(|before| nearest_singularity(before, last))
        {
            if last.clearances[group].abs() < BRIDGE_FROM
                && let Ok(far) = self.stride(last, direction * 2.0 * distance, false)
                && far.clearances[group] / last.clearances[group] < -0.3
            {
                return Advance::Bridge(far, group);
            }
            step = step.min(0.4 * distance);
        }
        if let Some(before) = before {
            step = step.min(3.0 * (last.at - before.at).abs());
        }
        let remaining = (limit - last.at).abs();
        step = if remaining < 1.2 * step { remaining } else { step };
        let mut blamed = tightest;
        while step > 1e-13 * (last.at.abs() + widest) {
            match self.stride(last, direction * step, true) {
                Ok(knot) => return Advance::Step(knot),
                Err(group) => blamed = group,
            }
            step *= 0.5;
        }
        Advance::Dead(blamed)
    }

    fn stride(&mut self, from: &Knot, step: f64, same_sides: bool) -> Result<Knot, usize> {
        let linkage = self.linkage;
        let taylor = |jet: Jet| jet.value + step * (jet.first + 0.5 * step * jet.second);
        let guess = |body: usize| from.bodies[linkage.slot_of_body(body)].map(taylor);
        let to = self.knot(from.at + step, &guess, same_sides.then_some(&from.clearances))?;
        let (pace, scales) = (self.pace(from), self.scales(from));
        // Two quadrature rules that any smooth curve obeys, and a kink or a jump does not.
        let smooth = |a: &Jet, b: &Jet, scale: f64| {
            let rise =
                step * (a.first + b.first) / 2.0 - step * step * (b.second - a.second) / 12.0;
            let bend = step * (a.second + b.second) / 2.0;
            (b.value - a.value - rise).abs() <= 1e-4 * pace * step.abs() * scale
                && (b.first - a.first - bend).abs() <= 0.03 * pace * scale
        };
        let mut pairs = from.bodies.iter().zip(&to.bodies);
        match pairs.all(|(a, b)| (0..3).all(|axis| smooth(&a[axis], &b[axis], scales[axis]))) {
            true => Ok(to),
            false => Err(to.tightest().0),
        }
    }

    /// What counts as one radian for x, y and the angle. It grows along an endless straight guide.
    fn scales(&self, knot: &Knot) -> [f64; 3] {
        let starts = &self.mechanism.assembly.placements;
        let moved = |(now, start): (&[Jet; 3], &Placement)| {
            (now[0].value - start[0]).abs() + (now[1].value - start[1]).abs()
        };
        let reach = knot.bodies.iter().zip(starts).map(moved).fold(self.mechanism.size, f64::max);
        [reach, reach, 1.0]
    }

    /// How fast the fastest body moves, in radians for one unit of the coordinate.
    fn pace(&self, knot: &Knot) -> f64 {
        let scales = self.scales(knot);
        let (mut rate, mut bend) = (1e-9_f64, 0.0_f64);
        for (jet, scale) in knot.bodies.iter().flat_map(|jets| jets.iter().zip(scales)) {
            rate = rate.max(jet.first.abs() / scale);
            bend = bend.max(jet.second.abs() / scale);
        }
        rate.max(bend.sqrt())
    }
}

/// The group whose clearance will reach zero first at its present rate, and how far on.
fn nearest_singularity(before: &Knot, last: &Knot) -> Option<(usize, f64)> {
    let width = (last.at - before.at).abs();
    let pairs = before.clearances.iter().zip(&last.clearances).enumerate();
    let closing = pairs.filter(|(_, (was, is))| *was * *is > 0.0 && is.abs() < was.abs());
    closing
        .map(|(group, (was, is))| (group, width * is / (was - is)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
}
