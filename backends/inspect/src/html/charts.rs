//! Draws a frame, and the sizes of a file's functions.

use std::fmt::{self, Formatter};

use super::escape;
use crate::report::{Report, Slot};

/// The chart has a bar for this many of the largest functions, and one for the rest.
const MAX_BARS: usize = 20;

/// The slots as they lie in memory, with the lowest address at the bottom.
pub(super) fn write_frame(f: &mut Formatter, slots: &[Slot]) -> fmt::Result {
    writeln!(
        f,
        "<table class=\"frame\"><caption>{}</caption>",
        if slots.is_empty() { "No slots" } else { "Frame" }
    )?;
    for Slot { name, ty, offset, scanned, .. } in slots.iter().rev() {
        let (class, note) = if *scanned { ("scanned", ", scanned") } else { ("plain", "") };
        writeln!(
            f,
            "<tr><th>+{offset}</th><td class=\"{class}\">{}: {ty}{note}</td></tr>",
            escape(name)
        )?;
    }
    writeln!(f, "</table>")
}

pub(super) fn write_sizes(f: &mut Formatter, heading: &str, report: &Report) -> fmt::Result {
    let size = report.code_size;
    writeln!(f, "<figure class=\"chart\"><figcaption>{}</figcaption>", escape(heading))?;
    write!(
        f,
        "<p><b class=\"program\"></b> program {} bytes <b class=\"runtime\"></b> runtime {} bytes",
        size.program, size.runtime
    )?;
    if let Some(memory) = &report.memory {
        memory.flash.iter().try_for_each(|flash| write!(f, "<br>Flash: {flash}"))?;
        write!(f, "<br>RAM: {}", memory.ram)?;
    }
    report
        .stack
        .iter()
        .try_for_each(|stack| write!(f, "<br>Stack: {}", escape(&stack.to_string())))?;

    let mut bars: Vec<_> =
        report.functions.iter().map(|it| (it.size, it.name.clone(), it.part.name())).collect();
    bars.sort_by_key(|bar| std::cmp::Reverse(bar.0));
    let rest = bars.split_off(bars.len().min(MAX_BARS));
    bars.extend(
        (!rest.is_empty()).then(|| {
            (rest.iter().map(|bar| bar.0).sum(), format!("{} others", rest.len()), "others")
        }),
    );
    let largest = bars.iter().map(|bar| bar.0).max().unwrap_or(0).max(1);
    writeln!(f, "</p><table>")?;
    for (size, name, class) in bars {
        let share = 100.0 * size as f64 / largest as f64;
        writeln!(
            f,
            "<tr><th>{}</th><td>{size}</td><td><b class=\"{class}\" style=\"width:{share:.1}%\"></b></td></tr>",
            escape(&name)
        )?;
    }
    writeln!(f, "</table></figure>")
}
