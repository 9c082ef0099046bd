//! The summary of a run: true peaks between samples, shock figures, and events that need no restart.

mod crossings;
mod decays;
mod extremes;
mod lines;
mod pins;
mod pressures;
mod spikes;

use super::Settings;
use super::journal::Journal;
use super::steppers::Dense;
use super::system::System;
use crate::machine::{Instant, Needs, Trouble};
use crate::results::{Figure, Summary};
use crossings::Crossings;
use extremes::Extremes;
use lines::Lines;
use pins::Pins;
use pressures::Pressures;

pub struct Figures {
    crossings: Crossings,
    extremes: Extremes,
    lines: Lines,
    pins: Pins,
    pressures: Pressures,
    state: Vec<f64>,
}

/// A stretch of a step, with the means to look into it.
struct Stretch<'s, 'a> {
    system: &'s mut System<'a>,
    dense: &'s dyn Dense,
    state: &'s mut [f64],
    span: [f64; 2],
    /// Whether nothing has jumped since the last one.
    continues: bool,
}

impl<'a> Stretch<'_, 'a> {
    #[inline]
    fn at(&mut self, time: f64, needs: Needs) -> Result<&Instant<'a>, Trouble> {
        self.dense.interpolate(time, self.state);
        self.system.prepare(time, self.state, needs)?;
        Ok(&self.system.now)
    }
}

impl Figures {
    /// `system` must be evaluated at the start.
    pub fn new(system: &System, settings: &Settings) -> Self {
        let now = &system.now;
        Self {
            crossings: Crossings::new(now),
            extremes: Extremes::new(now.machine, settings),
            lines: Lines::new(now),
            pins: Pins::new(now.machine, settings),
            pressures: Pressures::new(now, settings),
            state: system.floors.clone(),
        }
    }

    /// After a sample, with the reactions solved.
    pub fn sample(&mut self, now: &Instant) {
        self.pressures.sample(now);
        self.pins.sample(now);
    }

    /// An event has made the machine another.
    pub fn disturb(&mut self) {
        self.pressures.decays.disturb();
    }

    /// The signals have entered new pieces. `jumps` says that one has a step there.
    pub fn turn_corner(&mut self, now: &Instant, jumps: bool) {
        self.pressures.decays.turn_corner(now.timetable.signals(), jumps);
    }

    pub fn stretch(
        &mut self,
        system: &mut System,
        dense: &dyn Dense,
        span: [f64; 2],
        continues: bool,
        journal: &mut Journal,
    ) -> Result<(), Trouble> {
        let stretch = &mut Stretch { system, dense, state: &mut self.state, span, continues };
        self.lines.follow(&stretch.system.now, span);
        self.pressures.follow(stretch, self.lines.have_parted);
        self.extremes.follow(stretch);
        self.pins.follow(stretch)?;
        if self.crossings.follow(stretch, journal)? {
            self.disturb();
        }
        Ok(())
    }

    pub fn conclude(self, system: &System, settings: &Settings, summary: &mut Summary) {
        let first_stop = summary.events.iter().find(|event| event.kind == "stop");
        summary.findings.extend(
            first_stop
                .map(|event| Figure::new("time to the stop", event.time, "s").noting(&event.text)),
        );
        self.extremes.conclude(&system.now, summary);
        self.pressures.conclude(system.now.machine, settings, summary);
        self.lines.conclude(&system.now, summary);
        self.pins.conclude(&system.now, summary);
    }
}
