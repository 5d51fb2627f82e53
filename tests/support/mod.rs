//! Runs `uncol` in a scratch folder.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const UNCOL: &str = env!("CARGO_BIN_EXE_uncol");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// How a command ended.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The exit status: 124 if it hung, and -1 if a signal killed it.
    pub status: i32,
    pub output: Vec<u8>,
    pub errors: String,
}

/// A folder that is removed when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Adds a file, and the folders that lead to it.
    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Runs `uncol` here without input.
    pub fn uncol(&self, arguments: &[&str]) -> Outcome {
        self.run(UNCOL, arguments, b"")
    }

    /// Runs any program here. `timeout` ends one that hangs, with all that it started.
    pub fn run(&self, program: &str, arguments: &[&str], input: &[u8]) -> Outcome {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
        let mut command = Command::new("timeout");
        command.args(["300", program]).args(arguments).current_dir(self.0.path()).stdin(stdin);
        let done = command.env_remove("UNCOL_SEED").output().unwrap();
        Outcome {
            status: done.status.code().unwrap_or(-1),
            output: done.stdout,
            errors: String::from_utf8_lossy(&done.stderr).into_owned(),
        }
    }
}
