//! The extreme or the first crossing of a series over several coordinates, between the stations too.

use super::lattice::{Lattice, Side};
use crate::results::{Kind, Statistic};

/// The humps of one series that are climbed.
const MOST_HUMPS: usize = 3;
/// A climb ends with strides of this share of the ranges.
const FINEST: f64 = 1e-7;
const MOST_ROUNDS: usize = 200;

/// A pose and the height there, which is minus infinity where there is none.
#[derive(Clone)]
struct Foothold {
    pose: Vec<f64>,
    height: f64,
}

pub struct Summit {
    pub statistic: Statistic,
    /// At each station so far; negated for a minimum.
    heights: Vec<f64>,
    best: Foothold,
    /// Of the poses at which a condition holds, one with the least first coordinate.
    first: Option<Foothold>,
}

type Height<'h> = &'h mut dyn FnMut(&[f64]) -> f64;

impl Foothold {
    fn is_above(&self, height: f64) -> bool {
        self.height > height && (self.height - height > 1e-13 * self.height.abs())
    }

    /// The first better pose that one stride along one coordinate leads to.
    fn stride(&self, height: Height, sides: &[Side], share: f64) -> Option<Self> {
        let mut best: Option<Self> = None;
        for side in sides {
            for way in [share, -share] {
                let from = best.as_ref().unwrap_or(self);
                let mut pose = from.pose.clone();
                pose[side.freedom] =
                    (pose[side.freedom] + way * side.width()).clamp(side.range[0], side.range[1]);
                if pose != from.pose {
                    let next = Self { height: height(&pose), pose };
                    if next.is_above(from.height) {
                        best = Some(next);
                        break;
                    }
                }
            }
        }
        best
    }

    /// Strides along the coordinates, which finds a summit on the ranges' ends exactly. A simplex then
    /// follows any ridge that runs across the coordinates.
    fn climb(mut self, height: Height, sides: &[Side]) -> Self {
        let widest =
            sides.iter().map(|side| 1.0 / (side.levels.len() - 1) as f64).fold(0.0, f64::max);
        let is_inside = |own: &Self, side: &Side| !side.range.contains(&own.pose[side.freedom]);
        let mut share = 0.5 * widest;
        for _ in 0..MOST_ROUNDS {
            let is_corner = !sides.iter().any(|side| is_inside(&self, side));
            match self.stride(height, sides, share) {
                Some(better) => self = better,
                None if share < FINEST => break,
                None if is_corner => share /= 64.0,
                None => share /= 3.0,
            }
        }
        let inside: Vec<&Side> = sides.iter().filter(|side| is_inside(&self, side)).collect();
        if inside.len() > 1 { self.follow_ridge(height, &inside, 0.25 * widest) } else { self }
    }

    /// Nelder and Mead's method.
    fn follow_ridge(self, height: Height, sides: &[&Side], share: f64) -> Self {
        let mut look = |mut pose: Vec<f64>| {
            for side in sides {
                pose[side.freedom] = pose[side.freedom].clamp(side.range[0], side.range[1]);
            }
            Self { height: height(&pose), pose }
        };
        let between = |a: &[f64], b: &[f64], share: f64| -> Vec<f64> {
            a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect()
        };
        let mut simplex = vec![self.clone()];
        for side in sides {
            let mut pose = self.pose.clone();
            let inwards = 0.5 * (side.range[0] + side.range[1]) - pose[side.freedom];
            pose[side.freedom] += (share * side.width()).copysign(inwards);
            simplex.push(look(pose));
        }
        let last = sides.len();
        for _ in 0..MOST_ROUNDS {
            simplex.sort_by(|a, b| b.height.total_cmp(&a.height));
            if simplex[0].height - simplex[last].height <= 1e-10 * simplex[0].height.abs() {
                break;
            }
            let centre = simplex[1..last]
                .iter()
                .zip(2..)
                .fold(simplex[0].pose.clone(), |mean, (own, count)| {
                    between(&mean, &own.pose, 1.0 / f64::from(count))
                });
            let mut beyond = |share: f64| look(between(&centre, &simplex[last].pose, -share));
            let mirrored = beyond(1.0);
            let next = if mirrored.height > simplex[0].height {
                Some(beyond(2.0)).filter(|far| far.height > mirrored.height).or(Some(mirrored))
            } else if mirrored.height > simplex[last - 1].height {
                Some(mirrored)
            } else {
                Some(beyond(-0.5)).filter(|near| near.height > simplex[last].height)
            };
            match next {
                Some(next) => simplex[last] = next,
                None => (1..=last).for_each(|own| {
                    simplex[own] = look(between(&simplex[0].pose, &simplex[own].pose, 0.5))
                }),
            }
        }
        simplex
            .into_iter()
            .fold(self, |best, own| if own.is_above(best.height) { own } else { best })
    }
}

