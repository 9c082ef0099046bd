//! Cylinders: their chambers, stages, friction, cushions and strength.

use super::Builder;
use super::linkage::read_bumper;
use crate::hydraulics::{TANK, components::Leak};
use crate::linkage::{Strut, StrutHalf};
use crate::machine::{
    Column, Cushion, Cylinder, DryFriction, Gauge, Input, Role, Source, Stage, Telescope, Tube,
};
use crate::quantity::dimension::{LENGTH, NONE};
use crate::quantity::display::{show, significant};
use crate::scenario::keys::linkage::BUCKLING;
use crate::scenario::reader::Section;
use std::f64::consts::FRAC_PI_4;

const MOST_STAGES: usize = 20;
/// The share of the span of `length` by which the strokes may miss it, as rounded figures do.
const STROKE_ROUNDING: f64 = 1e-4;
/// A stage's wall is taken to fill this share of the gap to the next stage.
const WALL_SHARE: f64 = 0.75;
/// Seals that take more than this share of a chamber's thrust are implausible.
const USUAL_SEAL_LOSS: f64 = 0.25;

impl Builder<'_> {
    pub(super) fn read_cylinders(&mut self) {
        for section in self.root.tables("cylinder") {
            let count = section.number("count");
            let half = |key: &str| {
                let read = |half: Section| StrutHalf {
                    mass: count * half.number("mass"),
                    centre: half.number("centre"),
                    inertia: count * half.number("inertia"),
                };
                section.table(key).map(read).unwrap_or_default()
            };
            let strut = Strut {
                name: section.name.to_owned(),
                ends: self.ends(&section).unwrap_or_default(),
                count,
                halves: [half("barrel"), half("piston")],
                is_sprung: false,
            };
            let cylinder = self.read_cylinder(&section, count);
            let ([from, to], conductance) = (cylinder.nodes, count * section.number("leakage"));
            // Also where it is 0, so that all cases of a sweep have the same devices.
            if section.has("leakage") {
                self.machine.circuit.add(
                    section.name,
                    "cylinder",
                    vec![("cap", from), ("annulus", to)],
                    Box::new(Leak { from, to, conductance }),
                );
            }
            self.lookup.cylinders.add(section.name, self.parts.struts.len());
            self.parts.struts.push(strut);
            self.machine.cylinders.push(cylinder);
        }
    }

    fn read_cylinder(&mut self, section: &Section, count: f64) -> Cylinder {
        let length = section.pair_as("length", LENGTH).unwrap_or([f64::NAN; 2]);
        let (rod, tail_rod) = (section.number("rod"), section.number("tail_rod"));
        let form = section.one_of(&["bore", "stages"]);
        if form.is_none() {
            section.missing("bore");
        }
        let rows = if form == Some("stages") { read_stage_rows(section) } else { Vec::new() };
        let stages = read_stages(section, &rows, length, count);
        let bore = stages.first().map_or_else(|| section.number("bore"), |stage| stage.bore);
        let thinnest = stages.last().map_or(bore, |stage| stage.bore);
        for (key, diameter) in [("rod", rod), ("tail_rod", tail_rod)] {
            if diameter >= thinnest {
                let [diameter, bore] = [diameter, thinnest].map(|size| show(size, LENGTH));
                let cause =
                    format!("the `{key}`, {diameter}, is not thinner than the `bore`, {bore}");
                section.fault(key, cause, "check both diameters and their units");
            }
        }
        let ring = |rod: f64| count * FRAC_PI_4 * (bore * bore - rod * rod);
        let (viscous, dry) = read_friction(section, count);
        let tubes = match stages.is_empty() {
            true => Vec::from_iter((rod > 0.0).then(|| Tube::new(0.0, [0.0, rod], count))),
            false => read_tubes(&rows, &stages, rod, count),
        };
        let cylinder = Cylinder {
            bore,
            rod,
            tail_rod,
            length,
            areas: [ring(tail_rod), if stages.is_empty() { ring(rod) } else { 0.0 }],
            nodes: ["cap", "annulus"].map(|key| self.node(section, key).unwrap_or(TANK)),
            viscous,
            dry,
            cushion: section.table("cushion").map(|cushion| self.read_cushion(&cushion, count)),
            bumper: section.table("stop").map(|stop| read_bumper(&stop, count)),
            column: read_column(section, tubes),
            telescope: (!stages.is_empty()).then(|| self.add_telescope(section, stages)),
        };
        check_telescope(section, &cylinder);
        check_seals(section, &cylinder);
        cylinder
    }

    fn read_cushion(&self, section: &Section, count: f64) -> Cushion {
        let hole = FRAC_PI_4 * section.number("diameter").powi(2);
        let area = count * section.number("discharge") * hole;
        Cushion {
            length: section.number("length"),
            resistance: 0.5 * self.machine.circuit.fluid.density / (area * area),
        }
    }

    /// For the cylinder that is about to be added.
    fn add_telescope(&mut self, section: &Section, stages: Vec<Stage>) -> Telescope {
        let gauge = Gauge::Length(self.machine.cylinders.len());
        let (channel, input) = (format!("{}.stage", section.name), self.machine.inputs.len());
        let source = Source::Table(gauge, Stage::numbering(&stages));
        self.machine.inputs.push(Input {
            channel,
            key: "stage",
            dim: NONE,
            source,
            role: Role::Inner,
        });
        self.logs.resize(self.machine.inputs.len(), None);
        Telescope { stages, input }
    }
}

