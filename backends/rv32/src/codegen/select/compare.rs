//! Comparisons, as values and as the tests of branches.

use smallvec::smallvec;
use uncol_ir::{BinaryOp, CompareOp};

use super::{Fact, Selector, ZERO};
use crate::codegen::machine::{Operands, Word};
use crate::isa::{Opcode, is_short};

/// A comparison of two words, as one of the six branches makes it.
#[derive(Clone, Copy)]
pub(super) struct Condition(pub Opcode, pub Word, pub Word);

impl Condition {
    /// The condition for a comparison of integers.
    fn new(op: CompareOp, a: Word, b: Word) -> Self {
        match op {
            CompareOp::Eq | CompareOp::FEq => Self(Opcode::Beq, a, b),
            CompareOp::Ne | CompareOp::FNe => Self(Opcode::Bne, a, b),
            CompareOp::SLt | CompareOp::FLt => Self(Opcode::Blt, a, b),
            CompareOp::SLe | CompareOp::FLe => Self(Opcode::Bge, b, a),
            CompareOp::SGt => Self(Opcode::Blt, b, a),
            CompareOp::SGe => Self(Opcode::Bge, a, b),
            CompareOp::ULt => Self(Opcode::Bltu, a, b),
            CompareOp::ULe => Self(Opcode::Bgeu, b, a),
            CompareOp::UGt => Self(Opcode::Bltu, b, a),
            CompareOp::UGe => Self(Opcode::Bgeu, a, b),
        }
    }

    pub fn negated(self) -> Self {
        Self(self.0.negated(), self.1, self.2)
    }
}

impl Selector<'_> {
    pub(super) fn compare(&mut self, op: CompareOp, a: Word, b: Word) -> Word {
        let condition = match (op, self.fact(a), b) {
            (CompareOp::Ne, Some(Fact::Truth(_)), ZERO) => return a,
            (CompareOp::Eq, Some(Fact::Truth(_)), Word::Int(1)) => return a,
            (CompareOp::Eq, Some(Fact::Truth(inner)), ZERO) => inner.negated(),
            _ => Condition::new(op, a, b),
        };
        self.truth(condition)
    }

    /// The condition that `word` is not zero.
    pub(super) fn condition(&self, word: Word) -> Condition {
        match self.fact(word) {
            Some(Fact::Truth(condition)) => condition,
            _ => Condition(Opcode::Bne, word, ZERO),
        }
    }

    /// 1 if `condition` holds, and else 0.
    pub(super) fn truth(&mut self, condition: Condition) -> Word {
        let Condition(op, a, b) = condition;
        let result = match op {
            Opcode::Beq => {
                let difference = self.binary(BinaryOp::Xor, a, b);
                self.on_immediate(Opcode::Sltiu, difference, 1)
            }
            Opcode::Bne => {
                let difference = self.binary(BinaryOp::Xor, a, b);
                self.on_registers(Opcode::Sltu, ZERO, difference)
            }
            Opcode::Bltu if a == b || b == ZERO => ZERO,
            Opcode::Blt | Opcode::Bltu => self.less(op == Opcode::Blt, a, b),
            _ => match a {
                Word::Int(most) if most != -1 && is_short(most.wrapping_add(1)) => {
                    self.less(op == Opcode::Bge, b, Word::Int(most + 1))
                }
                _ => {
                    let less = self.less(op == Opcode::Bge, a, b);
                    self.on_immediate(Opcode::Xori, less, 1)
                }
            },
        };
        self.note(result, Fact::Truth(condition));
        result
    }

    fn less(&mut self, is_signed: bool, a: Word, b: Word) -> Word {
        match b {
            Word::Int(number) if is_short(number) => {
                self.on_immediate(if is_signed { Opcode::Slti } else { Opcode::Sltiu }, a, number)
            }
            _ => self.on_registers(if is_signed { Opcode::Slt } else { Opcode::Sltu }, a, b),
        }
    }

    /// The branch that is taken when `condition` holds, and its operands.
    pub(super) fn test(&mut self, condition: Condition) -> (Opcode, Operands) {
        // A comparison with 1 or -1 can be one with zero, which needs no register.
        let Condition(op, a, b) = match condition {
            Condition(Opcode::Beq | Opcode::Bne, ..) => condition,
            Condition(op, a, Word::Int(1)) => Condition(op.negated(), ZERO, a),
            Condition(op @ (Opcode::Blt | Opcode::Bge), Word::Int(-1), b) => {
                Condition(op.negated(), b, ZERO)
            }
            _ => condition,
        };
        (op, smallvec![self.input(a), self.input(b)])
    }
}
