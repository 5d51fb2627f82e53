//! Turns operators, clauses, local definitions and ZF expressions into applications, and has their
//! variables abstracted.

use cranelift_entity::SecondaryMap;
use uncol_source::Span;

use super::Combinator::{B, I, K, P, UPrime, Y};
use super::abstraction::{Made, Term, Terms};
use super::{Code, Global, Node, PRIMITIVES, Primitive, Rules};
use crate::names::{self, Builtin, Meaning, Names};
use crate::syntax::{
    Clause, Constant, Definition, Expr, ExprKind, NameId, Operation, Pattern, Qualifier, Tree,
};

/// The code of `tree`, or the place where it grew too large.
pub(super) fn translate<'t>(
    tree: &Tree<'_>,
    names: &'t Names<'t>,
    rules: Rules,
) -> Result<Code, Span> {
    let mut translator = Translator {
        names,
        terms: Terms::new(rules),
        bound: SecondaryMap::new(),
        reached: Vec::new(),
        current: None,
    };
    for name in tree.definitions.iter().flat_map(Definition::names) {
        translator.bound(name.id);
    }
    let mut code = Code { nodes: Vec::new(), globals: Vec::new(), expressions: Vec::new() };
    for expr in &tree.expressions {
        let root =
            translator.expr(expr).and_then(|it| translator.terms.export(it, &mut code.nodes));
        code.expressions.push(root.map_err(|_| expr.span)?);
    }
    let mut place = tree.expressions.last().map(|last| last.span);
    while let Some(&names::Global { name, clauses, is_prelude }) =
        translator.reached.get(code.globals.len())
    {
        translator.current = Some(name.id);
        place = place.filter(|_| is_prelude).or(Some(name.span));
        let term = translator.clauses(clauses, Vec::new());
        let root = term.and_then(|it| translator.terms.export(it, &mut code.nodes));
        let root = root.map_err(|_| place.unwrap_or(name.span))?;
        code.globals.push(Global { name: name.text.to_owned(), root, is_prelude });
    }
    Ok(code)
}

/// What an abstraction takes apart.
#[derive(Clone)]
enum Binder {
    Variable(Term),
    Ignored,
    /// Some heads, and the tail after the last.
    Cells(Vec<Self>, Box<Self>),
}

/// The tests of one clause.
#[derive(Default)]
struct Tests {
    shapes: Vec<Term>,
    /// Those of the names that occur again, which come last.
    repeats: Vec<Term>,
}

struct Translator<'t> {
    names: &'t Names<'t>,
    terms: Terms,
    /// What each name that is bound stands for.
    bound: SecondaryMap<NameId, Option<Term>>,
    /// The global definitions that get code, by their numbers.
    reached: Vec<names::Global<'t>>,
    /// The one of them that is being translated.
    current: Option<NameId>,
}

/// The leaf that stands for a definition of the prelude, if the reducer has it built in.
fn built_in(name: &str) -> Option<Node> {
    match name {
        "cons" => Some(Node::Combinator(P)),
        "dot" => Some(Node::Combinator(B)),
        "quotient" => Some(Node::Primitive(Primitive::Div)),
        "remainder" => Some(Node::Primitive(Primitive::Rem)),
        _ => PRIMITIVES.iter().find(|row| row.1 == name).map(|row| Node::Primitive(row.0)),
    }
}