fn read_stage_rows<'r>(section: &Section<'r>) -> Vec<Section<'r>> {
    let count = section.list("stages").len();
    if !(1..=MOST_STAGES).contains(&count) {
        section.fault(
            "stages",
            format!("cylinder `{}` has {count} `stages`", section.name),
            format!(
                "give from 1 to {MOST_STAGES}, each as {{ bore = \"120 mm\", stroke = \"0.9 m\" }}"
            ),
        );
        return Vec::new();
    }
    section.tables("stages")
}

fn read_stages(section: &Section, rows: &[Section], length: [f64; 2], count: f64) -> Vec<Stage> {
    let strokes: Vec<f64> = rows.iter().map(|row| row.number("stroke")).collect();
    let (sum, span) = (strokes.iter().sum::<f64>(), length[1] - length[0]);
    if !rows.is_empty() && (sum - span).abs() > STROKE_ROUNDING * span {
        let cause = format!(
            "the strokes of the `stages` add up to {}, but `length` spans {}",
            show(sum, LENGTH),
            show(span, LENGTH)
        );
        let longest = show(length[0] + sum, LENGTH);
        section.fault("stages", cause, format!("mend a `stroke`, or end `length` at {longest}"));
    }
    let (mut stages, mut end, mut swept) = (Vec::<Stage>::new(), length[0], 0.0);
    for (row, stroke) in rows.iter().zip(strokes) {
        let (bore, stroke) = (row.number("bore"), stroke * (span / sum));
        if stages.last().is_some_and(|before| bore > before.bore) {
            row.reader.warn(
                row.place_of("bore"),
                "this stage is wider than the one before it, so on a real ram it would move first",
                "write the stages from the widest to the thinnest",
            );
        }
        let area = count * FRAC_PI_4 * bore * bore;
        (end, swept) = (end + stroke, swept + area * stroke);
        stages.push(Stage { bore, area, end, swept });
    }
    stages
}

/// Each stage is a tube whose outside is its `bore`; but a `rod` is the last one's.
fn read_tubes(rows: &[Section], stages: &[Stage], rod: f64, count: f64) -> Vec<Tube> {
    let (mut tubes, mut start, mut wall) = (Vec::new(), 0.0, f64::INFINITY);
    for (index, (row, stage)) in rows.iter().zip(stages).enumerate() {
        let next = stages.get(index + 1).map(|next| next.bore);
        let outer = if next.is_none() && rod > 0.0 { rod } else { stage.bore };
        let inside = next.filter(|&next| next < outer);
        let room = 0.5 * (outer - inside.unwrap_or(0.0));
        let given = row.maybe("wall");
        if given.is_some_and(|wall| wall > room * (1.0 + 1e-9)) {
            let cause = format!("this stage has room for a `wall` of {}", show(room, LENGTH));
            row.fault(
                "wall",
                cause,
                "give its thickness, which must leave the next stage its `bore`",
            );
        }
        wall = given.unwrap_or(match inside {
            Some(_) => WALL_SHARE * room,
            None if outer == rod => room,
            None => wall.min(room),
        });
        tubes.push(Tube::new(start, [outer - 2.0 * wall, outer], count));
        start = stage.change();
    }
    tubes
}

