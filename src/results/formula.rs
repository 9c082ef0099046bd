//! `[metrics]` and `[require]`: expressions of statistics of channels, compiled once.

use super::{Figure, Kind, Statistic, Verdict};
use crate::quantity::{self, Dim, Expr, ExprError, Function, Operator, Quantity};

const MOST_TERMS: usize = 20_000;

/// The names that a formula may use.
pub trait Vocabulary {
    /// A channel's slot among those to be sampled, and its dimension.
    fn channel(&mut self, name: &str) -> Result<(usize, Dim), ExprError>;
    /// A parameter's index and its present value.
    fn parameter(&self, name: &str) -> Option<(usize, Quantity)>;
    /// Another metric's definition.
    fn metric(&self, name: &str) -> Option<Expr>;
    /// What `when` gives: a time, or a position.
    fn axis(&self) -> Dim;
}

#[derive(Clone, Debug)]
enum Term {
    Constant(f64),
    Parameter(usize),
    /// A channel inside a statistic; a statistic outside.
    Slot(usize),
    Binary(Operator, Box<[Term; 2]>),
    Call(Function, Box<[Term; 2]>),
}

impl Term {
    fn value(&self, parameters: &[Quantity], slots: &[f64]) -> f64 {
        let both =
            |pair: &[Term; 2]| (pair[0].value(parameters, slots), pair[1].value(parameters, slots));
        match self {
            Term::Constant(value) => *value,
            Term::Parameter(index) => parameters[*index].value,
            Term::Slot(slot) => slots[*slot],
            Term::Binary(operator, pair) => {
                let (left, right) = both(pair);
                operator.compute(left, right)
            }
            Term::Call(function, pair) => {
                let (first, second) = both(pair);
                function(first, second)
            }
        }
    }

    fn missing(&self, statistics: &[Statistic]) -> Option<&'static str> {
        match self {
            Term::Slot(slot) => statistics[*slot].value().err(),
            Term::Binary(_, pair) | Term::Call(_, pair) => {
                pair.iter().find_map(|term| term.missing(statistics))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
struct Requirement {
    name: String,
    text: String,
    operator: Operator,
    sides: [Term; 2],
    unit: String,
}

/// All metrics and requirements of one calculation.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    series: Vec<(Kind, Term)>,
    /// Name, formula and SI unit.
    metrics: Vec<(String, Term, String)>,
    requirements: Vec<Requirement>,
}

struct Compiler<'a> {
    series: &'a mut Vec<(Kind, Term)>,
    names: &'a mut dyn Vocabulary,
    /// The metrics being expanded, to find a circle.
    within: Vec<String>,
    terms: usize,
}

fn is_strict(operator: Operator) -> bool {
    matches!(operator, Operator::Less | Operator::Greater)
}

fn comparison<'a>(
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

impl Compiler<'_> {
    /// The quantity carries the dimension; its value means nothing once a channel is in it.
    fn term(&mut self, expr: &Expr, in_statistic: bool) -> Result<(Term, Quantity), ExprError> {
        self.terms += 1;
        if self.terms > MOST_TERMS || self.within.len() > 16 {
            return Err(ExprError::new(
                "the metrics refer to one another too deeply",
                "simplify them",
            ));
        }
        match expr {
            Expr::Name(name) if name != "pi" => self.name(name, in_statistic),
            Expr::Number(..) | Expr::Name(_) => {
                quantity::evaluate(expr, &()).map(|q| (Term::Constant(q.value), q))
            }
            Expr::Negate(inner) => {
                let (term, quantity) = self.term(inner, in_statistic)?;
                Ok((
                    Term::Binary(Operator::Subtract, [Term::Constant(0.0), term].into()),
                    Quantity { value: -quantity.value, ..quantity },
                ))
            }
            Expr::Binary(operator, ..) if operator.compares() => Err(ExprError::new(
                "a comparison is not a value",
                "put it in when(..) or under [require]",
            )),
            Expr::Binary(operator, left, right) => {
                let (sides, quantity) = self.pair(*operator, left, right, in_statistic)?;
                Ok((Term::Binary(*operator, sides.into()), quantity))
            }
            Expr::Call(name, arguments) => self.call(name, arguments, in_statistic),
        }
    }

