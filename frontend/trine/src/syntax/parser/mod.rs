//! A recursive-descent parser that goes on after an error.
//!
//! This file has the cursor and the expansion of holes and includes; [`recovery`] has the rules
//! that keep one mistake from giving two errors.

mod definitions;
mod expressions;
mod guards;
mod phrases;
mod recovery;
mod slips;
mod statements;
mod types;

use rustc_hash::FxHashMap;
use uncol_source::{Diagnostic, FileId, Sources, Span};

use super::ast::{Name, Path, Program};
use super::files::{Files, weight};
use super::holes::Filling;
use super::token::{Kind, Token};
use super::{Names, Start, Symbol};
use crate::Dialect;
use crate::limits::{self, Limit};
use recovery::Recovery;

/// The mark of a construct that could not be parsed. Its error has been reported.
struct Failed;

type Parse<T> = Result<T, Failed>;

/// The tree of the files `roots`, and whether errors have damaged its structure.
pub fn parse(
    sources: &Sources,
    files: &Files,
    names: &Names,
    roots: &[FileId],
    start: Start,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Program, bool) {
    let mut parser = Parser {
        sources,
        files,
        names,
        dialect: start.dialect(),
        tokens: &files.bodies[&roots[0]],
        at: 0,
        depth: 0,
        tokens_left: files.size + limits::EXPANSION.most,
        open_files: Vec::new(),
        used_holes: FxHashMap::default(),
        open_definitions: Vec::new(),
        has_result: false,
        recovery: Recovery::default(),
        diagnostics,
    };
    let mut program = match start {
        Start::Program => parser.program(roots[0]),
        Start::Runtime => parser.library(roots),
        Start::Phrase => parser.phrase(roots[0]),
        Start::Loaded => parser.loaded(roots[0]),
    };
    program.owned_fillings = parser.owned_fillings();
    parser.check_unused_fillings();
    (program, parser.recovery.is_damaged || files.fillings.is_damaged)
}

