//! Compiles the sources under `trine/` to IR.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use uncol_source::{Colour, Sources};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=trine");
    let paths = fs::read_dir("trine")?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths = paths.collect::<Result<Vec<_>, _>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "tri"));
    paths.sort();

    let mut sources = Sources::default();
    let mut files = Vec::new();
    for path in paths {
        files.push(sources.add(path.display().to_string(), &fs::read(&path)?)?);
    }
    let compiled = uncol_trine::compile_runtime(&mut sources, &files);
    eprint!("{}", uncol_source::render(&sources, &compiled.diagnostics, Colour::Never));
    let mut module = compiled.module.ok_or("the host's runtime does not compile")?;

    let bodies = module.functions.values_mut().filter_map(|function| function.body.as_mut());
    bodies.for_each(uncol_optimise::tidy);
    uncol_ir::verify(&module).map_err(|error| error.to_string())?;

    let output = Path::new(&env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?).join("host.bin");
    Ok(fs::write(output, postcard::to_stdvec(&module)?)?)
}
