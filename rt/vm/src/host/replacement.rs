//! Replaces a file all at once, or not at all.
//!
//! The new contents gather in a file without a name, so a program that is killed leaves no litter.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::uninterrupted;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Has `fill` write a new file, which then takes the place of the one that `path` leads to.
/// A failure or an interrupt leaves the old file or the new one, and nothing else.
pub fn replace_file(
    path: &Path,
    permissions: u32,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let path = follow_links(path)?;
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, permissions);
    uninterrupted(|| {
        let create = |draft: &Path| options.open(draft);
        let mut draft =
            tempfile::Builder::new().prefix(".uncol").make_in(folder_of(&path), create)?;
        fill(draft.as_file_mut())?;
        draft.persist(&path).map(drop).map_err(|failure| failure.error)
    })
}

/// Where the symbolic links from `path` lead, which need not exist. Writing there keeps them.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A file that a program is writing.
pub struct Replacement {
    path: PathBuf,
    contents: File,
    /// What went wrong, once a write has failed.
    failure: Option<ErrorKind>,
}

impl Replacement {
    pub fn begin(path: &Path) -> io::Result<Self> {
        // Renaming would ignore the file's own rights, so test them.
        match File::options().append(true).open(path) {
            Err(error) if error.kind() != ErrorKind::NotFound || path.file_name().is_none() => {
                return Err(error);
            }
            _ => {}
        }
        let path = follow_links(path)?;
        Ok(Self { contents: tempfile::tempfile_in(folder_of(&path))?, path, failure: None })
    }

    pub fn commit(mut self) -> io::Result<()> {
        if let Some(failure) = self.failure {
            return Err(failure.into());
        }
        replace_file(&self.path, 0o666, |file| {
            if let Ok(old) = fs::metadata(&self.path) {
                keep_owner(file, &old);
                file.set_permissions(old.permissions())?;
            }
            self.contents.rewind()?;
            io::copy(&mut self.contents, file)?;
            file.sync_data()
        })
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
