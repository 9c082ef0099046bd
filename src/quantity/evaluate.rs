//! The value of an expression, with its dimensions checked.

use super::dimension::{ANGLE, Dim, FLOW, NONE, VOLUME_TIMES_SPEED};
use super::{Expr, ExprError, Operator};

const FUNCTIONS: &[&str] = &["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sqrt", "abs"];

/// Whether a value was written with no unit, and so may take one from where it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bare {
    /// Digits in an expression: they take the key's unit, but cannot be added to a length.
    Literal,
    /// A multiple of `pi`, which a sine takes as radians.
    Pi,
    /// A parameter given as a number: it is in SI, whatever it is added to.
    Parameter,
    /// It has a unit.
    No,
}

/// A value in SI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    pub value: f64,
    pub dim: Dim,
    pub bare: Bare,
}

impl Quantity {
    pub fn new(value: f64, dim: Dim) -> Self {
        Self { value, dim, bare: Bare::No }
    }

    pub fn bare(value: f64, bare: Bare) -> Self {
        Self { value, dim: NONE, bare }
    }

    /// As a scenario would write it, to the last bit.
    pub fn to_text(self) -> String {
        match self.dim {
            NONE => format!("{:?}", self.value),
            dim => format!("{:?} {}", self.value, dim.si_unit()),
        }
    }

    /// The value as the wanted dimension. A plain number is in SI; an angle must say its unit.
    pub fn as_dim(self, wanted: Dim) -> Result<f64, ExprError> {
        if self.bare != Bare::No && wanted == ANGLE && self.value != 0.0 {
            let value = self.value;
            return Err(ExprError::new(
                "an angle must say its unit",
                format!("write \"{value} deg\" or \"{value} rad\""),
            ));
        }
        if self.bare != Bare::No || self.dim.matches(wanted) {
            return Ok(self.value);
        }
        Err(ExprError::new(
            format!("this is {}, but {} is needed", self.dim.describe(), wanted.describe()),
            match wanted {
                NONE => "leave the unit out".to_owned(),
                FLOW if self.dim == VOLUME_TIMES_SPEED => {
                    "give the displacement for a revolution, as \"20 cm^3/rev\"".to_owned()
                }
                _ => format!("use a unit such as {}", super::display::usual_unit(wanted)),
            },
        ))
    }
}

/// Gives names their values.
pub trait Scope {
    fn value_of(&self, name: &str) -> Result<Quantity, ExprError>;
}

/// No names at all.
impl Scope for () {
    fn value_of(&self, name: &str) -> Result<Quantity, ExprError> {
        Err(ExprError::new(format!("unknown name `{name}`"), "write a number with its unit"))
    }
}

pub fn evaluate(expr: &Expr, scope: &dyn Scope) -> Result<Quantity, ExprError> {
    let result = match expr {
        Expr::Number(value, Some(dim)) => Quantity::new(*value, *dim),
        Expr::Number(value, None) => Quantity::bare(*value, Bare::Literal),
        Expr::Name(name) if name == "pi" || name == "π" => {
            Quantity::bare(std::f64::consts::PI, Bare::Pi)
        }
        Expr::Name(name) => scope.value_of(name)?,
        Expr::Negate(inner) => {
            let inner = evaluate(inner, scope)?;
            Quantity { value: -inner.value, ..inner }
        }
        Expr::Binary(operator, ..) if operator.compares() => {
            return Err(ExprError::new(
                "a comparison is not a value",
                "comparisons belong in [require] and in when(..)",
            ));
        }
        Expr::Binary(operator, left, right) => {
            combine(*operator, evaluate(left, scope)?, evaluate(right, scope)?)?
        }
        Expr::Call(name, arguments) => {
            let values: Result<Vec<_>, _> = arguments.iter().map(|a| evaluate(a, scope)).collect();
            apply(name, &values?)?.0
        }
    };
    match result.value.is_finite() {
        true => Ok(result),
        false => Err(ExprError::new(
            "the value is not a finite number",
            "look for a division by zero, a root of a negative number, or asin or acos beyond 1",
        )),
    }
}

