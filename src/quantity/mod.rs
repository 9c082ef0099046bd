//! Units, expressions and signals: numbers that know what they measure.

mod compile;
mod curve;
mod derivatives;
pub mod dimension;
pub mod display;
mod evaluate;
pub mod linear;
mod parse;
pub mod peak;
pub mod root;
mod signal;
pub mod smoothing;
mod span;
mod spline;
mod term;
#[cfg(test)]
mod tests;
mod units;
mod value;

pub use compile::{Compiled, Compiler, compile, constant, sides};
pub use curve::Curve;
pub use dimension::Dim;
pub use evaluate::{FUNCTIONS, Scope, evaluate};
pub use parse::{
    Expr, ExprError, Operator, parse, parse_formula, parse_unit, unit_in_any_case, unit_of,
};
pub use signal::{Jet, Piece, Signal};
pub use span::Span;
pub use spline::Spline;
pub use term::{Choice, Function, Leaves, Number, Pick, Term};
pub use units::usual_spelling;
pub use value::{Bare, Datum, Quantity, Unit};

/// Standard atmosphere, Pa: the zero of gauge pressure.
pub const ATMOSPHERE: f64 = 101_325.0;
/// Standard gravity, m/s².
pub const STANDARD_GRAVITY: f64 = 9.806_65;
