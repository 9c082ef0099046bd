//! The statistics that follow the range itself, not its rows: `at`, `integral`, and any with a window.

use super::Job;
use crate::machine::Needs;
use crate::results::Statistic;

/// The share of its size to which a series is followed.
const TOLERANCE: f64 = 1e-8;

impl Job<'_, '_> {
    pub(super) fn follow_range(&mut self, statistics: &mut [Statistic]) {
        let watch = self.series.watch;
        let followed = watch.measures.along_axis();
        if followed.is_empty() || !self.summary.is_complete() {
            return;
        }
        let (needs, [low, high]) = (Needs::of(&watch.probes), self.analysis.ranges[0]);
        let width = (high - low).max(f64::MIN_POSITIVE);
        let mut observer = watch.measures.observer(self.series.parameters, TOLERANCE, width);
        let stations = self.analysis.stations(needs);
        let positions: Vec<f64> =
            stations.into_iter().map(|share| self.analysis.position(0, share)).collect();
        let mut sample = |position: f64, values: &mut [f64]| {
            let share = ((position - low) / width).clamp(0.0, 1.0);
            match !self.control.is_cancelled() && self.analysis.solve_at(share, needs).is_ok() {
                true => values.copy_from_slice(self.series.read(&self.analysis.now)),
                false => values.fill(f64::NAN),
            }
        };
        positions.windows(2).for_each(|ends| observer.step([ends[0], ends[1]], true, &mut sample));
        observer.finish(high, sample);
        followed.into_iter().for_each(|index| statistics[index] = observer.statistics[index]);
        self.is_interrupted();
    }
}
