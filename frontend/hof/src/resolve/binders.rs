//! Resolves blocks and functions.

use super::{Meaning, Resolver};
use crate::program::{Function, FunctionData, Mode, Node, Role, Step, Term};
use crate::syntax::{self, Expr, Form, Name, Parameter, Storage};

/// The lists of parameters of directly nested functions, and the body of the innermost.
fn stages<'t, 's>(mut expr: &'t Expr<'s>) -> (Vec<&'t [Parameter<'s>]>, &'t Expr<'s>) {
    let mut stages = Vec::new();
    while let Form::Function(lists, body) = &expr.form {
        stages.extend(lists.iter().map(Vec::as_slice));
        expr = body;
    }
    (stages, expr)
}

impl<'s> Resolver<'s, '_> {
    pub(super) fn block(&mut self, written: &[syntax::Step<'s>], result: &Expr<'s>) -> Term {
        let (outside, mut steps) = (self.scope.mark(), Vec::new());
        written.iter().for_each(|step| self.step(step, &mut steps));
        let result = self.term(result);
        self.scope.leave(outside);
        // Even without steps it stays a block, which is no place.
        self.program.add(Node::Block(steps, result), self.program.span(result))
    }

    fn step(&mut self, step: &syntax::Step<'s>, steps: &mut Vec<Step>) {
        match step {
            syntax::Step::Run(expr) => steps.push(Step::Run(self.term(expr))),
            syntax::Step::Define(definitions) => {
                let define = |(name, value): &(Parameter<'s>, _)| {
                    (name.name.text, self.define(*name, value, steps))
                };
                let meanings: Vec<_> = definitions.iter().map(define).collect();
                meanings.into_iter().for_each(|(name, meaning)| self.scope.bind(name, meaning));
            }
            syntax::Step::Recursive(definitions) => {
                let declare = |(name, value): &(Name<'s>, _)| self.declare_recursive(*name, value);
                let functions: Vec<Function> = definitions.iter().map(declare).collect();
                definitions
                    .iter()
                    .zip(&functions)
                    .for_each(|((_, value), &it)| self.complete(it, value));
                steps.push(Step::Define(functions));
            }
            syntax::Step::Storage(kind, names) => {
                let role = if *kind == Storage::LastingCell { Role::Lasting } else { Role::Local };
                let mode = if *kind == Storage::Variable { Mode::Var } else { Mode::Value };
                for name in names {
                    let binding = self.binding(*name, role);
                    self.scope.bind(name.text, Meaning::Bound(mode, binding));
                    steps.push(Step::Declare(binding));
                }
            }
            syntax::Step::Exceptions(names) => {
                for name in names {
                    let binding = self.binding(*name, Role::Value);
                    self.scope.bind(name.text, Meaning::Bound(Mode::Value, binding));
                    let exception = self.program.add(Node::NewException(name.text), name.span);
                    steps.push(Step::Bind(binding, exception));
                }
            }
        }
    }

    fn define(
        &mut self,
        Parameter { mode, name }: Parameter<'s>,
        value: &Expr<'s>,
        steps: &mut Vec<Step>,
    ) -> Meaning {
        self.defining.push(name.text);
        let function = if mode == Mode::Var { None } else { self.function(value, steps) };
        let meaning = if let Some(function) = function {
            self.program.functions[function].name.get_or_insert(name.text);
            Meaning::Function(function)
        } else {
            let value = if mode == Mode::Var {
                self.place(value, "dfvar x =")
            } else {
                self.argument(value, mode)
            };
            let binding = self.binding(name, Role::Value);
            steps.push(Step::Bind(binding, value));
            Meaning::Bound(mode, binding)
        };
        self.defining.pop();
        meaning
    }

    /// The function that `expr` is, if its form tells. A new one is defined in `steps`.
    pub(super) fn function(&mut self, expr: &Expr<'s>, steps: &mut Vec<Step>) -> Option<Function> {
        let outside = self.scope.mark();
        let (function, expr) = match &expr.form {
            Form::Function(..) => (self.declare(None, expr), expr),
            Form::Rec(name, body) if matches!(body.form, Form::Function(..)) => {
                (self.declare_recursive(*name, body), &**body)
            }
            Form::Name(name) => {
                let &Meaning::Function(function) = self.scope.get(name)? else { return None };
                return Some(function);
            }
            _ => return None,
        };
        self.complete(function, expr);
        self.scope.leave(outside);
        steps.push(Step::Define(vec![function]));
        Some(function)
    }

    pub(super) fn function_or_recursion(&mut self, expr: &Expr<'s>) -> Term {
        let mut steps = Vec::new();
        let node = match (self.function(expr, &mut steps), &expr.form) {
            (Some(function), _) => Node::Closure(function),
            (None, Form::Rec(name, body)) => {
                let outside = self.scope.mark();
                let function = self.program.thunk(Some(name.text), self.unfinished, expr.span);
                self.scope.bind(name.text, Meaning::Recursion(function));
                self.program.functions[function].body = self.term(body);
                self.scope.leave(outside);
                steps.push(Step::Define(vec![function]));
                Node::Call(function, Vec::new())
            }
            (None, _) => return self.unfinished,
        };
        let value = self.program.add(node, expr.span);
        self.program.block(steps, value)
    }

    /// A function with the parameters of `expr`, so that calls of it can be resolved.
    fn declare(&mut self, name: Option<&'s str>, expr: &Expr<'s>) -> Function {
        let mut stage = |list: &[Parameter<'s>]| {
            list.iter().map(|it| (it.mode, self.binding(it.name, Role::Value))).collect()
        };
        let stages = stages(expr).0.into_iter().map(&mut stage).collect();
        self.program.functions.push(FunctionData {
            name,
            span: expr.span,
            stages,
            body: self.unfinished,
        })
    }

    fn declare_recursive(&mut self, name: Name<'s>, expr: &Expr<'s>) -> Function {
        let function = self.declare(Some(name.text), expr);
        self.scope.bind(name.text, Meaning::Function(function));
        function
    }

    fn complete(&mut self, function: Function, expr: &Expr<'s>) {
        let outside = self.scope.mark();
        for (mode, binding) in self.program.functions[function].parameters() {
            self.scope.bind(self.program.bindings[binding].name, Meaning::Bound(mode, binding));
        }
        self.program.functions[function].body = self.term(stages(expr).1);
        self.scope.leave(outside);
    }
}
