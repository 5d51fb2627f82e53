//! The standard streams, as a phrase shares them with the prompt.

use std::io::{self, BufRead, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::cli::interrupt;

/// Hands out a line at a time, so that those which the program does not ask for stay the prompt's.
#[derive(Default)]
pub struct ProgramInput {
    /// The line ends that it has handed out.
    pub lines: u32,
}

impl Read for ProgramInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut stdin = io::stdin().lock();
        // The signal ends the wait, and the VM then reads again.
        let ready = if is_interrupted() { &[] } else { stdin.fill_buf()? };
        let mut line = ready.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let count = line.read(buffer)?;
        stdin.consume(count);
        self.lines += u32::from(buffer[..count].ends_with(b"\n"));
        Ok(count)
    }
}

fn is_interrupted() -> bool {
    interrupt::IS_WANTED.load(Ordering::Relaxed)
}

/// Whether the last thing on the standard output is a line without its end.
static IS_IN_LINE: AtomicBool = AtomicBool::new(false);

/// Ends such a line, which the next prompt would otherwise wipe out.
pub fn end_line() {
    if IS_IN_LINE.load(Ordering::Relaxed) {
        // A closed output is no reason to stop taking phrases.
        let _ = ProgramOutput.write_all(b"\n");
    }
}

pub struct ProgramOutput;

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        bytes
            .last()
            .into_iter()
            .for_each(|&last| IS_IN_LINE.store(last != b'\n', Ordering::Relaxed));
        io::stdout().write_all(bytes).and_then(|()| self.flush()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Lets an error's report start on a line of its own.
pub struct ProgramErrors;

impl Write for ProgramErrors {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if io::IsTerminal::is_terminal(&io::stderr()) {
            end_line();
        }
        io::stderr().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
