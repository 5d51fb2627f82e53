//! Checks the expressions that are not about records, and the types that programs write.

use uncol_functional as core;
use uncol_source::Span;

use super::errors::Demand;
use super::tree::TypeExpr;
use super::{Checker, Expr, Form, Fun, Type, TypeData, TypeKind, Typed};
use crate::syntax::{Arm, Block, ExprKind, Operation};
use crate::{MAX_NESTING, all};

impl Checker {
    pub(super) fn resolve(&mut self, written: &TypeExpr<'_>) -> Option<Type> {
        let data = match &written.kind {
            TypeKind::Int => TypeData::Int,
            TypeKind::Bool => TypeData::Bool,
            TypeKind::Name(name) => {
                let known = self.type_names.get(name).copied();
                return known.or_else(|| self.unknown_type(name, written.span))?;
            }
            TypeKind::Arrow(from, to) => {
                let (from, to) = (self.resolve(from), self.resolve(to));
                TypeData::Arrow(from?, to?)
            }
            TypeKind::Record(members) => {
                let members = members.iter().map(|it| (it.0, it.1, self.resolve(&it.2))).collect();
                return self.record_type(members, written.span);
            }
        };
        self.limited(data, written.span)
    }

    /// The type `data`, unless it is too deep. Each definition can make a type deeper than the last.
    pub(super) fn limited(&mut self, data: TypeData, span: Span) -> Option<Type> {
        let ty = self.intern(data);
        if self.types.depth(ty) > MAX_NESTING { self.type_too_deep(span) } else { Some(ty) }
    }

    pub(super) fn expr(&mut self, expr: &Expr<'_>) -> Option<Typed> {
        match &expr.kind {
            ExprKind::Int(number) => Some(Typed::new(core::Expr::Int(*number), Type::INT)),
            ExprKind::Bool(holds) => Some(Typed::new(core::Expr::Bool(*holds), Type::BOOL)),
            ExprKind::Name(name) => self.name(name, expr.span),
            ExprKind::Operations(first, rest) => self.operations(first, rest),
            ExprKind::Apply(function, arguments) => self.apply(function, arguments),
            ExprKind::If(arms, otherwise) => self.conditional(arms, otherwise),
            ExprKind::Own(Form::Fun(function)) => self.function(function, expr.span),
            ExprKind::Own(Form::Not(operand)) => {
                let operand = self.expect(operand, Type::BOOL, Demand::Condition)?;
                Some(Typed::new(operand.negated(), Type::BOOL))
            }
            ExprKind::Own(Form::Block(block)) => self.block(block),
            ExprKind::Own(Form::Record(members)) => self.record(members, expr.span),
            ExprKind::Own(Form::Select(record, selectors)) => self.select(record, selectors),
            ExprKind::Own(Form::This) => self.name("this", expr.span),
            ExprKind::Own(Form::As(value, types)) => self.coerce(value, types),
            ExprKind::Own(Form::Type(_)) => None,
        }
    }

    /// Checks that `expr` has the type `wanted`, or a subtype.
    pub(super) fn expect(
        &mut self,
        expr: &Expr<'_>,
        wanted: Type,
        demand: Demand,
    ) -> Option<core::Expr> {
        let found = self.expr(expr)?;
        self.demand(expr.span, found.ty, wanted, demand).map(|()| found.value)
    }

