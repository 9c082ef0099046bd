//! An expression to a term: names resolved, dimensions checked, statistics set apart.

use super::{Term, Vocabulary};
use crate::quantity::dimension::{FLOW, LENGTH, NONE, PRESSURE};
use crate::quantity::display::usual_unit;
use crate::quantity::{self, Bare, Expr, ExprError, Operator, Quantity};
use crate::results::Kind;

const MOST_TERMS: usize = 20_000;
const MOST_METRICS_WITHIN: usize = 16;
/// Terms within terms, through all the metrics that a formula names: well within a stack of 1 MB.
const DEEPEST_TERM: usize = 256;

pub struct Compiler<'a> {
    series: &'a mut Vec<(Kind, Term)>,
    names: &'a mut dyn Vocabulary,
    /// The metrics being expanded, to find a circle.
    within: Vec<String>,
    terms: usize,
    depth: usize,
    /// Then `within` begins with the formula's own name. Other metrics have their own doubts.
    in_metric: bool,
}

pub fn is_strict(operator: Operator) -> bool {
    matches!(operator, Operator::Less | Operator::Greater)
}

pub fn comparison<'a>(
    expr: &'a Expr,
    example: &str,
) -> Result<(Operator, &'a Expr, &'a Expr), ExprError> {
    match expr {
        Expr::Binary(operator, left, right) if operator.compares() => Ok((*operator, left, right)),
        _ => Err(ExprError::new(
            "a comparison with <, <=, > or >= is needed here",
            format!("write for example \"{example}\""),
        )),
    }
}

/// The operands as the operator takes them, and the result's dimension.
fn fitted(
    operator: Operator,
    left: (Term, Quantity),
    right: (Term, Quantity),
) -> Result<([Term; 2], Quantity), ExprError> {
    let (quantity, factors) = quantity::combine_scaled(operator, left.1, right.1)?;
    Ok(([left.0.scaled(factors[0]), right.0.scaled(factors[1])], quantity))
}

/// A plain number is compared in SI. That is usual for a parameter, unless its size speaks against it.
fn lacks_unit(plain: Quantity, other: Quantity) -> Option<ExprError> {
    let (value, dim) = (plain.value, other.dim);
    let is_doubtful = match (plain.bare, dim) {
        (Bare::No, _) | (_, NONE) => false,
        (Bare::Parameter, PRESSURE) => value.abs() < 1e4,
        (Bare::Parameter, LENGTH) => value.abs() > 100.0,
        (Bare::Parameter, FLOW) => value.abs() > 1.0,
        (bare, _) => bare != Bare::Parameter,
    };
    (is_doubtful && value != 0.0).then(|| {
        let (si, usual) = (dim.si_unit(), usual_unit(dim));
        let other = if usual == si { String::new() } else { format!("\"{value} {usual}\" or ") };
        ExprError::new(
            format!("{value} has no unit, so it is compared as {value} {si}"),
            format!("give it one, as {other}\"{value} {si}\""),
        )
    })
}

impl<'a> Compiler<'a> {
    /// For the metric of that name, or for a requirement.
    pub fn new(
        series: &'a mut Vec<(Kind, Term)>,
        names: &'a mut dyn Vocabulary,
        metric: Option<&str>,
    ) -> Self {
        let within = metric.into_iter().map(str::to_owned).collect();
        Self { series, names, within, terms: 0, depth: 0, in_metric: metric.is_some() }
    }

    /// The quantity carries the dimension; its value means nothing once a channel is in it.
    pub fn term(&mut self, expr: &Expr, in_statistic: bool) -> Result<(Term, Quantity), ExprError> {
        self.terms += 1;
        if self.terms > MOST_TERMS
            || self.within.len() > MOST_METRICS_WITHIN
            || self.depth > DEEPEST_TERM
        {
            return Err(ExprError::new(
                "the metrics refer to one another too deeply",
                "simplify them",
            ));
        }
        self.depth += 1;
        let compiled = match expr {
            Expr::Name(name) if name != "pi" => self.name(name, in_statistic),
            Expr::Number(..) | Expr::Name(_) => {
                quantity::evaluate(expr, &()).map(|q| (Term::Constant(q.value), q))
            }
            Expr::Negate(inner) => {
                let (term, quantity) = self.term(inner, in_statistic)?;
                Ok((Term::Constant(0.0).then(Operator::Subtract, term), quantity.negated()?))
            }
            Expr::Binary(operator, ..) if operator.compares() => Err(ExprError::new(
                "a comparison is not a value",
                "put it in when(..) or under [require]",
            )),
            Expr::Binary(operator, left, right) => {
                self.chain(left, std::iter::once((*operator, &**right)), in_statistic)
            }
            Expr::Chain(first, rest) => self.chain(
                first,
                rest.iter().map(|(operator, next)| (*operator, next)),
                in_statistic,
            ),
            Expr::Call(name, arguments) => self.call(name, arguments, in_statistic),
        };
        self.depth -= 1;
        compiled
    }

