//! Procedures: their signatures, their bodies, and which of them can run.

use std::rc::Rc;

use cranelift_entity::{EntitySet, PrimaryMap};
use uncol_source::Span;

use super::Checker;
use super::scope::{Entity, ScopeId, ScopeKind};
use super::tree::{Local, Mode, ProcId, Procedure, Stmt, StmtKind, Variable, Width};
use super::types::TypeId;
use crate::syntax::ast::{self, Name};

pub struct ProcData<'a> {
    /// Its text and the scope that defines it. The program's own statements have neither.
    written: Option<(&'a ast::Procedure, ScopeId)>,
    signature: Option<Rc<Signature>>,
    /// Its typed tree, and the procedures that it calls.
    checked: Option<(Procedure, Vec<ProcId>)>,
}

pub struct Signature {
    pub name: Name,
    pub variables: Vec<(Name, TypeId)>,
    pub values: Vec<(Name, TypeId)>,
    pub result: Option<(Mode, TypeId)>,
    pub width: Width,
}

/// What is known of the procedure that is being checked.
#[derive(Default)]
pub struct Body {
    /// None for a process, and for the program's own statements.
    pub signature: Option<Rc<Signature>>,
    pub locals: PrimaryMap<Local, Variable>,
    /// The procedure of each call so far.
    pub calls: Vec<ProcId>,
}

impl<'a> Checker<'a> {
    pub(super) fn new_procedure(&mut self, written: &'a ast::Procedure, scope: ScopeId) -> ProcId {
        self.procedures.push(ProcData {
            written: Some((written, scope)),
            signature: None,
            checked: None,
        })
    }

