//! From a scenario's tree, with its parameters' values, to a checked `Machine`.

mod checks;
mod circuit;
mod devices;
mod drives;
mod gauges;
mod linkage;
mod loads;
mod logs;
mod mechanisms;
mod signals;

use super::document::Node;
use super::index::Index;
use super::keys::ROOT;
use super::memo::LoggedSignal;
use super::reader::{Reader, Section};
use crate::hydraulics::choose_grids;
use crate::linkage::{Coordinate, Gap, Parts};
use crate::machine::{Machine, Source};
use crate::quantity::{dimension::TIME, display::show};
use crate::simulate::{Method, Settings};
use std::sync::Arc;

const MOST_SAMPLES: f64 = 2e7;
const MOST_STEPS: f64 = 1e8;
/// Grid points times ticks, over all lines: some minutes of work.
const MOST_LINE_WORK: f64 = 2e10;

pub struct Built {
    pub machine: Machine,
    pub settings: Option<Settings>,
    pub points: usize,
}

/// The parts that were read, and how far they assemble.
pub type Unassembled = (Parts, Gap);

/// The names read so far. Only a wrong name costs a search, for its message.
#[derive(Default)]
struct Lookup<'r> {
    points: Index<'r>,
    /// Without the ground.
    bodies: Index<'r>,
    cylinders: Index<'r>,
    mechanisms: Index<'r>,
    nodes: Index<'r>,
    /// The spools and orifices, among the devices.
    valves: Index<'r>,
    /// By the names of the valves that they work.
    controllers: Index<'r>,
}

struct Builder<'r> {
    root: Section<'r>,
    reader: &'r Reader<'r>,
    machine: Machine,
    /// Until they are assembled into the machine's linkage.
    parts: Parts,
    coordinates: Vec<Coordinate>,
    lookup: Lookup<'r>,
    /// For each input, the log that it comes from.
    logs: Vec<Option<Arc<LoggedSignal>>>,
    /// Of the run, if there is one.
    duration: Option<f64>,
}

/// Faults are left in the reader. If there is a gap to draw, it comes back as the error.
pub fn build<'r>(
    reader: &'r Reader<'r>,
    root: &'r Node,
) -> Result<Built, Option<Box<Unassembled>>> {
    let root = reader.section("the scenario", root, &ROOT);
    let settings = root.table("simulation").map(read_settings);
    let mut builder = Builder {
        root,
        reader,
        machine: Machine::default(),
        parts: Parts::default(),
        coordinates: Vec::new(),
        lookup: Lookup::default(),
        logs: Vec::new(),
        duration: settings.map(|settings| settings.duration),
    };
    root.text("title");
    builder.read_bodies();
    builder.read_nodes();
    builder.read_cylinders();
    builder.read_sliders();
    builder.read_pins();
    let specs = builder.read_mechanisms();
    builder.read_sources();
    builder.read_loads();
    builder.read_devices();
    builder.read_lines();
    builder.read_controllers();
    builder.check_nodes();
    let points = root.table("analysis").map_or(51.0, |analysis| analysis.number("points"));
    if points < 2.0 {
        reader.fault(
            root.place_of("analysis"),
            "an analysis needs at least 2 `points`",
            "ask for 2 or more",
        );
    }
    if !reader.is_sound() {
        return Err(None);
    }
    builder.assemble(specs)?;
    builder.read_travels();
    builder.read_drives();
    builder.read_checks();
    builder.keep_only_corners();
    if let (Some(settings), true) = (&settings, reader.is_sound()) {
        builder.grid_lines(settings);
    }
    match reader.is_sound() {
        true => Ok(Built { machine: builder.machine, settings, points: points as usize }),
        false => Err(None),
    }
}

