//! The figures of RV32 code, which are exact: instructions executed, and bytes of flash and RAM.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::race::agreement;
use super::report::{Comparison, Figure, Goal, Unit};
use super::speed::sizes;
use super::{Bench, name_of};
use crate::packages::{self, GCC_RISCV};
use crate::process;
use crate::toolchain::root;

const LARGE_BOARD: &str = "rv32-virt";
const SMALL_BOARD: &str = "rv32-hifive1";

/// The programs of the part `speed` that have no Reals.
const INTEGER_PROGRAMS: [&str; 7] =
    ["calls", "channels", "queens", "sieve", "sort", "trees", "words"];
const STANDARD_HEADERS: [&str; 5] = ["setjmp.h", "stdio.h", "stdlib.h", "string.h", "ucontext.h"];

/// Each program of the part `size`, and the most flash that it is to take.
const FLASH_LIMITS: [(&str, u32); 3] = [("line", 1024), ("hanoi", 4096), ("lists", 8192)];
const RAM_LIMIT: u32 = 512;
const RAM_START: u32 = 0x8000_0000;
/// Where the settings block of an image says that the variables end and the heap starts.
const HEAP_START_OFFSET: usize = 20;

/// Counts the instructions of our code and of `gcc`'s, in our simulator.
pub(super) fn instructions(bench: &Bench) -> Result<Vec<Comparison>> {
    let (ours, peer) = (format!("TRINE, {LARGE_BOARD}"), "gcc -O2 -march=rv32im");
    let mut comparison = Comparison::new(ours, peer, Unit::Instructions, Goal::mean(1.4));
    for name in INTEGER_PROGRAMS.into_iter().filter(|name| bench.wants("rv32") || bench.wants(name))
    {
        eprintln!("Counting the instructions of {name}");
        let program = root().join("tests/bench/speed").join(name).with_extension("tri");
        let input = &sizes(&program)?[usize::from(bench.is_small)];
        let mut agrees = agreement();
        let mut count = |image: &Path| -> Result<Figure> {
            let mut command = bench.toolchain.uncol();
            command.args(["run", "--seed=1", "--"]).arg(image).env("UNCOL_COUNT_INSTRUCTIONS", "1");
            let [output, errors] = feed(&mut command, input)?;
            agrees(input, &output).with_context(|| image.display().to_string())?;
            let count = errors.strip_suffix(" instructions\n").and_then(|it| it.parse().ok());
            Ok(Figure::exact(count.with_context(|| format!("no count in {errors:?}"))?))
        };
        let ours = count(&bench.compile(&program, LARGE_BOARD)?.path)?;
        comparison.add(name, &ours, &count(&build_peer(bench, &program.with_extension("c"))?)?);
    }
    Ok(vec![comparison])
}

/// Links the C `source` with the library in `tests/bench/rv32`, by our linker, which relaxes both.
fn build_peer(bench: &Bench, source: &Path) -> Result<PathBuf> {
    packages::require(&[GCC_RISCV])?;
    let (folder, library) = (bench.folder.join("gcc-rv32"), root().join("tests/bench/rv32/libc"));
    std::fs::create_dir_all(&folder)?;
    for header in STANDARD_HEADERS {
        std::fs::copy(library.join("libc.h"), folder.join(header))?;
    }
    let image = folder.join(name_of(source)).with_extension("elf");
    let mut link = bench.toolchain.uncol();
    link.args(["link", "--target", LARGE_BOARD, "-o"]).arg(&image);
    for (source, flag) in [(source, "-fhosted"), (&library.join("libc.c"), "-ffreestanding")] {
        let object = folder.join(name_of(source)).with_extension("o");
        let mut gcc = Command::new("riscv64-unknown-elf-gcc");
        gcc.args(["-O2", "-march=rv32im", "-mabi=ilp32", flag, "-I"]).arg(&folder);
        process::run(gcc.arg("-c").arg(source).arg("-o").arg(&object))?;
        link.arg(object);
    }
    process::run(&mut link)?;
    Ok(image)
}

/// Measures the images that `-Os` makes for the small board.
pub(super) fn image_sizes(bench: &Bench) -> Result<Vec<Comparison>> {
    let [mut flash, mut ram] = ["flash at -Os", "static RAM at -Os"]
        .map(|ours| Comparison::new(ours, "its limit", Unit::Bytes, Goal::each(1.0)));
    let folder = bench.folder.join(SMALL_BOARD);
    for program in bench.programs("size", "tri")? {
        let name = name_of(&program);
        eprintln!("Measuring the image of {name}");
        let limit = FLASH_LIMITS.iter().find(|limit| limit.0 == name);
        let limit = limit.with_context(|| format!("{name} has no limit"))?.1;
        std::fs::create_dir_all(&folder)?;
        let build = |form: &str, extension: &str| {
            let path = folder.join(&name).with_extension(extension);
            let mut command = bench.toolchain.uncol();
            command.args(["build", "-Os", "--target", SMALL_BOARD, "--emit", form, "-o"]);
            process::run(command.arg(&path).arg("--").arg(&program)).map(|()| path)
        };

        let input = std::fs::read_to_string(program.with_extension("in"))?;
        let mut agrees = agreement();
        for file in [&program, &build("exe", "elf")?] {
            let [output, _] = feed(bench.toolchain.uncol().args(["run", "--"]).arg(file), &input)?;
            agrees(&input, &output).with_context(|| file.display().to_string())?;
        }

        let image = std::fs::read(build("bin", "bin")?)?;
        let heap = image.get(HEAP_START_OFFSET..).and_then(<[u8]>::first_chunk);
        let variables = heap.and_then(|&bytes| u32::from_le_bytes(bytes).checked_sub(RAM_START));
        let variables = variables.context("the image has no settings block")?;
        flash.add(&name, &Figure::exact(image.len() as f64), &Figure::exact(limit.into()));
        ram.add(&name, &Figure::exact(variables.into()), &Figure::exact(RAM_LIMIT.into()));
    }
    Ok(vec![flash, ram])
}

/// The standard output and error of `command`, which must succeed.
fn feed(command: &mut Command, input: &str) -> Result<[String; 2]> {
    let input = input.to_owned();
    let run = process::capture(command, move |mut pipe| pipe.write_all(input.as_bytes()))?;
    let [output, errors] = [run.output, run.errors].map(|it| String::from_utf8_lossy(&it).into());
    ensure!(run.status.success(), "{command:?} failed with {}: {errors}", run.status);
    Ok([output, errors])
}
