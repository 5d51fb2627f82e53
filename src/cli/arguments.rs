//! The commands and their flags.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser};
use uncol::{Emit, Input, OptLevel, Stress};

const STATUSES: &str = "Exit status: 0 success, 1 the input was refused, \
                        2 bad usage or a missing file or tool, 3 the program failed";

fn after_help() -> String {
    let languages =
        uncol::languages().map(|(name, extension)| format!("  .{extension:<8}{name}\n"));
    format!("Languages:\n{}\n{STATUSES}", languages.collect::<String>())
}

/// A retargetable compiler: one program, the same output on every target
#[derive(Parser)]
#[command(name = "uncol", version, after_help = after_help(), args_override_self = true)]
pub enum Command {
    /// Compile a program and run it, or run a .ubc file or an RV32 image
    Run(Run),
    /// Compile a program to a file
    Build(Build),
    /// Report a program's errors and warnings, and write nothing
    Check(Source),
    /// Link RV32 objects into an image for a board
    Link(Link),
    /// Show the sections, sizes, frames and code of a program, a .ubc file or an ELF file
    Inspect(Inspect),
    /// List the targets
    Targets,
}

#[derive(Args)]
pub struct Source {
    /// The program; its extension picks the language
    pub file: PathBuf,
    /// Seek included files in this folder too; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Allow no files, commands or C, and no includes but from FILE's folder, -I and the library
    #[arg(long)]
    pub sandbox: bool,
}

impl Source {
    pub fn load(&self) -> uncol::Result<Input> {
        Ok(Input::load(&self.file)?.sandboxed(self.sandbox))
    }
}

#[derive(Args)]
pub struct Compile {
    #[command(flatten)]
    pub source: Source,
    /// The machine to compile for; see `uncol targets` [default: bytecode]
    #[arg(long, value_name = "T")]
    pub target: Option<String>,
    /// How hard to optimise; `s` is for size
    #[arg(short = 'O', default_value = "2", value_parser = level())]
    pub level: OptLevel,
}

#[derive(Args)]
pub struct Collector {
    /// Test the compiler: collect at every allocation, and poison freed memory
    #[arg(long, value_name = "MODE", value_parser = stress())]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "full")]
    pub stress: Option<Stress>,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub compile: Compile,
    #[command(flatten)]
    pub collector: Collector,
    /// Fix random choice and scheduling, alike on every target
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Boot a board's image under QEMU, in place of the built-in simulator
    #[arg(long)]
    pub qemu: bool,
    /// The most memory for the program's values, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub heap: Option<u64>,
    /// The most memory for its calls, such as 8M
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub stack: Option<u64>,
    /// Stop the program after N steps, on bytecode or the simulator
    #[arg(long, value_name = "N", conflicts_with = "qemu")]
    pub fuel: Option<u64>,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub compile: Compile,
    #[command(flatten)]
    pub collector: Collector,
    /// The file to write, or `-` for standard output [default: named after FILE, in this folder]
    #[arg(short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "FORM", default_value = "exe")]
    pub emit: Emit,
    /// Also write a rule for Make, with the files that the output is made from
    #[arg(long, value_name = "FILE")]
    pub deps: Option<PathBuf>,
    /// Add DWARF, so that a debugger knows the source lines and the calls
    #[arg(short = 'g')]
    pub debug: bool,
}

#[derive(Args)]
pub struct Link {
    /// Relocatable RV32IM objects, from uncol or another compiler
    #[arg(required = true, value_name = "OBJECT")]
    pub objects: Vec<PathBuf>,
    /// The board to link for; see `uncol targets`
    #[arg(long, value_name = "T")]
    pub target: String,
    /// The file to write, or `-` for standard output
    #[arg(short, value_name = "OUT")]
    pub output: PathBuf,
    /// What to write: exe, bin or hex
    #[arg(long, value_name = "FORM", default_value = "exe", hide_possible_values = true)]
    pub emit: Emit,
}

#[derive(Args)]
pub struct Inspect {
    #[command(flatten)]
    pub compile: Compile,
    /// Print the facts as JSON
    #[arg(long)]
    pub json: bool,
    /// Show only this function
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Show the code of the runtime's functions too
    #[arg(long, conflicts_with = "function")]
    pub all: bool,
    /// Print the IR after this stage; `list` names the stages
    #[arg(long, value_name = "NAME", conflicts_with_all = ["json", "all"])]
    pub stage: Option<String>,
    /// Write a page with the source, the IR and each back end's code side by side; `-` prints it
    #[arg(long, value_name = "OUT", conflicts_with_all = ["json", "all", "stage", "function"])]
    pub html: Option<PathBuf>,
}

fn level() -> impl TypedValueParser<Value = OptLevel> {
    PossibleValuesParser::new(["0", "1", "2", "s"]).map(|digit| match digit.as_str() {
        "0" => OptLevel::O0,
        "1" => OptLevel::O1,
        "s" => OptLevel::Os,
        _ => OptLevel::O2,
    })
}

fn stress() -> impl TypedValueParser<Value = Stress> {
    PossibleValuesParser::new(["full", "tapering"])
        .map(|mode| if mode == "full" { Stress::Full } else { Stress::Tapering })
}

/// A number of bytes, which `K`, `M` or `G` multiplies by a power of 1024.
fn size(text: &str) -> Result<u64, &'static str> {
    const MOST: u64 = 1 << 46;
    let upper = text.to_ascii_uppercase();
    let upper = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let scaled = |(unit, shift)| Some((upper.strip_suffix(unit)?, shift));
    let (digits, shift) =
        [('K', 10), ('M', 20), ('G', 30)].into_iter().find_map(scaled).unwrap_or((upper, 0));
    let count: u64 =
        digits.parse().map_err(|_| "write a number of bytes, such as 4096, 16K, 64M or 2G")?;
    if count > MOST >> shift { Err("no machine has that much memory") } else { Ok(count << shift) }
}
