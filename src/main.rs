//! The `uncol` command. `docs/cli.md` is its manual.

mod cli;

/// A compiler makes and drops millions of small objects. With the C library's allocator that is a
/// quarter of its time, and a larger share the larger the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    let status = cli::main();
    leave_at_once(status);
    status.into()
}

/// Spares a short run the allocator's handler, which would return its pages one by one.
#[allow(unsafe_code)]
fn leave_at_once(status: u8) {
    if cfg!(unix) && std::io::Write::flush(&mut std::io::stdout()).is_ok() {
        // SAFETY: The call takes any status, and nothing is left to write.
        unsafe { libc::_exit(status.into()) }
    }
}
