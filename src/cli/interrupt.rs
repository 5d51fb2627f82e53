//! Turns Ctrl-C into a flag, for a command that has something better to do than end.

use std::sync::atomic::AtomicBool;

/// Whether Ctrl-C has been pressed since [`catch`], unless someone has cleared this.
pub static IS_WANTED: AtomicBool = AtomicBool::new(false);

#[cfg(unix)]
pub use self::unix::{catch, give_way};

#[cfg(not(unix))]
pub fn catch() {}

#[cfg(not(unix))]
pub fn give_way() {}

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix {
    use std::sync::atomic::Ordering;

    use libc::{SIG_DFL, SIG_IGN, SIGINT, c_int, sighandler_t};

    extern "C" fn note(_: c_int) {
        super::IS_WANTED.store(true, Ordering::Relaxed);
    }

    /// A wait for input then ends too. A job in the background goes on ignoring the signal.
    pub fn catch() {
        // SAFETY: Zeros are a valid `sigaction`, and the handler only stores to an atomic.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(SIGINT, std::ptr::null(), &raw mut action);
            if action.sa_sigaction != SIG_IGN {
                (action.sa_sigaction, action.sa_flags) =
                    (note as extern "C" fn(c_int) as sighandler_t, 0);
                libc::sigaction(SIGINT, &raw const action, std::ptr::null_mut());
            }
        }
    }

    /// Ends the process as the signal would have, so that a shell's loop around it ends too.
    pub fn give_way() {
        // SAFETY: Neither call takes a pointer.
        unsafe {
            libc::signal(SIGINT, SIG_DFL);
            libc::raise(SIGINT);
        }
    }
}
