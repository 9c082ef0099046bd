//! Where an analysis uses a law outside its validity: the part, the first position, and the mend.

use crate::machine::{Gauge, Instant, Machine, Source};
use crate::quantity::{dimension::FORCE, display::show};
use std::f64::consts::PI;

/// Assumed for every rod, Pa.
const STEEL_MODULUS: f64 = 210e9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caution {
    /// The pressure that drives this cylinder has no lever.
    OverCentre(usize),
    /// No pressure makes this cylinder move its load.
    Powerless(usize),
    /// The load outruns this cylinder, and no other chamber can hold it back.
    Runaway(usize),
    /// This cylinder pushes with more than its rod's Euler load.
    Buckles(usize),
    /// This node between cylinders would be below the vapour pressure.
    Vacuum(usize),
    /// The mechanisms on this node need unlike pressures.
    Disputed(usize),
    /// No balance fixes the pressure of this node between cylinders.
    Unfixed(usize),
    /// The capacity's pressure moves this point down.
    Lowers(usize),
    /// The steered wheels turn opposite ways.
    Toe,
    /// The tables of position have too many corners to visit.
    Crowded,
}

/// Each caution once, with its mechanism and that one's position.
#[derive(Default)]
pub struct Cautions(Vec<(Caution, usize, f64)>);

/// Of one piece, as a strut of the rod's section that is pinned at both ends: `π² E I / length²`.
fn euler_load(rod: f64, length: f64) -> f64 {
    PI * PI * STEEL_MODULUS * PI * rod.powi(4) / 64.0 / (length * length)
}

impl Cautions {
    pub fn note(&mut self, caution: Caution, now: &Instant, mechanism: usize) {
        if self.place_of(caution).is_none() {
            self.0.push((caution, mechanism, now.freedoms[mechanism].travel.value));
        }
    }

    pub fn place_of(&self, caution: Caution) -> Option<f64> {
        self.0.iter().find(|known| known.0 == caution).map(|known| known.2)
    }

    /// Where a cylinder's pressure has no bound.
    pub fn place_of_stall(&self, cylinder: usize) -> Option<f64> {
        self.place_of(Caution::OverCentre(cylinder)).or(self.place_of(Caution::Powerless(cylinder)))
    }

    /// With a mechanism's thrusts in place.
    pub fn check_rods(&mut self, now: &Instant, mechanism: usize) {
        let (machine, linkage) = (now.machine, &now.machine.linkage);
        for &strut in &linkage.mechanisms[mechanism].struts {
            let (rod, length) = (machine.cylinders[strut].rod, now.motion.struts[strut].length);
            let push = now.cylinders[strut].thrust / linkage.parts.struts[strut].count;
            if rod > 0.0 && push > euler_load(rod, length.value) {
                self.note(Caution::Buckles(strut), now, mechanism);
            }
        }
    }

    pub fn warnings(&self, now: &mut Instant) -> Vec<String> {
        let struts = |mechanism: usize| &now.machine.linkage.mechanisms[mechanism].struts;
        // Beside a dead point every force is huge, and the dead point is the one thing to mend.
        let follows_from_another =
            |&&(caution, mechanism, _): &&(Caution, usize, f64)| match caution {
                Caution::Powerless(cylinder) => {
                    self.place_of(Caution::OverCentre(cylinder)).is_some()
                }
                Caution::Buckles(_) | Caution::Runaway(_) | Caution::Lowers(_) => {
                    struts(mechanism).iter().any(|&strut| self.place_of_stall(strut).is_some())
                }
                _ => false,
            };
        let kept: Vec<_> = self.0.iter().filter(|known| !follows_from_another(known)).collect();
        kept.into_iter().map(|&(caution, index, at)| describe(caution, now, index, at)).collect()
    }
}

fn describe(caution: Caution, now: &mut Instant, mechanism: usize, position: f64) -> String {
    let (machine, parts) = (now.machine, &now.machine.linkage.parts);
    let place = super::show_place(machine, mechanism, position);
    let (cylinder, node) = (
        |index: usize| &parts.struts[index].name,
        |index: usize| &machine.circuit.nodes[index].name,
    );
    match caution {
        Caution::OverCentre(index) => format!(
            "cylinder `{}` cannot move its load at {place}: it passes over centre, a dead point at which its pressure has no lever, so pressures and pin forces near it grow without bound; keep the `range` to one side of it, or move the cylinder's pins",
            cylinder(index)
        ),
        Caution::Powerless(index) => format!(
            "cylinder `{}` cannot move its load at {place}: it is at its dead point, locked by friction, or has no net area on its node, and its pressure there is only a placeholder; keep the `range` short of it, move its pins, or check its `rod`, `cap` and `annulus`",
            cylinder(index)
        ),
        Caution::Runaway(index) => format!(
            "the load outruns cylinder `{}` at {place}: its `lift_pressure` is below a vacuum, and no other chamber holds the load back; put its other chamber on a node, or keep the `range` short of it",
            cylinder(index)
        ),
        Caution::Buckles(index) => {
            // It was placed there before.
            let _ = now.place(mechanism, position, 0.0);
            let length = now.motion.struts[index].length.value;
            format!(
                "cylinder `{}` may buckle at {place}, which is not modelled: one piece pushes with more than {}, the Euler load of a steel rod as long as its pin distance; give it a thicker `rod` or a shorter length",
                cylinder(index),
                show(euler_load(machine.cylinders[index].rod, length), FORCE)
            )
        }
        Caution::Vacuum(index) => format!(
            "node `{}` would be below a vacuum at {place}, so the cylinders that it joins would not move together; pipe them so that the load presses on it, or `run` the circuit",
            node(index)
        ),
        Caution::Disputed(index) => format!(
            "the mechanisms on node `{}` need unlike pressures at {place}, so they move one after the other; the highest is taken: `run` the circuit to see their order",
            node(index)
        ),
        Caution::Unfixed(index) => format!(
            "node `{}` joins cylinders of several mechanisms, but no balance fixes its pressure at {place}; it is taken as 0, which leaves out the load behind it: open one side to the tank or a valve, or `run` the circuit",
            node(index)
        ),
        Caution::Lowers(point) => format!(
            "the capacity's pressure moves `{}` down at {place}, so it lifts nothing there; if the cylinder's other chamber lifts, put that on a node and name it as `chamber` in [capacity]",
            parts.points[point].name
        ),
        Caution::Toe => format!(
            "the steered wheels turn opposite ways at {place}, where `inner`, `outer` and the Ackermann error mean nothing; check `straight`, the `sketch` and the `range`"
        ),
        Caution::Crowded => format!(
            "the loads' tables have too many corners to visit beyond {place}, so a narrow peak may be missed; shorten the `range`, or thin the tables"
        ),
    }
}

/// An analysis solves no circuit, so a load that follows a pressure is not the one of a run.
pub fn loads_by_pressure(machine: &Machine) -> Vec<String> {
    let warn = |input: usize| {
        let Source::Table(Gauge::Pressure(node), _) = machine.inputs[input].source else {
            return None;
        };
        Some(format!(
            "`{}` follows the pressure at `{}`, which an analysis takes as 0 at every position; give it by position, or `run` the circuit",
            machine.inputs[input].channel, machine.circuit.nodes[node].name
        ))
    };
    super::load_inputs(machine).filter_map(warn).collect()
}
