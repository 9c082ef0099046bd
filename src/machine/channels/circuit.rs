//! The channels of the circuit, its controllers and the energy audit. Only a run has them.

use super::{Catalog, Needs, Shown};
use crate::hydraulics::NodeKind;
use crate::machine::Machine;
use crate::quantity::dimension::*;

impl Catalog {
    pub(super) fn add_circuit(&mut self, machine: &Machine) {
        let circuit = &machine.circuit;
        for (index, node) in circuit.nodes.iter().enumerate().skip(1) {
            let needs = if matches!(node.kind, NodeKind::Volume { .. }) {
                Needs::STATE
            } else {
                Needs::MOTION
            };
            self.add(&node.name, "pressure", PRESSURE, needs, move |now| now.flows.pressure(index));
            if let Some(state) = node.kind.state() {
                self.showing(Shown::Pressure(state));
                self.add(&node.name, "cavity", VOLUME, Needs::ENERGY, move |now| {
                    now.cavities[index]
                });
            }
        }
        for device in &circuit.devices {
            for (offset, &(field, dim)) in device.law.outputs().iter().enumerate() {
                let output = device.first_output + offset;
                self.add(&device.name, field, dim, Needs::MOTION, move |now| {
                    now.flows.outputs[output]
                });
            }
        }
        for (index, line) in circuit.lines.iter().enumerate() {
            for (end, field, sign) in [(0, "from.flow", 1.0), (1, "to.flow", -1.0)] {
                self.add(&line.name, field, FLOW, Needs::MOTION, move |now| {
                    sign * now.flows.line_inflows(index)[end]
                });
            }
            self.add(&line.name, "cavity", VOLUME, Needs::STATE, move |now| {
                now.flows.lines[index].wave.cavity
            });
        }
        for (index, controller) in machine.controllers.iter().enumerate() {
            self.add(&controller.name, "error", controller.dim, Needs::MOTION, move |now| {
                now.controls[index].error
            });
            self.add(&controller.name, "output", NONE, Needs::MOTION, move |now| {
                now.controls[index].output
            });
        }
        self.add("energy", "kinetic", TORQUE, Needs::ENERGY, |now| now.energy.kinetic);
        self.add("energy", "potential", TORQUE, Needs::ENERGY, |now| now.energy.potential);
        self.add("energy", "supplied", TORQUE, Needs::ENERGY, |now| now.energy.supplied);
        self.add("energy", "dissipated", TORQUE, Needs::ENERGY, |now| now.energy.dissipated);
        self.add("energy", "residual", TORQUE, Needs::ENERGY, |now| now.energy.residual);
    }
}
