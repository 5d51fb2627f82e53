//! Resolves names, and spells out how each argument is passed.
//!
//! A name that is defined as a function stands for that function and needs no binding. So a call
//! by that name is direct, and its modes are known.

mod arguments;
mod binders;
mod chains;

use rustc_hash::FxHashSet;
use uncol_source::{Diagnostic, Scope, Span};

use self::chains::Builtin;
use crate::Language;
use crate::program::{
    Binding, BindingData, Class, Constant, Function, Mode, Node, Program, Role, Step, Term, Unary,
};
use crate::syntax::{Expr, Form, Name};

/// Words that other languages reserve, and what to do without them.
const FOREIGN_WORDS: &[(&[&str], &str)] = &[
    (&["let", "in", "def"], "a definition is written `df x = 1. body`"),
    (&["fun", "lambda"], "a function is written `fn x. body`"),
    (&["raise", "throw"], "`T[tag]` raises an exception"),
    (&["print", "newline", "space"], "only ASS has this; a HOF program just prints its value"),
];

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning {
    /// A binding that is used as a parameter of this mode is. A variable is like one by `var`.
    Bound(Mode, Binding),
    Function(Function),
    /// The name of a `rec`: each use runs this function.
    Recursion(Function),
    Builtin(Builtin),
    MaxInt,
}

pub(crate) fn resolve<'s>(
    tree: &Expr<'s>,
    language: Language,
    errors: &mut Vec<Diagnostic>,
) -> Program<'s> {
    let mut program = Program::default();
    let start = Span { end: tree.span.start, ..tree.span };
    let unfinished = program.add(Node::Constant(Constant::Empty), start);
    program.thunk(None, unfinished, tree.span);
    let mut resolver = Resolver {
        program,
        unfinished,
        scope: Scope::default(),
        places: FxHashSet::default(),
        defining: Vec::new(),
        errors,
    };
    let input = resolver.predefine(language, start);
    let body = resolver.term(tree);
    let steps = resolver.read_input(input);
    let Resolver { mut program, places, .. } = resolver;
    program.functions[Program::MAIN].body = program.block(steps, body);
    arguments::choose_routes(&mut program, &places);
    program
}

struct Resolver<'s, 'e> {
    program: Program<'s>,
    /// Stands for a body that is not resolved yet, and for what has an error.
    unfinished: Term,
    scope: Scope<Meaning>,
    /// The [`Node::Read`]s that are written as a place, and so can be passed by `var`.
    places: FxHashSet<Term>,
    /// The names whose definitions are being resolved.
    defining: Vec<&'s str>,
    errors: &'e mut Vec<Diagnostic>,
}

