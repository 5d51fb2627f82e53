//! Makes the test for the least `i32`, which follows most checked arithmetic, cheap on x86.
//!
//! LLVM would copy the value, negate it and jump on overflow: three operations, where a comparison
//! and its jump fuse into one. It does not if the constant comes from another block.

use inkwell::context::Context;
use inkwell::module::Module as Code;
use inkwell::values::{BasicValue, FunctionValue, InstructionOpcode, InstructionValue, IntValue};

use crate::Result;

/// Must follow LLVM's optimiser, which would see through it.
pub fn disguise<'c>(context: &'c Context, code: &Code<'c>) -> Result<()> {
    code.get_functions().try_for_each(|function| disguise_in(context, function))
}

fn disguise_in<'c>(context: &'c Context, function: FunctionValue<'c>) -> Result<()> {
    let least = context.i32_type().const_int(i32::MIN as u64, true);
    let insts = function.get_basic_block_iter().flat_map(|block| block.get_instructions());
    let tests: Vec<InstructionValue> = insts
        .filter(|inst| inst.get_opcode() == InstructionOpcode::ICmp)
        .filter(|&inst| integer_operand(inst, 1) == Some(least))
        .collect();
    let tested =
        tests.iter().filter_map(|&test| integer_operand(test, 0)).find(|it| !it.is_const());
    let start = function.get_first_basic_block().and_then(|entry| entry.get_first_instruction());
    let (Some(tested), Some(start)) = (tested, start) else { return Ok(()) };

    // The builder folds constants, so the instruction starts with another operand.
    let builder = context.create_builder();
    builder.position_before(&start);
    let hidden = builder.build_xor(tested, context.i32_type().const_zero(), "least")?;
    if hidden.as_instruction_value().is_some_and(|xor| xor.set_operand(0, least)) {
        tests.into_iter().for_each(|test| _ = test.set_operand(1, hidden));
    }
    Ok(())
}

fn integer_operand(inst: InstructionValue<'_>, index: u32) -> Option<IntValue<'_>> {
    inst.get_operand(index)?.value()?.try_into().ok()
}
