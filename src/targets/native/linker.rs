//! Links an object with the C library, through the system's linker and without a C compiler.
//!
//! An executable for this machine shares the C library. One for another machine holds what it
//! needs of it, so that it runs on any Linux there, and under an emulator without set-up.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use uncol_ir::Module;
use uncol_llvm::Triple;

use super::find_program;
use crate::error::describe;
use crate::{Error, Result};

/// Gives the executable for `object`, which is the code of `module`.
pub(super) fn link(object: &[u8], triple: &Triple, module: &Module) -> Result<Vec<u8>> {
    let linker = find_linker(triple)?;
    let libraries = Libraries::new(triple);
    let scratch = tempfile::Builder::new().prefix("uncol").tempdir().map_err(no_scratch)?;
    let (input, output) = (scratch.path().join("program.o"), scratch.path().join("program"));
    fs::write(&input, object).map_err(no_scratch)?;

    let mut command = Command::new(&linker);
    command.args(["-m", triple.linker_emulation, "--gc-sections"]);
    command.args((!module.debug).then_some("--strip-debug"));
    command.args(["--eh-frame-hdr", "-z", "noexecstack", "-z", "relro", "-o"]).arg(&output);
    let (start, rest): (_, &[_]) = if triple.is_host() {
        command.args(["-pie", "--dynamic-linker", triple.loader]);
        ("Scrt1.o", &["libc.so", "libpthread.a", "libgcc.a"])
    } else {
        command.arg("-static");
        ("crt1.o", &["libc.a", "libpthread.a", "libgcc.a", "libgcc_eh.a"])
    };
    command.args([libraries.file(start)?, libraries.file("crti.o")?, input]).arg("--start-group");
    for name in rest {
        command.arg(libraries.file(name)?);
    }
    let calls_c = module.functions.values().any(|it| it.symbol.is_some() && it.body.is_none());
    if calls_c {
        command.arg(libraries.file(if triple.is_host() { "libm.so" } else { "libm.a" })?);
    }
    command.arg("--end-group").arg(libraries.file("crtn.o")?);

    let failure = |why: &str| {
        let cause = format!("`{}` could not link for {}: {why}", linker.display(), triple.name);
        if calls_c && why.contains("undefined") {
            return Error::usage(
                cause,
                "build with `--emit obj`, and link that and C's code with `cc`",
            );
        }
        Error::usage(cause, format!("check that `lld-19` and {} are installed", libraries.named()))
    };
    let outcome =
        command.env("LC_ALL", "C").output().map_err(|error| failure(&describe(&error)))?;
    if !outcome.status.success() {
        return Err(failure(String::from_utf8_lossy(&outcome.stderr).trim()));
    }
    fs::read(output).map_err(no_scratch)
}

/// The Debian packages that linking for `triple` lacks.
pub(super) fn missing_packages(triple: &Triple) -> Vec<&'static str> {
    let libraries = Libraries::new(triple);
    let signs = libraries.packages.into_iter().zip(["crti.o", "libgcc.a"]);
    let missing = signs.filter(|(_, file)| libraries.file(file).is_err()).map(|it| it.0);
    find_linker(triple).is_err().then_some("lld-19").into_iter().chain(missing).collect()
}

fn no_scratch(error: std::io::Error) -> Error {
    let folder = std::env::temp_dir();
    let cause = format!("cannot write in `{}`: {}", folder.display(), describe(&error));
    Error::usage(cause, "set TMPDIR to a folder where files can be written")
}

fn find_linker(triple: &Triple) -> Result<PathBuf> {
    let gnu = if triple.is_host() { "ld".to_owned() } else { format!("{}-ld", triple.name) };
    find_program(&["ld.lld-19", "ld.lld", &gnu]).ok_or_else(|| {
        let cause = format!("found no linker for {}: neither `ld.lld` nor `{gnu}`", triple.name);
        Error::usage(cause, "install one (on Debian: `apt-get install lld-19`)")
    })
}

/// Where the C library and GCC's support library are kept for a triple.
struct Libraries<'a> {
    triple: &'a Triple,
    folders: Vec<PathBuf>,
    /// The Debian packages that hold the one and the other.
    packages: [&'static str; 2],
}

impl<'a> Libraries<'a> {
    fn new(triple: &'a Triple) -> Self {
        let name = triple.name;
        let mut folders = vec![PathBuf::from(format!("/usr/lib/{name}"))];
        let mut packages = ["libc6-dev", "libgcc-12-dev"];
        if triple.is_host() {
            folders.extend(["/usr/lib64", "/usr/lib"].map(PathBuf::from));
        } else {
            folders.push(format!("/usr/{name}/lib").into());
            packages = triple.cross_libraries;
        }
        // GCC has a folder for each machine, under its vendor's name for it, and each version.
        let machines = ["/usr/lib/gcc", "/usr/lib64/gcc", "/usr/lib/gcc-cross"];
        let machines = machines.into_iter().flat_map(|root| entries(Path::new(root)));
        let is_this = |machine: &PathBuf| {
            let machine = machine.file_name().unwrap_or_default().to_string_lossy();
            machine == name
                || machine.starts_with(&format!("{}-", triple.architecture))
                    && machine.contains("-linux")
                    && triple.is_host()
        };
        folders.extend(machines.filter(is_this).flat_map(|machine| entries(&machine)));
        Self { triple, folders, packages }
    }

    fn named(&self) -> String {
        format!("`{}`", self.packages.join(" "))
    }

    fn file(&self, name: &str) -> Result<PathBuf> {
        let mut places = self.folders.iter().map(|folder| folder.join(name));
        places.find(|file| file.is_file()).ok_or_else(|| {
            let cause = format!("found no `{name}` to link for {}", self.triple.name);
            Error::usage(cause, format!("install its libraries (on Debian: {})", self.named()))
        })
    }
}

/// What `folder` holds, in a fixed order.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
