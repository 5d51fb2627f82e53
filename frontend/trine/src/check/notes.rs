//! What the checker jots down for an editor: what each name means, and where each scope lies.

use rustc_hash::FxHashMap;
use uncol_source::{Sources, Span};

use super::Checker;
use super::scope::{Entity, ScopeId, ScopeKind};
use super::types::{Field, TypeData, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{Group, Name};

#[derive(Clone, Copy)]
pub enum Meaning {
    /// With the place of its definition, unless it needs none.
    Entity(Entity, Option<Span>),
    /// A field or a variant of this Prod or Sum.
    Part(TypeId, Field),
}

#[derive(Default)]
pub struct Notes {
    /// A polybox's names keep the meanings that they have apart from its instances.
    pub meanings: FxHashMap<Span, Meaning>,
    /// By the place of its definition, each variable's type and whether it is a parameter.
    pub variables: FxHashMap<Span, (TypeId, bool)>,
    pub parts: FxHashMap<(TypeId, Symbol), Span>,
    /// The text that each scope covers.
    regions: FxHashMap<ScopeId, Span>,
    /// The statements that lie outside their scope's text, since they fill a hole.
    fillings: Vec<(Span, ScopeId)>,
    outermost: Option<ScopeId>,
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

impl Notes {
    /// The scope of a name at `span`, which need not have been checked.
    pub fn scope_at(&self, span: Span, sources: &Sources) -> Option<ScopeId> {
        let mut includes = std::iter::successors(Some(span), |it| sources[it.file].included_at());
        includes.find_map(|span| self.scope_in_file(span)).or(self.outermost)
    }

    fn scope_in_file(&self, span: Span) -> Option<ScopeId> {
        let regions = self.regions.iter().map(|(&scope, &region)| (region, scope));
        let around = regions.chain(self.fillings.iter().copied()).filter(|it| contains(it.0, span));
        let before =
            self.fillings.iter().filter(|it| it.0.file == span.file && it.0.start < span.start);
        let innermost =
            around.min_by_key(|(region, scope)| (region.range().len(), !scope.as_u32()));
        let found = innermost.or_else(|| before.max_by_key(|it| it.0.start).copied());
        found.map(|(_, scope)| scope)
    }
}

impl Checker<'_> {
    /// The notes, if they are wanted and `scope` is not a polybox's text over again.
    fn notes_in(&mut self, scope: ScopeId) -> Option<&mut Notes> {
        self.notes.as_mut().filter(|_| !self.scopes[scope].is_in_instance)
    }

    pub(super) fn note_use(
        &mut self,
        name: Name,
        scope: ScopeId,
        entity: Entity,
        at: Option<Span>,
    ) {
        if let Some(notes) = self.notes_in(scope) {
            notes.meanings.entry(name.span).or_insert(Meaning::Entity(entity, at));
        }
    }

    pub(super) fn note_definition(&mut self, name: Name, scope: ScopeId, entity: Entity) {
        self.note_use(name, scope, entity, Some(name.span));
        if let (Entity::Local(local), Some(notes)) = (entity, &mut self.notes) {
            let is_parameter = matches!(self.scopes[scope].kind, ScopeKind::Procedure);
            notes.variables.entry(name.span).or_insert((self.body.locals[local].ty, is_parameter));
        }
    }

    pub(super) fn note_part(&mut self, name: Name, owner: TypeId, part: Field) {
        if let Some(notes) = &mut self.notes {
            notes.meanings.entry(name.span).or_insert(Meaning::Part(owner, part));
        }
    }

    pub(super) fn note_parts(&mut self, groups: &[Group], owner: TypeId, scope: ScopeId) {
        let (TypeData::Prod(parts) | TypeData::Sum(parts)) = self.types[owner].clone() else {
            return;
        };
        for (&name, &part) in groups.iter().flat_map(|group| &group.names).zip(parts.iter()) {
            let Some(notes) = &mut self.notes else { return };
            notes.parts.entry((owner, name.symbol)).or_insert(name.span);
            if !self.scopes[scope].is_in_instance {
                self.note_part(name, owner, part);
            }
        }
    }

    pub(super) fn note_region(&mut self, span: Span, scope: ScopeId) {
        self.notes_in(scope).map(|notes| notes.regions.insert(scope, span));
    }

    pub(super) fn note_statement(&mut self, span: Span, scope: ScopeId) {
        if let Some(notes) = self.notes_in(scope)
            && notes.regions.get(&scope).is_some_and(|&region| !contains(region, span))
        {
            notes.fillings.push((span, scope));
        }
    }

    pub(super) fn note_outermost(&mut self, scope: ScopeId) {
        self.notes.iter_mut().for_each(|notes| notes.outermost = Some(scope));
    }
}
