//! Compiles the sources under `trine/` to IR, so that no run of `uncol` has to.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use uncol_source::{Colour, Sources};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=trine");
    let mut paths = Vec::new();
    find_sources(Path::new("trine"), &mut paths)?;
    paths.sort();

    let mut sources = Sources::default();
    let mut files = Vec::new();
    for path in paths {
        files.push(sources.add(path.display().to_string(), &fs::read(&path)?)?);
    }
    let compiled = uncol_trine::compile_runtime(&mut sources, &files);
    eprint!("{}", uncol_source::render(&sources, &compiled.diagnostics, Colour::Never));
    let mut module = compiled.module.ok_or("the runtime does not compile")?;

    let bodies = module.functions.values_mut().filter_map(|function| function.body.as_mut());
    bodies.for_each(uncol_optimise::tidy);
    uncol_ir::verify(&module).map_err(|error| error.to_string())?;

    let output = Path::new(&env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?).join("runtime.ir");
    Ok(fs::write(output, postcard::to_stdvec(&module)?)?)
}

fn find_sources(folder: &Path, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_sources(&path, paths)?;
        } else if path.extension().is_some_and(|extension| extension == "tri") {
            paths.push(path);
        }
    }
    Ok(())
}
