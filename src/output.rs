//! Writes an output file so that no failure leaves a part of one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::describe;
use crate::{Error, Result};

/// Replaces the file at `path`, unless it is one of `inputs`.
pub(crate) fn save(path: &Path, bytes: &[u8], is_command: bool, inputs: &[PathBuf]) -> Result<()> {
    spare_inputs(path, inputs)?;
    replace(path, bytes, is_command).map_err(|error| {
        let cause = format!("cannot write `{}`: {}", path.display(), describe(&error));
        Error::usage(cause, "name a file in a folder that exists, can be written and has room")
    })
}

pub(crate) fn replace(path: &Path, bytes: &[u8], is_command: bool) -> io::Result<()> {
    // A device or a pipe must be written to, not replaced.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let permissions = if is_command { 0o777 } else { 0o666 };
    uncol_vm::replace_file(path, permissions, |file| file.write_all(bytes))
}

/// uncol's own folder within the one that `variable` names, or else within `usual` in the home folder.
#[doc(hidden)]
pub fn user_folder(variable: &str, usual: &str) -> Option<PathBuf> {
    let named = std::env::var_os(variable).map(PathBuf::from).filter(|it| it.is_absolute());
    Some(named.or_else(|| Some(std::env::home_dir()?.join(usual)))?.join("uncol"))
}

/// Refuses an `output` that is one of `inputs`, under any of its paths.
pub fn spare_inputs(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    let Ok(destination) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().flat_map(|input| input.as_ref().canonicalize()).any(|it| it == destination) {
        let cause = format!("the output `{}` would overwrite an input", output.display());
        return Err(Error::usage(cause, "name another file"));
    }
    Ok(())
}
