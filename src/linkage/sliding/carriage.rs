//! A joint, with the bodies of known angle that it carries, where a line meets a circle or another line.

use super::{Grounded, Remainder, Turning};
use crate::linkage::dyad::{Second, Side};
use crate::linkage::loops::Placement;
use crate::linkage::mobility::Constraint;
use crate::linkage::motion::{Link, Motion, difference};
use crate::linkage::{Coordinate, GROUND, Parts, Seed, Vec2, cross, dot, left_of, length};
use crate::quantity::Jet;

/// A slider as the joint's path. Of its point and its guide, one is placed and the other is carried.
#[derive(Clone, Debug)]
struct Rail {
    placed: usize,
    /// `None` if that is the joint itself.
    carried: Option<usize>,
    guide: usize,
    direction: Vec2,
}

/// A rail at one position.
struct Line {
    base: Jet<Vec2>,
    direction: Vec2,
    ratio: f64,
    ratio_slope: f64,
}

#[derive(Clone, Debug)]
enum Path {
    Straight(Rail),
    /// The end of a link or of the coordinate's cylinder.
    Round(Second),
}

#[derive(Clone, Debug)]
pub struct Carriage {
    joint: usize,
    rail: Rail,
    other: Path,
    carried: Vec<Link>,
    /// Whether a slider acts on another of the carried points than the joint.
    has_offsets: bool,
    /// A body that has the joint, and its arm there: a guess is read from it.
    holder: (usize, Vec2),
}

impl Rail {
    /// With the carried bodies laid as if the joint were at rest at the origin.
    #[inline(always)]
    fn line(&self, motion: &Motion) -> Line {
        let (guide, placed) = (&motion.poses[self.guide], &motion.points[self.placed]);
        Line {
            base: match self.carried {
                Some(point) => difference(placed, &motion.points[point]),
                None => *placed,
            },
            direction: guide.turn * self.direction,
            ratio: guide.ratio,
            ratio_slope: guide.ratio_slope,
        }
    }

    fn direction(&self, motion: &Motion) -> Vec2 {
        motion.poses[self.guide].turn * self.direction
    }
}

impl Line {
    /// The first derivative, across the line, of a point that stays on it at the distance `along`.
    #[inline(always)]
    fn first_across(&self, along: f64) -> f64 {
        cross(self.direction, self.base.first) + self.ratio * along
    }

    /// Likewise the second, with Coriolis's term.
    #[inline(always)]
    fn second_across(&self, along: f64, first: Vec2) -> f64 {
        cross(self.direction, self.base.second)
            + self.ratio_slope * along
            + 2.0 * self.ratio * dot(self.direction, first - self.base.first)
    }

    /// The vector with the part `across` this line, and the product `dotted` with `normal`.
    /// `per_dot` is one over the product of `normal` and the line's direction.
    #[inline(always)]
    fn compose(&self, across: f64, normal: Vec2, dotted: f64, per_dot: f64) -> Vec2 {
        let along = (dotted - across * cross(self.direction, normal)) * per_dot;
        self.direction * Vec2::new(along, across)
    }

    #[inline]
    fn meet(&self, other: &Line) -> Option<Jet<Vec2>> {
        let normal = left_of(other.direction);
        let per_dot = 1.0 / dot(normal, self.direction);
        let along = dot(normal, other.base.value - self.base.value) * per_dot;
        let value = self.base.value + self.direction * along;
        let on_other = dot(other.direction, value - other.base.value);
        let first =
            self.compose(self.first_across(along), normal, other.first_across(on_other), per_dot);
        let dotted = other.second_across(on_other, first);
        let second = self.compose(self.second_across(along, first), normal, dotted, per_dot);
        along.is_finite().then_some(Jet { value, first, second })
    }

    /// Where it cuts the circle about `centre`, ahead of that (`side` > 0) or behind it. `radius` is
    /// as `Second::reach` gives it.
    #[inline(always)]
    fn cut(&self, centre: &Jet<Vec2>, radius: Jet, side: f64) -> Option<Jet<Vec2>> {
        let gap = self.base.value - centre.value;
        let off = cross(self.direction, gap);
        let ahead_square = radius.value - off * off;
        if ahead_square.is_nan() || ahead_square <= 0.0 {
            return None;
        }
        let ahead = ahead_square.sqrt().copysign(side);
        let (arm, per_dot) = (self.direction * Vec2::new(ahead, off), 1.0 / ahead);
        let along = ahead - dot(self.direction, gap);
        let dotted = dot(arm, centre.first) + radius.first;
        let first = self.compose(self.first_across(along), arm, dotted, per_dot);
        let dotted = dot(arm, centre.second) + radius.second - (first - centre.first).norm_sqr();
        let second = self.compose(self.second_across(along, first), arm, dotted, per_dot);
        Some(Jet { value: centre.value + arm, first, second })
    }
}

