//! Builds programs with `uncol`, and runs, counts and measures what it makes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use uncol::{Emit, OptLevel};
use uncol_ir::Module;

use super::{Absent, Lab, Outcome, Program, Run, SEED};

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
        let artefact = self.place(program, target, level)?;
        self.emit(&program.path, target, level, "exe", &artefact.path)?;
        Ok(artefact)
    }

    /// Compiles `program` with the driver's library, which alone can leave out a `pass`.
    pub fn build_without(
        &self,
        program: &Program,
        target: &str,
        level: OptLevel,
        pass: Option<&str>,
    ) -> Result<Artefact> {
        let (artefact, mut checked) = (self.place(program, target, level)?, program.check()?);
        pass.into_iter().for_each(|pass| checked.skip_pass(pass));
        let bytes = checked.emit(&*uncol::targets::named(target)?, Emit::Exe, level)?;
        std::fs::write(&artefact.path, bytes).context("cannot write a scratch file")?;
        Ok(artefact)
    }

    /// An artefact whose file is still to be written.
    fn place(&self, program: &Program, target: &str, level: OptLevel) -> Result<Artefact> {
        let name = Path::new(program.path.file_stem().unwrap_or_default());
        let name = name.with_added_extension(uncol::targets::named(target)?.extension());
        let path = self.scratch(&name.to_string_lossy())?;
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
        self.code_size_of(&path)
    }

    /// The same for any bytecode or ELF file.
    pub fn code_size_of(&self, path: &Path) -> Result<CodeSize> {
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

    /// Does one of its runs as [`Run::checked`] does, but a program that is right until a board
    /// has no memory left is [`Absent`].
    pub fn checked(&self, run: Run) -> Result<Outcome> {
        let outcome = run.unchecked()?;
        let is_exhausted =
            ["out of memory", "stack overflow"].iter().any(|it| outcome.errors.contains(it));
        if outcome.status == 3
            && is_exhausted
            && self.program.expected.starts_with(&outcome.output)
            && uncol::targets::named(&self.target)?.board().is_some()
        {
            let Self { program, target, .. } = self;
            bail!(Absent::Unfit(format!("`{}`: `{target}` has too little memory", program.name)));
        }
        run.check(&outcome).map(|()| outcome)
    }

    /// The exact number of instructions in a checked run, on a board's simulator.
    pub fn instructions(&self) -> Result<u64> {
        let count = self.checked(self.run().env("UNCOL_COUNT_INSTRUCTIONS", 1))?.instructions();
        count.with_context(|| format!("`{}` does not count instructions", self.target))
    }
}
