//! `run --verify`: solves a case again, more finely in every way, and sees what moves.

use super::{Case, Scenario};
use crate::Error;
use crate::machine::{Catalog, Control, Purpose, Request};
use crate::results::Summary;
use crate::simulate::Method;

const TIGHTER: f64 = 100.0;
/// Rounding leaves no room for a tighter tolerance.
const TIGHTEST: f64 = 1e-13;
/// The second run has at least this many steps, however calm the first.
const LEAST_STEPS: f64 = 2000.0;

impl Scenario {
    /// Adds to the summary of a complete run how far each figure moves. `case` is that run's.
    pub(crate) fn verify(&self, mut case: Case, summary: &mut Summary, control: Control) {
        let (Some(settings), Some(solver), true) =
            (&mut case.settings, &summary.solver, summary.is_complete())
        else {
            return;
        };
        settings.rtol = (settings.rtol / TIGHTER).max(TIGHTEST);
        if let Method::Rk4(step) = &mut settings.method {
            *step /= 4.0;
        }
        case.step_limit = settings.duration / (2.0 * solver.steps as f64).max(LEAST_STEPS);
        for line in &mut case.machine.circuit.lines {
            (line.reaches, line.tolerance) = (2 * line.reaches, line.tolerance / TIGHTER.sqrt());
        }
        match self.summarise(&case, control) {
            Ok(finer) if finer.is_complete() => summary.compare_with(&finer),
            Ok(finer) => {
                summary.interrupted = finer.interrupted;
                summary.warnings.push(format!(
                    "the figures are not verified: the finer run was {}",
                    finer.status
                ))
            }
            Err(error) => {
                summary.warnings.push(format!("the figures are not verified: {}", error.brief()))
            }
        }
    }

    fn summarise(&self, case: &Case, control: Control) -> Result<Summary, Error> {
        let request = Request {
            watch: &self.watch(case, &Catalog::new(&case.machine, Purpose::Run))?,
            parameters: &case.parameters,
            channels: &[],
            sink: None,
            with_figures: true,
            control,
        };
        self.compute(case, Purpose::Run, request)
    }
}
