//! Where to look at a range so that nothing is missed. The stations are shares of the range, and
//! depend on the machine alone: its ratios, its tables' corners, its contacts and its dead points.

use super::Analysis;
use super::cautions::Caution;
use super::extremes::climb_within;
use crate::machine::{Needs, Source};
use crate::quantity::root;

const EVEN_STEPS: usize = 50;
const SHORTEST_STEP: f64 = 1e-5;
/// A second station this near to an end or a corner shows which way a curve leaves it.
const BESIDE: f64 = 1e-6;
const MOST_STATIONS: usize = 500_000;

/// Something at whose levels the forces have a corner or a pole.
#[derive(Clone, Copy)]
enum Feature {
    /// What this input's table is read by.
    Table(usize),
    /// This contact's depth.
    Contact(usize),
    /// The leverage of the pressure that drives this cylinder.
    Lever(usize),
}

impl Feature {
    fn read(self, analysis: &Analysis) -> f64 {
        let now = &analysis.now;
        match self {
            Feature::Table(input) => match &now.machine.inputs[input].source {
                Source::Table(gauge, _) => gauge.read(now).0,
                _ => 0.0,
            },
            Feature::Contact(contact) => now.contacts[contact][0],
            Feature::Lever(cylinder) => analysis.feeds[cylinder].leverage(now),
        }
    }

    /// In order, each once.
    fn levels(self, analysis: &Analysis) -> Vec<f64> {
        let Feature::Table(input) = self else { return vec![0.0] };
        let Source::Table(_, curve) = &analysis.now.machine.inputs[input].source else {
            return Vec::new();
        };
        let mut levels: Vec<f64> = curve.rows.iter().map(|row| row.0).collect();
        levels.dedup();
        levels
    }

    /// NaN out of reach.
    fn at(self, analysis: &mut Analysis, share: f64) -> f64 {
        analysis.solve_at(share, Needs::FORCES).map_or(f64::NAN, |()| self.read(analysis))
    }
}