fn read_column(section: &Section, tubes: Vec<Tube>) -> Option<Column> {
    let given = section.table("buckling");
    if tubes.is_empty() {
        if given.is_some() && section.reader.is_sound() {
            let cause = format!("cylinder `{}` has no `rod` that could buckle", section.name);
            section.fault("buckling", cause, "give the `rod`, or remove `buckling`");
        }
        return None;
    }
    let [modulus, yield_strength, length_factor] = ["modulus", "yield_strength", "length_factor"]
        .map(|key| given.map_or_else(|| BUCKLING.default_of(key), |given| given.number(key)));
    Some(Column { tubes, modulus, yield_strength, length_factor })
}

/// The viscous friction, and the dry.
fn read_friction(section: &Section, count: f64) -> (f64, DryFriction) {
    let mut dry = DryFriction::new(1.0 - section.number("efficiency"));
    let Some(friction) = section.table("friction") else { return (0.0, dry) };
    dry.coulomb = count * friction.number("coulomb");
    dry.breakaway = friction.maybe("breakaway").map_or(dry.coulomb, |force| count * force);
    dry.stribeck_speed = friction.number("stribeck_speed");
    dry.per_pressure = count * friction.number("per_pressure");
    dry.per_difference = count * friction.number("per_difference");
    dry.varies = dry.breakaway > dry.coulomb || dry.feels_pressure();
    if dry.breakaway < dry.coulomb {
        friction.fault(
            "breakaway",
            "`breakaway` is less than `coulomb`",
            "give the whole friction at rest, not what it adds",
        );
    }
    (count * friction.number("viscous"), dry)
}

fn check_telescope(section: &Section, cylinder: &Cylinder) {
    let Some(telescope) = &cylinder.telescope else { return };
    let name = section.name;
    if cylinder.nodes[1] != TANK {
        let cause =
            format!("cylinder `{name}` is telescopic and single-acting, so it has no annulus");
        section.fault("annulus", cause, "remove `annulus`; its load must retract it");
    }
    if cylinder.tail_rod > 0.0 {
        let cause = format!("cylinder `{name}` is telescopic, so it cannot have a `tail_rod`");
        section.fault(
            "tail_rod",
            cause,
            "remove `tail_rod`, or give a `bore` in place of `stages`",
        );
    }
    let first = telescope.stages[0].end - cylinder.length[0];
    if cylinder.cushion.is_some_and(|cushion| cushion.length > first) {
        let cause = format!("the cushion is longer than the first stage, {}", show(first, LENGTH));
        section.fault("cushion", cause, "shorten its `length`");
    }
}

/// The friction of a pressure, against the thrust of that pressure in the smallest chamber in use.
fn check_seals(section: &Section, cylinder: &Cylinder) {
    let Some(friction) = section.node.get("friction").filter(|_| cylinder.dry.feels_pressure())
    else {
        return;
    };
    let stages = cylinder.telescope.iter().flat_map(|own| &own.stages).map(|stage| stage.area);
    let annulus = (cylinder.nodes[1] != TANK).then_some(cylinder.areas[1]).filter(|&own| own > 0.0);
    let area = stages.chain(annulus).fold(cylinder.areas[0], f64::min);
    let share = cylinder.dry.of_pressures([1.0, 0.0]) / area;
    let key = friction.get("per_pressure").or(friction.get("per_difference"));
    let place = &key.unwrap_or(friction).place;
    let cause = |verdict: &str| {
        let percent = significant(100.0 * share, 3);
        format!("the seals of `{}` would take {percent} % of its thrust, {verdict}", section.name)
    };
    let mend = "check the figure and its unit, as \"100 N/MPa\"; it is for one piece";
    if share + cylinder.dry.loss >= 1.0 {
        section.reader.fault(place, cause("so that no pressure could move it"), mend);
    } else if share > USUAL_SEAL_LOSS {
        section.reader.warn(place, cause("which is implausible"), mend);
    }
}
