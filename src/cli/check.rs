//! `hydrolink check`.

use super::options::{Input, Output};
use super::{Exit, terminal};
use crate::Error;
use crate::analyze::{Structure, survey};
use crate::machine::{Catalog, Purpose};
use crate::results::{COMPLETE, Cell, Summary, Table};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn execute(arguments: &Arguments) -> Result<Exit, Error> {
    let input = &arguments.input;
    let scenario = input.load()?;
    let case = scenario.case(&[])?;
    scenario.watch(&case, &Catalog::new(&case.machine, scenario.purpose()))?;
    if scenario.purpose() == Purpose::Run {
        scenario.check_ready(&case, Purpose::Run)?;
    }
    let structures = survey(&case.machine);
    let blocked: Vec<&str> =
        structures.iter().flat_map(|structure| &structure.blocked).map(String::as_str).collect();
    let status = if blocked.is_empty() { COMPLETE.to_owned() } else { blocked.join("\n") };
    let warnings = structures.iter().flat_map(|structure| structure.warnings.clone()).collect();
    let summary = scenario.describe(&case, Summary { status, warnings, ..Summary::default() });
    if input.json {
        let mut object = summary.to_json();
        object["mechanisms"] = serde_json::json!(structures);
        terminal::say_json(&object);
        terminal::say_doubts(&summary);
    } else {
        let circuit = &case.machine.circuit;
        let counts = format!(
            "{} nodes, {} components, {} lines",
            circuit.nodes.len() - 1,
            circuit.devices.len(),
            circuit.lines.len()
        );
        let circuit = (circuit.nodes.len() > 1)
            .then(|| Table::new("Circuit", &[], [vec![Cell::text(counts)]]));
        let tables: Vec<Table> = structures.iter().map(structure_table).chain(circuit).collect();
        terminal::say_summary(&summary, &tables, &[], false);
    }
    Ok(Exit::of(&summary))
}

fn structure_table(structure: &Structure) -> Table {
    let mut table = Table::new(&format!("Mechanism {}", structure.name), &[], []);
    let mut add =
        |name: &str, text: String| table.rows.push(vec![Cell::text(name), Cell::text(text)]);
    add(
        "mobility",
        format!("{}, with {} as the coordinate", structure.mobility, structure.coordinate),
    );
    add("loops", format!("{}, over {} moving bodies", structure.loops, structure.bodies));
    structure.groups.iter().for_each(|group| add("group", group.clone()));
    add("reach", structure.reach.clone());
    add("assembly", structure.assembly.clone());
    structure.other_assemblies.iter().for_each(|other| add("other assembly", other.clone()));
    table
}
