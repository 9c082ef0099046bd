//! Takes a mechanism with several freedoms to a pose, and finds how far it could go from there.
//!
//! A pose counts as reached only by a way from the sketch that meets no singular position, so it is
//! on the sketch's branch.

use super::Analysis;
use super::lattice::Lattice;
use crate::linkage::{Chart, Frames};
use crate::machine::Trouble;
use crate::quantity::Jet;
use std::collections::HashMap;

/// The beacons from which a barred pose is tried again.
const TRIES: usize = 3;
const MOST_LINES: usize = 200_000;

/// A pose that has been reached, and a chart that is anchored there.
struct Beacon {
    pose: Vec<f64>,
    chart: Chart,
}

#[derive(Default)]
pub struct Reach {
    /// For each mechanism whose straight way has been barred once: poses spread over its ranges.
    beacons: HashMap<usize, (Lattice, Vec<Beacon>)>,
    /// The dead points on lines along one coordinate, by its freedom and the others' values.
    lines: HashMap<(usize, Vec<u64>), [Option<f64>; 2]>,
}

impl Analysis<'_> {
    /// At rest. It goes round a region out of reach if it must.
    pub(super) fn place_coupled(&mut self, index: usize, pose: &[f64]) -> Result<(), Trouble> {
        let mut placed = self.walk(index, None, pose);
        if placed.is_ok() {
            return placed;
        }
        let known = self.reach.beacons.remove(&index);
        let (lattice, beacons) = known.unwrap_or_else(|| self.set_beacons(index));
        for beacon in nearest(&lattice, &beacons, pose) {
            placed = self.walk(index, Some(&beacon.chart), pose);
            if placed.is_ok() {
                break;
            }
        }
        self.reach.beacons.insert(index, (lattice, beacons));
        placed
    }

    /// In a straight line, from a chart's anchor or else from the last pose.
    fn walk(&mut self, index: usize, from: Option<&Chart>, pose: &[f64]) -> Result<(), Trouble> {
        let (linkage, now) = (&self.now.machine.linkage, &mut self.now);
        let mechanism = &linkage.mechanisms[index];
        for &freedom in &mechanism.freedoms {
            now.freedoms[freedom].travel = Jet::constant(pose[freedom]);
        }
        if let (Some(chart), Some(own)) = (from, &mut now.couplings[index]) {
            own.chart.clone_from(chart);
        }
        now.place_coupled(index)?;
        if let Some(own) = &mut now.couplings[index] {
            let (motion, partials) = (&mut now.motion, &mut now.partials[..]);
            own.chart.remember(Frames { linkage, mechanism, motion, partials });
        }
        Ok(())
    }

    /// Spreads from the sketch over a lattice, from neighbour to neighbour.
    fn set_beacons(&mut self, index: usize) -> (Lattice, Vec<Beacon>) {
        let linkage = &self.now.machine.linkage;
        let (mechanism, mut ranges) =
            (&linkage.mechanisms[index], vec![[0.0; 2]; self.ranges.len()]);
        let mut sketch = vec![0.0; ranges.len()];
        for (&freedom, &at) in mechanism.freedoms.iter().zip(&mechanism.sketch.at) {
            (ranges[freedom], sketch[freedom]) = (self.ranges[freedom], at);
        }
        let lattice = Lattice::stations(&self.now, &ranges);
        let (motion, partials) = (&mut self.now.motion, &mut self.now.partials[..]);
        let chart = Chart::new(Frames { linkage, mechanism, motion, partials });
        let mut beacons = vec![Beacon { pose: sketch, chart }];
        let mut is_reached = vec![false; lattice.count()];
        let mut ways: Vec<(usize, usize)> =
            (0..lattice.count()).map(|station| (0, station)).collect();
        ways.sort_by_cached_key(|way| {
            std::cmp::Reverse(lattice.distance(&beacons[0].pose, &lattice.pose(way.1)).to_bits())
        });
        while let Some((from, station)) = ways.pop() {
            let pose = lattice.pose(station);
            if !is_reached[station]
                && self.walk(index, Some(&beacons[from].chart), &pose).is_ok()
                && let Some(own) = &self.now.couplings[index]
            {
                is_reached[station] = true;
                ways.extend(lattice.neighbours(station).map(|next| (beacons.len(), next)));
                beacons.push(Beacon { pose, chart: own.chart.clone() });
            }
        }
        (lattice, beacons)
    }

    /// After `place_coupled`: the dead points below and above, with the other coordinates held.
    /// The mechanism must be placed again before it is read.
    pub(super) fn dead_points_along(&mut self, freedom: usize, pose: &[f64]) -> [Option<f64>; 2] {
        let (linkage, now) = (&self.now.machine.linkage, &mut self.now);
        let own = linkage.freedoms[freedom];
        let mechanism = &linkage.mechanisms[own.mechanism];
        let others = mechanism.freedoms.iter().filter(|&&other| other != freedom);
        let line = (freedom, others.map(|&other| pose[other].to_bits()).collect());
        let is_between = |[low, high]: &&[Option<f64>; 2]| {
            low.is_none_or(|low| low <= pose[freedom])
                && high.is_none_or(|high| pose[freedom] <= high)
        };
        if let Some(known) = self.reach.lines.get(&line).filter(is_between) {
            return *known;
        }
        let Some(coupling) = &now.couplings[own.mechanism] else { return [None; 2] };
        let (horizon, [low, high]) = (mechanism.horizon(own.slot), self.ranges[freedom]);
        let found =
            [low.min(pose[freedom]) - horizon, high.max(pose[freedom]) + horizon].map(|end| {
                let (motion, partials) = (&mut now.motion, &mut now.partials[..]);
                coupling.chart.dead_point(
                    Frames { linkage, mechanism, motion, partials },
                    own.slot,
                    end,
                )
            });
        if self.reach.lines.len() >= MOST_LINES {
            self.reach.lines.clear();
        }
        self.reach.lines.insert(line, found);
        found
    }

    /// After `place_coupled`, which it repeats.
    pub(super) fn measure_coupled_reach(
        &mut self,
        index: usize,
        pose: &[f64],
    ) -> Result<(), Trouble> {
        let mechanism = &self.now.machine.linkage.mechanisms[index];
        for (slot, &freedom) in mechanism.freedoms.iter().enumerate() {
            let dead_points = self.dead_points_along(freedom, pose).into_iter().flatten();
            self.now.statics.dead_point_distances[freedom] = dead_points
                .map(|at| (at - pose[freedom]).abs())
                .fold(mechanism.horizon(slot), f64::min);
        }
        self.now.place_coupled(index)
    }
}

fn nearest<'b>(lattice: &Lattice, beacons: &'b [Beacon], pose: &[f64]) -> Vec<&'b Beacon> {
    let mut ranked: Vec<_> =
        beacons.iter().map(|own| (lattice.distance(&own.pose, pose), own)).collect();
    if ranked.len() > TRIES {
        ranked.select_nth_unstable_by(TRIES, |a, b| a.0.total_cmp(&b.0));
    }
    ranked.into_iter().take(TRIES).map(|own| own.1).collect()
}
