//! The channels of the design checks: capacity, vehicle and steering.

use super::{Catalog, Needs};
use crate::linkage::Freedom;
use crate::machine::{Instant, Machine, Steering, Vehicle};
use crate::quantity::{Dim, dimension::*};

impl Catalog {
    pub(super) fn add_checks(&mut self, machine: &Machine) {
        let parts = &machine.linkage.parts;
        if let Some(capacity) = machine.capacity.as_ref().filter(|_| !self.is_run()) {
            let payload = capacity.payload;
            for (index, place) in capacity.at.iter().enumerate() {
                let name = &parts.points[place.0].name;
                self.add(name, "capacity", FORCE, Needs::CAPACITY, move |now| {
                    now.statics.capacities[index].load
                });
                self.add(name, "margin", NONE, Needs::CAPACITY, move |now| {
                    let parts = &now.machine.linkage.parts;
                    now.statics.capacities[index].load
                        / (parts.bodies[payload].mass * parts.gravity)
                        - 1.0
                });
                if capacity.cylinder.is_none() {
                    self.add_limits(machine, index, place.0);
                }
            }
            if capacity.rating.is_some() {
                self.add(&parts.bodies[payload].name, "rating", FORCE, Needs::CAPACITY, |now| {
                    now.statics.rating
                });
            }
        }
        if let Some(vehicle) = &machine.vehicle {
            self.add_vehicle("front_load", FORCE, |vehicle, now| vehicle.axle_loads(now)[0]);
            self.add_vehicle("rear_load", FORCE, |vehicle, now| vehicle.axle_loads(now)[1]);
            self.add_vehicle("front_share", NONE, Vehicle::front_share);
            if vehicle.payload.is_some() && !self.is_run() {
                self.add_vehicle("max_payload", FORCE, |vehicle, now| {
                    vehicle.payload.map_or(0.0, |body| vehicle.max_payload(now, body))
                });
            }
        }
        if let Some(steering) = &machine.steering {
            self.add_steering("left", ANGLE, |steering, now| steering.wheels(now)[0]);
            self.add_steering("right", ANGLE, |steering, now| steering.wheels(now)[1]);
            self.add_steering("inner", ANGLE, |steering, now| steering.turn(now)[0]);
            self.add_steering("outer", ANGLE, |steering, now| steering.turn(now)[1]);
            self.add_steering("ideal", ANGLE, |steering, now| steering.turn(now)[2]);
            self.add_steering("error", ANGLE, |steering, now| {
                let [_, outer, ideal] = steering.turn(now);
                outer - ideal
            });
            let mechanism = &machine.linkage.mechanisms[machine.mechanism_of_channel("steering")];
            if mechanism.is_coupled() {
                return mechanism
                    .freedoms
                    .iter()
                    .for_each(|&own| self.add_steered(machine, steering, own));
            }
            let per = mechanism.dim();
            let force = if per == LENGTH { FORCE } else { TORQUE };
            if steering.tyre_torque.is_some() {
                self.add_steering("effort", force, |steering, now| steering.effort(&now.motion));
            }
            if steering.centring_torque.is_some() {
                self.add_steering("centring", force, |steering, now| {
                    steering.centring(now, &now.motion)[0]
                });
                self.add_steering("centring_slope", force.over(per), |steering, now| {
                    steering.centring(now, &now.motion)[1]
                });
            }
        }
    }

    /// What each cylinder would lift at a point, and the number of the one that lifts least.
    fn add_limits(&mut self, machine: &Machine, index: usize, point: usize) {
        let (linkage, name) = (&machine.linkage, &machine.linkage.parts.points[point].name);
        self.add(name, "limited_by", NONE, Needs::CAPACITY, move |now| {
            now.statics.capacities[index].limited_by.map_or(0.0, |cylinder| (cylinder + 1) as f64)
        });
        for &strut in &linkage.mechanisms[linkage.owner_of_point(point).unwrap_or(0)].struts {
            let field = format!("capacity_{}", linkage.parts.struts[strut].name);
            self.add(name, &field, FORCE, Needs::CAPACITY, move |now| {
                now.statics.capacities[index].of_steps[now.statics.steps_of_cylinders[strut]]
            });
        }
    }

    /// The steering's generalised forces on one of several coordinates.
    fn add_steered(&mut self, machine: &Machine, steering: &Steering, freedom: usize) {
        let Freedom { mechanism, slot, coordinate } = machine.linkage.freedoms[freedom];
        let force = if coordinate.dim() == LENGTH { FORCE } else { TORQUE };
        let mut add = |field: &str, dim: Dim, read: fn(&Steering, &Instant, [usize; 2]) -> f64| {
            self.add_named(
                machine.freedom_channel(freedom, field),
                dim,
                Needs::MOTION,
                move |now| {
                    now.machine
                        .steering
                        .as_ref()
                        .map_or(0.0, |own| read(own, now, [mechanism, slot]))
                },
            );
        };
        if steering.tyre_torque.is_some() {
            add("steering_effort", force, |steering, now, [_, slot]| {
                steering.effort(&now.partials[slot])
            });
        }
        if steering.centring_torque.is_some() {
            add("centring", force, |steering, now, [_, slot]| {
                steering.centring(now, &now.partials[slot])[0]
            });
            // The slope needs second derivatives by this coordinate alone.
            add(
                "centring_slope",
                force.over(coordinate.dim()),
                |steering, now, [mechanism, slot]| {
                    let mut along = now.clone();
                    let placed = along.place_along(mechanism, slot);
                    placed.map_or(f64::NAN, |()| steering.centring(&along, &along.motion)[1])
                },
            );
        }
    }

    fn add_vehicle(&mut self, field: &str, dim: Dim, read: fn(&Vehicle, &Instant) -> f64) {
        self.add("vehicle", field, dim, Needs::FORCES, move |now| {
            now.machine.vehicle.as_ref().map_or(0.0, |vehicle| read(vehicle, now))
        });
    }

    fn add_steering(&mut self, field: &str, dim: Dim, read: fn(&Steering, &Instant) -> f64) {
        self.add("steering", field, dim, Needs::MOTION, move |now| {
            now.machine.steering.as_ref().map_or(0.0, |steering| read(steering, now))
        });
    }
}
