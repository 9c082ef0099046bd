//! What an analysis tells at a glance: worst values and where they occur, and warnings.

use super::cautions::Caution;
use super::extremes::Extreme;
use super::topics::{TOPICS, Topic, Worst};
use super::{Analysis, show_place};
use crate::machine::{Catalog, Control, Instant, Machine, Needs, PinPeaks, Probe, Purpose};
use crate::quantity::{dimension::LENGTH, display::show};
use crate::results::{Figure, Kind, PinFigures, Summary};

/// Wheels that turn opposite ways by less than this are only near straight ahead: one degree.
const TOE: f64 = std::f64::consts::PI / 180.0;

/// These give warnings and the table of pins, but no key figure.
const SHORTEST: Topic = (".length", Kind::Min, |x| x, "");
const LONGEST: Topic = (".length", Kind::Max, |x| x, "");
const PIN_FORCE: Topic = (".pin_force", Kind::Max, |x| x, "");

pub struct Watched {
    pub probe: Probe,
    topic: &'static Topic,
    /// Serves the search along one range.
    extreme: Extreme,
    /// The extreme, and every freedom's position there.
    found: Option<(f64, Vec<f64>)>,
    limited_by: Option<usize>,
}

pub struct Findings {
    pub watched: Vec<Watched>,
    pins: PinPeaks,
    /// The largest difference between the two holding forces, and the largest force.
    self_check: [f64; 2],
}

/// The part or the coordinate that a channel of this topic is of: `G.y` for `G.y_holding_force`.
fn owner<'c>(channel: &'c str, topic: &Topic) -> Option<&'c str> {
    channel.strip_suffix(topic.0).or_else(|| {
        let axis = channel.strip_suffix(topic.0.strip_prefix('.')?)?.strip_suffix('_')?;
        (axis.ends_with(".x") || axis.ends_with(".y")).then_some(axis)
    })
}

impl Watched {
    pub fn kind(&self) -> Kind {
        self.topic.1
    }

    pub fn read(&self, now: &Instant) -> f64 {
        self.topic.2(self.probe.read(now))
    }

    fn worst(&self, analysis: &Analysis) -> Option<Worst<'_>> {
        let (machine, info) = (analysis.now.machine, &self.probe.info);
        let (mechanism, (value, pose)) =
            (machine.mechanism_of_channel(&info.name), self.found.as_ref()?);
        Some(Worst {
            topic: self.topic,
            owner: owner(&info.name, self.topic)?,
            unit: &info.unit,
            value: *value,
            mechanism,
            limited_by: self.limited_by,
            place: show_place(machine, mechanism, pose),
        })
    }
}

impl Findings {
    pub fn new(machine: &Machine) -> Self {
        let catalog = Catalog::new(machine, Purpose::Analysis);
        let mut watched = Vec::new();
        for topic in TOPICS.iter().chain([&SHORTEST, &LONGEST, &PIN_FORCE]) {
            for probe in
                catalog.probes.iter().filter(|probe| owner(&probe.info.name, topic).is_some())
            {
                watched.push(Watched {
                    probe: probe.clone(),
                    topic,
                    extreme: Extreme::new(topic.1),
                    found: None,
                    limited_by: None,
                });
            }
        }
        Self { watched, pins: PinPeaks::new(machine), self_check: [0.0; 2] }
    }

    pub fn needs(&self) -> Needs {
        self.watched.iter().fold(Needs::REACTIONS, |needs, watched| needs.and(watched.probe.needs))
    }

    /// At the next station along one range.
    pub fn add(&mut self, analysis: &mut Analysis, share: f64) {
        for watched in &mut self.watched {
            watched.extreme.add(share, watched.read(&analysis.now));
        }
        self.observe(analysis);
    }

    /// What every station adds, beside the extremes.
    pub fn observe(&mut self, analysis: &mut Analysis) {
        let now = &analysis.now;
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
        for Watched { probe, topic, extreme, found, .. } in &mut self.watched {
            let at_station = extreme.statistic.at;
            extreme.refine(|share| match control.is_cancelled() {
                false if analysis.solve_at(share, probe.needs).is_ok() => {
                    topic.2(probe.read(&analysis.now))
                }
                _ => f64::NAN,
            });
            let pose =
                (0..analysis.ranges.len()).map(|own| analysis.position(own, extreme.statistic.at));
            *found = extreme.statistic.value().ok().map(|value| (value, pose.collect()));
            if topic.0 == PIN_FORCE.0
                && extreme.statistic.at != at_station
                && analysis.solve_at(extreme.statistic.at, probe.needs).is_ok()
            {
                update_pins(&mut self.pins, &analysis.now);
            }
        }
    }

