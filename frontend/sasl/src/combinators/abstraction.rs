//! Terms that may still hold variables, and the rules that take a variable out of one.
//!
//! Variables are numbered from the outside in, and abstracted from the inside out. So the one at
//! hand is in a term just if it is the term's highest.

use super::Combinator::{self, B, BPrime, C, CPrime, I, K, S, SPrime};
use super::{MAX_NODES, Node, Rules};

/// An index into [`Terms`].
pub(super) type Term = u32;

/// The limit on nodes has been passed.
pub(super) struct TooLarge;

pub(super) type Made<T = Term> = Result<T, TooLarge>;

#[derive(Clone, Copy)]
struct Entry {
    /// None for a variable.
    node: Option<Node>,
    /// The highest variable in it, which is the number of that variable's own term.
    highest: Option<Term>,
}

pub(super) struct Terms {
    entries: Vec<Entry>,
    rules: Rules,
}

impl Terms {
    pub fn new(rules: Rules) -> Self {
        Self { entries: Vec::new(), rules }
    }

    fn push(&mut self, node: Option<Node>, highest: Option<Term>) -> Term {
        self.entries.push(Entry { node, highest });
        self.entries.len() as Term - 1
    }

    pub fn leaf(&mut self, node: Node) -> Term {
        self.push(Some(node), None)
    }

    pub fn variable(&mut self) -> Term {
        self.push(None, Some(self.entries.len() as Term))
    }

    pub fn node(&self, term: Term) -> Option<Node> {
        self.entries[term as usize].node
    }

    pub fn highest(&self, term: Term) -> Option<Term> {
        self.entries[term as usize].highest
    }

    pub fn apply(&mut self, function: Term, arguments: &[Term]) -> Term {
        arguments.iter().fold(function, |function, &argument| {
            let highest = self.highest(function).max(self.highest(argument));
            self.push(Some(Node::Apply(function, argument)), highest)
        })
    }

    pub fn combine(&mut self, combinator: Combinator, arguments: &[Term]) -> Term {
        let function = self.leaf(Node::Combinator(combinator));
        self.apply(function, arguments)
    }

    fn parts(&self, term: Term) -> Option<(Term, Term)> {
        let Node::Apply(function, argument) = self.node(term)? else { return None };
        Some((function, argument))
    }

    /// The `a` of a term that is `combinator a`.
    fn argument_of(&self, combinator: Combinator, term: Term) -> Option<Term> {
        let (function, argument) = self.parts(term)?;
        (self.node(function) == Some(Node::Combinator(combinator))).then_some(argument)
    }

    /// `[variable] body`. The result acts as that function when applied, but need not be one.
    pub fn abstracted(&mut self, variable: Term, body: Term) -> Made {
        // `None` stands for joining the last two results.
        let (mut pending, mut results) = (vec![Some(body)], Vec::new());
        while let Some(next) = pending.pop() {
            if self.entries.len() > MAX_NODES {
                return Err(TooLarge);
            }
            let result = match next {
                Some(term) if term == variable => self.combine(I, &[]),
                Some(term) => {
                    // The first rewrite would make `K term` of a term without the variable.
                    let descends =
                        self.rules == Rules::Plain || self.highest(term) == Some(variable);
                    if let Some((function, argument)) = self.parts(term).filter(|_| descends) {
                        pending.extend([None, Some(argument), Some(function)]);
                        continue;
                    }
                    self.combine(K, &[term])
                }
                None => {
                    let (right, left) = (results[results.len() - 1], results[results.len() - 2]);
                    results.truncate(results.len() - 2);
                    self.join(left, right)
                }
            };
            results.push(result);
        }
        Ok(results[0])
    }

    /// `S f g`, rewritten.
    fn join(&mut self, f: Term, g: Term) -> Term {
        if self.rules == Rules::Plain {
            return self.combine(S, &[f, g]);
        }
        let (combinator, f, g) = match (self.argument_of(K, f), self.argument_of(K, g)) {
            (Some(a), Some(b)) => {
                let both = self.apply(a, &[b]);
                return self.combine(K, &[both]);
            }
            (Some(a), None) if self.node(g) == Some(Node::Combinator(I)) => return a,
            (Some(a), None) => (B, a, g),
            (None, Some(b)) => (C, f, b),
            (None, None) => (S, f, g),
        };
        match self.primed(combinator, f) {
            Some((primed, k, f)) => self.combine(primed, &[k, f, g]),
            None => self.combine(combinator, &[f, g]),
        }
    }

    /// The primed combinator for `combinator f`, with its `k` and its `f`.
    fn primed(&self, combinator: Combinator, f: Term) -> Option<(Combinator, Term, Term)> {
        let (left, f) = self.parts(f).filter(|_| self.rules == Rules::Primed)?;
        let (primed, k) = match combinator {
            B => (BPrime, left),
            C => (CPrime, self.argument_of(B, left)?),
            _ => (SPrime, self.argument_of(B, left)?),
        };
        self.highest(k).is_none().then_some((primed, k, f))
    }

    /// Copies the tree at `root`, which has no variables, to the end of `nodes`.
    pub fn export(&self, root: Term, nodes: &mut Vec<Node>) -> Made<u32> {
        let (mut pending, mut results) = (vec![Some(root)], Vec::new());
        while let Some(next) = pending.pop() {
            let node = match next.map(|term| self.node(term).unwrap_or(Node::Fail)) {
                _ if nodes.len() > MAX_NODES => return Err(TooLarge),
                Some(Node::Apply(function, argument)) => {
                    pending.extend([None, Some(argument), Some(function)]);
                    continue;
                }
                Some(leaf) => leaf,
                None => {
                    let parts = results.split_off(results.len() - 2);
                    Node::Apply(parts[0], parts[1])
                }
            };
            results.push(nodes.len() as u32);
            nodes.push(node);
        }
        Ok(results[0])
    }
}
