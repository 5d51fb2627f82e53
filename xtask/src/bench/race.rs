//! Runs commands in turn, and keeps what each cost.

use std::io::Write;
use std::process::Command;

use anyhow::{Result, ensure};

use super::report::Figure;
use crate::process;

/// A command to time, with its input.
pub struct Contender {
    pub command: Command,
    pub input: String,
}

/// What the runs of one contender cost.
#[derive(Default)]
pub struct Cost {
    /// Processor time.
    pub seconds: Figure,
    pub peak_bytes: Figure,
}

/// The contenders take turns, so that a slow spell of the machine falls on all alike. `check` sees
/// the input and output of every run.
pub fn race(
    mut contenders: Vec<Contender>,
    repeat: u8,
    mut check: impl FnMut(&str, &str) -> Result<()>,
) -> Result<Vec<Cost>> {
    let mut costs: Vec<_> = contenders.iter().map(|_| Cost::default()).collect();
    for _ in 0..repeat {
        for (Contender { command, input }, cost) in contenders.iter_mut().zip(&mut costs) {
            let bytes = input.clone().into_bytes();
            let run = process::capture(command, move |mut pipe| pipe.write_all(&bytes))?;
            let errors = String::from_utf8_lossy(&run.errors);
            ensure!(run.status.success(), "{command:?} failed with {}: {errors}", run.status);
            check(input, &String::from_utf8_lossy(&run.output))
                .map_err(|error| error.context(format!("{command:?}")))?;
            cost.seconds.add(run.time.as_secs_f64());
            cost.peak_bytes.add(run.peak_bytes as f64);
        }
    }
    Ok(costs)
}

/// A check that all runs print the same as the first, which prints something.
pub fn agreement() -> impl FnMut(&str, &str) -> Result<()> {
    let mut first = None;
    move |_, output| {
        // The MiniML family prints each definition, and then `- : TYPE = VALUE`.
        let answer = output.rsplit(" = ").next().unwrap_or(output);
        let first = first.get_or_insert_with(|| answer.to_owned());
        ensure!(!answer.is_empty(), "it printed nothing");
        ensure!(answer == first, "it printed {answer:?}, but the first contender {first:?}");
        Ok(())
    }
}
