//! What an analysis tells at a glance: worst values and where they occur, and warnings.

use super::cautions::Caution;
use super::extremes::Extreme;
use super::topics::{TOPICS, Topic, Worst};
use super::{Analysis, show_place};
use crate::machine::{Catalog, Control, Instant, Machine, Needs, PinPeaks, Probe, Purpose};
use crate::quantity::{dimension::LENGTH, display::show};
use crate::results::{Figure, Kind, Summary};

/// Wheels that turn opposite ways by less than this are only near straight ahead: one degree.
const TOE: f64 = std::f64::consts::PI / 180.0;

/// These give warnings and the table of pins, but no key figure.
const SHORTEST: Topic = (".length", Kind::Min, |x| x, "");
const LONGEST: Topic = (".length", Kind::Max, |x| x, "");
const PIN_FORCE: Topic = (".pin_force", Kind::Max, |x| x, "");

struct Watched {
    probe: Probe,
    topic: &'static Topic,
    extreme: Extreme,
}

pub struct Findings {
    watched: Vec<Watched>,
    pins: PinPeaks,
    /// The largest difference between the two holding forces, and the largest force.
    self_check: [f64; 2],
}

impl Watched {
    fn worst(&self, analysis: &Analysis) -> Option<Worst<'_>> {
        let (machine, info) = (analysis.now.machine, &self.probe.info);
        let mechanism = machine.mechanism_of_channel(&info.name);
        let position = analysis.position(mechanism, self.extreme.statistic.at);
        Some(Worst {
            topic: self.topic,
            owner: info.name.strip_suffix(self.topic.0)?,
            unit: &info.unit,
            value: self.extreme.statistic.value().ok()?,
            mechanism,
            place: show_place(machine, mechanism, position),
        })
    }
}

impl Findings {
    pub fn new(machine: &Machine) -> Self {
        let catalog = Catalog::new(machine, Purpose::Analysis);
        let mut watched = Vec::new();
        for topic in TOPICS.iter().chain([&SHORTEST, &LONGEST, &PIN_FORCE]) {
            for probe in catalog.probes.iter().filter(|probe| probe.info.name.ends_with(topic.0)) {
                watched.push(Watched {
                    probe: probe.clone(),
                    topic,
                    extreme: Extreme::new(topic.1),
                });
            }
        }
        Self { watched, pins: PinPeaks::new(machine), self_check: [0.0; 2] }
    }

    pub fn needs(&self) -> Needs {
        self.watched.iter().fold(Needs::REACTIONS, |needs, watched| needs.and(watched.probe.needs))
    }

    /// At the next station.
    pub fn add(&mut self, analysis: &mut Analysis, share: f64) {
        let now = &analysis.now;
        for Watched { probe, topic, extreme } in &mut self.watched {
            extreme.add(share, topic.2(probe.read(now)));
        }
        update_pins(&mut self.pins, now);
        if let Some(steering) = &now.machine.steering {
            let [left, right] = steering.wheels(now);
            if left * right < 0.0 && left.abs().min(right.abs()) > TOE {
                let mechanism = now.machine.linkage.owner_of_body(steering.knuckles[0]);
                analysis.cautions.note(Caution::Toe, now, mechanism.unwrap_or(0));
            }
        }
    }

    /// After the last station.
    pub fn refine(&mut self, analysis: &mut Analysis, control: Control) {
        for Watched { probe, topic, extreme } in &mut self.watched {
            let at_station = extreme.statistic.at;
            extreme.refine(|share| match control.is_cancelled() {
                false if analysis.solve_at(share, probe.needs).is_ok() => {
                    topic.2(probe.read(&analysis.now))
                }
                _ => f64::NAN,
            });
            if topic.0 == PIN_FORCE.0
                && extreme.statistic.at != at_station
                && analysis.solve_at(extreme.statistic.at, probe.needs).is_ok()
            {
                update_pins(&mut self.pins, &analysis.now);
            }
        }
    }

