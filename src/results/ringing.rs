//! The frequency and the damping of the swings that follow a series' highest peak.

use super::Ringing;
use std::f64::consts::PI;

const LONGEST_TRACE: usize = 8192;
const SWINGS: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct RingingTrace {
    /// From the highest peak on.
    points: Vec<(f64, f64)>,
}

impl RingingTrace {
    #[inline]
    pub fn add(&mut self, time: f64, value: f64) {
        if self.points.first().is_some_and(|peak| value > peak.1 + 1e-4 * peak.1.abs()) {
            self.points.clear();
        }
        if self.points.len() < LONGEST_TRACE {
            self.points.push((time, value));
        }
    }

    /// The indices of the turning points. A turn counts once a quarter of the swing is retraced.
    fn turns(&self) -> Vec<usize> {
        let value = |index: usize| self.points[index].1;
        let (mut turns, mut extreme, mut sense) = (vec![0], 0, -1.0);
        let noise = 1e-4 * value(0).abs() + 100.0;
        for index in 1..self.points.len() {
            let gain = (value(index) - value(extreme)) * sense;
            let swing = (value(extreme) - value(turns[turns.len() - 1])).abs();
            if gain > 0.0 {
                extreme = index;
            } else if extreme > 0 && -gain > noise.max(0.25 * swing) && turns.len() <= SWINGS {
                turns.push(extreme);
                (extreme, sense) = (index, -sense);
            }
        }
        turns
    }

    /// From the times at which swings pass their middles, and from their logarithmic decrement.
    /// `None` without three swings in an even rhythm.
    pub fn ringing(&self) -> Option<Ringing> {
        if self.points.is_empty() {
            return None;
        }
        let swing = |turns: &[usize]| {
            let stretch = &self.points[turns[0]..=turns[1]];
            let (start, end) = (stretch[0].1, stretch[stretch.len() - 1].1);
            let middle = 0.5 * (start + end);
            let pair =
                stretch.windows(2).find(|pair| (pair[1].1 - middle) * (end - start) >= 0.0)?;
            let share = (middle - pair[0].1) / (pair[1].1 - pair[0].1);
            Some((pair[0].0 + share * (pair[1].0 - pair[0].0), (end - start).abs()))
        };
        let swings: Vec<(f64, f64)> = self.turns().windows(2).map_while(swing).collect();
        let first_period = swings.get(2)?.0 - swings[0].0;
        let even =
            |pair: &&[(f64, f64)]| ((pair[1].0 - pair[0].0) / first_period - 0.5).abs() < 0.2;
        let periods = swings.windows(2).take_while(even).count() / 2;
        let (first, last) = (swings[0], swings[2 * periods]);
        let decrement = (first.1 / last.1).ln() / periods as f64;
        let frequency = periods as f64 / (last.0 - first.0);
        (periods > 0 && frequency.is_finite())
            .then(|| Ringing { frequency, damping_ratio: decrement / decrement.hypot(2.0 * PI) })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_damped_oscillator_gives_back_its_figures() {
        let (mut trace, omega, zeta) = (super::RingingTrace::default(), 60.0, 0.05_f64);
        let damped = omega * (1.0 - zeta * zeta).sqrt();
        for time in (0..2000).map(|i| f64::from(i) * 1e-3) {
            trace.add(time, 1e7 + 2e6 * (-zeta * omega * time).exp() * (damped * time).sin());
        }
        let found = trace.ringing().unwrap();
        assert!((found.frequency * std::f64::consts::TAU / damped - 1.0).abs() < 1e-3);
        assert!((found.damping_ratio - zeta).abs() < 1e-3);
    }
}
