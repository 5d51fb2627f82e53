//! The bare-metal targets: an RV32IM board, built in or described by a file.

mod lines;
mod link;
mod qemu;
mod run;

use std::borrow::Cow;
use std::path::Path;

use uncol_bare::Board;
use uncol_ir::Module;
use uncol_rv32::image::Image;
use uncol_rv32::object::Object;
use uncol_rv32::{Options, symbols};

use super::{Readiness, Target};
use crate::error::describe;
use crate::input::read_at_most;
use crate::{Emit, Error, Input, OptLevel, Result, RunOptions, Streams};

const MAX_BOARD_BYTES: usize = 1 << 16;

pub(super) fn targets() -> Result<Vec<Box<dyn Target>>> {
    let boards = Board::built_in().map_err(Error::internal)?;
    Ok(boards.into_iter().map(|board| Box::new(BareMetal(board)) as Box<dyn Target>).collect())
}

/// The board that the file at `path` describes.
pub(super) fn described_in(path: &Path) -> Result<Box<dyn Target>> {
    let refuse = |cause: String| {
        let usual = "docs/boards.md describes the file of a board, with examples";
        // An error of syntax quotes its line.
        let advice = uncol_source::retyping(&cause).unwrap_or(usual.to_owned());
        Error::usage(format!("cannot use the board `{}`: {cause}", path.display()), advice)
    };
    let bytes =
        read_at_most(path, MAX_BOARD_BYTES + 1).map_err(|error| refuse(describe(&error)))?;
    if bytes.len() > MAX_BOARD_BYTES {
        return Err(refuse("the file is larger than 64 KiB".to_owned()));
    }
    let text = uncol_source::decode(&bytes).replace('\u{a0}', " ");
    Ok(Box::new(BareMetal(Board::parse(&text).map_err(|error| refuse(error.to_string()))?)))
}

struct BareMetal(Board);

impl BareMetal {
    /// Low IR from another compiler only declares the primitives, so they are lowered here.
    fn with_primitives<'m>(&self, module: &'m Module) -> Result<Cow<'m, Module>> {
        let Some(user) = uncol_bare::user_of_missing_primitives(module) else {
            return Ok(Cow::Borrowed(module));
        };
        let drivers = super::lower(user, self, OptLevel::O0, &mut |_, _| {})?
            .map_err(|error| Error::invalid(format!("{error}, on `{}`", self.name())))?;
        Ok(Cow::Owned(uncol_bare::with_primitives_of(module.clone(), drivers)))
    }
}

impl Target for BareMetal {
    fn name(&self) -> &str {
        &self.0.name
    }

    fn description(&self) -> &str {
        &self.0.description
    }

    fn readiness(&self) -> Readiness {
        match super::find_program(&[qemu::PROGRAM]) {
            Some(_) => Readiness::Ready,
            None => Readiness::WithoutQemu(super::install(&["qemu-system-misc"])),
        }
    }

    fn machine(&self) -> uncol_ir::Target {
        uncol_rv32::TARGET
    }

    fn libraries(&self) -> Result<Vec<Module>> {
        Ok(vec![self.0.drivers().map_err(Error::internal)?])
    }

    fn emits(&self) -> &[Emit] {
        &[Emit::Asm, Emit::Obj, Emit::Exe, Emit::Bin, Emit::Hex, Emit::LinkerScript]
    }

    fn extension(&self) -> &str {
        "elf"
    }

    fn emit(&self, module: &Module, form: Emit, level: OptLevel) -> Result<Vec<u8>> {
        if form == Emit::LinkerScript {
            return Ok(self.0.memory.linker_script().into_bytes());
        }
        let is_small = level == OptLevel::Os;
        let options = Options { is_small, is_compressed: is_small && self.0.has_compressed };
        let whole = self.with_primitives(module)?;
        let floors = (level != OptLevel::O0).then(|| uncol_optimise::operand_floors(&whole));
        let mut object = uncol_rv32::compile_with(&whole, options, &floors.unwrap_or_default())
            .map_err(Error::invalid)?;
        let main = if module.entry.is_some() { symbols::MAIN } else { symbols::C_MAIN };
        self.0.add_startup(&mut object, main);
        if form == Emit::Asm {
            return Ok(object.to_string().into_bytes());
        }
        if module.debug {
            object.add_debug_info().map_err(Error::internal)?;
        }
        let file = object.to_elf().map_err(Error::internal)?;
        if form == Emit::Obj {
            return Ok(file);
        }
        // The linker takes our objects as it takes any, so the writer and the reader check each other.
        let object = Object::from_elf(&file).map_err(Error::internal)?;
        let name = "the program".to_owned();
        link::image(&self.0, vec![uncol_rv32::link::Input { name, object }], form)
    }

    fn link(&self, objects: &[Input], form: Emit) -> Result<Vec<u8>> {
        link::link(&self.0, objects, form)
    }

    fn recognises(&self, file: &[u8]) -> bool {
        let Ok(image) = Image::from_elf(file.to_vec()) else { return false };
        let Some(Ok(own)) = Board::of_image(&image) else { return true };
        // An image brings its board along, so any of these targets can run one for a user's board.
        let is_built_in = |all: Vec<Board>| all.iter().any(|board| board.name == own.name);
        own.name == self.0.name || !Board::built_in().is_ok_and(is_built_in)
    }

    fn other_machine(&self, file: &[u8]) -> Option<String> {
        let own = Board::of_image(&Image::from_elf(file.to_vec()).ok()?)?.ok()?;
        let which = if own.name == self.0.name { "another " } else { "" };
        (!self.0.runs_code_for(&own)).then(|| format!("{which}{}", own.name))
    }

    fn board(&self) -> Option<uncol_inspect::Board> {
        Some(uncol_inspect::Board { name: self.0.name.clone(), memory: self.0.memory })
    }

    fn boots_under_qemu(&self) -> bool {
        true
    }

    fn is_interpreted(&self) -> bool {
        true
    }

    fn counts_fuel(&self) -> bool {
        true
    }

    fn run(&self, executable: &[u8], options: &RunOptions, streams: Streams<'_>) -> Result<u8> {
        let image = Image::from_elf(executable.to_vec()).map_err(Error::invalid)?;
        let own = Board::of_image(&image).transpose().map_err(|error| {
            Error::invalid(format!("the image's description of its board is damaged: {error}"))
        })?;
        run::run(image, own.as_ref().unwrap_or(&self.0), options, streams)
    }
}
