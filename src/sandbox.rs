//! What the sandbox asks of the compiler: which files it may read, and which inputs it may trust.
//!
//! No frontend takes part. They all read through the driver, and reach files and commands only
//! through two primitives, which `uncol_lower::confine` and the VM deny.

use std::path::{Component, Path, PathBuf};

use crate::{Error, Result, Target};

/// The folders under which files may be read.
pub(crate) struct Fence {
    /// Each as it was given, and with its links followed.
    folders: Vec<(PathBuf, PathBuf)>,
}

impl Fence {
    /// Around the folder of `source`, and `others`.
    pub fn new(source: &Path, others: &[PathBuf]) -> Self {
        let own = source.parent().filter(|folder| !folder.as_os_str().is_empty());
        let all = others.iter().map(PathBuf::as_path).chain([own.unwrap_or(Path::new("."))]);
        let both = |folder: &Path| Some((without_dots(folder), folder.canonicalize().ok()?));
        Self { folders: all.filter_map(both).collect() }
    }

    /// Whether `path` may be opened. A path that leads to nothing is judged by its spelling, so
    /// that the answer does not tell which files exist outside.
    pub fn admits(&self, path: &Path) -> bool {
        if let Ok(real) = path.canonicalize() {
            // A pipe or a device could keep the compiler waiting.
            return real.is_file() && self.folders.iter().any(|(_, it)| real.starts_with(it));
        }
        let spelt = without_dots(path);
        self.folders.iter().any(|(given, real)| spelt.starts_with(given) || spelt.starts_with(real))
    }
}

/// The absolute form of `path`, in which each `..` has taken away the name before it.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_default().components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}

/// IR and executables can do whatever the processor can, so the one called `name` needs a target
/// that watches it.
pub(crate) fn admit_compiled(name: &str, target: &dyn Target) -> Result<()> {
    if target.is_interpreted() {
        return Ok(());
    }
    Err(Error::usage(
        format!("the sandbox cannot hold `{name}` on `{}`, as it is not a source", target.name()),
        "give the program's source, or choose `bytecode` or a board",
    ))
}
