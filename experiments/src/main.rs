//! The command behind `cargo xtask experiments`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use uncol_experiments::experiments::ALL;
use uncol_experiments::lab::Lab;
use uncol_experiments::report::{self, Findings, Section};
use uncol_experiments::{Experiment, Need};

/// Tests the claims of the 1976 colloquium on portability, and writes a report
#[derive(Parser)]
#[command(bin_name = "cargo xtask experiments")]
struct Arguments {
    /// The experiments to run [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// List the experiments, and run none
    #[arg(long)]
    list: bool,
    /// The folder for report.html, results.json and the charts [default: target/experiments]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Measure this program too; its input is the file beside it that ends in `.in`, if any
    #[arg(long = "program", value_name = "FILE")]
    programs: Vec<PathBuf>,
    /// Run a small version of each experiment, whose times mean little
    #[arg(long)]
    small: bool,
    /// The `uncol` that builds and runs programs [default: the one just built]
    #[arg(long, value_name = "FILE")]
    uncol: Option<PathBuf>,
    /// Print what the experiments need, for xtask to install
    #[arg(long, hide = true)]
    needs: bool,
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

fn run(arguments: Arguments) -> Result<()> {
    let chosen = choose(&arguments.names)?;
    if arguments.list {
        chosen.iter().for_each(|it| println!("{:<12} {}", it.name, it.question));
        return Ok(());
    }
    if arguments.needs {
        for need in chosen.iter().flat_map(|it| (it.needs)()) {
            match need {
                Need::Target(name) => println!("target {name}"),
                Need::Package { name, sign } => println!("package {name} {sign}"),
            }
        }
        return Ok(());
    }

    let runner = std::env::current_exe().context("cannot tell where this program is")?;
    let uncol = arguments.uncol.unwrap_or_else(|| runner.with_file_name("uncol"));
    let lab = Lab::new(&uncol, arguments.small, &arguments.programs)?;
    let beside = || runner.ancestors().nth(2).unwrap_or(&runner).join("experiments");
    let out = arguments.out.unwrap_or_else(beside);
    std::fs::create_dir_all(&out)
        .with_context(|| format!("cannot make the folder {}", out.display()))?;

    let mut sections = Vec::new();
    for (index, experiment) in chosen.iter().enumerate() {
        eprintln!("[{}/{}] {}: {}", index + 1, chosen.len(), experiment.name, experiment.title);
        let section = perform(experiment, &lab);
        section.summary().iter().for_each(|line| eprintln!("    {line}"));
        sections.push(section);
        // After each, so that an interrupt loses little.
        report::write(&out, &sections, arguments.small)?;
    }
    println!("{}\n{}", out.join("report.html").display(), out.join("results.json").display());
    let failed = sections.iter().filter(|section| section.failure.is_some());
    let failed: Vec<&str> = failed.map(|section| section.experiment.name).collect();
    ensure!(failed.is_empty(), "these experiments failed: {}", failed.join(", "));
    Ok(())
}

fn choose(names: &[String]) -> Result<Vec<&'static Experiment>> {
    let known: Vec<&str> = ALL.iter().map(|it| it.name).collect();
    for name in names {
        let is_known = known.contains(&name.as_str());
        ensure!(is_known, "there is no experiment `{name}`; choose from {}", known.join(", "));
    }
    Ok(ALL.iter().filter(|it| names.is_empty() || names.iter().any(|n| n == it.name)).collect())
}

fn perform(experiment: &'static Experiment, lab: &Lab) -> Section {
    let (start, mut findings) = (Instant::now(), Findings::default());
    let outcome = (experiment.run)(lab, &mut findings);
    let failure = findings.unless_missing(outcome).err().map(|error| format!("{error:#}"));
    Section { experiment, findings, failure, duration: start.elapsed() }
}
