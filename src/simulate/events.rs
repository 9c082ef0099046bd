//! What ends a smooth stretch, and what happens then: stops, sticking, cavities and dead points.
//!
//! Each guard is a number that turns negative when its event is due.

use super::journal::Journal;
use super::steppers::Dense;
use super::system::{System, wanted_rates};
use crate::hydraulics::NodeKind;
use crate::machine::{DriveKind, Instant, Needs, Regime, Trouble};
use crate::quantity::dimension::{ANGULAR_IMPULSE, IMPULSE, LENGTH, SPEED, TIME};
use crate::quantity::display::show;
use crate::results::Event;

/// How far a stop may be overrun before it counts, in m or rad: clear of rounding.
const SLACK: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guard {
    /// A mechanism reaches one of its stops.
    Stop(usize, usize),
    DeadPoint(usize),
    /// Its speed passes zero against dry friction.
    Halt(usize),
    /// The force on it overcomes what holds it, or its drive turns away from the stop.
    Release(usize),
    Cavitation(usize),
    /// A device crosses a threshold at which its law jumps.
    Threshold(usize),
}

/// Why a run cannot go on.
pub enum Ending {
    Trouble(Trouble),
    Told(String),
    Interrupted,
}

impl From<Trouble> for Ending {
    fn from(trouble: Trouble) -> Self {
        Ending::Trouble(trouble)
    }
}

/// The cylinder whose length a stop limits, unless that is the coordinate itself.
fn stop_cylinder(now: &Instant, index: usize, stop: usize) -> Option<usize> {
    now.machine.travels[index].stops[stop]
        .cylinder
        .filter(|&cylinder| Some(cylinder) != now.machine.coordinate_cylinder(index))
}

/// The distance left to a stop.
#[inline]
fn room(now: &Instant, index: usize, stop: usize) -> f64 {
    let value = stop_cylinder(now, index, stop)
        .map_or(now.mechanisms[index].travel.value, |cylinder| {
            now.motion.struts[cylinder].length.value
        });
    let stop = &now.machine.travels[index].stops[stop];
    stop.side * (stop.limit - value)
}

/// At rest: how much more force, in the direction that is free, it would take to move.
fn reserve(system: &System, index: usize, stop: Option<usize>) -> f64 {
    let now = &system.now;
    let state = &now.mechanisms[index];
    let blocked = stop.map(|stop| now.blocked_direction(index, stop));
    if let Some(drive) = now.machine.travels[index].prescribed {
        return wanted_rates(now, &now.machine.drives[drive])[0] * blocked.unwrap_or(0.0);
    }
    // The solver's own noise in the pressures must not shake a mechanism loose.
    let struts = now.tracks[index].mechanism.struts.iter();
    let thrusts: f64 = struts
        .map(|&strut| (now.cylinders[strut].thrust * now.motion.struts[strut].length.first).abs())
        .sum();
    let noise = system.rtol.clamp(1e-10, 1e-6) * thrusts
        + 1e-10 * (state.friction + state.reduced.weight.abs())
        + 1e-14;
    state.friction + noise - blocked.map_or(state.applied.abs(), |blocked| -blocked * state.applied)
}

