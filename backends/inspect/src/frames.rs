//! What low IR tells of frames and calls, beyond what the machine code shows.

use rustc_hash::FxHashSet;
use uncol_ir::{Body, Callee, FrameLayout, Module, SlotKind, TypeData};

use crate::report::{Function, Slot};
use crate::stack::{Call, CallGraph, Node, Target};

/// The slots of `body`, from the lowest up.
pub(crate) fn slots(module: &Module, body: &Body) -> Vec<Slot> {
    let Some(word) = module.level.word() else { return Vec::new() };
    let layout = FrameLayout::new(&body.slots, word);
    let describe = |(slot, data): (_, &uncol_ir::SlotData)| {
        let name = match &module.types[data.ty] {
            TypeData::Machine(name) => name,
            _ => "?",
        };
        Slot {
            name: data.name.clone(),
            ty: if data.count == 1 { name.to_owned() } else { format!("{name}[{}]", data.count) },
            offset: layout.offsets[slot],
            size: data.ty.size(word) * data.count,
            scanned: data.kind == SlotKind::Root,
        }
    };
    let mut slots: Vec<Slot> = body.slots.iter().map(describe).collect();
    slots.sort_by_key(|slot| slot.offset);
    slots
}

/// Gives `functions` the slots that they have in `module`.
pub(crate) fn add_slots(functions: &mut [Function], module: &Module) {
    // A function of the C library may have the name of one of ours.
    for function in functions.iter_mut().filter(|it| it.part == crate::Part::of(&it.name)) {
        let body =
            module.function_named(&function.name).and_then(|id| module.functions[id].body.as_ref());
        function.frame.slots = body.map(|body| slots(module, body)).unwrap_or_default();
    }
}

/// The names of the functions whose address is taken.
pub(crate) fn address_taken(module: &Module) -> FxHashSet<&str> {
    module.address_taken().into_iter().map(|id| module.functions[id].name.as_str()).collect()
}

/// The calls of `module`, for a machine whose frames are not known.
pub(crate) fn call_graph(module: &Module) -> CallGraph {
    let taken = address_taken(module);
    let call = |callee, is_tail| match callee {
        Callee::Direct(id) => Call { target: Target::Function(id.as_u32() as usize), is_tail },
        _ => Call { target: Target::Indirect, is_tail },
    };
    let node = |function: &uncol_ir::Function| {
        let calls = function.body.iter().flat_map(Body::calls);
        Node {
            name: function.name.clone(),
            frame: None,
            is_address_taken: taken.contains(function.name.as_str()),
            calls: calls.map(|it| call(it.callee, it.is_tail)).collect(),
        }
    };
    let starts = module
        .functions
        .iter()
        .filter(|(id, function)| module.entry == Some(*id) || function.is_exported());
    CallGraph {
        nodes: module.functions.values().map(node).collect(),
        starts: starts.map(|(id, _)| id.as_u32() as usize).collect(),
    }
}
