//! The workspace of a mechanism with several freedoms, and its pose.

use super::locks::Locks;
use super::seats::{Seat, SeatState};
use crate::linkage::{Chart, Frames, Inertia, Motion, Reduced, Seed, Twists};
use crate::machine::{Instant, Machine, Regime, Trouble};
use crate::quantity::Jet;
use crate::quantity::linear::Cholesky;

#[derive(Clone, Debug)]
pub struct Coupling {
    pub chart: Chart,
    pub inertia: Inertia,
    pub seats: Vec<SeatState>,
    /// Whether the seats at rest may give way, so that their `urge` is found.
    pub is_deciding: bool,
    /// Negative once those at rest can no longer hold.
    pub reserve: f64,
    /// The share of the thrusts that is the solver's own noise, and shakes nothing loose.
    pub noise: f64,
    pub(super) twists: Option<Twists>,
    /// Whether the twists may serve: no seat acts that is no coordinate.
    may_twist: bool,
    /// Whether no seat acts, and all are coordinates.
    pub(super) is_idle: bool,
    /// Whether the pose was placed for the twists, and whether the partials are still to be found.
    pub(super) is_twisted: bool,
    lacks_partials: bool,
    pub(super) factor: Cholesky,
    /// For each seat, its derivatives by the coordinates; and those as `Locks` takes them.
    pub(super) rows: Vec<f64>,
    pub(super) scaled_rows: Vec<f64>,
    pub(super) locks: Locks,
    /// For each coordinate: the generalised force of all but the seats, less `c`.
    pub(super) applied: Vec<f64>,
    pub(super) accelerations: Vec<f64>,
    /// The accelerations that the motion's second derivatives hold so far.
    pub(super) added: Vec<f64>,
    pub(super) scratch: Vec<f64>,
}

impl Coupling {
    /// `None` for a mechanism with one freedom.
    pub fn new(
        machine: &Machine,
        index: usize,
        motion: &mut Motion,
        partials: &mut [Motion],
    ) -> Option<Box<Self>> {
        let (linkage, mechanism) = (&machine.linkage, &machine.linkage.mechanisms[index]);
        let seats = machine.seats.get(index).map_or(&[][..], |seats| seats);
        let first = |seat: &Seat| {
            let regime = if seat.drive.is_some() { Regime::Driven } else { Regime::Moving(0.0) };
            SeatState { regime, ..SeatState::default() }
        };
        let zeros = |each: usize| vec![0.0; each * mechanism.coordinates.len()];
        mechanism.is_coupled().then(|| {
            Box::new(Self {
                chart: Chart::new(Frames { linkage, mechanism, motion, partials }),
                inertia: Inertia::default(),
                seats: seats.iter().map(first).collect(),
                is_deciding: false,
                reserve: 1.0,
                noise: 1e-10,
                twists: Twists::new(linkage, mechanism),
                may_twist: false,
                is_idle: false,
                is_twisted: false,
                lacks_partials: false,
                factor: Cholesky::default(),
                rows: zeros(seats.len()),
                scaled_rows: zeros(seats.len()),
                locks: Locks::default(),
                applied: zeros(1),
                accelerations: zeros(1),
                added: zeros(1),
                scratch: zeros(1),
            })
        })
    }

    /// After its seats have been decided.
    pub fn take_regimes(&mut self, seats: &[Seat]) {
        let acts = |state: &SeatState| state.regime != Regime::Moving(0.0);
        let mut all = seats.iter().zip(&self.seats);
        self.may_twist = self.twists.is_some()
            && !all.clone().any(|(seat, state)| seat.slot.is_none() && acts(state));
        self.is_idle = all.all(|(seat, state)| seat.slot.is_some() && !acts(state));
    }

    /// Later iterations start from the frictions as they now are.
    #[inline]
    pub fn remember_friction(&mut self) {
        self.seats.iter_mut().for_each(|seat| seat.remembered = seat.friction);
    }

    /// A seat's derivatives by the coordinates.
    #[inline]
    pub fn row(&self, seat: usize) -> &[f64] {
        &self.rows[seat * self.applied.len()..][..self.applied.len()]
    }

    /// What rounding leaves in the speed of a seat that is no coordinate.
    pub fn rounding(&self, place: usize) -> f64 {
        let parts = self.row(place).iter().zip(&self.chart.seeds);
        1e-13 * parts.map(|(ratio, seed)| (1.0 + ratio.abs()) * seed.rate.abs()).sum::<f64>()
    }

    /// The speed that a seat at rest may have by the solver's error alone.
    pub fn drift(&self, seat: &Seat, place: usize, rtol: f64) -> f64 {
        let parts = self.row(place).iter().zip(&self.chart.seeds);
        let stir: f64 = parts.map(|(ratio, seed)| (ratio * seed.rate).abs()).sum();
        seat.least_speed(rtol) + self.rounding(place) + (100.0 * rtol).clamp(1e-8, 0.1) * stir
    }

