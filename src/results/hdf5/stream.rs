//! Streams a run or an analysis to its file, a block of rows at a time.

use super::Header;
use super::write::{Growing, Hdf5Writer};
use crate::Error;
use crate::results::{Contents, Layout, Sink, Summary};
use std::path::{Path, PathBuf};

/// Values held before they are written: 8 MB.
const BUFFERED_VALUES: usize = 1 << 20;

/// Nothing is written until the first row is due, so bad input leaves no trace.
pub struct ResultWriter {
    path: PathBuf,
    header: Header,
    contents: Contents,
    /// Each dataset with its width.
    datasets: Vec<(Growing, usize)>,
    file: Option<Hdf5Writer>,
    rows: Vec<f64>,
    width: usize,
    block: usize,
}

impl ResultWriter {
    pub fn new(path: &Path, header: Header) -> Self {
        Self {
            path: path.to_owned(),
            header,
            contents: Contents::default(),
            datasets: Vec::new(),
            file: None,
            rows: Vec::new(),
            width: 1,
            block: 1,
        }
    }

    fn file(&mut self) -> Result<Hdf5Writer, Error> {
        self.file.take().map_or_else(|| Hdf5Writer::create(&self.path, &self.header), Ok)
    }

    /// Made at the first flush, so that a short result's one chunk is no longer than it is.
    fn make_datasets(&mut self, file: &mut Hdf5Writer) -> Result<(), Error> {
        let chunk = (self.rows.len() / self.width).max(1);
        for channel in &self.contents.channels {
            let scale = self.datasets.first().map(|first| &first.0);
            let dataset =
                file.growing(&channel.name.replace('.', "/"), &channel.unit, None, chunk, scale)?;
            if scale.is_none() {
                file.make_scale(&dataset, &channel.name)?;
            }
            self.datasets.push((dataset, 1));
        }
        for profile in &self.contents.profiles {
            let (group, width) = (format!("{}/profile", profile.line), profile.distances.len());
            let dataset = file.growing(
                &format!("{group}/pressure"),
                "Pa",
                Some(width),
                chunk,
                Some(&self.datasets[0].0),
            )?;
            file.numbers(&format!("{group}/distance"), "m", &[width], &profile.distances)?;
            self.datasets.push((dataset, width));
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Error> {
        let mut file = self.file()?;
        if self.datasets.is_empty() {
            self.make_datasets(&mut file)?;
        }
        let (mut offset, mut column) = (0, Vec::new());
        for (dataset, width) in self.datasets.iter().filter(|_| !self.rows.is_empty()) {
            column.clear();
            self.rows
                .chunks_exact(self.width)
                .for_each(|row| column.extend(&row[offset..offset + width]));
            file.append(dataset, &column)?;
            offset += width;
        }
        self.rows.clear();
        self.file = Some(file);
        Ok(())
    }

    pub fn finish(mut self, summary: &Summary, layout: &Layout) -> Result<(), Error> {
        self.flush()?;
        let mut file = self.file()?;
        self.datasets.clear();
        for (group, figures) in [("parameters", &summary.parameters), ("metrics", &summary.metrics)]
        {
            file.group(group)?;
            for figure in figures {
                file.numbers(
                    &format!("{group}/{}", figure.name),
                    &figure.unit,
                    &[],
                    &[figure.value.unwrap_or(f64::NAN)],
                )?;
            }
        }
        let events = &summary.events;
        file.numbers(
            "events/time",
            "s",
            &[events.len()],
            &events.iter().map(|event| event.time).collect::<Vec<_>>(),
        )?;
        file.texts("events/kind", &events.iter().map(|event| &event.kind).collect::<Vec<_>>())?;
        file.texts("events/text", &events.iter().map(|event| &event.text).collect::<Vec<_>>())?;
        let names: Vec<&str> =
            self.contents.channels.iter().map(|channel| channel.name.as_str()).collect();
        file.attribute("channels", &names.join("\n"))?;
        file.attribute("summary", &serde_json::json!(summary).to_string())?;
        file.attribute("layout", &serde_json::json!(layout).to_string())?;
        file.finish(&summary.status)
    }
}

impl Sink for ResultWriter {
    fn begin(&mut self, contents: &Contents) -> Result<(), Error> {
        self.contents = contents.clone();
        self.width = contents.channels.len()
            + contents.profiles.iter().map(|profile| profile.distances.len()).sum::<usize>();
        // Even blocks, since the last chunk is stored whole however little it holds.
        let blocks = contents.rows.div_ceil((BUFFERED_VALUES / self.width).clamp(256, 4096));
        self.block = contents.rows.div_ceil(blocks.max(1)).max(1) * self.width;
        self.rows.reserve(self.block);
        self.file = Some(self.file()?);
        Ok(())
    }

    fn row(&mut self, values: &[f64]) -> Result<(), Error> {
        self.rows.extend(values);
        if self.rows.len() >= self.block { self.flush() } else { Ok(()) }
    }

    fn envelope(&mut self, line: usize, bounds: &[[f64; 2]]) -> Result<(), Error> {
        let mut file = self.file()?;
        for (side, name) in ["min", "max"].into_iter().enumerate() {
            let values: Vec<f64> = bounds.iter().map(|bound| bound[side]).collect();
            file.numbers(
                &format!("{}/profile/{name}", self.contents.profiles[line].line),
                "Pa",
                &[values.len()],
                &values,
            )?;
        }
        self.file = Some(file);
        Ok(())
    }
}
