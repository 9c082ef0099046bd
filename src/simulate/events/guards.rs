//! What ends a smooth stretch, and what happens then: stops, sticking, corners and cavities.
//!
//! Each guard is a number that turns negative when its event is due.

use super::corners;
use super::regimes::{come_to_rest, reserve, room, stop_cylinder, strike};
use super::seats::{SeatGuard, decide};
use crate::hydraulics::NodeKind;
use crate::machine::{Gauge, Needs, Regime, SLACK, Trouble};
use crate::simulate::ending::Ending;
use crate::simulate::journal::Journal;
use crate::simulate::layout::Layout;
use crate::simulate::steppers::Dense;
use crate::simulate::system::System;
use crate::simulate::ticks::Ticker;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guard {
    /// A mechanism reaches one of its stops.
    Stop(usize, usize),
    DeadPoint(usize),
    /// Its speed passes zero against dry friction.
    Halt(usize),
    /// The force on it overcomes what holds it, or its drive turns away from the stop.
    Release(usize),
    /// All such events of a mechanism with several freedoms.
    Seat(SeatGuard),
    Cavitation(usize),
    /// A lumped line must take to its grid. Found late, the front that stirs it would be smeared.
    Lump(usize),
    /// A device crosses a threshold at which its law jumps.
    Threshold(usize),
    /// One of the system's kinks is entered or left.
    Kink(usize),
    /// A reading passes the corner below it (0) or above it (1).
    Corner(usize, usize),
    /// One of the system's holds lets go.
    Slip(usize),
}

/// Lists the guards of the present regimes.
pub fn list_guards(system: &System, guards: &mut Vec<Guard>) {
    let (now, machine) = (&system.now, system.now.machine);
    guards.clear();
    for (index, (travel, coupling)) in machine.travels.iter().zip(&now.couplings).enumerate() {
        if coupling.is_some() {
            SeatGuard::list(system, index, |guard| guards.push(Guard::Seat(guard)));
            continue;
        }
        let regime = now.freedoms[index].regime;
        let moving = matches!(regime, Regime::Moving(_) | Regime::Driven);
        let stops = 0..travel.stops.len();
        if moving {
            guards.extend(
                stops.map(|stop| Guard::Stop(index, stop)).chain([Guard::DeadPoint(index)]),
            );
        }
        match regime {
            Regime::Moving(0.0) | Regime::Driven => {}
            Regime::Moving(_) => guards.push(Guard::Halt(index)),
            Regime::Stuck | Regime::OnStop(_) => guards.push(Guard::Release(index)),
        }
    }
    let circuit = &machine.circuit;
    guards.extend(
        (0..circuit.nodes.len())
            .filter(|&node| circuit.nodes[node].kind.state().is_some())
            .map(Guard::Cavitation),
    );
    guards.extend(
        (0..circuit.lines.len()).filter(|&own| now.flows.lines[own].is_lumped).map(Guard::Lump),
    );
    let jumps = |&device: &usize| {
        circuit.devices[device]
            .law
            .threshold(&now.flows.pressures)
            .is_some_and(|threshold| threshold.jumps)
    };
    guards.extend((0..circuit.devices.len()).filter(jumps).map(Guard::Threshold));
    guards.extend((0..system.kinks.len()).map(Guard::Kink));
    guards.extend((0..system.holds.len()).map(Guard::Slip));
    for reading in 0..now.readings.len() {
        let sides = (0..2).filter(|&side| corners::bound(system, reading, side).is_some());
        guards.extend(sides.map(|side| Guard::Corner(reading, side)));
    }
}

/// Whether a gauge is a state whose bounds lie below `at`, or else above it.
#[inline]
fn stays(system: &System, dense: &Dense, gauge: Gauge, at: f64, below: bool) -> bool {
    let Some(state) = corners::state_of(system, gauge) else { return false };
    let [low, high] = dense.bounds(state);
    if below { high <= at } else { low >= at }
}

