//! Gives every run the same input: this process's own, recorded as it is read.
//!
//! Reading it all first would hang a program that reads nothing, on a pipe that stays open.

use std::io::{self, IsTerminal, Read, Write};
use std::process::ChildStdin;
use std::sync::{Mutex, MutexGuard, PoisonError};

static RECORDED: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Writes the input from its start, until it ends or the program does.
/// A terminal counts as empty, since nobody would see the program's prompts.
pub fn feed(mut pipe: ChildStdin) -> io::Result<()> {
    let mut sent = 0;
    while !io::stdin().is_terminal() && has_more_than(sent)? {
        let rest = recorded()[sent..].to_vec();
        pipe.write_all(&rest)?;
        sent += rest.len();
    }
    Ok(())
}

fn recorded() -> MutexGuard<'static, Vec<u8>> {
    RECORDED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn has_more_than(length: usize) -> io::Result<bool> {
    if recorded().len() <= length {
        let mut stdin = io::stdin().lock();
        // The feeder of an earlier run may have held the lock, and read more meanwhile.
        if recorded().len() <= length {
            let mut chunk = [0; 1 << 16];
            let count = stdin.read(&mut chunk)?;
            recorded().extend_from_slice(&chunk[..count]);
        }
    }
    Ok(recorded().len() > length)
}
