//! Turns Ctrl-C, or another signal to end, into a flag, for a command that has something better to do than end.

use std::sync::atomic::AtomicBool;

/// Whether a signal has been caught, unless someone has cleared this.
pub static IS_WANTED: AtomicBool = AtomicBool::new(false);

#[cfg(unix)]
pub use self::unix::{catch, catch_all, give_way};

#[cfg(not(unix))]
pub fn catch() {}

#[cfg(not(unix))]
pub fn catch_all() {}

#[cfg(not(unix))]
pub fn give_way() {}

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix {
    use std::sync::atomic::{AtomicI32, Ordering};

    use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGTERM, c_int, sighandler_t};

    static CAUGHT: AtomicI32 = AtomicI32::new(SIGINT);

    extern "C" fn note(signal: c_int) {
        CAUGHT.store(signal, Ordering::Relaxed);
        super::IS_WANTED.store(true, Ordering::Relaxed);
    }

    /// Catches Ctrl-C.
    pub fn catch() {
        handle(SIGINT);
    }

    /// Catches also a closed terminal, and `kill`.
    pub fn catch_all() {
        [SIGINT, SIGHUP, SIGTERM].into_iter().for_each(handle);
    }

    /// A wait for input then ends too. A job in the background goes on ignoring the signal.
    fn handle(signal: c_int) {
        // SAFETY: Zeros are a valid `sigaction`, and the handler only stores to atomics.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut action);
            if action.sa_sigaction != SIG_IGN {
                (action.sa_sigaction, action.sa_flags) =
                    (note as extern "C" fn(c_int) as sighandler_t, 0);
                libc::sigaction(signal, &raw const action, std::ptr::null_mut());
            }
        }
    }

    /// Ends the process as the signal would have, so that a shell's loop around it ends too.
    pub fn give_way() {
        let signal = CAUGHT.load(Ordering::Relaxed);
        // SAFETY: Neither call takes a pointer.
        unsafe {
            libc::signal(signal, SIG_DFL);
            libc::raise(signal);
        }
    }
}