impl Guard {
    /// What must be computed to read it.
    pub fn needs(self, system: &System) -> Needs {
        let (now, machine) = (&system.now, system.now.machine);
        let is_free = |index: usize| machine.travels[index].prescribed.is_none();
        let is_in_state = match self {
            Guard::Seat(guard) => return guard.needs(system),
            Guard::Lump(_) => return system.pressure_needs(),
            Guard::Stop(index, stop) => is_free(index) && stop_cylinder(now, index, stop).is_none(),
            Guard::DeadPoint(index) | Guard::Halt(index) => is_free(index),
            Guard::Cavitation(node) => {
                now.flows.cavitating[node] || now.flows.cluster_of(node).is_none()
            }
            Guard::Threshold(device) => {
                let nodes = machine.circuit.devices[device].ports.iter().map(|port| port.1);
                nodes
                    .into_iter()
                    .all(|node| matches!(machine.circuit.nodes[node].kind, NodeKind::Volume { .. }))
            }
            Guard::Corner(reading, _) => {
                matches!(now.readings[reading].gauge, Gauge::Input(own) if machine.plan.is_timed[own])
            }
            Guard::Release(_) | Guard::Kink(_) | Guard::Slip(_) => false,
        };
        if is_in_state { Needs::STATE } else { Needs::MOTION }
    }

    /// After `System::prepare`.
    #[inline]
    pub fn value(self, system: &System, state: &[f64]) -> f64 {
        let now = &system.now;
        match self {
            Guard::Seat(guard) => guard.value(system),
            Guard::Stop(index, stop) => room(now, index, stop) + SLACK,
            Guard::DeadPoint(index) => {
                let ([below, above], position) =
                    (&now.tracks[index].dead_points, now.freedoms[index].travel.value);
                below
                    .map_or(1.0, |dead| position - dead.last_safe)
                    .min(above.map_or(1.0, |dead| dead.last_safe - position))
            }
            Guard::Halt(index) => {
                let Regime::Moving(sense) = now.freedoms[index].regime else { return 1.0 };
                sense * state[Layout::speed(index)]
                    + 1e-3 * system.scales.rtol * system.scales.floors[Layout::speed(index)]
            }
            Guard::Release(index) => match now.freedoms[index].regime {
                Regime::OnStop(stop) => reserve(system, index, Some(stop)),
                Regime::Stuck => reserve(system, index, None),
                _ => 1.0,
            },
            Guard::Cavitation(node) => {
                now.flows.cavitation_guard(node, &state[system.layout.circuit.clone()])
            }
            Guard::Lump(index) => {
                let circuit = &now.machine.circuit;
                let (line, floor) = (&circuit.lines[index], circuit.fluid.floor());
                let pressures = line.ends.map(|node| now.flows.pressures[node].max(floor));
                now.flows.lines[index].room_in_lump(
                    line,
                    pressures,
                    &state[system.layout.circuit.clone()],
                )
            }
            Guard::Threshold(device) => {
                let (above, device) =
                    (now.flows.above[device], &now.machine.circuit.devices[device]);
                let states = &state[system.layout.circuit.clone()][device.states.clone()];
                let margin =
                    device.law.threshold(&now.flows.pressures).map_or(0.0, |own| own.margin)
                        + device.law.threshold_shift(states, above);
                1e-3 + if above { margin } else { -margin }
            }
            Guard::Kink(index) => {
                let (kink, is_pressed) = system.kinks[index];
                SLACK + if is_pressed { kink.depth(now) } else { -kink.depth(now) }
            }
            Guard::Corner(reading, side) => corners::room(system, reading, side),
            Guard::Slip(hold) => system.holds[hold].grip(now, system.scales.rtol),
        }
    }

