//! A cylinder's force along its axis. All figures are for its pieces together.

use super::{Bumper, Column, Telescope};
use crate::hydraulics::TANK;

#[derive(Clone, Debug)]
pub struct Cylinder {
    pub bore: f64,
    pub rod: f64,
    /// The diameter of a second rod, through the cap.
    pub tail_rod: f64,
    /// The pin distance at the two stops.
    pub length: [f64; 2],
    /// The cap's, then the annulus's, when it is retracted. Its state has the present ones.
    pub areas: [f64; 2],
    pub nodes: [usize; 2],
    pub viscous: f64,
    pub dry: DryFriction,
    pub cushion: Option<Cushion>,
    /// Elastic stops in place of the rigid ones.
    pub bumper: Option<Bumper>,
    pub telescope: Option<Telescope>,
    /// `None` if its rod is not given.
    pub column: Option<Column>,
}

/// `coulomb + (breakaway - coulomb) exp(-(v / speed)²) + loss |thrust| +
/// per_pressure (|p_cap| + |p_annulus|) + per_difference |p_cap - p_annulus|`, against the motion.
#[derive(Clone, Copy, Debug, Default)]
pub struct DryFriction {
    pub coulomb: f64,
    pub breakaway: f64,
    pub stribeck_speed: f64,
    /// One less the efficiency.
    pub loss: f64,
    pub per_pressure: f64,
    pub per_difference: f64,
    /// Whether the seals' friction is ever other than `coulomb`.
    pub varies: bool,
}

/// Over the last `length` of the stroke each way, the oil ahead of the piston must leave through an
/// orifice. That oil counts as incompressible, the spear enters over the first tenth of the length,
/// and the way back is free.
#[derive(Clone, Copy, Debug)]
pub struct Cushion {
    pub length: f64,
    /// Pressure over flow squared, for all pieces' orifices together.
    pub resistance: f64,
}

impl Cushion {
    /// The share of its length over which the spear enters.
    pub const ENTRY: f64 = 0.1;
}

impl DryFriction {
    /// With no friction at the seals.
    pub fn new(loss: f64) -> Self {
        Self { loss, stribeck_speed: 1.0, ..Self::default() }
    }

    pub fn is_present(&self) -> bool {
        self.breakaway > 0.0 || self.loss > 0.0 || self.feels_pressure()
    }

    pub fn feels_pressure(&self) -> bool {
        self.per_pressure + self.per_difference > 0.0
    }

    /// The part that does not depend on the thrust.
    #[inline]
    pub fn of_seals(&self, speed: f64, pressures: &[f64; 2]) -> f64 {
        if !self.varies {
            return self.coulomb;
        }
        let sticking = match self.breakaway - self.coulomb {
            0.0 => 0.0,
            excess => excess * (-(speed / self.stribeck_speed).powi(2)).exp(),
        };
        self.coulomb + sticking + self.of_pressures(*pressures)
    }

    /// The part of that which the chambers' pressures cause.
    #[inline]
    pub fn of_pressures(&self, [cap, annulus]: [f64; 2]) -> f64 {
        self.per_pressure * (cap.abs() + annulus.abs())
            + self.per_difference * (cap - annulus).abs()
    }
}

impl Cylinder {
    pub fn is_piped(&self) -> bool {
        self.nodes != [TANK; 2]
    }

    /// The pressure that a cushion adds in the chamber ahead of the piston.
    #[inline]
    pub fn cushion_pressure(&self, length: f64, speed: f64) -> f64 {
        let Some(cushion) = self.cushion else { return 0.0 };
        let ahead = usize::from(speed > 0.0);
        let to_go = (self.length[ahead] - length) * speed.signum();
        let entered = ((1.0 - to_go / cushion.length) / Cushion::ENTRY).clamp(0.0, 1.0);
        entered * cushion.resistance * (self.areas[ahead] * speed).powi(2)
    }

    /// The pressure in the chamber ahead of the piston; at rest, in that at the nearer stop.
    pub fn trapped_pressure(&self, length: f64, speed: f64, pressures: &[f64]) -> f64 {
        let heading = if speed == 0.0 { self.overtravel(length).1 } else { speed };
        pressures[self.nodes[usize::from(heading > 0.0)]] + self.cushion_pressure(length, speed)
    }

    /// The viscous friction and the cushion's force, which both oppose the speed.
    #[inline]
    pub fn drag(&self, length: f64, speed: f64) -> f64 {
        if self.cushion.is_none() {
            return self.viscous * speed;
        }
        self.viscous * speed
            + (self.cushion_pressure(length, speed) * self.areas[usize::from(speed > 0.0)])
                .copysign(speed)
    }

    /// How far the piston is past a stop (negative if short of both), and that stop's side.
    pub fn overtravel(&self, length: f64) -> (f64, f64) {
        let (below, above) = (self.length[0] - length, length - self.length[1]);
        if below > above { (below, -1.0) } else { (above, 1.0) }
    }
}
