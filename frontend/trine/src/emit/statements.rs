//! Statements.

use uncol_ir::{HighOp, Value};
use uncol_source::Span;

use super::runtime::{Action, Fault, Query};
use super::spelling::{spelling, spelling_of_place};
use super::{Emitter, Flow};
use crate::check::tree::{Expr, ExprKind, FileOp, Local, Place, StepKind, Stmt, StmtKind};

/// The first variable of `value` and all its operands, if it joins lists onto the element `target`
/// and nothing in either has an effect.
fn joined_onto<'p>(target: &Place, value: &'p Expr) -> Option<(&'p Place, &'p [Expr])> {
    let ExprKind::Concat(lists) = &value.kind else { return None };
    let ExprKind::Read(source) = &lists.first()?.kind else { return None };
    let is_element = target.steps.iter().any(|step| matches!(step.kind, StepKind::Index { .. }));
    let is_same = is_element && spelling_of_place(source)? == spelling_of_place(target)?;
    (is_same && spelling(value).is_some()).then_some((source, lists))
}

impl<'p> Emitter<'_, 'p> {
    pub(super) fn statements(&mut self, statements: &'p [Stmt]) {
        for statement in statements {
            self.at(statement.span);
            // What follows a hole is emitted, though nothing reaches it.
            let _ = self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &'p Stmt) -> Flow<()> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Wait => {
                self.await_input(Query::LacksLine);
                self.act(Action::SkipLine, &[]);
            }
            StmtKind::Stop => {
                self.act(Action::Stop, &[]);
                self.leave_block();
            }
            StmtKind::Abort(None) => self.fail(Fault::Aborted, &[]),
            StmtKind::Abort(Some(message)) => {
                let message = self.value(message)?;
                self.at(span);
                self.fail(Fault::AbortedWith, &[message]);
            }
            StmtKind::Return(result) => {
                let result = result.as_ref().map(|result| self.value(result)).transpose()?;
                self.at(span);
                self.leave(result);
            }
            StmtKind::ReturnVariable(variable) => {
                let address = self.address(variable)?;
                self.at(span);
                self.leave(Some(address));
            }
            StmtKind::Call(call) => _ = self.call(call)?,
            StmtKind::Unfilled => return Err(self.reach_hole(span)),
            StmtKind::Assign(targets, values) => {
                if let ([target], [value]) = (&targets[..], &values[..])
                    && let Some((source, lists)) = joined_onto(target, value)
                {
                    return self.extend(source, lists, span);
                }
                let (values, addresses) = (self.values(values)?, self.addresses(targets)?);
                self.at(span);
                addresses
                    .into_iter()
                    .zip(values)
                    .for_each(|(to, value)| self.code.store(to, value));
            }
            StmtKind::Swap(variables) => {
                let (left, right) = (self.address(&variables[0])?, self.address(&variables[1])?);
                self.at(span);
                self.swap(left, right);
            }
            StmtKind::Block(locals, body) => {
                locals.iter().for_each(|&local| self.renew(local));
                self.statements(body);
            }
            StmtKind::If(groups) => self.if_statement(groups),
            StmtKind::Do(groups) => self.do_statement(groups),
            StmtKind::Communicate(ways) => self.communicate(ways, span)?,
            StmtKind::Read(targets) => self.read_statement(targets)?,
            StmtKind::Write { operands, has_calls } => {
                self.write_statement(operands, *has_calls)?
            }
            StmtKind::System(operands) => {
                self.begin_command(operands, span)?;
                self.act(Action::ShowCommand, &[]);
            }
            StmtKind::File(op, operands) => self.file(*op, &operands.0, &operands.1, statement)?,
            StmtKind::Append(operands) => {
                let operands = self.values(&operands[..])?;
                self.at(span);
                self.act(Action::AppendLine, &operands);
            }
            StmtKind::External(symbol) => self.call_c(&self.unit.input.names[*symbol]),
            StmtKind::Dispose(pointer) => self.dispose(pointer)?,
            StmtKind::Trace(locals, note) => self.trace(locals, note.as_ref(), span)?,
            StmtKind::Graphics(variables, values) => self.graphics(variables, values, span)?,
            StmtKind::Show(expr) => {
                let value = self.value(expr)?;
                self.write_quoted(value, self.shape(expr.ty));
                self.put("\n");
            }
            StmtKind::Machine(effect, operands) => self.machine_statement(*effect, operands)?,
        }
        Ok(())
    }

    /// Emits `x := x ++ ...` with x found once. The middle then sees that the list can grow in
    /// place, however its indices are computed.
    fn extend(&mut self, target: &'p Place, lists: &'p [Expr], span: Span) -> Flow<()> {
        let address = self.address(target)?;
        let start = self.code.load(address);
        let joined = self.concatenation(start, lists, self.unit.ty(target.ty()))?;
        self.at(span);
        self.code.store(address, joined);
        Ok(())
    }

    /// Gives `local` its standard value, as its block begins.
    fn renew(&mut self, local: Local) {
        if let Some(procedure) = self.procedure {
            let (slot, value) =
                (self.local(local), self.standard(self.shape(procedure.locals[local].ty)));
            self.code.store(slot, value);
        }
    }

    fn swap(&mut self, left: Value, right: Value) {
        if self.holds_aggregate(left) {
            return self.code.effect(HighOp::Swap, &[left, right]);
        }
        let values = [self.code.load(right), self.code.load(left)];
        [left, right].into_iter().zip(values).for_each(|(to, value)| self.code.store(to, value));
    }

    /// Whether the variable that `address` names is a List, a Prod or a Sum.
    pub(super) fn holds_aggregate(&self, address: Value) -> bool {
        let types = &self.code.module.types;
        types.target(self.code.type_of(address)).is_some_and(|ty| types[ty].is_aggregate())
    }

    fn dispose(&mut self, variable: &'p Place) -> Flow<()> {
        let address = self.address(variable)?;
        self.at(variable.span);
        let pointer = self.code.load(address);
        self.check_proper(pointer, variable.ty());
        self.check_disposable(pointer);
        // The pointer may lie in the variable that ends.
        let nil = self.standard(self.shape(variable.ty()));
        self.code.store(address, nil);
        self.code.effect(HighOp::Dispose, &[pointer]);
        Ok(())
    }

    fn file(
        &mut self,
        op: FileOp,
        variable: &'p Place,
        name: &'p Expr,
        statement: &Stmt,
    ) -> Flow<()> {
        let (address, name) = (self.address(variable)?, self.value(name)?);
        let shape = self.shape(variable.ty());
        self.at(statement.span);
        let loaded = match op {
            FileOp::Load if self.is_text(shape) => self.ask(Query::LoadText, &[name]),
            FileOp::Load => {
                self.act(Action::BeginLoad, &[name]);
                let value = self.scan(shape);
                self.act(Action::FinishLoad, &[]);
                value
            }
            FileOp::LoadPage => self.ask(Query::LoadLines, &[name]),
            FileOp::Dump => {
                self.act(Action::BeginDump, &[name]);
                let value = self.code.load(address);
                self.write_quoted(value, shape);
                self.act(Action::FinishDump, &[]);
                return Ok(());
            }
            FileOp::DumpPage => {
                let lines = self.code.load(address);
                self.act(Action::DumpLines, &[lines, name]);
                return Ok(());
            }
        };
        self.code.store(address, loaded);
        Ok(())
    }
}
