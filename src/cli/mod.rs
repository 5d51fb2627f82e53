//! Carries out a command with the library.

mod arguments;
mod faults;
mod inspect;
mod machine;
mod report;

use std::io::{self, Write};
use std::path::Path;

use clap::Parser;
use uncol::{Emit, Error, Input, Result, RunOptions, Streams, Target, targets};

use self::arguments::{Build, Command, Link, Run, Source};

/// Gives the exit status.
pub fn main() -> u8 {
    faults::catch();
    let outcome = match Command::parse() {
        Command::Run(arguments) => run(&arguments),
        Command::Build(arguments) => build(&arguments).map(|()| 0),
        Command::Check(arguments) => check(&arguments).map(|()| 0),
        Command::Link(arguments) => link(&arguments).map(|()| 0),
        Command::Inspect(arguments) => inspect::inspect(&arguments).map(|()| 0),
        Command::Targets => list_targets().map(|()| 0),
    };
    outcome.unwrap_or_else(|error| {
        report::error(&error);
        error.status()
    })
}

fn run(&Run { ref compile, ref collector, seed, qemu, heap, stack, fuel }: &Run) -> Result<u8> {
    let options = RunOptions { seed, qemu, heap, stack, fuel, sandbox: compile.source.sandbox };
    let requested = known_target(compile.target.as_deref())?;
    let input = compile.source.load()?;
    if let Some(target) = input.executable_target(requested)? {
        if collector.stress.is_some() {
            return Err(Error::compiled_already(
                &compile.source.file.to_string_lossy(),
                "--stress",
            ));
        }
        let options = settle(options, &*target)?;
        return input.run(&*target, &options, Streams::Inherited);
    }
    let mut program = input.check(&compile.source.include)?;
    program.set_stress(collector.stress)?;
    let target = program.target(requested)?;
    let options = settle(options, &*target)?;
    // The simulator finds the line where the fuel ends in the DWARF.
    program.set_debug(fuel.is_some() && target.board().is_some());
    let executable = program.emit(&*target, Emit::Exe, compile.level)?;
    report::diagnostics(program.warnings());
    drop(program);
    Input::new(&compile.source.file, executable).run(&*target, &options, Streams::Inherited)
}

fn build(Build { compile, collector, output, emit, deps, debug }: &Build) -> Result<()> {
    let requested = known_target(compile.target.as_deref())?;
    let mut program = compile.source.load()?.check(&compile.source.include)?;
    program.use_portable_names();
    program.set_debug(*debug);
    program.set_stress(collector.stress)?;
    if let Some(board) = requested.and_then(targets::board_file) {
        program.depend_on(board);
    }
    let target = program.target(requested)?;
    let bytes = program.emit(&*target, *emit, compile.level)?;
    report::diagnostics(program.warnings());

    let is_printed = output.as_deref() == Some(Path::new("-"));
    let named = output.clone().filter(|_| !is_printed);
    let path = named.unwrap_or_else(|| program.output_name(&*target, *emit));
    if output.is_none() && *emit == Emit::Exe {
        spare_source(&path)?;
    }
    // The rule comes first, since Make would trust a fresh output that had a stale rule.
    if let Some(deps) = deps {
        program.save_dependencies(deps, &path)?;
    }
    if is_printed { print(&bytes) } else { program.save(&path, &bytes, &*target, *emit) }
}

/// An executable has no extension, so that of `p.tri.tri` would be called `p.tri`.
fn spare_source(path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default();
    if path.exists() && uncol::languages().any(|(_, it)| extension.eq_ignore_ascii_case(it)) {
        let cause = format!("the output `{}` would overwrite a source", path.display());
        return Err(Error::usage(cause, "name another file with `-o`"));
    }
    Ok(())
}

fn check(source: &Source) -> Result<()> {
    report::diagnostics(source.load()?.check(&source.include)?.warnings());
    Ok(())
}

fn link(Link { objects, target, output, emit }: &Link) -> Result<()> {
    uncol::spare_inputs(output, targets::board_file(target).as_slice())?;
    let target = targets::named(target)?;
    let objects = objects.iter().map(Input::load).collect::<Result<Vec<_>>>()?;
    if output == Path::new("-") {
        print(&target.link(&objects, *emit)?)
    } else {
        Input::link(&objects, &*target, *emit, output)
    }
}

fn list_targets() -> Result<()> {
    let all = targets::all()?;
    let width = all.iter().map(|target| target.name().len()).max().unwrap_or(0);
    let lines = all.iter().map(|it| format!("{:width$}  {}\n", it.name(), it.description()));
    print(lines.collect::<String>().as_bytes())
}

/// Refuses a wrong name before any work is done, so that errors in the source do not hide it.
fn known_target(name: Option<&str>) -> Result<Option<&str>> {
    name.map(|name| targets::named(name).map(|_| name)).transpose()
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

/// Writes to standard output. A reader that has gone wanted no more, which is no error.
fn print(bytes: &[u8]) -> Result<()> {
    let mut output = io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::usage(
            format!("cannot write to standard output: {error}"),
            "send it somewhere else",
        )),
        _ => Ok(()),
    }
}
