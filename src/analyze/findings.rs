//! What an analysis tells at a glance: worst values and where they occur, and warnings.

use super::Analysis;
use crate::machine::{Catalog, Machine, Needs, PinPeaks, Probe, Purpose};
use crate::quantity::dimension::{ANGLE, FORCE, LENGTH, PRESSURE};
use crate::quantity::display::show;
use crate::results::{Figure, Kind, Statistic, Summary};
use std::f64::consts::{FRAC_PI_2, PI};

/// Designers keep a transmission angle further than this from 0 and 180 degrees.
const POOR_TRANSMISSION: f64 = 20.0 * PI / 180.0;

/// A channel's ending, the extreme of it that matters, how it is folded first, and its phrase.
type Topic = (&'static str, Kind, fn(f64) -> f64, &'static str);

const TOPICS: &[Topic] = &[
    (".holding_force", Kind::Max, f64::abs, "largest holding force of"),
    (".lift_pressure", Kind::Max, |x| x, "highest lift pressure of"),
    (".lower_pressure", Kind::Min, |x| x, "lowest lowering pressure of"),
    (".reduced_mass", Kind::Max, |x| x, "largest reduced mass of"),
    (
        ".transmission_angle",
        Kind::Min,
        |x| FRAC_PI_2 - (x - FRAC_PI_2).abs(),
        "least transmission angle at",
    ),
    (".dead_point_distance", Kind::Min, |x| x, "least distance from a dead point of"),
    (".capacity", Kind::Min, |x| x, "least capacity at"),
    (".margin", Kind::Min, |x| x, "least margin at"),
    (".rating", Kind::Min, |x| x, "standard rating on"),
    (".front_share", Kind::Min, |x| x, "least share on the steered axle of the"),
    (".rear_load", Kind::Min, |x| x, "least rear axle load of the"),
    (".max_payload", Kind::Min, |x| x, "largest payload of the"),
    ("steering.error", Kind::Max, f64::abs, "largest Ackermann error"),
    ("steering.effort", Kind::Max, |x| x, "largest steering effort"),
];

pub struct Findings {
    /// Each with the mechanism whose position places it.
    watched: Vec<(Probe, &'static Topic, usize, Statistic)>,
    pins: PinPeaks,
    /// The largest difference between the two holding forces, and the largest force.
    self_check: [f64; 2],
    /// For each cylinder, its shortest and longest length.
    lengths: Vec<[f64; 2]>,
}

impl Findings {
    pub fn new(machine: &Machine) -> Self {
        let catalog = Catalog::new(machine, Purpose::Analysis);
        let mut watched = Vec::new();
        for topic in TOPICS {
            for probe in &catalog.probes {
                if probe.info.name.ends_with(topic.0) {
                    watched.push((
                        probe.clone(),
                        topic,
                        machine.mechanism_of_channel(&probe.info.name),
                        Statistic::new(topic.1),
                    ));
                }
            }
        }
        let lengths = vec![[f64::INFINITY, 0.0]; machine.cylinders.len()];
        Self { watched, pins: PinPeaks::new(machine), self_check: [0.0; 2], lengths }
    }

    pub fn needs(&self) -> Needs {
        self.watched.iter().fold(Needs::REACTIONS, |needs, watched| needs.and(watched.0.needs))
    }

    pub fn update(&mut self, analysis: &mut Analysis) {
        let now = &analysis.now;
        for (probe, topic, mechanism, statistic) in &mut self.watched {
            statistic.add(now.mechanisms[*mechanism].travel.value, topic.2(probe.read(now)), 1.0);
        }
        self.pins.update(now, |body| {
            now.mechanisms[now.machine.linkage.owner_of_body(body).unwrap_or(0)].travel.value
        });
        for (bounds, span) in self.lengths.iter_mut().zip(&now.motion.struts) {
            *bounds = [bounds[0].min(span.length.value), bounds[1].max(span.length.value)];
        }
        for index in 0..now.mechanisms.len() {
            let (by_pins, by_work) =
                (analysis.holding_from_pins(index), analysis.now.statics.holding[index]);
            self.self_check = [
                self.self_check[0].max((by_pins - by_work).abs()),
                self.self_check[1].max(by_work.abs()),
            ];
        }
    }

