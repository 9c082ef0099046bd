//! Arithmetic that carries the first and the second derivative along.

use super::{Function, Jet, Number, Operator};

impl Jet {
    /// The chain rule, from a function's value, slope and curvature here. What does not change
    /// adds nothing, even where the function is infinitely steep.
    fn through(self, value: f64, slope: f64, curvature: f64) -> Self {
        let times = |factor: f64, rate: f64| if rate == 0.0 { 0.0 } else { factor * rate };
        let second = times(slope, self.second) + times(curvature, self.first * self.first);
        Self { value, first: times(slope, self.first), second }
    }

    fn raised(self, n: f64) -> Self {
        let part =
            |factor: f64, n: f64| if factor == 0.0 { 0.0 } else { factor * self.value.powf(n) };
        self.through(part(1.0, n), part(n, n - 1.0), part(n * (n - 1.0), n - 2.0))
    }
}

impl Number for Jet {
    fn constant(value: f64) -> Self {
        Self { value, first: 0.0, second: 0.0 }
    }

    fn operate(self, operator: Operator, other: Self) -> Self {
        let (a, b, value) = (self, other, operator.compute(self.value, other.value));
        let (first, second) = match operator {
            Operator::Multiply => (
                a.first * b.value + a.value * b.first,
                a.second * b.value + 2.0 * a.first * b.first + a.value * b.second,
            ),
            Operator::Divide => {
                let first = (a.first - value * b.first) / b.value;
                (first, (a.second - 2.0 * first * b.first - value * b.second) / b.value)
            }
            Operator::Power if b.first == 0.0 && b.second == 0.0 => return a.raised(b.value),
            Operator::Power => {
                let logarithm = a.through(a.value.ln(), a.value.recip(), -a.value.powi(-2));
                return logarithm.operate(Operator::Multiply, b).through(value, value, value);
            }
            _ => (operator.compute(a.first, b.first), operator.compute(a.second, b.second)),
        };
        Self { value, first, second }
    }

    fn call(self, function: Function, other: Self) -> Self {
        let (x, value) = (self.value, self.value.call(function, other.value));
        let (slope, curvature) = match function {
            Function::Sin => (x.cos(), -value),
            Function::Cos => (-x.sin(), -value),
            Function::Tan => (1.0 + value * value, 2.0 * value * (1.0 + value * value)),
            Function::Asin => ((1.0 - x * x).powf(-0.5), x * (1.0 - x * x).powf(-1.5)),
            Function::Acos => (-(1.0 - x * x).powf(-0.5), -x * (1.0 - x * x).powf(-1.5)),
            Function::Atan => ((1.0 + x * x).recip(), -2.0 * x / (1.0 + x * x).powi(2)),
            Function::Sqrt => (0.5 / value, -0.25 / (value * x)),
            Function::Exp => (value, value),
            Function::Tanh => (1.0 - value * value, -2.0 * value * (1.0 - value * value)),
            Function::Atan2 => {
                let (y, x) = (self, other);
                let square = x.value * x.value + y.value * y.value;
                let first = (x.value * y.first - y.value * x.first) / square;
                let growth = 2.0 * (x.value * x.first + y.value * y.first);
                let second = (x.value * y.second - y.value * x.second - first * growth) / square;
                return Self { value, first, second };
            }
        };
        self.through(value, slope, curvature)
    }

    fn single(self) -> f64 {
        self.value
    }

    fn is_lost(self) -> bool {
        !self.value.is_finite()
    }
}
