//! The power that each account loses at one instant. It is read after an evaluation, which itself
//! keeps only the sum.

use super::accounts::{Account, Struck};
use super::{Instant, Sitting};
use crate::hydraulics::CircuitLosses;

#[derive(Clone, Debug)]
pub struct Meter {
    pub accounts: Vec<Account>,
    circuit: CircuitLosses,
    pins: Vec<f64>,
}

impl Meter {
    pub fn new(now: &Instant) -> Self {
        Self {
            accounts: Account::all_of(now.machine),
            circuit: CircuitLosses::new(&now.flows),
            pins: vec![0.0; now.machine.linkage.parts.pins.len()],
        }
    }

    /// After the cylinders are finished: writes each account's power, W. `states` are the circuit's.
    pub fn read(&mut self, now: &mut Instant, states: &[f64], powers: &mut [f64]) {
        self.circuit.measure(&mut now.flows, &now.inputs, states);
        self.read_pins(now);
        for (power, &account) in powers.iter_mut().zip(&self.accounts) {
            *power = self.power(now, account);
        }
    }

    fn read_pins(&mut self, now: &Instant) {
        self.pins.fill(0.0);
        let mechanisms = now.machine.linkage.mechanisms.iter().enumerate();
        for (index, _) in mechanisms.filter(|own| !own.1.rubbing_pins.is_empty()) {
            let Some(coupling) = &now.couplings[index] else {
                let speed = now.freedoms[index].sense * now.freedoms[index].travel.first;
                now.reactions
                    .frictions(index)
                    .for_each(|(pin, force)| self.pins[pin] += force * speed);
                continue;
            };
            for (seat, state) in now.machine.seats[index].iter().zip(&coupling.seats) {
                if let (Sitting::Bearing(bearing), false) = (seat.sitting, state.is_locked()) {
                    self.pins[bearing.pin] -= state.force() * state.motion.first;
                }
            }
        }
    }

    fn power(&self, now: &Instant, account: Account) -> f64 {
        let machine = now.machine;
        let in_hinge = |own: usize| machine.hinges[own].damping * now.hinge_rate(own).powi(2);
        match account {
            Account::Device(own) => self.circuit.devices[own],
            Account::Line(own) => self.circuit.lines[own],
            Account::CylinderFriction(own) => {
                let state = &now.cylinders[own];
                (state.thrust - state.force - cushion_force(now, own)) * now.cylinder_speed(own)
            }
            Account::Cushion(own) => cushion_force(now, own) * now.cylinder_speed(own),
            Account::MotorFriction(own) => {
                (now.motor_torques[own] - now.loads.in_shafts[own]) * now.motor_speed(own)
            }
            Account::Stop(Struck::Cylinder(own)) => {
                machine.cylinders[own].bumper.map_or(0.0, |bumper| {
                    let (depth, side) =
                        machine.cylinders[own].overtravel(now.motion.struts[own].length.value);
                    bumper.push(depth, side * now.cylinder_speed(own)).1
                })
            }
            Account::Stop(Struck::Freedom(_)) => 0.0,
            Account::Spring(own) => {
                let spring = &machine.springs[own];
                spring.damping * now.stretch_of(spring).2.powi(2)
            }
            Account::Hinge(own) => in_hinge(own),
            Account::Beam(own) => machine.beams[own].hinges.clone().map(in_hinge).sum(),
            Account::Contact(own) => {
                let contact = &machine.contacts[own];
                let rate = now.input_jet(contact.advance).first - now.retreat(contact);
                contact.bumper.push(now.contacts[own][0], rate).1
            }
            Account::Pin(own) => self.pins[own],
        }
    }
}

/// What its drag has beyond the viscous friction.
fn cushion_force(now: &Instant, strut: usize) -> f64 {
    let cylinder = &now.machine.cylinders[strut];
    let viscous = cylinder.viscous * now.cylinder_speed(strut);
    cylinder.cushion.map_or(0.0, |_| now.cylinders[strut].drag - viscous)
}

impl Instant<'_> {
    /// After the cylinders are finished: the power that the circuit's cylinders and motors give to
    /// the loads, and that which they take from them, W. Those that share one freedom count as one.
    pub fn actuator_powers(&self) -> [f64; 2] {
        let (machine, mut sums) = (self.machine, [0.0; 2]);
        let mut add = |power: f64| sums[usize::from(power < 0.0)] += power.abs();
        for (index, mechanism) in machine.linkage.mechanisms.iter().enumerate() {
            let piped = mechanism.struts.iter().filter(|&&own| machine.cylinders[own].is_piped());
            let cylinders = piped.map(|&own| self.cylinders[own].force * self.cylinder_speed(own));
            let motors = machine.motors_of(index).iter();
            let all = cylinders
                .chain(motors.map(|&own| self.loads.in_shafts[own] * self.motor_speed(own)));
            if mechanism.is_coupled() { all.for_each(&mut add) } else { add(all.sum()) }
        }
        sums
    }
}
