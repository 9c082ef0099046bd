//! A number with its unit, as engineers type it: `27,5 kN`, `20ms`, `1 250 mm`, `0.3 kg·m²`.

use super::{DEEPEST, Expr, ExprError, Parsed, Parser};
use crate::quantity::dimension::{Dim, NONE};
use crate::quantity::units;

pub(super) fn unknown_unit(symbol: &str) -> ExprError {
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

impl Parser {
    pub(super) fn quantity(&mut self) -> Parsed<Expr> {
        let number = self.number()?;
        self.next_visible();
        let (value, dim) = match self.unit()? {
            Some((size, dim)) => (number * size, Some(dim)),
            None => (number, None),
        };
        match value.is_finite() {
            true => Ok(Expr::Number(value, dim)),
            false => Err(ExprError::new("the number is too large", "check its exponent")),
        }
    }

    fn number(&mut self) -> Parsed<f64> {
        let is_digit = |c: char| c.is_ascii_digit();
        let mut text = self.take_while(is_digit);
        let could_lead_thousands = (1..=3).contains(&text.len()) && !text.starts_with('0');
        let three_digits_follow = |p: &Self| (1..=3).all(|i| p.digit_at(i)) && !p.digit_at(4);
        let mut grouped = false;
        while could_lead_thousands
            && matches!(self.peek(0), Some(' ' | '_'))
            && three_digits_follow(self)
        {
            self.at += 1;
            text += &self.take_while(is_digit);
            grouped = true;
        }
        let comma = self.peek(0) == Some(',') && self.digit_at(1) && !self.in_list;
        let ambiguous = comma && could_lead_thousands && !grouped && three_digits_follow(self);
        if comma || self.peek(0) == Some('.') {
            self.at += 1;
            let fraction = self.take_while(is_digit);
            if ambiguous {
                return Err(ExprError::new(
                    format!(
                        "`{text},{fraction}` is ambiguous: the comma may mark decimals or thousands"
                    ),
                    format!("write {text}.{fraction} or {text}{fraction}"),
                ));
            }
            text = format!("0{text}.{fraction}0");
        }
        let signed = matches!(self.peek(1), Some('+' | '-'));
        if matches!(self.peek(0), Some('e' | 'E')) && self.digit_at(1 + usize::from(signed)) {
            text.extend(&self.chars[self.at..=self.at + usize::from(signed)]);
            self.at += 1 + usize::from(signed);
            text += &self.take_while(is_digit);
        }
        text.parse().map_err(|_| self.unexpected("a number"))
    }

    /// Symbols joined by `*` and `/` with no spaces; it ends before the first name that is no unit.
    pub(super) fn unit(&mut self) -> Parsed<Option<(f64, Dim)>> {
        let reciprocal = self.peek(0) == Some('1') && self.peek(1) == Some('/');
        let digits = (0..).take_while(|&ahead| self.digit_at(ahead)).count();
        if digits > 0 && self.peek(digits) == Some('/') && self.digit_at(digits + 1) {
            return Err(ExprError::new(
                "a mixed fraction cannot be read",
                "write it with decimals, as \"1.5 in\"",
            ));
        }
        let mut unit = if reciprocal {
            self.at += 1;
            (1.0, NONE)
        } else {
            let symbol = self.symbol();
            if symbol.is_empty() {
                return Ok(None);
            }
            self.raised(&symbol)?.ok_or_else(|| unknown_unit(&symbol))?
        };
        while let Some(joint @ ('*' | '/')) = self.peek(0) {
            let before = self.at;
            self.at += 1;
            let Some((size, dim)) = self.unit_factor()? else {
                self.at = before;
                break;
            };
            unit = match joint {
                '*' => (unit.0 * size, unit.1.times(dim)),
                _ => (unit.0 / size, unit.1.over(dim)),
            };
        }
        Ok(Some(unit))
    }

    /// One symbol, or a bracketed unit as in `kN/(m/s)`.
    fn unit_factor(&mut self) -> Parsed<Option<(f64, Dim)>> {
        if self.peek(0) != Some('(') {
            let symbol = self.symbol();
            let continues_as_name = matches!(self.peek(0), Some('(' | '_' | '.'));
            return if continues_as_name { Ok(None) } else { self.raised(&symbol) };
        }
        self.at += 1;
        if self.digit_at(0) || self.depth > DEEPEST {
            return Ok(None);
        }
        self.depth += 1;
        let inner = self.unit().ok().flatten();
        self.depth -= 1;
        let closed = self.peek(0) == Some(')');
        self.at += usize::from(closed);
        Ok(inner.filter(|_| closed))
    }

    fn symbol(&mut self) -> String {
        self.take_while(|c| c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '°' | '%'))
    }

    /// A symbol with its exponent: `m^2`, `m²` or `m2`.
    fn raised(&mut self, symbol: &str) -> Parsed<Option<(f64, Dim)>> {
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
        let Some((size, dim)) = units::lookup(stem.unwrap_or(symbol)) else {
            return Ok(None);
        };
        let negative = self.peek(1) == Some('-');
        let exponent = if stem.is_some() {
            if symbol.ends_with('2') { 2.0 } else { 3.0 }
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
