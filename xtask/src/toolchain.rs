//! Builds the `uncol` executables, and makes and starts artefacts with them.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The variable that may name a folder of executables, which are then used in place of a release build.
const PREBUILT: &str = "UNCOL_PREBUILT";

/// The project's top folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies within the project")
}

/// A cargo command in the project's top folder.
pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root()).args(arguments).stdin(Stdio::null());
    command
}

fn extension(target: &str) -> &'static str {
    match target {
        "bytecode" => ".ubc",
        _ if target.starts_with("rv32-") => ".elf",
        _ => "",
    }
}

/// A built `uncol`.
pub struct Toolchain {
    uncol: PathBuf,
}

/// A program, built for one target.
pub struct Artefact {
    pub path: PathBuf,
    target: String,
    uncol: PathBuf,
}

impl Toolchain {
    /// Builds the release executables, if they are out of date.
    pub fn build(with_llvm: bool) -> Result<Self> {
        Self::build_with(with_llvm, &[])
    }

    /// The same, and in the same run of cargo other `packages`, which so share its libraries.
    pub fn build_with(with_llvm: bool, packages: &[&str]) -> Result<Self> {
        if let Some(folder) = std::env::var_os(PREBUILT) {
            let uncol = Path::new(&folder).join("uncol").canonicalize();
            return Ok(Self { uncol: uncol.with_context(|| format!("{PREBUILT} has no uncol"))? });
        }
        let mut command = cargo(&["build", "--release", "--package", "uncol"]);
        command.args(packages.iter().flat_map(|package| ["--package", package]));
        command.args(with_llvm.then_some("--features=uncol/llvm"));
        command.arg("--message-format=json-render-diagnostics").stderr(Stdio::inherit());
        let built = command.output().context("cannot start cargo")?;
        ensure!(built.status.success(), "cannot build uncol");
        let uncol = (serde_json::Deserializer::from_slice(&built.stdout).into_iter())
            .map_while(Result::<serde_json::Value, _>::ok)
            .filter(|message| message["target"]["name"] == "uncol")
            .find_map(|message| message["executable"].as_str().map(PathBuf::from));
        Ok(Self { uncol: uncol.context("cargo built no executable called uncol")? })
    }

    /// A command that starts it.
    pub fn uncol(&self) -> Command {
        Command::new(&self.uncol)
    }

    /// A command that starts another executable that was built with it.
    pub fn sibling(&self, name: &str) -> Command {
        Command::new(self.uncol.with_file_name(name))
    }

    /// A folder for a task's files, among cargo's.
    pub fn folder(&self, task: &str) -> PathBuf {
        let folder = self.uncol.ancestors().nth(2).unwrap_or(root()).join(task);
        let here = std::env::current_dir().unwrap_or_default();
        folder.strip_prefix(here).unwrap_or(&folder).to_owned()
    }

    /// Compiles `source` into the folder named after `target` in `folder`.
    pub fn compile(&self, source: &Path, target: &str, folder: &Path) -> Result<Artefact> {
        let folder = folder.join(target);
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let mut name = source.file_stem().unwrap_or_default().to_owned();
        name.push(extension(target));
        let path = folder.join(name);
        let mut command = Command::new(&self.uncol);
        command.args(["build", "--target", target, "-o"]).arg(&path).arg("--").arg(source);
        let is_built = command.stdin(Stdio::null()).status()?.success();
        ensure!(is_built, "cannot build {} for {target}", source.display());
        Ok(Artefact { path, target: target.to_owned(), uncol: self.uncol.clone() })
    }
}

impl Artefact {
    /// The command that runs it.
    pub fn command(&self, seed: u64) -> Command {
        let is_native = self.target == "native";
        let mut command = Command::new(if is_native { &self.path } else { &self.uncol });
        if is_native {
            command.env("UNCOL_SEED", seed.to_string());
        } else {
            command.args(["run", "--target", &self.target, "--seed", &seed.to_string(), "--"]);
            command.arg(&self.path);
        }
        command
    }
}
