//! Makes high IR of a program and its plan.
//!
//! A function becomes a *worker*, which takes its records and then all its parameters, each in its
//! own form. One that is used as a value also gets an *entry* for each list of parameters, which
//! takes a closure and boxed arguments. Functions are emitted as they turn out to be needed.

mod calls;
mod control;
mod frames;
mod library;
mod objects;
mod operators;
mod reasons;
mod storage;

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use uncol_ir::{self as ir, Type, Value};
use uncol_source::{FileId, Sources, Span};

use crate::plan::{Area, Form, Plan, Scope};
use crate::program::{Binding, Function, Node, Program, Term};

pub(crate) fn emit(
    program: &Program<'_>,
    plan: &Plan,
    sources: &Sources,
    file: FileId,
) -> ir::Module {
    let mut module = ir::Module::default();
    let mut shared = Shared {
        sources,
        file: module.positions.files.push(sources[file].name().to_owned()),
        globals: SecondaryMap::new(),
        constants: FxHashMap::default(),
        declared: FxHashMap::default(),
        pending: VecDeque::new(),
    };
    let position = shared.position(&mut module, program.functions[Program::MAIN].span);
    let main = ir::Function { position, ..ir::Function::new("main", ir::Signature::default()) };
    let main = module.add_function(main);
    module.entry = Some(main);
    shared.pending.push_back((main, Job::Main));
    while let Some((function, job)) = shared.pending.pop_front() {
        let emitter = Emitter {
            program,
            plan,
            shared: &mut shared,
            code: ir::FunctionBuilder::new(&mut module, function),
            locals: FxHashMap::default(),
            variables: FxHashMap::default(),
            records: FxHashMap::default(),
            farthest: [None; 2],
            handlers: Vec::new(),
        };
        emitter.run(job);
    }
    module.escapes =
        plan.moved.iter().map(|moved| reasons::describe(moved, program, sources)).collect();
    module
}

/// What an IR function is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job<'s> {
    Main,
    Worker(Function),
    /// Takes the arguments for the list of parameters of this number.
    Entry(Function, usize),
    /// Writes this text.
    Text(&'s str),
    /// Writes any value.
    Write,
    /// Reports an operand of the wrong class.
    Mismatch,
    /// Reports a call that does not fit its callee.
    Misfit,
    Input,
}

/// A value of the function at hand.
#[derive(Clone, Copy)]
struct Operand {
    value: Value,
    form: Form,
}

impl Operand {
    fn new(value: Value, form: Form) -> Self {
        Self { value, form }
    }

    fn boxed(value: Value) -> Self {
        Self::new(value, Form::Boxed)
    }
}

impl Form {
    fn ir_type(self) -> Type {
        match self {
            Self::Integer => Type::I64,
            Self::Boolean => Type::I32,
            Self::Boxed => Type::PTR,
        }
    }
}

/// What the functions of one program share while they are emitted.
struct Shared<'p> {
    sources: &'p Sources,
    file: ir::File,
    /// For a binding of the outermost scope, its value, and for plain storage its state too.
    globals: SecondaryMap<Binding, [Option<ir::Global>; 2]>,
    constants: FxHashMap<Vec<ir::Datum>, ir::Global>,
    declared: FxHashMap<Job<'p>, ir::FuncId>,
    pending: VecDeque<(ir::FuncId, Job<'p>)>,
}

impl Shared<'_> {
    fn position(&self, module: &mut ir::Module, span: Span) -> Option<ir::Position> {
        let location = self.sources.location(span);
        Some(module.positions.at(self.file, location.line, location.column))
    }
}

/// Emits the body of one IR function.
struct Emitter<'e, 'p> {
    program: &'p Program<'p>,
    plan: &'p Plan,
    shared: &'e mut Shared<'p>,
    code: ir::FunctionBuilder<'e>,
    /// What its own bindings hold.
    locals: FxHashMap<Binding, Operand>,
    /// Its storage that needs no object.
    variables: FxHashMap<Binding, storage::Plain>,
    /// The records that are at hand.
    records: FxHashMap<(Scope, Area), Value>,
    /// For each area, the outermost of those.
    farthest: [Option<Scope>; 2],
    /// The blocks that take an exception, the innermost last.
    handlers: Vec<ir::Block>,
}

