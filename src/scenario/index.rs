//! From names to indices, at a cost that does not grow with their number.

use super::document::Node;
use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// The things of one kind.
#[derive(Clone, Debug, Default)]
pub struct Index<'r>(HashMap<Cow<'r, str>, usize, BuildHasherDefault<NameHasher>>);

/// For names of a few letters, the standard hasher costs more than a search of a small machine.
#[derive(Default)]
struct NameHasher(u64);

impl Hasher for NameHasher {
    fn write(&mut self, bytes: &[u8]) {
        // Fibonacci hashing: the factor is 2⁶⁴ over the golden ratio.
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl<'r> Index<'r> {
    /// Numbers the names in order.
    pub fn of_all(names: impl Iterator<Item = &'r str>) -> Self {
        Self(names.map(Cow::Borrowed).zip(0..).collect())
    }

    /// Gives the name's index, which is `index` unless it has one already.
    pub fn add(&mut self, name: impl Into<Cow<'r, str>>, index: usize) -> usize {
        *self.0.entry(name.into()).or_insert(index)
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }

    /// The index of the name that a value gives.
    pub fn of(&self, node: &Node) -> Option<usize> {
        self.get(node.text()?.trim())
    }
}
