//! What is decided from the low IR alone, before any of it is translated.

mod failure;
mod prototypes;
mod stack;

pub use failure::worth_optimising;
pub use prototypes::{Prototype, Prototypes};
pub use stack::StackChecks;

use uncol_ir::{
    BlockData, Body, Callee, Constant, Contents, Datum, FuncId, Module, Op, Terminator,
};

/// Whether `body` is too large for LLVM's optimiser and its good register allocator, which take
/// more than linear time.
pub fn is_huge(body: &Body) -> bool {
    body.insts().count() + body.blocks.len() > 30_000
}

/// What `block` calls, in tail position too. Traps are not calls.
fn callees(block: &BlockData) -> impl Iterator<Item = Callee> {
    let calls = block.insts.iter().filter_map(|inst| match inst.op {
        Op::Call(callee, _) => Some(callee),
        _ => None,
    });
    calls.chain(match block.terminator {
        Terminator::TailCall(callee, _) => Some(callee),
        _ => None,
    })
}

/// The functions whose addresses the code or the data mention, some of them repeatedly.
fn address_taken(module: &Module) -> Vec<FuncId> {
    let mut taken = Vec::new();
    for body in module.functions.values().filter_map(|function| function.body.as_ref()) {
        body.for_each_operand(|&value| {
            if let Some(Constant::Function(id)) = body.constant_of(value) {
                taken.push(id);
            }
        });
    }
    for global in module.globals.values() {
        let Contents::Constant(data) = &global.contents else { continue };
        taken.extend(data.iter().filter_map(|datum| match datum {
            Datum::Function(id) => Some(*id),
            _ => None,
        }));
    }
    taken
}
