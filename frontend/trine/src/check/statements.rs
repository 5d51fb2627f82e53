//! Checks statements.

use cranelift_entity::EntityRef;
use uncol_source::{Diagnostic, Span};

use super::scope::{Entity, ScopeId};
use super::tree::{
    Communication, Direction, Expr, FileOp, Guarded, Local, Mode, Place, Root, Stmt, StmtKind,
    Width,
};
use super::types::{TypeData, TypeId};
use super::{Checker, counted};
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [ast::Stmt], scope: ScopeId) -> Vec<Stmt> {
        let check =
            |it: &'a ast::Stmt| Some(Stmt { kind: self.statement(it, scope)?, span: it.span });
        statements.iter().filter_map(check).collect()
    }

    /// What `statement` does, unless that is nothing or it has an error.
    fn statement(&mut self, statement: &'a ast::Stmt, scope: ScopeId) -> Option<StmtKind> {
        let file = &self.input.sources[statement.span.file];
        let line = file.location(statement.span.start).line;
        uncol_ir::whereabouts::note_source(file.name(), Some(line));
        use ast::StmtKind as Written;
        self.count_code(scope, statement.span);
        self.note_statement(statement.span, scope);
        Some(match &statement.kind {
            Written::Show(expr) => self.show(expr, statement.span, scope)?,
            Written::Skip => return None,
            Written::Wait => StmtKind::Wait,
            Written::Stop => StmtKind::Stop,
            Written::Unfilled => StmtKind::Unfilled,
            Written::Abort(message) => StmtKind::Abort(self.optional_text(message, scope)),
            Written::Return(operand) => {
                self.return_statement(operand.as_ref(), statement.span, scope)?
            }
            Written::Call(call) => self.call_statement(call, statement.span, scope)?,
            Written::Assign(targets, values) => {
                self.assignment(targets, values, statement.span, scope)
            }
            Written::Swap(operands) => self.swap(operands, scope),
            Written::Block(block) => self.block(block, Some(statement.span), scope),
            Written::If(groups) => StmtKind::If(self.guard_groups(groups, scope)),
            Written::Do(groups) => StmtKind::Do(self.guard_groups(groups, scope)),
            Written::Communicate(ways) => {
                StmtKind::Communicate(ways.iter().filter_map(|way| self.way(way, scope)).collect())
            }
            Written::Read(targets) => {
                StmtKind::Read(targets.iter().map(|it| self.place(it, scope)).collect())
            }
            Written::Write(operands) => {
                let calls = self.body.calls.len();
                let operands = self.values(operands, scope);
                StmtKind::Write { operands, has_calls: self.body.calls.len() > calls }
            }
            Written::System(operands) => StmtKind::System(self.values(operands, scope)),
            Written::File(op, operands) => self.file(*op, operands, scope),
            Written::Append(operands) => StmtKind::Append(
                operands.each_ref().map(|it| self.typed(it, TypeId::TEXT, scope)).into(),
            ),
            Written::Graphics(variables, values) => self.graphics(variables, values, scope),
            Written::Dispose(pointer) => self.dispose(pointer, scope),
            Written::Trace(names, note) => {
                let locals = names.iter().filter_map(|&name| self.traced(name, scope)).collect();
                StmtKind::Trace(locals, self.optional_text(note, scope))
            }
        })
    }

    fn optional_text(&mut self, text: &'a Option<ast::Expr>, scope: ScopeId) -> Option<Expr> {
        text.as_ref().map(|text| self.typed(text, TypeId::TEXT, scope))
    }

    fn assignment(
        &mut self,
        targets: &'a [ast::Expr],
        values: &'a [ast::Expr],
        span: Span,
        scope: ScopeId,
    ) -> StmtKind {
        let targets: Vec<Place> = targets.iter().map(|it| self.place(it, scope)).collect();
        if targets.len() != values.len() {
            let (left, right) =
                (counted(targets.len(), "variable"), counted(values.len(), "value"));
            let error = Diagnostic::error(span, format!("this assignment has {left} but {right}"));
            self.report(error.note("give one value for each variable"));
            self.check_alone(values, scope);
            return StmtKind::Unfilled;
        }
        let values =
            values.iter().zip(&targets).map(|(it, target)| self.typed(it, target.ty(), scope));
        let values = values.collect();
        StmtKind::Assign(targets, values)
    }

    fn swap(&mut self, operands: &'a [ast::Expr; 2], scope: ScopeId) -> StmtKind {
        let [left, right] = operands.each_ref().map(|it| self.place(it, scope));
        self.require_variable_of(&right, left.ty());
        StmtKind::Swap([left, right].into())
    }

    /// Reports `variable` unless its type is equivalent to `wanted`.
    pub(super) fn require_variable_of(&mut self, variable: &Place, wanted: TypeId) {
        if self.width(variable) != Width::Full {
            let error = Diagnostic::error(variable.span, "this variable is narrower than an Int");
            self.report(error.note("it can only be read and assigned; pass its address instead"));
        }
        let found = variable.ty();
        if self.is_equivalent(found, wanted) {
            return;
        }
        let is_simple = |ty| matches!(ty, TypeId::INT | TypeId::REAL | TypeId::CHAR | TypeId::BOOL);
        let note = match is_simple(self.head(found)) && self.opacity(wanted).is_none() {
            true => "a variable is never converted: its type must be the same".to_owned(),
            false => self.explain_difference(found, wanted),
        };
        let (found, wanted) = (self.describe(found), self.describe(wanted));
        let message = format!("expected a variable of type {wanted}, found one of type {found}");
        self.report(Diagnostic::error(variable.span, message).note(note));
    }

    fn guard_groups(
        &mut self,
        groups: &'a [Vec<ast::Guarded<ast::Expr>>],
        scope: ScopeId,
    ) -> Vec<Vec<Guarded<Expr>>> {
        let mut guarded = |it: &'a ast::Guarded<ast::Expr>| Guarded {
            guard: self.typed(&it.guard, TypeId::BOOL, scope),
            body: self.statements(&it.body, scope),
        };
        groups.iter().map(|group| group.iter().map(&mut guarded).collect()).collect()
    }

    fn way(
        &mut self,
        way: &'a ast::Guarded<ast::Communication>,
        scope: ScopeId,
    ) -> Option<Guarded<Communication>> {
        let ast::Communication { channel: name, is_send, operand } = &way.guard;
        let channel = match self.lookup(*name, scope) {
            Some(Entity::Channel(channel)) => Some(channel),
            Some(other) => {
                self.wrong_kind(*name, other, "a channel");
                None
            }
            None => None,
        };
        let ty = channel.map_or(TypeId::UNKNOWN, |channel| self.channels[channel].ty);
        let direction = if *is_send {
            Direction::Send(self.typed(operand, ty, scope))
        } else {
            let target = self.place(operand, scope);
            self.require_variable_of(&target, ty);
            Direction::Receive(target)
        };
        let body = self.statements(&way.body, scope);
        Some(Guarded { guard: Communication { channel: channel?, direction }, body })
    }

    fn file(
        &mut self,
        op: FileOp,
        [variable, name]: &'a [ast::Expr; 2],
        scope: ScopeId,
    ) -> StmtKind {
        let variable = self.place(variable, scope);
        if matches!(op, FileOp::LoadPage | FileOp::DumpPage) {
            self.require_variable_of(&variable, TypeId::LINES);
        }
        StmtKind::File(op, (variable, self.typed(name, TypeId::TEXT, scope)).into())
    }

    fn dispose(&mut self, pointer: &'a ast::Expr, scope: ScopeId) -> StmtKind {
        let pointer = self.place(pointer, scope);
        if !matches!(self.structure(pointer.ty()), TypeData::Pointer(_)) {
            let advice = "other variables end with their block";
            self.unfit(pointer.span, pointer.ty(), "`dispose` needs a pointer", advice);
        }
        StmtKind::Dispose(pointer)
    }

    fn graphics(
        &mut self,
        variables: &'a [ast::Expr],
        values: &'a [ast::Expr],
        scope: ScopeId,
    ) -> StmtKind {
        let variables: Vec<Place> = variables.iter().map(|it| self.place(it, scope)).collect();
        let values = self.values(values, scope);
        let operands = variables.iter().map(|it| (it.span, it.ty()));
        for (span, ty) in operands.chain(values.iter().map(|it| (it.span, it.ty))) {
            if !self.is_equivalent(ty, TypeId::INT) && !self.is_equivalent(ty, TypeId::TEXT) {
                let advice = "draw with the procedures of `@\"graphics.tri\"`";
                self.unfit(span, ty, "`graphics` needs an Int or a Text", advice);
            }
        }
        StmtKind::Graphics(variables, values)
    }

    fn traced(&mut self, name: ast::Name, scope: ScopeId) -> Option<Local> {
        match self.lookup(name, scope)? {
            Entity::Local(local) => return Some(local),
            other => self.wrong_kind(name, other, "a variable"),
        }
        None
    }

    fn return_statement(
        &mut self,
        operand: Option<&'a ast::Expr>,
        span: Span,
        scope: ScopeId,
    ) -> Option<StmtKind> {
        let Some(signature) = self.body.signature.clone() else {
            let error = Diagnostic::error(span, "`return` can only be used in a procedure");
            self.report(error.note("`stop` ends the whole program"));
            return None;
        };
        match (signature.result, operand) {
            (_, None) => {}
            (Some((Mode::Value, ty)), Some(operand)) => {
                return Some(StmtKind::Return(Some(self.typed(operand, ty, scope))));
            }
            (Some((Mode::Variable, ty)), Some(operand)) => {
                let variable = self.place(operand, scope);
                if signature.width == Width::Full {
                    self.require_variable_of(&variable, ty);
                }
                self.require_lasting(&variable, signature.variables.len());
                return Some(StmtKind::ReturnVariable(variable));
            }
            // The parser cannot tell an operand from a call that follows on the line.
            (None, Some(operand)) if self.is_call_statement(operand, scope) => {}
            (None, Some(operand)) => {
                let message =
                    format!("`{}` has no result to return", self.spelling(signature.name));
                let error = Diagnostic::error(operand.span, message)
                    .also(signature.name.span, "its heading has no `->`");
                self.report(error.note("add `-> (Type)` after the parameters"));
            }
        }
        Some(StmtKind::Return(None))
    }

    /// Reports `variable` if it may end with the procedure, whose first `passed` locals are its
    /// variable parameters.
    fn require_lasting(&mut self, variable: &Place, passed: usize) {
        match &variable.root {
            Root::Local(local) if local.index() >= passed => {
                let name = &self.body.locals[*local].name;
                let error = Diagnostic::error(
                    variable.span,
                    format!("cannot return the local variable `{name}`"),
                )
                .label("it ends when the procedure does")
                .note("return a variable parameter, a `ref(...)` or a part of one")
                .note("to return a value, write the result as `-> (Type)`");
                self.report(error);
            }
            Root::Call(call) => {
                call.variables.iter().for_each(|it| self.require_lasting(it, passed))
            }
            _ => {}
        }
    }
}
