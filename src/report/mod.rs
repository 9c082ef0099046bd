//! Figures, drawings and pages, made from a result file alone.

pub mod figure;
pub mod page;
pub mod picture;
