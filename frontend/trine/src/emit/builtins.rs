//! The built-in functions, and the operations of the box `Machine`.

use uncol_ir::{Access, BinaryOp, CompareOp, Contents, ConvertOp, HighOp, Type, UnaryOp, Value};
use uncol_source::Span;

use super::runtime::{Fault, Query};
use super::types::{STANDARD_CHAR, narrowed};
use super::{Emitter, Flow};
use crate::check::tree::{Builtin, Effect, Expr, Intrinsic, ShapeData, Width};

impl<'p> Emitter<'_, 'p> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        operands: &'p [Expr],
        span: Span,
    ) -> Flow<Value> {
        let values = match operands {
            // One check covers the range of a code and `?-Int`.
            [only] if builtin != Builtin::IntToChar => vec![self.proper(only)?],
            _ => self.values(operands)?,
        };
        self.at(span);
        if operands.len() > 1 {
            values.iter().zip(operands).for_each(|(&value, expr)| self.check_operand(value, expr));
        }
        let query = match builtin {
            Builtin::Abs => return Ok(self.absolute(values[0])),
            Builtin::CharToInt => return Ok(values[0]),
            Builtin::IntToChar => {
                let is_code =
                    |it: &mut Self| it.code.compare_with(CompareOp::ULt, values[0], STANDARD_CHAR);
                self.check(is_code, Fault::CharCode, &values);
                return Ok(values[0]);
            }
            Builtin::Sqrt => {
                let zero = self.code.f64(0.0);
                self.check(
                    |it| it.code.compare(CompareOp::FLe, zero, values[0]),
                    Fault::NegativeRoot,
                    &values,
                );
                return Ok(self.code.unary(UnaryOp::FSqrt, values[0]));
            }
            Builtin::ReadChar => {
                self.await_input(Query::LacksChar);
                Query::NextChar
            }
            Builtin::Arctan => Query::Arctan,
            Builtin::BoolToText => Query::BoolToText,
            Builtin::Ceil => Query::Ceil,
            Builtin::Clock => Query::Clock,
            Builtin::Cos => Query::Cos,
            Builtin::Exp => Query::Exp,
            Builtin::Floor => Query::Floor,
            Builtin::IntToText => Query::IntToText,
            Builtin::Ln => Query::Ln,
            Builtin::Random => Query::Random,
            Builtin::RealRandom => Query::RealRandom,
            Builtin::RealToText => Query::RealToText,
            Builtin::Round => Query::Round,
            Builtin::Sin => Query::Sin,
            Builtin::TextToBool => Query::TextToBool,
            Builtin::TextToInt => Query::TextToInt,
            Builtin::TextToReal => Query::TextToReal,
            Builtin::TryChar => Query::ReadyChar,
        };
        Ok(self.ask(query, &values))
    }

    /// The result of `intrinsic`, which has type `ty`.
    pub(super) fn machine_value(
        &mut self,
        intrinsic: Intrinsic,
        operands: &'p [Expr],
        ty: Type,
    ) -> Flow<Value> {
        let values = self.values(operands)?;
        Ok(match intrinsic {
            Intrinsic::Resize => {
                self.resize(values[0], ty, *self.data_of(operands[0].ty) == ShapeData::Int)
            }
            Intrinsic::Cast => self.code.convert(ConvertOp::Cast, ty, values[0]),
            Intrinsic::ReadDevice(width) => {
                let (access, address) = self.device(width, values[0]);
                self.code.load_at(access, address)
            }
            Intrinsic::Reserve(bytes) => {
                let name =
                    format!("{}.reserved", self.code.module.functions[self.code.function()].name);
                let global = self
                    .code
                    .module
                    .add_global(name, Contents::Variable { ty: Type::I8, count: bytes });
                let address = self.code.global_address(global);
                self.code.convert(ConvertOp::Cast, Type::WORD, address)
            }
            Intrinsic::Resume => self.code.high(ty, HighOp::Resume, &values),
            Intrinsic::Hash => {
                let start = self.code.i32(0);
                let hash = self.hash(start, values[0], self.shape(operands[0].ty));
                self.code.binary_with(BinaryOp::LShr, hash, 1)
            }
        })
    }

    pub(super) fn machine_statement(&mut self, effect: Effect, operands: &'p [Expr]) -> Flow<()> {
        let values = self.values(operands)?;
        match effect {
            Effect::WriteDevice(width) => {
                let (access, address) = self.device(width, values[0]);
                self.code.store_at(access, address, values[1]);
            }
            Effect::Suspend => self.suspend(),
        }
        Ok(())
    }

    fn device(&mut self, width: Width, address: Value) -> (Access, Value) {
        let (ty, address) = self.memory(width, Type::I32, address);
        (Access { volatile: true, ..Access::of(ty) }, address)
    }

    /// The type of the variable at the word `address`, and a ref to it. With its full width, its
    /// type is `full`.
    pub(super) fn memory(&mut self, width: Width, full: Type, address: Value) -> (Type, Value) {
        let ty = narrowed(full, width);
        let reference = self.code.module.types.reference(ty);
        (ty, self.code.convert(ConvertOp::Cast, reference, address))
    }
}
