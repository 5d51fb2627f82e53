//! The linear form of low IR: a call of a GPM macro for each instruction, and no word of C.
//!
//! An operation is `§name,type,result,operands;`, with the name that the IR's text gives it. Block
//! parameters become moves, and a check jumps over the call of its handler. Blocks come in an order
//! that puts each definition before its uses.
//!
//! A tail call may need the same prototype at both ends, as in C. So the functions that make one, get
//! one or have their address taken are *padded*: their parameters are a fixed number of words.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};
use uncol_ir::cfg::reverse_postorder;
use uncol_ir::{
    Block, Body, Callee, Constant, Contents, ConvertOp, Datum, Edge, FrameLayout, FuncId, Function,
    Inst, Module, Op, Position, Primitive, Target, Terminator, Trap, Type, Value, WordSize,
};

use crate::lab::Absent;

const WORD: WordSize = WordSize::Bits64;

/// The text of a call of the macro `$name`.
macro_rules! call {
    ($name:expr $(, $argument:expr)*) => {
        format!("§{};", [$name.to_string() $(, $argument.to_string())*].join(","))
    };
}

/// A value's type, and its text.
type Operand = (Type, String);

/// The linear form of `module`, which was lowered for `target`.
pub fn linear_form(module: &Module, target: &Target) -> Result<String> {
    ensure!(target.word == WORD, Absent::Unfit("the macros need words of 64 bits".to_owned()));
    let mut padded = BTreeSet::from_iter(module.address_taken());
    for (id, function) in &module.functions {
        ensure!(function.symbol.is_none(), Absent::Unfit("the macros cannot call C".to_owned()));
        for call in function.body.iter().flat_map(Body::calls).filter(|call| call.is_tail) {
            padded.insert(id);
            if let Callee::Direct(callee) = call.callee {
                padded.insert(callee);
            }
        }
    }
    let padding = target.tail_call_words as usize;
    let mut writer = Writer { module, padded, padding, text: String::new(), names: 0 };
    writer.declarations();
    writer.constants();
    for (id, function) in &module.functions {
        if let Some(body) = &function.body {
            let frame = FrameLayout::new(&body.slots, WORD);
            Translator { out: &mut writer, function, body, frame }.function(id)?;
        }
    }
    if let Some(entry) = module.entry {
        writer.line(call!("entry"));
        writer.direct_call("", entry, Vec::new());
        writer.line(call!("finish"));
    }
    Ok(writer.text)
}

fn name_of(ty: impl Into<Option<Type>>) -> &'static str {
    match ty.into() {
        None => "void",
        Some(Type::I8) => "i8",
        Some(Type::I16) => "i16",
        Some(Type::I32) => "i32",
        Some(Type::I64) => "i64",
        Some(Type::F64) => "f64",
        Some(_) => "ptr",
    }
}

fn integer(ty: Type, number: i64) -> Operand {
    (ty, call!("int", name_of(ty), number.cast_unsigned()))
}

/// The items of a constant, packed into words in this machine's byte order.
fn words(data: &[Datum]) -> Vec<String> {
    let (mut bytes, mut addresses) = (Vec::new(), Vec::new());
    for datum in data {
        match datum {
            Datum::Scalars(ty, items) => items.iter().for_each(|&item| match ty.size(WORD) {
                1 => bytes.push(item as u8),
                2 => bytes.extend((item as u16).to_ne_bytes()),
                4 => bytes.extend((item as u32).to_ne_bytes()),
                _ => bytes.extend(item.to_ne_bytes()),
            }),
            Datum::Zeros(count) => bytes.resize(bytes.len() + *count as usize, 0),
            Datum::Global(id) => addresses.push((bytes.len() / 8, id.to_string())),
            Datum::Function(id) => addresses.push((bytes.len() / 8, id.to_string())),
        }
        if matches!(datum, Datum::Global(_) | Datum::Function(_)) {
            bytes.extend([0; 8]);
        }
    }
    bytes.resize(bytes.len().max(1).next_multiple_of(8), 0);
    let numbers = bytes.as_chunks().0.iter().map(|&word| i64::from_ne_bytes(word));
    let mut words: Vec<String> = numbers.map(|word| integer(Type::I64, word).1).collect();
    for (index, name) in addresses {
        words[index] = call!("address", "i64", name);
    }
    words
}

/// Writes what is the same for all functions.
struct Writer<'a> {
    module: &'a Module,
    padded: BTreeSet<FuncId>,
    padding: usize,
    text: String,
    names: u32,
}

