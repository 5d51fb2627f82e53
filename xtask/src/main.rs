//! Project tasks: cross-compiling, testing, linting, packaging, benchmarking and fuzzing.
//!
//! Each installs the system packages that it lacks. They drive the built `uncol` executables and
//! link only the table of triples, so that this crate builds quickly.

mod bench;
mod cross;
mod dist;
mod experiments;
mod fuzz;
mod inspect;
mod lint;
mod packages;
mod process;
mod readers;
mod table;
mod test;
mod toolchain;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

/// Tasks of the uncol project
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compile programs for several targets, and with --run compare what they print
    #[command(disable_help_flag = true)]
    Cross(Forwarded),
    /// Build uncol, and run `uncol inspect` with these arguments
    #[command(disable_help_flag = true)]
    Inspect(Forwarded),
    /// Run all tests, on all targets
    Test(test::Arguments),
    /// Check the format of the Rust code, and lint the code in every language
    Lint,
    /// Build an archive, a Debian package and the extension for VS Code, and try them out
    Dist(dist::Arguments),
    /// Pack only the extension for VS Code, which needs no network
    Vsix(dist::extension::Arguments),
    /// Measure speed, memory and size beside other compilers and interpreters
    Bench(bench::Arguments),
    /// Test the claims of the 1976 colloquium on portability, and write a report
    #[command(disable_help_flag = true)]
    Experiments(experiments::Arguments),
    /// Hunt for wrong code with random programs
    #[command(disable_help_flag = true)]
    Fuzz(fuzz::Arguments),
    /// Hunt for files that break a reader, guided by coverage
    FuzzReaders(readers::Arguments),
}

#[derive(clap::Args)]
struct Forwarded {
    /// The files and the flags of uncol's command of the same name
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Cross(Forwarded { arguments }) => cross::run(&arguments),
        Task::Inspect(Forwarded { arguments }) => inspect::run(&arguments),
        Task::Test(arguments) => test::run(&arguments),
        Task::Lint => lint::run(),
        Task::Dist(arguments) => dist::run(&arguments),
        Task::Vsix(arguments) => dist::extension::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Experiments(arguments) => experiments::run(&arguments),
        Task::Fuzz(arguments) => fuzz::run(&arguments),
        Task::FuzzReaders(arguments) => readers::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
