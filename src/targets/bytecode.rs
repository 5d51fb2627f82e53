//! The target `bytecode`: `.ubc` files, run by the virtual machine.

use uncol_ir::Module;
use uncol_vm::Settings;

use super::Target;
use crate::{Emit, Error, OptLevel, Picture, Result, RunOptions, Streams};

pub(super) fn targets() -> Result<Vec<Box<dyn Target>>> {
    Ok(vec![Box::new(Bytecode)])
}

pub(crate) struct Bytecode;

impl Target for Bytecode {
    fn name(&self) -> &str {
        "bytecode"
    }

    fn description(&self) -> &str {
        "portable bytecode, run by the built-in virtual machine"
    }

    fn machine(&self) -> uncol_ir::Target {
        uncol_bytecode::TARGET
    }

    fn emits(&self) -> &[Emit] {
        &[Emit::Asm, Emit::Exe]
    }

    fn extension(&self) -> &str {
        "ubc"
    }

    fn emit(&self, module: &Module, form: Emit, _level: OptLevel) -> Result<Vec<u8>> {
        let program = uncol_bytecode::compile(module).map_err(Error::invalid)?;
        Ok(match form {
            Emit::Asm => program.to_string().into_bytes(),
            _ => uncol_bytecode::encode(&program),
        })
    }

    fn recognises(&self, file: &[u8]) -> bool {
        file.starts_with(&uncol_bytecode::MAGIC)
    }

    fn is_interpreted(&self) -> bool {
        true
    }

    fn counts_fuel(&self) -> bool {
        true
    }

    fn run(&self, executable: &[u8], options: &RunOptions, streams: Streams<'_>) -> Result<u8> {
        self.run_drawing(executable, options, streams, &Picture::default())
    }

    fn run_drawing(
        &self,
        executable: &[u8],
        options: &RunOptions,
        streams: Streams<'_>,
        picture: &Picture,
    ) -> Result<u8> {
        let program = uncol_bytecode::decode(executable).map_err(Error::invalid)?;
        let program = uncol_bytecode::verify(program).map_err(Error::invalid)?;
        let canvas = |frame: &[u8]| picture.answer(frame);
        uncol_vm::run_drawing(&program, &settings(options), streams.into(), &canvas)
            .map_err(failure)
    }
}

pub(crate) fn settings(options: &RunOptions) -> Settings {
    let usual = Settings::default();
    Settings {
        seed: options.seed,
        heap: options.heap.unwrap_or(usual.heap),
        stack: options.stack.unwrap_or(usual.stack),
        fuel: options.fuel,
        sandbox: options.sandbox,
    }
}

pub(crate) fn failure(error: uncol_vm::Error) -> Error {
    match error {
        uncol_vm::Error::Reserve(_) => {
            Error::usage(error, "raise the limit on address space (`ulimit -v`)")
        }
        uncol_vm::Error::TooLarge(_) => Error::usage(error, "give a smaller `--heap` or `--stack`"),
        _ => Error::invalid(error),
    }
}
