//! The analysis of a machine that has a mechanism with several freedoms.

use super::cautions::Caution;
use super::lattice::Lattice;
use super::summit::Summit;
use super::{Analysis, Job};
use crate::Error;
use crate::machine::{Machine, Needs, Probe, Trouble};
use crate::quantity::root;
use crate::results::{GridAxis, GridFigures, Kind, Sink, Statistic};

/// The most rows of a grid.
pub const MOST_POSES: f64 = 1e6;
/// Changes of sign that are followed up for each cylinder.
const MOST_SUSPECTS: usize = 8;

/// Whether an analysis of it takes the coordinates in every combination.
pub fn has_grid(machine: &Machine) -> bool {
    machine.linkage.mechanisms.iter().any(|mechanism| mechanism.is_coupled())
}

/// The coordinates whose range is more than a single value.
pub fn moving_coordinates(machine: &Machine) -> usize {
    machine.travels.iter().filter(|own| own.range.is_some_and(|[low, high]| low < high)).count()
}

/// The metrics' series, then the findings'.
struct Summits {
    stations: Lattice,
    of_series: Vec<Summit>,
    of_findings: Vec<Summit>,
}

impl Job<'_, '_> {
    /// Searches the ranges and writes the rows. Gives the statistic of every series.
    pub(super) fn cover_grid(
        &mut self,
        points: usize,
        channels: &[Probe],
        mut sink: Option<&mut dyn Sink>,
    ) -> Result<Vec<Statistic>, Error> {
        let mut summits = self.visit_stations();
        let kinds = self.series.watch.measures.kinds();
        let mut over_rows: Vec<Statistic> = kinds.map(Statistic::new).collect();
        let is_over_rows = |own: &Statistic| matches!(own.kind, Kind::Mean | Kind::Rms);
        let has_rows = sink.is_some() || over_rows.iter().any(is_over_rows);
        let grid = Lattice::even(&self.analysis.now, &self.analysis.ranges, points);
        let (mut row, mut rows, mut tried) = (Vec::new(), 0, 0);
        while has_rows && tried < grid.count() && !self.is_interrupted() {
            let (pose, share) = (grid.pose(tried), tried as f64 / grid.count() as f64);
            self.control.report(share);
            tried += 1;
            if !self.visit(&pose, self.needs) {
                continue;
            } else if let Err(trouble) = self.analysis.now.read_all(channels, &mut row) {
                self.miss(trouble);
                continue;
            }
            rows += 1;
            if let Some(sink) = &mut sink {
                sink.row(&row)?;
            }
            let values = self.series.read(&self.analysis.now);
            for ((statistic, summit), &value) in
                over_rows.iter_mut().zip(&mut summits.of_series).zip(values)
            {
                statistic.add_row(None, share, value);
                summit.add(&summits.stations, &pose, value);
            }
            if let Some(findings) = &mut self.findings {
                for (summit, watched) in summits.of_findings.iter_mut().zip(&findings.watched) {
                    summit.add(&summits.stations, &pose, watched.read(&self.analysis.now));
                }
                findings.check_row(&mut self.analysis);
            }
        }
        // Beside a pose out of reach the forces have no bound, so there is no summit to climb.
        if self.summary.is_complete() {
            self.climb(&mut summits);
        }
        self.conclude_findings(&summits);
        if !self.is_interrupted() && !self.summary.is_complete() && has_rows {
            let lost = match tried - rows {
                0 => "the ranges cannot be covered between the rows".to_owned(),
                lost => format!("{lost} of the {tried} poses have no row"),
            };
            self.summary.status = format!("{lost}: {}", self.summary.status);
        }
        self.summary.grid = Some(figures(self.analysis.now.machine, &grid));
        let searched = summits.of_series.into_iter().map(|summit| summit.statistic);
        Ok(over_rows
            .into_iter()
            .zip(searched)
            .map(|(own, found)| if is_over_rows(&own) { own } else { found })
            .collect())
    }

    /// The first trouble is the status.
    fn miss(&mut self, trouble: Trouble) {
        if self.summary.is_complete() {
            self.stop(trouble);
        }
    }

    fn visit(&mut self, pose: &[f64], needs: Needs) -> bool {
        !self.is_interrupted()
            && self.analysis.solve(pose, needs).map_err(|trouble| self.miss(trouble)).is_ok()
    }

    /// As `visit`, for a climb. That may run into the very pole of a force, which is no fault.
    fn probe(&mut self, pose: &[f64], needs: Needs) -> bool {
        if self.is_interrupted() {
            return false;
        }
        let solved = self.analysis.solve(pose, needs);
        if let Err(trouble @ Trouble::OutOfReach(..)) = solved {
            self.miss(trouble);
        }
        solved.is_ok()
    }

