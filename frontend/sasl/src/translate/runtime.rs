//! SASL's values, and what the language does with them that it cannot say itself: printing,
//! equality, selection and the built-in functions. Only what a program reaches becomes code.

use uncol_functional::{
    Clause, Effect, Expr, Guard, Helper, Operator, Program, Shape, Statement, Type, Variable,
};
use uncol_source::Span;

use super::{choice, is};
use crate::names::Builtin;
use crate::syntax::Constant;

const ANY: Type = Type::ANY;

pub(super) struct Runtime {
    pub nil: Shape,
    pub pair: Shape,
    pub character: Shape,
    /// Takes a value and whether the last byte was a newline, and tells that of its own last byte.
    print: Helper<2>,
    /// Small enough to be inlined, for integers.
    pub equal: Helper<2>,
    builtins: [Helper<1>; 5],
    span: Span,
}

fn clause(guards: impl Into<Vec<Guard>>, result: Expr) -> Clause {
    Clause { guards: guards.into(), result }
}

impl Runtime {
    /// Adds its definitions to `program`.
    pub fn new(program: &mut Program, span: Span) -> Self {
        let runtime = Self {
            nil: program.shapes.immutable([]),
            pair: program.shapes.immutable([ANY, ANY]),
            character: program.shapes.immutable([Type::INT]),
            print: program.helper("print", [ANY, Type::BOOL], Type::BOOL),
            equal: program.helper("equal", [ANY, ANY], Type::BOOL),
            builtins: ["number", "char", "code", "decode", "error"]
                .map(|name| program.helper(name, [ANY], ANY)),
            span,
        };
        let mut definitions = vec![runtime.define_print(program)];
        definitions.extend(runtime.define_equality(program));
        definitions.extend(runtime.define_selection(program));
        definitions.extend(runtime.define_builtins(program));
        program.statements.push((Statement::DefineRecursive(definitions), span));
        runtime
    }

    pub fn constant(&self, constant: Constant) -> Expr {
        match constant {
            Constant::Int(number) => Expr::Int(number),
            Constant::Bool(holds) => Expr::Bool(holds),
            Constant::Char(code) => Expr::Record(self.character, vec![Expr::Int(code.into())]),
            Constant::Nil => Expr::Record(self.nil, Vec::new()),
        }
    }

    pub fn builtin(&self, builtin: Builtin) -> Expr {
        self.builtins[builtin as usize].function().into()
    }

    /// Prints the value of one item.
    pub fn print_result(&self, value: Expr, span: Span) -> Expr {
        let ends_line = self.print.call([value, Expr::Bool(false)], span);
        ends_line
            .negated()
            .implies(Expr::write("\n", span).then(Expr::Effect(Effect::Publish, span)))
    }

    fn fail(&self, message: &str) -> Expr {
        Expr::Fail(message.to_owned(), self.span)
    }

    fn compare(&self, left: Variable, operator: Operator, right: Expr) -> Expr {
        Expr::from(left).operate(operator, right, self.span)
    }

    fn define_print(&self, program: &mut Program) -> (Variable, Expr) {
        let ([value, ended_line], span) = (self.print.parameters, self.span);
        let [head, tail] = ["head", "tail"].map(|name| program.variable(name, ANY));
        let code = program.variable("code", Type::INT);
        let piece = |write, ends_line| {
            Expr::Sequence(vec![write, Expr::Effect(Effect::Publish, span)], Box::new(ends_line))
        };
        // Only a condition makes the head come first in a lazy program.
        let [yes, no] =
            [true, false].map(|it| self.print.call([tail.into(), Expr::Bool(it)], span));
        let both =
            self.print.call([head.into(), ended_line.into()], span).choose(yes, no, Type::BOOL);
        let byte = Expr::Effect(Effect::WriteByte(Box::new(code.into())), span);
        let number = Expr::Effect(Effect::WriteInt(Box::new(value.into())), span);
        let truth = Expr::from(value).choose(
            Expr::write("TRUE", span),
            Expr::write("FALSE", span),
            Type::BOOL,
        );
        let clauses = vec![
            clause([is(value, self.pair, &[head, tail])], both),
            clause(
                [is(value, self.character, &[code])],
                piece(byte, self.compare(code, Operator::Equal, Expr::Int(10))),
            ),
            clause([is(value, self.nil, &[])], ended_line.into()),
            clause([is(value, Shape::INT, &[])], piece(number, Expr::Bool(false))),
            clause([is(value, Shape::BOOL, &[])], piece(truth, Expr::Bool(false))),
        ];
        program.define(
            self.print,
            choice(clauses, piece(Expr::write("function", span), Expr::Bool(false))),
            span,
        )
    }

