//! Why a program does not suit a target or a form.

use std::path::Path;

use uncol_ir::{Level, Module};
use uncol_lower::LowerError;
use uncol_source::{Diagnostic, Span};

use super::Program;
use crate::includes::Origin;
use crate::{Emit, Error, Result, Target, linkage, targets};

impl Program {
    /// Refuses a call of C that nothing would link.
    pub(super) fn check_externals(
        &self,
        low: &Module,
        target: &dyn Target,
        form: Emit,
    ) -> Result<()> {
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
    pub(super) fn refusal(&self, error: &LowerError, target: &dyn Target) -> Error {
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

    /// Low IR holds the runtime and the layouts of one target.
    pub(super) fn check_fit(&self, target: &dyn Target) -> Result<()> {
        let made_for = match (&self.module.target, self.module.level.word()) {
            (Some(name), _) if name != target.name() => name.clone(),
            (_, Some(word)) if word != target.machine().word => {
                format!("a {}-bit machine", word.bytes() * 8)
            }
            _ => return Ok(()),
        };
        Err(targets::mismatch(&self.name(), &made_for, target))
    }

    pub(super) fn check_form(&self, target: &dyn Target, form: Emit) -> Result<()> {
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

    /// The place in the source of a position in the IR.
    fn span_at(&self, file: &str, line: u32, column: u32) -> Option<Span> {
        let is_renamed = |it: &&Origin| self.has_portable_names && it.portable == Path::new(file);
        let name = self.files.iter().find(is_renamed).map_or(file, |it| &it.name);
        self.warnings.span_at(name, line, column)
    }
}
