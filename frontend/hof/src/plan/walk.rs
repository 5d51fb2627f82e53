//! One walk over the program, which notes its scopes, its uses of names and its flow of values.

use std::ops::Range;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use uncol_functional::Operator;

use super::graph::{Graph, Spot};
use super::{Exit, Form, Scope};
use crate::program::{
    Argument, Binary, Binding, Class, Constant, Function, Node, Program, Step, Term, Unary,
};

pub(super) struct ScopeData {
    pub parent: Option<Scope>,
    pub depth: usize,
    pub function: Function,
}

pub(super) struct BindingFacts {
    pub scope: Scope,
    /// Its value, or the address of its storage.
    pub held: Spot,
    /// What its storage holds.
    pub contents: Spot,
    /// Whether an inner function uses it.
    pub is_captured: bool,
    /// Whether its storage is used other than to read or assign it on the spot.
    pub is_passed: bool,
}

pub(super) struct FunctionFacts {
    pub scope: Scope,
    pub closure: Spot,
    pub result: Spot,
    /// The uses within it.
    pub uses: Range<usize>,
    pub is_value: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Use {
    Binding(Binding),
    Function(Function),
}

/// What becomes of a term's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sink {
    Dropped,
    /// An operation looks at it, and keeps nothing of it.
    Used,
    Into(Spot),
}

pub(super) struct Survey<'p, 's> {
    pub program: &'p Program<'s>,
    pub graph: Graph,
    pub scopes: PrimaryMap<Scope, ScopeData>,
    pub bindings: PrimaryMap<Binding, BindingFacts>,
    pub functions: PrimaryMap<Function, FunctionFacts>,
    /// In the order of the walk, so that those within a function lie side by side.
    pub uses: Vec<Use>,
    pub loops: FxHashMap<Term, Scope>,
    pub joins: Vec<(Term, Spot)>,
    pub has_raise: bool,
    pub largest_group: usize,
    /// The arguments of all unknown calls, by their number and the position among them.
    arguments: FxHashMap<(usize, usize), Spot>,
    scope: Scope,
}

impl<'p, 's> Survey<'p, 's> {
    pub fn of(program: &'p Program<'s>) -> Self {
        let (mut graph, scope) = (Graph::default(), Scope::OUTERMOST);
        let binding = |_| BindingFacts {
            scope,
            held: graph.spot(),
            contents: graph.spot(),
            is_captured: false,
            is_passed: false,
        };
        let bindings = program.bindings.keys().map(binding).collect();
        let function = |_| FunctionFacts {
            scope,
            closure: graph.spot(),
            result: graph.spot(),
            uses: 0..0,
            is_value: false,
        };
        let functions = program.functions.keys().map(function).collect();
        let mut survey = Self {
            program,
            graph,
            scopes: [ScopeData { parent: None, depth: 0, function: Program::MAIN }]
                .into_iter()
                .collect(),
            bindings,
            functions,
            uses: Vec::new(),
            loops: FxHashMap::default(),
            joins: Vec::new(),
            has_raise: false,
            largest_group: 0,
            arguments: FxHashMap::default(),
            scope,
        };
        survey.walk(program.functions[Program::MAIN].body, Sink::Used);
        survey
    }

