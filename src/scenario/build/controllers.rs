//! The controllers that work valves and pumps.

use super::Builder;
use crate::machine::{Controller, Gauge};
use crate::quantity::dimension::NONE;

impl Builder<'_> {
    pub(super) fn read_controllers(&mut self) {
        let mut is_taken = vec![false; self.machine.circuit.devices.len()];
        for section in self.root.tables("controller") {
            let valve = section.get("valve").and_then(|node| self.valve(node));
            if valve.is_some_and(|valve| std::mem::replace(&mut is_taken[valve], true)) {
                section.fault(
                    "valve",
                    "another controller already works this valve",
                    "keep one of the two",
                );
            }
            let Some((measure, dim)) = self.gauge(&section, "measure") else { continue };
            let derivative_time = section.number("derivative_time");
            if derivative_time > 0.0 && matches!(measure, Gauge::Pressure(_)) {
                section.fault(
                    "derivative_time",
                    "a controller of pressure can have no derivative action",
                    "remove `derivative_time`",
                );
            }
            let controller = Controller {
                name: section.name.to_owned(),
                measure,
                dim,
                target: self.input_as(&section, "target", "target", dim),
                gain: section.maybe_as("gain", NONE.over(dim)).unwrap_or(f64::NAN),
                integral_time: section.maybe("integral_time").unwrap_or(f64::INFINITY),
                derivative_time,
                dead_band: section.maybe_as("dead_band", dim).unwrap_or(0.0),
            };
            self.machine.controllers.push(controller);
        }
    }
}
