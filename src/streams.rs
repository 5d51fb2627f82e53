//! The standard streams of a running program.

use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::thread;

/// Where a program reads and writes.
pub enum Streams<'a> {
    /// The streams of this process.
    Inherited,
    /// Streams of the caller's.
    Given {
        /// The standard input. Reading it never waits for a person.
        input: &'a mut (dyn Read + Send),
        /// The standard output.
        output: &'a mut (dyn Write + Send),
        /// The standard error.
        errors: &'a mut (dyn Write + Send),
    },
}

impl Streams<'_> {
    /// Runs `command` to its end on these streams.
    pub fn run(self, command: &mut Command) -> io::Result<ExitStatus> {
        let Self::Given { input, output, errors } = self else { return command.status() };
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (stdin, stdout, stderr) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        // A copy that fails closes its pipe, which is how the child learns of it.
        thread::scope(|scope| {
            scope.spawn(|| stdin.map(|mut pipe| io::copy(input, &mut pipe)));
            scope.spawn(|| stdout.map(|mut pipe| io::copy(&mut pipe, output)));
            scope.spawn(|| stderr.map(|mut pipe| io::copy(&mut pipe, errors)));
            child.wait()
        })
    }
}

impl<'a> From<Streams<'a>> for uncol_vm::Streams<'a> {
    fn from(streams: Streams<'a>) -> Self {
        match streams {
            Streams::Inherited => Self::Inherited,
            Streams::Given { input, output, errors } => Self::Given { input, output, errors },
        }
    }
}
