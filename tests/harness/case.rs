//! A test program, and what must happen when it runs.

use std::path::PathBuf;
use std::{fs, io};

use crate::support::{Outcome, Scratch};

pub struct Case {
    /// What its tests are called.
    pub name: String,
    /// The name of the file that is run.
    pub file: String,
    pub source: Vec<u8>,
    /// The files that it may include or read: where they go, and where they come from.
    pub companions: Vec<(PathBuf, PathBuf)>,
    pub input: Vec<u8>,
    pub output: Vec<u8>,
    pub ending: Ending,
    pub needs_host: bool,
}

pub enum Ending {
    Success,
    /// A run-time error with this first line.
    Failure(String),
    /// A first compile error on this line, with these words in it.
    Refusal {
        line: String,
        words: String,
    },
}

impl Case {
    pub fn set_up(&self) -> io::Result<Scratch> {
        let scratch = Scratch::new();
        scratch.write(&self.file, &self.source);
        for (name, original) in &self.companions {
            scratch.write(name, fs::read(original)?);
        }
        Ok(scratch)
    }

    /// Whether a run went right until it had no more stack or heap.
    pub fn is_clean_exhaustion(&self, Outcome { status, output, errors }: &Outcome) -> bool {
        let error = run_time_error(errors).unwrap_or_default();
        let is_exhausted = error.ends_with("stack overflow") || error.ends_with("out of memory");
        *status == 3 && is_exhausted && self.output.starts_with(output)
    }

    /// Says what is wrong with a run, if anything.
    pub fn judge(&self, Outcome { status, output, errors }: &Outcome) -> Result<(), String> {
        let expected = match self.ending {
            Ending::Success => 0,
            Ending::Refusal { .. } => 1,
            Ending::Failure(_) => 3,
        };
        if *status != expected {
            return Err(format!("status {status}, expected {expected}\n{errors}"));
        }
        if *output != self.output {
            return Err(first_difference(output, &self.output));
        }
        match &self.ending {
            Ending::Failure(line) if run_time_error(errors) != Some(line) => {
                Err(format!("expected the error {line}\n{errors}"))
            }
            Ending::Refusal { line, words } if !is_first_error(errors, line, words) => {
                Err(format!("expected a first error on line {line} with {words:?}\n{errors}"))
            }
            _ => Ok(()),
        }
    }
}

/// The first line after the compiler's warnings, each of which ends with an empty line.
fn run_time_error(errors: &str) -> Option<&str> {
    errors.split("\n\n").find(|part| !part.starts_with("warning"))?.lines().next()
}

fn is_first_error(errors: &str, line: &str, words: &str) -> bool {
    errors.split("\n\n").find(|part| part.starts_with("error")).is_some_and(|error| {
        let position = error.lines().find_map(|text| text.split_once("┌─ "));
        position.and_then(|(_, at)| at.rsplit(':').nth(1)) == Some(line) && error.contains(words)
    })
}

fn first_difference(found: &[u8], expected: &[u8]) -> String {
    let lines = |bytes| <[u8]>::split_inclusive(bytes, |&byte| byte == b'\n');
    let same = lines(found).zip(lines(expected)).take_while(|(a, b)| a == b).count();
    let show = |bytes| String::from_utf8_lossy(lines(bytes).nth(same).unwrap_or_default());
    format!("line {} of the output is {:?}, expected {:?}", same + 1, show(found), show(expected))
}
