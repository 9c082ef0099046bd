//! `hydrolink fit`.

use super::options::{Input, NoOutput};
use super::{Exit, terminal};
use crate::Error;
use crate::results::{COMPLETE, Summary};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: NoOutput,
}

pub fn execute(arguments: &Arguments) -> Result<Exit, Error> {
    let input = &arguments.input;
    let scenario = input.load()?;
    let case = scenario.case(&[])?;
    if case.fit.is_none() {
        return Err(Error::new(
            format!("{} has nothing to fit", input.file.display()),
            "add [fit] with `vary`, and `conditions` or a `table`",
        ));
    }
    let summary =
        scenario.describe(&case, Summary { status: COMPLETE.into(), ..Summary::default() });
    terminal::say_summary(&summary, &[], &[], input.json);
    arguments.output.warn(input, &[]);
    Ok(Exit::Done)
}
