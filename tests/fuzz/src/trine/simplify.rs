//! The steps by which a TRINE program shrinks.

use super::tree::*;
use crate::subject::Countdown;

/// Makes the simplification that is due in a list of statements, and tells whether it was there.
type Pass = fn(&mut Vec<Statement>, &mut Countdown) -> bool;

/// The program after its simplification of this `number`.
pub fn simplified(program: &Program, number: usize) -> Option<Program> {
    let mut countdown = Countdown(number);
    let mut program = program.clone();
    for (procedure, is_reached) in program.reachable().into_iter().enumerate() {
        if !is_reached {
            program.procedures[procedure].body.clear();
        }
    }
    for pass in [remove_statement, unwrap_statement, remove_operand, simplify_operand] {
        if program.bodies_mut().any(|body| in_all_lists(body, pass, &mut countdown)) {
            return Some(program);
        }
    }
    (remove_parameter(&mut program, &mut countdown) || remove_idle(&mut program, &mut countdown))
        .then_some(program)
}

fn in_all_lists(statements: &mut Vec<Statement>, pass: Pass, countdown: &mut Countdown) -> bool {
    pass(statements, countdown)
        || statements.iter_mut().any(|statement| in_all_lists(&mut statement.body, pass, countdown))
}

/// The last goes first, as less depends on it.
fn remove_statement(statements: &mut Vec<Statement>, countdown: &mut Countdown) -> bool {
    let due = countdown.among(statements.len());
    due.map(|from_end| statements.remove(statements.len() - 1 - from_end)).is_some()
}

/// Replaces an `if` or a `do` by the body of one guard, or a block by its statements.
fn unwrap_statement(statements: &mut Vec<Statement>, countdown: &mut Countdown) -> bool {
    for index in 0..statements.len() {
        let statement = &statements[index];
        let inner = match &statement.kind {
            Kind::If | Kind::Do => {
                countdown.among(statement.body.len()).map(|arm| &statement.body[arm].body)
            }
            Kind::Block(_) => countdown.is_due().then_some(&statement.body),
            _ => None,
        };
        if let Some(inner) = inner.cloned() {
            statements.splice(index..=index, inner);
            return true;
        }
    }
    false
}

#[expect(clippy::ptr_arg, reason = "all passes have one type")]
fn remove_operand(statements: &mut Vec<Statement>, countdown: &mut Countdown) -> bool {
    statements.iter_mut().any(|Statement { kind, operands, .. }| match kind {
        Kind::Write if operands.len() > 1 => {
            countdown.among(operands.len()).map(|due| operands.remove(due)).is_some()
        }
        Kind::Assign if operands.len() > 2 => {
            let pairs = operands.len() / 2;
            let due = countdown.among(pairs);
            due.map(|due| (operands.remove(pairs + due), operands.remove(due))).is_some()
        }
        _ => false,
    })
}

#[expect(clippy::ptr_arg, reason = "all passes have one type")]
fn simplify_operand(statements: &mut Vec<Statement>, countdown: &mut Countdown) -> bool {
    let mut operands = statements.iter_mut().flat_map(|statement| &mut statement.operands);
    operands.any(|operand| simplify_expression(operand, countdown))
}

fn simplify_expression(expr: &mut Expr, countdown: &mut Countdown) -> bool {
    let mut simpler = constants_below(expr);
    for operand in &expr.operands {
        let within = std::iter::once(operand).chain(&operand.operands);
        simpler.extend(within.filter(|inner| inner.ty == expr.ty).cloned());
    }
    if expr.op == Op::Construct && expr.operands.len() > 1 {
        let fewer = [&expr.operands[..1], &expr.operands[1..]];
        simpler.extend(fewer.map(|operands| Expr::new(expr.ty, Op::Construct, operands)));
    }
    if let Some(due) = countdown.among(simpler.len()) {
        *expr = simpler.swap_remove(due);
        return true;
    }
    expr.operands.iter_mut().any(|operand| simplify_expression(operand, countdown))
}

/// The plainest constants of the type, as far as they are plainer than `expr`.
fn constants_below(expr: &Expr) -> Vec<Expr> {
    let constants = match expr.ty {
        INT => vec![Op::Int(0), Op::Int(1), Op::Int(2)],
        BOOL => vec![Op::Bool(true), Op::Bool(false)],
        CHAR => vec![Op::Char('\n'), Op::Char('a')],
        REAL => vec![Op::Real(1.0)],
        TEXT => vec![Op::Text(String::new()), Op::Text("a".to_owned())],
        _ => vec![Op::Standard],
    };
    let below = constants.into_iter().take_while(|constant| *constant != expr.op);
    below.map(|constant| Expr::leaf(expr.ty, constant)).collect()
}

fn remove_parameter(program: &mut Program, countdown: &mut Countdown) -> bool {
    for (callee, is_reached) in program.reachable().into_iter().enumerate() {
        let Procedure { variables, values, .. } = &mut program.procedures[callee];
        let count = if is_reached { variables.len() + values.len() } else { 0 };
        let Some(due) = countdown.among(count) else { continue };
        match due.checked_sub(variables.len()) {
            Some(value) => values.remove(value),
            None => variables.remove(due),
        };
        program.bodies_mut().flatten().for_each(|it| remove_argument(it, callee, due));
        return true;
    }
    false
}

fn remove_argument(statement: &mut Statement, callee: usize, position: usize) {
    let mut pending: Vec<&mut Expr> = statement.operands.iter_mut().collect();
    while let Some(expr) = pending.pop() {
        if expr.op == Op::Call(callee) {
            expr.operands.remove(position);
        }
        pending.extend(&mut expr.operands);
    }
    statement.body.iter_mut().for_each(|inner| remove_argument(inner, callee, position));
}

/// Removes a process that does nothing.
fn remove_idle(program: &mut Program, countdown: &mut Countdown) -> bool {
    let idle = program.processes.iter().position(Vec::is_empty);
    let due = idle.filter(|_| program.processes.len() > 1 && countdown.is_due());
    due.map(|idle| program.processes.remove(idle)).is_some()
}
