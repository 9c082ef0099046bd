//! `hydrolink export`.

use super::options::{Units, check_output};
use super::{Exit, terminal};
use crate::Error;
use crate::results::{Dialect, ResultFile, export, export_cases};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The result, an HDF5 file
    file: PathBuf,
    /// The CSV file [default: beside the result]
    #[arg(short, long, value_name = "PATH.csv")]
    output: Option<PathBuf>,
    /// Channels, as "A.pressure,hitch.*", or a study's parameters and metrics [default: all]
    #[arg(short, long, visible_alias = "channels", value_name = "NAME", value_delimiter = ',')]
    channel: Vec<String>,
    /// The units of the numbers
    #[arg(long, value_enum, default_value = "si")]
    units: Units,
    /// Semicolons and decimal commas, for a Russian or German Excel
    #[arg(long, visible_aliases = ["semicolon", "excel"])]
    decimal_comma: bool,
}

pub fn execute(arguments: &Arguments) -> Result<Exit, Error> {
    let path = arguments.output.clone().unwrap_or_else(|| arguments.file.with_extension("csv"));
    check_output(&path, std::slice::from_ref(&arguments.file), &["csv", "txt"])?;
    let dialect = if arguments.decimal_comma { Dialect::Semicolon } else { Dialect::Plain };
    let file = ResultFile::open(&arguments.file)?;
    let units = arguments.units.into();
    if file.is_study() {
        export_cases(&file, &arguments.channel, &path, units, dialect)?;
    } else {
        let mut channels = Vec::new();
        for pattern in &arguments.channel {
            channels.extend(file.matching(pattern)?);
        }
        if channels.is_empty() {
            channels.extend(&file.channels);
        }
        export(&file, &channels, &path, units, dialect)?;
    }
    terminal::say_written(&path, &[&file]);
    Ok(Exit::Done)
}
