//! The two kinds of step in a bootstrap. Each does its work and gives a record of it, from which the
//! diagrams are drawn.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use uncol::OptLevel;

use crate::lab::{Absent, Artefact, Lab, Program, Run, project};

/// The language of this machine.
pub const HOST: &str = std::env::consts::ARCH;
const SUBSET: &str = "subset";
const IR: &str = "IR";

/// What a T stands for.
#[derive(Clone)]
pub struct Translator {
    pub from: String,
    pub to: String,
    pub written_in: String,
}

impl Translator {
    fn new(from: &str, to: &str, written_in: &str) -> Self {
        Self { from: from.to_owned(), to: to.to_owned(), written_in: written_in.to_owned() }
    }
}

/// A translation of the compiler that has taken place.
pub struct Step {
    /// Its place among all steps, once it has one.
    pub number: usize,
    pub title: String,
    pub input: Translator,
    pub translator: Translator,
    pub output: Translator,
    /// What it wrote.
    pub bytes: Vec<u8>,
}

impl Step {
    fn new(title: String, translator: Translator, bytes: Vec<u8>) -> Self {
        let input = Translator::new(SUBSET, IR, &translator.from);
        let output = Translator::new(SUBSET, IR, &translator.to);
        Self { number: 0, title, input, translator, output, bytes }
    }
}

/// The compiler as a file that `uncol` can build.
pub struct Text {
    path: PathBuf,
    language: &'static str,
}

impl Text {
    /// The compiler as it was written.
    pub fn original() -> Self {
        Self { path: project("examples/bootstrap/compiler.tri"), language: SUBSET }
    }

    /// The IR that `step` wrote.
    pub fn made_by(lab: &Lab, step: &Step) -> Result<Self> {
        let path = lab.scratch("compiler.uir")?;
        fs::write(&path, &step.bytes)?;
        Ok(Self { path, language: IR })
    }

    /// Has `uncol` build it for `target`.
    pub fn build(&self, lab: &Lab, target: &str, level: OptLevel) -> Result<(Compiler, Step)> {
        let artefact = lab.build(&Program::new(self.path.clone(), "", ""), target, level)?;
        let is_host = target == "native" || target.starts_with(HOST);
        let language = if is_host { HOST } else { target }.to_owned();
        let what = if self.language == IR { "that IR" } else { "the source" };
        let uncol = Translator::new(self.language, &language, HOST);
        let step = Step::new(
            format!("uncol builds {what} for {target}"),
            uncol,
            fs::read(&artefact.path)?,
        );
        Ok((Compiler { artefact, language }, step))
    }
}

/// The compiler, ready to run.
pub struct Compiler {
    pub artefact: Artefact,
    language: String,
}

impl Compiler {
    /// Gives the IR for `source`. It is [`Absent`] if the compiler refuses it, or lacks memory.
    pub fn compile(&self, source: &[u8]) -> Result<Vec<u8>> {
        let run = self.artefact.run().input(source);
        let outcome = run.unchecked()?;
        let error = outcome.errors.lines().next().unwrap_or_default();
        let at = error.find("line ").filter(|_| error.contains("of the input"));
        if let Some(at) = at.or(error.find("out of memory")) {
            let why = format!("the compiler on `{}` says: {}", self.artefact.target, &error[at..]);
            return Err(Absent::Unfit(why).into());
        }
        run.expect(&*outcome.output).check(&outcome)?;
        Ok(outcome.output)
    }

    /// Has it compile its own `source`. The run repeats that, and insists on the same bytes.
    pub fn compile_itself(&self, source: &[u8]) -> Result<(Run, Step)> {
        let ir = self.compile(source)?;
        let run = self.artefact.run().input(source).expect(&*ir);
        let title = format!("The result compiles the source, on {}", self.artefact.target);
        Ok((run, Step::new(title, Translator::new(SUBSET, IR, &self.language), ir)))
    }
}

/// The compiler's source as one text, with the included files first.
pub fn source() -> Result<Vec<u8>> {
    let included = fs::read_dir(project("examples/bootstrap/inc"))?.map(|entry| Ok(entry?.path()));
    let mut paths: Vec<PathBuf> = included.collect::<Result<_>>()?;
    paths.sort();
    paths.push(Text::original().path);
    Ok(paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?.concat())
}
