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
        (0..self.readings.len()).for_each(|reading| self.follow_tables(reading));
        for index in 0..self.commanded.len() {
            self.command(self.commanded[index], integrals);
        }
        true
    }

    /// Sets the tables by one channel.
    #[inline]
    pub fn follow_tables(&mut self, reading: usize) {
        let value = self.readings[reading].gauge.read(self).0;
        self.readings[reading].set_inputs(self.machine, value, &mut self.inputs);
        self.take_stage(self.readings[reading].gauge);
    }

    /// Sets an input that a controller works.
    #[inline]
    pub fn command(&mut self, input: usize, integrals: &[f64]) {
        let Source::Controller(index, least) = self.machine.inputs[input].source else { return };
        let controller = &self.machine.controllers[index];
        self.controls[index] = controller.respond(
            self.inputs[controller.target],
            controller.measure.read(self),
            integrals.get(index).copied().unwrap_or(0.0),
            least,
        );
        self.inputs[input] = self.controls[index].output;
    }
}
