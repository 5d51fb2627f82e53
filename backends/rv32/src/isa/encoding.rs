//! Between instructions and their 32 bits.

use super::{Format, Instruction, Opcode, Reg};

const RD: u32 = 31 << 7;
const RS1: u32 = 31 << 15;
const RS2: u32 = 31 << 20;

/// A run of an immediate's bits: its lowest bit there, its length, and its lowest bit in the word.
pub(super) type Run = (u32, u32, u32);

pub(super) fn scatter(runs: &[Run], imm: i32) -> u32 {
    let place = |&(from, length, to): &Run| (imm as u32 >> from & ((1 << length) - 1)) << to;
    runs.iter().map(place).sum()
}

pub(super) fn gather(runs: &[Run], signed_width: Option<u32>, word: u32) -> i32 {
    let fetch = |&(to, length, from): &Run| (word >> from & ((1 << length) - 1)) << to;
    let bits = runs.iter().map(fetch).sum::<u32>() as i32;
    signed_width.map_or(bits, |width| bits << (32 - width) >> (32 - width))
}

impl Format {
    /// The bits that name registers.
    const fn register_mask(self) -> u32 {
        match self {
            Self::Register => RD | RS1 | RS2,
            Self::Immediate | Self::Shift | Self::Load | Self::Csr | Self::CsrImmediate => RD | RS1,
            Self::Store | Self::Branch => RS1 | RS2,
            Self::Upper | Self::Jump => RD,
            Self::Fence | Self::Bare => 0,
        }
    }

    const fn runs(self) -> &'static [Run] {
        match self {
            Self::Register | Self::Bare => &[],
            Self::Immediate | Self::Load | Self::Csr | Self::CsrImmediate => &[(0, 12, 20)],
            Self::Shift => &[(0, 5, 20)],
            Self::Fence => &[(0, 8, 20)],
            Self::Store => &[(0, 5, 7), (5, 7, 25)],
            Self::Branch => &[(1, 4, 8), (5, 6, 25), (11, 1, 7), (12, 1, 31)],
            Self::Upper => &[(0, 20, 12)],
            Self::Jump => &[(1, 10, 21), (11, 1, 20), (12, 8, 12), (20, 1, 31)],
        }
    }

    /// The immediate's width, if it has a sign.
    const fn signed_width(self) -> Option<u32> {
        match self {
            Self::Immediate | Self::Load | Self::Store => Some(12),
            Self::Branch => Some(13),
            Self::Jump => Some(21),
            _ => None,
        }
    }

    fn scatter(self, imm: i32) -> u32 {
        scatter(self.runs(), imm)
    }

    fn gather(self, word: u32) -> i32 {
        gather(self.runs(), self.signed_width(), word)
    }

    /// Whether an instruction of this format can have `imm` as its immediate.
    pub fn holds(self, imm: i32) -> bool {
        self.gather(self.scatter(imm)) == imm
    }

    /// The instruction `word` with `imm` as its immediate, if that fits.
    pub fn patch(self, word: u32, imm: i32) -> Option<u32> {
        self.holds(imm).then(|| word & !self.scatter(-1) | self.scatter(imm))
    }
}

/// For each opcode, the bits of a word that identify it.
static MASKS: std::sync::LazyLock<Vec<u32>> = std::sync::LazyLock::new(|| {
    let mask = |op: &Opcode| !(op.format().register_mask() | op.format().scatter(-1));
    Opcode::ALL.iter().map(mask).collect()
});

impl Instruction {
    /// Its bits. The format must [hold](Format::holds) the immediate.
    pub fn encode(self) -> u32 {
        let format = self.op.format();
        debug_assert!(format.holds(self.imm), "{self:?} cannot be encoded");
        let [rd, rs1, rs2] = [self.rd, self.rs1, self.rs2].map(|reg| u32::from(reg.number()));
        let registers = (rd << 7 | rs1 << 15 | rs2 << 20) & format.register_mask();
        self.op.bits() | registers | format.scatter(self.imm)
    }

    /// The instruction that `word` encodes, if there is one.
    pub fn decode(word: u32) -> Option<Self> {
        let (&op, _) =
            Opcode::ALL.iter().zip(&*MASKS).find(|(op, mask)| word & *mask == op.bits())?;
        let registers = word & op.format().register_mask();
        let [rd, rs1, rs2] = [7, 15, 20].map(|shift| Reg::new(registers >> shift));
        Some(Self { op, rd, rs1, rs2, imm: op.format().gather(word) })
    }
}
