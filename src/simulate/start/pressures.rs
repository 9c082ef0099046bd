//! The `"balance"` and `"steady"` pressures at t = 0.
//!
//! The steady ones follow from the balanced ones, which Newton's method finds all together, since
//! one node may push several mechanisms and one mechanism may feel several nodes.

use super::fault::{StartFault, Subject, fault};
use crate::machine::{Instant, StartPressure};
use crate::quantity::{dimension::PRESSURE, display::show};
use crate::simulate::system::System;
use nalgebra::{DMatrix, DVector};

const MOST_ROUNDS: usize = 50;
/// A generalised force for one pascal that counts as none.
const NO_LEVERAGE: f64 = 1e-14;
/// A combination of pressures this much weaker than the strongest holds nothing.
const UNDETERMINED: f64 = 1e-7;

struct Search<'s, 'a> {
    system: &'s mut System<'a>,
    /// The circuit's own states.
    states: &'s mut [f64],
    balanced: Vec<usize>,
    steady: Vec<usize>,
}

/// Leaves them in the circuit's pressures, where the given ones are already.
pub fn find(
    system: &mut System,
    starts: &[StartPressure],
    states: &mut [f64],
) -> Result<(), StartFault> {
    let [balanced, steady] = [StartPressure::Balance, StartPressure::Steady]
        .map(|wanted| (0..starts.len()).filter(|&node| starts[node] == wanted).collect());
    let mut search = Search { system, states, balanced, steady };
    if search.balanced.is_empty() { search.settle() } else { search.balance() }
}

/// Brings up to date the inputs that read a pressure, and the sources among them.
fn follow_pressures(now: &mut Instant) {
    now.feed_back(&[]);
}

/// The generalised force on each freedom if all stood still.
pub fn forces_at_rest(now: &mut Instant) -> DVector<f64> {
    let speeds: Vec<f64> = now.freedoms.iter().map(|own| own.travel.first).collect();
    let is_moving = speeds.iter().any(|&speed| speed != 0.0);
    let set_speeds = |now: &mut Instant, share: f64| {
        now.freedoms
            .iter_mut()
            .zip(&speeds)
            .for_each(|(own, speed)| own.travel.first = share * speed);
        for index in (0..now.couplings.len()).filter(|_| is_moving) {
            // The pose itself has been solved already.
            let _ = now.place_coupled(index);
        }
    };
    set_speeds(now, 0.0);
    now.apply_loads();
    now.take_thrusts();
    for index in 0..now.couplings.len() {
        match now.couplings[index] {
            Some(_) => now.gather_coupled(index),
            None => _ = now.applied_force(index),
        }
    }
    let forces = DVector::from_fn(speeds.len(), |own, _| now.freedoms[own].applied);
    set_speeds(now, 1.0);
    forces
}

/// The change of the pressures that best cancels the forces, and each mechanism's weight in that:
/// pascals for a unit of its force, or 0 if no pressure moves it.
fn correction(slopes: &DMatrix<f64>, forces: &DVector<f64>) -> (DVector<f64>, DVector<f64>) {
    let weight = |row: usize| {
        Some(slopes.row(row).amax()).filter(|&most| most > NO_LEVERAGE).map_or(0.0, f64::recip)
    };
    let weights = DVector::from_fn(slopes.nrows(), |row, _| weight(row));
    let step = (DMatrix::from_diagonal(&weights) * slopes)
        .try_svd(true, true, 1e-15, 1000)
        .and_then(|svd| svd.solve(&-forces.component_mul(&weights), UNDETERMINED).ok());
    (step.unwrap_or_else(|| DVector::zeros(slopes.ncols())), weights)
}

impl Search<'_, '_> {
    fn refuse(&self, node: usize, cause: &str, mend: &str) -> StartFault {
        let name = &self.system.now.machine.circuit.nodes[node].name;
        fault(Subject::Node(node), format!("node `{name}` {cause}"), mend)
    }

