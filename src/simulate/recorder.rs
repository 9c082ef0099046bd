//! Takes from each accepted step what the caller asked for: samples, metrics and figures.

use super::Settings;
use super::audit::Audit;
use super::ending::Ending;
use super::figures::Figures;
use super::journal::Journal;
use super::steppers::Dense;
use super::system::System;
use super::validity::Validity;
use crate::Error;
use crate::machine::{Instant, Needs, Request, Trouble};
use crate::results::{Contents, Observer, ProfileInfo, Summary};

/// A line's pressure is saved at no more stations than this.
const MOST_STATIONS: usize = 41;

pub struct Recorder<'r> {
    pub request: Request<'r>,
    pub journal: Journal,
    /// Why the sink took no more.
    pub output_error: Option<Error>,
    settings: Settings,
    metrics: Observer,
    metric_needs: Needs,
    sample_needs: Needs,
    figures: Option<Figures>,
    audit: Audit,
    validity: Validity,
    /// Each line's grid points that are saved.
    stations: Vec<Vec<usize>>,
    samples: u64,
    last_sample: f64,
    state: Vec<f64>,
    row: Vec<f64>,
}

impl<'r> Recorder<'r> {
    pub fn new(
        system: &System,
        settings: &Settings,
        mut request: Request<'r>,
    ) -> Result<Self, Error> {
        let machine = system.now.machine;
        let (mut stations, mut profiles) = (Vec::new(), Vec::new());
        for line in machine.circuit.lines.iter().filter(|_| request.with_figures) {
            let gaps = line.reaches.min(MOST_STATIONS - 1);
            let points: Vec<usize> =
                (0..=gaps).map(|station| (station * line.reaches + gaps / 2) / gaps).collect();
            let distances = points
                .iter()
                .map(|&point| line.length * point as f64 / line.reaches as f64)
                .collect();
            profiles.push(ProfileInfo { line: line.name.clone(), distances });
            stations.push(points);
        }
        if let Some(sink) = &mut request.sink {
            sink.begin(&Contents {
                channels: request.channels.iter().map(|probe| probe.info.clone()).collect(),
                profiles,
                rows: (settings.duration / settings.sample).ceil() as usize + 1,
            })?;
        }
        let for_figures =
            if request.with_figures { Needs::REACTIONS.and(Needs::ENERGY) } else { Needs::STATE };
        Ok(Self {
            journal: Journal::new(request.with_figures, &system.now),
            output_error: None,
            settings: *settings,
            metrics: settings.observer(request.watch.measures.kinds()),
            metric_needs: Needs::of(&request.watch.probes),
            sample_needs: Needs::of(request.channels).and(for_figures),
            figures: request.with_figures.then(|| Figures::new(system, settings)),
            audit: Audit::new(system),
            validity: Validity::new(system),
            stations,
            samples: 0,
            last_sample: f64::NAN,
            state: system.floors.clone(),
            row: Vec::new(),
            request,
        })
    }

    /// An event has made the machine another.
    pub fn disturb(&mut self) {
        self.figures.iter_mut().for_each(Figures::disturb);
    }

    /// The signals have entered new pieces. `jumps` says that one has a step there.
    pub fn turn_corner(&mut self, now: &Instant, jumps: bool) {
        self.figures.iter_mut().for_each(|figures| figures.turn_corner(now, jumps));
    }

    /// A stretch of a step. `continues` says that nothing has jumped since the last one.
    #[inline]
    pub fn stretch(
        &mut self,
        system: &mut System,
        dense: &dyn Dense,
        [from, to]: [f64; 2],
        continues: bool,
    ) -> Result<(), Ending> {
        if self.request.sink.is_some() {
            // A sample that falls on a corner or an event belongs to the stretch after it.
            let before = to.min(self.settings.duration) - 1e-9 * self.settings.sample;
            while let time = self.samples as f64 * self.settings.sample
                && time < before
            {
                dense.interpolate(time.max(from), &mut self.state);
                self.sample(system, time)?;
                self.samples += 1;
            }
        }
        if self.metrics.needs_steps() {
            let (request, state, row, needs) =
                (&self.request, &mut self.state, &mut self.row, self.metric_needs);
            self.metrics.step([from, to], continues, |time, series| {
                dense.interpolate(time, state);
                read_series(system, request, needs, time, state, row, series);
            });
        }
        self.validity.stretch(system, dense, [from, to], continues);
        if let Some(figures) = &mut self.figures {
            figures.stretch(system, dense, [from, to], continues, &mut self.journal)?;
        }
        Ok(())
    }

