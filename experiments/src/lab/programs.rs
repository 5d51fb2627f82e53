//! The programs that are measured: the examples, the experiments' own, and the user's.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use uncol::OptLevel;

use super::{Lab, project};

/// Programs in `tests/bench/speed`, each with an input. The small version has only the first.
const BENCHMARKS: [(&str, &str); 7] = [
    ("queens.tri", "12"),
    ("sort.tri", "1000000"),
    ("trees.tri", "16"),
    ("bodies.tri", "500000"),
    ("words.tri", "400000"),
    ("matrix.tri", "320"),
    ("calls.tri", "37"),
];

/// A row of the driver's table of languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Language {
    /// What people call it.
    pub name: &'static str,
    /// The extension of its files.
    pub extension: &'static str,
}

/// The source languages, which are all but the IR.
pub fn languages() -> Vec<Language> {
    let all = uncol::languages().map(|(name, extension)| Language { name, extension });
    all.filter(|language| language.extension != "uir").collect()
}

/// A source, with an input and the output that it must give.
#[derive(Clone, Debug)]
pub struct Program {
    /// What the report calls it.
    pub name: String,
    /// Where the source is.
    pub path: PathBuf,
    /// Its standard input.
    pub input: Vec<u8>,
    /// Its standard output.
    pub expected: Vec<u8>,
    /// Whether it came with `--program`.
    pub is_own: bool,
}

impl Program {
    /// The source at `path`, which must give `expected` for `input`.
    pub fn new(path: PathBuf, input: impl Into<Vec<u8>>, expected: impl Into<Vec<u8>>) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, path, input: input.into(), expected: expected.into(), is_own: false }
    }

    /// The source at `path`, with the input and output that are recorded beside it.
    pub fn recorded(path: PathBuf) -> Result<Self> {
        let expected = beside(&path, "out");
        let expected = expected.with_context(|| format!("{} has no `.out`", path.display()))?;
        let input = beside(&path, "in").unwrap_or_default();
        Ok(Self::new(path, input, expected))
    }

    /// Whether it is written in `language`.
    pub fn is_in(&self, language: Language) -> bool {
        self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(language.extension))
    }

    /// The program as the driver's library has it, for those that look at its IR.
    pub fn check(&self) -> Result<uncol::Program> {
        let checked = uncol::Input::load(&self.path).and_then(|input| input.check(&[]));
        let mut program = checked.map_err(|error| anyhow!("{error}"))?;
        program.use_portable_names();
        Ok(program)
    }
}

/// The contents of `NAME.EXT.kind`, or else of `NAME.kind`, for the source `NAME.EXT`.
fn beside(source: &Path, kind: &str) -> Option<Vec<u8>> {
    fs::read(source.with_added_extension(kind))
        .or_else(|_| fs::read(source.with_extension(kind)))
        .ok()
}

impl Lab {
    /// The programs of `--program`. Each must always print what it first did as bytecode at `-O0`.
    pub fn own_programs(&self) -> &[Program] {
        &self.own_programs
    }

    /// The programs under `examples/` whose output is recorded, by path, in all languages.
    pub fn examples(&self) -> Result<Vec<Program>> {
        let mut paths = Vec::new();
        find_files(&project("examples"), &mut paths)?;
        paths.sort();
        let languages = languages();
        let programs = paths.into_iter().filter_map(|path| Program::recorded(path).ok());
        Ok(programs.filter(|it| languages.iter().any(|&language| it.is_in(language))).collect())
    }

    /// At most so many examples of each language, evenly spread over its list.
    pub fn sample(&self, most: usize) -> Result<Vec<Program>> {
        let (examples, mut sample) = (self.examples()?, Vec::new());
        for language in languages() {
            let own: Vec<&Program> = examples.iter().filter(|it| it.is_in(language)).collect();
            let count = most.min(own.len());
            sample.extend((0..count).map(|at| own[(2 * at + 1) * own.len() / (2 * count)].clone()));
        }
        Ok(sample)
    }

    /// The examples with these file `names`, and then the user's programs.
    pub fn programs(&self, names: &[&str]) -> Result<Vec<Program>> {
        let examples = names.iter().map(|name| Program::recorded(project("examples").join(name)));
        examples.chain(self.own_programs.iter().cloned().map(Ok)).collect()
    }

    /// Programs of the benchmark, and then the user's. They have no recorded output, so each must
    /// print what it does on the built-in VM.
    pub fn benchmarks(&self) -> Result<Vec<Program>> {
        let settle = |&(name, input): &(&str, &str)| {
            let path = project("tests/bench/speed").join(name);
            self.with_first_output(Program::new(path, format!("{input}\n"), ""), OptLevel::O2)
        };
        let programs = &BENCHMARKS[..self.scale(1, BENCHMARKS.len())];
        let own = self.own_programs.iter().cloned().map(Ok);
        self.map(programs, settle).into_iter().chain(own).collect()
    }

    pub(super) fn adopt(&self, path: &Path) -> Result<Program> {
        let input = beside(path, "in").unwrap_or_default();
        let mut program = Program::new(std::path::absolute(path)?, input, "");
        program.is_own = true;
        // In the report's texts a backtick would start code, so its look-alike stands in.
        program.name = program.name.replace('`', "ˋ");
        self.with_first_output(program, OptLevel::O0)
    }

    /// Runs `program` as bytecode, and expects that output from then on.
    pub fn with_first_output(&self, mut program: Program, level: OptLevel) -> Result<Program> {
        let artefact = self.build(&program, uncol::targets::DEFAULT, level)?;
        let outcome = artefact.run().unchecked()?;
        program.expected = outcome.output.clone();
        artefact.run().expect(program.expected.clone()).check(&outcome)?;
        Ok(program)
    }
}

/// Adds the files under `folder`.
pub(super) fn find_files(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))? {
        let path = entry?.path();
        if path.is_dir() { find_files(&path, files)? } else { files.push(path) }
    }
    Ok(())
}
