//! Takes from each accepted step what the caller asked for: samples, metrics and figures.

use super::audit::Audit;
use super::ending::Ending;
use super::figures::Figures;
use super::layout::Layout;
use super::power::Accounting;
use super::run::Run;
use super::settings::Settings;
use super::stretch::{Stretch, Witness};
use super::system::System;
use crate::Error;
use crate::machine::{Instant, Needs, Request, Shown};
use crate::results::{Contents, Observer, ProfileInfo, Summary};

/// A line's pressure is saved at no more stations than this.
const MOST_STATIONS: usize = 41;

pub struct Recorder<'r> {
    request: Request<'r>,
    settings: Settings,
    metrics: Observer,
    /// For each of their series, the state that it is.
    metric_states: Vec<Option<usize>>,
    metric_needs: Needs,
    sample_needs: Needs,
    figures: Option<Figures>,
    accounting: Option<Box<Accounting>>,
    audit: Audit,
    /// Each line's grid points that are saved.
    stations: Vec<Vec<usize>>,
    samples: u64,
    last_sample: f64,
    row: Vec<f64>,
}

impl<'r> Recorder<'r> {
    pub fn new(run: &Run, mut request: Request<'r>) -> Result<Self, Error> {
        let (system, settings, machine) = (&run.system, &run.settings, run.system.now.machine);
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
        let state_of = |slot: Option<usize>| {
            Some(match request.watch.probes[slot?].shows? {
                Shown::Position(freedom) => Layout::position(freedom),
                Shown::Speed(freedom) => Layout::speed(freedom),
                Shown::Pressure(state) => system.layout.circuit.start + state,
            })
        };
        let needs = Needs::of(&request.watch.probes).and(Needs::of(request.channels));
        let is_accounted = request.with_figures || needs.includes(Needs::LOSSES);
        Ok(Self {
            accounting: is_accounted.then(|| Accounting::new(system).into()),
            settings: *settings,
            metric_states: request.watch.measures.bare_channels().map(state_of).collect(),
            metrics: request.watch.measures.observer(
                request.parameters,
                settings.rtol,
                settings.duration,
            ),
            metric_needs: Needs::of(&request.watch.probes),
            sample_needs: Needs::of(request.channels).and(for_figures),
            figures: request.with_figures.then(|| Figures::new(system, settings)),
            audit: run.audit.clone(),
            stations,
            samples: 0,
            last_sample: f64::NAN,
            row: Vec::new(),
            request,
        })
    }

    /// After `System::prepare` with the samples' needs.
    fn sample(&mut self, system: &System, time: f64) -> Result<(), Ending> {
        let (now, circuit) = (&system.now, &system.now.machine.circuit);
        now.read_all(self.request.channels, &mut self.row)?;
        for ((line, own), stations) in
            circuit.lines.iter().zip(&now.flows.lines).zip(&self.stations)
        {
            let ends = line.ends.map(|node| now.flows.pressure(node));
            self.row.extend(stations.iter().map(|&point| own.pressure_at(line, point, time, ends)));
        }
        if let Some(figures) = &mut self.figures {
            figures.sample(now);
            self.audit.update(system);
        }
        self.last_sample = time;
        self.request
            .sink
            .as_mut()
            .map_or(Ok(()), |sink| sink.row(&self.row))
            .map_err(Ending::Output)
    }

    fn take_samples(&mut self, stretch: &mut Stretch) -> Result<(), Ending> {
        // A sample that falls on a corner or an event belongs to the stretch after it. Only a surface
        // keeps its speed up to and including the time of its bend.
        let ([from, to], hair) = (stretch.span, 1e-9 * self.settings.sample);
        let is_bend = stretch.system.now.is_at_bend_of_surface(to, hair);
        let before =
            (if is_bend { to.next_up() } else { to - hair }).min(self.settings.duration - hair);
        while let time = self.samples as f64 * self.settings.sample
            && time < before
        {
            if self.samples % 1024 == 1023 && self.request.control.is_cancelled() {
                return Err(Ending::Interrupted);
            }
            stretch.catch_up(time)?;
            stretch.dense.interpolate(time.max(from), stretch.state);
            stretch.system.prepare(time, stretch.state, self.sample_needs)?;
            self.sample(stretch.system, time)?;
            self.samples += 1;
        }
        Ok(())
    }

