//! The virtual machine that runs the bytecode.
//!
//! `load` recodes a verified program into cells of one size, fusing instructions as it goes.
//! `engine` runs cells, and holds all the unsafe code that speed needs. It stops for whatever is
//! rare, which `machine` then does in safe code, with the streams and files of `host`.

mod engine;
mod host;
mod load;
mod machine;
mod session;
mod settings;

pub use host::{Canvas, Standard, Streams, replace_file, uninterrupted};
pub use session::{Interrupt, Session};
pub use settings::Settings;

use uncol_bytecode::Verified;

use crate::engine::Engine;
use crate::host::Host;
use crate::machine::Machine;
use crate::settings::MAX_MEMORY;

/// Why a program did not come to an exit of its own. Its run-time errors are not among these:
/// the runtime within the program reports them, and exits.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The data, the heap and the stack are together larger than the memory.
    #[error("the program's data, heap and stack need {0} bytes, and must fit in {MAX_MEMORY}")]
    TooLarge(u64),
    /// The code is beyond what a jump can span.
    #[error("the program has too many instructions")]
    TooMuchCode,
    /// The host refused address space.
    #[error("cannot reserve address space for the program: {0}")]
    Reserve(std::io::Error),
    /// The program did something that no compiled program does.
    #[error("{fault} in `{}`, at instruction {instruction}", function.escape_debug())]
    Fault {
        /// What it did.
        fault: Fault,
        /// The name of the function that did it.
        function: String,
        /// The number of the instruction there.
        instruction: u32,
    },
}

/// What a program must not do, though the verifier cannot rule it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// It ran `unreachable`.
    #[error("unreachable code was reached")]
    Unreachable,
    /// It called an address that is no function's, or with the wrong number of arguments.
    #[error("an indirect call does not fit any function")]
    BadCall,
    /// It gave a primitive bytes that reach past the end of the memory.
    #[error("a primitive was given bytes outside the memory")]
    OutsideMemory,
    /// The entry function or a handler returned.
    #[error("there is nothing to return to")]
    Returned,
    /// The stack was full, and there was no handler, or the handler filled it too.
    #[error("stack overflow")]
    StackOverflow,
    /// The fuel was spent, and there was no handler, or the handler spent its own too.
    #[error("out of fuel")]
    OutOfFuel,
}

/// Runs `program` until it exits, and gives its status. If the host refuses the address space that
/// `settings` ask for, the heap and the stack are halved until it agrees.
pub fn run(program: &Verified, settings: &Settings, streams: Streams<'_>) -> Result<u8, Error> {
    run_drawing(program, settings, streams, &|_| None)
}

/// As [`run`], with a `canvas` for the program's requests to draw.
pub fn run_drawing(
    program: &Verified,
    settings: &Settings,
    streams: Streams<'_>,
    canvas: Canvas<'_>,
) -> Result<u8, Error> {
    let mut settings = settings.clone();
    loop {
        let image = load::load(program, &settings)?;
        let refusal = match Engine::reserve(image.layout.memory_size) {
            Ok(mut memory) => match Engine::new(&image, &mut memory) {
                Ok(engine) => {
                    let host = Host::new(streams, canvas, settings.sandbox);
                    return Machine::new(program, &image, engine, &settings, host).run();
                }
                Err(refusal) => refusal,
            },
            Err(refusal) => refusal,
        };
        settings = settings.halved().ok_or(Error::Reserve(refusal))?;
    }
}
