//! `[metrics]` and `[require]`: expressions of statistics of channels, compiled once.

mod compiler;

use super::{Figure, Kind, Statistic, Verdict};
use crate::quantity::{Dim, Expr, ExprError, Function, Operator, Quantity};
use compiler::{Compiler, comparison, is_strict};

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
    /// Hears of something in the formula that is legal, but may not be meant.
    fn doubt(&mut self, doubt: ExprError);
}

#[derive(Clone, Debug)]
enum Term {
    Constant(f64),
    Parameter(usize),
    /// A channel inside a statistic; a statistic outside.
    Slot(usize),
    /// From left to right.
    Chain(Box<Term>, Vec<(Operator, Term)>),
    Call(Function, Box<[Term; 2]>),
}

impl Term {
    /// Lengthens a chain, so that a long sum is no deeper than a short one.
    fn then(self, operator: Operator, next: Term) -> Term {
        let (first, mut rest) = match self {
            Term::Chain(first, rest) => (first, rest),
            first => (first.into(), Vec::new()),
        };
        rest.push((operator, next));
        Term::Chain(first, rest)
    }

    fn scaled(self, factor: f64) -> Term {
        if factor == 1.0 { self } else { self.then(Operator::Multiply, Term::Constant(factor)) }
    }

    fn value(&self, parameters: &[Quantity], slots: &[f64]) -> f64 {
        let of = |term: &Term| term.value(parameters, slots);
        match self {
            Term::Constant(value) => *value,
            Term::Parameter(index) => parameters[*index].value,
            Term::Slot(slot) => slots[*slot],
            Term::Chain(first, rest) => rest
                .iter()
                .fold(of(first), |left, (operator, next)| operator.compute(left, of(next))),
            Term::Call(function, pair) => function(of(&pair[0]), of(&pair[1])),
        }
    }

    fn missing(&self, statistics: &[Statistic]) -> Option<&'static str> {
        match self {
            Term::Slot(slot) => statistics[*slot].value().err(),
            Term::Chain(first, rest) => first
                .missing(statistics)
                .or_else(|| rest.iter().find_map(|(_, term)| term.missing(statistics))),
            Term::Call(_, pair) => pair.iter().find_map(|term| term.missing(statistics)),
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
    /// About the formulas as written.
    pub warnings: Vec<String>,
}

impl Measures {
    pub fn add_metric(
        &mut self,
        name: &str,
        expr: &Expr,
        names: &mut dyn Vocabulary,
    ) -> Result<(), ExprError> {
        let (term, quantity) =
            Compiler::new(&mut self.series, names, Some(name)).term(expr, false)?;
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
        let condition = comparison(expr, "min(S6.margin) >= 0")?;
        let (operator, (sides, quantity)) =
            (condition.0, Compiler::new(&mut self.series, names, None).sides(condition, false)?);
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

    /// For each series, the channel that it is, if it is no more than one.
    pub fn bare_channels(&self) -> impl Iterator<Item = Option<usize>> {
        self.series
            .iter()
            .map(|series| if let Term::Slot(slot) = series.1 { Some(slot) } else { None })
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
