//! Picks, among the ways in which a mechanism can be put together, the one nearest to the sketch.

use super::faults::{Fault, Gap};
use super::group::{Group, Solver};
use super::loops::{Loops, Placement};
use super::mechanism::Mechanism;
use super::sketch::lay_over;
use super::{Motion, Parts, Seed, Vec2, length};
use crate::quantity::{dimension::LENGTH, display::show};
use rand::{RngExt, SeedableRng};
use std::f64::consts::PI;

/// Below this clearance a group counts as singular: about a tenth of a degree from straight.
pub const SINGULAR: f64 = 2e-3;
/// A rival less than twice as far from the sketch makes it ambiguous.
const RIVAL_COST: f64 = 4.0;
const MOST_VISITS: usize = 20_000;
const MOST_LISTED: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Assembly {
    /// Of each of the mechanism's bodies.
    pub placements: Vec<Placement>,
    /// Of each of its moving points.
    pub points: Vec<Vec2>,
    /// The sum of squared distances from the sketch, m².
    pub cost: f64,
    /// Why the choice may not be the one meant.
    pub doubt: Option<String>,
}

/// One way to assemble a group.
enum Choice {
    Side(f64),
    Near(Vec<(usize, Placement)>),
}

struct Search<'a> {
    parts: &'a Parts,
    mechanism: &'a Mechanism,
    motion: &'a mut Motion,
    seeds: Vec<Seed>,
    /// The nearest first.
    found: Vec<Assembly>,
    /// Whether to look for all assemblies, however far from the sketch.
    exhaustive: bool,
    visits: usize,
    /// The failure met on the path nearest to the sketch, and that path's cost.
    failure: Option<(f64, Fault)>,
}

pub fn assemble(
    parts: &Parts,
    mechanism: &Mechanism,
    motion: &mut Motion,
) -> Result<Assembly, Fault> {
    let mut search = Search::run(parts, mechanism, motion, false);
    let mut found = std::mem::take(&mut search.found).into_iter();
    let Some(mut best) = found.next() else {
        let unreached = || {
            Fault::new(
                format!("mechanism `{}` cannot be assembled", mechanism.name),
                "sketch more of its pins",
                None,
            )
        };
        return Err(search.failure.map_or_else(unreached, |failure| failure.1));
    };
    let rival = found.next().filter(|rival| rival.cost <= search.rival_limit(best.cost));
    let misses = mechanism
        .points
        .iter()
        .zip(&best.points)
        .filter_map(|(&point, &place)| Some((point, length(search.sketched(point)? - place))));
    let worst =
        misses.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|miss| miss.1 > 0.3 * mechanism.size);
    best.doubt = if let Some(rival) = rival {
        let apart = |&index: &usize| {
            length(rival.points[index] - best.points[index]) > 1e-6 * mechanism.size
        };
        let differing: Vec<usize> =
            (0..best.points.len()).filter(apart).map(|index| mechanism.points[index]).collect();
        Some(format!(
            "its sketch is ambiguous: another assembly, which differs at {}, is about as near",
            parts.point_names(&differing)
        ))
    } else {
        worst.map(|(point, miss)| {
            format!(
                "the nearest assembly puts `{}` {} from its sketch",
                parts.points[point].name,
                show(miss, LENGTH)
            )
        })
    };
    Ok(best)
}

/// The assemblies at the sketch's position other than the one taken, the nearest first.
pub fn other_assemblies(
    parts: &Parts,
    mechanism: &Mechanism,
    motion: &mut Motion,
) -> Vec<Assembly> {
    let mut found = Search::run(parts, mechanism, motion, true).found;
    found.retain(|other| !same_places(&other.points, &mechanism.assembly.points, mechanism.size));
    found
}

fn same_places(a: &[Vec2], b: &[Vec2], size: f64) -> bool {
    a.iter().zip(b).all(|(a, b)| length(a - b) < 1e-6 * size)
}

impl<'a> Search<'a> {
    fn run(
        parts: &'a Parts,
        mechanism: &'a Mechanism,
        motion: &'a mut Motion,
        exhaustive: bool,
    ) -> Self {
        let mut search = Self {
            parts,
            mechanism,
            motion,
            seeds: mechanism.sketch.seeds(),
            found: Vec::new(),
            exhaustive,
            visits: 0,
            failure: None,
        };
        search.descend(0, 0.0);
        search
    }

    fn sketched(&self, point: usize) -> Option<Vec2> {
        self.mechanism.sketch.place(self.parts, point)
    }

    fn rival_limit(&self, best_cost: f64) -> f64 {
        RIVAL_COST * best_cost + (1e-6 * self.mechanism.size).powi(2)
    }

