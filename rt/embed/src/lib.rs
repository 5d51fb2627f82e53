//! Compiles the runtime's TRINE sources to IR in a build script, so that no run of `uncol` has to.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use uncol_ir::{Archive, Module};
use uncol_source::{Colour, Sources};

/// The outcome of a build script.
pub type Outcome = Result<(), Box<dyn Error>>;

/// Compiles `paths` as one library, and writes it with `postcard` to `output` in cargo's `OUT_DIR`.
/// A folder stands for all the sources under it.
pub fn compile(paths: &[impl AsRef<Path>], output: &str) -> Outcome {
    save(output, &postcard::to_stdvec(&library(paths)?)?)
}

/// As [`compile`], and also writes the library as an [`Archive`] to `archive`.
pub fn compile_with_archive(paths: &[impl AsRef<Path>], output: &str, archive: &str) -> Outcome {
    let module = library(paths)?;
    save(output, &postcard::to_stdvec(&module)?)?;
    save(archive, &Archive::pack(&module)?)
}

fn save(name: &str, bytes: &[u8]) -> Outcome {
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    Ok(fs::write(folder.join(name), bytes)?)
}

fn library(paths: &[impl AsRef<Path>]) -> Result<Module, Box<dyn Error>> {
    let mut found = Vec::new();
    for path in paths {
        println!("cargo::rerun-if-changed={}", path.as_ref().display());
        find_sources(path.as_ref(), &mut found)?;
    }
    found.sort();

    let mut sources = Sources::default();
    let mut files = Vec::new();
    for path in found {
        files.push(sources.add(path.display().to_string(), &fs::read(&path)?)?);
    }
    let compiled = uncol_trine::compile_runtime(&mut sources, &files);
    eprint!("{}", uncol_source::render(&sources, &compiled.diagnostics, Colour::Never));
    let mut module = compiled.module.ok_or("the runtime's sources do not compile")?;

    let bodies = module.functions.values_mut().filter_map(|function| function.body.as_mut());
    for body in bodies {
        uncol_optimise::tidy(body);
        body.forget_unused_values();
    }
    uncol_ir::verify(&module).map_err(|error| error.to_string())?;
    Ok(module)
}

fn find_sources(path: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            find_sources(&entry?.path(), found)?;
        }
    } else if path.extension().is_some_and(|extension| extension == "tri") {
        found.push(path.to_owned());
    }
    Ok(())
}
