//! An image's code, decoded once into an array in which each instruction is followed by the next.
//!
//! So the processor steps by one whatever an instruction's size, and only `jalr` looks an address up.

use uncol_rv32::image::Segment;
use uncol_rv32::isa::{Format, Instruction, Opcode, Reg};

/// Where writes to `zero` go.
const SINK: u8 = 32;

/// An instruction that is ready to run.
#[derive(Clone, Copy)]
pub(crate) struct Decoded {
    /// Without one it is a bridge: no instruction, but the way to the code at its address, if any.
    pub op: Option<Opcode>,
    pub rd: u8,
    pub rs1: u8,
    pub rs2: u8,
    /// For a branch or `jal`, its target's index; for `lui` and `auipc`, the result.
    pub imm: u32,
}

pub(crate) struct Code {
    origin: u32,
    /// Runs of instructions, each ended by a bridge.
    pub decoded: Vec<Decoded>,
    /// The address of each.
    pub addresses: Vec<u32>,
    /// For each two bytes from the origin on, the index of the instruction that starts there.
    indices: Vec<Option<u32>>,
}

impl Code {
    pub fn new(segment: Segment, is_compressed: bool) -> Self {
        let indices = vec![None; segment.bytes.len() / 2];
        let mut code =
            Self { origin: segment.address, decoded: Vec::new(), addresses: Vec::new(), indices };
        // Data among the code can put the first run out of step, so others start wherever it has not been.
        let align = if is_compressed { 2 } else { 4 };
        for start in (0..code.indices.len() * 2).step_by(align) {
            let mut offset = start;
            while code.indices.get(offset / 2) == Some(&None) {
                let (instruction, size) =
                    Instruction::fetch(&segment.bytes[offset..], is_compressed);
                let address = code.origin.wrapping_add(offset as u32);
                code.indices[offset / 2] = Some(code.push(decode(instruction, address), address));
                offset += size as usize;
            }
            if offset > start {
                code.bridge(code.origin.wrapping_add(offset as u32));
            }
        }
        for index in 0..code.decoded.len() {
            let Decoded { op, imm: target, .. } = code.decoded[index];
            if matches!(op.map(Opcode::format), Some(Format::Branch | Format::Jump)) {
                code.decoded[index].imm =
                    code.index_of(target).unwrap_or_else(|| code.bridge(target));
            }
        }
        code
    }

    /// The index of the instruction at `address`.
    #[inline]
    pub fn index_of(&self, address: u32) -> Option<u32> {
        *self.indices.get(address.wrapping_sub(self.origin).rotate_right(1) as usize)?
    }

    fn push(&mut self, decoded: Decoded, address: u32) -> u32 {
        self.decoded.push(decoded);
        self.addresses.push(address);
        self.decoded.len() as u32 - 1
    }

    fn bridge(&mut self, address: u32) -> u32 {
        self.push(Decoded { op: None, rd: SINK, rs1: 0, rs2: 0, imm: address }, address)
    }
}

/// Readies the `instruction` at `address`, but leaves a branch's target as an address.
fn decode(instruction: Option<Instruction>, address: u32) -> Decoded {
    // Both fault, so `ecall` can stand for what is no instruction.
    let Instruction { op, rd, rs1, rs2, imm } =
        instruction.unwrap_or(Instruction::bare(Opcode::Ecall));
    let imm = match op.format() {
        Format::Branch | Format::Jump => address.wrapping_add_signed(imm),
        Format::Upper if op == Opcode::Auipc => address.wrapping_add_signed(imm << 12),
        Format::Upper => (imm as u32) << 12,
        _ => imm as u32,
    };
    let rd = if rd == Reg::ZERO { SINK } else { rd.number() };
    Decoded { op: Some(op), rd, rs1: rs1.number(), rs2: rs2.number(), imm }
}
