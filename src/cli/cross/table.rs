//! The table of a program's builds, which is valid Markdown too.

/// Each column's heading, and whether it holds numbers. The last three are those of a run.
const COLUMNS: [(&str, bool); 7] = [
    ("target", false),
    ("artefact", false),
    ("size", true),
    ("build time", true),
    ("run time", true),
    ("status", true),
    ("outputs", false),
];

pub fn write(rows: &[Vec<String>], has_runs: bool) -> String {
    let mut lines = vec![String::new(); rows.len() + 2];
    for (index, &(heading, is_numeric)) in
        COLUMNS[..if has_runs { 7 } else { 4 }].iter().enumerate()
    {
        let cells = rows.iter().map(|row| row.get(index).map_or("", String::as_str));
        let width = cells.clone().map(|cell| cell.chars().count()).fold(heading.len(), usize::max);
        let padded = |cell: &str| {
            if is_numeric { format!("| {cell:>width$} ") } else { format!("| {cell:width$} ") }
        };
        let rule = format!("|{}{}", "-".repeat(width + 1), if is_numeric { ':' } else { '-' });
        let column = [padded(heading), rule].into_iter().chain(cells.map(padded));
        lines.iter_mut().zip(column).for_each(|(line, cell)| *line += &cell);
    }
    lines.join("|\n") + "|\n"
}
