//! Runs a SASL program on the graph reducer, as a process that can be timed.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{Parser, ValueEnum};
use uncol::combinators::Rules;
use uncol_experiments::reducer;

/// Runs a SASL program as combinators, and then lists its reductions on the standard error
#[derive(Parser)]
struct Arguments {
    /// The program
    file: PathBuf,
    /// The rules of abstraction
    #[arg(long, value_enum, default_value = "primed")]
    rules: Choice,
}

#[derive(Clone, Copy, ValueEnum)]
enum Choice {
    Plain,
    Optimised,
    Primed,
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(Arguments { file, rules }: Arguments) -> Result<()> {
    let rules = match rules {
        Choice::Plain => Rules::Plain,
        Choice::Optimised => Rules::Optimised,
        Choice::Primed => Rules::Primed,
    };
    let code = uncol::Input::load(&file).and_then(|input| input.check(&[])?.combinators(rules));
    let code = code.map_err(|error| anyhow!("{error}"))?;
    let mut output = BufWriter::new(std::io::stdout());
    let reductions = reducer::run(&code, &mut output);
    output.flush()?;
    reductions?.iter().for_each(|(name, count)| eprintln!("{name} {count}"));
    Ok(())
}
