//! The largest force that each pin has carried so far.

use super::{Instant, Machine};
use crate::linkage::{Joint, Member, Part};
use crate::results::PinFigures;

#[derive(Clone, Copy)]
struct Peak {
    square: f64,
    /// The time or the position.
    at: f64,
    /// What the pin put that force on, and the pieces that shared it.
    on: (Part, f64),
}

pub struct PinPeaks {
    /// For each joint.
    peaks: Vec<Option<Peak>>,
}

impl Machine {
    /// For each joint, whether its pin may carry another force than the bodies receive there, because
    /// a load or a slider's guide acts on one of them.
    pub(super) fn loaded_joints(&self) -> Vec<bool> {
        let mut has_load = vec![false; self.linkage.parts.points.len()];
        self.loaded_points().for_each(|point| has_load[point] = true);
        let is_block =
            |member: &Member| matches!(member.part, Part::Body(..)) && !member.guides.is_empty();
        let is_loaded = |joint: &Joint| has_load[joint.point] || joint.members.iter().any(is_block);
        self.linkage.joints.iter().map(is_loaded).collect()
    }
}

impl PinPeaks {
    pub fn new(machine: &Machine) -> Self {
        Self { peaks: vec![None; machine.linkage.joints.len()] }
    }

    /// After the reactions are solved. `at` gives the time or position for each body.
    pub fn update(&mut self, now: &Instant, at: impl Fn(usize) -> f64) {
        for (joint, peak) in now.machine.linkage.joints.iter().zip(&mut self.peaks) {
            let (member, force) = now.reactions.pin_load(joint);
            let square = force.norm_sqr();
            if square > peak.map_or(-1.0, |peak| peak.square * (1.0 + 1e-9)) {
                *peak =
                    Some(Peak { square, at: at(joint.mover), on: (member.part, member.pieces) });
            }
        }
    }

    /// For each joint, the most load on one piece; the largest first.
    pub fn figures(&self, now: &Instant, at_unit: impl Fn(usize) -> String) -> Vec<PinFigures> {
        let (machine, parts) = (now.machine, &now.machine.linkage.parts);
        let row = |((joint, peak), is_loaded): ((&Joint, &Option<Peak>), bool)| {
            let Peak { square, at, on } = peak.filter(|_| !machine.is_within_beam(joint.point))?;
            let (name, force) = (&parts.points[joint.point].name, square.sqrt());
            let receiver = match on {
                _ if is_loaded => None,
                (Part::Body(body, _), pieces) if pieces == parts.bodies[body].count => {
                    Some(&*parts.bodies[body].name)
                }
                (Part::Ground, 1.0) => Some("ground"),
                _ => None,
            };
            let sized = joint.pin.map(|pin| &parts.pins[pin]);
            Some(PinFigures {
                pin: name.clone(),
                channel: receiver
                    .map_or(format!("{name}.pin_force"), |body| format!("{body}.{name}.force")),
                force,
                at,
                at_unit: at_unit(joint.mover),
                pose: Vec::new(),
                bearing_pressure: sized.and_then(|pin| pin.bearing_pressure(force)),
                shear_stress: sized.map(|pin| pin.shear_stress(force)),
            })
        };
        let mut figures: Vec<PinFigures> = machine
            .linkage
            .joints
            .iter()
            .zip(&self.peaks)
            .zip(machine.loaded_joints())
            .filter_map(row)
            .collect();
        figures.sort_by(|a, b| b.force.total_cmp(&a.force));
        figures
    }
}
