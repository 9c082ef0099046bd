//! What a line is.

use super::wall::Wall;
use crate::hydraulics::Fluid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Friction {
    /// Frequency-dependent.
    Unsteady,
    Steady,
    None,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub name: String,
    /// `from` and `to`.
    pub ends: [usize; 2],
    pub length: f64,
    pub diameter: f64,
    /// Of a wave's front.
    pub wave_speed: f64,
    pub wall: Wall,
    /// Gravity times the rise of `to` over `from`, m²/s².
    pub climb: f64,
    pub roughness: f64,
    pub friction: Friction,
    /// 0 until the grid is chosen.
    pub reaches: usize,
    /// The share of its pressure's range below which a wave counts as slight.
    pub tolerance: f64,
    /// Those of the circuit's states that stand for it while it is lumped; none if it never is.
    pub states: std::ops::Range<usize>,
}

impl Line {
    pub fn area(&self) -> f64 {
        std::f64::consts::FRAC_PI_4 * self.diameter * self.diameter
    }

    /// The pressure of a wave for each unit of its flow, ρ c / A.
    pub fn impedance(&self, fluid: &Fluid) -> f64 {
        fluid.density * self.wave_speed / self.area()
    }

    /// A wave's time from end to end, s.
    pub fn transit(&self) -> f64 {
        self.length / self.wave_speed
    }

    /// The wave speed that its ringing shows, which a lagging wall makes less than the front's.
    pub fn ringing_speed(&self) -> f64 {
        self.wave_speed * self.wall.slowing(self.transit())
    }

    pub fn tick(&self) -> f64 {
        self.transit() / self.reaches as f64
    }

    /// Its laminar resistance over its impedance.
    pub fn damping(&self, fluid: &Fluid) -> f64 {
        match self.friction {
            Friction::None => 0.0,
            _ => 32.0 * fluid.viscosity * self.transit() / self.diameter.powi(2),
        }
    }
}
