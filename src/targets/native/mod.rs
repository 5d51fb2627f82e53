//! The targets that LLVM serves: `native`, and Linux on other processors.

mod compiler;
#[cfg(target_os = "linux")]
mod launch;
mod linker;

use std::path::PathBuf;

use goblin::elf::Elf;
use uncol_ir::Module;
use uncol_llvm::{Effort, Job, Memory, Output, Triple};

use super::{Readiness, Target};
use crate::{Emit, Error, OptLevel, Picture, Result, RunOptions, Streams};

/// The environment variable that every executable reads, and so the mark of one.
const SEED: &str = "UNCOL_SEED";

/// `native`, if LLVM serves this machine.
pub(super) fn host() -> Result<Vec<Box<dyn Target>>> {
    let (name, description) = ("native", "this machine, through LLVM");
    let target = |triple| Box::new(Linux { name, description, triple }) as _;
    Ok(Triple::host().into_iter().map(target).collect())
}

/// Each triple under its own name.
pub(super) fn triples() -> Result<Vec<Box<dyn Target>>> {
    let target = |triple: &'static Triple| {
        Box::new(Linux { name: triple.name, description: triple.description, triple }) as _
    };
    Ok(Triple::ALL.iter().map(target).collect())
}

struct Linux {
    name: &'static str,
    description: &'static str,
    triple: &'static Triple,
}

impl Target for Linux {
    fn name(&self) -> &str {
        self.name
    }

    fn description(&self) -> &str {
        self.description
    }

    fn readiness(&self) -> Readiness {
        let mut packages = linker::missing_packages(self.triple);
        if !self.triple.is_host() && find_program(&[self.triple.emulator]).is_none() {
            packages.push("qemu-user");
        }
        let (package, afterwards) = compiler::missing();
        packages.splice(0..0, package);
        if packages.is_empty() {
            Readiness::Ready
        } else {
            Readiness::Lacking(super::install(&packages) + afterwards)
        }
    }

    fn machine(&self) -> uncol_ir::Target {
        self.triple.target()
    }

    fn emits(&self) -> &[Emit] {
        &[Emit::Asm, Emit::LlvmIr, Emit::Obj, Emit::Exe]
    }

    fn extension(&self) -> &str {
        ""
    }

    fn emit(&self, module: &Module, form: Emit, level: OptLevel) -> Result<Vec<u8>> {
        let job = Job {
            triple: self.triple.name.to_owned(),
            effort: match level {
                OptLevel::O0 => Effort::None,
                OptLevel::O1 => Effort::Some,
                OptLevel::O2 => Effort::Full,
                OptLevel::Os => Effort::Small,
            },
            output: match form {
                Emit::LlvmIr => Output::LlvmIr,
                Emit::Asm => Output::Assembly,
                _ => Output::Object,
            },
            memory: Memory::default(),
        };
        let output = compiler::compile(&job, module)?;
        if form != Emit::Exe {
            return Ok(output);
        }
        // The linker works in a scratch folder, which an interrupt must not leave behind.
        uncol_vm::uninterrupted(|| linker::link(&output, self.triple, module))
    }

    fn recognises(&self, file: &[u8]) -> bool {
        let is_for_triple =
            |elf: Elf| elf.header.e_machine == self.triple.elf_machine && elf.entry != 0;
        Elf::parse(file).is_ok_and(is_for_triple) && mentions(file, SEED)
    }

    #[cfg(not(target_os = "linux"))]
    fn run(&self, _: &[u8], _: &RunOptions, _: Streams<'_>) -> Result<u8> {
        let cause = format!("a program for {} runs only under Linux", self.name);
        Err(Error::usage(cause, "make an executable with `uncol build`, and start it there"))
    }

    #[cfg(target_os = "linux")]
    fn run(&self, executable: &[u8], options: &RunOptions, streams: Streams<'_>) -> Result<u8> {
        self.run_drawing(executable, options, streams, &Picture::default())
    }

    #[cfg(target_os = "linux")]
    fn run_drawing(
        &self,
        executable: &[u8],
        options: &RunOptions,
        streams: Streams<'_>,
        picture: &Picture,
    ) -> Result<u8> {
        if !self.recognises(executable) {
            let cause = format!("this is no whole executable that uncol made for {}", self.name);
            return Err(Error::invalid(cause));
        }
        launch::run(executable, self.triple, options, streams, picture)
    }
}

fn mentions(file: &[u8], word: &str) -> bool {
    file.windows(word.len()).any(|bytes| bytes == word.as_bytes())
}

/// The first of the programs `names` that is on the search path.
pub(crate) fn find_program<Name: AsRef<str>>(names: &[Name]) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let places = |name: &Name| -> Vec<PathBuf> {
        std::env::split_paths(&path).map(|folder| folder.join(name.as_ref())).collect()
    };
    names.iter().flat_map(places).find(|program| program.is_file())
}
