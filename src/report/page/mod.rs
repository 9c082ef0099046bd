//! The report as one HTML file.

mod html;

pub use html::Page;
