//! The standard streams of a program.

use std::io::{self, Read, Write};

/// Where a program reads and writes.
pub enum Streams<'a> {
    /// The streams of this process.
    Inherited,
    /// Streams of the caller's. A command that the program starts then has no input, and writes
    /// its errors to those of this process.
    Given {
        /// The standard input. Reading it never waits for a person.
        input: &'a mut dyn Read,
        /// The standard output.
        output: &'a mut dyn Write,
        /// The standard error.
        errors: &'a mut dyn Write,
    },
}

/// [`Streams`] that are ready for use, without buffers.
pub struct Standard<'a> {
    /// The standard input.
    pub input: Box<dyn Read + 'a>,
    /// The standard output.
    pub output: Box<dyn Write + 'a>,
    /// The standard error.
    pub errors: Box<dyn Write + 'a>,
    /// Whether they are those of this process.
    pub are_inherited: bool,
}

impl<'a> Standard<'a> {
    /// Opens `streams`.
    pub fn new<'s: 'a>(streams: Streams<'s>) -> Self {
        match streams {
            Streams::Inherited => Self {
                input: process::input(),
                output: process::output(),
                errors: Box::new(io::stderr()),
                are_inherited: true,
            },
            Streams::Given { input, output, errors } => Self {
                input: Box::new(input),
                output: Box::new(output),
                errors: Box::new(errors),
                are_inherited: false,
            },
        }
    }

    /// Whether reading the input would not wait.
    pub fn is_ready(&self) -> bool {
        !self.are_inherited || process::is_input_ready()
    }
}

/// The program has buffers of its own, so those of the standard library are passed by: they would
/// split its writes, and hide input from `poll`.
#[cfg(unix)]
mod process {
    use std::fs::File;
    use std::io::{self, Read, Write};
    use std::os::fd::AsFd;

    pub fn input() -> Box<dyn Read> {
        match io::stdin().as_fd().try_clone_to_owned() {
            Ok(descriptor) => Box::new(File::from(descriptor)),
            Err(_) => Box::new(io::stdin()),
        }
    }

    pub fn output() -> Box<dyn Write> {
        match io::stdout().flush().and_then(|()| io::stdout().as_fd().try_clone_to_owned()) {
            Ok(descriptor) => Box::new(File::from(descriptor)),
            Err(_) => Box::new(io::stdout()),
        }
    }

    #[allow(unsafe_code)]
    pub fn is_input_ready() -> bool {
        let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
        // SAFETY: `request` is one valid entry, and outlives the call.
        unsafe { libc::poll(&raw mut request, 1, 0) > 0 }
    }
}

#[cfg(not(unix))]
mod process {
    use std::io::{self, IsTerminal, Read, Write};

    pub fn input() -> Box<dyn Read> {
        Box::new(io::stdin())
    }

    pub fn output() -> Box<dyn Write> {
        Box::new(io::stdout())
    }

    pub fn is_input_ready() -> bool {
        !io::stdin().is_terminal()
    }
}
