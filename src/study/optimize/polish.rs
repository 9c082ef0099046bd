//! The local search: Powell's COBYLA, which needs no derivatives and follows active constraints.

use super::design::Design;
use super::search::Search;
use crate::results::CaseRecord;
use cobyla::{RhoBeg, StopTols};
use rayon::prelude::*;
use std::cell::RefCell;

/// COBYLA ends on either side of a constraint, so it aims this far inside.
const INSIDE: f64 = 1e-7;
/// What it is told of a cost or a margin that has no value; both are of order 1.
const WALL: f64 = 10.0;
const LAST_STEP: f64 = 1e-9;

/// Lowers one cost of a design, without raising those in `held`.
#[derive(Clone)]
pub struct Polish {
    pub start: Design,
    pub cost: usize,
    pub held: Vec<usize>,
    /// A share of the bounds.
    pub first_step: f64,
}

impl Polish {
    /// Every design tried, in order.
    fn trail(&self, search: &Search, budget: usize) -> Vec<(Design, CaseRecord)> {
        let trail = RefCell::new(Vec::<(Design, CaseRecord)>::new());
        let rise = |design: &Design, cost: usize| {
            let from = self.start.costs[cost];
            (design.costs[cost] - from) / if from == 0.0 { 1.0 } else { from.abs() }
        };
        // Output 0 is the cost; the others must not be negative.
        let output = |index: usize, place: &[f64]| {
            let mut trail = trail.borrow_mut();
            let is_new = trail.last().is_none_or(|last| last.0.place != place);
            if is_new && !search.is_cancelled() && place.iter().all(|share| share.is_finite()) {
                let record = search.compute(place);
                trail.push((search.score(place.to_vec(), &record), record));
            }
            let design = trail.last().map_or(&self.start, |last| &last.0);
            let (value, wall) = match index {
                0 => (rise(design, self.cost), WALL),
                _ if index <= self.held.len() => (-rise(design, self.held[index - 1]), -WALL),
                _ => (design.margins[index - 1 - self.held.len()], -WALL),
            };
            if value.is_finite() { value.clamp(-1e9, 1e9) } else { wall }
        };
        let constraints: Vec<_> = (1..=self.held.len() + self.start.margins.len())
            .map(|index| {
                // A margin that is exactly 0 may be unable to grow.
                let inside = if self.is_pinned(index) { 0.0 } else { INSIDE };
                move |place: &[f64], _: &mut ()| output(index, place) - inside
            })
            .collect();
        // The trail holds all that it finds, however it ends.
        let _ = cobyla::minimize(
            |place: &[f64], _: &mut ()| output(0, place),
            &self.start.place,
            &vec![(0.0, 1.0); self.start.place.len()],
            &constraints,
            (),
            budget,
            RhoBeg::All(self.first_step),
            Some(StopTols {
                xtol_abs: vec![LAST_STEP; self.start.place.len()],
                ..Default::default()
            }),
        );
        trail.take()
    }

    fn is_pinned(&self, output: usize) -> bool {
        output.checked_sub(1 + self.held.len()).is_some_and(|at| self.start.margins[at] == 0.0)
    }
}

/// Does the jobs side by side, with `budget` designs for them all. Returns the best of each.
pub fn polish(search: &mut Search, jobs: &[Polish], budget: usize) -> Vec<Design> {
    let each = budget.min(search.left()) / jobs.len().max(1);
    let trail = |job: &Polish| {
        let has_values = job.start.costs.iter().chain(&job.start.margins).all(|v| v.is_finite());
        if each > 0 && has_values { job.trail(search, each) } else { Vec::new() }
    };
    let trails: Vec<_> = jobs.par_iter().with_max_len(1).map(trail).collect();
    let best_of = |(job, trail): (&Polish, Vec<(Design, CaseRecord)>)| {
        let tried = trail.into_iter().map(|(design, record)| search.enter(design.place, record));
        let allowed = tried.filter(|design| design.is_as_good_as(&job.start, &job.held));
        let candidates = std::iter::once(job.start.clone()).chain(allowed);
        candidates.min_by(|a, b| a.compare(b, job.cost))
    };
    jobs.iter().zip(trails).filter_map(best_of).collect()
}
