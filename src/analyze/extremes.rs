//! Extremes and first crossings of series over a range, found between the stations too.

use crate::quantity::{peak, root};
use crate::results::{Kind, Statistic};

/// The humps of one series that are searched.
const MOST_HUMPS: usize = 4;

/// The place and the height of a function's peak between two bounds.
pub fn climb_within(series: impl FnMut(f64) -> f64, [low, high]: [f64; 2]) -> (f64, f64) {
    peak::climb(series, &std::array::from_fn(|index| if index == 0 { low } else { high }), 0)
}

/// One series. Its statistic's `at` is a share of the range.
#[derive(Clone)]
pub struct Extreme {
    pub statistic: Statistic,
    /// The last two stations and their heights, which are negated for a minimum.
    recent: [Option<(f64, f64)>; 2],
    highest: f64,
    /// How high each might reach, and the stations either side of it.
    humps: Vec<(f64, [f64; 2])>,
    /// The stations between which a condition first came to hold.
    crossing: Option<[f64; 2]>,
}

impl Extreme {
    pub fn new(kind: Kind) -> Self {
        Self {
            statistic: Statistic::new(kind),
            recent: [None; 2],
            highest: f64::NEG_INFINITY,
            humps: Vec::new(),
            crossing: None,
        }
    }

    fn sign(&self) -> f64 {
        if self.statistic.kind == Kind::Min { -1.0 } else { 1.0 }
    }

    /// The value at the next station.
    pub fn add(&mut self, share: f64, value: f64) {
        let is_condition = matches!(self.statistic.kind, Kind::When { .. });
        let (height, was_waiting) = (value * self.sign(), self.statistic.at.is_nan());
        self.statistic.add(share, value, 1.0);
        let [first, middle] = self.recent;
        self.recent = [middle, Some((share, height))];
        if !is_condition {
            self.highest = self.highest.max(height);
        } else if !was_waiting {
            return;
        } else if !self.statistic.at.is_nan() {
            self.crossing = middle.map(|middle| [middle.0, share]);
        }
        let (Some(first), Some(middle)) = (first, middle) else { return };
        let (rise, fall) = (middle.1 - first.1, middle.1 - height);
        if rise >= 0.0 && fall >= 0.0 && rise + fall > 1e-12 * middle.1.abs() {
            // A curve that bends down stays under each side's chord, carried on over the other side.
            let widths = (share - middle.0) / (middle.0 - first.0);
            let reach = middle.1 + (rise * widths).max(fall / widths);
            self.humps.insert(
                self.humps.partition_point(|hump| hump.0 >= reach),
                (reach, [first.0, share]),
            );
            self.humps.truncate(MOST_HUMPS);
        }
    }

    /// After the last station. `series` gives the value at any share, or NaN.
    pub fn refine(&mut self, mut series: impl FnMut(f64) -> f64) {
        let (kind, sign) = (self.statistic.kind, self.sign());
        match kind {
            Kind::Max | Kind::Min => {
                for &(_, bounds) in self.humps.iter().filter(|hump| hump.0 > self.highest) {
                    let (share, height) = climb_within(|share| sign * series(share), bounds);
                    if !height.is_nan() {
                        self.statistic.add(share, sign * height, 0.0);
                    }
                }
            }
            Kind::When { strict } => {
                let holds = |value: f64| value > 0.0 || value == 0.0 && !strict;
                self.humps.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
                let grazed = self.humps.iter().filter(|hump| hump.0 >= 0.0).find_map(|hump| {
                    let (share, height) = climb_within(&mut series, hump.1);
                    holds(height).then_some([hump.1[0], share])
                });
                let Some(ends) = grazed.or(self.crossing) else { return };
                let mut short_by = |share: f64| match series(share) {
                    value if holds(value) => -value.max(f64::MIN_POSITIVE),
                    value => -value,
                };
                let [before, after] = ends.map(|share| (share, short_by(share)));
                self.statistic.at = root::narrow(short_by, before, after, 1e-13).1;
            }
            _ => {}
        }
    }
}
