//! Watches that each law is used within its validity. `docs/validity.md` lists the thresholds.

mod circuit;
mod devices;
mod lines;
mod mechanics;
mod watch;

use super::stretch::Stretch;
use super::system::System;
use crate::machine::Needs;
use crate::quantity::display::significant;
use crate::quantity::root;
use crate::results::Summary;
use watch::Watch;

/// The most steps between two looks. A look costs one evaluation at most, and a step six or more.
const MOST_UNSEEN: f64 = 6.0;
/// Looks are also no further apart than this share of the time so far, once that is `LONG_GAP`, s.
const GAP_SHARE: f64 = 0.1;
const LONG_GAP: f64 = 0.02;
/// A strain's greatest value is sought to about this share.
const PEAK_ERROR: f64 = 0.02;

#[derive(Clone)]
pub struct Validity {
    watches: Vec<Watch>,
    /// Whether a motion is prescribed. Nothing then keeps the steps short.
    looks_closely: bool,
    last_look: f64,
    unseen_steps: f64,
    /// The steps from the last look to the next.
    stride: f64,
    /// Whether the last stretch ended at a signal's corner, or there was none.
    has_turned: bool,
}

impl Validity {
    /// `system` must be evaluated at the start.
    pub fn new(system: &System) -> Self {
        let (machine, mut watches) = (system.now.machine, Vec::new());
        devices::watch(machine, &mut watches);
        circuit::watch(machine, &mut watches);
        lines::watch(machine, &mut watches);
        mechanics::watch(&system.now, &mut watches);
        Self {
            watches,
            looks_closely: machine
                .drives
                .iter()
                .any(|drive| !matches!(drive.kind, crate::machine::DriveKind::Characteristic(_))),
            last_look: 0.0,
            unseen_steps: 0.0,
            stride: 1.0,
            has_turned: true,
        }
    }

    #[inline]
    pub fn follow(&mut self, stretch: &mut Stretch) {
        let [from, to] = stretch.span;
        if self.watches.is_empty() {
            return;
        }
        let is_new = self.has_turned || !stretch.continues;
        if is_new && self.looks_closely || self.has_turned && from == 0.0 {
            self.look(stretch, [from, from]);
        }
        if self.looks_closely {
            self.look(stretch, [from, 0.5 * (from + to)]);
        }
        self.unseen_steps += 1.0;
        self.has_turned = to >= stretch.system.now.timetable.corner;
        if self.looks_closely
            || self.has_turned
            || !stretch.continues
            || to < stretch.dense.span[1]
            || self.unseen_steps >= self.stride
            || to - self.last_look > LONG_GAP.max(GAP_SHARE * to)
        {
            self.look(stretch, [from, to]);
        }
    }

    /// Reads every watch at `time`. One that is newly over is traced back, exactly as far as `from`.
    /// The next look comes before any strain, at its present pace, has used half of its reserve.
    fn look(&mut self, stretch: &mut Stretch, [from, time]: [f64; 2]) {
        let circuit = stretch.system.layout.circuit.clone();
        let go_to = |stretch: &mut Stretch, time: f64| stretch.at(time, Needs::MOTION).is_ok();
        if !go_to(stretch, time) {
            return;
        }
        let steps = self.unseen_steps.max(1.0);
        self.stride = if self.has_turned { 1.0 } else { MOST_UNSEEN.min(2.0 * steps) };
        for watch in &mut self.watches {
            let strain = watch.read(&stretch.system.now, &stretch.state[circuit.clone()]);
            let before = std::mem::replace(&mut watch.last, strain);
            let ends_over = f64::from(before > 1.0) + f64::from(strain > 1.0);
            watch.lasted += 0.5 * ends_over * (time - self.last_look);
            watch.worst = watch.worst.max(strain);
            let limit = if watch.worst > 1.0 { (1.0 + PEAK_ERROR) * watch.worst } else { 1.0 };
            let (room, change) = (0.5 * steps * (limit - strain), (strain - before).abs());
            if room < self.stride * change {
                self.stride = (room / change).floor();
            }
            if strain > 1.0 && watch.first.is_none() {
                let mut reserve = |time: f64| match go_to(stretch, time) {
                    true => 1.0 - watch.read(&stretch.system.now, &stretch.state[circuit.clone()]),
                    false => 1.0,
                };
                let at_start = reserve(from);
                watch.first = Some(match at_start < 0.0 {
                    // A strain that was off has been switched on by an event.
                    true if before == 0.0 => from,
                    true => from - (from - self.last_look) * at_start / (at_start + before - 1.0),
                    false => {
                        root::narrow(reserve, (from, at_start), (time, 1.0 - strain), 1e-4 * time).0
                    }
                });
                go_to(stretch, time);
            }
        }
        (self.last_look, self.unseen_steps) = (time, 0.0);
    }

    /// `system` must be evaluated at the end.
    pub fn conclude(&self, system: &System, state: &[f64], summary: &mut Summary) {
        let (now, end) = (&system.now, system.now.time);
        let mut warnings = Vec::new();
        for watch in &self.watches {
            let strain = watch.clone().read(now, &state[system.layout.circuit.clone()]);
            let lasted = watch.lasted + f64::from(watch.last > 1.0) * (end - self.last_look);
            let Some(first) = watch.first.or((strain > 1.0).then_some(end)) else { continue };
            let (patience, worst) = (watch.patience, watch.worst.max(strain));
            if lasted >= patience.seconds.min(patience.share * end) || worst > patience.strain {
                let when = format!("{} s", significant(first, 3));
                warnings.push((first, (watch.warning)(now.machine, worst, &when)));
            }
        }
        // The first is likely to be the cause of the others.
        warnings.sort_by(|a, b| a.0.total_cmp(&b.0));
        summary.warnings.extend(warnings.into_iter().map(|warning| warning.1));
        summary.findings.extend(mechanics::bandwidths(now.machine));
    }
}
