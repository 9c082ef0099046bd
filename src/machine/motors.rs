//! Motors within the mechanisms: each trades its body's speed against the housing for torque.

use super::{Instant, Machine};
use crate::hydraulics::components::Shaft;
use crate::linkage::{GROUND, Motion};
use crate::quantity::Jet;

#[derive(Clone, Debug)]
pub struct Motor {
    pub name: String,
    /// The housing, and the body that it turns.
    pub bodies: [usize; 2],
    pub mechanism: usize,
    /// Its flows, among the circuit's devices.
    pub device: usize,
    pub shaft: Shaft,
}

impl Motor {
    /// The derivatives of the angle by which its body has turned in the housing.
    #[inline]
    pub fn turn(&self, motion: &Motion) -> Jet {
        let [housing, body] = self.bodies.map(|body| &motion.poses[body]);
        Jet {
            value: 0.0,
            first: body.ratio - housing.ratio,
            second: body.ratio_slope - housing.ratio_slope,
        }
    }
}

impl Machine {
    #[inline]
    pub fn motors_of(&self, mechanism: usize) -> &[usize] {
        self.motors_by_mechanism.get(mechanism).map_or(&[], |motors| motors)
    }

    /// A remark on each motor that acts from the ground on a body which has no pin there.
    pub fn notes_on_motors(&self) -> impl Iterator<Item = String> {
        let parts = &self.linkage.parts;
        let floats = |motor: &&Motor| {
            let mut points = parts.bodies[motor.bodies[1]].points.iter();
            motor.bodies[0] == GROUND && !points.any(|point| parts.is_fixed(point.0))
        };
        self.motors.iter().filter(floats).map(|motor| {
            format!(
                "the reaction of motor `{}` goes to the ground, though `{}` is not pinned there; if a body that turns carries the motor, name it as `housing`",
                motor.name, parts.bodies[motor.bodies[1]].name
            )
        })
    }
}

impl Instant<'_> {
    /// Its body's speed against the housing.
    pub fn motor_speed(&self, motor: usize) -> f64 {
        let own = &self.machine.motors[motor];
        own.turn(&self.motion).first * self.freedoms[own.mechanism].path().first
    }

    /// The derivative of that turn by a freedom's coordinate.
    pub fn motor_ratio(&self, motor: usize, freedom: usize) -> f64 {
        self.machine.motors[motor].turn(self.motion_by(freedom)).first
    }

    /// Tells the circuit how fast these motors turn.
    #[inline(never)]
    pub fn turn_shafts(&mut self, motors: impl Iterator<Item = usize>) {
        motors.for_each(|motor| self.flows.ledger.shaft_speeds[motor] = self.motor_speed(motor));
    }

    /// Every motor's torque, from its ports' pressures.
    pub(super) fn take_motor_torques(&mut self) {
        for (index, motor) in self.machine.motors.iter().enumerate() {
            let torque = motor.shaft.torque(&self.flows.pressures);
            (self.motor_torques[index], self.loads.in_shafts[index]) = (torque, torque);
        }
    }

    /// Takes the pressure off every cylinder and motor.
    pub fn release_actuators(&mut self) {
        self.cylinders.iter_mut().for_each(super::CylinderState::release);
        self.motor_torques.fill(0.0);
    }

    /// The most that its dry friction gives.
    #[inline]
    pub(super) fn motor_friction(&self, motor: usize) -> f64 {
        self.machine.motors[motor].shaft.friction(self.motor_torques[motor])
    }

    /// With one freedom: adds its motors' generalised force to `applied`, and gives their friction's.
    #[inline(never)]
    pub(super) fn gather_motors(&mut self, index: usize) -> f64 {
        let mut friction = 0.0;
        for &motor in self.machine.motors_of(index) {
            let ratio = self.machine.motors[motor].turn(&self.motion).first;
            self.freedoms[index].applied += self.motor_torques[motor] * ratio;
            friction += self.motor_friction(motor) * ratio.abs();
        }
        friction
    }

    /// After a balance of one freedom: each motor's torque less its friction.
    #[inline(never)]
    pub(super) fn finish_motors(&mut self, index: usize) {
        for &motor in self.machine.motors_of(index) {
            let ratio = self.machine.motors[motor].turn(&self.motion).first;
            let rubbing =
                if ratio.abs() < 1e-12 { 0.0 } else { self.motor_friction(motor).copysign(ratio) };
            self.loads.in_shafts[motor] =
                self.motor_torques[motor] - self.freedoms[index].sense * rubbing;
        }
    }
}
