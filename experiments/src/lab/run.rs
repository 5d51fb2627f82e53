//! Runs a command within a time limit, and checks what it prints.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use wait4::Wait4;

use super::Absent;

/// Long enough for anything but a program that never ends.
const TIME_LIMIT: Duration = Duration::from_secs(180);
const OUTPUT_LIMIT: u64 = 1 << 28;

/// A run of `program`, which the Debian `package` provides; [`Absent::Tool`] if it is not there.
pub fn tool(program: &str, package: &str) -> Result<Run> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&path).map(|it| it.join(program)).find(|it| it.is_file());
    let absent = || Absent::Tool(format!("`{program}`, of the Debian package `{package}`"));
    Ok(Run::new(found.ok_or_else(absent)?))
}

/// A command with its input and its expected output, which can be run many times.
#[derive(Clone, Debug)]
pub struct Run {
    program: PathBuf,
    arguments: Vec<OsString>,
    environment: Vec<(String, String)>,
    folder: Option<PathBuf>,
    input: Vec<u8>,
    expected: Option<Vec<u8>>,
}

/// How a run ended.
#[derive(Debug)]
pub struct Outcome {
    /// The exit status, or 128 and the number of a signal.
    pub status: i32,
    /// The standard output.
    pub output: Vec<u8>,
    /// The standard error.
    pub errors: String,
    /// The processor's time, in the program and in the kernel.
    pub time: Duration,
}

impl Outcome {
    /// The count of instructions that an interpreter or a simulator was asked to end with.
    pub fn instructions(&self) -> Option<u64> {
        self.errors.lines().last()?.strip_suffix(" instructions")?.parse().ok()
    }
}

impl Run {
    /// A run of the executable at `program`, without input.
    pub fn new(program: impl Into<PathBuf>) -> Self {
        Self {
            program: program.into(),
            arguments: Vec::new(),
            environment: Vec::new(),
            folder: None,
            input: Vec::new(),
            expected: None,
        }
    }

    /// Adds an argument.
    pub fn arg(self, argument: impl AsRef<OsStr>) -> Self {
        self.args([argument])
    }

    /// Adds arguments.
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(|it| it.as_ref().to_owned()));
        self
    }

    /// The same run, started by `wrapper`, whose own arguments come first.
    pub fn under(self, wrapper: Self) -> Self {
        let Self { program, arguments, .. } = wrapper.arg(&self.program).args(&self.arguments);
        Self { program, arguments, ..self }
    }

    /// Sets a variable of the environment.
    pub fn env(mut self, name: &str, value: impl ToString) -> Self {
        self.environment.push((name.to_owned(), value.to_string()));
        self
    }

    /// Sets the current folder.
    pub fn within(self, folder: &Path) -> Self {
        Self { folder: Some(folder.to_owned()), ..self }
    }

    /// Sets the standard input.
    pub fn input(self, input: impl Into<Vec<u8>>) -> Self {
        Self { input: input.into(), ..self }
    }

    /// Sets the output that [`Self::checked`] insists on.
    pub fn expect(self, output: impl Into<Vec<u8>>) -> Self {
        Self { expected: Some(output.into()), ..self }
    }

    pub(super) fn has_expectation(&self) -> bool {
        self.expected.is_some()
    }

    /// Runs it, and fails unless it ends with the status 0 and prints what is expected.
    pub fn checked(&self) -> Result<Outcome> {
        let outcome = self.unchecked()?;
        self.check(&outcome)?;
        Ok(outcome)
    }

    /// Whether `outcome` is what [`Self::checked`] insists on.
    pub fn check(&self, Outcome { status, output, errors, .. }: &Outcome) -> Result<()> {
        // The driver's status for a tool that it lacks, such as an emulator.
        if *status == 2 && self.program.ends_with("uncol") && errors.contains("install") {
            let cause = errors.lines().next().unwrap_or_default();
            bail!(Absent::Tool(cause.trim_start_matches("error: ").to_owned()));
        }
        ensure!(*status == 0, "`{self}` ended with the status {status}: {}", errors.trim());
        match self.expected.as_deref().and_then(|expected| difference(expected, output)) {
            Some(difference) => bail!("`{self}` gave the wrong output: {difference}"),
            None => Ok(()),
        }
    }

    /// Runs it, whatever comes of it.
    pub fn unchecked(&self) -> Result<Outcome> {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).envs(self.environment.iter().cloned());
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().with_context(|| format!("cannot start `{self}`"))?;
        let (stdin, input) = (child.stdin.take(), self.input.clone());
        thread::spawn(move || stdin.map(|mut pipe| pipe.write_all(&input)));
        let (output, errors) = (drain(child.stdout.take()), drain(child.stderr.take()));
        let output = output.recv_timeout(TIME_LIMIT).ok().flatten();
        let errors = output.as_ref().and_then(|_| errors.recv_timeout(TIME_LIMIT).ok().flatten());
        let (Some(output), Some(errors)) = (output, errors) else {
            child.kill().and_then(|()| child.wait())?;
            bail!("`{self}` did not end within {TIME_LIMIT:?} and {OUTPUT_LIMIT} bytes of output");
        };
        let ended = child.wait4()?;
        Ok(Outcome {
            status: ended.status.code().unwrap_or(128 + ended.status.signal().unwrap_or(0)),
            output,
            errors: String::from_utf8_lossy(&errors).into_owned(),
            time: ended.rusage.utime + ended.rusage.stime,
        })
    }
}

/// The command, with the last part of each path.
impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words =
            std::iter::once(self.program.as_path()).chain(self.arguments.iter().map(Path::new));
        let words: Vec<_> = words
            .map(|word| word.file_name().unwrap_or(word.as_os_str()).to_string_lossy())
            .collect();
        f.write_str(&words.join(" "))
    }
}

/// Reads a pipe to its end on a thread of its own. It sends `None` if there is too much.
fn drain(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<Option<Vec<u8>>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let count = pipe.and_then(|pipe| pipe.take(OUTPUT_LIMIT).read_to_end(&mut bytes).ok());
        sender.send(count.filter(|&count| (count as u64) < OUTPUT_LIMIT).map(|_| bytes))
    });
    receiver
}

/// The first line in which two outputs differ, if any.
fn difference(expected: &[u8], actual: &[u8]) -> Option<String> {
    if expected == actual {
        return None;
    }
    let same = expected.iter().zip(actual).take_while(|(a, b)| a == b).count();
    let number = expected[..same].iter().filter(|&&byte| byte == b'\n').count();
    let line = |bytes: &[u8]| {
        let line = bytes.split_inclusive(|&byte| byte == b'\n').nth(number).unwrap_or_default();
        String::from_utf8_lossy(&line[..line.len().min(200)]).into_owned()
    };
    Some(format!("line {} is {:?}, not {:?}", number + 1, line(actual), line(expected)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_output_or_status_is_an_error() {
        let cat = tool("cat", "coreutils").unwrap().input("a\nb\n");
        assert!(cat.clone().expect("a\nb\n").checked().is_ok());
        let error = cat.expect("a\nc\n").checked().unwrap_err().to_string();
        assert_eq!(error, r#"`cat` gave the wrong output: line 2 is "b\n", not "c\n""#);
        assert!(tool("false", "coreutils").unwrap().checked().is_err());
    }

    #[test]
    fn a_tool_that_is_not_there_is_absent() {
        assert!(tool("no-such-tool", "none").unwrap_err().is::<Absent>());
    }
}
