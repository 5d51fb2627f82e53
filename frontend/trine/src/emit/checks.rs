//! The run-time checks, none of which the runtime's dialect has.

use std::rc::Rc;

use uncol_ir::{CompareOp, HighOp, Trap, Type, Value};
use uncol_source::Span;

use super::helpers::Helper;
use super::runtime::Fault;
use super::{Emitter, Unreached};
use crate::Dialect;
use crate::check::tree::{Builtin, Expr, ExprKind, Field, ShapeData, StepKind, TypeId};

/// What `HighOp::PointerState` gives for a pointer from `pointto`, and for a disposed one.
const BORROWED: i64 = 1;
const DISPOSED: i64 = 2;

/// Whether `expr` may be the standard value of its type.
pub fn may_be_standard(expr: &Expr) -> bool {
    use Builtin::{ReadChar, TextToBool, TextToInt, TextToReal, TryChar};
    match &expr.kind {
        ExprKind::Standard | ExprKind::Read(_) | ExprKind::Call(_) => true,
        ExprKind::Select(_, steps) => {
            !steps.last().is_some_and(|it| matches!(it.kind, StepKind::Slice(_)))
        }
        ExprKind::ToReal(int) => may_be_standard(int),
        ExprKind::Builtin(builtin, _) => {
            matches!(builtin, ReadChar | TryChar | TextToBool | TextToInt | TextToReal)
        }
        _ => false,
    }
}

impl Emitter<'_, '_> {
    pub(super) fn is_checked(&self) -> bool {
        self.unit.input.dialect == Dialect::Standard
    }

    /// Fails with `fault` and `args` unless what `condition` emits holds.
    pub(super) fn check(
        &mut self,
        condition: impl FnOnce(&mut Self) -> Value,
        fault: Fault,
        args: &[Value],
    ) {
        if self.is_checked() {
            let (condition, trap) = (condition(self), self.trap(fault, args));
            self.code.check(condition, trap);
        }
    }

    /// Fails if `value`, which is that of `expr`, is the standard value.
    pub(super) fn check_operand(&mut self, value: Value, expr: &Expr) {
        if may_be_standard(expr) {
            self.check_proper(value, expr.ty);
        }
    }

    /// Fails if `value` is the standard value of `ty`.
    pub(super) fn check_proper(&mut self, value: Value, ty: TypeId) {
        let fault = match self.data_of(ty) {
            ShapeData::Bool => Fault::StandardBool,
            ShapeData::Char => Fault::StandardChar,
            ShapeData::Real => Fault::StandardReal,
            ShapeData::List(_) => Fault::StandardList,
            ShapeData::Prod(_) => Fault::StandardProd,
            ShapeData::Sum(_) => Fault::StandardSum,
            ShapeData::Pointer(_) => Fault::NilPointer,
            _ => Fault::StandardInt,
        };
        self.check(|it| it.is_proper(value, it.shape(ty)), fault, &[]);
    }

    /// A negative index and the standard one are both huge without their signs.
    pub(super) fn check_index(&mut self, list: Value, index: Value) {
        if self.is_checked() {
            let length = self.code.length(list);
            self.check(
                |it| it.code.compare(CompareOp::ULt, index, length),
                Fault::Index,
                &[index, length],
            );
        }
    }

    pub(super) fn check_slice(&mut self, list: Value, from: Value, to: Value) {
        if self.is_checked() {
            let length = self.code.length(list);
            for (low, high) in [(to, length), (from, to)] {
                self.check(
                    |it| it.code.compare(CompareOp::ULe, low, high),
                    Fault::Slice,
                    &[from, to, length],
                );
            }
        }
    }

    pub(super) fn check_variant(&mut self, sum: Value, wanted: u32, variants: &Rc<[Field]>) {
        if self.is_checked() {
            let (actual, wanted) = (self.tag(sum), self.code.i32(wanted as i32));
            let condition = self.code.compare(CompareOp::Eq, actual, wanted);
            let handler = self.helper(Helper::WrongVariant(variants.clone()));
            self.code.check(condition, Trap::new(handler, &[wanted, actual]));
        }
    }

    pub(super) fn tag(&mut self, sum: Value) -> Value {
        self.code.high(Type::I32, HighOp::Tag, &[sum])
    }

    /// Fails if the variable of `pointer`, which is not `nil`, has been disposed of.
    pub(super) fn check_alive(&mut self, pointer: Value) {
        self.check_state(pointer, DISPOSED, Fault::Disposed);
    }

    pub(super) fn check_disposable(&mut self, pointer: Value) {
        self.check_alive(pointer);
        self.check_state(pointer, BORROWED, Fault::NotDisposable);
    }

    fn check_state(&mut self, pointer: Value, refused: i64, fault: Fault) {
        let condition = |it: &mut Self| {
            let state = it.code.high(Type::I32, HighOp::PointerState, &[pointer]);
            it.code.compare_with(CompareOp::Ne, state, refused)
        };
        self.check(condition, fault, &[]);
    }

    /// Fails at the unfilled hole at `span`.
    pub(super) fn reach_hole(&mut self, span: Span) -> Unreached {
        let written = self.unit.input.sources.snippet(span);
        let inside = written.strip_prefix("<<").and_then(|it| it.strip_suffix(">>"));
        let inside = inside.unwrap_or_else(|| written.trim_matches(['«', '»', '≪', '≫']));
        self.at(span);
        let text = self.code.text(&inside.split_whitespace().collect::<Vec<_>>().join(" "));
        self.fail(Fault::Hole, &[text]);
        Unreached
    }
}
