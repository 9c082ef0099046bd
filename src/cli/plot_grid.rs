//! What `hydrolink plot` draws of an analysis over several coordinates.

use crate::Error;
use crate::quantity::display::UnitSystem;
use crate::report::comparison::Comparison;
use crate::report::figure::Chart;
use crate::report::grid::{self, Map};
use crate::report::record::Record;
use crate::results::ChannelInfo;
use crate::text::suggest;

const MOST_MAPS: usize = 12;

/// A point's envelope: bare, or with each of some channels over it.
pub fn envelopes(record: &Record, point: &str, patterns: &[String]) -> Result<Vec<Map>, Error> {
    let points = grid::moving_points(record);
    if !points.contains(&point) {
        let cause = format!("{} has no moving point `{point}`", record.file.path.display());
        return Err(Error::new(cause, suggest(point, points)));
    } else if patterns.is_empty() {
        return Ok(vec![Map::envelope(record, point)?]);
    }
    let mut channels = Vec::new();
    for pattern in patterns {
        channels.extend(record.file.matching(pattern)?);
    }
    if channels.len() > MOST_MAPS {
        return Err(Error::new("that is too much for one figure", "choose fewer channels with -c"));
    }
    channels.iter().map(|channel| Map::of_channel(record, point, &channel.name)).collect()
}

pub fn load_charts(record: &Record, point: &str) -> Result<Vec<Map>, Error> {
    let (points, path) = (grid::loaded_points(record), record.file.path.display());
    match points.contains(&point) {
        true => Map::load_charts(record, point),
        false if points.is_empty() => Err(Error::new(
            format!("{path} has no capacity"),
            format!("add [capacity] with at = [\"{point}\"] to its scenario, and analyse it"),
        )),
        false => {
            Err(Error::new(format!("{path} has no capacity at `{point}`"), suggest(point, points)))
        }
    }
}

/// A chart for each channel of each result.
pub fn families(
    comparison: &Comparison,
    channels: &[&ChannelInfo],
    units: UnitSystem,
) -> Result<Vec<Chart>, Error> {
    let mut charts = Vec::new();
    for (label, record) in comparison.records {
        let is_plain = comparison.tables.is_empty() && !comparison.as_spectrum;
        let Some(grid) = record.grid.as_ref().filter(|_| is_plain) else {
            return Err(Error::new(
                "a grid of poses has no one curve to compare with a table, a trace or a spectrum",
                "plot it alone or beside other grids, or analyse with one coordinate's `range` only",
            ));
        };
        for channel in channels.iter().filter(|channel| record.has(&channel.name)) {
            let mut chart = grid::family(record, grid, channel, comparison.against, units)?;
            if comparison.records.len() > 1 {
                chart.title += &format!(": {label}");
            }
            charts.push(chart);
        }
    }
    Ok(charts)
}