impl Analysis<'_> {
    /// In order, from 0 to 1. Notes each cylinder that passes over centre, if its force matters.
    pub(super) fn stations(&mut self, needs: Needs) -> Vec<f64> {
        self.stations_for(self.features(needs))
    }

    /// Notes each of one mechanism's cylinders that passes over centre.
    pub(super) fn find_dead_points_of(&mut self, mechanism: usize) {
        let mut features = self.features(Needs::PRESSURES);
        features.retain(|feature| {
            matches!(*feature, Feature::Lever(cylinder) if self.feeds[cylinder].mechanism == mechanism)
        });
        if !features.is_empty() {
            self.stations_for(features);
        }
    }

    fn stations_for(&mut self, features: Vec<Feature>) -> Vec<f64> {
        let mut stations = self.smooth_stations();
        let mut graphs = vec![Vec::new(); features.len()];
        for &share in stations.iter().filter(|_| !features.is_empty()) {
            if self.solve_at(share, Needs::FORCES).is_ok() {
                for (graph, feature) in graphs.iter_mut().zip(&features) {
                    graph.push((share, feature.read(self)));
                }
            }
        }
        for (feature, mut graph) in features.into_iter().zip(graphs) {
            let turns = self.turning_points(feature, &graph);
            stations.extend(turns.iter().map(|turn| turn.0));
            graph.extend(turns);
            graph.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.add_crossings(feature, &graph, &mut stations);
        }
        stations.retain(|share| (0.0..=1.0).contains(share));
        stations.sort_by(f64::total_cmp);
        stations.dedup();
        stations
    }

    /// Even steps, divided further where a linkage's ratios change quickly.
    fn smooth_stations(&mut self) -> Vec<f64> {
        let (mut stations, mut share) = (vec![0.0, BESIDE], 0.0);
        for even in (1..=EVEN_STEPS).map(|step| step as f64 / EVEN_STEPS as f64) {
            while share < even {
                let mut step = 1.0_f64;
                let tracked = self.now.machine.linkage.mechanisms.iter().enumerate();
                for (index, _) in tracked.filter(|own| !own.1.is_coupled()) {
                    let (position, [low, high]) = (self.position(index, share), self.ranges[index]);
                    let spacing = self.now.tracks[index].spacing_at(&mut self.now.motion, position);
                    step = spacing.map_or(step, |spacing| step.min(0.5 * spacing / (high - low)));
                }
                let next = share + step.max(SHORTEST_STEP);
                share = if next > even - 0.5 * SHORTEST_STEP { even } else { next };
                stations.push(share);
            }
        }
        stations.insert(stations.len() - 1, 1.0 - BESIDE);
        stations
    }

    fn features(&self, needs: Needs) -> Vec<Feature> {
        let machine = self.now.machine;
        let is_table = |&input: &usize| matches!(machine.inputs[input].source, Source::Table(..));
        let behind = machine.inputs_behind(machine.static_inputs(), |_| true);
        let tables = behind.into_iter().filter(is_table).map(Feature::Table);
        let levers = self.levered_cylinders(needs).into_iter().map(Feature::Lever);
        tables.chain((0..machine.contacts.len()).map(Feature::Contact)).chain(levers).collect()
    }

    /// Those whose force is needed, and that may pass over centre.
    pub(super) fn levered_cylinders(&self, needs: Needs) -> Vec<usize> {
        let machine = self.now.machine;
        let matters = |&cylinder: &usize| {
            let feed = &self.feeds[cylinder];
            let is_coordinate = machine.coordinate_cylinder(feed.freedom) == Some(cylinder);
            let is_holder = self.now.statics.steps[feed.freedom].holder == Some(cylinder);
            let is_lifter = self.lifters.iter().any(|feeds| feeds[0].cylinder == cylinder);
            let is_asked = needs.includes(Needs::PRESSURES)
                || is_holder && needs.includes(Needs::REACTIONS)
                || is_lifter && needs.includes(Needs::CAPACITY);
            is_asked && !(is_coordinate && feed.thrusts.len() == 1 && feed.stages.is_empty())
        };
        (0..machine.cylinders.len()).filter(matters).collect()
    }

    fn turning_points(&mut self, feature: Feature, graph: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let turn = |three: &[(f64, f64)]| {
            let (rise, fall) = (three[1].1 - three[0].1, three[1].1 - three[2].1);
            let sign = (rise + fall).signum();
            let turns = rise * fall >= 0.0 && (rise + fall).abs() > 1e-12 * three[1].1.abs();
            turns.then(|| {
                let bounds = [three[0].0, three[2].0];
                let (share, value) = climb_within(|share| sign * feature.at(self, share), bounds);
                (share, sign * value)
            })
        };
        graph.windows(3).filter_map(turn).filter(|turn| turn.1.is_finite()).collect()
    }

    fn add_crossings(&mut self, feature: Feature, graph: &[(f64, f64)], stations: &mut Vec<f64>) {
        let levels = feature.levels(self);
        let passed = |value: f64| levels.partition_point(|&level| level <= value);
        for pair in graph.windows(2) {
            let [below, above] =
                if pair[0].1 < pair[1].1 { [0, 1] } else { [1, 0] }.map(|i| pair[i]);
            for &level in &levels[passed(below.1)..passed(above.1).max(passed(below.1))] {
                if stations.len() > MOST_STATIONS {
                    return self.note_at(Caution::Crowded, 0, pair[0].0);
                }
                let [inside, outside] = [above, below].map(|end| (end.0, end.1 - level));
                let (one, other) =
                    root::narrow(|share| feature.at(self, share) - level, inside, outside, 1e-12);
                stations.extend([one - BESIDE, one + BESIDE]);
                match feature {
                    Feature::Lever(cylinder) => self.note_over_centre(cylinder, one),
                    _ => stations.extend([one, other]),
                }
            }
        }
        // A lever may also just touch zero, as at an end of the range.
        if let Feature::Lever(cylinder) = feature {
            let longest = graph.iter().fold(0.0, |most, point| point.1.abs().max(most));
            if let Some(point) = graph.iter().find(|point| point.1.abs() < 1e-9 * longest) {
                self.note_over_centre(cylinder, point.0);
            }
        }
    }

    fn note_over_centre(&mut self, cylinder: usize, share: f64) {
        self.note_at(Caution::OverCentre(cylinder), self.feeds[cylinder].mechanism, share);
    }

    fn note_at(&mut self, caution: Caution, mechanism: usize, share: f64) {
        if self.solve_at(share, Needs::MOTION).is_ok() {
            self.cautions.note(caution, &self.now, mechanism);
        }
    }
}
