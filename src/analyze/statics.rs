//! One position at rest: the holding force, the pressures to move slowly, and the capacity.

use super::cautions::{Caution, Cautions};
use super::plumbing::{Feed, Plumbing};
use super::pressing::{Pressing, UNLIMITED_PRESSURE};
use crate::linkage::Vec2;
use crate::machine::{Actuator, Capacity, Instant, Machine, Needs, Trouble, UNLIMITED};
use crate::quantity::{Jet, root};

pub struct Analysis<'a> {
    pub now: Instant<'a>,
    /// For each mechanism.
    pub(super) ranges: Vec<[f64; 2]>,
    /// For each cylinder, that of its driving node.
    pub(super) feeds: Vec<Feed>,
    /// Likewise of its pulling node, if it has one.
    pulls: Vec<Option<Feed>>,
    /// What has the capacity's pressure: one, or for a cylinder on no node, either chamber.
    pub(super) lifters: Vec<Feed>,
    pub(super) cautions: Cautions,
    positions: Vec<f64>,
    explored: bool,
}

/// The direction in which a mechanism is lifted, if it can be, and every cylinder's thrust then.
struct Lift {
    mechanism: usize,
    sense: Option<f64>,
    thrusts: Vec<f64>,
}

impl<'a> Analysis<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let (cylinders, mechanisms) = (&machine.cylinders, machine.travels.len());
        let plumbing = Plumbing::new(machine);
        let pull = |index: usize| cylinders[index].pulling_node().map(|_| plumbing.feed(index, 1));
        let lifters = |&Capacity { cylinder, chamber, .. }: &Capacity| match chamber {
            Some(chamber) => vec![plumbing.feed(cylinder, chamber)],
            None if cylinders[cylinder].is_piped() => vec![plumbing.driving(cylinder)],
            None => vec![plumbing.feed(cylinder, 0), plumbing.feed(cylinder, 1)],
        };
        let mut now = Instant::new(machine);
        now.precision = 0.0;
        now.statics.holding = vec![0.0; mechanisms];
        now.statics.dead_point_distances = now.statics.holding.clone();
        now.statics.pressures = vec![[0.0; 3]; cylinders.len()];
        let ranges = machine.travels.iter().map(|own| own.range.unwrap_or([own.start; 2]));
        Self {
            now,
            ranges: ranges.collect(),
            feeds: (0..cylinders.len()).map(|index| plumbing.driving(index)).collect(),
            pulls: (0..cylinders.len()).map(pull).collect(),
            lifters: machine.capacity.as_ref().map_or(Vec::new(), lifters),
            cautions: Cautions::default(),
            positions: Vec::new(),
            explored: false,
        }
    }

    /// A mechanism's position at a share of its range.
    pub(super) fn position(&self, mechanism: usize, share: f64) -> f64 {
        let [low, high] = self.ranges[mechanism];
        if share == 1.0 { high } else { low + share * (high - low) }
    }

    /// Solves with every mechanism at the same share of its range.
    pub(super) fn solve_at(&mut self, share: f64, needs: Needs) -> Result<(), Trouble> {
        let mut positions = std::mem::take(&mut self.positions);
        positions.clear();
        positions.extend((0..self.ranges.len()).map(|index| self.position(index, share)));
        let solved = self.solve(&positions, needs);
        self.positions = positions;
        solved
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
            (0..machine.cylinders.len()).for_each(|cylinder| self.find_pressures(cylinder));
        }
        if let Some(capacity) =
            machine.capacity.as_ref().filter(|_| needs.includes(Needs::CAPACITY))
        {
            self.now.statics.capacities.clear();
            for &(point, body, arm) in &capacity.at {
                let load = self.capacity(capacity, Some(point), body, arm, capacity.pressure)?;
                self.now.statics.capacities.push(load);
            }
            if let Some(rating) = capacity.rating {
                self.now.statics.rating =
                    self.capacity(capacity, None, capacity.payload, rating.arm, rating.pressure)?;
            }
        }
        self.release_cylinders();
        for index in 0..positions.len() {
            self.now.statics.holding[index] = -self.now.applied_force(index);
        }
        if needs.includes(Needs::REACTIONS) {
            // Balancing one mechanism disturbs those in series with it, so these come first.
            let kept: Vec<_> = (0..positions.len()).filter_map(|own| self.in_series(own)).collect();
            for index in 0..positions.len() {
                self.carry(index, kept.iter().find(|kept| kept.mechanism == index))?;
            }
        }
        Ok(())
    }

    fn release_cylinders(&mut self) {
        self.now.cylinders.iter_mut().for_each(|cylinder| cylinder.thrust = 0.0);
    }

    /// The pressure that lifts slowly and the direction of that, with the mechanism left so.
    fn lift(&mut self, cylinder: usize) -> Option<(f64, f64)> {
        let feed = &self.feeds[cylinder];
        let mut pressing = Pressing::new(&mut self.now, feed);
        let sense = pressing.forwards();
        let Some(pressure) = pressing.balance(sense) else {
            self.cautions.note(Caution::Powerless(cylinder), &self.now, feed.mechanism);
            return None;
        };
        pressing.report(&mut self.cautions);
        self.cautions.check_rods(&self.now, feed.mechanism);
        let machine = self.now.machine;
        if pressure < machine.circuit.fluid.floor()
            && feed.node.is_some()
            && feed.idle_nodes(machine).is_empty()
        {
            self.cautions.note(Caution::Runaway(cylinder), &self.now, feed.mechanism);
        }
        Some((pressure, sense))
    }

    fn find_pressures(&mut self, cylinder: usize) {
        let lifting = self.lift(cylinder).map_or(UNLIMITED_PRESSURE, |lifted| lifted.0);
        let mut step = |feed: &Feed, way: f64| {
            let mut pressing = Pressing::new(&mut self.now, feed);
            pressing.balance(way * pressing.forwards())
        };
        let lowering = step(&self.feeds[cylinder], -1.0);
        let pulling = self.pulls[cylinder].as_ref().and_then(|feed| step(feed, 1.0));
        if lowering.is_none() {
            let mechanism = self.feeds[cylinder].mechanism;
            self.cautions.note(Caution::Powerless(cylinder), &self.now, mechanism);
        }
        self.now.statics.pressures[cylinder] = [
            lifting,
            lowering.unwrap_or(-UNLIMITED_PRESSURE),
            pulling.unwrap_or(UNLIMITED_PRESSURE),
        ];
    }

    /// The lift of a mechanism whose holding cylinder has others in series.
    fn in_series(&mut self, mechanism: usize) -> Option<Lift> {
        let holder = self.now.machine.travels[mechanism].held_by;
        let cylinder = holder.filter(|&cylinder| !self.feeds[cylinder].stages.is_empty())?;
        let sense = self.lift(cylinder);
        let thrusts = self.now.cylinders.iter().map(|cylinder| cylinder.thrust).collect();
        Some(Lift { mechanism, sense: sense.map(|lifted| lifted.1), thrusts })
    }

    /// The pin forces while the holding cylinder lifts slowly. Where it cannot, as exactly at its
    /// dead point, the coordinate does.
    fn carry(&mut self, index: usize, known: Option<&Lift>) -> Result<(), Trouble> {
        let holder = self.now.machine.travels[index].held_by;
        let is_held = match known {
            Some(Lift { sense: Some(sense), thrusts, .. }) => {
                let cylinders = self.now.cylinders.iter_mut().zip(thrusts);
                cylinders.for_each(|(cylinder, &thrust)| cylinder.thrust = thrust);
                self.now.surplus(index, *sense).is_ok()
            }
            Some(_) => false,
            None => holder.and_then(|cylinder| self.lift(cylinder)).is_some(),
        };
        if !is_held {
            let sense = holder.map_or(1.0, |own| self.feeds[own].leverage(&self.now).signum());
            self.release_cylinders();
            self.now.exert(index, Actuator::Coordinate, sense)?;
        }
        self.now.solve_reactions(index);
        Ok(())
    }

    /// The load at `arm` on `body`, in place of the payload's weight, that the pressure just lifts.
    fn capacity(
        &mut self,
        capacity: &Capacity,
        point: Option<usize>,
        body: usize,
        arm: Vec2,
        pressure: f64,
    ) -> Result<f64, Trouble> {
        let machine = self.now.machine;
        let Some(index) = machine.linkage.owner_of_body(body) else { return Ok(UNLIMITED) };
        let rise = self.now.motion.poses[body].at(arm).first.im;
        let sense = rise.signum();
        let raising = self.lifters.iter().find(|feed| feed.leverage(&self.now) * sense >= 0.0);
        if let (None, Some(point), true) = (raising, point, rise.abs() > 1e-9) {
            self.cautions.note(Caution::Lowers(point), &self.now, index);
        }
        let mut pressing = Pressing::new(&mut self.now, raising.unwrap_or(&self.lifters[0]));
        if pressing.apply(pressure, sense).is_none() {
            self.cautions.note(Caution::Powerless(capacity.cylinder), &self.now, index);
            return Ok(-UNLIMITED);
        }
        pressing.report(&mut self.cautions);
        if raising.is_some() {
            self.cautions.check_rods(&self.now, index);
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
        now.reactions.forces.drive[index]
    }
}
