//! The summary of a run: true peaks between samples, shock figures, and events that need no restart.

use super::Settings;
use super::journal::Journal;
use super::steppers::Dense;
use super::system::System;
use crate::hydraulics::NodeKind;
use crate::machine::{Catalog, Instant, Needs, PinPeaks, Probe, Purpose, Trouble};
use crate::quantity::dimension::{FORCE, PRESSURE, TIME};
use crate::quantity::{display::show, root};
use crate::results::{Figure, Kind, LineFigures, Observer, PressureFigures, RingingTrace, Summary};

/// Something whose crossing is logged, though the equations are smooth enough across it.
#[derive(Clone, Copy)]
enum Crossing {
    Valve(usize),
    Contact(usize),
    ElasticStop(usize),
    Axle(usize),
}

#[derive(Default)]
struct NodeTrace {
    node: usize,
    fastest_rise: f64,
    sampled_peak: f64,
    ringing: RingingTrace,
}

pub struct Figures {
    nodes: Vec<NodeTrace>,
    /// The peak and the trough of each node.
    pressures: Observer,
    /// Further extremes, each with its phrase.
    extremes: Vec<(Probe, String)>,
    extreme_observer: Observer,
    /// Each with the side that it was last on.
    crossings: Vec<(Crossing, bool)>,
    pins: PinPeaks,
    /// Each mechanism's least and greatest position.
    travelled: Vec<[f64; 2]>,
    state: Vec<f64>,
}

impl Crossing {
    /// Positive when open, touching or lifted.
    fn margin(self, now: &Instant) -> f64 {
        let machine = now.machine;
        match self {
            Crossing::Valve(device) => machine.circuit.devices[device]
                .law
                .threshold(&now.flows.pressures)
                .map_or(0.0, |t| t.margin),
            Crossing::Contact(contact) => now.contacts[contact][0],
            Crossing::ElasticStop(index) => {
                machine.cylinders[index].overtravel(now.motion.struts[index].length.value).0
            }
            Crossing::Axle(axle) => {
                machine.vehicle.as_ref().map_or(0.0, |vehicle| -vehicle.axle_loads(now)[axle])
            }
        }
    }

    fn log(self, now: &Instant, rises: bool, journal: &mut Journal) {
        let machine = now.machine;
        let (kind, name, verbs) = match self {
            Crossing::Valve(index) => {
                let device = &machine.circuit.devices[index];
                (
                    "valve",
                    &*device.name,
                    device.law.threshold(&now.flows.pressures).map_or(["", ""], |t| t.verbs),
                )
            }
            Crossing::Contact(index) => {
                ("contact", &*machine.contacts[index].name, ["parts", "is touched"])
            }
            Crossing::ElasticStop(index) => (
                ["release", "stop"][usize::from(rises)],
                &*machine.linkage.parts.struts[index].name,
                ["leaves its stop", "hits its elastic stop"],
            ),
            Crossing::Axle(axle) => {
                ("axle", ["the front axle", "the rear axle"][axle], ["lands", "lifts"])
            }
        };
        let speed = match self {
            Crossing::ElasticStop(index) if rises => Some(now.cylinder_speed(index).abs()),
            _ => None,
        };
        let detail = speed.map_or(String::new(), |speed| {
            format!(" at {}", show(speed, crate::quantity::dimension::SPEED))
        });
        let text = format!("{name} {}{detail}", verbs[usize::from(rises)]);
        journal.add(|| crate::results::Event {
            time: now.time,
            kind: kind.into(),
            part: name.into(),
            text,
            speed,
            impulse: None,
        });
    }
}

