//! The state at t = 0: positions, pressures, and each mechanism's regime.

mod beams;
mod fault;
mod feedback;
mod lines;
mod pressures;
mod rest;

pub use fault::{StartFault, Subject};
pub use lines::warnings;

use super::events::first_regimes;
use super::layout::Layout;
use super::settings::Settings;
use super::system::System;
use crate::hydraulics::NodeKind;
use crate::machine::{DriveKind, Machine, Needs, Place, Regime, StartPressure, Trouble};
use crate::quantity::dimension::{LENGTH, PRESSURE};
use crate::quantity::display::show;
use fault::fault;

fn explain(system: &System, trouble: Trouble) -> StartFault {
    let (cause, mend) = system.now.explain(trouble);
    let subject = match trouble {
        Trouble::OutOfReach(index, _)
        | Trouble::Overdriven(index, _)
        | Trouble::Jammed(index)
        | Trouble::NoLeverage(index) => Subject::Mechanism(index),
        Trouble::NoMass(own) => {
            Subject::Mechanism(system.now.machine.linkage.freedoms[own].mechanism)
        }
        Trouble::Formula(input, _) => {
            Subject::Input(system.now.machine.inputs[input].channel.clone())
        }
        Trouble::NotFinite => Subject::Simulation,
    };
    StartFault { subject, cause: format!("the run cannot start: {cause}"), mend }
}

/// `held` gives some inputs values in place of their signals.
pub fn start<'a>(
    machine: &'a Machine,
    settings: &Settings,
    held: &[(usize, f64)],
) -> Result<(System<'a>, Vec<f64>), StartFault> {
    let (mut system, state) = feedback::agree(machine, |guesses| {
        let mut system = System::new(machine, settings.rtol);
        let now = &mut system.now;
        guesses.iter().for_each(|&(input, value)| now.inputs[input] = value);
        held.iter().for_each(|&(input, value)| now.hold_input(input, value));
        match first_state(&mut system) {
            Ok(state) => Ok((system, state)),
            // A formula with no value has been taken as 0, so any other fault may be its doing.
            Err(fault) => Err(system
                .now
                .check_formulas()
                .map_or_else(|own| explain(&system, own), |()| fault)),
        }
    })?;
    system.prepare(0.0, &state, Needs::ENERGY).map_err(|trouble| explain(&system, trouble))?;
    system.first_energy = system.now.energy.kinetic + system.now.energy.potential;
    let floor = 10.0 * system.energy_scale();
    system.scales.floors[system.layout.acting()..].fill(floor);
    Ok((system, state))
}

/// Leaves the system evaluated there.
fn first_state(system: &mut System) -> Result<Vec<f64>, StartFault> {
    let (machine, mut state) = (system.now.machine, vec![0.0; system.layout.count()]);
    for (index, travel) in machine.travels.iter().enumerate() {
        (state[Layout::position(index)], state[Layout::speed(index)]) =
            (travel.start, travel.velocity);
        if let Some(drive) = travel.prescribed.map(|drive| &machine.drives[drive]) {
            system.now.freedoms[index].regime = Regime::Driven;
            if matches!(drive.kind, DriveKind::Position) {
                state[Layout::position(index)] = system.now.inputs[drive.input];
            }
        }
    }
    beams::straighten(&mut system.now, &mut state).map_err(|trouble| explain(system, trouble))?;
    place(system, &state)?;
    find_places_of_rest(system, &mut state)?;
    (0..machine.linkage.mechanisms.len()).try_for_each(|index| check_mechanism(system, index))?;
    if machine.circuit.nodes.len() > 1 {
        start_circuit(system, &mut state)?;
    }
    for (own, lag) in state[system.layout.lags.clone()].iter_mut().zip(&machine.lags) {
        *own = system.now.inputs[lag.output];
    }
    system.now.is_starting = false;
    let begun =
        first_regimes(system, &mut state).and_then(|()| system.evaluate(0.0, &state).map(drop));
    begun.map_err(|trouble| explain(system, trouble))?;
    Ok(state)
}

fn place(system: &mut System, state: &[f64]) -> Result<(), StartFault> {
    system.take_state(0.0, state).map_err(|trouble| explain(system, trouble))?;
    system.now.remember_poses();
    Ok(())
}

fn find_places_of_rest(system: &mut System, state: &mut [f64]) -> Result<(), StartFault> {
    let machine = system.now.machine;
    let freedoms: Vec<usize> =
        (0..machine.travels.len()).filter(|&own| machine.travels[own].is_balanced).collect();
    if freedoms.is_empty() {
        return Ok(());
    }
    system.now.readings.iter_mut().for_each(|reading| reading.place = Place::Ramped);
    let first: Vec<f64> = freedoms.iter().map(|&own| state[Layout::position(own)]).collect();
    rest::find(machine, &freedoms, &first, |positions| {
        freedoms
            .iter()
            .zip(positions)
            .for_each(|(&own, &position)| state[Layout::position(own)] = position);
        place(system, state)?;
        if machine.circuit.nodes.len() > 1 {
            find_first_pressures(system, &mut state[system.layout.circuit.clone()])?;
        }
        Ok(pressures::forces_at_rest(&mut system.now))
    })
}

