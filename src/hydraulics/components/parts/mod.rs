//! What components are made of, each with its keys, reading and limits.

mod edge;
mod flow_curve;
mod response;
mod seat;

pub use edge::{EDGE_CURVE, EDGE_DROP, EDGE_FLOW, Edge};
pub use flow_curve::FlowCurve;
pub use response::{DAMPING_RATIO, LAG, RESONANCE, Response};
pub use seat::{CRACK, FLOW_AT_FULL, FULL, PILOT, RATIO, SEAT_CURVE, Seat};

/// `sqrt(drop)` with its sign, made linear below 1 kPa so that its slope stays finite.
pub fn signed_root(drop: f64) -> f64 {
    drop / drop.abs().max(1e3).sqrt()
}

/// 1 up to the lower pressure, and 0 from the higher.
#[inline]
pub fn closing(pressure: f64, [low, high]: [f64; 2]) -> f64 {
    ((high - pressure) / (high - low)).clamp(0.0, 1.0)
}
