//! Looks into a source, a `.ubc` file or an ELF file. `docs/inspect.md` is the manual.

mod objdump;
mod page;
mod stages;

use std::path::{Path, PathBuf};

use uncol_bare::Board;
pub use uncol_inspect::{Report, Selection};
use uncol_ir::Module;
use uncol_rv32::image::Image;
use uncol_rv32::object::Object;

use crate::input::read_at_most;
use crate::sandbox::Fence;
use crate::{Emit, Error, Input, OptLevel, Program, Result, Target, stage, targets};

/// A larger file is no source that a binary's lines could come from.
const MAX_SOURCE_BYTES: usize = 64 << 20;

/// The target for a source that needs C, and the page's RV32, unless another is asked for.
const BOARD: &str = "rv32-virt";

/// Something to look into.
pub struct Subject {
    input: Input,
    /// The checked program, if the input is in one of the languages.
    program: Option<Program>,
    target: Option<String>,
    level: OptLevel,
}

impl Subject {
    /// A source is checked now, and compiled for `target` at `level` when it is asked about.
    pub fn new(
        input: Input,
        include_folders: &[PathBuf],
        target: Option<&str>,
        level: OptLevel,
    ) -> Result<Self> {
        let program = input.language().map(|_| input.check(include_folders)).transpose()?;
        let default = program.as_ref().is_some_and(crosses_to_c).then_some(BOARD);
        Ok(Self { input, program, target: target.or(default).map(str::to_owned), level })
    }

    /// The program, if the input is a source.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }

    /// The facts about the file, or about what the source compiles to.
    pub fn report(&self) -> Result<Report> {
        let mut report = match &self.program {
            Some(program) => self.build(program, &*program.target(self.target.as_deref())?)?.1,
            None => {
                let requested = self.target.as_deref().map(targets::named).transpose()?;
                let board = requested
                    .and_then(|target| target.board())
                    .or_else(|| board_in(self.input.bytes()));
                read(self.input.bytes(), None, board.as_ref())
                    .map_err(|error| error.in_file(&self.input.name()))?
            }
        };
        report.quote_sources(|name| self.source_text(name));
        Ok(report)
    }

    /// The low IR of `program` for `target`, and the report on its code.
    fn build(&self, program: &Program, target: &dyn Target) -> Result<(Module, Report)> {
        let compile = |form| {
            let low = program.compile_for(target, form, self.level, &mut |_, _| {})?.into_owned();
            let size = stage::run("back end", || target.emit(&low, form, self.level))?.len() as u64;
            Ok::<_, Error>((form, low, size))
        };
        // What needs C, or does not fit its board, makes no executable but still an object.
        let has_objects = target.emits().contains(&Emit::Obj);
        let first = if has_objects && crosses_to_c(program) { Emit::Obj } else { Emit::Exe };
        let ((form, mut low, size), note) = match compile(first) {
            Err(Error::Invalid(cause)) if has_objects => {
                let cause = cause.lines().next().unwrap_or_default();
                (compile(Emit::Obj)?, Some(format!("this is the object, since {cause}")))
            }
            other => (other?, None),
        };
        // The line tables come with DWARF, which is not part of what `uncol build` makes.
        low.debug = true;
        let mut report = read(
            &stage::run("back end", || target.emit(&low, form, self.level))?,
            Some(&low),
            target.board().as_ref(),
        )?;
        low.debug = false;
        report.size = size;
        report.notes.extend(note);
        report.escapes.clone_from(&program.module().escapes);
        report.sections.retain(|section| !section.name.contains(".debug_"));
        report.relocations.retain(|relocation| !relocation.section.starts_with(".debug_"));
        Ok((low, report))
    }

    /// The text of a source file. A binary's is sought where it names it, and beside the binary.
    fn source_text(&self, name: &str) -> Option<String> {
        let known = self.program.iter().flat_map(|program| program.warnings().sources().iter());
        if let Some((_, file)) = known.into_iter().find(|(_, file)| file.name() == name) {
            return Some(file.text().to_owned());
        }
        let beside = self.input.path().with_file_name(Path::new(name).file_name()?);
        let fence = self.input.is_sandboxed.then(|| Fence::new(self.input.path(), &[]));
        let is_readable =
            |path: &PathBuf| path.is_file() && fence.as_ref().is_none_or(|it| it.admits(path));
        let path = [PathBuf::from(name), beside].into_iter().find(is_readable)?;
        Some(uncol_source::decode(&read_at_most(&path, MAX_SOURCE_BYTES).ok()?))
    }
}

fn crosses_to_c(program: &Program) -> bool {
    program.module().functions.values().any(|function| function.symbol.is_some())
}

/// The report on `file`, whose kind its first bytes tell.
fn read(file: &[u8], low: Option<&Module>, board: Option<&uncol_inspect::Board>) -> Result<Report> {
    if file.starts_with(goblin::elf::header::ELFMAG) {
        uncol_inspect::of_elf(file, low, board, &|| objdump::disassemble(file))
            .map_err(Error::invalid)
    } else if file.starts_with(&uncol_bytecode::MAGIC) {
        uncol_inspect::of_bytecode(file, low).map_err(Error::invalid)
    } else if file.starts_with(b"!<arch>\n") {
        Err(Error::invalid("this is an archive; take out an object with `ar x`, and inspect that"))
    } else {
        Err(Error::invalid(
            "this is neither bytecode nor ELF, and its extension names no language that uncol knows",
        ))
    }
}

/// The board that one of our images or objects says it is for.
fn board_in(file: &[u8]) -> Option<uncol_inspect::Board> {
    let of_image = || Board::of_image(&Image::from_elf(file.to_vec()).ok()?);
    let Board { name, memory, .. } =
        of_image().or_else(|| Board::of_object(&Object::from_elf(file).ok()?))?.ok()?;
    Some(uncol_inspect::Board { name, memory })
}

/// Leaves in `report` only the functions called `name`, here or in C.
pub fn narrow(report: &mut Report, name: &str) -> Result<()> {
    let is_it = |own: &str| {
        own.strip_prefix(uncol_inspect::EXPORT_PREFIX).unwrap_or(own) == name || own == name
    };
    if !report.functions.iter().any(|function| is_it(&function.name)) {
        return Err(no_function(
            name,
            report.functions.iter().map(|function| function.name.as_str()),
        ));
    }
    report.functions.retain(|function| is_it(&function.name));
    Ok(())
}

fn no_function<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let advice = match uncol_source::closest(name, known) {
        Some(close) => format!("did you mean `{close}`?"),
        None => {
            "it may be unused or inlined everywhere; `-O0` keeps each procedure apart".to_owned()
        }
    };
    Error::usage(format!("there is no function `{name}`"), advice)
}
