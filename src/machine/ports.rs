//! Which nodes move a cylinder, and how hard.

use super::Cylinder;
use super::states::CylinderState;
use crate::hydraulics::TANK;

/// What one unit of an effort does to a cylinder.
#[derive(Clone, Copy, Debug)]
pub enum Push {
    /// It puts these pressures in the cap and the annulus.
    Pressures([f64; 2]),
    /// It gives a newton of thrust, by the pressure in this chamber.
    Thrust(usize),
}

impl Cylinder {
    /// Its cap's node, or its annulus's where only that is on one.
    pub fn driving_node(&self) -> Option<usize> {
        self.nodes.into_iter().find(|&node| node != TANK)
    }

    /// Its annulus's node, if that is not the driving one.
    pub fn pulling_node(&self) -> Option<usize> {
        let [cap, annulus] = self.nodes;
        (cap != TANK && annulus != TANK && annulus != cap).then_some(annulus)
    }

    /// One pascal at a node.
    pub fn push_of(&self, node: usize) -> Push {
        Push::Pressures(self.nodes.map(|own| f64::from(own == node)))
    }
}

impl CylinderState {
    /// Its thrust for one pascal at a node.
    pub fn area_on(&self, node: usize) -> f64 {
        self.thrust_of(Push::Pressures(self.nodes.map(|own| f64::from(own == node))))
    }

    /// Its thrust for one pascal in a chamber.
    #[inline]
    pub fn area_of(&self, chamber: usize) -> f64 {
        self.areas[chamber] * [1.0, -1.0][chamber]
    }

    #[inline(always)]
    pub fn thrust_of(&self, push: Push) -> f64 {
        match push {
            Push::Pressures([cap, annulus]) => cap * self.areas[0] - annulus * self.areas[1],
            Push::Thrust(_) => 1.0,
        }
    }

    #[inline(always)]
    pub fn pressures_of(&self, push: Push) -> [f64; 2] {
        match push {
            Push::Pressures(pressures) => pressures,
            Push::Thrust(0) => [1.0 / self.areas[0], 0.0],
            Push::Thrust(_) => [0.0, -1.0 / self.areas[1]],
        }
    }

    /// Sets its pressures and its thrust.
    #[inline(always)]
    pub fn push(&mut self, push: Push, effort: f64) {
        self.pressures = self.pressures_of(push).map(|pressure| pressure * effort);
        self.thrust = self.thrust_of(push) * effort;
    }

    #[inline(always)]
    pub fn press(&mut self, pressures: [f64; 2]) {
        self.push(Push::Pressures(pressures), 1.0);
    }

    pub fn release(&mut self) {
        (self.pressures, self.thrust) = ([0.0; 2], 0.0);
    }
}
