//! Puts Boa's expressions into the core.

use uncol_functional::{self as core, Shape, Type, Variable};
use uncol_source::Span;

use super::Builder;
use super::grammar::{Expr, Form};
use super::runtime::{Part, VALUE};
use crate::syntax::{Arm, Block, ExprKind, Label, Operation};

/// What the form of an expression tells of its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Integer,
    Boolean,
    /// A function without `this`, which can be given so many arguments in a row.
    Function(usize),
    Nothing,
}

type Value = (core::Expr, Known);
type Definitions = Vec<(Variable, core::Expr)>;

impl Builder {
    fn type_of(&mut self, known: Known) -> Type {
        match known {
            Known::Integer => Type::INT,
            Known::Boolean => Type::BOOL,
            Known::Function(_) => self.program.types.function(Type::ANY, Type::ANY),
            Known::Nothing => Type::ANY,
        }
    }

    /// A variable for the value of `expr`, which `name` stands for from now on.
    pub(super) fn define(&mut self, name: Option<&str>, expr: &Expr<'_>) -> (Variable, core::Expr) {
        let (value, known) = self.named(name.unwrap_or("fun"), expr);
        let ty = self.type_of(known);
        let variable = self.program.variable(name.unwrap_or("it"), ty);
        name.inspect(|name| self.scope.bind(name, (variable, known)));
        (variable, value)
    }

    /// The value of `expr`. If it is a function, a chain of calls shows it as `name`.
    fn named(&mut self, name: &str, expr: &Expr<'_>) -> Value {
        match &expr.kind {
            ExprKind::Own(Form::Fun(parameter, body)) => {
                self.function(name, parameter, body, expr.span)
            }
            _ => self.expr(expr),
        }
    }

    fn expr(&mut self, expr: &Expr<'_>) -> Value {
        let (span, mut steps) = (expr.span, Vec::new());
        let value = match &expr.kind {
            ExprKind::Int(number) => return (core::Expr::Int(*number), Known::Integer),
            ExprKind::Bool(holds) => return (core::Expr::Bool(*holds), Known::Boolean),
            ExprKind::Name(name) => match self.scope.get(name) {
                Some(&(variable, known)) => return (variable.into(), known),
                None => core::Expr::Fail(format!("unknown name `{name}`"), span),
            },
            ExprKind::Operations(first, rest) => return self.operations(first, rest),
            ExprKind::Apply(function, arguments) => return self.apply(function, arguments),
            ExprKind::If(arms, otherwise) => return self.conditional(arms, otherwise),
            ExprKind::Own(Form::Fun(..)) => return self.named("fun", expr),
            ExprKind::Own(Form::Not(operand)) => {
                return (self.part(operand, Part::Boolean).negated(), Known::Boolean);
            }
            ExprKind::Own(Form::Block(block)) => return self.block(block),
            ExprKind::Own(Form::This) => self.this(span),
            ExprKind::Own(Form::Object(fields)) => {
                let cell = |(label, value): &(Label<'_>, Expr<'_>)| {
                    (self.label(*label), self.named(label.name, value).0)
                };
                let fields = fields.iter().map(cell).collect();
                self.runtime.literal(fields)
            }
            ExprKind::Own(Form::Copy(original)) => {
                let (original, _) = self.expr(original);
                self.runtime.copy.call([original], span)
            }
            ExprKind::Own(Form::With(first, rest)) => {
                rest.iter().fold(self.expr(first).0, |base, extension| {
                    let base = self.program.name(base, Type::ANY, &mut steps);
                    let (extension, _) = self.expr(extension);
                    self.runtime.extend.call([base.into(), extension], span)
                })
            }
            ExprKind::Own(Form::Select(object, labels)) => {
                let (owner, value) = self.select(object, labels, &mut steps);
                self.runtime.bind.call([value, owner.into()], span)
            }
            ExprKind::Own(Form::Assign(object, label, source)) => {
                let owner = self.any(object, &mut steps);
                let (value, known) = self.expr(source);
                let ty = self.type_of(known);
                let value = self.program.name(value, ty, &mut steps);
                let store = self.cell(owner, *label, &mut steps).set_field(
                    self.runtime.cell,
                    VALUE,
                    value.into(),
                );
                return (store.then(value.into()).after(steps), known);
            }
        };
        (value.after(steps), Known::Nothing)
    }

