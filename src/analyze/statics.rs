//! One position at rest: the holding forces, the pressures to move slowly, and the pin forces.

use super::capacity;
use super::cautions::{Caution, Cautions};
use super::motors::Gang;
use super::plumbing::{Feed, Plumbing};
use super::pressing::{Pressing, UNLIMITED_PRESSURE};
use super::reach::Reach;
use crate::machine::{Actuator, CylinderState, Instant, Machine, Needs, Origin, Trouble};
use crate::quantity::Jet;

pub struct Analysis<'a> {
    pub now: Instant<'a>,
    /// For each freedom.
    pub(super) ranges: Vec<[f64; 2]>,
    /// For each cylinder, that of its driving node.
    pub(super) feeds: Vec<Feed>,
    /// Likewise of its pulling node, if it has one.
    pulls: Vec<Option<Feed>>,
    /// For each cylinder that may set the capacity, the chambers that may have its pressure.
    pub(super) lifters: Vec<Vec<Feed>>,
    /// For each motor.
    pub(super) gangs: Vec<Gang>,
    pub(super) reach: Reach,
    pub(super) cautions: Cautions,
    positions: Vec<f64>,
    explored: bool,
}

/// The direction in which a step lifts, if it can, and every cylinder's state then.
struct Lift {
    freedom: usize,
    sense: Option<f64>,
    cylinders: Vec<CylinderState>,
}