    fn visit_stations(&mut self) -> Summits {
        let mut stations = Lattice::stations(&self.analysis.now, &self.analysis.ranges);
        let has_all_corners = stations.add_corners(&self.analysis.now);
        let watched = self.findings.iter().flat_map(|findings| &findings.watched);
        let mut of_findings: Vec<Summit> = watched.map(|own| Summit::new(own.kind())).collect();
        let mut of_series: Vec<Summit> =
            self.series.watch.measures.kinds().map(Summit::new).collect();
        for index in 0..stations.count() {
            let pose = stations.pose(index);
            let is_reached = self.visit(&pose, self.needs);
            // A sweep has no use for the rest of a design that has failed.
            if !is_reached && (self.findings.is_none() || self.summary.interrupted) {
                break;
            }
            let now = &self.analysis.now;
            let values = is_reached.then(|| self.series.read(now));
            for (own, summit) in of_series.iter_mut().enumerate() {
                summit.add_station(&stations, &pose, values.map(|values| values[own]));
            }
            if is_reached && !has_all_corners {
                self.analysis.cautions.note(Caution::Crowded, now, 0);
            }
            if let Some(findings) = &mut self.findings {
                for (summit, watched) in of_findings.iter_mut().zip(&findings.watched) {
                    summit.add_station(
                        &stations,
                        &pose,
                        is_reached.then(|| watched.read(&self.analysis.now)),
                    );
                }
                if is_reached {
                    findings.observe(&mut self.analysis);
                }
            }
        }
        if !self.summary.interrupted {
            let cylinders = self.analysis.levered_cylinders(self.needs);
            self.analysis.find_over_centre(&stations, &cylinders);
        }
        Summits { stations, of_series, of_findings }
    }

    fn climb(&mut self, summits: &mut Summits) {
        let needs = Needs::of(&self.series.watch.probes);
        for (index, summit) in summits.of_series.iter_mut().enumerate() {
            summit.refine(&summits.stations, |pose| match self.probe(pose, needs) {
                true => self.series.read(&self.analysis.now)[index],
                false => f64::NAN,
            });
        }
        let findings = self.findings.take();
        for (summit, watched) in
            summits.of_findings.iter_mut().zip(findings.iter().flat_map(|own| &own.watched))
        {
            summit.refine(&summits.stations, |pose| match self.probe(pose, watched.probe.needs) {
                true => watched.read(&self.analysis.now),
                false => f64::NAN,
            });
        }
        self.findings = findings;
    }

    fn conclude_findings(&mut self, summits: &Summits) {
        self.findings
            .take_if(|_| summits.of_findings.iter().all(|summit| summit.found().is_none()));
        let Some(findings) = &mut self.findings else { return };
        for (index, summit) in summits.of_findings.iter().enumerate() {
            findings.settle(index, summit.found(), &mut self.analysis);
        }
    }
}

fn figures(machine: &Machine, grid: &Lattice) -> GridFigures {
    let axis = |side: &super::lattice::Side| GridAxis {
        channel: machine.freedom_channel(side.freedom, "position"),
        coordinate: machine.linkage.freedom_name(side.freedom),
        range: side.range,
        points: side.levels.len(),
    };
    GridFigures { axes: grid.sides.iter().map(axis).collect() }
}

impl Analysis<'_> {
    /// The lever of a cylinder's pressure on the coordinates. NaN out of reach.
    fn lever(&mut self, cylinder: usize, pose: &[f64]) -> f64 {
        if self.solve(pose, Needs::MOTION).is_err() {
            return f64::NAN;
        }
        let feed = &self.feeds[cylinder];
        match (0..self.now.tracks.len()).try_for_each(|index| self.now.find_steps(index)) {
            Ok(()) => feed.leverage(&self.now) / self.now.statics.steps[feed.freedom].gearing(),
            Err(trouble) if trouble == Trouble::NoLeverage(feed.mechanism) => 0.0,
            Err(_) => f64::NAN,
        }
    }

    /// Notes each of these cylinders whose lever passes through zero between two stations.
    pub(super) fn find_over_centre(&mut self, stations: &Lattice, cylinders: &[usize]) {
        for &cylinder in cylinders {
            let levers: Vec<f64> = (0..stations.count())
                .map(|own| self.lever(cylinder, &stations.pose(own)))
                .collect();
            let pairs = (0..levers.len())
                .flat_map(|own| stations.neighbours(own).map(move |other| [own, other]));
            let suspects = pairs.filter(|&[own, other]| levers[own] >= 0.0 && levers[other] < 0.0);
            for [inside, outside] in suspects.take(MOST_SUSPECTS) {
                let ends = [inside, outside].map(|own| stations.pose(own));
                let mut lever = |share: f64| {
                    let pose: Vec<f64> =
                        ends[0].iter().zip(&ends[1]).map(|(a, b)| a + share * (b - a)).collect();
                    self.lever(cylinder, &pose)
                };
                let share =
                    root::narrow(&mut lever, (0.0, levers[inside]), (1.0, levers[outside]), 1e-9).0;
                // The sign also changes at a pole, which is no dead point.
                if lever(share).abs() < 1e-4 * (levers[inside] - levers[outside]) {
                    let mechanism = self.feeds[cylinder].mechanism;
                    self.cautions.note(Caution::OverCentre(cylinder), &self.now, mechanism);
                    break;
                }
            }
        }
    }
}
