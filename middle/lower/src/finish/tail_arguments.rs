//! Passes through a global area the arguments that a target's tail calls cannot carry.

use cranelift_entity::EntitySet;
use uncol_ir::{
    Access, Block, Callee, Contents, FuncId, FunctionBuilder, Module, Op, Target, Terminator, Type,
    Value, Values,
};
use uncol_optimise::CallGraph;

use crate::calls::bodies;
use crate::edit::{prepend, rewrite_block, with_body};
use crate::expand::layout::{BOOKKEEPING, access};

pub(crate) fn limit_tail_arguments(module: &mut Module, target: &Target) {
    let limited = limited_functions(module);
    let is_limited = |callee| !matches!(callee, Callee::Direct(id) if !limited.contains(id));
    let of_params = limited
        .iter()
        .map(|id| excess(module.functions[id].signature.params.iter().copied(), target));
    let of_args = bodies(module).flat_map(|(_, body)| {
        let calls = body.calls().map(|it| (it.callee, it.args)).filter(|it| is_limited(it.0));
        calls.map(|(_, args)| excess(args.iter().map(|&arg| body.type_of(arg)), target))
    });
    let Some(count) = of_params.chain(of_args).max().filter(|&count| count > 0) else { return };
    let area = module
        .add_global("rt.arguments", Contents::Variable { ty: Type::I64, count: count as u32 });

    for id in module.functions.keys() {
        with_body(module, id, |code| {
            let area = code.global_address(area);
            let pass = |code: &mut FunctionBuilder, callee: Callee, args: &mut Values| {
                let extra = excess(args.iter().map(|&arg| code.type_of(arg)), target);
                let first = args.len() - if is_limited(callee) { extra } else { 0 };
                for (index, arg) in args.drain(first..).enumerate() {
                    code.store_at(place(code, arg, index), area, arg);
                }
            };
            for block in code.body.blocks.keys() {
                rewrite_block(code, block, |code, mut inst| {
                    if let Op::Call(callee, args) = &mut inst.op {
                        pass(code, *callee, args);
                    }
                    code.push(inst.result, inst.op);
                });
                if let Terminator::TailCall(callee, mut args) =
                    code.body.blocks[block].terminator.clone()
                {
                    pass(code, callee, &mut args);
                    code.terminate(Terminator::TailCall(callee, args));
                }
            }
            if limited.contains(id) {
                receive(code, area, target);
            }
        });
    }
}

/// The functions that make tail calls, or that a tail call can reach.
fn limited_functions(module: &Module) -> EntitySet<FuncId> {
    let graph = CallGraph::new(module);
    let mut limited = EntitySet::new();
    limited.extend(module.functions.keys().filter(|&id| graph.is_address_taken(id)));
    for (id, body) in bodies(module) {
        for terminator in body.blocks.values().map(|block| &block.terminator) {
            if matches!(terminator, Terminator::TailCall(..)) {
                limited.extend(terminator.function().into_iter().copied().chain([id]));
            }
        }
    }
    limited
}

/// How many of the last arguments do not fit.
fn excess(types: impl Iterator<Item = Type>, target: &Target) -> usize {
    let mut words = 0;
    types
        .filter(|ty| {
            words += ty.size(target.word).div_ceil(target.word.bytes());
            words > target.tail_call_words
        })
        .count()
}

fn place(code: &FunctionBuilder, value: Value, index: usize) -> Access {
    access(code.type_of(value), index as i32 * 8, BOOKKEEPING)
}

fn receive(code: &mut FunctionBuilder, area: Value, target: &Target) {
    let id = code.function();
    let params = &mut code.module.functions[id].signature.params;
    let kept = params.len() - excess(params.iter().copied(), target);
    params.truncate(kept);
    let passed = code.body.blocks[Block::ENTRY].params.split_off(kept);
    prepend(code, |code| {
        for (index, param) in passed.into_iter().enumerate() {
            code.push(Some(param), Op::Load(place(code, param, index), area));
        }
    });
}
