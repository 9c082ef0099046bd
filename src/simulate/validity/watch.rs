//! One law of one part, and how far it has been strained.

use crate::hydraulics::Patience;
use crate::machine::{Instant, Machine};
use std::sync::Arc;

/// What a watch remembers from one look to the next.
pub type Notes = [f64; 3];
/// The machine at an instant, its circuit's states, and the watch's notes.
type Strain = dyn Fn(&Instant, &[f64], &mut Notes) -> f64 + Send + Sync;
/// The machine, the greatest strain, and the time from which it was too great, in words.
type Warning = dyn Fn(&Machine, f64, &str) -> String + Send + Sync;

#[derive(Clone)]
pub struct Watch {
    /// Above 1 where the law is outside its validity.
    strain: Arc<Strain>,
    notes: Notes,
    pub warning: Arc<Warning>,
    pub patience: Patience,
    pub first: Option<f64>,
    pub worst: f64,
    pub lasted: f64,
    /// At the last look.
    pub last: f64,
}

impl Watch {
    pub fn new(
        strain: impl Fn(&Instant, &[f64]) -> f64 + Send + Sync + 'static,
        warning: impl Fn(&Machine, f64, &str) -> String + Send + Sync + 'static,
    ) -> Self {
        Self::taking_notes(move |now, states, _| strain(now, states), warning)
    }

    pub fn taking_notes(
        strain: impl Fn(&Instant, &[f64], &mut Notes) -> f64 + Send + Sync + 'static,
        warning: impl Fn(&Machine, f64, &str) -> String + Send + Sync + 'static,
    ) -> Self {
        Self {
            strain: Arc::new(strain),
            warning: Arc::new(warning),
            patience: Patience::NONE,
            notes: [0.0; 3],
            first: None,
            worst: 0.0,
            lasted: 0.0,
            last: 0.0,
        }
    }

    #[inline]
    pub fn read(&mut self, now: &Instant, states: &[f64]) -> f64 {
        (self.strain)(now, states, &mut self.notes)
    }

    pub fn lasting(self, seconds: f64, share: f64) -> Self {
        Self { patience: Patience { seconds, share, ..self.patience }, ..self }
    }
}
