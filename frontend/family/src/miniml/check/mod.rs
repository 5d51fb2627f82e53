//! Resolves names, checks types, and builds the core program with the output of each item.
//!
//! An expression that holds an error has no type, and nothing more is said about its uses.

mod errors;

use uncol_functional::{self as core, Program, Statement, Type, TypeData, Variable};
use uncol_source::{Diagnostic, Sources, Span};

use self::errors::Demand;
use super::grammar::{Expr, Fun, TypeExpr};
use crate::scope::Scope;
use crate::syntax::{Arm, ExprKind, Item, Operation};
use crate::{MAX_PRINTED, all};

/// The program of `items`, which is complete if no diagnostics were added.
pub(crate) fn check(
    items: &[Item<'_, Box<Fun<'_>>>],
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut checker = Checker {
        sources,
        diagnostics,
        program: Program::default(),
        scope: Scope::default(),
        defining: None,
        printed: 0,
    };
    items.iter().for_each(|item| checker.item(item));
    checker.program
}

/// An expression with its type, unless it holds an error.
type Checked = Option<(core::Expr, Type)>;

struct Checker<'c, 's> {
    sources: &'c Sources,
    diagnostics: &'c mut Vec<Diagnostic>,
    program: Program,
    /// The names in scope. One whose definition has an error has no variable.
    scope: Scope<Option<Variable>>,
    /// The name of the definition at hand.
    defining: Option<&'s str>,
    printed: usize,
}

