//! What a caller asks of a run or an analysis.

use super::{Probe, Watch};
use crate::quantity::Quantity;
use crate::results::Sink;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Request<'a> {
    pub watch: &'a Watch,
    /// The values that the metrics may refer to.
    pub parameters: &'a [Quantity],
    /// What the sink gets at each sample.
    pub channels: &'a [Probe],
    pub sink: Option<&'a mut dyn Sink>,
    /// Whether to gather the summary's peaks and findings, which a sweep has no use for.
    pub with_figures: bool,
    pub control: Control<'a>,
}

/// The caller's hold on a long calculation.
#[derive(Clone, Copy, Default)]
pub struct Control<'a> {
    pub cancel: Option<&'a AtomicBool>,
    /// Told the share that is done, 0 to 1.
    pub progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

impl Control<'_> {
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn report(&self, share: f64) {
        if let Some(progress) = self.progress {
            progress(share);
        }
    }
}
