//! Makes high IR of the normal form.
//!
//! A function becomes a *worker*, which takes its free variables and then its parameters, each in
//! the form that the analysis chose. If it escapes it also gets an *entry*, which takes a closure
//! and follows the convention of unknown calls. Functions are emitted one at a time, as they turn
//! out to be needed.

mod call;
mod closure;
mod control;
mod main;
mod object;
mod operator;
mod thunk;
mod value;

use std::collections::VecDeque;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use uncol_ir as ir;
use uncol_source::{FileId, Sources, Span};

pub use self::operator::operate;
use crate::analysis::{Analysis, Form};
use crate::term::{Code, FunctionId, Local, TermId};
use crate::{Shape, nowhere};

/// Adds the code to `module`, which has none yet.
pub(crate) fn emit(
    mut module: ir::Module,
    code: &Code,
    analysis: &Analysis,
    sources: &Sources,
    file: FileId,
) -> ir::Module {
    let files = [(file, module.positions.file_named(sources[file].name()))].into_iter().collect();
    let mut shared = Shared {
        sources,
        files,
        turn: None,
        bindings: SecondaryMap::new(),
        globals: SecondaryMap::new(),
        constants: SecondaryMap::new(),
        objects: FxHashMap::default(),
        layouts: FxHashMap::default(),
        declared: FxHashMap::default(),
        pending: VecDeque::new(),
    };
    let main = module.add_function(ir::Function::new("main", ir::Signature::default()));
    module.entry = Some(main);
    shared.pending.push_back((main, Job::Main));
    while let Some((function, job)) = shared.pending.pop_front() {
        let builder = ir::FunctionBuilder::new(&mut module, function);
        Emitter { code, analysis, shared: &mut shared, builder, trail: Vec::new(), restart: None }
            .run(job);
    }
    module
}

/// What an IR function is for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    Main,
    /// Some of the statements that are reached, by their numbers among those.
    Statements(std::ops::Range<usize>),
    Worker(FunctionId),
    Entry(FunctionId),
    /// Evaluates a term, given these variables in these forms.
    Thunk(TermId, Vec<(Local, Form)>),
    /// Gives a closure of this convention its first argument.
    Curry(Convention),
    /// Gives the result of that the other arguments.
    Resume(Convention),
}

/// How an unknown function takes all its arguments, and gives its result.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Convention {
    parameters: Vec<Form>,
    result: Form,
}

/// A value of the function at hand.
#[derive(Clone, Copy)]
struct Operand {
    value: ir::Value,
    form: Form,
    /// The tag of an object, if it is at hand.
    tag: Option<ir::Value>,
}

impl Operand {
    fn new(value: ir::Value, form: Form) -> Self {
        Self { value, form, tag: None }
    }
}

impl Form {
    fn ir_type(self) -> ir::Type {
        match self {
            Self::Int => ir::Type::I64,
            Self::Bool => ir::Type::I32,
            Self::Object | Self::Lazy => ir::Type::PTR,
        }
    }
}

/// What the functions of one program share while they are emitted.
struct Shared<'a> {
    sources: &'a Sources,
    files: FxHashMap<FileId, ir::File>,
    /// In a unit of a prompt, the global with the number of the unit that is running.
    turn: Option<ir::Global>,
    /// The variables in scope. All are unbound between functions.
    bindings: SecondaryMap<Local, Option<Operand>>,
    globals: SecondaryMap<Local, Option<ir::Global>>,
    constants: SecondaryMap<TermId, Option<ir::Global>>,
    objects: FxHashMap<Vec<ir::Datum>, ir::Global>,
    layouts: FxHashMap<Shape, Rc<[(object::Place, Form)]>>,
    declared: FxHashMap<Job, ir::FuncId>,
    pending: VecDeque<(ir::FuncId, Job)>,
}

/// Emits the body of one IR function.
struct Emitter<'e, 'a> {
    code: &'a Code<'a>,
    analysis: &'a Analysis,
    shared: &'e mut Shared<'a>,
    builder: ir::FunctionBuilder<'e>,
    /// The bindings that have been replaced, so that a branch can put them back.
    trail: Vec<(Local, Option<Operand>)>,
    /// In a worker, the block where its tail calls to itself go.
    restart: Option<(FunctionId, ir::Block)>,
}