struct Parser<'a> {
    sources: &'a Sources,
    files: &'a Files,
    names: &'a Names,
    dialect: Dialect,
    /// The file or filling that is being read, which ends in [`Kind::End`].
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    /// How many more tokens holes and includes may bring in.
    tokens_left: usize,
    /// The chain of includes that leads here.
    open_files: Vec<FileId>,
    /// Each with the name of the definition that holds all its uses, if one does.
    used_holes: FxHashMap<Symbol, Option<Span>>,
    /// The names of the procedures, processes, boxes and system around this place.
    open_definitions: Vec<Name>,
    /// Whether `return` takes an operand here.
    has_result: bool,
    recovery: Recovery,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn ahead(&self, distance: usize) -> Token {
        let last = self.tokens.len() - 1;
        self.tokens[if self.recovery.has_given_up { last } else { last.min(self.at + distance) }]
    }

    fn token(&self) -> Token {
        self.ahead(0)
    }

    fn kind(&self) -> Kind {
        self.token().kind
    }

    fn span(&self) -> Span {
        self.token().span
    }

    fn previous(&self) -> Token {
        self.tokens[self.at.saturating_sub(1)]
    }

    /// The span from `start` through the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    fn bump(&mut self) -> Span {
        let token = self.token();
        self.at += usize::from(token.kind != Kind::End);
        token.span
    }

    fn is_at(&self, kind: impl Into<Kind>) -> bool {
        self.kind() == kind.into()
    }

    fn eat(&mut self, kind: impl Into<Kind>) -> bool {
        let is_there = self.is_at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    /// Takes a `kind`, which `form` shows in its place.
    fn expect(&mut self, kind: impl Into<Kind>, form: &str) -> Parse<Span> {
        let kind = kind.into();
        if self.is_at(kind) {
            return Ok(self.bump());
        }
        Err(self.expected(&format!("`{}`", kind.spelling()), format!("the form is `{form}`")))
    }

    fn name(&mut self, form: &str) -> Parse<Name> {
        match self.kind() {
            Kind::Name(symbol) => Ok(Name { symbol, span: self.bump() }),
            Kind::Word(_) if !self.token().starts_line => Err(self.reserved_word()),
            _ => Err(self.expected("a name", format!("the form is `{form}`"))),
        }
    }

    fn path(&mut self) -> Parse<Path> {
        let mut path = Path { boxes: Vec::new(), name: self.name("Name")? };
        while self.eat(Kind::Apostrophe) {
            let inner = self.name("Box'name")?;
            path.boxes.push(std::mem::replace(&mut path.name, inner));
        }
        Ok(path)
    }

    /// One or more items with commas between them.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What `inner` parses, between the parenthesis or bracket `open` and its partner.
    fn enclosed<T>(
        &mut self,
        open: Kind,
        form: &str,
        inner: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        let opener = self.expect(open, form)?;
        let inner = inner(self)?;
        self.close_bracket(
            if open == Kind::Open { Kind::Close } else { Kind::BracketClose },
            opener,
        )?;
        Ok(inner)
    }

    /// Any number of items with commas between them, after `open` and up to its partner.
    fn enclosed_list<T>(
        &mut self,
        open: Kind,
        form: &str,
        item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        self.enclosed(open, form, |parser| match parser.kind() {
            Kind::Close | Kind::BracketClose => Ok(Vec::new()),
            _ => parser.separated(item),
        })
    }

    /// Parses one level deeper. Every recursion of the parser passes through here.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth >= limits::NESTING.most {
            return Err(self.give_up(limits::NESTING, self.span()));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn give_up(&mut self, limit: Limit, span: Span) -> Failed {
        if !self.recovery.has_given_up {
            self.diagnostics.push(limit.exceeded(span));
        }
        self.recovery.has_given_up = true;
        self.recovery.is_damaged = true;
        Failed
    }

    /// Parses `tokens` in the place of the hole or include at `site`.
    fn expand<T>(
        &mut self,
        tokens: &'a [Token],
        site: Span,
        inner: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        let left = self.tokens_left.checked_sub(weight(tokens));
        self.tokens_left = left.ok_or_else(|| self.give_up(limits::EXPANSION, site))?;
        let outer = (self.tokens, self.at, std::mem::take(&mut self.recovery.closers));
        (self.tokens, self.at) = (tokens, 0);
        let result = self.nested(inner);
        (self.tokens, self.at, self.recovery.closers) = outer;
        result
    }

    /// Takes the hole here, whose text is `text`, and gives its filling if it has one.
    /// `role` says what `parse` parses.
    fn hole<T>(
        &mut self,
        text: Symbol,
        role: &str,
        parse: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<Option<T>> {
        let site = self.bump();
        let is_first = !self.used_holes.contains_key(&text);
        let user = self.open_definitions.last().map(|name| name.span);
        let owner = self.used_holes.entry(text).or_insert(user);
        *owner = user.filter(|_| *owner == user);
        let Some(filling) = self.files.fillings.table.get(&text) else {
            if is_first && !self.files.fillings.is_damaged {
                let warning = Diagnostic::warning(site, "this hole is not filled")
                    .label(format!("it stands for {role}"))
                    .note("fill it after the program, with `where <<its text>> is ...`");
                self.diagnostics.push(warning);
            }
            return Ok(None);
        };
        let first_new = self.diagnostics.len();
        let filled = self.expand(&filling.tokens, site, |parser| parser.whole(parse));
        if let Some(error) = self.diagnostics.get_mut(first_new)
            && error.is_error()
            && error.secondary.is_empty()
            && !self.recovery.has_given_up
        {
            *error = error.clone().also(site, format!("the hole stands for {role} here"));
        }
        filled.map(Some)
    }

    /// What `parse` parses, which must be all of a filling.
    fn whole<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let parsed = parse(self)?;
        if self.is_at(Kind::End) {
            return Ok(parsed);
        }
        let note = "a filling is one type, one value, or statements, as its hole needs";
        Err(self.expected("the end of the filling", note))
    }

    fn owned_fillings(&self) -> Vec<(Span, Span)> {
        let owned = |(text, filling): (&Symbol, &Filling)| {
            let last = filling.tokens.iter().rev().nth(1)?;
            Some((filling.hole.to(last.span), (*self.used_holes.get(text)?)?))
        };
        self.files.fillings.table.iter().filter_map(owned).collect()
    }

    /// Warns of the fillings that no hole has asked for. They must still be well formed.
    fn check_unused_fillings(&mut self) {
        if self.recovery.is_damaged || self.diagnostics.iter().any(Diagnostic::is_error) {
            return;
        }
        let fillings = self.files.fillings.table.iter();
        let unused: Vec<_> = fillings.filter(|it| !self.used_holes.contains_key(it.0)).collect();
        for (_, filling) in unused {
            if !self.is_well_formed(&filling.tokens, filling.hole) {
                let message = "this filling is neither a type, a value nor statements";
                let error = Diagnostic::error(filling.hole, message);
                self.report(error.note("no hole has this text, so it can be removed"));
                continue;
            }
            let warning = Diagnostic::warning(filling.hole, "this filling is never used");
            self.diagnostics.push(warning.note("its text must be that of a hole, but for blanks"));
        }
    }

    /// Whether `tokens` parse in some role. It reports nothing.
    fn is_well_formed(&mut self, tokens: &'a [Token], site: Span) -> bool {
        let roles: [fn(&mut Self) -> Parse<()>; 3] = [
            |parser| parser.statements().map(drop),
            |parser| parser.expression().map(drop),
            |parser| parser.ty().map(drop),
        ];
        let kept = (std::mem::take(self.diagnostics), std::mem::take(&mut self.recovery));
        let attempts = [(roles[0], false), (roles[0], true), (roles[1], false), (roles[2], false)];
        let fits = attempts.into_iter().any(|(role, has_result)| {
            self.has_result = has_result;
            let parsed = self.expand(tokens, site, |parser| parser.whole(role));
            // A limit is no fault of the grammar, and what is never used cannot pass one.
            let has_given_up = std::mem::take(&mut self.recovery).has_given_up;
            let is_clean = !std::mem::take(self.diagnostics).iter().any(Diagnostic::is_error);
            has_given_up || parsed.is_ok() && is_clean
        });
        (*self.diagnostics, self.recovery) = kept;
        fits
    }
}
