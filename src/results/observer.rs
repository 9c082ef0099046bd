//! Statistics of series that can be evaluated anywhere within a solver's step.
//!
//! The solver's steps suit the states. A series may change much faster, so a step is halved until
//! every series that matters there is near to a quartic in each piece.

use super::statistic::{Kind, Statistic};
use super::window::Window;
use crate::quantity::peak::{PARTS, even_times, fourth_difference};

/// A step is halved no more often than this, and into no more pieces.
const DEEPEST: u32 = 30;
const MOST_PIECES: u32 = 4096;
/// From this many pieces on, a step's roughness is suspected to be rounding.
const SUSPECT_PIECES: u32 = 16;
/// Times that differ by no more than this share of the run are one.
const HAIR: f64 = 1e-12;

/// All series at the even times of a piece of a step.
#[derive(Clone, Debug, Default)]
pub struct Piece {
    pub times: [f64; PARTS + 1],
    rows: [Vec<f64>; PARTS + 1],
    depth: u32,
}

#[derive(Clone, Copy, Debug)]
struct Spread {
    least: f64,
    most: f64,
    /// A fourth difference below this is rounding.
    noise: f64,
}

#[derive(Clone, Debug)]
pub struct Observer {
    pub statistics: Vec<Statistic>,
    spreads: Vec<Spread>,
    /// For each series, or none at all.
    windows: Vec<Option<Window>>,
    rtol: f64,
    /// A fourth difference of this share of a series' size leaves an error below `rtol`.
    roughness: f64,
    duration: f64,
    piece: Piece,
    /// The later halves that wait their turn, and pieces to use again.
    waiting: Vec<Piece>,
    spare: Vec<Piece>,
    probe: Vec<f64>,
}

impl Piece {
    fn of(series: usize) -> Self {
        let rows = std::array::from_fn(|_| vec![0.0; series]);
        Self { times: [f64::NAN; PARTS + 1], rows, depth: 0 }
    }

    #[inline]
    pub fn values(&self, series: usize) -> [f64; PARTS + 1] {
        std::array::from_fn(|part| self.rows[part][series])
    }

    /// Becomes its own first half, and makes `later` the second.
    fn halve(&mut self, later: &mut Piece, sample: &mut impl FnMut(f64, &mut [f64])) {
        let [from, _, middle, _, to] = self.times;
        later.rows[0].copy_from_slice(&self.rows[2]);
        std::mem::swap(&mut later.rows[2], &mut self.rows[3]);
        std::mem::swap(&mut later.rows[4], &mut self.rows[4]);
        self.rows.swap(2, 4);
        self.rows.swap(1, 2);
        (self.times, later.times) = (even_times([from, middle]), even_times([middle, to]));
        self.depth += 1;
        later.depth = self.depth;
        for piece in [self, later] {
            [1, 3].into_iter().for_each(|part| sample(piece.times[part], &mut piece.rows[part]));
        }
    }
}

impl Spread {
    /// What an error is judged against.
    #[inline]
    fn size(self) -> f64 {
        (self.most - self.least).max(1e-2 * self.most.abs().max(self.least.abs()))
    }
}

impl Observer {
    pub fn new(kinds: impl IntoIterator<Item = Kind>, rtol: f64, duration: f64) -> Self {
        let statistics: Vec<Statistic> = kinds.into_iter().map(Statistic::new).collect();
        let count = statistics.len();
        Self {
            statistics,
            spreads: vec![Spread { least: f64::MAX, most: f64::MIN, noise: 1e-13 }; count],
            windows: Vec::new(),
            rtol,
            roughness: 10.0 * rtol.powf(2.0 / 3.0),
            duration,
            piece: Piece::of(count),
            waiting: Vec::new(),
            spare: Vec::new(),
            probe: vec![0.0; count],
        }
    }

    /// Keeps each statistic to its window, if it has one.
    pub(super) fn within(self, windows: impl Iterator<Item = Option<Window>> + Clone) -> Self {
        let has_any = windows.clone().any(|window| window.is_some());
        Self { windows: windows.filter(|_| has_any).collect(), ..self }
    }

    /// `sample` writes every series at a time within the step. `continues` says that no series
    /// has jumped since the last step's end.
    #[inline]
    pub fn step(&mut self, span: [f64; 2], continues: bool, sample: impl FnMut(f64, &mut [f64])) {
        self.step_showing(span, continues, sample, |_| {});
    }

    /// As `step`, and shows each piece in order of time.
    #[inline]
    pub fn step_showing(
        &mut self,
        span: [f64; 2],
        continues: bool,
        mut sample: impl FnMut(f64, &mut [f64]),
        mut show: impl FnMut(&Piece),
    ) {
        let piece = &mut self.piece;
        let reuses = continues && piece.times[PARTS] == span[0];
        piece.rows.swap(0, PARTS);
        (piece.times, piece.depth) = (even_times(span), 0);
        for part in usize::from(reuses)..=PARTS {
            sample(piece.times[part], &mut piece.rows[part]);
        }
        let mut pieces = 1;
        loop {
            if self.is_rough() && self.piece.depth < DEEPEST && pieces < MOST_PIECES {
                pieces += 1;
                if pieces % SUSPECT_PIECES == 0 {
                    self.measure_noise(&mut sample);
                }
                let mut later = self.spare.pop().unwrap_or_else(|| Piece::of(self.probe.len()));
                self.piece.halve(&mut later, &mut sample);
                self.waiting.push(later);
                continue;
            }
            self.take_piece(&mut sample);
            show(&self.piece);
            let Some(next) = self.waiting.pop() else { return };
            self.spare.push(std::mem::replace(&mut self.piece, next));
        }
    }

