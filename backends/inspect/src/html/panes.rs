//! A form of the program as lines, each with the source line that it comes from.

use std::fmt::{self, Formatter};

use rustc_hash::FxHashMap;
use uncol_ir::Module;

use super::{Page, escape};
use crate::report::{Part, Place, Report};

/// One column of a page.
pub struct Pane {
    title: String,
    lines: Vec<Line>,
}

struct Line {
    /// What stands in the margin, such as an address.
    margin: String,
    text: String,
    source: Option<Place>,
    /// It starts a function.
    is_head: bool,
}

impl Line {
    fn new(text: &str, source: Option<Place>, is_head: bool) -> Self {
        Self { margin: String::new(), text: text.to_owned(), source, is_head }
    }
}

impl Pane {
    /// A pane that says why its form is missing.
    pub fn missing(title: &str, reason: &str) -> Self {
        Self {
            title: title.to_owned(),
            lines: reason.lines().map(|line| Line::new(line, None, false)).collect(),
        }
    }

    /// The text form of `module`, where the positions move from the text to the lines.
    pub fn of_ir(title: &str, module: &Module) -> Self {
        let files: Vec<&String> = module.positions.files.values().collect();
        let line = |text: &str| {
            let split = text.rsplit_once(" at ").and_then(|(code, position)| {
                let (file, line) = innermost_place(position.trim_end_matches(" {"))?;
                Some((code.trim_end(), Place::new(*files.get(file)?, line)))
            });
            let is_head = text.starts_with("function ") && text.ends_with('{');
            match split {
                Some((code, place)) if is_head => {
                    Line::new(&format!("{code} {{"), Some(place), true)
                }
                Some((code, place)) => Line::new(code, Some(place), false),
                None => Line::new(text, None, is_head),
            }
        };
        Self { title: title.to_owned(), lines: module.to_string().lines().map(line).collect() }
    }

    /// The functions of `report`, the program's first.
    pub fn of_code(title: &str, report: &Report) -> Self {
        let mut functions: Vec<_> = report.functions.iter().collect();
        functions.sort_by_key(|function| function.part != Part::Program);
        let mut lines: Vec<Line> =
            report.notes.iter().map(|note| Line::new(note, None, false)).collect();
        for function in functions {
            lines.push(Line::new(&function.name, None, true));
            lines.extend(function.instructions.iter().map(|instruction| Line {
                margin: function.label(instruction),
                ..Line::new(&instruction.text, instruction.source.clone(), false)
            }));
        }
        Self { title: title.to_owned(), lines }
    }

    /// LLVM's IR as text, where the debug locations move from the text to the lines.
    pub fn of_llvm(title: &str, text: &str) -> Self {
        let nodes: FxHashMap<&str, &str> = text
            .lines()
            .filter(|line| line.starts_with('!'))
            .filter_map(|line| line.split_once(" = "))
            .collect();
        let line = |text: &str| match text.rsplit_once(", !dbg ") {
            Some((code, rest)) => {
                Line::new(code, llvm_place(&nodes, rest.split(',').next().unwrap_or(rest)), false)
            }
            None => Line::new(text, None, text.starts_with("define ")),
        };
        let is_code = |line: &&str| {
            !line.starts_with('!') && !line.starts_with("attributes ") && !line.starts_with(';')
        };
        Self { title: title.to_owned(), lines: text.lines().filter(is_code).map(line).collect() }
    }

    pub(super) fn write(&self, f: &mut Formatter, page: &Page) -> fmt::Result {
        let title = escape(&self.title);
        writeln!(
            f,
            "<article><h2>{title} <output></output></h2><div class=\"lines\" tabindex=\"0\" role=\"region\" aria-label=\"{title}\">"
        )?;
        for Line { margin, text, source, is_head } in &self.lines {
            f.write_str(if *is_head { "<div class=\"head\"" } else { "<div" })?;
            if let Some(key) = source.as_ref().and_then(|place| page.key(&place.file, place.line)) {
                write!(f, " data-line=\"{key}\"")?;
            }
            if margin.is_empty() {
                f.write_str(">")
            } else {
                write!(f, "><i>{}</i>", escape(margin))
            }?;
            writeln!(f, "{}</div>", escape(text))?;
        }
        writeln!(f, "</div></article>")
    }
}

/// The file's number and the line of a position such as `3:9 in 1:20:5`.
fn innermost_place(position: &str) -> Option<(usize, u32)> {
    match position
        .split(" in ")
        .next()?
        .split(':')
        .map(str::parse)
        .collect::<Result<Vec<u32>, _>>()
        .ok()?[..]
    {
        [line, _] => Some((0, line)),
        [file, line, _] => Some((file as usize, line)),
        _ => None,
    }
}

/// The place that the `DILocation` called `name` stands for. Runtime code has line 0, and counts
/// as the line that it was inlined into.
fn llvm_place(nodes: &FxHashMap<&str, &str>, name: &str) -> Option<Place> {
    let field =
        |node: &str, key: &str| nodes.get(node)?.split_once(key)?.1.split([',', ')']).next();
    let locations = std::iter::successors(Some(name), |location| field(location, "inlinedAt: "));
    let (location, line) = (locations.take(nodes.len())).find_map(|location| {
        Some((location, field(location, "line: ")?.parse().ok().filter(|&line| line > 0)?))
    })?;
    let file = field(field(location, "scope: ")?, "file: ")?;
    let name = nodes.get(file)?.split('"').nth(1)?;
    Some(Place::new(unescape(name), line))
}

/// LLVM writes each byte that is not plain ASCII as `\` and two hexadecimal digits.
fn unescape(text: &str) -> String {
    let mut bytes = Vec::new();
    for (index, piece) in text.replace("\\\\", "\\5C").split('\\').enumerate() {
        let escaped = piece.split_at_checked(2).filter(|_| index > 0);
        let escaped =
            escaped.and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest)));
        bytes.extend(escaped.map(|(byte, _)| byte));
        bytes.extend(escaped.map_or(piece, |(_, rest)| rest).bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
