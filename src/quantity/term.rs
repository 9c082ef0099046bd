//! An expression whose names are resolved and whose dimensions are checked: plain arithmetic.

use super::{Dim, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sqrt,
    Exp,
    Tanh,
}

/// A function that has a corner or a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Abs,
    Sign,
    Min,
    Max,
    Clamp,
    /// The third argument where the first is above the second, and else the fourth.
    If {
        strict: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub choice: Choice,
    pub arguments: Vec<Term>,
    /// That of the arguments which it compares.
    pub dim: Dim,
    /// For each of its choice's tests, the slot of a switch: 0 on its lower side, 1 on its upper,
    /// and between them while it slides. With no switches, the arguments themselves decide.
    pub switches: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Constant(f64),
    /// One that a sweep may change after the term is made.
    Parameter(usize),
    Slot(usize),
    /// From left to right.
    Chain(Box<Term>, Vec<(Operator, Term)>),
    Call(Function, Vec<Term>),
    Pick(Box<Pick>),
}

/// What a term can be worked out in: a number, one with its derivatives, or a span of them.
pub trait Number: Copy {
    fn constant(value: f64) -> Self;
    fn operate(self, operator: Operator, other: Self) -> Self;
    /// A function of one argument ignores `second`.
    fn call(self, function: Function, second: Self) -> Self;
    /// Its one value; NaN for a span of more.
    fn single(self) -> f64;
    /// Whether it is no finite number at all.
    fn is_lost(self) -> bool;

    /// `sides(true)` where `self` is above `other`, or equal and not `strict`.
    fn select(self, other: Self, strict: bool, sides: impl Fn(bool) -> Self) -> Self {
        match self.single() - other.single() {
            margin if margin.is_nan() => Self::constant(f64::NAN),
            margin => sides(margin > 0.0 || margin == 0.0 && !strict),
        }
    }

    /// The greater of the two, or else the lesser.
    fn extreme(self, other: Self, greater: bool) -> Self {
        self.select(other, true, |is_above| if is_above == greater { self } else { other })
    }
}

/// The values of a term's slots and parameters.
pub trait Leaves<N> {
    fn slot(&self, slot: usize) -> N;
    fn parameter(&self, index: usize) -> f64;
}

/// For a term that has no parameters.
impl<N, F: Fn(usize) -> N> Leaves<N> for F {
    #[inline]
    fn slot(&self, slot: usize) -> N {
        self(slot)
    }

    fn parameter(&self, _: usize) -> f64 {
        f64::NAN
    }
}

impl Number for f64 {
    #[inline]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline]
    fn operate(self, operator: Operator, other: Self) -> Self {
        operator.compute(self, other)
    }

    #[inline]
    fn call(self, function: Function, second: Self) -> Self {
        match function {
            Function::Sin => self.sin(),
            Function::Cos => self.cos(),
            Function::Tan => self.tan(),
            Function::Asin => self.asin(),
            Function::Acos => self.acos(),
            Function::Atan => self.atan(),
            Function::Atan2 => self.atan2(second),
            Function::Sqrt => self.sqrt(),
            Function::Exp => self.exp(),
            Function::Tanh => self.tanh(),
        }
    }

    #[inline]
    fn single(self) -> f64 {
        self
    }

    #[inline]
    fn is_lost(self) -> bool {
        !self.is_finite()
    }
}

impl Choice {
    /// The arguments that each of its switches compares; `None` stands for zero.
    pub fn tests(self) -> &'static [(usize, Option<usize>)] {
        match self {
            Choice::Abs | Choice::Sign => &[(0, None)],
            Choice::Min | Choice::Max | Choice::If { .. } => &[(0, Some(1))],
            Choice::Clamp => &[(0, Some(1)), (0, Some(2))],
        }
    }

    /// For one that may jump: its switch's value where the two that it compares are equal.
    pub fn tie(self) -> Option<f64> {
        match self {
            Choice::Sign => Some(0.5),
            Choice::If { strict } => Some(f64::from(!strict)),
            _ => None,
        }
    }
}

impl Pick {
    fn by_arguments<N: Number>(&self, argument: impl Fn(usize) -> N) -> N {
        let (first, zero) = (argument(0), N::constant(0.0));
        match self.choice {
            Choice::Abs => first.extreme(zero.operate(Operator::Subtract, first), true),
            Choice::Sign => first.select(zero, true, |is_above| match is_above {
                true => N::constant(1.0),
                false => first.select(zero, false, |is_zero| N::constant(f64::from(is_zero) - 1.0)),
            }),
            Choice::Min => first.extreme(argument(1), false),
            Choice::Max => first.extreme(argument(1), true),
            Choice::Clamp => first.extreme(argument(1), true).extreme(argument(2), false),
            Choice::If { strict } => {
                first.select(argument(1), strict, |holds| argument(3 - usize::from(holds)))
            }
        }
    }

