//! The whole files that mutation starts from: the test programs, and what the compiler makes.

use std::fs;
use std::path::{Path, PathBuf};

use uncol::{Emit, OptLevel, targets};

use crate::{BOARD, Reader, SMALL_BOARD, input};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
/// Larger files slow the search more than they widen it.
const MAX_SOURCE_BYTES: usize = 6_000;

/// Small programs that between them use most of the IR.
const SAMPLES: [(&str, &str); 4] = [
    ("tri", "write(7)"),
    (
        "tri",
        "(+ Type T = Sum(leaf: Real, fork: Prod(left, right: T))  Type P = Pointer(Vector)
            Proc F[v: Vector](n: Int) -> (Int) if n = 0 -> return |v| fi v := v ++ Vector(n)
              return F[v](n - 1) * 3 end F
            Var v: Vector  Var t: T  Var p: P
            v, t := Vector(), T(leaf: 1.5)  p := pointto[v]
            write(F[ref(p)](3), v(0..1), t = t) +)",
    ),
    (
        "tri",
        "System S Chan c: Int Process A c ! 1 end A Process B (+ Var n: Int c ? n write(n) +) end B end S",
    ),
    (
        "miniml",
        "let add = fun f (a : int) : int -> int is fun g (b : int) : int is a + b ;; (if true then add 1 else add 2) 3",
    ),
];

impl Reader {
    /// Files to start from, in a fixed order. Most are accepted.
    pub fn seeds(self) -> Vec<Vec<u8>> {
        let objects = || built(SMALL_BOARD, Emit::Obj, 2);
        match self {
            Self::Language("uir") => {
                let made = [(Emit::Ir, SAMPLES.len()), (Emit::LowIr, 1)];
                let made = made.map(|(form, count)| built(targets::DEFAULT, form, count));
                [made.concat(), files(&["tests/programs", "middle"], "uir")].concat()
            }
            Self::Language(extension) => files(&["tests/programs", "examples"], extension),
            Self::Bytecode => built(targets::DEFAULT, Emit::Exe, SAMPLES.len()),
            Self::Board => files(&["rt/bare/boards"], "toml"),
            Self::Image => [built(BOARD, Emit::Exe, 1), built(SMALL_BOARD, Emit::Exe, 1)].concat(),
            Self::Inspector => [built(SMALL_BOARD, Emit::Exe, 2), objects()].concat(),
            Self::Linker => {
                let objects = objects();
                [vec![archive(&objects[0])], objects].concat()
            }
        }
    }
}

/// The first `count` samples in `form`. Every other one has DWARF.
fn built(target: &str, form: Emit, count: usize) -> Vec<Vec<u8>> {
    let build = |(index, (extension, source)): (usize, &(&str, &str))| {
        let mut program = input(extension, source.as_bytes()).check(&[])?;
        program.set_debug(index % 2 == 0);
        program.emit(&*targets::named(target)?, form, OptLevel::O1)
    };
    let built = SAMPLES[..count].iter().enumerate().map(build);
    built.map(|file| file.unwrap_or_else(|error| panic!("a sample is refused: {error}"))).collect()
}

/// An archive of one `object`, whose index says that it defines `main`.
fn archive(object: &[u8]) -> Vec<u8> {
    let header =
        |name: &str, size: usize| format!("{name:16}{:<12}{0:<6}{0:<6}{:<8}{size:<10}`\n", 0, 644);
    let (magic, symbols) = ("!<arch>\n", b"main\0\0");
    let member = magic.len() + header("", 0).len() + 8 + symbols.len();
    let index = [&1u32.to_be_bytes()[..], &(member as u32).to_be_bytes(), symbols].concat();
    let headers = [header("/", index.len()), header("main.o/", object.len())];
    [magic.as_bytes(), headers[0].as_bytes(), &index, headers[1].as_bytes(), object].concat()
}

fn files(folders: &[&str], extension: &str) -> Vec<Vec<u8>> {
    let mut paths = Vec::new();
    folders.iter().for_each(|folder| find(&Path::new(ROOT).join(folder), &mut paths));
    paths.retain(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)));
    paths.sort();
    let contents = paths.iter().map(|path| fs::read(path).expect("the tree can be read"));
    contents.filter(|bytes| bytes.len() <= MAX_SOURCE_BYTES).collect()
}

fn find(path: &Path, found: &mut Vec<PathBuf>) {
    match path.read_dir() {
        Ok(entries) => entries.flatten().for_each(|entry| find(&entry.path(), found)),
        Err(_) => found.push(path.to_owned()),
    }
}
