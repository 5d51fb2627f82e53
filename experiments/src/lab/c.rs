//! Builds C with Clang for any Linux triple, above all the bytecode interpreter in `rt/c`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection, SectionKind};
use uncol_llvm::Triple;

use super::{Absent, Artefact, Lab, Run, SEED, project, tool};
use crate::Need;

/// The program and its package. It is of the same LLVM as our own back end.
const CLANG: &str = "clang-19";

/// The files in `rt/c` that are plain C.
pub const INTERPRETER_CORE: [&str; 3] = ["load.c", "run.c", "primitives.c"];
/// Those that make a POSIX command of them.
pub const INTERPRETER_COMMAND: [&str; 2] = ["posix.c", "main.c"];

/// What it takes to build C and our own programs for every triple, and to run them.
pub fn needs_of_c() -> Vec<Need> {
    Need::all_targets().into_iter().chain([Need::package(CLANG, CLANG)]).collect()
}

/// The triple of this machine.
pub fn host_triple() -> Result<&'static Triple> {
    Triple::host().ok_or_else(|| Absent::Unfit("no triple is this machine's".to_owned()).into())
}

/// A run of Clang that compiles or links for `triple`.
pub fn clang(triple: &Triple) -> Result<Run> {
    let clang = tool(CLANG, CLANG)?.args(["-fuse-ld=lld", "-Qunused-arguments", "-I"]);
    let clang = clang.arg(project("rt/c"));
    if triple.is_host() {
        return Ok(clang);
    }
    let (name, [c, gcc]) = (triple.name, triple.cross_libraries);
    for (path, package) in
        [(format!("/usr/{name}/lib/libc.a"), c), (format!("/usr/lib/gcc-cross/{name}"), gcc)]
    {
        ensure!(Path::new(&path).exists(), Absent::Tool(format!("the Debian package `{package}`")));
    }
    Ok(clang.arg(format!("--target={name}")).arg("-static"))
}

/// The bytes of instructions in the object file at `path`.
pub fn instruction_bytes(path: &Path) -> Result<u64> {
    let bytes = std::fs::read(path)?;
    let file = object::File::parse(&*bytes).context("this is no object file")?;
    Ok(file.sections().filter(|it| it.kind() == SectionKind::Text).map(|it| it.size()).sum())
}

/// The interpreter in C, built for one triple.
pub struct Interpreter {
    /// Its machine.
    pub triple: &'static Triple,
    /// The bytes of instructions in [`INTERPRETER_CORE`].
    pub core_bytes: u64,
    command: Run,
}

impl Lab {
    /// The triples of other machines; in the small version only one, big-endian if there is such.
    pub fn foreign_triples(&self) -> Vec<&'static Triple> {
        let all = Triple::ALL.iter().filter(|triple| !triple.is_host());
        let oddest = all.clone().max_by_key(|triple| triple.description.contains("big-endian"));
        self.scale(oddest.into_iter().collect(), all.collect())
    }

    /// Has `compiler` make an object file of `source`.
    pub fn compile_c(&self, compiler: &Run, source: &Path) -> Result<PathBuf> {
        let object = self.scratch("object.o")?;
        compiler.clone().arg("-c").arg(source).arg("-o").arg(&object).checked()?;
        Ok(object)
    }

    /// Builds the interpreter in C, which for another machine then runs under QEMU.
    pub fn interpreter(&self, triple: &'static Triple) -> Result<Interpreter> {
        let path = self.scratch("ubc-run")?;
        let command = match triple.is_host() {
            true => Run::new(&path),
            false => tool(triple.emulator, "qemu-user")?.arg(&path),
        };
        let clang = clang(triple)?.args(["-O2", "-std=c99", "-pedantic-errors"]);
        let in_folder = |name| project("rt/c").join(name);
        let core = INTERPRETER_CORE.into_iter().map(|it| self.compile_c(&clang, &in_folder(it)));
        let core: Vec<PathBuf> = core.collect::<Result<_>>()?;
        let link = clang.args(&core).args(INTERPRETER_COMMAND.map(in_folder));
        link.args(["-lm", "-o"]).arg(&path).checked()?;
        let core_bytes = core.iter().map(|it| instruction_bytes(it)).sum::<Result<_>>()?;
        Ok(Interpreter { triple, core_bytes, command })
    }
}

impl Interpreter {
    /// A run of `bytecode` on its program's input, which must give its output.
    pub fn run(&self, Artefact { path, program, .. }: &Artefact) -> Run {
        // The defaults depend on the width of an address, and the collector's work on the heap.
        let flags = ["--heap", "512M", "--stack", "256M", "--seed", &SEED.to_string()];
        let run = self.command.clone().arg(path).args(flags).within(path.parent().unwrap_or(path));
        run.input(program.input.clone()).expect(program.expected.clone())
    }

    /// The exact number of bytecode instructions in a checked run.
    pub fn instructions(&self, bytecode: &Artefact) -> Result<u64> {
        self.run(bytecode).arg("--count").checked()?.instructions().context("it gives no count")
    }
}