    /// After a row is read. It leaves the pin forces without friction.
    pub fn check_row(&mut self, analysis: &mut Analysis) {
        for index in 0..analysis.ranges.len() {
            let (by_pins, by_work) =
                (analysis.holding_from_pins(index), analysis.now.statics.holding[index]);
            self.self_check = [
                self.self_check[0].max((by_pins - by_work).abs()),
                self.self_check[1].max(by_work.abs()),
            ];
        }
    }

    pub fn conclude(self, analysis: &mut Analysis, summary: &mut Summary) {
        let linkage = &analysis.now.machine.linkage;
        let of_topics = |watched: &&Watched| !watched.topic.3.is_empty();
        for worst in self.watched.iter().filter(of_topics).filter_map(|own| own.worst(analysis)) {
            summary.findings.extend(worst.figure(analysis));
            summary.warnings.extend(worst.warning(analysis));
        }
        let agreement = self.self_check[0] / self.self_check[1].max(1.0);
        summary.findings.push(Figure::new("self-check", agreement, "1").noting(
            "relative gap between the holding force from pin forces and from virtual work",
        ));
        if agreement > 1e-6 {
            summary.warnings.push("the pin forces fail their self-check, as they may at a singular position: do not rely on them there, or keep the `range` short of it".into());
        }
        summary.pins = self.pins.figures(&analysis.now, |body| {
            linkage.mechanisms[linkage.owner_of_body(body).unwrap_or(0)].dim().si_unit()
        });
        summary.warnings.extend(self.length_warnings(analysis));
        conclude_steering(analysis, summary);
    }

    /// Cylinders past their stops, and springs whose ends pass through each other.
    fn length_warnings(&self, analysis: &Analysis) -> Vec<String> {
        let machine = analysis.now.machine;
        let of_kind = |kind: Kind| {
            let own = move |own: &&Watched| (own.topic.0, own.topic.1) == (SHORTEST.0, kind);
            self.watched.iter().filter(own).filter_map(|own| own.worst(analysis))
        };
        let warn = |(least, most): (Worst, Worst)| {
            let name = least.owner;
            let Some(cylinder) = least.cylinder(machine) else {
                let spring = machine.springs.iter().find(|spring| spring.name == name)?;
                let flips =
                    spring.stiffness * spring.length > 0.0 && least.value < 1e-4 * most.value;
                return flips.then(|| format!("the ends of spring `{name}` meet at {}, where its force has no direction; move an end, or shorten the `range`", least.place));
            };
            let [low, high] = machine.cylinders[cylinder].length;
            let beyond = match (least.value < low - 1e-9, most.value > high + 1e-9) {
                (true, _) => &least.place,
                (_, true) => &most.place,
                _ => return None,
            };
            Some(format!(
                "the range takes cylinder `{name}` from {} to {}, beyond its stops, as at {beyond}; shorten the `range`, or widen its `length`",
                show(least.value, LENGTH),
                show(most.value, LENGTH)
            ))
        };
        of_kind(Kind::Min).zip(of_kind(Kind::Max)).filter_map(warn).collect()
    }
}

fn update_pins(pins: &mut PinPeaks, now: &Instant) {
    pins.update(now, |body| now.travel_of_body(body).value);
}

/// The self-centring slope belongs to straight ahead, which need not be a row of the table.
fn conclude_steering(analysis: &mut Analysis, summary: &mut Summary) {
    let machine = analysis.now.machine;
    let Some(steering) =
        machine.steering.as_ref().filter(|steering| steering.centring_torque.is_some())
    else {
        return;
    };
    let index = machine.linkage.owner_of_body(steering.knuckles[0]).unwrap_or(0);
    let catalog = Catalog::new(machine, Purpose::Analysis);
    if let (Ok(()), Ok(probe)) =
        (analysis.now.place(index, steering.straight, 0.0), catalog.find("steering.centring_slope"))
    {
        let figure =
            Figure::new("self-centring slope", probe.read(&analysis.now), &probe.info.unit);
        summary.findings.push(figure.noting("straight ahead; negative is stable"));
    }
}