impl Operator {
    /// A comparison gives its margin: positive when it holds.
    pub fn compute(self, left: f64, right: f64) -> f64 {
        match self {
            Operator::Add => left + right,
            Operator::Subtract | Operator::Greater | Operator::AtLeast => left - right,
            Operator::Less | Operator::AtMost => right - left,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Power => left.powf(right),
        }
    }
}

/// One operator on two quantities.
pub fn combine(operator: Operator, left: Quantity, right: Quantity) -> Result<Quantity, ExprError> {
    let dim = match operator {
        Operator::Multiply => left.dim.times(right.dim),
        Operator::Divide => left.dim.over(right.dim),
        Operator::Power if right.dim != NONE => {
            return Err(ExprError::new(
                "an exponent cannot have a unit",
                "for \"10^3 N\" write \"1e3 N\"",
            ));
        }
        Operator::Power if left.dim == NONE => NONE,
        Operator::Power => left.dim.power(right.value).ok_or_else(|| {
            ExprError::new(
                format!("{} cannot be raised to this power", left.dim.describe()),
                "use a whole exponent, or sqrt",
            )
        })?,
        _ => common_dim(left, right, operator.compares())?,
    };
    let bare = match operator {
        Operator::Power => left.bare,
        _ => left.bare.max(right.bare),
    };
    let dim = dim
        .power(1.0)
        .ok_or_else(|| ExprError::new("the unit's exponent is too large", "check the powers"))?;
    Ok(Quantity { value: operator.compute(left.value, right.value), dim, bare })
}

fn common_dim(left: Quantity, right: Quantity, compared: bool) -> Result<Dim, ExprError> {
    if left.dim.matches(right.dim) {
        return Ok(left.dim);
    }
    for (plain, other) in [(left, right), (right, left)] {
        let adapts = plain.bare == Bare::Parameter || plain.value == 0.0 || compared;
        if plain.bare != Bare::No && adapts {
            return plain.as_dim(other.dim).map(|_| other.dim);
        }
    }
    Err(ExprError::new(
        format!("{} and {} cannot be added or compared", left.dim.describe(), right.dim.describe()),
        "give both a unit of the same kind",
    ))
}

/// A built-in function as plain arithmetic; those of one argument ignore the second.
pub type Function = fn(f64, f64) -> f64;

/// One function on its arguments: the result, and the arithmetic that gave it.
pub fn apply(name: &str, arguments: &[Quantity]) -> Result<(Quantity, Function), ExprError> {
    let function: Function = match name {
        "sin" => |x, _| x.sin(),
        "cos" => |x, _| x.cos(),
        "tan" => |x, _| x.tan(),
        "asin" => |x, _| x.asin(),
        "acos" => |x, _| x.acos(),
        "atan" => |x, _| x.atan(),
        "atan2" => f64::atan2,
        "sqrt" => |x, _| x.sqrt(),
        "abs" => |x, _| x.abs(),
        _ => {
            let mend = crate::text::suggest(name, FUNCTIONS.iter().copied());
            return Err(ExprError::new(format!("unknown function `{name}`"), mend));
        }
    };
    let (first, last) = match (name, arguments) {
        ("atan2", [y, x]) => (*y, *x),
        ("atan2", _) => {
            return Err(ExprError::new(
                "atan2 takes two arguments",
                "write atan2(y, x), with decimal points",
            ));
        }
        (_, [only]) => (*only, *only),
        _ => return Err(ExprError::new(format!("{name} takes one argument"), "remove the others")),
    };
    let value = function(first.value, last.value);
    let result = match name {
        "abs" => Quantity { value, ..first },
        "sqrt" => Quantity {
            value,
            ..combine(Operator::Power, first, Quantity::bare(0.5, Bare::Literal))?
        },
        "sin" | "cos" | "tan" => {
            let in_radians = first.bare == Bare::Pi || first.bare == Bare::No && first.dim == NONE;
            if !in_radians {
                first.as_dim(ANGLE)?;
            }
            Quantity::bare(value, Bare::Literal)
        }
        "atan2" => common_dim(first, last, false).map(|_| Quantity::new(value, ANGLE))?,
        _ => first.as_dim(NONE).map(|_| Quantity::new(value, ANGLE))?,
    };
    Ok((result, function))
}