    /// The signature of a procedure that has a name.
    pub(super) fn signature(&mut self, id: ProcId) -> Option<Rc<Signature>> {
        if let Some(known) = &self.procedures[id].signature {
            return Some(known.clone());
        }
        let (written, outer) = self.procedures[id].written?;
        // The types see neither the parameters nor the variables around the procedure.
        let scope = self.new_scope(ScopeKind::Procedure, Some(outer));
        let mut parameters = |groups: &'a [ast::Group]| {
            let mut parameters = Vec::new();
            for group in groups {
                let ty = self.resolve_type(&group.ty, scope);
                parameters.extend(group.names.iter().map(|&name| (name, ty)));
            }
            parameters
        };
        let (variables, values) = (parameters(&written.variables), parameters(&written.values));
        let result =
            written.result.as_ref().map(|(mode, ty)| (*mode, self.resolve_type(ty, scope)));
        let width = self.result_width(written);
        let signature = Rc::new(Signature { name: written.name, variables, values, result, width });
        self.procedures[id].signature = Some(signature.clone());
        Some(signature)
    }

    /// Checks the program's own definitions and statements, as a procedure.
    pub(super) fn check_program(&mut self) -> ProcId {
        let id = self.procedures.push(ProcData { written: None, signature: None, checked: None });
        let ast::Program { block, start, .. } = self.input.program;
        let scope = self.new_scope(ScopeKind::Plain, None);
        self.note_outermost(scope);
        let kind = match self.input.prompt {
            Some(prompt) => self.phrase(prompt, scope),
            None => self.block(block, None, scope),
        };
        let body = vec![Stmt { kind, span: *start }];
        let Body { locals, calls, .. } = std::mem::take(&mut self.body);
        let procedure = Procedure {
            id,
            name: None,
            span: *start,
            end: *start,
            is_traced: false,
            locals,
            parameters: Vec::new(),
            result: None,
            width: Width::Full,
            body: Some(body),
        };
        self.procedures[id].checked = Some((procedure, calls));
        id
    }

    pub(super) fn check_procedure(&mut self, id: ProcId) {
        self.unknown_names.clear();
        let (Some(signature), Some((written, outer))) =
            (self.signature(id), self.procedures[id].written)
        else {
            return;
        };
        self.view = self.view_from(outer);
        let is_process = self.processes.binary_search(&id).is_ok();
        self.body = Body { signature: (!is_process).then(|| signature.clone()), ..Body::default() };

        let scope = self.new_scope(ScopeKind::Procedure, Some(outer));
        self.note_region(written.name.span.to(written.end), scope);
        let mut parameters = Vec::new();
        for (mode, group) in
            [(Mode::Variable, &signature.variables), (Mode::Value, &signature.values)]
        {
            for &(name, ty) in group {
                let local = self.new_local(name, ty);
                self.define(scope, name, Entity::Local(local));
                parameters.push(mode);
            }
        }
        let body = match written.external {
            Some(Name { symbol, span }) => {
                Some(vec![Stmt { kind: self.external(id, symbol, span), span }])
            }
            None if self.is_declaration(&written.body) => None,
            None => Some(self.statements(&written.body, scope)),
        };

        let Body { locals, calls, .. } = std::mem::take(&mut self.body);
        let procedure = Procedure {
            id,
            name: Some(self.qualified(outer, self.spelling(written.name))),
            span: written.name.span,
            end: written.end,
            is_traced: written.is_traced,
            locals,
            parameters,
            result: signature.result,
            width: signature.width,
            body,
        };
        self.procedures[id].checked = Some((procedure, calls));
    }

    /// The program's own block has no `span`.
    pub(super) fn block(
        &mut self,
        block: &'a ast::Block,
        span: Option<Span>,
        outer: ScopeId,
    ) -> StmtKind {
        if block.definitions.is_empty() {
            return StmtKind::Block(Vec::new(), self.statements(&block.statements, outer));
        }
        let scope = self.new_scope(ScopeKind::Plain, Some(outer));
        match span {
            Some(span) => self.note_region(span, scope),
            None => self.note_outermost(scope),
        }
        let entities = self.declare(&block.definitions, scope);
        if !self.scopes[scope].is_in_instance {
            self.check_definitions(&entities);
        }
        let locals = entities.iter().filter_map(|entity| match entity {
            Entity::Local(local) => Some(*local),
            _ => None,
        });
        StmtKind::Block(locals.collect(), self.statements(&block.statements, scope))
    }

    /// The procedures that a file of definitions alone defines in TRINE, outside its boxes.
    pub(super) fn outermost_procedures(&self) -> Vec<ProcId> {
        let is_outermost = |(written, scope): (&ast::Procedure, ScopeId)| {
            written.external.is_none()
                && self.scopes[scope].parent.is_some_and(|it| self.scopes[it].parent.is_none())
        };
        let all = self.procedures.iter().filter(|_| self.input.program.is_library);
        all.filter(|(_, data)| data.written.is_some_and(is_outermost)).map(|(id, _)| id).collect()
    }

    /// The procedures that the runtime offers: all but those of polyboxes.
    pub(super) fn runtime_procedures(&self) -> Vec<ProcId> {
        let is_offered = |data: &ProcData| {
            data.checked.is_some()
                && data.written.is_some_and(|(_, scope)| self.scopes[scope].polybox.is_none())
        };
        self.procedures.iter().filter(|(_, data)| is_offered(data)).map(|(id, _)| id).collect()
    }

    /// The procedures that `roots` can call, with themselves, in the order of their definitions.
    pub(super) fn reachable_procedures(&mut self, mut pending: Vec<ProcId>) -> Vec<Procedure> {
        let mut seen = EntitySet::new();
        let mut reached = Vec::new();
        while let Some(id) = pending.pop().filter(|_| !self.has_given_up) {
            if !seen.insert(id) {
                continue;
            }
            if self.procedures[id].checked.is_none() {
                self.check_procedure(id);
            }
            if let Some((procedure, calls)) = self.procedures[id].checked.take() {
                reached.push(procedure);
                pending.extend(calls);
            }
        }
        reached.sort_by_key(|procedure| procedure.id);
        reached
    }
}
