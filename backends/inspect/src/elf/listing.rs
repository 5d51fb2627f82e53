//! Takes the instructions of other machines from what `llvm-objdump` prints.

use rustc_hash::FxHashMap;

use super::file::{Code, File, code_at};
use crate::report::{Function, Instruction, hex};

/// Gives each of `functions` its lines of `listing`.
pub(super) fn distribute(listing: &str, file: &File, codes: &[Code], functions: &mut [Function]) {
    let bases: FxHashMap<&str, u64> =
        file.sections().map(|(index, _, _, address)| (file.section_name(index), address)).collect();
    let mut base = 0;
    for line in listing.lines() {
        if let Some(section) =
            line.strip_prefix("Disassembly of section ").and_then(|rest| rest.strip_suffix(':'))
        {
            base = bases.get(section).copied().filter(|_| file.is_object()).unwrap_or(0);
        } else if let Some((address, text)) = instruction(line)
            && let Some(index) = code_at(codes, base.wrapping_add(address))
        {
            functions[index].instructions.push(Instruction {
                address,
                bytes: String::new(),
                text,
                source: None,
            });
        }
    }
    for (code, function) in codes.iter().zip(functions) {
        let mut rest = code.bytes;
        for instruction in function.instructions.iter_mut().rev() {
            let offset = instruction.address.wrapping_sub(code.shown_address) as usize;
            let Some((before, own)) = rest.split_at_checked(offset) else { continue };
            (instruction.bytes, rest) = (hex(own), before);
        }
    }
}

fn instruction(line: &str) -> Option<(u64, String)> {
    let (address, text) = line.trim_start().split_once(':')?;
    Some((
        u64::from_str_radix(address, 16).ok()?,
        text.split_whitespace().collect::<Vec<_>>().join(" "),
    ))
}
