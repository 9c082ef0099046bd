//! The pressure drop that turns each motor slowly, either way, against dry friction.

use super::Analysis;
use super::cautions::Caution;
use super::pressing::UNLIMITED_PRESSURE;
use crate::machine::{Actuator, Instant};
use crate::text::list;

/// A motor, and those in parallel with it that the same step turns.
#[derive(Clone, Debug)]
pub struct Gang {
    freedom: usize,
    /// Each with its torque for one pascal of the drop.
    torques: Vec<(usize, f64)>,
    /// The way that the drop drove the mechanism where it was first tried.
    first_way: f64,
}

impl Gang {
    /// After `choose_steps`.
    pub fn new(now: &Instant, motor: usize) -> Self {
        let (motors, steps) = (&now.machine.motors, &now.statics.steps_of_motors);
        let [from, to] = motors[motor].shaft.nodes;
        let is_parallel = |&&other: &&usize| {
            let nodes = motors[other].shaft.nodes;
            steps[other] == steps[motor] && (nodes == [from, to] || nodes == [to, from])
        };
        let parallel = now.machine.motors_of(motors[motor].mechanism).iter().filter(is_parallel);
        let torques = parallel.map(|&other| (other, motors[other].shaft.torque_on(from))).collect();
        Self { freedom: steps[motor], torques, first_way: 0.0 }
    }

    /// Which drop its figures are for, and what else drives with it.
    pub fn describe(&self, now: &Instant, motor: usize) -> String {
        let (motors, step) = (&now.machine.motors, &now.statics.steps[self.freedom]);
        let [from, to] =
            motors[motor].shaft.nodes.map(|node| &now.machine.circuit.nodes[node].name);
        let names = list(self.torques.iter().map(|own| &motors[own.0].name));
        let on_step = now.statics.steps_of_motors.iter().filter(|&&own| own == self.freedom);
        let company = match self.torques.len() {
            count if count < step.struts.len() + on_step.count() => format!(", by {names} alone"),
            1 => String::new(),
            _ => format!(", by {names} together"),
        };
        format!(", from `{from}` to `{to}`{company}")
    }
}

impl Analysis<'_> {
    /// The drop for a slow step the way that it drives (1) or back (-1), with the mechanism left so.
    pub(super) fn turn_motor(&mut self, motor: usize, way: f64) -> Option<f64> {
        let (now, gang) = (&mut self.now, &mut self.gangs[motor]);
        now.release_actuators();
        let index = now.begin_step(gang.freedom);
        let work = |&(own, torque): &(usize, f64)| {
            torque * now.machine.motors[own].turn(&now.motion).first
        };
        let forwards = gang.torques.iter().map(work).sum::<f64>().signum();
        let drives = forwards * now.statics.steps[gang.freedom].gearing().signum();
        let found = now.step_effort(gang.freedom, Actuator::Motors(&gang.torques), way * forwards);
        let found = found.ok().filter(|pressure| pressure.abs() < UNLIMITED_PRESSURE);
        if gang.first_way == 0.0 {
            gang.first_way = drives;
        }
        if found.is_none() || drives != gang.first_way {
            self.cautions.note(Caution::StalledMotor(motor), &self.now, index);
        }
        found
    }

    pub(super) fn find_motor_pressures(&mut self) {
        for motor in 0..self.gangs.len() {
            self.now.statics.motor_pressures[motor] = [1.0, -1.0]
                .map(|way| self.turn_motor(motor, way).unwrap_or(way * UNLIMITED_PRESSURE));
        }
    }
}
