//! `cargo xtask lint`: the usual checker of each language in the tree, with warnings as errors.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::packages::{
    self, ESLINT, FPC, GCC, LLVM, LUACHECK, OCAML, Package, SHELLCHECK, TYPESCRIPT,
};
use crate::process;
use crate::toolchain::{cargo, root};

/// Compiles the file that follows it on SBCL's command line.
const COMPILE_LISP: &str = r#"(compile-file (car (last *posix-argv*))
    :output-file (merge-pathnames "program.fasl"))"#;

/// An extension, the package of its compiler, and the words with which that only checks a file.
const CHECKERS: [(&str, &str, &[&str]); 3] = [
    ("a68", "algol68g", &["a68g", "--check", "--pedantic"]),
    ("bas", "yabasic", &["yabasic", "-check"]),
    (
        "lisp",
        "sbcl",
        &[
            "sbcl",
            "--no-userinit",
            "--non-interactive",
            "--eval",
            COMPILE_LISP,
            "--end-toplevel-options",
        ],
    ),
];

pub fn run() -> Result<()> {
    packages::require(&[LLVM, GCC, FPC, OCAML, LUACHECK, SHELLCHECK, ESLINT, TYPESCRIPT])?;
    let mut files = Vec::new();
    find_files(root(), &mut files)?;
    files.sort();
    let with = |extension| files.iter().filter(move |it| it.extension() == Some(extension));

    process::run(Command::new("shellcheck").arg(root().join(".ci/run")).args(with("sh".as_ref())))?;
    process::run(Command::new("luacheck").args(["-q", "--std=max"]).args(with("lua".as_ref())))?;
    let strict = ["-fsyntax-only", "-Wall", "-Wextra", "-Werror"];
    let mut gcc = Command::new("gcc");
    process::run(gcc.args(strict).arg("-I").arg(root().join("rt/c")).args(with("c".as_ref())))?;

    lint_peers(with("pas".as_ref()), with("ml".as_ref()))?;
    packages::require(&[Package::providing("hlint", "hlint")])?;
    process::run(Command::new("hlint").args(with("hs".as_ref())))?;
    for (extension, package, words) in CHECKERS {
        packages::require(&[Package::providing(package, words[0])])?;
        with(extension.as_ref()).try_for_each(|file| check_quietly(words, file))?;
    }

    let mut eslint = Command::new("eslint");
    eslint.env("NODE_PATH", "/usr/share/nodejs").args(["--format=unix", "--max-warnings=0"]);
    process::run(eslint.args(with("js".as_ref())))?;
    let typed = "--noEmit --allowJs --checkJs --strict --target es2018 --lib es2018,dom";
    let product = with("js".as_ref()).filter(|file| !file.starts_with(root().join("tests")));
    process::run(
        Command::new("tsc").args(typed.split(' ')).args(product).args(with("ts".as_ref())),
    )?;

    process::run(&mut cargo(&["fmt", "--all", "--check"]))?;
    for features in ["--features=", "--features=llvm,uncol-readers/libfuzzer"] {
        let mut clippy = cargo(&["clippy", "--workspace", "--all-targets", features]);
        // The build scripts link these, and optimising them would take longer than the checks do.
        for name in ["ir", "optimise", "source", "trine"] {
            clippy.arg(format!("--config=profile.dev.package.uncol-{name}.opt-level=0"));
        }
        process::run(clippy.args(["--", "-D", "warnings"]))?;
    }
    Ok(())
}

/// Pascal and OCaml have no usual linter but their compilers' warnings.
fn lint_peers<'a>(
    pascal: impl Iterator<Item = &'a PathBuf>,
    ocaml: impl Iterator<Item = &'a PathBuf>,
) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    for file in pascal {
        let mut fpc = Command::new("fpc");
        fpc.args(["-l-", "-v0ewn", "-Sewn", "-Cn"]).arg(format!("-FE{}", scratch.path().display()));
        process::run(fpc.arg(file))?;
    }
    for file in ocaml {
        // Warning 70 asks for an interface file, which a program has no use for.
        let mut ocamlc = Command::new("ocamlc");
        ocamlc.args(["-w", "+a-70", "-warn-error", "+a", "-c", "-o"]);
        process::run(ocamlc.arg(scratch.path().join("program")).arg(file))?;
    }
    Ok(())
}

/// Fails if the command complains at all, since a warning does not show in its status.
fn check_quietly(words: &[&str], file: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).arg(file).current_dir(scratch.path());
    let outcome = process::capture(&mut command, |_| Ok(()))?;
    let errors = String::from_utf8_lossy(&outcome.errors);
    ensure!(outcome.status.success() && errors.is_empty(), "{}:\n{errors}", file.display());
    Ok(())
}

/// Adds the files under `folder`, but for hidden ones and cargo's.
fn find_files(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in folder.read_dir()? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().to_string_lossy().starts_with('.') || path == root().join("target") {
            continue;
        }
        if entry.file_type()?.is_dir() { find_files(&path, files)? } else { files.push(path) }
    }
    Ok(())
}
