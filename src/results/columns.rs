//! Reads a table of numbers from CSV, as spreadsheets and loggers write it.
//!
//! Commas, semicolons, tabs or spaces may part the cells, and a comma may mark decimals. Rows above
//! the header are a title; empty rows and those that begin with `#` are skipped. A header is
//! `name [unit]` or `name (unit)`, or the units have a row of their own.

use crate::error::{Diagnostic, Place};
use crate::quantity::{Bare, Dim, Quantity, dimension::NONE, parse_unit};
use crate::text::{read_text, suggest};
use std::ops::Range;
use std::path::Path;

const LARGEST_FILE: u64 = 64 << 20;

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// `None` if the header gives no unit.
    pub dim: Option<Dim>,
    /// In SI; NaN for an empty cell.
    pub values: Vec<f64>,
    pub header: Place,
    /// Why the column cannot be used. It is an error only if the column is wanted.
    fault: Option<Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct Columns {
    pub columns: Vec<Column>,
    /// The whole text, and the stretch of each row of numbers in it.
    pub place: Place,
    rows: Vec<Range<usize>>,
}

struct Row {
    cells: Vec<String>,
    span: Range<usize>,
}

impl Column {
    /// The values, which must be of this dimension.
    pub fn values_as(&self, dim: Dim) -> Result<&[f64], Diagnostic> {
        let unit =
            self.dim.map_or(Quantity::bare(1.0, Bare::Literal), |own| Quantity::new(1.0, own));
        unit.as_dim(dim).map_err(|error| {
            let mend = format!(
                "head it `{} [{}]`, or with another unit of that kind",
                self.name,
                crate::quantity::display::usual_unit(dim)
            );
            Diagnostic::new(format!("column `{}`: {}", self.name, error.cause), mend)
                .at(&self.header)
        })?;
        self.numbers()
    }

    /// The values, whatever their dimension.
    pub fn numbers(&self) -> Result<&[f64], Diagnostic> {
        self.fault.clone().map_or(Ok(&self.values), Err)
    }
}

