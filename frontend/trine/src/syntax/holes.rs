//! The `where` clauses. A filling stays a list of tokens, since only a hole's place tells whether
//! it is a type, a value or statements.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use uncol_source::{Diagnostic, Span};

use super::token::{Kind, Token};
use super::{Keyword, Symbol};

/// What a `where` clause puts in a hole.
pub struct Filling {
    /// The hole after `where`.
    pub hole: Span,
    /// The tokens after `is`, ended by [`Kind::End`].
    pub tokens: Vec<Token>,
}

/// The fillings of a program, by the text of their holes.
#[derive(Default)]
pub struct Fillings {
    pub table: IndexMap<Symbol, Filling, FxBuildHasher>,
    /// Some clause could not be read, so a hole that seems unfilled may not be.
    pub is_damaged: bool,
}

impl Fillings {
    /// Records the clauses that end a file's `tokens`, and gives the tokens before them.
    pub fn take_clauses(
        &mut self,
        mut tokens: Vec<Token>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Token> {
        let is_boundary =
            |token: &Token| matches!(token.kind, Kind::Word(Keyword::Where) | Kind::End);
        let boundaries: Vec<usize> =
            (0..tokens.len()).filter(|&i| is_boundary(&tokens[i])).collect();
        for pair in boundaries.windows(2) {
            if let Err(error) = self.add(&tokens[pair[0]..=pair[1]]) {
                self.is_damaged = true;
                diagnostics.push(*error);
            }
        }
        tokens.truncate(boundaries.first().map_or(0, |first| first + 1));
        ended(tokens)
    }

    /// Records one clause, given with its `where` and the token that follows it.
    fn add(&mut self, clause: &[Token]) -> Result<(), Box<Diagnostic>> {
        let [
            _,
            Token { kind: Kind::Hole(text), span: hole, .. },
            Token { kind: Kind::Word(Keyword::Is), .. },
            filling @ ..,
        ] = clause
        else {
            let error = Diagnostic::error(clause[0].span, "expected a hole and `is` after `where`");
            return Err(error.note("`where` is reserved for `where <<the hole>> is ...`").into());
        };
        if let Some(first) = self.table.get(text) {
            let error = Diagnostic::error(*hole, "this hole is filled twice")
                .also(first.hole, "it is filled here too")
                .note("remove one `where` clause, or give the holes different texts");
            return Err(error.into());
        }
        self.table.insert(*text, Filling { hole: *hole, tokens: ended(filling.to_vec()) });
        Ok(())
    }

    /// Reports each hole that is filled in terms of itself, and cuts the cycle there.
    pub fn break_cycles(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            Open,
            Done,
        }
        let mut states = vec![State::New; self.table.len()];
        for root in 0..states.len() {
            // The fillings that are being searched, each with its next token.
            let mut path = vec![(root, 0)];
            while let Some((filling, at)) = path.pop() {
                if states[filling] == State::Done {
                    continue;
                }
                let Some(&token) = self.table[filling].tokens.get(at) else {
                    states[filling] = State::Done;
                    continue;
                };
                states[filling] = State::Open;
                path.push((filling, at + 1));
                let Kind::Hole(text) = token.kind else { continue };
                let Some(inner) = self.table.get_index_of(&text) else { continue };
                if states[inner] == State::Open {
                    let message = "this hole is filled in terms of itself";
                    diagnostics.push(
                        Diagnostic::error(self.table[inner].hole, message)
                            .also(token.span, "its filling leads back to it here")
                            .note("use a loop or a recursive procedure to repeat something"),
                    );
                    self.table[filling].tokens[at].kind = Kind::Invalid;
                    self.is_damaged = true;
                } else {
                    path.push((inner, 0));
                }
            }
        }
    }
}

/// `tokens` with the last, which is a `where` or the end already, made the end.
fn ended(mut tokens: Vec<Token>) -> Vec<Token> {
    if let Some(last) = tokens.last_mut() {
        last.kind = Kind::End;
    }
    tokens
}
