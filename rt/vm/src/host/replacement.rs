//! Replaces a file all at once, or not at all.
//!
//! The new contents gather in a file without a name, so a program that is killed leaves no litter.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

pub struct Replacement {
    path: PathBuf,
    contents: File,
    /// What went wrong, once a write has failed.
    failure: Option<ErrorKind>,
}

impl Replacement {
    pub fn begin(path: &Path) -> io::Result<Self> {
        // Following a link keeps it. Renaming would ignore the file's own rights, so test them.
        let path = match path.canonicalize() {
            Ok(existing) => File::options().append(true).open(&existing).map(|_| existing)?,
            Err(error) if error.kind() == ErrorKind::NotFound && path.file_name().is_some() => {
                std::path::absolute(path)?
            }
            Err(error) => return Err(error),
        };
        Ok(Self { contents: tempfile::tempfile_in(folder_of(&path))?, path, failure: None })
    }

    pub fn commit(mut self) -> io::Result<()> {
        if let Some(failure) = self.failure {
            return Err(failure.into());
        }
        let create = |path: &Path| File::create_new(path);
        let mut staged =
            tempfile::Builder::new().prefix(".uncol").make_in(folder_of(&self.path), create)?;
        if let Ok(old) = fs::metadata(&self.path) {
            keep_owner(staged.as_file(), &old);
            staged.as_file().set_permissions(old.permissions())?;
        }
        self.contents.rewind()?;
        io::copy(&mut self.contents, staged.as_file_mut())?;
        staged.as_file().sync_data()?;
        staged.persist(&self.path).map(drop).map_err(|failure| failure.error)
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.contents.write_all(bytes).inspect_err(|error| self.failure = Some(error.kind()))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Few users may give a file away, and the others must still be able to replace it.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(old.uid()), Some(old.gid()));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &fs::Metadata) {}
