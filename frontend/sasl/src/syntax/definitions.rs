//! The rules for definitions and patterns.

use rustc_hash::FxHashMap;
use uncol_source::Span;

use super::errors;
use super::lexer::Kind;
use super::parser::{Margin, Parsed, Parser};
use super::{Clause, Constant, Definition, Name, Pattern};
use crate::MAX_NESTING;

const CLAUSE_FORM: &str = "a clause is written `name = ...` or `name patterns = ...`";
const PATTERN_FORM: &str =
    "a pattern is a name, a constant, `[a, b]`, or in parentheses `a : x` or `-1`";

/// The names of one scope so far, and where they are defined.
#[derive(Default)]
pub(super) struct Defined<'s> {
    is_global: bool,
    places: FxHashMap<&'s str, Span>,
}

impl Defined<'_> {
    pub fn global() -> Self {
        Self { is_global: true, ..Self::default() }
    }
}

fn starts_pattern(kind: Kind) -> bool {
    matches!(kind, Kind::Name | Kind::Constant(_) | Kind::String | Kind::Fixed("(" | "[" | "-"))
}

impl<'s> Parser<'s> {
    pub fn definitions(&mut self, scope: &mut Defined<'s>) -> Parsed<Vec<Definition<'s>>> {
        if !starts_pattern(self.peek()) {
            return Err(self.expected("a clause", CLAUSE_FORM));
        }
        let mut definitions = Vec::new();
        loop {
            let own = self.token().column;
            let column = self.margin.map_or(own, |outer| outer.column.max(own));
            let margin = Some(Margin { column, token: self.next });
            self.with_margin(margin, |parser| parser.clause(scope, &mut definitions))?;
            let is_new_line = self.token().starts_line && self.token().column <= column;
            self.closed = margin.zip(is_new_line.then_some(self.next)).or(self.closed);
            if !((self.accept(";").is_some() || is_new_line) && starts_pattern(self.peek())) {
                return Ok(definitions);
            }
        }
    }

    /// Adds a clause to `definitions`, or to the last of them if it continues that.
    fn clause(
        &mut self,
        scope: &mut Defined<'s>,
        definitions: &mut Vec<Definition<'s>>,
    ) -> Parsed<()> {
        if self.peek() != Kind::Name || self.tokens[self.next + 1].kind == Kind::Fixed(":") {
            return self.list_definition(scope).map(|definition| definitions.push(definition));
        }
        let (name, mut parameters) = (self.name(), Vec::new());
        while let Some(parameter) = self.pattern_atom()? {
            parameters.push(parameter);
        }
        if self.accept("=").is_none() {
            return Err(self.lacks_equals(name.span, CLAUSE_FORM));
        } else if parameters.len() > MAX_NESTING {
            return Err(errors::too_many_parameters(name.span));
        }
        if let Some(Definition::Named(earlier, clauses)) = definitions.last_mut()
            && earlier.text == name.text
            && !(parameters.is_empty() || clauses[0].parameters.is_empty())
        {
            clauses.push(Clause { parameters, body: self.expression()? });
        } else {
            self.define(scope, name, name.span);
            let clause = Clause { parameters, body: self.expression()? };
            definitions.push(Definition::Named(name, vec![clause]));
        }
        Ok(())
    }

    fn list_definition(&mut self, scope: &mut Defined<'s>) -> Parsed<Definition<'s>> {
        let (first, start) = (self.token().span, self.next);
        let pattern = self.pattern()?;
        let span = self.since(first);
        let is_constant = |kind| matches!(kind, Kind::Constant(_) | Kind::String);
        let constant =
            self.tokens[start..self.next].iter().find(|it| is_constant(it.kind)).map(|it| it.span);
        if self.accept("=").is_none() {
            return Err(self.lacks_equals(first, CLAUSE_FORM));
        } else if scope.is_global {
            self.errors.push(errors::global_list_definition(span));
        } else if let Some(constant) = constant {
            self.errors.push(errors::constant_in_list_definition(span, constant));
        }
        pattern.names().into_iter().for_each(|name| self.define(scope, name, first));
        Ok(Definition::List(pattern, span, self.expression()?))
    }

    /// Enters `name`, from the clause that starts at `clause`.
    fn define(&mut self, scope: &mut Defined<'s>, name: Name<'s>, clause: Span) {
        if let Some(earlier) = scope.places.insert(name.text, name.span) {
            self.errors.push(errors::defined_twice(name.text, clause.to(name.span), earlier));
        }
    }

    fn pattern(&mut self) -> Parsed<Pattern<'s>> {
        let mut heads = Vec::new();
        loop {
            let last = if self.accept("-").is_some() {
                let Kind::Constant(Constant::Int(number)) = self.peek() else {
                    return Err(self.expected("an integer", PATTERN_FORM));
                };
                self.advance();
                Pattern::Constant(Constant::Int(-number))
            } else {
                self.pattern_atom()?.ok_or_else(|| self.expected("a pattern", PATTERN_FORM))?
            };
            if self.accept(":").is_none() {
                return Ok(cells(heads, last));
            }
            heads.push(last);
        }
    }

    fn pattern_atom(&mut self) -> Parsed<Option<Pattern<'s>>> {
        let list = |heads| cells(heads, Pattern::Constant(Constant::Nil));
        Ok(Some(match self.peek() {
            Kind::Name => Pattern::Name(self.name()),
            Kind::Constant(constant) => {
                self.advance();
                Pattern::Constant(constant)
            }
            Kind::String => list(self.advance().characters().map(Pattern::Constant).collect()),
            Kind::Fixed("(") => self.bracketed(")", |parser| parser.nested(Self::pattern))?,
            Kind::Fixed("[") => list(self.bracketed("]", |parser| {
                let mut heads = Vec::new();
                while if heads.is_empty() {
                    parser.peek() != Kind::Fixed("]")
                } else {
                    parser.accept(",").is_some()
                } {
                    heads.push(parser.nested(Self::pattern)?);
                }
                Ok(heads)
            })?),
            _ => return Ok(None),
        }))
    }
}

fn cells<'s>(heads: Vec<Pattern<'s>>, last: Pattern<'s>) -> Pattern<'s> {
    if heads.is_empty() { last } else { Pattern::Cells(heads, Box::new(last)) }
}