impl Writer<'_> {
    fn line(&mut self, line: String) {
        self.text.extend([&line, "\n"]);
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn declarations(&mut self) {
        for (id, function) in &self.module.functions {
            let line = match Primitive::named(&function.name) {
                Some(primitive) if function.body.is_none() => {
                    call!("primitive", id, format!("{primitive:?}"))
                }
                _ => self.heading(id) + &call!("end"),
            };
            self.line(line);
        }
        for (id, global) in &self.module.globals {
            let is_constant = matches!(global.contents, Contents::Constant(_));
            let kind = if is_constant { "constant" } else { "variable" };
            self.line(call!(kind, id, global.size(WORD).div_ceil(8).max(1)));
        }
    }

    fn constants(&mut self) {
        for (id, global) in &self.module.globals {
            let Contents::Constant(data) = &global.contents else { continue };
            let items: String = words(data).iter().map(|word| call!("item", word)).collect();
            self.line(call!("contents", id) + &items + &call!("filled"));
        }
    }

    /// The types in which `function` gets its arguments.
    fn parameters(&self, function: FuncId) -> Vec<Type> {
        let own = &self.module.functions[function].signature.params;
        if self.padded.contains(&function) { self.words(own.len()) } else { own.clone() }
    }

    fn words(&self, count: usize) -> Vec<Type> {
        vec![Type::I64; count.max(self.padding)]
    }

    fn heading(&self, id: FuncId) -> String {
        let function = &self.module.functions[id];
        let mut heading = if function.attributes.cold { call!("cold") } else { String::new() };
        heading += &call!("function", name_of(function.signature.result), id);
        for (index, &ty) in self.parameters(id).iter().enumerate() {
            heading += &call!("parameter", name_of(ty), format!("argument{index}"));
        }
        heading
    }

    /// Defines `name` as the operand, which travels in a word if their types differ.
    fn convert(&mut self, ty: Type, name: &str, (from, operand): &Operand) {
        let are_integers = ty.is_integer() && from.is_integer();
        let op = if are_integers || ty == *from { ConvertOp::UResize } else { ConvertOp::Cast };
        self.line(call!(op.name(), name_of(ty), name, name_of(*from), operand));
    }

    /// Writes a call that starts with `head`, and passes `arguments` as the types `parameters`.
    fn pass(&mut self, mut head: String, parameters: &[Type], mut arguments: Vec<Operand>) {
        arguments.resize(parameters.len(), integer(Type::I64, 0));
        for (&ty, mut argument) in parameters.iter().zip(arguments) {
            if argument.0 != ty {
                let word = self.fresh("word");
                self.convert(ty, &word, &argument);
                argument.1 = word;
            }
            head += &call!("item", argument.1);
        }
        self.line(head + &call!("end"));
    }

    fn direct_call(&mut self, prefix: &str, callee: FuncId, arguments: Vec<Operand>) {
        self.pass(prefix.to_owned() + &call!("call", callee), &self.parameters(callee), arguments);
    }
}

/// Writes one function.
struct Translator<'a, 'm> {
    out: &'a mut Writer<'m>,
    function: &'a Function,
    body: &'a Body,
    frame: FrameLayout,
}

/// The variable through which edges reach a block's `parameter`, since they set all at once.
fn incoming(parameter: Value) -> String {
    format!("next_{parameter}")
}

impl Translator<'_, '_> {
    fn function(mut self, id: FuncId) -> Result<()> {
        let body = self.body;
        self.out.line(self.out.heading(id) + &call!("begin", self.frame.size / 8));
        for (index, (value, ty)) in body.params().iter().zip(self.out.parameters(id)).enumerate() {
            let argument = (ty, format!("argument{index}"));
            self.out.convert(body.type_of(*value), &value.to_string(), &argument);
        }
        let checks_stack = self.function.attributes.checks_stack;
        if let Some(handler) = self.out.module.stack_overflow.filter(|_| checks_stack) {
            let trap = Trap::new(handler, &[]);
            self.guard(|onward| call!("if_room", onward), &trap, self.function.position);
        }
        let order = reverse_postorder(body);
        for &value in order[1..].iter().flat_map(|&block| &body.blocks[block].params) {
            self.out.line(call!("local", self.type_of(value), incoming(value)));
        }
        order.into_iter().try_for_each(|block| self.block(block))?;
        self.out.line(call!("finish"));
        Ok(())
    }

    fn block(&mut self, id: Block) -> Result<()> {
        let block = &self.body.blocks[id];
        if id != Block::ENTRY {
            self.out.line(call!("label", id));
            for &value in &block.params {
                let ty = self.body.type_of(value);
                self.out.convert(ty, &value.to_string(), &(ty, incoming(value)));
            }
        }
        block.insts.iter().try_for_each(|inst| self.instruction(inst))?;
        match &block.terminator {
            Terminator::Jump(edge) => self.jump(edge),
            Terminator::Branch(condition, [yes, no]) => {
                let detour = (!yes.args.is_empty()).then(|| self.out.fresh("edge"));
                let target = detour.clone().unwrap_or_else(|| yes.block.to_string());
                self.out.line(call!("if", self.text(*condition), target));
                self.jump(no);
                if let Some(label) = detour {
                    self.out.line(call!("label", label));
                    self.jump(yes);
                }
            }
            Terminator::Return(value) => {
                self.out.line(call!("return", value.map(|it| self.text(it)).unwrap_or_default()));
            }
            Terminator::TailCall(callee, arguments) => {
                self.call(&call!("tail"), self.function.signature.result, *callee, arguments);
            }
            Terminator::Trap(trap) => self.trap(trap, block.end_position),
            Terminator::Unreachable => self.out.line(call!("unreachable")),
        }
        Ok(())
    }

