//! Which part of the workspace may know of which.

use std::fs;
use std::path::Path;

use cargo_metadata::{DependencyKind, MetadataCommand, Package};

use crate::support::ROOT;

/// For the crates under a folder, the folders of those that they may link. The first match counts.
const MAY_LINK: &[(&str, &[&str])] = &[
    ("frontend", &["frontend", "middle/ir"]),
    ("middle/ir", &[]),
    ("middle", &["middle"]),
    ("backends/inspect", &["middle/ir", "backends"]),
    ("backends", &["middle/ir"]),
    ("rt/embed", &["frontend", "middle"]),
    ("rt/canvas", &[]),
    ("rt/vm", &["middle/ir", "backends/bytecode"]),
    ("rt/bare", &["middle/ir", "backends/rv32"]),
    ("rt/simulator", &["middle/ir", "backends/rv32", "rt/bare"]),
    ("rt", &["middle/ir"]),
    ("xtask", &["backends/llvm"]),
    ("tests", &[""]),
    ("experiments", &[""]),
];

/// The crates that may touch files and processes, beside the driver.
const MAY_TOUCH_THE_SYSTEM: &[&str] =
    &["xtask", "rt/embed", "rt/vm", "rt/simulator", "tests", "experiments"];

fn folder_of(package: &Package) -> &Path {
    package.manifest_path.parent().unwrap().as_std_path().strip_prefix(ROOT).unwrap()
}

/// The crates of the workspace, but for the driver.
fn crates() -> Vec<Package> {
    let metadata = MetadataCommand::new().current_dir(ROOT).no_deps().exec().unwrap();
    metadata.packages.into_iter().filter(|package| package.name != "uncol").collect()
}

#[test]
fn crates_link_only_the_layers_below_them() {
    let mut links = 0;
    for package in crates() {
        let folder = folder_of(&package);
        let rule = MAY_LINK.iter().find(|(layer, _)| folder.starts_with(layer));
        let (_, allowed) = rule.unwrap_or_else(|| panic!("{} is in no layer", package.name));
        // The runtimes are compiled by a frontend when they are built, and tests may use anything.
        let binds = |kind| match kind {
            DependencyKind::Build => !folder.starts_with("rt"),
            _ => kind == DependencyKind::Normal,
        };
        for dependency in package.dependencies.iter().filter(|it| binds(it.kind)) {
            let Some(path) = &dependency.path else { continue };
            let used = path.strip_prefix(ROOT).unwrap();
            let is_allowed = allowed.iter().any(|layer| used.starts_with(layer));
            assert!(is_allowed, "{} must not link {}", package.name, dependency.name);
            links += 1;
        }
    }
    assert!(links > 0, "the metadata shows no links at all");
}

#[test]
fn only_the_driver_and_the_executors_touch_files_or_processes() {
    for package in crates() {
        let folder = folder_of(&package);
        if !MAY_TOUCH_THE_SYSTEM.iter().any(|allowed| folder.starts_with(allowed)) {
            assert_pure(&Path::new(ROOT).join(folder).join("src"));
        }
    }
}

fn assert_pure(path: &Path) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| assert_pure(&entry.unwrap().path()));
    }
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    for word in ["std::fs", " fs::", "std::process", " process::", "Command::new"] {
        assert!(!code.contains(word), "{} uses {word}", path.display());
    }
}