    #[inline]
    fn by_switches<N: Number>(&self, leaves: &impl Leaves<N>) -> N {
        let argument = |index: usize| self.arguments[index].within::<N, true>(leaves);
        let switch = |index: usize| leaves.slot(self.switches[index]);
        match self.choice {
            Choice::Abs | Choice::Sign => {
                let sign = switch(0).operate(Operator::Multiply, N::constant(2.0));
                let sign = sign.operate(Operator::Subtract, N::constant(1.0));
                match self.choice {
                    Choice::Abs => sign.operate(Operator::Multiply, argument(0)),
                    _ => sign,
                }
            }
            Choice::Min => blend(switch(0), |upper| argument(usize::from(upper))),
            Choice::Max => blend(switch(0), |upper| argument(usize::from(!upper))),
            Choice::Clamp => blend(switch(1), |is_over| match is_over {
                true => argument(2),
                false => blend(switch(0), |upper| argument(usize::from(!upper))),
            }),
            Choice::If { .. } => blend(switch(0), |holds| argument(3 - usize::from(holds))),
        }
    }
}

/// A side that has no share is not worked out, since it need not be a number.
#[inline]
fn blend<N: Number>(share: N, sides: impl Fn(bool) -> N) -> N {
    match share.single() {
        0.0 => sides(false),
        1.0 => sides(true),
        _ => {
            let lower = sides(false);
            let rise = sides(true).operate(Operator::Subtract, lower);
            lower.operate(Operator::Add, rise.operate(Operator::Multiply, share))
        }
    }
}

/// `slope · slot + offset`. A constant has no slot.
#[derive(Clone, Copy, Debug)]
pub struct Straight {
    pub slot: Option<usize>,
    pub slope: f64,
    pub offset: f64,
}

impl Term {
    /// Lengthens a chain, so that a long sum is no deeper than a short one.
    pub fn then(self, operator: Operator, next: Term) -> Term {
        let (first, mut rest) = match (self, &next) {
            (Term::Constant(left), Term::Constant(right)) => {
                return Term::Constant(operator.compute(left, *right));
            }
            (Term::Chain(first, rest), _) => (first, rest),
            (first, _) => (first.into(), Vec::new()),
        };
        rest.push((operator, next));
        Term::Chain(first, rest)
    }

    pub fn scaled(self, factor: f64) -> Term {
        if factor == 1.0 { self } else { self.then(Operator::Multiply, Term::Constant(factor)) }
    }

    pub fn pick(choice: Choice, arguments: Vec<Term>, dim: Dim) -> Term {
        Term::Pick(Pick { choice, arguments, dim, switches: Vec::new() }.into()).folded()
    }

    /// A function of constants is a constant.
    pub(super) fn folded(self) -> Term {
        let is_constant = self.parts().all(|part| matches!(part, Term::Constant(_)));
        if is_constant { Term::Constant(self.value(&|_| f64::NAN)) } else { self }
    }

    /// With each choice made by its arguments.
    #[inline]
    pub fn value<N: Number>(&self, leaves: &impl Leaves<N>) -> N {
        self.within::<N, false>(leaves)
    }

    /// With each choice made by its switch, so that it is smooth until a switch is thrown. Where a
    /// side cannot be carried on past its switch, as in `sqrt(abs(x))`, the arguments decide.
    #[inline]
    pub fn switched<N: Number>(&self, leaves: &impl Leaves<N>) -> N {
        let value = self.within::<N, true>(leaves);
        if value.is_lost() { self.value(leaves) } else { value }
    }

    #[inline(always)]
    fn within<N: Number, const SWITCHED: bool>(&self, leaves: &impl Leaves<N>) -> N {
        match self {
            Term::Constant(value) => N::constant(*value),
            Term::Slot(slot) => leaves.slot(*slot),
            _ => self.compound::<N, SWITCHED>(leaves),
        }
    }

    fn compound<N: Number, const SWITCHED: bool>(&self, leaves: &impl Leaves<N>) -> N {
        match self {
            Term::Constant(value) => N::constant(*value),
            Term::Slot(slot) => leaves.slot(*slot),
            Term::Parameter(index) => N::constant(leaves.parameter(*index)),
            Term::Chain(first, rest) => {
                let mut value = first.within::<N, SWITCHED>(leaves);
                for (operator, next) in rest {
                    value = value.operate(*operator, next.within::<N, SWITCHED>(leaves));
                }
                value
            }
            Term::Call(function, arguments) => {
                let first = arguments[0].within::<N, SWITCHED>(leaves);
                let second = arguments.get(1).map(|own| own.within::<N, SWITCHED>(leaves));
                first.call(*function, second.unwrap_or(first))
            }
            Term::Pick(pick) if SWITCHED && !pick.switches.is_empty() => pick.by_switches(leaves),
            Term::Pick(pick) => {
                pick.by_arguments(|index| pick.arguments[index].compound::<N, SWITCHED>(leaves))
            }
        }
    }

