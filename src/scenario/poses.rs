//! Where a fit's conditions and rows hold: one position, or a value for each of several coordinates.

use super::document::Value;
use super::reader::Section;
use crate::analyze::has_grid;
use crate::error::Diagnostic;
use crate::machine::Machine;
use crate::results::{Column, Columns};
use crate::text::{list, suggest};

/// A column of positions and its freedom, which is none where it serves each channel's own mechanism.
pub type Axis<'t> = (Option<usize>, &'t Column);

/// The freedom that has this coordinate, this position's channel, or this mechanism to itself.
fn freedom_named(machine: &Machine, name: &str) -> Option<usize> {
    let linkage = &machine.linkage;
    (0..linkage.freedoms.len()).find(|&own| {
        let coordinate = linkage.freedoms[own].coordinate.name(&linkage.parts);
        [coordinate, linkage.freedom_name(own), machine.freedom_channel(own, "position")]
            .iter()
            .any(|known| known == name)
    })
}

pub fn show(machine: &Machine, pose: &[(usize, f64)]) -> String {
    let linkage = &machine.linkage;
    let show = |&(freedom, at): &(usize, f64)| {
        let value = linkage.freedoms[freedom].coordinate.show(at);
        match pose.len() > 1 || has_grid(machine) {
            true => format!("{} = {value}", linkage.freedom_name(freedom)),
            false => value,
        }
    };
    pose.iter().map(show).collect::<Vec<_>>().join(", ")
}

/// A condition's `at`, for a channel of this mechanism.
pub fn of_condition(condition: &Section, machine: &Machine, index: usize) -> Vec<(usize, f64)> {
    let (linkage, reader) = (&machine.linkage, condition.reader);
    let mechanism = &linkage.mechanisms[index];
    let entries = match condition.get("at").map(|node| &node.value) {
        Some(Value::Table(entries)) if !entries.is_empty() => entries,
        Some(_) if mechanism.is_coupled() => {
            condition.fault(
                "at",
                format!(
                    "mechanism `{}` has several coordinates, so `at` must be a table of them",
                    mechanism.name
                ),
                format!("write at = {{ \"{}\" = ... }}", linkage.freedom_name(index)),
            );
            return Vec::new();
        }
        _ => return vec![(index, condition.maybe_as("at", mechanism.dim()).unwrap_or(f64::NAN))],
    };
    // TOML reads G.y without quotes as a table within the table.
    let flat = entries.iter().flat_map(|entry| match &entry.node.value {
        Value::Table(axes) => {
            axes.iter().map(|axis| (format!("{}.{}", entry.key, axis.key), axis)).collect()
        }
        _ => vec![(entry.key.clone(), entry)],
    });
    let mut pose = Vec::new();
    for (name, entry) in flat {
        let Some(freedom) = freedom_named(machine, &name) else {
            let names: Vec<String> =
                linkage.freedoms.iter().map(|own| own.coordinate.name(&linkage.parts)).collect();
            let mend = suggest(&name, names.iter().map(String::as_str));
            reader.fault(&entry.place, format!("`{name}` is no coordinate"), mend);
            continue;
        };
        let dim = linkage.freedoms[freedom].coordinate.dim();
        pose.push((freedom, reader.value(&entry.node, condition.key("at"), dim)));
    }
    pose
}

/// A table's columns of positions, and the others.
pub fn split<'t>(
    table: &'t Columns,
    machine: &Machine,
) -> Result<(Vec<Axis<'t>>, Vec<&'t Column>), Diagnostic> {
    if !has_grid(machine) {
        let (axis, others) = table.split_axis(|own| own.name.to_lowercase().ends_with(".position"));
        return Ok((vec![(None, axis)], others));
    }
    let (mut axes, mut others): (Vec<Axis>, _) = (Vec::new(), Vec::new());
    for column in table.columns.iter().filter(|own| own.has_numbers() || own.dim.is_some()) {
        match freedom_named(machine, &column.name) {
            None => others.push(column),
            Some(freedom) if axes.iter().any(|axis| axis.0 == Some(freedom)) => {
                let cause = format!("two columns give `{}`", machine.linkage.freedom_name(freedom));
                return Err(Diagnostic::new(cause, "delete one").at(&column.header));
            }
            freedom => axes.push((freedom, column)),
        }
    }
    if axes.is_empty() {
        let channels: Vec<String> = (0..machine.travels.len())
            .map(|own| machine.freedom_channel(own, "position"))
            .collect();
        let mend = format!("head a column for each coordinate that moves, as {}", list(&channels));
        return Err(
            Diagnostic::new("no column gives a coordinate", mend).at(&table.columns[0].header)
        );
    }
    Ok((axes, others))
}
