//! Removes the private variables that are only written, or never given anything but zero.

use cranelift_entity::EntitySet;
use uncol_ir::{Body, Constant, Contents, FuncId, Global, Module, Op, Value};

use crate::analysis::effects::Effects;
use crate::edit::aliases::Aliases;
use crate::edit::bodies;

/// Adds the functions that change to `untidy`.
pub fn remove_idle_globals(module: &mut Module, effects: &Effects, untidy: &mut EntitySet<FuncId>) {
    let (mut read, mut written) = (EntitySet::new(), EntitySet::new());
    for (_, body) in bodies(module) {
        for inst in body.insts() {
            let users = match inst.op {
                Op::Store(.., value) if is_zero(body, value) => continue,
                Op::Store(..) => &mut written,
                _ => &mut read,
            };
            users.extend(accessed_global(body, &inst.op));
        }
    }
    let mut idle = EntitySet::new();
    for (id, global) in &module.globals {
        let is_variable = matches!(global.contents, Contents::Variable { .. });
        if is_variable && effects.is_private(id) && !(read.contains(id) && written.contains(id)) {
            idle.insert(id);
        }
    }
    for (id, function) in &mut module.functions {
        let is_idle =
            |body: &Body, op| accessed_global(body, op).is_some_and(|id| idle.contains(id));
        let uses_idle = function
            .body
            .as_ref()
            .is_some_and(|body| body.insts().any(|inst| is_idle(body, &inst.op)));
        if let Some(body) = function.body.as_mut().filter(|_| uses_idle) {
            remove(body, &idle);
            untidy.insert(id);
        }
    }
}

fn is_zero(body: &Body, value: Value) -> bool {
    matches!(body.constant_of(value), Some(Constant::Int(0) | Constant::Null))
}

fn accessed_global(body: &Body, op: &Op) -> Option<Global> {
    let (Op::Load(_, address) | Op::Store(_, address, _)) = op else { return None };
    match body.constant_of(*address)? {
        Constant::Global(id) => Some(id),
        _ => None,
    }
}

fn remove(body: &mut Body, idle: &EntitySet<Global>) {
    let mut aliases = Aliases::default();
    for block in body.blocks.keys() {
        let mut insts = std::mem::take(&mut body.blocks[block].insts);
        insts.retain(|inst| {
            let is_idle = accessed_global(body, &inst.op).is_some_and(|id| idle.contains(id));
            if let Some(result) = inst.result.filter(|_| is_idle) {
                aliases.set(result, body.zero(body.type_of(result)));
            }
            !is_idle
        });
        body.blocks[block].insts = insts;
    }
    aliases.apply(body);
}
