//! One component a file, each with its law and where that law stops being valid.

mod accumulator;
mod counterbalance;
mod flow_control;
mod leak;
mod orifice;
mod pilot_check;
mod poppet;
mod pump;
mod response;
mod spool;

pub use accumulator::Accumulator;
pub use counterbalance::Counterbalance;
pub use flow_control::FlowControl;
pub use leak::Leak;
pub use orifice::{Edge, Orifice};
pub use pilot_check::PilotCheck;
pub use poppet::{Poppet, Seat};
pub use pump::Pump;
pub use response::Response;
pub use spool::{Centre, Spool};

/// `sqrt(drop)` with its sign, made linear below 1 kPa so that its slope stays finite.
fn signed_root(drop: f64) -> f64 {
    drop / drop.abs().max(1e3).sqrt()
}
