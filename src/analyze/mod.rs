//! The quasi-static table over a mechanism's range, or over a grid of its coordinates.

mod capacity;
mod cautions;
mod extremes;
mod findings;
mod grid;
mod lattice;
mod motors;
mod plumbing;
mod pressing;
mod reach;
mod statics;
mod stations;
mod summit;
mod survey;
mod topics;
mod windows;

pub use grid::{MOST_POSES, has_grid, moving_coordinates};
pub use statics::Analysis;
pub use survey::{Structure, survey};

use crate::Error;
use crate::machine::{Control, Instant, Machine, Needs, Request, Trouble, Watch};
use crate::quantity::Quantity;
use crate::results::{COMPLETE, Contents, Kind, Statistic, Summary};
use extremes::Extreme;
use findings::Findings;

/// The pose that a search has found: one mechanism's position, or over a grid every coordinate.
/// What is 0 but for the search's error is shown as 0.
fn show_place(machine: &Machine, mechanism: usize, pose: &[f64]) -> String {
    const MOST_SHOWN: usize = 8;
    let linkage = &machine.linkage;
    let show = |freedom: usize| {
        let width = machine.travels[freedom].range.map_or(1e-3, |[low, high]| high - low);
        let is_zero = pose[freedom].abs() < 1e-5 * width.min(10.0);
        linkage.freedoms[freedom].coordinate.show(if is_zero { 0.0 } else { pose[freedom] })
    };
    if !has_grid(machine) {
        return show(mechanism);
    }
    let freedoms = linkage.mechanisms.iter().flat_map(|own| &own.freedoms).take(MOST_SHOWN);
    let shown: Vec<String> =
        freedoms.map(|&own| format!("{} = {}", linkage.freedom_name(own), show(own))).collect();
    shown.join(", ") + if pose.len() > MOST_SHOWN { ", …" } else { "" }
}

/// The rows of an analysis with so many `points`.
pub fn row_count(machine: &Machine, points: usize) -> f64 {
    (points as f64).powi(if has_grid(machine) { moving_coordinates(machine) as i32 } else { 1 })
}

/// The series that the metrics and requirements take their statistics of.
struct Series<'r> {
    watch: &'r Watch,
    parameters: &'r [Quantity],
    channels: Vec<f64>,
    values: Vec<f64>,
}

impl Series<'_> {
    fn read(&mut self, now: &Instant) -> &[f64] {
        self.channels.clear();
        self.channels.extend(self.watch.probes.iter().map(|probe| probe.read(now)));
        self.watch.measures.series(self.parameters, &self.channels, &mut self.values);
        &self.values
    }
}

struct Job<'r, 'a> {
    analysis: Analysis<'a>,
    needs: Needs,
    series: Series<'r>,
    findings: Option<Findings>,
    control: Control<'r>,
    summary: Summary,
}

/// Tabulates every mechanism at `points` even positions over its range; with several, row i has
/// each at the same share of its own. If one has several freedoms, the rows are a grid. Every
/// freedom must have a range.
///
/// Extremes, crossings and warnings come from a search of the range that takes no notice of the rows.
pub fn analyze(machine: &Machine, points: usize, request: Request) -> Result<Summary, Error> {
    let Request { watch, parameters, channels, mut sink, with_figures, control } = request;
    let findings = with_figures.then(|| Findings::new(machine));
    let mut needs = Needs::of(&watch.probes).and(Needs::of(channels));
    needs = findings.as_ref().map_or(needs, |findings| needs.and(findings.needs()));
    let mut statistics: Vec<Statistic> = watch.measures.kinds().map(Statistic::new).collect();
    let mut job = Job {
        analysis: Analysis::new(machine),
        needs,
        series: Series { watch, parameters, channels: vec![], values: vec![0.0; statistics.len()] },
        findings,
        control,
        summary: Summary { status: COMPLETE.into(), ..Summary::default() },
    };
    if let Some(sink) = &mut sink {
        sink.begin(&Contents {
            channels: channels.iter().map(|probe| probe.info.clone()).collect(),
            profiles: Vec::new(),
            rows: row_count(machine, points) as usize,
        })?;
    }
    if has_grid(machine) {
        let statistics = job.cover_grid(points, channels, sink)?;
        return Ok(job.conclude(&statistics));
    }
    let searched = job.search();

    let is_over_rows = |statistic: &Statistic| matches!(statistic.kind, Kind::Mean | Kind::Rms);
    let has_rows = sink.is_some() || statistics.iter().any(is_over_rows);
    let (mut row, mut rows) = (Vec::new(), 0);
    for index in (0..points).take_while(|_| has_rows) {
        let share = index as f64 / (points - 1).max(1) as f64;
        if job.is_interrupted() {
            break;
        }
        control.report(share);
        let analysis = &mut job.analysis;
        let solved = analysis
            .solve_at(share, needs)
            .and_then(|()| analysis.now.read_all(channels, &mut row));
        if let Err(trouble) = solved {
            job.stop(trouble);
            // A range that begins out of reach still has its reachable part.
            if rows == 0 && sink.is_some() { continue } else { break }
        }
        rows += 1;
        if let Some(sink) = &mut sink {
            sink.row(&row)?;
        }
        for (statistic, &value) in statistics.iter_mut().zip(job.series.read(&analysis.now)) {
            statistic.add_row(None, share, value);
        }
        if let Some(findings) = &mut job.findings {
            findings.check_row(analysis);
        }
    }
    for (statistic, found) in statistics.iter_mut().zip(searched) {
        if !is_over_rows(statistic) {
            *statistic = found;
        }
    }
    job.follow_range(&mut statistics);
    Ok(job.conclude(&statistics))
}

