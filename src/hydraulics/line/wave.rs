//! The state of one line, and its advance by one tick.
//!
//! `p + Z q` travels forwards and `p - Z q` backwards, one reach a tick, less friction and climb.
//! What will reach each end at the next tick is therefore known, and the solver sees that end as a
//! known pressure behind the impedance Z. Friction is the mean of that at a reach's two ends, the
//! far one taken implicitly, which makes the method second order. Vapour and free air are lumped at
//! the grid points.

use super::Line;
use super::friction::{Memory, SteadyFriction};
use crate::hydraulics::Fluid;
use crate::quantity::ATMOSPHERE;

#[derive(Clone, Debug)]
pub struct Wave {
    pub pressures: Vec<f64>,
    /// The least and the greatest pressure so far at each point.
    pub envelope: Vec<[f64; 2]>,
    /// Energy lost to friction and to collapsing cavities, J.
    pub dissipated: f64,
    /// The volume of vapour in the whole line, m³.
    pub cavity: f64,
    /// The highest mean flow so far, m³/s.
    pub fastest_flow: f64,
    /// The flow before and after each point; they differ while its void changes.
    flows: Vec<[f64; 2]>,
    voids: Vec<f64>,
    /// What arrives at each point at the next tick, travelling forwards and backwards.
    arriving: Vec<[f64; 2]>,
    /// What arrived at `from` and `to` at the last tick.
    arrived: [f64; 2],
    changes: Vec<f64>,
    /// Now, and what will be left of them at the next tick.
    unsteady_drops: [Vec<f64>; 2],
    memory: Memory,
    friction: SteadyFriction,
    impedance: f64,
    /// The impedance with the friction that a change of flow meets on arrival.
    resistance: f64,
    tick: f64,
    ticks: f64,
    /// The static drop over a reach, Pa, and the energy that has gone into lifting oil, J.
    climb: f64,
    lifted: f64,
    friction_power: f64,
    floor: f64,
    /// The air at a point: its volume times its absolute pressure.
    air: f64,
}

impl Wave {
    /// In steady flow between these end pressures.
    pub fn new(line: &Line, fluid: &Fluid, [from, to]: [f64; 2]) -> Self {
        let (points, reaches) = (line.reaches + 1, line.reaches as f64);
        let flow = line.steady_flow(fluid, from - to);
        let pressures: Vec<f64> =
            (0..points).map(|i| from + (to - from) * i as f64 / reaches).collect();
        let friction = SteadyFriction::new(line, fluid, line.length / reaches);
        let (impedance, memory) = (line.impedance(fluid), Memory::new(line, fluid, &friction));
        let resistance = impedance + 0.5 * (friction.laminar + memory.prompt_resistance());
        let air = fluid.air * ATMOSPHERE * line.area() * line.length / (reaches - 1.0).max(1.0);
        let mut wave = Self {
            envelope: pressures.iter().map(|&p| [p, p]).collect(),
            voids: pressures.iter().map(|p| air / (p + ATMOSPHERE).max(1.0)).collect(),
            pressures,
            dissipated: 0.0,
            cavity: 0.0,
            fastest_flow: 0.0,
            flows: vec![[flow; 2]; points],
            arriving: vec![[0.0; 2]; points],
            arrived: [from - resistance * flow, to + resistance * flow],
            changes: vec![0.0; points],
            unsteady_drops: [vec![0.0; points], vec![0.0; points]],
            memory,
            resistance,
            friction,
            impedance,
            tick: line.tick(),
            ticks: 0.0,
            climb: fluid.density * line.climb / reaches,
            lifted: 0.0,
            friction_power: 0.0,
            floor: fluid.floor(),
            air,
        };
        wave.send();
        (wave.dissipated, wave.lifted) = (0.0, 0.0);
        wave
    }

    pub fn next_tick(&self) -> f64 {
        (self.ticks + 1.0) * self.tick
    }

    /// The flows into the line at `from` and at `to`, at a time before the next tick.
    #[inline]
    pub fn end_inflows(&self, time: f64, pressures: [f64; 2]) -> [f64; 2] {
        let share = time / self.tick - self.ticks;
        let next = [self.arriving[0][1], self.arriving[self.arriving.len() - 1][0]];
        [0, 1].map(|end| {
            (pressures[end] - self.arrived[end] - share * (next[end] - self.arrived[end]))
                / self.resistance
        })
    }

    /// Moves on by one tick, at which the ends have these pressures.
    pub fn advance(&mut self, [from, to]: [f64; 2]) {
        let last = self.pressures.len() - 1;
        let admittance = 1.0 / self.resistance;
        self.arrived = [self.arriving[0][1], self.arriving[last][0]];
        self.cavity = 0.0;
        for point in 0..=last {
            let [forward, backward] = self.arriving[point];
            let (pressure, flows) = match point {
                0 => (from, [(from - backward) * admittance; 2]),
                _ if point == last => (to, [(forward - to) * admittance; 2]),
                _ => {
                    let pressure = self.meet(point, 0.5 * (forward + backward));
                    (
                        pressure,
                        [(forward - pressure) * admittance, (pressure - backward) * admittance],
                    )
                }
            };
            let [before, after] = std::mem::replace(&mut self.flows[point], flows);
            self.changes[point] = 0.5 * (flows[0] + flows[1] - before - after);
            self.pressures[point] = pressure;
            let [least, most] = &mut self.envelope[point];
            if pressure < *least {
                *least = pressure;
            } else if pressure > *most {
                *most = pressure;
            }
        }
        self.ticks += 1.0;
        self.send();
    }

