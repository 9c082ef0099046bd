//! Values that come from outside the laws: signals, tables of position, and controllers.

use crate::quantity::{Curve, Dim, Signal};

#[derive(Clone, Debug)]
pub struct Input {
    /// The channel that shows it.
    pub channel: String,
    /// The key that gives it, within its part's table.
    pub key: &'static str,
    pub dim: Dim,
    pub source: Source,
}

#[derive(Clone, Debug)]
pub enum Source {
    Time(Signal),
    Table(Gauge, Curve),
    /// This controller's output, no less than the given value.
    Controller(usize, f64),
}

/// Something that a table or a controller can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gauge {
    /// A freedom's.
    Position(usize),
    Length(usize),
    Angle(usize),
    X(usize),
    Y(usize),
    Pressure(usize),
}

/// `u = gain (e + ∫e dt / integral_time - derivative_time · rate)`, clipped to its valve's travel.
///
/// The error e is the target less the measure, drawn in towards zero by the dead band. The
/// derivative acts on the measure alone, and the integral unwinds while the output is clipped.
#[derive(Clone, Debug)]
pub struct Controller {
    pub name: String,
    pub measure: Gauge,
    pub dim: Dim,
    /// An input.
    pub target: usize,
    pub gain: f64,
    pub integral_time: f64,
    pub derivative_time: f64,
    pub dead_band: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Command {
    pub error: f64,
    pub output: f64,
    /// The rate of the integral's part of the output.
    pub integral_rate: f64,
}

impl Controller {
    /// `least` is the lower end of its valve's travel.
    pub fn respond(
        &self,
        target: f64,
        (measure, rate): (f64, f64),
        integral: f64,
        least: f64,
    ) -> Command {
        let error = target - measure;
        let felt = error - error.clamp(-self.dead_band, self.dead_band);
        let wanted = self.gain * (felt - self.derivative_time * rate) + integral;
        let output = wanted.clamp(least, 1.0);
        Command {
            error,
            output,
            integral_rate: (self.gain * felt + output - wanted) / self.integral_time,
        }
    }
}
