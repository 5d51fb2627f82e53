//! Boxes, polyboxes and their instances.
//!
//! An instance is a new scope made from its polybox's text, in which the formal types are names
//! for the actual ones. So it has types of its own, and nothing needs substitution.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use uncol_source::{Diagnostic, Span};

use super::scope::{Entity, ScopeId, ScopeKind};
use super::tree::index;
use super::types::{TypeData, TypeId};
use super::{Checker, counted};
use crate::limits;
use crate::syntax::ast::{BoxDefinition, Instance, Name};

index!(
    /// A plain box or an instance.
    BoxId
);
index!(
    /// A polybox, in one instance of those around it.
    PolyboxId
);

#[derive(Default)]
pub struct Boxes<'a> {
    boxes: PrimaryMap<BoxId, BoxData<'a>>,
    polyboxes: PrimaryMap<PolyboxId, Polybox<'a>>,
    /// The instances that the first round found in the text of polyboxes: the polybox that has
    /// one, the text of the one that it is of, and its place.
    uses: Vec<(PolyboxId, &'a BoxDefinition, Span)>,
    instances: usize,
    /// How many instances are waiting for the names of their polyboxes to be resolved.
    depth: usize,
}

struct BoxData<'a> {
    written: Written<'a>,
    /// The scope that defines it.
    outer: ScopeId,
    state: State,
}

#[derive(Clone, Copy)]
enum Written<'a> {
    Plain(&'a BoxDefinition),
    Instance(&'a Instance),
}

enum State {
    Closed,
    Opening,
    /// With its definitions, or for an instance its actual types.
    Open(ScopeId, Vec<Entity>),
    Broken,
}

#[derive(Clone, Copy)]
struct Polybox<'a> {
    written: &'a BoxDefinition,
    formals: &'a [Name],
    outer: ScopeId,
}

impl<'a> Checker<'a> {
    pub(super) fn new_box(&mut self, written: &'a BoxDefinition, outer: ScopeId) -> Entity {
        match &written.formals {
            Some(formals) => {
                Entity::Polybox(self.boxes.polyboxes.push(Polybox { written, formals, outer }))
            }
            None => self.add_box(Written::Plain(written), outer),
        }
    }

    pub(super) fn new_instance(&mut self, written: &'a Instance, outer: ScopeId) -> Entity {
        self.add_box(Written::Instance(written), outer)
    }

    fn add_box(&mut self, written: Written<'a>, outer: ScopeId) -> Entity {
        Entity::Box(self.boxes.boxes.push(BoxData { written, outer, state: State::Closed }))
    }

    /// What follows the name of a box or a polybox in its definition, before any definitions.
    pub(super) fn box_heading(&self, entity: Entity) -> String {
        let (name, types): (_, Vec<&str>) = match entity {
            Entity::Polybox(id) => {
                let formals = self.boxes.polyboxes[id].formals.iter();
                (String::new(), formals.map(|&formal| self.spelling(formal)).collect())
            }
            Entity::Box(id) if let Written::Instance(it) = self.boxes.boxes[id].written => {
                let actuals = it.actuals.iter().map(|actual| self.snippet(actual.span));
                (format!(" {}", self.snippet(it.polybox.span())), actuals.collect())
            }
            _ => return String::new(),
        };
        format!("{name}({})", types.join(", "))
    }

    /// The scope of a box that has been opened.
    pub(super) fn opened(&self, id: BoxId) -> Option<ScopeId> {
        match self.boxes.boxes[id].state {
            State::Open(scope, _) => Some(scope),
            _ => None,
        }
    }

    /// The scope that `name`, which is `entity`, leads into from `scope`.
    pub(super) fn box_scope(
        &mut self,
        name: Name,
        entity: Entity,
        scope: ScopeId,
    ) -> Option<ScopeId> {
        let inside = match entity {
            Entity::Box(id) => return self.open_box(id),
            // Within a polybox, its name means the instance at hand.
            Entity::Polybox(id) => self.boxes_around(scope).find(|&around| {
                matches!(self.scopes[around].kind,
                    ScopeKind::Box(_, written) if std::ptr::eq(written, self.boxes.polyboxes[id].written))
            }),
            _ => None,
        };
        if inside.is_none() {
            self.wrong_kind(name, entity, "a box");
        }
        inside
    }

    fn open_box(&mut self, id: BoxId) -> Option<ScopeId> {
        let BoxData { written, outer, ref state } = self.boxes.boxes[id];
        let opened = match (state, written) {
            (State::Open(..) | State::Broken, _) => return self.opened(id),
            (State::Opening, Written::Instance(instance)) => {
                let message =
                    format!("`{}` is defined in terms of itself", self.spelling(instance.name));
                let note = "an instance cannot supply its own polybox";
                self.report(Diagnostic::error(instance.polybox.span(), message).note(note));
                return None;
            }
            (_, Written::Plain(written)) => Some(self.enter_box(written.name, written, outer)),
            (_, Written::Instance(instance)) => {
                self.boxes.boxes[id].state = State::Opening;
                self.instantiate(instance, outer)
            }
        };
        self.boxes.boxes[id].state =
            opened.map_or(State::Broken, |(scope, entities)| State::Open(scope, entities));
        self.opened(id)
    }

