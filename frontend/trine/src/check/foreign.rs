//! The border with C: the procedures that C defines, and those that it may call.

use uncol_source::{Diagnostic, Span};

use super::Checker;
use super::tree::{Mode, ProcId, StmtKind, TypeId};
use crate::syntax::Symbol;

/// The words of C and C++ that TRINE allows as names, and `main`, which is the C program's own.
const TAKEN: &str = "alignas alignof asm auto break case catch class const constexpr continue \
    default delete double else enum explicit export extern float for friend goto inline long main \
    mutable namespace new nullptr operator private protected public register restrict short signed \
    sizeof static struct switch template this throw try typedef typeid typename typeof union \
    unsigned using virtual void volatile while xor";

/// Whether a C program can use `name` for a function or a parameter.
pub fn is_c_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !TAKEN.split(' ').any(|word| word == name)
}

/// A function of C, as the first `external` that names it describes it.
pub struct External {
    types: (Vec<TypeId>, Option<TypeId>),
    span: Span,
}

impl Checker<'_> {
    /// The types of the parameters and the result of `procedure`, if C has them all.
    fn c_types(&mut self, procedure: ProcId) -> Option<(Vec<TypeId>, Option<TypeId>)> {
        let signature = self.signature(procedure).filter(|it| it.variables.is_empty())?;
        let mut scalar = |ty| {
            let head = self.head(ty);
            let all = [TypeId::INT, TypeId::BOOL, TypeId::CHAR, TypeId::REAL, TypeId::UNKNOWN];
            all.contains(&head).then_some(head)
        };
        let parameters = signature.values.iter().map(|it| scalar(it.1)).collect::<Option<_>>()?;
        match signature.result {
            None => Some((parameters, None)),
            Some((Mode::Value, ty)) => Some((parameters, Some(scalar(ty)?))),
            Some((Mode::Variable, _)) => None,
        }
    }

    /// The body `external "symbol"` of `procedure`.
    pub(super) fn external(&mut self, procedure: ProcId, symbol: Symbol, span: Span) -> StmtKind {
        let name = &self.input.names[symbol];
        if !is_c_name(name) {
            let error = Diagnostic::error(span, format!("`{name}` cannot name a function in C"));
            self.report(error.note("use ASCII letters, digits and `_`, and no reserved word of C"));
        } else if let Some(types) = self.c_types(procedure) {
            let first =
                self.externals.entry(symbol).or_insert(External { types: types.clone(), span });
            if first.types != types {
                let error = Diagnostic::error(span, format!("`{name}` has other types here"))
                    .also(first.span, "it is declared here too");
                self.report(error.note("give both procedures the same parameters and result"));
            }
        } else {
            let error =
                Diagnostic::error(span, "C cannot take this procedure's parameters or result");
            self.report(error.note("only values of Int, Bool, Char and Real pass to C and back"));
        }
        StmtKind::External(symbol)
    }

    /// Those of the outermost `procedures` that C can call. A name that C defines is left to C.
    pub(super) fn exports(&mut self, mut procedures: Vec<ProcId>) -> Vec<ProcId> {
        self.view = super::types::View::Outside;
        procedures.retain(|&id| {
            let is_free = self.signature(id).is_some_and(|it| {
                is_c_name(self.spelling(it.name)) && !self.externals.contains_key(&it.name.symbol)
            });
            is_free && self.c_types(id).is_some()
        });
        procedures
    }
}
