//! The saved frames of tasks, and the generated code that chains and resumes them.
//!
//! A suspended task is a chain of heap frames, innermost first. Each starts with the address of
//! its *resumer*, the number of its point of suspension, the length of the chain (valid in the
//! innermost), and its caller's frame. A resumer takes the frame, runs the task until it suspends
//! again, and gives the new innermost frame, or null at the task's end.
//!
//! The last frame is that of the task's own function, which is its resumer. That frame is made once,
//! so a task that suspends there allocates nothing.

use rustc_hash::FxHashMap;
use uncol_ir::{
    Access, BinaryOp, Callee, Constant, Contents, FuncId, Function, FunctionBuilder, Global,
    Module, Op, Signature, Terminator, Type, Value, WordSize,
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
    /// What the function that was resumed last has returned.
    Result(Type),
}

/// The layout of frames, and the globals and functions that all tasks use.
pub(super) struct Machinery {
    pub word: WordSize,
    registers: FxHashMap<Register, Global>,
    /// `(frame, resumer, point)`: completes a frame and adds it to the chain.
    pub link: FuncId,
    /// `(caller, callers, site) -> task`: puts the frames just saved on top of the chain `caller`,
    /// whose length is `callers`.
    pub park: FuncId,
}

impl Machinery {
    pub(super) fn new(module: &mut Module, word: WordSize) -> Result<Self, LowerError> {
        let link = Signature::new([Type::PTR, word.integer(), Type::I32], None);
        let park = Signature::new([Type::PTR, Type::I32, Type::I32], Some(Type::PTR));
        let link = module.add_function(Function::new("rt.task.link", link));
        let park = module.add_function(Function::new("rt.task.park", park));
        let mut machinery = Self { word, registers: FxHashMap::default(), link, park };
        machinery.write_link(FunctionBuilder::new(module, link));
        machinery.write_park(FunctionBuilder::new(module, park))?;
        Ok(machinery)
    }

    pub(super) fn resumer_signature() -> Signature {
        Signature::new([Type::PTR], Some(Type::PTR))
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

    /// The resumer of `frame`.
    pub(super) fn callee(&self, code: &mut FunctionBuilder, frame: Value) -> Callee {
        Callee::Indirect(code.load_at(self.resumer(), frame))
    }

    /// Adds the resumer of the frames of `function`. If that returns, its caller's frame is next.
    pub(super) fn add_resumer(&mut self, module: &mut Module, function: FuncId) -> FuncId {
        let Function { name, signature, position, .. } = &module.functions[function];
        let (params, site) = (signature.params.clone(), module.positions.site(*position));
        let resumer = Function::new(format!("{name}.resume"), Self::resumer_signature());
        let resumer = module.add_function(resumer);
        let mut code = FunctionBuilder::new(module, resumer);
        let frame = code.param(0);
        self.set(&mut code, Register::Resuming, frame);
        let (caller, depth) =
            (code.load_at(self.caller(), frame), code.load_at(self.depth(), frame));
        let callers = code.binary_with(BinaryOp::Sub, depth, 1);
        let unused: Vec<Value> = params.into_iter().map(|ty| code.body.zero(ty)).collect();
        let result = code.call(function, &unused);
        let saved = self.get(&mut code, Register::Saved);
        let (suspended, returned) = (code.block(&[]), code.block(&[]));
        code.branch(saved, suspended, returned);

        code.switch_to(suspended);
        let site = code.i32(site.0 as i32);
        let task = code.call(self.park, &[caller, callers, site]);
        code.ret(task);

        code.switch_to(returned);
        if let Some(result) = result {
            let register = Register::Result(code.type_of(result));
            self.set(&mut code, register, result);
        }
        code.store_at(self.depth(), caller, callers);
        let next = self.callee(&mut code, caller);
        code.terminate(Terminator::TailCall(next, [caller][..].into()));
        code.finish();
        resumer
    }

    /// Appends the definition of `task` as the frame of the task's own `function`, at its start.
    pub(super) fn spawn(
        &self,
        code: &mut FunctionBuilder,
        function: FuncId,
        saved: &[Type],
        task: Value,
    ) {
        let shape = self.frame_shape(saved.iter().copied());
        code.push(Some(task), Op::High(shape.allocate, [][..].into()));
        let resumer = code.body.constant(self.word.integer(), Constant::Function(function));
        let (start, null) = (code.i32(0), code.null(Type::PTR));
        code.store_at(self.resumer(), task, resumer);
        code.store_at(self.point(), task, start);
        for (&ty, offset) in [Type::PTR].iter().chain(saved).zip(shape.offsets) {
            if ty.is_traced() {
                code.store_at(access(ty, offset, BOOKKEEPING), task, null);
            }
        }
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

    fn write_park(&mut self, mut code: FunctionBuilder) -> Result<(), LowerError> {
        let [caller, callers, site] = [0, 1, 2].map(|index| code.param(index));
        let outermost = self.take(&mut code, Register::Outermost);
        code.store_at(self.caller(), outermost, caller);
        let task = self.take(&mut code, Register::Innermost);
        let saved = self.take(&mut code, Register::Saved);
        let depth = code.binary(BinaryOp::Add, callers, saved);
        code.store_at(self.depth(), task, depth);
        code.call(support::find(code.module, support::CHECK_TASK_DEPTH)?, &[site, depth]);
        code.ret(Some(task));
        code.finish();
        Ok(())
    }
}
