//! Reads a result file, one dataset at a time.

use super::{FORMAT, Header, checksum};
use crate::Error;
use crate::results::{ChannelInfo, Layout, Summary};
use crate::text::{fits, suggest};
use rust_hdf5::{H5Dataset, H5File, Hdf5Error};
use serde::de::DeserializeOwned;
use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// More values than any result holds in one dataset: a sign of damage.
const LONGEST_DATASET: usize = 1 << 29;

pub struct ResultFile {
    pub path: PathBuf,
    pub header: Header,
    /// "complete", or why not.
    pub status: String,
    /// Of a run or an analysis, in their order; the first is the axis.
    pub channels: Vec<ChannelInfo>,
    file: H5File,
    /// The datasets whose checksums have been verified.
    intact: RefCell<HashSet<String>>,
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(
        format!("{} is damaged, or is no hydrolink result: {cause}", path.display()),
        "give an .h5 file that hydrolink wrote, or make this one again from its scenario",
    )
}

impl ResultFile {
    pub fn open(path: &Path) -> Result<Self, Error> {
        std::fs::File::open(path).map_err(|e| {
            Error::new(format!("cannot read {}: {e}", path.display()), "check the path")
        })?;
        let file = H5File::options().no_locking().open(path).map_err(|e| unreadable(path, e))?;
        let mut result = Self {
            path: path.to_owned(),
            header: Header::default(),
            status: String::new(),
            channels: Vec::new(),
            file,
            intact: RefCell::default(),
        };
        let format: i64 = result
            .check(result.file.attr("format").and_then(|attribute| attribute.read_numeric()))?;
        if format != FORMAT {
            let cause = format!(
                "{} has format {format}; this release reads format {FORMAT}",
                path.display()
            );
            return Err(Error::new(cause, "install a newer hydrolink"));
        }
        let scenario = result.texts("scenario")?.concat();
        result.header =
            Header { kind: result.attribute("kind")?, title: result.attribute("title")?, scenario };
        result.status = result.attribute("status")?;
        for name in result.attribute("channels").unwrap_or_default().lines() {
            let unit = result.unit(&name.replace('.', "/"))?;
            result.channels.push(ChannelInfo { name: name.to_owned(), unit });
        }
        Ok(result)
    }

    fn check<T>(&self, result: Result<T, Hdf5Error>) -> Result<T, Error> {
        result.map_err(|e| unreadable(&self.path, e))
    }

    fn dataset(&self, path: &str) -> Result<H5Dataset, Error> {
        let dataset = self.check(self.file.dataset(path))?;
        match dataset.shape().into_iter().fold(1, usize::saturating_mul) > LONGEST_DATASET {
            true => Err(unreadable(&self.path, format!("`{path}` has an impossible size"))),
            false => Ok(dataset),
        }
    }

    fn verified(&self, path: &str) -> Result<H5Dataset, Error> {
        let dataset = self.dataset(path)?;
        if !self.intact.borrow().contains(path) {
            if !self.check(checksum::is_intact(&dataset))? {
                return Err(unreadable(&self.path, format!("`{path}` fails its checksum")));
            }
            self.intact.borrow_mut().insert(path.to_owned());
        }
        Ok(dataset)
    }

    /// Whether it holds cases, of a sweep or an optimisation, and not samples.
    pub fn is_study(&self) -> bool {
        matches!(self.header.kind.as_str(), "sweep" | "optimize")
    }

    /// A text attribute of the root.
    pub fn attribute(&self, name: &str) -> Result<String, Error> {
        self.check(self.file.attr_string(name))
    }

    /// A root attribute that holds JSON.
    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        serde_json::from_str(&self.attribute(name)?).map_err(|e| unreadable(&self.path, e))
    }

    pub fn summary(&self) -> Result<Summary, Error> {
        self.json("summary")
    }

    pub fn layout(&self) -> Result<Layout, Error> {
        self.json("layout")
    }

    pub fn unit(&self, path: &str) -> Result<String, Error> {
        self.check(self.dataset(path)?.attr("units").and_then(|attribute| attribute.read_string()))
    }

    pub fn shape(&self, path: &str) -> Result<Vec<usize>, Error> {
        Ok(self.dataset(path)?.shape())
    }

    pub fn numbers(&self, path: &str) -> Result<Vec<f64>, Error> {
        self.check(self.verified(path)?.read_raw())
    }

    /// Some rows of a float64 dataset.
    pub fn rows(&self, path: &str, rows: std::ops::Range<usize>) -> Result<Vec<f64>, Error> {
        let dataset = self.verified(path)?;
        let counts: Vec<usize> =
            std::iter::once(rows.len()).chain(dataset.shape().into_iter().skip(1)).collect();
        let mut starts = vec![0; counts.len()];
        starts[0] = rows.start;
        self.check(dataset.read_slice(&starts, &counts))
    }

    pub fn integers(&self, path: &str) -> Result<Vec<i64>, Error> {
        self.check(self.dataset(path)?.read_raw())
    }

    pub fn texts(&self, path: &str) -> Result<Vec<String>, Error> {
        self.check(self.dataset(path)?.read_vlen_strings())
    }

    /// The error suggests the nearest name.
    pub fn channel_info(&self, name: &str) -> Result<&ChannelInfo, Error> {
        self.channels.iter().find(|channel| channel.name == name).ok_or_else(|| {
            let mend = suggest(name, self.channels.iter().map(|channel| channel.name.as_str()));
            Error::new(format!("{} has no channel `{name}`", self.path.display()), mend)
        })
    }

    /// The channels that fit a pattern, in which `*` stands for any text. There is at least one.
    pub fn matching(&self, pattern: &str) -> Result<Vec<&ChannelInfo>, Error> {
        let pattern = pattern.trim();
        let found: Vec<_> = self.channels.iter().filter(|c| fits(&c.name, pattern)).collect();
        if found.is_empty() { Ok(vec![self.channel_info(pattern)?]) } else { Ok(found) }
    }

    /// The channel that the others lie along: time, or the first mechanism's position.
    pub fn axis(&self) -> Result<&ChannelInfo, Error> {
        self.channels.first().ok_or_else(|| match self.header.kind.as_str() {
            "run" | "analyze" => unreadable(&self.path, "it lists no channels"),
            kind => Error::new(
                format!("{} comes from `{kind}`: it holds cases, not one set of channels", self.path.display()),
                "plot it with no flags but -o, --title and --units; its charts include any stored channels",
            ),
        })
    }

    /// Exactly these rows of a channel, in SI.
    pub fn channel_rows(
        &self,
        name: &str,
        rows: std::ops::Range<usize>,
    ) -> Result<Vec<f64>, Error> {
        let (path, count) = (self.channel_info(name)?.name.replace('.', "/"), rows.len());
        let values = if count == 0 { Vec::new() } else { self.rows(&path, rows)? };
        match values.len() == count {
            true => Ok(values),
            false => Err(unreadable(&self.path, format!("`{name}` has the wrong length"))),
        }
    }

    /// In SI.
    pub fn channel(&self, name: &str) -> Result<Vec<f64>, Error> {
        self.numbers(&self.channel_info(name)?.name.replace('.', "/"))
    }
}
