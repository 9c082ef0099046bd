//! Why parts make no linkage, and how to mend them.

use super::mobility::{Block, Miscount};
use super::{GROUND, Parts, Vec2};

/// A mechanism as far as it assembles.
#[derive(Clone, Debug)]
pub struct Gap {
    /// Each body that could be placed, with its points; the last ones are those that fail to meet.
    pub bodies: Vec<(usize, Vec<(usize, Vec2)>)>,
    pub fixed: Vec<(usize, Vec2)>,
    /// The two places that should be one.
    pub ends: Option<[Vec2; 2]>,
}

#[derive(Debug)]
pub struct Fault {
    pub cause: String,
    pub mend: String,
    pub mechanism: Option<usize>,
    /// The body to point at.
    pub body: Option<usize>,
    /// What did assemble, if the structure is sound.
    pub gap: Option<Box<Gap>>,
}

impl Fault {
    pub(super) fn new(cause: String, mend: impl Into<String>, body: Option<usize>) -> Self {
        Self { cause, mend: mend.into(), mechanism: None, body, gap: None }
    }
}

pub fn refuse_double_pins(parts: &Parts) -> Result<(), Fault> {
    // For each body, the last one that met it, and at which pin.
    let mut met = vec![(GROUND, 0); parts.bodies.len()];
    for (body, this) in parts.bodies.iter().enumerate().skip(1) {
        for &(point, _) in &this.points {
            for &other in parts.points[point].holders.iter().filter(|&&other| other < body) {
                let (last, first) = std::mem::replace(&mut met[other], (body, point));
                if last == body {
                    let cause = format!(
                        "{} share two pins, {}, so one is redundant and cannot turn on the other",
                        parts.body_names(&[other, body]),
                        parts.point_names(&[first, point])
                    );
                    let mend = "for like links side by side, keep one and give it `count = 2`; otherwise make them one body, or rename a point that is no pin";
                    return Err(Fault::new(cause, mend, Some(body)));
                }
            }
        }
    }
    Ok(())
}

/// A slider holds only its point, so the body there turns unless the slider names it.
fn mend_for_turning(parts: &Parts, loose: &[usize], in_general: String) -> String {
    let joints =
        |body: usize| parts.bodies[body].points.iter().filter(|own| parts.is_joint(own.0)).count();
    let free_sliders = parts.sliders.iter().filter(|slider| slider.block.is_none());
    let sliding = free_sliders.flat_map(|slider| {
        let holders = parts.points[slider.point].holders.iter();
        holders.filter(|body| loose.contains(body)).map(move |&body| (slider, body))
    });
    let point_mass = loose.iter().find(
        |&&body| matches!(parts.bodies[body].points[..], [(point, _)] if parts.is_pin(point)),
    );
    match (sliding.min_by_key(|pair| joints(pair.1)), point_mass) {
        (Some((slider, body)), _) if joints(body) == 1 || point_mass.is_none() => {
            let name = &parts.bodies[body].name;
            let block = format!(
                "to keep `{name}` from turning on its slider, write body = \"{name}\" in [slider.{}]",
                slider.name
            );
            if joints(body) == 1 { block } else { format!("{in_general}; or, {block}") }
        }
        (_, Some(&body)) => format!(
            "`{}` spins on its only point: add its mass to another body there, or give it a slider",
            parts.bodies[body].name
        ),
        _ => in_general,
    }
}

pub fn wrong_mobility(parts: &Parts, name: &str, coordinates: usize, miscount: &Miscount) -> Fault {
    let mobility =
        coordinates as i64 + miscount.spare_freedoms as i64 - miscount.spare_equations as i64;
    let (mut findings, mut mends) = (Vec::new(), Vec::new());
    let (loose, locked) = (miscount.loose.bodies(), miscount.locked.bodies());
    let pins = |block: &Block| parts.point_names(&block.joints(parts));
    let held = if coordinates == 1 { "coordinate is" } else { "coordinates are" };
    if miscount.spare_freedoms > 0 {
        findings.push(format!(
            "{} can move while the {held} held (joints {})",
            parts.body_names(&loose),
            pins(&miscount.loose)
        ));
        let points = loose.iter().flat_map(|&body| &parts.bodies[body].points);
        let unshared: Vec<usize> =
            points.map(|own| own.0).filter(|&point| !parts.is_joint(point)).collect();
        let in_general = match unshared.is_empty() {
            true => "add the missing link, pin or slider".to_owned(),
            false => format!(
                "a pin is a name that two bodies share, and no other body has {}: mend the name, or add the missing link or slider",
                parts.point_names(&unshared)
            ),
        };
        mends.push(mend_for_turning(parts, &loose, in_general));
    }
    if miscount.spare_equations > 0 {
        let by_drive = miscount.locked.constraints.iter().any(|own| own.drive().is_some());
        let effect =
            if by_drive { "so the coordinate cannot change" } else { "so some are redundant" };
        findings.push(format!(
            "{} have more joints than freedoms (joints {}), {effect}",
            parts.body_names(&locked),
            pins(&miscount.locked)
        ));
        mends.push("remove the redundant link or joint; for like links side by side or in parallel, keep one and give it `count`".into());
    }
    let headline = match mobility {
        _ if mobility == coordinates as i64 => {
            "is loose in one part and locked in another".to_owned()
        }
        _ => format!("has mobility {mobility}, not {coordinates}"),
    };
    let cause = format!("mechanism `{name}` {headline}: {}", findings.join("; "));
    Fault::new(cause, mends.join("; "), loose.first().or(locked.last()).copied())
}