    /// Always from zero, so that behind a check valve no earlier trial leaves its pressure.
    fn settle(&mut self) -> Result<(), StartFault> {
        let settled = self.settle_together().or_else(|node| match self.system.now.has_feedback {
            true => self.settle_in_turns().ok_or(node),
            false => Err(node),
        });
        settled.map_err(|node| {
            self.refuse(
                node,
                "has no steady pressure: its flows cannot add up to zero",
                "give the flow a way out, such as a relief valve, or give the node a pressure",
            )
        })
    }

    /// The inputs that follow a pressure, such as a pump's curve, follow each trial of it.
    fn settle_together(&mut self) -> Result<(), usize> {
        let (now, states) = (&mut self.system.now, &mut *self.states);
        self.steady.iter().for_each(|&node| now.flows.pressures[node] = 0.0);
        if !self.steady.is_empty() {
            let mut trial = now.flows.for_trial();
            trial.settle(&self.steady, |trial| {
                now.flows.pressures.copy_from_slice(&trial.pressures);
                follow_pressures(now);
                trial.read_sources(&now.inputs);
                trial.tally_steady(&now.inputs, states);
            })?;
            now.flows.pressures = trial.pressures;
        }
        follow_pressures(now);
        Ok(())
    }

    /// Where an input acts on other nodes than it reads, the search above may circle. Then the
    /// inputs and the pressures take turns until neither moves.
    fn settle_in_turns(&mut self) -> Option<()> {
        let (now, states) = (&mut self.system.now, &mut *self.states);
        self.steady.iter().for_each(|&node| now.flows.pressures[node] = 0.0);
        for _ in 0..200 {
            let before = now.flows.pressures.clone();
            follow_pressures(now);
            let inputs = &now.inputs;
            now.flows.settle(&self.steady, |flows| flows.tally_steady(inputs, states)).ok()?;
            let rests = |&node: &usize| {
                (now.flows.pressures[node] - before[node]).abs() <= 1.0 + 1e-7 * before[node].abs()
            };
            if self.steady.iter().all(rests) {
                return Some(());
            }
        }
        None
    }

    /// Those that the pressures are to cancel: a coordinate that starts at "balance" finds its own rest.
    fn forces_at_rest(&mut self) -> DVector<f64> {
        let (travels, forces) =
            (&self.system.now.machine.travels, forces_at_rest(&mut self.system.now));
        forces.map_with_location(|own, _, force| if travels[own].is_balanced { 0.0 } else { force })
    }

    fn settled_forces(&mut self, pressures: &DVector<f64>) -> Result<DVector<f64>, StartFault> {
        for (&node, &pressure) in self.balanced.iter().zip(pressures) {
            self.system.now.flows.pressures[node] = pressure;
        }
        self.settle()?;
        Ok(self.forces_at_rest())
    }

    /// Each freedom's generalised force for one pascal in each balanced node alone.
    fn leverages(&self) -> DMatrix<f64> {
        let (now, machine) = (&self.system.now, self.system.now.machine);
        DMatrix::from_fn(now.freedoms.len(), self.balanced.len(), |index, column| {
            let leverage = |&strut: &usize| {
                now.cylinders[strut].area_on(self.balanced[column]) * now.length_ratio(strut, index)
            };
            let of_motor = |&motor: &usize| {
                machine.motors[motor].shaft.torque_on(self.balanced[column])
                    * now.motor_ratio(motor, index)
            };
            let mechanism = machine.linkage.freedoms[index].mechanism;
            let of_cylinders = machine.linkage.mechanisms[mechanism].struts.iter().map(leverage);
            let all = of_cylinders.chain(machine.motors_of(mechanism).iter().map(of_motor));
            if machine.travels[index].is_balanced { 0.0 } else { all.sum() }
        })
    }

