//! The Debian package.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::VERSION;
use crate::packages::answer;
use crate::process;

/// Moves the files under `prefix` into a package in the folder `out`, and gives its path.
pub fn pack(prefix: &Path, out: &Path) -> Result<PathBuf> {
    let architecture = answer("dpkg", &["--print-architecture"]).context("dpkg does not answer")?;
    let libc = answer("getconf", &["GNU_LIBC_VERSION"]).context("the C library is not GNU's")?;
    let libc = libc.trim_start_matches("glibc ");
    let tree = prefix.with_file_name("package");
    fs::create_dir_all(tree.join("DEBIAN"))?;
    fs::rename(prefix, tree.join("usr"))?;
    process::run(Command::new("gzip").arg("-9n").arg(tree.join("usr/share/man/man1/uncol.1")))?;
    // Only the native targets need what is recommended, and `uncol targets` says so if it is lacking.
    let control = format!(
        "Package: uncol
Version: {VERSION}
Architecture: {architecture}
Maintainer: The uncol project
Section: devel
Priority: optional
Depends: libc6 (>= {libc}), libgcc-s1
Recommends: libllvm19, lld-19, libc6-dev, libgcc-12-dev
Suggests: qemu-user, qemu-system-misc
Description: retargetable compiler for TRINE, the MiniML family and SASL
 It compiles to a portable bytecode, to native code through LLVM, and to
 images for bare-metal RV32. A program prints the same on every target.
"
    );
    fs::write(tree.join("DEBIAN/control"), control)?;
    process::run(Command::new("chmod").args(["-R", "u=rwX,go=rX"]).arg(&tree))?;
    let package = out.join(format!("uncol_{VERSION}_{architecture}.deb"));
    let mut build = Command::new("dpkg-deb");
    build.args(["--root-owner-group", "-Zgzip", "--build"]).arg(tree).arg(&package);
    process::run(build.stdout(std::io::stderr()))?;
    Ok(package)
}