    /// The last sample, at the end or wherever the run stopped, and then the summary.
    pub fn finish(mut self, run: &mut Run, mut ending: Option<Ending>) -> Result<Summary, Error> {
        let time = run.time;
        if self.request.sink.is_some() && (self.last_sample < time || self.samples == 0) {
            let sampled = run.now(self.sample_needs).map(drop);
            match sampled.and_then(|()| self.sample(&run.system, time)) {
                Err(Ending::Output(error)) => return Err(error),
                outcome => ending = ending.or(outcome.err()),
            }
        }
        let (request, row) = (&self.request, &mut self.row);
        self.metrics.finish(time, |_, series| {
            read_series(run.now(self.metric_needs).ok(), request, row, series)
        });
        run.audit = self.audit;
        let mut summary = run.summarise(ending.as_ref());
        let statistics = summary.is_complete().then_some(&self.metrics.statistics[..]);
        (summary.metrics, summary.requirements) =
            request.watch.measures.conclude(request.parameters, statistics);
        if let Some(figures) = self.figures {
            figures.conclude(&run.system, &self.settings, &mut summary);
            summary.power = self.accounting.map(|accounting| accounting.conclude(&run.system));
        }
        for (index, (own, stations)) in
            run.system.now.flows.lines.iter().zip(&self.stations).enumerate()
        {
            let bounds: Vec<[f64; 2]> =
                stations.iter().map(|&point| own.wave.envelope[point]).collect();
            self.request.sink.as_mut().map_or(Ok(()), |sink| sink.envelope(index, &bounds))?;
        }
        Ok(summary)
    }
}

impl Witness for Recorder<'_> {
    #[inline]
    fn stretch(&mut self, stretch: &mut Stretch) -> Result<(), Ending> {
        if let Some(accounting) = &mut self.accounting {
            accounting.follow(stretch);
        }
        let bounds = |state: &Option<usize>| {
            state.map_or([f64::NAN; 2], |state| stretch.dense.bounds(state))
        };
        if !self
            .metrics
            .statistics
            .iter()
            .zip(&self.metric_states)
            .all(|(own, state)| own.is_deaf_to(bounds(state)))
        {
            let (request, row, needs) = (&self.request, &mut self.row, self.metric_needs);
            self.metrics.step(stretch.span, stretch.continues, |time, series| {
                read_series(stretch.at(time, needs).ok(), request, row, series)
            });
        }
        if let Some(figures) = &mut self.figures {
            figures.follow(stretch)?;
        }
        if self.request.sink.is_some() { self.take_samples(stretch) } else { Ok(()) }
    }

    fn disturb(&mut self) {
        self.figures.iter_mut().for_each(Figures::disturb);
    }

    fn turn_corner(&mut self, now: &Instant, jumps: bool) {
        self.figures.iter_mut().for_each(|figures| figures.turn_corner(now, jumps));
    }

    fn attend(&mut self, time: f64) -> Result<(), Ending> {
        self.request.control.report(time / self.settings.duration);
        if self.request.control.is_cancelled() { Err(Ending::Interrupted) } else { Ok(()) }
    }
}

/// Where the equations have no solution, the series are not numbers, and their metrics have none.
#[inline]
fn read_series(now: Option<&Instant>, request: &Request, row: &mut Vec<f64>, series: &mut [f64]) {
    match now.is_some_and(|now| now.read_all(&request.watch.probes, row).is_ok()) {
        true => request.watch.measures.series(request.parameters, row, series),
        false => series.fill(f64::NAN),
    }
}
