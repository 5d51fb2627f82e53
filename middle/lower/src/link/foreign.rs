//! Gates between the program and C: each call across the border goes through one.
//!
//! A gate flushes the output before C runs, so that both sides' output comes in order. If C can
//! call back, the gate also leaves the chain of roots where an export can find it.

use uncol_ir::{
    Access, Contents, FuncId, Function, FunctionBuilder, Global, Module, Signature, Type, Value,
};

use crate::{LowerError, support};

/// Moves each symbol to a gate or to a declaration behind one, and gives the exported gates.
pub(super) fn add_gates(module: &mut Module, flush: FuncId) -> Result<Vec<FuncId>, LowerError> {
    let calls_back = module.functions.values().any(Function::is_exported);
    let roots = Contents::Variable { ty: Type::WORD, count: 1 };
    let roots = calls_back.then(|| module.add_global(support::ROOTS_BELOW_C, roots));
    let mut exports = Vec::new();
    for id in module.functions.keys() {
        let function = &mut module.functions[id];
        let Some(symbol) = function.symbol.take() else { continue };
        let (signature, is_ours) = (function.signature.clone(), function.body.is_some());
        let outer = module.import(&format!("rt.c.{symbol}"), signature.clone());
        if module.functions[outer].signature != signature
            || (is_ours && module.functions[outer].body.is_some())
        {
            return Err(LowerError::SymbolClash(symbol));
        }
        module.functions[outer].symbol = Some(symbol);
        if is_ours {
            // A stack overflow is found in the gate, and reported at the procedure.
            module.functions[outer].position = module.functions[id].position;
            write_export(FunctionBuilder::new(module, outer), id, flush);
            exports.push(outer);
        } else {
            write_call_of_c(FunctionBuilder::new(module, id), outer, flush, roots)?;
        }
    }
    Ok(exports)
}

fn pass_on(code: &mut FunctionBuilder, callee: FuncId) -> Option<Value> {
    let args = code.body.params().to_vec();
    code.call(callee, &args)
}

fn write_export(mut code: FunctionBuilder, procedure: FuncId, flush: FuncId) {
    let result = pass_on(&mut code, procedure);
    code.call(flush, &[]);
    code.ret(result);
    code.finish();
}

fn write_call_of_c(
    mut code: FunctionBuilder,
    callee: FuncId,
    flush: FuncId,
    roots: Option<Global>,
) -> Result<(), LowerError> {
    let gate = code.function();
    code.position = None;
    code.module.functions[gate].position = None;
    code.call(flush, &[]);
    let result = match roots {
        None => pass_on(&mut code, callee),
        Some(roots) => {
            // Never inlined, so that the caller's roots are all in place when the chain is taken.
            code.module.functions[gate].attributes.cold = true;
            code.module.import(support::FRAME_ROOTS, Signature::new([], Some(Type::WORD)));
            let (address, access) =
                (code.global_address(roots), Access { volatile: true, ..Access::of(Type::WORD) });
            let outer = code.load_at(access, address);
            let chain = support::call(&mut code, support::FRAME_ROOTS, &[])?;
            code.store_at(access, address, chain);
            let result = pass_on(&mut code, callee);
            code.store_at(access, address, outer);
            result
        }
    };
    code.ret(result);
    code.finish();
    Ok(())
}
