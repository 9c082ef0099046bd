//! A machine on its way through time: the stages of one step, and what they share.

use super::audit::Audit;
use super::ending::Ending;
use super::events::{self, Crossings, Cut, Guard, Lookout};
use super::jolts::Jolt;
use super::journal::Journal;
use super::kinks::Kink;
use super::progress::{Pace, Progress};
use super::settings::{Method, Settings};
use super::start::{self, StartFault};
use super::steppers::{Solver, Stall};
use super::stretch::{Stretch, Witness};
use super::system::System;
use super::ticks::Ticker;
use super::validity::Validity;
use crate::machine::{Foresight, Instant, Machine, Needs, Trouble};
use crate::quantity::{dimension::TIME, display::show};
use crate::results::{COMPLETE, Event, SolverFigures, Summary};

const TINY_PART: &str = "look there for a tiny volume or mass, a reduced mass that vanishes, or a figure in the wrong unit";

#[derive(Clone)]
pub struct Run<'a> {
    pub(super) system: System<'a>,
    pub(super) state: Vec<f64>,
    pub time: f64,
    pub(super) settings: Settings,
    pub(super) audit: Audit,
    solver: Solver,
    lookout: Lookout,
    foresight: Option<Foresight>,
    ticker: Ticker,
    crossings: Crossings,
    validity: Validity,
    journal: Journal,
    steps: Progress,
    events: Progress,
    /// Where the steps first became absurdly short, and when.
    crawl: Option<(String, f64)>,
    /// Whether the solver and the guards know the equations as they now are.
    is_settled: bool,
    /// Whether nothing has jumped since the last stretch.
    continues: bool,
    /// The longest that the next step may be, and any step, s.
    longest: f64,
    step_limit: f64,
    looked_at: Vec<f64>,
}

impl<'a> Run<'a> {
    /// At t = 0. `held` gives some inputs values in place of their signals.
    pub fn start(
        machine: &'a Machine,
        settings: &Settings,
        held: &[(usize, f64)],
        keeps_events: bool,
    ) -> Result<Self, StartFault> {
        let (mut system, state) = start::start(machine, settings, held)?;
        let is_pressed = |kink: Kink| (kink, kink.depth(&system.now) > 0.0);
        system.kinks = Kink::all_of(machine).into_iter().map(is_pressed).collect();
        events::enter_pieces(&mut system);
        let is_fixed = matches!(settings.method, Method::Rk4(_));
        system
            .set_precision((1e-3 * if is_fixed { 1e-9 } else { settings.rtol }).clamp(1e-13, 1e-6));
        let ticks_a_second: f64 = machine.circuit.lines.iter().map(|line| 1.0 / line.tick()).sum();
        Ok(Self {
            time: 0.0,
            settings: *settings,
            audit: Audit::new(&system),
            solver: Solver::new(settings.method, state.len()),
            lookout: Lookout::new(&system, settings.duration),
            foresight: Foresight::new(&system.now),
            ticker: Ticker::new(&system, &state, 1e-13 * settings.duration),
            crossings: if keeps_events {
                Crossings::new(&system.now)
            } else {
                Crossings::default()
            },
            validity: Validity::new(&system),
            journal: Journal::new(keeps_events, start::warnings(&system.now)),
            steps: Progress::of_steps(settings).allowing(ticks_a_second.abs().recip()),
            events: Progress::of_events(settings),
            crawl: None,
            is_settled: false,
            continues: false,
            longest: f64::INFINITY,
            step_limit: f64::INFINITY,
            looked_at: state.clone(),
            system,
            state,
        })
    }

