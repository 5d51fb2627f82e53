//! Refuses a program that reaches what its target lacks: files, commands or devices.

use uncol_ir::{Callee, FuncId, Module, Op, Primitive};
use uncol_optimise::CallGraph;

use crate::LowerError;
use crate::calls::{Reach, bodies};

/// The boxes that a target defines only if it has what they drive.
const DEVICES: [(&str, &str); 3] =
    [("rt.Pin.", "pins"), ("rt.Delay.", "timers"), ("rt.Unchecked.", "device registers")];

/// The device that the function called `name` drives, if any.
pub(super) fn device_for(name: &str) -> Option<&'static str> {
    DEVICES.iter().find(|(prefix, _)| name.starts_with(prefix)).map(|&(_, device)| device)
}

pub(super) fn refuse_missing_devices(module: &Module) -> Result<(), LowerError> {
    let undefined = module.functions.iter().filter(|(_, function)| function.body.is_none());
    let missing = undefined.filter_map(|(id, function)| Some((id, device_for(&function.name)?)));
    first_use(module, missing)
        .map_or(Ok(()), |(feature, place)| Err(LowerError::NeedsDevice { feature, place }))
}

pub(super) fn refuse_host_features(module: &Module) -> Result<(), LowerError> {
    let missing = Primitive::ALL.iter().filter_map(|primitive| {
        Some((module.function_named(primitive.name())?, primitive.needs_host()?))
    });
    first_use(module, missing)
        .map_or(Ok(()), |(feature, place)| Err(LowerError::NeedsHost { feature, place }))
}

/// A file's name, a line and a column.
type Place = (String, u32, u32);

/// Of the `missing` functions, each with its feature, the one that the source reaches first.
fn first_use(
    module: &Module,
    missing: impl Iterator<Item = (FuncId, &'static str)>,
) -> Option<(&'static str, Option<Place>)> {
    let uses = missing.map(|(declared, feature)| {
        let is_positioned = |id| module.functions[id].position.is_some();
        let reach = Reach::new(module, &CallGraph::new(module), |id| id == declared, is_positioned);
        let first = (bodies(module).flat_map(|(_, body)| body.insts()))
            .filter(
                |inst| matches!(inst.op, Op::Call(Callee::Direct(callee), _) if reach.has(callee)),
            )
            .filter_map(|inst| Some(module.positions[inst.position?]))
            .map(|at| (at.file, at.line, at.column))
            .min();
        (first, feature)
    });
    let (first, feature) = uses.min()?;
    let files = &module.positions.files;
    Some((feature, first.map(|(file, line, column)| (files[file].clone(), line, column))))
}
