//! A file as a series of items. After a syntax error, parsing goes on at the next `;;`.

use uncol_source::{Diagnostic, FileId, Sources};

use super::{Grammar, Item, Kind, Parsed, Parser};

/// The items of `file`. Its syntax errors are added to `diagnostics`.
pub(crate) fn items<'s, G: Grammar<'s>>(
    sources: &'s Sources,
    file: FileId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Item<'s, G::Form>> {
    let mut parser = Parser::new(sources, file, G::LEXICON);
    let mut items = Vec::new();
    while parser.peek().kind != Kind::End {
        let start = parser.next;
        match G::item(&mut parser) {
            Ok(item) => items.push(item),
            Err(error) => {
                diagnostics.push(*error);
                let names = parser.skip_item(start).into_iter();
                items.extend(names.map(|name| Item { name: Some(name), value: None }));
            }
        }
    }
    items
}

impl<'s> Parser<'s> {
    /// Takes the `;;` that every item but the last needs.
    pub fn end_item(&mut self) -> Parsed<()> {
        if self.peek().kind != Kind::End {
            self.expect(";;", "end each item with `;;`")?;
        }
        Ok(())
    }

    /// Whether the next token is the first of the file, or follows `;;`.
    pub(super) fn follows_item_end(&self) -> bool {
        self.tokens[..self.next].last().is_none_or(|last| last.kind == Kind::Fixed(";;"))
    }

    /// Skips the item that began at the token `start`. Gives the names that it may have defined.
    fn skip_item(&mut self, start: usize) -> Vec<&'s str> {
        while !matches!(self.advance().kind, Kind::Fixed(";;") | Kind::End) {}
        let (mut names, mut is_defining) = (Vec::new(), false);
        for &token in &self.tokens[start..self.next] {
            if is_defining && token.kind == Kind::Name {
                names.push(self.spelling(token));
            } else {
                is_defining = matches!(token.kind, Kind::Fixed("let" | "type"));
            }
        }
        names
    }
}