impl Translator<'_> {
    /// The term for the name that is bound at `binder`.
    fn bound(&mut self, binder: NameId) -> Term {
        if let Some(term) = self.bound[binder] {
            return term;
        }
        let global = self.names.globals[&binder];
        let node = built_in(global.name.text).filter(|_| global.is_prelude).unwrap_or_else(|| {
            self.reached.push(global);
            Node::Global(self.reached.len() as u32 - 1)
        });
        *self.bound[binder].insert(self.terms.leaf(node))
    }

    fn prelude(&mut self, name: &str, arguments: &[Term]) -> Term {
        let function = self.bound(self.names.prelude[name]);
        self.terms.apply(function, arguments)
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &[Term]) -> Term {
        let function = self.terms.leaf(Node::Primitive(primitive));
        self.terms.apply(function, arguments)
    }

    fn constant(&mut self, constant: Constant) -> Term {
        self.terms.leaf(match constant {
            Constant::Int(number) => Node::Int(number),
            Constant::Bool(holds) => Node::Bool(holds),
            Constant::Char(code) => Node::Char(code),
            Constant::Nil => Node::Nil,
        })
    }

    fn list(&mut self, elements: &[Term]) -> Term {
        let nil = self.constant(Constant::Nil);
        elements.iter().rfold(nil, |rest, &element| self.terms.combine(P, &[element, rest]))
    }

    /// The result of the first of `arms` whose condition holds.
    fn choice(&mut self, arms: &[(Term, Term)], otherwise: Term) -> Term {
        arms.iter().rfold(otherwise, |rest, &(test, result)| {
            self.primitive(Primitive::If, &[test, result, rest])
        })
    }

    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr<'e>>) -> Made<Vec<Term>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Expr<'_>) -> Made {
        Ok(match &expr.kind {
            ExprKind::Constant(constant) => self.constant(*constant),
            ExprKind::Name(name) => match self.names.meanings[name.id] {
                Meaning::Bound(binder) => self.bound(binder),
                Meaning::Builtin(builtin) => self.primitive(primitive_for(builtin), &[]),
                Meaning::Nothing => self.terms.leaf(Node::Fail),
            },
            ExprKind::Operator(operator) => self.prelude(operator.function(), &[]),
            ExprKind::List(elements) => {
                let elements = self.all(elements)?;
                self.list(&elements)
            }
            ExprKind::Apply(function, arguments) => {
                let (function, arguments) = (self.expr(function)?, self.all(arguments)?);
                self.terms.apply(function, &arguments)
            }
            ExprKind::Unary(operator, _, operand) => {
                let operand = self.expr(operand)?;
                self.prelude(operator.function(), &[operand])
            }
            ExprKind::Operations(first, rest) => self.operations(first, rest)?,
            ExprKind::Conditional(arms, otherwise) => {
                let arms =
                    arms.iter().map(|(test, result)| Ok((self.expr(test)?, self.expr(result)?)));
                let (arms, otherwise) = (arms.collect::<Made<Vec<_>>>()?, self.expr(otherwise)?);
                self.choice(&arms, otherwise)
            }
            ExprKind::Where(body, definitions) => self.local(body, definitions)?,
            ExprKind::Zf(element, qualifiers) => self.comprehension(element, qualifiers)?,
        })
    }

    fn operations(&mut self, first: &Expr<'_>, rest: &[Operation<'_>]) -> Made {
        let operands = self.all(std::iter::once(first).chain(rest.iter().map(|it| &it.operand)))?;
        let functions = rest.iter().map(|it| it.operator.function());
        Ok(if rest[0].operator.groups_right() {
            let pairs = functions.zip(&operands[..rest.len()]);
            pairs.rfold(operands[rest.len()], |right, (name, &left)| {
                self.prelude(name, &[left, right])
            })
        } else {
            functions
                .zip(&operands[1..])
                .fold(operands[0], |left, (name, &right)| self.prelude(name, &[left, right]))
        })
    }

    /// `[binder] body`
    fn abstracted(&mut self, binder: &Binder, body: Term) -> Made {
        match binder {
            Binder::Variable(variable) => self.terms.abstracted(*variable, body),
            Binder::Ignored => Ok(self.terms.combine(K, &[body])),
            Binder::Cells(heads, last) => {
                heads.iter().try_rfold(self.abstracted(last, body)?, |rest, head| {
                    let function = self.abstracted(head, rest)?;
                    Ok(self.terms.combine(UPrime, &[function]))
                })
            }
        }
    }

    /// Whether `term` lacks arguments, so that it is a function whatever its parts are.
    fn is_function(&self, mut term: Term) -> bool {
        let mut arguments = 0;
        while let Some(Node::Apply(function, _)) = self.terms.node(term) {
            (term, arguments) = (function, arguments + 1);
        }
        match self.terms.node(term) {
            Some(Node::Combinator(combinator)) => arguments < combinator.arity(),
            Some(Node::Primitive(primitive)) => arguments < primitive.arity(),
            // Only an earlier one counts, since `f x = f x` must not become `f = f`.
            Some(Node::Global(index)) => {
                let global = self.reached[index as usize];
                arguments < global.clauses[0].parameters.len()
                    && self.current.is_none_or(|it| global.name.id < it)
            }
            _ => false,
        }
    }

    /// Tries `clauses` on the `arguments` so far, and awaits more when a clause needs them.
    fn clauses(&mut self, clauses: &[Clause<'_>], mut arguments: Vec<Term>) -> Made {
        let Some(first) = clauses.first() else { return Ok(self.terms.leaf(Node::Fail)) };
        let given = arguments.len();
        arguments.resize_with(first.parameters.len(), || self.terms.variable());
        let ready = clauses.iter().take_while(|it| it.parameters.len() <= arguments.len()).count();
        let (mut arms, mut always) = (Vec::new(), None);
        for clause in &clauses[..ready] {
            let (test, body) =
                (self.matches(&clause.parameters, &arguments), self.expr(&clause.body)?);
            let result = self.terms.apply(body, &arguments[clause.parameters.len()..]);
            let Some(test) = test else {
                always = Some(result);
                break;
            };
            arms.push((test, result));
        }
        let otherwise =
            always.map_or_else(|| self.clauses(&clauses[ready..], arguments.clone()), Ok)?;
        let body = self.choice(&arms, otherwise);
        arguments[given..].iter().try_rfold(body, |body, &variable| {
            let function = self.terms.abstracted(variable, body)?;
            if self.is_function(function) {
                return Ok(function);
            }
            // `S (K a) I` became `a`, which may be a list or never give a value.
            let identity = self.terms.combine(I, &[]);
            Ok(self.terms.combine(B, &[function, identity]))
        })
    }

    /// Whether `subjects` match `patterns`, unless they always do. Each name then stands for a path.
    fn matches(&mut self, patterns: &[Pattern<'_>], subjects: &[Term]) -> Option<Term> {
        let mut tests = Tests::default();
        patterns.iter().zip(subjects).for_each(|(it, &path)| self.test(it, path, &mut tests));
        let all = tests.shapes.into_iter().chain(tests.repeats).rev();
        all.reduce(|later, test| self.primitive(Primitive::And, &[test, later]))
    }

    fn test(&mut self, pattern: &Pattern<'_>, mut path: Term, tests: &mut Tests) {
        match pattern {
            Pattern::Name(name) => match self.names.meanings[name.id] {
                Meaning::Bound(first) => {
                    let first = self.bound(first);
                    tests.repeats.push(self.primitive(Primitive::Eq, &[first, path]));
                }
                _ => self.bound[name.id] = Some(path),
            },
            Pattern::Constant(constant) => {
                let constant = self.constant(*constant);
                tests.shapes.push(self.primitive(Primitive::Eq, &[constant, path]));
            }
            Pattern::Cells(heads, last) => {
                for head in heads {
                    tests.shapes.push(self.primitive(Primitive::Pair, &[path]));
                    let [first, rest] =
                        [Primitive::Hd, Primitive::Tl].map(|it| self.primitive(it, &[path]));
                    self.test(head, first, tests);
                    path = rest;
                }
                self.test(last, path, tests);
            }
        }
    }

    fn bind(&mut self, name: NameId) -> Binder {
        Binder::Variable(*self.bound[name].insert(self.terms.variable()))
    }

    fn bind_pattern(&mut self, pattern: &Pattern<'_>) -> Binder {
        match pattern {
            Pattern::Name(name) => self.bind(name.id),
            Pattern::Constant(_) => Binder::Ignored,
            Pattern::Cells(heads, last) => {
                let heads = heads.iter().map(|head| self.bind_pattern(head)).collect();
                Binder::Cells(heads, Box::new(self.bind_pattern(last)))
            }
        }
    }

    /// The value of a list definition, which fails unless it matches the whole `pattern`.
    fn matched(&mut self, pattern: &Pattern<'_>, value: &Expr<'_>) -> Made {
        let variables: Vec<_> =
            pattern.names().iter().map(|name| (name.id, self.bound[name.id])).collect();
        let subject = self.terms.variable();
        let test = self.matches(std::slice::from_ref(pattern), &[subject]);
        variables.into_iter().for_each(|(name, variable)| self.bound[name] = variable);
        let mismatch = self.terms.leaf(Node::Fail);
        let checked = test.map_or(subject, |test| self.choice(&[(test, subject)], mismatch));
        let (check, value) = (self.terms.abstracted(subject, checked)?, self.expr(value)?);
        Ok(self.terms.apply(check, &[value]))
    }

    /// Several definitions are packed into one list, and taken to be recursive.
    fn local(&mut self, body: &Expr<'_>, definitions: &[Definition<'_>]) -> Made {
        let outside = Some(self.terms.variable());
        let binders = definitions.iter().map(|definition| match definition {
            Definition::Named(name, _) => self.bind(name.id),
            Definition::List(pattern, ..) => self.bind_pattern(pattern),
        });
        let mut binders: Vec<Binder> = binders.collect();
        let values = definitions.iter().map(|definition| match definition {
            Definition::Named(_, clauses) => self.clauses(clauses, Vec::new()),
            Definition::List(pattern, _, value) => self.matched(pattern, value),
        });
        let values: Vec<Term> = values.collect::<Made<_>>()?;
        let (binder, mut value) = match values[..] {
            [only] => (binders.remove(0), only),
            _ => (Binder::Cells(binders, Box::new(Binder::Ignored)), self.list(&values)),
        };
        if values.len() > 1 || self.terms.highest(value) > outside {
            let function = self.abstracted(&binder, value)?;
            value = self.terms.combine(Y, &[function]);
        }
        let body = self.expr(body)?;
        let function = self.abstracted(&binder, body)?;
        Ok(self.terms.apply(function, &[value]))
    }

    /// A list of tuples passes through the qualifiers. A tuple has the latest variable first.
    fn comprehension(&mut self, element: &Expr<'_>, qualifiers: &[Qualifier<'_>]) -> Made {
        let (empty, mut variables) = (self.list(&[]), Vec::new());
        let mut tuples = self.list(&[empty]);
        for qualifier in qualifiers {
            let function = self.of_tuple(&variables, &qualifier.expr)?;
            tuples = self
                .prelude(qualifier.variable.map_or("filter", |_| "extend"), &[function, tuples]);
            variables.extend(qualifier.variable.map(|name| name.id));
        }
        let function = self.of_tuple(&variables, element)?;
        Ok(self.prelude("map", &[function, tuples]))
    }

    fn of_tuple(&mut self, variables: &[NameId], body: &Expr<'_>) -> Made {
        let heads = variables.iter().rev().map(|&name| self.bind(name)).collect();
        let body = self.expr(body)?;
        self.abstracted(&Binder::Cells(heads, Box::new(Binder::Ignored)), body)
    }
}

fn primitive_for(builtin: Builtin) -> Primitive {
    match builtin {
        Builtin::Number => Primitive::Number,
        Builtin::Char => Primitive::Char,
        Builtin::Code => Primitive::Code,
        Builtin::Decode => Primitive::Decode,
        Builtin::Error => Primitive::Error,
    }
}
