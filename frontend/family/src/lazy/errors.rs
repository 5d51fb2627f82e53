//! The wording of errors in names and types. Each gives `None`, for the faulty phrase.

use rustc_hash::FxHashSet;
use uncol_source::{Diagnostic, Span};

use super::solver::{Cycle, Finished, Node};
use super::{Checker, Expr, MAX_COPIED, Structure};
use crate::MAX_PRINTED;
use crate::syntax::ExprKind;

/// The most bytes of a type that a message shows.
const MAX_SHOWN_TYPE: usize = 200;
/// Quoting a type takes a look at all of it, so only the first errors get to.
const MAX_QUOTING: usize = 100;

/// Words that other languages reserve, and what to do without them.
const FOREIGN_WORDS: &[(&str, &str)] = &[
    ("and", "for `a and b`, write `if a then b else false`"),
    ("or", "for `a or b`, write `if a then true else b`"),
    ("not", "for `not a`, write `if a then false else true`"),
    ("in", "there is no local `let`: end the definition with `;;`"),
    ("where", "there are no local definitions: pass the value to a `fun`"),
    ("mod", "the remainder is written `a % b`"),
];

/// Why an expression must have a certain type.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// It is an operand of this operator.
    Operand(Span),
    /// It is the argument of this function, which has this type.
    Argument(Span, Node),
    Condition,
    /// It is the `else` branch to this `then` branch.
    Branch(Span),
    /// It is the second arm to this first one.
    Arm(Span),
    /// It follows this head and `::`.
    Tail(Span),
    /// It follows this `fst` or `snd`.
    Pair(Span),
    /// It is matched, against a list with this type of element if one is written.
    Subject(Option<Span>),
    /// It is the body of a `rec`, with this type if one is written.
    Recursive(Option<Span>),
}

fn foreign_word(name: &str) -> Option<&'static str> {
    FOREIGN_WORDS.iter().find(|(word, _)| *word == name).map(|&(_, advice)| advice)
}

