//! The commands and their flags.

use std::io;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use uncol::{Emit, Input, OptLevel, Size, Stress};

use super::{examples, report};

/// A retargetable compiler: one program, the same output on every target
#[derive(Parser)]
#[command(name = "uncol", version, after_help = examples::overview(), args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How errors and warnings are written, on standard error
    #[arg(long, global = true, value_name = "FORM", default_value = "human", display_order = 100)]
    pub message_format: report::Format,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program and run it, or run a .ubc file or an RV32 image
    #[command(after_help = examples::RUN)]
    Run(Run),
    /// Compile a program to a file
    #[command(after_help = examples::BUILD)]
    Build(Build),
    /// Report a program's errors and warnings, and write nothing
    #[command(after_help = examples::CHECK)]
    Check(Source),
    /// Take definitions, statements and expressions one at a time
    #[command(after_help = examples::REPL)]
    Repl(Repl),
    /// Compile programs for several targets, and with --run compare what they do
    #[command(after_help = examples::CROSS)]
    Cross(Cross),
    /// Show the sections, sizes, frames and code of a program, a .ubc file or an ELF file
    #[command(after_help = examples::INSPECT)]
    Inspect(Inspect),
    /// Link RV32 objects into an image for a board
    #[command(after_help = examples::LINK)]
    Link(Link),
    /// List the targets, and what this machine lacks for each
    Targets,
    /// Serve an editor, by the Language Server Protocol on the standard streams
    Lsp {
        /// Seek included files in this folder too; may be repeated
        #[arg(short = 'I', value_name = "DIR")]
        include: Vec<PathBuf>,
        /// Some editors ask for what is always so
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script with which a shell completes uncol's commands
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = examples::MAN)]
    Man,
    /// Draw for a native executable, which starts this itself
    #[command(hide = true)]
    Canvas,
}

#[derive(Args)]
pub struct Source {
    /// The program, or `-` for standard input; its extension picks the language
    pub file: PathBuf,
    /// The language, whatever the extension
    #[arg(long, value_name = "L", required_if_eq("file", "-"))]
    pub language: Option<String>,
    /// Seek included files in this folder too; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Allow no files, commands, graphics or C, and no includes but from FILE's folder, -I and the library
    #[arg(long)]
    pub sandbox: bool,
}

impl Source {
    pub fn is_piped(&self) -> bool {
        self.file == Path::new("-")
    }

    /// What messages call it.
    pub fn name(&self) -> &Path {
        if self.is_piped() { Path::new("<stdin>") } else { &self.file }
    }

    pub fn load(&self) -> uncol::Result<Input> {
        let input = if self.is_piped() {
            Input::read(self.name(), io::stdin())?
        } else {
            Input::load(&self.file)?
        };
        self.language
            .iter()
            .try_fold(input.sandboxed(self.sandbox), |it, name| it.in_language(name))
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

#[derive(Args, Clone, Copy)]
pub struct Limits {
    /// Fix random choice and scheduling, alike on every target
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The most memory for the program's values, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub heap: Option<u64>,
    /// The most memory for its calls, such as 8M
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub stack: Option<u64>,
}

#[derive(Args)]
pub struct Window {
    /// Save what the program draws in this .png or .svg file [default: a .png beside the source]
    #[arg(long, value_name = "OUT")]
    pub picture: Option<PathBuf>,
    /// The window's width and height in pixels [default: 640x640]
    #[arg(long, value_name = "WxH")]
    pub picture_size: Option<Size>,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub compile: Compile,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub window: Window,
    /// Boot a board's image under QEMU, in place of the built-in simulator
    #[arg(long)]
    pub qemu: bool,
    /// Stop the program after N steps, on bytecode or the simulator
    #[arg(long, value_name = "N", conflicts_with = "qemu")]
    pub fuel: Option<u64>,
    #[command(flatten)]
    pub collector: Collector,
}

#[derive(Args)]
pub struct Repl {
    /// A file to load first; its extension picks the language
    pub file: Option<PathBuf>,
    /// The language [default: trine]
    #[arg(long, value_name = "L")]
    pub language: Option<String>,
    /// Seek included files in this folder too; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub window: Window,
}

#[derive(Args)]
pub struct Cross {
    /// The programs
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// A target to build for; may be repeated [default: bytecode, native and rv32-virt]
    #[arg(long = "target", value_name = "T")]
    pub targets: Vec<String>,
    /// Build for every target
    #[arg(long, conflicts_with = "targets")]
    pub all: bool,
    /// Run each build on what is piped to this command, and compare the results
    #[arg(long)]
    pub run: bool,
    /// The seed of every run
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Where the artefacts go, in a folder for each target
    #[arg(long, value_name = "DIR", default_value = "cross")]
    pub out: PathBuf,
    /// Seek included files in this folder too; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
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