    fn any(&mut self, expr: &Expr<'_>, steps: &mut Definitions) -> Variable {
        let (value, _) = self.expr(expr);
        self.program.name(value, Type::ANY, steps)
    }

    /// The integer or the truth value in the value of `expr`.
    fn part(&mut self, expr: &Expr<'_>, part: Part) -> core::Expr {
        let (wanted, shape, ty, noun) = match part {
            Part::Integer => (Known::Integer, Shape::INT, Type::INT, "an integer"),
            _ => (Known::Boolean, Shape::BOOL, Type::BOOL, "a truth value"),
        };
        let mut steps = Vec::new();
        let value = match &expr.kind {
            // Neither part depends on `this`.
            ExprKind::Own(Form::Select(object, labels)) => {
                self.select(object, labels, &mut steps).1
            }
            _ => match self.expr(expr) {
                (value, known) if known == wanted => return value,
                (value, _) => value,
            },
        };
        let value = self.program.name(value, Type::ANY, &mut steps);
        let within = self.runtime.part(part, value.into(), expr.span);
        let within =
            within.expect(shape, format!("expected {noun}, but the value has none"), expr.span);
        value.case([(shape, value.into())], within, ty).after(steps)
    }

    fn operations(&mut self, first: &Expr<'_>, rest: &[Operation<'_, Form<'_>>]) -> Value {
        let sign = rest.first().map_or("", |it| it.sign);
        let (takes, gives) = crate::operand_types(sign);
        if takes == Type::BOOL {
            let decisive = sign == "or";
            let operands = [first].into_iter().chain(rest.iter().map(|it| &it.operand));
            let arms = operands.map(|operand| {
                let test = self.part(operand, Part::Boolean);
                (if decisive { test } else { test.negated() }, core::Expr::Bool(decisive))
            });
            let (arms, otherwise) = (arms.collect(), Box::new(core::Expr::Bool(!decisive)));
            return (core::Expr::If { arms, otherwise, ty: Type::BOOL }, Known::Boolean);
        }
        let first = Box::new(self.part(first, Part::Integer));
        let rest = rest.iter().filter_map(|it| {
            let operand = self.part(&it.operand, Part::Integer);
            Some(core::Operation { operator: crate::operator(it.sign)?, span: it.span, operand })
        });
        let known = if gives == Type::INT { Known::Integer } else { Known::Boolean };
        (core::Expr::Operations(first, rest.collect()), known)
    }

    fn conditional(&mut self, arms: &[Arm<'_, Form<'_>>], otherwise: &Expr<'_>) -> Value {
        let arm =
            |arm: &Arm<'_, _>| (self.part(&arm.condition, Part::Boolean), self.expr(&arm.result));
        let arms: Vec<_> = arms.iter().map(arm).collect();
        let (last, known) = self.expr(otherwise);
        let known =
            if arms.iter().all(|(_, (_, it))| *it == known) { known } else { Known::Nothing };
        let arms = arms.into_iter().map(|(test, (result, _))| (test, result)).collect();
        (core::Expr::If { arms, otherwise: Box::new(last), ty: self.type_of(known) }, known)
    }

    fn block(&mut self, block: &Block<'_, Form<'_>>) -> Value {
        let outside = self.scope.mark();
        let steps = block.steps.iter().map(|step| self.define(step.name, &step.value)).collect();
        let (result, known) = self.expr(&block.result);
        self.scope.leave(outside);
        (result.after(steps), known)
    }

