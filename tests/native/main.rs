//! The LLVM back end on every triple, and the executables that it makes.

mod border;
mod code;
mod debugger;
mod files;
mod process;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

const UNCOL: &str = env!("CARGO_BIN_EXE_uncol");

/// A folder to build and run programs in.
struct Built(TempDir);

impl Built {
    fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `source` in `program.tri`, built for this machine as `program`.
    fn new(source: &str) -> Self {
        let built = Self::empty();
        std::fs::write(built.path("program.tri"), source).unwrap();
        let build = built.shell(&format!("'{UNCOL}' build program.tri --target native"));
        assert!(build.status.success(), "{}", errors(&build));
        built
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs `script` in the folder.
    fn shell(&self, script: &str) -> Output {
        Command::new("sh").args(["-c", script]).current_dir(&self.0).output().unwrap()
    }

    /// What `script` prints. It must succeed.
    fn printed(&self, script: &str) -> String {
        let output = self.shell(script);
        assert!(output.status.success(), "{script}: {}", errors(&output));
        String::from_utf8(output.stdout).unwrap()
    }
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}
