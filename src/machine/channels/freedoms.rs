//! The channels of each freedom. With one they bear its mechanism's name, with several each coordinate's.

use super::{Catalog, Needs, Shown};
use crate::linkage::{Coordinate, Freedom, Motion};
use crate::machine::Machine;
use crate::quantity::Dim;
use crate::quantity::dimension::*;

impl Machine {
    /// The name of one of a freedom's channels, as `hitch.holding_force` or `lift.holding_force`.
    pub fn freedom_channel(&self, freedom: usize, field: &str) -> String {
        let Freedom { mechanism, coordinate, .. } = self.linkage.freedoms[freedom];
        let (mechanism, parts) = (&self.linkage.mechanisms[mechanism], &self.linkage.parts);
        match ["position", "velocity", "acceleration"].iter().position(|&own| own == field) {
            _ if !mechanism.is_coupled() => format!("{}.{field}", mechanism.name),
            Some(order) => coordinate.motion_channels(parts)[order].clone(),
            None => coordinate.channel(parts, field),
        }
    }
}

impl Catalog {
    pub(super) fn add_freedom(&mut self, machine: &Machine, f: usize) {
        let Freedom { mechanism: m, slot, coordinate } = machine.linkage.freedoms[f];
        let (dim, is_coupled) = (coordinate.dim(), machine.linkage.mechanisms[m].is_coupled());
        let (mass, force) = if dim == LENGTH { (MASS, FORCE) } else { (INERTIA, TORQUE) };
        let name = |field: &str| machine.freedom_channel(f, field);
        let state =
            if machine.travels[f].prescribed.is_some() { Needs::MOTION } else { Needs::STATE };
        self.add_named(name("position"), dim, state, move |now| now.freedoms[f].travel.value);
        self.showing(Shown::Position(f));
        if self.is_run() {
            self.add_named(name("velocity"), dim.over(TIME), state, move |now| {
                now.freedoms[f].travel.first
            });
            self.showing(Shown::Speed(f));
            self.add_named(
                name("acceleration"),
                dim.over(TIME).over(TIME),
                Needs::MOTION,
                move |now| now.freedoms[f].travel.second,
            );
            self.add_named(name("generalized_force"), force, Needs::MOTION, move |now| {
                let state = &now.freedoms[f];
                match &now.couplings[m] {
                    Some(own) => own.generalized_force(slot),
                    None => {
                        state.reduced.mass * state.travel.second
                            + 0.5 * state.reduced.mass_slope * state.travel.first.powi(2)
                    }
                }
            });
            // A cylinder's channel of this name also shows its elastic stops.
            let cylinder = if let (Coordinate::Length(own), true) = (coordinate, is_coupled) {
                Some(own)
            } else {
                None
            };
            self.add_named(name("stop_force"), force, Needs::MOTION, move |now| {
                now.freedoms[f]
                    .on_stop
                    .abs()
                    .max(cylinder.map_or(0.0, |own| now.cylinders[own].from_stop.abs()))
            });
        } else {
            self.add_named(name("holding_force"), force, Needs::FORCES, move |now| {
                now.statics.holding[f]
            });
            self.add_named(
                name("dead_point_distance"),
                dim,
                Needs::MOTION.and(Needs::REACH),
                move |now| now.statics.dead_point_distances[f],
            );
        }
        let slopes = if is_coupled { Needs::SLOPES } else { Needs::MOTION };
        self.add_named(name("reduced_mass"), mass, Needs::MOTION, move |now| {
            now.freedoms[f].reduced.mass
        });
        self.add_named(name("reduced_mass_slope"), mass.over(dim), slopes, move |now| {
            now.freedoms[f].reduced.mass_slope
        });
    }

    /// The derivative of something by its mechanism's coordinate; with several, by each, as
    /// `edge.y_ratio_lift`. What is fixed goes with the first mechanism.
    pub(super) fn add_ratios(
        &mut self,
        machine: &Machine,
        owner: Option<usize>,
        name: String,
        dim: Dim,
        read: impl Fn(&Motion) -> f64 + Copy + Send + Sync + 'static,
    ) {
        match machine.linkage.mechanisms.get(owner.unwrap_or(0)) {
            Some(mechanism) if mechanism.is_coupled() => {
                for (slot, coordinate) in
                    mechanism.coordinates.iter().enumerate().filter(|_| owner.is_some())
                {
                    let by = coordinate.name(&machine.linkage.parts).replace('.', "_");
                    self.add_named(
                        format!("{name}_{by}"),
                        dim.over(coordinate.dim()),
                        Needs::MOTION,
                        move |now| read(&now.partials[slot]),
                    );
                }
            }
            single => {
                let per = single.map_or(LENGTH, |mechanism| mechanism.dim());
                self.add_named(name, dim.over(per), Needs::MOTION, move |now| read(&now.motion));
            }
        }
    }
}
