//! Operations on 64-bit integers, as pairs of words and without branches.

use uncol_ir::BinaryOp::{self, AShr, Add, And, LShr, Mul, Or, Shl, Sub, Xor};
use uncol_ir::CompareOp;

use super::{FLOATS, Pair, Selector, ZERO};
use crate::codegen::Unsupported;
use crate::codegen::machine::Word;
use crate::isa::Opcode;

impl Selector<'_> {
    pub(super) fn wide_binary(
        &mut self,
        op: BinaryOp,
        a: Pair,
        b: Pair,
    ) -> Result<Pair, Unsupported> {
        Ok(match op {
            And | Or | Xor => [0, 1].map(|half| self.binary(op, a[half], b[half])),
            Add | Sub => {
                let low = self.binary(op, a[0], b[0]);
                let (less, than) = if op == Add { (low, a[0]) } else { (a[0], b[0]) };
                let carry = self.compare(CompareOp::ULt, less, than);
                let high = self.binary(op, a[1], b[1]);
                [low, self.binary(op, high, carry)]
            }
            Mul => {
                let mut high = self.on_registers(Opcode::Mulhu, a[0], b[0]);
                for (x, y) in [(a[0], b[1]), (a[1], b[0])] {
                    let cross = self.binary(Mul, x, y);
                    high = self.add(high, cross);
                }
                [self.binary(Mul, a[0], b[0]), high]
            }
            Shl => self.wide_shift(op, a[0], a[1], b[0]),
            LShr | AShr => {
                let [high, low] = self.wide_shift(op, a[1], a[0], b[0]);
                [low, high]
            }
            _ if op.is_float() => return Err(FLOATS),
            _ => return Err(Unsupported("a 64-bit division")),
        })
    }

    /// Shifts bits from the word `giver` into the word `taker`, and gives the two in that order.
    fn wide_shift(&mut self, op: BinaryOp, giver: Word, taker: Word, count: Word) -> Pair {
        let (along, against) = if op == Shl { (Shl, LShr) } else { (LShr, Shl) };
        let fill = if op == AShr { self.shift(AShr, giver, 31) } else { ZERO };
        let near_giver = self.binary(op, giver, count);
        let crossing = match count {
            Word::Int(count) if count & 32 != 0 => return [fill, near_giver],
            Word::Int(count) if count & 31 == 0 => ZERO,
            Word::Int(count) => self.shift(against, giver, 32 - (count & 31)),
            _ => {
                // Two steps, since one shift cannot go by all 32 bits.
                let first = self.shift(against, giver, 1);
                let rest = self.binary(Xor, count, Word::Int(-1));
                self.binary(against, first, rest)
            }
        };
        let kept = self.binary(along, taker, count);
        let near_taker = self.binary(Or, kept, crossing);
        let far_bit = self.shift(Shl, count, 26);
        let is_far = self.shift(AShr, far_bit, 31);
        [self.blend(is_far, fill, near_giver), self.blend(is_far, near_giver, near_taker)]
    }

    /// `yes` where `mask` has ones, and `no` elsewhere.
    fn blend(&mut self, mask: Word, yes: Word, no: Word) -> Word {
        let difference = self.binary(Xor, yes, no);
        let change = self.binary(And, difference, mask);
        self.binary(Xor, no, change)
    }

    pub(super) fn wide_compare(&mut self, op: CompareOp, a: Pair, b: Pair) -> Word {
        use CompareOp::{Eq, Ne, SGe, SGt, SLe, SLt, UGe, UGt, ULe, ULt};
        if matches!(op, Eq | Ne) {
            let [low, high] = [0, 1].map(|half| self.binary(Xor, a[half], b[half]));
            let difference = self.binary(Or, low, high);
            return self.compare(op, difference, ZERO);
        }
        let (a, b) = if matches!(op, SGt | SLe | UGt | ULe) { (b, a) } else { (a, b) };
        let high_op = if matches!(op, SLt | SLe | SGt | SGe) { SLt } else { ULt };
        let high_is_less = self.compare(high_op, a[1], b[1]);
        let high_is_equal = self.compare(Eq, a[1], b[1]);
        let low_is_less = self.compare(ULt, a[0], b[0]);
        let low_decides = self.binary(And, high_is_equal, low_is_less);
        let is_less = self.binary(Or, high_is_less, low_decides);
        let is_negated = matches!(op, SLe | SGe | ULe | UGe);
        if is_negated { self.compare(Eq, is_less, ZERO) } else { is_less }
    }
}