    fn enter_box(
        &mut self,
        name: Name,
        written: &'a BoxDefinition,
        outer: ScopeId,
    ) -> (ScopeId, Vec<Entity>) {
        let scope = self.new_scope(ScopeKind::Box(name, written), Some(outer));
        self.note_region(written.name.span.to(written.end), scope);
        (scope, self.declare(&written.definitions, scope))
    }

    fn instantiate(
        &mut self,
        instance: &'a Instance,
        outer: ScopeId,
    ) -> Option<(ScopeId, Vec<Entity>)> {
        let span = instance.polybox.span();
        self.boxes.instances += 1;
        self.is_within(limits::INSTANCES, self.boxes.instances, span).then_some(())?;
        self.is_within(limits::NESTING, self.boxes.depth, span).then_some(())?;
        self.boxes.depth += 1;
        let entity = self.resolve(&instance.polybox, outer);
        self.boxes.depth -= 1;
        let Entity::Polybox(id) = entity? else {
            self.wrong_kind(instance.polybox.name, entity?, "a polybox");
            return None;
        };

        let polybox = self.boxes.polyboxes[id];
        if polybox.formals.len() != instance.actuals.len() {
            let name = polybox.written.name;
            let takes = counted(polybox.formals.len(), "type");
            let error = Diagnostic::error(span, format!("`{}` takes {takes}", self.spelling(name)))
                .label(format!("this gives {}", counted(instance.actuals.len(), "type")))
                .also(name.span, "it is defined here");
            self.report(error.note("give one type for each formal type"));
            return None;
        }
        if let (Some(holder), false) =
            (self.scopes[outer].polybox, self.scopes[outer].is_in_instance)
        {
            self.boxes.uses.push((holder, polybox.written, span));
        }

        let formals = self.new_scope(ScopeKind::Plain, Some(polybox.outer));
        self.scopes[formals].is_in_instance = true;
        let mut actuals = Vec::new();
        for (&formal, actual) in polybox.formals.iter().zip(&instance.actuals) {
            let actual = Entity::Type(self.alias(None, None, actual, outer));
            self.define(formals, formal, actual);
            actuals.push(actual);
        }
        Some((self.enter_box(instance.name, polybox.written, formals).0, actuals))
    }

    pub(super) fn check_box(&mut self, id: BoxId) {
        self.open_box(id);
        if let State::Open(_, entities) = &mut self.boxes.boxes[id].state {
            let entities = std::mem::take(entities);
            self.check_definitions(&entities);
        }
    }

    /// Checks a polybox's text, with its formal types opaque.
    pub(super) fn check_polybox(&mut self, id: PolyboxId) {
        let Polybox { written, formals, outer } = self.boxes.polyboxes[id];
        let scope = self.new_scope(ScopeKind::Plain, Some(outer));
        self.scopes[scope].polybox = Some(id);
        for &formal in formals {
            let ty: TypeId = self.types.intern(TypeData::Formal(scope, formal.symbol));
            self.define(scope, formal, Entity::Type(ty));
        }
        let (_, entities) = self.enter_box(written.name, written, scope);
        self.check_definitions(&entities);
    }

    /// Reports the polyboxes that hold an instance of themselves, directly or through others.
    pub(super) fn refuse_endless_instances(&mut self) {
        // A polybox within another has an identity for each instance; its text has one.
        let mut by_text = FxHashMap::default();
        for (id, polybox) in self.boxes.polyboxes.iter() {
            if !self.scopes[polybox.outer].is_in_instance {
                by_text.insert(std::ptr::from_ref(polybox.written), id);
            }
        }
        let mut edges = SecondaryMap::<PolyboxId, Vec<(PolyboxId, Span)>>::new();
        for &(holder, used, span) in &self.boxes.uses {
            edges[holder].extend(by_text.get(&std::ptr::from_ref(used)).map(|&used| (used, span)));
        }

        let mut is_on_path = SecondaryMap::<PolyboxId, bool>::new();
        for root in self.boxes.polyboxes.keys() {
            let mut path = vec![root];
            while let Some(&holder) = path.last() {
                is_on_path[holder] = true;
                match edges[holder].pop() {
                    Some((used, span)) if is_on_path[used] => {
                        let name = self.spelling(self.boxes.polyboxes[used].written.name);
                        let error = Diagnostic::error(span, "this instantiation would never end")
                            .label(format!("each instance of `{name}` would hold another"));
                        self.report(error.note("use a recursive type within the polybox instead"));
                    }
                    Some((used, _)) => path.push(used),
                    None => {
                        is_on_path[holder] = false;
                        path.pop();
                    }
                }
            }
        }
    }
}
