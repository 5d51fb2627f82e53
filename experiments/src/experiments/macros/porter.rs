//! The way of a program through the macros: low IR, its linear form, GPM, C, and an executable.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use uncol::OptLevel;

use super::linear::linear_form;
use crate::lab::c::{clang, host_triple, instruction_bytes};
use crate::lab::{Absent, Lab, Program, Run, SEED, project};

/// The folder of the macros, and of the C that their output needs.
pub const FOLDER: &str = "experiments/programs/macros";

/// What low IR needs of C: any access may overlap any other, addresses wrap, each operation on
/// doubles rounds by itself, and only a tail call gives up its frame.
const FLAGS: [&str; 7] = [
    "-fno-strict-aliasing",
    "-fno-strict-overflow",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-optimize-sibling-calls",
    "-Werror=implicit-function-declaration",
    "-pthread",
];

/// All that is made once for a new machine.
pub struct Porter<'a> {
    lab: &'a Lab,
    gpm: Run,
    macros: String,
    clang: Run,
    runtime: Vec<PathBuf>,
}

/// A program, expanded to C.
pub struct Expansion {
    /// The calls of macros, an instruction to a line.
    pub linear: String,
    /// What GPM made of the macros and those calls.
    pub c: String,
}

/// A program, built.
pub struct Built {
    /// A run that must give the program's output.
    pub run: Run,
    /// The bytes of instructions, with those of the primitives.
    pub bytes: u64,
}

impl<'a> Porter<'a> {
    pub fn new(lab: &'a Lab, gpm: Run) -> Result<Self> {
        let folder = project(FOLDER);
        let clang = clang(host_triple()?)?.args(FLAGS).arg("-I").arg(&folder);
        let runtime = [folder.join("machine.c"), project("rt/c/posix.c")];
        let runtime = runtime.iter().map(|it| lab.compile_c(&clang.clone().arg("-O2"), it));
        let runtime = runtime.collect::<Result<_>>()?;
        Ok(Self { lab, gpm, macros: fs::read_to_string(folder.join("c.gpm"))?, clang, runtime })
    }

    pub fn expand(&self, program: &Program) -> Result<Expansion> {
        let module = self.lab.low_ir(program, "native", OptLevel::O2)?;
        let linear = linear_form(&module, &host_triple()?.target());
        let linear = linear.map_err(|error| Absent::naming(error, &program.name))?;
        let c = self.gpm.clone().input([&*self.macros, &linear].concat()).checked()?.output;
        Ok(Expansion { linear, c: String::from_utf8(c)? })
    }

    /// Compiles the `expansion` of `program` at Clang's `level`.
    pub fn build(&self, program: &Program, expansion: &Expansion, level: &str) -> Result<Built> {
        let source = self.lab.scratch(&format!("{}.c", program.name))?;
        fs::write(&source, &expansion.c)?;
        let object = self.lab.compile_c(&self.clang.clone().arg(level), &source)?;
        let path = source.with_extension("ported");
        self.clang.clone().arg(&object).args(&self.runtime).arg("-o").arg(&path).checked()?;
        let run = Run::new(&path).arg(SEED.to_string()).within(path.parent().unwrap_or(&path));
        let run = run.input(program.input.clone()).expect(program.expected.clone());
        let objects = self.runtime.iter().chain([&object]);
        Ok(Built { run, bytes: objects.map(|it| instruction_bytes(it)).sum::<Result<_>>()? })
    }
}
