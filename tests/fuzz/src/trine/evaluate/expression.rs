//! Evaluates expressions, and finds variables.

use super::store::{Life, Value, Variable};
use super::{Evaluator, Flow, Halt, Step, numbers};
use crate::trine::tree::*;

const MAX_CALL_DEPTH: usize = 60;

impl Evaluator<'_> {
    /// The value of `expr` where the type `wanted` is expected.
    pub(super) fn value_as(&mut self, wanted: Type, expr: &Expr) -> Step<Value> {
        Ok(match self.value(expr)? {
            Value::Int(number) if wanted == REAL => Value::Real(number.into()),
            other => other,
        })
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Step<Value> {
        let value = if self.program.is_variable(expr) {
            let variable = self.find(expr)?;
            self.store.read(variable)?
        } else {
            self.compute(expr)?
        };
        self.spend(1 + value.weight() / 4)?;
        Ok(value)
    }

    pub(super) fn find(&mut self, expr: &Expr) -> Step<Variable> {
        let operands = &expr.operands[..];
        match expr.op {
            Op::Variable(number) => self.frame.names.get(&number).copied().ok_or(Halt::Unfit),
            Op::Element => {
                let list = self.find(&operands[0])?;
                let index = self.value(&operands[1])?;
                self.store.part(list, 0, position(&index))
            }
            Op::Select(number) => {
                let whole = self.find(&operands[0])?;
                let (variant, number) = self.selection(operands[0].ty, number);
                self.store.part(whole, variant, number)
            }
            Op::Ref => match self.value(&operands[0])? {
                Value::Pointer { target, .. } => match self.store.life(target) {
                    Life::Alive => Ok(target),
                    Life::Disposed => Err(Halt::Error),
                    Life::Ended => Err(Halt::Outlived),
                },
                _ => Err(Halt::Error),
            },
            Op::Call(callee) => match self.call(callee, operands)? {
                Flow::ReturnVariable(variable) => Ok(variable),
                _ => Err(Halt::Unfit),
            },
            _ => Err(Halt::Unfit),
        }
    }

    /// The variant and the part that the name of this number selects.
    fn selection(&self, ty: Type, number: usize) -> (usize, usize) {
        if matches!(self.program.shape(ty), Shape::Sum(_)) { (number, 0) } else { (0, number) }
    }

    pub(super) fn call(&mut self, callee: usize, operands: &[Expr]) -> Step<Flow> {
        let procedure = &self.program.procedures[callee];
        let (variables, values) = operands.split_at(procedure.variables.len());
        let mut frame = super::Frame::new(procedure.gives, self.frame.depth + 1);
        for (parameter, operand) in procedure.variables.iter().zip(variables) {
            frame.names.insert(parameter.number, self.find(operand)?);
        }
        for (parameter, operand) in procedure.values.iter().zip(values) {
            let value = self.value_as(parameter.ty, operand)?;
            frame.names.insert(parameter.number, self.store.create(value));
        }
        if frame.depth > MAX_CALL_DEPTH {
            return Err(Halt::TooLarge);
        }
        let (caller, line) = (std::mem::replace(&mut self.frame, frame), self.line);
        let flow = self.statements(&procedure.body)?;
        if matches!(flow, Flow::Onward) && procedure.gives != Gives::Nothing {
            self.line = procedure.end_line;
            return Err(Halt::Error);
        }
        self.end_lives(&procedure.values);
        (self.frame, self.line) = (caller, line);
        Ok(flow)
    }

    /// The value of an expression that is no variable.
    fn compute(&mut self, expr: &Expr) -> Step<Value> {
        let operands = &expr.operands[..];
        let shape = self.program.shape(expr.ty);
        match &expr.op {
            Op::Call(callee) => match self.call(*callee, operands)? {
                Flow::ReturnValue(value) => Ok(value),
                _ => Err(Halt::Unfit),
            },
            Op::PointTo => {
                let target = self.find(&operands[0])?;
                if self.store.life(target) != Life::Alive {
                    return Err(Halt::Outlived);
                }
                Ok(Value::Pointer { target, is_disposable: false })
            }
            Op::Construct | Op::Variant(_) => {
                let variant = if let Op::Variant(variant) = expr.op { variant } else { 0 };
                let mut parts = Vec::new();
                for (number, operand) in operands.iter().enumerate() {
                    let ty = shape.part(variant + number).ok_or(Halt::Unfit)?;
                    parts.push(self.value_as(ty, operand)?);
                }
                if let Shape::Pointer(_) = shape {
                    let target = self.store.create(parts.pop().ok_or(Halt::Unfit)?);
                    return Ok(Value::Pointer { target, is_disposable: true });
                }
                Value::compound(variant, parts)
            }
            Op::Repeat => {
                let element = self.value_as(shape.part(0).ok_or(Halt::Unfit)?, &operands[0])?;
                Value::compound(0, vec![element; numbers::count(&self.value(&operands[1])?)?])
            }
            Op::And | Op::Or => {
                let left = self.value(&operands[0])?.bool()?;
                let is_settled = left == (expr.op == Op::Or);
                Ok(Value::Bool(if is_settled { left } else { self.value(&operands[1])?.bool()? }))
            }
            Op::Compare(relations) => {
                let mut left = self.value(&operands[0])?;
                for (&relation, operand) in relations.iter().zip(&operands[1..]) {
                    let right = self.value(operand)?;
                    if !self.holds(relation, &left, &right)? {
                        return Ok(Value::Bool(false));
                    }
                    left = right;
                }
                Ok(Value::Bool(true))
            }
            _ => {
                let values: Vec<Value> =
                    operands.iter().map(|operand| self.value(operand)).collect::<Step<_>>()?;
                self.apply(expr, &values)
            }
        }
    }

    fn holds(&self, relation: Relation, left: &Value, right: &Value) -> Step<bool> {
        Ok(match relation {
            Relation::Equal => self.store.are_equal(left, right)?,
            Relation::Unequal => !self.store.are_equal(left, right)?,
            Relation::Less => numbers::rank(left)? < numbers::rank(right)?,
            Relation::AtMost => numbers::rank(left)? <= numbers::rank(right)?,
            Relation::Greater => numbers::rank(left)? > numbers::rank(right)?,
            Relation::AtLeast => numbers::rank(left)? >= numbers::rank(right)?,
        })
    }

    /// An operation on the values of all its operands.
    fn apply(&mut self, expr: &Expr, values: &[Value]) -> Step<Value> {
        let parts = |operand: usize| values[operand].contents().map(|contents| &contents.parts[..]);
        Ok(match &expr.op {
            Op::Int(number) => Value::Int(*number),
            Op::Bool(truth) => Value::Bool(*truth),
            Op::Char(character) => Value::Char(*character as u16),
            Op::Real(number) => Value::Real(*number),
            Op::Text(text) => Value::text(text)?,
            Op::Standard => Value::Standard,
            Op::Element => parts(0)?.get(position(&values[1])).ok_or(Halt::Error)?.clone(),
            Op::Select(number) => {
                let (variant, number) = self.selection(expr.operands[0].ty, *number);
                if values[0].contents()?.variant != variant {
                    return Err(Halt::Error);
                }
                parts(0)?[number].clone()
            }
            Op::Join => Value::compound(0, [parts(0)?, parts(1)?].concat())?,
            Op::Slice => {
                let slice = parts(0)?.get(position(&values[1])..position(&values[2]));
                Value::compound(0, slice.ok_or(Halt::Error)?.to_vec())?
            }
            Op::Length => Value::Int(parts(0)?.len() as i32),
            Op::Is(None) => Value::Bool(!matches!(values[0], Value::Standard)),
            Op::Is(Some(variant)) => {
                Value::Bool(values[0].contents().is_ok_and(|sum| sum.variant == *variant))
            }
            Op::Negate => numbers::negated(&values[0])?,
            Op::Not => Value::Bool(!values[0].bool()?),
            Op::Arithmetic(operator) => numbers::arithmetic(*operator, &values[0], &values[1])?,
            Op::Builtin(function) => {
                self.is_open |= matches!(function, Builtin::Open(_));
                numbers::builtin(*function, values)?
            }
            Op::Litter => {
                self.litterings += 1;
                values[0].clone()
            }
            _ => return Err(Halt::Unfit),
        })
    }
}

/// An index as a position, which is outside every list if the index is negative or standard.
fn position(index: &Value) -> usize {
    index.int().ok().and_then(|index| usize::try_from(index).ok()).unwrap_or(usize::MAX)
}
