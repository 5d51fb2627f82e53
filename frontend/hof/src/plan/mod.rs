//! Decides where each binding lives, and in what form.
//!
//! A *scope* is one run of a function, or one turn of a loop. The bindings that inner functions use
//! lie in its two *records*: one in the frame, and one on the heap for those that an escaping
//! function uses. Each record has a static link to the nearest of its kind around it, and a function
//! takes the heads of those two chains. An escaping one has no chain of frames.

mod escapes;
mod graph;
mod walk;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;

pub(crate) use self::escapes::{Exit, Moved, Why};
use self::walk::Survey;
use crate::program::{Binding, Function, Program, Role, Term};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope(u32);
entity_impl!(Scope);

impl Scope {
    /// That of the whole program. It runs once, so its bindings can be globals.
    pub const OUTERMOST: Self = Self(0);
}

/// How a value is held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    Integer,
    Boolean,
    /// As an object with a tag.
    #[default]
    Boxed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Area {
    Frame,
    Heap,
}

pub(crate) const AREAS: [Area; 2] = [Area::Frame, Area::Heap];

/// Where inner functions find a binding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Home {
    /// None uses it.
    #[default]
    Private,
    Global,
    /// In a record of its scope, as the field of this number after the link.
    Field(Area, u32),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Placement {
    pub scope: Scope,
    pub home: Home,
    /// That of its value, or of what its storage holds.
    pub form: Form,
    /// Where its storage lies, if that must be an object. The binding then holds the address.
    pub object: Option<Area>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Record {
    pub fields: u32,
    /// The scope whose record comes next in the chain.
    pub outer: Option<Scope>,
}

pub(crate) struct Plan {
    pub bindings: SecondaryMap<Binding, Placement>,
    records: PrimaryMap<Scope, [Record; 2]>,
    /// Each function's scope, and the form of its result.
    pub functions: SecondaryMap<Function, (Scope, Form)>,
    pub loops: FxHashMap<Term, Scope>,
    /// The forms of the terms that get their value in several places.
    pub joins: FxHashMap<Term, Form>,
    /// The bindings that cannot stay in their frame.
    pub moved: Vec<Moved>,
    pub has_raise: bool,
    pub largest_group: usize,
}

impl Plan {
    pub fn record(&self, scope: Scope, area: Area) -> Record {
        self.records[scope][area as usize]
    }

    /// The records that `function` takes before its arguments.
    pub fn environment(&self, function: Function) -> impl Iterator<Item = (Scope, Area)> {
        let (scope, _) = self.functions[function];
        AREAS.into_iter().filter_map(move |area| Some((self.record(scope, area).outer?, area)))
    }
}

pub(crate) fn plan(program: &Program<'_>) -> Plan {
    let mut survey = Survey::of(program);
    survey.graph.spread_forms();
    let captors = survey.spread_escapes();
    let Survey { graph, scopes, .. } = &survey;

    let mut records: PrimaryMap<Scope, [Record; 2]> =
        scopes.keys().map(|_| Default::default()).collect();
    let mut bindings = SecondaryMap::new();
    for (binding, facts) in survey.bindings.iter() {
        let is_outermost = facts.scope == Scope::OUTERMOST;
        let area_if =
            |escapes: bool| if escapes && !is_outermost { Area::Heap } else { Area::Frame };
        let home = match facts.is_captured {
            false => Home::Private,
            true if is_outermost => Home::Global,
            true => {
                let area = area_if(captors[binding].is_some());
                let fields = &mut records[facts.scope][area as usize].fields;
                Home::Field(area, std::mem::replace(fields, *fields + 1))
            }
        };
        let is_storage = program.bindings[binding].role != Role::Value;
        let is_object = is_storage && (facts.is_passed || matches!(home, Home::Field(..)));
        let object = is_object.then(|| area_if(graph.exit(facts.held).is_some()));
        let form = graph.form(if is_storage { facts.contents } else { facts.held });
        bindings[binding] = Placement { scope: facts.scope, home, form, object };
    }
    link_records(&survey, &mut records);

    let mut functions = SecondaryMap::new();
    for (function, facts) in survey.functions.iter() {
        functions[function] = (facts.scope, graph.form(facts.result));
    }
    Plan {
        moved: survey.moved(&bindings, &captors),
        bindings,
        records,
        functions,
        joins: survey.joins.iter().map(|&(term, spot)| (term, graph.form(spot))).collect(),
        loops: survey.loops,
        has_raise: survey.has_raise,
        largest_group: survey.largest_group,
    }
}

/// A scope comes after the one around it.
fn link_records(survey: &Survey<'_, '_>, records: &mut PrimaryMap<Scope, [Record; 2]>) {
    for (scope, data) in &survey.scopes {
        let Some(parent) = data.parent else { continue };
        let function = &survey.functions[data.function];
        let leaves_frames =
            function.scope == scope && survey.graph.exit(function.closure).is_some();
        for area in AREAS.into_iter().filter(|&area| area == Area::Heap || !leaves_frames) {
            let around = records[parent][area as usize];
            records[scope][area as usize].outer =
                if around.fields > 0 { Some(parent) } else { around.outer };
        }
    }
}
