//! Finds a valve that is shut at both ends of a stretch but open between them, where the solver's
//! stages may all have missed it.

use crate::hydraulics::NodeKind;
use crate::quantity::peak::{PARTS, climb, even_times, hidden_peak};
use crate::quantity::root;
use crate::simulate::steppers::Dense;
use crate::simulate::system::System;

#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// Just after the event.
    pub time: f64,
    /// A step from there that is no longer than this, s, cannot leap over what has just begun.
    pub next_step: f64,
}

#[derive(Clone)]
pub struct Openings {
    /// The devices that do nothing until some pressure is reached.
    valves: Vec<usize>,
    /// Those that are in doubt, each with its margin over the stretch.
    doubtful: Vec<(usize, [f64; PARTS + 1])>,
    pressures: Vec<f64>,
}

impl Openings {
    pub fn new(system: &System) -> Self {
        let (devices, pressures) =
            (&system.now.machine.circuit.devices, &system.now.flows.pressures);
        let cracks = |&device: &usize| devices[device].law.onset(pressures).is_some();
        Self {
            valves: (0..devices.len()).filter(cracks).collect(),
            doubtful: Vec::new(),
            pressures: vec![0.0; pressures.len()],
        }
    }

    /// Whether the bounds of its ports' pressures leave that open. Its margin is convex, and so is
    /// greatest at a corner of those bounds.
    #[inline]
    fn is_in_doubt(
        pressures: &mut [f64],
        system: &System,
        dense: &Dense,
        device: usize,
        to: f64,
    ) -> bool {
        let (now, circuit) = (&system.now, &system.now.machine.circuit);
        let (device, floor) = (&circuit.devices[device], circuit.fluid.floor());
        let (mut varying, mut count) = ([(0, 0, [0.0; 2]); 4], 0);
        for &(_, node) in &device.ports {
            match circuit.nodes[node].kind {
                NodeKind::Tank => pressures[node] = 0.0,
                NodeKind::Source(input) if now.timetable.is_level(input) => {
                    pressures[node] = now.inputs[input].max(floor)
                }
                NodeKind::Volume { state, .. } if count < varying.len() => {
                    let state = system.layout.circuit.start + state;
                    let bounds = dense.bounds(state).map(|p| if p > floor { p } else { floor });
                    varying[count] = (node, state, bounds);
                    count += 1;
                }
                _ => return true,
            }
        }
        let is_open =
            |pressures: &[f64]| device.law.onset(pressures).is_some_and(|margin| margin >= 0.0);
        let may_open = (0..1_usize << count).any(|corner| {
            for (bit, &(node, _, bounds)) in varying[..count].iter().enumerate() {
                pressures[node] = bounds[corner >> bit & 1];
            }
            is_open(pressures)
        });
        may_open && {
            for &(node, state, _) in &varying[..count] {
                pressures[node] = dense.value(state, to).max(floor);
            }
            !is_open(pressures)
        }
    }

    /// `state` is scratch space.
    #[inline]
    pub fn first(
        &mut self,
        system: &mut System,
        dense: &Dense,
        span: [f64; 2],
        state: &mut [f64],
    ) -> Option<Sighting> {
        self.doubtful.clear();
        for &device in &self.valves {
            if Self::is_in_doubt(&mut self.pressures, system, dense, device, span[1]) {
                self.doubtful.push((device, [0.0; PARTS + 1]));
            }
        }
        if self.doubtful.is_empty() {
            return None;
        }
        let (times, needs) = (even_times(span), system.pressure_needs());
        let mut look = |system: &mut System, time: f64| {
            dense.interpolate(time, state);
            system.prepare(time, state, needs).is_ok()
        };
        let margin = |system: &System, device: usize| {
            let law = &system.now.machine.circuit.devices[device].law;
            law.onset(&system.now.flows.pressures).unwrap_or(f64::NAN)
        };
        for (part, &time) in times.iter().enumerate() {
            if !look(system, time) {
                return None;
            }
            self.doubtful
                .iter_mut()
                .for_each(|(device, margins)| margins[part] = margin(system, *device));
        }
        let mut first: Option<Sighting> = None;
        for &(device, margins) in
            self.doubtful.iter().filter(|valve| valve.1[0] < 0.0 && valve.1[PARTS] < 0.0)
        {
            let Some(part) = hidden_peak(margins, 0.0) else { continue };
            let noise = 10.0
                * system.scales.rtol
                * system.now.flows.pressures.iter().fold(1e5, |most, p| p.max(most));
            let mut margin_at =
                |time: f64| if look(system, time) { margin(system, device) } else { -1.0 };
            let (widest, opening) = climb(&mut margin_at, &times, part);
            if opening > noise {
                let width = 1e-9 * (span[1] - span[0]);
                let time = root::narrow(
                    |time| -margin_at(time),
                    (span[0], -margins[0]),
                    (widest, -opening),
                    width,
                )
                .1;
                let sighting = Sighting { time, next_step: widest - time };
                first = first.filter(|first| first.time < time).or(Some(sighting));
            }
        }
        first
    }
}
