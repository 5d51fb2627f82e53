//! Counts the lines of a source that are neither blank nor comment.

use std::path::Path;

use anyhow::{Context, Result};

use super::programs::find_files;

/// How a language marks a comment: to the end of the line, and between two brackets.
fn comment_marks(extension: &str) -> (Option<&'static str>, Option<(&'static str, &'static str)>) {
    match extension {
        "rs" => (Some("//"), None),
        "c" | "h" => (Some("//"), Some(("/*", "*/"))),
        "lisp" | "scm" | "uir" => (Some(";"), None),
        "a68" => (None, Some(("#", "#"))),
        "toml" | "sno" => (Some("#"), None),
        _ => (None, Some(("(*", "*)"))),
    }
}

/// The lines of code in the file at `path`. Comments count only where they start a line, and
/// Rust's tests at the end of a file do not count.
pub fn code_lines(path: &Path) -> Result<u64> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    Ok(count(&String::from_utf8_lossy(&bytes), &extension))
}

/// The same for all Rust, TRINE, C and board files at or under `path`, but those in `tests`.
pub fn code_lines_under(path: &Path) -> Result<u64> {
    if path.is_file() {
        return code_lines(path);
    }
    let mut files = Vec::new();
    find_files(path, &mut files)?;
    files.retain(|file| {
        let inner = file.strip_prefix(path).unwrap_or(file);
        let is_test = inner.iter().any(|part| part == "tests" || part == "tests.rs");
        let is_code =
            ["rs", "tri", "c", "h", "toml"].iter().any(|it| inner.extension() == Some(it.as_ref()));
        is_code && !is_test && !inner.ends_with("Cargo.toml")
    });
    files.iter().map(|file| code_lines(file)).sum()
}

fn count(text: &str, extension: &str) -> u64 {
    let (to_line_end, brackets) = comment_marks(extension);
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or(text);
    let (mut lines, mut is_in_comment) = (0, false);
    for mut line in code.lines().map(str::trim) {
        if let Some((open, close)) = brackets {
            if !is_in_comment && let Some(rest) = line.strip_prefix(open) {
                (line, is_in_comment) = (rest, true);
            }
            if is_in_comment {
                let after = line.split_once(close).map(|(_, after)| after.trim());
                (line, is_in_comment) = (after.unwrap_or_default(), after.is_none());
            }
        }
        lines += u64::from(!line.is_empty() && !to_line_end.is_some_and(|it| line.starts_with(it)));
    }
    lines
}

#[cfg(test)]
mod tests {
    #[test]
    fn comments_and_blank_lines_do_not_count() {
        assert_eq!(super::count("(* a\n   b *)\n\nx := 1 (* c *)\n(* d *) y := 2\n", "tri"), 2);
        assert_eq!(super::count("//! a\nfn f() {}\n\n#[cfg(test)]\nmod tests {\n}\n", "rs"), 1);
    }
}
