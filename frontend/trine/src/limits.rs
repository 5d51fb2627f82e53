//! The bounds that keep a compilation's time, memory and stack in proportion to its source.

use uncol_source::{Diagnostic, Span};

/// A bound on programs. Passing one is an error that names it.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The most that is allowed.
    pub most: usize,
    /// What is counted.
    pub what: &'static str,
    advice: &'static str,
}

/// Statements, expressions, types, definitions, holes and includes within one another.
pub const NESTING: Limit = Limit {
    most: 2_500,
    what: "levels of nesting",
    advice: "give the inner parts names of their own, as variables, types or procedures",
};

/// The files of one program.
pub const FILES: Limit = Limit {
    most: uncol_ir::Site::MAX_FILES,
    what: "source files",
    advice: "join some of the included files",
};

/// What holes and includes add by being used more than once.
pub const EXPANSION: Limit = Limit {
    most: 1_000_000,
    what: "tokens repeated through holes and includes",
    advice: "make a procedure of what is used many times",
};

/// The instances of polyboxes, those within other instances included.
pub const INSTANCES: Limit = Limit {
    most: 10_000,
    what: "instances of polyboxes",
    advice: "each instance repeats the instances within it; share them instead",
};

/// The code that instances repeat.
pub const INSTANCE_CODE: Limit = Limit {
    most: 1_000_000,
    what: "definitions, statements and expressions in instances of polyboxes",
    advice: "move what does not depend on the formal types out of the polybox",
};

/// Declarations, and different `List`, `Prod`, `Sum` and `Pointer` types.
pub const TYPES: Limit =
    Limit { most: 1_000_000, what: "types", advice: "use fewer types, or fewer instances" };

/// The `i` of a `Sum(i: u)` that no context gives a type.
pub const UNTYPED_VARIANTS: Limit = Limit {
    most: 1_000,
    what: "variants in a Sum without a declared type",
    advice: "define the type, and write its name in place of `Sum`",
};

/// What the name or constant at `span` counts for, where repeating it is limited: a long Text is
/// as much as many tokens.
pub(crate) fn weight(span: Span) -> usize {
    1 + span.range().len() / 32
}

impl Limit {
    /// The error for a program that passes the limit at `span`.
    pub(crate) fn exceeded(self, span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("the limit of {} {} is passed", self.most, self.what))
            .note(self.advice)
    }
}
