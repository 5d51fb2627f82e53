//! What a person meets: the prompt, editors, pictures, the help, and the manual's commands.

mod editors;
mod language_server;
mod manual;
mod pictures;
mod prompt;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod usage;

use std::path::Path;

use support::{Outcome, Scratch, UNCOL};

/// The search path, with the folder of `uncol` first.
fn search_path() -> String {
    format!("{}:{}", Path::new(UNCOL).parent().unwrap().display(), std::env::var("PATH").unwrap())
}

impl Scratch {
    fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self::new();
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    /// Runs a script that stops at its first failure, with `uncol` on its path and its home here.
    fn shell(&self, script: &str) -> Outcome {
        let script =
            format!("unset XDG_CACHE_HOME XDG_STATE_HOME NO_COLOR; HOME=$PWD PATH=$0\n{script}");
        self.run("sh", &["-ec", &script, &search_path()], b"")
    }

    /// The output and the errors of a script that must succeed.
    #[track_caller]
    fn says(&self, script: &str) -> String {
        let Outcome { status, output, .. } = self.shell(&format!("exec 2>&1\n{script}"));
        let said = String::from_utf8(output).unwrap();
        assert_eq!(status, 0, "{script}\n{said}");
        said
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }
}
