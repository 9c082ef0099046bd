//! How a mechanism with one freedom passes between moving, sticking and resting on a stop.

use super::seats::decide;
use crate::machine::{DriveKind, Instant, Regime, SLACK, Trouble};
use crate::quantity::dimension::{ANGULAR_IMPULSE, IMPULSE, LENGTH, SPEED, TIME};
use crate::quantity::display::show;
use crate::results::Event;
use crate::simulate::ending::Ending;
use crate::simulate::equations::wanted_rates;
use crate::simulate::journal::Journal;
use crate::simulate::layout::Layout;
use crate::simulate::system::System;

/// The cylinder whose length a stop limits, unless that is the coordinate itself.
pub fn stop_cylinder(now: &Instant, index: usize, stop: usize) -> Option<usize> {
    now.machine.travels[index].stops[stop]
        .cylinder
        .filter(|&cylinder| Some(cylinder) != now.machine.coordinate_cylinder(index))
}

/// The distance left to a stop.
#[inline]
pub fn room(now: &Instant, index: usize, stop: usize) -> f64 {
    let value = stop_cylinder(now, index, stop)
        .map_or(now.freedoms[index].travel.value, |cylinder| {
            now.motion.struts[cylinder].length.value
        });
    let stop = &now.machine.travels[index].stops[stop];
    stop.side * (stop.limit - value)
}

/// At rest: how much more force, in the direction that is free, it would take to move.
pub fn reserve(system: &System, index: usize, stop: Option<usize>) -> f64 {
    let now = &system.now;
    let state = &now.freedoms[index];
    let blocked = stop.map(|stop| now.blocked_direction(index, stop));
    if let Some(drive) = now.machine.travels[index].prescribed {
        return wanted_rates(now, &now.machine.drives[drive])[0] * blocked.unwrap_or(0.0);
    }
    // The solver's own noise in the pressures must not shake a mechanism loose.
    let struts = now.tracks[index].mechanism.struts.iter();
    let thrusts: f64 = struts
        .map(|&strut| (now.cylinders[strut].thrust * now.motion.struts[strut].length.first).abs())
        .sum();
    let noise = system.scales.rtol.clamp(1e-10, 1e-6) * thrusts
        + 1e-10 * (state.friction + state.reduced.weight.abs())
        + 1e-14;
    state.friction + noise - blocked.map_or(state.applied.abs(), |blocked| -blocked * state.applied)
}

/// A plastic impact: the speed drops to zero, and its energy is lost.
pub fn strike(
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
    let (speed, mass) = (now.freedoms[index].travel.first, now.freedoms[index].reduced.mass);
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
    state[Layout::position(index)] = match stop_cylinder(now, index, stop) {
        Some(_) => state[Layout::position(index)] + limit.side * room(now, index, stop) / ratio,
        None => limit.limit,
    };
    state[system.layout.dissipated] += 0.5 * mass * speed * speed;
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
    Ok(come_to_rest(system, time, state, &[index])?)
}

fn set_regime(system: &mut System, index: usize, regime: Regime) {
    system.now.freedoms[index].regime = regime;
    system.forget();
}

/// Stops some mechanisms, and decides whether each stays or which way it goes.
pub fn come_to_rest(
    system: &mut System,
    time: f64,
    state: &mut [f64],
    indices: &[usize],
) -> Result<(), Trouble> {
    let machine = system.now.machine;
    indices.iter().for_each(|&index| state[Layout::speed(index)] = 0.0);
    system.take_state(time, state)?;
    let touched = |system: &System, index: usize| {
        (0..machine.travels[index].stops.len())
            .find(|&stop| room(&system.now, index, stop) <= SLACK)
    };
    for &index in indices {
        set_regime(system, index, touched(system, index).map_or(Regime::Stuck, Regime::OnStop));
    }
    system.evaluate(time, state)?;
    for &index in indices {
        let (touched, dry) = (touched(system, index), machine.has_dry_friction(index));
        let driven = machine.travels[index].prescribed.is_some();
        if reserve(system, index, touched) < 0.0 || touched.is_none() && (driven || !dry) {
            let sense = if dry { system.now.freedoms[index].applied.signum() } else { 0.0 };
            set_regime(system, index, if driven { Regime::Driven } else { Regime::Moving(sense) });
        }
    }
    Ok(())
}

/// The regimes at the start.
pub fn first_regimes(system: &mut System, state: &mut [f64]) -> Result<(), Trouble> {
    let (machine, mut resting) = (system.now.machine, Vec::new());
    for index in 0..machine.linkage.mechanisms.len() {
        let speed = state[Layout::speed(index)];
        match machine.travels[index].prescribed.map(|drive| &machine.drives[drive].kind) {
            _ if system.now.couplings[index].is_some() => {}
            Some(DriveKind::Position) => {}
            None if speed != 0.0 => {
                let sense = if machine.has_dry_friction(index) { speed.signum() } else { 0.0 };
                set_regime(system, index, Regime::Moving(sense))
            }
            _ => resting.push(index),
        }
    }
    come_to_rest(system, 0.0, state, &resting)?;
    for index in
        (0..machine.seats.len()).filter(|&index| machine.linkage.mechanisms[index].is_coupled())
    {
        decide(system, index, state, &mut Journal::default())?;
    }
    state[system.layout.acting()..].fill(0.0);
    Ok(())
}
