//! The linkage at one instant: its pose, the loads on it, and what it trades with the circuit.

use super::{Drive, DriveKind, Instant, Regime, Trouble};
use crate::linkage::{Reduced, Vec2, dot, length};
use crate::quantity::Jet;

impl Instant<'_> {
    /// Solves the loops of a mechanism with one freedom, and reduces its masses.
    #[inline(always)]
    pub fn place(&mut self, index: usize, position: f64, velocity: f64) -> Result<(), Trouble> {
        let track = &mut self.tracks[index];
        track
            .place(&mut self.motion, position)
            .map_err(|_| Trouble::OutOfReach(index, position))?;
        let state = &mut self.freedoms[index];
        state.travel = Jet { value: position, first: velocity, second: 0.0 };
        state.reduced = track.mechanism.reduce(&self.machine.linkage.parts, &self.motion);
        Ok(())
    }

    /// The `path` of a body's mechanism; the ground's is zero.
    #[inline]
    pub fn travel_of_body(&self, body: usize) -> Jet {
        self.machine
            .linkage
            .owner_of_body(body)
            .map_or(Jet::default(), |index| self.freedoms[index].path())
    }

    #[inline]
    pub fn travel_of_point(&self, point: usize) -> Jet {
        self.machine
            .linkage
            .owner_of_point(point)
            .map_or(Jet::default(), |index| self.freedoms[index].path())
    }

    #[inline(always)]
    pub fn velocity(&self, point: usize) -> Vec2 {
        self.motion.points[point].first * self.travel_of_point(point).first
    }

    pub fn cylinder_speed(&self, strut: usize) -> f64 {
        let owner = self.machine.linkage.owner_of_strut(strut);
        owner.map_or(0.0, |index| {
            self.motion.struts[strut].length.first * self.freedoms[index].path().first
        })
    }

    pub fn angle(&self, body: usize) -> f64 {
        let linkage = &self.machine.linkage;
        linkage.owner_of_body(body).map_or(0.0, |index| match &self.couplings[index] {
            Some(own) => own.chart.angle(linkage, &self.motion, body),
            None => self.tracks[index].angle(&self.motion, body),
        })
    }

    #[inline]
    pub fn omega(&self, body: usize) -> f64 {
        self.motion.poses[body].ratio * self.travel_of_body(body).first
    }

    /// The derivative of a cylinder's length by a freedom's coordinate.
    pub fn length_ratio(&self, strut: usize, freedom: usize) -> f64 {
        let own = self.machine.linkage.freedoms[freedom];
        let motion = if self.couplings[own.mechanism].is_some() {
            &self.partials[own.slot]
        } else {
            &self.motion
        };
        motion.struts[strut].length.first
    }

    /// The speed and the acceleration that a drive asks of its coordinate, or a flow of its cylinder.
    pub fn drive_rates(&self, drive: &Drive) -> [f64; 2] {
        let input = self.input_jet(drive.input);
        match (&drive.kind, drive.cylinder) {
            (DriveKind::Position, _) => [input.first, input.second],
            (DriveKind::Flow, Some(own)) => {
                let area =
                    self.machine.cylinders[own].areas[drive.chamber] * [1.0, -1.0][drive.chamber];
                [input.value / area, input.first / area]
            }
            _ => [input.value, input.first],
        }
    }

    /// Whether a stop keeps a drive from being followed.
    pub fn is_drive_blocked(&self, drive: &Drive) -> bool {
        let mut seats = self.machine.seats[drive.mechanism].iter();
        let regime = match (drive.freedom, seats.position(|seat| seat.cylinder() == drive.cylinder))
        {
            (Some(freedom), _) => self.freedoms[freedom].regime,
            (None, Some(place)) => self.seat(drive.mechanism, place).regime,
            (None, None) => self.freedoms[drive.mechanism].regime,
        };
        matches!(regime, Regime::OnStop(_))
    }

    /// Springs, hinges, forces, torques and contacts, with their power.
    #[inline(always)]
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
        if machine.hinges.len()
            + machine.forces.len()
            + machine.torques.len()
            + machine.contacts.len()
            > 0
        {
            self.apply_other_loads();
        }
    }

    #[inline(never)]
    fn apply_other_loads(&mut self) {
        let machine = self.machine;
        for (index, hinge) in machine.hinges.iter().enumerate() {
            let [from, to] = hinge.bodies;
            let (angle, rate) =
                (self.angle(to) - self.angle(from), self.omega(to) - self.omega(from));
            let torque = -hinge.stiffness * (angle - hinge.angle) - hinge.damping * rate;
            self.loads.torques[to] += torque;
            self.loads.torques[from] -= torque;
            self.dissipated += hinge.damping * rate * rate;
            self.hinges[index] = [angle, torque];
        }
        for force in &machine.forces {
            let value = Vec2::new(self.inputs[force.x], self.inputs[force.y]);
            self.loads.at_points[force.at] += value;
            self.supplied += dot(value, self.velocity(force.at));
        }
        for torque in &machine.torques {
            let value = self.inputs[torque.value];
            self.loads.torques[torque.body] += value;
            self.supplied += value * self.omega(torque.body);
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
        for (track, state) in self.tracks.iter().zip(&self.freedoms) {
            for &strut in &track.mechanism.struts {
                let (cylinder, length) =
                    (&self.machine.cylinders[strut], self.motion.struts[strut].length);
                for (chamber, sign) in [1.0, -1.0].into_iter().enumerate() {
                    let (sum, area) = (
                        &mut self.flows.chambers[cylinder.nodes[chamber]],
                        sign * cylinder.areas[chamber],
                    );
                    sum[0] += area * (length.value - cylinder.length[chamber]);
                    sum[1] += area * length.first * state.path().first;
                }
            }
        }
    }

    /// Every cylinder's thrust, from its chambers' pressures or its drive's characteristic.
    #[inline(always)]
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

    /// A mechanism's masses, reduced along its `path`.
    fn reduced(&self, index: usize) -> Reduced {
        let linkage = &self.machine.linkage;
        match self.freedoms[index].is_by_time {
            true => linkage.mechanisms[index].reduce(&linkage.parts, &self.motion),
            false => self.freedoms[index].reduced,
        }
    }

    pub fn kinetic_energy(&self, index: usize) -> f64 {
        0.5 * self.reduced(index).mass * self.freedoms[index].path().first.powi(2)
    }

    /// Gravity's potential above y = 0.
    pub fn height_energy(&self) -> f64 {
        (0..self.tracks.len()).map(|index| self.reduced(index).potential).sum()
    }

    /// The kinetic energy, and the potential of gravity and of all that is elastic but the oil.
    pub fn mechanical_energy(&self) -> [f64; 2] {
        let machine = self.machine;
        let kinetic = (0..self.tracks.len()).map(|index| self.kinetic_energy(index));
        let hinges = machine.hinges.iter().zip(&self.hinges);
        let hinges =
            hinges.map(|(hinge, state)| 0.5 * hinge.stiffness * (state[0] - hinge.angle).powi(2));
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
        [
            kinetic.sum(),
            self.height_energy() + springs.chain(hinges).chain(contacts).chain(stops).sum::<f64>(),
        ]
    }
}
