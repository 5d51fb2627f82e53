//! Finds the functions that never return, and cuts the code after calls of them.

use cranelift_entity::EntitySet;

use uncol_ir::{Body, Callee, FuncId, HighOp, Module, Op, Primitive, Terminator};

use crate::{CallGraph, tidy};

/// How often the members of a cycle of calls are looked at. A function that is missed merely
/// stays unmarked.
const MAX_ROUNDS: usize = 4;

/// Marks the functions, and cuts and tidies their callers.
pub fn infer_no_return(module: &mut Module) {
    if let Some(exit) = module.function_named(Primitive::Exit.name()) {
        module.functions[exit].attributes.no_return = true;
    }
    let graph = CallGraph::new(module);
    let mut suspending = EntitySet::new();
    for component in graph.components() {
        // Lowering makes a function return where it suspends, so such a one is never marked.
        let suspends = |&id: &FuncId| {
            let mut insts = module.functions[id].body.iter().flat_map(Body::insts);
            graph.callees(id).iter().any(|&callee| suspending.contains(callee))
                || insts.any(|inst| matches!(inst.op, Op::High(HighOp::Suspend, _)))
        };
        let may_mark = !component.iter().any(suspends);
        if !may_mark {
            suspending.extend(component.iter().copied());
        }
        for _ in 0..MAX_ROUNDS {
            let mut has_marked = false;
            for &id in component {
                let Some(mut body) = module.functions[id].body.take() else { continue };
                let is_marked = cut(module, &mut body) && may_mark;
                let function = &mut module.functions[id];
                has_marked |= is_marked && !function.attributes.no_return;
                function.attributes.no_return |= is_marked;
                function.body = Some(body);
            }
            if !has_marked || !graph.is_recursive(component[0]) {
                break;
            }
        }
    }
}

/// Ends each block at its first call that never returns, and tells whether `body` never does.
fn cut(module: &Module, body: &mut Body) -> bool {
    let never_returns = |callee: &Callee| matches!(callee, Callee::Direct(id) if module.functions[*id].attributes.no_return);
    let mut has_cut = false;
    for data in body.blocks.values_mut() {
        let mut insts = data.insts.iter();
        if let Some(index) =
            insts.position(|inst| matches!(&inst.op, Op::Call(to, _) if never_returns(to)))
        {
            has_cut |= data.terminator != Terminator::Unreachable;
            data.insts.truncate(index + 1);
            data.terminator = Terminator::Unreachable;
        }
    }
    if has_cut {
        tidy(body);
    }
    body.blocks.values().all(|data| match &data.terminator {
        Terminator::Return(_) => false,
        Terminator::TailCall(callee, _) => never_returns(callee),
        _ => true,
    })
}
