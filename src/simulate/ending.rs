//! Why a run cannot go on.

use crate::machine::Trouble;

pub enum Ending {
    Trouble(Trouble),
    Told(String),
    Interrupted,
}

impl From<Trouble> for Ending {
    fn from(trouble: Trouble) -> Self {
        Ending::Trouble(trouble)
    }
}
