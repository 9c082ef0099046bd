//! Tells a pressure that lasts from a spike of a line's grid.
//!
//! Vapour is lumped at the grid points, and each lump that collapses sends out a spike a few ticks
//! wide, whose height changes with the grid and with rounding. A running median drops such spikes
//! and keeps the height of every pulse that is wider than half of it.

use crate::hydraulics::Line;
use crate::quantity::dimension::{PRESSURE, TIME};
use crate::quantity::display::show;
use std::collections::VecDeque;

/// The median's width as a share of the line, and its least width in reaches.
const SHARE_OF_LINE: f64 = 0.04;
const LEAST_REACHES: usize = 4;
/// A peak that stands out from the lasting pressure by more than this share of it is a spike.
const SPIKE_FROM: f64 = 0.03;

/// The highest pressure that has lasted, and when.
#[derive(Clone, Copy)]
pub struct Lasting {
    pub peak: f64,
    pub time: f64,
}

/// The last pressures at a line's end, a tick apart.
pub struct Window {
    pressures: VecDeque<f64>,
    half_width: usize,
    pub tick: f64,
    next: f64,
}

/// The grid points on each side of a median's middle.
pub fn half_width(line: &Line) -> usize {
    ((SHARE_OF_LINE * line.reaches as f64) as usize).max(LEAST_REACHES) / 2
}

impl Lasting {
    pub const NONE: Self = Self { peak: f64::MIN, time: 0.0 };

    #[inline]
    pub fn raise(&mut self, peak: f64, time: f64) {
        if peak > self.peak {
            *self = Self { peak, time };
        }
    }

    pub fn raise_to_median(&mut self, pressures: impl Iterator<Item = f64> + Clone, time: f64) {
        let (count, above) = pressures.clone().fold((0, 0), |(count, above), pressure| {
            (count + 1, above + usize::from(pressure > self.peak))
        });
        if 2 * above > count {
            let mut pressures: Vec<f64> = pressures.collect();
            self.raise(*pressures.select_nth_unstable_by(count / 2, f64::total_cmp).1, time);
        }
    }

    /// The warning, if `peak` is a spike. `part` is as "node `V`".
    pub fn doubt(self, peak: f64, part: &str) -> Option<String> {
        (self.peak > f64::MIN && peak > self.peak + SPIKE_FROM * self.peak.abs()).then(|| format!(
            "{part} shows spikes of the grid up to {} where cavities collapse, and so do its channels and metrics; the summary gives the peak that lasts, {} at {}; to check it, run again with other `reaches`, or give the fluid a trace of `air`",
            show(peak, PRESSURE), show(self.peak, PRESSURE), show(self.time, TIME)
        ))
    }
}

impl Window {
    pub fn new(line: &Line) -> Self {
        Self {
            pressures: VecDeque::new(),
            half_width: half_width(line),
            tick: line.tick(),
            next: 0.0,
        }
    }

    /// Takes the pressure if a tick has passed.
    pub fn add(&mut self, time: f64, pressure: f64, lasting: &mut Lasting) {
        if time < self.next {
            return;
        }
        self.next = time + 0.99 * self.tick;
        self.pressures.push_back(pressure);
        if self.pressures.len() > 2 * self.half_width {
            let middle = time - self.half_width as f64 * self.tick;
            lasting.raise_to_median(self.pressures.iter().copied(), middle);
            self.pressures.pop_front();
        }
    }
}
