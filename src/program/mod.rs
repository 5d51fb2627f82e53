//! A checked program, and what may be asked of it before it is compiled.

mod compile;
mod files;
mod refusals;

use std::path::{Path, PathBuf};

use uncol_ir::{Level, Module, Stress};
use uncol_source::{Prototype, Sources};

use crate::includes::Origin;
use crate::{Diagnostics, Error, Result, Target, header, targets};

/// A program that a frontend has accepted. [`Input::check`](crate::Input::check) makes one.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) path: PathBuf,
    pub(crate) module: Module,
    pub(crate) exports: Vec<Prototype>,
    pub(crate) warnings: Diagnostics,
    pub(crate) files: Vec<Origin>,
    pub(crate) has_portable_names: bool,
    pub(crate) is_sandboxed: bool,
}

impl Program {
    pub(crate) fn new(path: PathBuf, module: Module, warnings: Diagnostics) -> Self {
        let (exports, files) = Default::default();
        Self {
            path,
            module,
            exports,
            warnings,
            files,
            has_portable_names: false,
            is_sandboxed: false,
        }
    }

    /// IR of either level that was made by other means than a frontend, if it passes the verifier.
    /// Messages call it `name`.
    pub fn from_ir(name: impl Into<PathBuf>, module: Module) -> Result<Self> {
        let program =
            Self::new(name.into(), module, Diagnostics::new(Sources::default(), Vec::new()));
        uncol_ir::verify(&program.module)
            .map_err(|error| Error::invalid(error).in_file(&program.name()))?;
        Ok(Self { exports: header::prototypes(&program.module), ..program })
    }

    /// Whether it has statements that draw.
    pub fn draws(&self) -> bool {
        let requests = ["rt.Drawing.Begin", uncol_ir::Primitive::Canvas.name()];
        requests.iter().any(|name| self.module.function_named(name).is_some())
    }

    /// Its IR: high, unless the input was low IR.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// Asks for debugging information in objects and executables, on targets that have any.
    pub fn set_debug(&mut self, debug: bool) {
        self.module.debug = debug;
    }

    /// Asks for the collector's stress mode, which low IR is too late for.
    pub fn set_stress(&mut self, stress: Option<Stress>) -> Result<()> {
        if stress.is_some() && self.module.level != Level::High {
            return Err(Error::compiled_already(&self.name(), "--stress"));
        }
        self.module.stress = stress;
        Ok(())
    }

    /// Has the optimiser leave out one of [`uncol_optimise::PASSES`], to measure what it buys.
    pub fn skip_pass(&mut self, name: &str) {
        self.module.skipped_pass = Some(name.to_owned());
    }

    /// The frontend's warnings. A later [`Error::Refused`] repeats them.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The target that is `requested`, or else the one that low IR was made for, or the default.
    pub fn target(&self, requested: Option<&str>) -> Result<Box<dyn Target>> {
        let own = self.module.target.as_deref();
        if self.is_sandboxed && requested.is_none() && own.and_then(targets::board_file).is_some() {
            let cause = format!("the sandbox does not let `{}` name a board's file", self.name());
            return Err(Error::usage(cause, "name it with `--target`"));
        }
        targets::named(requested.or(own).unwrap_or(targets::DEFAULT))
    }

    /// Has run-time errors name each source by its path from the main file's folder, or from its
    /// include folder. What is then emitted does not depend on where the sources lie.
    pub fn use_portable_names(&mut self) {
        for name in self.module.positions.files.values_mut() {
            if let Some(file) = self.files.iter().find(|file| file.name == *name) {
                *name = file.portable.display().to_string();
            }
        }
        self.has_portable_names = true;
    }

    /// Counts another file, such as a board's, among those that the program is made from.
    pub fn depend_on(&mut self, path: &Path) {
        self.files.push(Origin::new(path, Path::new("")));
    }

    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Whether one of our frontends made the IR.
    fn is_from_source(&self) -> bool {
        self.warnings.sources().iter().len() > 0
    }
}
