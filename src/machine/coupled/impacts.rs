//! What happens in no time at an event: stops close, speeds jump, and what has halted comes to rest.
//!
//! A stop is plastic. Impulses act only at closed stops, where they only push, and at drives; dry
//! friction gives none.

use super::seats::Seat;
use super::state::Coupling;
use crate::machine::{Instant, Regime, Trouble};
use crate::quantity::linear::dot;

/// How far a stop may be overrun before it counts, in m or rad: clear of rounding.
pub const SLACK: f64 = 1e-11;
/// The share of a speed that may be left after an impulse has stopped it.
const ROUNDING: f64 = 1e-9;
const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A seat that meets its lower stop (0) or its upper (1).
pub struct Blow {
    pub seat: usize,
    pub end: usize,
    pub speed: f64,
    pub impulse: f64,
}

#[derive(Default)]
pub struct Impact {
    pub blows: Vec<Blow>,
    /// The kinetic energy gained, and what the stops took, J.
    pub gained: f64,
    pub lost: f64,
}

/// One event in one mechanism.
struct Moment<'m, 'a> {
    now: &'m mut Instant<'a>,
    own: &'m mut Coupling,
    index: usize,
    seats: &'a [Seat],
    rtol: f64,
    /// For each seat, the stop that it touches.
    closed: Vec<Option<usize>>,
}

impl<'a> Instant<'a> {
    /// From its freedoms' positions and speeds just before, to those just after. Seats that may rest
    /// are left `Stuck` or `OnStop`; whether they stay is for an evaluation that `is_deciding`.
    pub fn meet_event(&mut self, index: usize, rtol: f64) -> Result<Impact, Trouble> {
        self.place_coupled(index)?;
        let energy = self.kinetic_energy(index);
        let closed = self.at_moment(index, rtol, Vec::new(), |moment| moment.close_stops())?;
        self.place_coupled(index)?;
        let (mut impact, regimes) =
            self.at_moment(index, rtol, closed, |moment| moment.change_speeds())?;
        regimes
            .into_iter()
            .enumerate()
            .for_each(|(place, regime)| self.set_seat(index, place, regime));
        self.couplings[index]
            .iter_mut()
            .for_each(|own| own.take_regimes(&self.machine.seats[index]));
        self.place_coupled(index)?;
        impact.gained = self.kinetic_energy(index) - energy;
        if self.machine.seats[index].iter().all(|seat| seat.drive.is_none()) {
            impact.lost = -impact.gained;
        }
        Ok(impact)
    }

    fn at_moment<T: Default>(
        &mut self,
        index: usize,
        rtol: f64,
        closed: Vec<Option<usize>>,
        work: impl for<'m> FnOnce(Moment<'m, 'a>) -> Result<T, Trouble>,
    ) -> Result<T, Trouble> {
        let Some(mut own) = self.couplings[index].take() else { return Ok(T::default()) };
        let done = self.factorize(index, &mut own).and_then(|()| {
            self.read_seats(index, &mut own, true);
            let seats = &self.machine.seats[index];
            work(Moment { now: self, own: &mut own, index, seats, rtol: rtol.max(1e-9), closed })
        });
        self.couplings[index] = Some(own);
        done
    }
}

