//! Text to rows of cells, by whichever delimiter it uses.

use super::number::is_number;
use std::ops::Range;

/// The delimiter is chosen from this many bytes.
const SAMPLE: usize = 1 << 15;

pub struct Row {
    /// Trimmed; at least one, and the last is not empty.
    pub cells: Vec<String>,
    pub span: Range<usize>,
}

impl Row {
    /// A spreadsheet's `#DIV/0!` or `#####` is a cell that went wrong, not a comment.
    pub fn is_comment(&self) -> bool {
        let first = &self.cells[0];
        let failed_cell = first == "#N/A"
            || first == "#Н/Д"
            || first.ends_with(['!', '?']) && !first.contains(' ')
            || self.cells.len() > 1 && first.len() > 2 && first.bytes().all(|byte| byte == b'#');
        first.starts_with('#') && !failed_cell
    }

    pub fn first_number(&self) -> Option<usize> {
        self.cells.iter().position(|cell| is_number(cell))
    }
}

/// The delimiter that makes the most rows of several cells with a number among them.
pub fn find_delimiter(text: &str) -> u8 {
    let sample = &text[..text.floor_char_boundary(SAMPLE)];
    let score = |&delimiter: &u8| {
        rows(sample, delimiter)
            .filter(|row| row.cells.len() > 1 && row.first_number().is_some())
            // Split at its decimal commas, a row still shows its semicolons.
            .filter(|row| !row.cells[..2].iter().any(|cell| cell.contains(';')))
            .count()
    };
    // On a tie the last wins: a comma beside a semicolon or a tab marks decimals.
    let best = [b' ', b',', b';', b'\t'].into_iter().max_by_key(score).unwrap_or(b',');
    let commas_may_be_decimal = !sample.contains(", ") && !sample.contains(['.', '"']);
    if best == b',' && commas_may_be_decimal && score(&b' ') == score(&b',') { b' ' } else { best }
}

/// The rows that hold anything.
pub fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let next = move || {
        let start = reader.position().byte() as usize;
        reader.read_record(&mut record).ok().filter(|&found| found)?;
        let end = reader.position().byte() as usize;
        let start = end - text.get(start..end)?.trim_start_matches('\n').len();
        Some(Row { cells: cells(&record, delimiter), span: start..end })
    };
    std::iter::from_fn(next)
        .filter(|row| row.cells.first().is_some_and(|first| !first.starts_with("```")))
}

fn cells(record: &csv::StringRecord, delimiter: u8) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for cell in record.iter().map(|cell| cell.trim().trim_matches('"')) {
        // One cell past the limit is enough to refuse the row.
        let is_full = cells.len() > super::MOST_COLUMNS;
        let is_unit = delimiter == b' ' && cell.starts_with(['[', '(']);
        match cells.last_mut() {
            _ if cell.is_empty() && (delimiter == b' ' || is_full) => {}
            Some(last) if is_full || is_unit && !last.ends_with([']', ')']) => *last += cell,
            _ => cells.push(cell.to_owned()),
        }
    }
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}
