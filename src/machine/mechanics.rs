//! The linkage at one instant: its pose, the loads on it, and what it trades with the circuit.

use super::{DriveKind, Instant, Trouble};
use crate::linkage::{Vec2, dot, length};
use crate::quantity::Jet;

impl Instant<'_> {
    /// Solves a mechanism's loops, and reduces its masses.
    #[inline]
    pub fn place(&mut self, index: usize, position: f64, velocity: f64) -> Result<(), Trouble> {
        let track = &mut self.tracks[index];
        track
            .place(&mut self.motion, position)
            .map_err(|_| Trouble::OutOfReach(index, position))?;
        let state = &mut self.mechanisms[index];
        state.travel = Jet { value: position, first: velocity, second: 0.0 };
        state.reduced = track.mechanism.reduce(&self.machine.linkage.parts, &self.motion);
        Ok(())
    }

    /// The travel of a body's mechanism; the ground's is zero.
    #[inline]
    pub fn travel_of_body(&self, body: usize) -> Jet {
        self.machine
            .linkage
            .owner_of_body(body)
            .map_or(Jet::default(), |index| self.mechanisms[index].travel)
    }

    #[inline]
    pub fn travel_of_point(&self, point: usize) -> Jet {
        self.machine
            .linkage
            .owner_of_point(point)
            .map_or(Jet::default(), |index| self.mechanisms[index].travel)
    }

    #[inline(always)]
    pub fn velocity(&self, point: usize) -> Vec2 {
        self.motion.points[point].first * self.travel_of_point(point).first
    }

    pub fn cylinder_speed(&self, strut: usize) -> f64 {
        let owner = self.machine.linkage.owner_of_strut(strut);
        owner.map_or(0.0, |index| {
            self.motion.struts[strut].length.first * self.mechanisms[index].travel.first
        })
    }

    pub fn angle(&self, body: usize) -> f64 {
        self.machine
            .linkage
            .owner_of_body(body)
            .map_or(0.0, |index| self.tracks[index].angle(&self.motion, body))
    }

    /// Springs, forces, torques and contacts, with their power.
    #[inline]
    pub fn apply_loads(&mut self) {
        let machine = self.machine;
        (self.supplied, self.dissipated) = (0.0, 0.0);
        self.loads.clear();
        for (index, spring) in machine.springs.iter().enumerate() {
            let [from, to] = spring.ends;
            let gap = self.motion.points[to].value - self.motion.points[from].value;
            let distance = length(gap);
            let direction = gap * (1.0 / distance.max(1e-100));
            let rate = dot(direction, self.velocity(to) - self.velocity(from));
            let tension = spring.stiffness * (distance - spring.length) + spring.damping * rate;
            self.loads.at_points[from] += direction * tension;
            self.loads.at_points[to] -= direction * tension;
            self.dissipated += spring.damping * rate * rate;
            self.springs[index] = [distance, tension];
        }
        for force in &machine.forces {
            let value = Vec2::new(self.inputs[force.x], self.inputs[force.y]);
            self.loads.at_points[force.at] += value;
            self.supplied += dot(value, self.velocity(force.at));
        }
        for torque in &machine.torques {
            let value = self.inputs[torque.value];
            self.loads.torques[torque.body] += value;
            self.supplied += value
                * self.motion.poses[torque.body].ratio
                * self.travel_of_body(torque.body).first;
        }
        for (index, contact) in machine.contacts.iter().enumerate() {
            let advance = self.input_jet(contact.advance);
            let depth = advance.value
                + dot(contact.normal, contact.through - self.motion.points[contact.at].value);
            let (force, lost) = contact
                .bumper
                .push(depth, advance.first - dot(contact.normal, self.velocity(contact.at)));
            self.loads.at_points[contact.at] += contact.normal * force;
            self.supplied += force * advance.first;
            self.dissipated += lost;
            self.contacts[index] = [depth, force];
        }
    }

    /// Tells the circuit the chambers' volumes, and how fast they grow.
    #[inline]
    pub fn fill_chambers(&mut self) {
        self.flows.chambers.fill([0.0; 2]);
        for (track, state) in self.tracks.iter().zip(&self.mechanisms) {
            for &strut in &track.mechanism.struts {
                let (cylinder, length) =
                    (&self.machine.cylinders[strut], self.motion.struts[strut].length);
                for (chamber, sign) in [1.0, -1.0].into_iter().enumerate() {
                    let (sum, area) = (
                        &mut self.flows.chambers[cylinder.nodes[chamber]],
                        sign * cylinder.areas[chamber],
                    );
                    sum[0] += area * (length.value - cylinder.length[chamber]);
                    sum[1] += area * length.first * state.travel.first;
                }
            }
        }
    }

    /// Every cylinder's thrust, from its chambers' pressures or its drive's characteristic.
    #[inline]
    pub fn take_thrusts(&mut self) {
        for (cylinder, state) in self.machine.cylinders.iter().zip(&mut self.cylinders) {
            let [cap, annulus] = cylinder.nodes.map(|node| self.flows.pressures[node]);
            state.thrust = cap * cylinder.areas[0] - annulus * cylinder.areas[1];
        }
        for drive in &self.machine.drives {
            if let (DriveKind::Characteristic(curve), Some(strut)) = (&drive.kind, drive.cylinder) {
                self.cylinders[strut].thrust = curve.at(self.inputs[drive.input]);
                self.supplied += self.cylinders[strut].thrust * self.cylinder_speed(strut);
            }
        }
    }

    /// The kinetic energy, and the potential of gravity and of all that is elastic but the oil.
    pub fn mechanical_energy(&self) -> [f64; 2] {
        let machine = self.machine;
        let kinetic = self
            .mechanisms
            .iter()
            .map(|state| 0.5 * state.reduced.mass * state.travel.first.powi(2));
        let heights = self.mechanisms.iter().map(|state| state.reduced.potential);
        let springs = machine
            .springs
            .iter()
            .zip(&self.springs)
            .map(|(spring, state)| 0.5 * spring.stiffness * (state[0] - spring.length).powi(2));
        let contacts = machine
            .contacts
            .iter()
            .zip(&self.contacts)
            .map(|(contact, state)| contact.bumper.energy(state[0]));
        let stops =
            machine.cylinders.iter().zip(&self.motion.struts).filter_map(|(cylinder, span)| {
                Some(cylinder.bumper?.energy(cylinder.overtravel(span.length.value).0))
            });
        [kinetic.sum(), heights.chain(springs).chain(contacts).chain(stops).sum()]
    }
}
