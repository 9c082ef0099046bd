//! Beams start straight, and move as rigid bodies with the rest of their mechanisms.

use crate::machine::{Instant, Trouble};
use crate::simulate::layout::Layout;
use std::collections::BTreeSet;

pub fn straighten(now: &mut Instant, state: &mut [f64]) -> Result<(), Trouble> {
    let (machine, linkage) = (now.machine, &now.machine.linkage);
    let owners = machine.beams.iter().filter_map(|beam| linkage.owner_of_body(beam.segments.start));
    let owners: BTreeSet<usize> =
        owners.filter(|&own| linkage.mechanisms[own].is_coupled()).collect();
    for index in owners {
        let first = |own: usize| {
            let at = state[Layout::position(own)];
            let Some(drive) = machine.travels[own].prescribed else {
                return (at, state[Layout::speed(own)]);
            };
            let (speed, [low, high]) =
                (now.drive_rates(&machine.drives[drive])[0], machine.limits(own));
            (at, if speed < 0.0 && at <= low || speed > 0.0 && at >= high { 0.0 } else { speed })
        };
        let (mut positions, mut speeds): (Vec<f64>, Vec<f64>) =
            (0..machine.travels.len()).map(first).unzip();
        now.straighten(index, &mut positions, &mut speeds)?;
        for &own in &linkage.mechanisms[index].freedoms {
            (state[Layout::position(own)], state[Layout::speed(own)]) =
                (positions[own], speeds[own]);
        }
    }
    Ok(())
}
