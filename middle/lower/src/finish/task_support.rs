//! The saved frames of tasks, and the generated code that chains and resumes them.
//!
//! A suspended task is a chain of heap frames, innermost first. Each starts with the address of
//! the function that resumes it, the number of its point of suspension, the length of the chain
//! (valid in the innermost), and its caller's frame.

use rustc_hash::FxHashMap;
use uncol_ir::{
    Access, BinaryOp, Callee, Constant, Contents, Edge, FuncId, Function, FunctionBuilder, Global,
    Module, Signature, Type, Value, WordSize,
};

use crate::expand::layout::{BOOKKEEPING, Shape, access};
use crate::{LowerError, support};

/// A global of the task machinery.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Register {
    /// The frame that a function is being called to resume; otherwise null.
    Resuming,
    /// The innermost frame saved while a task suspends.
    Innermost,
    /// The outermost so far. It is not null exactly while a task suspends.
    Outermost,
    /// How many have been saved.
    Saved,
    /// The site of the function that was resumed last.
    Site,
    /// What the function that was resumed last has returned.
    Result(Type),
}

/// The layout of frames, and the globals and functions that all tasks use.
pub(super) struct Machinery {
    pub word: WordSize,
    registers: FxHashMap<Register, Global>,
    /// `(frame, resumer, point)`: completes a frame and adds it to the chain.
    pub link: FuncId,
    /// `(task) -> task`: does the work of `resume`.
    pub run: FuncId,
}

impl Machinery {
    pub(super) fn new(module: &mut Module, word: WordSize) -> Result<Self, LowerError> {
        let link = Function::new(
            "rt.task.link",
            Signature::new([Type::PTR, word.integer(), Type::I32], None),
        );
        let run = Function::new("rt.task.run", Signature::new([Type::PTR], Some(Type::PTR)));
        let (link, run) = (module.add_function(link), module.add_function(run));
        let mut machinery = Self { word, registers: FxHashMap::default(), link, run };
        machinery.write_link(FunctionBuilder::new(module, link));
        machinery.write_run(FunctionBuilder::new(module, run))?;
        Ok(machinery)
    }

    /// The layout of a frame that saves values of these types. Its first part is the caller.
    pub(super) fn frame_shape(&self, saved: impl Iterator<Item = Type>) -> Shape {
        let parts: Vec<Type> = std::iter::once(Type::PTR).chain(saved).collect();
        Shape::new(self.word.bytes() + 8, &parts, self.word)
    }

    fn resumer(&self) -> Access {
        access(self.word.integer(), 0, BOOKKEEPING)
    }

    pub(super) fn point(&self) -> Access {
        access(Type::I32, self.word.bytes() as i32, BOOKKEEPING)
    }

    fn depth(&self) -> Access {
        access(Type::I32, self.word.bytes() as i32 + 4, BOOKKEEPING)
    }

    fn caller(&self) -> Access {
        access(Type::PTR, self.word.bytes() as i32 + 8, BOOKKEEPING)
    }

    fn address(&mut self, code: &mut FunctionBuilder, register: Register) -> (Access, Value) {
        let (name, ty) = match register {
            Register::Resuming => ("resuming", Type::PTR),
            Register::Innermost => ("innermost", Type::PTR),
            Register::Outermost => ("outermost", Type::PTR),
            Register::Saved => ("saved", Type::I32),
            Register::Site => ("site", Type::I32),
            Register::Result(ty) => ("result", ty),
        };
        let add = || {
            code.module.add_global(format!("rt.task.{name}"), Contents::Variable { ty, count: 1 })
        };
        let global = *self.registers.entry(register).or_insert_with(add);
        (access(ty, 0, BOOKKEEPING), code.global_address(global))
    }

    pub(super) fn get(&mut self, code: &mut FunctionBuilder, register: Register) -> Value {
        let (access, address) = self.address(code, register);
        code.load_at(access, address)
    }

    pub(super) fn set(&mut self, code: &mut FunctionBuilder, register: Register, value: Value) {
        let (access, address) = self.address(code, register);
        code.store_at(access, address, value);
    }

    /// Gives a register's value, and leaves zero there.
    pub(super) fn take(&mut self, code: &mut FunctionBuilder, register: Register) -> Value {
        let value = self.get(code, register);
        let zero = code.body.zero(code.type_of(value));
        self.set(code, register, zero);
        value
    }

