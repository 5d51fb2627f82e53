//! The C extension: 16-bit forms of common instructions. One table drives both directions.

use super::encoding::{Run, gather, scatter};
use super::{Instruction, Opcode, Reg};

/// Where a form keeps a register.
#[derive(Clone, Copy)]
enum Field {
    /// Nowhere, as it is always this one.
    Is(Reg),
    /// In five bits from this one up.
    Any(u32),
    /// The same, where `zero` would make it another form or none.
    NotZero(u32),
    /// In three bits from this one up, which count from `s0`.
    Common(u32),
}

/// Where a form keeps its immediate.
#[derive(Clone, Copy)]
struct Number {
    runs: &'static [Run],
    /// Its width, if it has a sign.
    signed_width: Option<u32>,
    may_be_zero: bool,
}

/// A name, the fixed bits, the instruction that it stands for, its `rd`, `rs1` and `rs2`, and the immediate.
struct Form(&'static str, u16, Opcode, [Field; 3], Number);

const fn unsigned(runs: &'static [Run]) -> Number {
    Number { runs, signed_width: None, may_be_zero: true }
}

const fn signed(width: u32, runs: &'static [Run]) -> Number {
    Number { signed_width: Some(width), ..unsigned(runs) }
}

const fn not_zero(number: Number) -> Number {
    Number { may_be_zero: false, ..number }
}

const NONE: Number = unsigned(&[]);
const SMALL: Number = signed(6, &[(0, 5, 2), (5, 1, 12)]);
const COUNT: Number = unsigned(&[(0, 5, 2)]);
const OFFSET: Number = unsigned(&[(2, 1, 6), (3, 3, 10), (6, 1, 5)]);
const STACK_LOAD: Number = unsigned(&[(2, 3, 4), (5, 1, 12), (6, 2, 2)]);
const STACK_STORE: Number = unsigned(&[(2, 4, 9), (6, 2, 7)]);
const STACK_PLACE: Number = not_zero(unsigned(&[(2, 1, 6), (3, 1, 5), (4, 2, 11), (6, 4, 7)]));
const STACK_STEP: Number =
    not_zero(signed(10, &[(4, 1, 6), (5, 1, 2), (6, 1, 5), (7, 2, 3), (9, 1, 12)]));
const BRANCH: Number = signed(9, &[(1, 2, 3), (3, 2, 10), (5, 1, 2), (6, 2, 5), (8, 1, 12)]);
const JUMP: Number = signed(
    12,
    &[(1, 3, 3), (4, 1, 11), (5, 1, 2), (6, 1, 7), (7, 1, 6), (8, 2, 9), (10, 1, 8), (11, 1, 12)],
);

/// Where two forms match the same bits, the first counts.
const FORMS: &[Form] = {
    use Field::{Any, Common, Is, NotZero};
    use Opcode::*;
    const ZERO: Field = Is(Reg::ZERO);
    const SP: Field = Is(Reg::SP);
    const RA: Field = Is(Reg::RA);
    const IN_PLACE: [Field; 3] = [Common(7), Common(7), ZERO];
    const PAIR: [Field; 3] = [Common(7), Common(7), Common(2)];
    &[
        Form("c.addi4spn", 0x0000, Addi, [Common(2), SP, ZERO], STACK_PLACE),
        Form("c.lw", 0x4000, Lw, [Common(2), Common(7), ZERO], OFFSET),
        Form("c.sw", 0xC000, Sw, [ZERO, Common(7), Common(2)], OFFSET),
        Form("c.addi", 0x0001, Addi, [Any(7), Any(7), ZERO], SMALL),
        Form("c.jal", 0x2001, Jal, [RA, ZERO, ZERO], JUMP),
        Form("c.li", 0x4001, Addi, [Any(7), ZERO, ZERO], SMALL),
        Form("c.addi16sp", 0x6101, Addi, [SP, SP, ZERO], STACK_STEP),
        Form("c.lui", 0x6001, Lui, [Any(7), ZERO, ZERO], not_zero(SMALL)),
        Form("c.srli", 0x8001, Srli, IN_PLACE, COUNT),
        Form("c.srai", 0x8401, Srai, IN_PLACE, COUNT),
        Form("c.andi", 0x8801, Andi, IN_PLACE, SMALL),
        Form("c.sub", 0x8C01, Sub, PAIR, NONE),
        Form("c.xor", 0x8C21, Xor, PAIR, NONE),
        Form("c.or", 0x8C41, Or, PAIR, NONE),
        Form("c.and", 0x8C61, And, PAIR, NONE),
        Form("c.j", 0xA001, Jal, [ZERO; 3], JUMP),
        Form("c.beqz", 0xC001, Beq, [ZERO, Common(7), ZERO], BRANCH),
        Form("c.bnez", 0xE001, Bne, [ZERO, Common(7), ZERO], BRANCH),
        Form("c.slli", 0x0002, Slli, [Any(7), Any(7), ZERO], COUNT),
        Form("c.lwsp", 0x4002, Lw, [NotZero(7), SP, ZERO], STACK_LOAD),
        Form("c.jr", 0x8002, Jalr, [ZERO, NotZero(7), ZERO], NONE),
        Form("c.mv", 0x8002, Add, [Any(7), ZERO, NotZero(2)], NONE),
        Form("c.ebreak", 0x9002, Ebreak, [ZERO; 3], NONE),
        Form("c.jalr", 0x9002, Jalr, [RA, NotZero(7), ZERO], NONE),
        Form("c.add", 0x9002, Add, [Any(7), Any(7), NotZero(2)], NONE),
        Form("c.swsp", 0xC002, Sw, [ZERO, SP, Any(2)], STACK_STORE),
    ]
};

impl Field {
    /// The bits for a register of this `number`, cut to fit.
    fn place(self, number: u8) -> u32 {
        match self {
            Self::Is(_) => 0,
            Self::Any(shift) | Self::NotZero(shift) => u32::from(number & 31) << shift,
            Self::Common(shift) => u32::from(number & 7) << shift,
        }
    }

    fn read(self, bits: u32) -> Option<Reg> {
        match self {
            Self::Is(reg) => Some(reg),
            Self::Any(shift) => Some(Reg::new(bits >> shift)),
            Self::NotZero(shift) => Some(Reg::new(bits >> shift)).filter(|&reg| reg != Reg::ZERO),
            Self::Common(shift) => Some(Reg::new(8 + (bits >> shift & 7))),
        }
    }
}

impl Form {
    /// Its bits with these operands, cut to fit.
    fn write(&self, registers: [u8; 3], imm: i32) -> u32 {
        let Self(_, bits, _, fields, number) = self;
        let placed = fields.iter().zip(registers).map(|(field, number)| field.place(number));
        placed.fold(u32::from(*bits) | scatter(number.runs, imm), |all, field| all | field)
    }

    fn matches(&self, bits: u32) -> bool {
        // The first test spares most forms the second.
        (bits ^ u32::from(self.1)) & 0xE003 == 0
            && bits & !(self.write([31; 3], -1) ^ u32::from(self.1)) == self.1.into()
    }

    fn read(&self, bits: u32) -> Option<Instruction> {
        let &Self(_, _, op, [rd, rs1, rs2], number) = self;
        let imm = gather(number.runs, number.signed_width, bits);
        let imm = if op == Opcode::Lui { imm & 0xF_FFFF } else { imm };
        let (rd, rs1, rs2) = (rd.read(bits)?, rs1.read(bits)?, rs2.read(bits)?);
        (imm != 0 || number.may_be_zero).then_some(Instruction { op, rd, rs1, rs2, imm })
    }
}

/// The name of the form that `half` has, and the instruction that it stands for.
pub fn expand(half: u16) -> Option<(&'static str, Instruction)> {
    let mut forms = FORMS.iter().filter(|form| form.matches(half.into()));
    forms.find_map(|form| Some((form.0, form.read(half.into())?)))
}

impl Instruction {
    /// The 16 bits that do the same, if there are any.
    pub fn compress(self) -> Option<u16> {
        let Self { op, rd, rs1, rs2, imm } = self;
        let is_symmetric = matches!(
            op,
            Opcode::Add | Opcode::And | Opcode::Or | Opcode::Xor | Opcode::Beq | Opcode::Bne
        );
        let swapped = is_symmetric.then_some(Self { rs1: rs2, rs2: rs1, ..self });
        let copy = (op == Opcode::Addi && imm == 0).then_some(Self::register(
            Opcode::Add,
            rd,
            Reg::ZERO,
            rs1,
        ));
        [copy, Some(self), swapped].into_iter().flatten().find_map(Self::compress_exactly)
    }

    fn compress_exactly(self) -> Option<u16> {
        let registers = [self.rd, self.rs1, self.rs2].map(Reg::number);
        let forms = FORMS.iter().filter(|form| form.2 == self.op);
        let mut halves = forms.map(|form| form.write(registers, self.imm) as u16);
        halves.find(|&half| expand(half).is_some_and(|found| found.1 == self))
    }

    /// The instruction that `bytes` start with, if they start with one, and the bytes to pass.
    /// Unless the code `is_compressed`, those are always four.
    pub fn fetch(bytes: &[u8], is_compressed: bool) -> (Option<Self>, u32) {
        match bytes.first_chunk() {
            Some(&half) if is_compressed && half[0] & 3 != 3 => {
                (expand(u16::from_le_bytes(half)).map(|found| found.1), 2)
            }
            _ => (bytes.first_chunk().and_then(|&word| Self::decode(u32::from_le_bytes(word))), 4),
        }
    }
}