    /// Likewise, with the steady nodes following. A node holds the mechanisms on its own cylinders,
    /// or if it has none, those that it reaches through steady nodes.
    fn slopes(
        &mut self,
        leverages: &DMatrix<f64>,
        pressures: &DVector<f64>,
        forces: &DVector<f64>,
    ) -> Result<DMatrix<f64>, StartFault> {
        let mut slopes = leverages.clone();
        if self.steady.is_empty() && !self.system.now.has_feedback {
            return Ok(slopes);
        }
        let nudge = 1e-3 * pressures.amax().max(1e6);
        let mut held: Vec<bool> = slopes.row_iter().map(|row| row.amax() > NO_LEVERAGE).collect();
        for column in 0..pressures.len() {
            let mut nudged = pressures.clone();
            nudged[column] += nudge;
            slopes.set_column(column, &((self.settled_forces(&nudged)? - forces) / nudge));
            if leverages.column(column).amax() <= NO_LEVERAGE {
                let strongest = slopes.column(column).amax();
                for (held, slope) in held.iter_mut().zip(&slopes.column(column)) {
                    *held |= slope.abs() > 1e-3 * strongest;
                }
            }
        }
        (0..held.len()).filter(|&row| !held[row]).for_each(|row| slopes.fill_row(row, 0.0));
        Ok(slopes)
    }

    fn balance(&mut self) -> Result<(), StartFault> {
        let leverages = self.leverages();
        if leverages.is_empty() {
            return self.check_determined(&leverages);
        }
        follow_pressures(&mut self.system.now);
        let mut pressures = correction(&leverages, &self.forces_at_rest()).0;
        let mut forces = self.settled_forces(&pressures)?;
        let mut slopes = self.slopes(&leverages, &pressures, &forces)?;
        for _ in 0..MOST_ROUNDS {
            let (step, weights) = correction(&slopes, &forces);
            if step.amax() <= 1e-3 + 1e-10 * pressures.amax() {
                break;
            }
            let miss = |forces: &DVector<f64>| forces.component_mul(&weights).norm();
            let better = (0..20).find_map(|halvings| {
                let trial = &pressures + &step * 0.5f64.powi(halvings);
                let found = self.settled_forces(&trial).ok()?;
                (miss(&found) < miss(&forces)).then_some((trial, found))
            });
            let Some(better) = better else { break };
            (pressures, forces) = better;
            slopes = self.slopes(&leverages, &pressures, &forces)?;
        }
        self.check_determined(&slopes)?;
        let forces = self.settled_forces(&pressures)?;
        self.check_held(&slopes, &pressures, &forces)
    }

    fn check_determined(&self, slopes: &DMatrix<f64>) -> Result<(), StartFault> {
        // What is left of each node's push once those before it have been taken out.
        let mut own_pushes: Vec<DVector<f64>> = Vec::new();
        for (push, &node) in slopes.column_iter().zip(&self.balanced) {
            if push.norm() <= NO_LEVERAGE {
                return Err(self.refuse(
                    node,
                    "cannot balance anything: its pressure moves no mechanism",
                    "use \"balance\" on a cylinder's or a motor's own node, and \"steady\" on those joined to it",
                ));
            }
            let own = own_pushes
                .iter()
                .fold(push.normalize(), |left, known| &left - known * known.dot(&left));
            if own.norm() < UNDETERMINED {
                return Err(self.refuse(
                    node,
                    "is a second \"balance\" on one mechanism, so neither pressure is fixed",
                    "give one of the two a pressure",
                ));
            }
            own_pushes.push(own.normalize());
        }
        Ok(())
    }

    fn check_held(
        &self,
        slopes: &DMatrix<f64>,
        pressures: &DVector<f64>,
        forces: &DVector<f64>,
    ) -> Result<(), StartFault> {
        let linkage = &self.system.now.machine.linkage;
        for ((push, &node), &pressure) in slopes.column_iter().zip(&self.balanced).zip(pressures) {
            let pushed = (0..push.len()).filter(|&row| push[row].abs() > 1e-6 * push.amax());
            let needs =
                pushed.map(|row| (linkage.freedom_name(row), pressure - forces[row] / push[row]));
            if needs.clone().any(|need| (need.1 - pressure).abs() > 1.0 + 1e-6 * pressure.abs()) {
                let needs: Vec<String> = needs
                    .map(|(name, need)| format!("`{name}` needs {}", show(need, PRESSURE)))
                    .collect();
                let cause = match needs.len() {
                    1 => "cannot balance its mechanism at any pressure".to_owned(),
                    _ => format!("cannot balance all its mechanisms: {}", needs.join(", ")),
                };
                return Err(self.refuse(node, &cause, "give the node a pressure"));
            }
        }
        Ok(())
    }
}
