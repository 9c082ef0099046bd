//! The library's way in: a scenario computed into memory.

use crate::machine::{Control, Purpose};
use crate::results::{Event, Figure, MemorySink, Summary};
use crate::text::suggest;
use crate::{Error, Scenario};

/// What a run or an analysis gives. All numbers are in SI.
#[derive(Clone, Debug)]
pub struct Results {
    samples: MemorySink,
    summary: Summary,
}

impl Scenario {
    /// Simulates in time, keeping every channel in memory.
    ///
    /// A run that stops part way, as at a dead point, is no error: it gives what was computed.
    /// Check [`Results::is_complete`].
    pub fn run(&self) -> Result<Results, Error> {
        self.compute_in_memory(Purpose::Run)
    }

    /// Tabulates the mechanisms at rest over their ranges, at `[analysis] points` positions.
    pub fn analyze(&self) -> Result<Results, Error> {
        self.compute_in_memory(Purpose::Analysis)
    }

    fn compute_in_memory(&self, purpose: Purpose) -> Result<Results, Error> {
        let mut samples = MemorySink::default();
        let summary =
            self.compute_all(&self.case(&[])?, purpose, &mut samples, Control::default())?;
        Ok(Results { samples, summary })
    }
}

fn value_of(figures: &[Figure], name: &str) -> Option<f64> {
    figures.iter().find(|figure| figure.name == name)?.value
}

impl Results {
    /// A channel's samples, such as `"time"` or `"A.pressure"`.
    pub fn channel(&self, name: &str) -> Result<&[f64], Error> {
        let found = self.samples.find(name).map(|channel| &channel.1[..]);
        found.ok_or_else(|| {
            Error::new(format!("there is no channel `{name}`"), suggest(name, self.channel_names()))
        })
    }

    /// Every channel's name.
    pub fn channel_names(&self) -> impl Iterator<Item = &str> {
        self.samples.channels.iter().map(|channel| channel.0.name.as_str())
    }

    /// A metric; `None` if there is no such metric, or it has no value.
    pub fn metric(&self, name: &str) -> Option<f64> {
        value_of(&self.summary.metrics, name)
    }

    /// A parameter as it was used, after any fit.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        value_of(&self.summary.parameters, name)
    }

    /// Whether the calculation reached its end.
    pub fn is_complete(&self) -> bool {
        self.summary.is_complete()
    }

    /// `"complete"`, or why it stopped.
    pub fn status(&self) -> &str {
        &self.summary.status
    }

    /// Whether everything under `[require]` holds.
    pub fn meets_requirements(&self) -> bool {
        self.summary.meets_requirements()
    }

    /// What the user should know before trusting the numbers.
    pub fn warnings(&self) -> &[String] {
        &self.summary.warnings
    }

    /// Stops, sticking, valves opening and cavitation, in order of time.
    pub fn events(&self) -> &[Event] {
        &self.summary.events
    }
}
