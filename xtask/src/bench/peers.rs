//! The compilers and interpreters that we are measured against.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::name_of;
use crate::packages::{self, Package};

pub struct Peer {
    pub name: &'static str,
    pub package: Package,
    /// How its source files end. The first that exists counts.
    extensions: &'static [&'static str],
    /// The command that builds `{program}` from `{source}`, unless it is an interpreter.
    build: Option<&'static str>,
    run: &'static str,
}

pub const GCC: Peer = Peer {
    name: "gcc -O2",
    package: packages::GCC,
    extensions: &["c"],
    // A fused multiply-add, on machines that have one, would change the digits that are compared.
    build: Some("gcc -O2 -ffp-contract=off {source} -o {program} -lm"),
    run: "{program}",
};

pub const FPC: Peer = Peer {
    name: "fpc -O2 -Cr -Co",
    package: packages::FPC,
    extensions: &["pas"],
    build: Some("fpc -O2 -Cr -Co -o{program} {source}"),
    run: "{program}",
};

/// Without the checks, `fpc` builds faster.
pub const FPC_UNCHECKED: Peer = Peer {
    name: "fpc -O2",
    package: packages::FPC,
    extensions: &["pas"],
    build: Some("fpc -O2 -o{program} {source}"),
    run: "{program}",
};

pub const LUA: Peer = Peer {
    name: "lua5.4",
    package: packages::LUA,
    extensions: &["lua"],
    build: None,
    run: "lua5.4 {source}",
};

pub const LUAJIT: Peer = Peer {
    name: "luajit -joff",
    package: packages::LUAJIT,
    extensions: &["jit.lua", "lua"],
    build: None,
    run: "luajit -joff {source}",
};

pub const OCAMLOPT: Peer = Peer {
    name: "ocamlopt",
    package: packages::OCAML,
    extensions: &["ml"],
    build: Some("ocamlopt {source} -o {program}"),
    run: "{program}",
};

pub const OCAMLRUN: Peer = Peer {
    name: "ocamlrun",
    package: packages::OCAML,
    extensions: &["ml"],
    build: Some("ocamlc {source} -o {program}"),
    run: "ocamlrun {program}",
};

pub const GHC: Peer = Peer {
    name: "ghc -O",
    package: packages::GHC,
    extensions: &["hs"],
    // `runghc` would take the compiled code if it lay beside the source.
    build: Some("ghc -O -fforce-recomp -outputdir {program}.objects {source} -o {program}"),
    run: "{program}",
};

pub const RUNGHC: Peer = Peer {
    name: "runghc",
    package: packages::GHC,
    extensions: &["hs"],
    build: None,
    run: "runghc {source}",
};

impl Peer {
    /// Its version of one of our programs.
    pub fn source_beside(&self, ours: &Path) -> Result<PathBuf> {
        let mut sources = self.extensions.iter().map(|extension| ours.with_extension(extension));
        let source = sources.find(|source| source.exists());
        source.with_context(|| format!("{} has no version for {}", ours.display(), self.name))
    }

    /// The command that builds `source` within `folder`, unless it is an interpreter.
    pub fn builder(&self, source: &Path, folder: &Path) -> Result<Option<Command>> {
        let program = self.program(source, folder)?;
        Ok(self.build.map(|build| command(build, source, &program)))
    }

    /// Builds `source` within `folder`, and gives the command that runs it.
    pub fn prepare(&self, source: &Path, folder: &Path) -> Result<Command> {
        if let Some(mut builder) = self.builder(source, folder)? {
            let built = builder.output()?;
            let said = [built.stdout, built.stderr].concat();
            let said = String::from_utf8_lossy(&said);
            ensure!(built.status.success(), "{} refused {}: {said}", self.name, source.display());
        }
        Ok(command(self.run, source, &self.program(source, folder)?))
    }

    /// Where the program that is built from `source` goes.
    fn program(&self, source: &Path, folder: &Path) -> Result<PathBuf> {
        let folder = folder.join(self.name.split(' ').next().unwrap_or_default());
        std::fs::create_dir_all(&folder)?;
        Ok(std::path::absolute(folder.join(name_of(source)))?)
    }
}

fn command(pattern: &str, source: &Path, program: &Path) -> Command {
    let (source, program) = (source.to_string_lossy(), program.to_string_lossy());
    let mut words = pattern.split(' ').map(|word| match word {
        "{source}" => source.to_string(),
        _ => word.replace("{program}", &program),
    });
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words);
    command
}
