//! Joins the shards of one sweep into the file that a single process would have written.

use super::sweep::Store;
use super::traces::Traces;
use crate::Error;
use crate::results::{COMPLETE, CaseTable, ChannelInfo, ResultFile, Saved, Study};
use crate::text::list;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The shards in their order, each with its path.
fn gather(paths: &[PathBuf]) -> Result<Vec<(&Path, Study)>, Error> {
    let (mut shards, mut count) = (BTreeMap::<usize, (&Path, Study)>::new(), 0);
    for path in paths {
        let (file, name) = (ResultFile::open(path)?, path.display());
        let study = (file.header.kind == "sweep").then(|| Study::read(&file)).transpose()?;
        let Some(([index, of], study)) = study.and_then(|it| Some((it.outline.shard?, it))) else {
            let mend = "give only files made by `hydrolink sweep --shard I/N`";
            return Err(Error::new(format!("{name} is not a shard of a sweep"), mend));
        };
        if let Some((other, known)) = shards.values().next()
            && (known.outline.fingerprint != study.outline.fingerprint || of != count)
        {
            let difference = match () {
                () if known.header.scenario != study.header.scenario => "scenario or settings",
                () if of != count => "number of shards",
                () => "cases, channels or release of hydrolink",
            };
            return Err(Error::new(
                format!(
                    "{name} and {} are of different sweeps: not the same {difference}",
                    other.display()
                ),
                "make every shard with the same command, changing only the I of --shard I/N",
            ));
        }
        if file.status != COMPLETE {
            let cause = format!("shard {index} of {of}, {name}, was {}", file.status);
            return Err(Error::new(cause, "repeat its command, which resumes it"));
        }
        let due = (index.wrapping_sub(1)..study.outline.cases).step_by(of.max(1));
        if !(1..=of).contains(&index) || !due.eq(study.cases.numbers.iter().copied()) {
            let cause = format!("{name} does not hold the cases of shard {index} of {of}");
            return Err(Error::new(cause, "make it again"));
        }
        count = of;
        if let Some((other, _)) = shards.insert(index, (path, study)) {
            return Err(Error::new(
                format!("shard {index} of {of} is given twice: {} and {name}", other.display()),
                "give each shard once",
            ));
        }
    }
    if shards.len() < count {
        let missing = (1..=count).filter(|index| !shards.contains_key(index)).take(100);
        let missing = list(missing.map(|index| format!("{index}/{count}")));
        return Err(Error::new(
            format!("{} of {count} shards are missing: {missing}", count - shards.len()),
            "run the sweep with --shard for each of them, and give all the files",
        ));
    }
    Ok(shards.into_values().collect())
}

/// `paths` is not empty.
pub fn merge(paths: &[PathBuf], output: &Path) -> Result<(Study, Saved), Error> {
    let shards = gather(paths)?;
    let (first_path, first) = &shards[0];
    let mut study = Study {
        header: first.header.clone(),
        outline: first.outline.clone(),
        cases: CaseTable::with_columns(&first.cases.columns),
        search: CaseTable::default(),
    };
    study.outline.shard = None;
    let mut rows: Vec<(usize, &CaseTable, usize)> = Vec::new();
    for (_, Study { cases, .. }) in &shards {
        rows.extend(cases.rows().map(|row| (cases.numbers[row], cases, row)));
    }
    rows.sort_by_key(|row| row.0);
    rows.iter().for_each(|&(case, table, row)| study.cases.push(case, table.record(row)));

    let file = ResultFile::open(first_path)?;
    let channels = study.outline.channels.iter().map(|name| {
        Ok(ChannelInfo { name: name.clone(), unit: file.unit(&Study::channel_path(name))? })
    });
    let mut traces = Traces::new(channels.collect::<Result<_, Error>>()?, rows.len(), output)?;
    for (path, shard) in &shards {
        traces.adopt(&ResultFile::open(path)?, &shard.cases.numbers)?;
    }
    let mut store = Store::new(study, traces, output);
    store.save()?;
    Ok((store.study, store.file))
}
