//! Programs and their definitions, with the files that they include.

use rustc_hash::FxHashSet;
use uncol_source::{Diagnostic, FileId, Span};

use super::recovery::{is_closer, starts_definition};
use super::{Failed, Parse, Parser};
use crate::Dialect;
use crate::syntax::Keyword;
use crate::syntax::ast::{
    Block, BoxDefinition, Definition, Group, Instance, Mode, Name, Procedure, Program,
};
use crate::syntax::token::{Kind, Token};

const PROCEDURE: &str = "Proc Name[variables](values) -> (Type) ... end Name";

/// What holds a list of definitions, which decides the kinds that it may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    File,
    System,
    Box,
    Block,
}

/// A list of definitions that is being read, with the files that it has included.
struct List {
    holder: Holder,
    definitions: Vec<Definition>,
    included: FxHashSet<FileId>,
}

impl List {
    fn new(holder: Holder) -> Self {
        Self { holder, definitions: Vec::new(), included: FxHashSet::default() }
    }
}

impl Parser<'_> {
    pub(super) fn program(&mut self, file: FileId) -> Program {
        self.open_files.push(file);
        let start = self.span();
        let is_library = starts_definition(self.kind()) && !self.is_at(Keyword::Process);
        let block = match (self.kind(), self.ahead(1).kind) {
            (Kind::Word(Keyword::System), next) if next != Kind::Open => self.system(),
            (Kind::Word(Keyword::Process), _) => {
                self.process().map(|it| Block { statements: it.body, ..Block::default() })
            }
            (Kind::Word(Keyword::Var), _) => self.unbracketed_block(Vec::new()),
            (kind, _) if starts_definition(kind) => self.definitions_alone(),
            _ => self.statements().map(|statements| Block { statements, ..Block::default() }),
        };
        if !self.is_at(Kind::End) {
            let message =
                format!("unexpected `{}` after the program", self.sources.snippet(self.span()));
            let note = "only `where` clauses may follow; several processes need a `System`";
            self.lose_track(Diagnostic::error(self.span(), message).note(note));
        }
        self.recovery.is_damaged |= block.is_err();
        Program { block: block.unwrap_or_default(), is_library, start, owned_fillings: Vec::new() }
    }

    /// The files of the runtime, as one list of definitions.
    pub(super) fn library(&mut self, files: &[FileId]) -> Program {
        let mut list = List::new(Holder::File);
        let start = self.span();
        for &file in files {
            self.recovery.is_damaged |= self.include(file, start, &mut list).is_err();
        }
        Program {
            block: Block { definitions: list.definitions, ..Block::default() },
            is_library: false,
            start,
            owned_fillings: Vec::new(),
        }
    }

    fn definitions_alone(&mut self) -> Parse<Block> {
        let definitions = self.definitions(Holder::File);
        if is_closer(self.kind()) {
            return Ok(Block { definitions, ..Block::default() });
        }
        self.unbracketed_block(definitions)
    }

    /// Definitions and statements that lack the `(+` and `+)` around them.
    fn unbracketed_block(&mut self, mut definitions: Vec<Definition>) -> Parse<Block> {
        if !self.recovery.is_damaged {
            let message = "variables, and definitions before statements, need a block";
            let error = Diagnostic::error(self.span(), message);
            self.report(error.note("put `(+` before the program and `+)` after it"));
        }
        definitions.extend(self.definitions(Holder::Block));
        Ok(Block { definitions, statements: self.statements()? })
    }

    fn system(&mut self) -> Parse<Block> {
        let opener = self.bump();
        let name = self.name("System Name ... end Name")?;
        let (definitions, _) = self.named_body(opener, Some(name), |parser| {
            Ok(parser.definitions_to_end(Holder::System))
        })?;
        Ok(Block { definitions, ..Block::default() })
    }

    pub(super) fn definitions(&mut self, holder: Holder) -> Vec<Definition> {
        let mut list = List::new(holder);
        self.extend(&mut list);
        list.definitions
    }

    /// The definitions of a box or a system, which has no statements.
    fn definitions_to_end(&mut self, holder: Holder) -> Vec<Definition> {
        let mut list = List::new(holder);
        self.extend_to_end(&mut list);
        list.definitions
    }

    fn extend_to_end(&mut self, list: &mut List) {
        self.extend(list);
        while !is_closer(self.kind()) {
            if !self.recovery.is_lost {
                self.expected("a definition", "statements belong in a procedure or a process");
            }
            self.recovery.is_damaged = true;
            self.recovery.is_lost = true;
            while !starts_definition(self.kind())
                && !matches!(self.kind(), Kind::End | Kind::Word(Keyword::End))
            {
                self.bump();
            }
            self.extend(list);
        }
    }

    /// Adds the definitions that start here.
    fn extend(&mut self, list: &mut List) {
        while starts_definition(self.kind()) && !self.is_at_reserved_variable() {
            let start = self.at;
            if self.nested(|parser| parser.definition(list)).is_err() {
                self.recovery.is_damaged = true;
                self.skip_phrase(start);
            }
            self.skip_semicolons();
        }
    }

    fn definition(&mut self, list: &mut List) -> Parse<()> {
        self.check_belonging(list.holder);
        let definition = match self.kind() {
            Kind::Word(Keyword::Type) => {
                self.bump();
                let name = self.name("Type Name = Type")?;
                self.expect(Kind::Equal, "Type Name = Type")?;
                Definition::Type(name, self.ty()?)
            }
            Kind::Word(Keyword::Var) => {
                self.bump();
                Definition::Variables(self.declaration("Var")?)
            }
            Kind::Word(Keyword::Chan) => {
                self.bump();
                Definition::Channels(self.declaration("Chan")?)
            }
            Kind::Word(Keyword::Proc) => Definition::Procedure(self.procedure()?),
            Kind::Word(Keyword::Process) => Definition::Process(self.process()?),
            Kind::Word(Keyword::Box) => self.box_definition()?,
            _ => return self.include_directive(list),
        };
        list.definitions.push(definition);
        Ok(())
    }

    /// Reports the definition here if `holder` cannot have one of its kind.
    fn check_belonging(&mut self, holder: Holder) {
        let has_variables =
            holder == Holder::Block || holder == Holder::Box && self.dialect == Dialect::Runtime;
        let (message, note) = match self.kind() {
            Kind::Word(Keyword::Var) if !has_variables => (
                "a variable can only be declared in a block",
                "write `(+ Var x: Int ... +)` around the statements that use it",
            ),
            Kind::Word(Keyword::Chan | Keyword::Process) if holder != Holder::System => (
                "channels and processes can only be defined directly in a system",
                "write `System Name ... end Name` around them",
            ),
            _ => return,
        };
        self.lose_track(Diagnostic::error(self.span(), message).note(note));
    }

    fn include_directive(&mut self, list: &mut List) -> Parse<()> {
        self.bump();
        if !matches!(self.kind(), Kind::Text(_)) {
            return Err(self.expected("a file's name", "the form is `@\"file.tri\"`"));
        }
        let site = self.bump();
        let &file = self.files.includes.get(&site).ok_or(Failed)?;
        self.include(file, site, list)
    }

    fn include(&mut self, file: FileId, site: Span, list: &mut List) -> Parse<()> {
        if self.open_files.contains(&file) {
            let message = format!("`{}` includes itself", self.sources[file].name());
            let note = if site.file == file {
                "if you mean another file of that name, as in the library, rename this one"
            } else {
                "move what the files share to one that includes neither"
            };
            return Err(self.report(Diagnostic::error(site, message).note(note)));
        }
        if !list.included.insert(file) {
            return Ok(());
        }
        self.open_files.push(file);
        let result = self.expand(&self.files.bodies[&file], site, |parser| {
            parser.extend_to_end(list);
            if !parser.is_at(Kind::End) {
                parser.stray();
            }
            Ok(())
        });
        self.open_files.pop();
        result
    }

    fn procedure(&mut self) -> Parse<Procedure> {
        let start = self.at;
        let opener = self.bump();
        let is_traced = self.eat(Keyword::Trace);
        let name = self.name(PROCEDURE).ok();
        // A word that has just been typed above another definition must not swallow that.
        if name.is_none() && self.token().starts_line && starts_definition(self.kind()) {
            return Err(Failed);
        }
        let heading = name.ok_or(Failed).and_then(|name| self.heading(name, is_traced));
        let has_result = match &heading {
            Ok(procedure) => procedure.result.is_some(),
            Err(Failed) => {
                self.skip_until(start, |_| false);
                let shows_result = |pair: &[Token]| {
                    pair[1].kind == Kind::Arrow
                        || (pair[0].kind, pair[1].kind) == (Kind::Close, Kind::Colon)
                };
                self.tokens[start..self.at].windows(2).any(shows_result)
            }
        };
        let outer = std::mem::replace(&mut self.has_result, has_result);
        let external = self.external();
        let body = self.named_body(opener, name, |parser| match external {
            Some(_) => Ok(Vec::new()),
            None => parser.statements(),
        });
        self.has_result = outer;
        let (body, end) = body?;
        // An editor can still make use of a procedure whose heading is broken.
        self.recovery.is_damaged |= heading.is_err();
        let heading = heading.or_else(|failed| name.map(Procedure::named).ok_or(failed))?;
        Ok(Procedure { body, external, end, ..heading })
    }

    /// Takes `external "name"`. The word is not reserved: no statement has a Text after a name.
    fn external(&mut self) -> Option<Name> {
        let (Kind::Name(word), Kind::Text(symbol)) = (self.kind(), self.ahead(1).kind) else {
            return None;
        };
        self.names[word]
            .eq_ignore_ascii_case("external")
            .then(|| Name { symbol, span: self.bump().to(self.bump()) })
    }

    fn parameters(&mut self) -> Parse<Group> {
        if self.is_at(Keyword::Var) && matches!(self.ahead(1).kind, Kind::Name(_)) {
            let note = "variable parameters stand in square brackets: `Proc P[x: Int](y: Int)`";
            self.expected("a parameter's name", note);
            self.recovery.is_damaged = true;
            self.bump();
        }
        self.group()
    }

    fn heading(&mut self, name: Name, is_traced: bool) -> Parse<Procedure> {
        let mut groups = |open| match self.is_at(open) {
            true => self.enclosed_list(open, PROCEDURE, Self::parameters),
            false => Ok(Vec::new()),
        };
        let (variables, values) = (groups(Kind::BracketOpen)?, groups(Kind::Open)?);
        if self.is_at(Kind::BracketOpen) || self.is_at(Kind::Colon) {
            return Err(self.expected("`->` or a statement", format!("the form is `{PROCEDURE}`")));
        }
        let mut result = None;
        if self.eat(Kind::Arrow) {
            let (mode, open) = match self.kind() {
                Kind::BracketOpen => (Mode::Variable, Kind::BracketOpen),
                _ => (Mode::Value, Kind::Open),
            };
            result = Some((mode, self.enclosed(open, "-> (Type)", Self::ty)?));
        }
        Ok(Procedure { is_traced, variables, values, result, ..Procedure::named(name) })
    }

    fn process(&mut self) -> Parse<Procedure> {
        const FORM: &str = "Process Name ... end Name";
        let start = self.at;
        let opener = self.bump();
        let name = self.name(FORM).ok();
        // The hint for the stack's size has no use: a process takes what it needs.
        if let (Kind::Open, Kind::Int(_), Kind::Close) =
            (self.kind(), self.ahead(1).kind, self.ahead(2).kind)
        {
            self.at += 3;
        } else if self.is_at(Kind::Open) || self.is_at(Kind::BracketOpen) {
            self.expected(
                "a statement",
                "a process has no parameters, only a stack size: `P(500)`",
            );
            self.recovery.is_damaged = true;
            self.skip_phrase(start);
        }
        let (body, end) = self.named_body(opener, name, Self::statements)?;
        Ok(Procedure { body, end, ..Procedure::named(name.ok_or(Failed)?) })
    }

    fn box_definition(&mut self) -> Parse<Definition> {
        const FORM: &str = "Box Name(T, U) ... end Name";
        const INSTANCE: &str = "Box Name Polybox(Int, Text) end Name";
        let opener = self.bump();
        let name = self.name(FORM);
        let (definition, _) = self.named_body(opener, name.as_ref().ok().copied(), |parser| {
            let start = parser.at;
            let definition = name.and_then(|name| {
                if matches!(parser.kind(), Kind::Name(_)) {
                    let polybox = parser.path()?;
                    let actuals = parser.enclosed_list(Kind::Open, INSTANCE, Self::ty)?;
                    return Ok(Definition::Instance(Instance { name, polybox, actuals }));
                }
                let formals = (parser.is_at(Kind::Open))
                    .then(|| parser.enclosed_list(Kind::Open, FORM, |it| it.name(FORM)))
                    .transpose()?;
                if parser.is_at(Keyword::End) {
                    parser.expected("a definition", "a box holds types, procedures or boxes");
                }
                let definitions = parser.definitions_to_end(Holder::Box);
                let end = parser.previous().span;
                Ok(Definition::Box(BoxDefinition { name, formals, definitions, end }))
            });
            if definition.is_err() {
                parser.skip_phrase(start.saturating_sub(1));
                parser.definitions_to_end(Holder::Box);
            }
            Ok(definition)
        })?;
        definition
    }

    /// What `inside` parses, and the place of the `end` that follows with the definition's name.
    fn named_body<T>(
        &mut self,
        opener: Span,
        name: Option<Name>,
        inside: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<(T, Span)> {
        let outer_count = self.open_definitions.len();
        self.open_definitions.extend(name);
        let bracketed = self.bracketed(opener, Keyword::End, inside);
        self.open_definitions.truncate(outer_count);
        let (inside, has_end) = bracketed?;
        let end = self.previous().span;
        let token = self.token();
        let has_name = matches!(token.kind, Kind::Name(_) | Kind::Word(_)) && !token.starts_line;
        match name {
            Some(name) if token.kind == Kind::Name(name.symbol) && has_end => {
                self.bump();
                self.regain_track();
            }
            Some(name) if has_end && !self.recovery.is_lost => {
                let wanted = &self.names[name.symbol];
                let (span, found) = match has_name {
                    true => (self.bump(), format!("`end {}`", self.sources.snippet(token.span))),
                    false => (end, "`end` alone".to_owned()),
                };
                let error =
                    Diagnostic::error(span, format!("expected `end {wanted}`, found {found}"))
                        .also(name.span, "the definition that ends here")
                        .note(
                            "the name after `end` repeats the definition's name, letter for letter",
                        );
                // An `end` that may be meant for a definition further out leaves the nesting unsure.
                let is_outer = |outer: &Name| token.kind == Kind::Name(outer.symbol);
                if has_name && !self.open_definitions.iter().any(is_outer) {
                    self.report(error);
                } else {
                    self.lose_track(error);
                }
            }
            _ if has_end && has_name => _ = self.bump(),
            _ => {}
        }
        Ok((inside, end))
    }
}
