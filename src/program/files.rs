//! The files that are made of a program.

use std::path::{Path, PathBuf};

use super::Program;
use crate::{Emit, Error, Result, Target, dependencies, output};

impl Program {
    /// The usual name for the program in `form`, in the current folder.
    pub fn output_name(&self, target: &dyn Target, form: Emit) -> PathBuf {
        Path::new(self.path.file_name().unwrap_or_default()).with_extension(match form {
            Emit::Ir => "uir",
            Emit::LowIr => "low.uir",
            Emit::Asm => "s",
            Emit::LlvmIr => "ll",
            Emit::Obj => "o",
            Emit::Exe => target.extension(),
            Emit::Bin => "bin",
            Emit::Hex => "hex",
            Emit::Header => "h",
            Emit::Combinators => "comb",
            Emit::LinkerScript => "ld",
        })
    }

    /// Replaces the file at `path` with what [`Self::emit`] gave, all at once or not at all.
    /// It refuses to overwrite a file that the program was made from.
    pub fn save(&self, path: &Path, bytes: &[u8], target: &dyn Target, form: Emit) -> Result<()> {
        let is_command = form == Emit::Exe && target.extension().is_empty();
        output::save(path, bytes, is_command, &self.canonical_paths())
    }

    /// Saves at `path` a rule for Make, which says what files `output` is made from.
    pub fn save_dependencies(&self, path: &Path, output: &Path) -> Result<()> {
        if std::path::absolute(path).ok() == std::path::absolute(output).ok() {
            let cause = format!("`{}` cannot hold both the output and its rule", path.display());
            return Err(Error::usage(cause, "name another file with `--deps`"));
        }
        let rule = dependencies::rule(output, self.files.iter().map(|file| file.path.as_path()))?;
        output::save(path, &rule, false, &self.canonical_paths())
    }

    pub(crate) fn canonical_paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| file.canonical.clone()).collect()
    }
}