    /// The pressure at an inner point where two waves would make `liquid`. Its void takes up the
    /// difference of the two flows, so a cavity refills before the pressure returns.
    #[inline]
    fn meet(&mut self, point: usize, liquid: f64) -> f64 {
        let void = self.voids[point];
        if void == 0.0 && liquid >= self.floor {
            return liquid;
        }
        let give = 2.0 * self.tick / self.resistance;
        // void + give (p - liquid) = air / (p + atm), a quadratic in the absolute pressure.
        let closed = liquid + ATMOSPHERE - void / give;
        let root = (closed * closed + 4.0 * self.air / give).sqrt();
        let absolute = if closed > 0.0 {
            0.5 * (closed + root)
        } else {
            2.0 * self.air / give / (root - closed).max(1e-30)
        };
        let boils = absolute - ATMOSPHERE <= self.floor;
        let pressure = if boils { self.floor } else { absolute - ATMOSPHERE };
        self.voids[point] =
            if boils { (void + give * (pressure - liquid)).max(0.0) } else { self.air / absolute };
        self.cavity += if boils { self.voids[point] } else { 0.0 };
        self.dissipated += pressure * (void - self.voids[point]);
        pressure
    }

    /// Sends a wave each way from every point, to arrive at its neighbours at the next tick.
    fn send(&mut self) {
        let last = self.pressures.len() - 1;
        let mean_flow = self.flows.iter().map(|flows| flows[0]).sum::<f64>() / (last + 1) as f64;
        self.fastest_flow = self.fastest_flow.max(mean_flow.abs());
        self.memory.advance(
            &self.changes,
            mean_flow.abs() * self.friction.reynolds,
            &mut self.unsteady_drops,
        );
        let (mut lost, mut carried) = (0.0, 0.0);
        self.arriving.fill([0.0; 2]);
        for point in 0..=last {
            let (pressure, [before, after]) = (self.pressures[point], self.flows[point]);
            let steady_after = self.friction.drop(after);
            let steady_before =
                if before == after { steady_after } else { self.friction.drop(before) };
            let [unsteady, lasting] =
                [self.unsteady_drops[0][point], self.unsteady_drops[1][point]];
            // For one side of the point: the head of a wave that leaves, less half its reach's drop;
            // and the other half of that drop for a wave that will arrive.
            let mut side = |flow: f64, steady: f64| {
                lost += (steady + unsteady) * flow;
                carried += flow;
                let leaving = self.impedance * flow - 0.5 * (steady + unsteady) - self.climb;
                (leaving, 0.5 * (steady + lasting) - (self.resistance - self.impedance) * flow)
            };
            if point < last {
                let (leaving, meeting) = side(after, steady_after);
                self.arriving[point + 1][0] += pressure + leaving;
                self.arriving[point][1] += meeting;
            }
            if point > 0 {
                let (leaving, meeting) = side(before, steady_before);
                self.arriving[point - 1][1] += pressure - leaving;
                self.arriving[point][0] -= meeting;
            }
        }
        self.lifted += 0.5 * self.climb * carried * self.tick;
        // The trapezoidal rule in time.
        self.dissipated += 0.5
            * (std::mem::replace(&mut self.friction_power, 0.5 * lost) + 0.5 * lost)
            * self.tick;
    }

    /// Compression, motion and height, with what has come in at the ends since the last tick, J.
    pub fn stored_energy(&self, time: f64, ends: [f64; 2]) -> f64 {
        let last = self.pressures.len() - 1;
        let density = |point: usize, side: usize| {
            self.pressures[point].powi(2) + (self.impedance * self.flows[point][side]).powi(2)
        };
        let sum: f64 = (0..last).map(|reach| density(reach, 1) + density(reach + 1, 0)).sum();
        let inflows = self.end_inflows(time, ends);
        let power_now = ends[0] * inflows[0] + ends[1] * inflows[1];
        let power_then =
            self.pressures[0] * self.flows[0][1] - self.pressures[last] * self.flows[last][0];
        sum * self.tick / (4.0 * self.impedance)
            + self.lifted
            + 0.5 * (power_now + power_then) * (time - self.ticks * self.tick)
    }

    /// The pressure at a grid point, at a time before the next tick.
    pub fn pressure_at(&self, point: usize, time: f64, ends: [f64; 2]) -> f64 {
        let pressure = match point {
            0 => ends[0],
            _ if point + 1 == self.pressures.len() => ends[1],
            _ if self.voids[point] > 0.0 => self.pressures[point],
            _ => {
                let next = 0.5 * (self.arriving[point][0] + self.arriving[point][1]);
                self.pressures[point]
                    + (time / self.tick - self.ticks) * (next - self.pressures[point])
            }
        };
        pressure.max(self.floor)
    }
}
