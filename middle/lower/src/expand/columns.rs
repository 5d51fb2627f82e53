//! Spares a loop down a column of a matrix from reading the length of each row, which would double
//! its misses of the cache.
//!
//! A global follows the least length that any list of the rows' type has had. An index below that
//! is in range for all of them, and only another is checked against its own row.

use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use uncol_ir::{
    BinaryOp, Block, Body, CompareOp, Contents, FuncId, FunctionBuilder, Global, HighOp, Inst,
    Module, Op, Trap, Type, TypeData, Value,
};
use uncol_optimise::Loops;

use crate::calls::bodies;
use crate::edit::{rewrite, when, with_body};

/// How many steps of arithmetic an index is followed back.
const MAX_DEPTH: u32 = 3;

/// The check that `index` is below the `length` of `row`.
#[derive(Clone, Copy)]
struct RowCheck {
    row: Value,
    length: Value,
    index: Value,
}

/// Leaves out the types of row that `is_unfit` selects.
pub(super) fn spare_row_lengths(module: &mut Module, is_unfit: impl Fn(Type) -> bool) {
    let mut rows = EntitySet::new();
    rows.extend(module.types.iter().filter_map(|(_, data)| match *data {
        TypeData::List(row) if matches!(module.types[row], TypeData::List(_)) => Some(row),
        _ => None,
    }));
    let is_row = |ty: Type| rows.contains(ty) && !is_unfit(ty);
    if !rows.iter().any(is_row) {
        return;
    }
    let checks: Vec<(FuncId, FxHashMap<Value, RowCheck>)> = bodies(module)
        .filter(|(_, body)| body.values().any(|value| is_row(body.type_of(value))))
        .map(|(id, body)| (id, checks_down_columns(body, is_row)))
        .collect();

    // Each holds `i32::MAX` minus the least length, since a global starts as zero.
    let mut deficits = IndexMap::<Type, Global>::new();
    for (id, checks) in &checks {
        let body = module.functions[*id].body.as_ref();
        let mut types: Vec<Type> =
            checks.values().filter_map(|it| Some(body?.type_of(it.row))).collect();
        types.sort_unstable();
        for ty in types {
            let variable = Contents::Variable { ty: Type::I32, count: 1 };
            let add = || module.add_global(format!("rt.deficit.{ty}"), variable);
            deficits.entry(ty).or_insert_with(add);
        }
    }
    for (id, checks) in checks.iter().filter(|_| !deficits.is_empty()) {
        with_body(module, *id, |code| {
            rewrite(code, |code, inst| match inst.op {
                Op::Check(condition, trap) if checks.contains_key(&condition) => {
                    let check = checks[&condition];
                    check_if_long(code, deficits[&code.type_of(check.row)], check, trap);
                }
                op => {
                    let made = inst.result.filter(|_| has_new_length(&op));
                    code.push(inst.result, op);
                    if let Some(row) = made
                        && let Some(&deficit) = deficits.get(&code.type_of(row))
                    {
                        note_length(code, deficit, row);
                    }
                }
            });
        });
    }
}

fn has_new_length(op: &Op) -> bool {
    use HighOp::{Concat, ConstantList, MakeList, Repeat, Slice};
    matches!(op, Op::High(ConstantList(_) | MakeList | Repeat | Concat | Slice, _))
}

/// Turns a length into a deficit, or back.
fn complement(code: &mut FunctionBuilder, number: Value) -> Value {
    code.binary_with(BinaryOp::Xor, number, i32::MAX.into())
}

fn note_length(code: &mut FunctionBuilder, deficit: Global, row: Value) {
    let (address, length) = (code.global_address(deficit), code.length(row));
    let (old, new) = (code.load(address), complement(code, length));
    let is_shorter = code.compare(CompareOp::UGt, new, old);
    when(code, is_shorter, |code| code.store(address, new));
}

fn check_if_long(code: &mut FunctionBuilder, deficit: Global, check: RowCheck, mut trap: Trap) {
    let address = code.global_address(deficit);
    let deficit = code.load(address);
    let shortest = complement(code, deficit);
    let is_long = code.compare(CompareOp::UGe, check.index, shortest);
    when(code, is_long, |code| {
        let length = code.length(check.row);
        trap.args.iter_mut().filter(|arg| **arg == check.length).for_each(|arg| *arg = length);
        let is_inside = code.compare(CompareOp::ULt, check.index, length);
        code.check(is_inside, trap);
    });
}

/// By their conditions, the checks in loops that go from row to row with one index.
fn checks_down_columns(body: &Body, is_row: impl Fn(Type) -> bool) -> FxHashMap<Value, RowCheck> {
    let mut origins =
        Origins { loops: Loops::of(body), homes: SecondaryMap::new(), ops: SecondaryMap::new() };
    for (block, data) in &body.blocks {
        data.definitions().for_each(|value| origins.homes[value] = Some(block));
        for Inst { result, op, .. } in &data.insts {
            result.iter().for_each(|&result| origins.ops[result] = Some(op));
        }
    }
    let find = |block: Block, inst: &Inst| {
        let Op::Check(condition, _) = inst.op else { return None };
        let header = origins.loops.around(block)?;
        let &Op::Compare(CompareOp::ULt, index, length) = origins.ops[condition]? else {
            return None;
        };
        let Op::High(HighOp::Length, row) = origins.ops[length]? else { return None };
        let is_column = is_row(body.type_of(row[0]))
            && origins.is_steady(index, header, MAX_DEPTH)
            && !origins.is_steady(origins.number_of(row[0])?, header, MAX_DEPTH);
        is_column.then_some((condition, RowCheck { row: row[0], length, index }))
    };
    let insts =
        body.blocks.iter().flat_map(|(block, data)| data.insts.iter().map(move |it| (block, it)));
    insts.filter_map(|(block, inst)| find(block, inst)).collect()
}

struct Origins<'b> {
    loops: Loops,
    homes: SecondaryMap<Value, Option<Block>>,
    ops: SecondaryMap<Value, Option<&'b Op>>,
}

impl Origins<'_> {
    /// The index at which `row` was taken from a list.
    fn number_of(&self, row: Value) -> Option<Value> {
        match self.ops[row]? {
            Op::High(HighOp::Element | HighOp::ElementRef, operands) => Some(operands[1]),
            &Op::Load(_, address) => self.number_of(address),
            _ => None,
        }
    }

    /// Whether `value` looks the same in each turn of the loop of `header`.
    fn is_steady(&self, value: Value, header: Block, depth: u32) -> bool {
        match self.ops[value] {
            _ if self.homes[value].and_then(|home| self.loops.around(home)) != Some(header) => true,
            Some(&(Op::Binary(_, a, b) | Op::Checked(_, a, b, _))) if depth > 0 => {
                [a, b].into_iter().all(|operand| self.is_steady(operand, header, depth - 1))
            }
            _ => false,
        }
    }
}
