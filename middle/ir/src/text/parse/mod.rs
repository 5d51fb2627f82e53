//! Reads a module's header and items.
//!
//! A name may be used before its definition, so the text is read in rounds: the names, then the
//! files and types, then the heads of globals and functions, and last the bodies.

mod body;
mod common;
mod operands;
mod tokens;

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::tokens::{Cursor, Parsed, Token};
use super::VERSION;
use crate::{
    Contents, Datum, FuncId, Function, Global, Level, Module, Place, Routine, Signature, Type,
    WordSize,
};

/// Where in the text each part of a module stands.
pub(super) type Spans = FxHashMap<Place, Range<usize>>;

#[derive(Clone, Copy)]
enum Symbol {
    Function(FuncId),
    Global(Global),
}

/// An item, in the order in which the kinds are read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    File,
    Type(Type),
    Routine,
    Entry,
    StackOverflow,
    Variable(Global),
    Constant(Global),
    Function(FuncId),
}

struct Parser<'s> {
    input: Cursor<'s>,
    module: Module,
    spans: Spans,
    types: FxHashMap<&'s str, Type>,
    symbols: FxHashMap<String, Symbol>,
}

pub(super) fn module(source: &str) -> Parsed<(Module, Spans)> {
    let mut parser = Parser {
        input: Cursor::new(source),
        module: Module::default(),
        spans: Spans::default(),
        types: FxHashMap::default(),
        symbols: FxHashMap::default(),
    };
    parser.header()?;
    let mut items = parser.name_items()?;
    items.sort_unstable();
    for (item, at) in items {
        parser.input.at = at;
        parser.item(item)?;
        parser.input.end_line()?;
    }
    Ok((parser.module, parser.spans))
}

impl Parser<'_> {
    fn header(&mut self) -> Parsed<()> {
        self.input.skip_blank_lines();
        self.spans.insert(Place::Module, self.input.line_span());
        if !self.input.eat("uncol-ir") {
            return Err(self.input.error("this is not IR text, which starts with `uncol-ir 1`"));
        }
        // The version comes before all other complaints: a newer one may have other tokens.
        let version: u32 = self.input.number()?;
        if !(1..=VERSION).contains(&version) {
            let message = format!("this is version {version} of the IR's text form");
            let known = format!("this uncol reads versions from 1 up to {VERSION}");
            return Err(self.input.error_behind(format!("{message}, but {known}")));
        }
        self.input.check_all_read()?;
        self.input.end_line()?;
        self.input.expect("level")?;
        self.module.level = match self.input.take(Token::Word, "`high` or `low`")? {
            "high" => Level::High,
            "lowering" => Level::Lowering(self.word_size()?),
            "low" => Level::Low(self.word_size()?),
            _ => return Err(self.input.error_behind("a level is `high`, `lowering` or `low`")),
        };
        self.input.end_line()?;
        if self.input.eat("target") {
            self.module.target = Some(self.input.string()?);
            self.input.end_line()?;
        }
        Ok(())
    }

    fn word_size(&mut self) -> Parsed<WordSize> {
        if self.input.eat("32") {
            Ok(WordSize::Bits32)
        } else if self.input.eat("64") {
            Ok(WordSize::Bits64)
        } else {
            Err(self.input.expected("the word size, 32 or 64"))
        }
    }

    /// Gives each named thing its index, and finds where the rest of each item starts.
    fn name_items(&mut self) -> Parsed<Vec<(Item, usize)>> {
        let mut items = Vec::new();
        while self.input.token() != Token::End {
            let (start, has_lines) = (self.input.at, self.input.line_ends_with("{"));
            items.push((self.name_item()?, self.input.at));
            self.input.skip_line();
            while has_lines && !self.input.eat("}") {
                if self.input.token() == Token::End || self.input.text() == "function" {
                    self.input.at = start;
                    return Err(self.input.error("this item lacks its closing `}`"));
                }
                self.input.skip_line();
            }
            self.input.skip_blank_lines();
        }
        Ok(items)
    }

    fn name_item(&mut self) -> Parsed<Item> {
        let span = self.input.line_span();
        let (item, place) = match self.input.advance() {
            "file" => return Ok(Item::File),
            "routine" => return Ok(Item::Routine),
            "type" => return self.name_type().map(Item::Type),
            "entry" => (Item::Entry, Place::Entry),
            "stack_overflow" => (Item::StackOverflow, Place::StackOverflow),
            kind @ ("variable" | "constant") => {
                let name = self.new_symbol()?;
                let id = self.module.add_global(&name, Contents::Constant(Vec::new()));
                self.symbols.insert(name, Symbol::Global(id));
                let item = if kind == "variable" { Item::Variable(id) } else { Item::Constant(id) };
                (item, Place::Global(id))
            }
            "function" => {
                let name = self.new_symbol()?;
                let id = self.module.add_function(Function::new(&name, Signature::default()));
                self.symbols.insert(name, Symbol::Function(id));
                (Item::Function(id), Place::Function(id))
            }
            other => {
                let message = format!("expected an item such as `function`, found `{other}`");
                return Err(self.input.error_behind(message));
            }
        };
        match self.spans.insert(place, span) {
            Some(_) => Err(self.input.error_behind("a module has only one of these")),
            None => Ok(item),
        }
    }

    fn new_symbol(&mut self) -> Parsed<String> {
        let name = self.symbol_name()?;
        if self.symbols.contains_key(&name) {
            return Err(self.input.error_behind(format!("`@{name}` is defined twice")));
        }
        Ok(name)
    }

    fn item(&mut self, item: Item) -> Parsed<()> {
        match item {
            Item::File => self.file_item()?,
            Item::Type(ty) => self.type_item(ty)?,
            Item::Routine => self.routine_item()?,
            Item::Entry => self.module.entry = Some(self.function()?),
            Item::StackOverflow => self.module.stack_overflow = Some(self.function()?),
            Item::Variable(id) => {
                let (ty, count) = self.storage()?;
                self.module.globals[id].contents = Contents::Variable { ty, count };
            }
            Item::Constant(id) => self.module.globals[id].contents = self.data()?,
            Item::Function(id) => body::function(self, id)?,
        }
        Ok(())
    }

    fn file_item(&mut self) -> Parsed<()> {
        let next = self.module.positions.files.len();
        if self.input.number::<usize>()? != next {
            return Err(self.input.error_behind(format!("the next file's number is {next}")));
        }
        self.module.positions.files.push(self.input.string()?);
        Ok(())
    }

    fn routine_item(&mut self) -> Parsed<()> {
        let name = self.input.string()?;
        self.input.expect("file")?;
        let number = self.input.number()?;
        let file = self.file(number)?;
        self.input.expect("lines")?;
        let first_line = self.input.number()?;
        self.input.expect("to")?;
        let last_line = self.input.number()?;
        self.module.positions.routines.push(Routine { name, file, first_line, last_line });
        Ok(())
    }

    fn data(&mut self) -> Parsed<Contents> {
        let mut data = Vec::new();
        self.input.expect("{")?;
        self.input.end_line()?;
        while !self.input.eat("}") {
            data.push(if self.input.eat("zeros") {
                Datum::Zeros(self.input.number()?)
            } else if self.input.eat("address") {
                match self.symbol()? {
                    Symbol::Function(id) => Datum::Function(id),
                    Symbol::Global(id) => Datum::Global(id),
                }
            } else {
                let ty = self.ty()?;
                Datum::Scalars(ty, self.scalars(ty)?)
            });
            self.input.end_line()?;
        }
        Ok(Contents::Constant(data))
    }
}