    fn instruction(&mut self, Inst { result, op, position }: &Inst) -> Result<()> {
        let result_type = result.map(|value| self.body.type_of(value));
        let (ty, name) =
            (name_of(result_type), result.map(|it| it.to_string()).unwrap_or_default());
        let text = |value: &Value| self.text(*value);
        let line = match op {
            Op::Unary(op, a) => call!(op.name(), ty, name, text(a)),
            Op::Binary(op, a, b) => call!(op.name(), ty, name, text(a), text(b)),
            Op::Compare(op, a, b) => call!(op.name(), self.type_of(*a), name, text(a), text(b)),
            Op::Convert(op, a) => call!(op.name(), ty, name, self.type_of(*a), text(a)),
            Op::Offset(a, b) => call!("offset", ty, name, text(a), text(b)),
            Op::Load(it, a) => call!("load", ty, name, name_of(it.ty), text(a), it.offset),
            Op::Store(it, a, b) => call!("store", name_of(it.ty), text(a), it.offset, text(b)),
            Op::Checked(op, a, b, trap) => {
                let (a, b) = (text(a), text(b));
                self.guard(|onward| call!(op.name(), name, a, b, onward), trap, *position);
                return Ok(());
            }
            Op::Check(condition, trap) => {
                let condition = text(condition);
                self.guard(|onward| call!("if", condition, onward), trap, *position);
                return Ok(());
            }
            Op::Call(callee, arguments) => {
                let prefix = result.map(|_| call!("result", ty, name)).unwrap_or_default();
                self.call(&prefix, result_type, *callee, arguments);
                return Ok(());
            }
            Op::High(op, _) => bail!("{op:?} is not low IR"),
        };
        self.out.line(line);
        Ok(())
    }

    /// Writes `test`, which goes to the label that it is given if all is well, and else traps.
    fn guard(&mut self, test: impl FnOnce(&str) -> String, trap: &Trap, at: Option<Position>) {
        let onward = self.out.fresh("well");
        self.out.line(test(&onward));
        self.trap(trap, at);
        self.out.line(call!("label", onward));
    }

    fn trap(&mut self, Trap { handler, args }: &Trap, at: Option<Position>) {
        let site = integer(Type::I32, self.out.module.positions.site(at).0.into());
        self.out.direct_call("", *handler, [vec![site], self.operands(args)].concat());
        self.out.line(call!("unreachable"));
    }

    fn call(&mut self, prefix: &str, result: Option<Type>, callee: Callee, arguments: &[Value]) {
        let arguments = self.operands(arguments);
        match callee {
            Callee::Direct(id) => self.out.direct_call(prefix, id, arguments),
            Callee::Indirect(address) | Callee::Closure(address) => {
                let words = self.out.words(arguments.len());
                let head = [
                    prefix,
                    &call!("call_indirect", name_of(result)),
                    &call!("item", "i64").repeat(words.len()),
                    &call!("at", self.text(address)),
                ];
                self.out.pass(head.concat(), &words, arguments);
            }
        }
    }

    fn jump(&mut self, Edge { block, args }: &Edge) {
        for (&parameter, &argument) in self.body.blocks[*block].params.iter().zip(args) {
            self.out.line(call!("move", incoming(parameter), self.text(argument)));
        }
        self.out.line(call!("goto", block));
    }

    fn operands(&self, values: &[Value]) -> Vec<Operand> {
        values.iter().map(|&value| (self.body.type_of(value), self.text(value))).collect()
    }

    fn type_of(&self, value: Value) -> &'static str {
        name_of(self.body.type_of(value))
    }

    fn text(&self, value: Value) -> String {
        let ty = self.body.type_of(value);
        match self.body.constant_of(value) {
            None => value.to_string(),
            Some(Constant::Int(number)) => integer(ty, number).1,
            Some(Constant::Null) => integer(ty, 0).1,
            Some(Constant::Float(bits)) => call!("real", bits),
            Some(Constant::Slot(slot)) => call!("slot", self.frame.offsets[slot]),
            Some(Constant::Global(id)) => call!("address", name_of(ty), id),
            Some(Constant::Function(id)) => call!("address", name_of(ty), id),
        }
    }
}
