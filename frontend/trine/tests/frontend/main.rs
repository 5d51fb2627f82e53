//! Tests of the frontend alone. Those that run programs are in the workspace's `tests/programs`.

mod damage;
mod diagnostics;
mod emission;
mod limits;

use uncol_ir::Module;
use uncol_source::{Colour, Compiled, MemoryLoader, Sources, render};

/// The verified module, if the source is accepted, and the text of the diagnostics.
struct Outcome {
    module: Option<Module>,
    messages: String,
}

fn outcome(compile: impl FnOnce(&mut Sources) -> Compiled + Send) -> Outcome {
    let work = || {
        let mut sources = Sources::default();
        let Compiled { module, diagnostics, .. } = compile(&mut sources);
        let messages = render(&sources, &diagnostics, Colour::Never);
        assert_eq!(module.is_none(), diagnostics.iter().any(|it| it.is_error()), "{messages}");
        module.iter().for_each(|module| uncol_ir::verify(module).unwrap());
        Outcome { module, messages }
    };
    let thread = std::thread::Builder::new().stack_size(uncol_trine::STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn compile_with(source: &str, mut loader: MemoryLoader) -> Outcome {
    outcome(|sources| {
        let file = sources.add("main.tri", source.as_bytes()).unwrap();
        uncol_trine::compile(sources, file, &mut loader)
    })
}

fn compile(source: &str) -> Outcome {
    compile_with(source, MemoryLoader::default())
}

fn compile_runtime(source: &str) -> Outcome {
    outcome(|sources| {
        let file = sources.add("rt.tri", source.as_bytes()).unwrap();
        uncol_trine::compile_runtime(sources, &[file])
    })
}
