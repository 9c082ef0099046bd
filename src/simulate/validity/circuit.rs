//! The limits of the fluid, the nodes and the controllers.

use super::watch::Watch;
use crate::hydraulics::NodeKind;
use crate::machine::{Instant, Machine, Source};
use crate::quantity::ATMOSPHERE;
use crate::quantity::dimension::{PRESSURE, VOLUME};
use crate::quantity::display::{show, significant};

/// No steel barrel grows by more than this for each pascal: 0.015 %/MPa is a bore of 30 walls.
const SOFTEST_BARREL: f64 = 1.5e-10;
/// The share of a node's compliance that may come from a hose's figure applied to a barrel.
const FALSE_SOFTNESS: f64 = 0.05;
/// A wall is linear, and a line's bore constant, up to this growth in volume.
const MOST_GROWTH: f64 = 0.25;
/// Below half an atmosphere, oil is a froth once air is this share of it.
const MOST_AIR: f64 = 0.2;
/// A source may be asked for this much less than the vapour pressure, Pa.
const SLIGHT_VACUUM: f64 = 2e3;
/// A controller may take this long, s, or a fifth of its time wide open, to gain 0.1 % of its error.
const SLOW_TO_GAIN: f64 = 0.05;

pub fn watch(machine: &Machine, watches: &mut Vec<Watch>) {
    let circuit = &machine.circuit;
    for (index, node) in circuit.nodes.iter().enumerate().skip(1) {
        let part = move |machine: &Machine| {
            let node = &machine.circuit.nodes[index];
            let kind = if node.kind.state().is_some() { "node" } else { "source" };
            format!("{kind} `{}`", node.name)
        };
        let mend = match node.kind {
            NodeKind::Source(_) => "check its figure and unit",
            _ => "give the oil a way out, such as a relief valve that is large enough",
        };
        watches.push(overpressure(machine, part, mend, move |now| now.flows.pressures[index]));
        let expansion = node.expansion.max(node.hose.expansion);
        if expansion > 0.0 {
            watches.push(swollen(part, expansion, [index; 2]));
        }
        match node.kind {
            NodeKind::Source(input) => watches.push(boiling_source(index, input)),
            NodeKind::Volume { volume, .. } if node.expansion > SOFTEST_BARREL => {
                watches.push(softened_barrel(index, volume))
            }
            _ => {}
        }
        if circuit.fluid.air > 0.0 && node.kind.state().is_some() {
            watches.push(frothing_node(index));
        }
    }
    watches.extend((0..machine.controllers.len()).map(overpowered_controller));
    let has_floor = |input: &usize| matches!(&machine.inputs[*input].source, Source::Formula(own) if own.has_floor);
    watches.extend((0..machine.inputs.len()).filter(has_floor).map(negative_formula));
}

/// The bulk modulus is constant, and nothing bursts.
pub fn overpressure(
    machine: &Machine,
    part: impl Fn(&Machine) -> String + Send + Sync + 'static,
    mend: &'static str,
    pressure: impl Fn(&Instant) -> f64 + Send + Sync + 'static,
) -> Watch {
    let highest = machine.circuit.fluid.highest_pressure;
    Watch::new(
        move |now, _| pressure(now) / highest,
        move |machine, worst, when| {
            format!(
                "{} passes {} at {when} and reaches about {} MPa: real parts would burst, and the fluid's bulk modulus would not be constant; {mend}, or raise `highest_pressure` in [fluid] if the machine is built for it",
                part(machine),
                show(highest, PRESSURE),
                significant(1e-6 * worst * highest, 3)
            )
        },
    )
}

pub fn swollen(
    part: impl Fn(&Machine) -> String + Send + Sync + 'static,
    expansion: f64,
    nodes: [usize; 2],
) -> Watch {
    Watch::new(
        move |now, _| {
            let [first, second] = nodes.map(|node| now.flows.pressures[node]);
            expansion * first.max(second) / MOST_GROWTH
        },
        move |machine, worst, when| {
            format!(
                "the wall of {} swells too far for a linear law from {when}, by up to {:.0} % in volume; give the `expansion` or wave speed that holds at this pressure, and check its unit",
                part(machine),
                100.0 * worst * MOST_GROWTH
            )
        },
    )
}

