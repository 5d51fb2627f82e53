//! Writes an output file so that no failure leaves a part of one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::describe;
use crate::{Error, Result};

/// Replaces the file at `path`, unless it is one of `inputs`, whose paths are canonical.
pub(crate) fn save(path: &Path, bytes: &[u8], is_command: bool, inputs: &[PathBuf]) -> Result<()> {
    // Following links keeps them, and shows an input under any of its paths.
    let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if inputs.contains(&destination) {
        let cause = format!("the output `{}` would overwrite an input", path.display());
        return Err(Error::usage(cause, "name another file"));
    }
    replace(&destination, bytes, is_command).map_err(|error| {
        let cause = format!("cannot write `{}`: {}", path.display(), describe(&error));
        Error::usage(cause, "name a file in a folder that exists and can be written")
    })
}

fn replace(path: &Path, bytes: &[u8], is_command: bool) -> io::Result<()> {
    // A device or a pipe must be written to, not replaced.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().prefix(".uncol").make_in(folder, |temporary| {
        let mut options = fs::File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(
            &mut options,
            if is_command { 0o777 } else { 0o666 },
        );
        options.write(true).create_new(true).open(temporary)
    })?;
    file.as_file_mut().write_all(bytes)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
