//! Finds the parameters that get only constant texts, and do nothing but write them or pass them on.
//!
//! Parameters that pass values to one another must agree, so one that is unfit spoils them all.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{BlockData, Callee, FuncId, Module, Op, Terminator, Type, Value, Values};

use super::Texts;

/// A function, and the number of one of its parameters.
pub(super) type Parameter = (FuncId, usize);

/// The direct calls and the traps of `block`, each with the parameter that its arguments start at.
pub(super) fn calls_mut(
    block: &mut BlockData,
) -> impl Iterator<Item = (FuncId, usize, &mut Values)> {
    let inner = block.insts.iter_mut().filter_map(|inst| match &mut inst.op {
        Op::Call(Callee::Direct(callee), args) => Some((*callee, 0, args)),
        Op::Check(_, trap) | Op::Checked(.., trap) => Some((trap.handler, 1, &mut trap.args)),
        _ => None,
    });
    inner.chain(match &mut block.terminator {
        Terminator::TailCall(Callee::Direct(callee), args) => Some((*callee, 0, args)),
        Terminator::Trap(trap) => Some((trap.handler, 1, &mut trap.args)),
        _ => None,
    })
}

pub(super) fn written_parameters(module: &mut Module, texts: &Texts) -> FxHashSet<Parameter> {
    let taken: FxHashSet<FuncId> = module.address_taken().into_iter().collect();
    let mut fit = FxHashSet::default();
    let mut unfit = Vec::new();
    let mut partners = FxHashMap::<Parameter, Vec<Parameter>>::default();
    for (id, function) in &mut module.functions {
        let is_open = function.symbol.is_some() || taken.contains(&id);
        let Some(body) = &mut function.body else {
            unfit.extend((0..function.signature.params.len()).map(|index| (id, index)));
            continue;
        };
        let own: FxHashMap<Value, usize> = body.params().iter().copied().zip(0..).collect();
        let mut other_uses = SecondaryMap::<Value, u32>::new();
        body.for_each_operand(|&value| other_uses[value] += 1);
        let mut blocks = std::mem::take(&mut body.blocks);
        for block in blocks.values_mut() {
            // A tail call of a writer counts as any other use, since it is not rewritten.
            for inst in &block.insts {
                if let Op::Call(Callee::Direct(callee), args) = &inst.op
                    && texts.writers.contains(callee)
                {
                    args.iter().for_each(|&arg| other_uses[arg] -= 1);
                }
            }
            for (callee, first, args) in
                calls_mut(block).filter(|it| !texts.writers.contains(&it.0))
            {
                for (index, &arg) in
                    (first..).zip(&*args).filter(|it| body.type_of(*it.1) == Type::PTR)
                {
                    if let Some(&source) = own.get(&arg) {
                        other_uses[arg] -= 1;
                        partners.entry((id, source)).or_default().push((callee, index));
                        partners.entry((callee, index)).or_default().push((id, source));
                    } else if texts.of(body, arg).is_none() {
                        unfit.push((callee, index));
                    }
                }
            }
        }
        body.blocks = blocks;
        for (index, &param) in body.params().iter().enumerate() {
            let is_writer = texts.writers.contains(&id);
            if body.type_of(param) == Type::PTR && other_uses[param] == 0 && !is_open && !is_writer
            {
                fit.insert((id, index));
            } else {
                unfit.push((id, index));
            }
        }
    }
    while let Some(parameter) = unfit.pop() {
        fit.remove(&parameter);
        unfit.extend(partners.remove(&parameter).unwrap_or_default());
    }
    fit
}
