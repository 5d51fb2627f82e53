//! The `uncol` command. `docs/cli.md` is its manual.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main().into()
}
