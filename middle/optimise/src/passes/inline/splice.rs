//! Puts a copy of a callee's body in the place of a call.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use uncol_ir::{
    Block, BlockData, Body, Constant, Edge, Inst, Op, Position, Positions, Slot, Terminator, Value,
};

/// Where an inlined body goes on when it has its result.
#[derive(Clone, Copy)]
pub enum Exit {
    /// To this block, whose parameter is the result.
    Block(Block),
    /// To the caller's caller, as the call was a tail call.
    Return,
}

/// Appends the blocks and slots of `callee` to `body`, and gives the block to jump to with the
/// arguments.
pub fn splice(
    body: &mut Body,
    callee: &Body,
    exit: Exit,
    call: Option<Position>,
    positions: &mut Positions,
) -> Block {
    let (first_block, first_slot) = (body.blocks.len(), body.slots.len());
    body.slots.extend(callee.slots.values().cloned());
    let mut values = SecondaryMap::<Value, Option<Value>>::with_capacity(callee.values().len());
    let mut placed = FxHashMap::default();
    let mut place = |position: &mut Option<Position>| {
        *position = *placed.entry(*position).or_insert_with(|| positions.inlined(*position, call));
    };
    for data in callee.blocks.values() {
        let mut data = data.clone();
        let mut rename = |value: &mut Value| {
            let ty = callee.type_of(*value);
            *value = *values[*value].get_or_insert_with(|| match callee.constant_of(*value) {
                Some(Constant::Slot(slot)) => {
                    body.constant(ty, Constant::Slot(Slot::new(first_slot + slot.index())))
                }
                Some(constant) => body.constant(ty, constant),
                None => body.new_value(ty),
            });
        };
        data.params.iter_mut().for_each(&mut rename);
        data.for_each_operand_mut(&mut rename);
        for inst in &mut data.insts {
            inst.result.iter_mut().for_each(&mut rename);
            place(&mut inst.position);
        }
        place(&mut data.end_position);
        for edge in data.terminator.edges_mut() {
            edge.block = Block::new(first_block + edge.block.index());
        }
        if let Exit::Block(next) = exit {
            return_to(body, &mut data, next);
        }
        body.blocks.push(data);
    }
    Block::new(first_block)
}

/// A tail call becomes an ordinary one. The frame that it would have given up is not made now,
/// so the stack is no deeper.
fn return_to(body: &mut Body, data: &mut BlockData, next: Block) {
    let result = match &mut data.terminator {
        Terminator::Return(result) => *result,
        Terminator::TailCall(callee, args) => {
            let ty = body.blocks[next].params.first().map(|&param| body.type_of(param));
            let result = ty.map(|ty| body.new_value(ty));
            let op = Op::Call(*callee, std::mem::take(args));
            data.insts.push(Inst { result, op, position: data.end_position });
            result
        }
        _ => return,
    };
    data.terminator = Terminator::Jump(Edge::new(next, result.as_slice()));
}
