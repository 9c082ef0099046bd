//! An optimisation's charts: the course of the search, or the Pareto front.

use super::{against, axis, dots};
use crate::report::figure::{Axis, Chart, Series, Style};
use crate::report::picture::{BLUE, Colour, RED, bounds};
use crate::results::{CaseColumn, Role, Spread, Study};

const TRIED: Colour = Colour::hex(0xb4bcc5);

pub fn charts(study: &Study) -> Vec<Chart> {
    let objectives: Vec<&CaseColumn> = study.objectives(&study.cases).collect();
    let Some(&first) = objectives.first() else { return Vec::new() };
    // Row 0 is the scenario as written, which may lie outside the bounds.
    let mut tried: Vec<usize> = study.search.passing().filter(|&row| row > 0).collect();
    let mut charts = Vec::new();
    if objectives.len() == 1 {
        charts.extend(course(study, &tried));
    }
    if tried.is_empty() {
        tried.extend(study.search.rows().skip(1));
    }
    for (objective, all) in objectives.iter().zip(study.objectives(&study.search)) {
        let Some([low, high]) = window(objective, all, &tried) else { continue };
        tried.retain(|&row| (low..=high).contains(&all.values[row]));
    }
    for (place, &x) in objectives.iter().enumerate() {
        for &y in &objectives[place + 1..] {
            charts.push(Chart { title: "Pareto front".into(), ..designs(study, x, y, &tried) });
        }
    }
    charts.extend(study.varied().map(|(_, parameter)| match objectives.len() {
        1 => designs(study, parameter, first, &tried),
        _ => designs(study, first, parameter, &[]),
    }));
    charts
}

/// The values of an objective that are worth showing: the wildest designs would hide the rest.
fn window(found: &CaseColumn, all: &CaseColumn, rows: &[usize]) -> Option<[f64; 2]> {
    let [low, high] = bounds(found.values.iter().copied())?;
    let gaps: Vec<f64> = rows.iter().map(|&row| (all.values[row] - low).abs()).collect();
    let reach = if high > low { 0.3 * (high - low) } else { Spread::of(&gaps)?.p95 };
    Some([low - reach, high + reach])
}

fn designs(study: &Study, x: &CaseColumn, y: &CaseColumn, tried: &[usize]) -> Chart {
    let in_search = |column: &CaseColumn| study.search.find(column.role, &column.name);
    let is_feasible = study.found_feasible();
    let cloud = in_search(x).zip(in_search(y)).and_then(|(x, y)| {
        dots(if is_feasible { "feasible" } else { "tried" }, TRIED, [x, y], tried)
    });
    let front: Vec<usize> = study.cases.rows().filter(|_| study.cases.numbers.len() > 1).collect();
    let name = match () {
        () if !is_feasible => "nearest to feasible",
        () if front.is_empty() => "best",
        () => "compromise",
    };
    let best = dots(name, RED, [x, y], study.outline.best.as_slice());
    against(
        x,
        y,
        [cloud, dots("front", BLUE, [x, y], &front), best].into_iter().flatten().collect(),
    )
}

/// The best feasible value so far, design by design.
fn course(study: &Study, feasible: &[usize]) -> Option<Chart> {
    let objective = study.outline.objectives.first()?;
    let column = study.search.find(Role::Metric, &objective.metric)?;
    let sign = if objective.maximize { -1.0 } else { 1.0 };
    let mut steps: Vec<[f64; 2]> = Vec::new();
    for &row in feasible.iter().filter(|&&row| column.values[row].is_finite()) {
        let (value, held) = (column.values[row], steps.last().map(|step| step[1]));
        if held.is_none_or(|held| sign * value < sign * held) {
            steps.extend(held.into_iter().chain([value]).map(|level| [row as f64, level]));
        }
    }
    steps.push([study.search.numbers.len() as f64, steps.last()?[1]]);
    let series = vec![Series::new("", Style::Line, steps)];
    Some(Chart::new("The best so far", Axis::new("designs tried", "1"), axis(column), series))
}
