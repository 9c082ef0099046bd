//! Keeps a step so short that no smooth formula can swing or peak unseen within it.
//!
//! A machine at rest, or in steady motion, lets the solver's steps grow without end. So each
//! formula that has a function or a divisor is bounded over the coming step by interval arithmetic.

use super::{Instant, Source, Trouble};
use crate::quantity::{Number, Span};

/// By this factor the steps may grow, and channels outrun their last pace.
const GROWTH: f64 = 1.5;

/// An input that follows the state: its value at the step's start, and its last pace.
#[derive(Clone, Copy, Debug)]
struct Leaf {
    input: usize,
    value: f64,
    pace: f64,
}

#[derive(Clone, Debug)]
pub struct Foresight {
    /// The formulas to bound, in order, and the other inputs that they read.
    formulas: Vec<usize>,
    given: Vec<usize>,
    leaves: Vec<Leaf>,
    spans: Vec<Span>,
    /// The last step that was found short enough, s.
    allowed: f64,
    /// The formula that last made a step shorter, if it did so just now.
    pub blamed: Option<usize>,
}

impl Foresight {
    /// `None` if no formula needs it.
    pub fn new(now: &Instant) -> Option<Self> {
        let machine = now.machine;
        let term = |input: usize| machine.inputs[input].source.term();
        let order = machine.plan.order.iter().copied();
        let wavy = order.clone().filter(|&input| term(input).is_some_and(|own| own.may_swing()));
        let mut behind = machine.inputs_behind(wavy, |input| term(input).is_some());
        behind.sort_unstable();
        let is_formula =
            |input: &usize| term(*input).is_some() && behind.binary_search(input).is_ok();
        let (given, leaves): (Vec<usize>, Vec<usize>) =
            behind.iter().filter(|&&input| term(input).is_none()).partition(|&&input| {
                let own = &machine.inputs[input];
                own.role.is_switch() || matches!(own.source, Source::Time(_) | Source::Clock)
            });
        (!behind.is_empty()).then(|| Self {
            formulas: order.filter(is_formula).collect(),
            given,
            leaves: leaves.into_iter().map(|input| Leaf { input, value: 0.0, pace: 0.0 }).collect(),
            spans: vec![Span::ALL; machine.inputs.len()],
            allowed: f64::INFINITY,
            blamed: None,
        })
    }

    /// Whether it must see the machine at the ends of each step.
    pub fn follows_state(&self) -> bool {
        !self.leaves.is_empty()
    }

    /// With the machine evaluated after a jump.
    pub fn begin(&mut self, now: &Instant) {
        self.leaves.iter_mut().for_each(|leaf| leaf.value = now.inputs[leaf.input]);
    }

    /// The first formula that is rough between two times, with each leaf within `range`.
    fn rough(
        &mut self,
        now: &Instant,
        times: [f64; 2],
        range: impl Fn(&Leaf) -> Span,
    ) -> Option<usize> {
        self.leaves.iter().for_each(|leaf| self.spans[leaf.input] = range(leaf));
        for &input in &self.given {
            self.spans[input] =
                now.span_in_time(input, times).unwrap_or(Span::constant(now.inputs[input]));
        }
        let mut first = None;
        for &input in &self.formulas {
            let term = now.machine.inputs[input].source.term()?;
            let held = now.span_in_time(input, times);
            self.spans[input] = held.unwrap_or_else(|| term.switched(&|slot| self.spans[slot]));
            first = first.or(self.spans[input].is_rough.then_some(input));
        }
        first
    }

    fn rough_ahead(&mut self, now: &Instant, time: f64, step: f64) -> Option<usize> {
        let ahead = |leaf: &Leaf| Span::between(leaf.value, leaf.value + GROWTH * step * leaf.pace);
        self.rough(now, [time, time + step], ahead)
    }

    /// The longest that a step from `time` may be; infinite if all of `wanted` will do. It is never
    /// below `shortest`, where a formula that has no bounds is found out.
    pub fn limit(
        &mut self,
        now: &Instant,
        time: f64,
        [shortest, wanted]: [f64; 2],
    ) -> Result<f64, Trouble> {
        let mut step = wanted.min(GROWTH * self.allowed);
        self.blamed = self.blamed.filter(|_| step < wanted);
        while let Some(input) = self.rough_ahead(now, time, step) {
            self.blamed = Some(input);
            if step <= shortest {
                self.check_poles(now, time, shortest)?;
                break;
            }
            step = (0.5 * step).max(shortest);
        }
        self.allowed = if step < wanted { step } else { self.allowed.max(step) };
        Ok(if step < wanted { step } else { f64::INFINITY })
    }

    /// A divisor passes zero just ahead. That is harmless in `sin(x) / x`, which does not grow.
    #[cold]
    fn check_poles(&mut self, now: &Instant, time: f64, step: f64) -> Result<(), Trouble> {
        let ahead = self.spans.clone();
        let [here, before] = [0.0, 1e3 * step].map(|back| {
            self.rough(now, [time - back; 2], |leaf| Span::constant(leaf.value - back * leaf.pace));
            self.spans.clone()
        });
        let is_pole = |&&input: &&usize| {
            now.machine.inputs[input].role.is_shown()
                && (ahead[input].high - ahead[input].low).is_infinite()
                && here[input].low.abs() > 10.0 * before[input].low.abs()
        };
        let pole = self.formulas.iter().find(is_pole);
        pole.map_or(Ok(()), |&input| Err(Trouble::Formula(input, "it grows beyond all bounds")))
    }

    /// With the machine evaluated at the end of a step: whether its channels went no further than
    /// the formulas allow. If they did, the step must be taken again.
    pub fn accepts(&mut self, now: &Instant, [from, to]: [f64; 2], shortest: f64) -> bool {
        let (end, step) = (|leaf: &Leaf| now.inputs[leaf.input], to - from);
        let is_foreseen = |leaf: &Leaf| {
            (0.0..=GROWTH).contains(&((end(leaf) - leaf.value) / (step * leaf.pace)))
                || end(leaf) == leaf.value
        };
        let is_smooth = step <= 2.0 * shortest
            || self.leaves.iter().all(is_foreseen)
            || self
                .rough(now, [from, 0.5 * (from + to)], |leaf| Span::between(leaf.value, end(leaf)))
                .is_none();
        for leaf in &mut self.leaves {
            leaf.pace = (end(leaf) - leaf.value) / step;
            leaf.value = if is_smooth { end(leaf) } else { leaf.value };
        }
        if !is_smooth {
            self.allowed = 0.5 * step / GROWTH;
        }
        is_smooth
    }
}
