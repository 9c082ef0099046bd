//! The channels that a sweep stores. They wait in a nameless file, so that memory does not grow.

use crate::Error;
use crate::results::{
    ChannelInfo, Dataset, Hdf5Writer, MemorySink, ResultFile, Study, cannot_write,
};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// Values moved at a time: 1 MB.
const BLOCK: usize = 1 << 17;

pub struct Traces {
    channels: Vec<ChannelInfo>,
    /// For each row and channel: where its samples begin in the spool, and how many they are.
    spans: Vec<(u64, usize)>,
    spool: File,
    /// The result that they are for.
    path: PathBuf,
}

impl Traces {
    /// Also proves that the result's folder takes files, before any time is spent.
    pub fn new(channels: Vec<ChannelInfo>, rows: usize, path: &Path) -> Result<Self, Error> {
        Hdf5Writer::check_writable(path)?;
        let folder = path.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."));
        let spool = tempfile::tempfile_in(folder).map_err(|e| cannot_write(path, e))?;
        let spans = vec![(0, 0); rows * channels.len()];
        Ok(Self { channels, spans, spool, path: path.to_owned() })
    }

    fn put(&mut self, row: usize, channel: usize, samples: &[f64]) -> Result<(), Error> {
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_ne_bytes()).collect();
        let end = self.spool.seek(SeekFrom::End(0));
        let start = end.and_then(|start| self.spool.write_all(&bytes).map(|()| start));
        self.spans[row * self.channels.len() + channel] =
            (start.map_err(|e| cannot_write(&self.path, e))?, samples.len());
        Ok(())
    }

    pub fn store(&mut self, row: usize, sink: &MemorySink) -> Result<(), Error> {
        let mut channels = sink.channels.iter().enumerate();
        channels.try_for_each(|(channel, (_, samples))| self.put(row, channel, samples))
    }

    /// Takes over an earlier file's rows, which become the rows `targets`.
    pub fn adopt(&mut self, file: &ResultFile, targets: &[usize]) -> Result<(), Error> {
        for channel in 0..self.channels.len() {
            let path = Study::channel_path(&self.channels[channel].name);
            let width = file.shape(&path)?.get(1).map_or(1, |&width| width.max(1));
            let at_once = BLOCK.div_ceil(width);
            for (block, rows) in targets.chunks(at_once).enumerate() {
                let values = file.rows(&path, block * at_once..block * at_once + rows.len())?;
                for (&row, padded) in rows.iter().zip(values.chunks(width)) {
                    let length = padded.iter().take_while(|sample| !sample.is_nan()).count();
                    self.put(row, channel, &padded[..length])?;
                }
            }
        }
        Ok(())
    }

    /// A case with fewer samples than the longest is padded with NaN.
    pub fn write(&mut self, file: &mut Hdf5Writer, cases: &Dataset) -> Result<(), Error> {
        if self.channels.is_empty() {
            return Ok(());
        }
        let width = self.spans.iter().fold(1, |longest, span| span.1.max(longest));
        let (samples, mut bytes) = (file.counter("sample", width)?, Vec::new());
        for (index, ChannelInfo { name, unit }) in self.channels.iter().enumerate() {
            let spans: Vec<_> =
                self.spans.iter().skip(index).step_by(self.channels.len()).collect();
            let at_once = BLOCK.div_ceil(width).min(spans.len()).max(1);
            let path = Study::channel_path(name);
            let dataset =
                file.matrix(&path, unit, [spans.len(), width], at_once, [cases, &samples])?;
            for (place, block) in spans.chunks(at_once).enumerate() {
                let mut values = vec![f64::NAN; block.len() * width];
                for (&&(start, length), row) in block.iter().zip(values.chunks_mut(width)) {
                    bytes.resize(length * size_of::<f64>(), 0);
                    let found = self.spool.seek(SeekFrom::Start(start));
                    let read = found.and_then(|_| self.spool.read_exact(&mut bytes));
                    read.map_err(|e| cannot_write(&self.path, e))?;
                    for (value, sample) in row.iter_mut().zip(bytes.as_chunks().0) {
                        *value = f64::from_ne_bytes(*sample);
                    }
                }
                file.fill(&dataset, place * at_once, width, &values)?;
            }
        }
        Ok(())
    }
}
