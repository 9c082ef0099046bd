//! `hydrolink run`.

use super::options::{Input, Output};
use super::{Exit, progress::with_progress, terminal};
use crate::machine::Purpose;
use crate::results::{ResultWriter, Summary};
use crate::{Error, Scenario};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn execute(arguments: &Arguments) -> Result<Exit, Error> {
    let Arguments { input, output } = arguments;
    let (summary, files) = compute_to_files(&input.load()?, Purpose::Run, input, output)?;
    terminal::say_summary(&summary, &[], &files, input.json);
    Ok(Exit::of(&summary))
}

/// Runs or analyses into an HDF5 file, and makes its report. Returns the files, that one first.
pub fn compute_to_files(
    scenario: &Scenario,
    purpose: Purpose,
    input: &Input,
    output: &Output,
) -> Result<(Summary, Vec<PathBuf>), Error> {
    let (kind, suffix) =
        if purpose == Purpose::Run { ("run", "") } else { ("analyze", ".analyze") };
    let (case, path) = (scenario.case(&[])?, output.path(input, scenario, suffix)?);
    let mut writer = ResultWriter::new(&path, scenario.header(kind));
    let summary =
        with_progress(|control| scenario.compute_all(&case, purpose, &mut writer, control))?;
    writer.finish(&summary, &case.machine.layout())?;
    Ok((summary, vec![path]))
}
