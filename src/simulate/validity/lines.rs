//! The limits of lines.

use super::circuit::swollen;
use super::watch::Watch;
use crate::hydraulics::{Friction, NodeKind};
use crate::machine::Machine;
use crate::quantity::dimension::{SPEED, VOLUME};
use crate::quantity::display::show;

/// A line counts as full while its cavities are under this share of it.
const MOST_VOID: f64 = 0.1;
/// Of the wave speed. The acoustic equations leave out terms of this order.
const MOST_MACH: f64 = 0.05;
/// Of the diameter: the edge of Moody's chart, to which Haaland's formula is fitted.
const MOST_ROUGHNESS: f64 = 0.05;
/// The Reynolds number from which roughness counts in full.
const TURBULENT: f64 = 4000.0;

pub fn watch(machine: &Machine, watches: &mut Vec<Watch>) {
    let (circuit, fluid) = (&machine.circuit, &machine.circuit.fluid);
    for (index, node) in circuit.nodes.iter().enumerate() {
        let in_lines = circuit.line_volume_at(index);
        if in_lines > 0.0 && node.kind.state().is_some() {
            watches.push(drained_node(machine, index, in_lines));
        }
    }
    for (index, line) in circuit.lines.iter().enumerate() {
        let part = move |machine: &Machine| format!("line `{}`", machine.circuit.lines[index].name);
        let softness = line.wall.softening() / (fluid.density * line.wave_speed.powi(2));
        watches.push(swollen(part, softness - fluid.bulk_modulus.recip(), line.ends));
        watches.push(drained_line(index, line.area() * line.length));
        watches.push(racing_line(index, MOST_MACH * line.wave_speed * line.area()));
        let has_friction = line.friction != Friction::None && fluid.viscosity > 0.0;
        if has_friction && line.roughness > MOST_ROUGHNESS * line.diameter {
            watches
                .push(rough_line(index, TURBULENT * fluid.viscosity * line.area() / line.diameter));
        }
    }
}

fn racing_line(index: usize, most_flow: f64) -> Watch {
    Watch::new(
        move |now, _| now.flows.lines[index].wave.fastest_flow / most_flow,
        move |machine, worst, when| {
            let line = &machine.circuit.lines[index];
            format!(
                "the flow in line `{}` reaches {}, and from {when} is too fast for its wave model to be trusted; check its diameter and the start pressures at its ends",
                line.name,
                show(worst * most_flow / line.area(), SPEED)
            )
        },
    )
}

fn rough_line(index: usize, turbulent_flow: f64) -> Watch {
    Watch::new(
        move |now, _| now.flows.lines[index].wave.fastest_flow / turbulent_flow,
        move |machine, _, when| {
            format!(
                "line `{}` is turbulent from {when}, and its `roughness` is over {:.0} % of its diameter, where Haaland's formula for its friction does not hold; check the unit of `roughness`, or put the extra loss in an orifice",
                machine.circuit.lines[index].name,
                100.0 * MOST_ROUGHNESS
            )
        },
    )
}

const KEEP_IT_FULL: &str = "a line is taken to stay full, so the flows after that are not to be trusted; feed it through a check valve or a wider passage, or raise the pressure at its outlet";

/// A line goes on drawing from a node that has no oil left.
fn drained_node(machine: &Machine, index: usize, in_lines: f64) -> Watch {
    let own = match machine.circuit.nodes[index].kind {
        NodeKind::Volume { volume, .. } => volume,
        _ => 0.0,
    };
    Watch::new(
        move |now, states| match now.flows.cavitating[index] {
            true => {
                let room = own + now.flows.chambers[index][0];
                (now.flows.cavity(index, states) - room) / (MOST_VOID * in_lines)
            }
            false => 0.0,
        },
        move |machine, worst, when| {
            format!(
                "node `{}` is empty at {when}, and its lines draw {} more than it holds: {KEEP_IT_FULL}",
                machine.circuit.nodes[index].name,
                show(worst * MOST_VOID * in_lines, VOLUME)
            )
        },
    )
}

fn drained_line(index: usize, volume: f64) -> Watch {
    Watch::new(
        move |now, _| now.flows.lines[index].wave.cavity / (MOST_VOID * volume),
        move |machine, worst, when| {
            format!(
                "line `{}` runs partly empty from {when}, with cavities of up to {:.0} % of its volume: {KEEP_IT_FULL}",
                machine.circuit.lines[index].name,
                100.0 * worst * MOST_VOID
            )
        },
    )
}
