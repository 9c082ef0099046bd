//! Keeps a mechanism with several freedoms on the branch of its sketch.
//!
//! The loops are solved afresh at every call. An anchor, which is a solved pose, gives only each
//! dyad's side and Newton's first guess, and only as far as no singular position can lie between.
//! A pose further away is walked to. The anchor moves only in `remember`, so a result does not
//! depend on the order of calls.

use super::assembly::SINGULAR;
use super::branch::unwrap_angle;
use super::group::Solver;
use super::loops::Placement;
use super::motion::Span;
use super::{Coordinate, GROUND, Linkage, Mechanism, Motion, Seed};

/// An anchor serves until a link has turned by this share of its clearance.
const REACH: f64 = 0.25;
/// Below this clearance, each pose's own is measured.
const NEAR: f64 = 4.0 * SINGULAR;
const MOST_STRIDES: usize = 5000;

/// One mechanism in the workspaces that the loop solver fills.
pub struct Frames<'f> {
    pub linkage: &'f Linkage,
    pub mechanism: &'f Mechanism,
    /// With derivatives along the seeds' rates.
    pub motion: &'f mut Motion,
    /// For each coordinate, with first derivatives by it.
    pub partials: &'f mut [Motion],
}

#[derive(Clone, Debug, Default)]
struct Anchor {
    at: Vec<f64>,
    /// For each body, with its continuous angle.
    places: Vec<Placement>,
    /// For each body, their derivatives by each coordinate.
    slopes: Vec<Placement>,
    /// For each coordinate, how fast the fastest link turns with it.
    paces: Vec<f64>,
    tightest: Tightest,
}

/// The group nearest to singular.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tightest {
    pub group: usize,
    pub clearance: f64,
}

#[derive(Clone, Debug)]
pub struct Chart {
    /// The pose that `place` solves.
    pub seeds: Vec<Seed>,
    /// Whether a pose that no straight way leads to may still be taken, with every dyad on its side.
    pub may_jump: bool,
    /// Of the last pose, if that is near to singular or beyond; else of one nearby.
    pub tightest: Tightest,
    sides: Vec<f64>,
    anchor: Anchor,
    walker: Anchor,
    has_walked: bool,
    stride_seeds: Vec<Seed>,
}

impl Anchor {
    fn reach(&self) -> f64 {
        REACH * self.tightest.clearance
    }

    #[inline]
    fn distance(&self, seeds: &[Seed]) -> f64 {
        let own = self.at.iter().zip(&self.paces);
        own.zip(seeds).map(|((at, pace), seed)| pace * (seed.value - at).abs()).sum()
    }

    fn guess(&self, slot: usize, seeds: &[Seed]) -> Placement {
        let mut place = self.places[slot];
        for ((slope, at), seed) in self.slopes[slot * seeds.len()..].iter().zip(&self.at).zip(seeds)
        {
            (0..3).for_each(|axis| place[axis] += slope[axis] * (seed.value - at));
        }
        place
    }

    /// Moves to the pose that the frames hold.
    fn take(&mut self, frames: &Frames, seeds: &[Seed], tightest: Tightest) {
        let (mechanism, partials) = (frames.mechanism, &frames.partials[..seeds.len()]);
        for (slot, &body) in mechanism.bodies.iter().enumerate() {
            let pose = &frames.motion.poses[body];
            let angle = unwrap_angle(pose.turn, self.guess(slot, seeds)[2]);
            self.places[slot] = [pose.centre.value.re, pose.centre.value.im, angle];
            for (slope, partial) in self.slopes[slot * seeds.len()..].iter_mut().zip(partials) {
                let pose = &partial.poses[body];
                *slope = [pose.centre.first.re, pose.centre.first.im, pose.ratio];
            }
        }
        for (slot, partial) in partials.iter().enumerate() {
            (self.at[slot], self.paces[slot]) = (seeds[slot].value, frames.pace(partial));
        }
        self.tightest = tightest;
    }
}

