//! The largest force at each pin and in each rod, between the samples too.

use super::rods::Rods;
use crate::machine::{Instant, Machine, Needs, PinPeaks, Trouble};
use crate::quantity::{dimension::TIME, display::show};
use crate::results::{Kind, Observer, Summary};
use crate::simulate::settings::Settings;
use crate::simulate::stretch::Stretch;

pub struct Pins {
    peaks: PinPeaks,
    rods: Rods,
    /// It chooses where to look; the other two take note of every look.
    observer: Observer,
}

impl Pins {
    pub fn new(machine: &Machine, settings: &Settings) -> Self {
        let rods = Rods::new(machine);
        let series = 0..machine.linkage.joints.len() + rods.count();
        Self {
            peaks: PinPeaks::new(machine),
            rods,
            observer: settings.observer(series.map(|_| Kind::Max)),
        }
    }

    /// After the reactions are solved.
    pub fn sample(&mut self, now: &Instant) {
        self.peaks.update(now, |_| now.time);
        self.rods.update(now, &mut []);
    }

    pub fn follow(&mut self, stretch: &mut Stretch) -> Result<(), Trouble> {
        let [from, to] = stretch.span;
        if self.observer.statistics.is_empty() {
            return Ok(());
        }
        // A line's ticks are closer than the linkage's forces can turn.
        if stretch.ticker.shortest.is_some() && to - from < 2e-4 {
            self.sample(stretch.at(to, Needs::REACTIONS)?);
            return Ok(());
        }
        self.observer.step(stretch.span, stretch.continues, |time, values| {
            let Ok(now) = stretch.at(time, Needs::REACTIONS) else { return values.fill(f64::NAN) };
            self.peaks.update(now, |_| time);
            self.rods.update(now, &mut values[now.machine.linkage.joints.len()..]);
            for (value, joint) in values.iter_mut().zip(&now.machine.linkage.joints) {
                *value = now.reactions.pin_load(joint).1.norm_sqr();
            }
        });
        Ok(())
    }

    pub fn conclude(self, now: &Instant, summary: &mut Summary) {
        summary.pins = self.peaks.figures(now, |_| "s".into());
        self.rods.conclude(now.machine, summary);
        let mut told: Vec<&str> = Vec::new();
        for impact in summary.events.iter().filter(|event| event.impulse.is_some()) {
            if told.contains(&&*impact.part) {
                continue;
            }
            told.push(&impact.part);
            let is_cylinder =
                now.machine.linkage.parts.struts.iter().any(|strut| strut.name == impact.part);
            let mend = match is_cylinder {
                true => "give the cylinder an elastic `stop = { stiffness, damping }`",
                false => "put a [contact] in the stop's place",
            };
            summary.notes.push(format!(
                "the pin forces leave out the impact of `{}` on its rigid stop at {}, which takes no time and so has no finite force; to include it, {mend}",
                impact.part,
                show(impact.time, TIME)
            ));
        }
    }
}
