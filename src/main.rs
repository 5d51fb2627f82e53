//! The `uncol` command. `docs/cli.md` is its manual.

mod cli;

/// A compiler makes and drops millions of small objects. With the C library's allocator that is a
/// quarter of its time, and a larger share the larger the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main().into()
}
