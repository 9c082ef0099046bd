//! Tries designs, scores them, and keeps the log and the budget.

use super::design::Design;
use crate::machine::Control;
use crate::quantity::Quantity;
use crate::results::{CaseRecord, CaseStatus, CaseTable, Role, Spread};
use crate::scenario::{Goal, Override};
use crate::study::evaluator::Evaluator;
use rayon::prelude::*;

/// The violation for each objective or requirement that has no value.
const MISSING: f64 = 1e9;

pub struct Search<'a> {
    pub goal: &'a Goal,
    pub log: CaseTable,
    pub budget: usize,
    evaluator: &'a Evaluator<'a>,
    control: Control<'a>,
    /// Each objective's column and sign.
    costs: Vec<(usize, f64)>,
    /// Each requirement's columns: its verdict and its margin.
    requirements: Vec<(usize, usize)>,
    /// Each margin's typical size, so that its unit and the way it is written do not matter.
    scales: Vec<Option<f64>>,
}

impl<'a> Search<'a> {
    /// The log begins with the scenario as written.
    pub fn new(
        goal: &'a Goal,
        evaluator: &'a Evaluator,
        budget: usize,
        control: Control<'a>,
    ) -> Self {
        let columns = &evaluator.columns;
        let of_role = |role: Role| (0..columns.len()).filter(move |&at| columns[at].role == role);
        let costs = goal.objectives.iter().filter_map(|objective| {
            let column = of_role(Role::Metric).find(|&at| columns[at].name == objective.metric)?;
            Some((column, if objective.maximize { -1.0 } else { 1.0 }))
        });
        let mut log = CaseTable::with_columns(columns);
        log.push(0, evaluator.evaluate(&[], None, control.cancel));
        Self {
            goal,
            log,
            budget,
            evaluator,
            control,
            costs: costs.collect(),
            requirements: of_role(Role::Verdict).zip(of_role(Role::Margin)).collect(),
            scales: vec![None; evaluator.conditions.len()],
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.control.is_cancelled()
    }

    /// How many more designs may be tried.
    pub fn left(&self) -> usize {
        if self.is_cancelled() { 0 } else { self.budget.saturating_sub(self.log.numbers.len()) }
    }

    pub fn compute(&self, place: &[f64]) -> CaseRecord {
        self.evaluator.evaluate(&overrides(self.goal, place), None, self.control.cancel)
    }

    /// Its `row` is set when it is logged.
    pub fn score(&self, place: Vec<f64>, record: &CaseRecord) -> Design {
        let values = &record.values;
        let costs: Vec<f64> = self.costs.iter().map(|&(at, sign)| sign * values[at]).collect();
        let mut violation = MISSING * costs.iter().filter(|cost| cost.is_nan()).count() as f64;
        let mut margins = Vec::new();
        for (&(verdict, margin), scale) in self.requirements.iter().zip(&self.scales) {
            let margin = values[margin] / scale.unwrap_or(1.0);
            if values[verdict] != 1.0 {
                violation += if margin.is_nan() { MISSING } else { f64::MIN_POSITIVE - margin };
            }
            margins.push(margin);
        }
        if record.status != CaseStatus::Done {
            violation = f64::INFINITY;
        }
        Design { place, costs, margins, violation, row: 0 }
    }

    pub fn enter(&mut self, place: Vec<f64>, record: CaseRecord) -> Design {
        let design = Design { row: self.log.numbers.len(), ..self.score(place, &record) };
        self.log.push(design.row, record);
        self.control.report(design.row as f64 / self.budget as f64);
        design
    }

    /// As many of them as the budget allows, on all threads.
    pub fn try_all(&mut self, mut places: Vec<Vec<f64>>) -> Vec<Design> {
        places.truncate(self.left());
        let records: Vec<CaseRecord> = places.par_iter().map(|place| self.compute(place)).collect();
        for (&(_, margin), scale) in self.requirements.iter().zip(&mut self.scales) {
            *scale = scale.or_else(|| {
                let sizes = records.iter().map(|record| record.values[margin].abs());
                let sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
                Spread::of(&sizes).map(|spread| spread.median)
            });
        }
        places.into_iter().zip(records).map(|(place, record)| self.enter(place, record)).collect()
    }
}

pub fn overrides(goal: &Goal, place: &[f64]) -> Vec<Override> {
    let values = goal.vary.iter().zip(place).map(|(bounded, share)| {
        let ((index, low), high) = (bounded.low, bounded.high);
        let value = (low.value * (1.0 - share) + high * share).clamp(low.value, high);
        (index, Quantity { value, ..low })
    });
    values.collect()
}
