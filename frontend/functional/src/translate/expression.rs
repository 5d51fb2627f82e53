//! Translates expressions: operators, conditionals and calls.

use uncol_ir::{self as ir, BinaryOp, CompareOp};
use uncol_source::Span;

use super::{Atom, Operand, Partial, Translator};
use crate::{Expr, Operator};

const DIVISION_BY_ZERO: &str = "rt.Error.DivisionByZero";

/// Where a value goes. Each arm of a conditional goes there by itself.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// To the caller, so a call is a tail call.
    Return,
    /// To the parameter of a block.
    Join(ir::Block),
    /// To the first block if it is true, and else to the second.
    Test(ir::Block, ir::Block),
}

/// What applying a function to one argument comes to.
enum Application {
    Partial(Partial),
    /// A call of a worker, whose first so many arguments come from outside it.
    Worker(ir::FuncId, usize, Vec<ir::Value>),
    Closure(ir::Value, ir::Value),
}

impl Translator<'_, '_> {
    /// Evaluates `expr`, and ends the current block by sending its value to `destination`.
    pub(super) fn deliver(&mut self, expr: &Expr, destination: Destination) {
        match (expr, destination) {
            (Expr::If { arms, otherwise, .. }, _) => {
                for (condition, result) in arms {
                    let (yes, no) = (self.builder.block(&[]), self.builder.block(&[]));
                    self.deliver(condition, Destination::Test(yes, no));
                    self.builder.switch_to(yes);
                    self.deliver(result, destination);
                    self.builder.switch_to(no);
                }
                self.deliver(otherwise, destination);
            }
            (Expr::Apply { function, arguments, span }, Destination::Return)
                if let Some((last, leading)) = arguments.split_last() =>
            {
                let function = self.apply_all(function, leading, *span);
                let argument = self.argument(last, *span);
                self.apply_and_return(function, argument);
            }
            (Expr::Bool(holds), Destination::Test(yes, no)) => {
                self.builder.jump(if *holds { yes } else { no }, &[]);
            }
            _ => {
                let value = self.value(expr);
                match destination {
                    Destination::Return => self.builder.ret(Some(value)),
                    Destination::Join(block) => self.builder.jump(block, &[value]),
                    Destination::Test(yes, no) => self.builder.branch(value, yes, no),
                }
            }
        }
    }

    pub(super) fn value(&mut self, expr: &Expr) -> ir::Value {
        let operand = self.operand(expr);
        self.operand_value(operand)
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        match expr {
            Expr::Int(number) => Operand::Atom(Atom::Constant(ir::Type::I64, *number)),
            Expr::Bool(holds) => Operand::Atom(Atom::Constant(ir::Type::I32, i64::from(*holds))),
            Expr::Variable(variable) => self.unit.bindings[*variable].clone(),
            Expr::Lambda(lambda) => Operand::Partial(self.lambda(*lambda)),
            Expr::Operations(first, operations) => {
                let mut left = self.value(first);
                for operation in operations {
                    let right = self.value(&operation.operand);
                    self.locate(operation.span);
                    left = self.operate(operation.operator, left, right);
                }
                left.into()
            }
            Expr::Apply { function, arguments, span } => self.apply_all(function, arguments, *span),
            Expr::If { ty, .. } => {
                let join = self.builder.block(&[self.unit.ir_type(*ty)]);
                self.deliver(expr, Destination::Join(join));
                self.builder.switch_to(join);
                self.builder.block_param(join, 0).into()
            }
            _ => Operand::default(),
        }
    }

    fn operate(&mut self, operator: Operator, left: ir::Value, right: ir::Value) -> ir::Value {
        match operator {
            Operator::Add => self.builder.binary(BinaryOp::Add, left, right),
            Operator::Subtract => self.builder.binary(BinaryOp::Sub, left, right),
            Operator::Multiply => self.builder.binary(BinaryOp::Mul, left, right),
            Operator::Divide => self.divide(left, right),
            Operator::Equal => self.builder.compare(CompareOp::Eq, left, right),
            Operator::Less => self.builder.compare(CompareOp::SLt, left, right),
            _ => left,
        }
    }

