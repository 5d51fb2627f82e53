//! Finds the type of an expression, and its form in the core.

use uncol_functional::{self as core, Clause, Guard, Variable};
use uncol_source::Span;

use super::errors::Demand;
use super::solver::Node;
use super::tree::{Binding, Expr, Form, Match, Written};
use super::types::{Structure, Type};
use super::{Checker, MAX_COPIED, Meaning};
use crate::syntax::{Arm, ExprKind, Operation};
use crate::{all, operator};

type Typed = (core::Expr, Node);

impl Checker {
    pub(super) fn expr(&mut self, expr: &Expr<'_>) -> Option<Typed> {
        match &expr.kind {
            ExprKind::Int(number) => {
                Some((core::Expr::Int(*number), self.solver.ground(Type::INT)))
            }
            ExprKind::Bool(holds) => {
                Some((core::Expr::Bool(*holds), self.solver.ground(Type::BOOL)))
            }
            ExprKind::Name(name) => self.name(name, expr.span),
            ExprKind::Operations(first, rest) if rest[0].sign == "::" => self.cells(first, rest),
            ExprKind::Operations(first, rest) => self.operations(first, rest),
            ExprKind::Apply(function, arguments) => self.apply(function, arguments, expr.span),
            ExprKind::If(arms, otherwise) => self.conditional(arms, otherwise),
            ExprKind::Own(Form::Fun(binding)) => self.function(binding, expr.span),
            ExprKind::Own(Form::Rec(binding)) => self.recursive(binding),
            ExprKind::Own(Form::Nil(element)) => {
                let element = self.declared(element.as_ref());
                let nil = core::Expr::Record(self.nil, Vec::new());
                Some((nil, self.solver.build(Structure::List(element))))
            }
            ExprKind::Own(Form::Pair(halves)) => {
                let [left, right] = halves.each_ref().map(|half| self.expr(half));
                let ((left, left_type), (right, right_type)) = left.zip(right)?;
                let ty = self.solver.build(Structure::Pair(left_type, right_type));
                Some((core::Expr::Record(self.pair, vec![left, right]), ty))
            }
            ExprKind::Own(Form::Half(index, word, pair)) => {
                let halves = [self.solver.unknown(), self.solver.unknown()];
                let wanted = self.solver.build(Structure::Pair(halves[0], halves[1]));
                let pair = self.expect(pair, wanted, Demand::Pair(*word))?;
                Some((pair.field(self.pair, *index), halves[*index]))
            }
            ExprKind::Own(Form::Match(parts)) => self.list_match(parts),
            ExprKind::Own(Form::Quit) => None,
        }
    }

    /// `expr`, which must have the type `wanted`.
    fn expect(&mut self, expr: &Expr<'_>, wanted: Node, demand: Demand) -> Option<core::Expr> {
        let (value, found) = self.expr(expr)?;
        self.require(expr.span, found, wanted, demand).map(|()| value)
    }

    fn require(&mut self, span: Span, found: Node, wanted: Node, demand: Demand) -> Option<()> {
        if !self.solver.unify(found, wanted) {
            return self.mismatch(span, found, wanted, demand);
        }
        self.item.equations.push((found, span));
        Some(())
    }

    /// A written type, or for want of one an unknown.
    fn declared(&mut self, written: Option<&Written>) -> Node {
        let Some(written) = written else { return self.solver.unknown() };
        let mut stack = Vec::new();
        for structure in &written.postfix {
            let mut parts = stack.split_off(stack.len() - structure.parts().count()).into_iter();
            stack.push(
                self.solver.types.intern(structure.map(|()| parts.next().unwrap_or(Type::INT))),
            );
        }
        self.solver.ground(stack[0])
    }

    fn bind(&mut self, name: &str, ty: Node) -> Variable {
        let variable = self.program.variable(name, core::Type::ANY);
        self.item.variables.push((variable, ty));
        self.scope.bind(name, Meaning::Local(variable, ty));
        variable
    }

    fn name(&mut self, name: &str, span: Span) -> Option<Typed> {
        match self.scope.get(name).copied() {
            Some(Meaning::Local(variable, ty)) => Some((variable.into(), ty)),
            Some(Meaning::Defined(variable, scheme)) if self.solver.copied <= MAX_COPIED => {
                let ty = self.solver.instantiate(scheme);
                if self.solver.copied > MAX_COPIED {
                    return self.too_many_copies(span);
                }
                Some((variable.into(), ty))
            }
            Some(_) => None,
            None => self.unknown_name(name, span),
        }
    }

    fn operations(&mut self, first: &Expr<'_>, rest: &[Operation<'_, Form<'_>>]) -> Option<Typed> {
        let int = self.solver.ground(Type::INT);
        let first = self.expect(first, int, Demand::Operand(rest[0].span));
        let operations = all(rest.iter().map(|&Operation { sign, span, ref operand }| {
            let operand = self.expect(operand, int, Demand::Operand(span))?;
            Some(core::Operation { operator: operator(sign)?, span, operand })
        }));
        let ty =
            if matches!(rest[0].sign, "=" | "<") { self.solver.ground(Type::BOOL) } else { int };
        Some((core::Expr::Operations(Box::new(first?), operations?), ty))
    }

