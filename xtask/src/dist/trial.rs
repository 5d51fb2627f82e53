//! Unpacks what has been built in a folder far from the source, and does the main job there.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use super::DOCUMENTS;
use crate::process;

pub fn archive(archive: &Path, top: &str) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    process::run(Command::new("tar").arg("-xzf").arg(archive).arg("-C").arg(elsewhere.path()))?;
    main_job(&elsewhere.path().join(top))
}

pub fn package(package: &Path) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    process::run(Command::new("dpkg-deb").arg("--extract").arg(package).arg(elsewhere.path()))?;
    main_job(&elsewhere.path().join("usr"))
}

fn main_job(prefix: &Path) -> Result<()> {
    let mut uncol = Command::new(prefix.join("bin/uncol"));
    uncol.arg("cross").arg(prefix.join(DOCUMENTS).join("examples/hanoi.tri")).arg("--run");
    let done = uncol.current_dir(prefix).stdin(Stdio::null()).output()?;
    let [table, errors] = [&done.stdout, &done.stderr].map(|it| String::from_utf8_lossy(it));
    ensure!(done.status.success() && table.matches("0 | agree").count() == 3, "{errors}{table}");
    Ok(())
}
