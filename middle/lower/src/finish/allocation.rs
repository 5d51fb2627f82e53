//! Allocation: a bump of a cursor inline, and a call of the runtime when the cursor meets its limit.

use indexmap::IndexMap;
use uncol_ir::{
    CompareOp, Contents, ConvertOp, FuncId, Function, FunctionBuilder, Global, HighOp, Module, Op,
    Signature, Type, Value, WordSize,
};

use super::sites::site_access;
use crate::calls::bodies;
use crate::edit::when;
use crate::expand::layout::{BOOKKEEPING, access};
use crate::{LowerError, support};

/// The words that the runtime keeps for a class, of which the first two are its cursor and limit.
const CLASS_WORDS: u32 = 4;

/// The objects of one size that have their traced words in one place.
#[derive(Clone, Copy)]
pub(super) struct Class {
    size: u32,
    state: Global,
    /// `(site) -> ptr`: finds more room, and gives the first object in it.
    pub refill: FuncId,
}

/// Adds a class for each kind of `allocate` in the module.
pub(super) fn add_classes(
    module: &mut Module,
    word: WordSize,
) -> Result<IndexMap<HighOp, Class>, LowerError> {
    let kinds: indexmap::IndexSet<HighOp> = (bodies(module).flat_map(|(_, body)| body.insts()))
        .filter_map(|inst| match &inst.op {
            Op::High(op, _) => Some(op.clone()),
            _ => None,
        })
        .collect();
    let mut classes = IndexMap::new();
    for kind in kinds {
        let HighOp::Allocate { size, first_traced, traced } = kind else { continue };
        let name = format!("{size}.{first_traced}.{traced}");
        let state = Contents::Variable { ty: word.integer(), count: CLASS_WORDS };
        let state = module.add_global(format!("rt.class.{name}"), state);
        let mut refill = Function::new(
            format!("rt.refill.{name}"),
            Signature::new([Type::I32], Some(Type::PTR)),
        );
        refill.attributes.cold = true;
        let class = Class { size, state, refill: module.add_function(refill) };
        write_refill(module, class, [first_traced, first_traced + traced], word)?;
        classes.insert(kind, class);
    }
    Ok(classes)
}

fn write_refill(
    module: &mut Module,
    class: Class,
    traced_words: [u32; 2],
    word: WordSize,
) -> Result<(), LowerError> {
    let site_variable = support::global(module, support::ERROR_SITE);
    let mut code = FunctionBuilder::new(module, class.refill);
    if let Some(variable) = site_variable {
        let site = code.param(0);
        when(&mut code, site, |code| {
            let address = code.global_address(variable);
            code.store_at(site_access(word), address, site);
        });
    }
    let state = code.global_address(class.state);
    let state = code.convert(ConvertOp::Cast, word.integer(), state);
    let [size, from, to] =
        [class.size, traced_words[0] * word.bytes(), traced_words[1] * word.bytes()]
            .map(|bytes| code.int(word.integer(), bytes.into()));
    let address = support::call(&mut code, support::REFILL, &[state, size, from, to])?;
    let object = code.convert(ConvertOp::Cast, Type::PTR, address);
    code.ret(Some(object));
    code.finish();
    Ok(())
}

/// Appends the definition of `result` as a new object. `slow_path` appends the call of the class's
/// `refill`, given the site to pass.
pub(super) fn allocate(
    code: &mut FunctionBuilder,
    class: Class,
    result: Value,
    word: WordSize,
    slow_path: impl FnOnce(&mut FunctionBuilder, Value) -> Option<Value>,
) {
    let state = code.global_address(class.state);
    let [cursor_access, limit_access] =
        [0, word.bytes()].map(|offset| access(Type::PTR, offset as i32, BOOKKEEPING));
    let (cursor, limit) = (code.load_at(cursor_access, state), code.load_at(limit_access, state));
    let has_room = code.compare(CompareOp::Ne, cursor, limit);
    let [fast, slow, done] = [(); 3].map(|()| code.block(&[]));
    code.body.blocks[done].params.push(result);
    code.branch(has_room, fast, slow);

    code.switch_to(fast);
    let size = code.int(word.integer(), class.size.into());
    let next = code.value(Type::PTR, Op::Offset(cursor, size));
    code.store_at(cursor_access, state, next);
    code.jump(done, &[cursor]);

    code.switch_to(slow);
    let site = code.i32(code.module.positions.site(code.position).0 as i32);
    let object = slow_path(code, site);
    code.jump(done, object.as_slice());
    code.switch_to(done);
}
