//! Interval arithmetic: bounds on all the values that a term takes while its slots keep within theirs.

use super::{Function, Number, Operator};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A function is followed closely enough if its angle, rad, or its own value changes by no more.
const MOST_TURN: f64 = TAU / 12.0;
const MOST_CHANGE: f64 = 0.4;
/// Likewise if a divisor changes by no more than this factor.
const MOST_RATIO: f64 = 4.0;

/// Both ends are NaN where there is no number anywhere within it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
    /// Whether some function on the way to it could swing or peak unseen within it.
    pub is_rough: bool,
}

impl Span {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, is_rough: false };

    /// From the lesser to the greater; all numbers if either is none.
    #[inline]
    pub fn between(a: f64, b: f64) -> Self {
        match (a <= b, a > b) {
            (true, _) => Self { low: a, high: b, is_rough: false },
            (_, true) => Self { low: b, high: a, is_rough: false },
            _ => Self::ALL,
        }
    }

    #[inline]
    fn hull(self, other: Self) -> Self {
        let is_rough = self.is_rough || other.is_rough;
        Self { low: self.low.min(other.low), high: self.high.max(other.high), is_rough }
    }

    #[inline]
    fn rough_if(self, is_rough: bool) -> Self {
        Self { is_rough: self.is_rough || is_rough, ..self }
    }

    fn width(self) -> f64 {
        self.high - self.low
    }

    fn holds_zero(self) -> bool {
        self.low <= 0.0 && self.high >= 0.0
    }

    /// Whether it holds `phase` and some whole number of periods.
    fn meets(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() * period + phase <= self.high
    }

    fn image(self, monotonic: impl Fn(f64) -> f64) -> Self {
        Self::between(monotonic(self.low), monotonic(self.high))
    }

    fn at_corners(self, other: Self, law: impl Fn(f64, f64) -> f64) -> Self {
        other.image(|b| law(self.low, b)).hull(other.image(|b| law(self.high, b)))
    }

    fn is_rough_divisor(self) -> bool {
        self.holds_zero() || !(MOST_RATIO.recip()..=MOST_RATIO).contains(&(self.high / self.low))
    }

    fn raised(self, exponent: Self) -> Self {
        let (n, law) = (exponent.single(), f64::powf);
        if n.is_nan() {
            let image = if self.low > 0.0 { self.at_corners(exponent, law) } else { Self::ALL };
            return image.rough_if(image.is_rough_growth());
        }
        let image = match self.image(|base| law(base, n)) {
            _ if self.high < 0.0 && n.fract() != 0.0 => return Self::constant(f64::NAN),
            _ if self.holds_zero() && n < 0.0 => Self::ALL,
            image if self.holds_zero() => image.hull(Self::constant(law(0.0, n))),
            image => image,
        };
        image.rough_if(n < 0.0 && self.is_rough_divisor())
    }

    /// Of an exponential's values. Far above 1 it can only stand in a divisor.
    fn is_rough_growth(self) -> bool {
        self.low < 1e6 && self.width() > MOST_CHANGE * self.low.max(1.0)
    }

    /// Of a sine or a cosine that has its crest at this angle.
    fn wave(self, law: fn(f64) -> f64, crest: f64) -> Self {
        let ends = self.image(law);
        Self {
            low: if self.meets(crest + PI, TAU) { -1.0 } else { ends.low },
            high: if self.meets(crest, TAU) { 1.0 } else { ends.high },
            is_rough: self.width() > MOST_TURN,
        }
    }
}

impl Number for Span {
    #[inline]
    fn constant(value: f64) -> Self {
        Self { low: value, high: value, is_rough: false }
    }

    fn operate(self, operator: Operator, other: Self) -> Self {
        let result = match operator {
            _ if self.low.is_nan() || other.low.is_nan() => Self::constant(f64::NAN),
            _ if self.low == self.high && other.low == other.high => {
                Self::constant(operator.compute(self.low, other.low))
            }
            Operator::Add => Self::between(self.low + other.low, self.high + other.high),
            Operator::Multiply => self.at_corners(other, |a, b| a * b),
            Operator::Divide if other.holds_zero() => Self::ALL.rough_if(true),
            Operator::Divide => {
                let is_rough = other.low.abs().is_finite() && other.is_rough_divisor();
                self.at_corners(other, |a, b| a / b).rough_if(is_rough)
            }
            Operator::Power => self.raised(other),
            _ => Self::between(
                operator.compute(self.low, other.high),
                operator.compute(self.high, other.low),
            ),
        };
        result.rough_if(self.is_rough || other.is_rough)
    }

