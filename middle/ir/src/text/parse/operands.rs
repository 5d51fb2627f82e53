//! Reads what instructions name: values, constants, callees, traps and edges.

use super::Symbol;
use super::body::BodyParser;
use super::tokens::{Parsed, Token};
use crate::{Callee, Constant, Contents, Edge, Level, Trap, Type, Value, Values, WordSize};

impl BodyParser<'_, '_> {
    pub(super) fn callee(&mut self) -> Parsed<Callee> {
        if self.outer.input.eat("indirect") {
            self.operand().map(Callee::Indirect)
        } else if self.outer.input.eat("closure") {
            self.operand().map(Callee::Closure)
        } else {
            self.outer.function().map(Callee::Direct)
        }
    }

    pub(super) fn else_trap(&mut self) -> Parsed<Trap> {
        self.outer.input.expect("else")?;
        self.trap()
    }

    pub(super) fn trap(&mut self) -> Parsed<Trap> {
        Ok(Trap { handler: self.outer.function()?, args: self.arguments()? })
    }

    pub(super) fn edge(&mut self) -> Parsed<Edge> {
        let input = &mut self.outer.input;
        let name = input.take(Token::Word, "a label")?;
        let missing = || input.error_behind(format!("there is no block `{name}`"));
        let block = *self.blocks.get(name).ok_or_else(missing)?;
        let args = if input.text() == "(" { self.arguments()? } else { Values::new() };
        Ok(Edge { block, args })
    }

    pub(super) fn arguments(&mut self) -> Parsed<Values> {
        self.parenthesised(Self::operand)
    }

    pub(super) fn parenthesised(&mut self, item: fn(&mut Self) -> Parsed<Value>) -> Parsed<Values> {
        let mut values = Values::new();
        self.outer.input.expect("(")?;
        while !self.outer.input.eat(")") {
            if !values.is_empty() && !self.outer.input.eat(",") {
                return Err(self.outer.input.expected("`,` or `)`"));
            }
            values.push(item(self)?);
        }
        Ok(values)
    }

    pub(super) fn has_more(&self) -> bool {
        self.outer.input.token() != Token::LineEnd && self.outer.input.text() != "at"
    }

    pub(super) fn operands(&mut self) -> Parsed<Values> {
        let mut values = Values::new();
        while if values.is_empty() { self.has_more() } else { self.outer.input.eat(",") } {
            values.push(self.operand()?);
        }
        Ok(values)
    }

    pub(super) fn operand_and_comma(&mut self) -> Parsed<Value> {
        let value = self.operand()?;
        self.outer.input.expect(",")?;
        Ok(value)
    }

    pub(super) fn operand(&mut self) -> Parsed<Value> {
        let input = &mut self.outer.input;
        let text = input.text();
        let undefined = || input.error(format!("`{text}` is not defined"));
        let constant = match input.token() {
            Token::Value => {
                let value = *self.values.get(text).ok_or_else(undefined)?;
                input.advance();
                return Ok(value);
            }
            Token::Integer => {
                let number = input.integer()?;
                let ty = self.annotation()?.unwrap_or(Type::I32);
                return Ok(self.body.int(ty, self.outer.input.fit(number, ty)?));
            }
            Token::Slot => {
                let slot = *self.slots.get(text).ok_or_else(undefined)?;
                input.advance();
                Constant::Slot(slot)
            }
            Token::Symbol => match self.outer.symbol()? {
                Symbol::Function(id) => Constant::Function(id),
                Symbol::Global(id) => Constant::Global(id),
            },
            _ if input.eat("null") => Constant::Null,
            _ if input.token() == Token::Float || matches!(text, "inf" | "-inf" | "nan") => {
                Constant::Float(input.float()?)
            }
            _ => return Err(input.expected("a value or a constant")),
        };
        let ty = self.annotation()?.unwrap_or_else(|| self.usual_type(constant));
        Ok(self.body.constant(ty, constant))
    }

    fn annotation(&mut self) -> Parsed<Option<Type>> {
        self.outer.input.eat(":").then(|| self.outer.ty()).transpose()
    }

    /// The type of `constant` when it is written without one.
    fn usual_type(&mut self, constant: Constant) -> Type {
        let module = &mut self.outer.module;
        let target = match constant {
            Constant::Int(_) => return Type::I32,
            Constant::Float(_) => return Type::F64,
            Constant::Null => return Type::PTR,
            Constant::Function(_) => {
                return module.level.word().map_or(Type::WORD, WordSize::integer);
            }
            Constant::Slot(slot) => self.body.slots[slot].ty,
            Constant::Global(id) => match module.globals[id].contents {
                Contents::Variable { ty, .. } => ty,
                Contents::Constant(_) => return Type::PTR,
            },
        };
        if module.level == Level::High { module.types.reference(target) } else { Type::PTR }
    }
}
