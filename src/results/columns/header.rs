//! Where the numbers begin, and the names and units above them.

use super::number::is_number;
use super::rows::Row;
use crate::quantity::{Dim, Unit, unit_in_any_case, unit_of};

#[derive(Default)]
pub struct Heading {
    pub name: String,
    pub unit: Option<String>,
}

/// The index of the first row of numbers among a table's first rows.
pub fn first_of_numbers(rows: &[Row]) -> Option<usize> {
    let last = rows.iter().rfind(|row| !row.is_comment() && row.first_number().is_some())?;
    // A title's "Date;2024" or "7" is not yet the table: that begins with a row like the last.
    let begins = |row: &Row| {
        let alike =
            row.first_number() == last.first_number() && row.cells.len() == last.cells.len();
        let leads = row.first_number() == Some(0) && (row.cells.len() > 1 || last.cells.len() == 1);
        !row.is_comment() && (alike || leads)
    };
    let sound = rows.iter().position(begins)?;
    // Rows between it and a header of words alone are numbers with a bad cell, which must be seen.
    let header = rows[..sound].iter().rposition(|row| row.first_number().is_none());
    let spans_table = |&index: &usize| rows[index].cells.len() >= rows[sound].cells.len().max(2);
    let lacks_cells = |row: &Row| {
        row.cells.len() > 1 && row.cells.iter().all(|cell| cell.is_empty() || is_number(cell))
    };
    let headless = sound - rows[..sound].iter().rev().take_while(|row| lacks_cells(row)).count();
    let is_heading =
        |row: &Row| row.cells.iter().any(|cell| heading(cell).unit.is_some() && !is_number(cell));
    let header =
        header.filter(spans_table).filter(|&index| !rows[index + 1..sound].iter().any(is_heading));
    Some(header.map_or(headless, |index| index + 1))
}

/// The headings in the rows above the numbers, and the row that names them, if there is one.
pub fn headings(above: &[Row], width: usize) -> Option<(Vec<Heading>, &Row)> {
    let mut rows: Vec<&Row> = above.iter().filter(|row| !row.is_comment()).collect();
    let is_wide = |row: &&Row| row.cells.len() >= width;
    if !rows.iter().any(is_wide) {
        // A header may be written as a comment.
        rows.extend(above.iter().filter(|row| row.is_comment() && row.cells.len() == width));
    }
    let of_row = |row: &Row| row.cells.iter().map(|cell| heading(cell)).collect::<Vec<_>>();
    let last = *rows.last()?;
    let has_own_units =
        of_row(last).iter().any(|heading| heading.unit.is_some() && !heading.name.is_empty());
    let pair = rows.windows(2).rev().take(2).find(|pair| {
        is_wide(&pair[0]) && pair[0].cells.len() >= pair[1].cells.len() && holds_units(pair[1])
    });
    match pair {
        Some(&[names, units]) if !has_own_units => {
            let mut headings = of_row(names);
            for (heading, unit) in headings.iter_mut().zip(&units.cells) {
                heading.unit.get_or_insert_with(|| unbracket(unit).to_owned());
            }
            Some((headings, names))
        }
        _ => (last.cells.len() > 1 || width == 1).then(|| (of_row(last), last)),
    }
}

fn unbracket(cell: &str) -> &str {
    let bracketed = |[open, close]: [char; 2]| cell.strip_prefix(open)?.strip_suffix(close);
    [['[', ']'], ['(', ')']].into_iter().find_map(bracketed).unwrap_or(cell).trim()
}

fn meanings(text: &str) -> Vec<Unit> {
    let in_any_case = |_| unit_in_any_case(text).into_iter().map(|found| found.1).collect();
    unit_of(text).map_or_else(in_any_case, |unit| vec![unit])
}

/// One known unit is enough, so that an unknown one beside it is reported. But `t` is a time's name.
fn holds_units(row: &Row) -> bool {
    let is_unit = |cell: &String| unit_of(unbracket(cell)).is_ok();
    row.cells.iter().all(|cell| !meanings(unbracket(cell)).is_empty())
        || row.cells.iter().any(|cell| is_unit(cell) && !matches!(&**cell, "" | "t" | "1"))
}

/// `name [unit]`, `name (unit)` or `name, unit`.
fn heading(cell: &str) -> Heading {
    let cell = cell.trim_start_matches(['#', ' ', '\'']);
    let bracketed = |open: char, close: char| cell.strip_suffix(close)?.split_once(open);
    match bracketed('[', ']').or(bracketed('(', ')')).or(cell.rsplit_once(',')) {
        Some((name, unit)) => Heading {
            name: name.trim_end_matches(|c: char| c == ',' || c.is_whitespace()).to_owned(),
            unit: Some(unit.trim().to_owned()),
        },
        None => Heading { name: cell.to_owned(), unit: None },
    }
}

/// A unit of this dimension, other than the SI one, within a name such as `time_ms` or `p/MPa`.
pub fn unit_within(name: &str, dim: Dim) -> Option<String> {
    let parts = |c: char| c.is_whitespace() || "_/-.:()[]{}".contains(c);
    let words: Vec<&str> = name.split(parts).filter(|word| !word.is_empty()).collect();
    let ratios = words.windows(2).map(|pair| pair.join("/"));
    // Alone, one letter is a symbol such as `L` or `h`.
    let singles = words.iter().filter(|_| name.chars().count() > 1).map(|&word| word.to_owned());
    let is_other = |unit: &Unit| unit.of(1.0).as_dim(dim).is_ok_and(|size| size != 1.0);
    // A capital alone is a label, as in `P_T`.
    let may_be_unit = |word: &String| unit_of(word).is_ok() || word.chars().count() > 1;
    ratios.chain(singles).filter(may_be_unit).find(|word| meanings(word).iter().any(is_other))
}
