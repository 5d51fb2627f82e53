//! Says what a program must do, by walking its tree. Nothing here is shared with the compiler.

use std::rc::Rc;

use super::tree::{Expr, Name, Op, Program};
use crate::subject::{Ending, Expectation};

const MAX_STEPS: usize = 600_000;
/// Well within the depth of calls that the language promises.
const MAX_DEPTH: usize = 3000;

/// What a run must do, unless it takes too long or the program is ill-formed.
pub fn run(program: &Program) -> Option<Expectation> {
    let mut evaluator = Evaluator { bindings: Vec::new(), steps: 0 };
    let (mut output, mut scope) = (String::new(), Scope { last: None, line: 0 });
    for item in &program.items {
        scope.line += 1;
        let value = match evaluator.value(&item.value, scope, 0) {
            Ok(value) => value,
            Err(Halt::DivisionByZero { line }) => {
                return Some(Expectation::Exact { output, ending: Ending::Error(line) });
            }
            Err(Halt::Unfit) => return None,
        };
        let shown = match &value {
            Value::Int(number) => number.to_string(),
            Value::Bool(truth) => truth.to_string(),
            Value::Closure(_) => "<fun>".to_owned(),
        };
        let name = item.name.map_or("-".to_owned(), |name| format!("x{name}"));
        output += &format!("{name} : {} = {shown}\n", item.value.ty);
        scope = item.name.map_or(scope, |name| evaluator.bind(scope, name, value));
    }
    Some(Expectation::Exact { output, ending: Ending::Normal })
}

enum Halt {
    DivisionByZero { line: usize },
    Unfit,
}

#[derive(Clone)]
enum Value<'a> {
    Int(i64),
    Bool(bool),
    Closure(Rc<(&'a Expr, Scope)>),
}

/// The names that code sees, and the line where it stands.
#[derive(Clone, Copy)]
struct Scope {
    last: Option<usize>,
    line: usize,
}

struct Binding<'a> {
    name: Name,
    value: Value<'a>,
    previous: Option<usize>,
}

struct Evaluator<'a> {
    bindings: Vec<Binding<'a>>,
    steps: usize,
}

impl<'a> Evaluator<'a> {
    fn bind(&mut self, scope: Scope, name: Name, value: Value<'a>) -> Scope {
        self.bindings.push(Binding { name, value, previous: scope.last });
        Scope { last: Some(self.bindings.len() - 1), ..scope }
    }

    fn look_up(&self, scope: Scope, name: Name) -> Option<Value<'a>> {
        let chain = std::iter::successors(scope.last, |&index| self.bindings[index].previous);
        let binding = chain.map(|index| &self.bindings[index]).find(|it| it.name == name);
        binding.map(|binding| binding.value.clone())
    }

    /// Each turn of the loop goes on to an expression in tail position.
    fn value(&mut self, expr: &'a Expr, scope: Scope, depth: usize) -> Result<Value<'a>, Halt> {
        let (mut expr, mut scope) = (expr, scope);
        loop {
            self.steps += 1;
            if self.steps > MAX_STEPS || depth > MAX_DEPTH {
                return Err(Halt::Unfit);
            }
            let mut operand = |number: usize| self.value(&expr.operands[number], scope, depth + 1);
            (expr, scope) = match expr.op {
                Op::Int(number) => return Ok(Value::Int(number)),
                Op::Bool(truth) => return Ok(Value::Bool(truth)),
                Op::Name(name) => return self.look_up(scope, name).ok_or(Halt::Unfit),
                Op::Fun { .. } => return Ok(Value::Closure(Rc::new((expr, scope)))),
                Op::Binary(sign) => {
                    let (Value::Int(left), Value::Int(right)) = (operand(0)?, operand(1)?) else {
                        return Err(Halt::Unfit);
                    };
                    return binary(sign, left, right)
                        .ok_or(Halt::DivisionByZero { line: scope.line });
                }
                Op::If => {
                    let Value::Bool(truth) = operand(0)? else { return Err(Halt::Unfit) };
                    (&expr.operands[if truth { 1 } else { 2 }], scope)
                }
                Op::Apply => {
                    let (function, argument) = (operand(0)?, operand(1)?);
                    self.enter(function, argument).ok_or(Halt::Unfit)?
                }
            };
        }
    }

    /// The body of `function`, and its scope for this call.
    fn enter(&mut self, function: Value<'a>, argument: Value<'a>) -> Option<(&'a Expr, Scope)> {
        let Value::Closure(closure) = &function else { return None };
        let (definition, scope) = **closure;
        let Op::Fun { name, parameter } = definition.op else { return None };
        let scope = self.bind(scope, name, function);
        Some((&definition.operands[0], self.bind(scope, parameter, argument)))
    }
}

fn binary<'a>(sign: char, left: i64, right: i64) -> Option<Value<'a>> {
    Some(match sign {
        '=' => Value::Bool(left == right),
        '<' => Value::Bool(left < right),
        '+' => Value::Int(left.wrapping_add(right)),
        '-' => Value::Int(left.wrapping_sub(right)),
        '*' => Value::Int(left.wrapping_mul(right)),
        _ if right == 0 => return None,
        _ => Value::Int(left.wrapping_div(right)),
    })
}