/// Lists the guards of the present regimes, and returns what must be computed to read them.
pub fn list_guards(system: &System, guards: &mut Vec<Guard>) -> Needs {
    let (now, machine) = (&system.now, system.now.machine);
    let mut needs = system.pressure_needs();
    guards.clear();
    for (index, travel) in machine.travels.iter().enumerate() {
        let regime = now.mechanisms[index].regime;
        let moving = matches!(regime, Regime::Moving(_) | Regime::Driven);
        let stops = 0..travel.stops.len();
        if !moving
            || travel.prescribed.is_some()
            || stops.clone().any(|stop| stop_cylinder(now, index, stop).is_some())
        {
            needs = Needs::MOTION;
        }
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
    let jumps = |&device: &usize| {
        circuit.devices[device]
            .law
            .threshold(&now.flows.pressures)
            .is_some_and(|threshold| threshold.jumps)
    };
    guards.extend((0..circuit.devices.len()).filter(jumps).map(Guard::Threshold));
    needs
}

impl Guard {
    /// After `System::prepare`.
    #[inline]
    pub fn value(self, system: &System, state: &[f64]) -> f64 {
        let now = &system.now;
        match self {
            Guard::Stop(index, stop) => room(now, index, stop) + SLACK,
            Guard::DeadPoint(index) => {
                let ([below, above], position) =
                    (&now.tracks[index].dead_points, now.mechanisms[index].travel.value);
                below
                    .map_or(1.0, |dead| position - dead.last_safe)
                    .min(above.map_or(1.0, |dead| dead.last_safe - position))
            }
            Guard::Halt(index) => {
                let Regime::Moving(sense) = now.mechanisms[index].regime else { return 1.0 };
                sense * state[2 * index + 1] + 1e-3 * system.rtol * system.floors[2 * index + 1]
            }
            Guard::Release(index) => match now.mechanisms[index].regime {
                Regime::OnStop(stop) => reserve(system, index, Some(stop)),
                Regime::Stuck => reserve(system, index, None),
                _ => 1.0,
            },
            Guard::Cavitation(node) => {
                now.flows.cavitation_guard(node, &state[system.circuit.clone()])
            }
            Guard::Threshold(device) => {
                let margin = now.machine.circuit.devices[device]
                    .law
                    .threshold(&now.flows.pressures)
                    .map_or(0.0, |threshold| threshold.margin);
                1e-3 + if now.flows.above[device] { margin } else { -margin }
            }
        }
    }

    /// Whether the bounds of the state alone show that it cannot turn negative within a step.
    #[inline]
    pub fn is_clear(self, system: &System, dense: &dyn Dense) -> bool {
        let (now, circuit) = (&system.now, &system.now.machine.circuit);
        let is_free = |index: usize| matches!(now.mechanisms[index].regime, Regime::Moving(_));
        match self {
            Guard::Stop(index, stop)
                if is_free(index) && stop_cylinder(now, index, stop).is_none() =>
            {
                let (stop, [low, high]) =
                    (&now.machine.travels[index].stops[stop], dense.bounds(2 * index));
                if stop.side > 0.0 { high <= stop.limit } else { low >= stop.limit }
            }
            Guard::DeadPoint(index) => now.tracks[index].dead_points.iter().all(Option::is_none),
            Guard::Halt(index) => {
                let [low, high] = dense.bounds(2 * index + 1);
                now.mechanisms[index].regime == Regime::Moving(if low > 0.0 { 1.0 } else { -1.0 })
                    && low * high > 0.0
            }
            Guard::Cavitation(node) => match circuit.nodes[node].kind {
                NodeKind::Volume { state, .. } => {
                    !now.flows.cavitating[node]
                        && dense.bounds(system.circuit.start + state)[0] > circuit.fluid.floor()
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// The part that it belongs to, for a message.
    pub fn owner(self, system: &System) -> String {
        let circuit = &system.now.machine.circuit;
        match self {
            Guard::Stop(index, _)
            | Guard::DeadPoint(index)
            | Guard::Halt(index)
            | Guard::Release(index) => system.owner_of_state(2 * index),
            Guard::Cavitation(node) => format!("node `{}`", circuit.nodes[node].name),
            Guard::Threshold(device) => {
                format!("{} `{}`", circuit.devices[device].kind, circuit.devices[device].name)
            }
        }
    }

    /// Changes the state and the regime as the event demands.
    pub fn fire(
        self,
        system: &mut System,
        time: f64,
        state: &mut [f64],
        journal: &mut Journal,
    ) -> Result<(), Ending> {
        let machine = system.now.machine;
        match self {
            Guard::Stop(index, stop) => strike(system, time, state, index, stop, journal)?,
            Guard::DeadPoint(index) => {
                let (track, position) =
                    (&system.now.tracks[index], system.now.mechanisms[index].travel.value);
                let nearest = track
                    .dead_points
                    .iter()
                    .flatten()
                    .map(|dead| dead.at)
                    .min_by(|a, b| (a - position).abs().total_cmp(&(b - position).abs()));
                return Err(Trouble::OutOfReach(index, nearest.unwrap_or(position)).into());
            }
            Guard::Halt(index) | Guard::Release(index) => {
                let before = system.now.mechanisms[index].regime;
                come_to_rest(system, time, state, index)?;
                let name = &machine.linkage.mechanisms[index].name;
                if system.now.mechanisms[index].regime == Regime::Driven {
                    system.take_state(time, state)?;
                    let now = &system.now.mechanisms[index];
                    state[system.work] += 0.5 * now.reduced.mass * now.travel.first.powi(2);
                    journal.speed_jump(time, machine, index, now.travel.first);
                }
                let place = || machine.linkage.mechanisms[index].show(state[2 * index]);
                match (before, system.now.mechanisms[index].regime) {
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
                system.now.flows.toggle_cavitation(node, &mut state[system.circuit.clone()]);
                journal.cavitation(
                    time,
                    "node",
                    &machine.circuit.nodes[node].name,
                    system.now.flows.cavitating[node],
                );
            }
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
        Ok(())
    }
}

/// A plastic impact: the speed drops to zero, and its energy is lost.
fn strike(
    system: &mut System,
    time: f64,
    state: &mut [f64],
    index: usize,
    stop: usize,
    journal: &mut Journal,
) -> Result<(), Ending> {
    system.evaluate(time, state)?;
    let (now, machine) = (&system.now, system.now.machine);
    let (mechanism, limit) =
        (&machine.linkage.mechanisms[index], machine.travels[index].stops[stop]);
    let (speed, mass) = (now.mechanisms[index].travel.first, now.mechanisms[index].reduced.mass);
    let ratio = limit.cylinder.map_or(1.0, |cylinder| now.motion.struts[cylinder].length.first);
    let part = limit
        .cylinder
        .map_or(&mechanism.name, |cylinder| &machine.linkage.parts.struts[cylinder].name);
    let which = if limit.side > 0.0 { "upper" } else { "lower" };
    if machine.travels[index]
        .prescribed
        .is_some_and(|drive| matches!(machine.drives[drive].kind, DriveKind::Position))
    {
        return Err(Ending::Told(format!(
            "the prescribed position takes `{part}` through its {which} stop; keep the motion within the stroke"
        )));
    }
    state[2 * index] = match stop_cylinder(now, index, stop) {
        Some(_) => state[2 * index] + limit.side * room(now, index, stop) / ratio,
        None => limit.limit,
    };
    state[system.work + 1] += 0.5 * mass * speed * speed;
    if speed.abs() > 1e-7 * machine.travel_scale(index) {
        let linear = limit.cylinder.is_some() || mechanism.dim() == LENGTH;
        let (speed_dim, impulse_dim) =
            if linear { (SPEED, IMPULSE) } else { (mechanism.dim().over(TIME), ANGULAR_IMPULSE) };
        let (speed, impulse) = ((speed * ratio).abs(), (mass * speed / ratio).abs());
        journal.add(|| Event {
            time,
            kind: "stop".into(),
            part: part.clone(),
            text: format!(
                "{part} hits its {which} stop at {}, with an impulse of {}",
                show(speed, speed_dim),
                show(impulse, impulse_dim)
            ),
            speed: Some(speed),
            impulse: Some(impulse),
        });
    }
    Ok(come_to_rest(system, time, state, index)?)
}

fn set_regime(system: &mut System, index: usize, regime: Regime) {
    system.now.mechanisms[index].regime = regime;
    system.forget();
}

/// Stops a mechanism, and decides whether it stays or which way it goes.
fn come_to_rest(
    system: &mut System,
    time: f64,
    state: &mut [f64],
    index: usize,
) -> Result<(), Trouble> {
    let machine = system.now.machine;
    let driven = machine.travels[index].prescribed.is_some();
    state[2 * index + 1] = 0.0;
    system.forget();
    system.take_state(time, state)?;
    let touched = (0..machine.travels[index].stops.len())
        .find(|&stop| room(&system.now, index, stop) <= SLACK);
    set_regime(system, index, touched.map_or(Regime::Stuck, Regime::OnStop));
    system.evaluate(time, state)?;
    let dry = machine.has_dry_friction(index);
    if reserve(system, index, touched) < 0.0 || touched.is_none() && (driven || !dry) {
        let sense = if dry { system.now.mechanisms[index].applied.signum() } else { 0.0 };
        set_regime(system, index, if driven { Regime::Driven } else { Regime::Moving(sense) });
    }
    Ok(())
}

/// The regime at the start.
pub fn first_regime(system: &mut System, state: &mut [f64], index: usize) -> Result<(), Trouble> {
    let (machine, speed) = (system.now.machine, state[2 * index + 1]);
    let travel = &machine.travels[index];
    match travel.prescribed.map(|drive| &machine.drives[drive].kind) {
        Some(DriveKind::Position) => {}
        None if speed != 0.0 => set_regime(
            system,
            index,
            Regime::Moving(if machine.has_dry_friction(index) { speed.signum() } else { 0.0 }),
        ),
        _ => come_to_rest(system, 0.0, state, index)?,
    }
    Ok(())
}
