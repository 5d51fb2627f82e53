//! Removes the parameters that a function does not use, or that always get one constant, where
//! all its callers are known.

use cranelift_entity::{EntitySet, SecondaryMap};
use uncol_ir::{
    Block, BlockData, Body, Callee, Constant, FuncId, Module, Op, Primitive, Terminator, Value,
    Values,
};

use crate::CallGraph;
use crate::analysis::outside::Outside;
use crate::edit::aliases::Aliases;
use crate::edit::bodies;

/// What the calls pass for one parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Passed {
    Nothing,
    Always(Constant),
    Several,
}

/// Adds the functions that change to `untidy`.
pub fn remove_parameters(
    module: &mut Module,
    graph: &CallGraph,
    outside: &Outside,
    untidy: &mut EntitySet<FuncId>,
) {
    let passed = passed_values(module);
    let mut kept = SecondaryMap::<FuncId, Option<Vec<bool>>>::new();
    for (id, function) in &mut module.functions {
        let is_free =
            outside.has_known_callers(graph, id) && Primitive::named(&function.name).is_none();
        let Some(body) = function.body.as_mut().filter(|_| is_free) else { continue };
        let mut aliases = Aliases::default();
        for (index, passed) in passed[id].iter().enumerate() {
            if let &Passed::Always(constant) = passed {
                let param = body.params()[index];
                aliases.set(param, body.constant(body.type_of(param), constant));
            }
        }
        aliases.apply(body);
        let used = used_values(id, body);
        let mask: Vec<bool> = body.params().iter().map(|&param| used.contains(param)).collect();
        if mask.contains(&false) {
            body.blocks[Block::ENTRY].params.retain(selection(&mask));
            function.signature.params.retain(selection(&mask));
            kept[id] = Some(mask);
            untidy.insert(id);
        }
    }
    for (caller, function) in &mut module.functions {
        let blocks = function.body.iter_mut().flat_map(|body| body.blocks.values_mut());
        for (callee, args) in blocks.flat_map(direct_calls_mut) {
            if let Some(mask) = &kept[callee] {
                let mut is_kept = selection(mask);
                args.retain(|arg| is_kept(arg));
                untidy.insert(caller);
            }
        }
    }
}

/// A test for `retain` that keeps the items that `mask` marks.
fn selection<T>(mask: &[bool]) -> impl FnMut(&T) -> bool {
    let mut marks = mask.iter();
    move |_| marks.next() == Some(&true)
}

fn passed_values(module: &Module) -> SecondaryMap<FuncId, Vec<Passed>> {
    let mut all = SecondaryMap::<FuncId, Vec<Passed>>::new();
    for (caller, body) in bodies(module) {
        for (callee, args) in body.blocks.values().flat_map(direct_calls) {
            all[callee].resize(args.len(), Passed::Nothing);
            for (index, (passed, &arg)) in all[callee].iter_mut().zip(args).enumerate() {
                *passed = match (*passed, body.constant_of(arg)) {
                    _ if caller == callee && arg == body.params()[index] => *passed,
                    (_, None | Some(Constant::Slot(_))) => Passed::Several,
                    (Passed::Nothing, Some(constant)) => Passed::Always(constant),
                    (Passed::Always(same), Some(constant)) if same == constant => *passed,
                    _ => Passed::Several,
                };
            }
        }
    }
    all
}

/// The operands of `body`, apart from parameters that it only passes on to itself unchanged.
fn used_values(id: FuncId, body: &Body) -> EntitySet<Value> {
    let mut uses = uncol_ir::cfg::table::<Value, u32>(body.values().len());
    body.for_each_operand(|&value| uses[value] += 1);
    for (_, args) in body.blocks.values().flat_map(direct_calls).filter(|call| call.0 == id) {
        let passed_on = args.iter().zip(body.params()).filter(|(arg, param)| arg == param);
        passed_on.for_each(|(&arg, _)| uses[arg] -= 1);
    }
    let mut used = EntitySet::new();
    used.extend(body.params().iter().copied().filter(|&param| uses[param] > 0));
    used
}

fn direct_calls(data: &BlockData) -> impl Iterator<Item = (FuncId, &Values)> {
    let calls = data.insts.iter().filter_map(|inst| match &inst.op {
        Op::Call(Callee::Direct(id), args) => Some((*id, args)),
        _ => None,
    });
    calls.chain(match &data.terminator {
        Terminator::TailCall(Callee::Direct(id), args) => Some((*id, args)),
        _ => None,
    })
}

fn direct_calls_mut(data: &mut BlockData) -> impl Iterator<Item = (FuncId, &mut Values)> {
    let calls = data.insts.iter_mut().filter_map(|inst| match &mut inst.op {
        Op::Call(Callee::Direct(id), args) => Some((*id, args)),
        _ => None,
    });
    calls.chain(match &mut data.terminator {
        Terminator::TailCall(Callee::Direct(id), args) => Some((*id, args)),
        _ => None,
    })
}
