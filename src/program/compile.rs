//! A program's way through the middle and a back end.

use std::borrow::Cow;

use uncol_ir::{Level, Module};

use super::Program;
use crate::{
    Emit, Error, OptLevel, Result, Target, combinators, header, linkage, sandbox, stage, targets,
};

impl Program {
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

    fn header(&self) -> Result<Vec<u8>> {
        if self.exports.is_empty() {
            let advice = "a TRINE file of definitions alone exports its procedures over Int, Bool, Char and Real";
            return Err(Error::usage(format!("`{}` exports nothing", self.name()), advice));
        }
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(header::write(&stem, &self.exports).into_bytes())
    }
}
