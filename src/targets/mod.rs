//! The table of targets, and what the driver needs of each.
//!
//! A module here joins one back end to its runtime and to whatever runs its output.

pub(crate) mod bytecode;
mod child;
mod native;
mod rv32;

use std::path::Path;

use uncol_ir::{Library, Module};
use uncol_lower::LowerError;

pub(crate) use self::native::find_program;
use crate::{Emit, Error, Input, OptLevel, Picture, Result, RunOptions, Streams};

/// Gives the targets of one back end.
type Family = fn() -> Result<Vec<Box<dyn Target>>>;

/// The back ends, in the order that `uncol targets` lists them. Each is asked only when those
/// before it lack the target that is sought.
const FAMILIES: &[Family] = &[bytecode::targets, native::host, rv32::targets, native::triples];

/// The target of a program that asks for none.
pub const DEFAULT: &str = "bytecode";

/// Whether this machine has the tools for a target, and else the command that installs them on Debian.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Readiness {
    /// It has all.
    Ready,
    /// It lacks only what [`RunOptions::qemu`] needs.
    WithoutQemu(String),
    /// It cannot build for the target, or cannot run the result.
    Lacking(String),
}

/// A machine that programs can be compiled for and run on.
pub trait Target: Send + Sync {
    /// The name that `--target` takes.
    fn name(&self) -> &str;

    /// A few words on what it is.
    fn description(&self) -> &str;

    /// Whether this machine has the tools for it.
    fn readiness(&self) -> Readiness {
        Readiness::Ready
    }

    /// What the middle must know of the machine.
    fn machine(&self) -> uncol_ir::Target;

    /// High IR to link beside the common runtime, such as a board's drivers.
    fn libraries(&self) -> Result<Vec<Module>> {
        Ok(Vec::new())
    }

    /// The forms that [`Self::emit`] makes. The driver prints both levels of IR itself.
    fn emits(&self) -> &[Emit];

    /// The extension of an executable's file, which may be empty.
    fn extension(&self) -> &str;

    /// Translates verified low IR into `form`, which is one of [`Self::emits`].
    fn emit(&self, module: &Module, form: Emit, level: OptLevel) -> Result<Vec<u8>>;

    /// Links relocatable `objects` into an executable, in `form`.
    fn link(&self, _objects: &[Input], _form: Emit) -> Result<Vec<u8>> {
        let cause = format!("the target `{}` has no linker of its own", self.name());
        Err(Error::usage(cause, "choose a board, as with `--target rv32-virt`"))
    }

    /// Whether `file` claims to be an executable that `uncol run` should hand to this target.
    fn recognises(&self, _file: &[u8]) -> bool {
        false
    }

    /// The machine that an executable which it recognises was made for, if not this very one.
    fn other_machine(&self, _file: &[u8]) -> Option<String> {
        None
    }

    /// The board's name and memory, if it is one.
    fn board(&self) -> Option<uncol_inspect::Board> {
        None
    }

    /// Whether [`RunOptions::qemu`] applies. The driver refuses the option otherwise.
    fn boots_under_qemu(&self) -> bool {
        false
    }

    /// Whether [`RunOptions::fuel`] applies. The driver refuses the option otherwise.
    fn counts_fuel(&self) -> bool {
        false
    }

    /// Whether uncol itself carries out each instruction, so that [`RunOptions::sandbox`] holds for
    /// any executable at all.
    fn is_interpreted(&self) -> bool {
        false
    }

    /// Runs an executable, which may be damaged, and gives the program's exit status.
    fn run(&self, executable: &[u8], options: &RunOptions, streams: Streams<'_>) -> Result<u8>;

    /// As [`Self::run`], with a picture for the program to draw in, if this target has graphics.
    fn run_drawing(
        &self,
        executable: &[u8],
        options: &RunOptions,
        streams: Streams<'_>,
        _: &Picture,
    ) -> Result<u8> {
        self.run(executable, options, streams)
    }
}

/// Every target.
pub fn all() -> Result<Vec<Box<dyn Target>>> {
    let families = FAMILIES.iter().map(|family| family()).collect::<Result<Vec<_>>>()?;
    Ok(families.into_iter().flatten().collect())
}

/// The target called `name`, or the board in that file if it ends in `.toml`.
pub fn named(name: &str) -> Result<Box<dyn Target>> {
    if let Some(path) = board_file(name) {
        return rv32::described_in(path);
    }
    if let Some(target) = find(|target| target.name() == name)? {
        return Ok(target);
    }
    let targets = all()?;
    let names: Vec<&str> = targets.iter().map(|target| target.name()).collect();
    Err(Error::usage(
        format!("there is no target `{name}`"),
        format!("choose one of {}; `uncol targets` describes them", names.join(", ")),
    ))
}

/// The file that the target's `name` stands for, unless it is the name of a built-in one.
pub fn board_file(name: &str) -> Option<&Path> {
    let path = Path::new(name);
    path.extension()?.eq_ignore_ascii_case("toml").then_some(path)
}

/// The first target that is `wanted`.
pub(crate) fn find(wanted: impl Fn(&dyn Target) -> bool) -> Result<Option<Box<dyn Target>>> {
    for family in FAMILIES {
        if let Some(target) = family()?.into_iter().find(|target| wanted(target.as_ref())) {
            return Ok(Some(target));
        }
    }
    Ok(None)
}

/// Lowers `program` against the runtime and the libraries of `target`. The outer error tells that
/// those could not be had, and the inner is about the program.
pub(crate) fn lower(
    program: Module,
    target: &dyn Target,
    level: OptLevel,
    observe: &mut dyn FnMut(&str, &Module),
) -> Result<std::result::Result<Module, LowerError>> {
    let (runtime, own) = (uncol_runtime::archive().map_err(Error::internal)?, target.libraries()?);
    let mut libraries: Vec<&dyn Library> = vec![&runtime];
    libraries.extend(own.iter().map(|module| module as &dyn Library));
    Ok(uncol_lower::lower_against(program, &libraries, &target.machine(), level, observe))
}

fn install(packages: &[&str]) -> String {
    format!("sudo apt-get install {}", packages.join(" "))
}

/// The error for a file that was made for another machine than the `requested` one.
pub(crate) fn mismatch(file: &str, made_for: &str, requested: &dyn Target) -> Error {
    Error::usage(
        format!("`{file}` was made for {made_for}, not for {}", requested.name()),
        "choose the target that it was made for, or build it again from its source",
    )
}
