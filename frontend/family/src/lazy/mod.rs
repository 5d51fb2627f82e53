//! The checker of the lazy languages, MiniHaskell and Poly.
//!
//! Both get their types by unification: in MiniHaskell a written type stands where Poly has an
//! unknown. An expression that holds an error has no type, and nothing more is said about its uses.

mod errors;
mod expression;
mod grammar;
mod printing;
mod solver;
mod tree;
mod types;

use rustc_hash::FxHashMap;
use uncol_functional::{
    self as core, Helper, LambdaId, Program, Shape, Statement, Strategy, Variable,
};
use uncol_source::{Diagnostic, FileId, Scope, Sources, Span};

pub(crate) use self::grammar::Notation;
use self::solver::{Finished, Node, Solver};
pub(crate) use self::tree::Written;
use self::tree::{Expr, Form};
pub(crate) use self::types::Structure;
use self::types::Type;
use crate::dialogue::Interactive;
use crate::syntax::{self, ExprKind, Grammar, Item, Lexicon};
use crate::{Frontend, MAX_SHOWN};

/// The most parts that the instances of polymorphic types may have, in a whole program. Each use of
/// a definition copies its type, so a few lines can double that number again and again.
const MAX_COPIED: usize = 4_000_000;

/// What sets one of the languages apart.
pub(crate) struct Dialect {
    pub lexicon: &'static Lexicon,
    pub parse: for<'s> fn(&'s Sources, FileId, &mut Vec<Diagnostic>) -> Vec<Item<'s, Form<'s>>>,
    /// Whether the empty list prints as `[int]`, rather than as `[]`.
    pub shows_element_type: bool,
}

pub(crate) const fn lexicon<N: Notation>() -> &'static Lexicon {
    <grammar::Lazy<N> as Grammar>::LEXICON
}

pub(crate) fn parse<'s, N: Notation>(
    sources: &'s Sources,
    file: FileId,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Item<'s, Form<'s>>> {
    syntax::items::<grammar::Lazy<N>>(sources, file, errors)
}

#[derive(Clone)]
pub(crate) struct Checker {
    dialect: &'static Dialect,
    program: Program,
    nil: Shape,
    cell: Shape,
    pair: Shape,
    solver: Solver,
    scope: Scope<Meaning>,
    item: Inference,
    /// The function that prints each type, given at most so much room.
    printers: FxHashMap<(Type, i64), Helper<2>>,
    /// The type of the last item.
    last: Option<Type>,
    printed: usize,
    has_quit: bool,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
enum Meaning {
    /// Bound by `fun`, `rec` or `match`, and so of one type.
    Local(Variable, Node),
    /// Bound by `let`, for every choice of its type's variables.
    Defined(Variable, Type),
    /// Its definition has an error.
    Faulty,
}

/// What waits for the types of the item at hand to be solved.
#[derive(Clone, Default)]
struct Inference {
    defining: Option<String>,
    variables: Vec<(Variable, Node)>,
    results: Vec<(LambdaId, Node)>,
    /// The types that have been unified with another, and the phrases that have them.
    equations: Vec<(Node, Span)>,
}

impl Frontend for Checker {
    fn check(&mut self, sources: &Sources, file: FileId) -> Vec<Diagnostic> {
        for Item { name, value } in (self.dialect.parse)(sources, file, &mut self.diagnostics) {
            let meaning = value.and_then(|value| self.evaluate(name, &value));
            if let Some(name) = name {
                self.scope.bind(name, meaning.unwrap_or(Meaning::Faulty));
            }
        }
        std::mem::take(&mut self.diagnostics)
    }

    fn into_program(self, _: FileId) -> Program {
        self.program
    }
}

impl Interactive for Checker {
    fn lexicon(&self) -> &'static Lexicon {
        self.dialect.lexicon
    }

    fn names(&self) -> Vec<(&str, Variable)> {
        let defined = |(name, meaning): (_, &Meaning)| match *meaning {
            Meaning::Defined(variable, _) => Some((name, variable)),
            _ => None,
        };
        self.scope.iter().filter_map(defined).collect()
    }

    fn forget_statements(&mut self) {
        (self.program.statements, self.printers) = Default::default();
        (self.last, self.printed, self.has_quit) = (None, 0, false);
    }

    fn restore_names(&mut self, before: Self) {
        self.scope = before.scope;
    }

    fn last_type(&self) -> String {
        self.last.map(|ty| self.solver.types.text(ty, MAX_SHOWN)).unwrap_or_default()
    }
}

impl Checker {
    pub fn new(dialect: &'static Dialect) -> Self {
        let mut program = Program { strategy: Strategy::Lazy, ..Program::default() };
        Self {
            dialect,
            nil: program.shapes.immutable([]),
            cell: program.shapes.immutable([core::Type::ANY; 2]),
            pair: program.shapes.immutable([core::Type::ANY; 2]),
            program,
            solver: Solver::default(),
            scope: Scope::default(),
            item: Inference::default(),
            printers: FxHashMap::default(),
            last: None,
            printed: 0,
            has_quit: false,
            diagnostics: Vec::new(),
        }
    }

    fn evaluate(&mut self, name: Option<&str>, expr: &Expr<'_>) -> Option<Meaning> {
        if let ExprKind::Own(Form::Quit) = expr.kind {
            self.has_quit = true;
            return None;
        }
        self.solver.start_item();
        self.item = Inference { defining: name.map(str::to_owned), ..Inference::default() };
        let (value, node) = self.expr(expr)?;
        let ty = self.solve(node, expr.span)?;
        self.last = Some(ty);

        let variable = self.program.variable(name.unwrap_or("it"), core::Type::ANY);
        self.item.variables.push((variable, node));
        self.choose_representations();
        self.name_function(&value, name.unwrap_or("fun"));
        if !self.has_quit {
            self.program.statements.push((Statement::Define(variable, value), expr.span));
            self.print(name, variable, ty, expr.span);
        }
        Some(Meaning::Defined(variable, ty))
    }

    /// The type of the item, unless any type within it contains itself.
    fn solve(&mut self, whole: Node, span: Span) -> Option<Type> {
        let mut done = Finished::default();
        let ty = self.solver.finish(whole, &mut done).and_then(|ty| {
            let mut nodes = self.item.equations.iter().map(|&(node, _)| node);
            nodes.try_for_each(|node| self.solver.finish(node, &mut done).map(drop)).map(|()| ty)
        });
        ty.map_or_else(|cycle| self.endless_type(&cycle, span), Some)
    }

    /// Tells the core which variables and results are integers or truth values.
    fn choose_representations(&mut self) {
        let mut erased = |node| match self.solver.structure(node) {
            Some(Structure::Int) => core::Type::INT,
            Some(Structure::Bool) => core::Type::BOOL,
            _ => core::Type::ANY,
        };
        for &(variable, node) in &self.item.variables {
            self.program.variables[variable].ty = erased(node);
        }
        for &(lambda, node) in &self.item.results {
            self.program.lambdas[lambda].result = erased(node);
        }
    }

    /// If `value` is a function, has a chain of calls show it as `name`.
    fn name_function(&mut self, value: &core::Expr, name: &str) {
        if let core::Expr::Lambda(lambda) = value {
            name.clone_into(&mut self.program.lambdas[*lambda].name);
        }
    }
}