impl Remainder<'_> {
    fn sliders(&self) -> Vec<usize> {
        let slider = |constraint: &Constraint| match *constraint {
            Constraint::OnGuide(slider) => Some(slider),
            _ => None,
        };
        self.constraints.iter().filter_map(slider).collect()
    }

    /// The joint, and the centre of its circle if it moves on one.
    fn joint(&self, sliders: &[usize]) -> Option<(usize, Option<usize>)> {
        let parts = self.parts;
        let is_open = |point: &usize| !self.placed.has(*point);
        if let Some(&body) = self.swinging.first() {
            let leads_on = |point: &usize| {
                sliders.iter().any(|&slider| parts.sliders[slider].point == *point)
                    || parts.points[*point].holders.iter().any(|own| self.aligned.contains(own))
            };
            let mut open = parts.bodies[body].points.iter().map(|own| own.0).filter(is_open);
            return Some((open.find(leads_on)?, Some(self.anchor_of(body)?)));
        }
        if let Some((_, Coordinate::Length(strut))) =
            self.constraints.iter().find_map(|own| own.drive())
        {
            let ends = parts.struts[strut].ends;
            let anchor = ends.into_iter().find(|end| !is_open(end))?;
            return Some((ends.into_iter().find(is_open)?, Some(anchor)));
        }
        let slider = &parts.sliders[*sliders.first()?];
        Some(([slider.point, slider.ends[0]].into_iter().find(is_open)?, None))
    }
}

impl Carriage {
    pub(super) fn new(rest: &mut Remainder) -> Option<Self> {
        let (parts, sliders, was_placed) = (rest.parts, rest.sliders(), rest.placed.clone());
        let (joint, centre) = rest.joint(&sliders)?;
        let holders = &parts.points[joint].holders;
        let is_own = |body: &&usize| rest.swinging.contains(body) || rest.aligned.contains(body);
        let holder = *holders.iter().find(is_own).unwrap_or(&holders[0]);
        rest.placed.insert(joint);
        let carried = rest.hang_aligned();
        let rail = |&slider: &usize| {
            let slider = &parts.sliders[slider];
            let ends = [slider.point, slider.ends[0]];
            let own = ends.into_iter().find(|&end| rest.placed.has(end) && !was_placed.has(end))?;
            Some(Rail {
                placed: ends.into_iter().find(|&end| was_placed.has(end))?,
                carried: (own != joint).then_some(own),
                guide: slider.guide,
                direction: slider.direction,
            })
        };
        let mut rails: Vec<Rail> = sliders.iter().map(rail).collect::<Option<_>>()?;
        let has_offsets = rails.iter().any(|rail| rail.carried.is_some());
        let swinging = (!rest.swinging.is_empty()).then(|| rest.swinging.remove(0));
        let other = match (centre, swinging) {
            (None, _) => Path::Straight(rails.pop()?),
            (Some(anchor), None) => {
                rest.constraints.retain(|other| other.drive().is_none());
                Path::Round(Second::Driving(anchor))
            }
            (Some(anchor), Some(body)) => {
                rest.constraints.retain(|&other| other != Constraint::Hold { body, point: joint });
                let arm = parts.bodies[body].arm(joint) - parts.bodies[body].arm(anchor);
                Path::Round(Second::Rigid(Side::new(rest.hang(body, anchor), arm)))
            }
        };
        let [rail] = <[Rail; 1]>::try_from(rails).ok()?;
        rest.constraints.retain(|other| !matches!(other, Constraint::OnGuide(_)));
        let holder = (holder, parts.bodies[holder].arm(joint));
        Some(Self { joint, rail, other, carried, has_offsets, holder })
    }

    /// Its quicker form, if its one rail is in the ground.
    pub fn grounded(&self, parts: &Parts, turning: &Turning) -> Option<Grounded> {
        let (Path::Round(pusher), GROUND) = (&self.other, self.rail.guide) else { return None };
        let block = match &self.carried[..] {
            [] if turning.is_empty() => None,
            [link] => Some((link, turning.constant_turn()?)),
            _ => return None,
        };
        let points = [self.joint, self.rail.carried.unwrap_or(self.joint)];
        let line = [parts.bodies[GROUND].arm(self.rail.placed), self.rail.direction];
        Some(Grounded::new(points, line, pusher.clone(), block))
    }

    pub fn has_sides(&self) -> bool {
        matches!(self.other, Path::Round(_))
    }

    #[inline(always)]
    fn carry(&self, motion: &mut Motion, joint: Jet<Vec2>) {
        motion.points[self.joint] = joint;
        for link in &self.carried {
            link.shift(motion);
        }
    }

    /// After its bodies are turned.
    #[inline(always)]
    pub fn solve(&self, motion: &mut Motion, seed: Seed, side: f64) -> bool {
        if self.has_offsets {
            self.carry(motion, Jet::default());
        }
        let line = self.rail.line(motion);
        let joint = match &self.other {
            Path::Straight(rail) => line.meet(&rail.line(motion)),
            Path::Round(second) => {
                let (anchor, radius) = second.reach(seed);
                let centre = motion.points[anchor];
                let joint = line.cut(&centre, radius, side);
                if let (Second::Rigid(link), Some(joint)) = (second, &joint) {
                    link.lay(motion, &difference(joint, &centre));
                }
                joint
            }
        };
        let Some(joint) = joint else { return false };
        self.carry(motion, joint);
        true
    }

    /// The sine of the angle at which its two paths cross.
    pub fn clearance(&self, motion: &Motion) -> f64 {
        let direction = self.rail.direction(motion);
        match &self.other {
            Path::Straight(rail) => cross(direction, rail.direction(motion)),
            Path::Round(second) => {
                let arm = motion.points[self.joint].value - motion.points[second.anchor()].value;
                dot(direction, arm) / length(arm)
            }
        }
    }

    /// How far the joint is from a guess.
    pub fn miss(&self, motion: &Motion, guess: &dyn Fn(usize) -> Placement) -> f64 {
        let [x, y, angle] = guess(self.holder.0);
        length(Vec2::new(x, y) + Vec2::cis(angle) * self.holder.1 - motion.points[self.joint].value)
    }
}
