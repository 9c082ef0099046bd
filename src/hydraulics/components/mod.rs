//! One component a file: its keys, reading, law, limits, channels and symbol.

mod accumulator;
mod counterbalance;
mod flow_control;
mod leak;
mod model;
mod orifice;
mod parts;
mod pilot_check;
mod poppet;
mod pump;
mod spool;

pub use leak::Leak;
pub use model::{DataSheet, FROM, Model, TO};

/// In the order of the manual, and of their states and channels.
pub const MODELS: &[&Model] = &[
    &pump::MODEL,
    &orifice::MODEL,
    &poppet::RELIEF,
    &poppet::CHECK,
    &pilot_check::MODEL,
    &counterbalance::MODEL,
    &flow_control::MODEL,
    &spool::MODEL,
    &accumulator::MODEL,
];

/// What a component's file is written with.
mod prelude {
    pub use super::model::{DataSheet, FROM, Model, TO, node};
    pub use super::parts::*;
    pub use crate::hydraulics::{Breach, Component, Limit, Ports, TANK, Threshold};
    pub use crate::quantity::display::{show, significant};
    pub use crate::quantity::{Curve, Dim, dimension::*};
    pub use crate::vocabulary::keys::{Key, Kind, Spec, amount, key, size};
    pub use crate::vocabulary::symbol::*;
}