impl Checker {
    fn report<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.diagnostics.push(error);
        None
    }

    /// Types as one message quotes them. If one contains itself, that is reported in its place.
    fn quote<const N: usize>(&mut self, nodes: [Node; N], span: Span) -> Option<[String; N]> {
        if self.diagnostics.len() >= MAX_QUOTING {
            return self.report(Diagnostic::error(span, "this does not have the type that is due"));
        }
        let (mut done, mut quoted) = (Finished::default(), nodes.map(|_| String::new()));
        for (node, quoted) in nodes.into_iter().zip(&mut quoted) {
            let text = match self.solver.finish(node, &mut done) {
                Ok(ty) => self.solver.types.text(ty, MAX_SHOWN_TYPE),
                Err(cycle) => return self.endless_type(&cycle, span),
            };
            *quoted = match text.len() {
                ..=MAX_SHOWN_TYPE => format!("`{text}`"),
                _ => format!("`{}...`", &text[..MAX_SHOWN_TYPE]),
            };
        }
        Some(quoted)
    }

    pub(super) fn mismatch<T>(
        &mut self,
        span: Span,
        found: Node,
        wanted: Node,
        demand: Demand,
    ) -> Option<T> {
        let is_arrow = [found, wanted]
            .map(|it| matches!(self.solver.structure(it), Some(Structure::Arrow(..))));
        let function = if let Demand::Argument(_, function) = demand { function } else { wanted };
        let [function, wanted, found] = self.quote([function, wanted, found], span)?;
        let (other, advice) = match demand {
            Demand::Operand(operator) => (
                Some((operator, "this takes two `int`".to_owned())),
                "only integers can be calculated with or compared; test a list with `match`, and a `bool` with `if`",
            ),
            Demand::Argument(applied, _) => (
                Some((applied, format!("this function has type {function}"))),
                "pass an argument of the parameter's type; a name that `fun`, `rec` or `match` binds has only one type",
            ),
            Demand::Condition => (None, "a condition is a `bool`, such as `n = 0`"),
            Demand::Branch(first) => (
                Some((first, format!("the `then` branch has type {wanted}"))),
                "give both branches the same type",
            ),
            Demand::Arm(first) => (
                Some((first, format!("the first arm has type {wanted}"))),
                "give both arms the same type",
            ),
            Demand::Tail(head) => (
                Some((head, "it is the tail to this head".to_owned())),
                "all elements of a list have one type, and the last `::` is followed by a list",
            ),
            Demand::Pair(word) => {
                (Some((word, "this takes a pair".to_owned())), "take a list apart with `match`")
            }
            Demand::Subject(written) => (
                written.map(|it| (it, "the pattern has this type of element".to_owned())),
                "`match` takes apart a list, of the type that both its patterns have",
            ),
            Demand::Recursive(written) => (
                written.map(|it| (it, "the declared type".to_owned())),
                "the body of `rec` has the same type as its name",
            ),
        };
        let lacks_argument =
            "give it an argument; a negative one needs parentheses, as in `f (-1)`";
        let error =
            Diagnostic::error(span, format!("expected {wanted}, but this has type {found}"))
                .label(format!("this has type {found}"))
                .note(if is_arrow == [true, false] { lacks_argument } else { advice });
        self.report(other.into_iter().fold(error, |error, (span, label)| error.also(span, label)))
    }

    pub(super) fn not_a_function<T>(
        &mut self,
        applied: Span,
        ty: Node,
        argument: Span,
    ) -> Option<T> {
        let [ty] = self.quote([ty], applied)?;
        let error = Diagnostic::error(
            applied,
            format!("expected a function, but this has type {ty}"),
        )
        .label(format!("this has type {ty}"))
        .also(argument, "it is applied to this")
        .note("an operator, `;;` or parentheses may be missing: `f (g x)` differs from `f g x`");
        self.report(error)
    }

    /// Blames the last phrase whose type was merged into `cycle`, or else the one at `span`.
    pub(super) fn endless_type<T>(&mut self, cycle: &Cycle, span: Span) -> Option<T> {
        let nodes: FxHashSet<Node> = cycle.0.iter().copied().collect();
        let blamed =
            self.item.equations.iter().rfind(|(node, _)| nodes.contains(&self.solver.root(*node)));
        let error = Diagnostic::error(blamed.map_or(span, |&(_, span)| span), "this would need a type that contains itself")
            .label("no finite type fits here")
            .note("no value can be its own argument, result, element or half; check the order of arguments");
        self.report(error)
    }

    pub(super) fn unknown_name<T>(&mut self, name: &str, span: Span) -> Option<T> {
        let is_recursive = self.item.defining.as_deref() == Some(name);
        let recursion = "a definition cannot see itself; start its value with `rec`";
        let cause = foreign_word(name).or(is_recursive.then_some(recursion));
        let error =
            self.scope.unknown(name, span, cause, "define it with `let` in an earlier item")?;
        self.report(error)
    }

    /// An operator of another language among `arguments` explains all else that is wrong there.
    pub(super) fn refuse_foreign_words(&mut self, arguments: &[Expr<'_>]) -> Option<()> {
        for argument in arguments {
            if let ExprKind::Name(name) = argument.kind
                && foreign_word(name).is_some()
                && self.scope.get(name).is_none()
            {
                return self.unknown_name(name, argument.span);
            }
        }
        Some(())
    }

    pub(super) fn too_many_copies<T>(&mut self, span: Span) -> Option<T> {
        let message =
            format!("type inference passes its limit of {MAX_COPIED} copied parts of types");
        let error = Diagnostic::error(span, message).label("with this use").note(
            "each use of a polymorphic definition copies its type; make the largest types smaller",
        );
        self.report(error)
    }

    pub(super) fn too_much_output(&mut self, span: Span) {
        let message =
            format!("the types that the items print pass the limit of {} MiB", MAX_PRINTED >> 20);
        let error = Diagnostic::error(span, message).label("with the type of this item");
        self.diagnostics.push(error.note("a type doubles where a value is paired with itself"));
    }
}
