//! The lines of each frontend, each back end and what they share, as the folders tell them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cells;
use crate::chart::{Axis, Bars, Canvas, MARGIN, Style, Svg, WIDTH, tint};
use crate::lab::{Language, code_files, code_lines, code_lines_under, languages, project};
use crate::report::text::{count, list, percent, times};
use crate::report::{Findings, Table, Verdict};
use crate::statistics::ratio;

/// The folder among the back ends that is none.
const INSPECTOR: &str = "inspect";
/// The one runtime that does not link its back end, since the driver joins them.
const UNLINKED: (&str, &str) = ("llvm", "rt/host");
/// The most that a port may cost, by Klint's definition.
const PORTABLE: f64 = 0.1;

struct Part {
    name: String,
    lines: u64,
}

struct Parts {
    frontends: Vec<Part>,
    shared: Vec<Part>,
    back_ends: Vec<Part>,
}

fn lines(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.lines).sum()
}

fn folders(parent: &str) -> Result<Vec<PathBuf>> {
    let entries = project(parent).read_dir().with_context(|| format!("cannot read {parent}"))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.is_dir());
    paths.sort();
    Ok(paths)
}

/// The index of the language that the innermost part of `path` is named after.
fn owner(path: &Path, languages: &[Language]) -> Option<usize> {
    path.with_extension("").iter().rev().find_map(|part| {
        let names = |it: &Language| [it.name, it.extension];
        languages.iter().position(|it| names(it).iter().any(|name| part.eq_ignore_ascii_case(name)))
    })
}

/// The lines of the back end in `folder`, with those of the runtimes that link it.
fn back_end(folder: &Path) -> Result<Part> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut lines = code_lines_under(folder)?;
    for runtime in folders("rt")? {
        let manifest = std::fs::read_to_string(runtime.join("Cargo.toml")).unwrap_or_default();
        let linked = manifest.split("\n[").find(|table| table.starts_with("dependencies]"));
        if linked.is_some_and(|linked| linked.contains(&format!("\nuncol-{name}.")))
            || name == UNLINKED.0 && runtime.ends_with(UNLINKED.1)
        {
            lines += code_lines_under(&runtime)?;
        }
    }
    Ok(Part { name, lines })
}

impl Parts {
    fn count() -> Result<Self> {
        let (languages, top) = (languages(), project("frontend"));
        let part = |name: &str, lines| Part { name: name.to_owned(), lines };
        let mut frontends: Vec<Part> = languages.iter().map(|it| part(it.name, 0)).collect();
        let mut common = part("for several frontends", 0);
        for file in code_files(&top)? {
            let owner = owner(file.strip_prefix(&top)?, &languages);
            owner.map_or(&mut common, |index| &mut frontends[index]).lines += code_lines(&file)?;
        }
        let shared = vec![
            common,
            part("IR, lowering, optimiser", code_lines_under(&project("middle"))?),
            part("runtime and library", code_lines_under(&project("rt/common"))?),
        ];
        let mut back_ends = folders("backends")?;
        back_ends.retain(|folder| !folder.ends_with(INSPECTOR));
        let back_ends = back_ends.iter().map(|it| back_end(it)).collect::<Result<_>>()?;
        Ok(Self { frontends, shared, back_ends })
    }

