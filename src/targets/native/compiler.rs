//! Hands low IR to `uncol-llvm`, the executable that links LLVM.

use std::env;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use uncol_ir::Module;
use uncol_llvm::Job;

use super::find_program;
use crate::error::describe;
use crate::{Error, Result, Streams};

const NAME: &str = "uncol-llvm";

const HOW_TO_BUILD: &str = "install LLVM 19 (on Debian: `apt-get install llvm-19-dev lld-19`), \
    and build or install uncol with `--features llvm`";

/// The status with which the dynamic loader gives up.
const LACKS_LIBRARY: i32 = 127;

/// Does `job` on `module`.
pub(super) fn compile(job: &Job, module: &Module) -> Result<Vec<u8>> {
    let program = find().ok_or_else(|| {
        Error::usage(format!("this target needs `{NAME}`, which is not beside uncol"), HOW_TO_BUILD)
    })?;
    let request = job.encode(module).map_err(Error::internal)?;
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let streams =
        Streams::Given { input: &mut &request[..], output: &mut output, errors: &mut errors };
    let unusable = |why: &str| {
        Error::usage(format!("cannot use `{}`: {why}", program.display()), HOW_TO_BUILD)
    };
    let status = streams.run(&mut Command::new(&program));
    let status = status.map_err(|error| unusable(&describe(&error)))?;
    let message = String::from_utf8_lossy(&errors);
    let message = message.trim();
    match status.code() {
        Some(0) => Ok(output),
        Some(1) if !message.starts_with("LLVM ERROR") => Err(Error::invalid(message)),
        Some(2 | LACKS_LIBRARY) => Err(unusable(message)),
        _ => Err(Error::internal(format!("{NAME} failed ({status}): {message}"))),
    }
}

/// The Debian package that is lacking for `uncol-llvm`, and what to do once that is installed.
pub(super) fn missing() -> (Option<&'static str>, &'static str) {
    static ANSWER: LazyLock<(Option<&str>, &str)> = LazyLock::new(|| match find() {
        None => (Some("llvm-19-dev"), " && cargo install --path . --features llvm"),
        // Any argument makes it end at once, provided that it could be loaded.
        Some(program) => {
            let status = Command::new(program).arg("--help").output().map(|it| it.status.code());
            (status.is_ok_and(|code| code == Some(LACKS_LIBRARY)).then_some("libllvm19"), "")
        }
    });
    *ANSWER
}

/// Looks beside the running executable, and then on the search path, which serves other programs
/// that use this library.
fn find() -> Option<PathBuf> {
    let executable = env::current_exe().unwrap_or_default();
    let mut folder = executable.parent()?;
    // Cargo keeps tests and examples one folder below the executables of their package.
    if folder.ends_with("deps") || folder.ends_with("examples") {
        folder = folder.parent()?;
    }
    Some(folder.join(NAME)).filter(|beside| beside.is_file()).or_else(|| find_program(&[NAME]))
}
