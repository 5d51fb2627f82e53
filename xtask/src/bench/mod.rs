//! `cargo xtask bench`: measures us beside our peers, with the programs under `tests/bench`.
//! `docs/performance.md` has the method.

mod boards;
mod chart;
mod compiler;
mod growth;
mod large;
mod peers;
mod race;
mod report;
mod speed;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::packages::{self, LLD, LLVM};
use crate::toolchain::{Artefact, Toolchain, root};
use report::Comparison;

#[derive(clap::Args)]
pub struct Arguments {
    /// The parts or programs to measure, such as `speed`, `memory` or `sieve` [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// How often each runs; the least time counts
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    repeat: u8,
    /// Run once on small inputs, to check the outputs; the ratios then mean little
    #[arg(long)]
    small: bool,
    /// Where to write results.md, results.json and chart.svg [default: target/bench]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Measures what is wanted of one part.
type Part = fn(&Bench) -> Result<Vec<Comparison>>;

const PARTS: &[(&str, Part)] = &[
    ("speed", speed::measure),
    ("cost", growth::cost),
    ("memory", growth::memory),
    ("building", compiler::building),
    ("start-up", compiler::start_up),
    ("rv32", boards::instructions),
    ("size", boards::image_sizes),
];

pub fn run(Arguments { names, repeat, small, out }: &Arguments) -> Result<()> {
    check_names(names)?;
    packages::require(&[LLVM, LLD])?;
    let toolchain = Toolchain::build(true)?;
    let bench = Bench {
        folder: toolchain.folder("bench"),
        toolchain,
        names: names.clone(),
        repeat: if *small { 1 } else { *repeat },
        is_small: *small,
    };
    let mut comparisons = Vec::new();
    for (_, measure) in PARTS {
        comparisons.extend(measure(&bench)?.into_iter().filter(|it| !it.rows.is_empty()));
    }

    let tables = report::markdown(&comparisons);
    println!("\n{tables}");
    let out = out.as_ref().unwrap_or(&bench.folder);
    std::fs::create_dir_all(out).with_context(|| format!("cannot make {}", out.display()))?;
    for (name, text) in [
        ("results.md", tables),
        ("results.json", format!("{:#}\n", report::json(&comparisons))),
        ("chart.svg", chart::draw(&comparisons)),
    ] {
        let path = out.join(name);
        std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    eprintln!("Wrote results.md, results.json and chart.svg in {}", out.display());
    Ok(())
}

fn check_names(names: &[String]) -> Result<()> {
    let mut known = Vec::new();
    for (part, _) in PARTS {
        known.push((*part).to_owned());
        known.extend(files_of(part)?.iter().map(|path| name_of(path)));
    }
    for name in names {
        ensure!(known.contains(name), "there is no part or program {name} in tests/bench");
    }
    Ok(())
}

/// The files in the folder of `part`, if it has one.
fn files_of(part: &str) -> Result<Vec<PathBuf>> {
    let entries = root().join("tests/bench").join(part).read_dir().into_iter().flatten();
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|path| path.is_file());
    files.sort();
    Ok(files)
}

fn name_of(program: &Path) -> String {
    program.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

struct Bench {
    toolchain: Toolchain,
    folder: PathBuf,
    names: Vec<String>,
    repeat: u8,
    is_small: bool,
}

impl Bench {
    /// Whether the user asked for this part or program.
    fn wants(&self, name: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|wanted| wanted == name)
    }

    /// The wanted programs of `part` whose files end in `extension`.
    fn programs(&self, part: &str, extension: &str) -> Result<Vec<PathBuf>> {
        let mut files = files_of(part)?;
        files.retain(|path| path.extension().is_some_and(|it| it == extension));
        files.retain(|path| self.wants(part) || self.wants(&name_of(path)));
        Ok(files)
    }

    fn compile(&self, source: &Path, target: &str) -> Result<Artefact> {
        self.toolchain.compile(source, target, &self.folder)
    }
}