    fn function(&mut self, name: &str, parameter: &str, body: &Expr<'_>, span: Span) -> Value {
        let [argument, this] =
            [parameter, "this"].map(|name| self.program.variable(name, Type::ANY));
        let (outside, outer_this) = (self.scope.mark(), self.this.replace((this, false)));
        self.scope.bind(parameter, (argument, Known::Nothing));
        let (result, known) = self.named(name, body);
        self.scope.leave(outside);
        if let Some((_, true)) = std::mem::replace(&mut self.this, outer_this) {
            let body = result.after(vec![(this, self.runtime.receiver())]);
            let code = self.program.function(name, &[argument], (body, Type::ANY), span);
            let captured = self.use_this().map_or(self.runtime.absent(), core::Expr::from);
            return (core::Expr::Record(self.runtime.method, vec![code, captured]), Known::Nothing);
        }
        let arity = if let Known::Function(more) = known { more + 1 } else { 1 };
        (
            self.program.function(name, &[argument], (result, Type::ANY), span),
            Known::Function(arity),
        )
    }

    fn use_this(&mut self) -> Option<Variable> {
        let (this, is_used) = self.this.as_mut()?;
        *is_used = true;
        Some(*this)
    }

    fn this(&mut self, span: Span) -> core::Expr {
        let message = "there is no `this` here: a function gets one when it is read from a field";
        let failure = core::Expr::Fail(message.to_owned(), span);
        match self.use_this() {
            Some(this) => this.case([(self.runtime.absence, failure)], this.into(), Type::ANY),
            None => failure,
        }
    }

    fn apply(&mut self, function: &Expr<'_>, mut arguments: &[Expr<'_>]) -> Value {
        let (mut steps, mut span) = (Vec::new(), function.span);
        // A function that is read from a field and called at once is not bound to its owner first.
        let (mut owner, (mut result, known)) = match &function.kind {
            ExprKind::Own(Form::Select(object, labels)) => {
                let (owner, value) = self.select(object, labels, &mut steps);
                (Some(owner), (value, Known::Nothing))
            }
            _ => (None, self.expr(function)),
        };
        if let Known::Function(arity) = known {
            let safe;
            (safe, arguments) = arguments.split_at(arity.min(arguments.len()));
            result = result.apply(safe.iter().map(|it| self.expr(it).0).collect::<Vec<_>>(), span);
        }
        for argument in arguments {
            let callee = self.program.name(result, Type::ANY, &mut steps).into();
            let value = self.any(argument, &mut steps).into();
            let code = match owner.take() {
                Some(owner) => self.runtime.enter_from.call([callee, owner.into()], span),
                None => self.runtime.enter.call([callee], span),
            };
            let message = "expected a function, but the value has none";
            result = code.expect(Shape::FUNCTION, message, span).apply([value], span);
            span = span.to(argument.span);
        }
        (result.after(steps), Known::Nothing)
    }

    /// The owner of the last of `labels`, and the value of that field before it is bound.
    fn select(
        &mut self,
        object: &Expr<'_>,
        labels: &[Label<'_>],
        steps: &mut Definitions,
    ) -> (Variable, core::Expr) {
        let (mut owner, mut value) = (self.any(object, steps), None);
        for &label in labels {
            if let Some(value) = value {
                let bound = self.runtime.bind.call([value, owner.into()], label.span);
                owner = self.program.name(bound, Type::ANY, steps);
            }
            value = Some(self.cell(owner, label, steps).field(self.runtime.cell, VALUE));
        }
        (owner, value.unwrap_or(owner.into()))
    }

    fn cell(&mut self, owner: Variable, label: Label<'_>, steps: &mut Definitions) -> core::Expr {
        let sought = self.label(label).into();
        let found = self.runtime.find.call([self.runtime.fields(owner), sought], label.span);
        let message = format!("the value has no field `{}`", label.name);
        self.program
            .name(found.expect(self.runtime.cell, message, label.span), Type::ANY, steps)
            .into()
    }

    fn label(&mut self, Label { name, .. }: Label<'_>) -> Variable {
        let new = || self.program.variable(name, Type::ANY);
        *self.labels.entry(name.to_owned()).or_insert_with(new)
    }
}
