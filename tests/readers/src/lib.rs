//! The readers of the toolchain as targets for fuzzing. `docs/fuzzing.md` has the method.
//!
//! Each takes any bytes, and carries them as far as they go: through the compiler, and into a run
//! in the sandbox. A refusal is right. A panic or an internal error is a fault, and panics here.

mod seeds;

use std::io;

use uncol::inspect::{Selection, Subject};
use uncol::{Emit, Error, Input, OptLevel, Result, RunOptions, Streams, Target, targets};

/// No folder of this name exists, so that only the bundled library can be included.
const FOLDER: &str = "/nonexistent";
const BOARD: &str = "rv32-virt";
/// The board with flash, pins and little memory.
const SMALL_BOARD: &str = "rv32-hifive1";
const FUEL: u64 = 100_000;

/// Something that reads files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// The frontend of the language with this extension, or the parser of IR.
    Language(&'static str),
    /// The decoder, the verifier, the VM and the inspector of `.ubc` files.
    Bytecode,
    /// The reader of board files, and all that their values steer.
    Board,
    /// The loader of RV32 images, and the simulator.
    Image,
    /// The inspector of ELF files.
    Inspector,
    /// The linker, with its readers of objects and archives.
    Linker,
}

impl Reader {
    /// Every reader. The languages are those of the driver's table.
    pub fn all() -> impl Iterator<Item = Self> {
        let binary = [Self::Bytecode, Self::Board, Self::Image, Self::Inspector, Self::Linker];
        uncol::languages().map(|(_, extension)| Self::Language(extension)).chain(binary)
    }

    /// What commands and folders call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Language(extension) => extension,
            Self::Bytecode => "ubc",
            Self::Board => "board",
            Self::Image => "image",
            Self::Inspector => "inspector",
            Self::Linker => "linker",
        }
    }

    /// Tells whether `bytes` are accepted.
    ///
    /// # Panics
    /// If they show a fault.
    pub fn read(self, bytes: &[u8]) -> bool {
        let outcome = match self {
            Self::Language(extension) => language(extension, bytes),
            Self::Bytecode => bytecode(bytes),
            Self::Board => board(bytes),
            Self::Image => executable(&input("elf", bytes)),
            Self::Inspector => inspector(bytes),
            Self::Linker => linker(bytes),
        };
        if let Err(error) = &outcome {
            // Drawing a diagnostic is part of the work.
            let message = error.to_string();
            assert!(!matches!(error, Error::Internal(_)), "internal fault: {message}");
            assert!(!message.is_empty(), "a refusal without a cause");
        }
        outcome.is_ok()
    }
}

fn input(extension: &str, bytes: &[u8]) -> Input {
    Input::new(format!("{FOLDER}/input.{extension}"), bytes).sandboxed(true)
}

/// One of `choices`. The length decides, so that a file needs no header to replay it.
fn pick<T: Copy>(choices: &[T], bytes: &[u8]) -> T {
    choices[bytes.len() % choices.len()]
}

fn run(target: &dyn Target, executable: &[u8]) -> Result<()> {
    let size = target.machine().is_hosted.then_some(1 << 20);
    let options = RunOptions {
        seed: Some(1),
        heap: size,
        stack: size,
        fuel: Some(FUEL),
        sandbox: true,
        ..RunOptions::default()
    };
    let (input, output, errors) = (&mut &b"3 4\nfive\n"[..], &mut io::sink(), &mut io::sink());
    target.run(executable, &options, Streams::Given { input, output, errors }).map(drop)
}

fn language(extension: &str, bytes: &[u8]) -> Result<()> {
    let program = input(extension, bytes).check(&[])?;
    program.warnings().to_string();
    let usual = pick(&[targets::DEFAULT, targets::DEFAULT, BOARD], bytes);
    let target = program.target(program.module().target.is_none().then_some(usual))?;
    let level = pick(&[OptLevel::O0, OptLevel::O2, OptLevel::O2, OptLevel::Os], bytes);
    let executable = program.emit(&*target, Emit::Exe, level)?;
    // IR may do what the machine forbids. What a frontend accepts must not.
    let is_safe = extension != "uir";
    run(&*target, &executable).map_err(|error| if is_safe { Error::internal(error) } else { error })
}

/// Mends the header's length and checksum, or nothing would get past them.
fn bytecode(bytes: &[u8]) -> Result<()> {
    let mut file = bytes.to_vec();
    if let Some((header, body)) = file.split_first_chunk_mut::<16>() {
        header[8..12].copy_from_slice(&(body.len() as u32).to_le_bytes());
        header[12..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    }
    let report = Subject::new(input("ubc", &file), &[], None, OptLevel::O0)?.report()?;
    report.display(Selection::Everything).to_string();
    run(&*targets::named(targets::DEFAULT)?, &file)
}

fn board(bytes: &[u8]) -> Result<()> {
    let file = tempfile::Builder::new().suffix(".toml").tempfile().expect("a temporary file");
    std::fs::write(&file, bytes).expect("room for a temporary file");
    let target = targets::named(&file.path().to_string_lossy())?;
    let program = input("tri", b"write(clock)").check(&[])?;
    run(&*target, &program.emit(&*target, Emit::Exe, OptLevel::O0)?)
}

fn executable(input: &Input) -> Result<()> {
    let target = input.executable_target(None)?.ok_or_else(|| Error::invalid("a source"))?;
    let options = RunOptions { fuel: Some(FUEL), ..RunOptions::default() };
    let (empty, output, errors) = (&mut io::empty(), &mut io::sink(), &mut io::sink());
    input.run(&*target, &options, Streams::Given { input: empty, output, errors }).map(drop)
}

/// Goes round the driver, which would start `llvm-objdump` for other machines' code.
fn inspector(bytes: &[u8]) -> Result<()> {
    let board = targets::named(SMALL_BOARD)?.board();
    let report = uncol_inspect::of_elf(bytes, None, board.as_ref(), &|| Ok(String::new()));
    report.map_err(Error::invalid)?.display(Selection::Everything).to_string();
    Ok(())
}

fn linker(bytes: &[u8]) -> Result<()> {
    let form = pick(&[Emit::Exe, Emit::Bin, Emit::Hex], bytes);
    targets::named(SMALL_BOARD)?.link(&[input("o", bytes)], form).map(drop)
}
