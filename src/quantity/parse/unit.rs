//! A unit, as a scenario, a data sheet or a logger spells it: `kg·m²`, `min^-1`, `bar(a)`, `L/MIN`.

use super::{DEEPEST, ExprError, Parsed, Parser};
use crate::quantity::dimension::{Dim, PRESSURE};
use crate::quantity::{Datum, Unit, units};

/// Symbols in a unit whose case is in doubt.
const MOST_SYMBOLS: usize = 5;

fn unknown_unit(symbol: &str) -> ExprError {
    let mend = match units::nearest(symbol) {
        Some(near) => {
            format!("did you mean `{near}`? To multiply by a parameter, write `* {symbol}`")
        }
        None => format!(
            "use a unit such as mm, kN, MPa or L/min; to multiply by a parameter, write `* {symbol}`"
        ),
    };
    ExprError::new(format!("unknown unit `{symbol}`"), mend)
}

/// Reads a unit on its own, as in a table's header.
pub fn unit_of(text: &str) -> Parsed<Unit> {
    if matches!(text.trim(), "" | "1" | "-") {
        return Ok(Unit::ONE);
    }
    let mut parser = Parser { in_header: true, ..Parser::new(text.trim())? };
    let unit = parser.unit()?.ok_or_else(|| unknown_unit(text))?;
    parser.finish(unit)
}

/// A unit's size in SI and its dimension.
pub fn parse_unit(text: &str) -> Parsed<(f64, Dim)> {
    unit_of(text).map(|unit| (unit.size, unit.dim))
}

/// The units that a text such as `L/MIN` may stand for, each with its spelling.
pub fn unit_in_any_case(text: &str) -> Vec<(String, Unit)> {
    let is_letter = |c: char| c.is_alphabetic();
    let pieces: Vec<&str> = text.split_inclusive(|c| !is_letter(c)).collect();
    if pieces.iter().filter(|piece| piece.starts_with(is_letter)).count() > MOST_SYMBOLS {
        return Vec::new();
    }
    let mut spellings = vec![String::new()];
    for piece in pieces {
        let (word, rest) = piece.split_at(piece.find(|c| !is_letter(c)).unwrap_or(piece.len()));
        // `mPa` stays the slip that it is, but `ML` is only in capitals.
        let stands = units::lookup(word).is_some()
            && (units::likely_slip(word).is_none() || word.contains(char::is_lowercase));
        let mut words = if stands { Vec::new() } else { units::in_other_case(word) };
        if words.is_empty() {
            words.push(word.to_owned());
        }
        let go_on =
            |start: &String| words.iter().map(|word| [start, word, rest].concat()).collect();
        spellings = spellings.iter().flat_map::<Vec<String>, _>(go_on).collect();
    }
    let mut found: Vec<(String, Unit)> = Vec::new();
    for spelling in spellings {
        match unit_of(&spelling) {
            Ok(unit) if found.iter().all(|known| known.1 != unit) => found.push((spelling, unit)),
            _ => {}
        }
    }
    found
}

impl Parser {
    /// Symbols joined by `*` and `/` with no spaces; it ends before the first name that is no unit.
    pub(super) fn unit(&mut self) -> Parsed<Option<Unit>> {
        let (mut unit, mut as_on_sheet) = (Unit::ONE, self.in_header);
        if self.looks_at("1/") {
            self.at += 1;
        } else {
            let written = self.symbol();
            if written.is_empty() {
                return Ok(None);
            }
            let counts_turns = units::REVOLUTIONS.contains(&&*written)
                && (self.looks_at("/min") || self.looks_at("/s"));
            let (symbol, datum) = match units::split_datum(&written) {
                Some(split) if units::lookup(&written).is_none() => split,
                _ => (if counts_turns { "rev" } else { &written }, Datum::Unsaid),
            };
            as_on_sheet |= units::usual_spelling(symbol).is_some() || symbol != written;
            let (size, dim) = self.raised(symbol, true)?.ok_or_else(|| unknown_unit(&written))?;
            let datum = if dim == PRESSURE { self.datum().unwrap_or(datum) } else { Datum::Unsaid };
            unit = Unit { size, dim, datum };
        }
        while let Some(joint @ ('*' | '/')) = self.peek(0) {
            let before = self.at;
            self.at += 1;
            let Some((size, dim)) = self.unit_factor(as_on_sheet)? else {
                self.at = before;
                break;
            };
            let (size, dim) = match joint {
                '*' => (unit.size * size, unit.dim.times(dim)),
                _ => (unit.size / size, unit.dim.over(dim)),
            };
            unit = Unit { size, dim, ..Unit::ONE };
        }
        Ok(Some(unit))
    }

