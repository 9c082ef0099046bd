//! How a valve's moving part follows what is asked of it. It stores and spends no energy.

use crate::hydraulics::components::prelude::*;
use std::f64::consts::TAU;

/// Of the full travel.
const MOST_OVERSHOOT: f64 = 0.25;

pub const LAG: Key =
    amount("lag", TIME, "the time constant with which it follows").usually(0.0, 2.0);
pub const RESONANCE: Key =
    size("frequency", FREQUENCY, "in place of `lag`: the natural frequency with which it follows")
        .optional();
pub const DAMPING_RATIO: Key = size("damping_ratio", NONE, "with `frequency`").or(0.7);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Response {
    Instant,
    /// `lag x' = wanted - x`.
    Lag(f64),
    /// `x'' = ω² (wanted - x) - 2 ζ ω x'`. Its travel is clipped, not stopped, at the ends.
    Oscillator {
        omega: f64,
        damping_ratio: f64,
    },
}

impl Response {
    pub fn read(sheet: &dyn DataSheet) -> Self {
        sheet.one_of(&["lag", "frequency"]);
        match (sheet.number("lag"), sheet.maybe("frequency")) {
            (_, Some(frequency)) => Response::Oscillator {
                omega: TAU * frequency,
                damping_ratio: sheet.number("damping_ratio"),
            },
            (0.0, None) => Response::Instant,
            (lag, None) => Response::Lag(lag),
        }
    }

    pub fn state_scales(self) -> Vec<f64> {
        match self {
            Response::Instant => vec![],
            Response::Lag(_) => vec![0.1],
            // An error in the speed moves the travel by less than that error over ω.
            Response::Oscillator { omega, .. } => vec![0.1, 0.5 * omega],
        }
    }

    /// The time, s, in which it could cover its travel at its greatest speed.
    pub fn delay(self) -> f64 {
        match self {
            Response::Instant => 0.0,
            Response::Lag(lag) => lag,
            Response::Oscillator { omega, damping_ratio } => (1.0 + damping_ratio) / omega,
        }
    }

    /// A valve's own limits, with that of a travel from `least` to 1.
    pub fn limits(self, least: f64, own: impl IntoIterator<Item = Limit>) -> Vec<Limit> {
        let swings = matches!(self, Response::Oscillator { .. });
        own.into_iter().chain(swings.then(|| overshoot(least))).collect()
    }

    /// The present position, with the rates of the states written.
    #[inline(always)]
    pub fn follow(self, ports: &mut Ports, wanted: f64) -> f64 {
        match (self, ports.states) {
            (Response::Instant, _) => wanted,
            (_, None) => {
                ports.rates.fill(0.0);
                ports.rates[0] = wanted;
                wanted
            }
            (Response::Lag(lag), Some(states)) => {
                ports.rates[0] = (wanted - states[0]) / lag;
                states[0]
            }
            (Response::Oscillator { omega, damping_ratio }, Some(states)) => {
                ports.rates[0] = states[1];
                ports.rates[1] =
                    omega * (omega * (wanted - states[0]) - 2.0 * damping_ratio * states[1]);
                states[0]
            }
        }
    }
}

fn overshoot(least: f64) -> Limit {
    Limit::new(
        move |sight| (sight.states[0] - 1.0).max(least - sight.states[0]) / MOST_OVERSHOOT,
        |Breach { part, worst, when, .. }| {
            format!(
                "{part} swings past the end of its travel at {when}, by up to {:.0} % of it: the travel is clipped, not stopped, so it stays there too long and rebounds too far; raise `damping_ratio`, or use `lag`",
                100.0 * worst * MOST_OVERSHOOT
            )
        },
    )
}
