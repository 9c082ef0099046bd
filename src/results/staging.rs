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
    pub path: PathBuf,
}

impl Staging {
    pub fn new(path: &Path) -> Result<Self, Error> {
        if path.is_dir() {
            return Err(cannot_write(path, "it is a folder"));
        }
        if path.exists() && !path.is_file() {
            return Err(cannot_write(path, "it is a device or a pipe, not a file"));
        }
        // A link keeps pointing at the result.
        let path =
            &path.canonicalize().ok().filter(|_| path.is_symlink()).unwrap_or(path.to_owned());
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
        })
    }

    pub fn commit(self) -> Result<(), Error> {
        let flushed = std::fs::OpenOptions::new()
            .write(true)
            .open(&self.temporary)
            .and_then(|file| file.sync_data());
        flushed.map_err(|e| cannot_write(&self.path, e))?;
        self.temporary.persist(&self.path).map_err(|e| cannot_write(&self.path, e.error))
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
    staging.commit()
}
