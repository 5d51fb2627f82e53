//! Reads what both items and instructions hold: types, symbols, scalars and positions.

use super::tokens::{Parsed, Token};
use super::{Parser, Symbol};
use crate::{File, FuncId, Position, PositionData, Signature, Type, TypeData};

/// How deep a type may nest without names. It bounds the parser's recursion.
const MAX_TYPE_DEPTH: u32 = 64;

const CONSTRUCTORS: [&str; 6] = ["list", "record", "variant", "closure", "ref", "pointer"];

fn machine_type(name: &str) -> Option<Type> {
    Some(match name {
        "i8" => Type::I8,
        "i16" => Type::I16,
        "i32" => Type::I32,
        "i64" => Type::I64,
        "f64" => Type::F64,
        "ptr" => Type::PTR,
        "word" => Type::WORD,
        _ => return None,
    })
}

impl Parser<'_> {
    /// Items between parentheses, separated by commas.
    pub(super) fn parenthesised<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        self.input.expect("(")?;
        while !self.input.eat(")") {
            if !items.is_empty() && !self.input.eat(",") {
                return Err(self.input.expected("`,` or `)`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn name_type(&mut self) -> Parsed<Type> {
        let name = self.input.take(Token::Word, "the type's name")?;
        let ty = self.module.types.reserve();
        let is_built_in = machine_type(name).is_some() || CONSTRUCTORS.contains(&name);
        if is_built_in || self.types.insert(name, ty).is_some() {
            return Err(self.input.error_behind(format!("the type `{name}` is already defined")));
        }
        Ok(ty)
    }

    pub(super) fn type_item(&mut self, ty: Type) -> Parsed<()> {
        self.input.expect("=")?;
        let data = self.constructed_type(0)?;
        self.module.types.define(ty, data);
        Ok(())
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.nested_type(0)
    }

    fn nested_type(&mut self, depth: u32) -> Parsed<Type> {
        if CONSTRUCTORS.contains(&self.input.text()) {
            let data = self.constructed_type(depth)?;
            return Ok(self.module.types.intern(data));
        }
        let name = self.input.take(Token::Word, "a type")?;
        let ty = machine_type(name).or_else(|| self.types.get(name).copied());
        ty.ok_or_else(|| self.input.error_behind(format!("there is no type `{name}`")))
    }

    fn constructed_type(&mut self, depth: u32) -> Parsed<TypeData> {
        if !CONSTRUCTORS.contains(&self.input.text()) {
            return Err(self.input.expected("a type such as `record(...)`"));
        }
        if depth == MAX_TYPE_DEPTH {
            let limit = format!("the limit of {MAX_TYPE_DEPTH} levels");
            let message =
                format!("this type nests too deeply for {limit}; name a part with `type`");
            return Err(self.input.error(message));
        }
        let constructor = self.input.advance();
        let parts = self.parenthesised(|parser| parser.nested_type(depth + 1))?;
        Ok(match (constructor, parts.as_slice()) {
            ("record", _) => TypeData::Record(parts),
            ("variant", _) => TypeData::Variant(parts),
            ("closure", _) => {
                let result = self.input.eat("->").then(|| self.nested_type(depth + 1));
                TypeData::Closure(Signature::new(parts, result.transpose()?))
            }
            ("list", &[element]) => TypeData::List(element),
            ("ref", &[target]) => TypeData::Ref(target),
            ("pointer", &[target]) => TypeData::Pointer(target),
            _ => return Err(self.input.error_behind(format!("`{constructor}` takes one type"))),
        })
    }

    /// `: TYPE` or `: TYPE[COUNT]`, as a slot or a variable has.
    pub(super) fn storage(&mut self) -> Parsed<(Type, u32)> {
        self.input.expect(":")?;
        let ty = self.ty()?;
        if !self.input.eat("[") {
            return Ok((ty, 1));
        }
        let count = self.input.number()?;
        self.input.expect("]")?;
        Ok((ty, count))
    }

    pub(super) fn symbol_name(&mut self) -> Parsed<String> {
        let text = self.input.take(Token::Symbol, "a name such as `@main`")?;
        self.input.name(&text[1..])
    }

    pub(super) fn symbol(&mut self) -> Parsed<Symbol> {
        let name = self.symbol_name()?;
        let symbol = self.symbols.get(&name).copied();
        symbol.ok_or_else(|| self.input.error_behind(format!("`@{name}` is not defined")))
    }

    pub(super) fn function(&mut self) -> Parsed<FuncId> {
        match self.symbol()? {
            Symbol::Function(id) => Ok(id),
            Symbol::Global(_) => Err(self.input.error_behind("expected a function, not a global")),
        }
    }

    /// A string, or numbers between brackets.
    pub(super) fn scalars(&mut self, ty: Type) -> Parsed<Vec<i64>> {
        match (self.input.token(), ty) {
            (Token::String, Type::I8) => {
                return Ok(self.input.string()?.bytes().map(i64::from).collect());
            }
            (Token::String, Type::I16) => {
                return Ok(self.input.string_units()?.into_iter().map(i64::from).collect());
            }
            _ => self.input.expect("[")?,
        }
        let mut items = Vec::new();
        while !self.input.eat("]") {
            if !items.is_empty() && !self.input.eat(",") {
                return Err(self.input.expected("`,` or `]`"));
            }
            items.push(if ty == Type::F64 {
                self.input.float()? as i64
            } else {
                let number = self.input.integer()?;
                self.input.fit(number, ty)?
            });
        }
        Ok(items)
    }

    pub(super) fn file(&self, number: u32) -> Parsed<File> {
        if number as usize >= self.module.positions.files.len() {
            return Err(self.input.error_behind(format!("no `file {number}` is declared")));
        }
        Ok(File::from_u32(number))
    }

    /// `at PLACE`, with `in PLACE` for each call that it was inlined into; or nothing.
    pub(super) fn position(&mut self) -> Parsed<Option<Position>> {
        let mut chain = Vec::new();
        while self.input.eat(if chain.is_empty() { "at" } else { "in" }) {
            let first = self.input.number()?;
            self.input.expect(":")?;
            let second = self.input.number()?;
            let (file, line, column) = match self.input.eat(":") {
                true => (first, second, self.input.number()?),
                false => (0, first, second),
            };
            chain.push(PositionData { file: self.file(file)?, line, column, caller: None });
        }
        let positions = &mut self.module.positions;
        let nest = |caller, data| Some(positions.intern(PositionData { caller, ..data }));
        Ok(chain.into_iter().rev().fold(None, nest))
    }
}
