//! The charts of a whole grid: curves, and heat maps over two parameters.

use super::{against, axis, dots, label, points};
use crate::quantity::display::UnitSystem;
use crate::report::figure::{Chart, Heat, Series, Style};
use crate::report::picture::{BLUE, GREY, PALETTE, RED};
use crate::report::thin::{spread_out, thinned};
use crate::results::{CaseColumn, Spread, Study};

const CURVE_POINTS: usize = 2000;
const MOST_MARKED_POINTS: usize = 40;
const LEAST_HEAT_LEVELS: usize = 4;

/// One axis of the grid.
struct Side<'s> {
    column: &'s CaseColumn,
    /// Rows from one level to the next.
    stride: usize,
    /// The first row of each level, by rising value.
    rows: Vec<usize>,
}

impl Side<'_> {
    fn levels(&self) -> Vec<f64> {
        self.rows.iter().map(|&row| self.column.values[row]).collect()
    }

    /// Half a step beyond each end, if the steps are even and enough for a heat map.
    fn edges(&self) -> Option<[f64; 2]> {
        let levels = self.levels();
        let (low, high) = (levels[0], levels[levels.len() - 1]);
        let step = (high - low) / (levels.len() - 1) as f64;
        let is_even = levels.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 1e-6 * step);
        (is_even && levels.len() >= LEAST_HEAT_LEVELS)
            .then_some([low - step / 2.0, high + step / 2.0])
    }
}

/// The axes that have several levels, the longest first.
fn sides(study: &Study) -> Vec<Side<'_>> {
    let (mut sides, mut stride) = (Vec::new(), study.cases.numbers.len());
    for (varied, column) in study.varied() {
        let levels = varied.levels.unwrap_or(1).max(1);
        stride /= levels;
        let mut rows: Vec<usize> = (0..levels).map(|level| level * stride).collect();
        if levels > 1 && stride > 0 {
            rows.sort_by(|&a, &b| column.values[a].total_cmp(&column.values[b]));
            sides.push(Side { column, stride, rows });
        }
    }
    sides.sort_by_key(|side| std::cmp::Reverse(side.rows.len()));
    sides
}

pub fn charts(study: &Study, result: &CaseColumn, units: UnitSystem) -> Vec<Chart> {
    let failing: Vec<usize> = study.cases.failing().collect();
    let crosses = |x, y| dots("misses a requirement", RED, [x, y], &failing);
    let curve = |side: &Side, offset: usize, name: String| {
        let values: Vec<f64> = side.rows.iter().map(|row| result.values[row + offset]).collect();
        Series::new(name, Style::Line, thinned(&side.levels(), &values, CURVE_POINTS))
    };
    match &sides(study)[..] {
        [side] => {
            let marked =
                side.rows.iter().copied().filter(|_| side.rows.len() <= MOST_MARKED_POINTS);
            let marks = Series::new("", Style::Dots, points(side.column, result, marked));
            let mut series = vec![curve(side, 0, String::new()), marks.coloured(BLUE)];
            series.extend(crosses(side.column, result));
            vec![against(side.column, result, series)]
        }
        [along, across] => {
            let family = spread_out(across.rows.len(), PALETTE.len()).map(|level| {
                curve(along, across.rows[level], label(across.column, across.rows[level], units))
            });
            let map = along.edges().zip(across.edges()).map(|(x, y)| {
                let rows =
                    across.rows.iter().flat_map(|up| along.rows.iter().map(move |on| on + up));
                let values = rows.map(|row| result.values[row]).collect();
                let heat = Heat { quantity: axis(result), x, y, columns: along.rows.len(), values };
                let series = crosses(along.column, across.column).into_iter().collect();
                let chart =
                    Chart::new(&result.name, axis(along.column), axis(across.column), series);
                Chart { heat: Some(heat), ..chart }
            });
            map.into_iter().chain([against(along.column, result, family.collect())]).collect()
        }
        sides => sides.iter().map(|side| main_effect(side, result)).collect(),
    }
}

/// At each level of one parameter, the mean and the extremes over all the others.
fn main_effect(side: &Side, result: &CaseColumn) -> Chart {
    let spread_at = |&first: &usize| {
        let blocks = result.values[first..].chunks(side.stride).step_by(side.rows.len());
        Some((
            side.column.values[first],
            Spread::of(&blocks.flatten().copied().collect::<Vec<_>>())?,
        ))
    };
    let spreads: Vec<(f64, Spread)> = side.rows.iter().filter_map(spread_at).collect();
    let line = |name: &str, style: Style, read: fn(&Spread) -> f64| {
        Series::new(name, style, spreads.iter().map(|(x, spread)| [*x, read(spread)]).collect())
    };
    let series = vec![
        line("mean over the rest", Style::Line, |spread| spread.mean),
        line("least and greatest", Style::Dashed, |spread| spread.min).coloured(GREY),
        line("", Style::Dashed, |spread| spread.max).coloured(GREY),
    ];
    against(side.column, result, series)
}
