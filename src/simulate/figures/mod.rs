//! The summary of a run: true peaks between samples and shock figures.

mod decays;
mod extremes;
mod lines;
mod pins;
mod pressures;
mod rises;
mod rods;
mod spikes;

use super::settings::Settings;
use super::stretch::Stretch;
use super::system::System;
use crate::machine::{Instant, Trouble};
use crate::results::{Figure, Summary};
use extremes::Extremes;
use lines::Lines;
use pins::Pins;
use pressures::Pressures;

pub struct Figures {
    extremes: Extremes,
    lines: Lines,
    pins: Pins,
    pressures: Pressures,
}

impl Figures {
    /// `system` must be evaluated at the start.
    pub fn new(system: &System, settings: &Settings) -> Self {
        let now = &system.now;
        Self {
            extremes: Extremes::new(now.machine, settings),
            lines: Lines::new(now),
            pins: Pins::new(now.machine, settings),
            pressures: Pressures::new(now, settings),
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
        self.pressures.decays.turn_corner(now.signals(), jumps);
    }

    pub fn follow(&mut self, stretch: &mut Stretch) -> Result<(), Trouble> {
        self.lines.follow(&stretch.system.now, stretch.span);
        self.pressures.follow(stretch, self.lines.have_parted);
        self.extremes.follow(stretch);
        self.pins.follow(stretch)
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
