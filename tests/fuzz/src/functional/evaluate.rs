//! Says what a program must do, by walking its tree. Nothing here is shared with the compiler.

use super::tree::{Dialect, Expr, Name, Op, Program, Type};
use crate::subject::{Ending, Expectation};

const MAX_STEPS: usize = 600_000;
/// Well within the depth of calls that the languages promise.
const MAX_DEPTH: usize = 3000;
/// How much MiniHaskell shows of a value.
const SHOWN: usize = 100;

/// What a run must do, unless it takes too long or the program is ill-formed. With it comes the
/// number of the item that fails, if one does.
pub fn run(program: &Program) -> Option<(Expectation, Option<usize>)> {
    let mut evaluator = Evaluator {
        dialect: program.dialect,
        bindings: Vec::new(),
        cells: Vec::new(),
        steps: 0,
        output: String::new(),
    };
    let mut scope = Scope { last: None, line: 0 };
    for (number, item) in program.items.iter().enumerate() {
        scope.line += 1;
        let cell = evaluator.suspend(&item.value, scope);
        let ending = match evaluator.item(item.name, &item.value.ty, cell) {
            Ok(()) => {
                scope = item.name.map_or(scope, |name| evaluator.bind(scope, name, cell));
                continue;
            }
            Err(Halt::Unfit) => return None,
            Err(Halt::Failure { .. }) if program.dialect.is_lazy() => Ending::SomeError,
            Err(Halt::Failure { line }) => Ending::Error(line),
        };
        return Some((Expectation::Exact { output: evaluator.output, ending }, Some(number)));
    }
    Some((Expectation::Exact { output: evaluator.output, ending: Ending::Normal }, None))
}

enum Halt {
    Failure { line: usize },
    Unfit,
}

/// An index into [`Evaluator::cells`].
type CellId = usize;

