//! Reads a function: its head, its slots, and its blocks of instructions.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Parser;
use super::tokens::{Parsed, Token};
use crate::text::plain_high_named;
use crate::{
    Access, BinaryOp, Block, Body, CheckedOp, CompareOp, ConvertOp, FuncId, HighOp, Inst, Op,
    Place, Region, Signature, Slot, SlotData, SlotKind, Terminator, Type, UnaryOp, Value, Values,
};

pub(super) struct BodyParser<'p, 's> {
    pub outer: &'p mut Parser<'s>,
    id: FuncId,
    pub body: Body,
    pub values: FxHashMap<&'s str, Value>,
    pub slots: FxHashMap<&'s str, Slot>,
    pub blocks: FxHashMap<&'s str, Block>,
}

/// Reads what follows the name of the function `id`.
pub(super) fn function(outer: &mut Parser<'_>, id: FuncId) -> Parsed<()> {
    let has_body = outer.input.line_ends_with("{");
    let (values, slots, blocks) = Default::default();
    let mut parser = BodyParser { outer, id, body: Body::default(), values, slots, blocks };
    let entry = parser.body.new_block(&[]);
    let params = if has_body {
        let params = parser.params()?;
        let types = params.iter().map(|&param| parser.body.type_of(param)).collect();
        parser.body.blocks[entry].params = params;
        types
    } else {
        parser.outer.parenthesised(Parser::ty)?
    };
    parser.head(params)?;
    if has_body {
        parser.lines()?;
        parser.outer.module.functions[id].body = Some(parser.body);
    }
    Ok(())
}

impl BodyParser<'_, '_> {
    fn head(&mut self, params: Vec<Type>) -> Parsed<()> {
        let outer = &mut *self.outer;
        let result = outer.input.eat("->").then(|| outer.ty()).transpose()?;
        let captures = outer.input.eat("captures").then(|| outer.parenthesised(Parser::ty));
        let function = &mut outer.module.functions[self.id];
        function.signature = Signature::new(params, result);
        function.captures = captures.transpose()?.unwrap_or_default();
        loop {
            match outer.input.text() {
                "no_return" => function.attributes.no_return = true,
                "allocates" => function.attributes.allocates = true,
                "cold" => function.attributes.cold = true,
                "checks_stack" => function.attributes.checks_stack = true,
                _ => break,
            }
            outer.input.advance();
        }
        let symbol = outer.input.eat("symbol").then(|| outer.input.string()).transpose()?;
        outer.module.functions[self.id].symbol = symbol;
        outer.module.functions[self.id].position = outer.position()?;
        Ok(())
    }

    fn lines(&mut self) -> Parsed<()> {
        self.outer.input.expect("{")?;
        self.outer.input.end_line()?;
        while self.outer.input.eat("slot") {
            self.slot()?;
            self.outer.input.end_line()?;
        }
        let start = self.outer.input.at;
        self.define_names()?;
        self.outer.input.at = start;
        for block in self.body.blocks.keys() {
            let span = self.outer.input.line_span();
            self.outer.spans.insert(Place::Block(self.id, block), span);
            if self.outer.input.line_ends_with(":") {
                self.outer.input.skip_line();
            }
            while !self.statement(block)? {}
            if !self.outer.input.line_ends_with(":") && self.outer.input.text() != "}" {
                return Err(self.outer.input.expected("a label or `}` after the block's end"));
            }
        }
        self.outer.input.expect("}")
    }

    fn slot(&mut self) -> Parsed<()> {
        let input = &mut self.outer.input;
        let text = input.take(Token::Slot, "a name such as `$x`")?;
        if self.slots.insert(text, self.body.slots.next_key()).is_some() {
            return Err(input.error_behind(format!("`{text}` is defined twice")));
        }
        let unnumbered = text.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('#');
        let name = input.name(&unnumbered.unwrap_or(text)[1..])?;
        let (ty, count) = self.outer.storage()?;
        let kind = if self.outer.input.eat("root") {
            SlotKind::Root
        } else if self.outer.input.eat("link") {
            SlotKind::Link
        } else {
            SlotKind::Plain
        };
        self.body.slots.push(SlotData { name, ty, count, kind });
        Ok(())
    }

