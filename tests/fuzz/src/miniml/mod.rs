//! Random MiniML programs.

mod evaluate;
mod generate;
mod print;
mod tree;

use std::rc::Rc;

pub use self::tree::Program;
use self::tree::{Expr, Op, Type};
use crate::dice::Dice;
use crate::subject::{Case, Countdown, Subject};

impl Subject for Program {
    const EXTENSION: &str = "miniml";

    fn generate(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        loop {
            let program = generate::program(&mut dice);
            if evaluate::run(&program).is_some() {
                return program;
            }
        }
    }

    fn case(&self) -> Option<Case> {
        let expectation = evaluate::run(self)?;
        Some(Case { extension: Self::EXTENSION, source: self.to_string(), expectation })
    }

    fn simplified(&self, number: usize) -> Option<Self> {
        let (mut program, mut countdown) = (self.clone(), Countdown(number));
        if let Some(from_end) = countdown.among(self.items.len()) {
            program.items.remove(self.items.len() - 1 - from_end);
            return Some(program);
        }
        let is_done =
            program.items.iter_mut().any(|item| simplify(&mut item.value, &mut countdown));
        is_done.then_some(program)
    }
}

/// Makes the simplification that is due, and tells whether it was within `expr`.
fn simplify(expr: &mut Expr, countdown: &mut Countdown) -> bool {
    let mut simpler = match (&expr.ty, &expr.op) {
        (_, Op::Int(0 | 1) | Op::Bool(_)) | (Type::Arrow(..), _) => Vec::new(),
        (_, Op::Int(number)) => vec![Expr::int(1), Expr::int(number / 2)],
        (Type::Int, _) => vec![Expr::int(0), Expr::int(1)],
        (Type::Bool, _) => [true, false].map(|it| Expr::new(Type::Bool, Op::Bool(it), [])).into(),
    };
    for operand in expr.operands.iter() {
        let within = std::iter::once(operand).chain(operand.operands.iter());
        simpler.extend(within.filter(|inner| inner.ty == expr.ty).cloned());
    }
    if let Some(due) = countdown.among(simpler.len()) {
        *expr = simpler.swap_remove(due);
        return true;
    }
    Rc::make_mut(&mut expr.operands).iter_mut().any(|operand| simplify(operand, countdown))
}
