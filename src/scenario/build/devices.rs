//! Valves, pumps and accumulators.

use super::Builder;
use crate::hydraulics::components::*;
use crate::hydraulics::{Component, TANK};
use crate::machine::Source;
use crate::quantity::dimension::{ANGLE, NONE, PRESSURE, VOLUME};
use crate::quantity::display::show;
use crate::scenario::reader::Section;
use std::f64::consts::TAU;

type Device = (Vec<(&'static str, usize)>, Box<dyn Component>);

fn read_response(section: &Section) -> Response {
    section.one_of(&["lag", "frequency"]);
    match (section.number("lag"), section.maybe("frequency")) {
        (_, Some(frequency)) => Response::Oscillator {
            omega: TAU * frequency,
            damping_ratio: section.number("damping_ratio"),
        },
        (0.0, None) => Response::Instant,
        (lag, None) => Response::Lag(lag),
    }
}

fn read_seat(section: &Section) -> Seat {
    let (crack, full) = (section.number("crack"), section.number("full"));
    if full <= crack {
        section.fault(
            "full",
            format!(
                "`full`, {}, is not above `crack`, {}",
                show(full, PRESSURE),
                show(crack, PRESSURE)
            ),
            "give the whole pressure at which it is wide open",
        );
    }
    Seat { crack, full, flow: section.number("flow"), response: read_response(section) }
}

/// Whether a controller can work a device of this kind.
pub(super) fn is_worked(kind: &str) -> bool {
    matches!(kind, "spool" | "orifice")
}

type DeviceReader<'r> = fn(&mut Builder<'r>, &Section) -> Device;

impl<'r> Builder<'r> {
    pub(super) fn read_devices(&mut self) {
        let kinds: [(&str, DeviceReader<'r>); 9] = [
            ("pump", Self::read_pump),
            ("orifice", Self::read_orifice),
            ("relief", |builder, section| builder.read_poppet(section, true)),
            ("check", |builder, section| builder.read_poppet(section, false)),
            ("pilot_check", Self::read_pilot_check),
            ("counterbalance", Self::read_counterbalance),
            ("flow_control", Self::read_flow_control),
            ("spool", Self::read_spool),
            ("accumulator", Self::read_accumulator),
        ];
        for (index, controller) in self.root.node.entries_of("controller").iter().enumerate() {
            if let Some(valve) = controller.node.get("valve").and_then(|valve| valve.text()) {
                self.lookup.controllers.add(valve.trim(), index);
            }
        }
        for (kind, read) in kinds {
            for section in self.root.tables(kind) {
                let (ports, law) = read(self, &section);
                if is_worked(kind) {
                    self.lookup.valves.add(section.name, self.machine.circuit.devices.len());
                }
                self.machine.circuit.add(section.name, kind, ports, law);
            }
        }
    }

    fn read_pump(&mut self, section: &Section) -> Device {
        let [from, to] = self.node_pair(section);
        let (input, scale) = if section.one_of(&["flow", "displacement"]) == Some("displacement") {
            let quantity = section
                .get("displacement")
                .and_then(|node| self.reader.parameters.quantity(node).ok());
            let per_radian = match quantity
                .is_some_and(|quantity| quantity.dim == VOLUME.over(ANGLE))
            {
                true => section.maybe_as("displacement", VOLUME.over(ANGLE)).unwrap_or(f64::NAN),
                false => section.number("displacement") / TAU,
            };
            (self.needed_input(section, "speed"), per_radian)
        } else {
            section.one_of(&["flow", "speed"]);
            (self.needed_input(section, "flow"), 1.0)
        };
        let (leakage, cutoff) = (section.number("leakage"), section.pair_as("cutoff", PRESSURE));
        let response = read_response(section);
        if cutoff.is_none() && !matches!(response, Response::Instant) {
            let key = if section.has("lag") { "lag" } else { "frequency" };
            let cause =
                format!("a pump's `{key}` is that of its `cutoff`, and has no effect without one");
            section.fault(key, cause, "give `cutoff`, or ramp the flow in its signal");
        }
        (
            vec![("from", from), ("to", to)],
            Box::new(Pump { from, to, input, scale, leakage, cutoff, response }),
        )
    }

    fn needed_input(&mut self, section: &Section, name: &str) -> usize {
        if !section.has(name) {
            section.missing(name);
        }
        self.input(section, name, name)
    }

    /// A valve's own signal, or the output of the controller that names the valve.
    fn valve_input(&mut self, section: &Section, name: &str, least: f64) -> usize {
        match self.lookup.controllers.get(section.name) {
            Some(controller) => {
                self.add_input(section, [name; 2], NONE, Source::Controller(controller, least))
            }
            None => self.input(section, name, name),
        }
    }

    fn read_orifice(&mut self, section: &Section) -> Device {
        let [from, to] = self.node_pair(section);
        let edge = Edge::new(
            &self.machine.circuit.fluid,
            section.number("diameter"),
            section.number("discharge"),
        );
        (
            vec![("from", from), ("to", to)],
            Box::new(Orifice {
                from,
                to,
                edge,
                opening: self.valve_input(section, "opening", 0.0),
            }),
        )
    }

    fn read_poppet(&mut self, section: &Section, relieves: bool) -> Device {
        let [from, to] = self.node_pair(section);
        (
            vec![("from", from), ("to", to)],
            Box::new(Poppet { from, to, seat: read_seat(section), relieves }),
        )
    }

    fn read_pilot_check(&mut self, section: &Section) -> Device {
        let ([from, to], pilot) =
            (self.node_pair(section), self.node(section, "pilot").unwrap_or(TANK));
        let law = PilotCheck {
            from,
            to,
            pilot,
            ratio: section.number("ratio"),
            seat: read_seat(section),
        };
        (vec![("from", from), ("to", to), ("pilot", pilot)], Box::new(law))
    }

    fn read_counterbalance(&mut self, section: &Section) -> Device {
        let ([from, to], pilot) =
            (self.node_pair(section), self.node(section, "pilot").unwrap_or(TANK));
        let (seat, full) = (read_seat(section), section.number("check_drop"));
        let check = Seat { crack: 0.2 * full, full, flow: seat.flow, response: Response::Instant };
        (
            vec![("from", from), ("to", to), ("pilot", pilot)],
            Box::new(Counterbalance {
                from,
                to,
                pilot,
                ratio: section.number("ratio"),
                seat,
                check,
            }),
        )
    }

    fn read_flow_control(&mut self, section: &Section) -> Device {
        let [from, to] = self.node_pair(section);
        (
            vec![("from", from), ("to", to)],
            Box::new(FlowControl {
                from,
                to,
                flow: self.input(section, "flow", "setting"),
                drop: section.number("drop"),
            }),
        )
    }

    fn read_spool(&mut self, section: &Section) -> Device {
        let [p, t, a] = ["p", "t", "a"].map(|key| self.node(section, key).unwrap_or(TANK));
        let (b, overlap) = (self.node(section, "b"), section.number("overlap"));
        let flow = section.number("flow");
        let spool = Spool {
            p,
            t,
            a,
            b,
            edge: Edge::rated(&self.machine.circuit.fluid, flow, section.number("drop")),
            flow,
            overlap,
            centre: [Centre::Closed, Centre::Open, Centre::Tandem, Centre::Float]
                [section.choice("centre").unwrap_or(0)],
            transition: section.maybe("transition").unwrap_or(overlap + 0.3 * (1.0 - overlap)),
            command: self.valve_input(section, "command", -1.0),
            response: read_response(section),
        };
        (
            [("p", p), ("t", t), ("a", a)].into_iter().chain(b.map(|b| ("b", b))).collect(),
            Box::new(spool),
        )
    }

    fn read_accumulator(&mut self, section: &Section) -> Device {
        let node = self.node(section, "node");
        if node.is_some_and(|node| self.machine.circuit.nodes[node].kind.state().is_none()) {
            section.fault(
                "node",
                "an accumulator has no effect on a source or the tank",
                "put it on a [node]",
            );
        }
        let node = node.unwrap_or(TANK);
        let law = Accumulator {
            node,
            volume: section.number("volume"),
            precharge: section.number("precharge"),
            exponent: section.number("exponent"),
        };
        (vec![("node", node)], Box::new(law))
    }
}