    /// A copy that belongs to another handle on the same machine.
    pub fn rebind<'b>(&self, machine: &'b Machine) -> Run<'b> {
        Run { system: self.system.rebind(machine), ..self.clone() }
    }

    /// No step will be longer than this, s.
    pub fn limit_steps(&mut self, longest: f64) {
        self.step_limit = longest;
    }

    /// A corner at `end` itself is turned only when the run goes on.
    pub fn advance_to(&mut self, end: f64, witness: &mut impl Witness) -> Result<(), Ending> {
        self.ticker.resolution = 1e-13 * self.settings.duration.max(end);
        while self.time < end {
            self.turn_corner(witness)?;
            self.settle(witness)?;
            let limit = self.plan(end);
            if limit - self.time > self.ticker.resolution && self.step(limit)? {
                self.follow(limit, witness)?;
                self.ticker.catch_up(
                    &mut self.system,
                    &self.solver.dense,
                    self.time,
                    &mut self.journal,
                )?;
            }
            if limit - self.time <= self.ticker.resolution {
                self.close_gap(limit)?;
            }
            self.keep_pace(witness)?;
        }
        if self.is_settled { Ok(()) } else { self.fire_events(witness) }
    }

    /// Moves the signals on to their next pieces, if one ends now.
    #[inline]
    fn turn_corner(&mut self, witness: &mut impl Witness) -> Result<(), Ending> {
        let (machine, time, resolution) =
            (self.system.now.machine, self.time, self.ticker.resolution);
        if self.system.now.timetable.corner > time + resolution {
            return Ok(());
        }
        let jumps = self.system.now.timetable.jumps(&machine.inputs, time, resolution);
        let turn = |now: &mut Instant| {
            now.timetable.turn(&machine.inputs, time, resolution, &mut now.inputs)
        };
        // A drive or a contact feels a signal's slope too.
        if jumps || !machine.drives.is_empty() || !machine.contacts.is_empty() {
            self.change_inputs(turn, witness)?;
        } else {
            turn(&mut self.system.now);
            Ticker::beware(&mut self.system);
        }
        witness.turn_corner(&self.system.now, jumps);
        Ok(())
    }

    /// Holds inputs at these values from now on.
    pub fn hold(
        &mut self,
        held: &[(usize, f64)],
        witness: &mut impl Witness,
    ) -> Result<(), Ending> {
        held.iter().for_each(|&(input, _)| self.ticker.drop_task(input));
        let hold = |now: &mut Instant| {
            held.iter().for_each(|&(input, value)| now.hold_input(input, value))
        };
        self.change_inputs(hold, witness)
    }

    /// Unless an event follows, the solver goes on from what it knows.
    fn change_inputs(
        &mut self,
        change: impl FnOnce(&mut Instant),
        witness: &mut impl Witness,
    ) -> Result<(), Ending> {
        let (machine, time, system) = (self.system.now.machine, self.time, &mut self.system);
        let may_work = !machine.drives.is_empty() || !machine.contacts.is_empty();
        if may_work || self.solver.is_stiff() {
            self.solver.expect_change(system.evaluate(time, &self.state)?);
        }
        let before = may_work.then(|| Jolt::before(&system.now));
        change(&mut system.now);
        system.forget();
        if let Some(jolt) = before {
            self.is_settled &= !jolt.take(system, time, &mut self.state, &mut self.journal)?;
        }
        self.fire_events(witness)?;
        if self.is_settled {
            self.solver.take_change(&mut self.system, self.time, &self.state)?;
            self.longest = self.longest.min(self.system.longest_step());
        }
        Ok(())
    }

    /// Fires every event that is due now; one may bring on another.
    fn fire_events(&mut self, witness: &mut impl Witness) -> Result<(), Ending> {
        let system = &mut self.system;
        Ticker::beware(system);
        self.continues = false;
        for round in 0.. {
            self.lookout.renew(system);
            system.prepare(self.time, &self.state, Needs::MOTION)?;
            let mut guards = self.lookout.guards.iter().copied();
            let Some(guard) = guards.find(|guard| guard.value(system, &self.state) < 0.0) else {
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
            self.is_settled = false;
            let may_jolt = system.now.machine.plan.works_out_motion
                && matches!(guard, Guard::Corner(..) | Guard::Slip(_));
            let before = may_jolt.then(|| Jolt::before(&system.now));
            if guard.fire(system, self.time, &mut self.state, &mut self.journal)? {
                witness.disturb();
            }
            if let Some(jolt) = before {
                jolt.take(system, self.time, &mut self.state, &mut self.journal)?;
            }
        }
        Ok(())
    }

    /// Starts the solver afresh if an event or a line has changed the equations.
    #[inline]
    fn settle(&mut self, witness: &mut impl Witness) -> Result<(), Ending> {
        if Ticker::change_forms(&mut self.system, self.time, &mut self.state)? {
            self.is_settled = false;
        }
        if !self.is_settled {
            // What was last evaluated depends on what is recorded, and a run must not.
            self.system.forget();
            self.fire_events(witness)?;
            self.solver.restart(&mut self.system, self.time, &self.state)?;
            (self.is_settled, self.longest) = (true, self.longest.min(self.system.longest_step()));
        }
        Ok(())
    }

    /// The time that the next step may not pass.
    #[inline]
    fn plan(&mut self, end: f64) -> f64 {
        let corner = self.system.now.timetable.corner.min(end);
        let known = self.ticker.plan(&mut self.system, self.time);
        if corner - known < self.ticker.resolution { corner } else { known }
    }

    /// Returns whether the step stands; one that may have leapt over a formula's peak does not.
    #[inline]
    fn step(&mut self, limit: f64) -> Result<bool, Ending> {
        let (time, system) = (self.time, &mut self.system);
        let mut longest = self.longest.min(self.step_limit).min(system.now.timetable.longest_step);
        let shortest = 1e4 * self.ticker.resolution;
        if let Some(foresight) = &mut self.foresight {
            if !self.continues {
                system.evaluate(time, &self.state)?;
                foresight.begin(&system.now);
            }
            let wanted = (1.05 * longest).min(limit - time);
            // A fixed step has no error of its own to shorten it further.
            let share = if let Method::Rk4(_) = self.settings.method { 0.25 } else { 1.0 };
            longest = longest.min(share * foresight.limit(&system.now, time, [shortest, wanted])?);
        }
        system.trouble = None;
        self.solver.step(system, limit, longest).map_err(|stall| self.explain(stall))?;
        if let Some(foresight) = self.foresight.as_mut().filter(|own| own.follows_state()) {
            let dense = &self.solver.dense;
            if self.system.evaluate(dense.span[1], &dense.end).is_ok()
                && !foresight.accepts(&self.system.now, dense.span, shortest)
            {
                self.is_settled = false;
                return Ok(false);
            }
        }
        self.system.remember();
        self.longest = self.system.longest_step();
        Ok(true)
    }

    /// Searches and shows the step up to its first event.
    #[inline]
    fn follow(&mut self, limit: f64, witness: &mut impl Witness) -> Result<(), Ending> {
        let (dense, start) = (&self.solver.dense, self.time);
        let stretches = Lookout::stretches(&self.system, dense, &self.state);
        let cut = Cut { tick: self.ticker.shortest, is_at_limit: dense.span[1] == limit };
        for left in (0..stretches).rev() {
            let to =
                dense.span[1] - (dense.span[1] - start) * f64::from(left) / f64::from(stretches);
            let sighting = self.lookout.first_event(&mut self.system, dense, [self.time, to], cut);
            let to = sighting.map_or(to, |sighting| sighting.time);
            let stretch = &mut Stretch {
                system: &mut self.system,
                dense,
                ticker: &mut self.ticker,
                journal: &mut self.journal,
                state: &mut self.looked_at,
                span: [self.time, to],
                continues: std::mem::replace(&mut self.continues, true),
            };
            self.validity.follow(stretch);
            witness.stretch(stretch)?;
            if self.crossings.follow(stretch)? {
                witness.disturb();
            }
            dense.interpolate(to, &mut self.state);
            self.time = to;
            if let Some(sighting) = sighting {
                self.longest = sighting.next_step.max(100.0 * self.ticker.resolution);
                self.is_settled = false;
                break;
            }
        }
        Ok(())
    }

    /// Goes on to a time that is too near to need a step.
    #[inline]
    fn close_gap(&mut self, time: f64) -> Result<(), Ending> {
        if std::mem::replace(&mut self.time, time) != time {
            self.ticker.catch_up(&mut self.system, &self.solver.dense, time, &mut self.journal)?;
        }
        Ok(())
    }

    #[inline]
    fn keep_pace(&mut self, witness: &mut impl Witness) -> Result<(), Ending> {
        match self.steps.add(self.time) {
            Pace::Stalled
                if let Some(input) = self.foresight.as_ref().and_then(|own| own.blamed) =>
            {
                return Err(Ending::Told(format!(
                    "the formula of `{}` changes too quickly to follow; check the units within its functions and divisors",
                    self.system.now.machine.inputs[input].channel
                )));
            }
            Pace::Stalled => return Err(self.explain(self.solver.blame())),
            Pace::Crawling if self.crawl.is_none() => {
                self.crawl =
                    Some((self.system.owner_of_state(self.solver.blame().state), self.time))
            }
            _ => {}
        }
        if self.steps.count.is_multiple_of(64) { witness.attend(self.time) } else { Ok(()) }
    }

    #[cold]
    fn explain(&self, stall: Stall) -> Ending {
        let part = self.system.owner_of_state(stall.state);
        match (self.system.trouble, self.settings.method) {
            (Some(trouble @ Trouble::Formula(..)), _) => Ending::Trouble(trouble),
            (_, Method::Rk4(_)) => Ending::Told(format!(
                "the fixed step is too long for {part}; shorten `step`, or use method \"auto\""
            )),
            (Some(trouble), _) => Ending::Trouble(trouble),
            (None, method) => {
                let mend = if method == Method::Auto { TINY_PART } else { "use method \"auto\"" };
                Ending::Told(format!("the solver stalls on {part}; {mend}"))
            }
        }
    }

    /// The machine as it is now, ready for channels with these needs.
    pub fn now(&mut self, needs: Needs) -> Result<&Instant<'a>, Ending> {
        self.system.prepare(self.time, &self.state, needs)?;
        Ok(&self.system.now)
    }

    pub fn events(&self) -> &[Event] {
        self.journal.events()
    }

    /// Why it could not go on, as a run's status.
    pub fn status(&self, ending: &Ending) -> String {
        let why = match ending {
            Ending::Interrupted => return format!("interrupted at {}", show(self.time, TIME)),
            Ending::Told(why) => why.clone(),
            Ending::Output(error) => error.brief(),
            Ending::Trouble(trouble) => {
                let (cause, mend) = self.system.now.explain(*trouble);
                format!("{cause}; {mend}")
            }
        };
        format!("stopped at {}: {why}", show(self.time, TIME))
    }

    /// Its status, its solver's figures, its energy, its events and its warnings so far.
    pub fn summarise(&mut self, ending: Option<&Ending>) -> Summary {
        let mut summary = Summary {
            status: ending.map_or(COMPLETE.into(), |ending| self.status(ending)),
            interrupted: matches!(ending, Some(Ending::Interrupted)),
            solver: Some(SolverFigures {
                method: self.settings.method.name().into(),
                rtol: self.settings.rtol,
                end_time: self.time,
                steps: self.steps.count,
                stiff_steps: self.solver.stiff_steps,
                evaluations: self.system.evaluations,
            }),
            ..Summary::default()
        };
        summary.warnings.extend(self.crawl.iter().filter(|_| ending.is_none()).map(|(part, time)| {
            let time = show(*time, TIME);
            format!("the solver crawls on {part} by {time}, in steps of a microsecond or so; {TINY_PART}")
        }));
        if self.now(Needs::ENERGY).is_ok() {
            self.audit.update(&self.system);
        }
        self.audit.conclude(&self.system, &self.settings, &mut summary);
        self.validity.conclude(&self.system, &self.state, &mut summary);
        self.journal.conclude(&mut summary);
        summary
    }
}
