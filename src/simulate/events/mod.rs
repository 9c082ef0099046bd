//! What ends a smooth stretch: finding it within a step, and acting on it.

mod corners;
mod crossings;
mod guards;
mod lookout;
mod openings;
mod regimes;
mod seats;
mod stages;

pub use corners::enter_pieces;
pub use crossings::Crossings;
pub use guards::Guard;
pub use lookout::{Cut, Lookout};
pub use regimes::first_regimes;
pub use seats::{decide, is_jolted};
