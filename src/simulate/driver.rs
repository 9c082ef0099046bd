//! The time loop: step, look for events, record, and restart where the equations change.

use super::corners;
use super::ending::Ending;
use super::kinks::Kink;
use super::lookout::Lookout;
use super::progress::{Pace, Progress};
use super::recorder::Recorder;
use super::steppers::{self, Dense, DormandPrince, Stall, Stepper};
use super::system::System;
use super::{Method, Settings};
use crate::Error;
use crate::machine::{Needs, Regime, Request};
use crate::quantity::{dimension::TIME, display::show};
use crate::results::{COMPLETE, SolverFigures, Summary};
use std::cell::RefCell;

const TINY_PART: &str = "look there for a tiny volume or mass, a reduced mass that vanishes, or a figure in the wrong unit";

/// Why a stepper handed back control.
enum Pause {
    /// The equations have changed, or the end is reached.
    Restart,
    /// The other kind of stepper would do better.
    Switch,
    Stalled(Stall),
}

struct Driver<'s, 'a, 'r> {
    system: &'s RefCell<System<'a>>,
    recorder: Recorder<'r>,
    settings: Settings,
    time: f64,
    state: Vec<f64>,
    lookout: Lookout,
    /// Times closer than this are one.
    resolution: f64,
    steps: Progress,
    stiff_steps: u64,
    events: Progress,
    /// The longest first step after a restart, s: short enough to feel a force that has just set in.
    first_step: f64,
    /// Where the steps first became absurdly short, and when.
    crawl: Option<(String, f64)>,
}

pub fn run(
    mut system: System,
    state: Vec<f64>,
    settings: &Settings,
    request: Request,
) -> Result<Summary, Error> {
    let recorder = Recorder::new(&system, settings, request)?;
    let machine = system.now.machine;
    let is_pressed = |kink: Kink| (kink, kink.depth(&system.now) > 0.0);
    system.kinks = Kink::all_of(machine).into_iter().map(is_pressed).collect();
    corners::enter_pieces(&mut system);
    let ticks_a_second: f64 = machine.circuit.lines.iter().map(|line| 1.0 / line.tick()).sum();
    let lookout = Lookout::new(&system, settings.duration);
    let system = RefCell::new(system);
    let mut driver = Driver {
        system: &system,
        recorder,
        settings: *settings,
        time: 0.0,
        lookout,
        state,
        resolution: 1e-13 * settings.duration,
        steps: Progress::of_steps(settings).allowing(ticks_a_second.abs().recip()),
        stiff_steps: 0,
        events: Progress::of_events(settings),
        first_step: f64::INFINITY,
        crawl: None,
    };
    let ending = driver.integrate();
    let system = &mut *system.borrow_mut();
    let stopped = |why: String| format!("stopped at {}: {why}", show(driver.time, TIME));
    let mut summary =
        Summary { interrupted: matches!(ending, Err(Ending::Interrupted)), ..Summary::default() };
    summary.status = match ending {
        Ok(()) => COMPLETE.into(),
        Err(Ending::Interrupted) => format!("interrupted at {}", show(driver.time, TIME)),
        Err(Ending::Told(why)) => stopped(why),
        Err(Ending::Trouble(trouble)) => {
            let (cause, mend) = system.now.explain(trouble);
            stopped(format!("{cause}; {mend}"))
        }
    };
    summary.solver = Some(SolverFigures {
        method: settings.method.name().into(),
        rtol: settings.rtol,
        end_time: driver.time,
        steps: driver.steps.count,
        stiff_steps: driver.stiff_steps,
        evaluations: system.evaluations,
    });
    summary.warnings.extend(driver.crawl.filter(|_| summary.is_complete()).map(|(part, time)| {
        format!(
            "the solver crawls on {part} by {}, in steps of a microsecond or so; {TINY_PART}",
            show(time, TIME)
        )
    }));
    driver.recorder.finish(system, driver.time, &driver.state, &mut summary)?;
    Ok(summary)
}