    /// After a balance: `Q = M q'' + c` of one coordinate.
    pub fn generalized_force(&self, slot: usize) -> f64 {
        let count = self.accelerations.len();
        let mass = |other: usize| self.inertia.matrix[slot.max(other) * count + slot.min(other)];
        (0..count).fold(self.inertia.bias[slot], |sum, other| {
            sum + mass(other) * self.accelerations[other]
        })
    }

    /// The mass that a seat's motion has while nothing else is held.
    pub fn mass_of(&self, seat: usize) -> f64 {
        let row = &self.scaled_rows[seat * self.applied.len()..][..self.applied.len()];
        1.0 / crate::quantity::linear::dot(row, row).max(1e-300)
    }
}

impl Instant<'_> {
    /// Solves the loops and reduces the masses at its freedoms' positions and speeds. The motion's
    /// derivatives are then by time, as if the coordinates had no acceleration. A mechanism with one
    /// freedom is left as it is.
    #[inline(never)]
    pub fn place_coupled(&mut self, index: usize) -> Result<(), Trouble> {
        self.place_seeded(index, None)?;
        self.freedoms[index].is_by_time = self.couplings[index].is_some();
        Ok(())
    }

    /// Likewise, but the masses may be left for `accelerate_coupled` to reduce.
    #[inline(always)]
    pub fn place_for_balance(&mut self, index: usize) -> Result<(), Trouble> {
        if let Some(own) = self.couplings[index].as_mut().filter(|own| own.may_twist) {
            let (linkage, mechanism) =
                (&self.machine.linkage, &self.machine.linkage.mechanisms[index]);
            for ((seed, added), &freedom) in
                own.chart.seeds.iter_mut().zip(&mut own.added).zip(&mechanism.freedoms)
            {
                let travel = &self.freedoms[freedom].travel;
                (*seed, *added) = (Seed { value: travel.value, rate: travel.first }, 0.0);
            }
            let (motion, partials) = (&mut self.motion, &mut self.partials[..]);
            if own.chart.place_quickly(Frames { linkage, mechanism, motion, partials }) {
                (own.is_twisted, own.lacks_partials) = (true, true);
                return Ok(());
            }
        }
        self.place_coupled(index)
    }

    pub(super) fn find_partials(&mut self, index: usize, own: &mut Coupling) {
        if std::mem::take(&mut own.lacks_partials) {
            let (linkage, mechanism) =
                (&self.machine.linkage, &self.machine.linkage.mechanisms[index]);
            own.chart.differentiate(Frames {
                linkage,
                mechanism,
                motion: &mut self.motion,
                partials: &mut self.partials,
            });
        }
    }

    /// Likewise at rest, with derivatives by one coordinate. The laws of one freedom then apply to a
    /// step of that one, with the others held.
    pub fn place_along(&mut self, index: usize, slot: usize) -> Result<(), Trouble> {
        self.place_seeded(index, Some(slot))?;
        let linkage = &self.machine.linkage;
        self.freedoms[index].reduced =
            linkage.mechanisms[index].reduce(&linkage.parts, &self.motion);
        self.freedoms[index].is_by_time = false;
        Ok(())
    }

    #[inline(always)]
    fn place_seeded(&mut self, index: usize, along: Option<usize>) -> Result<(), Trouble> {
        let Some(own) = &mut self.couplings[index] else { return Ok(()) };
        let (linkage, mechanism) = (&self.machine.linkage, &self.machine.linkage.mechanisms[index]);
        for (slot, (seed, &freedom)) in
            own.chart.seeds.iter_mut().zip(&mechanism.freedoms).enumerate()
        {
            let Jet { value, first, .. } = self.freedoms[freedom].travel;
            *seed = Seed { value, rate: along.map_or(first, |along| f64::from(along == slot)) };
        }
        let (motion, partials) = (&mut self.motion, &mut self.partials[..]);
        if !own.chart.place(Frames { linkage, mechanism, motion, partials }) {
            return Err(Trouble::OutOfReach(index, f64::NAN));
        }
        own.added.fill(0.0);
        (own.is_twisted, own.lacks_partials) = (false, false);
        own.inertia.reduce(&linkage.parts, mechanism, motion, partials);
        for (slot, &freedom) in mechanism.freedoms.iter().enumerate() {
            let reduced = &mut self.freedoms[freedom].reduced;
            (reduced.mass, reduced.weight) =
                (own.inertia.matrix[slot * (own.added.len() + 1)], own.inertia.weight[slot]);
        }
        Ok(())
    }

    /// After a balance: makes the motion's second derivatives the true accelerations.
    #[inline]
    pub fn add_accelerations(&mut self, index: usize) {
        if let Some(mut own) = self.couplings[index].take() {
            self.add_accelerations_of(index, &mut own);
            self.couplings[index] = Some(own);
        }
    }

    pub(super) fn add_accelerations_of(&mut self, index: usize, own: &mut Coupling) {
        self.find_partials(index, own);
        let mechanism = &self.machine.linkage.mechanisms[index];
        for ((added, &wanted), partial) in
            own.added.iter_mut().zip(&own.accelerations).zip(&self.partials)
        {
            let missing = wanted - std::mem::replace(added, wanted);
            if missing != 0.0 {
                self.motion.accelerate(mechanism, partial, missing);
            }
        }
    }

    /// After it is placed: each freedom's `dM_kk / dq_k`, which the equations themselves do not need.
    pub fn find_mass_slopes(&mut self, index: usize) {
        let Some(own) = &self.couplings[index] else { return };
        let (linkage, mechanism) = (&self.machine.linkage, &self.machine.linkage.mechanisms[index]);
        let (chart, spare) = &mut **self
            .spare
            .get_or_insert_with(|| Box::new((own.chart.clone(), self.motion.clone())));
        chart.clone_from(&own.chart);
        for (slot, &freedom) in mechanism.freedoms.iter().enumerate() {
            chart
                .seeds
                .iter_mut()
                .enumerate()
                .for_each(|(own, seed)| seed.rate = f64::from(own == slot));
            chart.place(Frames { linkage, mechanism, motion: spare, partials: &mut self.partials });
            let Reduced { mass_slope, .. } = mechanism.reduce(&linkage.parts, spare);
            self.freedoms[freedom].reduced.mass_slope = mass_slope;
        }
    }

    /// Straight after the evaluation that ends an accepted step: later poses and frictions are found
    /// from this one's.
    #[inline]
    pub fn remember_poses(&mut self) {
        let linkage = &self.machine.linkage;
        for (mechanism, own) in linkage.mechanisms.iter().zip(&mut self.couplings) {
            let Some(own) = own else { continue };
            let (motion, partials) = (&mut self.motion, &mut self.partials[..]);
            if own.chart.remember(Frames { linkage, mechanism, motion, partials }) {
                own.added.fill(0.0);
            }
            own.remember_friction();
        }
    }

    /// Sets a seat's regime, and that of the freedom that it is.
    pub fn set_seat(&mut self, index: usize, place: usize, regime: Regime) {
        if let Some(own) = &mut self.couplings[index] {
            own.seats[place].regime = regime;
            own.take_regimes(&self.machine.seats[index]);
        }
        if let Some(slot) = self.machine.seats[index][place].slot {
            self.freedoms[self.machine.linkage.mechanisms[index].freedoms[slot]].regime = regime;
        }
    }

    pub fn seat(&self, index: usize, place: usize) -> SeatState {
        self.couplings[index].as_ref().map_or(SeatState::default(), |own| own.seats[place])
    }

    /// Reads the motion, the friction and the rows of every seat; or only of those that act now.
    #[inline]
    pub(super) fn read_seats(&self, index: usize, own: &mut Coupling, reads_all: bool) {
        let (linkage, count) = (&self.machine.linkage, own.applied.len());
        for (place, (seat, state)) in
            self.machine.seats[index].iter().zip(&mut own.seats).enumerate()
        {
            state.motion = match seat.slot.map(|slot| own.chart.seeds[slot]) {
                Some(seed) => Jet { value: seed.value, first: seed.rate, second: 0.0 },
                None => seat.jet(linkage, &self.motion),
            };
            if !reads_all && state.regime == Regime::Moving(0.0) {
                continue;
            }
            let row = &mut own.rows[place * count..][..count];
            for (slot, (cell, partial)) in row.iter_mut().zip(&self.partials).enumerate() {
                *cell = seat
                    .slot
                    .map_or_else(|| seat.jet(linkage, partial).first, |own| f64::from(own == slot));
            }
            // What only rounding moves does not move.
            if row.iter().all(|cell| cell.abs() < 1e-11) {
                row.fill(0.0);
            }
            if reads_all || state.is_locked() {
                let scaled = &mut own.scaled_rows[place * count..][..count];
                scaled.copy_from_slice(row);
                own.factor.solve_lower(scaled);
            }
        }
    }

    /// Factorises M. A prescribed coordinate is given more mass, which changes nothing in the motion
    /// and lets it have none of its own.
    #[inline]
    pub(super) fn factorize(&self, index: usize, own: &mut Coupling) -> Result<(), Trouble> {
        let freedoms = &self.machine.linkage.mechanisms[index].freedoms;
        let factored = own
            .factor
            .factorize(&own.inertia.matrix, freedoms.len(), |slot| self.spare_mass(freedoms[slot]));
        factored.map_err(|slot| Trouble::NoMass(freedoms[slot]))
    }

    #[inline]
    pub(super) fn spare_mass(&self, freedom: usize) -> f64 {
        match (self.machine.travels[freedom].prescribed, self.freedoms[freedom].reduced.mass) {
            (None, _) => 0.0,
            (_, 0.0) => 1.0,
            (_, mass) => mass,
        }
    }

    /// The speed and the acceleration that a seat's drive asks for; none while it is on a stop.
    pub fn wanted_of(&self, seat: &Seat, state: &SeatState) -> [f64; 2] {
        match seat.drive {
            Some(drive) if state.regime == Regime::Driven => {
                self.drive_rates(&self.machine.drives[drive])
            }
            _ => [0.0; 2],
        }
    }
}
