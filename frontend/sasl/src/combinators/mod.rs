//! A program as combinator code, from which every variable has been abstracted away.
//!
//! [`translate`] gives a [`Code`]: trees of applications over combinators, primitives, constants and
//! global names. Each variant below says how a graph reducer treats it. A reducer must also let a
//! list be applied to an integer, which selects an element counted from 1, and print results as
//! SASL does.

mod abstraction;
mod lambda;
mod text;

use uncol_source::{Diagnostic, FileId, Sources};

use crate::{names, syntax};

/// The most nodes that a translation may make, with those that it drops again. The plain rules
/// triple the size of an expression for each variable around it.
pub const MAX_NODES: usize = 8_000_000;

/// The rules of abstraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rules {
    /// Only `S`, `K` and `I`.
    Plain,
    /// With the four rewrites of `S`, which bring in `B` and `C`.
    Optimised,
    /// With `S'`, `B'` and `C'` too.
    Primed,
}

/// A function that only rearranges its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combinator {
    /// `I x = x`
    I,
    /// `K a x = a`
    K,
    /// `S f g x = f x (g x)`
    S,
    /// `B f g x = f (g x)`
    B,
    /// `C f g x = f x g`
    C,
    /// `S' k f g x = k (f x) (g x)`
    SPrime,
    /// `B' k f g x = k f (g x)`
    BPrime,
    /// `C' k f g x = k (f x) g`
    CPrime,
    /// `Y f = f (Y f)`
    Y,
    /// `U' f z = f (hd z) (tl z)`
    UPrime,
    /// `P a b` is the pair `a : b`.
    P,
}

impl Combinator {
    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::I | Self::Y => 1,
            Self::K | Self::UPrime | Self::P => 2,
            Self::S | Self::B | Self::C => 3,
            Self::SPrime | Self::BPrime | Self::CPrime => 4,
        }
    }
}

macro_rules! primitives {
    ($($variant:ident $name:literal $arity:literal $meaning:literal)*) => {
        /// A function that the reducer computes itself.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $(#[doc = $meaning] $variant),* }

        const PRIMITIVES: &[(Primitive, &str, usize)] = &[$((Primitive::$variant, $name, $arity)),*];
    };
}

primitives! {
    Plus   "plus"   2 "`a + b`"
    Minus  "minus"  2 "`a - b`"
    Times  "times"  2 "`a * b`"
    Div    "div"    2 "`a div b`"
    Rem    "rem"    2 "`a rem b`"
    Negate "negate" 1 "`-a`"
    Eq     "eq"     2 "`a = b`, on values of any type"
    Neq    "neq"    2 "`a ~= b`"
    Lt     "lt"     2 "`a < b`"
    Le     "le"     2 "`a <= b`"
    Gt     "gt"     2 "`a > b`"
    Ge     "ge"     2 "`a >= b`"
    And    "and"    2 "`a & b`, which evaluates `b` only as its result"
    Or     "or"     2 "`a | b`, which evaluates `b` only as its result"
    Not    "not"    1 "`~a`"
    If     "if"     3 "`a -> b ; c`"
    Hd     "hd"     1 "The head of a pair."
    Tl     "tl"     1 "The tail of a pair."
    Pair   "pair"   1 "Whether a value is a pair."
    Number "number" 1 "Whether a value is an integer."
    Char   "char"   1 "Whether a value is a character."
    Code   "code"   1 "The code of a character."
    Decode "decode" 1 "The character with a code from 0 to 255."
    Error  "error"  1 "Stops the program, with the value as its message."
}

impl Primitive {
    /// Its name in the text of the code.
    pub fn name(self) -> &'static str {
        PRIMITIVES[self as usize].1
    }

    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        PRIMITIVES[self as usize].2
    }
}

/// A piece of code. Numbers of nodes are indices into [`Code::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// A function and its argument, which are both earlier nodes.
    Apply(u32, u32),
    /// A combinator.
    Combinator(Combinator),
    /// A primitive.
    Primitive(Primitive),
    /// The value of the definition with this index in [`Code::globals`].
    Global(u32),
    /// An integer.
    Int(i64),
    /// A truth value.
    Bool(bool),
    /// A character.
    Char(u8),
    /// The empty list.
    Nil,
    /// An error when evaluated: no clause or pattern matches, or a name is not defined.
    Fail,
}

/// A definition under `def`.
#[derive(Clone, Debug)]
pub struct Global {
    /// Its name.
    pub name: String,
    /// The node of its value.
    pub root: u32,
    /// Whether it is the prelude's.
    pub is_prelude: bool,
}

/// The code of a program. It prints as `--emit combinators` shows it.
#[derive(Clone, Debug)]
pub struct Code {
    /// The nodes of all the trees.
    pub nodes: Vec<Node>,
    /// The program's definitions in their order, and then those that it needs of the prelude.
    pub globals: Vec<Global>,
    /// The nodes of the expressions to print, in order.
    pub expressions: Vec<u32>,
}

impl Code {
    /// The number of leaves in the tree at `root`.
    pub fn size(&self, root: u32) -> usize {
        let (mut leaves, mut pending) = (0, vec![root]);
        while let Some(node) = pending.pop() {
            match self.nodes[node as usize] {
                Node::Apply(function, argument) => pending.extend([function, argument]),
                _ => leaves += 1,
            }
        }
        leaves
    }
}

/// The code of `file` by `rules`, or its errors. Passing [`MAX_NODES`] is one.
pub fn translate(sources: &Sources, file: FileId, rules: Rules) -> Result<Code, Vec<Diagnostic>> {
    let tree = syntax::parse(sources, file)?;
    lambda::translate(&tree, &names::resolve(&tree).0, rules).map_err(|span| {
        let message = format!("the combinator code passes the limit of {MAX_NODES} nodes");
        let advice = "nest fewer variables here, or use the optimised rules";
        vec![Diagnostic::error(span, message).label("while translating this").note(advice)]
    })
}
