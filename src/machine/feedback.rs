//! The inputs that depend on the machine's own state: tables by a channel, and controllers.

use super::{Gauge, Instant, Machine, Source};

impl Machine {
    /// What its tables and controllers read, with repeats.
    pub fn gauges(&self) -> impl Iterator<Item = Gauge> {
        let of_tables = self.inputs.iter().filter_map(|input| match input.source {
            Source::Table(gauge, _) => Some(gauge),
            _ => None,
        });
        of_tables.chain(self.controllers.iter().map(|controller| controller.measure))
    }
}

impl Instant<'_> {
    /// After `place`: sets them all. Returns whether there are any.
    #[inline]
    pub fn feed_back(&mut self, integrals: &[f64]) -> bool {
        if !self.has_feedback {
            return false;
        }
        let machine = self.machine;
        for index in 0..self.readings.len() {
            let value = self.readings[index].gauge.read(self).0;
            self.readings[index].set_inputs(machine, value, &mut self.inputs);
        }
        for (input, described) in machine.inputs.iter().enumerate() {
            let Source::Controller(index, least) = described.source else { continue };
            let controller = &machine.controllers[index];
            self.controls[index] = controller.respond(
                self.inputs[controller.target],
                controller.measure.read(self),
                integrals.get(index).copied().unwrap_or(0.0),
                least,
            );
            self.inputs[input] = self.controls[index].output;
        }
        true
    }
}
