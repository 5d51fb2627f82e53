//! The compilers and interpreters that run the two solutions.

use anyhow::{Context, Result};
use uncol::OptLevel;

use crate::Need;
use crate::lab::{Lab, Program, Run, tool};

/// A way to run a program, and the bytes of its instructions if it is compiled.
type Prepared = Result<(Run, Option<u64>)>;

pub struct System {
    pub name: &'static str,
    pub language: &'static str,
    pub extension: &'static str,
    pub has_recursion: bool,
    pub prepare: fn(&Lab, &Program) -> Prepared,
}

pub const BASIC: &str = "BASIC";

/// A program, and its Debian package.
type Tool = (&'static str, &'static str);

const FPC: Tool = ("fpc", "fp-compiler");
const GENIE: Tool = ("a68g", "algol68g");
const SBCL: Tool = ("sbcl", "sbcl");
const YABASIC: Tool = ("yabasic", "yabasic");

pub const SYSTEMS: &[System] = &[
    System {
        name: "TRINE, native",
        language: "TRINE",
        extension: "tri",
        has_recursion: true,
        prepare: |lab, program| ours(lab, program, "native"),
    },
    System {
        name: "TRINE, bytecode",
        language: "TRINE",
        extension: "tri",
        has_recursion: true,
        prepare: |lab, program| ours(lab, program, "bytecode"),
    },
    System {
        name: "Free Pascal",
        language: "Pascal",
        extension: "pas",
        has_recursion: true,
        prepare: pascal,
    },
    System {
        name: "Lisp, SBCL",
        language: "Lisp",
        extension: "lisp",
        has_recursion: true,
        prepare: lisp,
    },
    System {
        name: "ALGOL 68 Genie",
        language: "ALGOL 68",
        extension: "a68",
        has_recursion: true,
        prepare: |lab, program| interpreted(lab, program, GENIE),
    },
    System {
        name: "Yabasic",
        language: BASIC,
        extension: "bas",
        has_recursion: false,
        prepare: |lab, program| interpreted(lab, program, YABASIC),
    },
];

pub fn needs() -> Vec<Need> {
    let tools = [FPC, GENIE, SBCL, YABASIC].map(|(program, name)| Need::package(name, program));
    tools.into_iter().chain([Need::Target("native".to_owned())]).collect()
}

fn ours(lab: &Lab, program: &Program, target: &str) -> Prepared {
    let artefact = lab.build(program, target, OptLevel::O2)?;
    Ok((artefact.run(), Some(lab.code_size(&artefact)?.program)))
}

fn interpreted(lab: &Lab, program: &Program, (name, package): Tool) -> Prepared {
    // Genie leaves a file where it runs.
    let run = tool(name, package)?.within(&lab.scratch("")?);
    Ok((run.arg(&program.path), None))
}

fn pascal(lab: &Lab, program: &Program) -> Prepared {
    let source = lab.scratch(&program.name)?;
    std::fs::copy(&program.path, &source).context("cannot write a scratch file")?;
    tool(FPC.0, FPC.1)?.arg("-O2").arg(&source).checked()?;
    let bytes = lab.code_size_of(&source.with_extension("o"))?.total();
    Ok((Run::new(source.with_extension("")), Some(bytes)))
}

fn lisp(lab: &Lab, program: &Program) -> Prepared {
    const COMPILE: &str =
        r#"(compile-file (posix-getenv "SOURCE") :output-file (posix-getenv "COMPILED"))"#;
    const LOAD: &str = r#"(load (posix-getenv "COMPILED"))"#;
    const SIZE: &str = "(print (sb-kernel:%code-text-size (sb-kernel:fun-code-header #'shift)))";
    let (sbcl, compiled) = (tool(SBCL.0, SBCL.1)?, lab.scratch("program.fasl")?);
    let session = sbcl.clone().args(["--noinform", "--no-userinit", "--non-interactive"]);
    let session = session.env("SOURCE", program.path.display()).env("COMPILED", compiled.display());
    // Loading runs the program, here on no discs.
    let session = session.args(["--eval", COMPILE, "--eval", LOAD, "--eval", SIZE]).input("0\n");
    let answer = String::from_utf8_lossy(&session.checked()?.output).into_owned();
    let bytes = answer.split_whitespace().last().and_then(|word| word.parse().ok());
    Ok((sbcl.arg("--script").arg(compiled), Some(bytes.context("SBCL gives no size")?)))
}
