//! The largest force that each pin has carried so far.

use super::{Instant, Machine};
use crate::linkage::GROUND;
use crate::results::PinFigures;

pub struct PinPeaks {
    /// Each body's joints: the body and the joint's place among its points.
    bearings: Vec<(usize, usize)>,
    /// For each bearing, the force's square and where it occurred.
    peaks: Vec<[f64; 2]>,
    /// For each sized pin, its largest bearing load.
    loads: Vec<f64>,
}

impl PinPeaks {
    pub fn new(machine: &Machine) -> Self {
        let parts = &machine.linkage.parts;
        let mut bearings = Vec::new();
        for (index, body) in parts.bodies.iter().enumerate() {
            // The ground's force is a total; it is listed only where no body has the point.
            let listed =
                |point: usize| parts.is_joint(point) && (index != GROUND || !parts.is_pin(point));
            bearings.extend(
                (0..body.points.len())
                    .filter(|&slot| listed(body.points[slot].0))
                    .map(|slot| (index, slot)),
            );
        }
        Self {
            peaks: vec![[-1.0, 0.0]; bearings.len()],
            bearings,
            loads: vec![0.0; parts.pins.len()],
        }
    }

    /// After the reactions are solved. `at` gives the time or position for each body.
    pub fn update(&mut self, now: &Instant, at: impl Fn(usize) -> f64) {
        let parts = &now.machine.linkage.parts;
        for (&(body, slot), peak) in self.bearings.iter().zip(&mut self.peaks) {
            let force = now.reactions.at(parts, &now.loads, body, slot).norm_sqr();
            if force > peak[0] * (1.0 + 1e-9) {
                *peak = [force, at(body)];
            }
        }
        for (pin, load) in parts.pins.iter().zip(&mut self.loads) {
            *load = load.max(now.reactions.bearing_load(parts, pin));
        }
    }

    /// For each point, the bearing with the most load on one piece; the largest first.
    pub fn figures(&self, now: &Instant, at_unit: impl Fn(usize) -> String) -> Vec<PinFigures> {
        let parts = &now.machine.linkage.parts;
        let mut figures: Vec<PinFigures> = Vec::new();
        for (&(body, slot), &[square, at]) in
            self.bearings.iter().zip(&self.peaks).filter(|bearing| bearing.1[0] >= 0.0)
        {
            let point = parts.bodies[body].points[slot].0;
            let name = &parts.points[point].name;
            let sized = parts.pins.iter().zip(&self.loads).find(|pin| pin.0.point == point);
            figures.push(PinFigures {
                pin: name.clone(),
                channel: format!("{}.{name}.force", parts.bodies[body].name),
                force: square.sqrt(),
                at,
                at_unit: at_unit(body),
                bearing_pressure: sized.and_then(|(pin, &load)| pin.bearing_pressure(load)),
                shear_stress: sized.map(|(pin, &load)| pin.shear_stress(load)),
            });
        }
        figures.sort_by(|a, b| b.force.total_cmp(&a.force));
        let mut seen = std::collections::HashSet::new();
        figures.retain(|figure| seen.insert(figure.pin.clone()));
        figures
    }
}