    fn walk(&mut self, term: Term, sink: Sink) {
        let form = match self.program.node(term) {
            Node::Constant(Constant::Integer(_)) => Form::Integer,
            Node::Constant(Constant::Boolean(_)) => Form::Boolean,
            Node::Constant(_) | Node::NewPointer | Node::NewException(_) | Node::Input => {
                Form::Boxed
            }
            &Node::Held(binding) => return self.held(binding, sink),
            &Node::Closure(function) | &Node::Suspension(function) => self.closure(function, sink),
            &Node::Unary(operator, operand) => self.unary(operator, operand, sink),
            &Node::Binary(operator, left, right) => {
                [left, right].into_iter().for_each(|operand| self.walk(operand, Sink::Used));
                operator.forms().1
            }
            node @ (Node::Conses(parts) | Node::Group(parts)) => {
                if let Node::Group(_) = node {
                    self.largest_group = self.largest_group.max(parts.len());
                }
                parts.iter().for_each(|&part| self.walk(part, sink));
                Form::Boxed
            }
            Node::Call(function, arguments) => return self.call(*function, arguments, sink),
            Node::Apply(callee, arguments) => self.apply(*callee, arguments),
            Node::If(arms, last) => {
                return self.choice(
                    term,
                    *last,
                    arms.iter().map(|&(test, result)| (Some(test), result)),
                    sink,
                );
            }
            Node::Handle(guarded, arms) => {
                return self.choice(term, *guarded, arms.iter().copied(), sink);
            }
            &Node::While(test, body) => self.repeat(term, test, body),
            Node::Block(steps, result) => {
                steps.iter().for_each(|step| self.step(step));
                return self.walk(*result, sink);
            }
            &Node::Read(storage) => match self.storage(storage) {
                Some(contents) => return self.flow(contents, sink),
                None => Form::Boxed,
            },
            &Node::Assign { storage, source, gives_cell } => {
                let contents = match gives_cell && sink != Sink::Dropped {
                    true => self.passed_on(storage, sink),
                    false => self.storage(storage),
                };
                let contents = contents.unwrap_or_else(|| self.graph.spot());
                self.graph.escape(contents, Exit::Assignment(self.program.span(term)));
                self.walk(source, Sink::Into(contents));
                Form::Boxed
            }
            Node::Raise(tag) => {
                self.has_raise = true;
                return tag.iter().for_each(|&tag| self.walk(tag, Sink::Used));
            }
            Node::Fail(_) => return,
        };
        if let Sink::Into(spot) = sink {
            self.graph.receive(spot, form);
        }
    }

    fn flow(&mut self, source: Spot, sink: Sink) {
        if let Sink::Into(target) = sink {
            self.graph.connect(source, target);
        }
    }

    fn note_use(&mut self, binding: Binding) {
        let facts = &mut self.bindings[binding];
        if self.scopes[facts.scope].function != self.scopes[self.scope].function {
            facts.is_captured = true;
            self.uses.push(Use::Binding(binding));
        }
    }

    fn held(&mut self, binding: Binding, sink: Sink) {
        self.note_use(binding);
        let facts = &mut self.bindings[binding];
        facts.is_passed = true;
        let (held, contents) = (facts.held, facts.contents);
        self.graph.receive(contents, Form::Boxed);
        self.flow(held, sink);
    }

    /// Walks storage that is read or assigned. Gives its contents, if it is a binding's own.
    fn storage(&mut self, storage: Term) -> Option<Spot> {
        let Some(binding) = self.program.own_storage(storage) else {
            return self.passed_on(storage, Sink::Used);
        };
        self.note_use(binding);
        Some(self.bindings[binding].contents)
    }

    fn passed_on(&mut self, storage: Term, sink: Sink) -> Option<Spot> {
        self.walk(storage, sink);
        None
    }

    fn unary(&mut self, operator: Unary, operand: Term, sink: Sink) -> Form {
        let (form, within) = match operator {
            Unary::Negate => (Form::Integer, Sink::Used),
            Unary::Not | Unary::IsNil | Unary::Is(_) | Unary::Expect(Class::Boolean) => {
                (Form::Boolean, Sink::Used)
            }
            Unary::Head | Unary::Tail | Unary::Select(_) | Unary::Expect(_)
                if sink != Sink::Dropped =>
            {
                (Form::Boxed, sink)
            }
            _ => (Form::Boxed, Sink::Used),
        };
        self.walk(operand, within);
        form
    }

    /// A term whose value is that of `usual`, or the result of an arm after its test.
    fn choice(
        &mut self,
        term: Term,
        usual: Term,
        arms: impl Iterator<Item = (Option<Term>, Term)>,
        sink: Sink,
    ) {
        let join = self.graph.spot();
        self.joins.push((term, join));
        self.flow(join, sink);
        let sink = if sink == Sink::Dropped { sink } else { Sink::Into(join) };
        for (test, result) in arms {
            test.into_iter().for_each(|test| self.walk(test, Sink::Used));
            self.walk(result, sink);
        }
        self.walk(usual, sink);
    }

    fn inner_scope(&mut self, function: Function) -> Scope {
        let depth = self.scopes[self.scope].depth + 1;
        self.scopes.push(ScopeData { parent: Some(self.scope), depth, function })
    }

