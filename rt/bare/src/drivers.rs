//! The primitives of a board, as a library of high IR that `build.rs` compiles from `trine/`.

use cranelift_entity::PrimaryMap;
use uncol_ir::{
    Constant, FuncId, Function, FunctionBuilder, Global, Module, Primitive, Signature, Type,
};

use crate::{Board, UartKind, settings};

/// The procedure that the drivers call while they wait for input.
pub(crate) const SLEEP: &str = "rt.Board.Sleep";

impl Board {
    /// The library that defines the box `Sys` for this board, and the boxes of its devices.
    pub fn drivers(&self) -> Result<Module, postcard::Error> {
        let mut library: Module = postcard::from_bytes(match self.uart.kind {
            UartKind::Ns16550 => include_bytes!(concat!(env!("OUT_DIR"), "/ns16550.ir")),
            UartKind::Sifive => include_bytes!(concat!(env!("OUT_DIR"), "/sifive.ir")),
        })?;
        for (name, value) in [
            ("rt.Board.Settings", self.memory.code_origin() + settings::OFFSET),
            ("rt.Board.Uart", self.uart.address),
            ("rt.Board.Gpio", self.gpio.map_or(0, |gpio| gpio.address)),
            ("rt.Board.Timer", self.timer.map_or(0, |timer| timer.address)),
            ("rt.Board.TicksPerSecond", self.timer.map_or(1, |timer| timer.hz)),
        ] {
            let function = library.import(name, Signature::new([], Some(Type::WORD)));
            let mut code = FunctionBuilder::new(&mut library, function);
            let constant = code.int(Type::WORD, value.into());
            code.ret(Some(constant));
            code.finish();
        }
        // Start-up code can replace it only if it is not inlined.
        let sleep = library.import(SLEEP, Signature::default());
        library.functions[sleep].attributes.cold = self.uart.interrupt.is_some();
        // The middle refuses a program that reaches a device without a driver.
        for (prefix, is_there) in
            [("rt.Pin.", self.gpio.is_some()), ("rt.Delay.", self.timer.is_some())]
        {
            let drivers = library.functions.values_mut().filter(|it| it.name.starts_with(prefix));
            drivers.filter(|_| !is_there).for_each(|driver| driver.body = None);
        }
        Ok(library)
    }
}

/// A high program that calls each primitive which the low `program` lacks, if it lacks any.
pub fn user_of_missing_primitives(program: &Module) -> Option<Module> {
    let declared = program.functions.values().filter(|function| function.body.is_none());
    let mut missing: Vec<_> = declared.filter_map(|it| Primitive::named(&it.name)).collect();
    missing.retain(|&primitive| primitive != Primitive::Exit);
    missing.first()?;
    let mut user = Module::default();
    let main = user.add_function(Function::new("rt.primitives", Signature::default()));
    user.entry = Some(main);
    let mut calls = Vec::new();
    for primitive in missing {
        let signature = primitive.signature(Type::WORD);
        calls.push((user.import(primitive.name(), signature.clone()), signature.params));
    }
    let mut code = FunctionBuilder::new(&mut user, main);
    for (function, params) in calls {
        let args: Vec<_> = params.into_iter().map(|ty| code.int(ty, 0)).collect();
        code.call(function, &args);
    }
    code.ret(None);
    code.finish();
    Some(user)
}

/// The low `program` with its primitives defined by `drivers`, which is what the middle makes of
/// [`user_of_missing_primitives`] when it inlines nothing. The linker drops the rest.
pub fn with_primitives_of(mut program: Module, mut drivers: Module) -> Module {
    let (functions, globals) = drivers.take_symbols();
    let add_global = |(_, global): (Global, uncol_ir::GlobalData)| {
        program.add_global(global.name, global.contents)
    };
    let globals: PrimaryMap<Global, Global> = globals.into_iter().map(add_global).collect();
    let declare = |function: &Function| match Primitive::named(&function.name) {
        Some(_) => program.import(&function.name, function.signature.clone()),
        None => program.add_function(Function { body: None, ..function.clone() }),
    };
    let ids: PrimaryMap<FuncId, FuncId> = functions.values().map(declare).collect();
    for (id, function) in functions {
        let Some(mut body) = function.body else { continue };
        body.map_values(|ty, constant| match constant {
            Some(Constant::Global(global)) => (ty, Some(Constant::Global(globals[global]))),
            Some(Constant::Function(function)) => (ty, Some(Constant::Function(ids[function]))),
            _ => (ty, constant),
        });
        for block in body.blocks.values_mut() {
            let callees = block.insts.iter_mut().filter_map(|inst| inst.op.function_mut());
            callees
                .chain(block.terminator.function_mut())
                .for_each(|callee| *callee = ids[*callee]);
        }
        program.functions[ids[id]].body.get_or_insert(body);
    }
    program
}