impl<'p> Emitter<'_, 'p> {
    fn run(mut self, job: Job<'p>) {
        match job {
            Job::Main => self.main(),
            Job::Worker(function) => self.worker(function),
            Job::Entry(function, stage) => self.entry(function, stage),
            Job::Text(text) => {
                self.write_text(text);
                self.code.ret(None);
            }
            Job::Write => self.write_any(),
            Job::Mismatch => self.report_mismatch(),
            Job::Misfit => self.report_misfit(),
            Job::Input => self.read_input(),
        }
        self.code.finish();
    }

    /// The one function that does `job`.
    fn function_for(&mut self, job: Job<'p>) -> ir::FuncId {
        if let Some(&function) = self.shared.declared.get(&job) {
            return function;
        }
        let head = match job {
            Job::Worker(function) => self.worker_head(function),
            Job::Entry(function, stage) => self.entry_head(function, stage),
            _ => self.library_head(job),
        };
        let function = self.code.module.add_function(head);
        self.shared.declared.insert(job, function);
        self.shared.pending.push_back((function, job));
        function
    }

    /// Gives the next instructions the position of `term`.
    fn locate(&mut self, term: Term) {
        self.code.position = self.shared.position(self.code.module, self.program.span(term));
    }

    /// The value of `term`, in the form that comes easiest.
    fn evaluate(&mut self, term: Term) -> Operand {
        let program = self.program;
        self.locate(term);
        Operand::boxed(match program.node(term) {
            Node::Constant(constant) => return self.constant(*constant),
            Node::Held(binding) => return self.held(*binding),
            Node::Closure(function) => self.closure(*function),
            Node::Suspension(function) => self.suspension(*function),
            Node::Unary(operator, operand) => return self.unary(term, *operator, *operand),
            Node::Binary(operator, left, right) => {
                return self.binary(term, *operator, [*left, *right]);
            }
            Node::Conses(parts) => self.conses(parts),
            Node::Group(parts) => self.group(parts),
            Node::Call(function, arguments) => return self.call(term, *function, arguments),
            Node::Apply(callee, arguments) => self.apply(term, *callee, arguments),
            Node::If(arms, otherwise) => return self.conditional(term, arms, *otherwise),
            Node::While(test, body) => self.repeat(term, *test, *body),
            Node::Block(steps, result) => return self.block(steps, *result),
            Node::Read(storage) => return self.read_storage(term, *storage),
            &Node::Assign { storage, source, gives_cell } => {
                self.assign(term, storage, source, gives_cell)
            }
            Node::NewPointer => self.new_pointer(),
            Node::NewException(name) => self.new_exception(name),
            Node::Raise(tag) => self.raise(term, *tag),
            Node::Handle(guarded, arms) => return self.handle(term, *guarded, arms),
            Node::Input => self.input(),
            Node::Fail(message) => {
                let never = self.code.i32(0);
                self.require(never, message);
                self.empty()
            }
        })
    }

    /// The value of `term` in `form`, which the plan has shown that it can take.
    fn value(&mut self, term: Term, form: Form) -> Value {
        let operand = self.evaluate(term);
        self.convert(operand, form)
    }

    /// Calls a procedure of the runtime.
    fn runtime(&mut self, name: &str, arguments: &[Value], result: Option<Type>) -> Option<Value> {
        let params: Vec<Type> = arguments.iter().map(|&it| self.code.type_of(it)).collect();
        let procedure = self.code.module.import(name, ir::Signature::new(params, result));
        self.code.call(procedure, arguments)
    }

    /// Fails with `message` unless `condition` holds.
    fn require(&mut self, condition: Value, message: &str) {
        let message = self.code.text(message);
        let signature = ir::Signature::new([Type::I32, self.code.type_of(message)], None);
        let handler = self.code.module.import("rt.Failure.With", signature);
        self.code.check(condition, ir::Trap::new(handler, &[message]));
    }

    /// Branches on `condition`, goes on where it holds, and gives the block for where it does not.
    fn when(&mut self, condition: Value) -> ir::Block {
        let (yes, no) = (self.code.block(&[]), self.code.block(&[]));
        self.code.branch(condition, yes, no);
        self.code.switch_to(yes);
        no
    }

    /// Ends the current block with a jump, and goes on in `next`.
    fn leave(&mut self, target: ir::Block, arguments: &[Value], next: ir::Block) {
        self.code.jump(target, arguments);
        self.code.switch_to(next);
    }
}