    /// The terms that it is made of.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        let (first, rest): (&[Term], &[(Operator, Term)]) = match self {
            Term::Chain(first, rest) => (std::slice::from_ref(first), rest),
            Term::Call(_, arguments) => (arguments, &[]),
            Term::Pick(pick) => (&pick.arguments, &[]),
            _ => (&[], &[]),
        };
        first.iter().chain(rest.iter().map(|link| &link.1))
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let (first, rest): (&mut [Term], &mut [(Operator, Term)]) = match self {
            Term::Chain(first, rest) => (std::slice::from_mut(first), rest),
            Term::Call(_, arguments) => (arguments, &mut []),
            Term::Pick(pick) => (&mut pick.arguments, &mut []),
            _ => (&mut [], &mut []),
        };
        first.iter_mut().chain(rest.iter_mut().map(|link| &mut link.1))
    }

    /// Those that it reads, its switches among them, with repeats.
    pub fn slots(&self) -> Vec<usize> {
        let (mut slots, mut waiting) = (Vec::new(), vec![self]);
        while let Some(term) = waiting.pop() {
            match term {
                Term::Slot(slot) => slots.push(*slot),
                Term::Pick(pick) => slots.extend(&pick.switches),
                _ => {}
            }
            waiting.extend(term.parts());
        }
        slots
    }

    /// Whether it has a function, a divisor or a power that could swing or peak between two values.
    pub fn may_swing(&self) -> bool {
        let swings = |link: &(Operator, Term)| match *link {
            (Operator::Divide, Term::Constant(_)) => false,
            (Operator::Power, Term::Constant(exponent)) => exponent < 0.0,
            (operator, _) => matches!(operator, Operator::Divide | Operator::Power),
        };
        match self {
            Term::Call(function, _) if *function != Function::Sqrt => true,
            Term::Chain(_, rest) if rest.iter().any(swings) => true,
            _ => self.parts().any(Term::may_swing),
        }
    }

    pub fn has_wave(&self) -> bool {
        matches!(self, Term::Call(Function::Sin | Function::Cos, _))
            || self.parts().any(Term::has_wave)
    }

    /// Its line, if it is straight in a single slot.
    pub fn straight(&self) -> Option<Straight> {
        match self {
            Term::Constant(value) => Some(Straight { slot: None, slope: 0.0, offset: *value }),
            Term::Slot(slot) => Some(Straight { slot: Some(*slot), slope: 1.0, offset: 0.0 }),
            Term::Chain(first, rest) => rest.iter().try_fold(first.straight()?, |left, link| {
                let (operator, right) = (link.0, link.1.straight()?);
                let slope = match (operator, left.slot, right.slot) {
                    (_, Some(one), Some(other)) if one != other => return None,
                    (Operator::Add | Operator::Subtract, ..) => {
                        operator.compute(left.slope, right.slope)
                    }
                    (Operator::Multiply, None, _) => left.offset * right.slope,
                    (Operator::Multiply | Operator::Divide, _, None) => {
                        operator.compute(left.slope, right.offset)
                    }
                    _ => return None,
                };
                let offset = operator.compute(left.offset, right.offset);
                Some(Straight { slot: left.slot.or(right.slot), slope, offset })
            }),
            _ => None,
        }
    }

    /// Why it is no finite number.
    #[cold]
    pub fn diagnose(&self, leaves: &impl Leaves<f64>) -> &'static str {
        const TOO_LARGE: &str = "it grows beyond all bounds";
        let of = |term: &Term| term.value(leaves);
        if let Term::Pick(pick) = self
            && let (Choice::If { strict }, [left, right, sides @ ..]) =
                (pick.choice, &pick.arguments[..])
            && let taken @ (0.0 | 1.0) = of(left).select(of(right), strict, f64::from)
        {
            return sides[usize::from(taken == 0.0)].diagnose(leaves);
        }
        if let Some(lost) = self.parts().find(|part| of(part).is_lost()) {
            return lost.diagnose(leaves);
        }
        match self {
            Term::Call(Function::Sqrt, _) => "it takes the root of a negative number",
            Term::Call(Function::Asin | Function::Acos, _) => "it takes asin or acos beyond 1",
            Term::Chain(first, rest) => {
                let mut left = of(first);
                for (operator, next) in rest {
                    let (right, value) = (of(next), operator.compute(left, of(next)));
                    match operator {
                        Operator::Divide if right == 0.0 => return "it divides by zero",
                        Operator::Power if left == 0.0 && right < 0.0 => {
                            return "it divides by zero";
                        }
                        Operator::Power if value.is_nan() => {
                            return "it takes a broken power of a negative number";
                        }
                        _ => left = value,
                    }
                }
                TOO_LARGE
            }
            Term::Constant(_) => "a constant part of it is none",
            Term::Slot(_) => "a channel that it reads is none",
            _ => TOO_LARGE,
        }
    }
}
