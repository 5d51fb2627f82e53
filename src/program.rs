//! A checked program, and its way through the middle and a back end.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use uncol_ir::{Level, Module, Stress};
use uncol_lower::LowerError;
use uncol_source::{Diagnostic, Prototype, Span};

use crate::includes::Origin;
use crate::{
    Diagnostics, Emit, Error, OptLevel, Result, Target, combinators, dependencies, header, linkage,
    output, sandbox, stage, targets,
};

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

    /// The program as low IR for `target`, with the runtime that it reaches.
    pub fn compile(&self, target: &dyn Target, level: OptLevel) -> Result<Cow<'_, Module>> {
        self.compile_for(target, Emit::LowIr, level, &mut |_, _| {})
    }

    /// As [`Self::compile`], for output in `form`. `observe` sees each stage's name and result.
    pub(crate) fn compile_for(
        &self,
        target: &dyn Target,
        form: Emit,
        level: OptLevel,
        observe: &mut (dyn FnMut(&str, &Module) + Send),
    ) -> Result<Cow<'_, Module>> {
        if self.is_sandboxed && !self.is_from_source() {
            sandbox::admit_compiled(&self.name(), target)?;
        }
        if self.module.level != Level::High {
            return self.check_fit(target).map(|()| Cow::Borrowed(&self.module));
        }
        stage::run("middle", || {
            let mut program = linkage::select(&self.module, target, form);
            if program.debug && level == OptLevel::O0 && target.emits().contains(&Emit::LlvmIr) {
                uncol_lower::keep_variables(&mut program);
            }
            if self.is_sandboxed && target.machine().is_hosted {
                uncol_lower::confine(&mut program);
            }
            let mut low = targets::lower(program, target, level, observe)?
                .map_err(|error| self.refusal(&error, target))?;
            self.check_externals(&low, target, form)?;
            low.target = Some(target.name().to_owned());
            Ok(Cow::Owned(low))
        })
    }

    /// The contents of a file that holds the program in `form`.
    pub fn emit(&self, target: &dyn Target, form: Emit, level: OptLevel) -> Result<Vec<u8>> {
        self.check_form(target, form)?;
        let module = match form {
            Emit::Ir if self.is_sandboxed && self.is_from_source() => {
                let mut module = self.module.clone();
                uncol_lower::confine(&mut module);
                Cow::Owned(module)
            }
            Emit::Ir => Cow::Borrowed(&self.module),
            Emit::Header => return self.header(),
            Emit::Combinators => {
                return Ok(self
                    .combinators(combinators::rules_at(level))?
                    .to_string()
                    .into_bytes());
            }
            _ => self.compile_for(target, form, level, &mut |_, _| {})?,
        };
        stage::run("back end", || match form {
            Emit::Ir | Emit::LowIr => Ok(module.to_string().into_bytes()),
            _ => target.emit(&module, form, level).map_err(|error| error.in_file(&self.name())),
        })
    }

    /// The usual name for the program in `form`, in the current folder.
    pub fn output_name(&self, target: &dyn Target, form: Emit) -> PathBuf {
        Path::new(self.path.file_name().unwrap_or_default()).with_extension(match form {
            Emit::Ir => "uir",
            Emit::LowIr => "low.uir",
            Emit::Asm => "s",
            Emit::LlvmIr => "ll",
            Emit::Obj => "o",
            Emit::Exe => target.extension(),
            Emit::Bin => "bin",
            Emit::Hex => "hex",
            Emit::Header => "h",
            Emit::Combinators => "comb",
            Emit::LinkerScript => "ld",
        })
    }

    /// Replaces the file at `path` with what [`Self::emit`] gave, all at once or not at all.
    /// It refuses to overwrite a file that the program was made from.
    pub fn save(&self, path: &Path, bytes: &[u8], target: &dyn Target, form: Emit) -> Result<()> {
        let is_command = form == Emit::Exe && target.extension().is_empty();
        output::save(path, bytes, is_command, &self.canonical_paths())
    }

    /// Saves at `path` a rule for Make, which says what files `output` is made from.
    pub fn save_dependencies(&self, path: &Path, output: &Path) -> Result<()> {
        if std::path::absolute(path).ok() == std::path::absolute(output).ok() {
            let cause = format!("`{}` cannot hold both the output and its rule", path.display());
            return Err(Error::usage(cause, "name another file with `--deps`"));
        }
        let rule = dependencies::rule(output, self.files.iter().map(|file| file.path.as_path()))?;
        output::save(path, &rule, false, &self.canonical_paths())
    }

    pub(crate) fn canonical_paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| file.canonical.clone()).collect()
    }

    /// The place in the source of a position in the IR.
    fn span_at(&self, file: &str, line: u32, column: u32) -> Option<Span> {
        let is_renamed = |it: &&Origin| self.has_portable_names && it.portable == Path::new(file);
        let name = self.files.iter().find(is_renamed).map_or(file, |it| &it.name);
        self.warnings.span_at(name, line, column)
    }

    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn header(&self) -> Result<Vec<u8>> {
        if self.exports.is_empty() {
            let advice = "a TRINE file of definitions alone exports its procedures over Int, Bool, Char and Real";
            return Err(Error::usage(format!("`{}` exports nothing", self.name()), advice));
        }
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(header::write(&stem, &self.exports).into_bytes())
    }

    /// Refuses a call of C that nothing would link.
    fn check_externals(&self, low: &Module, target: &dyn Target, form: Emit) -> Result<()> {
        let is_forbidden = self.is_sandboxed && !target.is_interpreted();
        let advice = match linkage::has_c(target) {
            _ if is_forbidden => "C could reach files and commands; do without it",
            false => "choose `native` or a board",
            true if target.machine().is_hosted || !linkage::is_image(form) => return Ok(()),
            true => "build with `--emit obj`, and join that and C's object with `uncol link`",
        };
        let Some((symbol, position)) = linkage::first_external(low, &self.module) else {
            return Ok(());
        };
        let message = if is_forbidden {
            format!("the sandbox allows no function of C, such as `{symbol}`")
        } else {
            format!("the target `{}` has no function `{symbol}` of C", target.name())
        };
        let positions = &self.module.positions;
        let span = position
            .map(|at| positions[at])
            .and_then(|at| self.span_at(&positions.files[at.file], at.line, at.column));
        Err(match span {
            Some(span) => {
                Error::Refused(self.warnings.with(Diagnostic::error(span, message).note(advice)))
            }
            None => Error::invalid(message).in_file(&self.name()),
        })
    }

    /// Lays a failure of the middle at the door of the source, of the IR that was given, or ours.
    fn refusal(&self, error: &LowerError, target: &dyn Target) -> Error {
        let lacks = |feature: &str, (file, line, column): &(String, u32, u32), advice: &str| {
            let message = format!("the target `{}` has no {feature}", target.name());
            let Some(span) = self.span_at(file, *line, *column) else {
                return Error::invalid(format!("{file}:{line}:{column}: {message}"));
            };
            let diagnostic = Diagnostic::error(span, message)
                .label(format!("this needs {feature}"))
                .note(format!("do without it, or choose {advice}"));
            Error::Refused(self.warnings.with(diagnostic))
        };
        match error {
            LowerError::NeedsHost { feature, place: Some(place) } => {
                lacks(feature, place, "a host, such as `bytecode` or `native`")
            }
            LowerError::NeedsDevice { feature, place: Some(place) } => {
                lacks(feature, place, "a board that has them, such as `rv32-hifive1`")
            }
            LowerError::Invalid { stage, .. } if stage != "input" => Error::internal(error),
            _ if self.is_from_source() => Error::internal(error),
            _ => Error::invalid(error).in_file(&self.name()),
        }
    }

    /// Whether one of our frontends made the IR.
    fn is_from_source(&self) -> bool {
        self.warnings.sources().iter().len() > 0
    }

    /// Low IR holds the runtime and the layouts of one target.
    fn check_fit(&self, target: &dyn Target) -> Result<()> {
        let made_for = match (&self.module.target, self.module.level.word()) {
            (Some(name), _) if name != target.name() => name.clone(),
            (_, Some(word)) if word != target.machine().word => {
                format!("a {}-bit machine", word.bytes() * 8)
            }
            _ => return Ok(()),
        };
        Err(targets::mismatch(&self.name(), &made_for, target))
    }

    fn check_form(&self, target: &dyn Target, form: Emit) -> Result<()> {
        if form == Emit::Ir && self.module.level != Level::High {
            let cause = format!("`{}` is low IR, which cannot be raised again", self.name());
            return Err(Error::usage(cause, "use `--emit low-ir`, or start from the source"));
        }
        if matches!(form, Emit::Ir | Emit::LowIr | Emit::Header | Emit::Combinators)
            || target.emits().contains(&form)
        {
            return Ok(());
        }
        let advice = match targets::find(|other| other.emits().contains(&form))? {
            Some(other) => format!("use `--target {}`, or another `--emit`", other.name()),
            None => "use another `--emit`".to_owned(),
        };
        Err(Error::usage(format!("the target `{}` cannot emit `{form}`", target.name()), advice))
    }
}
