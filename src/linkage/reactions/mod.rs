//! The force at every pin, from each body's balance with inertia, group by group from the last.
//!
//! The forces are linear in the acceleration, the cylinders' forces and the friction torques. All
//! that depends on the pose alone is worked out once, so each round of pin friction costs little.

mod balance;
mod bearings;
mod blocks;
mod forces;
mod sheet;

use super::{Joint, Linkage, Loads, Member, Motion, Vec2};
use crate::quantity::Jet;
use balance::Balance;
pub use bearings::Bearing;
use bearings::{Bearings, PinFriction};
use forces::Forces;

#[derive(Clone, Debug)]
pub struct Reactions {
    pub forces: Forces,
    /// For each mechanism, made when it is first needed.
    balances: Vec<Option<Box<Balance>>>,
}

impl Reactions {
    pub fn new(linkage: &Linkage) -> Self {
        Self { forces: Forces::new(linkage), balances: vec![None; linkage.mechanisms.len()] }
    }

    fn balance(&mut self, linkage: &Linkage, index: usize) -> (&mut Balance, &mut Forces) {
        let forces = &mut self.forces;
        let new = || Box::new(Balance::new(linkage, index, forces));
        (self.balances[index].get_or_insert_with(new), forces)
    }

    /// Balances one mechanism, whose coordinate moves in time as `travel`. Pin friction acts with
    /// the torques of the last round, against motion in the direction `sense` (between -1 and 1 at
    /// rest).
    pub fn solve(
        &mut self,
        linkage: &Linkage,
        index: usize,
        motion: &Motion,
        loads: &Loads,
        travel: &Jet,
        sense: f64,
    ) {
        let (balance, forces) = self.balance(linkage, index);
        balance.pose(linkage, motion, loads, travel.first, forces);
        balance.solve(loads, travel.second, sense, forces);
        balance.load_bare_points(linkage, forces);
    }

    /// Balances a mechanism whose derivatives are by time, with these torques on its bearings' riders.
    /// The bearings then know the most that each could resist with.
    pub fn solve_in_time(
        &mut self,
        linkage: &Linkage,
        index: usize,
        (motion, loads): (&Motion, &Loads),
        torques: impl Iterator<Item = f64>,
    ) -> &Bearings {
        let (balance, forces) = self.balance(linkage, index);
        balance.pose(linkage, motion, loads, 1.0, forces);
        balance.bearings.impose(torques);
        balance.solve(loads, 0.0, 1.0, forces);
        balance.load_bare_points(linkage, forces);
        balance.bearings.renew(linkage, forces);
        &balance.bearings
    }

    /// Takes a mechanism's pose, speed and outside loads, for the rounds of `renew_friction`.
    pub fn pose(
        &mut self,
        linkage: &Linkage,
        index: usize,
        motion: &Motion,
        loads: &Loads,
        velocity: f64,
    ) {
        let (balance, forces) = self.balance(linkage, index);
        balance.pose(linkage, motion, loads, velocity, forces);
    }

    /// After `pose`: sets the friction torques to those remembered, or else to zero, and gives
    /// their generalised force.
    pub fn start_friction(&mut self, linkage: &Linkage, index: usize, recall: bool) -> f64 {
        self.balance(linkage, index).0.bearings.start(recall)
    }

    /// One round: balances with the present torques, then renews them from the new forces.
    pub fn renew_friction(
        &mut self,
        linkage: &Linkage,
        index: usize,
        loads: &Loads,
        acceleration: f64,
        sense: f64,
    ) -> PinFriction {
        let (balance, forces) = self.balance(linkage, index);
        balance.solve(loads, acceleration, sense, forces);
        balance.bearings.renew(linkage, forces)
    }

    /// After the last round: each bearing's pin, and its friction as a generalised force.
    pub fn frictions(&self, index: usize) -> impl Iterator<Item = (usize, f64)> {
        self.balances[index].iter().flat_map(|balance| balance.bearings.frictions())
    }

    /// Keeps the present friction torques of every mechanism, for `start_friction`.
    pub fn remember_friction(&mut self) {
        self.balances.iter_mut().flatten().for_each(|balance| balance.bearings.remember());
    }

    /// The member of which one piece takes the most from the pin, and that force.
    pub fn pin_load<'j>(&self, joint: &'j Joint) -> (&'j Member, Vec2) {
        self.forces.pin_load(joint)
    }
}
