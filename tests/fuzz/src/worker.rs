//! Compiles and runs programs in a second process, so that a crash or a hang is only a result.
//!
//! The worker links the toolchain and serves one request after another, each a length and a
//! message on its standard input. That spares each program the start of the compiler.

use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rustix::process::{Pid, Signal, kill_process_group};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uncol::{Emit, Input, OptLevel, RunOptions, Streams, Stress};

use crate::configuration::Configuration;
use crate::subject::Case;

/// The name of a program's file in its messages, without the extension.
pub const FILE_STEM: &str = "program";
/// The seed of chance, which is also that of the programs under `tests/programs`.
const RUN_SEED: u64 = 1;
const MAX_OUTPUT: usize = 1 << 20;

/// What came of a program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    /// `message` is the first line of its standard error.
    Ran {
        status: u8,
        output: String,
        message: String,
    },
    /// The toolchain refused it, or failed.
    NotRun(String),
    Hung,
}

/// The outcome, or why the configuration cannot be used at all.
type Reply = Result<Outcome, String>;

#[derive(Serialize, Deserialize)]
struct Request {
    file_name: String,
    source: String,
    configuration: Configuration,
}

/// Runs programs on a worker, which it replaces when need be.
pub struct Runner {
    worker: Option<Worker>,
    patience: Duration,
}

impl Runner {
    /// A program that takes longer than `patience` has hung.
    pub fn new(patience: Duration) -> Self {
        Self { worker: None, patience }
    }

    pub fn run(&mut self, case: &Case, configuration: &Configuration) -> Result<Outcome> {
        let mut worker = self.worker.take().map_or_else(Worker::start, Ok)?;
        let request = Request {
            file_name: format!("{FILE_STEM}.{}", case.extension),
            source: case.source.clone(),
            configuration: configuration.clone(),
        };
        send(worker.child.stdin.as_mut().context("the worker has no input")?, &request)?;
        match worker.replies.recv_timeout(self.patience) {
            Ok(Ok(outcome)) => {
                self.worker = Some(worker);
                Ok(outcome)
            }
            Ok(Err(cause)) => bail!("cannot use {configuration}: {cause}"),
            Err(RecvTimeoutError::Timeout) => Ok(Outcome::Hung),
            Err(RecvTimeoutError::Disconnected) => {
                Ok(Outcome::NotRun(format!("the toolchain ended with {}", worker.child.wait()?)))
            }
        }
    }
}

struct Worker {
    child: Child,
    replies: Receiver<Reply>,
}

impl Worker {
    /// It leads a group of processes, so that a native program can be ended with it.
    fn start() -> Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("--serve").stdin(Stdio::piped()).stdout(Stdio::piped()).process_group(0);
        let mut child = command.spawn().context("cannot start a worker")?;
        let mut output = child.stdout.take().context("the worker has no output")?;
        let (sender, replies) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| receive(&mut output)).try_for_each(|reply| sender.send(reply))
        });
        Ok(Self { child, replies })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            // Either call fails only if the worker is already gone.
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.wait();
        }
    }
}

fn send(pipe: &mut impl Write, message: &impl Serialize) -> Result<()> {
    let bytes = postcard::to_stdvec(message)?;
    pipe.write_all(&bytes.len().to_le_bytes())?;
    pipe.write_all(&bytes)?;
    Ok(pipe.flush()?)
}

/// The next message, unless the other process has ended.
fn receive<T: DeserializeOwned>(pipe: &mut impl Read) -> Option<T> {
    let mut length = [0; size_of::<usize>()];
    pipe.read_exact(&mut length).ok()?;
    let mut bytes = vec![0; usize::from_le_bytes(length)];
    pipe.read_exact(&mut bytes).ok()?;
    postcard::from_bytes(&bytes).ok()
}

/// The worker's side: answers requests until its input ends.
pub fn serve() -> Result<()> {
    // A panic of the compiler comes back as an error. Shrinking would print it a thousand times.
    std::panic::set_hook(Box::new(|_| {}));
    while let Some(request) = receive::<Request>(&mut io::stdin()) {
        let reply: Reply = match compile_and_run(request) {
            Ok(outcome) => Ok(outcome),
            Err(uncol::Error::Usage { cause, advice }) => Err(format!("{cause}; {advice}")),
            Err(error) => Ok(Outcome::NotRun(error.to_string())),
        };
        send(&mut io::stdout(), &reply)?;
    }
    Ok(())
}

fn compile_and_run(request: Request) -> uncol::Result<Outcome> {
    let target = uncol::targets::named(&request.configuration.target)?;
    let level = match request.configuration.level {
        '0' => OptLevel::O0,
        '1' => OptLevel::O1,
        's' => OptLevel::Os,
        _ => OptLevel::O2,
    };
    let mut program = Input::new(request.file_name, request.source).check(&[])?;
    program.set_stress(request.configuration.is_stressed.then_some(Stress::Tapering))?;
    let executable = program.emit(&*target, Emit::Exe, level)?;

    let (mut output, mut errors) = (Bounded::default(), Bounded::default());
    let streams =
        Streams::Given { input: &mut io::empty(), output: &mut output, errors: &mut errors };
    let options = RunOptions { seed: Some(RUN_SEED), ..RunOptions::default() };
    let status = target.run(&executable, &options, streams)?;
    let message = errors.text().lines().next().unwrap_or_default().to_owned();
    Ok(Outcome::Ran { status, output: output.text(), message })
}

/// Keeps the start of what is written, as a wrong program may write without end.
#[derive(Default)]
struct Bounded(Vec<u8>);

impl Bounded {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.0).into_owned()
    }
}

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.extend(bytes.iter().take(MAX_OUTPUT - self.0.len()));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