    fn chain<'e>(
        &mut self,
        first: &Expr,
        mut rest: impl Iterator<Item = (Operator, &'e Expr)>,
        in_statistic: bool,
    ) -> Result<(Term, Quantity), ExprError> {
        rest.try_fold(self.term(first, in_statistic)?, |left, (operator, next)| {
            let ([left, right], quantity) = fitted(operator, left, self.term(next, in_statistic)?)?;
            Ok((left.then(operator, right), quantity))
        })
    }

    /// The two sides of a comparison, and its margin.
    pub fn sides(
        &mut self,
        (operator, left, right): (Operator, &Expr, &Expr),
        in_statistic: bool,
    ) -> Result<([Term; 2], Quantity), ExprError> {
        let (left, right) = (self.term(left, in_statistic)?, self.term(right, in_statistic)?);
        if let Some(doubt) = lacks_unit(left.1, right.1).or(lacks_unit(right.1, left.1))
            && self.within.len() <= usize::from(self.in_metric)
        {
            self.names.doubt(doubt);
        }
        fitted(operator, left, right)
    }

    fn name(&mut self, name: &str, in_statistic: bool) -> Result<(Term, Quantity), ExprError> {
        let circular = self.within.iter().any(|outer| outer == name);
        if let Some((index, quantity)) = self.names.parameter(name) {
            return Ok((Term::Parameter(index), quantity));
        }
        if let Some(expr) = self.names.metric(name).filter(|_| !in_statistic) {
            if circular {
                return Err(ExprError::new(
                    format!("metric `{name}` depends on itself"),
                    "break the circle",
                ));
            }
            self.within.push(name.to_owned());
            let compiled = self.term(&expr, false);
            self.within.pop();
            return compiled;
        }
        let (slot, dim) = self.names.channel(name)?;
        match in_statistic {
            true => Ok((Term::Slot(slot), Quantity::new(f64::NAN, dim))),
            false => Err(ExprError::new(
                format!("`{name}` is a channel, not one number"),
                format!("write max({name}), or min, mean, rms or final of it"),
            )),
        }
    }

    fn call(
        &mut self,
        name: &str,
        arguments: &[Expr],
        in_statistic: bool,
    ) -> Result<(Term, Quantity), ExprError> {
        let kind = match name {
            "max" => Kind::Max,
            "min" => Kind::Min,
            "mean" => Kind::Mean,
            "rms" => Kind::Rms,
            "final" => Kind::Final,
            "when" => Kind::When { strict: true },
            _ => {
                let compiled: Result<Vec<_>, _> =
                    arguments.iter().map(|argument| self.term(argument, in_statistic)).collect();
                let (mut terms, quantities): (Vec<Term>, Vec<Quantity>) =
                    compiled?.into_iter().unzip();
                let (quantity, function) = quantity::apply(name, &quantities).map_err(|error| {
                    match error.cause.starts_with("unknown") {
                        true => ExprError::new(
                            error.cause,
                            error.mend + " (statistics are max, min, mean, rms, final and when)",
                        ),
                        false => error,
                    }
                })?;
                let second = if terms.len() > 1 { terms.remove(1) } else { Term::Constant(0.0) };
                return Ok((Term::Call(function, [terms.remove(0), second].into()), quantity));
            }
        };
        if in_statistic {
            return Err(ExprError::new(
                format!("{name}(..) cannot stand inside another statistic"),
                "combine the two outside, as in \"max(x) - min(x)\"",
            ));
        }
        let (series, dim) = if name == "when" {
            let condition = comparison(&arguments[0], "when(hitch.position > 660 mm)")?;
            let (operator, [left, right]) = (condition.0, self.sides(condition, true)?.0);
            let margin = left.then(operator, right);
            ((Kind::When { strict: is_strict(operator) }, margin), self.names.axis())
        } else {
            let (term, quantity) = self.term(&arguments[0], true)?;
            ((kind, term), quantity.dim)
        };
        self.series.push(series);
        Ok((Term::Slot(self.series.len() - 1), Quantity::new(f64::NAN, dim)))
    }
}
