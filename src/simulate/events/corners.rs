//! The corners of tables by a channel, and of formulas: when the channel passes one, and what happens then.

use super::seats::decide;
use super::stages::StageChange;
use crate::hydraulics::NodeKind;
use crate::machine::{Gauge, Place, Reading, Shown, Source, Trouble};
use crate::quantity::{Number, Span, display::show};
use crate::simulate::journal::Journal;
use crate::simulate::layout::Layout;
use crate::simulate::steppers::Dense;
use crate::simulate::system::System;

/// How far past a corner counts as past, as a share of the channel's size. It is clear of rounding,
/// and far less than the distance between two corners.
const SLACK: f64 = 1e-11;

/// Puts each table on its piece. A junction's are left free: their corners are met while its
/// pressure is solved for, at every tick of its line.
pub fn enter_pieces(system: &mut System) {
    let now = &mut system.now;
    for index in 0..now.readings.len() {
        let gauge = now.readings[index].gauge;
        let is_junction = matches!(gauge, Gauge::Pressure(node)
            if matches!(now.machine.circuit.nodes[node].kind, NodeKind::Junction { .. }));
        if !is_junction {
            now.readings[index].place = now.readings[index].place_at(gauge.value(now));
        }
    }
    system.forget();
}

/// The distance left to the corner below (side 0) or above (side 1).
#[inline]
pub fn room(system: &System, index: usize, side: usize) -> f64 {
    let (now, reading) = (&system.now, &system.now.readings[index]);
    let Some(corner) = corner_beside(reading, side) else { return 1.0 };
    let (corner, value) = (&reading.corners[corner], reading.gauge.value(now));
    let mut slack = SLACK * reading.gauge.size(now.machine, corner.at());
    // A threshold far below an input's usual size, as a narrow window's square is, sets the scale.
    if matches!(reading.gauge, Gauge::Input(_)) && corner.at() != 0.0 {
        slack = slack.min(1e4 * SLACK * corner.at().abs());
    }
    match reading.place {
        Place::Below(_) if corner.tie == Some(value) => -slack,
        _ => [-1.0, 1.0][side] * (corner.at() - value) + slack + reading.overrun,
    }
}

/// The corner that ends a reading's present piece on one side.
#[inline]
fn corner_beside(reading: &Reading, side: usize) -> Option<usize> {
    match reading.place {
        Place::Below(above) => {
            (above + side).checked_sub(1).filter(|&own| own < reading.corners.len())
        }
        Place::Tied(corner) => Some(corner),
        Place::Anywhere | Place::Ramped | Place::OnStep(..) | Place::Carried(_) => None,
    }
}

/// Where that lies.
#[inline]
pub fn bound(system: &System, index: usize, side: usize) -> Option<f64> {
    let reading = &system.now.readings[index];
    corner_beside(reading, side).map(|corner| reading.corners[corner].at())
}

/// Whether the bounds of the state and the time show that a reading of an input stays short of it.
pub fn is_clear(system: &System, dense: &Dense, index: usize, side: usize) -> bool {
    let reading = &system.now.readings[index];
    let (Gauge::Input(input), Some(at)) = (reading.gauge, bound(system, index, side)) else {
        return false;
    };
    let span = span_of(system, dense, input, 2);
    match reading.place {
        Place::Tied(_) => span.single() == at,
        _ => [span.low > at, span.high < at][side],
    }
}

/// Bounds on an input within the last step, looking through so many formulas.
fn span_of(system: &System, dense: &Dense, input: usize, depth: usize) -> Span {
    let (now, layout, own) = (&system.now, &system.layout, &system.now.machine.inputs[input]);
    let of_state = |state: usize| {
        let [low, high] = dense.bounds(state);
        Span::between(low, high)
    };
    now.span_in_time(input, dense.span).unwrap_or_else(|| match &own.source {
        _ if own.role.is_switch() && system.holds.is_empty() => Span::constant(now.inputs[input]),
        Source::Lag(lag) => of_state(layout.lags.start + lag),
        Source::Formula(formula) if depth > 0 => {
            formula.term.switched(&|slot| span_of(system, dense, slot, depth - 1))
        }
        Source::Channel(tap) => match (tap.probe.shows, own.source.gauge()) {
            (Some(Shown::Speed(freedom)), _) => of_state(Layout::speed(freedom)),
            (_, Some(gauge)) => state_of(system, gauge).map_or(Span::ALL, of_state),
            _ => Span::ALL,
        },
        _ => Span::ALL,
    })
}

/// The state that a gauge is just now, if it is one.
#[inline]
pub fn state_of(system: &System, gauge: Gauge) -> Option<usize> {
    let machine = system.now.machine;
    if let Gauge::Pressure(node) = gauge {
        return match machine.circuit.nodes[node].kind {
            NodeKind::Volume { state, .. } if !system.now.flows.cavitating[node] => {
                Some(system.layout.circuit.start + state)
            }
            _ => None,
        };
    }
    let mechanism = &machine.linkage.mechanisms[gauge.mechanism(machine)?];
    let freedom = mechanism.freedoms[mechanism.slot_of(gauge.coordinate(machine)?)?];
    machine.travels[freedom].prescribed.is_none().then_some(Layout::position(freedom))
}

/// Moves on to the next piece, or stays on the step before it. Returns whether there is a step.
pub fn pass(
    system: &mut System,
    index: usize,
    side: usize,
    state: &mut [f64],
    journal: &mut Journal,
) -> Result<bool, Trouble> {
    let (time, machine, reading) =
        (system.now.time, system.now.machine, &system.now.readings[index]);
    let (Some(corner), gauge) = (corner_beside(reading, side), reading.gauge) else {
        return Ok(false);
    };
    let (at, is_step) = (reading.corners[corner].at(), reading.corners[corner].is_step);
    let value = gauge.value(&system.now);
    // A signal may jump past many corners at once.
    let onward = reading.place_at(value);
    // An input's size is only a guess.
    let near = if let Gauge::Input(_) = gauge { 1e-5 } else { 1e3 * SLACK };
    let is_there = (value - at).abs() <= near * gauge.size(machine, at) + reading.overrun
        && onward != Place::Tied(corner);
    system.now.readings[index].overrun = 0.0;
    let change = StageChange::at(&system.now, index, corner);
    change.iter().for_each(|change| change.log_arrival(&system.now, side == 1, journal));
    if !(is_step && is_there && system.holding().try_to_hold(index, corner, time, state)?) {
        system.now.readings[index].place = onward;
        change.iter().try_for_each(|change| change.follow_flow(system, state, journal))?;
    } else if let Some(mechanism) = gauge.mechanism(machine) {
        let (name, dim) = (
            &machine.linkage.mechanisms[mechanism].name,
            machine.linkage.mechanisms[mechanism].dim(),
        );
        let place =
            match gauge.coordinate(machine).filter(|_| system.now.couplings[mechanism].is_some()) {
                Some(own) => {
                    system.take_state(time, state)?;
                    decide(system, mechanism, state, journal)?;
                    format!("{} = {}", own.name(&machine.linkage.parts), own.show(at))
                }
                None => show(state[Layout::position(mechanism)], dim),
            };
        let first = system.now.readings[index].inputs().next().unwrap_or_default();
        let table = &machine.inputs[first].channel;
        match change {
            Some(change) => change.log_rest(&system.now, journal),
            None => journal.note(time, "stick", name, || {
                format!("{name} is held at {place} by the step in {table}")
            }),
        }
    }
    Ok(is_step)
}
