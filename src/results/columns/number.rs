//! Numbers in cells, with either decimal mark and with thousands grouped or not.

/// A cell that is a number.
#[derive(Clone, Copy)]
pub enum Number {
    /// With the decimal mark that it shows, if any.
    Certain(f64, Option<char>),
    /// As `1,250` or `1.250`: the value if that mark is the decimal one.
    Doubtful(f64, char),
}

/// The decimal marks that a table's cells show beyond doubt.
#[derive(Default)]
pub struct Marks {
    point: bool,
    comma: bool,
    /// `None` in a table of one column.
    pub delimiter: Option<u8>,
}

impl Marks {
    pub fn note(&mut self, cell: &str) {
        if let Some(Number::Certain(_, Some(mark))) = read_number(cell) {
            *(if mark == ',' { &mut self.comma } else { &mut self.point }) = true;
        }
    }

    /// `None` if the number's mark may as well group thousands. Semicolons hint at decimal commas,
    /// tabs at a spreadsheet of any country, and commas or spaces at decimal points.
    pub fn resolve(&self, number: Number) -> Option<f64> {
        let (value, mark) = match number {
            Number::Certain(value, _) => return Some(value),
            Number::Doubtful(value, mark) => (value, mark),
        };
        let is_decimal = match (mark, self.point, self.comma, self.delimiter) {
            (_, true, true, _) | (',', true, _, Some(b';')) => return None,
            (_, true, false, _) => mark == '.',
            (_, false, true, _) => mark == ',',
            (',', .., Some(b';')) | ('.', .., None | Some(b',' | b' ')) => true,
            _ => return None,
        };
        Some(if is_decimal { value } else { (1000.0 * value).round() })
    }

    /// Whether nothing in the table shows that this cell's point marks decimals.
    pub fn guesses(&self, cell: &str) -> bool {
        !self.point && !self.comma && matches!(read_number(cell), Some(Number::Doubtful(_, '.')))
    }
}

pub fn is_number(cell: &str) -> bool {
    read_number(cell).is_some()
}

pub fn read_number(cell: &str) -> Option<Number> {
    let parse = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    if let Some(value) = parse(cell) {
        return Some(match groups_thousands(cell, '.') {
            true => Number::Doubtful(value, '.'),
            false => Number::Certain(value, cell.contains('.').then_some('.')),
        });
    }
    // The full-width forms of East Asian keyboards.
    let narrow = |c: char| match c {
        '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
        c => c,
    };
    let text = String::from_iter(cell.chars().map(narrow))
        .replace(['−', '–'], "-")
        .replace(|c: char| c.is_whitespace() || c == '\'' || c == '’', " ");
    for (mark, other) in [('.', ','), (',', '.')] {
        let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
        let grouping = [' ', other].into_iter().find(|&by| groups_thousands(whole, by));
        let whole = grouping.map_or(whole.to_owned(), |by| whole.replace(by, ""));
        let Some(value) =
            parse(&if fraction.is_empty() { whole } else { format!("{whole}.{fraction}") })
        else {
            continue;
        };
        let lone_mark = text.matches(['.', ',']).count() == 1;
        match grouping {
            Some(by) if by == other && lone_mark => continue,
            None if groups_thousands(&text, mark) => return Some(Number::Doubtful(value, mark)),
            _ => return Some(Number::Certain(value, text.contains(['.', ',']).then_some(mark))),
        }
    }
    None
}

/// As `-1,250` or `12,345,678`, where `by` is the comma.
fn groups_thousands(whole: &str, by: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    whole.trim_start_matches(['-', '+']).split_once(by).is_some_and(|(lead, rest)| {
        (1..=3).contains(&lead.len())
            && digits(lead)
            && !lead.starts_with('0')
            && rest.split(by).all(|group| group.len() == 3 && digits(group))
    })
}