    /// Makes all blocks and values, since a use may stand before its definition.
    fn define_names(&mut self) -> Parsed<()> {
        let start = self.outer.input.at;
        while !self.outer.input.eat("}") {
            if self.outer.input.line_ends_with(":") {
                let is_entry = self.outer.input.at == start;
                self.label(is_entry)?;
            } else if self.outer.input.token() == Token::Value {
                self.definition()?;
            }
            self.outer.input.skip_line();
        }
        Ok(())
    }

    fn label(&mut self, is_entry: bool) -> Parsed<()> {
        let name = self.outer.input.take(Token::Word, "a label")?;
        let block = if is_entry { Block::ENTRY } else { self.body.new_block(&[]) };
        if self.blocks.insert(name, block).is_some() {
            return Err(self.outer.input.error_behind(format!("`{name}` is defined twice")));
        }
        if self.outer.input.text() == "(" {
            if is_entry {
                let message = "the first block's parameters stand in the function's head";
                return Err(self.outer.input.error(message));
            }
            self.body.blocks[block].params = self.params()?;
        }
        self.outer.input.expect(":")?;
        self.outer.input.take(Token::LineEnd, "the end of the line")?;
        self.outer.input.at -= 1;
        Ok(())
    }

    fn params(&mut self) -> Parsed<Vec<Value>> {
        self.parenthesised(Self::definition).map(Values::into_vec)
    }

    fn definition(&mut self) -> Parsed<Value> {
        let input = &mut self.outer.input;
        let name = input.take(Token::Value, "a name such as `%x`")?;
        if self.values.contains_key(name) {
            return Err(input.error_behind(format!("`{name}` is defined twice")));
        }
        if !input.eat(":") {
            return Err(input.expected(&format!("`:` and the type of `{name}`")));
        }
        let value = self.body.new_value(self.outer.ty()?);
        self.values.insert(name, value);
        Ok(value)
    }

    /// Reads one line of `block`, and tells whether it was the last.
    fn statement(&mut self, block: Block) -> Parsed<bool> {
        if self.outer.input.line_ends_with(":") || self.outer.input.text() == "}" {
            return Err(self.outer.input.expected("the block to end, as with `jump` or `return`"));
        }
        self.note_span(block, self.outer.input.line_span());
        let result = self.values.get(self.outer.input.text()).copied();
        if result.is_some() {
            self.outer.input.advance();
            self.outer.input.expect(":")?;
            self.outer.ty()?;
            self.outer.input.expect("=")?;
        }
        let name = self.outer.input.take(Token::Word, "an instruction")?;
        let terminator = if result.is_none() { self.terminator(name)? } else { None };
        let is_last = terminator.is_some();
        if let Some(terminator) = terminator {
            self.body.blocks[block].terminator = terminator;
            self.body.blocks[block].end_position = self.outer.position()?;
        } else {
            let op = self.op(name, result)?;
            let position = self.outer.position()?;
            self.body.blocks[block].insts.push(Inst { result, op, position });
        }
        self.outer.input.end_line()?;
        Ok(is_last)
    }

    fn note_span(&mut self, block: Block, span: Range<usize>) {
        let index = self.body.blocks[block].insts.len();
        self.outer.spans.insert(Place::Instruction(self.id, block, index), span);
    }

    fn terminator(&mut self, name: &str) -> Parsed<Option<Terminator>> {
        Ok(Some(match name {
            "jump" => Terminator::Jump(self.edge()?),
            "branch" => {
                let condition = self.operand_and_comma()?;
                let yes = self.edge()?;
                self.outer.input.expect(",")?;
                Terminator::Branch(condition, [yes, self.edge()?])
            }
            "return" => Terminator::Return(self.has_more().then(|| self.operand()).transpose()?),
            "tail_call" => Terminator::TailCall(self.callee()?, self.arguments()?),
            "trap" => Terminator::Trap(self.trap()?),
            "unreachable" => Terminator::Unreachable,
            _ => return Ok(None),
        }))
    }