    fn repeat(&mut self, term: Term, test: Term, body: Term) -> Form {
        let (outer, turn) = (self.scope, self.inner_scope(self.scopes[self.scope].function));
        self.loops.insert(term, turn);
        self.scope = turn;
        self.walk(test, Sink::Used);
        self.walk(body, Sink::Dropped);
        self.scope = outer;
        Form::Boxed
    }

    fn step(&mut self, step: &Step) {
        match *step {
            Step::Run(term) => self.walk(term, Sink::Dropped),
            Step::Bind(binding, value) => {
                self.bindings[binding].scope = self.scope;
                self.walk(value, Sink::Into(self.bindings[binding].held));
            }
            Step::Declare(binding) => {
                self.bindings[binding].scope = self.scope;
                self.graph.receive(self.bindings[binding].held, Form::Boxed);
            }
            Step::Define(ref functions) => functions.iter().for_each(|&it| self.define(it)),
        }
    }

    fn define(&mut self, function: Function) {
        let (outer, own, first) = (self.scope, self.inner_scope(function), self.uses.len());
        let (data, result) = (&self.program.functions[function], self.functions[function].result);
        data.parameters().for_each(|(_, binding)| self.bindings[binding].scope = own);
        self.graph.escape(result, Exit::Result(function));
        self.scope = own;
        self.walk(data.body, Sink::Into(result));
        self.scope = outer;
        let facts = &mut self.functions[function];
        (facts.scope, facts.uses) = (own, first..self.uses.len());
    }

    fn call(&mut self, function: Function, arguments: &[Term], sink: Sink) {
        self.uses.push(Use::Function(function));
        for ((_, parameter), &argument) in
            self.program.functions[function].parameters().zip(arguments)
        {
            self.walk(argument, Sink::Into(self.bindings[parameter].held));
        }
        self.flow(self.functions[function].result, sink);
    }

    fn unknown_argument(&mut self, count: usize, index: usize) -> Spot {
        let spot = *self.arguments.entry((count, index)).or_insert_with(|| self.graph.spot());
        self.graph.receive(spot, Form::Boxed);
        spot
    }

    fn apply(&mut self, callee: Term, arguments: &[Argument]) -> Form {
        self.walk(callee, Sink::Used);
        for (index, Argument { shared, routes }) in arguments.iter().enumerate() {
            shared.iter().for_each(|&function| self.define(function));
            let sink = Sink::Into(self.unknown_argument(arguments.len(), index));
            routes.iter().for_each(|&(_, term)| self.walk(term, sink));
        }
        Form::Boxed
    }

    /// A function that is used as a value may get the arguments of any unknown call that fits it.
    fn closure(&mut self, function: Function, sink: Sink) -> Form {
        self.uses.push(Use::Function(function));
        let FunctionFacts { closure, result, .. } = self.functions[function];
        self.flow(closure, sink);
        if std::mem::replace(&mut self.functions[function].is_value, true) {
            return Form::Boxed;
        }
        self.graph.receive(result, Form::Boxed);
        let stages = &self.program.functions[function].stages;
        for (number, stage) in stages.iter().enumerate() {
            let exit = (number + 1 < stages.len()).then_some(Exit::Partial(function));
            exit.into_iter().for_each(|exit| self.graph.escape(closure, exit));
            for (index, &(_, parameter)) in stage.iter().enumerate() {
                let (argument, held) =
                    (self.unknown_argument(stage.len(), index), self.bindings[parameter].held);
                self.graph.connect(argument, held);
                exit.into_iter().for_each(|exit| self.graph.escape(held, exit));
            }
        }
        Form::Boxed
    }
}

impl Binary {
    /// The form of the operands, and that of the result.
    pub fn forms(self) -> (Form, Form) {
        use Operator::{
            And, CheckedAdd, CheckedDivide, CheckedMultiply, CheckedSubtract, Or, Remainder,
        };
        match self {
            Self::Alias => (Form::Boxed, Form::Boolean),
            Self::Scalar(And | Or) => (Form::Boolean, Form::Boolean),
            Self::Scalar(
                CheckedAdd | CheckedSubtract | CheckedMultiply | CheckedDivide | Remainder,
            ) => (Form::Integer, Form::Integer),
            Self::Scalar(_) => (Form::Integer, Form::Boolean),
        }
    }
}
