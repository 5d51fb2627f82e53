//! Runs an artefact in a process of its own, and records all that it does.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use uncol::{Error, Result};
use wait4::Wait4;

use super::input;

/// How a program ended.
#[derive(Default)]
pub struct Outcome {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    /// Empty unless the program draws.
    pub picture: Vec<u8>,
    /// The processor's time, which other work disturbs less than it does the time on the clock.
    pub time: Duration,
}

impl Outcome {
    /// The report of the error that ended it, without the chain of calls under that.
    pub fn failure(&self) -> Option<String> {
        let errors = String::from_utf8_lossy(&self.errors);
        let report = errors.lines().rfind(|line| !line.starts_with(' '));
        report.filter(|_| !self.status.success()).map(str::to_owned)
    }
}

/// The picture of a program that `draws` is left beside its artefact.
pub fn run(artefact: &Path, target: &str, seed: u64, draws: bool) -> Result<Outcome> {
    let picture = draws.then(|| artefact.with_extension("png"));
    let attempt = || -> io::Result<Outcome> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["run", "--target", target, "--seed", &seed.to_string()]);
        picture.iter().for_each(|path| _ = command.arg("--picture").arg(path));
        let (mut outcome, mut errors) = (Outcome::default(), tempfile::tempfile()?);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors.try_clone()?);
        let mut child = command.arg("--").arg(artefact).spawn()?;
        // The thread may outlast the program, as it waits for input that is never read.
        let stdin = child.stdin.take();
        std::thread::Builder::new().spawn(move || stdin.map(input::feed))?;
        child.stdout.take().map(|mut pipe| pipe.read_to_end(&mut outcome.output)).transpose()?;
        let ended = child.wait4()?;
        errors.rewind().and_then(|()| errors.read_to_end(&mut outcome.errors))?;
        outcome.picture = picture.iter().flat_map(std::fs::read).flatten().collect();
        Ok(Outcome {
            status: ended.status,
            time: ended.rusage.utime + ended.rusage.stime,
            ..outcome
        })
    };
    attempt().map_err(|error| {
        let cause = format!("cannot run `{}`: {error}", artefact.display());
        Error::usage(cause, "try it alone, with `uncol run`")
    })
}