    /// Branch and bound over the groups in order.
    fn descend(&mut self, depth: usize, cost: f64) {
        self.visits += 1;
        let Some(group) = self.mechanism.groups.get(depth) else { return self.record(cost) };
        let mut choices = self.choices(group, depth);
        if choices.is_empty() {
            return self.fail(depth, cost, false);
        }
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (added, choice) in choices {
            let limit = match (self.exhaustive, &self.found[..]) {
                (false, [best]) => self.rival_limit(best.cost),
                (false, [best, second, ..]) => {
                    self.rival_limit(best.cost).min(second.cost * (1.0 - 1e-9))
                }
                _ => f64::INFINITY,
            };
            if cost + added > limit || self.visits > MOST_VISITS {
                return;
            }
            self.take(group, &choice);
            match group.clearance(self.parts, self.motion, &self.seeds).abs() > SINGULAR {
                true => self.descend(depth + 1, cost + added),
                false => self.fail(depth, cost + added, true),
            }
        }
    }

    fn placement(&self, body: usize) -> Placement {
        let pose = &self.motion.poses[body];
        let angle = pose.turn.arg();
        [pose.centre.value.re, pose.centre.value.im, if angle < 1e-12 - PI { PI } else { angle }]
    }

    fn record(&mut self, cost: f64) {
        let placements = self.mechanism.bodies.iter().map(|&body| self.placement(body)).collect();
        let points =
            self.mechanism.points.iter().map(|&point| self.motion.points[point].value).collect();
        let rank = self.found.partition_point(|other| other.cost <= cost);
        self.found.insert(rank, Assembly { placements, points, cost, doubt: None });
        self.found.truncate(MOST_LISTED);
    }

    fn take(&mut self, group: &Group, choice: &Choice) -> bool {
        let at = &self.seeds;
        match choice {
            Choice::Side(side) => group.solve(self.parts, self.motion, at, *side, &|_| [0.0; 3]),
            Choice::Near(places) => {
                group.solve(self.parts, self.motion, at, 1.0, &|body| place_in(places, body))
            }
        }
    }

    fn cost_of(&self, group: &Group) -> f64 {
        let miss = |&point: &usize| {
            Some((self.sketched(point)? - self.motion.points[point].value).norm_sqr())
        };
        group.places.iter().filter_map(miss).sum()
    }

    fn choices(&mut self, group: &Group, depth: usize) -> Vec<(f64, Choice)> {
        let sides: &[f64] = match &group.solver {
            Solver::Crank(_) => &[1.0],
            Solver::Dyad(_) => &[1.0, -1.0],
            Solver::Sliding(dyad, _) => match dyad.sides() {
                // Of two that cost the same, the first is taken.
                [_, _] if self.sketched_side(group, depth) < 0.0 => &[-1.0, 1.0],
                sides => sides,
            },
            Solver::Loops(loops) => return self.newton_choices(group, loops, depth),
        };
        let costed = |&side: &f64| {
            let choice = Choice::Side(side);
            self.take(group, &choice).then(|| (self.cost_of(group), choice))
        };
        sides.iter().filter_map(costed).collect()
    }

    fn sketched_side(&mut self, group: &Group, depth: usize) -> f64 {
        let (guess, at) = (self.sketched_places(group, depth), &self.seeds);
        group.side_of(self.parts, self.motion, at, &|body| place_in(&guess, body))
    }

    /// Newton's method from the sketch, then from seeded random poses.
    fn newton_choices(&mut self, group: &Group, loops: &Loops, depth: usize) -> Vec<(f64, Choice)> {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let size = self.mechanism.size;
        let (mut choices, mut seen) = (Vec::new(), Vec::<Vec<Vec2>>::new());
        let inner_joints = || group.places.iter().filter(|point| group.joints.contains(point));
        let fully_sketched = inner_joints().count() > 0
            && inner_joints().all(|&point| self.sketched(point).is_some());
        for attempt in 0..(8 * loops.unknown_count().pow(2)).min(300) {
            let mut guess = self.sketched_places(group, depth);
            if attempt > 0 {
                for (_, place) in &mut guess {
                    let shift =
                        [size, size, PI].map(|reach| reach * random.random_range(-1.0..1.0));
                    *place = [0, 1, 2].map(|axis| place[axis] + shift[axis]);
                }
            }
            self.visits += usize::from(attempt % 4 == 0);
            let at = &self.seeds;
            if !loops.solve(self.parts, self.motion, at, &|body| place_in(&guess, body), 50) {
                continue;
            }
            let places: Vec<Vec2> =
                group.places.iter().map(|&point| self.motion.points[point].value).collect();
            if seen.iter().any(|earlier| same_places(earlier, &places, size)) {
                continue;
            }
            seen.push(places);
            let cost = self.cost_of(group);
            choices.push((cost, Choice::Near(self.solved_places(group))));
            if !self.exhaustive && fully_sketched && cost < (0.02 * size).powi(2) {
                break;
            }
        }
        choices
    }

