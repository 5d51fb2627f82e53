//! Finds the test programs: in files, and in the manuals.

use std::fs;
use std::path::{Path, PathBuf};

use crate::case::{Case, Ending};
use crate::support::ROOT;

const EXPECTATIONS: [&str; 5] = ["out", "in", "err", "reject", "host"];

pub fn cases() -> Vec<Case> {
    let root = Path::new(ROOT);
    let mut cases = Vec::new();
    in_folder(&root.join("tests/programs"), &root.join("tests/programs"), &mut cases);
    in_folder(&root.join("examples"), root, &mut cases);
    for page in [entries(root), entries(&root.join("docs"))].concat() {
        if has_extension(&page, &["md"]) {
            in_manual(&page, &mut cases);
        }
    }
    cases
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        entries(&path).into_iter().flat_map(files_under).collect()
    } else {
        vec![path]
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

fn relative(path: &Path, base: &Path) -> String {
    path.strip_prefix(base).unwrap().display().to_string()
}

/// Adds the programs under `folder`, named by their paths from `base`.
fn in_folder(folder: &Path, base: &Path, cases: &mut Vec<Case>) {
    if folder.ends_with("examples/boards") || folder.ends_with("examples/pictures") {
        // These drive pins and draw, which `runtime/devices.rs` and `driver/pictures.rs` watch.
        return;
    }
    let (mut programs, mut expectations, mut companions) = (Vec::new(), Vec::new(), Vec::new());
    for path in entries(folder) {
        if path.ends_with("examples/c") {
            // These need a C compiler, so the tests of each target build them.
        } else if path.is_dir() && !path.ends_with("inc") {
            in_folder(&path, base, cases);
        } else if uncol::languages().any(|(_, extension)| has_extension(&path, &[extension])) {
            programs.push(path);
        } else if has_extension(&path, &EXPECTATIONS) {
            expectations.push(path);
        } else {
            companions
                .extend(files_under(path).into_iter().map(|it| (relative(&it, folder).into(), it)));
        }
    }
    for path in expectations {
        let has_program =
            programs.iter().any(|it| [it.file_stem(), it.file_name()].contains(&path.file_stem()));
        assert!(has_program, "{} belongs to no program", path.display());
    }
    cases.extend(programs.iter().map(|path| from_files(path, base, companions.clone())));
}

fn from_files(path: &Path, base: &Path, companions: Vec<(PathBuf, PathBuf)>) -> Case {
    // Programs that differ only in their language have files with the whole name: `hanoi.sasl.out`.
    let has_own = EXPECTATIONS.iter().any(|it| path.with_added_extension(it).exists());
    let beside = if has_own { Path::with_added_extension } else { Path::with_extension };
    let read = |extension: &'static str| fs::read(beside(path, extension)).ok();
    let line = |extension| read(extension).map(|it| String::from_utf8_lossy(&it).trim().to_owned());
    let output = read("out");
    let ending = match (line("err"), line("reject")) {
        (None, None) if output.is_some() => Ending::Success,
        (Some(error), None) => Ending::Failure(error),
        (None, Some(refusal)) => {
            let (line, words) = refusal.split_once(' ').unwrap_or((&refusal, ""));
            Ending::Refusal { line: line.to_owned(), words: words.to_owned() }
        }
        _ => panic!("{} needs a .out, or one of .err and .reject", path.display()),
    };
    Case {
        name: relative(path, base),
        file: relative(path, path.parent().unwrap()),
        source: fs::read(path).unwrap(),
        companions,
        input: read("in").unwrap_or_default(),
        output: output.unwrap_or_default(),
        ending,
        needs_host: read("host").is_some(),
    }
}

/// Adds the fenced programs of a Markdown page that are followed by their output.
fn in_manual(page: &Path, cases: &mut Vec<Case>) {
    let text = fs::read_to_string(page).unwrap();
    let mut lines = text.split_inclusive('\n').zip(1..);
    let mut blocks: Vec<(&str, usize, String)> = Vec::new();
    while let Some((line, number)) = lines.next() {
        if let Some(fence) = line.strip_prefix("```") {
            let body = lines.by_ref().map(|it| it.0).take_while(|line| !line.starts_with("```"));
            blocks.push((fence.trim(), number, body.collect()));
        }
    }
    for (index, (fence, number, source)) in blocks.iter().enumerate() {
        let language = uncol::languages().find(|(name, _)| name.to_lowercase() == *fence);
        let Some((_, extension)) = language else { continue };
        let (input, output) = match &blocks[index + 1..] {
            [("output", _, output), ..] => ("", output),
            [("input", _, input), ("output", _, output), ..] => (input.as_str(), output),
            _ => continue,
        };
        cases.push(Case {
            name: format!("{}:{number}", relative(page, Path::new(ROOT))),
            file: format!("example.{extension}"),
            source: source.clone().into(),
            companions: Vec::new(),
            input: input.into(),
            output: output.clone().into(),
            ending: Ending::Success,
            needs_host: false,
        });
    }
}
