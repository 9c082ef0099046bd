//! The machine in time: Lagrange's equations and the pressures as one system, with its events.

mod audit;
mod corners;
mod driver;
mod ending;
mod events;
mod figures;
mod holds;
mod journal;
mod kinks;
mod lookout;
mod progress;
mod recorder;
mod regimes;
mod start;
mod start_lines;
mod start_pressures;
mod steppers;
mod system;
mod validity;

use crate::Error;
use crate::machine::{Machine, Request};
use crate::results::{Kind, Observer, Summary};

pub use start::{StartFault, Subject};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Dormand-Prince, changing to BDF and back as the circuit turns stiff.
    Auto,
    Bdf,
    Dopri5,
    /// With this fixed step, s.
    Rk4(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub duration: f64,
    pub sample: f64,
    pub rtol: f64,
    pub method: Method,
}

/// Why a run could not even begin, or its results could not be written.
pub enum Refusal {
    Start(StartFault),
    Output(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Refusal::Output(error)
    }
}

/// Runs to the end, or as far as it can: the summary's status says which. No step is longer
/// than `step_limit`, s.
pub fn simulate(
    machine: &Machine,
    settings: &Settings,
    step_limit: f64,
    request: Request,
) -> Result<Summary, Refusal> {
    let (mut system, state) = start::start(machine, settings).map_err(Refusal::Start)?;
    system.step_limit = step_limit;
    Ok(driver::run(system, state, settings, request)?)
}

/// Whether a run could begin.
pub fn check_start(machine: &Machine, settings: &Settings) -> Result<(), StartFault> {
    start::start(machine, settings).map(drop)
}

impl Settings {
    /// For statistics that are as exact as the run.
    fn observer(&self, kinds: impl IntoIterator<Item = Kind>) -> Observer {
        Observer::new(kinds, self.rtol, self.duration)
    }
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Method::Auto => "auto",
            Method::Bdf => "bdf",
            Method::Dopri5 => "dopri5",
            Method::Rk4(_) => "rk4",
        }
    }
}
