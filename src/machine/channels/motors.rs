//! What a motor does to the mechanism. Its flows are its component's channels.

use super::{Catalog, Needs};
use crate::machine::Machine;
use crate::quantity::dimension::*;

impl Catalog {
    pub(super) fn add_motors(&mut self, machine: &Machine) {
        for (m, motor) in machine.motors.iter().enumerate() {
            let (name, [housing, body]) = (&motor.name, motor.bodies);
            self.add(name, "angle", ANGLE, Needs::MOTION, move |now| {
                now.angle(body) - now.angle(housing)
            });
            if !self.is_run() {
                for (way, field) in ["lift_pressure", "lower_pressure"].into_iter().enumerate() {
                    self.add(name, field, PRESSURE, Needs::PRESSURES, move |now| {
                        now.statics.motor_pressures[m][way]
                    });
                }
                continue;
            }
            self.add(name, "omega", ANGULAR_SPEED, Needs::MOTION, move |now| now.motor_speed(m));
            self.add(name, "torque", TORQUE, Needs::FORCES, move |now| now.loads.in_shafts[m]);
            self.add(name, "friction_torque", TORQUE, Needs::FORCES, move |now| {
                now.motor_torques[m] - now.loads.in_shafts[m]
            });
            self.add(name, "power", POWER, Needs::FORCES, move |now| {
                now.loads.in_shafts[m] * now.motor_speed(m)
            });
        }
    }
}