fn read_settings(section: Section) -> Settings {
    let duration = section.number("duration");
    let sample = section.maybe("sample").unwrap_or(duration / 1000.0);
    if duration / sample > MOST_SAMPLES {
        section.fault(
            "sample",
            format!(
                "this would make {:.1e} samples; the limit is {MOST_SAMPLES:.0e}",
                duration / sample
            ),
            "lengthen `sample`: peaks between samples are found anyway",
        );
    }
    let step = section.maybe("step");
    let method = match (section.choice("method"), step) {
        (Some(1), _) => Method::Bdf,
        (Some(2), _) => Method::Dopri5,
        (Some(3), Some(step)) => Method::Rk4(step),
        (Some(3), None) => {
            section.missing("step");
            Method::Auto
        }
        _ => Method::Auto,
    };
    if matches!(method, Method::Rk4(step) if duration / step > MOST_STEPS) {
        section.fault(
            "step",
            format!("this would take more than the limit of {MOST_STEPS:.0e} steps"),
            "lengthen `step`",
        );
    }
    Settings { duration, sample, rtol: section.number("rtol"), method }
}

impl Builder<'_> {
    fn parts(&self) -> &Parts {
        if self.parts.bodies.is_empty() { &self.machine.linkage.parts } else { &self.parts }
    }

    fn point_named(&self, node: &Node) -> Option<usize> {
        let names = self.parts().points.iter().map(|point| point.name.as_str());
        self.lookup.points.of(node).or_else(|| self.reader.choose(node, "point", names))
    }

    fn point(&self, section: &Section, key: &str) -> Option<usize> {
        self.point_named(section.get(key)?)
    }

    /// Never the ground.
    fn body(&self, section: &Section, key: &str) -> Option<usize> {
        let (node, names) =
            (section.get(key)?, self.parts().bodies.iter().skip(1).map(|body| &*body.name));
        self.lookup.bodies.of(node).or_else(|| Some(1 + self.reader.choose(node, "body", names)?))
    }

    fn cylinder(&self, section: &Section, key: &str) -> Option<usize> {
        let (node, names) =
            (section.get(key)?, self.parts().struts.iter().map(|strut| &*strut.name));
        self.lookup.cylinders.of(node).or_else(|| self.reader.choose(node, "cylinder", names))
    }

    fn mechanism(&self, section: &Section, key: &str) -> Option<usize> {
        let (node, names) =
            (section.get(key)?, self.machine.linkage.mechanisms.iter().map(|own| &*own.name));
        self.lookup.mechanisms.of(node).or_else(|| self.reader.choose(node, "mechanism", names))
    }

    fn node(&self, section: &Section, key: &str) -> Option<usize> {
        let (node, names) =
            (section.get(key)?, self.machine.circuit.nodes.iter().map(|own| &*own.name));
        self.lookup.nodes.of(node).or_else(|| self.reader.choose(node, "node", names))
    }

    fn grid_lines(&mut self, settings: &Settings) {
        let machine = &mut self.machine;
        if machine.circuit.lines.is_empty() {
            return;
        }
        let mut signals = machine.inputs.iter().filter_map(|input| match &input.source {
            Source::Time(signal) => Some(signal),
            _ => None,
        });
        let changes = signals.clone().map(|signal| signal.quickest_change(settings.duration));
        choose_grids(
            &mut machine.circuit.lines,
            &machine.circuit.fluid,
            changes.fold(f64::INFINITY, f64::min),
            signals.any(|signal| !signal.steps(settings.duration).is_empty()),
        );
        let (mut ticks, mut work) = (0.0, 0.0);
        for (line, section) in machine.circuit.lines.iter().zip(self.root.tables("line")) {
            ticks += settings.duration / line.tick();
            work += settings.duration / line.tick() * line.reaches as f64;
            if ticks > MOST_STEPS || work > MOST_LINE_WORK {
                let cause = format!(
                    "line `{}` needs a step of {}, and the run would pass the limit of {MOST_STEPS:.0e} steps or {MOST_LINE_WORK:.0e} grid updates",
                    line.name,
                    show(line.tick(), TIME)
                );
                return section.fault("length", cause, "shorten `duration`, give fewer `reaches`, or replace a very short line by a node's volume");
            }
        }
    }
}
