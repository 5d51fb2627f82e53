//! Finds what each name means. One that is defined nowhere is an error only if it is evaluated, so
//! here it gets a warning.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use uncol_source::{Diagnostic, Scope, Severity};

use crate::syntax::{Clause, Definition, Expr, ExprKind, Name, NameId, Tree};

/// The functions that SASL cannot define.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Number,
    Char,
    Code,
    Decode,
    Error,
}

pub(crate) const BUILTINS: [(&str, Builtin); 5] = [
    ("number", Builtin::Number),
    ("char", Builtin::Char),
    ("code", Builtin::Code),
    ("decode", Builtin::Decode),
    ("error", Builtin::Error),
];

#[derive(Clone, Copy, Default)]
pub(crate) enum Meaning {
    /// Also that of a name where it is bound.
    #[default]
    Nothing,
    Builtin(Builtin),
    /// It stands for this one. In a pattern, it must equal this one.
    Bound(NameId),
}

/// A definition under `def`.
#[derive(Clone, Copy)]
pub(crate) struct Global<'t> {
    pub name: Name<'t>,
    pub clauses: &'t [Clause<'t>],
    pub is_prelude: bool,
}

#[derive(Default)]
pub(crate) struct Names<'t> {
    pub meanings: SecondaryMap<NameId, Meaning>,
    pub globals: FxHashMap<NameId, Global<'t>>,
    /// The prelude's definitions, whatever hides them.
    pub prelude: FxHashMap<&'t str, NameId>,
}

/// The meanings of the names in `tree`, and the warnings.
pub(crate) fn resolve<'t>(tree: &'t Tree<'t>) -> (Names<'t>, Vec<Diagnostic>) {
    let mut resolver = Resolver::default();
    BUILTINS.into_iter().for_each(|(name, it)| resolver.scope.bind(name, Meaning::Builtin(it)));
    resolver.declare_globals(&tree.prelude_public, true);
    let public = resolver.scope.mark();
    resolver.declare_globals(&tree.prelude_private, true);
    resolver.definitions(&tree.prelude_public);
    resolver.definitions(&tree.prelude_private);
    resolver.scope.leave(public);

    resolver.declare_globals(&tree.definitions, false);
    resolver.definitions(&tree.definitions);
    tree.expressions.iter().for_each(|expr| resolver.expr(expr));
    (resolver.names, resolver.warnings)
}

#[derive(Default)]
struct Resolver<'t> {
    names: Names<'t>,
    scope: Scope<Meaning>,
    warnings: Vec<Diagnostic>,
}

impl<'t> Resolver<'t> {
    fn bind(&mut self, name: Name<'_>) {
        self.scope.bind(name.text, Meaning::Bound(name.id));
    }

    fn declare_globals(&mut self, definitions: &'t [Definition<'t>], is_prelude: bool) {
        for definition in definitions {
            let &Definition::Named(name, ref clauses) = definition else { continue };
            self.bind(name);
            self.names.globals.insert(name.id, Global { name, clauses, is_prelude });
            self.names.prelude.extend(is_prelude.then_some((name.text, name.id)));
        }
    }

    fn definitions(&mut self, definitions: &[Definition<'_>]) {
        for definition in definitions {
            match definition {
                Definition::Named(_, clauses) => clauses.iter().for_each(|it| self.clause(it)),
                Definition::List(_, _, value) => self.expr(value),
            }
        }
    }

    fn clause(&mut self, clause: &Clause<'_>) {
        let (mark, mut firsts) = (self.scope.mark(), FxHashMap::default());
        for name in clause.parameters.iter().flat_map(|pattern| pattern.names()) {
            match *firsts.entry(name.text).or_insert(name.id) {
                first if first == name.id => self.bind(name),
                first => self.names.meanings[name.id] = Meaning::Bound(first),
            }
        }
        self.expr(&clause.body);
        self.scope.leave(mark);
    }

    fn expr(&mut self, expr: &Expr<'_>) {
        let mark = self.scope.mark();
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Operator(_) => {}
            ExprKind::Name(name) => match self.scope.get(name.text) {
                Some(&meaning) => self.names.meanings[name.id] = meaning,
                None => self.warn(*name),
            },
            ExprKind::List(elements) => elements.iter().for_each(|it| self.expr(it)),
            ExprKind::Apply(function, arguments) => {
                std::iter::once(&**function).chain(arguments).for_each(|it| self.expr(it));
            }
            ExprKind::Unary(_, _, operand) => self.expr(operand),
            ExprKind::Operations(first, rest) => {
                self.expr(first);
                rest.iter().for_each(|it| self.expr(&it.operand));
            }
            ExprKind::Conditional(arms, otherwise) => {
                arms.iter().flat_map(|(test, result)| [test, result]).for_each(|it| self.expr(it));
                self.expr(otherwise);
            }
            ExprKind::Where(body, definitions) => {
                definitions.iter().flat_map(Definition::names).for_each(|name| self.bind(name));
                self.expr(body);
                self.definitions(definitions);
            }
            ExprKind::Zf(element, qualifiers) => {
                for qualifier in qualifiers {
                    self.expr(&qualifier.expr);
                    qualifier.variable.into_iter().for_each(|name| self.bind(name));
                }
                self.expr(element);
            }
        }
        self.scope.leave(mark);
    }

    fn warn(&mut self, Name { text, span, .. }: Name<'_>) {
        let cause = match text {
            "true" | "false" | "True" | "False" => Some("the truth values are `TRUE` and `FALSE`"),
            "then" | "else" => Some("a conditional is written `test -> yes ; no`"),
            "let" | "in" => Some("local definitions follow their expression, after `where`"),
            "mod" => Some("the remainder is written `a rem b`"),
            _ => None,
        };
        let unknown = self.scope.unknown(text, span, cause, "define it under `def` or `where`");
        let warning = unknown.map(|it| Diagnostic { severity: Severity::Warning, ..it });
        self.warnings.extend(warning.map(|it| it.label("evaluating this stops the program")));
    }
}
