//! Events that are logged, though the equations are smooth enough across them.

use crate::machine::{Instant, Needs, Trouble};
use crate::quantity::root;
use crate::simulate::journal::Journal;
use crate::simulate::stretch::Stretch;

#[derive(Clone, Copy)]
enum Crossing {
    Valve(usize),
    Axle(usize),
}

/// Each with the side that it was last on.
#[derive(Clone, Default)]
pub struct Crossings(Vec<(Crossing, bool)>);

impl Crossing {
    /// Positive when open or lifted.
    fn margin(self, now: &Instant) -> f64 {
        let machine = now.machine;
        match self {
            Crossing::Valve(device) => machine.circuit.devices[device]
                .law
                .threshold(&now.flows.pressures)
                .map_or(0.0, |threshold| threshold.margin),
            Crossing::Axle(axle) => {
                machine.vehicle.as_ref().map_or(0.0, |vehicle| -vehicle.axle_loads(now)[axle])
            }
        }
    }

    fn log(self, now: &Instant, rises: bool, journal: &mut Journal) {
        let (kind, name, verbs) = match self {
            Crossing::Valve(index) => {
                let device = &now.machine.circuit.devices[index];
                let threshold = device.law.threshold(&now.flows.pressures);
                ("valve", &*device.name, threshold.map_or(["", ""], |threshold| threshold.verbs))
            }
            Crossing::Axle(axle) => {
                ("axle", ["the front axle", "the rear axle"][axle], ["lands", "lifts"])
            }
        };
        journal.note(now.time, kind, name, || format!("{name} {}", verbs[usize::from(rises)]));
    }
}

impl Crossings {
    pub fn new(now: &Instant) -> Self {
        let devices = &now.machine.circuit.devices;
        let cracks = |&index: &usize| {
            let threshold = devices[index].law.threshold(&now.flows.pressures);
            threshold.is_some_and(|threshold| !threshold.jumps)
        };
        let valves = (0..devices.len()).filter(cracks).map(Crossing::Valve);
        let axles = now.machine.vehicle.iter().flat_map(|_| [0, 1].map(Crossing::Axle));
        Self(valves.chain(axles).map(|crossing| (crossing, crossing.margin(now) > 0.0)).collect())
    }

    /// Returns whether a valve opened or shut.
    pub fn follow(&mut self, stretch: &mut Stretch) -> Result<bool, Trouble> {
        let needs = match self.0.last() {
            None => return Ok(false),
            Some((Crossing::Axle(_), _)) => Needs::FORCES,
            Some(_) => stretch.system.pressure_needs(),
        };
        let ([from, to], mut valve_moved) = (stretch.span, false);
        stretch.at(to, needs)?;
        for (crossing, above) in &mut self.0 {
            let sign = if *above { 1.0 } else { -1.0 };
            let at_end = sign * crossing.margin(&stretch.system.now);
            if at_end >= -1e-12 {
                continue;
            }
            let mut margin =
                |time: f64| stretch.at(time, needs).map_or(-1.0, |now| sign * crossing.margin(now));
            let time = match margin(from) {
                at_start if at_start < 0.0 => from,
                at_start => {
                    root::narrow(margin, (from, at_start), (to, at_end), 1e-9 * (to - from)).1
                }
            };
            *above ^= true;
            valve_moved |= matches!(crossing, Crossing::Valve(_));
            stretch.at(time, needs)?;
            crossing.log(&stretch.system.now, *above, stretch.journal);
            stretch.at(to, needs)?;
        }
        Ok(valve_moved)
    }
}