    #[inline]
    fn is_rough(&mut self) -> bool {
        let share_of_run = (self.piece.times[PARTS] - self.piece.times[0]) / self.duration;
        let mut is_rough = false;
        for (index, (spread, statistic)) in
            self.spreads.iter_mut().zip(&self.statistics).enumerate()
        {
            let (values, mut share_of_run) = (self.piece.values(index), share_of_run);
            if let Some(Some(window)) = self.windows.get(index) {
                if window.misses([self.piece.times[0], self.piece.times[PARTS]]) {
                    continue;
                }
                share_of_run *= (self.duration / (window.ends[1] - window.ends[0])).max(1.0);
            }
            for value in values.into_iter().filter(|value| value.is_finite()) {
                (spread.least, spread.most) = (spread.least.min(value), spread.most.max(value));
            }
            // A corner within a piece spoils an integral in proportion to the piece's length.
            let allowed = match statistic.kind {
                Kind::Mean | Kind::Rms | Kind::Integral => {
                    self.roughness.min(10.0 * self.rtol / share_of_run)
                }
                _ => self.roughness,
            };
            let fourth = fourth_difference(values).abs();
            is_rough |= fourth > allowed.max(1e-9) * spread.size() + spread.noise
                && statistic.is_within_reach(values, (10.0 * fourth).max(0.1 * spread.size()));
        }
        is_rough && share_of_run > 1e-12
    }

    /// Rounding is as rough over a sliver as over a whole piece, and no true series is.
    fn measure_noise(&mut self, sample: &mut impl FnMut(f64, &mut [f64])) {
        let (times, mut sliver) = (self.piece.times, Piece::of(self.probe.len()));
        let from = times[0] + 0.37 * (times[PARTS] - times[0]);
        sliver.times = even_times([from, from + 1e-4 * (times[PARTS] - times[0])]);
        (0..=PARTS).for_each(|part| sample(sliver.times[part], &mut sliver.rows[part]));
        for (index, spread) in self.spreads.iter_mut().enumerate() {
            spread.noise = spread.noise.max(30.0 * fourth_difference(sliver.values(index)).abs());
        }
    }

    #[inline]
    fn take_piece(&mut self, sample: &mut impl FnMut(f64, &mut [f64])) {
        for (index, spread) in self.spreads.iter().enumerate() {
            let tolerance = self.rtol * spread.size() + spread.noise;
            let (mut times, mut values) = (self.piece.times, self.piece.values(index));
            let mut series = |time: f64| {
                sample(time, &mut self.probe);
                self.probe[index]
            };
            if let Some(Some(window)) = self.windows.get_mut(index) {
                let (whole, hair) = ([times[0], times[PARTS]], HAIR * self.duration);
                window.update(&self.statistics[..index], whole[0] - hair);
                let Some([from, to]) = window.cut(whole) else { continue };
                let statistic = &mut self.statistics[index];
                // A time that falls on a step belongs to the piece after it, as a sample does.
                if statistic.kind == Kind::At && statistic.at.is_nan() && from < whole[1] - hair {
                    statistic.add(from, series(from), 0.0);
                }
                if to - from <= hair && [from, to] != whole || statistic.kind == Kind::At {
                    continue;
                }
                if [from, to] != whole {
                    times = even_times([from, to]);
                    values = times.map(&mut series);
                }
            }
            self.statistics[index].add_step(&times, values, tolerance, series);
        }
    }

    /// The values at the very end.
    pub fn finish(&mut self, time: f64, mut sample: impl FnMut(f64, &mut [f64])) {
        sample(time, &mut self.probe);
        let hair = HAIR * self.duration;
        for (index, &value) in self.probe.iter().enumerate() {
            let mut counts = true;
            if let Some(Some(window)) = self.windows.get_mut(index) {
                window.update(&self.statistics[..index], time - hair);
                let statistic = &mut self.statistics[index];
                statistic.flaw = window.flaw(time + hair, statistic.kind == Kind::At);
                counts = statistic.kind == Kind::At && statistic.at.is_nan();
            }
            if counts {
                self.statistics[index].add(time, value, 0.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::{PI, TAU};

    #[test]
    fn many_swings_in_one_step_give_their_closed_forms() {
        let kinds = [Kind::Max, Kind::Min, Kind::Rms, Kind::When { strict: true }, Kind::Mean];
        let mut observer = Observer::new(kinds, 1e-8, 7.0 * TAU);
        observer.step([0.0, 7.0 * TAU], false, |t, out| {
            out.copy_from_slice(&[
                t.sin(),
                t.sin(),
                t.sin(),
                t.sin() - 0.9999,
                (t + 1.0).sin().abs(),
            ])
        });
        let exact = [1.0, -1.0, 0.5f64.sqrt(), 0.9999f64.asin(), 2.0 / PI];
        for (statistic, exact) in observer.statistics.iter().zip(exact) {
            assert!((statistic.value().unwrap() - exact).abs() < 1e-7, "{statistic:?}");
        }
    }

    #[test]
    fn rounding_is_not_chased() {
        let (mut observer, mut looks) = (Observer::new([Kind::Rms], 1e-8, 100.0), 0);
        for step in 0..100 {
            observer.step([step, step + 1].map(f64::from), true, |t, out| {
                looks += 1;
                out[0] = 1e9 * (t.sin().powi(2) + t.cos().powi(2) - 1.0);
            });
        }
        assert!(looks < 2000, "{looks}");
    }
}
