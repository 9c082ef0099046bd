//! The state of one line, and its advance by one tick.
//!
//! `p + Z q` travels forwards and `p - Z q` backwards, one reach a tick, less friction and climb.
//! What will reach each end at the next tick is therefore known, and the solver sees that end as a
//! known pressure behind the impedance Z. Friction is the mean of that at a reach's two ends, the
//! far one taken implicitly, which makes the method second order. Vapour and free air are lumped at
//! the grid points. A wall that lags takes its share of each wave as friction does.

use super::friction::{Memory, SteadyFriction};
use super::pipe::Line;
use super::wall::Creep;
use crate::hydraulics::Fluid;
use crate::quantity::ATMOSPHERE;

/// A line whose pressure and flow run straight from end to end.
#[derive(Clone, Debug)]
pub struct Profile {
    pub pressures: [f64; 2],
    /// Towards `to`.
    pub flows: [f64; 2],
    /// The slowest modes of its unsteady friction, each as a drop over the whole line.
    pub drops: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Wave {
    pub pressures: Vec<f64>,
    /// The least and the greatest pressure so far at each point.
    pub envelope: Vec<[f64; 2]>,
    /// The same for the whole line.
    pub extremes: [f64; 2],
    /// The least pressure in it now.
    pub(super) lowest: f64,
    /// The larger change of an end's pressure in the last tick.
    pub(super) end_change: f64,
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
    /// All that friction takes over a reach, at each point.
    drops: Vec<f64>,
    changes: Vec<f64>,
    /// What each end's own friction adds to its next arrival: now, and at the two ticks before.
    end_terms: [[f64; 2]; 3],
    /// Now, and what will be left of them at the next tick.
    unsteady_drops: [Vec<f64>; 2],
    memory: Memory,
    creep: Option<Creep>,
    friction: SteadyFriction,
    impedance: f64,
    /// The friction that a change of flow meets on arrival.
    prompt_friction: f64,
    /// The impedance with that friction, and with what the wall gives within a tick.
    pub(super) resistance: f64,
    pub tick: f64,
    /// When its clock was started, s, and the ticks since.
    began: f64,
    pub(super) ticks: usize,
    /// The static drop over a reach, Pa, and the energy that has gone into lifting oil, J.
    climb: f64,
    lifted: f64,
    friction_power: f64,
    floor: f64,
    /// The air at a point: its volume times its absolute pressure.
    air: f64,
}

impl Wave {
    pub fn new(line: &Line, fluid: &Fluid, time: f64, profile: &Profile) -> Self {
        let (points, reaches) = (line.reaches + 1, line.reaches as f64);
        let straight = |[from, to]: [f64; 2]| {
            (0..points).map(move |point| from + (to - from) * point as f64 / reaches)
        };
        let pressures: Vec<f64> = straight(profile.pressures).collect();
        let [from, to] = profile.pressures;
        let friction = SteadyFriction::new(line, fluid, line.length / reaches);
        let (impedance, mut memory) = (line.impedance(fluid), Memory::new(line, fluid, &friction));
        memory.recall(points, profile.drops.iter().map(|drop| drop / reaches));
        let prompt_friction = 0.5 * (friction.laminar + memory.prompt_resistance());
        let creep = Creep::new(&line.wall, &pressures, line.tick(), impedance);
        let resistance = (impedance + prompt_friction)
            / (1.0 + creep.as_ref().map_or(0.0, |creep| creep.prompt));
        let air = fluid.air * ATMOSPHERE * line.area() * line.length / (reaches - 1.0).max(1.0);
        let mut wave = Self {
            envelope: pressures.iter().map(|&p| [p, p]).collect(),
            voids: pressures.iter().map(|p| air / (p + ATMOSPHERE).max(1.0)).collect(),
            pressures,
            extremes: [from.min(to), from.max(to)],
            lowest: from.min(to),
            end_change: 0.0,
            dissipated: 0.0,
            cavity: 0.0,
            fastest_flow: 0.0,
            flows: straight(profile.flows).map(|flow| [flow; 2]).collect(),
            arriving: vec![[0.0; 2]; points],
            drops: vec![0.0; points],
            changes: vec![0.0; points],
            end_terms: [[0.0; 2]; 3],
            unsteady_drops: [vec![0.0; points], vec![0.0; points]],
            memory,
            creep,
            prompt_friction,
            resistance,
            friction,
            impedance,
            tick: line.tick(),
            began: time,
            ticks: 0,
            climb: fluid.density * line.climb / reaches,
            lifted: 0.0,
            friction_power: 0.0,
            floor: fluid.floor(),
            air,
        };
        wave.send();
        (wave.dissipated, wave.lifted, wave.end_terms) = (0.0, 0.0, [wave.end_terms[0]; 3]);
        wave
    }

    /// The time of a tick that lies so many after the last.
    #[inline]
    pub fn time_of(&self, ahead: usize) -> f64 {
        self.began + (self.ticks + ahead) as f64 * self.tick
    }

