//! Links objects for a board, and gives the image in the form that is asked for.

use uncol_bare::Board;
use uncol_rv32::link::{self as linker, Archives, LinkError};
use uncol_rv32::object::Object;
use uncol_rv32::symbols;

use crate::{Emit, Error, Input, Result};

/// Links the user's `objects` and archives. If none has start-up code, the board's calls C's `main`.
pub(super) fn link(board: &Board, objects: &[Input], form: Emit) -> Result<Vec<u8>> {
    let read = |input: &Input| match Object::from_elf(input.bytes()) {
        Ok(object) => Ok(linker::Input { name: format!("`{}`", input.name()), object }),
        Err(error) => Err(Error::invalid(error).in_file(&input.name())),
    };
    let (libraries, objects): (Vec<_>, Vec<_>) =
        objects.iter().partition(|it| Archives::recognises(it.bytes()));
    let mut inputs = objects.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    for input in &inputs {
        if let Some(own) = Board::of_object(&input.object).and_then(|own| own.ok())
            && !own.runs_code_for(board)
        {
            let cause = format!("{} was made for another board, `{}`", input.name, own.name);
            return Err(Error::usage(cause, "compile and link with the same `--target`"));
        }
    }
    if !inputs.iter().any(|input| input.object.defines(symbols::START)) {
        let mut object = Object::default();
        board.add_startup(&mut object, symbols::C_MAIN);
        inputs.push(linker::Input { name: "the start-up code".to_owned(), object });
    }
    let mut archives = Archives::default();
    for library in libraries {
        let name = library.name();
        archives
            .add(&name, library.bytes())
            .map_err(|error| Error::invalid(error).in_file(&name))?;
    }
    archives.complete(&mut inputs).map_err(|(name, error)| Error::invalid(error).in_file(&name))?;
    image(board, inputs, form)
}

pub(super) fn image(board: &Board, inputs: Vec<linker::Input>, form: Emit) -> Result<Vec<u8>> {
    let is_beyond = |input: &&linker::Input| input.object.is_compressed && !board.has_compressed;
    if let Some(input) = inputs.iter().find(is_beyond) {
        return Err(Error::invalid(format!(
            "{} uses compressed instructions, which the board `{}` lacks; compile it with \
             `-march=rv32im -mabi=ilp32`",
            input.name, board.name
        )));
    }
    let image = linker::link(inputs, &board.memory).map_err(|error| match error {
        LinkError::Write(_) | LinkError::ReadBack(_) => Error::internal(error),
        _ => Error::invalid(error),
    })?;
    match form {
        Emit::Exe => Ok(image.elf().to_vec()),
        Emit::Bin => Ok(image.to_binary()),
        Emit::Hex => Ok(image.to_hex().into_bytes()),
        _ => Err(Error::usage(format!("a link cannot emit `{form}`"), "use `exe`, `bin` or `hex`")),
    }
}
