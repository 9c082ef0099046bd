//! The events of a run, and the warnings that they call for.

use crate::machine::{Drive, DriveKind, Machine, Source};
use crate::quantity::Signal;
use crate::quantity::dimension::{LENGTH, TIME};
use crate::quantity::display::show;
use crate::results::{Event, Summary};

/// Memory must not grow with the run.
const MOST_EVENTS: usize = 10_000;
/// A ram that is back at a change of stage within this time, s, is only bouncing about it.
const BOUNCE: f64 = 0.5;

#[derive(Clone, Default)]
pub struct Journal {
    /// Whether events are kept, or only counted.
    keeps: bool,
    events: Vec<Event>,
    count: usize,
    /// Each part that has cavitated: its description, the first time, and how often.
    cavitations: Vec<(String, f64, usize)>,
    /// The first prescribed speed that jumps: its name, the time, and whether a flow drives stages.
    first_jump: Option<(String, f64, bool)>,
    /// For each telescopic cylinder: the change of stage that it last passed, and when.
    stage_changes: Vec<([usize; 2], f64)>,
    start_warnings: Vec<String>,
}

/// A log that begins or ends at rest does so only as nearly as its noise allows.
fn is_noise_of_log(time: f64, machine: &Machine, drive: &Drive, jump: f64) -> bool {
    if !matches!(drive.kind, DriveKind::Position) {
        return false;
    }
    let Source::Time(Signal::Fitted(spline)) = &machine.inputs[drive.input].source else {
        return false;
    };
    let [first, last] = spline.span();
    let is_within = time > first + 1e-9 * (last - first) && time < last - 1e-9 * (last - first);
    is_within || jump.abs() <= 0.05 * spline.peak(1).0
}

impl Journal {
    pub fn new(keeps: bool, start_warnings: Vec<String>) -> Self {
        Self { keeps, start_warnings, ..Self::default() }
    }

    /// In order of time.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub fn add(&mut self, event: impl FnOnce() -> Event) {
        self.count += 1;
        if self.keeps && self.events.len() < MOST_EVENTS {
            // Those within one step are found part by part.
            let event = event();
            let later =
                self.events.iter().rev().take_while(|known| known.time > event.time).count();
            self.events.insert(self.events.len() - later, event);
        }
    }

    pub fn note(&mut self, time: f64, kind: &str, part: &str, text: impl FnOnce() -> String) {
        self.add(|| Event {
            time,
            kind: kind.to_owned(),
            part: part.to_owned(),
            text: text(),
            ..Event::default()
        });
    }

    pub fn cavitation(&mut self, time: f64, kind: &str, name: &str, begins: bool) {
        if !begins {
            return self.note(time, "refill", name, || format!("the cavity in {name} closes"));
        }
        self.note(time, "cavitation", name, || format!("{name} cavitates"));
        let part = format!("{kind} `{name}`");
        match self.cavitations.iter_mut().find(|known| known.0 == part) {
            Some(known) => known.2 += 1,
            None => self.cavitations.push((part, time, 1)),
        }
    }

    /// A drive changes the speed of its coordinate, or else of its cylinder, in no time.
    pub fn speed_jump(&mut self, time: f64, machine: &Machine, drive: usize, jump: f64) {
        let (drive, linkage) = (&machine.drives[drive], &machine.linkage);
        if jump.abs() <= 1e-9 * machine.travel_scale(drive.freedom.unwrap_or(drive.mechanism))
            || is_noise_of_log(time, machine, drive, jump)
        {
            return;
        }
        let (name, dim) = match (drive.freedom, drive.cylinder) {
            (Some(own), _) => (linkage.freedom_name(own), linkage.freedoms[own].coordinate.dim()),
            (None, own) => (linkage.parts.struts[own.unwrap_or(0)].name.clone(), LENGTH),
        };
        let (name, size) = (&name, show(jump.abs(), dim.over(TIME)));
        self.note(time, "jump", name, || format!("the speed of {name} jumps by {size}"));
        let is_staged = matches!(drive.kind, DriveKind::Flow)
            && self
                .stage_changes
                .iter()
                .any(|own| Some(own.0[0]) == drive.cylinder && own.1 == time);
        self.first_jump.get_or_insert_with(|| (name.to_owned(), time, is_staged));
    }

    /// Takes note that a cylinder passes the change after one of its stages. False for a bounce.
    pub fn is_new_stage_change(&mut self, time: f64, change @ [cylinder, _]: [usize; 2]) -> bool {
        let is_bounce =
            self.stage_changes.iter().any(|own| own.0 == change && time - own.1 < BOUNCE);
        self.stage_changes.retain(|own| own.0[0] != cylinder);
        self.stage_changes.push((change, time));
        !is_bounce
    }

    pub fn conclude(&self, summary: &mut Summary) {
        summary.warnings.extend_from_slice(&self.start_warnings);
        if let Some((name, time, is_staged)) = &self.first_jump {
            let mend = match is_staged {
                true => {
                    "an incompressible flow does so at every change of stage, so put the cylinder's `cap` on a node with a pump"
                }
                false => {
                    "ramp the flow or speed; for a position, write its rows as a `smooth` signal, or give a `file` with closer rows that covers the run"
                }
            };
            summary.warnings.push(format!(
                "the prescribed speed of `{name}` jumps, first at {}: that takes an unbounded force, which no channel shows; {mend}",
                show(*time, TIME)
            ));
        }
        for &(ref part, first, count) in &self.cavitations {
            let often = if count == 1 { "once".to_owned() } else { format!("{count} times") };
            summary.warnings.push(format!(
                "{part} cavitates {often}, first at {}: its pressure falls to the vapour pressure; feed it through a check valve or a wider passage, hold the load back, or make the change slower",
                show(first, TIME)
            ));
        }
        if self.keeps && self.count > MOST_EVENTS {
            summary
                .warnings
                .push(format!("only the first {MOST_EVENTS} of {} events are listed", self.count));
        }
        summary.events.clone_from(&self.events);
    }
}
