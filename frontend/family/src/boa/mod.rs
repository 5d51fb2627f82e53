//! Boa: dynamically typed objects without classes. `docs/boa.md` describes the language.
//!
//! Only syntax can be wrong, so checking a phrase is putting it into the core. Where the form of an
//! expression tells what it gives, that is neither boxed nor tested.

mod expression;
mod grammar;
mod objects;
mod printing;
mod runtime;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use uncol_functional::{Expr, Program, Statement, Variable, nowhere};
use uncol_source::{Diagnostic, FileId, Scope, Sources};

use self::expression::Known;
use self::runtime::Runtime;
use crate::Frontend;
use crate::dialogue::Interactive;
use crate::frontend::entry_points;
use crate::syntax::{Grammar, Item, Lexicon, items};

entry_points!(Builder::new());

/// The variables that hold the labels at run time.
type Labels = IndexMap<String, Variable, FxBuildHasher>;

#[derive(Clone)]
struct Builder {
    program: Program,
    runtime: Runtime,
    scope: Scope<(Variable, Known)>,
    labels: Labels,
    /// Within a function, the variable for its `this`, and whether that has been used.
    this: Option<(Variable, bool)>,
}

impl Builder {
    fn new() -> Self {
        let mut program = Program::default();
        let runtime = Runtime::declare(&mut program);
        Self { program, runtime, scope: Scope::default(), labels: Labels::default(), this: None }
    }
}

impl Interactive for Builder {
    fn lexicon(&self) -> &'static Lexicon {
        grammar::Boa::LEXICON
    }

    fn names(&self) -> Vec<(&str, Variable)> {
        self.scope.iter().map(|(name, &(variable, _))| (name, variable)).collect()
    }

    fn shared(&self) -> Vec<Variable> {
        self.labels.values().copied().chain([self.runtime.receiver]).collect()
    }

    fn forget_statements(&mut self) {
        self.program.statements.clear();
    }

    fn restore_names(&mut self, before: Self) {
        self.scope = before.scope;
    }

    fn last_type(&self) -> String {
        "an object, as all is in Boa".to_owned()
    }
}

impl Frontend for Builder {
    fn check(&mut self, sources: &Sources, file: FileId) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for Item { name, value } in items::<grammar::Boa>(sources, file, &mut errors) {
            let Some(value) = value else { continue };
            let (variable, expr) = self.define(name, &value);
            let heading = name.map(|name| Statement::WriteText(format!("{name} = ")));
            let write = self.runtime.write.call([variable.into(), Expr::Int(0)], value.span);
            let line = [Statement::Run(write), Statement::WriteText("\n".to_owned())];
            let statements =
                [Statement::Define(variable, expr)].into_iter().chain(heading).chain(line);
            self.program.statements.extend(statements.map(|it| (it, value.span)));
        }
        errors
    }

    fn into_program(mut self, file: FileId) -> Program {
        self.runtime.define(&mut self.program, &self.labels, nowhere(file));
        self.program
    }
}
