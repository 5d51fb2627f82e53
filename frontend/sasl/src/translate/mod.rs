//! Takes a program to the functional core, with the global definitions that it reaches.

mod definitions;
mod expressions;
mod operators;
mod runtime;

use cranelift_entity::SecondaryMap;
use uncol_functional::{self as core, Program, Statement, Strategy, Type, Variable, nowhere};
use uncol_source::FileId;

use self::runtime::Runtime;
use crate::names::{Global, Names};
use crate::syntax::{Expr, NameId};

/// `is_given` is asked of each global that is reached, and tells whether it has its value already.
pub(crate) fn translate<'t>(
    names: &'t Names<'t>,
    expressions: &[Expr<'_>],
    file: FileId,
    is_given: &mut dyn FnMut(Variable, Global<'t>) -> bool,
) -> Program {
    let mut program = Program { strategy: Strategy::Lazy, ..Program::default() };
    let runtime = Runtime::new(&mut program, nowhere(file));
    let mut translator =
        Translator { names, program, runtime, variables: SecondaryMap::new(), pending: Vec::new() };

    let mut runs = Vec::new();
    for expr in expressions {
        let value = translator.expr(expr);
        runs.push((Statement::Run(translator.runtime.print_result(value, expr.span)), expr.span));
    }
    let mut globals = Vec::new();
    while let Some((variable, global)) = translator.pending.pop() {
        if !is_given(variable, global) {
            globals.push((variable, translator.named(global.name, global.clauses)));
        }
    }
    let mut program = translator.program;
    let start = expressions.first().map_or(nowhere(file), |first| first.span);
    program.statements.push((Statement::DefineRecursive(globals), start));
    program.statements.append(&mut runs);
    program
}

struct Translator<'t> {
    names: &'t Names<'t>,
    program: Program,
    runtime: Runtime,
    /// The variable for each name that is bound.
    variables: SecondaryMap<NameId, Option<Variable>>,
    /// The global definitions that are used, and not yet translated.
    pending: Vec<(Variable, Global<'t>)>,
}

impl Translator<'_> {
    fn fresh(&mut self, name: &str) -> Variable {
        self.program.variable(name, Type::ANY)
    }

    /// The variable for the name `text` that is bound at `binder`.
    fn variable(&mut self, binder: NameId, text: &str) -> Variable {
        if let Some(variable) = self.variables[binder] {
            return variable;
        }
        let variable = self.fresh(text);
        self.pending.extend(self.names.globals.get(&binder).map(|&global| (variable, global)));
        *self.variables[binder].insert(variable)
    }

    fn prelude(&mut self, name: &str) -> core::Expr {
        self.variable(self.names.prelude[name], name).into()
    }
}

/// The first of `clauses` whose guards pass, or else `otherwise`.
fn choice(clauses: Vec<core::Clause>, otherwise: core::Expr) -> core::Expr {
    if clauses.is_empty() {
        return otherwise;
    }
    core::Expr::Match { clauses, otherwise: Box::new(otherwise), ty: Type::ANY }
}

/// The test that `subject` has `shape`, which binds `fields`.
fn is(subject: Variable, shape: core::Shape, fields: &[Variable]) -> core::Guard {
    core::Guard::Is { subject: subject.into(), shape, fields: fields.to_vec() }
}
