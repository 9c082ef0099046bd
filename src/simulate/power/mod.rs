//! Where the power goes. Each account's power is integrated over the solver's own polynomials, so
//! it adds no state, changes no step, and costs nothing unless it is asked for.

mod efficiency;

use super::stretch::Stretch;
use super::system::System;
use crate::machine::{Meter, Needs};
use crate::results::{Loss, PowerFigures};
use efficiency::{Books, POWERS, RESOLVED};

/// A stretch is halved no more often than this.
const DEEPEST: u32 = 10;
/// The inner points of Lobatto's rule of five, as shares of a piece from its middle.
const INNER: f64 = 0.327_326_835_353_988_6;

pub struct Accounting {
    meter: Meter,
    is_in_circuit: Vec<bool>,
    books: Books,
    /// Each account's so far, but for impacts and the lines' grids.
    energies: Vec<f64>,
    /// The powers at the end of the last stretch, and its time. The books' follow the accounts'.
    last: (f64, Vec<f64>),
    /// What a piece adds to each.
    gains: Vec<f64>,
    spare: Vec<Vec<f64>>,
    /// The error that a piece may have, J.
    tolerance: f64,
}

impl Accounting {
    pub fn new(system: &System) -> Self {
        let (meter, machine) = (Meter::new(&system.now), system.now.machine);
        let count = meter.accounts.len();
        Self {
            is_in_circuit: meter.accounts.iter().map(|own| own.is_in_circuit(machine)).collect(),
            meter,
            books: Books::default(),
            energies: vec![0.0; count],
            last: (f64::NAN, vec![0.0; count + POWERS]),
            gains: vec![0.0; count + POWERS],
            spare: Vec::new(),
            tolerance: 0.0,
        }
    }

    /// Where the equations have no solution off the solver's own path, those `nearby` stand in.
    fn powers_at(&mut self, stretch: &mut Stretch, time: f64, nearby: &[f64]) -> Vec<f64> {
        let mut powers = self.spare.pop().unwrap_or_else(|| vec![0.0; self.gains.len()]);
        if stretch.at(time, Needs::FORCES).is_err() {
            powers.copy_from_slice(nearby);
            return powers;
        }
        let (system, (own, of_books)) =
            (&mut *stretch.system, powers.split_at_mut(self.energies.len()));
        self.meter.read(&mut system.now, &stretch.state[system.layout.circuit.clone()], own);
        let lost = own.iter().zip(&self.is_in_circuit).filter(|own| *own.1).map(|own| own.0).sum();
        of_books.copy_from_slice(&efficiency::powers(&system.now, lost));
        powers
    }

    /// Leaves in the machine's `Tally` how the energies grow through this stretch.
    pub fn follow(&mut self, stretch: &mut Stretch) {
        let ([from, to], system) = (stretch.span, &mut *stretch.system);
        let (dissipated, tally) = (system.layout.dissipated, &mut system.now.tally);
        let size =
            0.1 * system.scales.floors[dissipated] + stretch.dense.value(dissipated, to).abs();
        self.tolerance = system.scales.rtol * size;
        tally.times.clear();
        tally.rows.clear();
        self.books.take_lines(system.now.flows.lines.iter().map(|own| own.wave.dissipated).sum());
        let (reached, mut first) = std::mem::take(&mut self.last);
        let last = self.powers_at(stretch, to, &first);
        if !stretch.continues || reached != from {
            first = self.powers_at(stretch, from, &last);
        }
        self.write_row(stretch, from, &first);
        self.integrate(stretch, [from, to], [&first, &last], 0);
        self.spare.push(first);
        self.spare.truncate(4 * DEEPEST as usize);
        self.last = (to, last);
    }

    /// Puts a rule's gains in the place of the last one's, and tells whether they agree.
    fn apply(&mut self, rule: impl Fn(usize) -> f64) -> bool {
        let (judged, mut gap) = (self.energies.len() + RESOLVED, 0.0_f64);
        for (column, gain) in self.gains.iter_mut().enumerate() {
            let before = std::mem::replace(gain, rule(column));
            gap = if column < judged { gap.max((*gain - before).abs()) } else { gap };
        }
        gap <= self.tolerance
    }

