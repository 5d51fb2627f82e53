//! The commands in the README and the manual. `tests/README.md` says which blocks are run.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{ROOT, Scratch};

/// `cargo xtask cross` builds uncol first, which these tests have done.
const CARGO: &str = r#"cargo() { [ "$1 $2" = "xtask cross" ]; shift; uncol "$@"; }"#;

fn pages() -> Vec<PathBuf> {
    let inside =
        |folder: PathBuf| folder.read_dir().into_iter().flatten().map(|it| it.unwrap().path());
    let root = Path::new(ROOT);
    let folders = [root.into(), root.join("docs"), root.join("tests")]
        .into_iter()
        .chain(inside(root.join("examples")));
    folders.flat_map(inside).filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

#[test]
#[cfg_attr(not(feature = "llvm"), ignore = "needs the feature llvm")]
fn the_commands_work() {
    let mut count = 0;
    for page in pages() {
        let (scratch, text) = (Scratch::new(), fs::read_to_string(page).unwrap());
        scratch.says(&format!("cp -R '{ROOT}/examples' '{ROOT}/editors' .; ln -s '{ROOT}/rt' ."));
        for (fence, body) in
            text.split("\n```").skip(1).step_by(2).filter_map(|it| it.split_once('\n'))
        {
            match fence.split_once(' ').unwrap_or((fence, "")) {
                ("sh", _) => _ = scratch.says(&format!("{CARGO}\n{body}")),
                ("console", _) => replay(body, &scratch),
                ("repl", _) => crate::prompt::replay(body, &scratch),
                (_, "") => continue,
                (_, file) => scratch.write(file, format!("{body}\n")),
            }
            count += 1;
        }
    }
    assert!(count >= 25, "only {count} blocks were found");
}

/// Each command after `$ ` must print the lines under it.
fn replay(block: &str, scratch: &Scratch) {
    for step in format!("\n{block}").split("\n$ ").skip(1) {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        assert_eq!(scratch.says(&format!("{command} || true")).trim_end(), expected, "{command}");
    }
}

#[test]
fn the_links_lead_somewhere() {
    let anchor = |heading: &str| {
        let letters = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        letters.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, place) = link.split_once('#').unwrap_or((link, ""));
            let goal = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&goal).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == place)
            };
            assert!(
                goal.exists() && (place.is_empty() || has_heading()),
                "{}: {link}",
                page.display()
            );
        }
    }
}
