//! Tells the runtime where it was called from, so that its errors name the program's line.
//!
//! This comes before the optimiser, so that no level of inlining changes the line reported.

use uncol_ir::{Access, Callee, Constant, FuncId, Global, HighOp, Module, Op, Terminator, Type};
use uncol_optimise::CallGraph;

use crate::calls::{Reach, has_op};
use crate::edit::{rewrite_block, with_body};
use crate::expand::layout;
use crate::support;

/// How the runtime's variable is accessed: as any other `i32` variable.
pub(super) fn site_access(word: uncol_ir::WordSize) -> Access {
    layout::variable(Type::I32, 0, word)
}

pub(crate) fn note_sites(module: &mut Module) {
    let Some((variable, word)) =
        support::global(module, support::ERROR_SITE).zip(module.level.word())
    else {
        return;
    };
    let graph = CallGraph::new(module);
    let is_positioned = |id: FuncId| module.functions[id].position.is_some();
    let may_fail = Reach::new(
        module,
        &graph,
        |id| graph.is_recursive(id) || fails_itself(module, id, variable),
        is_positioned,
    );
    let may_set = Reach::new(
        module,
        &graph,
        |id| is_positioned(id) || sets_itself(module, id, variable),
        |id| !returns(module, id),
    );

    for id in module.functions.keys().filter(|&id| is_positioned(id)).collect::<Vec<_>>() {
        with_body(module, id, |code| {
            let address = code.global_address(variable);
            for block in code.body.blocks.keys() {
                let mut noted = None;
                let mut before_call =
                    |code: &mut uncol_ir::FunctionBuilder, callee: Option<Callee>| {
                        let site = code.module.positions.site(code.position);
                        if callee.is_some_and(|callee| may_fail.through(callee))
                            && noted.replace(site) != Some(site)
                        {
                            let site = code.i32(site.0 as i32);
                            code.store_at(site_access(word), address, site);
                        }
                        noted.take_if(|_| callee.is_none_or(|callee| may_set.through(callee)));
                    };
                rewrite_block(code, block, |code, inst| {
                    match inst.op {
                        Op::Call(callee, _) => before_call(code, Some(callee)),
                        Op::High(..) => before_call(code, None),
                        _ => {}
                    }
                    code.push(inst.result, inst.op);
                });
                if let Terminator::TailCall(callee, _) = code.body.blocks[block].terminator {
                    before_call(code, Some(callee));
                }
            }
        });
    }
}

fn fails_itself(module: &Module, id: FuncId, variable: Global) -> bool {
    let Some(body) = &module.functions[id].body else { return false };
    body.blocks.values().any(|block| matches!(block.terminator, Terminator::Trap(_)))
        || body.insts().any(|inst| match inst.op {
            Op::Load(_, address) => body.constant_of(address) == Some(Constant::Global(variable)),
            Op::Check(..) | Op::Checked(..) | Op::High(HighOp::Allocate { .. }, _) => true,
            _ => false,
        })
}

fn sets_itself(module: &Module, id: FuncId, variable: Global) -> bool {
    let Some(body) = &module.functions[id].body else { return false };
    has_op(module, id, |op| match *op {
        Op::Store(_, address, _) => body.constant_of(address) == Some(Constant::Global(variable)),
        Op::High(..) => true,
        _ => false,
    })
}

fn returns(module: &Module, id: FuncId) -> bool {
    let mut blocks = module.functions[id].body.iter().flat_map(|body| body.blocks.values());
    blocks.any(|block| matches!(block.terminator, Terminator::Return(_) | Terminator::TailCall(..)))
}
