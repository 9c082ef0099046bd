//! A step in a prescribed motion or in a surface changes the energy at a stroke; that is work supplied.

use super::ending::Ending;
use super::events;
use super::journal::Journal;
use super::system::System;
use crate::machine::{DriveKind, Instant, Regime};
use crate::quantity::Jet;

/// The machine just before its inputs change.
pub struct Jolt {
    energy: f64,
    travels: Vec<Jet>,
}

fn energy(now: &Instant) -> f64 {
    now.mechanical_energy().iter().sum()
}

impl Jolt {
    /// `now` must be evaluated.
    pub fn before(now: &Instant) -> Self {
        Self { energy: energy(now), travels: now.freedoms.iter().map(|own| own.travel).collect() }
    }

    /// After the change. Returns whether a mechanism with several freedoms has been struck.
    pub fn take(
        mut self,
        system: &mut System,
        time: f64,
        state: &mut [f64],
        journal: &mut Journal,
    ) -> Result<bool, Ending> {
        let machine = system.now.machine;
        if machine.plan.works_out_motion {
            system.now.set_time(time);
            system.now.feed_back(&state[system.layout.memory()]);
            self.check_positions(&system.now)?;
        }
        let jolted: Vec<usize> =
            (0..system.now.couplings.len()).filter(|&own| events::is_jolted(system, own)).collect();
        for &index in &jolted {
            // Each is taken from the speeds that it had, which an evaluation replaces.
            for &own in &machine.linkage.mechanisms[index].freedoms {
                system.now.freedoms[own].travel = self.travels[own];
            }
            self.energy += events::decide(system, index, state, journal)?;
        }
        system.evaluate(time, state)?;
        state[system.layout.supplied] += energy(&system.now) - self.energy;
        for (index, was) in self.travels.iter().enumerate().take(system.now.couplings.len()) {
            let (own, drive) = (&system.now.freedoms[index], machine.travels[index].prescribed);
            if let (Regime::Driven, Some(drive), false) = (own.regime, drive, own.is_by_time) {
                journal.speed_jump(time, machine, drive, own.travel.first - was.first);
            }
        }
        Ok(!jolted.is_empty())
    }

    /// A table's steps are found when it is read, but a formula's only now.
    fn check_positions(&self, now: &Instant) -> Result<(), Ending> {
        let machine = now.machine;
        for drive in machine.drives.iter().filter(|own| matches!(own.kind, DriveKind::Position)) {
            let leaps = |own: usize| {
                (now.inputs[drive.input] - self.travels[own].value).abs()
                    > 1e-7 * machine.travel_scale(own)
            };
            if drive.freedom.is_some_and(leaps) {
                return Err(Ending::Told(format!(
                    "the position of drive `{}` has a step; give the change some time",
                    drive.name
                )));
            }
        }
        Ok(())
    }
}