impl Frames<'_> {
    /// Sliding along the ground changes no clearance, so it counts for little.
    fn pace(&self, partial: &Motion) -> f64 {
        let (parts, own) = (&self.linkage.parts, self.mechanism);
        let poses = own.bodies.iter().map(|&body| &partial.poses[body]);
        let bodies =
            poses.flat_map(|pose| [pose.ratio, 0.03 * pose.centre.first.l1_norm() / own.size]);
        let spans = own.struts.iter().map(|&strut| &partial.struts[strut]);
        let struts = spans.flat_map(|span| {
            [span.ratio, 0.25 * span.length.first / span.length.value.max(1e-3 * own.size)]
        });
        let sliders = own.sliders.iter().map(|&slider| &parts.sliders[slider]);
        let slides = sliders.filter(|slider| slider.guide != GROUND);
        let slides = slides.map(|slider| partial.on_guide(slider).first.re / own.size);
        bodies.chain(struts).chain(slides).fold(1e-9, |most, rate| most.max(rate.abs()))
    }

    /// Solves every group, and measures the clearances if asked. The error is a group that fails.
    #[inline]
    fn solve(
        &mut self,
        (anchor, sides): (&Anchor, &[f64]),
        seeds: &[Seed],
        measures: bool,
    ) -> Result<Tightest, usize> {
        let (linkage, parts) = (self.linkage, &self.linkage.parts);
        let partials = &mut self.partials[..seeds.len()];
        let guess = |body: usize| anchor.guess(linkage.slot_of_body(body), seeds);
        let mut tightest =
            if measures { Tightest { group: 0, clearance: 1.0 } } else { anchor.tightest };
        for (index, (group, &side)) in self.mechanism.groups.iter().zip(sides).enumerate() {
            if !group.solve(parts, self.motion, seeds, side, &guess) {
                return Err(index);
            }
            group.differentiate(parts, self.motion, partials, seeds, side);
            if measures {
                let clearance = group.clearance(parts, self.motion, seeds) * side;
                if clearance.is_nan() || clearance < 0.25 * SINGULAR {
                    return Err(index);
                } else if clearance < tightest.clearance {
                    tightest = Tightest { group: index, clearance };
                }
            }
        }
        self.span_struts(seeds);
        self.differentiate_struts();
        Ok(tightest)
    }

    #[inline(always)]
    fn span_struts(&mut self, seeds: &[Seed]) {
        for &(strut, [from, to], slot) in &self.mechanism.spans {
            let (from, to) = (&self.motion.points[from], &self.motion.points[to]);
            self.motion.struts[strut] = match slot {
                Some(slot) => Span::driven(from, to, seeds[slot]),
                None => Span::between(from, to),
            };
        }
    }

    fn differentiate_struts(&mut self) {
        let partials = &mut self.partials[..self.mechanism.coordinates.len()];
        for &(strut, [from, to], slot) in &self.mechanism.spans {
            let span = self.motion.struts[strut];
            let per_length = 1.0 / span.length.value.max(1e-100);
            for (own, partial) in partials.iter_mut().enumerate() {
                let drift =
                    span.direction.conj() * (partial.points[to].first - partial.points[from].first);
                let stretch = slot.map_or(drift.re, |slot| f64::from(slot == own));
                partial.struts[strut] = Span { ratio: drift.im * per_length, ..span };
                partial.struts[strut].length.first = stretch;
            }
        }
    }
}

