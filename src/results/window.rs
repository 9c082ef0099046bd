//! The part of a run, or of an analysis's range, to which a statistic is kept.

use super::statistic::Statistic;
use crate::quantity::{Leaves, Quantity, Term};

#[derive(Clone, Debug)]
pub struct Window {
    /// Their slots are earlier statistics, which are all crossings.
    terms: [Term; 2],
    parameters: Vec<f64>,
    /// NaN until the crossings that they wait for have come.
    pub ends: [f64; 2],
    /// Whether an end had been passed by the time that it became known.
    is_late: bool,
}

struct Known<'a>(&'a [f64], &'a [Statistic]);

impl Leaves<f64> for Known<'_> {
    fn slot(&self, slot: usize) -> f64 {
        self.1[slot].at
    }

    fn parameter(&self, index: usize) -> f64 {
        self.0[index]
    }
}

impl Window {
    pub fn new(terms: [Term; 2], parameters: &[Quantity]) -> Self {
        let parameters = parameters.iter().map(|parameter| parameter.value).collect();
        Self { terms, parameters, ends: [f64::NAN; 2], is_late: false }
    }

    /// Finds the ends that have become known. What lies before `reached` is past.
    pub fn update(&mut self, earlier: &[Statistic], reached: f64) {
        for (end, term) in self.ends.iter_mut().zip(&self.terms).filter(|own| own.0.is_nan()) {
            *end = term.value(&Known(&self.parameters, earlier));
            self.is_late |= *end < reached;
        }
    }

    /// Whether a span is known to lie outside it.
    pub fn misses(&self, [from, to]: [f64; 2]) -> bool {
        to < self.ends[0] || from > self.ends[1]
    }

    /// The part of a span that lies within it, once it has begun. It may be empty or reversed.
    pub fn cut(&self, [from, to]: [f64; 2]) -> Option<[f64; 2]> {
        (!self.ends[0].is_nan()).then(|| [from.max(self.ends[0]), to.min(self.ends[1])])
    }

    /// Why it gives no value, after a calculation that went as far as `reached`.
    pub fn flaw(&self, reached: f64, is_a_point: bool) -> Option<&'static str> {
        let [from, to] = self.ends;
        if from.is_nan() || to.is_nan() {
            Some("a condition that it waits for never holds")
        } else if self.is_late {
            Some("it begins before the start, or before the condition that it waits for")
        } else if to > reached {
            Some("it reaches past the end of the calculation")
        } else {
            (from >= to && !is_a_point).then_some("its window does not end after it begins")
        }
    }
}