#[derive(Clone, Copy)]
enum Cell<'a> {
    Pending(&'a Expr, Scope),
    Running,
    Done(Value<'a>),
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Int(i64),
    Bool(bool),
    Closure(&'a Expr, Scope),
    Nil,
    /// A cell of a list, or a pair.
    Both(CellId, CellId),
}

/// The names that code sees, and the line where it stands.
#[derive(Clone, Copy)]
struct Scope {
    last: Option<usize>,
    line: usize,
}

struct Binding {
    name: Name,
    cell: CellId,
    previous: Option<usize>,
}

struct Evaluator<'a> {
    dialect: Dialect,
    bindings: Vec<Binding>,
    cells: Vec<Cell<'a>>,
    steps: usize,
    output: String,
}

impl<'a> Evaluator<'a> {
    fn item(&mut self, name: Option<Name>, ty: &Type, cell: CellId) -> Result<(), Halt> {
        match (self.dialect, name) {
            (Dialect::Sasl, Some(_)) => return Ok(()),
            (Dialect::MiniHaskell, Some(name)) => self.output += &format!("val x{name} : {ty}"),
            (dialect, _) => {
                self.force(cell, 0)?;
                if dialect != Dialect::Sasl {
                    let name = name.map_or("-".to_owned(), |name| format!("x{name}"));
                    self.output += &format!("{name} : {ty} = ");
                }
                self.show(SHOWN, ty, cell)?;
            }
        }
        self.output += "\n";
        Ok(())
    }

    fn show(&mut self, room: usize, ty: &Type, cell: CellId) -> Result<(), Halt> {
        let last = match (self.force(cell, 0)?, ty) {
            _ if room == 0 => "...".to_owned(),
            (Value::Int(number), _) => number.to_string(),
            (Value::Bool(truth), _) if self.dialect == Dialect::Sasl => {
                truth.to_string().to_uppercase()
            }
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Closure(..), _) => "<fun>".to_owned(),
            (Value::Nil, Type::List(element)) => format!("[{element}]"),
            (Value::Both(head, tail), Type::List(element)) => {
                let is_cell = matches!(self.force(head, 0)?, Value::Both(..))
                    && matches!(**element, Type::List(_));
                self.output += if is_cell { "(" } else { "" };
                self.show(room / 2, element, head)?;
                self.output += if is_cell { ") :: " } else { " :: " };
                return self.show(room - 1, ty, tail);
            }
            (Value::Both(first, second), Type::Pair(left, right)) => {
                self.output += "(";
                self.show(room / 2, left, first)?;
                self.output += ", ";
                self.show(room / 2, right, second)?;
                ")".to_owned()
            }
            _ => return Err(Halt::Unfit),
        };
        self.output += &last;
        Ok(())
    }

    fn add(&mut self, cell: Cell<'a>) -> CellId {
        self.cells.push(cell);
        self.cells.len() - 1
    }

    fn suspend(&mut self, expr: &'a Expr, scope: Scope) -> CellId {
        self.add(Cell::Pending(expr, scope))
    }

    fn force(&mut self, cell: CellId, depth: usize) -> Result<Value<'a>, Halt> {
        let value = match std::mem::replace(&mut self.cells[cell], Cell::Running) {
            Cell::Pending(expr, scope) => self.value(expr, scope, depth)?,
            // A value that needs itself may loop or fail.
            Cell::Running => return Err(Halt::Unfit),
            Cell::Done(value) => value,
        };
        self.cells[cell] = Cell::Done(value);
        Ok(value)
    }

    fn bind(&mut self, scope: Scope, name: Name, cell: CellId) -> Scope {
        self.bindings.push(Binding { name, cell, previous: scope.last });
        Scope { last: Some(self.bindings.len() - 1), ..scope }
    }

    fn look_up(&self, scope: Scope, name: Name) -> Result<CellId, Halt> {
        let chain = std::iter::successors(scope.last, |&index| self.bindings[index].previous);
        let binding = chain.map(|index| &self.bindings[index]).find(|it| it.name == name);
        binding.map(|binding| binding.cell).ok_or(Halt::Unfit)
    }

    /// Each turn of the loop goes on to an expression in tail position.
    fn value(&mut self, expr: &'a Expr, scope: Scope, depth: usize) -> Result<Value<'a>, Halt> {
        let (mut expr, mut scope, depth) = (expr, scope, depth + 1);
        loop {
            self.steps += 1;
            if self.steps > MAX_STEPS || depth > MAX_DEPTH {
                return Err(Halt::Unfit);
            }
            let operands = &*expr.operands;
            let mut operand = |number: usize| self.value(&operands[number], scope, depth);
            (expr, scope) = match expr.op {
                Op::Int(number) => return Ok(Value::Int(number)),
                Op::Bool(truth) => return Ok(Value::Bool(truth)),
                Op::Nil => return Ok(Value::Nil),
                Op::Name(name) => return self.force(self.look_up(scope, name)?, depth),
                Op::Fun { .. } => return Ok(Value::Closure(expr, scope)),
                Op::Binary(sign) => {
                    let (Value::Int(left), Value::Int(right)) = (operand(0)?, operand(1)?) else {
                        return Err(Halt::Unfit);
                    };
                    let result = binary(sign, left, right, self.dialect != Dialect::Sasl);
                    return result.ok_or(Halt::Failure { line: scope.line });
                }
                Op::Cons | Op::Pair => {
                    let [first, second] = [0, 1].map(|it| self.suspend(&operands[it], scope));
                    return Ok(Value::Both(first, second));
                }
                Op::Half(number) => {
                    let Value::Both(first, second) = operand(0)? else { return Err(Halt::Unfit) };
                    return self.force([first, second][number], depth);
                }
                Op::Rec(name) => {
                    let cell = self.add(Cell::Running);
                    self.cells[cell] = Cell::Pending(&operands[0], self.bind(scope, name, cell));
                    return self.force(cell, depth);
                }
                Op::If => {
                    let Value::Bool(truth) = operand(0)? else { return Err(Halt::Unfit) };
                    (&operands[if truth { 1 } else { 2 }], scope)
                }
                Op::Match { head, tail } => match operand(0)? {
                    Value::Both(first, rest) => {
                        let scope = self.bind(scope, tail, rest);
                        (&operands[2], self.bind(scope, head, first))
                    }
                    _ => (&operands[1], scope),
                },
                Op::Apply => {
                    let function = operand(0)?;
                    let argument = self.suspend(&operands[1], scope);
                    if !self.dialect.is_lazy() {
                        self.force(argument, depth)?;
                    }
                    self.enter(function, argument).ok_or(Halt::Unfit)?
                }
            };
        }
    }

    /// The body of `function`, and its scope for this call.
    fn enter(&mut self, function: Value<'a>, argument: CellId) -> Option<(&'a Expr, Scope)> {
        let Value::Closure(definition, scope) = function else { return None };
        let Op::Fun { name, parameter } = definition.op else { return None };
        let itself = self.add(Cell::Done(function));
        let scope = self.bind(scope, name, itself);
        Some((&definition.operands[0], self.bind(scope, parameter, argument)))
    }
}

fn binary<'a>(sign: char, left: i64, right: i64, may_wrap: bool) -> Option<Value<'a>> {
    let (result, wraps) = match sign {
        '=' => return Some(Value::Bool(left == right)),
        '<' => return Some(Value::Bool(left < right)),
        '+' => left.overflowing_add(right),
        '-' => left.overflowing_sub(right),
        '*' => left.overflowing_mul(right),
        _ if right == 0 => return None,
        '%' => (left.wrapping_rem(right), false),
        _ => left.overflowing_div(right),
    };
    (may_wrap || !wraps).then_some(Value::Int(result))
}
