//! Where a machine's points are, and what acts on them, in some frames. All is in SI, with y up.

use crate::Error;
use crate::report::picture::{Xy, xy};
use crate::report::record::Record;
use crate::results::Layout;
use std::collections::HashMap;

const MOST_PIN_FORCES: usize = 24;

/// A force in each frame.
pub struct Load {
    pub name: String,
    pub at: String,
    pub force: Vec<Xy>,
}

#[derive(Default)]
pub struct Movement {
    pub layout: Layout,
    pub frames: usize,
    /// Whether the frames are separate poses, which no path joins.
    pub is_scattered: bool,
    /// Of each point, in each frame.
    pub places: HashMap<String, Vec<Xy>>,
    /// Of each body, in each frame.
    pub angles: HashMap<String, Vec<f64>>,
    /// How far each contact's surface has moved along its normal, in each frame.
    pub advances: HashMap<String, Vec<f64>>,
    pub loads: Vec<Load>,
    pub pin_forces: Vec<Load>,
    /// Two places that should be one.
    pub gap: Option<[Xy; 2]>,
}

impl Movement {
    /// `None` if the result has no linkage or no row.
    pub fn read(record: &Record, rows: &[usize]) -> Result<Option<Self>, Error> {
        let layout = &record.layout;
        if rows.is_empty() || layout.bodies.is_empty() {
            return Ok(None);
        }
        let read = |name: String| {
            let values = record.channel(&name)?;
            Ok::<Vec<f64>, Error>(rows.iter().map(|&row| values[row]).collect())
        };
        let vectors = |stem: &str| {
            let (x, y) = (read(format!("{stem}x"))?, read(format!("{stem}y"))?);
            Ok::<Vec<Xy>, Error>(x.into_iter().zip(y).map(|(x, y)| xy(x, y)).collect())
        };
        let mut movement = Self { layout: layout.clone(), frames: rows.len(), ..Self::default() };
        movement.is_scattered = record.grid.is_some();
        for point in layout.ground.iter().chain(layout.bodies.iter().flat_map(|body| &body.points))
        {
            if !movement.places.contains_key(point) {
                movement.places.insert(point.clone(), vectors(&format!("{point}."))?);
            }
        }
        for body in &layout.bodies {
            movement.angles.insert(body.name.clone(), read(format!("{}.angle", body.name))?);
        }
        for force in &layout.forces {
            let (name, at) = (force.name.clone(), force.at.clone());
            movement.loads.push(Load { force: vectors(&format!("{name}.f"))?, name, at });
        }
        for contact in &layout.contacts {
            let (name, at, [x, y]) = (contact.name.clone(), contact.at.clone(), contact.normal);
            let force = read(format!("{name}.force"))?.iter().map(|size| size * xy(x, y)).collect();
            if record.has(&format!("{name}.advance")) {
                movement.advances.insert(name.clone(), read(format!("{name}.advance"))?);
            }
            movement.loads.push(Load { name, at, force });
        }
        for pin in record.summary.pins.iter().take(MOST_PIN_FORCES) {
            let stem = pin.channel.strip_suffix("orce").unwrap_or_default();
            if record.has(&format!("{stem}x")) {
                let (name, at) = (pin.channel.clone(), pin.pin.clone());
                movement.pin_forces.push(Load { name, at, force: vectors(stem)? });
            }
        }
        Ok(Some(movement))
    }

    /// The frame that is least like the first.
    pub fn farthest_frame(&self) -> usize {
        let moved = |frame: usize| {
            let moves = self.places.values().map(|places| (places[frame] - places[0]).norm_sqr());
            // To a hundredth of a millimetre: of the frames at rest on a stop, the first is taken.
            (moves.fold(0.0, f64::max).sqrt() * 1e5) as u64
        };
        (0..self.frames).rev().max_by_key(|&frame| moved(frame)).unwrap_or(0)
    }
}
