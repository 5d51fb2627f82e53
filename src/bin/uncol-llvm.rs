//! The half of `uncol` that needs LLVM, kept apart because merely loading LLVM is slow.
//!
//! It reads a job from the standard input and writes the result to the standard output. The
//! status is 1 for IR that it cannot take, 2 for what is no job, and 70 for a fault of its own.

use std::io::{self, IsTerminal, Read, Write};
use std::process::ExitCode;

use uncol_llvm::{Error, Job, Result};

fn main() -> ExitCode {
    if io::stdin().is_terminal() || std::env::args_os().len() > 1 {
        eprintln!("uncol-llvm is started by uncol: try `uncol build FILE --target native`");
        return ExitCode::from(2);
    }
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("the back end stopped{}: {panic}", uncol_ir::whereabouts::last());
    }));
    // LLVM recurses on the depth of a function's graph. Failing a thread, the main stack has to do.
    let outcome = match std::thread::Builder::new().stack_size(uncol::stack_bytes()).spawn(serve) {
        Ok(thread) => thread.join().unwrap_or_else(|_| Err(internal("the back end panicked"))),
        Err(_) => serve(),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::from(match error {
        Error::Unsupported(_) => 1,
        Error::ForeignJob => 2,
        Error::Internal(_) => 70,
    })
}

fn serve() -> Result<()> {
    let mut request = Vec::new();
    io::stdin().read_to_end(&mut request).map_err(internal)?;
    let (job, mut module) = Job::decode(&request)?;
    let main = uncol_host::link(&mut module).map_err(internal)?;
    let output = uncol_llvm::compile(&module, main, &job)?;
    let mut stdout = io::stdout().lock();
    stdout.write_all(&output).and_then(|()| stdout.flush()).map_err(internal)
}

fn internal(cause: impl ToString) -> Error {
    Error::Internal(cause.to_string())
}
