//! Checks what starts with a name: a variable, a call, or a value made with its type's name.

use uncol_source::{Diagnostic, Span};

use super::expressions::{BROKEN, Typed};
use super::places::Operand;
use super::procedures::Signature;
use super::scope::{Entity, ScopeId};
use super::tree::{Call, Expr, ExprKind, Mode, ProcId, Root, StmtKind};
use super::types::{TypeData, TypeId};
use super::{Checker, counted};
use crate::syntax::ast::{self, Application, Arguments, Former};

impl<'a> Checker<'a> {
    pub(super) fn application(
        &mut self,
        written: &'a Application,
        span: Span,
        scope: ScopeId,
    ) -> Operand {
        let name = written.path.name;
        let is_bare = written.variables.is_none() && written.arguments.is_none();
        match (self.resolve(&written.path, scope), &written.variables, &written.arguments) {
            (Some(Entity::Local(local)), ..) if is_bare => {
                return Operand::variable(Root::Local(local), self.body.locals[local].ty, span);
            }
            (Some(Entity::Global(global)), ..) if is_bare => {
                return Operand::variable(Root::Global(global), self.globals[global].ty, span);
            }
            (Some(Entity::Procedure(id)), ..) => {
                return self.call_operand(id, written, span, scope);
            }
            (Some(Entity::Machine(member)), ..) => {
                return self.machine_operand(member, written, span, scope);
            }
            (Some(Entity::Type(ty)), None, Some(arguments)) => {
                let (kind, ty) = self.construct(ty, arguments, span, scope);
                return Operand::Value(Expr { kind, ty, span });
            }
            (Some(Entity::Local(_) | Entity::Global(_)), ..) => {
                let text = self.spelling(name);
                let error =
                    Diagnostic::error(span, format!("`{text}` is a variable, not a procedure"));
                self.report(error.note(format!("an element of a list is written `{text}.(i)`")));
            }
            (Some(other), ..) => self.wrong_kind(name, other, "a value"),
            (None, ..) => {}
        }
        self.check_operands_alone(written, scope);
        Operand::unfilled(span)
    }

    /// Finds the errors within the operands of `written`, which has one itself.
    pub(super) fn check_operands_alone(&mut self, written: &'a Application, scope: ScopeId) {
        self.check_alone(written.variables.as_deref().unwrap_or_default(), scope);
        if let Some(arguments) = &written.arguments {
            self.check_arguments_alone(arguments, scope);
        }
    }

    fn call_operand(
        &mut self,
        id: ProcId,
        written: &'a Application,
        span: Span,
        scope: ScopeId,
    ) -> Operand {
        let Some(signature) = self.signature(id) else { return Operand::unfilled(span) };
        match (self.call(id, &signature, written, span, scope), signature.result) {
            (Some(call), Some((Mode::Value, ty))) => {
                return Operand::Value(Expr { kind: ExprKind::Call(call.into()), ty, span });
            }
            (Some(call), Some((Mode::Variable, ty))) => {
                return Operand::variable(Root::Call(call.into()), ty, span);
            }
            (Some(_), None) => {
                let message = format!("`{}` has no result", self.spelling(signature.name));
                let error = Diagnostic::error(span, message)
                    .also(signature.name.span, "its heading has no `->`");
                self.report(error.note("call it as a statement, or give it a result: `-> (Type)`"));
            }
            (None, _) => {}
        }
        Operand::unfilled(span)
    }

    pub(super) fn call_statement(
        &mut self,
        written: &'a Application,
        span: Span,
        scope: ScopeId,
    ) -> Option<StmtKind> {
        let id = match self.resolve(&written.path, scope) {
            Some(Entity::Procedure(id)) => id,
            Some(Entity::Machine(member)) => {
                return self.machine_statement(member, written, span, scope);
            }
            other => {
                if let Some(other) = other {
                    self.wrong_kind(written.path.name, other, "a procedure");
                }
                self.check_operands_alone(written, scope);
                return None;
            }
        };
        let signature = self.signature(id)?;
        let call = self.call(id, &signature, written, span, scope)?;
        if signature.result.is_some() {
            let name = self.spelling(signature.name);
            let error = Diagnostic::error(span, format!("the result of `{name}` is not used"));
            self.report(
                error.note(format!("a call with a result is no statement: write `x := {name}...`")),
            );
        }
        Some(StmtKind::Call(call))
    }

