//! The events of a mechanism with several freedoms. Whichever is due, all its seats are decided anew.

use crate::machine::{Needs, Regime, SLACK, Seat, Sitting, Struck, Trouble};
use crate::quantity::dimension::{ANGULAR_IMPULSE, IMPULSE, LENGTH, TIME};
use crate::quantity::display::show;
use crate::results::Event;
use crate::simulate::ending::Ending;
use crate::simulate::journal::Journal;
use crate::simulate::layout::Layout;
use crate::simulate::steppers::Dense;
use crate::simulate::system::System;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Due {
    /// A seat reaches its lower stop (0) or its upper (1).
    Stop(usize, usize),
    /// Its speed passes zero against dry friction.
    Halt(usize),
    /// Its drive turns away from its stop.
    Resume(usize),
    /// The seats at rest no longer hold.
    Release,
    DeadPoint,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SeatGuard {
    pub mechanism: usize,
    due: Due,
}

impl SeatGuard {
    pub fn list(system: &System, mechanism: usize, mut add: impl FnMut(Self)) {
        let mut add = |due: Due| add(Self { mechanism, due });
        let mut any_rests = false;
        for (place, seat) in system.now.machine.seats[mechanism].iter().enumerate() {
            let regime = system.now.seat(mechanism, place).regime;
            if matches!(regime, Regime::Moving(_) | Regime::Driven) {
                (0..2)
                    .filter(|&end| seat.limits[end].is_finite())
                    .for_each(|end| add(Due::Stop(place, end)));
            }
            match regime {
                Regime::Moving(0.0) | Regime::Driven => {}
                Regime::Moving(_) => add(Due::Halt(place)),
                _ if seat.drive.is_some() => add(Due::Resume(place)),
                _ => any_rests |= !seat.is_step(),
            }
        }
        if any_rests {
            add(Due::Release);
        }
        add(Due::DeadPoint);
    }

    /// The freedom whose states alone show it.
    #[inline]
    pub fn freedom(self, system: &System) -> Option<usize> {
        let (Due::Stop(place, _) | Due::Halt(place)) = self.due else { return None };
        let machine = system.now.machine;
        let seat = &machine.seats[self.mechanism][place];
        let slot = seat.slot.filter(|_| seat.drive.is_none())?;
        Some(machine.linkage.mechanisms[self.mechanism].freedoms[slot])
    }

    pub fn needs(self, system: &System) -> Needs {
        if self.freedom(system).is_some() { Needs::STATE } else { Needs::MOTION }
    }

    #[inline]
    pub fn value(self, system: &System) -> f64 {
        let (now, rtol) = (&system.now, system.scales.rtol.max(1e-9));
        let (Some(own), seats) =
            (&now.couplings[self.mechanism], &now.machine.seats[self.mechanism])
        else {
            return 1.0;
        };
        let motion = |place: usize| {
            self.freedom(system)
                .map_or(own.seats[place].motion, |freedom| now.freedoms[freedom].travel)
        };
        match self.due {
            Due::Stop(place, end) => seats[place].room(end, motion(place).value) + SLACK,
            Due::Halt(place) => match own.seats[place].regime {
                Regime::Moving(sense) => {
                    let rounding = if seats[place].slot.is_some() {
                        0.0
                    } else {
                        own.rounding(place) + own.seats[place].slack
                    };
                    sense * motion(place).first + seats[place].least_speed(rtol) + rounding
                }
                _ => 1.0,
            },
            Due::Resume(place) => match (own.seats[place].regime, seats[place].drive) {
                (Regime::OnStop(end), Some(drive)) => {
                    [-1.0, 1.0][end] * now.drive_rates(&now.machine.drives[drive])[0]
                }
                _ => 1.0,
            },
            // A seat that rests only because others hold it may be carried off by a drive.
            Due::Release => {
                let rests =
                    |&place: &usize| own.seats[place].is_locked() && seats[place].drive.is_none();
                let creeps = |place: usize| {
                    own.seats[place].motion.first.abs()
                        > 2.0 * own.drift(&seats[place], place, rtol)
                };
                if (0..seats.len()).filter(rests).any(creeps) {
                    -own.reserve.abs() - 1e-300
                } else {
                    own.reserve
                }
            }
            Due::DeadPoint => own.chart.room(),
        }
    }

    #[inline]
    pub fn is_clear(self, system: &System, dense: &Dense) -> bool {
        let Some(own) = &system.now.couplings[self.mechanism] else { return true };
        match (self.due, self.freedom(system)) {
            (Due::DeadPoint, _) => own.chart.is_clear(),
            (Due::Stop(place, end), Some(freedom)) => {
                let seat = &system.now.machine.seats[self.mechanism][place];
                seat.room(end, dense.bounds(Layout::position(freedom))[end]) >= 0.0
            }
            (Due::Halt(place), Some(freedom)) => {
                let [low, high] = dense.bounds(Layout::speed(freedom));
                low * high > 0.0 && own.seats[place].regime == Regime::Moving(low.signum())
            }
            _ => false,
        }
    }

    pub fn fire(
        self,
        system: &mut System,
        state: &mut [f64],
        journal: &mut Journal,
    ) -> Result<bool, Ending> {
        let machine = system.now.machine;
        match self.due {
            Due::DeadPoint => Err(Trouble::OutOfReach(self.mechanism, f64::NAN).into()),
            Due::Stop(place, _) if machine.seats[self.mechanism][place].is_positioned(machine) => {
                Err(Trouble::Overdriven(self.mechanism, place).into())
            }
            due => {
                decide(system, self.mechanism, state, journal)?;
                Ok(!matches!(due, Due::Halt(_)))
            }
        }
    }
}

/// After the inputs have changed, and before an evaluation: whether a drive's speed has jumped, or
/// has left a seat sliding with no speed.
pub fn is_jolted(system: &System, index: usize) -> bool {
    let (now, rtol) = (&system.now, system.scales.rtol.max(1e-9));
    let (Some(own), seats) = (&now.couplings[index], &now.machine.seats[index]) else {
        return false;
    };
    let is_off = |(place, seat): (usize, &Seat)| {
        let (state, drift) = (&own.seats[place], own.drift(seat, place, rtol));
        match state.regime {
            Regime::Driven if seat.slot.is_some() => {
                (now.wanted_of(seat, state)[0] - state.motion.first).abs() > seat.least_speed(rtol)
            }
            Regime::Driven => (now.wanted_of(seat, state)[0] - state.motion.first).abs() > drift,
            Regime::Moving(sense) => {
                sense != 0.0 && state.motion.first.abs() <= seat.least_speed(rtol)
            }
            _ => false,
        }
    };
    seats.iter().any(|seat| seat.drive.is_some()) && seats.iter().enumerate().any(is_off)
}

/// Takes a mechanism, as `system.now` has it, through an event. Gives the kinetic energy gained.
pub fn decide(
    system: &mut System,
    index: usize,
    state: &mut [f64],
    journal: &mut Journal,
) -> Result<f64, Trouble> {
    let (machine, time) = (system.now.machine, system.now.time);
    let (seats, freedoms) = (&machine.seats[index], &machine.linkage.mechanisms[index].freedoms);
    let before: Vec<_> = (0..seats.len()).map(|place| system.now.seat(index, place)).collect();
    system.forget();
    let impact = system.now.meet_event(index, system.scales.rtol)?;
    for &freedom in freedoms {
        let travel = system.now.freedoms[freedom].travel;
        (state[Layout::position(freedom)], state[Layout::speed(freedom)]) =
            (travel.value, travel.first);
    }
    // By Kelvin's theorem each stop takes half its impulse times the speed that it meets.
    let blows: f64 = impact.blows.iter().map(|blow| blow.speed * blow.impulse).sum();
    for blow in impact.blows.iter().filter(|_| blows > 0.0) {
        let struck = seats[blow.seat].struck(machine, index, blow.end);
        system.lose_at_once(state, struck, impact.lost * blow.speed * blow.impulse / blows);
    }
    if blows <= 0.0 {
        system.lose_at_once(state, Struck::Freedom(index), impact.lost);
    }
    state[system.layout.supplied] += impact.gained + impact.lost;
    let_go(system, index, state)?;

    // What the stops do comes before what follows from it.
    let mut order: Vec<usize> = (0..seats.len()).collect();
    order.sort_by_key(|&place| impact.blows.iter().all(|blow| blow.seat != place));
    for place in order {
        let (seat, before) = (&seats[place], before[place]);
        let after = system.now.seat(index, place);
        if let Sitting::Shaft(motor) = seat.sitting {
            let name = &machine.motors[motor].name;
            let (kind, verb) = match (before.regime, after.regime) {
                (Regime::Moving(_), Regime::Stuck) => ("stick", "sticks"),
                (Regime::Stuck, Regime::Moving(_)) => ("slip", "breaks away"),
                _ => continue,
            };
            journal.note(time, kind, name, || format!("{name} {verb}"));
        }
        let Sitting::Along(coordinate) = seat.sitting else { continue };
        let name = &coordinate.name(&machine.linkage.parts);
        let at = || coordinate.show(after.motion.value);
        if let Some(blow) = impact.blows.iter().find(|blow| blow.seat == place) {
            let (speed, impulse) = (blow.speed, blow.impulse);
            let unit = if coordinate.dim() == LENGTH { IMPULSE } else { ANGULAR_IMPULSE };
            let text = format!(
                "{name} hits its {} stop at {}, with an impulse of {}",
                ["lower", "upper"][blow.end],
                show(speed, coordinate.dim().over(TIME)),
                show(impulse, unit)
            );
            let (kind, part) = ("stop".into(), name.clone());
            journal.add(|| Event {
                time,
                kind,
                part,
                text,
                speed: Some(speed),
                impulse: Some(impulse),
            });
        }
        match (before.regime, after.regime) {
            (Regime::Moving(_), Regime::Stuck) => {
                journal.note(time, "stick", name, || format!("{name} sticks at {}", at()))
            }
            (Regime::Stuck, Regime::Moving(_)) => {
                journal.note(time, "slip", name, || format!("{name} breaks away at {}", at()))
            }
            (Regime::OnStop(_), Regime::Moving(_) | Regime::Driven) => {
                journal.note(time, "release", name, || format!("{name} leaves its stop"))
            }
            _ => {}
        }
        if let (Some(drive), Regime::Driven) = (seat.drive, after.regime) {
            let jump = after.motion.first - before.motion.first;
            let drift = system.now.couplings[index]
                .as_ref()
                .map_or(0.0, |own| own.drift(seat, place, system.scales.rtol));
            if seat.slot.is_some() || jump.abs() > drift {
                journal.speed_jump(time, machine, drive, jump);
            }
        }
    }
    Ok(impact.gained)
}

/// Sets moving each seat at rest that cannot be held, the way that it is driven.
fn let_go(system: &mut System, index: usize, state: &[f64]) -> Result<(), Trouble> {
    let seats = &system.now.machine.seats[index];
    // Pin friction grows with the loads that it causes, so those that stay are tried once more as held.
    for round in 0..=seats.len() {
        system.now.couplings[index].iter_mut().for_each(|own| own.is_deciding = round == 0);
        let evaluated = system.evaluate_once(system.now.time, state).map(drop);
        let Some(own) = &mut system.now.couplings[index] else { break };
        own.is_deciding = false;
        evaluated?;
        own.remember_friction();
        let (is_held, mut any_rests) = (round > 0 && own.reserve >= 0.0, false);
        for (place, seat) in seats.iter().enumerate().filter(|_| !is_held) {
            let own = system.now.seat(index, place);
            if own.is_locked() && seat.drive.is_none() && !seat.is_step() {
                any_rests |= own.urge == 0.0;
                if own.urge != 0.0 {
                    system.now.set_seat(
                        index,
                        place,
                        Regime::Moving(if seat.rubs { own.urge } else { 0.0 }),
                    );
                }
            }
        }
        if !any_rests || !seats.iter().any(Seat::is_bearing) {
            break;
        }
    }
    Ok(())
}
