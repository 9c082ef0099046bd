//! Each mechanism's structure, its assemblies, and how far its coordinate can go.

use super::cautions::Caution;
use super::{Analysis, show_place};
use crate::linkage::{Assembly, length, other_assemblies};
use crate::machine::Machine;
use crate::quantity::display::significant;
use serde::Serialize;

const LISTED_POINTS: usize = 8;

#[derive(Clone, Debug, Serialize)]
pub struct Structure {
    pub name: String,
    pub mobility: usize,
    pub coordinate: String,
    pub bodies: usize,
    pub loops: usize,
    /// In the order in which they are solved.
    pub groups: Vec<String>,
    pub reach: String,
    /// Below and above the sketch, in SI.
    pub dead_points: [Option<f64>; 2],
    pub assembly: String,
    pub other_assemblies: Vec<String>,
    /// Each dead point that lies within the range or the stops.
    pub blocked: Vec<String>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

pub fn survey(machine: &Machine) -> Vec<Structure> {
    let mut analysis = Analysis::new(machine);
    (0..machine.travels.len()).map(|index| structure(&mut analysis, index)).collect()
}

/// Each cylinder that passes over centre within a mechanism's range, and the warnings of that.
fn over_centre(
    analysis: &mut Analysis,
    index: usize,
    range: [f64; 2],
) -> (Vec<String>, Vec<String>) {
    let machine = analysis.now.machine;
    let sketches = machine.linkage.mechanisms.iter().map(|own| [own.sketch.at[0]; 2]);
    (analysis.ranges, analysis.cautions) = (sketches.collect(), Default::default());
    analysis.ranges[index] = range;
    analysis.find_dead_points_of(index);
    let passes = machine.linkage.mechanisms[index].struts.iter().filter_map(|&strut| {
        let place =
            show_place(machine, index, analysis.cautions.place_of(Caution::OverCentre(strut))?);
        Some(format!(
            "`{}` passes over centre at {place}",
            machine.linkage.parts.struts[strut].name
        ))
    });
    (passes.collect(), analysis.cautions.warnings(&mut analysis.now))
}

fn structure(analysis: &mut Analysis, index: usize) -> Structure {
    let machine = analysis.now.machine;
    let (parts, mechanism, travel) =
        (&machine.linkage.parts, &machine.linkage.mechanisms[index], &machine.travels[index]);
    let own_stops: Vec<f64> =
        travel.stops.iter().filter(|stop| stop.cylinder.is_none()).map(|stop| stop.limit).collect();
    let range = travel.range.or(own_stops.try_into().ok());
    let (passes, mut warnings) =
        range.map(|range| over_centre(analysis, index, range)).unwrap_or_default();
    let now = &mut analysis.now;
    let track = &mut now.tracks[index];
    track.explore(&mut now.motion);
    let ends = range.into_iter().flatten().chain([travel.start]);
    let mut blocked = Vec::new();
    for end in ends {
        if track.place(&mut now.motion, end).is_err() {
            let (cause, mend) = track.explain(end);
            blocked.push(format!("{cause}; {mend}"));
        }
    }
    blocked.dedup();
    let dead_points = track.dead_points.map(|dead| dead.map(|dead| dead.at));
    let bounds = match dead_points.map(|dead| dead.map(|at| mechanism.show(at))) {
        [Some(low), Some(high)] => Some(format!("between dead points at {low} and {high}")),
        [Some(low), None] => Some(format!("above a dead point at {low}")),
        [None, Some(high)] => Some(format!("below a dead point at {high}")),
        [None, None] => passes.is_empty().then(|| "no dead point".to_owned()),
    };
    let reach = bounds.into_iter().chain(passes).collect::<Vec<_>>().join("; ");
    let turn = [mechanism.sketch.at[0], mechanism.sketch.at[0] + std::f64::consts::TAU];
    // The joints that stand elsewhere than in `taken`, or all of them.
    let places = |assembly: &Assembly, taken: Option<&Assembly>| {
        let differs = |&slot: &usize| {
            taken.is_none_or(|taken| {
                length(taken.points[slot] - assembly.points[slot]) > 1e-6 * mechanism.size
            })
        };
        let joints = (0..assembly.points.len())
            .filter(|&slot| parts.is_joint(mechanism.points[slot]))
            .filter(differs);
        let millimetres = |metres: f64| significant((metres * 1e4).round() / 10.0, 6);
        let place = |slot: usize| {
            format!(
                "{} ({}, {})",
                parts.points[mechanism.points[slot]].name,
                millimetres(assembly.points[slot].re),
                millimetres(assembly.points[slot].im)
            )
        };
        joints.take(LISTED_POINTS).map(place).collect::<Vec<_>>().join(", ")
    };
    // A body that only lies the other way along its guide has all its joints where they were.
    let mut others = Vec::new();
    for other in other_assemblies(parts, mechanism, &mut now.motion) {
        let text = places(&other, Some(&mechanism.assembly));
        if !text.is_empty() && !others.contains(&text) {
            others.push(text);
        }
    }
    warnings.splice(0..0, now.singular_warnings(index, range.unwrap_or(turn)));
    Structure {
        name: mechanism.name.clone(),
        mobility: 1,
        coordinate: { mechanism.coordinates[0].describe(parts) },
        bodies: mechanism.bodies.len(),
        loops: mechanism.loop_count(),
        groups: mechanism.groups.iter().map(|group| group.describe(parts)).collect(),
        reach,
        dead_points,
        assembly: format!(
            "at {}, in mm: {}",
            mechanism.show(mechanism.sketch.at[0]),
            places(&mechanism.assembly, None)
        ),
        other_assemblies: others,
        blocked,
        warnings,
    }
}
