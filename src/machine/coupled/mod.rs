//! Mechanisms with several freedoms: `M(q) q'' + c(q, q') = Q`, with friction, stops and drives
//! decided together.

mod balance;
mod impacts;
mod locks;
mod seats;
mod state;

pub use impacts::SLACK;
pub use seats::{Seat, Sitting};
pub use state::Coupling;