    fn demand(&mut self, span: Span, found: Type, wanted: Type, demand: Demand) -> Option<()> {
        match self.types.is_subtype(found, wanted) {
            true => Some(()),
            false => self.mismatch(span, found, wanted, demand),
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Option<Typed> {
        let meaning = self.scope.get(name).copied().or_else(|| self.unknown_name(name, span))?;
        meaning.map(|variable| variable.map(core::Expr::from))
    }

    fn operations(&mut self, first: &Expr<'_>, rest: &[Operation<'_, Form<'_>>]) -> Option<Typed> {
        let leading = rest.first()?;
        let (takes, gives) = match leading.sign {
            ":=" => return self.assign(first, rest),
            "and" | "or" => (Type::BOOL, Type::BOOL),
            "=" | "<" => (Type::INT, Type::BOOL),
            _ => (Type::INT, Type::INT),
        };
        let first = self.expect(first, takes, Demand::Operand(leading.sign, leading.span));
        if takes != gives && first.is_none() {
            // Comparing two values of another type is one mistake.
            return self.expr(&leading.operand).and(None);
        }
        let operations = all(rest.iter().map(|&Operation { sign, span, ref operand }| {
            let operand = self.expect(operand, takes, Demand::Operand(sign, span))?;
            Some(core::Operation { operator: crate::operator(sign)?, span, operand })
        }));
        Some(Typed::new(core::Expr::Operations(Box::new(first?), operations?), gives))
    }

    fn apply(&mut self, function: &Expr<'_>, arguments: &[Expr<'_>]) -> Option<Typed> {
        if self.reports_foreign_word(arguments) {
            return None;
        }
        let Some(Typed { value: callee, mut ty, .. }) = self.expr(function) else {
            arguments.iter().for_each(|argument| _ = self.expr(argument));
            return None;
        };
        let (mut applied, mut checked) = (function.span, Vec::new());
        for argument in arguments {
            let &TypeData::Arrow(parameter, result) = self.types.data(ty) else {
                if checked.iter().all(Option::is_some) {
                    self.not_a_function(applied, ty, argument.span, checked.len());
                }
                return None;
            };
            checked.push(self.expect(argument, parameter, Demand::Argument(applied, ty)));
            (applied, ty) = (applied.to(argument.span), result);
        }
        Some(Typed::new(callee.apply(all(checked)?, applied), ty))
    }

    fn conditional(&mut self, arms: &[Arm<'_, Form<'_>>], otherwise: &Expr<'_>) -> Option<Typed> {
        let checked = all(arms.iter().map(|arm| {
            let condition = self.expect(&arm.condition, Type::BOOL, Demand::Condition);
            condition.zip(self.expr(&arm.result))
        }));
        let Typed { value: last, mut ty, .. } = self.expr(otherwise)?;
        let checked = checked?;
        // Each arm's `else` branch is all that follows it.
        let mut rest = otherwise.span;
        for (arm, (_, result)) in arms.iter().zip(&checked).rev() {
            if !self.types.is_subtype(result.ty, ty) {
                self.demand(rest, ty, result.ty, Demand::Branch(arm.result.span))?;
                ty = result.ty;
            }
            rest = arm.keyword.to(rest);
        }
        let arms = checked.into_iter().map(|(condition, result)| (condition, result.value));
        let (arms, otherwise) = (arms.collect(), Box::new(last));
        Some(Typed::new(core::Expr::If { arms, otherwise, ty: self.types.erased(ty) }, ty))
    }

    fn function(&mut self, function: &Fun<'_>, span: Span) -> Option<Typed> {
        let takes = self.resolve(&function.parameter_type);
        let parameter = takes.map(|ty| Typed::new(self.variable(function.parameter, ty), ty));
        let Some((name, declared)) = &function.name_and_result else {
            let body =
                self.with([(function.parameter, parameter)], |it| it.expr(&function.body))?;
            let ty = self.limited(TypeData::Arrow(takes?, body.ty), span)?;
            let body = (body.value, self.types.erased(body.ty));
            return Some(Typed::new(
                self.program.function("fun", &[parameter?.value], body, span),
                ty,
            ));
        };
        let gives = self.resolve(declared)?;
        let ty = self.intern(TypeData::Arrow(takes?, gives));
        let itself = self.variable(name, ty);
        let names = [(*name, Some(Typed::new(itself, ty))), (function.parameter, parameter)];
        let body =
            self.with(names, |it| it.expect(&function.body, gives, Demand::Result(declared.span)));
        // A function has its declared type even when its body is wrong.
        let lambda = core::Lambda {
            name: (*name).to_owned(),
            itself,
            parameter: parameter?.value,
            result: self.types.erased(gives),
            body: body.unwrap_or(core::Expr::Int(0)),
            span,
        };
        Some(Typed::new(core::Expr::Lambda(self.program.lambdas.push(lambda)), ty))
    }

    /// Runs `check` with more names in scope.
    pub(super) fn with<const N: usize, T>(
        &mut self,
        names: [(&str, Option<Typed<core::Variable>>); N],
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outside = self.scope.mark();
        names.into_iter().for_each(|(name, meaning)| self.scope.bind(name, meaning));
        let result = check(self);
        self.scope.leave(outside);
        result
    }

    fn block(&mut self, block: &Block<'_, Form<'_>>) -> Option<Typed> {
        let mut definitions = Vec::new();
        let result = self.with([], |checker| {
            for step in &block.steps {
                let value = checker.expr(&step.value);
                let meaning = value.map(|value| checker.define(step.name, value, &mut definitions));
                step.name.inspect(|name| checker.scope.bind(name, meaning));
            }
            checker.expr(&block.result)
        })?;
        Some(result.map(|value| core::Expr::Let(definitions, Box::new(value))))
    }

    fn coerce(&mut self, expr: &Expr<'_>, types: &[TypeExpr<'_>]) -> Option<Typed> {
        let (mut value, mut span) = (self.expr(expr), expr.span);
        for written in types {
            value = value.zip(self.resolve(written)).and_then(|(value, wanted)| {
                self.demand(span, value.ty, wanted, Demand::Coercion(written.span))?;
                Some(Typed::new(value.value, wanted))
            });
            span = span.to(written.span);
        }
        value
    }
}
