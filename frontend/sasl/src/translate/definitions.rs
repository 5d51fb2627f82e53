//! Translates definitions, and the patterns of their clauses.

use uncol_functional::{self as core, Guard, Operator, Shape, Type, Variable, nowhere};
use uncol_source::Span;

use super::{Translator, choice, is};
use crate::names::Meaning;
use crate::syntax::{Clause, Constant, Definition, Expr, Name, Pattern};

/// The tests of one clause.
#[derive(Default)]
struct Tests {
    guards: Vec<Guard>,
    /// The values of each name that occurs again, which are compared last.
    repeats: Vec<[Variable; 2]>,
}

impl Translator<'_> {
    pub(super) fn local_definitions(
        &mut self,
        definitions: &[Definition<'_>],
    ) -> Vec<(Variable, core::Expr)> {
        let mut all = Vec::new();
        for definition in definitions {
            match definition {
                Definition::Named(name, clauses) => {
                    all.push((self.variable(name.id, name.text), self.named(*name, clauses)))
                }
                Definition::List(pattern, span, value) => {
                    self.list_definition(pattern, *span, value, &mut all)
                }
            }
        }
        all
    }

    /// The value that `clauses` give to `name`.
    pub(super) fn named(&mut self, name: Name<'_>, clauses: &[Clause<'_>]) -> core::Expr {
        let span = clauses.last().map_or(name.span, |last| name.span.to(last.body.span));
        self.clauses(name.text, clauses, Vec::new(), span)
    }

    /// Tries `clauses` on the `arguments` so far, and awaits more when a clause needs them.
    fn clauses(
        &mut self,
        name: &str,
        mut clauses: &[Clause<'_>],
        mut arguments: Vec<Variable>,
        span: Span,
    ) -> core::Expr {
        let Some(first) = clauses.first() else {
            let message = match span == nowhere(span.file) {
                true => {
                    "a function of the prelude needs a list here, which ends in `[]`".to_owned()
                }
                false => format!("no clause of `{name}` matches its arguments"),
            };
            return core::Expr::Fail(message, span);
        };
        let given = arguments.len();
        for pattern in &first.parameters[given..] {
            arguments.push(self.variable_for(pattern));
        }
        let mut tried = Vec::new();
        let otherwise = loop {
            let Some(clause) = clauses.first().filter(|it| it.parameters.len() <= arguments.len())
            else {
                break self.clauses(name, clauses, arguments.clone(), span);
            };
            clauses = &clauses[1..];
            let guards = self.guards(&clause.parameters, &arguments, span);
            let mut result = self.expr(&clause.body);
            if let left_over @ [_, ..] = &arguments[clause.parameters.len()..] {
                result = result
                    .apply(Vec::from_iter(left_over.iter().map(|&it| it.into())), clause.body.span);
            }
            if guards.is_empty() {
                break result;
            }
            tried.push(core::Clause { guards, result });
        };
        self.program.function(
            name,
            &arguments[given..],
            (choice(tried, otherwise), Type::ANY),
            span,
        )
    }

    /// The whole pattern is matched when one name is needed, and gives a record of them all.
    fn list_definition(
        &mut self,
        pattern: &Pattern<'_>,
        span: Span,
        value: &Expr<'_>,
        all: &mut Vec<(Variable, core::Expr)>,
    ) {
        let (names, subject, record) =
            (pattern.names(), self.fresh("subject"), self.fresh("parts"));
        let defined: Vec<Variable> =
            names.iter().map(|name| self.variable(name.id, name.text)).collect();
        let guards = self.guards(std::slice::from_ref(pattern), &[subject], span);
        let shape = self.program.shapes.immutable(vec![Type::ANY; names.len()]);
        let mut parts = Vec::new();
        for (index, (name, &variable)) in names.iter().zip(&defined).enumerate() {
            parts.extend(self.variables[name.id].replace(variable).map(core::Expr::from));
            all.push((variable, record.field(shape, index)));
        }
        let mismatch = core::Expr::Fail(
            "the value does not match the pattern of this list definition".to_owned(),
            span,
        );
        let matched = choice(
            vec![core::Clause { guards, result: core::Expr::Record(shape, parts) }],
            mismatch,
        );
        all.push((record, matched.after(vec![(subject, self.expr(value))])));
    }

    fn variable_for(&mut self, pattern: &Pattern<'_>) -> Variable {
        self.fresh(if let Pattern::Name(name) = pattern { name.text } else { "part" })
    }

    /// The tests that `subjects` match `patterns`, whose names then stand for their parts.
    fn guards(
        &mut self,
        patterns: &[Pattern<'_>],
        subjects: &[Variable],
        span: Span,
    ) -> Vec<Guard> {
        let mut tests = Tests::default();
        patterns
            .iter()
            .zip(subjects)
            .for_each(|(it, &subject)| self.test(it, subject, span, &mut tests));
        let equal =
            |pair: [Variable; 2]| Guard::Holds(self.runtime.equal.call(pair.map(Into::into), span));
        tests.guards.into_iter().chain(tests.repeats.into_iter().map(equal)).collect()
    }

    fn test(
        &mut self,
        pattern: &Pattern<'_>,
        mut subject: Variable,
        span: Span,
        tests: &mut Tests,
    ) {
        match pattern {
            Pattern::Name(name) => match self.names.meanings[name.id] {
                Meaning::Bound(first) => {
                    tests.repeats.push([self.variable(first, name.text), subject])
                }
                _ => self.variables[name.id] = Some(subject),
            },
            Pattern::Constant(constant) => {
                tests.guards.extend(self.equals_constant(subject, *constant, span))
            }
            Pattern::Cells(heads, last) => {
                for head in heads {
                    let parts = [self.variable_for(head), self.fresh("tail")];
                    tests.guards.push(is(subject, self.runtime.pair, &parts));
                    self.test(head, parts[0], span, tests);
                    subject = parts[1];
                }
                self.test(last, subject, span, tests);
            }
        }
    }

    pub(super) fn equals_constant(
        &mut self,
        subject: Variable,
        constant: Constant,
        span: Span,
    ) -> Vec<Guard> {
        let equals = |value: Variable, number| {
            Guard::Holds(core::Expr::from(value).operate(
                Operator::Equal,
                core::Expr::Int(number),
                span,
            ))
        };
        match constant {
            Constant::Nil => vec![is(subject, self.runtime.nil, &[])],
            Constant::Int(number) => vec![is(subject, Shape::INT, &[]), equals(subject, number)],
            Constant::Bool(holds) => {
                let value = core::Expr::from(subject);
                vec![
                    is(subject, Shape::BOOL, &[]),
                    Guard::Holds(if holds { value } else { value.negated() }),
                ]
            }
            Constant::Char(wanted) => {
                let code = self.program.variable("code", Type::INT);
                vec![is(subject, self.runtime.character, &[code]), equals(code, wanted.into())]
            }
        }
    }
}
