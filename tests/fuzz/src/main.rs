//! Hunts for wrong code: compiles random programs for several targets and levels, and compares
//! their runs with an evaluator of its own and with one another. `docs/fuzzing.md` has the
//! method.

mod configuration;
mod dice;
mod functional;
mod hunt;
mod judge;
mod shrink;
mod subject;
mod trine;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Parser;

use self::configuration::Sample;
use self::functional::Dialect;
use self::hunt::{Hunt, Tally};
use self::subject::Subject;
use self::worker::Runner;

const CONFIGURATIONS: &str = "bytecode-O0,bytecode-O2,rv32-virt-O0,rv32-virt-O2,\
    rv32-hifive1-O0/2,rv32-hifive1-O2,bytecode-O1/5,native-O0/20,native-O2/10,\
    rv32-hifive1-Os/2,rv32-virt-Os/3,bytecode-Os/5,\
    bytecode-O2-stress/2,bytecode-O0-stress/3";

/// Hunts for wrong code with random programs
#[derive(Parser)]
struct Arguments {
    /// The seed of the first program; the others follow it
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many programs to try
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// Try no further program after this many seconds
    #[arg(long)]
    seconds: Option<u64>,
    /// Only this language [default: of seven seeds, four for TRINE and one for each other]
    #[arg(long)]
    language: Option<Language>,
    /// Where programs run, as TARGET-OLEVEL[-stress]; with /N, only those of every Nth seed
    #[arg(long, value_delimiter = ',', default_value = CONFIGURATIONS)]
    on: Vec<Sample>,
    /// The folder for the shrunk programs that show a difference
    #[arg(long, default_value = "target/fuzz")]
    found: PathBuf,
    /// Stop after this many differences
    #[arg(long, default_value_t = 5)]
    max_differences: usize,
    /// How many simpler forms of a program to run
    #[arg(long, default_value_t = 3000)]
    shrink_attempts: usize,
    /// The seconds after which a program counts as hung
    #[arg(long, default_value_t = 60)]
    patience: u64,
    /// Print the programs, and run nothing
    #[arg(long)]
    print: bool,
    /// Be the process that compiles and runs
    #[arg(long, hide = true)]
    serve: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    Trine,
    Miniml,
    Minihaskell,
    Sasl,
}

impl Language {
    /// The period is prime, so that each sample has its share of each.
    fn of(seed: u64) -> Self {
        match seed % 7 {
            0 => Self::Miniml,
            2 => Self::Minihaskell,
            4 => Self::Sasl,
            _ => Self::Trine,
        }
    }

    fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Trine => None,
            Self::Miniml => Some(Dialect::MiniMl),
            Self::Minihaskell => Some(Dialect::MiniHaskell),
            Self::Sasl => Some(Dialect::Sasl),
        }
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = if arguments.serve {
        worker::serve().map(|()| true)
    } else {
        with_large_stack(|| hunt(arguments))
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// The evaluators recurse as deeply as the programs do.
fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, work);
        let result = thread.expect("a thread can be started").join();
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Tells whether all programs did as they must.
fn hunt(arguments: Arguments) -> Result<bool> {
    let mut hunt = Hunt {
        runner: Runner::new(Duration::from_secs(arguments.patience)),
        samples: arguments.on,
        folder: arguments.found,
        shrink_attempts: arguments.shrink_attempts,
        tally: Tally::default(),
    };
    let start = Instant::now();
    for seed in arguments.seed..arguments.seed.saturating_add(arguments.count) {
        let trine = || trine::Program::generate(seed);
        let functional = |dialect| functional::Program::generate(dialect, seed);
        match (arguments.language.unwrap_or(Language::of(seed)).dialect(), arguments.print) {
            (None, true) => print(&trine())?,
            (None, false) => hunt.try_program(seed, trine())?,
            (Some(dialect), true) => print(&functional(dialect))?,
            (Some(dialect), false) => hunt.try_program(seed, functional(dialect))?,
        }
        let is_late = arguments.seconds.is_some_and(|limit| start.elapsed().as_secs() >= limit);
        if is_late || hunt.tally.faults >= arguments.max_differences {
            println!("stopped after seed {seed}");
            break;
        }
    }
    if !arguments.print {
        hunt.tally.print();
    }
    Ok(hunt.tally.faults == 0)
}

fn print(program: &impl Subject) -> Result<()> {
    print!("{}", program.case().context("the evaluator cannot follow it")?.source);
    Ok(())
}