    fn define_equality(&self, program: &mut Program) -> [(Variable, Expr); 2] {
        let (deep, span) = (program.helper("equal", [ANY, ANY], Type::BOOL), self.span);
        let both = |[a, b]: [Variable; 2], shape| [is(a, shape, &[]), is(b, shape, &[])];
        let integers = |[a, b]: [Variable; 2]| {
            clause(both([a, b], Shape::INT), self.compare(a, Operator::Equal, b.into()))
        };
        let evaluated = |operands: [Variable; 2], body| {
            Expr::Sequence(operands.map(Expr::from).into(), Box::new(body))
        };

        let operands = self.equal.parameters;
        let quick = evaluated(
            operands,
            choice(vec![integers(operands)], deep.call(operands.map(Expr::from), span)),
        );

        let operands @ [a, b] = deep.parameters;
        let [heads, tails] =
            ["head", "tail"].map(|name| [(); 2].map(|()| program.variable(name, ANY)));
        let codes = [(); 2].map(|()| program.variable("code", Type::INT));
        let [same_heads, same_tails] = [heads, tails].map(|it| deep.call(it.map(Expr::from), span));
        let clauses = vec![
            clause(
                [is(a, self.pair, &[heads[0], tails[0]]), is(b, self.pair, &[heads[1], tails[1]])],
                same_heads.choose(same_tails, Expr::Bool(false), Type::BOOL),
            ),
            integers(operands),
            clause(
                [is(a, self.character, &codes[..1]), is(b, self.character, &codes[1..])],
                self.compare(codes[0], Operator::Equal, codes[1].into()),
            ),
            clause(both(operands, self.nil), Expr::Bool(true)),
            clause(
                both(operands, Shape::BOOL),
                Expr::from(a).choose(b.into(), Expr::from(b).negated(), Type::BOOL),
            ),
            clause(both(operands, Shape::FUNCTION), self.fail("two functions cannot be compared")),
        ];
        let thorough = evaluated(operands, choice(clauses, Expr::Bool(false)));
        [program.define(self.equal, quick, span), program.define(deep, thorough, span)]
    }

    /// Applying a list selects an element.
    fn define_selection(&self, program: &mut Program) -> [(Variable, Expr); 2] {
        let (select, span) = (program.helper("select", [ANY, Type::INT], ANY), self.span);
        let ([list, index], outside) =
            (select.parameters, "the index is outside the list, whose first element is number 1");
        let [head, tail] = ["head", "tail"].map(|name| program.variable(name, ANY));
        let onward =
            select.call([tail.into(), self.compare(index, Operator::Subtract, Expr::Int(1))], span);
        let guards = [
            Guard::Holds(self.compare(index, Operator::Greater, Expr::Int(0))),
            is(list, self.pair, &[head, tail]),
        ];
        let element =
            self.compare(index, Operator::Equal, Expr::Int(1)).choose(head.into(), onward, ANY);
        let walk = choice(vec![clause(guards, element)], self.fail(outside));

        let apply = program.helper("apply", [ANY, ANY], ANY);
        let [value, argument] = apply.parameters;
        let index = Expr::from(argument).expect(
            Shape::INT,
            "a list can be applied only to an integer",
            span,
        );
        let cases =
            [(self.pair, select.call([value.into(), index], span)), (self.nil, self.fail(outside))];
        let dispatch =
            value.case(cases, self.fail("only a function or a list can be applied"), ANY);
        program.apply_other = Some(apply.function());
        [program.define(select, walk, span), program.define(apply, dispatch, span)]
    }

    fn define_builtins(&self, program: &mut Program) -> Vec<(Variable, Expr)> {
        let span = self.span;
        let [number, char, code, decode, error] = self.builtins.map(|it| it.parameters[0]);
        let in_range = [
            is(decode, Shape::INT, &[]),
            Guard::Holds(self.compare(decode, Operator::GreaterOrEqual, Expr::Int(0))),
            Guard::Holds(self.compare(decode, Operator::LessOrEqual, Expr::Int(255))),
        ];
        let decoded = clause(in_range, Expr::Record(self.character, vec![decode.into()]));
        let report = vec![
            error.into(),
            Expr::Effect(Effect::BeginFailure, span),
            self.print.call([error.into(), Expr::Bool(false)], span),
            Expr::Effect(Effect::EndFailure, span),
        ];
        let bodies = [
            number.is(Shape::INT),
            char.is(self.character),
            Expr::from(code)
                .expect(self.character, "`code` needs a character", span)
                .field(self.character, 0),
            choice(vec![decoded], self.fail("`decode` needs an integer from 0 to 255")),
            Expr::Sequence(report, Box::new(self.fail(""))),
        ];
        self.builtins
            .into_iter()
            .zip(bodies)
            .map(|(it, body)| program.define(it, body, span))
            .collect()
    }
}