    fn call(self, function: Function, other: Self) -> Self {
        let image = || self.image(|x| x.call(function, x));
        let result = match function {
            _ if self.low.is_nan() || other.low.is_nan() => Self::constant(f64::NAN),
            Function::Sin => self.wave(f64::sin, FRAC_PI_2),
            Function::Cos => self.wave(f64::cos, 0.0),
            Function::Tan if self.meets(FRAC_PI_2, PI) => Self::ALL.rough_if(true),
            Function::Sqrt if self.high < 0.0 => Self::constant(f64::NAN),
            Function::Asin | Function::Acos if self.low > 1.0 || self.high < -1.0 => {
                Self::constant(f64::NAN)
            }
            Function::Sqrt => self.image(|x| x.max(0.0).sqrt()),
            Function::Asin | Function::Acos => self.image(|x| x.clamp(-1.0, 1.0).call(function, x)),
            Function::Tan => image(),
            Function::Exp => image().rough_if(image().is_rough_growth()),
            Function::Atan | Function::Tanh => image().rough_if(image().width() > MOST_CHANGE),
            Function::Atan2 if self.holds_zero() && other.low <= 0.0 => Self::between(-PI, PI),
            Function::Atan2 => self.at_corners(other, f64::atan2),
        };
        result.rough_if(self.is_rough || other.is_rough)
    }

    #[inline]
    fn single(self) -> f64 {
        if self.low == self.high { self.low } else { f64::NAN }
    }

    #[inline]
    fn is_lost(self) -> bool {
        self.low.is_nan()
    }

    fn select(self, other: Self, strict: bool, sides: impl Fn(bool) -> Self) -> Self {
        let margin = self.operate(Operator::Subtract, other);
        let [at_low, at_high] =
            [margin.low, margin.high].map(|end| end > 0.0 || end == 0.0 && !strict);
        match at_low == at_high {
            _ if margin.is_lost() => margin,
            true => sides(at_low),
            false => sides(false).hull(sides(true)),
        }
    }

    fn extreme(self, other: Self, greater: bool) -> Self {
        let [low, high] = [(self.low, other.low), (self.high, other.high)]
            .map(|(a, b)| if (a > b) == greater || a.is_nan() { a } else { b });
        Self { low, high, is_rough: self.is_rough || other.is_rough }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quantity::{Compiled, Compiler, Jet, Quantity, Term, dimension::NONE, parse};

    struct OfX;

    impl Compiler for OfX {
        fn name(&mut self, _: &str) -> Compiled {
            Ok((Term::Slot(0), Quantity::new(f64::NAN, NONE)))
        }
    }

    fn terms() -> impl Iterator<Item = Term> {
        let texts = [
            "sin(3 * x) * cos(x) - tan(x / 3)",
            "exp(-x^2) / (2 + tanh(x)) + x^3",
            "sqrt(1 + x^2) * 2^x + (x + 5)^-1.5",
            "(asin(x / 4) + acos(x / 5) + atan(x) + atan2(x, 4 - x)) / 1 rad",
            "clamp(x, -1, 2) * abs(x) + if(x > 0.55, min(x, 1.05), sign(x))",
        ];
        texts.into_iter().map(|text| OfX.term(&parse(text).unwrap()).unwrap().0)
    }

    #[test]
    fn a_span_holds_every_value_within_it() {
        for (term, start) in terms().flat_map(|term| (-9..6).map(move |i| (term.clone(), i))) {
            let from = f64::from(start) / 3.0;
            let span: Span = term.value(&|_| Span::between(from, from + 1.0));
            for value in (0..=64).map(|i| term.value(&|_| from + f64::from(i) / 64.0)) {
                assert!((span.low - 1e-12..=span.high + 1e-12).contains(&value), "{term:?}");
            }
        }
    }

    #[test]
    fn derivatives_agree_with_differences() {
        for (term, x) in terms().flat_map(|term| [-1.7, 0.3, 0.8].map(|x| (term.clone(), x))) {
            let jet: Jet = term.value(&|_| Jet { value: x, first: 1.0, second: 0.0 });
            let [before, here, after] = [-1e-4, 0.0, 1e-4].map(|step| term.value(&|_| x + step));
            assert!((jet.first - (after - before) / 2e-4).abs() < 1e-6, "{term:?}");
            assert!((jet.second - (after + before - 2.0 * here) / 1e-8).abs() < 1e-5, "{term:?}");
        }
    }
}
