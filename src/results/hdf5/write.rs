//! Groups, datasets and attributes by path, in a file that appears only when it is finished.

use super::{FORMAT, Header, checksum};
use crate::Error;
use crate::results::staging::{Staging, cannot_write};
use rust_hdf5::{H5Dataset, H5File, H5Group, Hdf5Error, VarLenUnicode};
use std::collections::HashMap;
use std::path::Path;

pub struct Hdf5Writer {
    groups: HashMap<String, H5Group>,
    file: H5File,
    staging: Staging,
}

/// A float64 dataset that grows along its first axis.
pub struct Growing(H5Dataset);

/// HDF5 ends a string at its first NUL.
fn storable(text: &str) -> String {
    text.replace('\0', "\u{fffd}")
}

impl Hdf5Writer {
    pub fn create(path: &Path, header: &Header) -> Result<Self, Error> {
        let staging = Staging::new(path)?;
        let file = H5File::options()
            .no_locking()
            .track_times(false)
            .create(&staging.temporary)
            .map_err(|e| cannot_write(path, e))?;
        let writer = Self { groups: HashMap::new(), file, staging };
        writer.check(writer.file.set_attr_numeric("format", &FORMAT))?;
        for (name, text) in [
            ("kind", &*header.kind),
            ("title", &header.title),
            ("version", env!("CARGO_PKG_VERSION")),
        ] {
            writer.attribute(name, text)?;
        }
        writer.check(writer.file.write_vlen_strings_nd(
            "scenario",
            &[&storable(&header.scenario)],
            &[],
        ))?;
        Ok(writer)
    }

    /// Fails as `create` would, so that a long job need not end in that.
    pub fn check_writable(path: &Path) -> Result<(), Error> {
        Staging::new(path).map(drop)
    }

    fn check<T>(&self, result: Result<T, Hdf5Error>) -> Result<T, Error> {
        result.map_err(|e| cannot_write(&self.staging.path, e))
    }

    /// A text attribute of the root.
    pub fn attribute(&self, name: &str, text: &str) -> Result<(), Error> {
        self.check(self.file.set_attr_string(name, &storable(text)))
    }

    /// Makes the group `a/b` and those above it; "" is the root.
    pub fn group(&mut self, path: &str) -> Result<(), Error> {
        if !self.groups.contains_key(path) {
            let group = if path.is_empty() {
                self.file.root_group()
            } else {
                let (parent, name) = self.parent_of(path)?;
                self.check(self.groups[parent].create_group(name))?
            };
            self.groups.insert(path.to_owned(), group);
        }
        Ok(())
    }

    fn parent_of<'p>(&mut self, path: &'p str) -> Result<(&'p str, &'p str), Error> {
        let (parent, name) = path.rsplit_once('/').unwrap_or(("", path));
        self.group(parent).map(|()| (parent, name))
    }

    fn label(&self, dataset: &H5Dataset, unit: &str, scale: Option<&Growing>) -> Result<(), Error> {
        self.check(
            dataset
                .new_attr::<VarLenUnicode>()
                .shape(())
                .create("units")
                .and_then(|attribute| attribute.write_string(unit)),
        )?;
        scale.map_or(Ok(()), |scale| self.check(dataset.attach_scale(0, &scale.0)))
    }

    /// A float64 dataset written at once; an empty `shape` makes a scalar.
    pub fn numbers(
        &mut self,
        path: &str,
        unit: &str,
        shape: &[usize],
        values: &[f64],
    ) -> Result<(), Error> {
        let (parent, name) = self.parent_of(path)?;
        let builder = self.groups[parent].new_dataset::<f64>();
        let builder = match (shape, values) {
            ([], _) => builder.scalar(),
            (_, []) => builder.shape(shape),
            _ => builder.shape(shape).chunk(shape).filter_pipeline(checksum::pipeline()),
        };
        let dataset = self.check(builder.create(name))?;
        if !values.is_empty() {
            self.check(dataset.write_raw(values))?;
        }
        self.label(&dataset, unit, None)
    }

    pub fn integers(&mut self, path: &str, values: &[i64]) -> Result<(), Error> {
        let (parent, name) = self.parent_of(path)?;
        let dataset = self
            .check(self.groups[parent].new_dataset::<i64>().shape([values.len()]).create(name))?;
        if values.is_empty() { Ok(()) } else { self.check(dataset.write_raw(values)) }
    }

    pub fn texts<S: AsRef<str>>(&mut self, path: &str, texts: &[S]) -> Result<(), Error> {
        let (parent, name) = self.parent_of(path)?;
        // Written at once, an empty list gets an address, which libhdf5 takes for corruption.
        if texts.is_empty() {
            let created = self.groups[parent].create_appendable_vlen_dataset(name, 1, None);
            return self.check(created).map(drop);
        }
        let owned: Vec<String> = texts.iter().map(|text| storable(text.as_ref())).collect();
        let texts: Vec<&str> = owned.iter().map(String::as_str).collect();
        self.check(self.groups[parent].write_vlen_strings(name, &texts)).map(drop)
    }

    /// Rows of `width` values (or single values), stored `chunk` rows at a time.
    pub fn growing(
        &mut self,
        path: &str,
        unit: &str,
        width: Option<usize>,
        chunk: usize,
        scale: Option<&Growing>,
    ) -> Result<Growing, Error> {
        let (parent, name) = self.parent_of(path)?;
        let with_width = |rows: usize| std::iter::once(rows).chain(width).collect::<Vec<_>>();
        let limits: Vec<Option<usize>> = std::iter::once(None).chain(width.map(Some)).collect();
        let builder = self.groups[parent]
            .new_dataset::<f64>()
            .shape(with_width(0))
            .chunk(&with_width(chunk))
            .max_shape(&limits)
            .filter_pipeline(checksum::pipeline());
        let dataset = self.check(builder.create(name))?;
        self.label(&dataset, unit, scale)?;
        Ok(Growing(dataset))
    }

    /// Makes the dataset one that others can take as their dimension scale.
    pub fn make_scale(&self, dataset: &Growing, name: &str) -> Result<(), Error> {
        self.check(dataset.0.set_scale(Some(name)))
    }

    pub fn append(&self, dataset: &Growing, values: &[f64]) -> Result<(), Error> {
        self.check(dataset.0.append(values))
    }

    /// Closes the file and gives it its name. `status` is "complete", or why not.
    pub fn finish(self, status: &str) -> Result<(), Error> {
        self.attribute("status", status)?;
        let Self { groups, file, staging } = self;
        drop(groups);
        file.close_no_sync().map_err(|e| cannot_write(&staging.path, e))?;
        staging.commit()
    }
}
