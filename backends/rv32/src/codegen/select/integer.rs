//! Arithmetic and logic on one word.

use uncol_ir::BinaryOp;

use super::{Fact, Selector, ZERO};
use crate::codegen::machine::{Place, Word};
use crate::isa::{Opcode, is_short};

impl Selector<'_> {
    pub(super) fn binary(&mut self, op: BinaryOp, a: Word, b: Word) -> Word {
        use BinaryOp::{AShr, Add, And, LShr, Mul, Or, SDiv, SRem, Shl, Sub, UDiv, URem, Xor};
        use Word::Int;
        let is_swapped = op.is_commutative() && matches!(a, Int(_));
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        let is_power = |number: i32| (number as u32).is_power_of_two();
        match (op, b) {
            (Add, _) => self.add(a, b),
            (Sub, Int(number)) => self.add(a, Int(number.wrapping_neg())),
            (Shl | LShr | AShr, Int(count)) => self.shift(op, a, count & 31),
            (Shl | LShr | AShr | Mul | And, _) if a == ZERO => ZERO,
            (Or | Xor, _) if a == ZERO => b,
            (Or | Xor, ZERO) | (And, Int(-1)) => a,
            (Mul | And, ZERO) => ZERO,
            (Mul, Int(n)) if is_power(n) => self.shift(Shl, a, n.trailing_zeros() as i32),
            (UDiv, Int(n)) if is_power(n) => self.shift(LShr, a, n.trailing_zeros() as i32),
            (URem, Int(n)) if is_power(n) => self.binary(And, a, Int(n.wrapping_sub(1))),
            (Xor, Int(1)) if matches!(self.fact(a), Some(Fact::Truth(_))) => {
                self.truth(self.condition(a).negated())
            }
            (And, Int(number)) if is_short(number) => self.on_immediate(Opcode::Andi, a, number),
            (Or, Int(number)) if is_short(number) => self.on_immediate(Opcode::Ori, a, number),
            (Xor, Int(number)) if is_short(number) => self.on_immediate(Opcode::Xori, a, number),
            (And, _) => {
                let result = self.on_registers(Opcode::And, a, b);
                if let (Some(Fact::Truth(a)), Some(Fact::Truth(b))) = (self.fact(a), self.fact(b)) {
                    self.note(result, Fact::Both(a, b));
                }
                result
            }
            (Sub, _) => self.on_registers(Opcode::Sub, a, b),
            (Mul, _) => self.on_registers(Opcode::Mul, a, b),
            (SDiv, _) => self.on_registers(Opcode::Div, a, b),
            (UDiv, _) => self.on_registers(Opcode::Divu, a, b),
            (SRem, _) => self.on_registers(Opcode::Rem, a, b),
            (URem, _) => self.on_registers(Opcode::Remu, a, b),
            (Or, _) => self.on_registers(Opcode::Or, a, b),
            (Xor, _) => self.on_registers(Opcode::Xor, a, b),
            (Shl, _) => self.on_registers(Opcode::Sll, a, b),
            (LShr, _) => self.on_registers(Opcode::Srl, a, b),
            // Operations on doubles have two words, so only this one is left.
            _ => self.on_registers(Opcode::Sra, a, b),
        }
    }

    pub(super) fn add(&mut self, a: Word, b: Word) -> Word {
        match (a, b) {
            (Word::Int(a), Word::Int(b)) => Word::Int(a.wrapping_add(b)),
            (Word::Int(_), _) => self.add(b, a),
            (_, ZERO) => a,
            (Word::Address(Place(area, offset)), Word::Int(number)) => {
                Word::Address(Place(area, offset.wrapping_add(number)))
            }
            (Word::Virtual(base), Word::Int(number)) if is_short(number) => {
                let sum = self.on_immediate(Opcode::Addi, a, number);
                self.note(sum, Fact::Sum(base, number));
                sum
            }
            _ => self.on_registers(Opcode::Add, a, b),
        }
    }

    /// A shift by a count below 32.
    pub(super) fn shift(&mut self, op: BinaryOp, a: Word, count: i32) -> Word {
        match (op, a) {
            _ if count == 0 => a,
            (BinaryOp::Shl, Word::Int(number)) => Word::Int(number << count),
            (BinaryOp::LShr, Word::Int(number)) => Word::Int((number as u32 >> count) as i32),
            (_, Word::Int(number)) => Word::Int(number >> count),
            (BinaryOp::Shl, _) => self.on_immediate(Opcode::Slli, a, count),
            (BinaryOp::LShr, _) => self.on_immediate(Opcode::Srli, a, count),
            _ => self.on_immediate(Opcode::Srai, a, count),
        }
    }
}