    /// The group's bodies, or for a lone guided pin the body that its guess is read from.
    fn guessed_bodies(&self, group: &Group) -> Vec<usize> {
        match group.bodies.is_empty() {
            true => group.places.iter().map(|&point| self.parts.points[point].holders[0]).collect(),
            false => group.bodies.clone(),
        }
    }

    fn solved_places(&self, group: &Group) -> Vec<(usize, Placement)> {
        let place = |body: usize| match group
            .places
            .iter()
            .find(|&&pin| group.bodies.is_empty() && self.parts.points[pin].holders[0] == body)
        {
            Some(&pin) => {
                let centre = self.motion.points[pin].value - self.parts.bodies[body].arm(pin);
                [centre.re, centre.im, 0.0]
            }
            None => self.placement(body),
        };
        self.guessed_bodies(group).into_iter().map(|body| (body, place(body))).collect()
    }

    /// Each body laid as well as it can be over its points that are known or sketched.
    fn sketched_places(&self, group: &Group, depth: usize) -> Vec<(usize, Placement)> {
        let earlier = &self.mechanism.groups[..depth];
        let target = |point: usize| {
            let known = self.parts.is_fixed(point)
                || earlier.iter().any(|group| group.places.contains(&point));
            if known { Some(self.motion.points[point].value) } else { self.sketched(point) }
        };
        let nearby = group.joints.iter().find_map(|&point| target(point)).unwrap_or_default();
        let lay = |body: usize| {
            let own = self.parts.bodies[body].points.iter();
            let pairs: Vec<(Vec2, Vec2)> =
                own.filter_map(|own| Some((own.1, target(own.0)?))).collect();
            if pairs.is_empty() {
                return (body, [nearby.re + 0.1 * self.mechanism.size, nearby.im, 0.3]);
            }
            let (centre, turn) = lay_over(&pairs);
            (body, [centre.re, centre.im, turn.arg()])
        };
        self.guessed_bodies(group).into_iter().map(lay).collect()
    }

    fn fail(&mut self, depth: usize, cost: f64, singular: bool) {
        if self.exhaustive || self.failure.as_ref().is_some_and(|earlier| earlier.0 <= cost) {
            return;
        }
        let (parts, mechanism) = (self.parts, self.mechanism);
        let group = &mechanism.groups[depth];
        let at = mechanism.sketch.at[group.slot];
        let (ends, detail) = match &group.solver {
            Solver::Dyad(dyad) if !singular => {
                let ends = dyad.closest_approach(self.motion, at);
                let ([a, b], [first, second]) = (dyad.anchors(), dyad.lengths(at));
                let apart = length(self.motion.points[a].value - self.motion.points[b].value);
                let detail = format!(
                    "leaves a gap of {}: {} are {} apart, and its sides are {} and {} long",
                    show(length(ends[0] - ends[1]), LENGTH),
                    parts.point_names(&[a, b]),
                    show(apart, LENGTH),
                    show(first, LENGTH),
                    show(second, LENGTH)
                );
                (Some(ends), detail)
            }
            Solver::Loops(loops) | Solver::Sliding(_, loops) if !singular => {
                let guess = self.sketched_places(group, depth);
                loops.solve(parts, self.motion, &self.seeds, &|body| place_in(&guess, body), 0);
                (
                    loops.widest_gap(parts, self.motion),
                    "does not close, or closes only where it is singular".to_owned(),
                )
            }
            _ => (None, String::new()),
        };
        let touches = ends.is_some_and(|ends| length(ends[0] - ends[1]) < 1e-9 * mechanism.size);
        let (detail, mend) = match singular || touches {
            true => (
                "is in a singular position, where its branch cannot be told".to_owned(),
                "sketch the mechanism at another position, away from links in line",
            ),
            false => {
                (detail, "check those bodies' lengths and units, the fixed points, and `sketch_at`")
            }
        };
        let cause = format!(
            "mechanism `{}` cannot be assembled at {}: {} {detail}",
            mechanism.name,
            mechanism.show_pose(parts, &mechanism.sketch.at),
            group.describe(parts)
        );
        let laid = |&body: &usize| {
            let points = parts.bodies[body]
                .points
                .iter()
                .map(|own| (own.0, self.motion.poses[body].at(own.1).value));
            (body, points.filter(|point| point.1.is_finite()).collect())
        };
        let bodies =
            mechanism.groups[..=depth].iter().flat_map(|group| &group.bodies).map(laid).collect();
        let gap = Gap { bodies, fixed: parts.bodies[super::GROUND].points.clone(), ends };
        self.failure = Some((
            cost,
            Fault {
                gap: Some(gap.into()),
                ..Fault::new(cause, mend, group.bodies.first().copied())
            },
        ));
    }
}

fn place_in(places: &[(usize, Placement)], body: usize) -> Placement {
    places.iter().find(|place| place.0 == body).map_or([0.0; 3], |place| place.1)
}