impl Figures {
    /// `system` must be evaluated at the start.
    pub fn new(system: &System) -> Self {
        let (now, machine) = (&system.now, system.now.machine);
        let circuit = &machine.circuit;
        let stores = |&node: &usize| {
            !matches!(circuit.nodes[node].kind, NodeKind::Tank | NodeKind::Source(_))
        };
        let nodes: Vec<NodeTrace> = (0..circuit.nodes.len())
            .filter(stores)
            .map(|node| NodeTrace { node, sampled_peak: f64::MIN, ..NodeTrace::default() })
            .collect();

        let mut wanted: Vec<(String, Kind, String)> = Vec::new();
        let mut crossings: Vec<Crossing> = Vec::new();
        let mut want = |owner: &str, field: &str, kind: Kind, phrase: &str| {
            wanted.push((format!("{owner}.{field}"), kind, format!("{phrase} {owner}")))
        };
        for (index, device) in circuit.devices.iter().enumerate() {
            crossings.extend(
                device
                    .law
                    .threshold(&now.flows.pressures)
                    .filter(|t| !t.jumps)
                    .map(|_| Crossing::Valve(index)),
            );
        }
        for (index, contact) in machine.contacts.iter().enumerate() {
            crossings.push(Crossing::Contact(index));
            want(&contact.name, "force", Kind::Max, "largest force of");
        }
        for (index, (strut, cylinder)) in
            machine.linkage.parts.struts.iter().zip(&machine.cylinders).enumerate()
        {
            if cylinder.bumper.is_some() {
                crossings.push(Crossing::ElasticStop(index));
                want(&strut.name, "stop_force", Kind::Max, "largest force on a stop of");
            }
            want(&strut.name, "cushion_pressure", Kind::Max, "highest cushion pressure in");
        }
        for drive in &machine.drives {
            want(&drive.name, "force", Kind::Max, "greatest force of");
            want(&drive.name, "force", Kind::Min, "least force of");
            want(&drive.name, "pressure", Kind::Max, "highest pressure of");
        }
        if machine.vehicle.is_some() {
            crossings.extend([Crossing::Axle(0), Crossing::Axle(1)]);
            want("vehicle", "front_load", Kind::Min, "least front axle load of the");
            want("vehicle", "rear_load", Kind::Min, "least rear axle load of the");
        }
        let catalog = Catalog::new(machine, Purpose::Run);
        let found = wanted.into_iter().filter_map(|(name, kind, phrase)| {
            Some((kind, (catalog.probes.iter().find(|p| p.info.name == name)?.clone(), phrase)))
        });
        let (kinds, extremes): (Vec<Kind>, Vec<_>) = found.unzip();
        Self {
            pressures: Observer::new(nodes.iter().flat_map(|_| [Kind::Max, Kind::Min])),
            nodes,
            extremes,
            extreme_observer: Observer::new(kinds),
            crossings: crossings
                .into_iter()
                .map(|crossing| (crossing, crossing.margin(now) > 0.0))
                .collect(),
            pins: PinPeaks::new(machine),
            travelled: now.mechanisms.iter().map(|state| [state.travel.value; 2]).collect(),
            state: system.floors.clone(),
        }
    }

    /// After a sample, with the reactions solved.
    pub fn sample(&mut self, now: &Instant) {
        self.nodes.iter_mut().for_each(|trace| {
            trace.sampled_peak = trace.sampled_peak.max(now.flows.pressure(trace.node))
        });
        self.pins.update(now, |_| now.time);
    }

    pub fn stretch(
        &mut self,
        system: &mut System,
        dense: &dyn Dense,
        span: [f64; 2],
        continues: bool,
        journal: &mut Journal,
    ) -> Result<(), Trouble> {
        let state = &mut self.state;
        let mut look = |system: &mut System, time: f64, needs: Needs| {
            dense.interpolate(time, state);
            system.prepare(time, state, needs)
        };
        // A line's ticks are far closer than the linkage's forces can change.
        let solves_pins = system.now.flows.waves.is_empty()
            || (span[1] / 1e-3).floor() > (span[0] / 1e-3).floor();
        let only_valves =
            self.crossings.iter().all(|crossing| matches!(crossing.0, Crossing::Valve(_)));
        let crossing_needs = if only_valves { system.pressure_needs() } else { Needs::FORCES };
        look(system, span[1], if solves_pins { Needs::REACTIONS } else { crossing_needs })?;
        if solves_pins {
            self.pins.update(&system.now, |_| span[1]);
        }
        for (bounds, mechanism) in self.travelled.iter_mut().zip(&system.now.mechanisms) {
            *bounds =
                [bounds[0].min(mechanism.travel.value), bounds[1].max(mechanism.travel.value)];
        }
        for (crossing, above) in &mut self.crossings {
            let sign = if *above { 1.0 } else { -1.0 };
            let at_end = sign * crossing.margin(&system.now);
            if at_end < -1e-12 {
                let mut margin = |time: f64| {
                    look(system, time, crossing_needs)
                        .map_or(-1.0, |()| sign * crossing.margin(&system.now))
                };
                let at_start = margin(span[0]);
                let time = if at_start < 0.0 {
                    span[0]
                } else {
                    root::narrow(
                        margin,
                        (span[0], at_start),
                        (span[1], at_end),
                        1e-9 * (span[1] - span[0]),
                    )
                    .1
                };
                *above ^= true;
                look(system, time, crossing_needs)?;
                crossing.log(&system.now, *above, journal);
                look(system, span[1], crossing_needs)?;
            }
        }
        if !self.extremes.is_empty() {
            self.extreme_observer.step(span, continues, |time, values| {
                let solved = look(system, time, Needs::FORCES).is_ok();
                values.iter_mut().zip(&self.extremes).for_each(|(value, extreme)| {
                    *value = if solved { extreme.0.read(&system.now) } else { f64::NAN }
                });
            });
        }
        let needs = system.pressure_needs();
        self.pressures.step(span, continues, |time, values| {
            let solved = look(system, time, needs).is_ok();
            for (pair, trace) in values.chunks_exact_mut(2).zip(&self.nodes) {
                pair.fill(if solved { system.now.flows.pressure(trace.node) } else { f64::NAN });
            }
        });
        let (times, values) = (&self.pressures.times, &self.pressures.values);
        for (index, trace) in self.nodes.iter_mut().enumerate() {
            // Over a sliver of a step, rounding would pass for a steep rise.
            if span[1] - span[0] > 1e-9 {
                let rise = values
                    .windows(2)
                    .map(|pair| pair[1][2 * index] - pair[0][2 * index])
                    .fold(0.0, f64::max);
                trace.fastest_rise = trace.fastest_rise.max(rise / (times[1] - times[0]));
            }
            [2, 4]
                .into_iter()
                .for_each(|part| trace.ringing.add(times[part], values[part][2 * index]));
        }
        Ok(())
    }