    /// By Simpson's rule if the trapezoid's agrees, else by Lobatto's if Simpson's does, else by halves.
    fn integrate(
        &mut self,
        stretch: &mut Stretch,
        [from, to]: [f64; 2],
        [first, last]: [&[f64]; 2],
        depth: u32,
    ) {
        let (span, halfway) = (to - from, 0.5 * (from + to));
        let (middle, ends) =
            (self.powers_at(stretch, halfway, first), |own: usize| first[own] + last[own]);
        // A whole step of a prescribed motion may be straight at three points by chance.
        let is_trusted = stretch.system.now.machine.drives.is_empty();
        self.apply(|own| span * ends(own) / 2.0);
        let mut is_done =
            self.apply(|own| span * (ends(own) + 4.0 * middle[own]) / 6.0) && is_trusted;
        // The lines' waves are known no more finely than their ticks.
        is_done |= stretch.ticker.shortest.is_some_and(|tick| span < 1.01 * tick);
        if !is_done {
            let early = self.powers_at(stretch, halfway - INNER * span, first);
            let late = self.powers_at(stretch, halfway + INNER * span, first);
            is_done = self.apply(|own| {
                span * (9.0 * ends(own) + 49.0 * (early[own] + late[own]) + 64.0 * middle[own])
                    / 180.0
            });
            self.spare.extend([early, late]);
        }
        if is_done || depth == DEEPEST {
            self.energies.iter_mut().zip(&self.gains).for_each(|(energy, gain)| *energy += gain);
            self.books.add(&self.gains[self.energies.len()..]);
            self.write_row(stretch, to, last);
        } else {
            self.integrate(stretch, [from, halfway], [first, &middle], depth + 1);
            self.integrate(stretch, [halfway, to], [&middle, last], depth + 1);
        }
        self.spare.push(middle);
    }

    fn write_row(&self, stretch: &mut Stretch, time: f64, powers: &[f64]) {
        let (tally, count) = (&mut stretch.system.now.tally, self.energies.len());
        tally.times.push(time);
        tally
            .rows
            .extend(self.energies.iter().zip(powers).map(|(&energy, &power)| [energy, power]));
        tally.rows.extend(self.books.sums(&powers[count..]));
        tally.width = tally.rows.len() / tally.times.len();
    }

    /// `system` must be at the end.
    pub fn conclude(mut self, system: &System) -> PowerFigures {
        let (now, mut losses) = (&system.now, Vec::new());
        for (column, &account) in self.meter.accounts.iter().enumerate() {
            let (part, kind, cause) = account.describe(now.machine);
            losses.push(Loss {
                part,
                kind: kind.into(),
                cause: cause.into(),
                energy: now.dissipated_by(column, account),
                share: 0.0,
                in_circuit: self.is_in_circuit[column],
            });
        }
        let lost = losses.iter().filter(|loss| loss.in_circuit).map(|loss| loss.energy).sum();
        let sizes: f64 = losses.iter().map(|loss| loss.energy.abs()).sum();
        // Less than this is the solver's error, or rounding.
        let least = system.scales.rtol * 0.1 * system.scales.floors[system.layout.dissipated];
        losses.retain(|loss| loss.energy.abs() > 1e-10 * sizes && sizes > least);
        losses.sort_by(|a, b| b.energy.total_cmp(&a.energy));
        let heat: f64 = losses.iter().map(|loss| loss.energy.max(0.0)).sum();
        losses.iter_mut().filter(|_| heat > 0.0).for_each(|loss| loss.share = loss.energy / heat);
        self.books.take_lines(now.flows.lines.iter().map(|own| own.wave.dissipated).sum());
        let circuit =
            now.machine.has_actuators().then(|| self.books.conclude(now.machine, lost, least));
        PowerFigures { losses, circuit }
    }
}
