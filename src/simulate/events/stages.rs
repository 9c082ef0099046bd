//! What a telescopic cylinder adds to the passing of a step: its events, and the jump in a driven speed.

use super::seats::decide;
use crate::machine::{DriveKind, Instant, Regime, Trouble};
use crate::quantity::{Jet, dimension::SPEED, display::show};
use crate::simulate::journal::Journal;
use crate::simulate::system::System;

/// A telescopic cylinder that has just reached a change of stage.
pub struct StageChange {
    strut: usize,
    /// The number of the stage below the change.
    lower: usize,
    /// Each freedom's motion just before.
    travels: Vec<Jet>,
}

impl StageChange {
    /// If this corner of a reading is one.
    pub fn at(now: &Instant, reading: usize, corner: usize) -> Option<Self> {
        let (strut, telescope) = now.machine.telescope_of(now.readings[reading].gauge)?;
        let [first, last] = now.readings[reading].corners[corner].span;
        let changes = &telescope.stages[..telescope.stages.len() - 1];
        let index = changes.iter().position(|stage| (first..last + 1e-9).contains(&stage.end))?;
        let travels = now.freedoms.iter().map(|own| own.travel).collect();
        Some(Self { strut, lower: index + 1, travels })
    }

    pub fn log_arrival(&self, now: &Instant, is_extending: bool, journal: &mut Journal) {
        if !journal.is_new_stage_change(now.time, [self.strut, self.lower]) {
            return;
        }
        let (name, speed) = (self.name(now), now.cylinder_speed(self.strut).abs());
        let [from, to] = [!is_extending, is_extending].map(|up| self.lower + usize::from(up));
        journal.note(now.time, "stage", name, || {
            format!("{name} reaches the change from stage {from} to {to} at {}", show(speed, SPEED))
        });
    }

    pub fn log_rest(&self, now: &Instant, journal: &mut Journal) {
        let (name, lower) = (self.name(now), self.lower);
        journal.note(now.time, "stick", name, || {
            format!("{name} rests between stages {lower} and {}", lower + 1)
        });
    }

    fn name<'a>(&self, now: &Instant<'a>) -> &'a str {
        &now.machine.linkage.parts.struts[self.strut].name
    }

    /// Once the reading has its new place. An incompressible flow gives the new stage its speed in no
    /// time, and the energy for that is work supplied.
    pub fn follow_flow(
        &self,
        system: &mut System,
        state: &mut [f64],
        journal: &mut Journal,
    ) -> Result<(), Trouble> {
        let (machine, now) = (system.now.machine, &mut system.now);
        let mut drives = machine.drives.iter();
        let drive = drives.position(|own| {
            own.cylinder == Some(self.strut) && matches!(own.kind, DriveKind::Flow)
        });
        let Some(drive) = drive else { return Ok(()) };
        let (index, time) = (machine.drives[drive].mechanism, now.time);
        now.follow_stage(self.strut);
        if now.couplings[index].is_some() {
            now.freedoms.iter_mut().zip(&self.travels).for_each(|(own, &was)| own.travel = was);
            return decide(system, index, state, journal).map(drop);
        }
        system.take_state(time, state)?;
        let (own, was) = (system.now.freedoms[index], self.travels[index].first);
        if own.regime == Regime::Driven {
            let speed = own.travel.first;
            state[system.layout.supplied] += 0.5 * own.reduced.mass * (speed * speed - was * was);
            journal.speed_jump(time, machine, drive, speed - was);
        }
        Ok(())
    }
}