    fn op(&mut self, name: &str, result: Option<Value>) -> Parsed<Op> {
        macro_rules! named {
            ($kind:ident) => {
                $kind::ALL.iter().copied().find(|op| op.name() == name)
            };
        }
        Ok(if let Some(op) = named!(UnaryOp) {
            Op::Unary(op, self.operand()?)
        } else if let Some(op) = named!(BinaryOp) {
            Op::Binary(op, self.operand_and_comma()?, self.operand()?)
        } else if let Some(op) = named!(CompareOp) {
            Op::Compare(op, self.operand_and_comma()?, self.operand()?)
        } else if let Some(op) = named!(ConvertOp) {
            Op::Convert(op, self.operand()?)
        } else if let Some(op) = named!(CheckedOp) {
            Op::Checked(op, self.operand_and_comma()?, self.operand()?, self.else_trap()?)
        } else {
            match name {
                "check" => Op::Check(self.operand()?, self.else_trap()?),
                "offset" => Op::Offset(self.operand_and_comma()?, self.operand()?),
                "load" | "store" => self.access(name == "store")?,
                "call" => Op::Call(self.callee()?, self.arguments()?),
                _ => Op::High(self.high_op(name, result)?, self.operands()?),
            }
        })
    }

    fn access(&mut self, is_store: bool) -> Parsed<Op> {
        let mut access = Access::of(self.outer.ty()?);
        let address = self.operand()?;
        if self.outer.input.eat("+") {
            access.offset = self.outer.input.number()?;
        }
        let stored = is_store.then(|| self.outer.input.expect(",").and_then(|()| self.operand()));
        let stored = stored.transpose()?;
        if self.outer.input.eat("region") {
            access.region = Region(self.outer.input.number()?);
        }
        access.volatile = self.outer.input.eat("volatile");
        Ok(stored.map_or(Op::Load(access, address), |value| Op::Store(access, address, value)))
    }

    fn high_op(&mut self, name: &str, result: Option<Value>) -> Parsed<HighOp> {
        if let Some(op) = plain_high_named(name) {
            return Ok(op);
        }
        if name == "constant_list" {
            let list = result.map(|list| self.body.type_of(list));
            let element = list.and_then(|list| self.outer.module.types.part(list, 0));
            return self.outer.scalars(element.unwrap_or(Type::I64)).map(HighOp::ConstantList);
        }
        fn later_number(parser: &mut Parser<'_>) -> Parsed<u32> {
            parser.input.expect(",")?;
            parser.input.number()
        }
        let immediates: fn(&mut Parser<'_>) -> Parsed<HighOp> = match name {
            "field" => |parser| parser.input.number().map(HighOp::Field),
            "make_variant" => |parser| parser.input.number().map(HighOp::MakeVariant),
            "payload" => |parser| parser.input.number().map(HighOp::Payload),
            "field_ref" => |parser| parser.input.number().map(HighOp::FieldRef),
            "payload_ref" => |parser| parser.input.number().map(HighOp::PayloadRef),
            "make_closure" => |parser| parser.function().map(HighOp::MakeClosure),
            "spawn" => |parser| parser.function().map(HighOp::Spawn),
            "capture" => |parser| Ok(HighOp::Capture(parser.function()?, later_number(parser)?)),
            "object_ref" => |parser| {
                let narrow = parser.input.number()?;
                Ok(HighOp::ObjectRef { narrow, wide: later_number(parser)? })
            },
            "allocate" => |parser| {
                let (size, first_traced) = (parser.input.number()?, later_number(parser)?);
                Ok(HighOp::Allocate { size, first_traced, traced: later_number(parser)? })
            },
            _ => {
                let message = format!("there is no instruction `{name}`");
                return Err(self.outer.input.error_behind(message));
            }
        };
        self.outer.input.expect("[")?;
        let op = immediates(self.outer)?;
        self.outer.input.expect("]")?;
        Ok(op)
    }
}
