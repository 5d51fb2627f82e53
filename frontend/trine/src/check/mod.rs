//! Resolves names and checks types, from the syntax tree to the typed [`tree`].
//!
//! Definitions are resolved on demand, as those of one list see each other in any order. The
//! first round checks every procedure once, a polybox's with its formal types opaque. If that
//! finds no error, the second follows the calls from the program's start and goes through each
//! procedure of an instance that it meets. There the formal types are names for the actual ones,
//! and nothing need be opaque, since the first round has shown that the text respects the boxes.

mod applications;
mod boxes;
mod context;
mod definitions;
mod describe;
mod equivalence;
mod expressions;
mod foreign;
mod machine;
mod notes;
mod operators;
mod places;
mod procedures;
mod prompt;
mod scope;
mod shapes;
mod statements;
mod survey;
pub mod tree;
mod types;

use std::ops::Range;

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use uncol_source::{Diagnostic, FileId, Sources, Span};

use crate::Dialect;
use crate::limits::{self, Limit};
use crate::syntax::{Names, Symbol, ast};
use boxes::Boxes;
use foreign::External;
pub use foreign::is_c_name;
use notes::Notes;
use procedures::{Body, ProcData};
pub use prompt::Prompt;
use scope::{Scope, ScopeId};
pub use survey::{Survey, describe_phrase};
use tree::{Channel, Global, ProcId, Program, Variable};
use types::{TypeId, Types, View};

/// What the checker reads.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub program: &'a ast::Program,
    pub sources: &'a Sources,
    pub names: &'a Names,
    pub dialect: Dialect,
    /// The files of the bundled library.
    pub bundled: &'a FxHashSet<FileId>,
    pub prompt: Option<Prompt<'a>>,
}

/// The typed tree of a program, or its errors.
pub fn check(input: Input) -> Result<Program, Vec<Diagnostic>> {
    let mut checker = Checker::new(input);
    checker.run().ok_or(checker.errors)
}

struct Checker<'a> {
    input: Input<'a>,
    types: Types<'a>,
    /// Which boxes the code that is being checked can see into.
    view: View,
    scopes: PrimaryMap<ScopeId, Scope<'a>>,
    boxes: Boxes<'a>,
    procedures: PrimaryMap<ProcId, ProcData<'a>>,
    /// The procedures that the first round has yet to check.
    unchecked: Vec<ProcId>,
    processes: Vec<ProcId>,
    channels: PrimaryMap<Channel, Variable>,
    globals: PrimaryMap<Global, Variable>,
    externals: FxHashMap<Symbol, External>,
    /// The procedure that is being checked.
    body: Body,
    errors: Vec<Diagnostic>,
    /// The names that the current procedure has been told are not defined.
    unknown_names: FxHashSet<Symbol>,
    instance_code: usize,
    has_given_up: bool,
    /// See [`Program::kept`].
    kept: Range<usize>,
    /// The type of the expression that is a prompt's phrase.
    shown: Option<TypeId>,
    /// Only an editor wants these.
    notes: Option<Notes>,
}

impl Checker<'_> {
    /// Gives the program's own statements.
    fn first_round(&mut self) -> ProcId {
        let entry = self.check_program();
        while let Some(procedure) = self.unchecked.pop() {
            self.check_procedure(procedure);
        }
        entry
    }

    fn run(&mut self) -> Option<Program> {
        let entry = self.first_round();
        self.refuse_endless_instances();
        self.errors.is_empty().then_some(())?;

        let entry = (self.input.dialect == Dialect::Standard).then_some(entry);
        let exports = self.exports(self.outermost_procedures());
        let roots = match entry {
            Some(entry) => [&[entry], &self.processes[..], &exports].concat(),
            None => self.runtime_procedures(),
        };
        let procedures = self.reachable_procedures(roots);
        let shapes = self.shapes();
        self.errors.is_empty().then(|| Program {
            procedures,
            entry,
            exports,
            processes: std::mem::take(&mut self.processes),
            channels: std::mem::take(&mut self.channels),
            globals: std::mem::take(&mut self.globals),
            shapes,
            kept: self.kept.clone(),
        })
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.has_given_up {
            self.errors.push(error);
        }
    }

    /// Whether the errors are still few enough to be worth the search for a suggestion, which may
    /// go through all names.
    fn is_patient(&self) -> bool {
        const MOST_COMPARISONS: usize = 1_000_000;
        self.errors.len() * self.input.names.count() < MOST_COMPARISONS && !self.has_given_up
    }

    /// Whether `count` is within `limit`. If not, checking winds down with that error.
    fn is_within(&mut self, limit: Limit, count: usize, span: Span) -> bool {
        if count > limit.most {
            self.report(limit.exceeded(span));
            self.has_given_up = true;
        }
        !self.has_given_up
    }

    /// Counts a construct that is checked in `scope`.
    fn count_code(&mut self, scope: ScopeId, span: Span) {
        self.count_weight(scope, span, 1);
    }

    /// Counts a name or a constant, which each instance has a copy of.
    fn count_token(&mut self, scope: ScopeId, span: Span) {
        self.count_weight(scope, span, limits::weight(span));
    }

    fn count_weight(&mut self, scope: ScopeId, span: Span, weight: usize) {
        if self.scopes[scope].is_in_instance {
            self.instance_code += weight;
            self.is_within(limits::INSTANCE_CODE, self.instance_code, span);
        }
    }
}

impl<'a> Checker<'a> {
    fn new(input: Input<'a>) -> Self {
        Self {
            input,
            types: Types::new(),
            view: View::Outside,
            scopes: PrimaryMap::new(),
            boxes: Boxes::default(),
            procedures: PrimaryMap::new(),
            unchecked: Vec::new(),
            processes: Vec::new(),
            channels: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            externals: FxHashMap::default(),
            body: Body::default(),
            errors: Vec::new(),
            unknown_names: FxHashSet::default(),
            instance_code: 0,
            has_given_up: false,
            kept: 0..0,
            shown: None,
            notes: None,
        }
    }

    fn spelling(&self, name: ast::Name) -> &'a str {
        &self.input.names[name.symbol]
    }

    fn snippet(&self, span: Span) -> &'a str {
        self.input.sources.snippet(span)
    }
}

/// `count` with `noun` in the right number.
fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