impl Job<'_, '_> {
    fn is_interrupted(&mut self) -> bool {
        if self.control.is_cancelled() {
            (self.summary.status, self.summary.interrupted) = ("interrupted".into(), true);
        }
        self.summary.interrupted
    }

    fn stop(&mut self, trouble: Trouble) {
        let (cause, mend) = self.analysis.now.explain(trouble);
        self.summary.status = format!("{cause}; {mend}");
    }

    /// Visits the stations, and then each series' humps. Gives the statistic of every series.
    fn search(&mut self) -> Vec<Statistic> {
        let watch = self.series.watch;
        let mut extremes: Vec<Extreme> = watch.measures.kinds().map(Extreme::new).collect();
        let mut has_begun = false;
        for share in self.analysis.stations(self.needs) {
            if self.is_interrupted() {
                break;
            }
            if let Err(trouble) = self.analysis.solve_at(share, self.needs) {
                self.stop(trouble);
                if has_begun || self.findings.is_none() { break } else { continue }
            }
            has_begun = true;
            for (extreme, &value) in extremes.iter_mut().zip(self.series.read(&self.analysis.now)) {
                extreme.add(share, value);
            }
            if let Some(findings) = &mut self.findings {
                findings.add(&mut self.analysis, share);
            }
        }
        let (analysis, needs) = (&mut self.analysis, Needs::of(&watch.probes));
        for (index, extreme) in extremes.iter_mut().enumerate() {
            extreme.refine(|share| match self.control.is_cancelled() {
                false if analysis.solve_at(share, needs).is_ok() => {
                    self.series.read(&analysis.now)[index]
                }
                _ => f64::NAN,
            });
            extreme.statistic.at = analysis.position(0, extreme.statistic.at);
        }
        self.findings.take_if(|_| !has_begun);
        if let Some(findings) = &mut self.findings {
            findings.refine(analysis, self.control);
        }
        self.is_interrupted();
        extremes.into_iter().map(|extreme| extreme.statistic).collect()
    }

    fn conclude(self, statistics: &[Statistic]) -> Summary {
        let Job { mut analysis, needs, series, findings, mut summary, .. } = self;
        let statistics = summary.is_complete().then_some(statistics);
        (summary.metrics, summary.requirements) =
            series.watch.measures.conclude(series.parameters, statistics);
        for (index, &range) in analysis.ranges[..analysis.now.tracks.len()].iter().enumerate() {
            summary.warnings.extend(analysis.now.singular_warnings(index, range));
        }
        summary.warnings.extend(analysis.cautions.warnings(analysis.now.machine));
        if !Needs::SLOPES.and(Needs::REACH).includes(needs) {
            summary.warnings.extend(cautions::dynamic_loads(analysis.now.machine));
        }
        if let Some(findings) = findings {
            findings.conclude(&mut analysis, &mut summary);
        }
        summary
    }
}
