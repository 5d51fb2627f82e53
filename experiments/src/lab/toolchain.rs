//! Builds programs with `uncol`, and runs, counts and measures what it makes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use uncol::{Emit, OptLevel};
use uncol_ir::Module;

use super::{Absent, Lab, Program, Run, SEED};

/// A program, built for one target.
#[derive(Clone, Debug)]
pub struct Artefact {
    /// Where the executable is.
    pub path: PathBuf,
    /// The name of its target.
    pub target: String,
    /// What it was built from.
    pub program: Program,
    level: OptLevel,
    uncol: Run,
}

/// The bytes of instructions in an executable.
#[derive(Clone, Copy, Debug)]
pub struct CodeSize {
    /// In the program's own functions.
    pub program: u64,
    /// In the runtime that it reaches.
    pub runtime: u64,
}

impl CodeSize {
    /// Both together.
    pub fn total(self) -> u64 {
        self.program + self.runtime
    }
}

impl Lab {
    /// A run of `uncol`, without arguments yet.
    pub fn uncol(&self) -> Run {
        Run::new(&self.uncol)
    }

    /// Compiles `program`. It is [`Absent`] if a tool is missing, or the target lacks a feature
    /// or the room that the program needs.
    pub fn build(&self, program: &Program, target: &str, level: OptLevel) -> Result<Artefact> {
        let name = Path::new(program.path.file_stem().unwrap_or_default());
        let name = name.with_added_extension(uncol::targets::named(target)?.extension());
        let path = self.scratch(&name.to_string_lossy())?;
        self.emit(&program.path, target, level, "exe", &path)?;
        Ok(Artefact {
            path,
            target: target.to_owned(),
            program: program.clone(),
            level,
            uncol: self.uncol(),
        })
    }

    /// The size of the instructions that we generate for `artefact`, so without any C library.
    pub fn code_size(&self, artefact: &Artefact) -> Result<CodeSize> {
        let Artefact { path, target, program, level, .. } = artefact;
        let mut path = path.clone();
        if uncol::targets::named(target)?.emits().contains(&Emit::LlvmIr) {
            path = self.scratch("program.o")?;
            self.emit(&program.path, target, *level, "obj", &path)?;
        }
        let report = self.uncol().args(["inspect", "--json"]).arg(path).checked()?.output;
        let report: serde_json::Value = serde_json::from_slice(&report)?;
        let part = |name| report["code_size"][name].as_u64().context("inspect gives no code size");
        Ok(CodeSize { program: part("program")?, runtime: part("runtime")? })
    }

    /// The low IR of `program` for `target`, with the runtime that it reaches.
    pub fn low_ir(&self, program: &Program, target: &str, level: OptLevel) -> Result<Module> {
        let path = self.scratch("low.uir")?;
        self.emit(&program.path, target, level, "low-ir", &path)?;
        let module = uncol_ir::text::parse_verified(&std::fs::read_to_string(path)?);
        module.map_err(|error| anyhow::anyhow!("the low IR of {}: {error}", program.name))
    }

    /// Has `uncol build` write `source` in the `form` that `--emit` names to the file `out`.
    pub fn emit(
        &self,
        source: &Path,
        target: &str,
        level: OptLevel,
        form: &str,
        out: &Path,
    ) -> Result<()> {
        // From its own folder, so that no size depends on where the project lies.
        let (folder, name) = source.parent().zip(source.file_name()).context("this is no file")?;
        let build = self.uncol().args(["build", "--target", target, "--emit", form]);
        let build =
            build.arg(format!("-{level:?}")).arg("-o").arg(out).arg("--").arg(name).within(folder);
        let outcome = build.unchecked()?;
        let refusal = outcome.errors.lines().find_map(|line| line.strip_prefix("error: "));
        let blames_target = |it: &&str| it.contains("the target `") || it.contains(target);
        if let Some(why) = refusal.filter(blames_target).filter(|_| outcome.status == 1) {
            bail!(Absent::Unfit(format!("`{}`: {why}", name.display())));
        }
        build.check(&outcome)
    }
}

impl Artefact {
    /// A run on the program's input, which must give its output. `native` is started directly,
    /// and the other targets by `uncol run`, to which further flags may be added.
    pub fn run(&self) -> Run {
        let run = if self.target == "native" {
            Run::new(&self.path).env("UNCOL_SEED", SEED)
        } else {
            let flags = ["run", "--target", &self.target, "--seed", &SEED.to_string()];
            self.uncol.clone().args(flags).arg(&self.path)
        };
        // Any file that the program writes goes with the scratch folder.
        let run = run.within(self.path.parent().unwrap_or(&self.path));
        run.input(self.program.input.clone()).expect(self.program.expected.clone())
    }

    /// The exact number of instructions in a checked run, on a board's simulator.
    pub fn instructions(&self) -> Result<u64> {
        let errors = self.run().env("UNCOL_COUNT_INSTRUCTIONS", 1).checked()?.errors;
        let count = errors.lines().last().and_then(|line| line.strip_suffix(" instructions"));
        let count = count.and_then(|count| count.parse().ok());
        count.with_context(|| format!("`{}` does not count instructions", self.target))
    }
}
