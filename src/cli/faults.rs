//! Ends the process with a message and the status 70 when uncol itself fails.

use std::panic::{self, PanicHookInfo};
use std::{process, thread};

use uncol::Error;

use super::report;

/// Takes charge of panics, and of the signals that would end uncol without a word.
pub fn catch() {
    panic::set_hook(Box::new(|panic| {
        let fault = Error::internal(describe(panic));
        report::error(&fault);
        process::exit(fault.status().into());
    }));
    #[cfg(unix)]
    signals::catch();
}

/// The stage, where it was in the program, and where in its own code.
fn describe(panic: &PanicHookInfo) -> String {
    let what = panic.payload_as_str().unwrap_or("a panic");
    let code = panic.location().map(|at| format!(" ({at})")).unwrap_or_default();
    let thread = thread::current();
    // Each stage's thread has the stage's name.
    let stage = thread.name().filter(|&name| name != "main").unwrap_or("driver");
    let place = uncol_ir::whereabouts::last();
    format!("the {stage} stopped{place}: {what}{code}")
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod signals {
    use libc::{c_int, sighandler_t};

    /// Rust has by then said which allocation failed, or which stage's stack overflowed.
    const EXHAUSTED: &str = "error: uncol ran out of memory or of stack\n  \
        = if no limit such as `ulimit -v` explains it, \
        please report it, with this message, the command and the program\n";

    extern "C" fn aborted(_: c_int) {
        // SAFETY: The bytes are static, and a handler may make both calls.
        unsafe {
            libc::write(libc::STDERR_FILENO, EXHAUSTED.as_ptr().cast(), EXHAUSTED.len());
            libc::_exit(70);
        }
    }

    /// A write past `ulimit -f` then fails as one to a full disk does. Unlike ignoring the signal,
    /// this is not passed on to commands.
    extern "C" fn file_too_large(_: c_int) {}

    pub fn catch() {
        let handlers: [(c_int, extern "C" fn(c_int)); 2] =
            [(libc::SIGABRT, aborted), (libc::SIGXFSZ, file_too_large)];
        for (signal, handler) in handlers {
            // SAFETY: The handlers do only what a handler may.
            unsafe { libc::signal(signal, handler as sighandler_t) };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    /// The test runs itself again with this variable set, to be the process that fails.
    const VICTIM: &str = "UNCOL_TEST_FAULT";

    #[test]
    fn a_panic_names_its_stage_and_position_and_asks_for_a_report() {
        if std::env::var_os(VICTIM).is_some() {
            let program =
                uncol::Input::new("p.tri", "\n(+ Proc P skip end P P +)").check(&[]).unwrap();
            let module = program.module().clone();
            super::catch();
            let stage = std::thread::Builder::new().name("middle".to_owned()).spawn(move || {
                let procedure = module.function_named("P").unwrap();
                uncol_ir::whereabouts::note(&module, &module.functions[procedure]);
                panic!("planted");
            });
            stage.unwrap().join().unwrap();
        }
        let mut victim = Command::new(std::env::current_exe().unwrap());
        let ended = victim.arg("a_panic_names").env(VICTIM, "1").output().unwrap();
        let errors = String::from_utf8_lossy(&ended.stderr);
        assert_eq!(ended.status.code(), Some(70), "{errors}");
        for words in ["the middle stopped in `P` at p.tri:2: planted", "please report it"] {
            assert!(errors.contains(words), "{errors}");
        }
    }
}
