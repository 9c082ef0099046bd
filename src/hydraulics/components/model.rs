//! A kind of component, and the table from which it reads one of its kind.

use crate::hydraulics::{Component, Fluid, TANK};
use crate::quantity::{Curve, Dim};
use crate::vocabulary::keys::{Key, Kind, Spec, key};
use crate::vocabulary::symbol::Symbol;

pub const FROM: Key = node("from", "a node");
pub const TO: Key = node("to", "a node");

pub const fn node(name: &'static str, about: &'static str) -> Key {
    key(name, Kind::Name, about)
}

pub struct Model {
    /// Its table in a scenario, which result files store as its kind.
    pub table: &'static str,
    pub spec: Spec,
    pub read: fn(&mut dyn DataSheet) -> Box<dyn Component>,
    /// For one whose ports have these keys.
    pub symbol: fn(&[&str]) -> Symbol,
}

/// One component's table, in SI and within its keys' bounds. A fault is noted with its line, and
/// reading goes on with a placeholder: NaN for a number, and the tank for a node.
pub trait DataSheet {
    fn fluid(&self) -> Fluid;
    fn has(&self, key: &str) -> bool;
    /// The one of these that is given, if any; two are a fault.
    fn one_of(&self, keys: &[&'static str]) -> Option<&'static str>;
    fn maybe(&self, key: &str) -> Option<f64>;
    /// A displacement, which is written for a revolution unless its unit has an angle.
    fn per_radian(&self, key: &str) -> f64;
    fn pair(&self, key: &str) -> Option<[f64; 2]>;
    fn choice(&self, key: &str) -> Option<usize>;
    /// `None` also if they are at fault.
    fn rows(&self, key: &str, dims: [Dim; 2]) -> Option<Curve>;
    fn table(&mut self, key: &str) -> Option<Box<dyn DataSheet + '_>>;

    /// A node, which becomes one of its ports. The law may read no other node.
    fn maybe_port(&mut self, key: &'static str) -> Option<usize>;
    /// The ports `from` and `to`, which must differ.
    fn ends(&mut self) -> [usize; 2];
    /// Whether a node is a source or the tank.
    fn is_fixed(&self, node: usize) -> bool;

    /// An input, which the channel of this field shows.
    fn signal(&mut self, key: &str, field: &str) -> usize;
    /// Offers it to the controllers, and tells whether one works it.
    fn is_controlled(&mut self) -> bool;
    /// An input from `least` to 1: the output of its controller, or else its own signal.
    fn command(&mut self, key: &str, least: f64) -> usize;

    fn missing(&self, key: &str);
    fn fault(&self, key: &str, cause: &str, mend: &str);

    fn port(&mut self, key: &'static str) -> usize {
        self.maybe_port(key).unwrap_or(TANK)
    }

    fn number(&self, key: &str) -> f64 {
        self.maybe(key).unwrap_or(f64::NAN)
    }

    /// Notes a fault unless an optional key is given.
    fn need(&self, key: &str) {
        if !self.has(key) {
            self.missing(key);
        }
    }

    /// An optional key's value, where the other keys call for it.
    fn needed(&self, key: &str) -> f64 {
        self.need(key);
        self.number(key)
    }

    /// Notes a fault if a key is given without the one that gives it a meaning.
    fn only_with(&self, key: &str, owner: &str) {
        if self.has(key) && !self.has(owner) {
            let cause = format!("`{key}` has no meaning without `{owner}`");
            self.fault(key, &cause, &format!("add `{owner}`, or remove `{key}`"));
        }
    }
}