    /// The IR leaves a zero divisor undefined, and -1 under the least integer too.
    fn divide(&mut self, dividend: ir::Value, divisor: ir::Value) -> ir::Value {
        if self.builder.body.int_of(divisor).is_some_and(|number| !matches!(number, -1 | 0)) {
            return self.builder.binary(BinaryOp::SDiv, dividend, divisor);
        }
        let handler = self.runtime(DIVISION_BY_ZERO, &[ir::Type::I32]);
        let builder = &mut self.builder;
        builder.module.functions[handler].attributes.no_return = true;
        let is_not_zero = builder.compare_with(CompareOp::Ne, divisor, 0);
        builder.check(is_not_zero, ir::Trap::new(handler, &[]));

        let (negate, divide) = (builder.block(&[]), builder.block(&[]));
        let join = builder.block(&[ir::Type::I64]);
        let is_minus_one = builder.compare_with(CompareOp::Eq, divisor, -1);
        builder.branch(is_minus_one, negate, divide);
        for (block, op) in [(negate, BinaryOp::Mul), (divide, BinaryOp::SDiv)] {
            builder.switch_to(block);
            let quotient = builder.binary(op, dividend, divisor);
            builder.jump(join, &[quotient]);
        }
        builder.switch_to(join);
        builder.block_param(join, 0)
    }

    fn apply_all(&mut self, function: &Expr, arguments: &[Expr], call: Span) -> Operand {
        let mut function = self.operand(function);
        for argument in arguments {
            let argument = self.argument(argument, call);
            let result = match self.apply(function, argument) {
                Application::Partial(partial) => Some(Operand::Partial(partial)),
                Application::Worker(worker, _, arguments) => {
                    self.builder.call(worker, &arguments).map(Operand::from)
                }
                Application::Closure(closure, argument) => {
                    self.builder.call_closure(closure, &[argument]).map(Operand::from)
                }
            };
            function = result.unwrap_or_default();
        }
        function
    }

    /// Evaluates an argument, and then returns to the position of its call.
    fn argument(&mut self, expr: &Expr, call: Span) -> Atom {
        let operand = self.operand(expr);
        self.locate(call);
        self.atom(operand)
    }

    pub(super) fn apply_and_return(&mut self, function: Operand, argument: Atom) {
        let terminator = match self.apply(function, argument) {
            Application::Partial(partial) => {
                ir::Terminator::Return(Some(self.make_closure(&partial)))
            }
            // A worker can name itself only with the values from outside that it has already.
            Application::Worker(worker, lifted, arguments)
                if let Some(restart) = self.restart
                    && worker == self.builder.function() =>
            {
                ir::Terminator::Jump(ir::Edge::new(restart, &arguments[lifted..]))
            }
            Application::Worker(worker, _, arguments) => {
                ir::Terminator::TailCall(ir::Callee::Direct(worker), arguments.into())
            }
            Application::Closure(closure, argument) => {
                ir::Terminator::TailCall(ir::Callee::Closure(closure), [argument][..].into())
            }
        };
        self.builder.terminate(terminator);
    }

    fn apply(&mut self, function: Operand, argument: Atom) -> Application {
        match function {
            Operand::Atom(closure) => {
                Application::Closure(self.atom_value(closure), self.atom_value(argument))
            }
            Operand::Partial(Partial { worker, mut arguments, .. }) => {
                arguments.push(argument);
                let callee = self.unit.workers[worker];
                if arguments.len() < callee.parameters {
                    return Application::Partial(Partial { worker, arguments, closure: None });
                }
                Application::Worker(callee.function, callee.lifted, self.atom_values(&arguments))
            }
        }
    }
}
