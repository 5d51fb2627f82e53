//! The opcode for each operator of the IR.

use uncol_ir::{BinaryOp, CheckedOp, ConvertOp, Type, UnaryOp};

use crate::{Opcode, TARGET};

pub fn unary_opcode(op: UnaryOp) -> Opcode {
    match op {
        UnaryOp::FNeg => Opcode::NegF,
        UnaryOp::FAbs => Opcode::AbsF,
        UnaryOp::FSqrt => Opcode::SqrtF,
    }
}

pub fn binary_opcode(op: BinaryOp, ty: Type) -> Opcode {
    use {BinaryOp::*, Opcode::*};
    let sized = |narrow, wide| if ty == Type::I64 { wide } else { narrow };
    match op {
        Add => sized(Add32, Add64),
        Sub => sized(Sub32, Sub64),
        Mul => sized(Mul32, Mul64),
        SDiv => sized(DivS32, DivS64),
        UDiv => sized(DivU32, DivU64),
        SRem => sized(RemS32, RemS64),
        URem => sized(RemU32, RemU64),
        And => sized(And32, And64),
        Or => sized(Or32, Or64),
        Xor => sized(Xor32, Xor64),
        Shl => sized(Shl32, Shl64),
        LShr => sized(ShrU32, ShrU64),
        AShr => sized(ShrS32, ShrS64),
        FAdd => AddF,
        FSub => SubF,
        FMul => MulF,
        FDiv => DivF,
    }
}

pub fn checked_opcode(op: CheckedOp) -> Opcode {
    match op {
        CheckedOp::Add => Opcode::CheckedAdd,
        CheckedOp::Sub => Opcode::CheckedSub,
        CheckedOp::Mul => Opcode::CheckedMul,
    }
}

/// None if the conversion leaves the register's bits as they are.
pub fn convert_opcode(op: ConvertOp, from: Type, to: Type) -> Option<Opcode> {
    match (op, from, to) {
        (ConvertOp::IntToFloat, ..) => Some(Opcode::IntToFloat),
        (ConvertOp::FloatToInt, ..) => Some(Opcode::FloatToInt),
        (ConvertOp::SResize, Type::I32, Type::I64) => Some(Opcode::ExtendS),
        (ConvertOp::SResize | ConvertOp::UResize, Type::I64, Type::I32) => Some(Opcode::ExtendU),
        (ConvertOp::SResize | ConvertOp::UResize | ConvertOp::Cast, ..) => None,
    }
}

/// The load and the store of a `ty`.
pub fn access_opcodes(ty: Type) -> (Opcode, Opcode) {
    match ty.size(TARGET.word) {
        1 => (Opcode::Load8, Opcode::Store8),
        2 => (Opcode::Load16, Opcode::Store16),
        4 => (Opcode::Load32, Opcode::Store32),
        _ => (Opcode::Load64, Opcode::Store64),
    }
}
