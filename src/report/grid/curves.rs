//! A channel over a grid, as curves along one coordinate.

use super::Grid;
use crate::Error;
use crate::quantity::display::{UnitSystem, with_unit};
use crate::report::figure::{Axis, Chart, Series, Style};
use crate::report::picture::{BLUE, GREY, RED, bounds};
use crate::report::record::Record;
use crate::report::thin::spread_out;
use crate::report::topics::{Section, quantity};
use crate::results::ChannelInfo;

const MOST_CURVES: usize = 5;
const MOST_POINTS: usize = 201;
const MOST_DOTS: usize = 20_000;
const MOST_CHARTS_OF_A_KIND: usize = 4;

/// The endings of the channels that a report shows, in order.
const SHOWN: &[&str] = &[
    ".lift_pressure",
    ".capacity",
    "holding_force",
    "vehicle.front_load",
    "vehicle.rear_load",
    "vehicle.max_payload",
    "steering.error",
    ".transmission_angle",
];

/// The main channels and the most loaded pins, a chart each.
pub fn charts(
    record: &Record,
    grid: &Grid,
    units: UnitSystem,
) -> Result<Vec<(Section, Chart)>, Error> {
    let channels = &record.file.channels;
    let main = SHOWN.iter().flat_map(|ending| {
        let own = channels.iter().filter(move |channel| channel.name.ends_with(ending));
        own.take(MOST_CHARTS_OF_A_KIND).map(|channel| (Section::Main, channel))
    });
    let pins =
        record.summary.pins.iter().filter_map(|pin| record.file.channel_info(&pin.channel).ok());
    let mut charts = Vec::new();
    for (section, channel) in
        main.chain(pins.take(MOST_CHARTS_OF_A_KIND).map(|pin| (Section::Pins, pin)))
    {
        let chart = family(record, grid, channel, None, units)?;
        if chart.bounds(1).is_some_and(|ends| ends != [0.0; 2]) {
            charts.push((section, chart));
        }
    }
    Ok(charts)
}

/// Against a coordinate: the channel's own, or else the first. With one other coordinate there is a
/// curve for some of its values; with more, the extremes over them. Against another channel, every
/// pose is a dot.
pub fn family(
    record: &Record,
    grid: &Grid,
    channel: &ChannelInfo,
    against: Option<&str>,
    units: UnitSystem,
) -> Result<Chart, Error> {
    let along = match against {
        Some(name) => grid.axes.iter().position(|axis| axis.channel == name),
        None => {
            let is_own = |name: &str| {
                channel.name.strip_prefix(name).is_some_and(|rest| rest.starts_with(['.', '_']))
            };
            Some(grid.axes.iter().position(|axis| is_own(&axis.coordinate)).unwrap_or(0))
        }
    };
    let x = record.file.channel_info(against.unwrap_or(&grid.axes[along.unwrap_or(0)].channel))?;
    let (places, values) =
        (grid.spread(&record.channel(&x.name)?), grid.spread(&record.channel(&channel.name)?));
    let point = |pose: usize| [places[pose], values[pose]];
    let series = match along {
        None => {
            let dots = spread_out(values.len(), MOST_DOTS).map(point).collect();
            vec![Series::new("", Style::Dots, dots)]
        }
        Some(along) if grid.axes.len() == 2 => {
            let (other, stride) = (&grid.axes[1 - along], grid.stride(1 - along));
            let unit = &record.file.channel_info(&other.channel)?.unit;
            let curve = |level: usize| {
                let steps = spread_out(grid.axes[along].points, MOST_POINTS);
                let points = steps.map(|step| point(level * stride + step * grid.stride(along)));
                let value = with_unit(other.value_of(level), unit, units);
                let name =
                    if level == 0 { format!("{} = {value}", other.coordinate) } else { value };
                Series::new(name, Style::Line, points.collect())
            };
            spread_out(other.points, MOST_CURVES).map(curve).collect()
        }
        Some(along) => extremes(grid, along, &values),
    };
    Ok(Chart::new(&channel.name, Axis::new(&x.name, &x.unit), quantity(&[channel]), series))
}

fn extremes(grid: &Grid, along: usize, values: &[f64]) -> Vec<Series> {
    let (axis, stride) = (&grid.axes[along], grid.stride(along));
    let line = |read: &dyn Fn(usize) -> f64| -> Vec<[f64; 2]> {
        spread_out(axis.points, MOST_POINTS)
            .map(|level| [axis.value_of(level), read(level)])
            .collect()
    };
    let extreme = |level: usize, end: usize| {
        let blocks = values[level * stride..].chunks(stride).step_by(axis.points);
        bounds(blocks.flatten().copied()).map_or(f64::NAN, |ends| ends[end])
    };
    let others = (0..grid.axes.len()).filter(|&own| own != along);
    let middle: usize = others.map(|own| grid.axes[own].points / 2 * grid.stride(own)).sum();
    vec![
        Series::new("greatest over the rest", Style::Line, line(&|level| extreme(level, 1)))
            .coloured(RED),
        Series::new("least", Style::Line, line(&|level| extreme(level, 0))).coloured(BLUE),
        Series::new(
            "the rest midway",
            Style::Dashed,
            line(&|level| values[middle + level * stride]),
        )
        .coloured(GREY),
    ]
}
