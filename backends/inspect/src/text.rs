//! A report as text for a terminal.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use crate::report::{Function, Memory, Part, Report, Stack, Usage};

/// How much of a report is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// The tables, and the frames and code of the program's own functions.
    Program,
    /// The runtime's functions too.
    Everything,
    /// Only the frames and code of the functions.
    Functions,
}

impl Report {
    /// The report as text.
    pub fn display(&self, selection: Selection) -> impl Display {
        fmt::from_fn(move |f| {
            if selection != Selection::Functions {
                self.write_summary(f)?;
            }
            self.notes.iter().try_for_each(|note| writeln!(f, "Note:   {}", plain(note)))?;
            if selection != Selection::Functions {
                self.write_tables(f)?;
            }
            let is_shown = |function: &&Function| {
                selection != Selection::Program || function.part == Part::Program
            };
            for (index, function) in self.functions.iter().filter(is_shown).enumerate() {
                let gap = if index > 0 || selection != Selection::Functions { "\n" } else { "" };
                write!(f, "{gap}{}", listing(function))?;
            }
            Ok(())
        })
    }

    fn write_summary(&self, f: &mut Formatter) -> fmt::Result {
        let size = self.code_size;
        writeln!(f, "{}, {} bytes", self.format, self.size)?;
        writeln!(f, "Code:   {} bytes of program, {} of runtime", size.program, size.runtime)?;
        if let Some(Memory { board, flash, ram, stack, heap }) = &self.memory {
            writeln!(f, "Board:  {}", plain(board))?;
            flash.iter().try_for_each(|flash| writeln!(f, "Flash:  {flash}"))?;
            writeln!(f, "RAM:    {ram}, then {heap} of heap and {stack} of stack")?;
        }
        self.stack.iter().try_for_each(|stack| writeln!(f, "Stack:  {}", plain(&stack.to_string())))
    }

    fn write_tables(&self, f: &mut Formatter) -> fmt::Result {
        let escapes = (self.escapes.iter()).map(|it| {
            [it.line.to_string(), it.variable.clone(), it.frame.clone(), it.reason.clone()]
        });
        table(f, "On the heap", [">line", "variable", "from the frame of", "why"], escapes)?;

        let address = |address: u64| format!("{address:#x}");
        let sections = self
            .sections
            .iter()
            .map(|it| [address(it.address), it.size.to_string(), it.kind.into(), it.name.clone()]);
        table(f, "Sections", [">address", ">size", "kind", "name"], sections)?;

        let mut functions: Vec<&Function> = self.functions.iter().collect();
        functions.sort_by_key(|function| {
            (function.part != Part::Program, std::cmp::Reverse(function.size))
        });
        let frame = |function: &Function| {
            function.frame.size.map_or("-".to_owned(), |size| size.to_string())
        };
        let functions = functions
            .into_iter()
            .map(|it| [it.size.to_string(), frame(it), it.part.name().into(), it.name.clone()]);
        table(f, "Functions", [">size", ">frame", "part", "name"], functions)?;

        let symbols = self.symbols.iter().map(|it| {
            [
                address(it.value),
                it.size.to_string(),
                it.kind.into(),
                it.binding.into(),
                it.section.clone(),
                it.name.clone(),
            ]
        });
        table(f, "Symbols", [">value", ">size", "kind", "binding", "section", "name"], symbols)?;

        let relocations = self.relocations.iter().map(|it| {
            let target = if it.addend == 0 {
                it.symbol.clone()
            } else {
                format!("{}{:+}", it.symbol, it.addend)
            };
            [it.section.clone(), address(it.offset), it.kind.clone(), target]
        });
        table(f, "Relocations", ["section", ">offset", "type", "target"], relocations)
    }
}

fn listing(function: &Function) -> impl Display {
    fmt::from_fn(move |f| {
        write!(f, "Function {}: {} bytes", plain(&function.name), function.size)?;
        function.frame.size.iter().try_for_each(|size| write!(f, ", with a frame of {size}"))?;
        writeln!(f)?;
        for slot in &function.frame.slots {
            let scanned = if slot.scanned { "scanned" } else { "not scanned" };
            writeln!(
                f,
                "  slot {}: {} at offset {}, {scanned}",
                plain(&slot.name),
                slot.ty,
                slot.offset
            )?;
        }
        let width = function
            .instructions
            .iter()
            .map(|it| it.bytes.len())
            .max()
            .unwrap_or(0)
            .min(MAX_BYTES_WIDTH);
        let mut shown = None;
        for instruction in &function.instructions {
            if let Some(place) =
                instruction.source.as_ref().filter(|&place| shown.replace(place) != Some(place))
            {
                let text = place
                    .text
                    .as_deref()
                    .map(|text| format!(": {}", plain(text)))
                    .unwrap_or_default();
                writeln!(f, "  ; {}:{}{text}", plain(&place.file), place.line)?;
            }
            writeln!(
                f,
                "  {:>8}  {:width$}  {}",
                function.label(instruction),
                instruction.bytes,
                plain(&instruction.text)
            )?;
        }
        Ok(())
    })
}

/// The few instructions that are longer push their text to the right.
const MAX_BYTES_WIDTH: usize = 16;

impl Function {
    /// The address of one of its instructions, as the targets of jumps spell it.
    pub(crate) fn label(&self, instruction: &crate::Instruction) -> String {
        if self.is_numbered {
            format!("@{}", instruction.address)
        } else {
            format!("{:x}", instruction.address)
        }
    }
}

impl Display for Usage {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let share = 100.0 * self.used as f64 / self.size.max(1) as f64;
        write!(f, "{} of {} bytes ({share:.1}%)", self.used, self.size)
    }
}

impl Display for Stack {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Bounded { bytes, chain } => {
                write!(f, "at most {bytes} bytes, in {}", chain.join(" > "))
            }
            Self::Unbounded { chain, cycle } => {
                write!(
                    f,
                    "unbounded, by the recursion {} (reached through {})",
                    cycle.join(" > "),
                    chain.join(" > ")
                )
            }
            Self::Unknown { chain } => {
                write!(
                    f,
                    "no recursion found, but the frames or calls are not known from {}",
                    chain.join(" > ")
                )
            }
        }
    }
}

/// Writes `rows` in columns, if there are any. A heading that starts with `>` aligns to the right.
fn table<const N: usize>(
    f: &mut Formatter,
    title: &str,
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let mut rows: Vec<[String; N]> =
        rows.map(|row| row.map(|cell| plain(&cell).into_owned())).collect();
    if rows.is_empty() {
        return Ok(());
    }
    rows.insert(0, headings.map(|heading| heading.trim_start_matches('>').to_owned()));
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(MAX_COLUMN_WIDTH)
    };
    let widths: [usize; N] =
        std::array::from_fn(|column| if column + 1 == N { 0 } else { width(column) });
    write!(f, "\n{title}\n")?;
    for row in &rows {
        for ((cell, heading), width) in row.iter().zip(headings).zip(widths) {
            if heading.starts_with('>') {
                write!(f, "  {cell:>width$}")
            } else {
                write!(f, "  {cell:width$}")
            }?;
        }
        writeln!(f)?;
    }
    Ok(())
}

const MAX_COLUMN_WIDTH: usize = 40;

/// `text` without the control characters by which a file could command the terminal.
fn plain(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return Cow::Borrowed(text);
    }
    let escape = |c: char| match c {
        '\t' => " ".to_owned(),
        _ if c.is_control() => c.escape_default().to_string(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
