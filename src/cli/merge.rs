//! `hydrolink merge`.

use super::options::{Output, is_among};
use super::{Exit, study::conclude};
use crate::Error;
use crate::results::COMPLETE;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Every shard of one sweep, in any order
    #[arg(required = true, value_name = "SHARD.h5")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Result<Exit, Error> {
    let Arguments { shards, output, json } = arguments;
    let stem = shards[0].file_stem().unwrap_or_default().to_string_lossy();
    let name = match stem.rsplit_once('.') {
        Some((whole, part)) if part.contains("-of-") => format!("{whole}.h5"),
        _ => format!("{stem}.merge.h5"),
    };
    let path = output.path_or(name.as_ref(), |path| is_among(path, shards))?;
    conclude(&crate::study::merge(shards, &path)?, COMPLETE, vec![path], output, *json)
}
