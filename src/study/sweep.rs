//! Computes a plan's cases on many threads, saving as it goes.
//!
//! A case depends on nothing but its own parameters, so neither threads, shards nor a resumption
//! can change a bit of it.

use super::evaluator::Evaluator;
use super::plan::Plan;
use super::traces::Traces;
use crate::machine::Control;
use crate::results::{
    COMPLETE, CaseStatus, CaseTable, MemorySink, Outline, ResultFile, Saved, Sink, Study,
};
use crate::{Error, Scenario};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Cases tried, when the first is refused, before the scenario itself is held to be at fault.
const MOST_TRIALS: usize = 2000;
const LEAST_TIME_BETWEEN_SAVES: Duration = Duration::from_secs(2);
/// A save is followed by this many times its own duration of computing.
const WORK_PER_SAVE: u32 = 50;

pub struct Sweep<'s> {
    evaluator: Evaluator<'s>,
    plan: &'s Plan,
    store: Store,
    /// This very sweep, finished, as its file holds it. Nothing unfinished replaces that.
    finished: Option<Study>,
}

/// How a sweep ended.
pub struct Outcome {
    pub study: Study,
    /// "complete", or why not.
    pub status: String,
    pub file: Saved,
}

/// A sweep's results, and the file that they go to.
pub struct Store {
    pub study: Study,
    pub traces: Traces,
    pub file: Saved,
}

impl Store {
    pub fn new(study: Study, traces: Traces, path: &Path) -> Self {
        Self { study, traces, file: Saved { path: path.to_owned(), refusal: None } }
    }

    /// Returns the file's status. Once its name has been refused, the other one serves.
    pub fn save(&mut self) -> Result<String, Error> {
        let (cases, pending) =
            (self.study.cases.numbers.len(), self.study.cases.count(CaseStatus::Pending));
        let status = match pending {
            0 => COMPLETE.to_owned(),
            _ => format!("interrupted after {} of {cases} cases", cases - pending),
        };
        let (mut file, cases) = self.study.write(&self.file.path)?;
        self.traces.write(&mut file, &cases)?;
        let saved = file.finish(&status)?;
        if saved.refusal.is_some() {
            self.file = saved;
        }
        Ok(status)
    }
}

/// 128-bit FNV-1a of all that the results depend on.
fn fingerprint(scenario: &str, plan: &Plan, channels: &[String]) -> String {
    let mut hash: u128 = 0x6c62272e07bb014262b821756295c58d;
    let mut add = |bytes: &[u8]| {
        for &byte in bytes {
            hash = (hash ^ u128::from(byte)).wrapping_mul(0x1000000000000000000013b);
        }
    };
    add(format!("{} {scenario} {channels:?}", env!("CARGO_PKG_VERSION")).as_bytes());
    for (place, axis) in plan.axes.iter().enumerate() {
        for steps in axis {
            let (name, unit) = (&steps.varied.name, steps.pattern.1.dim.si_unit());
            add(format!("{place} {name} {unit} {}", steps.values.len()).as_bytes());
            steps.values.iter().for_each(|value| add(&value.to_le_bytes()));
        }
    }
    format!("{hash:032x}")
}

impl<'s> Sweep<'s> {
    /// Shard I of N has every Nth case from the Ith, which evens out slow regions.
    pub fn new(
        scenario: &'s Scenario,
        plan: &'s Plan,
        channels: &[String],
        shard: Option<[usize; 2]>,
        path: &Path,
    ) -> Result<Self, Error> {
        let (total, header) = (plan.cases(), scenario.header("sweep"));
        let trials = (1..total).step_by(total.div_ceil(MOST_TRIALS));
        let trials = trials.map(|case| plan.overrides(case));
        let evaluator = Evaluator::new(scenario, &plan.overrides(0), trials, channels)?;
        let stored: Vec<_> = evaluator.channels.iter().map(|probe| probe.info.clone()).collect();
        let channels: Vec<String> = stored.iter().map(|info| info.name.clone()).collect();
        let outline = Outline {
            fingerprint: fingerprint(&header.scenario, plan, &channels),
            cases: total,
            shard,
            varied: plan.parameters().map(|steps| steps.varied.clone()).collect(),
            seed: plan.seed,
            conditions: evaluator.conditions.clone(),
            channels,
            ..Outline::default()
        };
        let (mut cases, [index, of]) =
            (CaseTable::with_columns(&evaluator.columns), shard.unwrap_or([1, 1]));
        for case in (index - 1..total).step_by(of) {
            let overrides = plan.overrides(case);
            cases.push(case, evaluator.blank(&overrides, CaseStatus::Pending, String::new()));
        }
        let traces = Traces::new(stored, cases.numbers.len(), path)?;
        let study = Study { header, outline, cases, search: CaseTable::default() };
        Ok(Self { evaluator, plan, store: Store::new(study, traces, path), finished: None })
    }

