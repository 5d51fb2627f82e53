//! Conditions, as branches and as values.

use uncol_ir::{BinaryOp, Block, CompareOp, HighOp, Type, Value};

use super::checks::may_be_standard;
use super::{Emitter, Flow};
use crate::check::tree::{Expr, ExprKind, Link, Relation, ShapeData};

/// An operand of a relation, with its value.
type Compared<'p> = (&'p Expr, Value);

impl<'p> Emitter<'_, 'p> {
    /// Ends the current block with a branch on `condition`, which must not be `?-Bool`.
    pub(super) fn branch_on(&mut self, condition: &'p Expr, yes: Block, no: Block) {
        // A hole ends only the way that reaches it.
        let _ = self.try_branch_on(condition, yes, no);
    }

    fn try_branch_on(&mut self, condition: &'p Expr, yes: Block, no: Block) -> Flow<()> {
        match &condition.kind {
            ExprKind::Scalar(truth) => self.code.jump(if *truth == 0 { no } else { yes }, &[]),
            ExprKind::Not(operand) => self.branch_on(operand, no, yes),
            ExprKind::And(operands) => {
                self.in_turn(operands, yes, |it, operand, next| {
                    it.try_branch_on(operand, next, no)
                })?;
            }
            ExprKind::Or(operands) => {
                self.in_turn(operands, no, |it, operand, next| {
                    it.try_branch_on(operand, yes, next)
                })?;
            }
            ExprKind::Relations(first, links) => {
                let mut left = (&**first, self.value(first)?);
                self.in_turn(links, yes, |it, link, next| {
                    let right = (&link.operand, it.value(&link.operand)?);
                    let holds = it.compare(std::mem::replace(&mut left, right), link, right.1);
                    it.code.branch(holds, next, no);
                    Ok(())
                })?;
            }
            ExprKind::IsVariant(sum, number) => {
                let (sum, tagged) = (self.value(sum)?, self.code.block(&[]));
                self.at(condition.span);
                let is_present = self.code.is_present(sum);
                self.code.branch(is_present, tagged, no);
                self.code.switch_to(tagged);
                let tag = self.tag(sum);
                let holds = self.code.compare_with(CompareOp::Eq, tag, (*number).into());
                self.code.branch(holds, yes, no);
            }
            _ => {
                let truth = self.proper(condition)?;
                self.code.branch(truth, yes, no);
            }
        }
        Ok(())
    }

    /// Emits `test` for each of `items`, with the block of the next one, and `last` for the last.
    fn in_turn<T>(
        &mut self,
        items: &'p [T],
        last: Block,
        mut test: impl FnMut(&mut Self, &'p T, Block) -> Flow<()>,
    ) -> Flow<()> {
        let Some((final_item, others)) = items.split_last() else { return Ok(()) };
        for item in others {
            let next = self.code.block(&[]);
            // `next` may be reached even so, as in `(a or <<hole>>) and b`.
            let _ = test(self, item, next);
            self.code.switch_to(next);
        }
        test(self, final_item, last)
    }

    /// The value of a condition that branches.
    pub(super) fn truth_of(&mut self, condition: &'p Expr) -> Value {
        let [yes, no] = [(); 2].map(|()| self.code.block(&[]));
        let after = self.code.block(&[Type::I32]);
        self.branch_on(condition, yes, no);
        for (block, truth) in [(yes, 1), (no, 0)] {
            self.code.switch_to(block);
            let truth = self.code.i32(truth);
            self.code.jump(after, &[truth]);
        }
        self.code.switch_to(after);
        self.code.block_param(after, 0)
    }

    /// Whether `left` has the relation of `link` to its operand, whose value is `b`.
    pub(super) fn compare(
        &mut self,
        (left, a): Compared,
        link: &Link<Relation>,
        b: Value,
    ) -> Value {
        use CompareOp as C;
        self.at(link.span);
        let right = &link.operand;
        let (signed, unsigned, float, is_mirrored) = match link.op {
            Relation::Equal => return self.equal((left, a), (right, b), false),
            Relation::NotEqual => return self.equal((left, a), (right, b), true),
            Relation::Less => (C::SLt, C::ULt, C::FLt, false),
            Relation::LessOrEqual => (C::SLe, C::ULe, C::FLe, false),
            Relation::Greater => (C::SGt, C::UGt, C::FLt, true),
            Relation::GreaterOrEqual => (C::SGe, C::UGe, C::FLe, true),
        };
        self.check_operand(a, left);
        self.check_operand(b, right);
        match self.data_of(left.ty) {
            ShapeData::Real if is_mirrored => self.code.compare(float, b, a),
            ShapeData::Real => self.code.compare(float, a, b),
            ShapeData::Int | ShapeData::Char => self.code.compare(signed, a, b),
            _ => self.code.compare(unsigned, a, b),
        }
    }

    fn equal(&mut self, (left, a): Compared, (right, b): Compared, is_negated: bool) -> Value {
        let is_standard = |it: &Expr| matches!(it.kind, ExprKind::Standard);
        let ty = self.code.type_of(a);
        let direct = if ty == Type::F64 {
            // Two standard Reals are equal, which `feq` denies.
            let is_exact = !self.is_checked() || !may_be_standard(left) || !may_be_standard(right);
            is_exact.then_some([CompareOp::FEq, CompareOp::FNe])
        } else {
            let is_exact =
                ty.is_integer() || ty == Type::PTR || is_standard(left) || is_standard(right);
            is_exact.then_some([CompareOp::Eq, CompareOp::Ne])
        };
        if let Some(ops) = direct {
            return self.code.compare(ops[usize::from(is_negated)], a, b);
        }
        let is_equal = self.code.high(Type::I32, HighOp::Equal, &[a, b]);
        if is_negated { self.code.binary_with(BinaryOp::Xor, is_equal, 1) } else { is_equal }
    }
}