    fn sample(&mut self, system: &mut System, time: f64) -> Result<(), Ending> {
        if self.request.control.is_cancelled() && self.samples % 1024 == 1023 {
            return Err(Ending::Interrupted);
        }
        system.prepare(time, &self.state, self.sample_needs)?;
        let now = &system.now;
        now.read_all(self.request.channels, &mut self.row)?;
        for ((line, wave), stations) in
            now.machine.circuit.lines.iter().zip(&now.flows.waves).zip(&self.stations)
        {
            let ends = line.ends.map(|node| now.flows.pressures[node]);
            self.row.extend(stations.iter().map(|&point| wave.pressure_at(point, time, ends)));
        }
        if let Some(figures) = &mut self.figures {
            figures.sample(now);
            self.audit.update(system);
        }
        self.last_sample = time;
        self.request.sink.as_mut().map_or(Ok(()), |sink| sink.row(&self.row)).map_err(|error| {
            self.output_error = Some(error);
            Ending::Told(String::new())
        })
    }

    /// The last sample, at the end or wherever the run stopped, and then the summary.
    pub fn finish(
        mut self,
        system: &mut System,
        time: f64,
        state: &[f64],
        summary: &mut Summary,
    ) -> Result<(), Error> {
        self.state.copy_from_slice(state);
        if self.request.sink.is_some()
            && self.output_error.is_none()
            && (self.last_sample < time || self.samples == 0)
        {
            self.samples = 0;
            if let (Err(Ending::Trouble(trouble)), true) =
                (self.sample(system, time), summary.is_complete())
            {
                summary.status = system.now.explain(trouble).0;
            }
        }
        if let Some(error) = self.output_error {
            return Err(error);
        }
        let (request, row) = (&self.request, &mut self.row);
        self.metrics.finish(time, |time, series| {
            read_series(system, request, self.metric_needs, time, state, row, series)
        });
        let statistics = summary.is_complete().then_some(&self.metrics.statistics[..]);
        (summary.metrics, summary.requirements) =
            request.watch.measures.conclude(request.parameters, statistics);
        if system.prepare(time, state, Needs::ENERGY).is_ok() {
            self.audit.update(system);
        }
        self.audit.conclude(system, &self.settings, summary);
        self.validity.conclude(system, summary);
        self.journal.conclude(summary);
        if let Some(figures) = self.figures {
            figures.conclude(system, &self.settings, summary);
        }
        for (index, (wave, stations)) in
            system.now.flows.waves.iter().zip(&self.stations).enumerate()
        {
            let bounds: Vec<[f64; 2]> =
                stations.iter().map(|&point| wave.envelope[point]).collect();
            self.request.sink.as_mut().map_or(Ok(()), |sink| sink.envelope(index, &bounds))?;
        }
        Ok(())
    }
}

/// Where the equations have no solution, the series are not numbers, and their metrics have none.
#[inline]
fn read_series(
    system: &mut System,
    request: &Request,
    needs: Needs,
    time: f64,
    state: &[f64],
    row: &mut Vec<f64>,
    series: &mut [f64],
) {
    let read: Result<(), Trouble> = system
        .prepare(time, state, needs)
        .and_then(|()| system.now.read_all(&request.watch.probes, row));
    match read {
        Ok(()) => request.watch.measures.series(request.parameters, row, series),
        Err(_) => series.fill(f64::NAN),
    }
}
