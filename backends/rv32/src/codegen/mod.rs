//! From low IR to an object.
//!
//! Each function goes through `select` to machine instructions on virtual registers, through
//! `regalloc2`, and through `emit` to blocks of real instructions. When all frames are known,
//! `stack` decides which functions check for overflow, and `arrange` lays out each one's code.

mod abi;
mod arrange;
mod crossing;
mod data;
mod emit;
mod frame;
mod loops;
mod machine;
mod merge;
mod pool;
mod select;
mod shared_frames;
mod stack;

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{FuncId, Function, Global, Level, Module, Target, Value, WordSize};

pub use abi::{LEAST_INT, STACK_LIMIT};

use self::frame::Style;
use self::pool::Pool;
use crate::assembler::{Code, Item};
use crate::isa::Reg;
use crate::object::{Definition, Object, SymbolId};
use crate::symbols;

/// What this back end asks of low IR.
pub const TARGET: Target = Target {
    word: WordSize::Bits32,
    has_float: false,
    has_wide_division: false,
    tail_call_words: abi::ARGUMENT_REGISTERS,
    is_hosted: false,
};

/// What the code is to be like.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether its size counts for more than its speed.
    pub is_small: bool,
    /// Whether it may have the compressed instructions.
    pub is_compressed: bool,
}

/// For checked operations, by function and result, values that their operands are never below.
pub type Floors = FxHashMap<(FuncId, Value), [i32; 2]>;

/// Why verified IR could not be compiled.
#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    /// The module is for another kind of machine.
    #[error("RV32 needs low IR for 32-bit words")]
    WrongLevel,
    /// A function or a global has something that [`TARGET`] rules out.
    #[error("`{name}` has {what}, which low IR for RV32 cannot have")]
    Unsupported {
        /// The function or the global.
        name: String,
        /// What it has.
        what: &'static str,
    },
    /// A function's name in C is one that the start-up code or the linker needs.
    #[error("the name `{0}` is reserved on boards")]
    Reserved(String),
    /// The register allocator refused.
    #[error("cannot allocate registers in `{name}`: {cause}")]
    Allocation {
        /// The function.
        name: String,
        /// The allocator's reason.
        cause: regalloc2::RegAllocError,
    },
}

/// What is ruled out, in words that fit [`CompileError::Unsupported`].
struct Unsupported(&'static str);

impl Unsupported {
    fn in_symbol(self, name: &str) -> CompileError {
        CompileError::Unsupported { name: name.to_owned(), what: self.0 }
    }
}

/// The object's symbol for each function and global.
struct Names {
    functions: PrimaryMap<FuncId, SymbolId>,
    globals: PrimaryMap<Global, SymbolId>,
    /// The constants that need no relocation.
    pool: Pool,
}

/// Compiles verified low IR. A primitive without a body becomes an undefined symbol, and must
/// use no stack.
pub fn compile(module: &Module) -> Result<Object, CompileError> {
    compile_with(module, Options::default(), &Floors::default())
}

/// As [`compile`], with `options`, and with shorter checks where `floors` allow them.
pub fn compile_with(
    module: &Module,
    options: Options,
    floors: &Floors,
) -> Result<Object, CompileError> {
    if module.level != Level::Low(WordSize::Bits32) {
        return Err(CompileError::WrongLevel);
    }
    let is_ours = |symbol: &&String| symbols::is_reserved(symbol);
    if let Some(name) = module.functions.values().filter_map(|it| it.symbol.as_ref()).find(is_ours)
    {
        return Err(CompileError::Reserved(name.clone()));
    }
    let mut object = Object::default();
    object.is_compressed = options.is_compressed;
    object.files = module.positions.files.clone();
    let outer: FxHashSet<&str> =
        module.functions.values().filter_map(|it| it.symbol.as_deref()).collect();
    // Names for the program's own use differ from all global ones, so that a listing can be assembled.
    let local_name = |name: &str| {
        let is_taken = symbols::is_reserved(name)
            || outer.contains(name)
            || (name == symbols::C_MAIN && module.entry.is_none());
        if is_taken { format!("{name}.0") } else { name.to_owned() }
    };
    let name = |function: &Function| match (&function.symbol, &function.body) {
        (Some(symbol), _) => object.global(symbol),
        (None, None) => object.global(&function.name),
        (None, Some(_)) => object.local(local_name(&function.name)),
    };
    let functions = module.functions.values().map(name).collect();
    let globals =
        module.globals.values().map(|global| object.local(local_name(&global.name))).collect();
    let pool = if options.is_small { Pool::new(module, &globals) } else { Pool::default() };
    let names = Names { functions, globals, pool };

    let mut allocator =
        machine::Allocator::new(abi::environment(options, names.pool.anchor().is_some()));
    let mut emitted = PrimaryMap::<FuncId, _>::new();
    for (id, function) in &module.functions {
        let Some(body) = &function.body else {
            emitted.push(None);
            continue;
        };
        uncol_ir::whereabouts::note(module, function);
        let name = &function.name;
        let selected = select::select(module, id, body, &names, options, floors)
            .map_err(|it| it.in_symbol(name))?;
        let allocation = (allocator.run(&selected))
            .map_err(|cause| CompileError::Allocation { name: name.clone(), cause })?;
        let style = Style::of(function, options);
        let mut function =
            emit::emit(&selected, allocation, &names, style).map_err(|it| it.in_symbol(name))?;
        if let Some(anchor) = names.pool.anchor().filter(|_| module.entry == Some(id)) {
            function.blocks[0].code.items.insert(0, anchor);
        }
        emitted.push(Some(function));
    }
    if options.is_small {
        shared_frames::share(&mut emitted, &mut object);
    }

    let plan = stack::plan(module, &emitted)?;
    let overflow = module.stack_overflow.map(|id| overflow_entry(&mut object, names.functions[id]));
    for (id, function) in emitted {
        let Some(function) = function else { continue };
        let site = module.positions.site(module.functions[id].position);

        arrange::arrange(function, site, plan.guards[id], overflow, options)
            .define(&mut object, names.functions[id]);
    }
    data::define_globals(module, &names, &mut object)?;

    let main = module
        .entry
        .map(|entry| (symbols::MAIN, object.symbols[names.functions[entry]].definition));
    for (name, definition) in [
        (symbols::STACK_RESERVE, Definition::Absolute(plan.reserve)),
        (symbols::STACK_LEAST, Definition::Absolute(plan.least)),
    ]
    .into_iter()
    .chain(main)
    {
        let symbol = object.global(name);
        object.symbols[symbol].definition = definition;
    }
    Ok(object)
}

/// Defines the code that a failed stack check jumps to. No active call will be returned to, so
/// the handler gets the whole stack.
fn overflow_entry(object: &mut Object, handler: SymbolId) -> SymbolId {
    let mut code = Code::default();
    code.address(Reg::SP, object.global(symbols::STACK_TOP), 0);
    code.push(Item::Tail(handler));
    let symbol = object.local("__uncol_stack_overflow");
    code.define(object, symbol);
    symbol
}
