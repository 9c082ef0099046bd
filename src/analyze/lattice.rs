//! Poses in every combination of some values of each coordinate. A pose has a value for each freedom.

use crate::machine::Instant;

/// A search looks at this many even values of each coordinate, by the number of those that move.
const LEVELS: [usize; 7] = [1, 51, 17, 9, 5, 4, 3];
/// Of the corners of more coordinates than this, a search looks only at a scattered choice.
const MOST_AXES: usize = 10;
/// What the corners of the loads' tables may bring a search's stations up to.
const MOST_STATIONS: usize = 20_000;

/// A coordinate that moves.
#[derive(Clone, Debug)]
pub struct Side {
    pub freedom: usize,
    pub range: [f64; 2],
    /// Rising, from one end of the range to the other.
    pub levels: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Lattice {
    /// In the scenario's order; the first changes slowest.
    pub sides: Vec<Side>,
    lowest: Vec<f64>,
    is_scattered: bool,
}

impl Side {
    pub fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }
}

impl Lattice {
    /// So many even values over each range that is more than a single value.
    pub fn even(now: &Instant, ranges: &[[f64; 2]], points: usize) -> Self {
        let freedoms = now.machine.linkage.mechanisms.iter().flat_map(|own| &own.freedoms);
        let side = |&freedom: &usize| {
            let range @ [low, high] = ranges[freedom];
            let level = |index: usize| match index + 1 == points {
                true => high,
                false => low + index as f64 / (points - 1) as f64 * (high - low),
            };
            (low < high).then(|| Side { freedom, range, levels: (0..points).map(level).collect() })
        };
        Self {
            sides: freedoms.filter_map(side).collect(),
            lowest: ranges.iter().map(|range| range[0]).collect(),
            is_scattered: false,
        }
    }

    /// The stations of a search, which depend on the machine alone.
    pub fn stations(now: &Instant, ranges: &[[f64; 2]]) -> Self {
        let moving = ranges.iter().filter(|range| range[0] < range[1]).count();
        let even = Self::even(now, ranges, LEVELS.get(moving).copied().unwrap_or(2));
        Self { is_scattered: moving > MOST_AXES, ..even }
    }

    /// Adds both sides of each corner of the tables by a coordinate. False if they are too many.
    pub fn add_corners(&mut self, now: &Instant) -> bool {
        let (machine, mut has_all) = (now.machine, true);
        for reading in &now.readings {
            let read = reading.gauge.coordinate(machine);
            let is_read =
                |side: &Side| Some(machine.linkage.freedoms[side.freedom].coordinate) == read;
            let Some(axis) = self.sides.iter().position(is_read) else { continue };
            let (count, side) = (self.count(), &mut self.sides[axis]);
            let beside = 1e-9 * side.width();
            let corners = reading.corners.iter().flat_map(|corner| match corner.is_step {
                true => [corner.span[0] - beside, corner.span[1] + beside],
                false => corner.span,
            });
            let mut levels = side.levels.clone();
            levels.extend(corners.filter(|at| (side.range[0]..side.range[1]).contains(at)));
            levels.sort_by(f64::total_cmp);
            levels.dedup();
            match count / side.levels.len() * levels.len() <= MOST_STATIONS && !self.is_scattered {
                true => side.levels = levels,
                false => has_all = false,
            }
        }
        has_all
    }

    pub fn count(&self) -> usize {
        match self.is_scattered {
            true => 1 << MOST_AXES,
            false => self.sides.iter().map(|side| side.levels.len()).product(),
        }
    }

    pub fn pose(&self, index: usize) -> Vec<f64> {
        let (mut pose, mut rest) = (self.lowest.clone(), index);
        for (axis, side) in self.sides.iter().rev().enumerate() {
            // The parity of an odd choice of the index's bits: all low at first, and all high at last.
            let bits = (axis + 1) << 1 | usize::from((axis + 1).count_ones() % 2 == 0);
            let level = match self.is_scattered {
                true => (index & bits).count_ones() as usize % 2,
                false => rest % side.levels.len(),
            };
            pose[side.freedom] = side.levels[level];
            rest /= side.levels.len();
        }
        pose
    }

    /// The poses that differ from one by a single level of a single coordinate.
    pub fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> {
        let mut stride = 1;
        self.sides.iter().rev().filter(|_| !self.is_scattered).flat_map(move |side| {
            let (own, count) = (stride, side.levels.len());
            stride *= count;
            let level = index / own % count;
            [(level > 0).then(|| index - own), (level + 1 < count).then(|| index + own)]
                .into_iter()
                .flatten()
        })
    }

    /// The square of the distance between two poses, in shares of the ranges.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.sides
            .iter()
            .map(|side| ((a[side.freedom] - b[side.freedom]) / side.width()).powi(2))
            .sum()
    }
}
