//! The quasi-static table over a mechanism's range.

mod findings;
mod statics;
mod survey;

pub use statics::Analysis;
pub use survey::{Structure, survey};

use crate::Error;
use crate::machine::{Machine, Needs, Request};
use crate::results::{COMPLETE, Contents, Statistic, Summary};
use findings::Findings;

/// Tabulates every mechanism at `points` even positions over its range; with several, row i has
/// each at the same share of its own. Every mechanism must have a range.
pub fn analyze(machine: &Machine, points: usize, request: Request) -> Result<Summary, Error> {
    let Request { watch, parameters, channels, mut sink, with_figures, control } = request;
    let mut findings = with_figures.then(|| Findings::new(machine));
    let mut needs = Needs::of(&watch.probes).and(Needs::of(channels));
    needs = findings.as_ref().map_or(needs, |findings| needs.and(findings.needs()));
    let ranges: Vec<[f64; 2]> =
        machine.travels.iter().map(|travel| travel.range.unwrap_or([travel.start; 2])).collect();
    let mut analysis = Analysis::new(machine);
    let mut statistics: Vec<Statistic> = watch.measures.kinds().map(Statistic::new).collect();
    let (mut row, mut positions) = (Vec::new(), Vec::new());
    let (mut series, mut before) = (vec![0.0; statistics.len()], vec![0.0; statistics.len()]);
    let mut summary = Summary { status: COMPLETE.into(), ..Summary::default() };
    if let Some(sink) = &mut sink {
        sink.begin(&Contents {
            channels: channels.iter().map(|probe| probe.info.clone()).collect(),
            profiles: Vec::new(),
            rows: points,
        })?;
    }

    let (mut last_position, mut rows) = (None, 0);
    for index in 0..points {
        let share = index as f64 / (points - 1).max(1) as f64;
        if control.is_cancelled() {
            (summary.status, summary.interrupted) = ("interrupted".into(), true);
            break;
        }
        control.report(share);
        positions.clear();
        positions.extend(
            ranges
                .iter()
                .map(|&[low, high]| if share == 1.0 { high } else { low + share * (high - low) }),
        );
        let solved = analysis
            .solve(&positions, needs)
            .and_then(|()| analysis.now.read_all(channels, &mut row));
        if let Err(trouble) = solved {
            let (cause, mend) = analysis.now.explain(trouble);
            summary.status = format!("{cause}; {mend}");
            // A range that begins out of reach still has its reachable part.
            if rows == 0 && sink.is_some() { continue } else { break }
        }
        rows += 1;
        if let Some(sink) = &mut sink {
            sink.row(&row)?;
        }
        row.clear();
        row.extend(watch.probes.iter().map(|probe| probe.read(&analysis.now)));
        watch.measures.series(parameters, &row, &mut series);
        for ((statistic, &value), &earlier) in statistics.iter_mut().zip(&series).zip(&before) {
            statistic.add_row(
                last_position.map(|position| (position, earlier)),
                positions[0],
                value,
            );
        }
        std::mem::swap(&mut series, &mut before);
        last_position = Some(positions[0]);
        if let Some(findings) = &mut findings {
            findings.update(&mut analysis);
        }
    }
    (summary.metrics, summary.requirements) =
        watch.measures.conclude(parameters, summary.is_complete().then_some(&statistics));
    summary.warnings.extend(
        ranges
            .iter()
            .enumerate()
            .flat_map(|(index, &range)| analysis.now.singular_warnings(index, range)),
    );
    if let Some(findings) = findings.filter(|_| rows > 0) {
        findings.conclude(&mut analysis, &mut summary);
    }
    Ok(summary)
}
