//! Signals in all their forms.

use super::Builder;
use crate::error::{Diagnostic, Place};
use crate::machine::{Input, Source};
use crate::quantity::dimension::*;
use crate::quantity::{Curve, Dim, Signal, display::show};
use crate::results::Columns;
use crate::scenario::document::{Node, Value};
use crate::scenario::keys::{Key, Kind, Presence, SIGNAL, key};
use crate::scenario::reader::Section;

const FIRST_COLUMN: Key = key("the row's first value", Kind::AnyValue, "");

impl Builder<'_> {
    /// Reads a signal of the key's own dimension as an input, shown by the channel `<part>.<field>`.
    pub(super) fn input(&mut self, section: &Section, name: &str, field: &str) -> usize {
        let dim = if let Kind::Signal(dim) = section.key(name).kind { dim } else { NONE };
        self.input_as(section, name, field, dim)
    }

    pub(super) fn input_as(
        &mut self,
        section: &Section,
        name: &str,
        field: &str,
        dim: Dim,
    ) -> usize {
        let key = section.key(name);
        let default = if let Presence::Default(value) = key.presence { value } else { 0.0 };
        let source = section.get(name).and_then(|node| self.read_source(node, key, dim));
        self.add_input(
            section,
            field,
            dim,
            source.unwrap_or(Source::Time(Signal::Constant(default))),
        )
    }

    pub(super) fn add_input(
        &mut self,
        section: &Section,
        field: &str,
        dim: Dim,
        source: Source,
    ) -> usize {
        self.machine.inputs.push(Input { channel: [section.name, field].join("."), dim, source });
        self.machine.inputs.len() - 1
    }

    /// An input that depends on time alone, as one whose rate is needed must.
    pub(super) fn timed(&self, section: &Section, name: &str, input: usize) -> Option<&Signal> {
        if let Source::Time(signal) = &self.machine.inputs[input].source {
            return Some(signal);
        }
        section.fault(
            name,
            format!("`{name}` can depend on time only"),
            "write [[time, value], ...]",
        );
        None
    }

    fn read_source(&self, node: &Node, key: &Key, dim: Dim) -> Option<Source> {
        let signal = match node.value {
            Value::Array(_) => Signal::Linear(self.read_rows(node, key, [TIME, dim])?),
            Value::Table(_) => {
                return self.read_special(self.reader.section(key.name, node, &SIGNAL), key, dim);
            }
            _ => Signal::Constant(self.reader.value(node, key, dim)),
        };
        Some(Source::Time(signal))
    }

    fn read_special(&self, section: Section, key: &Key, dim: Dim) -> Option<Source> {
        let needed = |name: &str| {
            section.node.get(name).or_else(|| {
                section.missing(name);
                None
            })
        };
        let form = section.one_of(&["smooth", "amplitude", "file", "by"]);
        let belongs = [
            ("amplitude", &["mean", "frequency", "phase"][..]),
            ("file", &["column"]),
            ("by", &["table"]),
        ];
        for (owner, name) in
            belongs.iter().flat_map(|(owner, names)| names.iter().map(move |name| (*owner, name)))
        {
            if section.has(name) && form != Some(owner) {
                section.fault(
                    name,
                    format!("`{name}` has no meaning without `{owner}`"),
                    format!("add `{owner}`, or remove `{name}`"),
                );
            }
        }
        let signal = match form {
            Some("smooth") => {
                Signal::Smooth(self.read_rows(needed("smooth")?, key, [TIME, dim])?)
            }
            Some("amplitude") => {
                needed("frequency")?;
                let (mean, amplitude) =
                    (section.maybe_as("mean", dim)?, section.maybe_as("amplitude", dim)?);
                let unusual = Key { usual: [0.0, key.usual[1]], ..*key };
                for extreme in [mean - amplitude, mean + amplitude] {
                    self.reader.bounded(extreme, section.place, &unusual, dim, false);
                }
                Signal::Sine {
                    mean,
                    amplitude,
                    frequency: section.number("frequency"),
                    phase: section.number("phase"),
                }
            }
            Some("file") => {
                let Value::Csv(table) = &needed("file")?.value else { return None };
                let curve = self.read_file(table, &section, key, dim);
                Signal::Linear(
                    curve.map_err(|fault| self.reader.faults.borrow_mut().push(fault)).ok()??,
                )
            }
            Some(_) => {
                let (gauge, by) = self.gauge(&section, "by")?;
                return Some(Source::Table(
                    gauge,
                    self.read_rows(needed("table")?, key, [by, dim])?,
                ));
            }
            None => {
                self.reader.fault(
                    section.place,
                    format!("`{}` is no signal", key.name),
                    SIGNAL.about,
                );
                return None;
            }
        };
        Some(Source::Time(signal))
    }

    pub(super) fn read_rows(
        &self,
        node: &Node,
        key: &Key,
        [along, dim]: [Dim; 2],
    ) -> Option<Curve> {
        let items = node.items().unwrap_or_default();
        let misshapen = items.iter().find(|item| !matches!(item.items(), Some([_, _])));
        if let Some(item) = misshapen.or(items.is_empty().then_some(node)) {
            self.reader.fault(
                &item.place,
                format!("`{}` needs rows of two values each", key.name),
                "write for example [[0, 0], [\"0.5 s\", 1]]; a decimal comma needs quotes",
            );
            return None;
        }
        // A ramp passes through small values, so only large ones are implausible.
        let key = Key { usual: [0.0, key.usual[1]], ..*key };
        let read = |row: &[Node]| {
            (
                self.reader.value(&row[0], &FIRST_COLUMN, along),
                self.reader.value(&row[1], &key, dim),
            )
        };
        self.in_order(items.iter().filter_map(Node::items).map(read).collect(), along, |index| {
            items[index].place.clone()
        })
    }

    fn in_order(
        &self,
        mut rows: Vec<(f64, f64)>,
        along: Dim,
        place: impl Fn(usize) -> Place,
    ) -> Option<Curve> {
        for index in 1..rows.len() {
            let (before, here) = (rows[index - 1].0, rows[index].0);
            // "0.1 s + 0.2 s" and "0.3 s" are one time.
            if (here - before).abs() <= 1e-14 * before.abs() {
                rows[index].0 = before;
            } else if here < before {
                let what = if along == TIME { "times" } else { "rows" };
                self.reader.fault(
                    &place(index),
                    format!(
                        "{what} are out of order: {} comes after {}",
                        show(here, along),
                        show(before, along)
                    ),
                    "list the rows in rising order",
                );
                return None;
            }
        }
        Some(Curve { rows })
    }

    fn read_file(
        &self,
        table: &Columns,
        section: &Section,
        key: &Key,
        dim: Dim,
    ) -> Result<Option<Curve>, Diagnostic> {
        let (time, others) = table.split_axis(|column| {
            column.dim == Some(TIME)
                || matches!(&*column.name.to_lowercase(), "time" | "t" | "время")
        });
        let column = match (section.text("column"), &others[..]) {
            (Some(name), _) => table.named(name)?,
            (None, [only]) => only,
            // Its cells' own fault says more than the list of columns would.
            (None, []) if table.columns.len() == 2 => &table.columns[1],
            (None, _) => {
                let names = crate::text::list(table.columns.iter().map(|column| &column.name));
                return Err(Diagnostic::new(
                    format!("the file has the columns {names}"),
                    "put the time first, and say which other to take with `column`",
                )
                .at(section.place));
            }
        };
        let (times, values) = (time.values_as(TIME)?, column.values_as(dim)?);
        let filled: Vec<usize> = (0..times.len()).filter(|&row| !values[row].is_nan()).collect();
        if let Some(row) = filled
            .iter()
            .copied()
            .find(|&row| times[row].is_nan())
            .or(filled.is_empty().then_some(0))
        {
            return Err(Diagnostic::new(
                "this row lacks its time or its value",
                "fill it in, or delete the row",
            )
            .at(&table.row(row)));
        }
        let key = Key { usual: [0.0, key.usual[1]], ..*key };
        for pick in [f64::min, f64::max] {
            let extreme = filled.iter().map(|&row| values[row]).fold(values[filled[0]], pick);
            let row = values.iter().position(|&value| value == extreme).unwrap_or(0);
            self.reader.bounded(extreme, &table.row(row), &key, dim, column.dim.is_none());
        }
        Ok(self.in_order(
            filled.iter().map(|&row| (times[row], values[row])).collect(),
            TIME,
            |index| table.row(filled[index]),
        ))
    }
}
