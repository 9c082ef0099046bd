//! The plain types in which a part declares its keys and its symbol.

pub mod keys;
pub mod symbol;