    fn pair(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        in_statistic: bool,
    ) -> Result<([Term; 2], Quantity), ExprError> {
        let (left, right) = (self.term(left, in_statistic)?, self.term(right, in_statistic)?);
        Ok(([left.0, right.0], quantity::combine(operator, left.1, right.1)?))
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
            let (operator, left, right) =
                comparison(&arguments[0], "when(hitch.position > 660 mm)")?;
            let margin = Term::Binary(operator, self.pair(operator, left, right, true)?.0.into());
            ((Kind::When { strict: is_strict(operator) }, margin), self.names.axis())
        } else {
            let (term, quantity) = self.term(&arguments[0], true)?;
            ((kind, term), quantity.dim)
        };
        self.series.push(series);
        Ok((Term::Slot(self.series.len() - 1), Quantity::new(f64::NAN, dim)))
    }
}

impl Measures {
    fn compiler<'a>(&'a mut self, names: &'a mut dyn Vocabulary) -> Compiler<'a> {
        Compiler { series: &mut self.series, names, within: Vec::new(), terms: 0 }
    }

    pub fn add_metric(
        &mut self,
        name: &str,
        expr: &Expr,
        names: &mut dyn Vocabulary,
    ) -> Result<(), ExprError> {
        let mut compiler = self.compiler(names);
        compiler.within.push(name.to_owned());
        let (term, quantity) = compiler.term(expr, false)?;
        self.metrics.push((name.to_owned(), term, quantity.dim.si_unit()));
        Ok(())
    }

    pub fn add_requirement(
        &mut self,
        name: &str,
        text: &str,
        expr: &Expr,
        names: &mut dyn Vocabulary,
    ) -> Result<(), ExprError> {
        let (operator, left, right) = comparison(expr, "min(S6.margin) >= 0")?;
        let (sides, quantity) = self.compiler(names).pair(operator, left, right, false)?;
        let (name, text) = (name.to_owned(), text.to_owned());
        self.requirements.push(Requirement {
            name,
            text,
            operator,
            sides,
            unit: quantity.dim.si_unit(),
        });
        Ok(())
    }

    /// The statistic to take of each series.
    pub fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.series.iter().map(|series| series.0)
    }

    /// Every series, from the sampled channels.
    #[inline]
    pub fn series(&self, parameters: &[Quantity], channels: &[f64], values: &mut [f64]) {
        values
            .iter_mut()
            .zip(&self.series)
            .for_each(|(value, series)| *value = series.1.value(parameters, channels));
    }

    /// Without statistics, as when a calculation stopped part way, nothing has a value.
    pub fn conclude(
        &self,
        parameters: &[Quantity],
        statistics: Option<&[Statistic]>,
    ) -> (Vec<Figure>, Vec<Verdict>) {
        let slots: Vec<f64> =
            statistics.iter().copied().flatten().map(|s| s.value().unwrap_or(f64::NAN)).collect();
        let value_of = |term: &Term| {
            let statistics = statistics.ok_or("the calculation did not reach its end")?;
            let value = term.value(parameters, &slots);
            term.missing(statistics)
                .or((!value.is_finite()).then_some("it is not a finite number"))
                .map_or(Ok(value), Err)
        };
        let metrics = self.metrics.iter().map(|(name, term, unit)| {
            let value = value_of(term);
            Figure::new(name, value.unwrap_or(f64::NAN), unit)
                .noting(value.err().unwrap_or_default())
        });
        let verdicts = self.requirements.iter().map(|requirement| {
            let [value, limit] = requirement.sides.each_ref().map(value_of);
            let margin = value.and_then(|value| Ok(requirement.operator.compute(value, limit?)));
            Verdict {
                name: requirement.name.clone(),
                condition: requirement.text.clone(),
                met: margin.is_ok_and(|margin| {
                    margin > 0.0 || margin == 0.0 && !is_strict(requirement.operator)
                }),
                value: value.ok(),
                limit: limit.ok(),
                unit: requirement.unit.clone(),
                margin: margin.ok(),
                note: margin.err().unwrap_or_default().to_owned(),
            }
        });
        (metrics.collect(), verdicts.collect())
    }
}
