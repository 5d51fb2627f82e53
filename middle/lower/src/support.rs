//! The runtime procedures that lowering itself calls, which `docs/runtime.md` describes.

use uncol_ir::{BinaryOp, FuncId, FunctionBuilder, HighOp, Module, Op, Target, Type, Value};

use crate::LowerError;
use crate::calls::bodies;

pub(crate) const FINISH: &str = "rt.Program.Finish";
pub(crate) const FLUSH: &str = "rt.Output.Flush";
pub(crate) const STACK_OVERFLOW: &str = "rt.Error.StackOverflow";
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

pub(crate) const CELL_NEW: &str = "rt.Cells.New";
pub(crate) const CELL_ALIAS: &str = "rt.Cells.Alias";
pub(crate) const CELL_VARIABLE: &str = "rt.Cells.Variable";
pub(crate) const CELL_STATE: &str = "rt.Cells.State";
pub(crate) const CELL_KEY: &str = "rt.Cells.Key";
pub(crate) const CELL_END: &str = "rt.Cells.MarkDisposed";

// Declarations in the runtime that lowering resolves.
pub(crate) const WORD_BYTES: &str = "rt.Image.WordBytes";
pub(crate) const IS_HOSTED: &str = "rt.Image.IsHosted";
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

/// The procedure that does `op` on operands of type `operand`, if `target` cannot.
pub(crate) fn stand_in(op: &Op, operand: Type, target: &Target) -> Option<&'static str> {
    use uncol_ir::{CompareOp, ConvertOp, UnaryOp};
    let softens_division = operand == Type::I64 && !target.has_wide_division;
    Some(match op {
        Op::Binary(op, ..) if op.is_division() && softens_division => match op {
            BinaryOp::UDiv => "rt.Wide.Quotient",
            BinaryOp::URem => "rt.Wide.Remainder",
            BinaryOp::SDiv => "rt.Wide.SignedQuotient",
            BinaryOp::SRem => "rt.Wide.SignedRemainder",
            _ => return None,
        },
        _ if target.has_float => return None,
        Op::Binary(BinaryOp::FAdd, ..) => "rt.SoftFloat.Add",
        Op::Binary(BinaryOp::FSub, ..) => "rt.SoftFloat.Sub",
        Op::Binary(BinaryOp::FMul, ..) => "rt.SoftFloat.Mul",
        Op::Binary(BinaryOp::FDiv, ..) => "rt.SoftFloat.Div",
        Op::Unary(UnaryOp::FSqrt, _) => "rt.SoftFloat.Sqrt",
        Op::Compare(CompareOp::FEq | CompareOp::FNe, ..) => EQUAL_DOUBLES,
        Op::Compare(CompareOp::FLt, ..) => "rt.SoftFloat.Less",
        Op::Compare(CompareOp::FLe, ..) => "rt.SoftFloat.LessOrEqual",
        Op::Convert(ConvertOp::IntToFloat, _) => "rt.SoftFloat.FromInt",
        Op::Convert(ConvertOp::FloatToInt, _) => "rt.SoftFloat.ToInt",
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

const WIDE_DIVISION: &[&str] =
    &["rt.Wide.Quotient", "rt.Wide.Remainder", "rt.Wide.SignedQuotient", "rt.Wide.SignedRemainder"];
pub(crate) const SOFT_FLOAT: &[&str] = &[
    "rt.SoftFloat.Add",
    "rt.SoftFloat.Sub",
    "rt.SoftFloat.Mul",
    "rt.SoftFloat.Div",
    "rt.SoftFloat.Sqrt",
    EQUAL_DOUBLES,
    "rt.SoftFloat.Less",
    "rt.SoftFloat.LessOrEqual",
    "rt.SoftFloat.FromInt",
    "rt.SoftFloat.ToInt",
];
pub(crate) const EQUAL_DOUBLES: &str = "rt.SoftFloat.Equal";

/// The procedures that the stages after the optimiser will call, and so must outlast it.
pub(crate) fn needed_late(module: &Module, target: &Target) -> Vec<&'static str> {
    let mut needed = indexmap::IndexSet::new();
    let mut reached = cranelift_entity::EntitySet::new();
    let mut pending: Vec<FuncId> = module.entry.into_iter().chain(module.stack_overflow).collect();
    pending.extend(module.functions.keys().filter(|&id| module.functions[id].is_exported()));
    while let Some(id) = pending.pop() {
        let Some(body) = module.functions[id].body.as_ref().filter(|_| reached.insert(id)) else {
            continue;
        };
        pending.extend(crate::calls::functions_named_in(module, body));
        for inst in body.insts() {
            let names: &[&str] = match &inst.op {
                Op::High(HighOp::Resume, _) => &[CHECK_TASK_DEPTH, REFILL],
                Op::High(..) => &[REFILL],
                op => stand_ins(op, crate::edit::operand_type(op, body), target),
            };
            let fresh = names.iter().filter(|&&name| needed.insert(name));
            pending.extend(fresh.filter_map(|name| module.function_named(name)));
        }
    }
    needed.into_iter().collect()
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
