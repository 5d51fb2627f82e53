//! Procedures and their calls.
//!
//! A procedure calls earlier ones. One that counts its depth in its last parameter may also call
//! itself and later ones that do, while that count is above zero.

use super::place::Purpose;
use super::{Generator, Scope};
use crate::trine::tree::*;

/// The number of the parameter that counts the depth left.
const DEPTH: usize = 0;

fn counts_depth(procedure: &Procedure) -> bool {
    procedure.values.last().is_some_and(|last| last.number == DEPTH)
}

impl Generator<'_> {
    pub(super) fn define_procedures(&mut self) {
        for ty in (0..self.program.types.len()).map(Type) {
            if let Some(home) = self.program.types[ty.0].home {
                self.define_maker(home, ty);
            }
        }
        let first = self.program.procedures.len();
        for _ in 0..self.style.procedures {
            let heading = self.heading();
            self.program.procedures.push(heading);
        }
        for number in first..self.program.procedures.len() {
            self.program.procedures[number].body = self.body(number);
        }
    }

    /// The procedure by which code outside a box gets a value of its type.
    fn define_maker(&mut self, home: usize, ty: Type) {
        self.scope = Scope::new(Some(home), None);
        let body = vec![Statement::simple(Kind::Return, [self.literal(ty, 3)])];
        self.program.procedures.push(Procedure {
            home: Some(home),
            variables: Vec::new(),
            values: Vec::new(),
            gives: Gives::Value(ty),
            body,
            end_line: 0,
        });
    }

    fn heading(&mut self) -> Procedure {
        let mut numbers = DEPTH + 1..;
        let mut declare = |it: &mut Self, count: usize| -> Vec<Declaration> {
            let numbers = numbers.by_ref().take(count);
            numbers.map(|number| Declaration { number, ty: it.favourite() }).collect()
        };
        let most = if self.style.is_wide { 14 } else { 3 };
        let counts = (self.dice.pick([0, 1, 1, 2, 2, 3]), self.dice.between(1, most));
        let (mut variables, mut values) = (declare(self, counts.0), declare(self, counts.1));
        // Parameters of one type can name one variable, or hold its earlier value.
        if let Some(&Declaration { ty, .. }) = variables.first() {
            for other in [variables.last_mut(), values.first_mut()].into_iter().flatten() {
                other.ty = if self.dice.percent(45) { ty } else { other.ty };
            }
        }
        if self.dice.percent(35) {
            values.push(Declaration { number: DEPTH, ty: INT });
        }
        let gives = match (self.dice.between(0, 9), self.dice.any(&variables)) {
            (0..=2, _) => Gives::Nothing,
            (3 | 4, Some(variable)) => Gives::Variable(variable.ty),
            (5, _) => Gives::Value(INT),
            (6 | 7, _) => Gives::Value(values[0].ty),
            _ => Gives::Value(self.favourite()),
        };
        let home = if self.dice.percent(60) { self.some_box() } else { None };
        let mut heading =
            Procedure { home, variables, values, gives, body: Vec::new(), end_line: 0 };
        self.prefer_part_as_result(&mut heading);
        heading
    }

    /// Lets a procedure that gives a variable often give a part of its parameter.
    fn prefer_part_as_result(&mut self, heading: &mut Procedure) {
        self.scope = Scope::new(heading.home, None);
        if let Gives::Variable(ty) = heading.gives
            && !self.frozen.contains(&ty)
            && let Some(part) = self.visible_shape(ty).part(0)
            && self.dice.percent(50)
        {
            heading.gives = Gives::Variable(part);
        }
    }

    fn body(&mut self, number: usize) -> Vec<Statement> {
        let heading = self.program.procedures[number].clone();
        self.scope = Scope::new(heading.home, Some(number));
        self.scope.variables = [&heading.variables[..], &heading.values].concat();
        self.scope.declared = self.scope.variables.len() + 1;
        self.scope.counters.push(DEPTH);

        let locals = self.dice.between(0, if self.style.is_wide { 10 } else { 2 });
        let mut returns = Vec::new();
        let mut block = self.block(locals, |it| {
            let length = it.dice.pick([1, 2, it.style.length, it.style.length]);
            let mut statements = it.statements(length, 2);
            for &variable in &heading.variables {
                let change = it.change_within(Expr::variable(variable));
                let position = it.dice.between(0, statements.len());
                statements.splice(
                    position..position,
                    change.filter(|_| it.dice.percent(70)).into_iter().flatten(),
                );
            }
            if counts_depth(&heading) {
                let position = it.dice.between(0, statements.len());
                statements.insert(position, it.recursion());
            }
            for &value in &heading.values {
                if it.dice.percent(it.style.shown_share) {
                    statements.extend(it.show(Expr::variable(value)));
                }
            }
            // The repair removes those that fail.
            if heading.gives != Gives::Nothing {
                returns.extend([it.return_statement(), it.safe_return(&heading)]);
            }
            statements
        });
        block.body.extend(returns.into_iter().flatten());
        vec![block]
    }

    fn safe_return(&mut self, heading: &Procedure) -> Option<Statement> {
        let result = match heading.gives {
            Gives::Nothing => return None,
            Gives::Value(ty) => self.literal(ty, 2),
            Gives::Variable(ty) => match heading.variables.iter().find(|it| it.ty == ty) {
                Some(&whole) => Expr::variable(whole),
                None => self.place(Some(ty), Purpose::Return, 0)?,
            },
        };
        Some(Statement::simple(Kind::Return, [result]))
    }

    fn recursion(&mut self) -> Statement {
        let depth = Expr::leaf(INT, Op::Variable(DEPTH));
        self.scope.depth_left = Some(depth.clone());
        let mut body = self.statements(2, 1);
        body.extend(self.call_statement().into_iter().flatten());
        if self.dice.percent(50) {
            body.extend(self.return_statement());
        }
        self.scope.depth_left = None;
        let guard = Statement::guard(true, depth.compare(Relation::Greater, Expr::int(0)), body);
        Statement::compound(Kind::If, [guard])
    }

    pub(super) fn return_statement(&mut self) -> Option<Statement> {
        let result = match self.program.procedures[self.scope.procedure?].gives {
            Gives::Nothing => None,
            Gives::Value(ty) => {
                let is_tail_call = self.scope.depth_left.is_some() && self.dice.percent(50);
                let gives_it = |gives| is_tail_call && gives == Gives::Value(ty);
                let call = self.call(gives_it, Purpose::Change, 1);
                Some(call.unwrap_or_else(|| self.stored(ty, 2)))
            }
            Gives::Variable(ty) => Some(self.place(Some(ty), Purpose::Return, 1)?),
        };
        Some(Statement::simple(Kind::Return, Vec::from_iter(result)))
    }

    /// A call of a procedure whose result `is_fit`, with variables that serve `purpose`.
    pub(super) fn call(
        &mut self,
        is_fit: impl Fn(Gives) -> bool,
        purpose: Purpose,
        depth: usize,
    ) -> Option<Expr> {
        let own = self.scope.procedure.unwrap_or(usize::MAX);
        let may_recur = self.scope.depth_left.is_some();
        let mut callees: Vec<usize> = (self.program.procedures.iter().enumerate())
            .filter(|(number, it)| *number < own || (may_recur && counts_depth(it)))
            .filter_map(|(number, it)| is_fit(it.gives).then_some(number))
            .collect();
        if callees.contains(&own) {
            callees.extend([own, own]);
        }
        let callee = self.dice.any(&callees)?;
        let procedure = &self.program.procedures[callee];
        let (variables, values) = (procedure.variables.clone(), procedure.values.clone());
        let ty = match procedure.gives {
            Gives::Nothing => UNIT,
            Gives::Value(ty) | Gives::Variable(ty) => ty,
        };

        let mut operands = Vec::new();
        for variable in variables {
            operands.push(self.place(Some(variable.ty), purpose, depth)?);
        }
        let count = operands.len();
        let depth = if values.len() > 4 { 0 } else { depth };
        for value in values {
            operands.push(match self.scope.depth_left.clone() {
                _ if value.number != DEPTH => {
                    let depth = self.dice.between(0, depth);
                    let overlapping = self.overlapping(&operands[..count], value.ty);
                    overlapping.unwrap_or_else(|| self.stored(value.ty, depth))
                }
                Some(left) => left.apply(Arithmetic::Subtract, Expr::int(1)),
                // Only the main program sets a depth, so that no cycle of calls can renew it.
                None if self.scope.procedure.is_some() => Expr::int(0),
                None => Expr::int(self.dice.between(1, 3) as i32),
            });
        }
        Some(Expr::new(ty, Op::Call(callee), operands))
    }

    /// At times, a variable of type `ty` around or within one of those that a callee may change.
    fn overlapping(&mut self, variables: &[Expr], ty: Type) -> Option<Expr> {
        let variable = self.dice.any(variables).filter(Expr::is_repeatable)?;
        if !self.dice.percent(self.style.alias_share + 15) {
            return None;
        }
        let mut around = std::iter::successors(Some(&variable), |part| part.operands.first());
        let whole = around.find(|whole| whole.ty == ty).cloned();
        whole.or_else(|| self.part_of(variable, Some(ty), Purpose::Read, 0))
    }
}
