//! Removes the instructions and block parameters that no effect depends on.
//!
//! A store to a slot or a new object counts as an effect only if the address has another use.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use uncol_ir::cfg::table;
use uncol_ir::{Block, Body, HighOp, Inst, Lists, Op, SlotKind, Terminator, Value};

use crate::edit::slots::slot_of;

#[derive(Clone, Copy, Default)]
enum Source {
    #[default]
    Constant,
    Param(Block, u32),
    Inst(Block, u32),
    Allocation,
}

/// All blocks of `body` must be reachable.
pub fn remove_dead_code(body: &mut Body) {
    let (live, dead_stores) = find_live(body);
    for block in body.blocks.keys() {
        if body.blocks[block].terminator.edges().iter().all(|edge| edge.args.is_empty()) {
            continue;
        }
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let mut params = body.blocks[edge.block].params.iter();
            edge.args.retain(|_| params.next().is_some_and(|&param| live.contains(param)));
        }
        body.blocks[block].terminator = terminator;
    }
    for (block, data) in &mut body.blocks {
        data.params.retain(|&param| block == Block::ENTRY || live.contains(param));
        data.insts.retain(|inst| match inst.op {
            Op::Store(access, address, _) => access.volatile || !dead_stores.contains_key(&address),
            _ => inst.op.has_effect() || inst.result.is_some_and(|result| live.contains(result)),
        });
    }
}

/// The live values, and by address the values of the stores that nothing can read.
fn find_live(body: &Body) -> (EntitySet<Value>, FxHashMap<Value, Vec<Value>>) {
    let mut sources = table::<Value, Source>(body.values().len());
    let mut incoming = Vec::with_capacity(body.blocks.len());
    for (block, data) in &body.blocks {
        (0..)
            .zip(&data.params)
            .for_each(|(index, &param)| sources[param] = Source::Param(block, index));
        for (index, inst) in (0..).zip(&data.insts) {
            let Some(result) = inst.result else { continue };
            sources[result] = match inst.op {
                Op::High(HighOp::Allocate { .. }, _) => Source::Allocation,
                _ => Source::Inst(block, index),
            };
        }
        let passing = data.terminator.edges().iter().filter(|edge| !edge.args.is_empty());
        incoming.extend(passing.map(|edge| (edge.block, &edge.args[..])));
    }
    let incoming = Lists::new(body.blocks.len(), &incoming);

    let is_own = |address: Value| {
        matches!(sources[address], Source::Allocation)
            || slot_of(body, address).is_some_and(|slot| body.slots[slot].kind == SlotKind::Plain)
    };
    let mut unread = FxHashMap::<Value, Vec<Value>>::default();
    let mut pending = Vec::with_capacity(body.values().len());
    for data in body.blocks.values() {
        for Inst { op, .. } in data.insts.iter().filter(|inst| inst.op.has_effect()) {
            match *op {
                Op::Store(access, address, value) if !access.volatile && is_own(address) => {
                    unread.entry(address).or_default().push(value);
                }
                _ => op.for_each_operand(|&value| pending.push(value)),
            }
        }
        match &data.terminator {
            Terminator::Jump(_) => {}
            Terminator::Branch(condition, _) => pending.push(*condition),
            other => other.for_each_operand(|&value| pending.push(value)),
        }
    }

    let mut live = EntitySet::with_capacity(body.values().len());
    while let Some(value) = pending.pop() {
        if live.contains(value) {
            continue;
        }
        live.insert(value);
        match sources[value] {
            Source::Param(block, index) => {
                pending.extend(incoming[block].iter().map(|args| args[index as usize]));
            }
            Source::Inst(block, index) => {
                body.blocks[block].insts[index as usize].op.for_each_operand(|&v| pending.push(v));
            }
            Source::Constant | Source::Allocation if unread.is_empty() => {}
            Source::Constant | Source::Allocation => {
                pending.extend(unread.remove(&value).unwrap_or_default());
            }
        }
    }
    (live, unread)
}
