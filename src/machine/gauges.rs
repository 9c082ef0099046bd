//! What a gauge shows at one instant.

use super::{Gauge, Instant};

impl Gauge {
    /// Its derivative by the coordinate of a mechanism with one freedom.
    pub fn ratio(self, now: &Instant) -> f64 {
        match self {
            Gauge::Position(_) => 1.0,
            Gauge::Length(strut) => now.motion.struts[strut].length.first,
            Gauge::Angle(body) => now.motion.poses[body].ratio,
            Gauge::X(point) => now.motion.points[point].first.re,
            Gauge::Y(point) => now.motion.points[point].first.im,
            Gauge::Pressure(_) | Gauge::Input(_) => 0.0,
        }
    }

    /// An input's depends on what that reads.
    pub fn has_rate(self) -> bool {
        !matches!(self, Gauge::Pressure(_))
    }

    #[inline]
    pub fn value(self, now: &Instant) -> f64 {
        match self {
            Gauge::Position(freedom) => now.freedoms[freedom].travel.value,
            Gauge::Length(strut) => now.motion.struts[strut].length.value,
            Gauge::Pressure(node) => now.flows.pressures[node],
            Gauge::Input(input) => now.inputs[input],
            _ => self.read(now).0,
        }
    }

    /// The value and its rate in time; a pressure's rate is not known, and reads 0.
    pub fn read(self, now: &Instant) -> (f64, f64) {
        match self {
            Gauge::Position(freedom) => {
                (now.freedoms[freedom].travel.value, now.freedoms[freedom].travel.first)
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
            Gauge::Input(input) => (now.inputs[input], now.input_jet(input).first),
        }
    }
}