impl<'s> Resolver<'s, '_> {
    /// Gives the binding of `input`.
    fn predefine(&mut self, language: Language, span: Span) -> Binding {
        self.scope.bind("maxint", Meaning::MaxInt);
        let (mode, role) = match language {
            Language::Hof => (Mode::Value, Role::Value),
            Language::Ass => {
                Builtin::ALL
                    .iter()
                    .for_each(|&(name, it)| self.scope.bind(name, Meaning::Builtin(it)));
                (Mode::Var, Role::Lasting)
            }
        };
        let input = self.binding(Name { text: "input", span }, role);
        self.scope.bind("input", Meaning::Bound(mode, input));
        input
    }

    /// The steps that give `input` its value, if the program mentions it.
    fn read_input(&mut self, input: Binding) -> Vec<Step> {
        let mut terms = self.program.terms.values();
        let Some(&(_, span)) =
            terms.find(|(node, _)| matches!(node, Node::Held(it) if *it == input))
        else {
            return Vec::new();
        };
        let source = self.program.add(Node::Input, span);
        if self.program.bindings[input].role == Role::Value {
            return vec![Step::Bind(input, source)];
        }
        let storage = self.program.add(Node::Held(input), span);
        let assign = self.program.add(Node::Assign { storage, source, gives_cell: false }, span);
        vec![Step::Declare(input), Step::Run(assign)]
    }

    fn binding(&mut self, Name { text, span }: Name<'s>, role: Role) -> Binding {
        self.program.bindings.push(BindingData { name: text, span, role })
    }

    fn term(&mut self, expr: &Expr<'s>) -> Term {
        let span = expr.span;
        let node = match &expr.form {
            Form::Name(name) => return self.name(name, span),
            Form::Constant(constant) => Node::Constant(*constant),
            Form::Prefix(operator, operand) => Node::Unary(*operator, self.term(operand)),
            Form::Delay(body) => {
                let body = self.term(body);
                return arguments::pass(&mut self.program, body, Mode::Need, false);
            }
            Form::New(place) => {
                let (storage, source) =
                    (self.place(place, "new"), self.program.add(Node::NewPointer, span));
                Node::Assign { storage, source, gives_cell: false }
            }
            Form::Infix(first, rest) => {
                let (mut value, mut steps) = (self.term(first), Vec::new());
                for (operator, sign, right) in rest {
                    let node =
                        Node::Binary(*operator, self.shallow(value, &mut steps), self.term(right));
                    value = self.program.add(node, *sign);
                }
                return self.program.block(steps, value);
            }
            Form::Conses(parts) => Node::Conses(parts.iter().map(|it| self.term(it)).collect()),
            Form::Group(parts) => Node::Group(parts.iter().map(|it| self.term(it)).collect()),
            Form::Assign(destination, sign, source) => {
                return self.assign(destination, *sign, source);
            }
            Form::Chain(head, suffixes) => return self.chain(head, suffixes),
            Form::Raise(tag) => {
                Node::Raise(tag.as_ref().map(|tag| self.checked(tag, Class::Exception)))
            }
            Form::If(arms, otherwise) => {
                let arm = |(test, result): &(_, _)| {
                    (self.checked(test, Class::Boolean), self.term(result))
                };
                Node::If(arms.iter().map(arm).collect(), self.term(otherwise))
            }
            Form::While(test, body) => {
                Node::While(self.checked(test, Class::Boolean), self.term(body))
            }
            Form::Function(..) | Form::Rec(..) => return self.function_or_recursion(expr),
            Form::Block(steps, result) => return self.block(steps, result),
        };
        self.program.add(node, span)
    }

    fn checked(&mut self, expr: &Expr<'s>, class: Class) -> Term {
        let value = self.term(expr);
        self.program.add(Node::Unary(Unary::Expect(class), value), expr.span)
    }

    /// A leaf for `value`, which a step evaluates. So a long run of operations does not nest.
    fn shallow(&mut self, value: Term, steps: &mut Vec<Step>) -> Term {
        if matches!(self.program.node(value), Node::Held(_) | Node::Constant(_)) {
            return value;
        }
        let span = self.program.span(value);
        let binding = self.binding(Name { text: "it", span }, Role::Value);
        steps.push(Step::Bind(binding, value));
        self.program.add(Node::Held(binding), span)
    }

    fn name(&mut self, name: &str, span: Span) -> Term {
        let node = match self.scope.get(name).copied() {
            Some(Meaning::Bound(mode, binding)) => {
                let held = self.program.add(Node::Held(binding), span);
                match mode {
                    Mode::Value => return held,
                    Mode::Name => Node::Unary(Unary::Evaluate, held),
                    Mode::Need => Node::Unary(Unary::Force, held),
                    Mode::Var => return self.read_place(held, span),
                }
            }
            Some(Meaning::Function(function)) => Node::Closure(function),
            Some(Meaning::Recursion(function)) => Node::Call(function, Vec::new()),
            Some(Meaning::Builtin(builtin)) => return self.builtin_as_value(builtin, span),
            Some(Meaning::MaxInt) => Node::Constant(Constant::Integer(i64::MAX)),
            None => return self.unknown(name, span),
        };
        self.program.add(node, span)
    }

    fn unknown(&mut self, name: &str, span: Span) -> Term {
        let recursion = format!("a definition does not see its own name; write `{name} rec= ...`");
        let foreign = FOREIGN_WORDS.iter().find(|(words, _)| words.contains(&name)).map(|it| it.1);
        let cause = foreign.or(self.defining.contains(&name).then_some(&recursion));
        let advice =
            "define it with `df`; definitions see each other across `;`, but not across `,`";
        self.errors.extend(self.scope.unknown(name, span, cause, advice));
        self.unfinished
    }

    fn read_place(&mut self, storage: Term, span: Span) -> Term {
        let read = self.program.add(Node::Read(storage), span);
        self.places.insert(read);
        read
    }

    /// The storage that `value` reads, if it is written as a place.
    fn storage_of(&self, value: Term) -> Option<Term> {
        let Node::Read(storage) = *self.program.node(value) else { return None };
        self.places.contains(&value).then_some(storage)
    }

    /// The storage of `expr`, which must be a place since it follows `keyword`.
    fn place(&mut self, expr: &Expr<'s>, keyword: &str) -> Term {
        let value = self.term(expr);
        let storage = self.storage_of(value);
        if storage.is_none() && value != self.unfinished {
            let error = Diagnostic::error(expr.span, format!("`{keyword}` needs a place after it"))
                .label("this is no place")
                .note("a place is the name of a variable or a `var` parameter, or `pointer^`");
            self.errors.push(error);
        }
        storage.unwrap_or(self.unfinished)
    }

    /// The storage that `value` is, if it is a cell.
    fn cell(&mut self, value: Term, span: Span) -> Term {
        match self.program.own_storage(value) {
            Some(_) => value,
            None => self.program.add(Node::Unary(Unary::Expect(Class::Cell), value), span),
        }
    }

    fn assign(&mut self, destination: &Expr<'s>, sign: Span, source: &Expr<'s>) -> Term {
        let destination = self.term(destination);
        let place = self.storage_of(destination);
        let storage = place.unwrap_or_else(|| self.cell(destination, sign));
        let node = Node::Assign { storage, source: self.term(source), gives_cell: place.is_none() };
        self.program.add(node, sign)
    }
}
