//! The host's half of framing, by which one UART carries three streams. `trine/serial.tri` has
//! the board's.
//!
//! The board's bytes are output, except that `ESCAPE` starts a command. The host sends nothing
//! but answers, so no byte can arrive before the board is ready for it, and input that the
//! program never asks for is never read.

use std::io;

const ESCAPE: u8 = 0xFF;
/// Commands 1 and 2 choose the stream for the output that follows. Their answer is 0.
const OUTPUT: u8 = 1;
const ERRORS: u8 = 2;
/// The answer is 1 if a read would not wait, and else 0.
const READY: u8 = 3;
/// The answer is the milliseconds since the start, in four bytes with the highest first.
const CLOCK: u8 = 4;
/// Plus the most bytes wanted. The answer is a count, which is 0 at the end, and so many bytes.
const READ: u8 = 0x80;
/// The count after a read has failed.
const READ_FAILED: u8 = 0xFF;

/// What a program on a board sees of the world.
pub trait Terminal {
    /// Waits for some input, and gives the number of bytes; 0 at the end.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;
    /// Whether [`Self::read`] would not wait.
    fn is_ready(&mut self) -> bool;
    /// Writes to the standard output.
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// Writes to the standard error, where a failure has no remedy.
    fn write_errors(&mut self, bytes: &[u8]);
    /// The milliseconds since the program started.
    fn clock(&mut self) -> u32;
}

/// Joins a board's UART to a [`Terminal`].
pub struct Host<T> {
    /// The terminal.
    pub terminal: T,
    is_framed: bool,
    is_escaped: bool,
    writes_errors: bool,
    text: Vec<u8>,
}

impl<T: Terminal> Host<T> {
    /// A host for a board that has just started. Without framing it only passes output on.
    pub fn new(terminal: T, is_framed: bool) -> Self {
        Self { terminal, is_framed, is_escaped: false, writes_errors: false, text: Vec::new() }
    }

    /// Takes `bytes` from the board, and gives those to send back. It fails if the standard
    /// output cannot be written.
    pub fn exchange(&mut self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        let mut answer = Vec::new();
        for &byte in bytes {
            match (std::mem::take(&mut self.is_escaped), byte) {
                (false, ESCAPE) if self.is_framed => self.is_escaped = true,
                (false, _) | (true, ESCAPE) => self.text.push(byte),
                (true, command) => {
                    self.deliver()?;
                    self.obey(command, &mut answer);
                }
            }
        }
        self.deliver()?;
        Ok(answer)
    }

    fn deliver(&mut self) -> io::Result<()> {
        let text = std::mem::take(&mut self.text);
        if text.is_empty() {
            Ok(())
        } else if self.writes_errors {
            self.terminal.write_errors(&text);
            Ok(())
        } else {
            self.terminal.write_output(&text)
        }
    }

    fn obey(&mut self, command: u8, answer: &mut Vec<u8>) {
        match command {
            OUTPUT | ERRORS => {
                self.writes_errors = command == ERRORS;
                answer.push(0);
            }
            READY => answer.push(self.terminal.is_ready().into()),
            CLOCK => answer.extend(self.terminal.clock().min(i32::MAX as u32).to_be_bytes()),
            READ.. => {
                let mut buffer = vec![0; usize::from(command - READ)];
                match self.terminal.read(&mut buffer) {
                    Ok(count) => answer.extend([&[count as u8], &buffer[..count]].concat()),
                    Err(_) => answer.push(READ_FAILED),
                }
            }
            _ => answer.push(0),
        }
    }
}
