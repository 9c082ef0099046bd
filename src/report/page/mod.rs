//! The report as one HTML file.

mod data;
mod html;
mod result;

pub use html::Page;
