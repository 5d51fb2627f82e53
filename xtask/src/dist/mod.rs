//! `cargo xtask dist`: an archive and a Debian package, which are then tried out.

mod debian;
pub mod extension;
mod notices;
mod trial;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::packages::{self, Package};
use crate::process;
use crate::toolchain::{Toolchain, root};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Where the documents go, below the prefix.
const DOCUMENTS: &str = "share/doc/uncol";

/// What `uncol` prints of itself, and where that goes.
const GENERATED: [(&[&str], &str); 4] = [
    (&["man"], "share/man/man1/uncol.1"),
    (&["completions", "bash"], "share/bash-completion/completions/uncol"),
    (&["completions", "fish"], "share/fish/vendor_completions.d/uncol.fish"),
    (&["completions", "zsh"], "share/zsh/vendor-completions/_uncol"),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Where the files go [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(Arguments { out }: &Arguments) -> Result<()> {
    let tools = [("binutils", "strip"), ("dpkg", "dpkg-deb")]
        .map(|(name, it)| Package::providing(name, it));
    packages::require(&[packages::of_target("native"), tools.to_vec()].concat())?;
    let toolchain = Toolchain::build(true)?;
    let out = out.clone().unwrap_or_else(|| toolchain.folder("dist"));
    let extension = extension::pack(&out)?;

    let scratch = tempfile::tempdir()?;
    let name = format!("uncol-{VERSION}-{}-linux", std::env::consts::ARCH);
    let prefix = scratch.path().join(&name);
    lay_out(&toolchain, &prefix, &extension)?;
    let archive = out.join(format!("{name}.tar.gz"));
    let mut tar = Command::new("tar");
    tar.args(["--sort=name", "--owner=0", "--group=0", "--numeric-owner", "-czf"]).arg(&archive);
    process::run(tar.arg("-C").arg(scratch.path()).arg(&name))?;
    let package = debian::pack(&prefix, &out)?;

    trial::archive(&archive, &name).context("the archive does not work")?;
    trial::package(&package).context("the Debian package does not work")?;
    [archive, package, extension].iter().for_each(|file| println!("{}", file.display()));
    Ok(())
}

/// Fills `prefix` as `/usr` or `~/.local` would be.
fn lay_out(toolchain: &Toolchain, prefix: &Path, extension: &Path) -> Result<()> {
    let documents = prefix.join(DOCUMENTS);
    [&prefix.join("bin"), &documents].iter().try_for_each(fs::create_dir_all)?;
    for program in ["uncol", "uncol-llvm"] {
        let (built, mut strip) = (toolchain.sibling(program), Command::new("strip"));
        process::run(
            strip.arg("-o").arg(prefix.join("bin").join(program)).arg(built.get_program()),
        )?;
    }
    for (arguments, file) in GENERATED {
        let (printed, path) = (toolchain.uncol().args(arguments).output()?, prefix.join(file));
        ensure!(printed.status.success(), "`uncol {}` failed", arguments.join(" "));
        path.parent().map(fs::create_dir_all).transpose()?;
        fs::write(path, printed.stdout)?;
    }
    let mut copy = Command::new("cp");
    copy.arg("-R")
        .args(["README.md", "LICENSE", "docs", "editors", "examples"].map(|it| root().join(it)));
    process::run(copy.arg(extension).arg(&documents))?;
    fs::write(documents.join("copyright"), notices::gather()?)?;
    process::run(Command::new("chmod").args(["-R", "u=rwX,go=rX"]).arg(prefix))
}
