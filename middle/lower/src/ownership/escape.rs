//! Moves to the heap each variable that a ref can name after the variable's frame is gone.

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use uncol_ir::{
    Block, Body, Callee, Constant, FuncId, HighOp, Inst, Module, Op, Slot, Terminator, Value,
};
use uncol_optimise::CallGraph;

use super::place::{Places, Root};

/// The slots and ref parameters of a function that escape.
#[derive(Clone, Default)]
struct Escapes {
    slots: IndexSet<Slot>,
    params: IndexSet<usize>,
}

pub(super) fn move_escaping_slots_to_heap(module: &mut Module, graph: &CallGraph) {
    let places = Places::of_all(module);
    let mut escapes = SecondaryMap::<FuncId, Escapes>::new();
    crate::calls::settle_bottom_up(graph, |id| {
        let Some(body) = &module.functions[id].body else { return false };
        let found = find(body, &places[id], &escapes);
        let grew = found.params.len() > escapes[id].params.len();
        escapes[id] = found;
        grew
    });
    for (id, function) in &mut module.functions {
        if let Some(body) = function.body.as_mut().filter(|_| !escapes[id].slots.is_empty()) {
            move_to_heap(body, &escapes[id].slots, function.position);
        }
    }
}

fn find(body: &Body, places: &Places, known: &SecondaryMap<FuncId, Escapes>) -> Escapes {
    let mut escapes = Escapes::default();
    let mut escape = |value: Value, params_too: bool| {
        for place in places.of(value) {
            match place.root {
                Root::Slot(slot) => escapes.slots.insert(slot),
                Root::Param(index) if params_too => escapes.params.insert(index),
                _ => false,
            };
        }
    };
    let keeps = |callee: &Callee, index: usize| match *callee {
        Callee::Direct(callee) => known[callee].params.contains(&index),
        _ => true,
    };

    for block in body.blocks.values() {
        for inst in &block.insts {
            match &inst.op {
                Op::Load(..) | Op::Compare(..) => {}
                Op::High(HighOp::ElementRef | HighOp::FieldRef(_) | HighOp::PayloadRef(_), _) => {}
                Op::High(HighOp::Swap | HighOp::Equal, _) => {}
                Op::Store(_, _, value) => escape(*value, true),
                Op::Call(callee, args) => (args.iter().enumerate())
                    .filter(|(index, _)| keeps(callee, *index))
                    .for_each(|(_, &arg)| escape(arg, true)),
                other => other.for_each_operand(|&operand| escape(operand, true)),
            }
        }
        match &block.terminator {
            Terminator::Return(Some(value)) => escape(*value, false),
            Terminator::TailCall(callee, args) => {
                args.iter().enumerate().for_each(|(index, &arg)| escape(arg, keeps(callee, index)));
            }
            _ => {}
        }
    }
    escapes
}

fn move_to_heap(body: &mut Body, slots: &IndexSet<Slot>, position: Option<uncol_ir::Position>) {
    let mut cells = FxHashMap::default();
    let mut prologue = Vec::new();
    for address in body.values() {
        if let Some(Constant::Slot(slot)) = body.constant_of(address)
            && slots.contains(&slot)
        {
            let cell = body.new_value(body.type_of(address));
            let op = Op::High(HighOp::New, [body.zero(body.slots[slot].ty)][..].into());
            prologue.push(Inst { result: Some(cell), op, position });
            cells.insert(address, cell);
        }
    }
    crate::edit::substitute(body, &cells);
    body.blocks[Block::ENTRY].insts.splice(0..0, prologue);
}