impl Driver<'_, '_, '_> {
    fn integrate(&mut self) -> Result<(), Ending> {
        let (system, method) = (self.system, self.settings.method);
        let mut explicit = DormandPrince::new(system, method);
        let mut stiff = method == Method::Bdf;
        self.settle_events()?;
        while self.time < self.settings.duration {
            let (time, steps_before) = (self.time, self.steps.count);
            let pause = if stiff {
                let rival = (method == Method::Auto).then(|| explicit.step_size());
                let pause = steppers::with_bdf(system, time, &self.state.clone(), rival, |bdf| {
                    self.advance(bdf)
                });
                self.stiff_steps += self.steps.count - steps_before;
                pause.unwrap_or_else(|stall| Ok(Pause::Stalled(stall)))?
            } else if let Method::Rk4(step) = method {
                self.advance(&mut steppers::Rk4::new(system, time, &self.state, step))?
            } else {
                explicit.restart(time, &self.state)?;
                self.advance(&mut explicit)?
            };
            match pause {
                Pause::Restart => stiff = method == Method::Bdf,
                Pause::Switch => stiff ^= true,
                // BDF may stumble on a kink that the explicit method walks across.
                Pause::Stalled(_)
                    if stiff && (method == Method::Auto || self.steps.count > steps_before) =>
                {
                    stiff = method == Method::Bdf;
                    explicit.postpone_switch();
                }
                Pause::Stalled(stall) => return Err(self.explain(stall)),
            }
        }
        Ok(())
    }

    fn explain(&self, stall: Stall) -> Ending {
        let system = self.system.borrow();
        match (system.trouble, self.settings.method) {
            (_, Method::Rk4(_)) => Ending::Told(format!(
                "the fixed step is too long for {}; shorten `step`, or use method \"auto\"",
                system.owner_of_state(stall.state)
            )),
            (Some(trouble), _) => Ending::Trouble(trouble),
            (None, method) => {
                let mend = if method == Method::Auto { TINY_PART } else { "use method \"auto\"" };
                Ending::Told(format!(
                    "the solver stalls on {}; {mend}",
                    system.owner_of_state(stall.state)
                ))
            }
        }
    }

    /// Steps on while the equations stay the same.
    fn advance(&mut self, stepper: &mut dyn Stepper) -> Result<Pause, Ending> {
        let (corner, longest) = {
            let timetable = &self.system.borrow().now.timetable;
            (timetable.corner, timetable.longest_step)
        };
        let corner = corner.min(self.settings.duration);
        let mut continues = false;
        loop {
            let (limit, longest) = {
                let system = &mut *self.system.borrow_mut();
                system.trouble = None;
                let tick = system
                    .now
                    .flows
                    .waves
                    .iter()
                    .map(|wave| wave.next_tick())
                    .fold(corner, f64::min);
                (
                    if corner - tick < self.resolution { corner } else { tick },
                    longest
                        .min(system.longest_step())
                        .min(std::mem::replace(&mut self.first_step, f64::INFINITY)),
                )
            };
            let mut event = false;
            if limit - self.time > self.resolution {
                let end = match stepper.step(limit, longest) {
                    Ok(end) => end,
                    Err(stall) => return Ok(Pause::Stalled(stall)),
                };
                event = self.follow(stepper, end, continues)?;
                continues = true;
            }
            if limit - self.time <= self.resolution {
                self.time = limit;
                self.tick_lines()?;
            }
            self.count_step(stepper)?;
            if event || self.time >= corner {
                if self.time >= corner && corner < self.settings.duration {
                    self.turn_corner()?;
                }
                self.settle_events()?;
                return Ok(Pause::Restart);
            }
            if stepper.should_switch(limit) {
                return Ok(Pause::Switch);
            }
        }
    }

    /// Searches and records a step up to its first event, in stretches so short that no linkage's
    /// ratios change much in one. Returns whether there was an event.
    #[inline]
    fn follow(&mut self, dense: &dyn Dense, end: f64, continues: bool) -> Result<bool, Ending> {
        let (system, start) = (&mut *self.system.borrow_mut(), self.time);
        let stretches = self.lookout.stretches(system, dense, end, &self.state);
        for stretch in 1..=stretches {
            let share = f64::from(stretch) / f64::from(stretches);
            let to = if stretch == stretches { end } else { start + share * (end - start) };
            let sighting = self.lookout.first_event(system, dense, [self.time, to], &self.state);
            let span = [self.time, sighting.map_or(to, |sighting| sighting.time)];
            self.recorder.stretch(system, dense, span, continues || stretch > 1)?;
            dense.interpolate(span[1], &mut self.state);
            self.time = span[1];
            if let Some(sighting) = sighting {
                self.first_step = sighting.next_step.max(100.0 * self.resolution);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn count_step(&mut self, stepper: &dyn Stepper) -> Result<(), Ending> {
        match self.steps.add(self.time) {
            Pace::Stalled => return Err(self.explain(stepper.blame())),
            Pace::Crawling if self.crawl.is_none() => {
                self.crawl =
                    Some((self.system.borrow().owner_of_state(stepper.blame().state), self.time))
            }
            _ => {}
        }
        if self.steps.count.is_multiple_of(64) {
            let control = &self.recorder.request.control;
            control.report(self.time / self.settings.duration);
            if control.is_cancelled() {
                return Err(Ending::Interrupted);
            }
        }
        Ok(())
    }

    /// Fires every event that is due now; one may bring on another.
    fn settle_events(&mut self) -> Result<(), Ending> {
        let system = &mut *self.system.borrow_mut();
        for round in 0.. {
            self.lookout.renew(system);
            system.prepare(self.time, &self.state, Needs::MOTION)?;
            let Some(guard) = self
                .lookout
                .guards
                .iter()
                .copied()
                .find(|guard| guard.value(system, &self.state) < 0.0)
            else {
                break;
            };
            if round > 100 + self.lookout.guards.len()
                || self.events.add(self.time) == Pace::Stalled
            {
                return Err(Ending::Told(format!(
                    "{} meets one event after another without end; add damping or volume there",
                    guard.owner(system)
                )));
            }
            if guard.fire(system, self.time, &mut self.state, &mut self.recorder.journal)? {
                self.recorder.disturb();
            }
        }
        Ok(())
    }

    /// Advances each line whose tick has come.
    #[inline]
    fn tick_lines(&mut self) -> Result<(), Ending> {
        let system = &mut *self.system.borrow_mut();
        if system.now.flows.waves.is_empty() {
            return Ok(());
        }
        system.prepare(self.time, &self.state, system.pressure_needs())?;
        let flows = &mut system.now.flows;
        for (line, wave) in flows.circuit.lines.iter().zip(&mut flows.waves) {
            if wave.next_tick() <= self.time + self.resolution {
                let had_cavity = wave.cavity > 0.0;
                wave.advance(
                    line.ends.map(|node| flows.pressures[node].max(flows.circuit.fluid.floor())),
                );
                if had_cavity != (wave.cavity > 0.0) {
                    self.recorder.journal.cavitation(self.time, "line", &line.name, !had_cavity);
                }
            }
        }
        system.forget();
        Ok(())
    }

    /// Moves the signals on to their next pieces. A step in a prescribed motion or in a surface
    /// changes the energy at a stroke; that is work supplied.
    fn turn_corner(&mut self) -> Result<(), Ending> {
        let system = &mut *self.system.borrow_mut();
        let (machine, time) = (system.now.machine, self.time);
        let may_jump = !machine.drives.is_empty() || !machine.contacts.is_empty();
        let energy_and_speeds = |system: &mut System| -> Result<(f64, Vec<f64>), Ending> {
            system.evaluate(time, &self.state)?;
            Ok((
                system.now.mechanical_energy().iter().sum(),
                system.now.mechanisms.iter().map(|state| state.travel.first).collect(),
            ))
        };
        let before = may_jump.then(|| energy_and_speeds(system)).transpose()?;
        system.now.set_time(time);
        let now = &mut system.now;
        let jumps = now.timetable.jumps(&machine.inputs, time, self.resolution);
        now.timetable.turn(&machine.inputs, time, self.resolution, &mut now.inputs);
        self.recorder.turn_corner(now, jumps);
        system.forget();
        let Some(before) = before else { return Ok(()) };
        let after = energy_and_speeds(system)?;
        self.state[system.work] += after.0 - before.0;
        for (index, state) in system.now.mechanisms.iter().enumerate() {
            if state.regime == Regime::Driven {
                self.recorder.journal.speed_jump(
                    time,
                    machine,
                    index,
                    after.1[index] - before.1[index],
                );
            }
        }
        Ok(())
    }
}