    pub fn conclude(self, analysis: &mut Analysis, summary: &mut Summary) {
        let machine = analysis.now.machine;
        let linkage = &machine.linkage;
        for (probe, topic, index, statistic) in &self.watched {
            let Ok(value) = statistic.value() else { continue };
            let owner = probe.info.name.strip_suffix(topic.0).unwrap_or_default();
            let place = linkage.mechanisms[*index].show(statistic.at);
            let mut figure =
                Figure::new(format!("{} {owner}", topic.3).trim_end(), value, &probe.info.unit)
                    .noting(format!("at {place}"));
            match (topic.0, machine.capacity.as_ref().and_then(|capacity| capacity.rating)) {
                (".margin" | ".front_share", _) => figure.unit = "share".into(),
                (".rating", Some(rating)) => {
                    figure.note += &format!(
                        ", {} behind the hitch axis, at {}",
                        show(rating.distance, LENGTH),
                        show(rating.pressure, PRESSURE)
                    );
                }
                (".dead_point_distance", _)
                    if analysis.now.tracks[*index].dead_points.iter().all(Option::is_none) =>
                {
                    continue;
                }
                (".holding_force" | ".reduced_mass" | ".lift_pressure" | ".lower_pressure", _)
                    if value == 0.0 =>
                {
                    continue;
                }
                _ => {}
            }
            summary.findings.push(figure);
            summary.warnings.extend(warning(machine, topic.0, owner, value, &place));
        }
        let agreement = self.self_check[0] / self.self_check[1].max(1.0);
        summary.findings.push(Figure::new("self-check", agreement, "1").noting(
            "relative gap between the holding force from pin forces and from virtual work",
        ));
        if agreement > 1e-6 {
            summary.warnings.push("the pin forces fail their self-check, as they may at a singular position: do not rely on them there".into());
        }
        summary.pins = self.pins.figures(&analysis.now, |body| {
            linkage.mechanisms[linkage.owner_of_body(body).unwrap_or(0)].dim().si_unit()
        });
        for (index, (cylinder, [least, most])) in
            machine.cylinders.iter().zip(&self.lengths).enumerate()
        {
            let name = &linkage.parts.struts[index].name;
            if *least < cylinder.length[0] - 1e-9 || *most > cylinder.length[1] + 1e-9 {
                let (least, most) = (show(*least, LENGTH), show(*most, LENGTH));
                summary.warnings.push(format!(
                    "the range takes cylinder `{name}` from {least} to {most}, beyond its stops"
                ));
            }
            if let Some((_, position)) = analysis.powerless.filter(|powerless| powerless.0 == index)
            {
                let place =
                    linkage.mechanisms[linkage.owner_of_strut(index).unwrap_or(0)].show(position);
                summary.warnings.push(format!("cylinder `{name}` cannot move its load at {place}: it is at its dead point or locked by friction, and its pressure there is only a placeholder"));
            }
        }
        conclude_steering(analysis, summary);
    }
}

fn warning(machine: &Machine, topic: &str, owner: &str, value: f64, place: &str) -> Option<String> {
    let least_share = machine.vehicle.as_ref().map_or(0.0, |vehicle| vehicle.min_front_share);
    Some(match topic {
        ".margin" if value < 0.0 => format!(
            "the margin at `{owner}` is negative, {:.1} % at {place}: the payload cannot be lifted there",
            100.0 * value
        ),
        ".front_share" if value < least_share => format!(
            "the steered axle keeps only {:.1} % of the weight at {place}, less than {:.1} %",
            100.0 * value,
            100.0 * least_share
        ),
        ".rear_load" if value < 0.0 => {
            format!("the rear axle lifts at {place}: its load is {}", show(value, FORCE))
        }
        ".transmission_angle" if value < POOR_TRANSMISSION => format!(
            "the links at `{owner}` come within {} of a straight line at {place}, where they pass force poorly",
            show(value, ANGLE)
        ),
        _ => return None,
    })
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
