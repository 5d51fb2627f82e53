//! The code generator, from low IR to bytecode.
//!
//! For each function, [`select`] makes a [`draft`] over unlimited virtual registers, [`allocate`]
//! maps those onto few real ones, and [`emit`] writes the blocks in the order of [`layout`].

mod allocate;
mod condition;
mod data;
mod draft;
mod earlier;
mod emit;
mod layout;
mod liveness;
mod opcodes;
mod places;
mod select;
mod units;

use uncol_ir::{Level, Module, parallel};

use self::data::Data;
use self::earlier::Earlier;
use self::places::Places;
pub use self::units::{Linker, Unit};
use crate::{Function, Instruction, Opcode, Primitive, Program, Register, TARGET};
use crate::{Verified, VerifyError, verify};

/// Why a module cannot become bytecode.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CompileError {
    /// It has not been lowered for [`TARGET`].
    #[error("bytecode is made from low IR with 32-bit words")]
    WrongLevel,
    /// It is a library.
    #[error("the program has no entry function")]
    NoEntry,
    /// A declaration is not a primitive.
    #[error("the function `{0}` has no body, and is not a primitive")]
    Undefined(String),
    /// A function has an operation that lowering removes.
    #[error("the function `{0}` is not low IR")]
    NotLow(String),
    /// The globals do not fit in the memory.
    #[error("the globals take more than the {} bytes that bytecode allows", Program::MAX_DATA)]
    TooMuchData,
    /// The result is beyond a limit of the format.
    #[error(transparent)]
    Invalid(#[from] VerifyError),
}

/// Compiles a module that has passed the IR's verifier. Functions keep their numbers.
pub fn compile(module: &Module) -> Result<Verified, CompileError> {
    compile_after(module, Data::lay_out(module)?, Earlier::default())
}

fn compile_after(module: &Module, data: Data, earlier: Earlier) -> Result<Verified, CompileError> {
    if module.level != Level::Low(TARGET.word) {
        return Err(CompileError::WrongLevel);
    }
    let entry = module.entry.ok_or(CompileError::NoEntry)?;
    let mut places = Places::new(&module.positions, earlier.places);
    module.functions.values().for_each(|function| places.add_function(function));
    let own = parallel::map(
        module.functions.values().collect(),
        |function| function.size(),
        |function| compile_function(module, function, &data, &places),
    );
    let functions = earlier.functions.into_iter().map(Ok).chain(own).collect::<Result<_, _>>()?;
    let files = &module.positions.files;
    Ok(verify(Program {
        files: files.values().cloned().chain(earlier.files.into_iter().skip(files.len())).collect(),
        places: places.finish(),
        functions,
        entry: data.number_of(entry),
        stack_overflow: module.stack_overflow.map(|handler| data.number_of(handler)),
        data: data.bytes,
        zeros: data.zeros,
    })?)
}

fn compile_function(
    module: &Module,
    function: &uncol_ir::Function,
    data: &Data,
    places: &Places,
) -> Result<Function, CompileError> {
    uncol_ir::whereabouts::note(module, function);
    let name = function.name.clone();
    let params = function.signature.params.len() as u32;
    let place = places.of(function.position);
    let (code, frame_size) = match (&function.body, primitive_of(function)) {
        (Some(body), _) => {
            let Some(mut draft) = select::select(module, body, data, places) else {
                return Err(CompileError::NotLow(name));
            };
            draft.remove_unused();
            let spare = allocate::allocate(&mut draft);
            (emit::emit(&draft, &layout::order(&draft), spare), draft.frame_size)
        }
        (None, Some(primitive)) => (wrap(primitive), 0),
        (None, None) => return Err(CompileError::Undefined(name)),
    };
    let registers = register_count(&code).max(params);
    let is_recursive = function.attributes.checks_stack;
    Ok(Function { name, place, params, registers, frame_size, is_recursive, code })
}

fn primitive_of(function: &uncol_ir::Function) -> Option<Primitive> {
    function.body.is_none().then(|| uncol_ir::Primitive::named(&function.name))?.map(Into::into)
}

/// The code that stands for a primitive in a tail call, a trap or an indirect call.
fn wrap(primitive: Primitive) -> Vec<Instruction> {
    let args = (0..primitive.params().len() as u32).map(|param| Register(param).into()).collect();
    vec![
        Instruction { callee: primitive as u32, args, ..Instruction::new(Opcode::Primitive) },
        Instruction { a: Register(0).into(), ..Instruction::new(Opcode::Return) },
    ]
}

fn register_count(code: &[Instruction]) -> u32 {
    let mut highest = None;
    for instruction in code {
        highest = highest.max(instruction.result());
        instruction.for_each_read(|register| highest = highest.max(Some(register)));
    }
    highest.map_or(0, |register| register.0 + 1)
}
