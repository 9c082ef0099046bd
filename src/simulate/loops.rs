//! Finds an input that needs its own value at the same instant, and else how many passes an
//! evaluation takes.

use super::layout::Layout;
use super::wiring::{Item, Wiring};
use crate::machine::{Gauge, Instant, Machine, Rounds, Source};

/// The error is the inputs of a loop: each reads the next, and the last the first.
///
/// A table or a controller may work the very junction whose pressure it reads, and a controller the
/// very flow or force: those are solved for.
pub fn plan_rounds(machine: &Machine) -> Result<Rounds, Vec<usize>> {
    let reads_input = |&input: &usize| match &machine.inputs[input].source {
        Source::Table(gauge, _) => matches!(gauge, Gauge::Input(_)),
        Source::Controller(own, _) => matches!(machine.controllers[*own].measure, Gauge::Input(_)),
        _ => true,
    };
    let is_suspect = |input: &usize| reads_input(input) && !machine.plan.is_timed[*input];
    let mut suspects: Vec<usize> = machine.plan.order.iter().copied().filter(is_suspect).collect();
    if suspects.is_empty() {
        return Ok(Rounds::default());
    }
    suspects.sort_by_key(|&input| (!machine.inputs[input].role.is_shown(), input));
    let layout = Layout::new(machine);
    let mut wiring = Wiring::new(&Instant::new(machine), &layout);
    let (late, mut solved) = (&machine.plan.late, Vec::new());
    for input in suspects {
        let Some(way) = wiring.loop_through(Item::Input(input)) else { continue };
        let way: Vec<usize> = inputs_among(way).collect();
        match machine.inputs[input].source {
            _ if late.contains(&input) => solved.push(input),
            Source::Controller(..) if way.iter().any(|own| late.contains(own)) => {}
            _ => return Err(way),
        }
    }
    // A late channel is right after one more reading than those behind it, which have fewer behind.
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
        depths[input] = usize::from(!solved.contains(&input)) + deepest(&depths, &behind);
    }
    let circuit = &machine.circuit;
    let physical: Vec<Item> = (0..layout.circuit.end)
        .map(Item::Rate)
        .chain((0..circuit.devices.len()).map(Item::Flows))
        .chain((0..circuit.nodes.len()).map(Item::Pressure))
        .collect();
    let passes = deepest(&depths, &late_behind(&physical));
    Ok(Rounds { readings: deepest(&depths, late), passes, solved })
}

fn inputs_among(items: Vec<Item>) -> impl Iterator<Item = usize> {
    items.into_iter().filter_map(|item| if let Item::Input(own) = item { Some(own) } else { None })
}
