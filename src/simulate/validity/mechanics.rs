//! The limits of cylinders, drives, springs, beams and contacts.

use super::circuit::overpressure;
use super::watch::Watch;
use crate::machine::{Drive, DriveKind, Instant, Machine, Source};
use crate::quantity::Signal;
use crate::quantity::dimension::{ANGLE, LENGTH, PRESSURE};
use crate::quantity::display::{show, significant};
use crate::results::Figure;
use std::f64::consts::PI;

/// An elastic stop may give way by this share of the stroke.
const MOST_OVERTRAVEL: f64 = 0.05;
/// A point may press into a surface by this share of its mechanism's size.
const MOST_DEPTH: f64 = 0.25;
/// A spring may be squeezed to this share of its length.
const SOLID: f64 = 0.1;
/// A beam may bend by this angle at one hinge, rad.
const MOST_BEND: f64 = PI / 6.0;

/// `start` is the machine at t = 0.
pub fn watch(start: &Instant, watches: &mut Vec<Watch>) {
    let machine = start.machine;
    for (index, cylinder) in machine.cylinders.iter().enumerate() {
        watches.extend(cylinder.column.as_ref().map(|_| buckled_rod(index)));
        watches.extend(cylinder.bumper.map(|_| crushed_stop(machine, index)));
        watches.extend(cylinder.cushion.map(|_| burst_cushion(machine, index)));
    }
    for (index, drive) in machine.drives.iter().enumerate() {
        if let Some(cylinder) = drive.cylinder {
            let pressure =
                move |now: &Instant| drive_pressure(now, &now.machine.drives[index], cylinder);
            let part = move |machine: &Machine| format!("drive `{}`", machine.drives[index].name);
            let mend = "lessen the load, or give the cylinder more bore or leverage";
            watches.push(overpressure(machine, part, mend, pressure));
            watches.push(match drive.kind {
                _ if machine.cylinders[cylinder].telescope.is_some() => {
                    pulled_telescope(machine, index, pressure)
                }
                DriveKind::Flow => overrun_drive(machine, index, pressure),
                _ => wrong_chamber(machine, index, pressure),
            });
        }
        if matches!(drive.kind, DriveKind::Flow | DriveKind::Velocity) {
            watches.push(blocked_drive(index));
        }
    }
    for (index, spring) in machine.springs.iter().enumerate() {
        // A soft strut with a preload is written with a free length far beyond its own.
        let length = spring.length.min(start.springs[index][0]);
        watches.extend((spring.stiffness * length > 0.0).then(|| solid_spring(index, length)));
    }
    watches.extend((0..machine.beams.len()).map(kinked_beam));
    for (index, contact) in machine.contacts.iter().enumerate() {
        let owner = machine.linkage.owner_of_point(contact.at);
        watches
            .extend(owner.map(|owner| sunk_contact(index, machine.linkage.mechanisms[owner].size)));
    }
}

/// Each smoothed log that prescribes a motion, since its forces depend on the bandwidth.
pub fn bandwidths(machine: &Machine) -> impl Iterator<Item = Figure> {
    machine.drives.iter().filter_map(|drive| {
        let Source::Time(Signal::Fitted(spline)) = &machine.inputs[drive.input].source else {
            return None;
        };
        let figure =
            Figure::new(format!("bandwidth of the log of {}", drive.name), spline.bandwidth, "Hz");
        Some(figure.noting("faster motion is smoothed away, with its forces"))
    })
}

fn cylinder_name(machine: &Machine, index: usize) -> &str {
    &machine.linkage.parts.struts[index].name
}

fn buckled_rod(index: usize) -> Watch {
    Watch::new(
        move |now, _| now.buckling_strain(index),
        move |machine, worst, when| {
            format!(
                "cylinder `{}` would buckle at {when}: it pushes with up to {} times its `buckling_load`, and the run takes it as rigid; {}, shorten the stroke, or lessen the load",
                cylinder_name(machine, index),
                significant(worst, 3),
                machine.cylinders[index].how_to_stiffen()
            )
        },
    )
}

fn crushed_stop(machine: &Machine, index: usize) -> Watch {
    let [low, high] = machine.cylinders[index].length;
    let allowed = MOST_OVERTRAVEL * (high - low);
    Watch::new(
        move |now, _| {
            now.machine.cylinders[index].overtravel(now.motion.struts[index].length.value).0
                / allowed
        },
        move |machine, worst, when| {
            format!(
                "the piston of cylinder `{}` goes far through its elastic stop from {when}, by up to {}: no real stop gives so much, and the force of the impact is too low; raise the `stiffness` of its `stop`",
                cylinder_name(machine, index),
                show(worst * allowed, LENGTH)
            )
        },
    )
}

fn burst_cushion(machine: &Machine, index: usize) -> Watch {
    overpressure(
        machine,
        move |machine| format!("the cushion of cylinder `{}`", cylinder_name(machine, index)),
        "widen its `diameter`, or enter it more slowly",
        move |now| {
            let (cylinder, speed) = (&now.machine.cylinders[index], now.cylinder_speed(index));
            let drop = cylinder.cushion_pressure(now.motion.struts[index].length.value, speed);
            let behind = now.flows.pressures[cylinder.nodes[usize::from(speed > 0.0)]];
            if drop > 0.0 { drop + behind } else { 0.0 }
        },
    )
}