impl<'s> Checker<'_, 's> {
    fn item(&mut self, item: &Item<'s, Box<Fun<'s>>>) {
        self.defining = item.name;
        let variable = item.value.as_ref().and_then(|value| self.define(item.name, value));
        if let Some(name) = item.name {
            self.scope.bind(name, variable);
        }
    }

    fn define(&mut self, name: Option<&str>, value: &Expr<'s>) -> Option<Variable> {
        let (expr, ty) = self.expr(value)?;
        if let (Some(name), core::Expr::Lambda(lambda)) = (name, &expr) {
            self.program.lambdas[*lambda].name = name.to_owned();
        }
        let variable = self.variable(name.unwrap_or("it"), ty);
        self.program.statements.push((Statement::Define(variable, expr), value.span));
        if self.printed <= MAX_PRINTED {
            self.print(name.unwrap_or("-"), variable, value.span);
        }
        Some(variable)
    }

    fn print(&mut self, name: &str, variable: Variable, span: Span) {
        let ty = self.program.variables[variable].ty;
        let heading = format!("{name} : {} = ", self.show(ty));
        self.printed += heading.len();
        if self.printed > MAX_PRINTED {
            return self.too_much_output(span);
        }
        let value = core::Expr::Variable(variable);
        let line = |value| vec![Statement::WriteText(heading.clone()), value, line_end()];
        let statements = match self.program.types[ty] {
            TypeData::Int => line(Statement::WriteInt(value)),
            TypeData::Bool => line(Statement::WriteBool(value)),
            _ => vec![Statement::WriteText(heading + "<fun>\n")],
        };
        self.program.statements.extend(statements.into_iter().map(|it| (it, span)));
    }

    /// A type as programs write it.
    fn show(&self, mut ty: Type) -> String {
        let mut text = String::new();
        while let TypeData::Function(parameter, result) = self.program.types[ty] {
            let shown = self.show(parameter);
            let is_arrow = matches!(self.program.types[parameter], TypeData::Function(..));
            text += &if is_arrow { format!("({shown}) -> ") } else { shown + " -> " };
            ty = result;
        }
        text + if ty == Type::INT { "int" } else { "bool" }
    }

    fn variable(&mut self, name: &str, ty: Type) -> Variable {
        self.program.variables.push(core::VariableData { name: name.to_owned(), ty })
    }

    fn resolve_type(&mut self, written: &TypeExpr) -> Type {
        match written {
            TypeExpr::Int => Type::INT,
            TypeExpr::Bool => Type::BOOL,
            TypeExpr::Arrow(parameter, result) => {
                let (parameter, result) = (self.resolve_type(parameter), self.resolve_type(result));
                self.program.types.function(parameter, result)
            }
        }
    }

    fn expr(&mut self, expr: &Expr<'s>) -> Checked {
        match &expr.kind {
            ExprKind::Int(number) => Some((core::Expr::Int(*number), Type::INT)),
            ExprKind::Bool(holds) => Some((core::Expr::Bool(*holds), Type::BOOL)),
            ExprKind::Name(name) => self.name(name, expr.span),
            ExprKind::Operations(first, rest) => self.operations(first, rest),
            ExprKind::Apply(function, arguments) => self.apply(function, arguments),
            ExprKind::If(arms, otherwise) => self.conditional(arms, otherwise),
            ExprKind::Own(function) => Some(self.function(function, expr.span)),
        }
    }

    /// Checks that `expr` has the type `wanted`.
    fn expect(&mut self, expr: &Expr<'s>, wanted: Type, demand: Demand) -> Option<core::Expr> {
        let (checked, found) = self.expr(expr)?;
        if found != wanted {
            self.mismatch(expr.span, found, wanted, demand);
            return None;
        }
        Some(checked)
    }

    fn name(&mut self, name: &'s str, span: Span) -> Checked {
        let Some(&variable) = self.scope.get(name) else {
            self.unknown_name(name, span);
            return None;
        };
        variable.map(|it| (core::Expr::Variable(it), self.program.variables[it].ty))
    }

    fn operations(&mut self, first: &Expr<'s>, rest: &[Operation<'s, Box<Fun<'s>>>]) -> Checked {
        let leading = rest.first()?;
        let first = self.expect(first, Type::INT, Demand::Operand(leading.span));
        let compares = matches!(leading.sign, "=" | "<");
        if compares && first.is_none() {
            // Comparing two values of another type is one mistake.
            return self.expr(&leading.operand).and(None);
        }
        let operations = all(rest.iter().map(|&Operation { sign, span, ref operand }| {
            let operand = self.expect(operand, Type::INT, Demand::Operand(span))?;
            Some(core::Operation { operator: crate::operator(sign)?, span, operand })
        }));
        let ty = if compares { Type::BOOL } else { Type::INT };
        Some((core::Expr::Operations(Box::new(first?), operations?), ty))
    }

    fn apply(&mut self, function: &Expr<'s>, arguments: &[Expr<'s>]) -> Checked {
        if self.reports_foreign_word(arguments) {
            return None;
        }
        let Some((callee, mut ty)) = self.expr(function) else {
            arguments.iter().for_each(|argument| _ = self.expr(argument));
            return None;
        };
        let (mut applied, mut checked) = (function.span, Vec::new());
        for argument in arguments {
            let TypeData::Function(parameter, result) = self.program.types[ty] else {
                if checked.iter().all(Option::is_some) {
                    self.not_a_function(applied, ty, argument.span, checked.len());
                }
                return None;
            };
            checked.push(self.expect(argument, parameter, Demand::Argument(applied, ty)));
            (applied, ty) = (applied.to(argument.span), result);
        }
        let (function, arguments) = (Box::new(callee), all(checked)?);
        Some((core::Expr::Apply { function, arguments, span: applied }, ty))
    }

    fn conditional(&mut self, arms: &[Arm<'s, Box<Fun<'s>>>], otherwise: &Expr<'s>) -> Checked {
        let checked = all(arms.iter().map(|arm| {
            let condition = self.expect(&arm.condition, Type::BOOL, Demand::Condition);
            condition.zip(self.expr(&arm.result))
        }));
        let (last, ty) = self.expr(otherwise)?;
        let checked = checked?;
        // Each arm's `else` branch is all that follows it.
        let mut rest = otherwise.span;
        for (arm, &(_, (_, wanted))) in arms.iter().zip(&checked).rev() {
            if ty != wanted {
                self.mismatch(rest, ty, wanted, Demand::Branch(arm.result.span));
                return None;
            }
            rest = arm.keyword.to(rest);
        }
        let arms = checked.into_iter().map(|(condition, (result, _))| (condition, result));
        Some((core::Expr::If { arms: arms.collect(), otherwise: Box::new(last), ty }, ty))
    }

    /// A function has its declared type even when its body is wrong.
    fn function(&mut self, function: &Fun<'s>, span: Span) -> (core::Expr, Type) {
        let parameter_type = self.resolve_type(&function.parameter_type);
        let result = self.resolve_type(&function.result_type);
        let ty = self.program.types.function(parameter_type, result);
        let itself = self.variable(function.name, ty);
        let parameter = self.variable(function.parameter, parameter_type);

        let outside = self.scope.mark();
        self.scope.bind(function.name, Some(itself));
        self.scope.bind(function.parameter, Some(parameter));
        let body = self.expect(&function.body, result, Demand::Result(function.result_span));
        self.scope.leave(outside);

        let (name, body) = (function.name.to_owned(), body.unwrap_or(core::Expr::Int(0)));
        let lambda = core::Lambda { name, itself, parameter, result, body, span };
        (core::Expr::Lambda(self.program.lambdas.push(lambda)), ty)
    }
}

fn line_end() -> Statement {
    Statement::WriteText("\n".to_owned())
}
