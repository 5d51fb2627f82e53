//! Carries out `uncol build` and `uncol link`.

use std::path::Path;

use uncol::{Emit, Error, Input, Result, targets};

use super::arguments::{Build, Link};
use super::{known_target, print, report};

pub fn build(Build { compile, collector, output, emit, deps, debug }: &Build) -> Result<()> {
    if compile.source.is_piped() && output.is_none() {
        return Err(Error::usage(
            "the standard input has no name to give the output",
            "name it with `-o`",
        ));
    }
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
    if *emit == Emit::Exe && program.draws() && !target.is_interpreted() {
        report::note("this executable draws, so it needs `uncol` on the PATH when it runs");
    }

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

pub fn link(Link { objects, target, output, emit }: &Link) -> Result<()> {
    uncol::spare_inputs(output, targets::board_file(target).as_slice())?;
    let target = targets::named(target)?;
    let objects = objects.iter().map(Input::load).collect::<Result<Vec<_>>>()?;
    if output == Path::new("-") {
        print(&target.link(&objects, *emit)?)
    } else {
        Input::link(&objects, &*target, *emit, output)
    }
}
