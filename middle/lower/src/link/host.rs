//! Refuses a program that reaches files or commands on a target without them.

use uncol_ir::{Callee, Module, Op, Primitive};
use uncol_optimise::CallGraph;

use crate::LowerError;
use crate::calls::{Reach, bodies};

pub(super) fn refuse_host_features(module: &Module) -> Result<(), LowerError> {
    let uses = Primitive::ALL.iter().filter_map(|primitive| {
        let feature = primitive.needs_host()?;
        let declared = module.function_named(primitive.name())?;
        let is_positioned = |id| module.functions[id].position.is_some();
        let reach = Reach::new(module, &CallGraph::new(module), |id| id == declared, is_positioned);
        let first = (bodies(module).flat_map(|(_, body)| body.insts()))
            .filter(
                |inst| matches!(inst.op, Op::Call(Callee::Direct(callee), _) if reach.has(callee)),
            )
            .filter_map(|inst| Some(module.positions[inst.position?]))
            .map(|at| (at.file, at.line, at.column))
            .min();
        Some((first, feature))
    });
    match uses.min() {
        None => Ok(()),
        Some((first, feature)) => {
            let place = first
                .map(|(file, line, column)| (module.positions.files[file].clone(), line, column));
            Err(LowerError::NeedsHost { feature, place })
        }
    }
}
