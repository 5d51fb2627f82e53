//! Carries out `uncol run`.

use uncol::{Emit, Error, Input, Result, RunOptions, Streams, Target};

use super::arguments::{Limits, Run};
use super::picture::{Easel, NAMELESS};
use super::{known_target, machine, report};

pub fn run(arguments: &Run) -> Result<u8> {
    let &Run { ref compile, ref collector, ref window, qemu, fuel, .. } = arguments;
    let (source, Limits { seed, heap, stack }) = (&compile.source, arguments.limits);
    let options = RunOptions { seed, qemu, heap, stack, fuel, sandbox: source.sandbox };
    let requested = known_target(compile.target.as_deref())?;
    let beside =
        if source.is_piped() { NAMELESS.into() } else { source.file.with_extension("png") };
    let mut input = source.load()?;
    let easel = Easel::new(window, &beside)?;

    let (target, options) = if let Some(target) = input.executable_target(requested)? {
        if collector.stress.is_some() {
            return Err(Error::compiled_already(&source.name().to_string_lossy(), "--stress"));
        }
        let options = settle(options, &*target)?;
        (target, options)
    } else {
        let mut program = input.check(&source.include)?;
        program.set_stress(collector.stress)?;
        let target = program.target(requested)?;
        let options = settle(options, &*target)?;
        // The simulator finds the line where the fuel ends in the DWARF.
        program.set_debug(fuel.is_some() && target.board().is_some());
        input = Input::new(source.name(), program.emit(&*target, Emit::Exe, compile.level)?);
        report::diagnostics(program.warnings());
        if program.draws() {
            easel.save_on_interrupt();
        }
        (target, options)
    };
    let status = input.run_drawing(&*target, &options, Streams::Inherited, &easel.picture)?;
    easel.finish().map(|()| status)
}

/// Checks that `options` apply to `target`, and fits its default sizes to this machine.
fn settle(options: RunOptions, target: &dyn Target) -> Result<RunOptions> {
    if options.qemu && !target.boots_under_qemu() {
        let cause = format!("`--qemu` does not apply to the target `{}`", target.name());
        return Err(Error::usage(cause, "choose a board, as with `--target rv32-virt`"));
    }
    if options.fuel.is_some() && !target.counts_fuel() {
        let cause = format!("`--fuel` does not apply to the target `{}`", target.name());
        return Err(Error::usage(cause, "choose `bytecode` or a board"));
    }
    Ok(if target.machine().is_hosted { machine::fit(options) } else { options })
}
