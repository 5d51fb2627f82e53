//! Comparisons, which become one instruction whether they give a value or decide a branch.

use uncol_ir::{CompareOp, Type};

use crate::{Instruction, Opcode, Operand, Register};

/// A relation between two operands of one type.
#[derive(Clone, Copy)]
pub struct Condition {
    pub op: CompareOp,
    pub ty: Type,
    pub a: Operand,
    pub b: Operand,
}

impl Condition {
    /// That the `i32` in `operand` is not zero.
    pub fn is_set(operand: Operand) -> Self {
        Self { op: CompareOp::Ne, ty: Type::I32, a: operand, b: Operand::ZERO }
    }

    /// The instruction that sets `d` to whether it holds.
    pub fn value(self, d: Register) -> Instruction {
        Instruction { d, ..self.instruction(|(value, _)| value) }
    }

    /// The instruction that goes to its target if whether it holds is `expected`.
    pub fn branch_if(self, expected: bool) -> Instruction {
        match self.op.negated() {
            _ if expected => self.instruction(|(_, branch)| branch),
            Some(op) => Self { op, ..self }.branch_if(true),
            None if self.op == CompareOp::FLt => self.instruction(|_| Opcode::IfNotLtF),
            None => self.instruction(|_| Opcode::IfNotLeF),
        }
    }

    /// `choose` picks from the opcode that gives a value and the one that branches.
    fn instruction(self, choose: impl Fn((Opcode, Opcode)) -> Opcode) -> Instruction {
        use {CompareOp::*, Opcode::*};
        let sized = |narrow, wide| if self.ty == Type::I64 { wide } else { narrow };
        let opcodes = match self.op {
            Eq => sized((Eq32, IfEq32), (Eq64, IfEq64)),
            Ne => sized((Ne32, IfNe32), (Ne64, IfNe64)),
            SLt | SGt => sized((LtS32, IfLtS32), (LtS64, IfLtS64)),
            SLe | SGe => sized((LeS32, IfLeS32), (LeS64, IfLeS64)),
            ULt | UGt => sized((LtU32, IfLtU32), (LtU64, IfLtU64)),
            ULe | UGe => sized((LeU32, IfLeU32), (LeU64, IfLeU64)),
            FEq => (EqF, IfEqF),
            FNe => (NeF, IfNeF),
            FLt => (LtF, IfLtF),
            FLe => (LeF, IfLeF),
        };
        let is_swapped = matches!(self.op, SGt | SGe | UGt | UGe);
        let (a, b) = if is_swapped { (self.b, self.a) } else { (self.a, self.b) };
        Instruction { a, b, ..Instruction::new(choose(opcodes)) }
    }
}
