//! Which operands an instruction consumes, and which parameters a function takes for its own.
//!
//! A function takes a parameter only if it consumes it on every path. The caller then moves or
//! copies what the callee would have had to copy anyway. All other parameters are borrowed.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use uncol_ir::{Block, BlockData, Body, Callee, FuncId, HighOp, Module, Op, Terminator, Value};
use uncol_optimise::CallGraph;

use super::sharing::Sharing;

/// The parameters that functions take.
pub(super) struct Conventions {
    taken: FxHashSet<(FuncId, usize)>,
}

impl Conventions {
    pub(super) fn new(module: &Module, graph: &CallGraph, sharing: &Sharing) -> Self {
        // The callers of closures and of trap handlers do not know whom they call, or cannot copy.
        let always_borrows = |id| graph.is_address_taken(id) || graph.is_handler(id);
        let mut conventions = Self { taken: FxHashSet::default() };
        crate::calls::settle_bottom_up(graph, |id| {
            let body = module.functions[id].body.as_ref();
            let Some(body) = body.filter(|_| !always_borrows(id)) else { return false };
            let mut grew = false;
            for (index, &param) in body.params().iter().enumerate() {
                grew |= sharing.is_unique(body.type_of(param))
                    && conventions.always_consumes(body, param)
                    && conventions.taken.insert((id, index));
            }
            grew
        });
        conventions
    }

    /// Whether `function` takes its parameter of number `index`.
    pub(super) fn takes(&self, function: FuncId, index: usize) -> bool {
        self.taken.contains(&(function, index))
    }

    /// Whether `op` keeps its operand of number `index`, or can reuse its object.
    pub(super) fn op_consumes(&self, op: &Op, index: usize) -> bool {
        match op {
            Op::Store(..) => index == 1,
            Op::Call(Callee::Direct(callee), _) => self.takes(*callee, index),
            Op::High(HighOp::Concat | HighOp::Append, _) => index == 0,
            Op::High(op, _) => matches!(
                op,
                HighOp::MakeList
                    | HighOp::MakeRecord
                    | HighOp::MakeVariant(_)
                    | HighOp::MakeClosure(_)
                    | HighOp::Repeat
                    | HighOp::New
                    | HighOp::NewPointer
            ),
            _ => false,
        }
    }

    /// Whether a terminator that leaves the function keeps its operand of number `index`.
    pub(super) fn exit_consumes(&self, terminator: &Terminator, index: usize) -> bool {
        match terminator {
            Terminator::Return(_) => true,
            Terminator::TailCall(Callee::Direct(callee), _) => self.takes(*callee, index),
            _ => false,
        }
    }

    fn always_consumes(&self, body: &Body, param: Value) -> bool {
        let mut seen = SecondaryMap::<Block, bool>::new();
        let mut pending = vec![Block::ENTRY];
        let mut is_consumed = false;
        while let Some(block) = pending.pop() {
            let data = &body.blocks[block];
            if std::mem::replace(&mut seen[block], true) {
                continue;
            } else if self.block_consumes(data, param) {
                is_consumed = true;
            } else if matches!(data.terminator, Terminator::Return(_) | Terminator::TailCall(..)) {
                return false;
            } else {
                pending.extend(data.terminator.edges().iter().map(|edge| edge.block));
            }
        }
        is_consumed
    }

    fn block_consumes(&self, block: &BlockData, value: Value) -> bool {
        let positions = |operands: uncol_ir::Values| {
            (0..operands.len()).filter(move |&index| operands[index] == value)
        };
        (block.insts.iter()).any(|inst| {
            positions(crate::edit::operands(&inst.op))
                .any(|index| self.op_consumes(&inst.op, index))
        }) || positions(crate::edit::terminator_operands(&block.terminator))
            .any(|index| self.exit_consumes(&block.terminator, index))
    }
}