    /// Takes an extreme that a search over a grid has found.
    pub fn settle(
        &mut self,
        index: usize,
        found: Option<(f64, Vec<f64>)>,
        analysis: &mut Analysis,
    ) {
        let (machine, watched) = (analysis.now.machine, &mut self.watched[index]);
        watched.found = found;
        let Some((_, pose)) = &watched.found else { return };
        let capacity = machine.capacity.as_ref().filter(|own| own.cylinder.is_none());
        let is_own = |at: &(usize, _, _)| {
            watched.probe.info.name.strip_suffix(".capacity")
                == Some(&machine.linkage.parts.points[at.0].name)
        };
        if watched.topic.0 == PIN_FORCE.0 && analysis.solve(pose, Needs::REACTIONS).is_ok() {
            update_pins(&mut self.pins, &analysis.now);
        } else if let Some(slot) = capacity.and_then(|capacity| capacity.at.iter().position(is_own))
            && analysis.solve(pose, Needs::CAPACITY).is_ok()
        {
            watched.limited_by = analysis.now.statics.capacities[slot].limited_by;
        }
    }

    /// After a row is read. It leaves the pin forces without friction.
    pub fn check_row(&mut self, analysis: &mut Analysis) {
        for (index, mechanism) in analysis.now.machine.linkage.mechanisms.iter().enumerate() {
            analysis.hold_by_pins(index);
            for &freedom in &mechanism.freedoms {
                let (by_pins, by_work) = (
                    analysis.now.reactions.forces.drive[freedom],
                    analysis.now.statics.holding[freedom],
                );
                self.self_check = [
                    self.self_check[0].max((by_pins - by_work).abs()),
                    self.self_check[1].max(by_work.abs()),
                ];
            }
        }
    }

    /// Gives each pin of a grid the whole pose of its largest force.
    fn place_pins(&self, machine: &Machine, pins: &mut [PinFigures]) {
        let linkage = &machine.linkage;
        for watched in self.watched.iter().filter(|own| own.topic.0 == PIN_FORCE.0) {
            let name = owner(&watched.probe.info.name, watched.topic);
            let pin = pins.iter_mut().find(|pin| name == Some(&pin.pin));
            let (Some(pin), Some((_, pose))) = (pin, &watched.found) else { continue };
            let figure = |&own: &usize| {
                Figure::new(
                    linkage.freedom_name(own),
                    pose[own],
                    linkage.freedoms[own].coordinate.dim().si_unit(),
                )
            };
            pin.pose =
                linkage.mechanisms.iter().flat_map(|own| &own.freedoms).map(figure).collect();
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
        if super::has_grid(analysis.now.machine) {
            self.place_pins(analysis.now.machine, &mut summary.pins);
        }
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
    let mechanism = &machine.linkage.mechanisms[machine.mechanism_of_channel("steering")];
    let mut pose: Vec<f64> = machine.travels.iter().map(|travel| travel.start).collect();
    mechanism.freedoms.iter().zip(&steering.straight).for_each(|(&own, &at)| pose[own] = at);
    let index = mechanism.freedoms[0];
    let placed = match mechanism.is_coupled() {
        true => analysis.place_coupled(index, &pose),
        false => analysis.now.place(index, pose[index], 0.0),
    };
    let catalog = Catalog::new(machine, Purpose::Analysis);
    for &freedom in mechanism.freedoms.iter().filter(|_| placed.is_ok()) {
        let (channel, whose) = match mechanism.is_coupled() {
            true => (
                machine.freedom_channel(freedom, "centring_slope"),
                format!(" of {}", machine.linkage.freedom_name(freedom)),
            ),
            false => ("steering.centring_slope".to_owned(), String::new()),
        };
        if let Ok(probe) = catalog.find(&channel) {
            let figure = Figure::new(
                format!("self-centring slope{whose}"),
                probe.read(&analysis.now),
                &probe.info.unit,
            );
            summary.findings.push(figure.noting("straight ahead; negative is stable"));
        }
    }
}
