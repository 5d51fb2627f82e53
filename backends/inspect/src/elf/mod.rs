//! Reads an ELF object or executable for any machine.

mod file;
mod lines;
mod listing;
mod rv32;
mod tables;

use goblin::elf::header::{EM_RISCV, ET_DYN, ET_REL, machine_to_str};
use uncol_ir::Module;
use uncol_rv32::link::MemoryMap;

use self::file::{Code, File};
use crate::report::{Frame, Function, Memory, Part, Report, Section, Stack, Usage};
use crate::{Error, frames};

/// The board that a file is for.
#[derive(Clone, Debug)]
pub struct Board {
    /// Its name.
    pub name: String,
    /// Its memory.
    pub memory: MemoryMap,
}

/// Gives what `llvm-objdump --disassemble` prints for the file, or else the reason.
pub type Disassembler<'a> = &'a dyn Fn() -> Result<String, String>;

/// The flag of a RISC-V file that may have compressed instructions.
const HAS_COMPRESSED: u32 = 1;

/// The report on an ELF file, with the `low` IR that it was made from if that is at hand.
/// `disassembler` is asked only for code other than RV32IMC.
pub fn of_elf(
    bytes: &[u8],
    low: Option<&Module>,
    board: Option<&Board>,
    disassembler: Disassembler,
) -> Result<Report, Error> {
    let file = File::parse(bytes)?;
    let header = &file.elf.header;
    let codes = file.functions();
    let is_native = codes.iter().any(|code| code.name.starts_with(NATIVE_PREFIX));
    let mut report = Report {
        format: describe_format(&file),
        size: bytes.len() as u64,
        sections: tables::sections(&file),
        symbols: tables::symbols(&file),
        relocations: tables::relocations(&file),
        functions: codes.iter().map(|code| undecoded(code, is_native)).collect(),
        ..Report::default()
    };
    // With another flag beside it, the code is likely to have extensions that we lack.
    let is_familiar = header.e_flags & HAS_COMPRESSED == 0 || header.e_flags == HAS_COMPRESSED;
    if header.e_machine == EM_RISCV && !file.elf.is_64 && is_familiar {
        report.stack = rv32::decode(&file, &codes, &mut report.functions).worst_case();
    } else {
        match disassembler() {
            Ok(text) => listing::distribute(&text, &file, &codes, &mut report.functions),
            Err(reason) => report.notes.push(reason),
        }
        report.stack = low.and_then(|module| frames::call_graph(module).worst_case());
    }
    lines::add_sources(&file, &codes, &mut report.functions);
    low.into_iter().for_each(|module| frames::add_slots(&mut report.functions, module));
    report.memory = board.map(|board| memory_use(&report.sections, board));
    if let (Some(Stack::Bounded { bytes, .. }), Some(memory)) = (&report.stack, &report.memory)
        && *bytes > memory.stack
    {
        let room = memory.stack;
        report
            .notes
            .push(format!("the stack may take {bytes} bytes, but the board gives it {room}"));
    }
    report.add_up_code();
    Ok(report)
}

/// Native code has this before each name of the IR, to keep clear of the C library's.
const NATIVE_PREFIX: &str = "uncol.";

fn undecoded(code: &Code, is_native: bool) -> Function {
    let name = code.name.strip_prefix(NATIVE_PREFIX);
    Function {
        name: name.unwrap_or(code.name).to_owned(),
        part: if is_native { name.map_or(Part::Runtime, Part::of) } else { Part::of(code.name) },
        address: code.shown_address,
        size: code.bytes.len() as u64,
        frame: Frame::default(),
        instructions: Vec::new(),
        is_numbered: false,
    }
}

fn describe_format(File { elf, .. }: &File) -> String {
    let kind = match elf.header.e_type {
        ET_REL => "object",
        ET_DYN if elf.interpreter.is_none() => "shared library",
        _ => "executable",
    };
    let machine = machine_to_str(elf.header.e_machine);
    let (bits, order) =
        (if elf.is_64 { 64 } else { 32 }, if elf.little_endian { "little" } else { "big" });
    format!("ELF {kind} for {machine}, {bits}-bit, {order}-endian")
}

fn memory_use(sections: &[Section], Board { name, memory }: &Board) -> Memory {
    let total = |kinds: &[&str]| {
        let counted = sections.iter().filter(|section| kinds.contains(&section.kind));
        counted.fold(0, |total: u64, section| total.saturating_add(section.size))
    };
    // Flash also holds the first values of the variables.
    let flash = memory.flash.map(|flash| Usage {
        used: total(&["code", "constants", "variables"]),
        size: flash.size.into(),
    });
    let in_ram: &[&str] = if flash.is_some() {
        &["variables", "zeros"]
    } else {
        &["code", "constants", "variables", "zeros"]
    };
    let ram = Usage { used: total(in_ram), size: memory.ram.size.into() };
    let left = ram.size.saturating_sub(ram.used).saturating_sub(memory.stack.into());
    Memory {
        board: name.clone(),
        flash,
        ram,
        stack: memory.stack.into(),
        heap: memory.heap.map_or(left, u64::from),
    }
}
