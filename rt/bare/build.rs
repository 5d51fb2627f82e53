//! Compiles the drivers under `trine/` to IR, once for each kind of UART.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use uncol_source::{Colour, Sources};

const SHARED: [&str; 7] = [
    "board",
    "serial",
    "sys",
    "devices/delay",
    "devices/error",
    "devices/pin",
    "devices/unchecked",
];
const UARTS: [&str; 2] = ["ns16550", "sifive"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=trine");
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    for uart in UARTS {
        let mut sources = Sources::default();
        let mut files = Vec::new();
        for name in SHARED.into_iter().chain([&*format!("uart/{uart}")]) {
            let path = format!("trine/{name}.tri");
            files.push(sources.add(path.clone(), &fs::read(path)?)?);
        }
        let compiled = uncol_trine::compile_runtime(&mut sources, &files);
        eprint!("{}", uncol_source::render(&sources, &compiled.diagnostics, Colour::Never));
        let mut module = compiled.module.ok_or("the drivers do not compile")?;

        let bodies = module.functions.values_mut().filter_map(|function| function.body.as_mut());
        bodies.for_each(uncol_optimise::tidy);
        uncol_ir::verify(&module).map_err(|error| error.to_string())?;
        fs::write(folder.join(format!("{uart}.ir")), postcard::to_stdvec(&module)?)?;
    }
    Ok(())
}
