//! The runtime procedures that lowering itself calls, which `docs/runtime.md` describes.

use uncol_ir::{BinaryOp, Body, FuncId, FunctionBuilder, HighOp, Module, Op, Target, Type, Value};

use crate::LowerError;
use crate::calls::bodies;

pub(crate) const FINISH: &str = "rt.Program.Finish";
pub(crate) const FLUSH: &str = "rt.Output.Flush";
pub(crate) const STACK_OVERFLOW: &str = "rt.Error.StackOverflow";
pub(crate) const UNCAUGHT: &str = "rt.Failure.Uncaught";
pub(crate) const ERROR_SITE: &str = "rt.Error.site";
pub(crate) const REFILL: &str = "rt.Heap.Refill";
pub(crate) const CHECK_TASK_DEPTH: &str = "rt.Tasks.CheckDepth";

pub(crate) const LIST_NEW: &str = "rt.Lists.New";
pub(crate) const LIST_SPREAD: &str = "rt.Lists.Spread";
pub(crate) const LIST_SLICE: &str = "rt.Lists.Slice";
pub(crate) const LIST_JOIN: &str = "rt.Lists.Join";
pub(crate) const LIST_GROW: &str = "rt.Lists.Grow";
pub(crate) const LIST_EXTEND: &str = "rt.Lists.Extend";

/// The procedures that write only to lists that are new.
pub(crate) const ALLOCATORS: [&str; 5] = [LIST_NEW, LIST_SPREAD, LIST_SLICE, LIST_JOIN, LIST_GROW];

/// The procedures that allocating and copying need.
pub(crate) const FOR_COPIES: [&str; 2] = [REFILL, LIST_SLICE];

pub(crate) const CELL_NEW: &str = "rt.Cells.New";
pub(crate) const CELL_ALIAS: &str = "rt.Cells.Alias";
pub(crate) const CELL_VARIABLE: &str = "rt.Cells.Variable";
pub(crate) const CELL_STATE: &str = "rt.Cells.State";
pub(crate) const CELL_KEY: &str = "rt.Cells.Key";
pub(crate) const CELL_END: &str = "rt.Cells.MarkDisposed";

// Declarations in the runtime that lowering resolves.
pub(crate) const WORD_BYTES: &str = "rt.Image.WordBytes";
pub(crate) const IS_HOSTED: &str = "rt.Image.IsHosted";
pub(crate) const IS_SMALL: &str = "rt.Image.IsSmall";
pub(crate) const IS_STRESSED: &str = "rt.Image.IsStressed";
pub(crate) const STRESS_TAPERS: &str = "rt.Image.StressTapers";
pub(crate) const FILE_NAMES: &str = "rt.Image.FileNames";
pub(crate) const ROUTINES: &str = "rt.Image.Routines";
pub(crate) const GLOBAL_ROOTS: &str = "rt.Roots.Globals";
pub(crate) const FRAME_ROOTS: &str = "rt.Roots.Frames";
pub(crate) const RESOLVED_LATE: [&str; 4] = [FILE_NAMES, ROUTINES, GLOBAL_ROOTS, FRAME_ROOTS];

/// The global that holds the chain of roots while C runs, for the exports that it calls.
pub(crate) const ROOTS_BELOW_C: &str = "rt.roots_below_c";

/// The procedures that the expansion of `op` may call.
pub(crate) fn needed_by(op: &HighOp) -> &'static [&'static str] {
    match op {
        HighOp::MakeList => &[LIST_NEW],
        HighOp::Repeat => &[LIST_NEW, LIST_SPREAD],
        HighOp::Concat | HighOp::Append => &[LIST_JOIN, LIST_GROW, LIST_EXTEND],
        HighOp::Dispose => &[CELL_NEW, CELL_ALIAS, CELL_VARIABLE, CELL_STATE, CELL_END],
        HighOp::PointerKey => &[CELL_NEW, CELL_ALIAS, CELL_VARIABLE, CELL_STATE, CELL_KEY],
        HighOp::Resume => &[CHECK_TASK_DEPTH],
        _ => &[],
    }
}

/// Whether the tidy, high `body` may come to allocate, once copies and heap variables are placed.
/// Without a slot nothing escapes, and nothing is copied unless some code updates an aggregate.
pub(crate) fn may_allocate(body: &Body) -> bool {
    use HighOp::{ConstantList, Element, Field, Length, Payload, Tag};
    let only_reads = |op: &HighOp| {
        matches!(op, ConstantList(_) | Length | Element | Field(_) | Tag | Payload(_))
    };
    !body.slots.is_empty()
        || body.insts().any(|inst| matches!(&inst.op, Op::High(op, _) if !only_reads(op)))
}