    /// As it was at the last tick, with the bends left out.
    pub fn profile(&self) -> Profile {
        let last = self.pressures.len() - 1;
        Profile {
            pressures: [self.pressures[0], self.pressures[last]],
            flows: [self.flows[0][1], self.flows[last][0]],
            drops: self.memory.mean_drops(last + 1).map(|drop| drop * last as f64).collect(),
        }
    }

    /// Goes on with the records of the wave that it replaces.
    pub fn inherit(&mut self, earlier: &Wave) {
        self.envelope.clone_from(&earlier.envelope);
        (self.extremes, self.dissipated) = (earlier.extremes, earlier.dissipated);
        self.fastest_flow = self.fastest_flow.max(earlier.fastest_flow);
    }

    /// Keeps the records while the line is lumped.
    pub fn note(&mut self, [from, to]: [f64; 2], flow: f64) {
        let slope = (to - from) / (self.pressures.len() - 1) as f64;
        (0..self.pressures.len()).for_each(|point| self.set(point, from + slope * point as f64));
        self.fastest_flow = self.fastest_flow.max(flow.abs());
    }

    #[inline]
    fn set(&mut self, point: usize, pressure: f64) {
        self.pressures[point] = pressure;
        let [least, most] = &mut self.envelope[point];
        if pressure < *least {
            *least = pressure;
            self.extremes[0] = self.extremes[0].min(pressure);
        } else if pressure > *most {
            *most = pressure;
            self.extremes[1] = self.extremes[1].max(pressure);
        }
    }

    /// What will reach `from` and `to` at the next tick.
    #[inline]
    pub fn next_arrivals(&self) -> [f64; 2] {
        [self.arriving[0][1], self.arriving[self.arriving.len() - 1][0]]
    }

    /// The same for the tick after that one, exact but for each end's own friction. That is carried
    /// on at its slope over two ticks: with the slope over one, it would feed the shortest waves.
    #[inline]
    pub fn second_arrivals(&self) -> [f64; 2] {
        let (last, prompt) = (self.pressures.len() - 1, self.memory.prompt_resistance());
        [(0, 1, -1.0), (1, last - 1, 1.0)].map(|(end, point, sense)| {
            let (pressure, [forward, backward]) = (self.meeting(point).0, self.arriving[point]);
            let flows = [forward - pressure, pressure - backward].map(|gap| gap / self.resistance);
            let change = 0.5 * (flows[0] + flows[1] - self.flows[point][0] - self.flows[point][1]);
            let unsteady = self.unsteady_drops[1][point] + prompt * change;
            let drop = self.friction.drop(flows[end]) + unsteady;
            let own = 1.5 * self.end_terms[0][end] - 0.5 * self.end_terms[2][end];
            pressure + sense * (self.impedance * flows[end] - 0.5 * drop - self.climb - own)
        })
    }

    /// The same for each tick after the next, up to a whole transit, if friction stays as it is.
    #[inline]
    pub fn later_arrivals(&self) -> impl Iterator<Item = [f64; 2]> {
        let (last, mut lost) = (self.pressures.len() - 1, [0.0; 2]);
        (1..last).map(move |near| {
            let far = last - near;
            lost[0] += 0.5 * (self.drops[near - 1] + self.drops[near]) + self.climb;
            lost[1] += 0.5 * (self.drops[far] + self.drops[far + 1]) + self.climb;
            let Some(creep) = &self.creep else {
                let leaving = |point: usize, against: usize| {
                    2.0 * self.meeting(point).0 - self.arriving[point][against]
                };
                return [leaving(near, 0) + lost[0], leaving(far, 1) - lost[1]];
            };
            lost[0] -= creep.swells[near] + if near > 1 { creep.swells[near - 1] } else { 0.0 };
            lost[1] += creep.swells[far] + if near > 1 { creep.swells[far + 1] } else { 0.0 };
            [(0, near, 0, lost[0]), (1, far, last, -lost[1])].map(|(end, point, edge, gained)| {
                let (pressure, stiff) = (self.meeting(point).0, 1.0 + creep.prompt);
                let leaving = pressure + stiff * (pressure - self.arriving[point][end]);
                (leaving + gained + creep.relief[edge] + near as f64 * creep.trend[end]) / stiff
            })
        })
    }

    /// Whether `second_arrivals` holds: a lagging wall at an end answers to that end's pressure.
    pub fn knows_second_arrivals(&self) -> bool {
        self.creep.is_none()
    }

    pub fn has_voids(&self) -> bool {
        self.air > 0.0 || self.cavity > 0.0
    }

