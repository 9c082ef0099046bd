//! A law that is used outside its validity is warned of.
