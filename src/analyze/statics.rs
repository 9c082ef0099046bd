//! One position at rest: the holding force, the pressures to move slowly, and the capacity.

use crate::hydraulics::TANK;
use crate::linkage::Vec2;
use crate::machine::{Actuator, Capacity, Instant, Machine, Needs, Trouble, UNLIMITED};
use crate::quantity::{Jet, root};

/// Stands for the pressure of a cylinder that cannot move its load, Pa.
const UNLIMITED_PRESSURE: f64 = 1e15;

pub struct Analysis<'a> {
    pub now: Instant<'a>,
    /// For each cylinder, those that share its cap's node and so push with it, with their areas.
    teams: Vec<Vec<(usize, f64)>>,
    /// A cylinder that was found unable to move its mechanism, and the position.
    pub powerless: Option<(usize, f64)>,
    explored: bool,
}

impl<'a> Analysis<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let (linkage, cylinders) = (&machine.linkage, &machine.cylinders);
        let team = |leader: usize| {
            let cap = cylinders[leader].nodes[0];
            let shares_cap = |&other: &usize| {
                cap != TANK
                    && cylinders[other].nodes[0] == cap
                    && linkage.owner_of_strut(other) == linkage.owner_of_strut(leader)
            };
            (0..cylinders.len())
                .filter(|other| *other == leader || shares_cap(other))
                .map(|index| (index, cylinders[index].areas[0]))
                .collect()
        };
        let mut now = Instant::new(machine);
        now.statics.holding = vec![0.0; linkage.mechanisms.len()];
        now.statics.dead_point_distances = now.statics.holding.clone();
        now.statics.pressures = vec![[0.0; 2]; cylinders.len()];
        Self {
            now,
            teams: (0..cylinders.len()).map(team).collect(),
            powerless: None,
            explored: false,
        }
    }

    /// Puts each mechanism at its position, with signals at t = 0, and computes what is needed.
    pub fn solve(&mut self, positions: &[f64], needs: Needs) -> Result<(), Trouble> {
        if needs.includes(Needs::REACH) {
            self.measure_reach(positions);
        }
        let machine = self.now.machine;
        for (index, &position) in positions.iter().enumerate() {
            self.now.place(index, position, 0.0)?;
        }
        self.now.feed_back(&[]);
        if Needs::MOTION.and(Needs::REACH).includes(needs) {
            return Ok(());
        }
        self.now.apply_loads();
        if needs.includes(Needs::PRESSURES) {
            (0..machine.cylinders.len()).try_for_each(|cylinder| self.find_pressures(cylinder))?;
        }
        if let Some(capacity) =
            machine.capacity.as_ref().filter(|_| needs.includes(Needs::CAPACITY))
        {
            self.now.statics.capacities.clear();
            for &(_, body, arm) in &capacity.at {
                let load = self.capacity(capacity, body, arm, capacity.pressure)?;
                self.now.statics.capacities.push(load);
            }
            if let Some(rating) = capacity.rating {
                self.now.statics.rating =
                    self.capacity(capacity, capacity.payload, rating.arm, rating.pressure)?;
            }
        }
        for index in 0..positions.len() {
            self.release_cylinders();
            self.now.statics.holding[index] = -self.now.applied_force(index);
            if needs.includes(Needs::REACTIONS) {
                self.carry(index)?;
            }
        }
        Ok(())
    }

    fn release_cylinders(&mut self) {
        self.now.cylinders.iter_mut().for_each(|cylinder| cylinder.thrust = 0.0);
    }

    /// The direction of the coordinate in which a cylinder extends.
    fn extending(&self, cylinder: usize) -> f64 {
        self.now.motion.struts[cylinder].length.first.signum()
    }

    fn find_pressures(&mut self, cylinder: usize) -> Result<(), Trouble> {
        let Some(index) = self.now.machine.linkage.owner_of_strut(cylinder) else { return Ok(()) };
        for (way, sign) in [1.0, -1.0].into_iter().enumerate() {
            self.release_cylinders();
            let sense = sign * self.extending(cylinder);
            let pressure = self.now.exert(index, Actuator::Cylinders(&self.teams[cylinder]), sense);
            let pressure = pressure
                .unwrap_or(sign * UNLIMITED_PRESSURE)
                .clamp(-UNLIMITED_PRESSURE, UNLIMITED_PRESSURE);
            if pressure.abs() == UNLIMITED_PRESSURE {
                self.powerless.get_or_insert((cylinder, self.now.mechanisms[index].travel.value));
            }
            self.now.statics.pressures[cylinder][way] = pressure;
        }
        Ok(())
    }

    /// The pin forces while the load is moved slowly, the holding cylinder extending.
    fn carry(&mut self, index: usize) -> Result<(), Trouble> {
        let holder = self.now.machine.travels[index].held_by;
        let sense = holder.map_or(1.0, |cylinder| self.extending(cylinder));
        let actuator = holder
            .map_or(Actuator::Coordinate, |cylinder| Actuator::Cylinders(&self.teams[cylinder]));
        if let Err(trouble) = self.now.exert(index, actuator, sense) {
            // Exactly at the cylinder's own dead point, only the coordinate can hold the load.
            let cylinder = holder.ok_or(trouble)?;
            self.powerless.get_or_insert((cylinder, self.now.mechanisms[index].travel.value));
            self.release_cylinders();
            self.now.exert(index, Actuator::Coordinate, sense)?;
        }
        self.now.solve_reactions(index);
        Ok(())
    }

    /// The load at `arm` on `body`, in place of the payload's weight, that the pressure just lifts.
    /// It acts in the chamber that raises the point.
    fn capacity(
        &mut self,
        capacity: &Capacity,
        body: usize,
        arm: Vec2,
        pressure: f64,
    ) -> Result<f64, Trouble> {
        let machine = self.now.machine;
        let Some(index) = machine.linkage.owner_of_body(body) else { return Ok(UNLIMITED) };
        let rise = self.now.motion.poses[body].at(arm).first.im;
        let sense = rise.signum();
        let chamber = usize::from(sense != self.extending(capacity.cylinder));
        self.release_cylinders();
        for &(cylinder, _) in &self.teams[capacity.cylinder] {
            self.now.cylinders[cylinder].thrust =
                pressure * machine.cylinders[cylinder].areas[chamber] * [1.0, -1.0][chamber];
        }
        let weight =
            machine.linkage.parts.bodies[capacity.payload].mass * machine.linkage.parts.gravity;
        let mut surplus = |load: f64| {
            self.now.loads.on_bodies.extend([
                (capacity.payload, Vec2::ZERO, Vec2::new(0.0, weight)),
                (body, arm, Vec2::new(0.0, -load)),
            ]);
            let surplus = self.now.surplus(index, sense);
            self.now.loads.on_bodies.clear();
            surplus
        };
        let unloaded = surplus(0.0)?;
        let estimate = unloaded / rise.abs().max(1e-30);
        let load = match machine.linkage.mechanisms[index].rubbing_pins.is_empty() {
            true => estimate,
            false => {
                let stride = estimate.abs().clamp(1e-6, weight.max(1e6));
                root::of_falling(
                    |load| surplus(load).unwrap_or(-1.0),
                    (0.0, unloaded),
                    stride,
                    UNLIMITED,
                    1e-12,
                )
                .unwrap_or(estimate)
            }
        };
        Ok(load.clamp(-UNLIMITED, UNLIMITED))
    }

    fn measure_reach(&mut self, positions: &[f64]) {
        let now = &mut self.now;
        for (index, (track, &position)) in now.tracks.iter_mut().zip(positions).enumerate() {
            if !self.explored {
                track.explore(&mut now.motion);
            }
            let distances =
                track.dead_points.iter().flatten().map(|dead| (dead.at - position).abs());
            now.statics.dead_point_distances[index] = distances.fold(track.horizon(), f64::min);
        }
        self.explored = true;
    }

    /// After `solve`: the holding force found from the pin forces, with no friction. It must equal
    /// the one from virtual work.
    pub fn holding_from_pins(&mut self, index: usize) -> f64 {
        let now = &mut self.now;
        let linkage = &now.machine.linkage;
        now.loads
            .in_struts
            .iter_mut()
            .zip(&now.cylinders)
            .for_each(|(force, cylinder)| *force = cylinder.from_stop);
        now.reactions.solve(linkage, index, &now.motion, &now.loads, &Jet::default(), 0.0);
        now.reactions.drive[index]
    }
}
