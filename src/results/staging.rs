//! Files appear whole or not at all.

use crate::Error;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(
        format!("cannot write {}: {cause}", path.display()),
        "check the folder, its permissions and the free space, or choose another path with -o",
    )
}

/// A file under a temporary name beside `path`. Only `commit` gives it that name, so neither a kill
/// nor a full disk spoils an earlier file or leaves one that looks complete.
pub struct Staging {
    pub temporary: tempfile::TempPath,
    /// With any link followed.
    pub path: PathBuf,
    asked: PathBuf,
}

/// Where a finished file is.
pub struct Saved {
    pub path: PathBuf,
    /// Why that is not the path that was asked for.
    pub refusal: Option<Error>,
}

/// The path of a file that goes with a result. Only an HDF5 ending is replaced, so that `load27.5`
/// and `load27.8` do not share one.
pub fn beside(result: &Path, ending: &str) -> PathBuf {
    let own = result.extension().unwrap_or_default();
    match ["h5", "hdf5", "hdf", "he5", "nc"].iter().any(|known| own.eq_ignore_ascii_case(known)) {
        true => result.with_extension(ending),
        false => result.with_added_extension(ending),
    }
}

/// What is at the path, if no file may replace it.
fn obstacle(path: &Path) -> Option<&'static str> {
    match std::fs::metadata(path) {
        Ok(found) if found.is_dir() => Some("it is a folder"),
        Ok(found) if !found.is_file() => Some("it is a device or a pipe, not a file"),
        _ => None,
    }
}

/// `a.kept.h5` for `a.h5`, then `a.kept-2.h5`, and so on.
fn spare_names(path: &Path) -> impl Iterator<Item = PathBuf> {
    (1..100).map(|number| {
        let mark = if number == 1 { "kept".to_owned() } else { format!("kept-{number}") };
        path.with_extension(mark).with_added_extension(path.extension().unwrap_or_default())
    })
}

impl Staging {
    pub fn new(path: &Path) -> Result<Self, Error> {
        obstacle(path).map_or_else(|| Self::beside(path), |cause| Err(cannot_write(path, cause)))
    }

    /// For work that is done, and must be kept even if it cannot have that name.
    pub fn beside(path: &Path) -> Result<Self, Error> {
        // A link keeps pointing at the result.
        let asked = path.to_owned();
        let path = &path.canonicalize().ok().filter(|_| path.is_symlink()).unwrap_or(asked.clone());
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).map_err(|e| cannot_write(path, e))?;
        // Made as any new file is, so that it gets the user's usual permissions; and not hidden, so
        // that one left by a kill is noticed.
        let made = tempfile::Builder::new()
            .prefix("hydrolink-")
            .suffix(".partial")
            .make_in(folder, |name| std::fs::File::create_new(name));
        Ok(Self {
            temporary: made.map_err(|e| cannot_write(path, e))?.into_temp_path(),
            path: path.to_owned(),
            asked,
        })
    }

    /// Where the file system allows, a file that replaces another has its owner and permissions.
    fn inherit_access(&self) {
        let Some(old) = std::fs::metadata(&self.path).ok().filter(|old| old.is_file()) else {
            return;
        };
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, chown};
            // Anyone may pass a file to a group of their own, but only root to another owner.
            drop(chown(&self.temporary, None, Some(old.gid())));
            drop(chown(&self.temporary, Some(old.uid()), None));
        }
        drop(std::fs::set_permissions(&self.temporary, old.permissions()));
    }

    /// If the name is refused, as when a viewer on Windows holds the old file, it takes another.
    pub fn commit(self) -> Result<Saved, Error> {
        let flushed = std::fs::OpenOptions::new()
            .write(true)
            .open(&self.temporary)
            .and_then(|file| file.sync_data());
        flushed.map_err(|e| cannot_write(&self.path, e))?;
        self.inherit_access();
        let Self { mut temporary, path, asked } = self;
        temporary.disable_cleanup(true);
        let renamed = match obstacle(&path) {
            Some(cause) => Err(cause.to_owned()),
            None => std::fs::rename(&temporary, &path).map_err(|e| e.to_string()),
        };
        let Err(cause) = renamed else { return Ok(Saved { path: asked, refusal: None }) };
        let kept = spare_names(&path)
            .find(|spare| spare.symlink_metadata().is_err())
            .filter(|spare| std::fs::rename(&temporary, spare).is_ok())
            .unwrap_or_else(|| temporary.to_path_buf());
        if !kept.exists() {
            return Err(cannot_write(&asked, cause));
        }
        let refusal = Error::new(
            format!(
                "cannot replace {}: {cause}; the new file is kept as {}",
                asked.display(),
                kept.display()
            ),
            "close any program that has the old one open, and rename the new one",
        );
        Ok(Saved { path: kept, refusal: Some(refusal) })
    }
}

/// Writes any file by way of a temporary one.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<(), Error> {
    let staging = Staging::new(path)?;
    let written = std::fs::File::create(&staging.temporary).and_then(|file| {
        let mut file = BufWriter::new(file);
        write(&mut file)?;
        file.flush()
    });
    written.map_err(|e| cannot_write(path, e))?;
    staging.commit()?.refusal.map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_is_kept_when_its_name_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.h5");
        let stagings = [Staging::new(&path).unwrap(), Staging::new(&path).unwrap()];
        std::fs::create_dir(&path).unwrap();
        for (staging, name) in stagings.into_iter().zip(["a.kept.h5", "a.kept-2.h5"]) {
            std::fs::write(&staging.temporary, name).unwrap();
            let saved = staging.commit().unwrap();
            assert_eq!(std::fs::read_to_string(saved.path).unwrap(), name);
            assert!(saved.refusal.unwrap().to_string().contains(name));
        }
    }
}
