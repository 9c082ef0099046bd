//! Text as users save and type it: encodings, look-alike letters, near misses.

mod decode;
mod names;

pub use decode::{decode, read_text};
pub use names::{list, look_alike, nearest, skeleton, suggest};
