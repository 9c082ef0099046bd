//! A number with its unit, as engineers type it: `27,5 kN`, `20ms`, `1 250 mm`, `1 1/2 in`.

use super::{Expr, ExprError, Parsed, Parser};
use crate::quantity::dimension::{LENGTH, NONE};
use crate::quantity::value::Reading;
use crate::quantity::{Bare, Datum, Quantity, Unit, units::INCH};

pub(super) fn fraction_sign(sign: char) -> Option<f64> {
    let eighths = "⅛¼⅜½⅝¾⅞".chars().position(|known| known == sign)?;
    Some((eighths + 1) as f64 / 8.0)
}

impl Parser {
    pub(super) fn quantity(&mut self) -> Parsed<Expr> {
        let numerator = self.numerator_behind();
        let whole =
            if self.peek(0).and_then(fraction_sign).is_some() { 0.0 } else { self.number()? };
        let number = whole + if whole.fract() == 0.0 { self.fraction()? } else { 0.0 };
        self.next_visible();
        let quantity = match (self.unit()?, numerator) {
            (None, _) => Quantity::bare(number, Bare::Literal),
            (Some(unit), Some(numerator)) => denominator(numerator, number, unit)?,
            (Some(unit), None) => unit.of(number),
        };
        match quantity.value.is_finite() {
            true => Ok(Expr::Number(quantity)),
            false => Err(ExprError::new("the number is too large", "check its exponent")),
        }
    }

    /// The 3, at the 4 of `3/4 in`.
    fn numerator_behind(&self) -> Option<f64> {
        let before = self.chars[..self.at].strip_suffix(&['/'])?;
        let digits = before.iter().rev().take_while(|c| c.is_ascii_digit()).count();
        let (before, digits) = before.split_at(before.len() - digits);
        let is_part = |c: &char| c.is_alphanumeric() || "_.,^/".contains(*c);
        String::from_iter(digits).parse().ok().filter(|_| !before.last().is_some_and(is_part))
    }

    /// What follows the whole number in `1½ in`, `1 1/2 in` or `1-1/2 in`; else 0.
    fn fraction(&mut self) -> Parsed<f64> {
        let start = self.at;
        if let Some(fraction) = self.next_visible().and_then(fraction_sign) {
            self.at += 1;
            return Ok(fraction);
        }
        let has_hyphen = self.at == start && self.eat('-');
        let digits = |parser: &mut Self| parser.take_while(|c| c.is_ascii_digit()).parse::<f64>();
        let (above, has_stroke) = (digits(self), self.peek(0) == Some('/'));
        self.at += usize::from(has_stroke);
        if let (Ok(above), true, Ok(below)) = (above, has_stroke, digits(self)) {
            self.next_visible();
            let (end, unit) = (self.at, self.unit().ok().flatten());
            if above < below && unit.is_some_and(|unit| !has_hyphen || unit.dim == LENGTH) {
                self.at = end;
                return Ok(above / below);
            }
            if !has_hyphen {
                return Err(ExprError::new(
                    "this mixed fraction cannot be read",
                    "write it with a unit, as \"1 1/2 in\", or with decimals",
                ));
            }
        }
        self.at = start;
        Ok(0.0)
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
}

/// In `3/4 in` the unit belongs to the whole fraction, and in the gain `1/5 mm` to its lower part.
/// Both readings are kept; that of a fraction comes first for the usual parts of an inch.
fn denominator(numerator: f64, number: f64, unit: Unit) -> Parsed<Quantity> {
    if unit.datum == Datum::Absolute {
        return Err(Datum::misused("a fraction"));
    }
    let second = Some(Reading { factor: unit.size.powi(-2), dim: NONE.over(unit.dim) });
    let below = Quantity { second, ..unit.of(number) };
    let is_usual = [2.0, 4.0, 8.0, 16.0, 32.0, 64.0].contains(&number) && numerator < number;
    let in_inches = (unit.size, unit.dim) == (INCH, LENGTH);
    Ok(if is_usual && in_inches { below.read_again() } else { below })
}