/// The procedure that does `op` on operands of type `operand`, if `target` cannot.
pub(crate) fn stand_in(op: &Op, operand: Type, target: &Target) -> Option<&'static str> {
    use uncol_ir::{CompareOp, ConvertOp, UnaryOp};
    let softens_division = operand == Type::I64 && !target.has_wide_division;
    Some(match op {
        Op::Binary(op, ..) if op.is_division() && softens_division => match op {
            BinaryOp::UDiv => QUOTIENT,
            BinaryOp::URem => REMAINDER,
            BinaryOp::SDiv => SIGNED_QUOTIENT,
            BinaryOp::SRem => SIGNED_REMAINDER,
            _ => return None,
        },
        _ if target.has_float => return None,
        Op::Binary(BinaryOp::FAdd, ..) => ADD,
        Op::Binary(BinaryOp::FSub, ..) => SUB,
        Op::Binary(BinaryOp::FMul, ..) => MUL,
        Op::Binary(BinaryOp::FDiv, ..) => DIV,
        Op::Unary(UnaryOp::FSqrt, _) => SQRT,
        Op::Compare(CompareOp::FEq | CompareOp::FNe, ..) => EQUAL_DOUBLES,
        Op::Compare(CompareOp::FLt, ..) => LESS,
        Op::Compare(CompareOp::FLe, ..) => LESS_OR_EQUAL,
        Op::Convert(ConvertOp::IntToFloat, _) => FROM_INT,
        Op::Convert(ConvertOp::FloatToInt, _) => TO_INT,
        _ => return None,
    })
}

/// The procedures that may come to do `op`. The optimiser can turn an operation into another of
/// its family, such as a division into a multiplication, so the whole family must be at hand.
pub(crate) fn stand_ins(op: &Op, operand: Type, target: &Target) -> &'static [&'static str] {
    let family =
        |name| [WIDE_DIVISION, SOFT_FLOAT].into_iter().find(|family| family.contains(&name));
    stand_in(op, operand, target).and_then(family).unwrap_or_default()
}

/// Defines a constant for each procedure of a family, and the list of them all.
macro_rules! family {
    ($family:ident in $prefix:literal: $($member:ident = $name:literal),*) => {
        $(pub(crate) const $member: &str = concat!($prefix, $name);)*
        pub(crate) const $family: &[&str] = &[$($member),*];
    };
}

family!(WIDE_DIVISION in "rt.Wide.":
    QUOTIENT = "Quotient", REMAINDER = "Remainder",
    SIGNED_QUOTIENT = "SignedQuotient", SIGNED_REMAINDER = "SignedRemainder");
family!(SOFT_FLOAT in "rt.SoftFloat.":
    ADD = "Add", SUB = "Sub", MUL = "Mul", DIV = "Div", SQRT = "Sqrt", EQUAL_DOUBLES = "Equal",
    LESS = "Less", LESS_OR_EQUAL = "LessOrEqual", FROM_INT = "FromInt", TO_INT = "ToInt");

/// The procedures that the stages after the optimiser will call for `op`, and so must outlast it.
pub(crate) fn needed_late(op: &Op, body: &Body, target: &Target) -> &'static [&'static str] {
    match op {
        Op::High(HighOp::Resume, _) => &[CHECK_TASK_DEPTH, REFILL],
        Op::High(..) => &[REFILL],
        _ => stand_ins(op, crate::edit::operand_type(op, body), target),
    }
}

/// Whether any function has an instruction for which `test` holds.
pub(crate) fn module_has(module: &Module, test: impl Fn(&Op) -> bool) -> bool {
    bodies(module).any(|(_, body)| body.insts().any(|inst| test(&inst.op)))
}

/// The global called `name`.
pub(crate) fn global(module: &Module, name: &str) -> Option<uncol_ir::Global> {
    module.globals.iter().find_map(|(id, global)| (global.name == name).then_some(id))
}

/// The runtime's procedure called `name`.
pub(crate) fn find(module: &Module, name: &str) -> Result<FuncId, LowerError> {
    module.function_named(name).ok_or_else(|| LowerError::Undefined(name.to_owned()))
}

/// Appends a call of the runtime's procedure called `name`, which has a result.
pub(crate) fn call(
    code: &mut FunctionBuilder,
    name: &str,
    args: &[Value],
) -> Result<Value, LowerError> {
    let function = find(code.module, name)?;
    code.call(function, args).ok_or_else(|| LowerError::Mismatch(name.to_owned()))
}
