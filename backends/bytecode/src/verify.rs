//! The verifier: all that an executor may assume about a program.
//!
//! It ensures that:
//! - every register, jump target, function, primitive, place and file that is named exists;
//! - control cannot run off the end of a function;
//! - direct calls, traps and primitives get as many arguments as they take;
//! - registers, frames, arguments and data are within their limits.
//!
//! It does not follow values. Any bits are a valid operand of any instruction, so addresses,
//! indirect calls, divisors and the depth of the stack are left to the executor.

use crate::{Field, Function, Instruction, Opcode, Place, PlaceId, Primitive, Program};

/// A program that has passed [`verify`], and can no longer be changed.
#[derive(Clone, Debug)]
pub struct Verified(Program);

impl std::ops::Deref for Verified {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

/// The first rule that a program breaks, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid bytecode: {0}")]
pub struct VerifyError(String);

/// Returns a formatted complaint unless the condition holds.
macro_rules! require {
    ($condition:expr, $($complaint:tt)+) => {
        if !$condition {
            return Err(format!($($complaint)+));
        }
    };
}

/// Checks `program`, in time linear in its size.
pub fn verify(program: Program) -> Result<Verified, VerifyError> {
    check_program(&program).map_err(VerifyError)?;
    Ok(Verified(program))
}

fn check_program(program: &Program) -> Result<(), String> {
    let (data, max_data) = (program.data_size(), Program::MAX_DATA);
    require!(data <= max_data.into(), "{data} bytes of data are more than {max_data}");
    let (files, max_files) = (program.files.len(), Place::MAX_FILES);
    require!(files <= max_files, "{files} source files are more than {max_files}");
    for (index, place) in program.places.iter().enumerate() {
        let (number, Place { file, line, caller }) = (index + 1, *place);
        require!((file as usize) < files, "place {number}: there is no file {file}");
        require!(line >> Place::LINE_BITS == 0, "place {number}: line {line} is too high");
        let is_earlier = caller.is_none_or(|caller| caller.index() < index);
        require!(is_earlier, "place {number}: its caller does not come before it");
    }
    check_call(program, program.entry, 0).map_err(|why| format!("the entry: {why}"))?;
    if let Some(handler) = program.stack_overflow {
        check_call(program, handler, 1).map_err(|why| format!("the overflow handler: {why}"))?;
    }
    program.functions.iter().try_for_each(|function| {
        check_function(program, function)
            .map_err(|why| format!("function `{}`: {why}", function.name.escape_debug()))
    })
}

fn check_function(program: &Program, function: &Function) -> Result<(), String> {
    let Function { params, registers, frame_size, .. } = *function;
    let (max_registers, max_frame) = (Function::MAX_REGISTERS, Function::MAX_FRAME_SIZE);
    require!(registers <= max_registers, "{registers} registers are more than {max_registers}");
    require!(params <= registers, "{params} parameters do not fit in {registers} registers");
    require!(frame_size <= max_frame, "a frame of {frame_size} bytes is more than {max_frame}");
    require!(frame_size.is_multiple_of(8), "a frame of {frame_size} bytes is no multiple of 8");
    check_place(program, function.place)?;
    let is_closed = function.code.last().is_some_and(|last| !last.opcode.falls_through());
    require!(is_closed, "control runs off its end");
    function.code.iter().enumerate().try_for_each(|(number, instruction)| {
        check_instruction(program, function, instruction)
            .map_err(|why| format!("instruction {number}: {why}"))
    })
}

fn check_instruction(
    program: &Program,
    function: &Function,
    instruction: &Instruction,
) -> Result<(), String> {
    let Instruction { opcode, callee, .. } = *instruction;
    let mut highest = instruction.result();
    instruction.for_each_read(|register| highest = highest.max(Some(register)));
    if let Some(register) = highest {
        require!(register.0 < function.registers, "there is no register {register}");
    }
    if let Some(target) = instruction.jump_target() {
        require!((target as usize) < function.code.len(), "there is no instruction {target}");
    }
    let (args, max_args) = (instruction.args.len(), Function::MAX_REGISTERS as usize);
    require!(args <= max_args, "{args} arguments are more than {max_args}");
    if opcode.has(Field::Function) {
        check_call(program, callee, args + usize::from(opcode == Opcode::Trap))?;
    }
    if opcode.has(Field::Primitive) {
        let primitive = Primitive::from_number(callee)
            .ok_or_else(|| format!("there is no primitive {callee}"))?;
        check_arity(primitive.name(), primitive.params().len(), args)?;
    }
    check_place(program, instruction.place)
}

fn check_call(program: &Program, callee: u32, args: usize) -> Result<(), String> {
    match program.functions.get(callee as usize) {
        Some(function) => check_arity(&function.name, function.params as usize, args),
        None => Err(format!("there is no function {callee}")),
    }
}

fn check_arity(name: &str, params: usize, args: usize) -> Result<(), String> {
    require!(params == args, "`{}` takes {params} arguments, not {args}", name.escape_debug());
    Ok(())
}

fn check_place(program: &Program, place: Option<PlaceId>) -> Result<(), String> {
    let number = PlaceId::number(place);
    require!(number as usize <= program.places.len(), "there is no place {number}");
    Ok(())
}