    fn columns(&self) -> [(&'static str, &[Part]); 3] {
        [("frontends", &self.frontends), ("shared", &self.shared), ("back ends", &self.back_ends)]
    }

    /// The frontends on the left and the back ends on the right, joined through what they share.
    fn draw(&self) -> Svg {
        const BOX_WIDTH: f64 = 230.0;
        let (n, m) = (self.frontends.len(), self.back_ends.len());
        let mut canvas = Canvas::new(&format!("{n} languages and {m} back ends, in lines of code"));
        let (top, height) = (Canvas::TOP + 36.0, (41.0 * n.max(m) as f64).max(240.0));
        let lefts = [MARGIN, (WIDTH - BOX_WIDTH) / 2.0, WIDTH - MARGIN - BOX_WIDTH];
        for (column, (heading, parts)) in self.columns().into_iter().enumerate() {
            let (left, heading) = (lefts[column], format!("{heading}: {}", count(lines(parts))));
            canvas.text((left + BOX_WIDTH / 2.0, top - 20.0), &heading, Style::CENTRED.bold());
            let pitch = height / parts.len() as f64;
            let tall = if column == 1 { pitch } else { (pitch - 6.0).min(64.0) };
            for (row, part) in parts.iter().enumerate() {
                let middle = top + pitch * (row as f64 + 0.5);
                let gap = if tall < 50.0 { ": " } else { "\n" };
                let text = format!("{}{gap}{}", part.name, count(part.lines));
                let corner = (left, middle - tall / 2.0);
                canvas.labelled_box(corner, (BOX_WIDTH, tall), tint(column), &text);
                let drawn_in = (middle + top + height / 2.0) / 2.0;
                match column {
                    0 => canvas.arrow((left + BOX_WIDTH, middle), (lefts[1], drawn_in)),
                    2 => canvas.arrow((lefts[1] + BOX_WIDTH, drawn_in), (left, middle)),
                    _ => {}
                }
            }
        }
        canvas.finish(top + height + MARGIN)
    }
}

pub fn measure(findings: &mut Findings) -> Result<()> {
    let parts = Parts::count()?;
    findings.figure(parts.draw());
    let mut table = Table::new("The lines of each part", ["kind", "part", "lines"]);
    for (kind, parts) in parts.columns() {
        parts.iter().for_each(|part| table.row(cells![kind, &part.name, part.lines]));
    }
    findings.table(table);
    compare_with_pairs(findings, &parts);

    let others = lines(&parts.frontends) + lines(&parts.shared);
    let share = |part: &Part| ratio(part.lines, others + part.lines);
    let shares = parts.back_ends.iter().map(|it| format!("{} for {}", percent(share(it)), it.name));
    findings.judge(
        "A new machine costs less than a tenth of the whole",
        Verdict::of_all(parts.back_ends.iter().map(|part| share(part) < PORTABLE)),
        format!("Of a toolchain with one back end, that back end is {}.", list(shares)),
    );
    Ok(())
}

fn compare_with_pairs(findings: &mut Findings, parts: &Parts) {
    let (n, m) = (parts.frontends.len() as u64, parts.back_ends.len() as u64);
    let [front, shared, back] = parts.columns().map(|(_, parts)| lines(parts));
    let designs = [
        (format!("{n} + {m} parts, as built"), [front, shared, back]),
        (format!("{n} × {m} compilers, at least"), [m * front, 0, n * back]),
        (format!("{n} × {m} compilers, at most"), [m * front, n * m * shared, n * back]),
    ];
    let kinds = parts.columns().map(|(kind, _)| kind);
    let title = "N + M against N × M";
    let axis = Axis::linear("lines of code; those of N × M are estimates");
    let mut bars = Bars::new(title, axis).series(kinds).stacked();
    let mut table = Table::new(title, ["design"].iter().chain(&kinds));
    for (name, lines @ [front, shared, back]) in &designs {
        bars.row(name, *lines);
        table.row(cells![name, *front, *shared, *back]);
    }
    findings.figure(bars.draw());
    findings.table(table);
    let [built, least, most] = designs.map(|(_, lines)| lines.iter().sum::<u64>());
    let verdict = match Verdict::of_all([built < least, built < most]) {
        Verdict::Mixed => Verdict::Undecided,
        clear => clear,
    };
    let evidence = format!(
        "The parts take {} lines. A compiler for each pair would take from {} to {} as many.",
        count(built),
        times(ratio(least, built)),
        times(ratio(most, built))
    );
    findings.judge("N + M parts are less work than N × M compilers", verdict, evidence);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_belongs_to_the_innermost_language_in_its_path() {
        let languages = [("HOF", "hof"), ("MiniHaskell", "mhs")]
            .map(|(name, extension)| Language { name, extension });
        let owners = ["hof/src/lib.rs", "hof/src/minihaskell/a.rs", "hof/mhs.rs", "source/hofs.rs"]
            .map(|path| owner(Path::new(path), &languages));
        assert_eq!(owners, [Some(0), Some(1), Some(1), None]);
    }
}