impl Summit {
    pub fn new(kind: Kind) -> Self {
        let best = Foothold { pose: Vec::new(), height: f64::NEG_INFINITY };
        Self { statistic: Statistic::new(kind), heights: Vec::new(), best, first: None }
    }

    fn sign(&self) -> f64 {
        if self.statistic.kind == Kind::Min { -1.0 } else { 1.0 }
    }

    fn holds(&self, value: f64) -> bool {
        matches!(self.statistic.kind, Kind::When { strict } if value > 0.0 || value == 0.0 && !strict)
    }

    /// The extreme and its pose.
    pub fn found(&self) -> Option<(f64, Vec<f64>)> {
        Some((self.statistic.value().ok()?, self.best.pose.clone()))
    }

    /// The value at the next station, unless that is out of reach.
    pub fn add_station(&mut self, lattice: &Lattice, pose: &[f64], value: Option<f64>) {
        self.heights.push(value.map_or(f64::NEG_INFINITY, |value| value * self.sign()));
        value.into_iter().for_each(|value| self.add(lattice, pose, value));
    }

    /// The value at any pose.
    pub fn add(&mut self, lattice: &Lattice, pose: &[f64], value: f64) {
        let (height, leading) =
            (value * self.sign(), lattice.sides.first().map_or(0, |side| side.freedom));
        self.statistic.add(pose[leading], value, 1.0);
        // On a plateau, rounding must not move the place of the extreme.
        if self.best.pose.is_empty() || height - self.best.height > 1e-12 * height.abs() {
            self.best = Foothold { pose: pose.to_vec(), height };
        }
        if self.holds(value)
            && self.first.as_ref().is_none_or(|own| pose[leading] < own.pose[leading])
        {
            (self.first, self.statistic.at) =
                (Some(Foothold { pose: pose.to_vec(), height }), pose[leading]);
        }
    }

    /// The highest stations that no neighbour stands above, and the best pose if that is none of them.
    fn humps(&self, lattice: &Lattice) -> Vec<Foothold> {
        let heights = &self.heights;
        let is_hump = |&own: &usize| {
            let is_level =
                |other: usize| (heights[other] - heights[own]).abs() <= 1e-12 * heights[own].abs();
            heights[own].is_finite()
                && lattice.neighbours(own).all(|other| {
                    if is_level(other) { own < other } else { heights[other] < heights[own] }
                })
        };
        let mut humps: Vec<usize> = (0..heights.len()).filter(is_hump).collect();
        humps.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
        humps.truncate(MOST_HUMPS);
        humps
            .into_iter()
            .map(|own| Foothold { pose: lattice.pose(own), height: heights[own] })
            .collect()
    }

    /// After the last station. `series` gives the value at any pose, or NaN.
    pub fn refine(&mut self, lattice: &Lattice, mut series: impl FnMut(&[f64]) -> f64) {
        let (kind, sign) = (self.statistic.kind, self.sign());
        if !matches!(kind, Kind::Max | Kind::Min | Kind::When { .. }) || self.best.pose.is_empty() {
            return;
        }
        let height: Height = &mut |pose| (sign * series(pose)).max(f64::NEG_INFINITY);
        let (best, mut highest) = (self.best.clone(), f64::NEG_INFINITY);
        for start in self.humps(lattice).into_iter().map(Some).chain([None]) {
            // A row may have shown a hump that the stations missed.
            let Some(start) = start.or_else(|| best.is_above(highest).then(|| best.clone())) else {
                break;
            };
            let top = start.climb(height, &lattice.sides);
            highest = highest.max(top.height);
            self.add(lattice, &top.pose, sign * top.height);
        }
        if let (Some(first), [leading, others @ ..]) = (self.first.take(), &lattice.sides[..]) {
            self.statistic.at = self.earliest(first, height, leading, others);
        }
    }

    /// The least value of the leading coordinate at which some values of the others make the
    /// condition hold.
    fn earliest(
        &self,
        mut holding: Foothold,
        height: Height,
        leading: &Side,
        others: &[Side],
    ) -> f64 {
        let mut retreat = |holding: &mut Foothold, at: f64| {
            let mut pose = holding.pose.clone();
            pose[leading.freedom] = at;
            let mut found = Foothold { height: height(&pose), pose };
            if !self.holds(found.height) {
                found = found.climb(height, others);
            }
            self.holds(found.height).then(|| *holding = found).is_some()
        };
        let start = holding.pose[leading.freedom];
        let mut below = leading.levels.iter().rev().copied().filter(|&level| level < start);
        let mut failing =
            below.find(|&level| !retreat(&mut holding, level)).unwrap_or(leading.range[0]);
        for _ in 0..36 {
            let middle = 0.5 * (failing + holding.pose[leading.freedom]);
            if !retreat(&mut holding, middle) {
                failing = middle;
            }
        }
        holding.pose[leading.freedom]
    }
}
