//! Watches that each law is used within its validity.

use super::steppers::Dense;
use super::system::System;
use crate::results::Summary;

pub struct Validity;

impl Validity {
    /// `system` must be evaluated at the start.
    pub fn new(_system: &System) -> Self {
        Self
    }

    /// After each accepted stretch of a step.
    pub fn stretch(&mut self, _system: &mut System, _dense: &dyn Dense, _span: [f64; 2]) {}

    pub fn conclude(self, _system: &System, _summary: &mut Summary) {}
}
