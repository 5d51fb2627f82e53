//! Installs the Debian packages that a task lacks, or says how to.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

/// A Debian package, and how to tell on any system that what it provides is there.
#[derive(Clone, Copy)]
pub struct Package {
    name: &'static str,
    is_present: fn() -> bool,
}

pub const LLVM: Package = Package { name: "llvm-19-dev", is_present: has_llvm_headers };
pub const LLD: Package = Package { name: "lld-19", is_present: || has("ld.lld-19") };
pub const QEMU: Package =
    Package { name: "qemu-system-misc", is_present: || has("qemu-system-riscv32") };
pub const GCC: Package = Package { name: "gcc", is_present: || has("gcc") };
pub const LUA: Package = Package { name: "lua5.4", is_present: || has("lua5.4") };
pub const LUACHECK: Package = Package { name: "lua-check", is_present: || has("luacheck") };
pub const SHELLCHECK: Package = Package { name: "shellcheck", is_present: || has("shellcheck") };
pub const TIME: Package = Package { name: "time", is_present: || has("time") };

impl Package {
    pub fn is_present(&self) -> bool {
        (self.is_present)()
    }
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

fn names_of_missing(packages: &[Package]) -> Vec<&'static str> {
    packages.iter().filter(|package| !package.is_present()).map(|package| package.name).collect()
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

fn has_llvm_headers() -> bool {
    answer("llvm-config-19", &["--includedir"])
        .is_some_and(|folder| Path::new(&folder).join("llvm-c/Core.h").exists())
}

/// What a command prints, if it succeeds.
fn answer(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
