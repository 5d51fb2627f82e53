//! Shorthand for the frontends that write a runtime of their own in the core.

use uncol_source::Span;

use crate::{Clause, Effect, Expr, Guard, Operator, Program, Shape, Type, Variable};

impl Expr {
    /// What an expression gives that is there for its effect.
    pub const NOTHING: Self = Self::Bool(false);

    /// The field of number `index` of this record.
    pub fn field(self, shape: Shape, index: usize) -> Self {
        Self::Field(Box::new(self), shape, index)
    }

    /// Sets the field of number `index` of this record.
    pub fn set_field(self, shape: Shape, index: usize, value: Self) -> Self {
        Self::SetField { record: Box::new(self), shape, index, value: Box::new(value) }
    }

    /// This, and then `next`.
    pub fn then(self, next: Self) -> Self {
        Self::Sequence(vec![self], Box::new(next))
    }

    /// This, after `definitions`.
    pub fn after(self, definitions: Vec<(Variable, Self)>) -> Self {
        if definitions.is_empty() { self } else { Self::Let(definitions, Box::new(self)) }
    }

    /// Evaluates `effect` if this holds.
    pub fn implies(self, effect: Self) -> Self {
        self.choose(effect.then(Self::NOTHING), Self::NOTHING, Type::BOOL)
    }

    /// This value if it has `shape`, and else an error with `message`.
    pub fn expect(self, shape: Shape, message: impl Into<String>, span: Span) -> Self {
        Self::Expect { value: Box::new(self), shape, message: message.into(), span }
    }

    /// Writes `text`.
    pub fn write(text: impl Into<String>, span: Span) -> Self {
        Self::Effect(Effect::WriteText(text.into()), span)
    }
}

impl Variable {
    /// The field of number `index` of the record that it holds.
    pub fn field(self, shape: Shape, index: usize) -> Expr {
        Expr::from(self).field(shape, index)
    }

    /// The result for the shape of its value, or else `otherwise`.
    pub fn case(
        self,
        cases: impl IntoIterator<Item = (Shape, Expr)>,
        otherwise: Expr,
        ty: Type,
    ) -> Expr {
        let clause = |(shape, result)| Clause {
            guards: vec![Guard::Is { subject: self.into(), shape, fields: Vec::new() }],
            result,
        };
        let clauses = cases.into_iter().map(clause).collect();
        Expr::Match { clauses, otherwise: Box::new(otherwise), ty }
    }

    /// Whether its value has `shape`.
    pub fn is(self, shape: Shape) -> Expr {
        self.case([(shape, Expr::Bool(true))], Expr::Bool(false), Type::BOOL)
    }
}

/// A function of the main program that can be called before it is defined.
#[derive(Clone, Copy, Debug)]
pub struct Helper<const N: usize> {
    function: Variable,
    /// Its parameters.
    pub parameters: [Variable; N],
    result: Type,
}

impl<const N: usize> Helper<N> {
    /// The variable that stands for it.
    pub fn function(&self) -> Variable {
        self.function
    }

    /// A call of it.
    pub fn call(&self, arguments: [Expr; N], span: Span) -> Expr {
        Expr::from(self.function).apply(arguments, span)
    }
}

impl Program {
    /// Declares a function with at least one parameter.
    pub fn helper<const N: usize>(
        &mut self,
        name: &str,
        takes: [Type; N],
        result: Type,
    ) -> Helper<N> {
        let ty = takes.iter().rfold(result, |rest, &ty| self.types.function(ty, rest));
        let parameters = takes.map(|ty| self.variable("argument", ty));
        Helper { function: self.variable(name, ty), parameters, result }
    }

    /// The definition of `helper`, for [`Statement::DefineRecursive`](crate::Statement).
    pub fn define<const N: usize>(
        &mut self,
        helper: Helper<N>,
        body: Expr,
        span: Span,
    ) -> (Variable, Expr) {
        let name = self.variables[helper.function].name.clone();
        (helper.function, self.function(&name, &helper.parameters, (body, helper.result), span))
    }

    /// A variable that holds `value`. Its definition, if it needs one, is added to `definitions`.
    pub fn name(
        &mut self,
        value: Expr,
        ty: Type,
        definitions: &mut Vec<(Variable, Expr)>,
    ) -> Variable {
        match value {
            Expr::Variable(variable) if self.variables[variable].ty == ty => variable,
            _ => {
                let variable = self.variable("it", ty);
                definitions.push((variable, value));
                variable
            }
        }
    }

    /// The one of `cases` whose position is the integer `index`, by binary search.
    pub fn switch(index: Variable, cases: Vec<Expr>, ty: Type, span: Span) -> Expr {
        fn search(
            index: Variable,
            first: usize,
            mut cases: Vec<Expr>,
            ty: Type,
            span: Span,
        ) -> Expr {
            if cases.len() < 2 {
                return cases.pop().unwrap_or(Expr::NOTHING);
            }
            let later = cases.split_off(cases.len() / 2);
            let middle = first + cases.len();
            Expr::from(index).operate(Operator::Less, Expr::Int(middle as i64), span).choose(
                search(index, first, cases, ty, span),
                search(index, middle, later, ty, span),
                ty,
            )
        }
        search(index, 0, cases, ty, span)
    }
}
