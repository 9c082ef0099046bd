//! `hydrolink analyze`.

use super::options::{Input, OneThread, Output};
use super::{Exit, run::compute_to_files, terminal};
use crate::Error;
use crate::machine::Purpose;
use crate::quantity::display::{UnitSystem, shown_unit};
use crate::results::{Cell, ChannelInfo, ResultFile, Table};

const SHOWN_ROWS: usize = 13;
const SHOWN_COLUMNS: usize = 6;
const MOST_TABLES_OF_A_KIND: usize = 3;

/// Each table's title, and the endings of the channels in it.
const TABLES: &[(&str, &[&str])] = &[
    (
        "Forces and pressures",
        &[".holding_force", ".lift_pressure", ".lower_pressure", ".pull_pressure", ".reduced_mass"],
    ),
    ("Angles", &[".angle"]),
    ("Velocity ratios", &[".ratio"]),
    ("Heights", &[".y"]),
    ("Transmission angles", &[".transmission_angle"]),
    ("Capacity", &[".capacity", ".margin", ".rating"]),
    ("Vehicle", &[".front_load", ".rear_load", ".front_share", ".max_payload"]),
    (
        "Steering",
        &[
            "steering.left",
            "steering.right",
            "steering.ideal",
            "steering.error",
            "steering.effort",
            "steering.centring",
        ],
    ),
];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: OneThread,
    /// Even positions over the range, ends included [default: [analysis] points, else 51]
    #[arg(long, value_name = "N")]
    points: Option<u64>,
}

pub fn execute(arguments: &Arguments) -> Result<Exit, Error> {
    let Arguments { input, output, points, .. } = arguments;
    let mut scenario = input.load()?;
    if let Some(points) = points {
        scenario.set("analysis.points", &points.to_string())?;
    }
    let (summary, files) = compute_to_files(&scenario, Purpose::Analysis, input, output, false)?;
    let tables =
        if input.json { Vec::new() } else { stroke_tables(&ResultFile::open(&files[0])?)? };
    terminal::say_summary(&summary, &tables, &files, input.json);
    Ok(Exit::of(&summary))
}

/// Some rows of the main channels; the files hold them all.
fn stroke_tables(file: &ResultFile) -> Result<Vec<Table>, Error> {
    let (summary, layout) = (file.summary()?, file.layout()?);
    let moves = |channel: &&ChannelInfo| {
        !layout.ground.iter().any(|point| channel.name.strip_suffix(".y") == Some(point))
    };
    let ending_in = |endings: &[&str]| {
        file.channels
            .iter()
            .filter(moves)
            .filter(|channel| endings.iter().any(|end| channel.name.ends_with(end)))
            .collect()
    };
    let mut groups: Vec<(&str, Vec<&ChannelInfo>)> =
        TABLES.iter().map(|(title, endings)| (*title, ending_in(endings))).collect();
    groups.push((
        "Pin forces",
        summary.pins.iter().filter_map(|pin| file.channel_info(&pin.channel).ok()).collect(),
    ));
    let mut tables = Vec::new();
    for (title, channels) in groups {
        for part in channels.chunks(SHOWN_COLUMNS).take(MOST_TABLES_OF_A_KIND) {
            tables.push(stroke_table(file, title, &[&[&file.channels[0]], part].concat())?);
        }
    }
    tables.retain(|table| table.rows.len() > 1);
    Ok(tables)
}

fn stroke_table(file: &ResultFile, title: &str, channels: &[&ChannelInfo]) -> Result<Table, Error> {
    let mut table = Table { title: title.to_owned(), header: Vec::new(), rows: vec![Vec::new()] };
    for channel in channels {
        let (values, unit) =
            (file.channel(&channel.name)?, shown_unit(&channel.unit, UnitSystem::Engineering));
        let stride = values.len().saturating_sub(1).div_ceil(SHOWN_ROWS - 1).max(1);
        let shown = values
            .iter()
            .enumerate()
            .filter(|(row, _)| row % stride == 0 || row + 1 == values.len());
        let largest =
            values.iter().fold(1e-3_f64, |most, value| most.max((value / unit.size).abs()));
        let decimals = (4.0 - largest.log10().floor()).clamp(0.0, 5.0) as usize;
        table.header.push(channel.name.clone());
        table.rows[0].push(Cell::text(unit.symbol));
        for (line, (_, value)) in shown.enumerate() {
            table.rows.resize(table.rows.len().max(line + 2), Vec::new());
            table.rows[line + 1].push(Cell::text(format!("{:.decimals$}", value / unit.size)));
        }
    }
    Ok(table)
}
