//! How fast a channel that is worked out from the states moves, by differences along the motion.
//! A hold needs that to keep such a channel on a step.

use super::equations::Equations;
use super::layout::{Layout, Scales};
use super::wiring::{Item, Wiring, item_of};
use crate::machine::{Gauge, Instant, Reading, Trouble};

/// The rate, 1/s, at which a held channel is drawn back from wherever errors have let it drift.
pub const RETURN: f64 = 10.0;
/// For a first and for a second derivative: the share of its size by which a state is moved, and
/// the longest time that this may stand for, s.
const NUDGES: [[f64; 2]; 2] = [[1e-5, 1e-5], [1e-3, 1e-4]];

/// What holding one reading on a step involves.
#[derive(Clone, Debug, Default)]
pub struct Ties {
    /// If its channel is worked out by way of inputs, the states that this depends on.
    pub states: Vec<usize>,
    /// The readings whose channels jump with its tables, as that of `if(mode.value > 0, ..)` does.
    pub followers: Vec<usize>,
}

impl Ties {
    pub fn of_readings(now: &Instant, layout: &Layout) -> Vec<Self> {
        let (mut wiring, mut ties) = (None, vec![Self::default(); now.readings.len()]);
        let has_step = |reading: &Reading| reading.corners.iter().any(|corner| corner.is_step);
        for (index, reading) in now.readings.iter().enumerate() {
            let item = item_of(now.machine, reading.gauge);
            let Some(item) = item.filter(|_| reading.gauge.is_worked_out(now.machine)) else {
                continue;
            };
            let wiring = wiring.get_or_insert_with(|| Wiring::new(now, layout));
            if has_step(reading) {
                ties[index].states = wiring.states_behind(&[item]);
            }
            let read = wiring.closure(&[item]);
            for (own, leader) in ties.iter_mut().zip(&now.readings) {
                if leader.gauge != reading.gauge
                    && has_step(leader)
                    && leader.inputs().any(|input| read.contains(&Item::Input(input)))
                {
                    own.followers.push(index);
                }
            }
        }
        ties
    }
}

pub struct Slider<'s, 'a> {
    pub now: &'s mut Instant<'a>,
    pub equations: &'s mut Equations,
    pub scales: &'s Scales,
    pub gauge: Gauge,
    pub behind: &'s [usize],
}

impl Slider<'_, '_> {
    pub fn value(&self) -> f64 {
        self.gauge.value(self.now)
    }

    /// The rate of something as these states follow the rates that were last computed.
    fn along(
        &mut self,
        (time, state): (f64, &[f64]),
        moved: &[usize],
        [share, longest]: [f64; 2],
        mut read: impl FnMut(&mut Self, f64, &[f64]) -> Result<f64, Trouble>,
    ) -> Result<f64, Trouble> {
        let (rates, mut nudged) = (self.equations.rates.clone(), state.to_vec());
        let paces = moved.iter().map(|&own| rates[own].abs() / self.scales.size(own, state[own]));
        let wanted = (share / paces.fold(0.0, f64::max))
            .clamp(1e-13 * (time + 1.0), longest.max(1e-12 * time));
        let (step, mut rise) = ((time + wanted) - time, 0.0);
        for side in [-1.0, 1.0] {
            moved.iter().for_each(|&own| nudged[own] = state[own] + side * step * rates[own]);
            self.equations.compute(self.now, time + side * step, &nudged)?;
            rise += side * read(self, time + side * step, &nudged)?;
        }
        Ok(0.5 * rise / step)
    }

    /// Straight after the equations are computed at this state, which they then no longer are.
    pub fn slope(&mut self, time: f64, state: &[f64]) -> Result<f64, Trouble> {
        self.along((time, state), self.behind, NUDGES[0], |own, _, _| Ok(own.value()))
    }

    /// Likewise the first and the second derivative.
    pub fn bend(&mut self, time: f64, state: &[f64]) -> Result<[f64; 2], Trouble> {
        // The two energies come last, and act on nothing.
        let (acting, mut mean): (Vec<usize>, f64) = ((0..state.len() - 2).collect(), 0.0);
        let curvature = self.along((time, state), &acting, NUDGES[1], |own, time, state| {
            own.slope(time, state).inspect(|slope| mean += 0.5 * slope)
        })?;
        Ok([mean, curvature])
    }
}