impl<'a> Analysis<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let (cylinders, mut now) = (&machine.cylinders, Instant::new(machine));
        now.precision = 0.0;
        if !machine.plan.order.is_empty() {
            let advances = machine.contacts.iter().map(|contact| contact.advance);
            let read = machine.inputs_behind(advances.chain(machine.static_inputs()), |_| true);
            now.keep_tasks(|input| read.contains(&input));
        }
        now.statics.holding = vec![0.0; machine.travels.len()];
        now.statics.dead_point_distances = now.statics.holding.clone();
        now.statics.pressures = vec![[0.0; 3]; cylinders.len()];
        now.statics.motor_pressures = vec![[0.0; 2]; machine.motors.len()];
        now.statics.buckling_strains = vec![0.0; cylinders.len()];
        now.choose_steps();
        let plumbing = Plumbing::new(&now);
        let pull = |index: usize| cylinders[index].pulling_node().map(|_| plumbing.feed(index, 1));
        let lifters = machine.capacity.as_ref().map(|own| capacity::lifters(&now, &plumbing, own));
        let ranges = machine.travels.iter().map(|own| own.range.unwrap_or([own.start; 2]));
        Self {
            ranges: ranges.collect(),
            feeds: (0..cylinders.len()).map(|index| plumbing.driving(index)).collect(),
            pulls: (0..cylinders.len()).map(pull).collect(),
            lifters: lifters.unwrap_or_default(),
            gangs: (0..machine.motors.len()).map(|motor| Gang::new(&now, motor)).collect(),
            cautions: Cautions::default(),
            reach: Reach::default(),
            positions: Vec::new(),
            explored: false,
            now,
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

    /// Puts each freedom at its position, with signals at t = 0, and computes what is needed.
    pub fn solve(&mut self, pose: &[f64], needs: Needs) -> Result<(), Trouble> {
        let mechanisms = &self.now.machine.linkage.mechanisms;
        self.place(pose, needs)?;
        self.now.feed_back(&[]);
        for _ in 0..self.now.machine.plan.rounds.readings {
            self.now.apply_loads();
            self.now.read_late(|_, origin| matches!(origin, Origin::Elastic(..)));
            self.now.feed_back(&[]);
        }
        self.now.check_formulas()?;
        if Needs::SLOPES.and(Needs::REACH).includes(needs) {
            return Ok(());
        }
        self.now.apply_loads();
        self.now.release_actuators();
        for (index, mechanism) in mechanisms.iter().enumerate() {
            match mechanism.is_coupled() {
                true => self.now.gather_coupled(index),
                false => _ = self.now.applied_force(index),
            }
            for &freedom in &mechanism.freedoms {
                self.now.statics.holding[freedom] = -self.now.freedoms[freedom].applied;
            }
        }
        if Needs::FORCES.and(Needs::SLOPES).and(Needs::REACH).includes(needs) {
            return Ok(());
        }
        // A step puts its own reduced mass in the place of the first coordinate's.
        let coupled = (0..mechanisms.len()).filter(|&index| mechanisms[index].is_coupled());
        let masses: Vec<_> =
            coupled.map(|index| (index, self.now.freedoms[index].reduced)).collect();
        masses.iter().try_for_each(|&(index, _)| self.now.find_steps(index))?;
        self.take_steps(needs)?;
        masses.into_iter().for_each(|(index, mass)| self.now.freedoms[index].reduced = mass);
        Ok(())
    }

    fn place(&mut self, pose: &[f64], needs: Needs) -> Result<(), Trouble> {
        if needs.includes(Needs::REACH) {
            self.measure_reach(pose);
        }
        for (index, mechanism) in self.now.machine.linkage.mechanisms.iter().enumerate() {
            if !mechanism.is_coupled() {
                self.now.place(index, pose[index], 0.0)?;
                continue;
            }
            self.place_coupled(index, pose)?;
            if needs.includes(Needs::REACH) {
                self.measure_coupled_reach(index, pose)?;
            }
            if needs.includes(Needs::SLOPES) {
                self.now.find_mass_slopes(index);
            }
        }
        Ok(())
    }

    /// All that needs a slow step against friction.
    fn take_steps(&mut self, needs: Needs) -> Result<(), Trouble> {
        let machine = self.now.machine;
        if needs.includes(Needs::PRESSURES) {
            (0..machine.cylinders.len()).for_each(|cylinder| self.find_pressures(cylinder));
            self.find_motor_pressures();
        }
        if let Some(capacity) =
            machine.capacity.as_ref().filter(|_| needs.includes(Needs::CAPACITY))
        {
            self.find_capacities(capacity)?;
        }
        if needs.includes(Needs::REACTIONS) {
            // Balancing one mechanism disturbs those in series with it, so these come first.
            let mechanisms = 0..machine.linkage.mechanisms.len();
            let kept: Vec<_> = mechanisms
                .clone()
                .filter_map(|own| self.in_series(self.leading_step(own)))
                .collect();
            for index in mechanisms {
                let freedom = self.leading_step(index);
                self.carry(freedom, kept.iter().find(|kept| kept.freedom == freedom))?;
            }
        }
        Ok(())
    }

    /// The step that a mechanism's pin forces are for: the first that a cylinder or else a motor makes, of a
    /// coordinate that moves if there is one.
    pub(super) fn leading_step(&self, index: usize) -> usize {
        let freedoms = self.now.machine.linkage.mechanisms[index].freedoms.iter().copied();
        let rank = |&own: &usize| {
            let is_fixed =
                self.now.machine.travels[own].range.is_none_or(|[low, high]| low == high);
            let step = &self.now.statics.steps[own];
            (step.holder.or(step.motor).is_none(), is_fixed, step.holder.is_none())
        };
        freedoms.min_by_key(rank).unwrap_or(index)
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
        self.cautions.check_rods(&self.now, feed.freedom, None);
        let machine = self.now.machine;
        if pressure < machine.circuit.fluid.floor()
            && (feed.node.is_some() || machine.cylinders[cylinder].telescope.is_some())
            && feed.idle_nodes(&self.now).is_empty()
        {
            self.cautions.note(Caution::Runaway(cylinder), &self.now, feed.mechanism);
        }
        Some((pressure, sense))
    }

    fn find_pressures(&mut self, cylinder: usize) {
        let lifted = self.lift(cylinder);
        self.now.statics.buckling_strains[cylinder] =
            lifted.map_or(f64::INFINITY, |_| self.now.buckling_strain(cylinder));
        let lifting = lifted.map_or(UNLIMITED_PRESSURE, |lifted| lifted.0);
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

    /// The lift of a step whose holding cylinder has others in series.
    fn in_series(&mut self, freedom: usize) -> Option<Lift> {
        let holder = self.now.statics.steps[freedom].holder;
        let cylinder = holder.filter(|&cylinder| !self.feeds[cylinder].stages.is_empty())?;
        let sense = self.lift(cylinder);
        let cylinders = self.now.cylinders.clone();
        Some(Lift { freedom, sense: sense.map(|lifted| lifted.1), cylinders })
    }

    /// The pin forces while the holding cylinder or motor lifts slowly. Where it cannot, as exactly at its
    /// dead point, the coordinate does.
    fn carry(&mut self, freedom: usize, known: Option<&Lift>) -> Result<(), Trouble> {
        let holder = self.now.statics.steps[freedom].holder;
        let is_held = match known {
            Some(Lift { sense: Some(sense), cylinders, .. }) => {
                self.now.cylinders.copy_from_slice(cylinders);
                self.now.step_surplus(freedom, *sense).is_ok()
            }
            Some(_) => false,
            None => match self.now.statics.steps[freedom].motor {
                Some(motor) => self.turn_motor(motor, 1.0).is_some(),
                None => holder.and_then(|cylinder| self.lift(cylinder)).is_some(),
            },
        };
        if !is_held {
            let sense = holder.map_or(1.0, |own| self.feeds[own].leverage(&self.now).signum());
            self.now.release_actuators();
            self.now.step_effort(freedom, Actuator::Coordinate, sense)?;
        }
        self.now.solve_step_reactions(freedom)
    }

    fn measure_reach(&mut self, positions: &[f64]) {
        let now = &mut self.now;
        for (index, (track, &position)) in now.tracks.iter_mut().zip(positions).enumerate() {
            if track.mechanism.is_coupled() {
                continue;
            } else if !self.explored {
                track.explore(&mut now.motion);
            }
            let distances =
                track.dead_points.iter().flatten().map(|dead| (dead.at - position).abs());
            now.statics.dead_point_distances[index] =
                distances.fold(track.mechanism.horizon(0), f64::min);
        }
        self.explored = true;
    }

    /// After `solve`: puts a mechanism's holding forces, found from the pin forces with no friction,
    /// in the reactions' `drive`. They must equal those from virtual work.
    pub fn hold_by_pins(&mut self, index: usize) {
        let now = &mut self.now;
        let linkage = &now.machine.linkage;
        now.loads
            .in_struts
            .iter_mut()
            .zip(&now.cylinders)
            .for_each(|(force, cylinder)| *force = cylinder.from_stop);
        now.loads.in_shafts.fill(0.0);
        now.reactions.solve(linkage, index, &now.motion, &now.loads, &Jet::default(), 0.0);
    }
}