    /// Whether `expr` is the call of a procedure without a result. If so, it is checked as that.
    pub(super) fn is_call_statement(&mut self, expr: &'a ast::Expr, scope: ScopeId) -> bool {
        let ast::ExprKind::Application(written) = &expr.kind else { return false };
        let is_statement = match self.resolve(&written.path, scope) {
            Some(Entity::Procedure(id)) => self.signature(id).is_some_and(|it| it.result.is_none()),
            Some(_) => false,
            None => return true,
        };
        if is_statement {
            self.call_statement(written, expr.span, scope);
        }
        is_statement
    }

    fn call(
        &mut self,
        procedure: ProcId,
        signature: &Signature,
        written: &'a Application,
        span: Span,
        scope: ScopeId,
    ) -> Option<Call> {
        let variables = written.variables.as_deref().unwrap_or_default();
        let values = match &written.arguments {
            None => Some(&[][..]),
            Some(Arguments::Values(values)) => Some(&values[..]),
            Some(_) => None,
        };
        let fits = |values: &&[ast::Expr]| {
            variables.len() == signature.variables.len() && values.len() == signature.values.len()
        };
        let Some(values) = values.filter(fits) else {
            self.wrong_operands(signature, variables.len(), values.map(<[_]>::len), span);
            self.check_operands_alone(written, scope);
            return None;
        };
        let mut call = Call { procedure, variables: Vec::new(), values: Vec::new(), span };
        for (variable, &(_, ty)) in variables.iter().zip(&signature.variables) {
            let variable = self.place(variable, scope);
            self.require_variable_of(&variable, ty);
            call.variables.push(variable);
        }
        for (value, &(_, ty)) in values.iter().zip(&signature.values) {
            call.values.push(self.typed(value, ty, scope));
        }
        self.body.calls.push(procedure);
        Some(call)
    }

    fn wrong_operands(
        &mut self,
        signature: &Signature,
        variables: usize,
        values: Option<usize>,
        span: Span,
    ) {
        let list = |parameters: &[(ast::Name, TypeId)], open: &str, close: &str| {
            let names: Vec<&str> = parameters.iter().map(|it| self.spelling(it.0)).collect();
            if names.is_empty() {
                String::new()
            } else {
                format!("{open}{}{close}", names.join(", "))
            }
        };
        let both = |variables, values| match (variables, values) {
            (0, _) => counted(values, "value"),
            (_, 0) => counted(variables, "variable"),
            _ => format!("{} and {}", counted(variables, "variable"), counted(values, "value")),
        };
        let name = self.spelling(signature.name);
        let form = list(&signature.variables, "[", "]") + &list(&signature.values, "(", ")");
        let takes = both(signature.variables.len(), signature.values.len());
        let error =
            Diagnostic::error(span, format!("`{name}` takes {takes}"))
                .label(values.map_or(String::new(), |values| {
                    format!("this gives {}", both(variables, values))
                }))
                .also(signature.name.span, "it is defined here");
        self.report(error.note(format!("call it as `{name}{form}`")));
    }

    /// A value of `ty`, made of `arguments`.
    fn construct(
        &mut self,
        ty: TypeId,
        arguments: &'a Arguments,
        span: Span,
        scope: ScopeId,
    ) -> Typed {
        let head = self.head(ty);
        let former = match (self.types[head].clone(), arguments) {
            (TypeData::Sum(variants), Arguments::Variant(name, value)) => {
                let number = self.part_named(ty, &variants, *name, "variant");
                let part = number.map_or(TypeId::UNKNOWN, |number| variants[number as usize].ty);
                return (
                    ExprKind::Sum(number.unwrap_or(0), self.typed(value, part, scope).into()),
                    ty,
                );
            }
            (_, Arguments::Values(values)) if head.is_unsigned() && values.len() == 1 => {
                return self.resize(&values[0], head, scope);
            }
            (TypeData::List(_), _) => Former::List,
            (TypeData::Prod(_), _) => Former::Prod,
            (TypeData::Sum(_), _) => Former::Sum,
            (TypeData::Pointer(_), _) => Former::Pointer,
            _ => {
                if head != TypeId::UNKNOWN {
                    let plain = "only a List, Prod, Sum or Pointer is; write other values directly";
                    let note = self.opacity(ty).unwrap_or_else(|| plain.to_owned());
                    let message =
                        format!("a value of {} cannot be made with its name", self.describe(ty));
                    self.report(Diagnostic::error(span, message).note(note));
                }
                self.check_arguments_alone(arguments, scope);
                return BROKEN;
            }
        };
        let (kind, open) = self.anonymous(former, arguments, span, scope);
        let mut value = Expr { kind, ty: open, span };
        self.coerce(&mut value, ty);
        (value.kind, ty)
    }
}
