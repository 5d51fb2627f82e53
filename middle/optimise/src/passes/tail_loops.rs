//! Turns a function's tail calls of itself into a loop.

use uncol_ir::{Block, Body, Callee, Edge, FuncId, Terminator, Type};

/// Tells whether `body`, which is that of `id`, has changed.
pub fn make_tail_loops(body: &mut Body, id: FuncId) -> bool {
    let header = body.blocks.next_key();
    let mut has_changed = false;
    for data in body.blocks.values_mut() {
        if let Terminator::TailCall(Callee::Direct(callee), args) = &data.terminator
            && *callee == id
        {
            data.terminator = Terminator::Jump(Edge::new(header, args));
            has_changed = true;
        }
    }
    if has_changed {
        let types: Vec<Type> = body.params().iter().map(|&param| body.type_of(param)).collect();
        body.new_block(&types);
        let mut entry = std::mem::take(&mut body.blocks[header]);
        entry.terminator = Terminator::Jump(Edge::new(header, &entry.params));
        body.blocks[header] = std::mem::replace(&mut body.blocks[Block::ENTRY], entry);
    }
    has_changed
}
