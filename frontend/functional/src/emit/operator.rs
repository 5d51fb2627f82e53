//! Arithmetic and comparison, with their checks.

use uncol_ir::{self as ir, BinaryOp, CompareOp, FunctionBuilder as Builder};

use super::{Emitter, Operand, trap, when};
use crate::Operator;
use crate::term::{Operation, TermId};

impl Emitter<'_, '_> {
    pub(super) fn operations(&mut self, first: TermId, operations: &[Operation]) -> Operand {
        let Some(leading) = operations.first() else { return self.evaluate(first) };
        let form = leading.operator.kinds().0.into();
        let mut left = Operand::new(self.value(first, form), form);
        for operation in operations {
            let (operands, result) = operation.operator.kinds();
            let value = self.convert(left, operands.into()).value;
            let right = self.value(operation.operand, operands.into());
            self.locate(operation.span);
            left = Operand::new(
                operate(&mut self.builder, operation.operator, value, right),
                result.into(),
            );
        }
        left
    }
}

/// Appends `left operator right` with its checks, for a frontend that makes IR itself too.
/// Integers are `i64`, and truth values `i32`.
pub fn operate(
    builder: &mut Builder,
    operator: Operator,
    left: ir::Value,
    right: ir::Value,
) -> ir::Value {
    match operator {
        Operator::Add => builder.binary(BinaryOp::Add, left, right),
        Operator::Subtract => builder.binary(BinaryOp::Sub, left, right),
        Operator::Multiply => builder.binary(BinaryOp::Mul, left, right),
        Operator::And => builder.binary(BinaryOp::And, left, right),
        Operator::Or => builder.binary(BinaryOp::Or, left, right),
        Operator::Equal | Operator::Same => builder.compare(CompareOp::Eq, left, right),
        Operator::NotEqual => builder.compare(CompareOp::Ne, left, right),
        Operator::Less => builder.compare(CompareOp::SLt, left, right),
        Operator::LessOrEqual => builder.compare(CompareOp::SLe, left, right),
        Operator::Greater => builder.compare(CompareOp::SGt, left, right),
        Operator::GreaterOrEqual => builder.compare(CompareOp::SGe, left, right),
        Operator::Divide | Operator::Remainder | Operator::CheckedDivide => {
            divide(builder, operator, left, right)
        }
        Operator::CheckedAdd => checked_sum(builder, BinaryOp::Add, left, right),
        Operator::CheckedSubtract => checked_sum(builder, BinaryOp::Sub, left, right),
        Operator::CheckedMultiply => checked_product(builder, left, right),
    }
}

fn check_range(builder: &mut Builder, fits: ir::Value) {
    let trap = trap(builder, "rt.Failure.Overflow", &[]);
    builder.check(fits, trap);
}

/// Adding what is not negative gives no less, unless the sum wraps; and so on.
fn checked_sum(
    builder: &mut Builder,
    op: BinaryOp,
    left: ir::Value,
    right: ir::Value,
) -> ir::Value {
    let result = builder.binary(op, left, right);
    let against = if op == BinaryOp::Add { CompareOp::SLt } else { CompareOp::SGt };
    let fits = match (builder.body.int_of(right), op) {
        (Some(step @ 0..), BinaryOp::Add) => {
            builder.compare_with(CompareOp::SLe, left, i64::MAX - step)
        }
        (Some(step @ 0..), _) => builder.compare_with(CompareOp::SGe, left, i64::MIN + step),
        _ => {
            let went_against = builder.compare(against, result, left);
            let is_negative = builder.compare_with(CompareOp::SLt, right, 0);
            builder.compare(CompareOp::Eq, went_against, is_negative)
        }
    };
    check_range(builder, fits);
    result
}

/// Factors of 32 bits need no check. For others, dividing must undo the product.
fn checked_product(builder: &mut Builder, left: ir::Value, right: ir::Value) -> ir::Value {
    let product = builder.binary(BinaryOp::Mul, left, right);
    let [a, b] = [left, right].map(|it| builder.binary_with(BinaryOp::Add, it, 1 << 31));
    let both = builder.binary(BinaryOp::Or, a, b);
    let is_large = builder.compare_with(CompareOp::UGt, both, u32::MAX.into());
    let done = when(builder, is_large);
    let undo = builder.block(&[]);
    let is_zero = builder.compare_with(CompareOp::Eq, right, 0);
    builder.branch(is_zero, done, undo);
    builder.switch_to(undo);
    let quotient = divide(builder, Operator::CheckedDivide, product, right);
    let fits = builder.compare(CompareOp::Eq, quotient, left);
    check_range(builder, fits);
    builder.jump(done, &[]);
    builder.switch_to(done);
    product
}

/// The IR leaves a zero divisor undefined, and -1 under the least integer too.
fn divide(
    builder: &mut Builder,
    operator: Operator,
    dividend: ir::Value,
    divisor: ir::Value,
) -> ir::Value {
    let op = if operator == Operator::Remainder { BinaryOp::SRem } else { BinaryOp::SDiv };
    if builder.body.int_of(divisor).is_some_and(|number| !matches!(number, -1 | 0)) {
        return builder.binary(op, dividend, divisor);
    }
    let trap = trap(builder, "rt.Error.DivisionByZero", &[]);
    let join = builder.block(&[ir::Type::I64]);
    let next = builder.binary_with(BinaryOp::Add, divisor, 1);
    let is_ordinary = builder.compare_with(CompareOp::UGt, next, 1);
    let special = when(builder, is_ordinary);
    let result = builder.binary(op, dividend, divisor);
    builder.jump(join, &[result]);

    builder.switch_to(special);
    let is_not_zero = builder.compare_with(CompareOp::Ne, divisor, 0);
    builder.check(is_not_zero, trap);
    if operator == Operator::CheckedDivide {
        let fits = builder.compare_with(CompareOp::Ne, dividend, i64::MIN);
        check_range(builder, fits);
    }
    let factor = if operator == Operator::Remainder { 0 } else { -1 };
    let result = builder.binary_with(BinaryOp::Mul, dividend, factor);
    builder.jump(join, &[result]);
    builder.switch_to(join);
    builder.block_param(join, 0)
}