impl Chart {
    /// Anchored at the sketch.
    pub fn new(mut frames: Frames) -> Self {
        let (linkage, mechanism) = (frames.linkage, frames.mechanism);
        let seeds = mechanism.sketch.seeds();
        let mut anchor = Anchor {
            at: mechanism.sketch.at.clone(),
            places: mechanism.bodies.iter().map(|&body| linkage.sketched_place(body)).collect(),
            slopes: vec![[0.0; 3]; mechanism.bodies.len() * seeds.len()],
            paces: vec![1.0; seeds.len()],
            tightest: Tightest { group: 0, clearance: SINGULAR },
        };
        let (parts, guess) = (&linkage.parts, |body: usize| linkage.sketched_place(body));
        let mut sides = Vec::new();
        for group in &mechanism.groups {
            let side = group.side_of(parts, frames.motion, &seeds, &guess);
            let is_solved = group.solve(parts, frames.motion, &seeds, side, &guess);
            sides.push(
                if is_solved { group.clearance(parts, frames.motion, &seeds) } else { side }
                    .signum(),
            );
        }
        if let Ok(tightest) = frames.solve((&anchor, &sides), &seeds, true) {
            anchor.take(&frames, &seeds, tightest);
        }
        Self {
            stride_seeds: seeds.clone(),
            seeds,
            may_jump: false,
            tightest: anchor.tightest,
            sides,
            walker: anchor.clone(),
            anchor,
            has_walked: false,
        }
    }

    /// Solves the loops at `seeds`. False if a singular position bars the way.
    #[inline]
    pub fn place(&mut self, mut frames: Frames) -> bool {
        let (anchor, seeds) = (&self.anchor, &self.seeds[..]);
        self.has_walked = false;
        let solved = match anchor.distance(seeds) <= anchor.reach() {
            true => frames.solve((anchor, &self.sides), seeds, anchor.tightest.clearance < NEAR),
            false => self.walk(&mut frames),
        };
        self.tightest = solved.unwrap_or_else(|group| Tightest { group, clearance: 0.0 });
        solved.is_ok()
    }

    /// Likewise for a mechanism that has `Twists`, but leaves the partials for `differentiate`. False
    /// unless the pose is near to the anchor and far from singular.
    #[inline(always)]
    pub fn place_quickly(&mut self, mut frames: Frames) -> bool {
        let (anchor, seeds) = (&self.anchor, &self.seeds[..]);
        if !(self.is_clear() && anchor.distance(seeds) <= anchor.reach()) {
            return false;
        }
        for (group, &side) in frames.mechanism.groups.iter().zip(&self.sides) {
            if group.solve_closed(frames.motion, seeds[group.slot], side) != Some(true) {
                return false;
            }
        }
        frames.span_struts(seeds);
        (self.tightest, self.has_walked) = (anchor.tightest, false);
        true
    }

    pub fn differentiate(&self, mut frames: Frames) {
        let (parts, partials) = (&frames.linkage.parts, &mut frames.partials[..self.seeds.len()]);
        for (group, &side) in frames.mechanism.groups.iter().zip(&self.sides) {
            group.differentiate(parts, frames.motion, partials, &self.seeds, side);
        }
        frames.differentiate_struts();
    }

    /// Takes the walker in a straight line from the anchor to the seeds.
    #[inline(never)]
    fn walk(&mut self, frames: &mut Frames) -> Result<Tightest, usize> {
        let Self { anchor, walker, seeds, stride_seeds, sides, .. } = self;
        walker.at.copy_from_slice(&anchor.at);
        walker.places.copy_from_slice(&anchor.places);
        walker.slopes.copy_from_slice(&anchor.slopes);
        walker.paces.copy_from_slice(&anchor.paces);
        (walker.tightest, self.has_walked) = (anchor.tightest, true);
        let mut barred = walker.tightest.group;
        for _ in 0..MOST_STRIDES {
            let distance = walker.distance(seeds);
            if distance <= walker.reach() {
                return frames.solve((walker, sides), seeds, walker.tightest.clearance < NEAR);
            } else if !distance.is_finite() {
                break;
            }
            let share = walker.reach() / distance;
            for ((next, at), seed) in stride_seeds.iter_mut().zip(&walker.at).zip(&*seeds) {
                *next = Seed { value: at + share * (seed.value - at), rate: 0.0 };
            }
            match frames.solve((walker, sides), stride_seeds, true) {
                Ok(tightest) => walker.take(frames, stride_seeds, tightest),
                Err(group) => {
                    barred = group;
                    break;
                }
            }
            barred = walker.tightest.group;
        }
        let mut groups = frames.mechanism.groups.iter();
        if self.may_jump && !groups.any(|group| matches!(group.solver, Solver::Loops(_))) {
            walker.slopes.fill([0.0; 3]);
            let tightest = frames.solve((walker, sides), seeds, true)?;
            walker.take(frames, seeds, tightest);
            return Ok(tightest);
        }
        Err(barred)
    }

