//! Installs the Debian packages that a task lacks, or says how to.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use uncol_llvm::Triple;

/// A Debian package, and how to tell on any system that what it provides is there.
#[derive(Clone)]
pub struct Package {
    name: Cow<'static, str>,
    sign: Sign,
}

#[derive(Clone)]
enum Sign {
    /// A program on the search path.
    Program(Cow<'static, str>),
    /// A file or a folder.
    Path(PathBuf),
    LibFuzzer,
    LlvmHeaders,
}

pub const CHROMIUM: Package = Package::of("chromium", "chromium");
pub const ESLINT: Package = Package::of("eslint", "eslint");
pub const FPC: Package = Package::of("fp-compiler", "fpc");
pub const GCC: Package = Package::of("gcc", "gcc");
pub const GCC_RISCV: Package = Package::of("gcc-riscv64-unknown-elf", "riscv64-unknown-elf-gcc");
pub const GDB: Package = Package::of("gdb-multiarch", "gdb-multiarch");
pub const GHC: Package = Package::of("ghc", "runghc");
pub const GXX: Package = Package::of("g++", "g++");
pub const LIBFUZZER: Package =
    Package { name: Cow::Borrowed("libfuzzer-19-dev"), sign: Sign::LibFuzzer };
pub const LIBFUZZER_FOLDER: &str = "/usr/lib/llvm-19/lib";
pub const LLD: Package = Package::of("lld-19", "ld.lld-19");
pub const LLVM: Package = Package { name: Cow::Borrowed("llvm-19-dev"), sign: Sign::LlvmHeaders };
pub const LUA: Package = Package::of("lua5.4", "lua5.4");
pub const LUACHECK: Package = Package::of("lua-check", "luacheck");
pub const LUAJIT: Package = Package::of("luajit", "luajit");
pub const MAKE: Package = Package::of("make", "make");
pub const NEOVIM: Package = Package::of("neovim", "nvim");
pub const NODE: Package = Package::of("nodejs", "node");
pub const OCAML: Package = Package::of("ocaml-nox", "ocamlopt");
pub const QEMU: Package = Package::of("qemu-system-misc", "qemu-system-riscv32");
pub const SCRIPT: Package = Package::of("bsdutils", "script");
pub const SHELLCHECK: Package = Package::of("shellcheck", "shellcheck");
pub const TIME: Package = Package::of("time", "time");
pub const TYPESCRIPT: Package = Package::of("node-typescript", "tsc");

impl Package {
    /// The package `name`, which provides `program`.
    const fn of(name: &'static str, program: &'static str) -> Self {
        Self { name: Cow::Borrowed(name), sign: Sign::Program(Cow::Borrowed(program)) }
    }

    /// The package `name`, which provides `sign`: a program, or a file if that is a whole path.
    pub fn providing(name: &str, sign: &str) -> Self {
        let sign = match Path::new(sign).is_absolute() {
            true => Sign::Path(sign.into()),
            false => Sign::Program(sign.to_owned().into()),
        };
        Self { name: name.to_owned().into(), sign }
    }

    pub fn is_present(&self) -> bool {
        match &self.sign {
            Sign::Program(program) => has(program),
            Sign::Path(path) => path.exists(),
            Sign::LibFuzzer => Path::new(LIBFUZZER_FOLDER).join("libFuzzer.a").exists(),
            Sign::LlvmHeaders => answer("llvm-config-19", &["--includedir"])
                .is_some_and(|folder| Path::new(&folder).join("llvm-c/Core.h").exists()),
        }
    }
}

/// What it takes to build for `target` and to run the result.
pub fn of_target(target: &str) -> Vec<Package> {
    let triple = match Triple::named(target) {
        Some(triple) if !triple.is_host() => triple,
        None if target != "native" => return Vec::new(),
        _ => return vec![LLVM, LLD],
    };
    let [c, gcc] = triple.cross_libraries;
    let library = |name: &'static str, path: String| Package {
        name: name.into(),
        sign: Sign::Path(path.into()),
    };
    vec![
        LLVM,
        LLD,
        library(c, format!("/usr/{target}/lib/libc.a")),
        library(gcc, format!("/usr/lib/gcc-cross/{target}")),
        Package::of("qemu-user", triple.emulator),
    ]
}

/// Installs what is missing of `packages`, or else prints the command that would.
pub fn provide(packages: &[Package]) {
    let missing = names_of_missing(packages);
    if missing.is_empty() {
        return;
    }
    if let Some(prefix) = right_to_install() {
        eprintln!("Installing the Debian packages {} with apt-get.", missing.join(", "));
        // The lists at hand may do even if some source cannot be refreshed.
        apt_get(prefix, &["update"]);
        apt_get(prefix, &[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat());
    }
    let missing = names_of_missing(packages);
    if !missing.is_empty() {
        eprintln!("Some packages are missing, and cannot be installed from here. On Debian, run:");
        eprintln!("\n    sudo apt-get update && sudo apt-get install {}\n", missing.join(" "));
        eprintln!("On another system, install its packages of the same programs.");
    }
}

/// As [`provide`], for a task that cannot do without any of them.
pub fn require(packages: &[Package]) -> Result<()> {
    provide(packages);
    let missing = names_of_missing(packages);
    ensure!(missing.is_empty(), "this task needs {}", missing.join(", "));
    Ok(())
}

fn names_of_missing(packages: &[Package]) -> Vec<&str> {
    let missing = packages.iter().filter(|package| !package.is_present());
    missing.map(|package| &*package.name).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The words to put before a command that installs, if this user on this system can.
fn right_to_install() -> Option<&'static [&'static str]> {
    if !Path::new("/etc/debian_version").exists() || !has("apt-get") {
        None
    } else if answer("id", &["-u"]).is_some_and(|user| user == "0") {
        Some(&[])
    } else if has("sudo") && io::stdin().is_terminal() {
        Some(&["sudo"])
    } else {
        answer("sudo", &["-n", "true"]).map(|_| &["sudo", "-n"][..])
    }
}

/// Failure shows in what is missing afterwards. The task's own streams are kept for the task.
fn apt_get(prefix: &[&str], arguments: &[&str]) {
    let words = [prefix, &["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q"], arguments];
    let words = words.concat();
    let mut command = Command::new(words[0]);
    if let Err(error) = command.args(&words[1..]).stdin(Stdio::null()).stdout(io::stderr()).status()
    {
        eprintln!("cannot run apt-get: {error}");
    }
}

fn has(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
}

/// What a command prints, if it succeeds.
pub fn answer(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