    /// Adds the function that a frame of `function` is given to: it calls `function`, to go on from
    /// the frame if it `resumes` and else from the start.
    pub(super) fn add_resumer(
        &mut self,
        module: &mut Module,
        function: FuncId,
        resumes: bool,
    ) -> FuncId {
        let Function { name, signature, position, .. } = &module.functions[function];
        let (params, site) = (signature.params.clone(), module.positions.site(*position));
        let name = format!("{name}.{}", if resumes { "resume" } else { "start" });
        let resumer = module.add_function(Function::new(name, Signature::new([Type::PTR], None)));
        let mut code = FunctionBuilder::new(module, resumer);
        if resumes {
            let frame = code.param(0);
            self.set(&mut code, Register::Resuming, frame);
        }
        let site = code.i32(site.0 as i32);
        self.set(&mut code, Register::Site, site);
        let unused: Vec<Value> = params.into_iter().map(|ty| code.body.zero(ty)).collect();
        if let Some(result) = code.call(function, &unused) {
            let register = Register::Result(code.type_of(result));
            self.set(&mut code, register, result);
        }
        code.ret(None);
        code.finish();
        resumer
    }

    /// Appends the definition of `task` as a frame that `starter` will be given.
    pub(super) fn spawn(&self, code: &mut FunctionBuilder, starter: FuncId, task: Value) {
        code.push(
            Some(task),
            uncol_ir::Op::High(self.frame_shape(std::iter::empty()).allocate, [][..].into()),
        );
        let starter = code.body.constant(self.word.integer(), Constant::Function(starter));
        let (one, null) = (code.i32(1), code.null(Type::PTR));
        code.store_at(self.resumer(), task, starter);
        code.store_at(self.depth(), task, one);
        code.store_at(self.caller(), task, null);
    }

    fn write_link(&mut self, mut code: FunctionBuilder) {
        let [frame, resumer, point] = [0, 1, 2].map(|index| code.param(index));
        let null = code.null(Type::PTR);
        code.store_at(self.resumer(), frame, resumer);
        code.store_at(self.point(), frame, point);
        code.store_at(self.caller(), frame, null);
        let saved = self.get(&mut code, Register::Saved);
        let more = code.binary_with(BinaryOp::Add, saved, 1);
        self.set(&mut code, Register::Saved, more);
        let callee = self.get(&mut code, Register::Outermost);
        self.set(&mut code, Register::Outermost, frame);
        let (later, first) = (code.block(&[]), code.block(&[]));
        code.branch(saved, later, first);

        code.switch_to(later);
        code.store_at(self.caller(), callee, frame);
        code.ret(None);

        code.switch_to(first);
        self.set(&mut code, Register::Innermost, frame);
        code.ret(None);
        code.finish();
    }

    fn write_run(&mut self, mut code: FunctionBuilder) -> Result<(), LowerError> {
        let turn = code.block(&[Type::PTR, Type::I32]);
        let [suspended, returned, ended] = [(); 3].map(|()| code.block(&[]));
        let task = code.param(0);
        let depth = code.load_at(self.depth(), task);
        code.jump(turn, &[task, depth]);

        code.switch_to(turn);
        let [frame, depth] = [0, 1].map(|index| code.block_param(turn, index));
        let caller = code.load_at(self.caller(), frame);
        let callers = code.binary_with(BinaryOp::Sub, depth, 1);
        let resumer = code.load_at(self.resumer(), frame);
        code.call_giving(None, Callee::Indirect(resumer), &[frame]);
        let saved = self.take(&mut code, Register::Saved);
        code.branch(saved, suspended, returned);

        code.switch_to(returned);
        code.branch(callers, Edge::new(turn, &[caller, callers]), ended);
        code.switch_to(ended);
        let null = code.null(Type::PTR);
        code.ret(Some(null));

        code.switch_to(suspended);
        let outermost = self.take(&mut code, Register::Outermost);
        code.store_at(self.caller(), outermost, caller);
        let task = self.take(&mut code, Register::Innermost);
        let depth = code.binary(BinaryOp::Add, callers, saved);
        code.store_at(self.depth(), task, depth);
        let site = self.get(&mut code, Register::Site);
        code.call(support::find(code.module, support::CHECK_TASK_DEPTH)?, &[site, depth]);
        code.ret(Some(task));
        code.finish();
        Ok(())
    }
}
