//! Finds an input that needs its own value at the same instant, and else how many passes an
//! evaluation takes.

use super::layout::Layout;
use super::wiring::{Item, Wiring};
use crate::machine::{Gauge, Instant, Machine, Source};

/// The readings and the passes of the machine's plan. The error is the inputs of a loop: each reads
/// the next, and the last the first.
///
/// A table or a controller may work the very junction whose pressure it reads: that is solved for.
pub fn count_passes(machine: &Machine) -> Result<[usize; 2], Vec<usize>> {
    let reads_input = |&input: &usize| match &machine.inputs[input].source {
        Source::Table(gauge, _) => matches!(gauge, Gauge::Input(_)),
        Source::Controller(own, _) => matches!(machine.controllers[*own].measure, Gauge::Input(_)),
        _ => true,
    };
    let is_suspect = |input: &usize| reads_input(input) && !machine.plan.is_timed[*input];
    let mut suspects: Vec<usize> = machine.plan.order.iter().copied().filter(is_suspect).collect();
    if suspects.is_empty() {
        return Ok([0; 2]);
    }
    suspects.sort_by_key(|&input| (!machine.inputs[input].role.is_shown(), input));
    let layout = Layout::new(machine);
    let mut wiring = Wiring::new(&Instant::new(machine), &layout);
    if let Some(way) = suspects.iter().find_map(|&input| wiring.loop_through(Item::Input(input))) {
        return Err(inputs_among(way).collect());
    }
    // A late channel is right after one more reading than those behind it, which have fewer behind.
    let late = &machine.plan.late;
    let mut late_behind = |items: &[Item]| -> Vec<usize> {
        inputs_among(wiring.closure(items)).filter(|input| late.contains(input)).collect()
    };
    let mut chains: Vec<_> =
        late.iter().map(|&own| (own, late_behind(&[Item::Input(own)]))).collect();
    chains.sort_by_key(|chain| chain.1.len());
    let mut depths = vec![0; machine.inputs.len()];
    let deepest = |depths: &[usize], inputs: &[usize]| {
        inputs.iter().map(|&own| depths[own]).max().unwrap_or(0)
    };
    for (input, behind) in chains {
        depths[input] = 1 + deepest(&depths, &behind);
    }
    let circuit = &machine.circuit;
    let physical: Vec<Item> = (0..layout.circuit.end)
        .map(Item::Rate)
        .chain((0..circuit.devices.len()).map(Item::Flows))
        .chain((0..circuit.nodes.len()).map(Item::Pressure))
        .collect();
    Ok([deepest(&depths, late), deepest(&depths, &late_behind(&physical))])
}

fn inputs_among(items: Vec<Item>) -> impl Iterator<Item = usize> {
    items.into_iter().filter_map(|item| if let Item::Input(own) = item { Some(own) } else { None })
}
