//! Tells a run that is merely long from one that has stalled.

use super::settings::{Method, Settings};

/// A stalled run gains less than this share of its duration in a window.
const LEAST_GAIN: f64 = 1.0 / 400.0;

/// Counts steps or events in windows.
#[derive(Clone, Debug)]
pub struct Progress {
    pub count: u64,
    window: u64,
    window_began: f64,
    /// No part of a machine is so quick that it needs a mean interval below this, s.
    too_short: f64,
    duration: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Sound,
    /// Its steps are a tenth of what is too short, but it will reach its end.
    Crawling,
    Stalled,
}

impl Progress {
    pub fn of_steps(settings: &Settings) -> Self {
        // A step shrinks with the fifth root of the tolerance; a fixed one is the user's own wish.
        let too_short = match settings.method {
            Method::Rk4(_) => 0.0,
            _ => 1e-5 * (settings.rtol / 1e-6).powf(0.2),
        };
        Self {
            count: 0,
            window: 500_000,
            window_began: 0.0,
            too_short,
            duration: settings.duration,
        }
    }

    pub fn of_events(settings: &Settings) -> Self {
        Self { window: 20_000, too_short: 1e-5, ..Self::of_steps(settings) }
    }

    /// Leaves out of account a mean interval that is forced anyway, s.
    pub fn allowing(self, interval: f64) -> Self {
        Self { too_short: self.too_short.min(0.5 * interval), ..self }
    }

    #[inline]
    pub fn add(&mut self, time: f64) -> Pace {
        self.count += 1;
        if !self.count.is_multiple_of(self.window) {
            return Pace::Sound;
        }
        let gain = time - std::mem::replace(&mut self.window_began, time);
        let interval = gain / self.window as f64;
        if interval < self.too_short && gain < LEAST_GAIN * self.duration {
            Pace::Stalled
        } else if interval < 0.1 * self.too_short {
            Pace::Crawling
        } else {
            Pace::Sound
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst_pace(duration: f64, rtol: f64, step: f64) -> Pace {
        let settings = Settings { duration, sample: 1.0, rtol, method: Method::Auto };
        let mut progress = Progress::of_steps(&settings);
        let mut paces = (1..=2_000_000).map(|count| progress.add(f64::from(count) * step));
        paces.find(|&pace| pace != Pace::Sound).unwrap_or(Pace::Sound)
    }

    #[test]
    fn only_absurdly_short_steps_are_a_stall() {
        assert_eq!(worst_pace(1e6, 1e-12, 1e-3), Pace::Sound);
        assert_eq!(worst_pace(10.0, 1e-6, 4e-7), Pace::Crawling);
        assert_eq!(worst_pace(10.0, 1e-6, 1e-9), Pace::Stalled);
    }
}
