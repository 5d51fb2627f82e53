//! Makes an interrupt wait until a temporary file has been renamed or removed.
//!
//! Blocking the signals would hold only for one thread, so a handler notes them instead.

/// Does `work`, which must be short. A signal that would have ended the process meanwhile ends it
/// afterwards.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    let _delay = unix::Delay::begin();
    work()
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix {
    use std::sync::atomic::{AtomicI32, Ordering};
    use std::sync::{Mutex, PoisonError};

    use libc::{SIG_DFL, c_int, sighandler_t};

    /// What a terminal, `kill`, `timeout` and `ulimit -t` send.
    const INTERRUPTS: [c_int; 6] =
        [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGALRM, libc::SIGXCPU];

    /// The number of delays that have begun and not ended, on all threads.
    static DELAYS: Mutex<usize> = Mutex::new(0);
    /// The signal that waits, or 0.
    static WAITING: AtomicI32 = AtomicI32::new(0);

    pub struct Delay(());

    impl Delay {
        pub fn begin() -> Self {
            *DELAYS.lock().unwrap_or_else(PoisonError::into_inner) += 1;
            exchange_handlers(SIG_DFL, noting());
            Self(())
        }
    }

    impl Drop for Delay {
        fn drop(&mut self) {
            let mut delays = DELAYS.lock().unwrap_or_else(PoisonError::into_inner);
            *delays -= 1;
            if *delays == 0 {
                exchange_handlers(noting(), SIG_DFL);
                if let signal @ 1.. = WAITING.swap(0, Ordering::SeqCst) {
                    // SAFETY: The call takes no pointer.
                    unsafe { libc::raise(signal) };
                }
            }
        }
    }

    fn noting() -> sighandler_t {
        #[inline(never)]
        extern "C" fn note(signal: c_int) {
            WAITING.store(signal, Ordering::SeqCst);
        }
        static HANDLER: extern "C" fn(c_int) = note;
        HANDLER as sighandler_t
    }

    /// Leaves alone a signal that is ignored, or that a user of the library handles.
    fn exchange_handlers(old: sighandler_t, new: sighandler_t) {
        for signal in INTERRUPTS {
            // SAFETY: Zeros are a valid `sigaction`, and the handler only stores to an atomic.
            unsafe {
                let mut action: libc::sigaction = std::mem::zeroed();
                libc::sigaction(signal, std::ptr::null(), &raw mut action);
                if action.sa_sigaction == old {
                    libc::signal(signal, new);
                }
            }
        }
    }
}