    /// Takes over the cases of the result file, if that is this very sweep left unfinished, or this
    /// very shard. Returns how many.
    pub fn resume(&mut self) -> Option<usize> {
        let Store { study, traces, file } = &mut self.store;
        let file = ResultFile::open(&file.path).ok()?;
        let earlier = Study::read(&file).ok().filter(|earlier| {
            earlier.outline.fingerprint == study.outline.fingerprint
                && earlier.outline.shard == study.outline.shard
                && earlier.cases.numbers == study.cases.numbers
        })?;
        if file.status == COMPLETE && study.outline.shard.is_none() {
            self.finished = Some(earlier);
            return None;
        }
        traces.adopt(&file, &study.cases.rows().collect::<Vec<_>>()).ok()?;
        study.cases = earlier.cases;
        self.finished = (file.status == COMPLETE).then(|| study.clone());
        Some(study.cases.numbers.len() - study.cases.count(CaseStatus::Pending))
    }

    pub fn run(self, pool: &rayon::ThreadPool, control: Control) -> Result<Outcome, Error> {
        let Self { evaluator, plan, store, finished } = self;
        let table = &store.study.cases;
        let pending = table.rows().filter(|&row| table.statuses[row] == CaseStatus::Pending);
        let pending: Vec<_> = pending.map(|row| (row, table.numbers[row])).collect();
        let shared = Mutex::new((store, Instant::now() + LEAST_TIME_BETWEEN_SAVES));
        let next = AtomicUsize::new(0);
        let work = || {
            while let turn = next.fetch_add(1, Ordering::Relaxed)
                && let Some(&(row, case)) = pending.get(turn).filter(|_| !control.is_cancelled())
            {
                let mut samples = MemorySink::default();
                let sink =
                    (!evaluator.channels.is_empty()).then_some::<&mut dyn Sink>(&mut samples);
                let record = evaluator.evaluate(&plan.overrides(case), sink, control.cancel);
                if record.status == CaseStatus::Pending {
                    break;
                }
                let (store, save_due) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
                store.traces.store(row, &samples)?;
                store.study.cases.replace(row, record);
                control.report(turn as f64 / pending.len() as f64);
                if let now = Instant::now()
                    && now > *save_due
                    && finished.is_none()
                {
                    store.save()?;
                    let pause = LEAST_TIME_BETWEEN_SAVES.max(now.elapsed() * WORK_PER_SAVE);
                    *save_due = Instant::now() + pause;
                }
            }
            Ok(())
        };
        let stop_all = |_: &Error| next.store(pending.len(), Ordering::Relaxed);
        pool.broadcast(|_| work().inspect_err(stop_all)).into_iter().collect::<Result<(), _>>()?;
        let (mut store, _) = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        let is_cut_short = store.study.cases.count(CaseStatus::Pending) > 0;
        let (status, study) = match finished {
            Some(study) if pending.is_empty() => (COMPLETE.to_owned(), study),
            Some(study) if is_cut_short => (
                "interrupted; the earlier, finished result of this sweep is kept".to_owned(),
                study,
            ),
            _ => (store.save()?, store.study),
        };
        Ok(Outcome { study, status, file: store.file })
    }
}