/// On a stop, it is the stop that holds the load.
fn drive_pressure(now: &Instant, drive: &Drive, cylinder: usize) -> f64 {
    let area = now.cylinders[cylinder].area_of(drive.chamber);
    if now.is_drive_blocked(drive) { 0.0 } else { now.cylinders[cylinder].thrust / area }
}

/// Watches a drive's pressure against the vapour pressure. `warning` gets the least one and the time, in words.
fn below_vapour(
    machine: &Machine,
    pressure: impl Fn(&Instant) -> f64 + Send + Sync + 'static,
    warning: impl Fn(&Machine, &str, &str) -> String + Send + Sync + 'static,
) -> Watch {
    let floor = machine.circuit.fluid.floor().min(-1.0);
    Watch::new(
        move |now, _| pressure(now) / floor,
        move |machine, worst, when| warning(machine, &show(worst * floor, PRESSURE), when),
    )
}

fn overrun_drive(
    machine: &Machine,
    index: usize,
    pressure: impl Fn(&Instant) -> f64 + Send + Sync + 'static,
) -> Watch {
    below_vapour(machine, pressure, move |machine, least, when| {
        format!(
            "drive `{}` needs less than the vapour pressure from {when}, down to {}: no oil can pull, so the chamber would cavitate and the load run ahead of the flow; give the flow of the other `chamber`, with the opposite sign, or model the circuit with a counterbalance valve",
            machine.drives[index].name, least
        )
    })
}

fn pulled_telescope(
    machine: &Machine,
    index: usize,
    pressure: impl Fn(&Instant) -> f64 + Send + Sync + 'static,
) -> Watch {
    below_vapour(machine, pressure, move |machine, least, when| {
        format!(
            "drive `{}` pulls on a telescopic cylinder from {when}, with down to {}: that is single-acting, so its chamber would cavitate; move it more gently, and keep to where the load retracts it",
            machine.drives[index].name, least
        )
    })
}

/// A drive by motion or force works both ways, but gives the pressure of one chamber only.
fn wrong_chamber(
    machine: &Machine,
    index: usize,
    pressure: impl Fn(&Instant) -> f64 + Send + Sync + 'static,
) -> Watch {
    below_vapour(machine, pressure, move |machine, least, when| {
            let drive = &machine.drives[index];
            format!(
                "the `pressure` of drive `{}` is below the vapour pressure from {when} and for most of the run, down to {}: no oil can pull, so it is the other chamber that carries the load; give `chamber = \"{}\"`",
                drive.name,
                least,
                ["annulus", "cap"][drive.chamber]
            )
        },
    )
    .lasting(f64::INFINITY, 0.75)
}

fn blocked_drive(index: usize) -> Watch {
    Watch::new(
        move |now, _| {
            let drive = &now.machine.drives[index];
            if now.is_drive_blocked(drive) && now.inputs[drive.input] != 0.0 { 2.0 } else { 0.0 }
        },
        move |machine, _, when| {
            format!(
                "drive `{}` goes on against a stop from {when}: it is not followed there, and its force is only that which holds the load, where a real one would rise to its relief setting; end its signal sooner, or model the pump and its relief valve",
                machine.drives[index].name
            )
        },
    )
    .lasting(0.05, 0.01)
}

fn solid_spring(index: usize, length: f64) -> Watch {
    Watch::new(
        move |now, _| (1.0 - now.springs[index][0] / length) / (1.0 - SOLID),
        move |machine, _, when| {
            format!(
                "spring `{}` is squeezed to under {} at {when}: a real one would be solid long before, and this one can pass through itself; stiffen it, or add `stops` or a [contact]",
                machine.springs[index].name,
                show(SOLID * length, LENGTH)
            )
        },
    )
}

fn kinked_beam(index: usize) -> Watch {
    Watch::new(
        move |now, _| {
            let bend =
                |hinge: usize| (now.hinges[hinge][0] - now.machine.hinges[hinge].angle).abs();
            now.machine.beams[index].hinges.clone().map(bend).fold(0.0, f64::max) / MOST_BEND
        },
        move |machine, worst, when| {
            format!(
                "beam `{}` bends too sharply for its segments from {when}, by up to {} at one hinge; check its `bending_stiffness` and whether it buckles, or give it more `segments`",
                machine.beams[index].name,
                show(worst * MOST_BEND, ANGLE)
            )
        },
    )
}

fn sunk_contact(index: usize, size: f64) -> Watch {
    Watch::new(
        move |now, _| now.contacts[index][0] / (MOST_DEPTH * size),
        move |machine, worst, when| {
            format!(
                "contact `{}` is pressed in too far for a surface from {when}, by up to {}; check `through` and the direction of `normal`, or raise its `stiffness`",
                machine.contacts[index].name,
                show(worst * MOST_DEPTH * size, LENGTH)
            )
        },
    )
}
