//! The operators. Each evaluates all its operands before it checks any.

use uncol_functional::{Operator, operate};
use uncol_ir::{BinaryOp, CompareOp, Type, Value};

use super::objects::{Field, tag};
use super::{Emitter, Operand};
use crate::plan::{AREAS, Form};
use crate::program::{Binary, Class, Constant, Node, Term, Unary};

impl Emitter<'_, '_> {
    pub(super) fn unary(&mut self, term: Term, operator: Unary, operand: Term) -> Operand {
        if let (Unary::Print, Node::Constant(Constant::Text(text))) =
            (operator, self.program.node(operand))
        {
            self.write_text(text);
            return Operand::boxed(self.empty());
        }
        let operand = self.evaluate(operand);
        self.locate(term);
        let truth = |value| Operand::new(value, Form::Boolean);
        Operand::boxed(match operator {
            Unary::Negate => {
                let (zero, number) =
                    (self.code.int(Type::I64, 0), self.expect(operand, Class::Integer));
                let negated = match self.code.body.int_of(number).and_then(i64::checked_neg) {
                    Some(known) => self.code.int(Type::I64, known),
                    None => operate(&mut self.code, Operator::CheckedSubtract, zero, number),
                };
                return Operand::new(negated, Form::Integer);
            }
            Unary::Not => {
                let holds = self.expect(operand, Class::Boolean);
                return truth(self.code.compare_with(CompareOp::Eq, holds, 0));
            }
            Unary::Head | Unary::Tail => {
                let cons = self.expect(operand, Class::Cons);
                self.load(cons, if operator == Unary::Head { Field::HEAD } else { Field::TAIL })
            }
            Unary::IsNil => {
                let list = self.expect(operand, Class::List);
                return truth(self.has_tag(list, tag::NIL));
            }
            Unary::Is(class) => {
                let object = self.convert(operand, Form::Boxed);
                return truth(self.is_of(object, class));
            }
            Unary::Expect(Class::Boolean) => return truth(self.expect(operand, Class::Boolean)),
            Unary::Expect(class) => self.expect(operand, class),
            Unary::Select(number) => self.select(operand, number),
            Unary::Force => self.force(operand),
            Unary::Evaluate => self.call_code(operand.value, Vec::new()),
            Unary::Print => {
                self.write(operand);
                self.empty()
            }
            Unary::Space => self.space(operand),
        })
    }

    pub(super) fn binary(&mut self, term: Term, operator: Binary, operands: [Term; 2]) -> Operand {
        let (operands, (takes, gives)) = (operands.map(|it| self.evaluate(it)), operator.forms());
        self.locate(term);
        let class = match takes {
            Form::Integer => Class::Integer,
            Form::Boolean => Class::Boolean,
            Form::Boxed => Class::Reference,
        };
        let [left, right] = operands.map(|operand| self.expect(operand, class));
        let result = match operator {
            Binary::Scalar(operator) => operate(&mut self.code, operator, left, right),
            Binary::Alias => self.code.compare(CompareOp::Eq, left, right),
        };
        Operand::new(result, gives)
    }

    fn select(&mut self, operand: Operand, number: u64) -> Value {
        let group = self.expect(operand, Class::Group);
        let beyond_all = self.plan.largest_group + 1;
        let possible = usize::try_from(number).ok().filter(|it| (1..beyond_all).contains(it));
        let (component, count) = (possible.unwrap_or(beyond_all), self.load(group, Field::COUNT));
        let has_it = self.code.compare_with(CompareOp::SGe, count, component as i64);
        self.require(has_it, &format!("the group has no component {number}"));
        self.load(group, Field::component(component))
    }

    fn force(&mut self, operand: Operand) -> Value {
        let (suspension, join) =
            (self.expect(operand, Class::Suspension), self.code.block(&[Type::PTR]));
        let stored = self.load(suspension, Field::RESULT);
        let is_stored = self.code.is_present(stored);
        let pending = self.when(is_stored);
        self.leave(join, &[stored], pending);
        let result = self.call_code(suspension, Vec::new());
        self.store(suspension, Field::RESULT, result);
        // Otherwise each of a series of suspensions could keep all earlier ones alive.
        let null = self.code.null(Type::PTR);
        (0..AREAS.len()).for_each(|index| self.store(suspension, Field::captured(index), null));
        self.leave(join, &[result], join);
        self.code.block_param(join, 0)
    }

    fn space(&mut self, operand: Operand) -> Value {
        let (count, turn) = (self.expect(operand, Class::Integer), self.code.block(&[Type::I64]));
        self.leave(turn, &[count], turn);
        let left = self.code.block_param(turn, 0);
        let goes_on = self.code.compare_with(CompareOp::SGt, left, 0);
        let done = self.when(goes_on);
        self.write_text(" ");
        let fewer = self.code.binary_with(BinaryOp::Sub, left, 1);
        self.leave(turn, &[fewer], done);
        self.empty()
    }
}