    /// `a :: b :: rest`, which groups to the right.
    fn cells(&mut self, first: &Expr<'_>, rest: &[Operation<'_, Form<'_>>]) -> Option<Typed> {
        let operands = std::iter::once(first).chain(rest.iter().map(|it| &it.operand));
        let mut heads = all(operands.map(|operand| Some((self.expr(operand)?, operand.span))))?;
        let ((last, mut ty), mut tail) = heads.pop()?;
        for &((_, element), head) in heads.iter().rev() {
            let list = self.solver.build(Structure::List(element));
            self.require(tail, ty, list, Demand::Tail(head))?;
            (ty, tail) = (list, head.to(tail));
        }
        let heads = heads.into_iter().map(|((head, _), _)| head).collect();
        Some((core::Expr::Chain(self.cell, heads, Box::new(last)), ty))
    }

    fn apply(&mut self, function: &Expr<'_>, arguments: &[Expr<'_>], span: Span) -> Option<Typed> {
        self.refuse_foreign_words(arguments)?;
        let callee = self.expr(function);
        let (mut ty, mut applied) = (callee.as_ref().map(|&(_, ty)| ty), function.span);
        let values = all(arguments.iter().map(|argument| {
            let signature =
                ty.take().and_then(|ty| Some((ty, self.signature(ty, applied, argument.span)?)));
            let (value, found) = self.expr(argument)?;
            let (whole, (parameter, result)) = signature?;
            self.require(argument.span, found, parameter, Demand::Argument(applied, whole))?;
            (ty, applied) = (Some(result), applied.to(argument.span));
            Some(value)
        }));
        Some((callee?.0.apply(values?, span), ty?))
    }

    /// The parameter and the result of `ty`, the type of what is `applied` to `argument`.
    fn signature(&mut self, ty: Node, applied: Span, argument: Span) -> Option<(Node, Node)> {
        let (parameter, result) = (self.solver.unknown(), self.solver.unknown());
        let arrow = self.solver.build(Structure::Arrow(parameter, result));
        if !self.solver.unify(ty, arrow) {
            return self.not_a_function(applied, ty, argument);
        }
        Some((parameter, result))
    }

    /// Each `else` branch reaches to the end, and is compared with its own `then` branch.
    fn conditional(&mut self, arms: &[Arm<'_, Form<'_>>], otherwise: &Expr<'_>) -> Option<Typed> {
        let truth = self.solver.ground(Type::BOOL);
        let checked = all(arms.iter().map(|arm| {
            self.expect(&arm.condition, truth, Demand::Condition).zip(self.expr(&arm.result))
        }));
        let (checked, (last, ty)) = checked.zip(self.expr(otherwise))?;
        let mut branch = otherwise.span;
        for (arm, &(_, (_, wanted))) in arms.iter().zip(&checked).rev() {
            self.require(branch, ty, wanted, Demand::Branch(arm.result.span))?;
            branch = arm.keyword.to(otherwise.span);
        }
        let arms =
            checked.into_iter().map(|(condition, (result, _))| (condition, result)).collect();
        Some((core::Expr::If { arms, otherwise: Box::new(last), ty: core::Type::ANY }, ty))
    }

    /// The variable of `binding` with its type, and the body.
    fn binding(&mut self, binding: &Binding<'_>) -> Option<(Variable, Node, Typed)> {
        let (mark, ty) = (self.scope.mark(), self.declared(binding.ty.as_ref()));
        let variable = self.bind(binding.name, ty);
        let body = self.expr(&binding.body);
        self.scope.leave(mark);
        Some((variable, ty, body?))
    }

    fn function(&mut self, binding: &Binding<'_>, span: Span) -> Option<Typed> {
        let (variable, parameter, (body, result)) = self.binding(binding)?;
        let function = self.program.function("fun", &[variable], (body, core::Type::ANY), span);
        if let core::Expr::Lambda(lambda) = function {
            self.item.results.push((lambda, result));
        }
        Some((function, self.solver.build(Structure::Arrow(parameter, result))))
    }

    fn recursive(&mut self, binding: &Binding<'_>) -> Option<Typed> {
        let (variable, ty, (body, found)) = self.binding(binding)?;
        let written = binding.ty.as_ref().map(|it| it.span);
        self.require(binding.body.span, found, ty, Demand::Recursive(written))?;
        self.name_function(&body, binding.name);
        Some((core::Expr::LetRecursive(vec![(variable, body)], Box::new(variable.into())), ty))
    }

    fn list_match(&mut self, parts: &Match<'_>) -> Option<Typed> {
        let element = self.declared(parts.element.as_ref());
        let list = self.solver.build(Structure::List(element));
        let written = parts.element.as_ref().map(|it| it.span);
        let subject = self.expect(&parts.subject, list, Demand::Subject(written));
        let empty = self.expr(&parts.empty);

        let mark = self.scope.mark();
        // The head is bound last, to win if both have one name.
        let (tail, head) = (self.bind(parts.tail, list), self.bind(parts.head, element));
        let cell = self.expr(&parts.cell);
        self.scope.leave(mark);

        let (subject, (empty, ty), (result, found)) = (subject?, empty?, cell?);
        self.require(parts.cell.span, found, ty, Demand::Arm(parts.empty.span))?;
        let guards = vec![Guard::Is { subject, shape: self.cell, fields: vec![head, tail] }];
        let (clauses, otherwise) = (vec![Clause { guards, result }], Box::new(empty));
        Some((core::Expr::Match { clauses, otherwise, ty: core::Type::ANY }, ty))
    }
}
