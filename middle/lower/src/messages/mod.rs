//! For small code, turns the constant texts that are only ever written into *messages*: UTF-8 that
//! ends in a zero byte. A list takes two bytes a character and eight more, and the code to encode it.

mod flow;
mod pack;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use uncol_ir::{
    Body, Callee, Constant, Contents, ConvertOp, Datum, FuncId, FunctionBuilder, Global, Inst,
    Module, Op, Type, Value, WordSize,
};

use self::flow::{Parameter, calls_mut};
pub(crate) use self::pack::pack;
use crate::edit::with_body;

/// The procedures that write a text as it is, if it has no standard character.
const TEXT_WRITERS: [&str; 2] = ["rt.Output.PutText", "rt.Print.BareText"];
const PUT_CHAR: &str = "rt.Output.Put";
const PUT_ASCII: &str = "rt.Output.PutAscii";
const PUT_BYTES: &str = "rt.Output.PutBytes";
/// How the names of the globals that hold messages start.
const MESSAGE: &str = "rt.message";

/// What the program can write, and with what.
struct Texts {
    writers: Vec<FuncId>,
    /// The contents of each global that could be a message.
    contents: SecondaryMap<Global, Option<String>>,
}

impl Texts {
    fn of(&self, body: &Body, value: Value) -> Option<&str> {
        let Constant::Global(global) = body.constant_of(value)? else { return None };
        self.contents[global].as_deref()
    }
}

struct Rewriter<'a> {
    texts: &'a Texts,
    /// The parameters that get messages instead of texts.
    narrowed: FxHashSet<Parameter>,
    messages: FxHashMap<String, Global>,
    put_char: Option<FuncId>,
    put_ascii: FuncId,
    put_bytes: FuncId,
    word: WordSize,
}

/// Makes the messages, in a module whose high operations have just been expanded.
pub(crate) fn narrow(module: &mut Module, word: WordSize) {
    let [put_char, Some(put_ascii), Some(put_bytes)] =
        [PUT_CHAR, PUT_ASCII, PUT_BYTES].map(|name| module.function_named(name))
    else {
        return;
    };
    let writers = TEXT_WRITERS.iter().filter_map(|name| module.function_named(name)).collect();
    let mut texts = Texts { writers, contents: SecondaryMap::new() };
    module.globals.iter().for_each(|(id, global)| texts.contents[id] = text_in(&global.contents));
    let narrowed = flow::written_parameters(module, &texts);
    let (texts, messages) = (&texts, FxHashMap::default());
    let mut rewriter = Rewriter { texts, narrowed, messages, put_char, put_ascii, put_bytes, word };
    for id in module.functions.keys() {
        with_body(module, id, |code| {
            rewriter.pass_messages(code);
            rewriter.write_messages(code);
        });
    }
}

/// The text of a constant list, if a message can hold it.
fn text_in(contents: &Contents) -> Option<String> {
    let Contents::Constant(data) = contents else { return None };
    match &data[..] {
        [Datum::Scalars(Type::I32, header)] if header == &[0, 0] => Some(String::new()),
        [Datum::Scalars(Type::I32, _), Datum::Scalars(Type::I16, units)] => {
            units.iter().map(|&unit| plain_char(unit)).collect()
        }
        _ => None,
    }
}

/// Not zero, a surrogate, or the standard character.
fn plain_char(unit: i64) -> Option<char> {
    char::from_u32((1..0xFFFF).contains(&unit).then_some(unit as u32)?)
}

impl Rewriter<'_> {
    fn message(&mut self, code: &mut FunctionBuilder, text: &str) -> Value {
        let global = *self.messages.entry(text.to_owned()).or_insert_with(|| {
            let bytes = Datum::Scalars(Type::I8, text.bytes().chain([0]).map(i64::from).collect());
            code.module.add_global(MESSAGE, Contents::Constant(vec![bytes]))
        });
        code.global_address(global)
    }

    fn pass_messages(&mut self, code: &mut FunctionBuilder) {
        let mut blocks = std::mem::take(&mut code.body.blocks);
        for (callee, first, args) in blocks.values_mut().flat_map(calls_mut) {
            for (index, arg) in (first..).zip(args) {
                if self.narrowed.contains(&(callee, index))
                    && let Some(text) = self.texts.of(&code.body, *arg)
                {
                    *arg = self.message(code, text);
                }
            }
        }
        code.body.blocks = blocks;
    }

    /// The text that `inst` writes, if it is a call that does.
    fn written(&self, inst: &Inst) -> Option<Value> {
        let Op::Call(Callee::Direct(callee), args) = &inst.op else { return None };
        args.first().copied().filter(|_| self.texts.writers.contains(callee))
    }

    /// The constant text or character that `inst` writes.
    fn written_constant(&self, body: &Body, inst: &Inst) -> Option<String> {
        match &inst.op {
            Op::Call(Callee::Direct(callee), args) if Some(*callee) == self.put_char => {
                plain_char(body.int_of(*args.first()?)?).map(String::from)
            }
            _ => self.texts.of(body, self.written(inst)?).map(str::to_owned),
        }
    }

    fn write_messages(&mut self, code: &mut FunctionBuilder) {
        let params = code.body.params().iter().enumerate();
        let own = params.filter(|(index, _)| self.narrowed.contains(&(code.function(), *index)));
        let own: FxHashSet<Value> = own.map(|(_, &param)| param).collect();
        for block in code.body.blocks.keys() {
            let mut insts =
                std::mem::take(&mut code.body.blocks[block].insts).into_iter().peekable();
            code.switch_to(block);
            while let Some(inst) = insts.next() {
                code.position = inst.position;
                if let Some(mut text) = self.written_constant(&code.body, &inst) {
                    while let Some(more) =
                        insts.peek().and_then(|it| self.written_constant(&code.body, it))
                    {
                        text += &more;
                        insts.next();
                    }
                    self.write_constant(code, &text);
                } else if let Some(message) = self.written(&inst).filter(|it| own.contains(it)) {
                    self.write(code, message);
                } else {
                    code.push(inst.result, inst.op);
                }
            }
        }
    }

    fn write_constant(&mut self, code: &mut FunctionBuilder, text: &str) {
        match *text.as_bytes() {
            [] => {}
            [byte] => {
                let byte = code.i32(byte.into());
                code.call(self.put_ascii, &[byte]);
            }
            _ => {
                let message = self.message(code, text);
                self.write(code, message);
            }
        }
    }

    fn write(&self, code: &mut FunctionBuilder, message: Value) {
        let address = code.convert(ConvertOp::Cast, self.word.integer(), message);
        code.call(self.put_bytes, &[address]);
    }
}
