//! Counts the lines and the tokens of a source, without its comments.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::programs::find_files;

/// How a language marks a comment: to the end of the line, and between two brackets.
fn comment_marks(extension: &str) -> (Option<&'static str>, Option<(&'static str, &'static str)>) {
    match extension {
        "rs" => (Some("//"), None),
        "c" | "h" => (Some("//"), Some(("/*", "*/"))),
        "lisp" | "scm" | "uir" => (Some(";"), None),
        "a68" => (None, Some(("#", "#"))),
        "bas" => (Some("rem "), None),
        "toml" | "sno" => (Some("#"), None),
        _ => (None, Some(("(*", "*)"))),
    }
}

/// The lines of code in the file at `path`. Comments count only where they start a line, and
/// Rust's tests at the end of a file do not count.
pub fn code_lines(path: &Path) -> Result<u64> {
    measure(path, |_| 1)
}

/// The names, numbers, quoted texts and signs in those lines.
pub fn code_tokens(path: &Path) -> Result<u64> {
    measure(path, tokens)
}

fn measure(path: &Path, weight: fn(&str) -> u64) -> Result<u64> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    Ok(code(&String::from_utf8_lossy(&bytes), &extension).into_iter().map(weight).sum())
}

/// The lines of code in the file at `path`, or in the [`code_files`] of that folder.
pub fn code_lines_under(path: &Path) -> Result<u64> {
    if path.is_file() {
        return code_lines(path);
    }
    code_files(path)?.iter().map(|file| code_lines(file)).sum()
}

/// The Rust, TRINE, C and board files under `path`, but those in `tests`.
pub fn code_files(path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    find_files(path, &mut files)?;
    files.retain(|file| {
        let inner = file.strip_prefix(path).unwrap_or(file);
        let is_test = inner.iter().any(|part| part == "tests" || part == "tests.rs");
        let is_code =
            ["rs", "tri", "c", "h", "toml"].iter().any(|it| inner.extension() == Some(it.as_ref()));
        is_code && !is_test && !inner.ends_with("Cargo.toml")
    });
    Ok(files)
}

fn code<'a>(text: &'a str, extension: &str) -> Vec<&'a str> {
    let (to_line_end, brackets) = comment_marks(extension);
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or(text);
    let (mut lines, mut is_in_comment) = (Vec::new(), false);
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
        if !line.is_empty() && !to_line_end.is_some_and(|it| line.starts_with(it)) {
            lines.push(line);
        }
    }
    lines
}

/// One rough rule serves all languages: a run of operator signs, such as `:=`, is one token.
fn tokens(line: &str) -> u64 {
    let is_word = |it: char| it.is_alphanumeric() || "_$".contains(it);
    let is_sign = |it: char| "+-*/<>=:&|".contains(it);
    let (mut rest, mut count) = (line.trim_start(), 0);
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        rest = match first {
            '"' | '\'' => after.split_once(first).map_or(after, |(_, rest)| rest),
            _ if is_word(first) => after.trim_start_matches(is_word),
            _ if is_sign(first) => after.trim_start_matches(is_sign),
            _ => after,
        };
        (rest, count) = (rest.trim_start(), count + 1);
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_blank_lines_do_not_count() {
        let text = "(* a\n   b *)\n\nx := 1 (* c *)\n(* d *) y := 2\n";
        assert_eq!(code(text, "tri"), ["x := 1 (* c *)", "y := 2"]);
        assert_eq!(code("//! a\nfn f() {}\n\n#[cfg(test)]\nmod tests {\n}\n", "rs"), ["fn f() {}"]);
    }

    #[test]
    fn a_name_a_text_and_an_operator_are_one_token_each() {
        assert_eq!(["top +:= 12", "write(\"a b\", n)", "'(é)"].map(tokens), [3, 6, 4]);
    }
}
