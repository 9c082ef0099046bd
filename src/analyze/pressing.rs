//! The balance of a freedom that one pressure moves slowly, with the cylinders in series behind it.

use super::cautions::{Caution, Cautions};
use super::plumbing::Feed;
use crate::machine::{Actuator, Instant};
use crate::quantity::root;

/// Stands for the pressure of a cylinder that cannot move its load, Pa.
pub const UNLIMITED_PRESSURE: f64 = 1e15;

/// One feed at one position.
pub struct Pressing<'p, 'a> {
    now: &'p mut Instant<'a>,
    feed: &'p Feed,
    leverage: f64,
    /// Each freedom's step; empty if no stage follows.
    steps: Vec<(usize, f64)>,
    /// For each node, if a stage follows.
    pressures: Vec<f64>,
    /// A node whose freedoms need unlike pressures.
    disputed: Option<usize>,
}

/// The sign, which is 0 for 0.
fn sign(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.signum() }
}

/// The pressure at which a force that grows by about `leverage` for each pascal is zero.
fn zero_of(mut force: impl FnMut(f64) -> Option<f64>, leverage: f64) -> Option<f64> {
    let mut failed = false;
    let mut falling = |pressure: f64| {
        let found = force(pressure).filter(|force| force.is_finite());
        failed |= found.is_none();
        found.map_or(0.0, |force| -force * sign(leverage))
    };
    let start = (0.0, falling(0.0));
    let stride = (1.25 * start.1 / leverage).abs().max(1e-9);
    let pressure = root::of_falling(falling, start, stride, UNLIMITED_PRESSURE, 1e-13);
    pressure.filter(|_| !failed && leverage != 0.0)
}

impl<'p, 'a> Pressing<'p, 'a> {
    /// After `apply_loads`. Takes the pressure off every actuator.
    pub fn new(now: &'p mut Instant<'a>, feed: &'p Feed) -> Self {
        now.release_actuators();
        let (leverage, steps, pressures) = match feed.leverage_in_series(now) {
            Some(leverage) => {
                (leverage, feed.steps(now), vec![0.0; now.machine.circuit.nodes.len()])
            }
            None => (feed.own_leverage(now), Vec::new(), Vec::new()),
        };
        Self { now, feed, leverage, steps, pressures, disputed: None }
    }

    /// The direction of the coordinate in which the pressure drives it.
    pub fn forwards(&self) -> f64 {
        self.leverage.signum()
    }

    fn set_thrusts(&mut self, freedom: usize) {
        for &strut in &self.now.statics.steps[freedom].struts {
            let cylinder = &mut self.now.cylinders[strut];
            cylinder.press(cylinder.nodes.map(|node| self.pressures[node]));
        }
    }

    /// What is left of the generalised force in a slow step, with this pressure at a node.
    fn unbalance(&mut self, freedom: usize, sense: f64, node: usize, pressure: f64) -> Option<f64> {
        self.pressures[node] = pressure;
        self.set_thrusts(freedom);
        self.now.step_surplus(freedom, sense).ok()?;
        let state = &self.now.freedoms[self.now.statics.steps[freedom].mechanism];
        Some(state.applied - sense * state.friction)
    }

    /// Finds the stages' pressures. Of freedoms side by side, the one that needs most counts.
    fn pass_on(&mut self, fed: usize, pressure: f64, sense: f64) -> Option<()> {
        (self.pressures[fed], self.disputed) = (pressure, None);
        for stage in &self.feed.stages {
            let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
            for &freedom in &stage.freedoms {
                let step = self.steps.iter().find(|step| step.0 == freedom)?.1;
                let leverage = self.now.step_leverage(freedom, stage.node);
                let force = |trial| self.unbalance(freedom, sign(sense * step), stage.node, trial);
                let needed = zero_of(force, leverage)?;
                (least, most) = (least.min(needed), most.max(needed));
            }
            self.pressures[stage.node] = most;
            if most - least > 0.01 * most.abs() + 1.0 {
                self.disputed = Some(stage.node);
            }
        }
        Some(())
    }

    /// Gives the freedom's cylinders their thrusts at this pressure, for a step in the direction
    /// `sense`. `None` if a stage cannot follow.
    pub fn apply(&mut self, pressure: f64, sense: f64) -> Option<()> {
        if let Some(node) = self.feed.node.filter(|_| !self.steps.is_empty()) {
            self.pass_on(node, pressure, sense)?;
            self.set_thrusts(self.feed.freedom);
        } else {
            for &(strut, push) in &self.feed.thrusts {
                self.now.cylinders[strut].push(push, pressure);
            }
        }
        Some(())
    }

    /// The pressure for a slow step in the direction `sense`; the mechanism is left in that state.
    pub fn balance(&mut self, sense: f64) -> Option<f64> {
        let (feed, own) = (self.feed, self.feed.freedom);
        let pressure = match feed.node.filter(|_| !self.steps.is_empty()) {
            None => self.now.step_effort(own, Actuator::Cylinders(&feed.thrusts), sense).ok()?,
            Some(node) => {
                let (is_felt_behind, leverage) = (feed.acts_on_stages(self.now), self.leverage);
                self.pass_on(node, 0.0, sense)?;
                let mut force = |pressure| {
                    if is_felt_behind {
                        self.pass_on(node, pressure, sense)?;
                    }
                    self.unbalance(own, sense, node, pressure)
                };
                let pressure = zero_of(&mut force, leverage)?;
                force(pressure).map(|_| pressure)?
            }
        };
        (pressure.abs() < UNLIMITED_PRESSURE).then_some(pressure)
    }

    /// After `apply` or `balance`: what is doubtful about the nodes between the cylinders.
    pub fn report(&self, cautions: &mut Cautions) {
        let (now, feed) = (&*self.now, self.feed);
        let mut note = |caution| cautions.note(caution, now, feed.mechanism);
        feed.unfixed.iter().for_each(|&node| note(Caution::Unfixed(node)));
        self.disputed.into_iter().for_each(|node| note(Caution::Disputed(node)));
        for stage in &feed.stages {
            match self.pressures.get(stage.node) {
                None => note(Caution::Unfixed(stage.node)),
                Some(&pressure) if pressure < now.machine.circuit.fluid.floor() => {
                    note(Caution::Vacuum(stage.node))
                }
                Some(_) => {}
            }
        }
    }
}
