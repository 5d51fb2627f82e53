//! Runs a stage of the compiler on a thread of its own.

use std::thread;

use crate::{Error, Result};

/// Room for the deepest nesting that the frontends accept. Only pages that are used cost memory.
const STACK_BYTES: usize = 512 << 20;

/// Runs `work` with a large stack, on a thread called `name`. A panic is an internal error.
pub(crate) fn run<T: Send>(name: &str, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().name(name.to_owned()).stack_size(stack_bytes());
        let thread = builder.spawn_scoped(scope, work).map_err(|error| {
            let cause = format!("cannot start the compiler: {}", crate::error::describe(&error));
            Error::usage(cause, "raise the limits on threads and address space (`ulimit -u -v`)")
        })?;
        thread.join().unwrap_or_else(|_| Err(Error::internal(format!("the {name} panicked"))))
    })
}

/// The stack that a thread of the compiler needs. Under a limit on address space, most of that is
/// left for the heap.
pub fn stack_bytes() -> usize {
    address_space().map_or(STACK_BYTES, |bytes| STACK_BYTES.min(bytes / 6))
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn address_space() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: The pointer is to an `rlimit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    limit.rlim_cur.try_into().ok()
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_an_internal_error() {
        let error = super::run::<()>("frontend", || panic!("planted")).unwrap_err();
        assert_eq!((error.status(), error.to_string()), (70, "the frontend panicked".to_owned()));
    }
}