    /// Moves on by one tick, at which the ends have these pressures.
    pub fn advance(&mut self, [from, to]: [f64; 2]) {
        let last = self.pressures.len() - 1;
        let admittance = 1.0 / self.resistance;
        self.end_change = (from - self.pressures[0]).abs().max((to - self.pressures[last]).abs());
        self.lowest = f64::MAX;
        self.cavity = 0.0;
        for point in 0..=last {
            let [forward, backward] = self.arriving[point];
            let (pressure, flows) = match point {
                0 => (from, [(from - backward) * admittance; 2]),
                _ if point == last => (to, [(forward - to) * admittance; 2]),
                _ => {
                    let pressure = self.meet(point);
                    (
                        pressure,
                        [(forward - pressure) * admittance, (pressure - backward) * admittance],
                    )
                }
            };
            let [before, after] = std::mem::replace(&mut self.flows[point], flows);
            self.changes[point] = 0.5 * (flows[0] + flows[1] - before - after);
            self.set(point, pressure);
            if pressure < self.lowest {
                self.lowest = pressure;
            }
        }
        self.ticks += 1;
        self.send();
    }

    #[inline]
    fn meet(&mut self, point: usize) -> f64 {
        let (pressure, void) = self.meeting(point);
        let before = std::mem::replace(&mut self.voids[point], void);
        if before > 0.0 || void > 0.0 {
            self.cavity += if pressure <= self.floor { void } else { 0.0 };
            self.dissipated += pressure * (before - void);
        }
        pressure
    }

    /// The pressure and the void at an inner point at the next tick. The void takes up the
    /// difference of the two flows, so a cavity refills before the pressure returns.
    #[inline]
    fn meeting(&self, point: usize) -> (f64, f64) {
        let ([forward, backward], void) = (self.arriving[point], self.voids[point]);
        let liquid = 0.5 * (forward + backward);
        if void == 0.0 && liquid >= self.floor {
            return (liquid, 0.0);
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
        match absolute - ATMOSPHERE <= self.floor {
            true => (self.floor, (void + give * (self.floor - liquid)).max(0.0)),
            false => (absolute - ATMOSPHERE, self.air / absolute),
        }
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
        self.end_terms = [[0.0; 2], self.end_terms[0], self.end_terms[1]];
        for point in 0..=last {
            let (pressure, [before, after]) = (self.pressures[point], self.flows[point]);
            let steady_after = self.friction.drop(after);
            let steady_before =
                if before == after { steady_after } else { self.friction.drop(before) };
            let [unsteady, lasting] =
                [self.unsteady_drops[0][point], self.unsteady_drops[1][point]];
            self.drops[point] = 0.5 * (steady_before + steady_after) + unsteady;
            // For one side of the point: the head of a wave that leaves, less half its reach's drop;
            // and the other half of that drop for a wave that will arrive.
            let mut side = |flow: f64, steady: f64| {
                lost += (steady + unsteady) * flow;
                carried += flow;
                let leaving = self.impedance * flow - 0.5 * (steady + unsteady) - self.climb;
                (leaving, 0.5 * (steady + lasting) - self.prompt_friction * flow)
            };
            if point < last {
                let (leaving, meeting) = side(after, steady_after);
                self.arriving[point + 1][0] += pressure + leaving;
                self.arriving[point][1] += meeting;
                if point == 0 {
                    self.end_terms[0][0] = meeting;
                }
            }
            if point > 0 {
                let (leaving, meeting) = side(before, steady_before);
                self.arriving[point - 1][1] += pressure - leaving;
                self.arriving[point][0] -= meeting;
                self.end_terms[0][1] = meeting;
            }
        }
        self.yield_to_wall();
        self.lifted += 0.5 * self.climb * carried * self.tick;
        // The trapezoidal rule in time.
        self.dissipated += 0.5
            * (std::mem::replace(&mut self.friction_power, 0.5 * lost) + 0.5 * lost)
            * self.tick;
    }

    /// Takes from each arriving wave what the wall swallows at both ends of its reach.
    fn yield_to_wall(&mut self) {
        let Some(creep) = &mut self.creep else { return };
        self.dissipated += creep.advance(&self.pressures);
        let (last, softer) = (self.pressures.len() - 1, 1.0 / (1.0 + creep.prompt));
        for (point, arriving) in self.arriving.iter_mut().enumerate() {
            for (wave, sender) in arriving.iter_mut().zip([point.max(1) - 1, (point + 1).min(last)])
            {
                *wave = (*wave - creep.swells[sender] + creep.relief[point]) * softer;
            }
        }
    }

    /// Compression, motion and height, with what has come in at the ends since the last tick, J.
    pub fn stored_energy(&self, time: f64, power_now: f64) -> f64 {
        let last = self.pressures.len() - 1;
        let density = |point: usize, side: usize| {
            self.pressures[point].powi(2) + (self.impedance * self.flows[point][side]).powi(2)
        };
        let sum: f64 = (0..last).map(|reach| density(reach, 1) + density(reach + 1, 0)).sum();
        let power_then =
            self.pressures[0] * self.flows[0][1] - self.pressures[last] * self.flows[last][0];
        sum * self.tick / (4.0 * self.impedance)
            + self.lifted
            + self.creep.as_ref().map_or(0.0, Creep::stored_energy)
            + 0.5 * (power_now + power_then) * (time - self.time_of(0))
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
                    + (time - self.time_of(0)) / self.tick * (next - self.pressures[point])
            }
        };
        pressure.max(self.floor)
    }
}
