//! Runs programs on all configurations, keeps count, and turns each fault into a test.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::configuration::{Configuration, Sample};
use crate::judge::{self, Difference};
use crate::shrink::shrink;
use crate::subject::{Case, Ending, Expectation, Subject};
use crate::worker::{FILE_STEM, Outcome, Runner};

pub struct Hunt {
    pub runner: Runner,
    pub samples: Vec<Sample>,
    /// Where the shrunk programs go.
    pub folder: PathBuf,
    pub shrink_attempts: usize,
    pub tally: Tally,
}

#[derive(Default)]
pub struct Tally {
    pub faults: usize,
    /// The programs of each language and kind of expectation.
    programs: BTreeMap<String, usize>,
    /// For each configuration, its runs and those of them that ran out of memory.
    runs: BTreeMap<String, (usize, usize)>,
}

impl Tally {
    fn count_program(&mut self, case: &Case) {
        let kind = match case.expectation {
            Expectation::Exact { ending: Ending::Normal, .. } => "that end normally",
            Expectation::Exact { .. } => "that end with an error",
            Expectation::Interleaved { .. } => "with processes",
            Expectation::Agreement { .. } => "checked by agreement",
            Expectation::Safety => "checked for safety",
        };
        *self.programs.entry(format!(".{} programs {kind}", case.extension)).or_default() += 1;
    }

    pub fn print(&self) {
        self.programs.iter().for_each(|(kind, count)| println!("{count:>7} {kind}"));
        for (configuration, (runs, exhausted)) in &self.runs {
            let note = format!(", of which {exhausted} ran out of memory");
            println!(
                "{runs:>7} runs on {configuration}{}",
                if *exhausted > 0 { &note } else { "" }
            );
        }
        println!("{:>7} differences", self.faults);
    }
}

struct Fault {
    /// Where it shows, after the one that it disagrees with, if any.
    configurations: Vec<Configuration>,
    difference: Difference,
}

impl Hunt {
    /// Tries the `program` of this `seed`.
    pub fn try_program(&mut self, seed: u64, program: impl Subject) -> Result<()> {
        let case = program.case().context("the evaluator cannot follow a generated program")?;
        self.tally.count_program(&case);
        let configurations: Vec<Configuration> = (self.samples.iter())
            .filter(|sample| seed.is_multiple_of(sample.period))
            .map(|sample| sample.configuration.clone())
            .collect();
        let fault = first_fault(&mut self.runner, &case, &configurations, &mut self.tally)?;
        let Some(fault) = fault else { return Ok(()) };

        self.tally.faults += 1;
        let culprit = &fault.configurations[fault.configurations.len() - 1];
        println!("seed {seed} on {culprit}: {}", fault.difference.symptom);
        let mut detail = fault.difference.detail;
        let shrunk = shrink(program, self.shrink_attempts, |case| {
            let uncounted = &mut Tally::default();
            let found = first_fault(&mut self.runner, case, &fault.configurations, uncounted)?;
            let same = found.filter(|it| it.difference.symptom == fault.difference.symptom);
            Ok(same.map(|same| detail = same.difference.detail).is_some())
        })?;
        let path = self.save(&format!("seed-{seed}"), &shrunk.case().unwrap_or(case), culprit)?;
        println!("{}\n{}\n", path.display(), detail.trim_end());
        Ok(())
    }

    /// Writes the program and what it must do, in the form of a test under `tests/programs`.
    fn save(&mut self, stem: &str, case: &Case, culprit: &Configuration) -> Result<PathBuf> {
        let (mut output, mut error) = (None, None);
        let others = self.samples.iter().map(|it| &it.configuration).filter(|it| *it != culprit);
        for other in others {
            let outcome = self.runner.run(case, other)?;
            let is_right = case.expectation != Expectation::Safety
                && !judge::is_exhausted(other, &outcome)
                && judge::against_evaluator(case, other, &outcome).is_none();
            if let (true, Outcome::Ran { status, output: written, message }) = (is_right, outcome) {
                output = Some(written);
                error = (status != 0).then(|| message.replacen(FILE_STEM, stem, 1) + "\n");
                break;
            }
        }
        // The evaluator knows an error's line, but not its words.
        if let (None, Expectation::Exact { output: wanted, ending }) = (&output, &case.expectation)
        {
            output = Some(wanted.clone());
            error = match ending {
                Ending::Normal => None,
                Ending::Error(line) => Some(format!("{stem}.{}:{line}: \n", case.extension)),
                Ending::SomeError => Some(format!("{stem}.{}:\n", case.extension)),
            };
        }

        let path = self.folder.join(stem).with_extension(case.extension);
        let files = [(case.extension, Some(case.source.clone())), ("out", output), ("err", error)];
        fs::create_dir_all(&self.folder)
            .with_context(|| format!("cannot make the folder {}", self.folder.display()))?;
        for (extension, text) in files {
            let path = path.with_extension(extension);
            let written = text.map_or(Ok(()), |text| fs::write(&path, text));
            written.with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(path)
    }
}

/// Runs `case` on one configuration after another, until a run is wrong.
fn first_fault(
    runner: &mut Runner,
    case: &Case,
    configurations: &[Configuration],
    tally: &mut Tally,
) -> Result<Option<Fault>> {
    let mut first: Option<(Configuration, Outcome)> = None;
    for configuration in configurations {
        let outcome = runner.run(case, configuration)?;
        let is_exhausted = judge::is_exhausted(configuration, &outcome);
        let (runs, exhausted) = tally.runs.entry(configuration.to_string()).or_default();
        (*runs, *exhausted) = (*runs + 1, *exhausted + usize::from(is_exhausted));

        if let Some(difference) = judge::against_evaluator(case, configuration, &outcome) {
            return Ok(Some(Fault { configurations: vec![configuration.clone()], difference }));
        }
        if is_exhausted || case.expectation == Expectation::Safety {
            continue;
        }
        let first = first.get_or_insert_with(|| (configuration.clone(), outcome.clone()));
        if let Some(difference) = judge::against_other(first, &outcome) {
            let configurations = vec![first.0.clone(), configuration.clone()];
            return Ok(Some(Fault { configurations, difference }));
        }
    }
    Ok(None)
}
