//! Statics and pin loads of random machines, each found in two ways.
