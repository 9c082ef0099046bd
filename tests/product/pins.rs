//! The load that a pin really carries.