impl<'a> Moment<'_, 'a> {
    fn freedoms(&self) -> &'a [usize] {
        &self.now.machine.linkage.mechanisms[self.index].freedoms
    }

    fn add_lock(&mut self, place: usize, offset: f64, bounds: [f64; 2]) {
        let count = self.own.applied.len();
        self.own.locks.add(place, &self.own.scaled_rows[place * count..][..count], offset, bounds);
    }

    /// Puts each seat that touches a stop exactly on it, and leaves the other resting ones where they are.
    fn close_stops(mut self) -> Result<Vec<Option<usize>>, Trouble> {
        self.own.locks.clear();
        for (place, seat) in self.seats.iter().enumerate() {
            let state = self.own.seats[place];
            let touches = |&end: &usize| {
                state.regime == Regime::OnStop(end) || seat.room(end, state.motion.value) <= SLACK
            };
            let end = (0..2).find(touches).filter(|_| !seat.is_positioned(self.now.machine));
            if end.is_some() || state.is_locked() {
                self.add_lock(
                    place,
                    end.map_or(0.0, |end| state.motion.value - seat.limits[end]),
                    FREE,
                );
            }
            self.closed.push(end);
        }
        let mut shift = vec![0.0; self.own.applied.len()];
        self.own.locks.enforce_all(&mut shift);
        self.own.factor.solve_upper(&mut shift);
        for (slot, &freedom) in self.freedoms().iter().enumerate() {
            let place = self.seats.iter().position(|seat| seat.slot == Some(slot));
            let value = &mut self.now.freedoms[freedom].travel.value;
            match place.map(|place| (place, self.closed[place])) {
                Some((place, Some(end))) => *value = self.seats[place].limits[end],
                Some((place, None)) if self.own.seats[place].is_locked() => {}
                _ => *value += shift[slot],
            }
        }
        Ok(self.closed)
    }

    fn change_speeds(mut self) -> Result<(Impact, Vec<Regime>), Trouble> {
        let mut before: Vec<f64> = self.own.chart.seeds.iter().map(|seed| seed.rate).collect();
        self.own.factor.times_upper(&mut before);
        self.stop_or_resume_drives();
        let (mut speeds, impact) = self.collide(&before);
        // Bounces too slight to follow would never end.
        let mut calm = before.clone();
        self.lock_firmly(|moment, place| {
            moment.own.seats[place].is_locked() || moment.approach(place) > 0.0
        });
        self.own.locks.enforce_all(&mut calm);
        let slight = self.rtol.clamp(1e-8, 1e-6).sqrt();
        if self.is_within(
            calm.iter().zip(&speeds).map(|(calm, own)| calm - own).collect(),
            slight,
            0.0,
        ) {
            speeds = calm;
        }
        self.halt_slow_seats(&mut speeds);
        self.own.factor.solve_upper(&mut speeds);
        let regimes = self.regimes_at(&mut speeds)?;
        self.freedoms()
            .iter()
            .zip(speeds)
            .for_each(|(&own, speed)| self.now.freedoms[own].travel.first = speed);
        Ok((impact, regimes))
    }

    /// How fast a seat moves into the stop that it touches.
    fn approach(&self, place: usize) -> f64 {
        self.closed[place].map_or(0.0, |end| [-1.0, 1.0][end] * self.own.seats[place].motion.first)
    }

    fn is_firm(&self, place: usize) -> bool {
        self.seats[place].drive.is_some()
            || self.seats[place].is_step() && self.own.seats[place].is_locked()
    }

    fn wanted_speed(&self, place: usize) -> f64 {
        self.now.wanted_of(&self.seats[place], &self.own.seats[place])[0]
    }

    fn stop_or_resume_drives(&mut self) {
        for (place, seat) in self.seats.iter().enumerate() {
            let Some(drive) = seat.drive else { continue };
            let wanted = self.now.drive_rates(&self.now.machine.drives[drive])[0];
            let barred = self.closed[place].filter(|&end| [-1.0, 1.0][end] * wanted >= 0.0);
            self.own.seats[place].regime = barred.map_or(Regime::Driven, Regime::OnStop);
        }
    }

    /// Locks the driven seats at their speeds, and then the chosen ones at rest.
    fn lock_firmly(&mut self, is_chosen: impl Fn(&Self, usize) -> bool) {
        self.own.locks.clear();
        for place in 0..self.seats.len() {
            if self.is_firm(place) || is_chosen(self, place) {
                self.add_lock(place, -self.wanted_speed(place), FREE);
            }
        }
    }

    fn collide(&mut self, before: &[f64]) -> (Vec<f64>, Impact) {
        self.lock_firmly(|_, _| false);
        for place in 0..self.seats.len() {
            if let Some(end) = self.closed[place].filter(|_| !self.is_firm(place)) {
                self.add_lock(place, 0.0, [[0.0, FREE[1]], [FREE[0], 0.0]][end]);
            }
        }
        let (mut speeds, mut impact) = (before.to_vec(), Impact::default());
        self.own.locks.share(&mut speeds);
        for lock in &self.own.locks.list {
            let (speed, impulse) = (self.approach(lock.seat), lock.force().abs());
            let is_stopped = self.own.seats[lock.seat].regime != Regime::Driven;
            let Some(end) = self.closed[lock.seat].filter(|_| is_stopped) else { continue };
            // Kelvin's theorem: an impulse works at the mean of the speeds before and after.
            impact.lost += 0.5 * speed * impulse;
            let seat = &self.seats[lock.seat];
            let spare =
                seat.slot.map_or(0.0, |slot| self.now.spare_mass(self.freedoms()[slot])) * speed;
            impact.lost -= 0.5 * speed * spare;
            if speed > (1e-7 * seat.scale).max(self.own.drift(seat, lock.seat, self.rtol)) {
                impact.blows.push(Blow {
                    seat: lock.seat,
                    end,
                    speed,
                    impulse: (impulse - spare).abs(),
                });
            }
        }
        (speeds, impact)
    }

    /// Whether a scaled change moves no speed by more than these shares of its travel a second and of itself.
    fn is_within(&self, mut change: Vec<f64>, of_travel: f64, of_speed: f64) -> bool {
        self.own.factor.solve_upper(&mut change);
        let own = self.freedoms().iter().zip(&self.own.chart.seeds);
        own.zip(change).all(|((&freedom, seed), change)| {
            change.abs()
                <= of_travel * self.now.machine.travel_scale(freedom) + of_speed * seed.rate.abs()
        })
    }

    /// A seat may rest if stopping it changes the speeds by no more than the solver's own error. One
    /// that only passes a turning point of the linkage would change them by far more.
    fn halt_slow_seats(&mut self, speeds: &mut [f64]) {
        self.lock_firmly(|moment, place| {
            moment.seats[place].rubs || moment.closed[place].is_some()
        });
        for lock in 0..self.own.locks.list.len() {
            let is_firm = self.is_firm(self.own.locks.list[lock].seat);
            if self.own.locks.change_for(lock, speeds)
                && (is_firm
                    || self.is_within(
                        self.own.locks.change.clone(),
                        0.06 * self.rtol,
                        3.0 * self.rtol,
                    ))
            {
                self.own.locks.enforce(speeds);
            }
        }
    }

    /// Also makes the speeds of resting and driven coordinates exact.
    fn regimes_at(&mut self, speeds: &mut [f64]) -> Result<Vec<Regime>, Trouble> {
        self.own.chart.seeds.iter_mut().zip(&*speeds).for_each(|(seed, &speed)| seed.rate = speed);
        let mut regimes = Vec::new();
        for (place, seat) in self.seats.iter().enumerate() {
            let (wanted, state) = (self.wanted_speed(place), self.own.seats[place]);
            // At a turning point of the linkage, no change of the speeds reaches the seat.
            let is_turning = self.own.row(place).iter().all(|&ratio| ratio == 0.0);
            let speed =
                if is_turning { state.motion.first } else { dot(self.own.row(place), speeds) }
                    - wanted;
            let drift = match seat.slot {
                Some(_) => seat.least_speed(self.rtol),
                None => self.own.drift(seat, place, self.rtol),
            };
            let is_barred = self.closed[place].is_some_and(|end| [-1.0, 1.0][end] * speed > 0.0);
            // Only a drive can keep a seat moving into its stop. Else that speed is left by rounding.
            let rests = speed.abs() <= 0.5 * drift + ROUNDING * state.motion.first.abs()
                || is_barred && self.seats.iter().all(|seat| seat.drive.is_none());
            regimes.push(match self.closed[place] {
                _ if !rests && (is_barred || seat.drive.is_some()) => {
                    return Err(Trouble::Overdriven(self.index, place));
                }
                _ if self.is_firm(place) => state.regime,
                Some(end) if rests => Regime::OnStop(end),
                _ if rests && seat.rubs => Regime::Stuck,
                _ => Regime::Moving(if seat.rubs { speed.signum() } else { 0.0 }),
            });
            if let (Some(slot), false) = (seat.slot, matches!(regimes[place], Regime::Moving(_))) {
                speeds[slot] = wanted;
            }
            self.own.seats[place].slack = if rests { 2.0 * speed.abs() } else { 0.0 };
            self.own.seats[place].rest =
                self.closed[place].map_or(state.motion.value, |end| seat.limits[end]);
        }
        Ok(regimes)
    }
}