fn check_mechanism(system: &System, index: usize) -> Result<(), StartFault> {
    let (now, machine) = (&system.now, system.now.machine);
    for &strut in &machine.linkage.mechanisms[index].struts {
        let (length, cylinder) = (now.motion.struts[strut].length.value, &machine.cylinders[strut]);
        if cylinder.overtravel(length).0 > 1e-9 {
            let [length, low, high] =
                [length, cylinder.length[0], cylinder.length[1]].map(|value| show(value, LENGTH));
            let cause = format!(
                "cylinder `{}` starts {length} long, outside its stroke of {low} to {high}",
                machine.linkage.parts.struts[strut].name
            );
            return Err(fault(
                Subject::Mechanism(index),
                cause,
                "move `start` into the stroke, or mend the cylinder's `length`",
            ));
        }
    }
    let is_massless = |&&own: &&usize| {
        machine.travels[own].prescribed.is_none() && now.freedoms[own].reduced.mass < 1e-20
    };
    match machine.linkage.mechanisms[index].freedoms.iter().find(is_massless) {
        Some(&own) => Err(explain(system, Trouble::NoMass(own))),
        None => Ok(()),
    }
}

/// Gives how each node was started.
fn find_first_pressures(
    system: &mut System,
    states: &mut [f64],
) -> Result<Vec<StartPressure>, StartFault> {
    system.now.fill_chambers();
    let mut starts = system.now.machine.start_pressures.clone();
    if let Err(refusal) = find_pressures(system, &starts, states) {
        starts = lines::joined_to_balance(&system.now.machine.circuit.lines, starts);
        find_pressures(system, &starts, states).map_err(|_| refusal)?;
    }
    Ok(starts)
}

fn start_circuit(system: &mut System, state: &mut [f64]) -> Result<(), StartFault> {
    let states = &mut state[system.layout.circuit.clone()];
    let mut starts = find_first_pressures(system, states)?;
    // Each round makes at least one more node steady. One that cannot be so is left, and warned of.
    while let Some(steadier) = lines::steadier(&system.now, &starts) {
        if find_pressures(system, &steadier, states).and_then(|()| check_vapour(system)).is_err() {
            find_pressures(system, &starts, states)?;
            break;
        }
        starts = steadier;
    }
    check_vapour(system)?;
    check_lines(system)?;
    let now = &mut system.now;
    now.flows.start(&now.inputs, states);
    Ok(())
}

fn find_pressures(
    system: &mut System,
    starts: &[StartPressure],
    states: &mut [f64],
) -> Result<(), StartFault> {
    let flows = &mut system.now.flows;
    for ((node, start), pressure) in
        flows.circuit.nodes.iter().zip(starts).zip(&mut flows.pressures)
    {
        if node.kind.state().is_some() {
            *pressure = if let StartPressure::Given(given) = start { *given } else { 0.0 };
        }
    }
    pressures::find(system, starts, states)
}

fn check_vapour(system: &System) -> Result<(), StartFault> {
    let circuit = &system.now.machine.circuit;
    let pressures = &system.now.flows.pressures;
    for (index, node) in circuit.nodes.iter().enumerate() {
        if pressures[index] < circuit.fluid.floor() && node.kind != NodeKind::Tank {
            let cause = format!(
                "node `{}` would start at {}, below the vapour pressure",
                node.name,
                show(pressures[index], PRESSURE)
            );
            return Err(fault(
                Subject::Node(index),
                cause,
                "the load pulls on this chamber, or more is drawn than can flow in: balance the other chamber, or give a pressure",
            ));
        }
    }
    Ok(())
}

fn check_lines(system: &System) -> Result<(), StartFault> {
    let flows = &system.now.flows;
    for (index, line) in flows.circuit.lines.iter().enumerate() {
        let [from, to] = line.ends.map(|node| flows.pressures[node]);
        if flows.steady_flow(line).abs() > 0.2 * line.wave_speed * line.area() {
            let cause = format!(
                "line `{}` would start with a flow near the speed of sound: its ends are at {} and {}",
                line.name,
                show(from, PRESSURE),
                show(to, PRESSURE)
            );
            return Err(fault(
                Subject::Line(index),
                cause,
                "a line starts in steady flow; give the node at one end `pressure = \"steady\"`",
            ));
        }
    }
    Ok(())
}
