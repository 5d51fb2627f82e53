//! What every experiment works with: programs, builds, checked runs, counts and times.

pub mod c;
mod lines;
mod programs;
mod run;
mod toolchain;

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Context, Result, ensure};

pub use self::lines::{code_files, code_lines, code_lines_under, code_tokens};
pub use self::programs::{Language, Program, languages};
pub use self::run::{Outcome, Run, tool};
pub use self::toolchain::{Artefact, CodeSize};
use crate::statistics::Timing;

/// The seed of every run, which the recorded outputs of the examples assume too.
pub const SEED: u64 = 1;

/// The target on which [`Artefact::instructions`] has the most room.
pub const COUNTING_BOARD: &str = "rv32-virt";

/// A path from the project's top folder.
pub fn project(path: impl AsRef<Path>) -> PathBuf {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    here.parent().unwrap_or(here).join(path)
}

/// Why a measurement cannot be made, though nothing is wrong. As an error it passes through `?`,
/// until [`Findings::unless_missing`](crate::report::Findings::unless_missing) notes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Absent {
    /// A tool is not installed.
    Tool(String),
    /// The program does not suit the target or the experiment.
    Unfit(String),
}

impl Absent {
    /// The same `error`, saying which `program` it is about. What is absent stays so.
    pub fn naming(error: anyhow::Error, program: &str) -> anyhow::Error {
        match error.downcast_ref() {
            Some(Self::Unfit(why)) if !why.contains(program) => {
                Self::Unfit(format!("`{program}`: {why}")).into()
            }
            _ => error.context(program.to_owned()),
        }
    }
}

impl Display for Absent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Tool(why) | Self::Unfit(why)) = self;
        f.write_str(why)
    }
}

impl std::error::Error for Absent {}

/// The toolchain, a scratch folder, and what the user has asked for.
pub struct Lab {
    uncol: PathBuf,
    is_small: bool,
    own_programs: Vec<Program>,
    scratch: tempfile::TempDir,
    files_made: AtomicUsize,
}

impl Lab {
    /// A lab that uses the executable `uncol`, and measures the user's programs at `own` too.
    pub fn new(uncol: &Path, is_small: bool, own: &[PathBuf]) -> Result<Self> {
        ensure!(uncol.is_file(), "there is no {}; use `cargo xtask experiments`", uncol.display());
        let mut lab = Self {
            uncol: std::path::absolute(uncol)?,
            is_small,
            own_programs: Vec::new(),
            scratch: tempfile::tempdir().context("cannot make a scratch folder")?,
            files_made: AtomicUsize::new(0),
        };
        for path in own {
            let program = lab.adopt(path);
            lab.own_programs
                .push(program.with_context(|| format!("cannot measure {}", path.display()))?);
        }
        Ok(lab)
    }

    /// `small` in the version that CI runs, and otherwise `full`.
    pub fn scale<T>(&self, small: T, full: T) -> T {
        if self.is_small { small } else { full }
    }

    /// Says what is being done.
    pub fn progress(&self, step: impl Display) {
        eprintln!("    {step}");
    }

    /// A path that ends in `name`, in a new folder that is removed with the lab.
    pub fn scratch(&self, name: &str) -> Result<PathBuf> {
        let number = self.files_made.fetch_add(1, Ordering::Relaxed);
        let folder = self.scratch.path().join(number.to_string());
        std::fs::create_dir(&folder).context("cannot make a scratch folder")?;
        Ok(folder.join(name))
    }

    /// Does `work` on all `items` with all processors, and keeps their order. Not for timing.
    pub fn map<'a, T: Sync, R: Send>(
        &self,
        items: &'a [T],
        work: impl Fn(&'a T) -> R + Sync,
    ) -> Vec<R> {
        let next = AtomicUsize::new(0);
        let worker = || {
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            taken.map_while(|at| Some((at, work(items.get(at)?)))).collect::<Vec<_>>()
        };
        let mut results: Vec<(usize, R)> = thread::scope(|scope| {
            let count = thread::available_parallelism().map_or(1, usize::from);
            let workers: Vec<_> = (0..count).map(|_| scope.spawn(worker)).collect();
            let joined = workers.into_iter().map(|worker| worker.join());
            joined
                .flat_map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        results.sort_by_key(|(at, _)| *at);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// The same for a fixed number of items.
    pub fn map_array<T: Sync, R: Send, const N: usize>(
        &self,
        items: [T; N],
        work: impl Fn(&T) -> R + Sync,
    ) -> [R; N] {
        let results = self.map(&items, work).try_into();
        results.unwrap_or_else(|_| unreachable!("each item has one result"))
    }

    /// Times each of `runs` five times, or twice in the small version, and checks every output.
    /// They take turns, so that a slow spell of the machine falls on all alike.
    pub fn race(&self, runs: &[Run]) -> Result<Vec<Timing>> {
        let mut samples = vec![Vec::new(); runs.len()];
        for _ in 0..self.scale(2, 5) {
            for (run, samples) in runs.iter().zip(&mut samples) {
                ensure!(run.has_expectation(), "`{run}` is timed, but its output is not checked");
                samples.push(run.checked()?.time);
            }
        }
        Ok(samples.iter().filter_map(|samples| Timing::of(samples)).collect())
    }
}
