//! The primitives of native executables, written in TRINE over the C library.
//!
//! They are joined to a program after it is lowered, so low IR stays free of the C library. The
//! sources use only scalars, so nothing of them needs lowering but the width of a word.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use uncol_ir::{
    Body, Callee, Constant, Contents, ConvertOp, Datum, FuncId, Function, FunctionBuilder, Global,
    HighOp, Module, Op, Signature, Type, WordSize,
};

/// The high IR of the sources in `trine/`.
const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/host.bin"));

/// The procedure that prepares the process and starts the program's entry.
const MAIN: &str = "rt.Start.Main";

/// The procedure that does so for a call from C.
const ENTER: &str = "rt.Start.Enter";

/// The procedure whose calls stand for C strings.
const STRING: &str = "rt.Libc.String";

/// Why the primitives could not be joined to a module.
#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    /// The module has no word size.
    #[error("the module is not low IR")]
    NotLow,
    /// The embedded library is not what this crate's build makes.
    #[error("the host's runtime is damaged")]
    Damaged,
}

/// Defines the primitives that the low IR `program` declares, and prepares its exports for
/// calls from C. If it has an entry, gives the function with which its executable starts.
///
/// What stays without a body is the back end's to supply: `Sys'Copy`, `Sys'Clear`, and the
/// procedures of the boxes `Libc` and `Code`.
pub fn link(program: &mut Module) -> Result<Option<FuncId>, LinkError> {
    let word = program.level.word().ok_or(LinkError::NotLow)?;
    let library: Module = postcard::from_bytes(LIBRARY).map_err(|_| LinkError::Damaged)?;
    let primitives: Vec<(FuncId, FuncId)> = (program.functions.iter())
        .filter(|(_, function)| function.body.is_none())
        .filter_map(|(id, function)| Some((library.function_named(&function.name)?, id)))
        .collect();
    let mut linker = Linker {
        library: &library,
        program,
        word,
        functions: primitives.iter().copied().collect(),
        globals: SecondaryMap::new(),
        pending: primitives,
    };
    let named = |name| library.function_named(name).ok_or(LinkError::Damaged);
    let (main, enter) = (named(MAIN)?, named(ENTER)?);
    let main = linker.program.entry.map(|_| linker.function(main));
    for id in linker.program.functions.keys() {
        if linker.program.functions[id].is_exported() {
            let enter = linker.function(enter);
            wrap_export(linker.program, id, enter);
        }
    }
    while let Some((source, copy)) = linker.pending.pop() {
        let body = library.functions[source].body.clone();
        linker.program.functions[copy].body = body.map(|body| linker.adapt(body));
    }
    Ok(main)
}

/// Gives the symbol of `export` to a new function, which calls `enter` first.
fn wrap_export(program: &mut Module, export: FuncId, enter: FuncId) {
    let inner = &mut program.functions[export];
    let outer = Function::new(format!("{}.entered", inner.name), inner.signature.clone());
    let outer = Function { symbol: inner.symbol.take(), ..outer };
    let outer = program.add_function(outer);
    let mut builder = FunctionBuilder::new(program, outer);
    builder.call(enter, &[]);
    let args = builder.body.params().to_vec();
    let result = builder.call(export, &args);
    builder.ret(result);
    builder.finish();
}

/// Copies into a program the part of the library that it reaches.
struct Linker<'a> {
    library: &'a Module,
    program: &'a mut Module,
    word: WordSize,
    /// The program's function for each of the library's that has one.
    functions: FxHashMap<FuncId, FuncId>,
    globals: SecondaryMap<Global, Option<Global>>,
    /// The functions whose bodies are still to be copied, each with its copy.
    pending: Vec<(FuncId, FuncId)>,
}

impl Linker<'_> {
    fn function(&mut self, source: FuncId) -> FuncId {
        *self.functions.entry(source).or_insert_with(|| {
            let Function { name, signature, .. } = &self.library.functions[source];
            let params: Vec<Type> = signature.params.iter().map(|&ty| low(ty, self.word)).collect();
            let signature = Signature::new(params, signature.result.map(|ty| low(ty, self.word)));
            let copy = self.program.add_function(Function::new(name, signature));
            self.pending.push((source, copy));
            copy
        })
    }

    fn global(&mut self, source: Global) -> Global {
        *self.globals[source].get_or_insert_with(|| {
            let mut global = self.library.globals[source].clone();
            if let Contents::Variable { ty, .. } = &mut global.contents {
                *ty = low(*ty, self.word);
            }
            self.program.add_global(global.name, global.contents)
        })
    }

    /// Makes a body of the library into one of the program.
    fn adapt(&mut self, mut body: Body) -> Body {
        let word = self.word;
        body.map_values(|ty, constant| match constant {
            Some(Constant::Global(id)) => (Type::PTR, Some(Constant::Global(self.global(id)))),
            _ => (low(ty, word), constant),
        });
        body.slots.values_mut().for_each(|slot| slot.ty = low(slot.ty, word));

        let string = self.library.function_named(STRING);
        let mut blocks = std::mem::take(&mut body.blocks);
        for block in blocks.values_mut() {
            for inst in &mut block.insts {
                match &mut inst.op {
                    Op::Load(access, _) | Op::Store(access, ..) => access.ty = low(access.ty, word),
                    Op::High(HighOp::ConstantList(letters), _) => {
                        let bytes = Datum::Scalars(Type::I8, [&letters[..], &[0]].concat());
                        let text =
                            self.program.add_global("rt.text", Contents::Constant(vec![bytes]));
                        let address = body.constant(Type::PTR, Constant::Global(text));
                        inst.op = Op::Offset(address, body.zero(word.integer()));
                    }
                    Op::Call(Callee::Direct(callee), args) if Some(*callee) == string => {
                        inst.op = Op::Convert(ConvertOp::Cast, args[0]);
                    }
                    op => op.function_mut().into_iter().for_each(|id| *id = self.function(*id)),
                }
            }
            block.terminator.function_mut().into_iter().for_each(|id| *id = self.function(*id));
        }
        body.blocks = blocks;
        body
    }
}

/// The type that `ty` has in low IR.
fn low(ty: Type, word: WordSize) -> Type {
    match ty {
        Type::WORD => word.integer(),
        _ if ty.is_traced() => Type::PTR,
        _ => ty,
    }
}
