//! Resolves calls, selections and handlers.

use uncol_source::Span;

use super::{Meaning, Resolver, arguments};
use crate::program::{
    Argument, Class, Constant, Function, FunctionData, Mode, Node, Role, Route, Step, Term, Unary,
};
use crate::syntax::{Arm, Expr, Form, Name, Suffix};

type Suffixes<'t, 's> = &'t [(Suffix<'s>, Span)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Print,
    Newline,
    Space,
}

impl Builtin {
    pub const ALL: [(&'static str, Self); 3] =
        [("print", Self::Print), ("newline", Self::Newline), ("space", Self::Space)];

    fn arity(self) -> usize {
        usize::from(self != Self::Newline)
    }
}

impl<'s> Resolver<'s, '_> {
    pub(super) fn chain(&mut self, head: &Expr<'s>, suffixes: Suffixes<'_, 's>) -> Term {
        let mut steps = Vec::new();
        let (mut value, rest) = self.head(head, suffixes, &mut steps);
        for (suffix, span) in rest {
            let node = match suffix {
                Suffix::Call(written) => {
                    let callee = self.shallow(value, &mut steps);
                    let argument = |it| Argument {
                        shared: Vec::new(),
                        routes: vec![(Route::Value, self.term(it))],
                    };
                    Node::Apply(callee, written.iter().map(argument).collect())
                }
                Suffix::Select(number) => {
                    Node::Unary(Unary::Select(*number), self.shallow(value, &mut steps))
                }
                Suffix::Contents => {
                    let cell = self.shallow(value, &mut steps);
                    Node::Read(self.cell(cell, *span))
                }
                // The steps so far go inside, so that the whole is a place.
                Suffix::Pointee if rest.last().is_some_and(|(_, last)| last == span) => {
                    let pointer = self.program.block(steps, value);
                    let storage = self.pointee(pointer, *span);
                    return self.read_place(storage, *span);
                }
                Suffix::Pointee => {
                    let pointer = self.shallow(value, &mut steps);
                    Node::Read(self.pointee(pointer, *span))
                }
                Suffix::Handle(arms) => {
                    let guarded = self.program.block(std::mem::take(&mut steps), value);
                    let arm = |Arm { tag, result }: &Arm<'s>| {
                        (tag.as_ref().map(|it| self.term(it)), self.term(result))
                    };
                    Node::Handle(guarded, arms.iter().map(arm).collect())
                }
            };
            value = self.program.add(node, *span);
        }
        self.program.block(steps, value)
    }

    fn pointee(&mut self, pointer: Term, span: Span) -> Term {
        self.program.add(Node::Unary(Unary::Expect(Class::Pointer), pointer), span)
    }

    /// The start of a chain, which takes in the calls that can be direct, and the other suffixes.
    fn head<'t>(
        &mut self,
        head: &Expr<'s>,
        suffixes: Suffixes<'t, 's>,
        steps: &mut Vec<Step>,
    ) -> (Term, Suffixes<'t, 's>) {
        if let Form::Name(name) = head.form
            && let Some(&Meaning::Builtin(builtin)) = self.scope.get(name)
            && let [(Suffix::Call(arguments), _), rest @ ..] = suffixes
            && arguments.len() == builtin.arity()
        {
            let argument = arguments.first().map(|argument| self.term(argument));
            return (self.builtin(builtin, argument, head.span), rest);
        }
        let Some(function) = self.function(head, steps) else { return (self.term(head), suffixes) };
        let (node, taken) = match self.all_arguments(function, suffixes) {
            Some(written) => {
                let modes: Vec<Mode> =
                    self.program.functions[function].parameters().map(|it| it.0).collect();
                let arguments =
                    written.into_iter().zip(modes).map(|(it, mode)| self.argument(it, mode));
                (
                    Node::Call(function, arguments.collect()),
                    self.program.functions[function].stages.len(),
                )
            }
            None => (Node::Closure(function), 0),
        };
        (self.program.add(node, head.span), &suffixes[taken..])
    }

    /// The arguments for all stages of `function`, if `suffixes` start with calls that fit them.
    fn all_arguments<'t>(
        &self,
        function: Function,
        suffixes: Suffixes<'t, 's>,
    ) -> Option<Vec<&'t Expr<'s>>> {
        let mut all = Vec::new();
        for (index, stage) in self.program.functions[function].stages.iter().enumerate() {
            match suffixes.get(index)? {
                (Suffix::Call(arguments), _) if arguments.len() == stage.len() => {
                    all.extend(arguments)
                }
                _ => return None,
            }
        }
        Some(all)
    }

    pub(super) fn argument(&mut self, expr: &Expr<'s>, mode: Mode) -> Term {
        let value = self.term(expr);
        arguments::pass(&mut self.program, value, mode, self.places.contains(&value))
    }

    fn builtin(&mut self, builtin: Builtin, argument: Option<Term>, span: Span) -> Term {
        let operator = if builtin == Builtin::Space { Unary::Space } else { Unary::Print };
        let operand = argument
            .unwrap_or_else(|| self.program.add(Node::Constant(Constant::Text("\n")), span));
        self.program.add(Node::Unary(operator, operand), span)
    }

    pub(super) fn builtin_as_value(&mut self, builtin: Builtin, span: Span) -> Term {
        let parameter =
            (builtin.arity() > 0).then(|| self.binding(Name { text: "it", span }, Role::Value));
        let argument = parameter.map(|it| self.program.add(Node::Held(it), span));
        let body = self.builtin(builtin, argument, span);
        let stages = vec![parameter.map(|it| (Mode::Value, it)).into_iter().collect()];
        let function = self.program.functions.push(FunctionData { name: None, span, stages, body });
        let closure = self.program.add(Node::Closure(function), span);
        self.program.block(vec![Step::Define(vec![function])], closure)
    }
}