impl Columns {
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let text = read_text(path, LARGEST_FILE).map_err(|cause| {
            Diagnostic::new(
                format!("cannot read {}: {cause}", path.display()),
                "check the path; in a scenario it is relative to that file",
            )
        })?;
        Self::parse(Place::whole(path.display().to_string(), &text))
    }

    pub fn parse(place: Place) -> Result<Self, Diagnostic> {
        let (delimiter, rows) = split(&place.source.text);
        let Some(first) = rows.iter().position(|row| is_numeric(row, rows.last())) else {
            return Err(Diagnostic::new(
                "the table has no row of numbers",
                "give a header such as `time [s], pressure [MPa]`, then one row a line",
            )
            .at(&place));
        };
        let (heads, rows) = rows.split_at(first);
        let width = rows[0].cells.len();
        let headers = headers(heads, width);
        let mut table = Self {
            columns: Vec::new(),
            rows: rows.iter().map(|row| row.span.clone()).collect(),
            place,
        };
        if let Some(index) = rows.iter().position(|row| row.cells.len() > headers.len()) {
            let cause = format!(
                "this row has {} cells, but the table has {} columns",
                rows[index].cells.len(),
                headers.len()
            );
            return Err(Diagnostic::new(
                cause,
                "with decimal commas, part the cells with semicolons",
            )
            .at(&table.row(index)));
        }
        let cells = || rows.iter().flat_map(|row| &row.cells);
        let decimal_comma = delimiter == b';'
            || cells().any(|cell| cell.contains(',') && !may_group_thousands(cell));
        let decimal_comma =
            decimal_comma && !cells().any(|cell| cell.contains('.') && may_group_thousands(cell));
        let header_place = table.place.within(heads.last().unwrap_or(&rows[0]).span.clone());
        for (index, (name, unit)) in headers.into_iter().enumerate() {
            let mut column = Column {
                name,
                dim: None,
                values: Vec::new(),
                header: header_place.clone(),
                fault: None,
            };
            let mut size = 1.0;
            match unit.as_deref().map(parse_unit) {
                Some(Ok(unit)) => {
                    (size, column.dim) =
                        (unit.0, Some(unit.1).filter(|&dim| dim != NONE || unit.0 != 1.0))
                }
                Some(Err(error)) => {
                    let mend = error.mend.split(['?', ';']).next().unwrap_or_default().to_owned();
                    column.fault = Some(
                        Diagnostic::new(format!("column `{}`: {}", column.name, error.cause), mend)
                            .at(&header_place),
                    );
                }
                None => {}
            }
            for (number, row) in rows.iter().enumerate() {
                let cell = row.cells.get(index).map_or("", String::as_str);
                let value = read_number(cell, decimal_comma)
                    .map(|value| value * size)
                    .filter(|value| value.is_finite());
                if value.is_none() && !cell.is_empty() && column.fault.is_none() {
                    let cause = match may_group_thousands(cell) {
                        true => format!(
                            "`{cell}` is ambiguous: the comma may mark decimals or thousands"
                        ),
                        false => format!("`{cell}` in column `{}` is not a number", column.name),
                    };
                    column.fault = Some(
                        Diagnostic::new(cause, "write plain numbers, with the unit in the header")
                            .at(&table.row(number)),
                    );
                }
                column.values.push(value.unwrap_or(f64::NAN));
            }
            table.columns.push(column);
        }
        Ok(table)
    }

    /// Where a row of numbers stands.
    pub fn row(&self, index: usize) -> Place {
        self.place.within(self.rows[index].clone())
    }

    pub fn named(&self, name: &str) -> Result<&Column, Diagnostic> {
        let mut matching = self.columns.iter().filter(|column| column.name == name);
        let (cause, mend) = match (matching.next(), matching.next()) {
            (Some(column), None) => return Ok(column),
            (Some(_), Some(_)) => {
                (format!("two columns are named `{name}`"), "rename one".to_owned())
            }
            _ => (
                format!("the table has no column `{name}`"),
                suggest(name, self.columns.iter().map(|column| column.name.as_str())),
            ),
        };
        Err(Diagnostic::new(cause, mend).at(&self.columns[0].header))
    }
}

/// The delimiter that makes the most rows of two or more numbers, and the rows that it gives.
fn split(text: &str) -> (u8, Vec<Row>) {
    let head = &text[..text.floor_char_boundary(1 << 15)];
    let score = |&delimiter: &u8| {
        let numeric = |row: &&Row| {
            row.cells.len() > 1 && row.cells.iter().any(|cell| read_number(cell, true).is_some())
        };
        rows(head, delimiter).iter().filter(numeric).count()
    };
    // On a tie the last wins: a comma beside a semicolon or a tab marks decimals.
    let mut delimiter = [b' ', b',', b';', b'\t'].into_iter().max_by_key(score).unwrap_or(b',');
    let comma_ends_a_cell = head.contains(", ");
    if delimiter == b','
        && !comma_ends_a_cell
        && score(&b' ') == score(&b',')
        && !head.contains(['.', '"'])
    {
        delimiter = b' ';
    }
    (delimiter, rows(text, delimiter))
}

fn rows(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let offset =
            record.position().map_or(0, |position| position.byte() as usize).min(text.len());
        let start =
            text.len() - text[text.floor_char_boundary(offset)..].trim_start_matches('\n').len();
        let mut cells: Vec<String> = Vec::new();
        for cell in record.iter().map(|cell| cell.trim().trim_matches('"')) {
            match cells.last_mut() {
                _ if delimiter == b' ' && cell.is_empty() => {}
                Some(name)
                    if delimiter == b' '
                        && cell.starts_with(['[', '('])
                        && !name.ends_with([']', ')']) =>
                {
                    *name += cell
                }
                _ => cells.push(cell.to_owned()),
            }
        }
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        Row { cells, span: start..start + text[start..].find('\n').unwrap_or(text.len() - start) }
    };
    let mut rows: Vec<Row> = reader
        .records()
        .map_while(Result::ok)
        .map(row)
        .filter(|row| !row.cells.is_empty())
        .collect();
    // A header may be written as a comment, but not once the numbers have begun.
    let first = rows
        .iter()
        .position(|row| read_number(&row.cells[0], true).is_some())
        .unwrap_or(rows.len());
    let mut index = 0;
    rows.retain(|row| {
        index += 1;
        index <= first || !row.cells[0].starts_with('#')
    });
    rows
}

