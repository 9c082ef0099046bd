//! The channels of the design checks: capacity, vehicle and steering.

use super::{Catalog, Needs};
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
                    now.statics.capacities[index]
                });
                self.add(name, "margin", NONE, Needs::CAPACITY, move |now| {
                    let parts = &now.machine.linkage.parts;
                    now.statics.capacities[index] / (parts.bodies[payload].mass * parts.gravity)
                        - 1.0
                });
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
            let per = machine
                .linkage
                .owner_of_body(steering.knuckles[0])
                .map_or(ANGLE, |owner| machine.linkage.mechanisms[owner].dim());
            let force = if per == LENGTH { FORCE } else { TORQUE };
            if steering.tyre_torque.is_some() {
                self.add_steering("effort", force, Steering::effort);
            }
            if steering.centring_torque.is_some() {
                self.add_steering("centring", force, |steering, now| steering.centring(now)[0]);
                self.add_steering("centring_slope", force.over(per), |steering, now| {
                    steering.centring(now)[1]
                });
            }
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
