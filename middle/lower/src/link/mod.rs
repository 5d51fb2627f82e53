//! Joins a program with what it reaches of the runtime, and gives it a start and an end.

mod features;
mod foreign;
mod import;

use cranelift_entity::EntitySet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use uncol_ir::{
    Body, Callee, FuncId, Function, FunctionBuilder, HighOp, Library, Module, Op, Primitive,
    Signature, Target, parallel,
};
use uncol_optimise::{prune, tidy};

use self::import::Importer;
use crate::{LowerError, support};

/// Links `module`, and leaves every body tidy.
pub(crate) fn link(
    module: &mut Module,
    libraries: &[&dyn Library],
    target: &Target,
    is_small: bool,
) -> Result<(), LowerError> {
    if module.entry.is_none() && !module.functions.values().any(Function::is_exported) {
        return Err(LowerError::NoEntry);
    }
    let mut linker = Linker {
        importer: Importer::new(libraries),
        target,
        is_small,
        pending: Vec::new(),
        helpers: Vec::new(),
    };
    if let Some(main) = module.entry {
        let finish = linker.require(module, support::FINISH)?;
        add_start(module, main, finish);
        linker.pending.push(main);
    }
    if module.functions.values().any(|function| function.symbol.is_some()) {
        let flush = linker.require(module, support::FLUSH)?;
        linker.pending.extend(foreign::add_gates(module, flush)?);
    }
    linker.require(module, support::STACK_OVERFLOW)?;
    if let Some(unit) = &module.unit {
        linker.pending.extend(unit.shown.iter().filter_map(|name| module.function_named(name)));
        // Whatever it does itself, its values are copied and its pointers are cells.
        for name in [support::needed_by(&HighOp::Dispose), &support::FOR_COPIES].concat() {
            linker.require(module, name)?;
        }
    }
    let bodies = module.functions.values_mut().filter_map(|function| function.body.as_mut());
    parallel::map(bodies.collect(), |body| body.size(), tidy);
    linker.complete(module)?;
    prune(module, &linker.helpers);
    features::refuse_missing_devices(module)?;
    if target.is_hosted { Ok(()) } else { features::refuse_host_features(module) }
}

fn add_start(module: &mut Module, main: FuncId, finish: FuncId) {
    let start = module.add_function(Function::new("rt.start", Signature::default()));
    module.entry = Some(start);
    let mut code = FunctionBuilder::new(module, start);
    code.call(main, &[]);
    code.call(finish, &[]);
    code.finish();
}

type FxIndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;

struct Linker<'a> {
    importer: Importer<'a>,
    target: &'a Target,
    /// Whether the runtime is to leave out what only makes it faster.
    is_small: bool,
    pending: Vec<FuncId>,
    /// The procedures that later stages may call.
    helpers: Vec<&'static str>,
}

impl Linker<'_> {
    fn require(&mut self, module: &mut Module, name: &'static str) -> Result<FuncId, LowerError> {
        let function = self.importer.declare(module, name)?;
        if !self.helpers.contains(&name) {
            self.helpers.push(name);
            self.pending.push(function);
        }
        Ok(function)
    }

    /// Gives a body to each function that is reached, and follows what is left of it once tidy.
    fn complete(&mut self, module: &mut Module) -> Result<(), LowerError> {
        let (mut done, mut seen) = (EntitySet::new(), EntitySet::new());
        while let Some(id) = self.pending.pop() {
            if !done.insert(id) {
                continue;
            }
            let own = module.functions[id].body.take();
            let body = if own.is_some() { own } else { self.importer.import(module, id)? };
            let Some(mut body) = body else {
                let Function { name, symbol, .. } = &module.functions[id];
                if symbol.is_none()
                    && Primitive::named(name).is_none()
                    && features::device_for(name).is_none()
                    && !support::RESOLVED_LATE.contains(&name.as_str())
                {
                    return Err(LowerError::Undefined(name.clone()));
                }
                continue;
            };
            if fold_target_facts(module, &mut body, self.target, self.is_small) {
                tidy(&mut body);
            }
            self.pending.extend(crate::calls::functions_named_in(module, &body, &mut seen));
            for name in self.helpers_for(&body) {
                self.require(module, name)?;
            }
            module.functions[id].body = Some(body);
        }
        Ok(())
    }

    fn helpers_for(&self, body: &Body) -> FxIndexSet<&'static str> {
        let mut names = FxIndexSet::default();
        if support::may_allocate(body) {
            names.extend(support::FOR_COPIES);
        }
        for inst in body.insts() {
            match &inst.op {
                Op::High(HighOp::Equal, _) if !self.target.has_float => {
                    names.extend(support::SOFT_FLOAT)
                }
                Op::High(op, _) => names.extend(support::needed_by(op)),
                op => names.extend(support::stand_ins(
                    op,
                    crate::edit::operand_type(op, body),
                    self.target,
                )),
            }
        }
        names
    }
}

/// Replaces the runtime's questions about the target by their answers, and tells if there were any.
fn fold_target_facts(module: &Module, body: &mut Body, target: &Target, is_small: bool) -> bool {
    let facts = [
        (support::WORD_BYTES, target.word.bytes().into()),
        (support::IS_HOSTED, target.is_hosted.into()),
        (support::IS_SMALL, is_small.into()),
        (support::IS_STRESSED, module.stress.is_some().into()),
        (support::STRESS_TAPERS, (module.stress == Some(uncol_ir::Stress::Tapering)).into()),
    ]
    .map(|(name, answer)| (module.function_named(name), answer));
    let mut asked = Vec::new();
    for block in body.blocks.values_mut() {
        block.insts.retain(|inst| {
            let Op::Call(Callee::Direct(callee), _) = inst.op else { return true };
            let answer = facts.iter().find(|(function, _)| *function == Some(callee));
            asked.extend(inst.result.zip(answer.map(|(_, answer)| *answer)));
            answer.is_none()
        });
    }
    let answers: FxHashMap<_, _> = asked
        .into_iter()
        .map(|(result, answer)| (result, body.int(body.type_of(result), answer)))
        .collect();
    crate::edit::substitute(body, &answers);
    !answers.is_empty()
}