/// A title's "Date;2024" is not yet the table: that begins with a row as numeric as the last.
fn is_numeric(row: &Row, last: Option<&Row>) -> bool {
    let leads = |row: &Row| row.cells.iter().position(|cell| read_number(cell, true).is_some());
    !row.cells[0].starts_with('#')
        && leads(row).is_some()
        && (leads(row) == Some(0)
            || leads(row) == last.and_then(leads)
                && row.cells.len() == last.map_or(0, |last| last.cells.len()))
        && (row.cells.len() > 1 || last.is_some_and(|last| last.cells.len() == 1))
}

/// Each column's name and unit. Without a header, columns are named by their number from 1.
fn headers(heads: &[Row], width: usize) -> Vec<(String, Option<String>)> {
    let unbracket = |cell: &str| cell.trim_matches(['[', ']', '(', ')', ' ']).to_owned();
    let all_units = |row: &Row| row.cells.iter().all(|cell| parse_unit(&unbracket(cell)).is_ok());
    let heads: Vec<&Row> = heads
        .iter()
        .filter(|row| {
            !row.cells[0].starts_with('#')
                || row.cells.len() == width && heads.iter().all(|r| r.cells[0].starts_with('#'))
        })
        .collect();
    match heads[..] {
        [.., names, units]
            if all_units(units) && names.cells.len() >= width.max(units.cells.len()) =>
        {
            let unit = |index: usize| units.cells.get(index).map(|cell| unbracket(cell));
            names
                .cells
                .iter()
                .enumerate()
                .map(|(index, name)| (name.clone(), unit(index)))
                .collect()
        }
        [.., names] if names.cells.len() > 1 || width == 1 => {
            names.cells.iter().map(|cell| name_and_unit(cell)).collect()
        }
        _ => (1..=width).map(|number| (number.to_string(), None)).collect(),
    }
}

fn name_and_unit(cell: &str) -> (String, Option<String>) {
    let cell = cell.trim_start_matches(['#', ' ', '\'']);
    let bracketed = |open: char, close: char| cell.strip_suffix(close)?.split_once(open);
    match bracketed('[', ']').or(bracketed('(', ')')).or(cell.rsplit_once(',')) {
        Some((name, unit)) => {
            (name.trim_end_matches([' ', ',', '\u{a0}']).to_owned(), Some(unit.trim().to_owned()))
        }
        None => (cell.to_owned(), None),
    }
}

/// As `1,250` or `12,345.6`.
fn may_group_thousands(cell: &str) -> bool {
    let whole = cell.trim_start_matches(['-', '+']).split('.').next().unwrap_or_default();
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    whole.split_once(',').is_some_and(|(lead, rest)| {
        (1..=3).contains(&lead.len())
            && digits(lead)
            && !lead.starts_with('0')
            && rest.split(',').all(|group| group.len() == 3 && digits(group))
    })
}

fn read_number(cell: &str, decimal_comma: bool) -> Option<f64> {
    let parse = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    parse(cell).or_else(|| {
        let mut groups = cell.split(char::is_whitespace);
        let mut plain = groups.next()?.replace(['−', '–'], "-");
        for group in groups {
            let whole = group.split([',', '.']).next().unwrap_or_default();
            if whole.len() != 3 || plain.contains([',', '.']) {
                return None;
            }
            plain += group;
        }
        match (plain.contains('.'), plain.contains(',')) {
            (true, true) if may_group_thousands(&plain) => parse(&plain.replace(',', "")),
            (true, true)
                if may_group_thousands(
                    &plain.replace('.', ";").replace(',', ".").replace(';', ","),
                ) =>
            {
                parse(&plain.replace('.', "").replace(',', "."))
            }
            (_, true) if decimal_comma => parse(&plain.replace(',', ".")),
            _ => parse(&plain),
        }
    })
}
