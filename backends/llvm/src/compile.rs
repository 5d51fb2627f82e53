//! The back end's pipeline: translate, optimise, generate code, add the table of calls.

use inkwell::OptimizationLevel;
use inkwell::context::Context;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{
    CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine, TargetTriple,
};
use uncol_ir::{FuncId, Level, Module};

use crate::plan::is_huge;
use crate::translate::translate;
use crate::{Effort, Error, Job, Output, Result, Triple, call_table, least_integer};

/// Compiles verified low IR that has been joined with the host's runtime, where `main` is the
/// function that the C library starts. A library has none.
pub fn compile(module: &Module, main: Option<FuncId>, job: &Job) -> Result<Vec<u8>> {
    let triple = Triple::named(&job.triple).ok_or(Error::ForeignJob)?;
    if module.level != Level::Low(triple.word) {
        let (name, bits) = (triple.name, triple.word.bytes() * 8);
        return Err(Error::Unsupported(format!("{name} needs low IR with {bits}-bit words")));
    }
    let machine = target_machine(triple, generator_level(module, job.effort))?;
    let context = Context::create();
    let code = context.create_module("program");
    code.set_triple(&machine.get_triple());
    code.set_data_layout(&machine.get_target_data().get_data_layout());

    translate(&context, &code, module, main, triple, job)?;
    code.verify()?;
    code.run_passes(passes(job.effort), &machine, pass_options(job.effort))?;
    if triple.architecture == "x86_64" && job.effort == Effort::Full && job.output != Output::LlvmIr
    {
        least_integer::disguise(&context, &code)?;
    }

    let generate = |kind| -> Result<Vec<u8>> {
        Ok(machine.write_to_memory_buffer(&code, kind)?.as_slice().to_vec())
    };
    match job.output {
        Output::LlvmIr => Ok(code.print_to_string().to_bytes().to_vec()),
        Output::Assembly => generate(FileType::Assembly),
        Output::Object => call_table::add_to(generate(FileType::Object)?),
    }
}

/// LLVM's lowest level spills every value, which makes frames too large for deep recursion. So it
/// serves only where nothing else ends in good time.
fn generator_level(module: &Module, effort: Effort) -> OptimizationLevel {
    let mut bodies = module.functions.values().filter_map(|function| function.body.as_ref());
    match effort {
        _ if bodies.any(is_huge) => OptimizationLevel::None,
        Effort::None | Effort::Some => OptimizationLevel::Less,
        Effort::Full | Effort::Small => OptimizationLevel::Default,
    }
}

fn target_machine(triple: &Triple, level: OptimizationLevel) -> Result<TargetMachine> {
    Target::initialize_all(&InitializationConfig::default());
    let name = TargetTriple::create(triple.llvm_triple);
    let (cpu, features) = (triple.cpu, triple.features);
    Target::from_triple(&name)?
        .create_target_machine(&name, cpu, features, level, RelocMode::PIC, CodeModel::Default)
        .ok_or_else(|| Error::Internal(format!("LLVM cannot generate code for {}", triple.name)))
}

fn passes(effort: Effort) -> &'static str {
    match effort {
        Effort::None => "always-inline,globaldce",
        Effort::Some => "default<O1>",
        Effort::Full => "default<O2>",
        Effort::Small => "default<Os>",
    }
}

fn pass_options(effort: Effort) -> PassBuilderOptions {
    let options = PassBuilderOptions::create();
    options.set_loop_vectorization(effort == Effort::Full);
    // A paired load of two fields that were just stored one by one waits for both stores to end.
    options.set_loop_slp_vectorization(false);
    options
}
