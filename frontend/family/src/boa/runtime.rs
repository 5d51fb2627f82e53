//! Boa's values at run time, and the helpers that take them apart and call them.
//!
//! A lone integer, truth value or function that never mentions `this` is the core's own. A function
//! that does is a *method*: its code with its `this`. Any other value is an *object*, with all four
//! parts. A caller leaves a method's `this` in a global, which the code reads first, so all code
//! takes one argument and every tail call stays one.

use uncol_functional::{Expr, Helper, Program, Shape, Statement, Type, Variable};
use uncol_source::Span;

use super::Labels;

/// The parts that an object may lack, as the numbers of its first fields.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Integer,
    Boolean,
    Function,
}

pub(super) const PARTS: [Part; 3] = [Part::Integer, Part::Boolean, Part::Function];
/// The last field of an object: its list of cells, which [`super::objects`] explains.
pub(super) const FIELDS: usize = 3;
/// The fields of a link in that list.
pub(super) const CELL: usize = 0;
pub(super) const REST: usize = 1;
/// The fields of a cell.
pub(super) const LABEL: usize = 0;
pub(super) const VALUE: usize = 1;
/// The fields of a label.
pub(super) const NUMBER: usize = 0;
pub(super) const IS_MET: usize = 1;
/// The fields of a method.
const CODE: usize = 0;
const THIS: usize = 1;

#[derive(Clone)]
pub(super) struct Runtime {
    /// Stands for a missing part, cell or `this`, and ends a list.
    pub absence: Shape,
    pub label: Shape,
    pub cell: Shape,
    pub link: Shape,
    pub method: Shape,
    pub object: Shape,
    /// A cell that holds the `this` of the method that is being entered.
    pub receiver: Variable,
    parts: [Helper<1>; 3],
    /// A value, with its function's `this` set to the second argument.
    pub bind: Helper<2>,
    /// The code of a value's function part, ready to be called.
    pub enter: Helper<1>,
    /// Likewise, as if the value were bound to the second argument.
    pub enter_from: Helper<2>,
    /// The first cell in a list that has a label, if any does.
    pub find: Helper<2>,
    pub copy: Helper<1>,
    pub extend: Helper<2>,
    /// Writes a value that lies within so many braces.
    pub write: Helper<2>,
}

impl Runtime {
    pub fn declare(program: &mut Program) -> Self {
        const ANY: Type = Type::ANY;
        Self {
            absence: program.shapes.immutable([]),
            label: program.shapes.mutable([Type::INT, Type::BOOL]),
            cell: program.shapes.mutable([ANY, ANY]),
            link: program.shapes.immutable([ANY, ANY]),
            method: program.shapes.immutable([ANY, ANY]),
            object: program.shapes.immutable([ANY; 4]),
            receiver: program.variable("boa.receiver", ANY),
            parts: ["boa.integer", "boa.boolean", "boa.function"]
                .map(|it| program.helper(it, [ANY], ANY)),
            bind: program.helper("boa.bind", [ANY, ANY], ANY),
            enter: program.helper("boa.enter", [ANY], ANY),
            enter_from: program.helper("boa.enter_from", [ANY, ANY], ANY),
            find: program.helper("boa.find", [ANY, ANY], ANY),
            copy: program.helper("boa.copy", [ANY], ANY),
            extend: program.helper("boa.extend", [ANY, ANY], ANY),
            write: program.helper("boa.write", [ANY, Type::INT], Type::BOOL),
        }
    }

    pub fn absent(&self) -> Expr {
        Expr::Record(self.absence, Vec::new())
    }

    pub fn receiver(&self) -> Expr {
        self.receiver.field(self.cell, VALUE)
    }

    pub fn part(&self, part: Part, value: Expr, span: Span) -> Expr {
        self.parts[part as usize].call([value], span)
    }

    /// Puts the globals and the helpers before the program's own statements.
    pub fn define(&self, program: &mut Program, labels: &Labels, span: Span) {
        let mut helpers = self.define_parts(program, span);
        helpers.extend(self.define_calls(program, span));
        helpers.push(self.define_find(program, span));
        helpers.extend(self.define_copy(program, span));
        helpers.extend(self.define_extend(program, span));
        helpers.extend(self.define_writing(program, labels, span));
        let labels = labels.values().zip(0..).map(|(&label, number)| {
            let record = Expr::Record(self.label, vec![Expr::Int(number), Expr::Bool(false)]);
            Statement::Define(label, record)
        });
        let receiver = Expr::Record(self.cell, vec![self.absent(), self.absent()]);
        let rest =
            [Statement::Define(self.receiver, receiver), Statement::DefineRecursive(helpers)];
        program.statements.splice(0..0, labels.chain(rest).map(|it| (it, span)));
    }

    fn define_parts(&self, program: &mut Program, span: Span) -> Vec<(Variable, Expr)> {
        let lone: [&[Shape]; 3] = [&[Shape::INT], &[Shape::BOOL], &[self.method, Shape::FUNCTION]];
        let define = |part| {
            let helper = self.parts[part as usize];
            let [value] = helper.parameters;
            let cases = lone[part as usize].iter().map(|&shape| (shape, value.into()));
            let cases = cases.chain([(self.object, value.field(self.object, part as usize))]);
            program.define(helper, value.case(cases, self.absent(), Type::ANY), span)
        };
        PARTS.map(define).into()
    }

    fn define_calls(&self, program: &mut Program, span: Span) -> [(Variable, Expr); 3] {
        let [own, other, inner] =
            ["own", "other", "inner"].map(|it| program.variable(it, Type::ANY));
        let enter = |value: Variable, function: Variable, this| {
            let pass = Expr::from(self.receiver).set_field(self.cell, VALUE, this);
            let code = pass.then(function.field(self.method, CODE));
            let within = value.field(self.object, Part::Function as usize);
            (function.case([(self.method, code)], function.into(), Type::ANY)).after(vec![(
                function,
                value.case([(self.object, within)], value.into(), Type::ANY),
            )])
        };
        let plain = enter(self.enter.parameters[0], own, own.field(self.method, THIS));
        let [value, owner] = self.enter_from.parameters;
        let from_owner = enter(value, other, owner.into());

        let [value, owner] = self.bind.parameters;
        let rebound = |it: Variable| {
            Expr::Record(self.method, vec![it.field(self.method, CODE), owner.into()])
        };
        let mut fields: Vec<Expr> =
            (0..=FIELDS).map(|index| value.field(self.object, index)).collect();
        let function = std::mem::replace(&mut fields[Part::Function as usize], rebound(inner));
        let within =
            inner.case([(self.method, Expr::Record(self.object, fields))], value.into(), Type::ANY);
        let cases =
            [(self.method, rebound(value)), (self.object, within.after(vec![(inner, function)]))];
        [
            program.define(self.enter, plain, span),
            program.define(self.enter_from, from_owner, span),
            program.define(self.bind, value.case(cases, value.into(), Type::ANY), span),
        ]
    }
}
