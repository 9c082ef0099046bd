//! One step at a time, with the solution available anywhere within it.

mod bdf;
mod dense;
mod explicit;
mod exponential;
mod jacobian;
mod library;
mod newton;
mod pairs;
mod solver;
mod sparse_lu;
mod step;

pub use dense::Dense;
pub use solver::Solver;
pub use step::Stall;
