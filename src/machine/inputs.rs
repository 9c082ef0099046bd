//! Values that come from outside the laws: signals, tables of position, and controllers.

use super::{Instant, Machine};
use crate::quantity::{ATMOSPHERE, Curve, Dim, Signal};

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
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gauge {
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

impl Gauge {
    /// The mechanism that moves it.
    pub fn mechanism(self, machine: &Machine) -> Option<usize> {
        let linkage = &machine.linkage;
        match self {
            Gauge::Position(mechanism) => Some(mechanism),
            Gauge::Length(strut) => linkage.owner_of_strut(strut),
            Gauge::Angle(body) => linkage.owner_of_body(body),
            Gauge::X(point) | Gauge::Y(point) => linkage.owner_of_point(point),
            Gauge::Pressure(_) => None,
        }
    }

    /// What a small difference from `value` is small beside.
    pub fn size(self, machine: &Machine, value: f64) -> f64 {
        match (self, self.mechanism(machine)) {
            (Gauge::Pressure(_), _) => value.abs() + ATMOSPHERE,
            (Gauge::Angle(_), _) | (_, None) => 1.0,
            (_, Some(mechanism)) => machine.travel_scale(mechanism),
        }
    }

    /// Its derivative by its mechanism's coordinate.
    pub fn ratio(self, now: &Instant) -> f64 {
        match self {
            Gauge::Position(_) => 1.0,
            Gauge::Length(strut) => now.motion.struts[strut].length.first,
            Gauge::Angle(body) => now.motion.poses[body].ratio,
            Gauge::X(point) => now.motion.points[point].first.re,
            Gauge::Y(point) => now.motion.points[point].first.im,
            Gauge::Pressure(_) => 0.0,
        }
    }

    /// The value and its rate in time; a pressure's rate is not known, and reads 0.
    pub fn read(self, now: &Instant) -> (f64, f64) {
        match self {
            Gauge::Position(mechanism) => {
                (now.mechanisms[mechanism].travel.value, now.mechanisms[mechanism].travel.first)
            }
            Gauge::Length(strut) => {
                (now.motion.struts[strut].length.value, now.cylinder_speed(strut))
            }
            Gauge::Angle(body) => {
                (now.angle(body), now.motion.poses[body].ratio * now.travel_of_body(body).first)
            }
            Gauge::X(point) => (now.motion.points[point].value.re, now.velocity(point).re),
            Gauge::Y(point) => (now.motion.points[point].value.im, now.velocity(point).im),
            Gauge::Pressure(node) => (now.flows.pressures[node], 0.0),
        }
    }
}
