//! Carries out `uncol cross`: builds programs for several targets, runs them, and compares the runs.

mod compare;
mod input;
mod runs;
mod table;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use uncol::targets::{self, Readiness};
use uncol::{Emit, Error, Input, OptLevel, Program, Result, Target};

use self::runs::Outcome;
use super::arguments::Cross;
use super::{print, report};

const USUAL_TARGETS: [&str; 3] = ["bytecode", "native", "rv32-virt"];

/// A target, with the name that `--target` takes for it.
type Named = (String, Box<dyn Target>);

/// Gives the status: that of the worst failure, after all programs have had their turn.
pub fn run(arguments: &Cross) -> Result<u8> {
    let mut stems = BTreeSet::new();
    if let Some(twin) = arguments.files.iter().find(|file| !stems.insert(file.file_stem())) {
        let cause = format!("`{}` has the name of another file", twin.display());
        return Err(Error::usage(cause, "build them one at a time, each with its own `--out`"));
    }
    let inputs = arguments.files.iter().map(Input::load).collect::<Result<Vec<_>>>()?;
    let targets = choose_targets(arguments)?;
    let mut job = Job { arguments, targets: &targets, started: 0, status: 0 };
    for (file, input) in arguments.files.iter().zip(inputs) {
        job.cross(file, &input).unwrap_or_else(|error| job.fail(&error));
    }
    Ok(job.status)
}

/// A target that was not asked for by name is left out if this machine is not ready for it.
fn choose_targets(Cross { targets: names, all, .. }: &Cross) -> Result<Vec<Named>> {
    if !names.is_empty() {
        return names.iter().map(|name| Ok((name.clone(), targets::named(name)?))).collect();
    }
    let wanted =
        targets::all()?.into_iter().filter(|it| *all || USUAL_TARGETS.contains(&it.name()));
    let (lacking, ready): (Vec<_>, Vec<_>) =
        wanted.partition(|target| matches!(target.readiness(), Readiness::Lacking(_)));
    if !lacking.is_empty() {
        let names: Vec<&str> = lacking.iter().map(|target| target.name()).collect();
        report::note(&format!("going on without {}; `uncol targets` tells why", names.join(", ")));
    }
    Ok(ready.into_iter().map(|target| (target.name().to_owned(), target)).collect())
}

struct Job<'a> {
    arguments: &'a Cross,
    targets: &'a [Named],
    /// The builds so far.
    started: usize,
    status: u8,
}

impl Job<'_> {
    fn fail(&mut self, error: &Error) {
        report::error(error);
        self.status = self.status.max(error.status());
    }

    /// Prints the table of one program. A target that refuses it does not stop the others.
    fn cross(&mut self, file: &Path, input: &Input) -> Result<()> {
        let mut program = input.check(&self.arguments.include)?;
        report::diagnostics(program.warnings());
        program.use_portable_names();
        let (mut rows, mut runs, mut refused) = (Vec::new(), Vec::new(), Vec::new());
        for (name, target) in self.targets {
            self.started += 1;
            let total = self.arguments.files.len() * self.targets.len();
            report::progress(&format!("[{}/{total}] {} for {name}", self.started, file.display()));
            if program.draws() && !target.machine().is_hosted && self.arguments.targets.is_empty() {
                report::note(&format!("going on without {name}, which has no graphics"));
                continue;
            }
            let start = Instant::now();
            let Ok((path, size)) =
                self.build(&program, name, &**target).inspect_err(|it| self.fail(it))
            else {
                refused.push(vec![name.clone(), "NOT BUILT".to_owned()]);
                continue;
            };
            let time = milliseconds(start.elapsed());
            rows.push(vec![name.clone(), path.display().to_string(), format!("{size} B"), time]);
            if self.arguments.run {
                runs.push((
                    name.as_str(),
                    runs::run(&path, name, self.arguments.seed, program.draws())?,
                ));
            }
        }
        rows.iter_mut().zip(&runs).for_each(|(row, (_, run))| row.extend(describe(run, &runs)));
        rows.append(&mut refused);

        let differences: String = runs
            .iter()
            .filter_map(|it| compare::difference(&runs[0], it))
            .map(|it| it + "\n")
            .collect();
        let table = table::write(&rows, self.arguments.run);
        let failure = runs.first().filter(|_| differences.is_empty()).and_then(|it| it.1.failure());
        let failure =
            failure.map(|line| format!("Each run ends with: {line}\n")).unwrap_or_default();
        print(format!("\n{}\n\n{table}\n{differences}{failure}", file.display()).as_bytes())?;
        if differences.is_empty() {
            Ok(())
        } else {
            Err(Error::invalid(format!("the targets differ on {}", file.display())))
        }
    }

    /// Gives the artefact's path and size.
    fn build(
        &self,
        program: &Program,
        name: &str,
        target: &dyn Target,
    ) -> Result<(PathBuf, usize)> {
        let bytes = program.emit(target, Emit::Exe, OptLevel::O2)?;
        let folder = self.arguments.out.join(Path::new(name).file_stem().unwrap_or_default());
        std::fs::create_dir_all(&folder).map_err(|error| {
            let cause = format!("cannot make the folder `{}`: {error}", folder.display());
            Error::usage(cause, "name another with `--out`")
        })?;
        let path = folder.join(program.output_name(target, Emit::Exe));
        program.save(&path, &bytes, target, Emit::Exe).map(|()| (path, bytes.len()))
    }
}

/// The cells for one of `runs`. It agrees if most of them are like it.
fn describe(outcome: &Outcome, runs: &[(&str, Outcome)]) -> [String; 3] {
    let status = outcome.status.code().map_or("killed".into(), |code| code.to_string());
    let alike = runs.iter().filter(|(_, other)| compare::agree(outcome, other)).count();
    let verdict = if 2 * alike > runs.len() { "agree" } else { "DIFFER" };
    [milliseconds(outcome.time), status, verdict.to_owned()]
}

fn milliseconds(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1e3)
}
