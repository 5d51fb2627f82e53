//! The licences of all that is built into the executables, which must travel with them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::toolchain::{cargo, root};

/// The fonts' licence lies so deep in their crate.
const DEPTH: usize = 3;

/// Our own licence, and then each other text once, after the crates that it is for.
pub fn gather() -> Result<String> {
    let ask = |words: &str| -> Result<Vec<u8>> {
        let answer = cargo(&words.split(' ').collect::<Vec<_>>()).output()?;
        ensure!(answer.status.success(), "`cargo {words}` failed");
        Ok(answer.stdout)
    };
    let tree = "tree --package=uncol --features=llvm --edges=normal,no-proc-macro --prefix=none";
    let linked = String::from_utf8(ask(tree)?)?;
    let metadata = ask("metadata --format-version=1 --features=llvm --filter-platform=host-tuple")?;
    let metadata: serde_json::Value = serde_json::from_slice(&metadata)?;

    let mut users: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().into_iter().flatten() {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or_default());
        let is_linked =
            linked.lines().any(|line| line.split(' ').take(2).eq([name, &format!("v{version}")]));
        let mut texts = Vec::new();
        if let Some(folder) = Path::new(manifest).parent().filter(|_| is_linked) {
            find_licences(folder, if package["source"].is_null() { 0 } else { DEPTH }, &mut texts)?;
            texts.extend(texts.is_empty().then(|| format!("Under the licence {licence}.\n")));
        }
        texts
            .into_iter()
            .for_each(|text| users.entry(text).or_default().push(format!("{name} {version}")));
    }
    let others = users.iter().map(|(text, names)| format!("\n==== {}\n\n{text}", names.join(", ")));
    let colours = fs::read_to_string(root().join("rt/canvas/data/colours.txt"))?;
    let colours = colours.lines().next().unwrap_or_default().trim_start_matches("! ");
    Ok(fs::read_to_string(root().join("LICENSE"))?
        + &others.collect::<String>()
        + "\n====\n\n"
        + colours
        + "\n")
}

fn find_licences(folder: &Path, depth: usize, texts: &mut Vec<String>) -> Result<()> {
    for entry in folder.read_dir()?.filter(|_| depth > 0) {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if entry.file_type()?.is_dir() {
            find_licences(&entry.path(), depth - 1, texts)?;
        } else if ["LICENSE", "LICENCE", "COPYING", "NOTICE"].iter().any(|it| name.starts_with(it))
        {
            texts.push(String::from_utf8_lossy(&fs::read(entry.path())?).into_owned());
        }
    }
    Ok(())
}