impl Emitter<'_, '_> {
    fn run(mut self, job: Job) {
        match job {
            Job::Main => self.main(),
            Job::Statements(range) => self.statements(range),
            Job::Worker(function) => self.worker_body(function),
            Job::Entry(function) => self.entry_body(function),
            Job::Thunk(term, captures) => self.thunk_body(term, &captures),
            Job::Curry(convention) => self.curry_body(&convention),
            Job::Resume(convention) => self.resume_body(&convention),
        }
        self.unbind(0);
        self.builder.finish();
    }

    /// A new function that will do `job`.
    fn declare(
        &mut self,
        job: Job,
        name: String,
        signature: ir::Signature,
        position: Option<ir::Position>,
    ) -> ir::FuncId {
        let function = ir::Function { position, ..ir::Function::new(name, signature) };
        let function = self.builder.module.add_function(function);
        self.shared.pending.push_back((function, job));
        function
    }

    /// The one function that does `job`, whose head `describe` gives if it is new.
    fn function_for(
        &mut self,
        job: Job,
        describe: impl FnOnce(&mut Self) -> (String, ir::Signature, Option<ir::Position>),
    ) -> ir::FuncId {
        if let Some(&function) = self.shared.declared.get(&job) {
            return function;
        }
        let (name, signature, position) = describe(self);
        let function = self.declare(job.clone(), name, signature, position);
        self.shared.declared.insert(job, function);
        function
    }

    fn position(&mut self, span: Span) -> Option<ir::Position> {
        (span != nowhere(span.file)).then(|| {
            let (file, location) = (self.file_of(span), self.shared.sources.location(span));
            self.builder.module.positions.at(file, location.line, location.column)
        })
    }

    fn file_of(&mut self, span: Span) -> ir::File {
        let name = self.shared.sources[span.file].name();
        let add = || self.builder.module.positions.file_named(name);
        *self.shared.files.entry(span.file).or_insert_with(add)
    }

    /// Lets a unit of a prompt be interrupted here.
    fn poll(&mut self) {
        if self.code.unit.is_some() {
            self.runtime(ir::Unit::POLL, &[]);
        }
    }

    /// Gives the next instructions the position of `span`, if it has one.
    fn locate(&mut self, span: Span) {
        self.builder.position = self.position(span).or(self.builder.position);
    }

    fn bind(&mut self, local: Local, operand: Operand) {
        self.trail.push((local, self.shared.bindings[local].replace(operand)));
    }

    /// Returns to the bindings from when the trail had this length.
    fn unbind(&mut self, mark: usize) {
        for (local, earlier) in self.trail.drain(mark..).rev() {
            self.shared.bindings[local] = earlier;
        }
    }

    /// The form in which `local` is passed and kept.
    fn form_of(&self, local: Local) -> Form {
        self.analysis.flow.locals[local]
    }

    /// Calls a procedure of the runtime, which has no result.
    fn runtime(&mut self, name: &str, arguments: &[ir::Value]) {
        let params: Vec<ir::Type> = arguments.iter().map(|&it| self.builder.type_of(it)).collect();
        let procedure = self.builder.module.import(name, ir::Signature::new(params, None));
        self.builder.call(procedure, arguments);
    }

    fn failure(&mut self, message: &str) -> ir::Trap {
        let message = self.builder.text(message);
        trap(&mut self.builder, "rt.Failure.With", &[message])
    }

    /// Fails with `message` unless `condition` holds.
    fn require(&mut self, condition: ir::Value, message: &str) {
        if self.builder.body.int_of(condition) != Some(1) {
            let trap = self.failure(message);
            self.builder.check(condition, trap);
        }
    }
}

/// A trap to a handler of the runtime.
fn trap(builder: &mut ir::FunctionBuilder, name: &str, arguments: &[ir::Value]) -> ir::Trap {
    let types = arguments.iter().map(|&argument| builder.type_of(argument));
    let params: Vec<ir::Type> = std::iter::once(ir::Type::I32).chain(types).collect();
    let handler = builder.module.import(name, ir::Signature::new(params, None));
    builder.module.functions[handler].attributes.no_return = true;
    ir::Trap::new(handler, arguments)
}

/// Branches on `condition`, goes on where it holds, and gives the block for where it does not.
fn when(builder: &mut ir::FunctionBuilder, condition: ir::Value) -> ir::Block {
    let (yes, no) = (builder.block(&[]), builder.block(&[]));
    builder.branch(condition, yes, no);
    builder.switch_to(yes);
    no
}
