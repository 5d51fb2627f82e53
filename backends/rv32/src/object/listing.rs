//! Disassembles a compiled object into text that GNU `as` and `llvm-mc` accept.

use std::fmt::{self, Formatter};

use cranelift_entity::SecondaryMap;
use goblin::elf::reloc::{R_RISCV_32, R_RISCV_CALL_PLT, R_RISCV_HI20, R_RISCV_JAL};
use goblin::elf::reloc::{R_RISCV_LO12_I, R_RISCV_LO12_S, R_RISCV_RVC_JUMP};

use super::{Binding, Definition, Object, Relocation, Section, SectionId, SectionKind, Symbol};
use crate::isa::{Format, Instruction, Reg};

impl fmt::Display for Object {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let compressed = if self.is_compressed { "c" } else { "" };
        writeln!(f, "\t.attribute arch, \"rv32im{compressed}_zicsr\"")?;
        let mut labels = SecondaryMap::<SectionId, Vec<(u32, &Symbol)>>::new();
        for symbol in self.symbols.values() {
            let name = quoted(&symbol.name);
            match symbol.binding {
                Binding::Local => {}
                Binding::Global => writeln!(f, "\t.globl {name}")?,
                Binding::Weak => writeln!(f, "\t.weak {name}")?,
            }
            match symbol.definition {
                Definition::Undefined => {}
                Definition::Absolute(value) => writeln!(f, "\t.set {name}, {value}")?,
                Definition::At(section, offset) => labels[section].push((offset, symbol)),
            }
        }
        for (id, section) in &self.sections {
            labels[id].sort_by_key(|&(offset, _)| offset);
            self.list_section(f, section, &labels[id])?;
        }
        Ok(())
    }
}

impl Object {
    fn list_section(
        &self,
        f: &mut Formatter<'_>,
        section: &Section,
        labels: &[(u32, &Symbol)],
    ) -> fmt::Result {
        let flags = match section.kind {
            SectionKind::Code => "\"ax\", @progbits",
            SectionKind::Constant => "\"a\", @progbits",
            SectionKind::Data => "\"aw\", @progbits",
            SectionKind::Zeros => "\"aw\", @nobits",
            SectionKind::Note => "\"\", @progbits",
        };
        writeln!(f, "\n\t.section {}, {flags}", quoted(&section.name))?;
        writeln!(f, "\t.balign {}", section.align)?;
        let mut labels = labels.iter().peekable();
        let mut lines = section.lines.iter().peekable();
        let mut relocations = section.relocations.iter().peekable();
        let mut offset = 0;
        loop {
            while let Some((_, symbol)) = labels.next_if(|label| label.0 <= offset) {
                writeln!(f, "{}:", quoted(&symbol.name))?;
            }
            if offset >= section.size {
                return Ok(());
            }
            while let Some((_, site)) = lines.next_if(|line| line.0 <= offset) {
                let file = self.files.get(site.file()).map_or("", String::as_str);
                writeln!(f, "\t# {}:{}", file.escape_debug(), site.line())?;
            }
            let relocation = relocations.next_if(|relocation| relocation.offset <= offset);
            let (text, size) = match (relocation, section.kind) {
                (Some(relocation), _) => self.relocated(section, relocation),
                (None, SectionKind::Code) => {
                    let next = relocations.peek().map_or(section.size, |next| next.offset);
                    let next = labels.peek().map_or(next, |label| next.min(label.0));
                    self.instruction(&section.bytes[offset as usize..next as usize])
                }
                (None, SectionKind::Zeros) => (format!(".zero {}", section.size), section.size),
                (None, _) => {
                    let next = relocations.peek().map_or(section.size, |next| next.offset);
                    let end = next.min(offset + 16);
                    let bytes = section.bytes[offset as usize..end as usize].iter();
                    let bytes: Vec<String> = bytes.map(u8::to_string).collect();
                    (format!(".byte {}", bytes.join(", ")), end - offset)
                }
            };
            writeln!(f, "\t{text}")?;
            offset += size;
        }
    }

    /// The text for the place of `relocation`, and the bytes that it covers.
    fn relocated(&self, section: &Section, relocation: &Relocation) -> (String, u32) {
        let name = quoted(relocation.symbol.map_or("0", |symbol| &self.symbols[symbol].name));
        let target = match relocation.addend {
            0 => name,
            addend => format!("{name}{addend:+}"),
        };
        let bytes = &section.bytes[relocation.offset as usize..];
        let (first, size) = Instruction::fetch(bytes, self.is_compressed);
        let text = match (relocation.kind, first) {
            (R_RISCV_32, _) | (_, None) => return (format!(".word {target}"), 4),
            (R_RISCV_CALL_PLT, Some(first)) => {
                let link = section.word_at(relocation.offset + 4).and_then(Instruction::decode);
                let text = match (first.rd, link.map(|jump| jump.rd)) {
                    (Reg::RA, _) => format!("call {target}"),
                    (Reg::T1, _) => format!("tail {target}"),
                    (scratch, Some(Reg::ZERO)) => format!("jump {target}, {scratch}"),
                    // With `call`, GNU `as` would overwrite `t1` as well.
                    (link, _) => format!("jal {link}, {target}"),
                };
                return (text, 8);
            }
            (R_RISCV_JAL | R_RISCV_RVC_JUMP, Some(jump)) if jump.rd == Reg::ZERO => {
                format!("j {target}")
            }
            (R_RISCV_HI20, Some(first)) => first.spell(&format_args!("%hi({target})")),
            (R_RISCV_LO12_I | R_RISCV_LO12_S, Some(first)) => {
                first.spell(&format_args!("%lo({target})"))
            }
            (_, Some(first)) => first.spell(&target),
        };
        // An assembler would otherwise turn the load of `gp` into a copy of `gp`.
        if first.is_some_and(|first| first.rd == Reg::GP) {
            return (with_option("norelax", &text), 4);
        }
        let is_jump = relocation.kind == R_RISCV_JAL;
        (if is_jump && self.is_compressed { with_option("norvc", &text) } else { text }, size)
    }

    /// The text for what `bytes` start with, which may be data, and the bytes that it covers.
    fn instruction(&self, bytes: &[u8]) -> (String, u32) {
        let (decoded, size) = Instruction::fetch(bytes, self.is_compressed);
        let bytes = &bytes[..bytes.len().min(size as usize)];
        let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
        // All true branches have relocations.
        let is_code = |it: &Instruction| !matches!(it.op.format(), Format::Branch | Format::Jump);
        let text = match decoded.filter(is_code) {
            Some(decoded) => {
                let text = decoded.alias().unwrap_or_else(|| decoded.to_string());
                let could_shrink = self.is_compressed && size == 4 && decoded.compress().is_some();
                if could_shrink { with_option("norvc", &text) } else { text }
            }
            None if bytes.len() == 2 => format!(".half {bits:#x}"),
            None => format!(".word {bits:#x}"),
        };
        (text, bytes.len() as u32)
    }
}

fn with_option(option: &str, text: &str) -> String {
    format!(".option push; .option {option}; {text}; .option pop")
}

/// A symbol's or a section's name, in quotes if an assembler needs them.
fn quoted(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.$".contains(c);
    if name.chars().all(is_plain) && !name.starts_with(|c: char| c.is_ascii_digit()) {
        name.to_owned()
    } else {
        format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}
