//! Why a run cannot go on.

use crate::Error;
use crate::machine::Trouble;

pub enum Ending {
    Trouble(Trouble),
    Told(String),
    Interrupted,
    /// The results could not be written.
    Output(Error),
}

impl From<Trouble> for Ending {
    fn from(trouble: Trouble) -> Self {
        Ending::Trouble(trouble)
    }
}
