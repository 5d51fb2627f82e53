//! Runs other programs: for their success, or for their output and their time.

use std::io::{self, Read};
use std::process::{ChildStdin, Command, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

/// How a program ended.
pub struct Outcome {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    /// The processor's time, in the program and in the kernel. Other work disturbs it less than
    /// it does the time on the clock.
    pub time: Duration,
    /// The most memory that it held at once.
    pub peak_bytes: u64,
}

/// Runs `command` on this process's streams, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {}", name(command)))?;
    ensure!(status.success(), "{} failed with {status}", name(command));
    Ok(())
}

/// Runs `command` while `feed` writes its input, on a thread that may outlast it.
pub fn capture(
    command: &mut Command,
    feed: impl FnOnce(ChildStdin) -> io::Result<()> + Send + 'static,
) -> Result<Outcome> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().with_context(|| format!("cannot start {}", name(command)))?;
    let (stdin, stderr) = (child.stdin.take(), child.stderr.take());
    thread::spawn(move || stdin.map(feed));
    let errors = thread::spawn(move || drain(stderr));
    let output = drain(child.stdout.take())?;
    let errors = errors.join().ok().context("cannot read standard error")??;
    let ended = child.wait4()?;
    let time = ended.rusage.utime + ended.rusage.stime;
    Ok(Outcome { status: ended.status, output, errors, time, peak_bytes: ended.rusage.maxrss })
}

fn drain(pipe: Option<impl Read>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    pipe.map(|mut pipe| pipe.read_to_end(&mut bytes)).transpose()?;
    Ok(bytes)
}

/// The program and its first argument.
fn name(command: &Command) -> String {
    let words = std::iter::once(command.get_program()).chain(command.get_args().take(1));
    format!("`{}`", words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" "))
}
