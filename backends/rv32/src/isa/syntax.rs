//! Instructions as assembly language.

use std::fmt::{self, Display};

use super::{Format, Instruction, Opcode, Reg};

impl Instruction {
    /// The instruction with `imm`, such as a label or `%lo(name)`, in place of its immediate.
    pub fn spell(self, imm: &dyn Display) -> String {
        let Self { op, rd, rs1, rs2, .. } = self;
        let name = op.name();
        match op.format() {
            Format::Register => format!("{name} {rd}, {rs1}, {rs2}"),
            Format::Immediate | Format::Shift => format!("{name} {rd}, {rs1}, {imm}"),
            Format::Load => format!("{name} {rd}, {imm}({rs1})"),
            Format::Store => format!("{name} {rs2}, {imm}({rs1})"),
            Format::Branch => format!("{name} {rs1}, {rs2}, {imm}"),
            Format::Upper | Format::Jump => format!("{name} {rd}, {imm}"),
            Format::Csr => format!("{name} {rd}, {imm}, {rs1}"),
            Format::CsrImmediate => format!("{name} {rd}, {imm}, {}", rs1.number()),
            Format::Fence => format!("{name} {}, {}", accesses(self.imm >> 4), accesses(self.imm)),
            Format::Bare => name.to_owned(),
        }
    }

    /// The customary shorthand for the instruction, if it has one.
    pub fn alias(self) -> Option<String> {
        let Self { op, rd, rs1, rs2, imm } = self;
        Some(match (op, rd, rs1, imm) {
            (Opcode::Addi, _, Reg::ZERO, _) => format!("li {rd}, {imm}"),
            (Opcode::Addi, _, _, 0) => format!("mv {rd}, {rs1}"),
            (Opcode::Add, _, Reg::ZERO, _) => format!("mv {rd}, {rs2}"),
            (Opcode::Sub, _, Reg::ZERO, _) => format!("neg {rd}, {rs2}"),
            (Opcode::Xori, _, _, -1) => format!("not {rd}, {rs1}"),
            (Opcode::Sltiu, _, _, 1) => format!("seqz {rd}, {rs1}"),
            (Opcode::Sltu, _, Reg::ZERO, _) => format!("snez {rd}, {rs2}"),
            (Opcode::Jalr, Reg::ZERO, Reg::RA, 0) => "ret".to_owned(),
            (Opcode::Jalr, Reg::ZERO, _, 0) => format!("jr {rs1}"),
            _ => return None,
        })
    }
}

/// One of the two sets of a fence.
fn accesses(set: i32) -> String {
    let letters = "iorw".chars().zip([8, 4, 2, 1]).filter(|(_, bit)| set & bit != 0);
    if set & 15 == 0 { "0".to_owned() } else { letters.map(|(letter, _)| letter).collect() }
}

/// Shows the instruction without aliases, and a branch's target as a distance.
impl Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(&self.imm))
    }
}
