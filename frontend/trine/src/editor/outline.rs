//! The definitions of a file, as they nest.

use uncol_source::{FileId, Sources, Span};

use super::Role;
use crate::syntax::ast::{Block, Definition, Guarded, Name, Stmt, StmtKind, Type, TypeKind};

/// A definition.
#[derive(Clone, Debug)]
pub struct Heading {
    /// Its name.
    pub name: String,
    /// What it defines.
    pub role: Role,
    /// The place of its name.
    pub span: Span,
    /// From there to its end.
    pub whole: Span,
    /// The definitions within it.
    pub inner: Vec<Heading>,
}

pub(super) fn of_block(block: &Block, sources: &Sources, file: FileId) -> Vec<Heading> {
    Outliner { sources, file }.block(block)
}

struct Outliner<'a> {
    sources: &'a Sources,
    file: FileId,
}

impl Outliner<'_> {
    fn block(&self, block: &Block) -> Vec<Heading> {
        [self.definitions(&block.definitions), self.statements(&block.statements)].concat()
    }

    fn definitions(&self, definitions: &[Definition]) -> Vec<Heading> {
        definitions.iter().flat_map(|definition| self.definition(definition)).collect()
    }

    fn definition(&self, definition: &Definition) -> Vec<Heading> {
        match definition {
            Definition::Type(name, ty) => self.heading(*name, Role::Type, ty.span, self.parts(ty)),
            Definition::Variables(group) => self.leaves(&group.names, Role::Variable),
            Definition::Channels(group) => self.leaves(&group.names, Role::Channel),
            Definition::Procedure(it) => {
                self.heading(it.name, Role::Procedure, it.end, self.statements(&it.body))
            }
            Definition::Process(it) => {
                self.heading(it.name, Role::Process, it.end, self.statements(&it.body))
            }
            Definition::Box(it) => {
                self.heading(it.name, Role::Box, it.end, self.definitions(&it.definitions))
            }
            Definition::Instance(it) => self.leaves(&[it.name], Role::Box),
        }
    }

    fn parts(&self, ty: &Type) -> Vec<Heading> {
        let (groups, role) = match &ty.kind {
            TypeKind::Prod(groups) => (groups, Role::Field),
            TypeKind::Sum(groups) => (groups, Role::Variant),
            _ => return Vec::new(),
        };
        groups.iter().flat_map(|group| self.leaves(&group.names, role)).collect()
    }

    fn statements(&self, statements: &[Stmt]) -> Vec<Heading> {
        let within = |statement: &Stmt| match &statement.kind {
            StmtKind::Block(block) => self.block(block),
            StmtKind::If(groups) | StmtKind::Do(groups) => self.guarded(groups.iter().flatten()),
            StmtKind::Communicate(ways) => self.guarded(ways.iter()),
            _ => Vec::new(),
        };
        statements.iter().flat_map(within).collect()
    }

    fn guarded<'g, G: 'g>(&self, all: impl Iterator<Item = &'g Guarded<G>>) -> Vec<Heading> {
        all.flat_map(|guarded| self.statements(&guarded.body)).collect()
    }

    fn leaves(&self, names: &[Name], role: Role) -> Vec<Heading> {
        names.iter().flat_map(|&name| self.heading(name, role, name.span, Vec::new())).collect()
    }

    /// The heading, if it is in the file; then those of `inner` that fill a hole from outside it.
    fn heading(
        &self,
        Name { span, .. }: Name,
        role: Role,
        end: Span,
        inner: Vec<Heading>,
    ) -> Vec<Heading> {
        if span.file != self.file {
            return inner;
        }
        let (name, whole) = (self.sources.snippet(span).to_owned(), span.to(end));
        let (inner, outside): (Vec<_>, Vec<_>) = inner
            .into_iter()
            .partition(|it| whole.start <= it.whole.start && it.whole.end <= whole.end);
        std::iter::once(Heading { name, role, span, whole, inner }).chain(outside).collect()
    }
}
