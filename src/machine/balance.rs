//! Lagrange's equation of one freedom, `m S'' + m' S'² / 2 = Q`, solved for what is unknown: the
//! acceleration, the friction that holds it, a stop's force, or the effort to move it.

use super::{Instant, Trouble};

const MOST_ROUNDS: usize = 300;
/// The shares of the pins' friction, and of the other forces, that rounding leaves unsettled.
const ROUNDING: [f64; 2] = [1e-12, 1e-14];

/// What supplies an unknown effort.
#[derive(Clone, Copy, Debug)]
pub enum Actuator<'a> {
    /// A generalised force on the coordinate.
    Coordinate,
    /// Cylinders, each with its thrust for a unit of effort.
    Cylinders(&'a [(usize, f64)]),
}

/// Solves `needed = gain · effort - loss · |effort|`.
pub(super) fn effort_for(needed: f64, gain: f64, loss: f64) -> Option<f64> {
    let effort =
        if needed == 0.0 { 0.0 } else { needed / (gain - loss * (needed * gain).signum()) };
    (effort.is_finite() && effort * needed * gain >= 0.0).then_some(effort)
}

impl Instant<'_> {
    /// Sums the forces that are known: after `apply_loads` and the thrusts.
    #[inline(always)]
    fn gather(&mut self, index: usize) -> f64 {
        let (machine, state) = (self.machine, &mut self.freedoms[index]);
        let velocity = state.travel.first;
        let mut applied =
            state.reduced.weight - 0.5 * state.reduced.mass_slope * velocity * velocity;
        applied += self.loads.generalized(&machine.linkage, index, &self.motion);
        let mut friction = 0.0;
        for &strut in &machine.linkage.mechanisms[index].struts {
            let ratio = self.motion.struts[strut].length.first;
            applied += self.load_cylinder(strut, ratio * velocity) * ratio;
            friction += self.dry_friction(strut) * ratio.abs();
        }
        (self.freedoms[index].applied, self.freedoms[index].on_stop) = (applied, 0.0);
        friction
    }

    /// A cylinder's force at this speed, but for dry friction and a rigid stop.
    #[inline(always)]
    pub(super) fn load_cylinder(&mut self, strut: usize, speed: f64) -> f64 {
        let (cylinder, now) = (&self.machine.cylinders[strut], &mut self.cylinders[strut]);
        let length = self.motion.struts[strut].length.value;
        (now.drag, now.from_stop) = (cylinder.drag(length, speed), 0.0);
        now.seal_friction = cylinder.dry.of_seals(speed);
        if let Some(bumper) = cylinder.bumper {
            let (depth, side) = cylinder.overtravel(length);
            let (push, lost) = bumper.push(depth, side * speed);
            now.from_stop = -side * push;
            self.dissipated += lost;
        }
        self.dissipated += now.drag * speed;
        now.thrust - now.drag + now.from_stop
    }

    /// After `load_cylinder`: the most that its dry friction gives.
    #[inline(always)]
    pub(super) fn dry_friction(&self, strut: usize) -> f64 {
        let now = &self.cylinders[strut];
        now.seal_friction + self.machine.cylinders[strut].dry.loss * now.thrust.abs()
    }

    /// The generalised force of all but dry friction.
    pub fn applied_force(&mut self, index: usize) -> f64 {
        self.gather(index);
        self.freedoms[index].applied
    }

    /// Runs `decide` with the pins' friction. That depends on the forces which `decide` settles, so
    /// with such pins it is repeated until the two agree.
    #[inline(always)]
    fn settle(
        &mut self,
        index: usize,
        mut decide: impl FnMut(&mut Self, f64) -> Result<(), Trouble>,
    ) -> Result<(), Trouble> {
        match self.machine.linkage.mechanisms[index].rubbing_pins.is_empty() {
            true => decide(self, 0.0),
            false => self.settle_pins(index, decide),
        }
    }

    #[inline(never)]
    fn settle_pins(
        &mut self,
        index: usize,
        mut decide: impl FnMut(&mut Self, f64) -> Result<(), Trouble>,
    ) -> Result<(), Trouble> {
        let linkage = &self.machine.linkage;
        let velocity = self.freedoms[index].travel.first;
        self.reactions.pose(linkage, index, &self.motion, &self.loads, velocity);
        let remembered = self.reactions.start_friction(linkage, index, true);
        if remembered > 0.0 && self.iterate(index, remembered, &mut decide).is_ok() {
            return Ok(());
        }
        // Only an iteration from no friction at all shows that the mechanism is jammed.
        let none = self.reactions.start_friction(linkage, index, false);
        self.iterate(index, none, &mut decide)
    }

    #[inline(never)]
    fn iterate(
        &mut self,
        index: usize,
        friction: f64,
        decide: &mut impl FnMut(&mut Self, f64) -> Result<(), Trouble>,
    ) -> Result<(), Trouble> {
        let linkage = &self.machine.linkage;
        decide(self, friction)?;
        let mut last_change = 0.0;
        for _ in 0..MOST_ROUNDS {
            self.finish_cylinders(index);
            let state = &self.freedoms[index];
            let others = state.reduced.weight.abs() + state.applied.abs();
            let (acceleration, sense) = (state.travel.second, state.sense);
            let pins =
                self.reactions.renew_friction(linkage, index, &self.loads, acceleration, sense);
            decide(self, pins.force)?;
            // Changes that shrink by a ratio r under a half add up to less than 2 r times the last.
            let to_come = pins.change * (2.0 * pins.change / last_change).min(1.0);
            let allowed = (self.precision + ROUNDING[0]) * pins.force
                + (self.precision + ROUNDING[1]) * others;
            if to_come <= allowed && allowed.is_finite() {
                return Ok(());
            }
            last_change = pins.change;
        }
        Err(Trouble::Jammed(index))
    }

    /// Straight after the evaluation that ends an accepted step: keeps the pins' friction, from which
    /// later iterations start.
    pub fn remember_friction(&mut self) {
        self.reactions.remember_friction();
    }

    /// After a balance: the cylinders' net forces, then every pin's.
    pub fn solve_reactions(&mut self, index: usize) {
        if self.freedoms[index].is_by_time {
            return self.solve_coupled_reactions(index);
        }
        self.finish_cylinders(index);
        let (linkage, state) = (&self.machine.linkage, &self.freedoms[index]);
        self.reactions.solve(linkage, index, &self.motion, &self.loads, &state.travel, state.sense);
    }

    /// After a balance: each cylinder's thrust less its friction.
    pub fn finish_cylinders(&mut self, index: usize) {
        if self.freedoms[index].is_by_time {
            return;
        }
        for &strut in &self.machine.linkage.mechanisms[index].struts {
            let (dry, now) = (self.dry_friction(strut), &mut self.cylinders[strut]);
            let ratio = self.motion.struts[strut].length.first;
            let rubbing = if ratio.abs() < 1e-12 { 0.0 } else { dry.copysign(ratio) };
            now.force = now.thrust - now.drag - self.freedoms[index].sense * rubbing;
            self.loads.in_struts[strut] = now.force + now.from_stop;
        }
    }

    /// Finds the acceleration, with dry friction against `sense`.
    #[inline]
    pub fn accelerate(&mut self, index: usize, sense: f64) -> Result<(), Trouble> {
        let in_cylinders = self.gather(index);
        if self.freedoms[index].reduced.mass <= 0.0 {
            return Err(Trouble::NoMass(index));
        }
        self.settle(index, |now, in_pins| {
            let state = &mut now.freedoms[index];
            (state.sense, state.friction) = (sense, in_cylinders + in_pins);
            state.travel.second = (state.applied - sense * state.friction) / state.reduced.mass;
            Ok(())
        })?;
        let state = &self.freedoms[index];
        self.dissipated += sense * state.friction * state.travel.first;
        Ok(())
    }

    /// At rest. A stop takes all that presses on it; otherwise dry friction holds what it can.
    pub fn hold(&mut self, index: usize, stop: Option<usize>) -> Result<(), Trouble> {
        let in_cylinders = self.gather(index);
        let applied = self.freedoms[index].applied;
        let pressed = stop.filter(|&stop| applied * self.blocked_direction(index, stop) > 0.0);
        if let Some(stop) = pressed {
            self.freedoms[index].on_stop = applied;
            if let Some(strut) = self.machine.travels[index].stops[stop].cylinder {
                self.cylinders[strut].from_stop = -applied / self.motion.struts[strut].length.first;
            }
        }
        self.settle(index, |now, in_pins| {
            let state = &mut now.freedoms[index];
            state.friction = in_cylinders + in_pins;
            state.sense = if pressed.is_some() {
                0.0
            } else {
                (applied / state.friction.max(1e-300)).clamp(-1.0, 1.0)
            };
            Ok(())
        })
    }

    /// The direction of the coordinate, ±1, in which a stop bars the way.
    pub fn blocked_direction(&self, index: usize, stop: usize) -> f64 {
        let stop = &self.machine.travels[index].stops[stop];
        stop.side
            * stop.cylinder.map_or(1.0, |strut| self.motion.struts[strut].length.first.signum())
    }

    /// The force left over for a slow step in the direction `sense`, after dry friction.
    pub fn surplus(&mut self, index: usize, sense: f64) -> Result<f64, Trouble> {
        let in_cylinders = self.gather(index);
        self.settle(index, |now, in_pins| {
            (now.freedoms[index].sense, now.freedoms[index].friction) =
                (sense, in_cylinders + in_pins);
            Ok(())
        })?;
        Ok(sense * self.freedoms[index].applied - self.freedoms[index].friction)
    }

    /// The effort that gives the acceleration in `travel`, against friction in the direction
    /// `sense`. The actuator's cylinders must have no thrust yet.
    pub fn exert(&mut self, index: usize, actuator: Actuator, sense: f64) -> Result<f64, Trouble> {
        let in_cylinders = self.gather(index);
        let (cylinders, mut gain, mut loss) = match actuator {
            Actuator::Coordinate => (&[][..], 1.0, 0.0),
            Actuator::Cylinders(cylinders) => (cylinders, 0.0, 0.0),
        };
        for &(strut, thrust) in cylinders {
            let work = thrust * self.motion.struts[strut].length.first;
            gain += work;
            loss += self.machine.cylinders[strut].dry.loss * work.abs();
        }
        self.settle(index, |now, in_pins| {
            let state = &mut now.freedoms[index];
            let needed = state.reduced.mass * state.travel.second - state.applied
                + sense * (in_cylinders + in_pins);
            let effort =
                effort_for(needed, gain, sense * loss).ok_or(Trouble::NoLeverage(index))?;
            (state.sense, state.effort) = (sense, effort);
            state.friction = in_cylinders + in_pins + loss * effort.abs();
            cylinders
                .iter()
                .for_each(|&(strut, thrust)| now.cylinders[strut].thrust = thrust * effort);
            Ok(())
        })?;
        let state = &self.freedoms[index];
        self.supplied += gain * state.effort * state.travel.first;
        self.dissipated += sense * state.friction * state.travel.first;
        Ok(state.effort)
    }
}
