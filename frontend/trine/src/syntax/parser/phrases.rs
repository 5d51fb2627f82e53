//! What is entered at a prompt: definitions, and then statements or an expression.

use uncol_source::{Diagnostic, FileId};

use super::Parser;
use super::definitions::Holder;
use crate::syntax::Keyword;
use crate::syntax::ast::{Block, Program, Stmt, StmtKind};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn phrase(&mut self, file: FileId) -> Program {
        let is_system = self.is_at(Keyword::System) && self.ahead(1).kind != Kind::Open;
        if is_system || self.is_at(Keyword::Process) {
            return Program { is_library: false, ..self.program(file) };
        }
        self.open_files.push(file);
        let start = self.span();
        let definitions = self.definitions(Holder::Block);
        let statements = match self.kind() {
            Kind::End => Vec::new(),
            Kind::Word(Keyword::System) | Kind::Hole(_) => self.statements().unwrap_or_default(),
            _ => self.statements_or_expression(),
        };
        let block = Block { definitions, statements };
        Program { block, is_library: false, start, owned_fillings: Vec::new() }
    }

    /// A file's outermost block is opened up, so that its definitions stay.
    pub(super) fn loaded(&mut self, file: FileId) -> Program {
        let mut program = self.phrase(file);
        if let ([], [Stmt { kind: StmtKind::Block(only), .. }]) =
            (&program.block.definitions[..], &mut program.block.statements[..])
        {
            program.block = std::mem::take(only);
        }
        program
    }

    /// If it is neither, the reading that gets further has the say.
    fn statements_or_expression(&mut self) -> Vec<Stmt> {
        let (start, first) = (self.at, self.span());
        let (expression, complaints) = self.aside(|parser| {
            let expression = parser.expression().ok();
            parser.skip_semicolons();
            if expression.is_some() && !parser.is_at(Kind::End) {
                parser.expected("an operator or the end", "enter one expression at a time");
            }
            expression
        });
        let reach = |all: &[Diagnostic]| {
            all.iter().filter(|it| it.is_error()).map(|it| it.primary.span.start).min()
        };
        if let (Some(expression), None) = (expression, reach(&complaints)) {
            self.diagnostics.extend(complaints);
            return vec![Stmt { kind: StmtKind::Show(expression), span: self.since(first) }];
        }
        self.at = start;
        let (statements, others) = self.aside(|parser| parser.statements().unwrap_or_default());
        let is_expression = reach(&others).is_some_and(|at| Some(at) < reach(&complaints));
        self.diagnostics.extend(if is_expression { complaints } else { others });
        statements
    }

    /// What `parse` gives, and the diagnostics that it would have added.
    fn aside<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> (T, Vec<Diagnostic>) {
        let (earlier, holes) = (self.diagnostics.len(), self.used_holes.clone());
        let recovery = std::mem::take(&mut self.recovery);
        let parsed = parse(self);
        self.recovery = recovery;
        let own = self.diagnostics.split_off(earlier);
        if own.iter().any(Diagnostic::is_error) {
            self.used_holes = holes;
        }
        (parsed, own)
    }
}