    /// After `place`: anchors there, unless the anchor is near. Returns whether it solved again.
    #[inline]
    pub fn remember(&mut self, mut frames: Frames) -> bool {
        let is_far = self.anchor.distance(&self.seeds) > 0.4 * self.anchor.reach();
        if !is_far || self.tightest.clearance == 0.0 {
            return false;
        }
        if std::mem::take(&mut self.has_walked) {
            std::mem::swap(&mut self.anchor, &mut self.walker);
        }
        if let Ok(tightest) = frames.solve((&self.anchor, &self.sides), &self.seeds, true) {
            self.anchor.take(&frames, &self.seeds, tightest);
            self.tightest = tightest;
        }
        true
    }

    /// After `place`: where one coordinate, moving alone towards `end`, meets a singular position.
    /// It leaves the frames at another pose.
    pub fn dead_point(&self, mut frames: Frames, slot: usize, end: f64) -> Option<f64> {
        let mut scout = Self { may_jump: false, ..self.clone() };
        if scout.has_walked {
            std::mem::swap(&mut scout.anchor, &mut scout.walker);
        }
        let Ok(tightest) = frames.solve((&scout.anchor, &scout.sides), &self.seeds, true) else {
            return Some(self.seeds[slot].value);
        };
        scout.anchor.take(&frames, &self.seeds, tightest);
        scout.seeds[slot].value = end;
        let is_barred = scout.walk(&mut frames).is_err();
        (is_barred && scout.walker.tightest.clearance < 10.0 * NEAR).then(|| scout.walker.at[slot])
    }

    /// Whether no pose that a step from the anchor can reach is near to singular.
    pub fn is_clear(&self) -> bool {
        self.anchor.tightest.clearance >= NEAR
    }

    /// After `place`: negative just short of a singular position.
    pub fn room(&self) -> f64 {
        self.tightest.clearance - SINGULAR
    }

    /// How far a coordinate may move before the ratios can have changed much.
    #[inline]
    pub fn stride(&self, slot: usize) -> f64 {
        2.0 * self.anchor.reach() / self.anchor.paces[slot]
    }

    /// After `place`: a body's angle, continuous from the sketch.
    pub fn angle(&self, linkage: &Linkage, motion: &Motion, body: usize) -> f64 {
        let own = linkage.owner_of_body(body).map(|owner| &linkage.mechanisms[owner]);
        if let Some(slot) = own.and_then(|own| own.slot_of(Coordinate::Angle(body))) {
            return self.seeds[slot].value;
        }
        let anchor = if self.has_walked { &self.walker } else { &self.anchor };
        unwrap_angle(motion.poses[body].turn, anchor.places[linkage.slot_of_body(body)][2])
    }

    /// What bars the way to the last pose, and the mend.
    pub fn explain(&self, linkage: &Linkage, mechanism: &Mechanism) -> (String, String) {
        let nearest = if self.has_walked { &self.walker } else { &self.anchor };
        let (name, parts) = (&mechanism.name, &linkage.parts);
        if nearest.tightest.clearance > 10.0 * NEAR && self.tightest.clearance == 0.0 {
            let wanted: Vec<f64> = self.seeds.iter().map(|seed| seed.value).collect();
            let cause = format!(
                "mechanism `{name}` cannot be followed to {}",
                mechanism.show_pose(parts, &wanted)
            );
            return (
                cause,
                "check the positions' units, and the forces that drive it there".into(),
            );
        }
        let cause = format!(
            "mechanism `{name}` has a dead point at {}: {} locks there, and the coordinates can go no further",
            mechanism.show_pose(parts, &nearest.at),
            mechanism.groups[self.tightest.group].describe(parts)
        );
        (cause, "keep the strokes, `range` or `stops` short of it, change that group's lengths, or take as a coordinate a link that turns on through it".into())
    }
}
