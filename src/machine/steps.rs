//! A slow step of one freedom's actuator, while the actuators of the others are held.
//!
//! Among several freedoms the actuators are the cylinders and the motors, as far as those go, whichever
//! coordinates describe the pose. So pressures and pin forces do not depend on that choice.

use super::{Actuator, CylinderState, Instant, Machine, Trouble};
use crate::linkage::{Coordinate, Motion};
use crate::quantity::Jet;
use crate::quantity::linear::{Lu, dot};

const MOST_ROUNDS: usize = 200;
/// A smaller ratio is rounding.
const STILL: f64 = 1e-9;

/// What a step is measured by.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Along(Coordinate),
    /// The turn of this motor's body in its housing.
    Motor(usize),
}

impl Measure {
    fn ratio(self, machine: &Machine, motion: &Motion) -> f64 {
        match self {
            Measure::Along(own) => own.jet(&machine.linkage.parts, motion).first,
            Measure::Motor(motor) => machine.motors[motor].turn(motion).first,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    pub mechanism: usize,
    /// The cylinder that carries the load; without one a motor does, or else the coordinate.
    pub holder: Option<usize>,
    pub motor: Option<usize>,
    /// The cylinders that it moves.
    pub struts: Vec<usize>,
    /// What grows by one in it.
    measure: Measure,
    /// Among several freedoms, how far each coordinate moves in it: now, and in the sketch.
    rates: Vec<f64>,
    sketched_rates: Vec<f64>,
}

impl Step {
    fn of_coordinate(machine: &Machine, freedom: usize) -> Self {
        let own = machine.linkage.freedoms[freedom];
        let mechanism = &machine.linkage.mechanisms[own.mechanism];
        let slots = 0..mechanism.coordinates.len();
        let rates: Vec<f64> = slots.map(|slot| f64::from(slot == own.slot)).collect();
        let is_for_motor = !mechanism.is_coupled()
            && machine.travels[freedom].held_by.is_none()
            && !machine.named_holders.contains(&own.coordinate);
        Self {
            mechanism: own.mechanism,
            motor: machine.motors_of(own.mechanism).first().copied().filter(|_| is_for_motor),
            holder: machine.travels[freedom].held_by,
            struts: if mechanism.is_coupled() { Vec::new() } else { mechanism.struts.clone() },
            measure: Measure::Along(own.coordinate),
            sketched_rates: rates.clone(),
            rates,
        }
    }

    /// How many times as far the coordinates move in it as they do in the sketch.
    fn growth(&self) -> f64 {
        (dot(&self.rates, &self.rates) / dot(&self.sketched_rates, &self.sketched_rates)).sqrt()
    }

    /// It passes through infinity, and changes sign, where the holder goes over centre.
    pub fn gearing(&self) -> f64 {
        dot(&self.rates, &self.sketched_rates)
    }
}

impl Instant<'_> {
    /// Chooses every freedom's actuator, from the ratios in the sketch.
    pub fn choose_steps(&mut self) {
        let (machine, linkage) = (self.machine, &self.machine.linkage);
        let freedoms = 0..linkage.freedoms.len();
        self.statics.steps = freedoms.map(|own| Step::of_coordinate(machine, own)).collect();
        self.statics.stepping = vec![None; linkage.mechanisms.len()];
        self.statics.steps_of_cylinders = (0..machine.cylinders.len())
            .map(|strut| linkage.owner_of_strut(strut).unwrap_or(0))
            .collect();
        self.statics.steps_of_motors = machine.motors.iter().map(|own| own.mechanism).collect();
        for (index, mechanism) in linkage.mechanisms.iter().enumerate() {
            if mechanism.is_coupled() {
                for (&freedom, &at) in mechanism.freedoms.iter().zip(&mechanism.sketch.at) {
                    self.freedoms[freedom].travel = Jet::constant(at);
                }
                if self.place_coupled(index).is_ok() {
                    self.choose_holders(index);
                }
                self.share_out_cylinders(index);
                self.share_out_motors(index);
            }
        }
    }

    /// In order of choice: what `held_by` names, the cylinders, the motors, and then the other coordinates.
    /// Of those, the one that moves the fewest bodies is the first to give way to a cylinder.
    fn candidates(&self, index: usize) -> Vec<Measure> {
        let (linkage, mechanism) = (&self.machine.linkage, &self.machine.linkage.mechanisms[index]);
        let mut struts = mechanism.struts.clone();
        struts.sort_by_key(|&strut| {
            (
                mechanism.slot_of(Coordinate::Length(strut)).is_none(),
                &linkage.parts.struts[strut].name,
            )
        });
        let mut slots: Vec<usize> = (0..mechanism.coordinates.len()).collect();
        slots.sort_by_cached_key(|&slot| {
            let poses = mechanism.bodies.iter().map(|&body| &self.partials[slot].poses[body]);
            poses.filter(|pose| pose.ratio.abs() + pose.centre.first.l1_norm() < STILL).count()
        });
        let is_own =
            |named: &Coordinate| linkage.owner_of_body(named.mover(&linkage.parts)) == Some(index);
        (self.machine.named_holders.iter().copied().filter(is_own))
            .chain(struts.into_iter().map(Coordinate::Length))
            .map(Measure::Along)
            .chain(self.machine.motors_of(index).iter().copied().map(Measure::Motor))
            .chain(slots.into_iter().map(|slot| Measure::Along(mechanism.coordinates[slot])))
            .collect()
    }

    /// Takes each candidate that the earlier ones leave free to move.
    fn choose_holders(&mut self, index: usize) {
        let (machine, linkage) = (self.machine, &self.machine.linkage);
        let mechanism = &linkage.mechanisms[index];
        let mut basis: Vec<Vec<f64>> = Vec::new();
        let mut chosen = Vec::new();
        for candidate in self.candidates(index) {
            let row: Vec<f64> = (mechanism.freedoms.iter().zip(&self.partials))
                .map(|(&own, partial)| {
                    candidate.ratio(machine, partial) * machine.travel_scale(own)
                })
                .collect();
            let mut rest = row.clone();
            for unit in &basis {
                let along = dot(&rest, unit);
                rest.iter_mut().zip(unit).for_each(|(cell, unit)| *cell -= along * unit);
            }
            let size = dot(&rest, &rest).sqrt();
            if size > 1e-6 * dot(&row, &row).sqrt() + STILL * mechanism.size {
                basis.push(rest.iter().map(|cell| cell / size).collect());
                chosen.push((candidate, row));
            }
        }
        let listed: Vec<Measure> =
            mechanism.coordinates.iter().copied().map(Measure::Along).collect();
        let mut free: Vec<usize> = (0..listed.len())
            .filter(|&slot| chosen.iter().all(|own| own.0 != listed[slot]))
            .collect();
        for (measure, row) in chosen.into_iter().filter(|own| !listed.contains(&own.0)) {
            // A motor goes with its own body's angle, if that is a coordinate.
            let is_turned = |slot: usize| {
                matches!(measure, Measure::Motor(motor)
                    if mechanism.coordinates[slot] == Coordinate::Angle(machine.motors[motor].bodies[1]))
            };
            free.sort_by(|&a, &b| {
                is_turned(a).cmp(&is_turned(b)).then(row[a].abs().total_cmp(&row[b].abs()))
            });
            let Some(slot) = free.pop() else { break };
            let step = &mut self.statics.steps[mechanism.freedoms[slot]];
            match measure {
                Measure::Along(Coordinate::Length(strut)) => {
                    (step.measure, step.holder) = (measure, Some(strut))
                }
                Measure::Motor(motor) => {
                    (step.measure, step.holder, step.motor) = (measure, None, Some(motor))
                }
                Measure::Along(_) => {}
            }
        }
        if self.find_steps(index).is_ok() {
            for &freedom in &mechanism.freedoms {
                let step = &mut self.statics.steps[freedom];
                step.sketched_rates.clone_from(&step.rates);
            }
        }
    }

    /// A cylinder that holds no freedom goes with the holder on its node, or else with the step
    /// that moves it most.
    fn share_out_cylinders(&mut self, index: usize) {
        let (machine, mechanism) = (self.machine, &self.machine.linkage.mechanisms[index]);
        for &strut in &mechanism.struts {
            let holds = |&own: &usize| self.statics.steps[own].holder == Some(strut);
            if let Some(freedom) = mechanism.freedoms.iter().copied().find(holds) {
                self.statics.steps[freedom].struts.push(strut);
                self.statics.steps_of_cylinders[strut] = freedom;
                continue;
            }
            let (node, mut best) = (machine.cylinders[strut].driving_node(), (false, 0.0));
            for &freedom in &mechanism.freedoms {
                self.begin_step(freedom);
                let (length, step) =
                    (self.motion.struts[strut].length, &mut self.statics.steps[freedom]);
                if length.first.abs() + length.second.abs() > STILL {
                    step.struts.push(strut);
                    let nodes = step.holder.map(|holder| machine.cylinders[holder].nodes);
                    let is_joined =
                        nodes.zip(node).is_some_and(|(nodes, node)| nodes.contains(&node));
                    if (is_joined, length.first.abs()) >= best {
                        best = (is_joined, length.first.abs());
                        self.statics.steps_of_cylinders[strut] = freedom;
                    }
                }
            }
        }
    }

    /// A motor that holds no freedom goes with the step that turns it most.
    fn share_out_motors(&mut self, index: usize) {
        let (machine, mechanism) = (self.machine, &self.machine.linkage.mechanisms[index]);
        for &motor in machine.motors_of(index) {
            let mut best = (false, 0.0);
            for &freedom in &mechanism.freedoms {
                self.begin_step(freedom);
                let holds = self.statics.steps[freedom].motor == Some(motor);
                let claim = (holds, machine.motors[motor].turn(&self.motion).first.abs());
                if claim > best {
                    (best, self.statics.steps_of_motors[motor]) = (claim, freedom);
                }
            }
        }
    }

    /// After a mechanism is placed: the direction of each of its steps.
    pub fn find_steps(&mut self, index: usize) -> Result<(), Trouble> {
        let (machine, mechanism) = (self.machine, &self.machine.linkage.mechanisms[index]);
        self.statics.stepping[index] = None;
        let measures = mechanism.freedoms.iter().map(|&own| self.statics.steps[own].measure);
        if measures.clone().eq(mechanism.coordinates.iter().copied().map(Measure::Along)) {
            return Ok(());
        }
        let mut ratios = Lu::default();
        ratios.reset(mechanism.freedoms.len());
        for (row, measure) in measures.enumerate() {
            for (column, partial) in self.partials[..mechanism.freedoms.len()].iter().enumerate() {
                *ratios.cell(row, column) = measure.ratio(machine, partial);
            }
        }
        if !ratios.factorize(1e-13) {
            return Err(Trouble::NoLeverage(index));
        }
        for (slot, &freedom) in mechanism.freedoms.iter().enumerate() {
            let rates = &mut self.statics.steps[freedom].rates;
            rates.iter_mut().enumerate().for_each(|(row, rate)| *rate = f64::from(row == slot));
            ratios.solve(rates);
        }
        Ok(())
    }

    /// After `find_steps`: gives the motion its derivatives along one step, so that the laws of one
    /// freedom apply. Returns the mechanism.
    pub fn begin_step(&mut self, freedom: usize) -> usize {
        let (linkage, index) = (&self.machine.linkage, self.statics.steps[freedom].mechanism);
        let mechanism = &linkage.mechanisms[index];
        if mechanism.is_coupled() && self.statics.stepping[index].replace(freedom) != Some(freedom)
        {
            for (&own, &rate) in mechanism.freedoms.iter().zip(&self.statics.steps[freedom].rates) {
                self.freedoms[own].travel.first = rate;
            }
            // It stands there already.
            let _ = self.place_coupled(index);
            mechanism.freedoms.iter().for_each(|&own| self.freedoms[own].travel.first = 0.0);
            self.freedoms[index].reduced = mechanism.reduce(&linkage.parts, &self.motion);
            self.freedoms[index].is_by_time = false;
        }
        index
    }

    /// How far a cylinder extends in a step.
    pub fn step_ratio(&self, freedom: usize, strut: usize) -> f64 {
        match &self.statics.steps[freedom].rates[..] {
            [_] => self.motion.struts[strut].length.first,
            rates => (rates.iter().zip(&self.partials))
                .map(|(rate, partial)| rate * partial.struts[strut].length.first)
                .sum(),
        }
    }

    /// The work of one pascal at a node in a step. It is also the volume that the step takes from it.
    pub fn step_leverage(&self, freedom: usize, node: usize) -> f64 {
        let of_cylinder =
            |&strut: &usize| self.cylinders[strut].area_on(node) * self.step_ratio(freedom, strut);
        self.statics.steps[freedom].struts.iter().map(of_cylinder).sum()
    }

    /// As `surplus`, for one step.
    pub fn step_surplus(&mut self, freedom: usize, sense: f64) -> Result<f64, Trouble> {
        self.balance_step(freedom, false, |now, index| now.surplus(index, sense))
    }

    /// As `exert`, for one step.
    pub fn step_effort(
        &mut self,
        freedom: usize,
        actuator: Actuator,
        sense: f64,
    ) -> Result<f64, Trouble> {
        self.balance_step(freedom, false, |now, index| {
            match actuator {
                Actuator::Cylinders(own) => {
                    own.iter().for_each(|&(strut, _)| now.cylinders[strut].release())
                }
                Actuator::Motors(own) => own.iter().for_each(|own| now.motor_torques[own.0] = 0.0),
                Actuator::Coordinate => {}
            }
            now.exert(index, actuator, sense)
        })
    }

    /// After a step is balanced: the force at every pin, with the held cylinders carrying their loads.
    pub fn solve_step_reactions(&mut self, freedom: usize) -> Result<(), Trouble> {
        let index = self.statics.steps[freedom].mechanism;
        let sense = self.freedoms[index].sense;
        match self.couplings[index] {
            Some(_) => {
                _ = self.balance_step(freedom, true, |now, index| now.surplus(index, sense))?
            }
            None => self.solve_reactions(index),
        }
        Ok(())
    }

    /// The held cylinders do no work, but they load the pins, whose friction in turn loads them.
    fn balance_step(
        &mut self,
        freedom: usize,
        with_pins: bool,
        mut balance: impl FnMut(&mut Self, usize) -> Result<f64, Trouble>,
    ) -> Result<f64, Trouble> {
        let index = self.begin_step(freedom);
        let mechanism = &self.machine.linkage.mechanisms[index];
        if !mechanism.is_coupled() || !with_pins && mechanism.rubbing_pins.is_empty() {
            return balance(self, index);
        }
        let mut last_change = f64::INFINITY;
        for _ in 0..MOST_ROUNDS {
            let found = balance(self, index)?;
            self.solve_reactions(index);
            let held = mechanism.freedoms.iter().filter(|&&own| own != freedom);
            let change: f64 = held.map(|&own| self.take_up(own, freedom)).sum();
            let thrusts = mechanism.struts.iter().map(|&strut| self.cylinders[strut].thrust.abs());
            let torques =
                self.machine.motors_of(index).iter().map(|&own| self.motor_torques[own].abs());
            let size = 1.0 + thrusts.chain(torques).sum::<f64>();
            // Only rounding is left where a small change has stopped shrinking. It grows as a
            // cylinder nears its dead point.
            let steps = mechanism.freedoms.iter().map(|&own| &self.statics.steps[own]);
            let rounding = steps.map(|step| 1e-13 * step.growth()).fold(1e-8, f64::max);
            if change <= 1e-12 * size || change >= last_change && change <= rounding * size {
                return Ok(found);
            }
            last_change = change;
        }
        Err(Trouble::Jammed(index))
    }

    /// Gives a held step's motor, or its cylinder and those at rest on its node, what the coordinates still
    /// carry for them. Returns the size of that force.
    fn take_up(&mut self, held: usize, moving: usize) -> f64 {
        let (machine, steps) = (self.machine, &self.statics.steps);
        let step = &steps[held];
        let freedoms = &machine.linkage.mechanisms[step.mechanism].freedoms;
        let drives = freedoms.iter().map(|&own| self.reactions.forces.drive[own]);
        let missing: f64 = drives.zip(&step.rates).map(|(drive, rate)| drive * rate).sum();
        if let Some(motor) = step.motor {
            self.motor_torques[motor] += missing;
            return missing.abs();
        }
        let Some(holder) = step.holder else { return 0.0 };
        let node = machine.cylinders[holder].driving_node();
        let area = |own: &CylinderState, strut: usize| match node {
            Some(node) if !steps[moving].struts.contains(&strut) => own.area_on(node),
            _ => 0.0,
        };
        let work =
            |&strut: &usize| area(&self.cylinders[strut], strut) * self.step_ratio(held, strut);
        let gain: f64 = step.struts.iter().map(work).sum();
        if gain.abs() > STILL * machine.cylinders[holder].areas[0] {
            for &strut in &step.struts {
                let own = &mut self.cylinders[strut];
                own.thrust += area(own, strut) * missing / gain;
            }
        } else {
            self.cylinders[holder].thrust += missing;
        }
        missing.abs()
    }
}
