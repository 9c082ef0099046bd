//! The corners of tables by a channel: when the channel passes one, and what happens then.

use super::seats::decide;
use super::stages::StageChange;
use crate::hydraulics::NodeKind;
use crate::machine::{Gauge, Place, Trouble};
use crate::quantity::display::show;
use crate::simulate::journal::Journal;
use crate::simulate::layout::Layout;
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
            let above = now.readings[index].corner_above(gauge.read(now).0);
            now.readings[index].place = Place::Below(above);
        }
    }
    system.forget();
}

/// The distance left to the corner below (side 0) or above (side 1).
#[inline]
pub fn room(system: &System, index: usize, side: usize) -> f64 {
    let (now, reading) = (&system.now, &system.now.readings[index]);
    let Some(at) = bound(system, index, side) else { return 1.0 };
    [-1.0, 1.0][side] * (at - reading.gauge.read(now).0)
        + SLACK * reading.gauge.size(now.machine, at)
}

/// The corner that ends a reading's present piece on one side.
#[inline]
pub fn bound(system: &System, index: usize, side: usize) -> Option<f64> {
    let reading = &system.now.readings[index];
    let Place::Below(above) = reading.place else { return None };
    Some(reading.corners.get((above + side).checked_sub(1)?)?.at())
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
    let Place::Below(above) = reading.place else { return Ok(false) };
    let (gauge, corner) = (reading.gauge, above + side - 1);
    let (at, is_step) = (reading.corners[corner].at(), reading.corners[corner].is_step);
    let value = gauge.read(&system.now).0;
    // A signal may jump past many corners at once.
    let onward = reading.corner_above(value);
    let is_there = (value - at).abs() <= 1e3 * SLACK * gauge.size(machine, at);
    let change = StageChange::at(&system.now, index, corner);
    change.iter().for_each(|change| change.log_arrival(&system.now, side == 1, journal));
    if !(is_step && is_there && system.holding().try_to_hold(index, corner, time, state)?) {
        system.now.readings[index].place = Place::Below(onward);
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
        let table = &machine.inputs[system.now.readings[index].first_input()].channel;
        match change {
            Some(change) => change.log_rest(&system.now, journal),
            None => journal.note(time, "stick", name, || {
                format!("{name} is held at {place} by the step in {table}")
            }),
        }
    }
    Ok(is_step)
}