    /// Whether the bounds of the state alone show that it cannot turn negative within a step.
    #[inline]
    pub fn is_clear(self, system: &System, dense: &Dense) -> bool {
        let (now, circuit) = (&system.now, &system.now.machine.circuit);
        let is_free = |index: usize| matches!(now.freedoms[index].regime, Regime::Moving(_));
        match self {
            Guard::Seat(guard) => guard.is_clear(system, dense),
            Guard::Stop(index, stop)
                if is_free(index) && stop_cylinder(now, index, stop).is_none() =>
            {
                let (stop, [low, high]) = (
                    &now.machine.travels[index].stops[stop],
                    dense.bounds(Layout::position(index)),
                );
                if stop.side > 0.0 { high <= stop.limit } else { low >= stop.limit }
            }
            Guard::DeadPoint(index) => {
                let [below, above] = &now.tracks[index].dead_points;
                let within = || dense.bounds(Layout::position(index));
                below.is_none_or(|dead| is_free(index) && within()[0] > dead.last_safe)
                    && above.is_none_or(|dead| is_free(index) && within()[1] < dead.last_safe)
            }
            Guard::Threshold(device) => match circuit.devices[device].ports[..] {
                [(_, node)] if circuit.devices[device].states.is_empty() => {
                    let margin = circuit.devices[device].law.threshold(&now.flows.pressures);
                    let at = now.flows.pressures[node] - margin.map_or(f64::NAN, |own| own.margin);
                    stays(system, dense, Gauge::Pressure(node), at, !now.flows.above[device])
                }
                _ => false,
            },
            Guard::Halt(index) => {
                let [low, high] = dense.bounds(Layout::speed(index));
                now.freedoms[index].regime == Regime::Moving(if low > 0.0 { 1.0 } else { -1.0 })
                    && low * high > 0.0
            }
            Guard::Cavitation(node) => match circuit.nodes[node].kind {
                NodeKind::Volume { state, .. } => {
                    !now.flows.cavitating[node]
                        && dense.bounds(system.layout.circuit.start + state)[0]
                            > circuit.fluid.floor()
                }
                _ => false,
            },
            Guard::Kink(index) => {
                let (kink, is_pressed) = system.kinks[index];
                kink.on_cylinder(now.machine).is_some_and(|(cylinder, at, side)| {
                    stays(system, dense, Gauge::Length(cylinder), at, (side < 0.0) == is_pressed)
                })
            }
            Guard::Corner(reading, side) => match now.readings[reading].gauge {
                Gauge::Input(_) => corners::is_clear(system, dense, reading, side),
                gauge => corners::bound(system, reading, side)
                    .is_none_or(|at| stays(system, dense, gauge, at, side == 1)),
            },
            _ => false,
        }
    }

    /// The freedom whose turning back could bring it on between two looks.
    pub fn freedom(self, system: &System) -> Option<usize> {
        let machine = system.now.machine;
        match self {
            Guard::Stop(index, _) | Guard::DeadPoint(index) => Some(index),
            Guard::Seat(guard) => guard.freedom(system),
            Guard::Kink(index) => system.kinks[index].0.mechanism(machine),
            Guard::Corner(reading, _) => system.now.readings[reading].gauge.mechanism(machine),
            _ => None,
        }
    }

    /// The part that it belongs to, for a message.
    pub fn owner(self, system: &System) -> String {
        let circuit = &system.now.machine.circuit;
        let table = |reading: usize| system.now.readings[reading].describe(system.now.machine);
        match self {
            Guard::Stop(index, _)
            | Guard::DeadPoint(index)
            | Guard::Halt(index)
            | Guard::Release(index) => system.owner_of_state(Layout::position(index)),
            Guard::Seat(guard) => format!(
                "mechanism `{}`",
                system.now.machine.linkage.mechanisms[guard.mechanism].name
            ),
            Guard::Cavitation(node) => format!("node `{}`", circuit.nodes[node].name),
            Guard::Lump(line) => format!("line `{}`", circuit.lines[line].name),
            Guard::Threshold(device) => {
                format!("{} `{}`", circuit.devices[device].kind, circuit.devices[device].name)
            }
            Guard::Kink(index) => {
                let (kind, name) = system.kinks[index].0.part(system.now.machine);
                format!("{kind} `{name}`")
            }
            Guard::Corner(reading, _) => table(reading),
            Guard::Slip(hold) => table(system.holds[hold].reading),
        }
    }

