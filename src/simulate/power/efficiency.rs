//! The circuit's efficiency: the useful work over the energy that is drawn.
//!
//! The work of the cylinders and motors is useful while they drive. A load that bounces on its oil
//! would add to it at every swing, so the energy that the loads put into the oil and the gas is kept
//! apart as lent. It is the first to leave that store, and the work that it pays for is not counted.

use crate::machine::{Instant, Machine};
use crate::results::CircuitBalance;

/// The length of `powers`, and how many of those from the first set the pieces of the integral.
pub const POWERS: usize = 8;
pub const RESOLVED: usize = 3;
/// A run that draws less than this share of its heat is driven by its loads.
const LEAST_DRAWN: f64 = 0.05;

/// What the books take in, W. `lost` is the circuit's heat.
pub fn powers(now: &Instant, lost: f64) -> [f64; POWERS] {
    let (supply, [given, taken]) = (now.flows.ledger.supplied, now.actuator_powers());
    let storing = supply + taken - given - lost;
    let (filling, emptying) = (storing.max(0.0), (-storing).max(0.0));
    let (lending, repaying) = (taken.min(filling), given.min(emptying));
    [supply.max(0.0), given, taken, (-supply).max(0.0), storing, emptying, lending, repaying]
}

/// In joules, since the start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Books {
    supplied: f64,
    given: f64,
    taken: f64,
    regenerated: f64,
    stored: f64,
    /// The part of the store that the loads have put there, and what they have had back.
    lent: f64,
    repaid: f64,
    /// What the lines have lost on their grids.
    in_lines: f64,
}

impl Books {
    /// `gains` are the integrals of `powers` over one piece.
    pub fn add(&mut self, gains: &[f64]) {
        let &[supplied, given, taken, regenerated, stored, emptied, lent, repaid] = gains else {
            return;
        };
        self.supplied += supplied;
        self.given += given;
        self.taken += taken;
        self.regenerated += regenerated;
        self.stored += stored;
        let owed = self.lent + lent;
        self.repaid += if emptied > owed { repaid * owed / emptied } else { repaid };
        self.lent = (owed - emptied).max(0.0);
    }

    /// The lines' grids lose by the tick, so until now their heat has passed for stored.
    pub fn take_lines(&mut self, so_far: f64) {
        let heat = so_far - std::mem::replace(&mut self.in_lines, so_far);
        self.stored -= heat;
        self.lent = (self.lent - heat.max(0.0)).max(0.0);
    }

    fn useful(&self) -> f64 {
        self.given - self.repaid
    }

    /// The supply's, less what of it is still stored.
    fn drawn(&self) -> f64 {
        self.supplied - (self.stored - self.lent)
    }

    /// The useful work and the energy drawn, each with its rate at these `powers`.
    pub fn sums(&self, powers: &[f64]) -> [[f64; 2]; 2] {
        let &[supplied, given, _, _, stored, emptied, lent, repaid] = powers else {
            return Default::default();
        };
        let owes = f64::from(self.lent > 0.0);
        [
            [self.useful(), given - owes * repaid],
            [self.drawn(), supplied - stored + lent - owes * emptied],
        ]
    }

    /// `lost` is the circuit's heat, and less than `least` is the solver's error.
    pub fn conclude(&self, machine: &Machine, lost: f64, least: f64) -> CircuitBalance {
        let (useful, drawn) =
            (if self.useful() > least { self.useful() } else { 0.0 }, self.drawn());
        let overrun = (self.taken - self.repaid).max(0.0);
        let has_store = machine.circuit.devices.iter().any(|device| device.law.holds_oil());
        let reason = match () {
            _ if self.supplied <= least && (!has_store || drawn <= least) => {
                "nothing supplies the circuit"
            }
            _ if drawn <= least + LEAST_DRAWN * (lost.abs() + self.regenerated) => {
                "the loads drive the circuit"
            }
            _ if useful > 1.01 * drawn => "one load drives another through the oil",
            _ => "",
        };
        CircuitBalance {
            supplied: self.supplied,
            overrun,
            useful,
            dissipated: lost,
            stored: self.stored,
            regenerated: self.regenerated,
            drawn,
            efficiency: reason.is_empty().then(|| (useful / drawn).min(1.0)),
            reason: reason.into(),
        }
    }
}
