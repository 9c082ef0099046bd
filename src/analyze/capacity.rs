//! The load that a pressure lifts. With several freedoms it is the least over the cylinders.

use super::Analysis;
use super::cautions::Caution;
use super::plumbing::{Feed, Plumbing};
use super::pressing::Pressing;
use crate::linkage::Vec2;
use crate::machine::{Capacity, Instant, Trouble, UNLIMITED};
use crate::quantity::root;

/// A load that rises by less in a unit step is not lifted by it.
const LEAST_RISE: f64 = 1e-9;

/// Where a load hangs, and the pressure that is to lift it.
#[derive(Clone, Copy)]
struct Hook {
    /// None for the rating's load.
    point: Option<usize>,
    body: usize,
    arm: Vec2,
    pressure: f64,
}

/// For each cylinder that may set the capacity, the feeds that may have its pressure.
pub fn lifters(now: &Instant, plumbing: &Plumbing, capacity: &Capacity) -> Vec<Vec<Feed>> {
    let (machine, steps) = (now.machine, &now.statics.steps);
    let index = machine.linkage.owner_of_body(capacity.payload).unwrap_or(0);
    let mechanism = &machine.linkage.mechanisms[index];
    let feeds = |cylinder: usize| {
        let own = &machine.cylinders[cylinder];
        let has_both = !own.is_piped() || mechanism.is_coupled() && own.pulling_node().is_some();
        match capacity.chamber {
            Some(chamber) => vec![plumbing.feed(cylinder, chamber)],
            None if has_both => vec![plumbing.feed(cylinder, 0), plumbing.feed(cylinder, 1)],
            None => vec![plumbing.driving(cylinder)],
        }
    };
    match capacity.cylinder {
        Some(cylinder) => vec![feeds(cylinder)],
        None => mechanism.freedoms.iter().filter_map(|&own| steps[own].holder).map(feeds).collect(),
    }
}

impl Analysis<'_> {
    /// After `apply_loads`.
    pub(super) fn find_capacities(&mut self, capacity: &Capacity) -> Result<(), Trouble> {
        let (steps, pressure) = (self.now.statics.steps.len(), capacity.pressure);
        self.now.statics.capacities.resize_with(capacity.at.len(), Default::default);
        for (slot, &(point, body, arm)) in capacity.at.iter().enumerate() {
            let mut found = std::mem::take(&mut self.now.statics.capacities[slot]);
            (found.load, found.limited_by) = (UNLIMITED, None);
            found.of_steps.resize(if capacity.cylinder.is_none() { steps } else { 0 }, UNLIMITED);
            for lifter in 0..self.lifters.len() {
                let load = self.lifted(
                    capacity,
                    lifter,
                    Hook { point: Some(point), body, arm, pressure },
                )?;
                let feed = &self.lifters[lifter][0];
                if let Some(of_step) = found.of_steps.get_mut(feed.freedom) {
                    *of_step = load;
                }
                if load < found.load || load.is_nan() {
                    (found.load, found.limited_by) = (load, Some(feed.cylinder));
                }
            }
            self.now.statics.capacities[slot] = found;
        }
        if let Some(rating) = capacity.rating {
            let hook = Hook {
                point: None,
                body: capacity.payload,
                arm: rating.arm,
                pressure: rating.pressure,
            };
            self.now.statics.rating = UNLIMITED;
            for lifter in 0..self.lifters.len() {
                self.now.statics.rating =
                    self.lifted(capacity, lifter, hook)?.min(self.now.statics.rating);
            }
        }
        Ok(())
    }

    /// The load on the hook, in place of the payload's weight, that one cylinder just lifts.
    fn lifted(&mut self, capacity: &Capacity, lifter: usize, hook: Hook) -> Result<f64, Trouble> {
        let (machine, feeds) = (self.now.machine, &self.lifters[lifter]);
        let (freedom, Hook { point, body, arm, mut pressure }) = (feeds[0].freedom, hook);
        let index = self.now.begin_step(freedom);
        let mechanism = &machine.linkage.mechanisms[index];
        let rise = self.now.motion.poses[body].at(arm).first.im;
        if mechanism.is_coupled() && rise.abs() < LEAST_RISE {
            return Ok(UNLIMITED);
        }
        let sense = rise.signum();
        let raising = feeds.iter().find(|feed| feed.leverage(&self.now) * sense >= 0.0);
        if raising.is_none() && capacity.cylinder.is_none() {
            // It cannot push that way, so only the machine's own weight holds the load.
            pressure = 0.0;
        } else if let (None, Some(point), true) = (raising, point, rise.abs() > LEAST_RISE) {
            self.cautions.note(Caution::Lowers(point), &self.now, index);
        }
        let mut pressing = Pressing::new(&mut self.now, raising.unwrap_or(&feeds[0]));
        if pressing.apply(pressure, sense).is_none() {
            self.cautions.note(Caution::Powerless(feeds[0].cylinder), &self.now, index);
            return Ok(-UNLIMITED);
        }
        pressing.report(&mut self.cautions);
        if raising.is_some() {
            self.cautions.check_rods(&self.now, freedom);
        }
        let weight =
            machine.linkage.parts.bodies[capacity.payload].mass * machine.linkage.parts.gravity;
        let mut surplus = |load: f64| {
            self.now.loads.on_bodies.extend([
                (capacity.payload, Vec2::ZERO, Vec2::new(0.0, weight)),
                (body, arm, Vec2::new(0.0, -load)),
            ]);
            let surplus = self.now.step_surplus(freedom, sense);
            self.now.loads.on_bodies.clear();
            surplus
        };
        let unloaded = surplus(0.0)?;
        let estimate = unloaded / rise.abs().max(1e-30);
        let load = match mechanism.rubbing_pins.is_empty() {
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
        if pressure == 0.0 && load <= 1e-9 * weight {
            self.cautions.note(Caution::Gives(feeds[0].cylinder), &self.now, index);
        }
        Ok(load.clamp(-UNLIMITED, UNLIMITED))
    }
}
