//! `hydrolink merge`.

use super::options::{Output, expand_patterns, is_among};
use super::{Exit, saved_at, study::conclude};
use crate::Error;
use crate::results::COMPLETE;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Every shard of one sweep, in any order; a name may hold * and ?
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
    let shards = &expand_patterns(shards)?;
    let stem = shards[0].file_stem().unwrap_or_default().to_string_lossy();
    let name = match stem.rsplit_once('.') {
        Some((whole, part)) if part.contains("-of-") => format!("{whole}.h5"),
        _ => format!("{stem}.merge.h5"),
    };
    let path = output.path_or(name.as_ref(), |path| is_among(path, shards))?;
    let (study, file) = crate::study::merge(shards, &path)?;
    conclude(&study, COMPLETE, vec![saved_at(file)], output, *json)
}