    /// Changes the state and the regime as the event demands. Returns whether the machine is
    /// another from then on, so that a swing before it and one after are of two decays.
    pub fn fire(
        self,
        system: &mut System,
        time: f64,
        state: &mut [f64],
        journal: &mut Journal,
    ) -> Result<bool, Ending> {
        let machine = system.now.machine;
        let mut disturbs = !matches!(self, Guard::Halt(_) | Guard::Cavitation(_) | Guard::Lump(_));
        match self {
            Guard::Kink(index) => {
                let (kink, is_pressed) = &mut system.kinks[index];
                *is_pressed ^= true;
                kink.log(&system.now, *is_pressed, journal);
            }
            Guard::Seat(guard) => disturbs = guard.fire(system, state, journal)?,
            Guard::Corner(reading, side) => {
                disturbs = corners::pass(system, reading, side, state, journal)?
            }
            Guard::Slip(index) => {
                let hold = system.holding().release(index);
                if let Some((mechanism, seat)) = hold.seat() {
                    system.now.set_seat(mechanism, seat, Regime::Moving(0.0));
                    decide(system, mechanism, state, journal)?;
                }
            }
            Guard::Stop(index, stop) => strike(system, time, state, index, stop, journal)?,
            Guard::DeadPoint(index) => {
                let (track, position) =
                    (&system.now.tracks[index], system.now.freedoms[index].travel.value);
                let nearest = track
                    .dead_points
                    .iter()
                    .flatten()
                    .map(|dead| dead.at)
                    .min_by(|a, b| (a - position).abs().total_cmp(&(b - position).abs()));
                return Err(Trouble::OutOfReach(index, nearest.unwrap_or(position)).into());
            }
            Guard::Halt(index) | Guard::Release(index) => {
                let before = system.now.freedoms[index].regime;
                come_to_rest(system, time, state, &[index])?;
                let name = &machine.linkage.mechanisms[index].name;
                if let (Regime::Driven, Some(drive)) =
                    (system.now.freedoms[index].regime, machine.travels[index].prescribed)
                {
                    system.take_state(time, state)?;
                    let now = &system.now.freedoms[index];
                    state[system.layout.supplied] +=
                        0.5 * now.reduced.mass * now.travel.first.powi(2);
                    journal.speed_jump(time, machine, drive, now.travel.first);
                }
                let place =
                    || machine.linkage.mechanisms[index].show(state[Layout::position(index)]);
                match (before, system.now.freedoms[index].regime) {
                    (Regime::Moving(_), Regime::Stuck) => journal
                        .note(time, "stick", name, || format!("{name} sticks at {}", place())),
                    (Regime::Stuck, Regime::Moving(_)) => journal
                        .note(time, "slip", name, || format!("{name} breaks away at {}", place())),
                    (Regime::OnStop(_), Regime::Moving(_) | Regime::Driven) => {
                        journal.note(time, "release", name, || format!("{name} leaves its stop"))
                    }
                    _ => {}
                }
            }
            Guard::Cavitation(node) => {
                system.now.flows.toggle_cavitation(node, &mut state[system.layout.circuit.clone()]);
                journal.cavitation(
                    time,
                    "node",
                    &machine.circuit.nodes[node].name,
                    system.now.flows.cavitating[node],
                );
            }
            Guard::Lump(_) => _ = Ticker::change_forms(system, time, state)?,
            Guard::Threshold(index) => {
                let (flows, device) = (&mut system.now.flows, &machine.circuit.devices[index]);
                flows.above[index] ^= true;
                if let Some(threshold) = device.law.threshold(&flows.pressures) {
                    journal.note(time, "valve", &device.name, || {
                        format!(
                            "{} {}",
                            device.name,
                            threshold.verbs[usize::from(flows.above[index])]
                        )
                    });
                }
            }
        }
        system.forget();
        Ok(disturbs)
    }
}