    pub fn conclude(self, system: &System, settings: &Settings, summary: &mut Summary) {
        let (now, machine) = (&system.now, system.now.machine);
        let first_stop = summary.events.iter().find(|event| event.kind == "stop");
        summary.findings.extend(
            first_stop
                .map(|event| Figure::new("time to the stop", event.time, "s").noting(&event.text)),
        );
        for (index, (mechanism, state)) in
            machine.linkage.mechanisms.iter().zip(&now.mechanisms).enumerate()
        {
            let [low, high] = self.travelled[index];
            let figure = Figure::new(
                format!("final position of {}", mechanism.name),
                state.travel.value,
                mechanism.dim().si_unit(),
            );
            summary.findings.push(figure.noting(format!(
                "it moved between {} and {}",
                mechanism.show(low),
                mechanism.show(high)
            )));
            summary.warnings.extend(now.singular_warnings(index, [low, high]));
        }
        for ((probe, phrase), statistic) in
            self.extremes.iter().zip(&self.extreme_observer.statistics)
        {
            let Ok(value) = statistic.value() else { continue };
            let when = show(statistic.at, TIME);
            summary
                .findings
                .push(Figure::new(phrase, value, &probe.info.unit).noting(format!("at {when}")));
            if let (Some(axle), true) = (
                probe
                    .info
                    .name
                    .strip_prefix("vehicle.")
                    .and_then(|name| name.strip_suffix("_load")),
                value < 0.0,
            ) {
                summary.warnings.push(format!("the {axle} axle lifts: its load falls to {} at {when}, and the vehicle would no longer stand still", show(value, FORCE)));
            }
        }
        for (trace, extremes) in self.nodes.iter().zip(self.pressures.statistics.chunks(2)) {
            let (Ok(peak), Ok(trough)) = (extremes[0].value(), extremes[1].value()) else {
                continue;
            };
            let node = machine.circuit.nodes[trace.node].name.clone();
            if trace.sampled_peak > f64::MIN
                && peak - trace.sampled_peak > 0.02 * (peak - trough) + 1e-4 * peak.abs() + 10.0
            {
                summary.warnings.push(format!(
                    "`sample` ({}) is too coarse to show the peak at node `{node}`: the samples reach {}, the pressure {}",
                    show(settings.sample, TIME),
                    show(trace.sampled_peak, PRESSURE),
                    show(peak, PRESSURE)
                ));
            }
            let (peak_time, trough_time) = (extremes[0].at, extremes[1].at);
            summary.pressures.push(PressureFigures {
                node,
                peak,
                peak_time,
                trough,
                trough_time,
                fastest_rise: trace.fastest_rise,
                ringing: trace.ringing.ringing(),
            });
        }
        for (line, wave) in machine.circuit.lines.iter().zip(&now.flows.waves) {
            summary.lines.push(LineFigures {
                line: line.name.clone(),
                reaches: line.reaches,
                time_step: line.tick(),
                wave_speed: line.wave_speed,
                period: 4.0 * line.transit(),
                joukowsky: line.impedance(&machine.circuit.fluid) * wave.fastest_flow,
                peak: wave.envelope.iter().map(|bounds| bounds[1]).fold(f64::MIN, f64::max),
                trough: wave
                    .envelope
                    .iter()
                    .map(|bounds| bounds[0])
                    .fold(f64::MAX, f64::min)
                    .max(machine.circuit.fluid.floor()),
            });
        }
        summary.pins = self.pins.figures(now, |_| "s".into());
    }
}