fn boiling_source(node: usize, input: usize) -> Watch {
    Watch::new(
        move |now, _| now.inputs[input] / (now.machine.circuit.fluid.floor() - SLIGHT_VACUUM),
        move |machine, _, when| {
            format!(
                "source `{}` is asked for less than the vapour pressure from {when}, and gives {} instead; raise its `pressure`, which is gauge",
                machine.circuit.nodes[node].name,
                show(machine.circuit.fluid.floor(), PRESSURE)
            )
        },
    )
}

fn softened_barrel(index: usize, own: f64) -> Watch {
    Watch::new(
        move |now, _| {
            let (flows, node) = (&now.flows, &now.machine.circuit.nodes[index]);
            let (chambers, softness) =
                (flows.chambers[index][0], node.medium.compliance(flows.pressures[index]));
            let compliance =
                (own + chambers) * softness + node.swelling() + flows.ledger.stored[index][1];
            chambers * node.expansion / compliance / FALSE_SOFTNESS
        },
        move |machine, worst, when| {
            let node = &machine.circuit.nodes[index];
            let cylinders = machine.cylinders.iter().zip(&machine.linkage.parts.struts);
            let names: Vec<String> = cylinders
                .filter(|pair| pair.0.nodes.contains(&index))
                .map(|pair| format!("`{}`", pair.1.name))
                .collect();
            format!(
                "the `expansion` of node `{}` also softens the barrel of cylinder {}, which from {when} makes up to {:.0} % of the node's compliance; if it is a hose's, write hose = {{ volume = \"{}\", expansion = \"{} %/MPa\" }} in place of `volume` and `expansion`",
                node.name,
                names.join(" and "),
                100.0 * worst * FALSE_SOFTNESS,
                show(own - node.hose.volume, VOLUME),
                significant(1e8 * node.expansion, 5)
            )
        },
    )
}

/// Free air keeps a node above the vapour pressure, so it empties with no cavitation to tell of it.
fn frothing_node(index: usize) -> Watch {
    Watch::new(
        move |now, _| {
            let (pressure, node) = (now.flows.pressures[index], &now.machine.circuit.nodes[index]);
            if pressure > -0.5 * ATMOSPHERE {
                0.0
            } else {
                node.medium.air_share(pressure) / MOST_AIR
            }
        },
        move |machine, worst, when| {
            format!(
                "node `{}` runs short of oil from {when}: it is near to a vacuum, and its free air swells to {:.0} % of it, which is no longer one fluid; feed it through a check valve or a wider passage, or hold the load back",
                machine.circuit.nodes[index].name,
                100.0 * worst * MOST_AIR
            )
        },
    )
}

/// At its limit and not gaining on its target, it is no longer a controller.
fn overpowered_controller(index: usize) -> Watch {
    Watch::taking_notes(
        // When the valve was last within its travel; the last gain, and the greatest error since.
        move |now, _, [was_free, gained, greatest]| {
            let (command, time) = (&now.controls[index], now.time);
            let (error, is_free) = (command.error.abs(), command.output.abs() < 1.0);
            if is_free {
                *was_free = time;
            }
            if is_free || error < 0.999 * *greatest {
                (*gained, *greatest) = (time, error);
            }
            *greatest = greatest.max(error);
            (time - *gained) / SLOW_TO_GAIN.max(0.2 * (time - *was_free))
        },
        move |machine, _, when| {
            format!(
                "controller `{}` holds its valve wide open without gaining on its target, from {when} and for most of the run; check the sign of `gain`, and that the valve and the supply can reach the target",
                machine.controllers[index].name
            )
        },
    )
    .lasting(f64::INFINITY, 0.6)
}

/// A key that can have no negative value is given 0 in its place.
fn negative_formula(index: usize) -> Watch {
    Watch::new(
        move |now, _| {
            let input = &now.machine.inputs[index];
            let Source::Formula(formula) = &input.source else { return 0.0 };
            let asked: f64 = formula.written.value(&|slot| now.inputs[slot]);
            if now.timetable.is_level(index) { 0.0 } else { -asked / (1e-6 * input.dim.typical()) }
        },
        move |machine, _, when| {
            format!(
                "the formula of `{}` is negative from {when}, which it cannot be, so it is taken as 0; write max(0, ..) if that is meant",
                machine.inputs[index].channel
            )
        },
    )
}
