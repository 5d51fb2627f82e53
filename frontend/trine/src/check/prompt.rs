//! Checks a phrase at a prompt, in the scope of the definitions before it.

use uncol_source::Span;

use super::Checker;
use super::scope::{Entity, ScopeId, ScopeKind};
use super::tree::{ProcId, StmtKind};
use super::types::TypeId;
use crate::syntax::ast::{self, Definition};

/// What comes before a phrase.
#[derive(Clone, Copy)]
pub struct Prompt<'a> {
    /// The definitions of each earlier phrase, which have been found correct.
    pub earlier: &'a [Vec<Definition>],
    /// Whether the phrase will not be run, so that a procedure's name alone stands for its code.
    pub is_sketch: bool,
}

impl<'a> Checker<'a> {
    /// The program's own block, as the innermost of those of all phrases.
    pub(super) fn phrase(&mut self, prompt: Prompt<'a>, mut scope: ScopeId) -> StmtKind {
        let block = &self.input.program.block;
        let mut entities = Vec::new();
        for definitions in prompt.earlier.iter().chain([&block.definitions]) {
            self.kept.start = self.body.locals.len();
            scope = self.new_scope(ScopeKind::Plain, Some(scope));
            entities = self.declare(definitions, scope);
            self.replace_procedures(scope);
        }
        self.kept.end = self.body.locals.len();
        self.note_outermost(scope);
        self.check_definitions(&entities);
        StmtKind::Block(Vec::new(), self.statements(&block.statements, scope))
    }

    /// Lets each procedure of `scope` take the place of the earlier ones with its name and heading,
    /// so that mending one mends its callers. Any other definition only hides what it follows.
    fn replace_procedures(&mut self, scope: ScopeId) {
        for (symbol, entry) in self.scopes[scope].entries.clone() {
            let (Entity::Procedure(new), _) = entry else { continue };
            let mut outer = self.scopes[scope].parent;
            while let Some(earlier) = outer {
                if let Some(&(Entity::Procedure(old), _)) =
                    self.scopes[earlier].entries.get(&symbol)
                    && self.have_one_heading(old, new)
                {
                    self.scopes[earlier].entries.insert(symbol, entry);
                }
                outer = self.scopes[earlier].parent;
            }
        }
    }

    fn have_one_heading(&mut self, one: ProcId, other: ProcId) -> bool {
        let mut parts = |id| {
            let it = self.signature(id)?;
            let parameters = it.variables.iter().chain(&it.values).map(|parameter| parameter.1);
            let types: Vec<TypeId> = parameters.chain(it.result.map(|result| result.1)).collect();
            Some(((it.variables.len(), it.values.len(), it.result.map(|result| result.0)), types))
        };
        parts(one).zip(parts(other)).is_some_and(|((form, types), (other_form, others))| {
            form == other_form
                && types.into_iter().zip(others).all(|(a, b)| self.is_equivalent(a, b))
        })
    }

    /// An expression alone. The parser cannot tell it from a call that is a statement.
    pub(super) fn show(
        &mut self,
        expr: &'a ast::Expr,
        span: Span,
        scope: ScopeId,
    ) -> Option<StmtKind> {
        if let ast::ExprKind::Application(call) = &expr.kind
            && let Some(Entity::Procedure(id)) = self.resolve(&call.path, scope)
        {
            if self.input.prompt.is_some_and(|it| it.is_sketch) && call.path.span() == expr.span {
                self.body.calls.push(id);
                return None;
            }
            if self.signature(id)?.result.is_none() {
                return self.call_statement(call, span, scope);
            }
        }
        let value = self.value(expr, scope);
        self.shown = Some(value.ty);
        Some(StmtKind::Show(value))
    }
}