    fn looks_at(&self, text: &str) -> bool {
        text.chars().enumerate().all(|(ahead, letter)| self.peek(ahead) == Some(letter))
    }

    /// After a unit of pressure: `(a)`, ` (g)` or ` abs`.
    fn datum(&mut self) -> Option<Datum> {
        let (before, is_bracketed) = (self.at, self.eat('('));
        let word = self.take_while(char::is_alphabetic);
        let stands_out = if is_bracketed { self.eat(')') } else { word.chars().count() > 1 };
        let datum = units::datum_named(&word).filter(|_| stands_out);
        if datum.is_none() {
            self.at = before;
        }
        datum
    }

    /// One symbol, or a bracketed unit as in `kN/(m/s)`.
    fn unit_factor(&mut self, as_on_sheet: bool) -> Parsed<Option<(f64, Dim)>> {
        if self.peek(0) != Some('(') {
            let symbol = self.symbol();
            let continues_as_name = matches!(self.peek(0), Some('(' | '_' | '.'));
            return if continues_as_name { Ok(None) } else { self.raised(&symbol, as_on_sheet) };
        }
        self.at += 1;
        let (start, first) = (self.at, self.symbol());
        self.at = start;
        let may_be_name = units::lookup(first.trim_end_matches(['2', '3'])).is_none();
        if self.digit_at(0) || self.depth > DEEPEST || may_be_name && !as_on_sheet {
            return Ok(None);
        }
        self.depth += 1;
        let inner = self.unit().ok().flatten();
        self.depth -= 1;
        let closed = self.peek(0) == Some(')');
        self.at += usize::from(closed);
        Ok(inner.filter(|_| closed).map(|unit| (unit.size, unit.dim)))
    }

    fn symbol(&mut self) -> String {
        self.take_while(|c| c.is_alphabetic() || c.is_ascii_digit() || "°%\"″”".contains(c))
    }

    /// A symbol with its exponent: `m^2`, `m²`, `m2` or `min-1`.
    fn raised(&mut self, symbol: &str, as_on_sheet: bool) -> Parsed<Option<(f64, Dim)>> {
        let stem = symbol
            .strip_suffix(['2', '3'])
            .filter(|stem| stem.ends_with(['m', 'м', 's', 'с', 'n']));
        let is_viscosity = self.peek(0) == Some('*') && matches!(self.peek(1), Some('s' | 'с'));
        if let Some(meant) = units::likely_slip(stem.unwrap_or(symbol)).filter(|_| !is_viscosity) {
            return Err(ExprError::new(
                format!(
                    "`{symbol}` differs from `{meant}` by a factor of a thousand million: m is milli, M is mega"
                ),
                format!("write `{meant}`"),
            ));
        }
        let on_sheet = || units::lookup_data_sheet(symbol).filter(|_| as_on_sheet);
        let Some((size, dim)) = units::lookup(stem.unwrap_or(symbol)).or_else(on_sheet) else {
            return Ok(None);
        };
        // In `2 min-1 s` and `2 min-1*t` it is a difference.
        let after = self.chars.iter().skip(self.at + 2).find(|&&c| c != ' ');
        let lost_its_raising = matches!(symbol, "min" | "мин")
            && self.looks_at("-1")
            && after.is_none_or(|&c| "+-)<>".contains(c));
        let negative = self.peek(1) == Some('-');
        let exponent = if stem.is_some() {
            if symbol.ends_with('2') { 2.0 } else { 3.0 }
        } else if lost_its_raising {
            self.at += 2;
            -1.0
        } else if self.peek(0) == Some('^') && self.digit_at(1 + usize::from(negative)) {
            self.at += 1 + usize::from(negative);
            let digits = self.take_while(|c| c.is_ascii_digit() || c == '.');
            digits.parse().unwrap_or(f64::NAN) * if negative { -1.0 } else { 1.0 }
        } else {
            self.superscript().unwrap_or(1.0)
        };
        let dim = dim.power(exponent).ok_or_else(|| {
            ExprError::new(
                format!("`{symbol}` cannot be raised to that power"),
                "use a small whole exponent",
            )
        })?;
        Ok(Some((size.powf(exponent), dim)))
    }
}
