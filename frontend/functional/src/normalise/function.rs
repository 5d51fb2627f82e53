//! Normalises functions and calls. In a lazy program it inlines small functions, since afterwards
//! their arguments have become thunks, which the middle cannot undo.

use uncol_source::Span;

use super::{Normaliser, Operand};
use crate::term::{Function, FunctionId, Kind, Step, Term, TermId};
use crate::{Expr, Lambda, LambdaId, Type, TypeData, nowhere};

/// The most parameters that one function gathers.
pub(crate) const MAX_ARITY: usize = 12;
/// The most expressions in a function that is inlined, with those inlined into it.
const MAX_INLINED_SIZE: usize = 30;
/// The most expressions that one call may turn into, when it is passed functions to inline.
const MAX_EXPANSION: usize = 200;
/// Below this depth nothing is inlined, so terms nest little deeper than the source.
const MAX_INLINING_DEPTH: usize = 200;

/// Where a function of the source comes from.
#[derive(Clone, Default)]
pub(super) struct Origin<'p> {
    /// The nested functions whose parameters it takes.
    nest: Vec<&'p Lambda>,
    is_mentioned: bool,
    /// If it can be inlined now: whether each parameter has one use at most.
    used_once: Option<Vec<bool>>,
}

/// The outermost call that is being inlined.
pub(super) struct Inlining {
    pub call: Span,
    visits_before: usize,
}

impl<'p> Normaliser<'p> {
    /// Makes a function of `outermost` and those directly within it, as yet without a body.
    pub(super) fn declare(&mut self, outermost: LambdaId) -> FunctionId {
        let lambdas = &self.program.lambdas;
        let inner = |lambda: &&'p Lambda| match lambda.body {
            Expr::Lambda(inner) => Some(&lambdas[inner]),
            _ => None,
        };
        let outermost = &lambdas[outermost];
        let nest: Vec<&Lambda> =
            std::iter::successors(Some(outermost), inner).take(MAX_ARITY).collect();
        let function = Function {
            name: &outermost.name,
            parameters: nest.iter().map(|lambda| self.new_local(lambda.parameter)).collect(),
            result: Kind::of(nest[nest.len() - 1].result),
            body: self.push(Term::Int(0)),
            span: outermost.span,
            is_written: true,
        };
        let function = self.code.functions.push(function);
        self.origins[function].nest = nest;
        function
    }

    /// Gives a declared function its body.
    pub(super) fn complete(&mut self, function: FunctionId, may_inline: bool) {
        let nest = self.origins[function].nest.clone();
        let mut arguments = Vec::new();
        for (lambda, local) in nest.iter().zip(self.code.functions[function].parameters.clone()) {
            self.bindings[lambda.itself] = Some(Operand::Partial(function, arguments.clone()));
            self.bind_local(lambda.parameter, local);
            arguments.push(self.push(Term::Local(local)));
        }
        let (visits, functions) = (self.visits, self.code.functions.len());
        let outside = std::mem::replace(&mut self.here, nest[0].span);
        self.code.functions[function].body = self.term(&nest[nest.len() - 1].body);
        self.here = outside;

        let is_small =
            self.visits - visits <= MAX_INLINED_SIZE && self.code.functions.len() == functions;
        if may_inline && self.code.is_lazy && is_small && !self.origins[function].is_mentioned {
            let used_once = nest.iter().map(|lambda| self.uses[lambda.parameter] <= 1);
            self.origins[function].used_once = Some(used_once.collect());
        }
    }

    /// A term for `function` with its first few `arguments`.
    pub(super) fn closure(&mut self, function: FunctionId, arguments: Vec<TermId>) -> TermId {
        self.origins[function].is_mentioned = true;
        if arguments.is_empty() {
            return self.push(Term::Closure(function));
        }
        let lacking = self.origins[function].nest[arguments.len()..].to_vec();
        let parameters: Vec<_> = lacking.iter().map(|it| self.new_local(it.parameter)).collect();
        let Function { name, result, mut span, .. } = self.code.functions[function];
        if span == nowhere(span.file) {
            span = self.here;
        }
        let rest: Vec<TermId> = parameters.iter().map(|&it| self.push(Term::Local(it))).collect();
        let arguments = arguments.into_iter().chain(rest).map(|it| Operand::Term(it, Type::ANY));
        let mut steps = Vec::new();
        let call = self.call(function, arguments.collect(), span, &mut steps);
        let body = self.block(steps, call);
        let rest = Function { name, parameters, result, body, span, is_written: false };
        let rest = self.code.functions.push(rest);
        self.push(Term::Closure(rest))
    }

    pub(super) fn apply(
        &mut self,
        mut callee: Operand,
        mut arguments: &'p [Expr],
        span: Span,
        steps: &mut Vec<Step>,
    ) -> Operand {
        while !arguments.is_empty() {
            self.here = span;
            let taken;
            (callee, taken) = match callee {
                Operand::Partial(function, given) => {
                    let lacking = self.origins[function].nest.len() - given.len();
                    let taken = lacking.min(arguments.len());
                    (self.apply_known(function, given, &arguments[..taken], span, steps), taken)
                }
                Operand::Term(function, ty) => {
                    (self.apply_unknown(function, ty, arguments, span), arguments.len())
                }
            };
            arguments = &arguments[taken..];
        }
        callee
    }

    fn apply_known(
        &mut self,
        function: FunctionId,
        mut given: Vec<TermId>,
        arguments: &'p [Expr],
        span: Span,
        steps: &mut Vec<Step>,
    ) -> Operand {
        if given.len() + arguments.len() < self.origins[function].nest.len() {
            for argument in arguments {
                let parameter = self.origins[function].nest[given.len()].parameter;
                let argument = self.term(argument);
                given.push(self.atom(argument, parameter, steps));
            }
            return Operand::Partial(function, given);
        }
        let mut all: Vec<Operand> = given.iter().map(|&it| Operand::Term(it, Type::ANY)).collect();
        for argument in arguments {
            all.push(match self.origins[function].used_once {
                Some(_) => self.detached(argument, steps),
                None => Operand::Term(self.term(argument), Type::ANY),
            });
        }
        self.here = span;
        self.call(function, all, span, steps)
    }

    /// A call of `function` with all its `arguments`.
    fn call(
        &mut self,
        function: FunctionId,
        arguments: Vec<Operand>,
        span: Span,
        steps: &mut Vec<Step>,
    ) -> Operand {
        let nest = self.origins[function].nest.clone();
        let innermost = nest[nest.len() - 1];
        let expansion = self.inlining.as_ref().map_or(0, |it| self.visits - it.visits_before);
        let has_room = self.depth < MAX_INLINING_DEPTH && expansion < MAX_EXPANSION;
        // Taking this keeps the function from being inlined into itself, over its own variables.
        let Some(used_once) = self.origins[function].used_once.take_if(|_| has_room) else {
            self.origins[function].is_mentioned = true;
            let arguments = arguments.into_iter().map(|it| self.materialise(it)).collect();
            return Operand::Term(
                self.push(Term::Call(function, arguments, span)),
                innermost.result,
            );
        };

        for ((lambda, argument), &once) in nest.iter().zip(arguments).zip(&used_once) {
            if once {
                self.bindings[lambda.parameter] = Some(argument);
            } else {
                self.bind(lambda.parameter, argument, steps);
            }
        }
        let visits_before = self.visits - expansion;
        let outer = self.inlining.replace(Inlining { call: span, visits_before });
        let result = self.operand(&innermost.body, steps);
        self.inlining = outer;
        self.origins[function].used_once = Some(used_once);
        result
    }

    fn apply_unknown(
        &mut self,
        function: TermId,
        mut ty: Type,
        arguments: &'p [Expr],
        span: Span,
    ) -> Operand {
        let mut passed = Vec::new();
        for argument in arguments {
            let parameter;
            (parameter, ty) = match self.program.types[ty] {
                TypeData::Function(parameter, result) if !self.code.is_lazy => (parameter, result),
                _ => (Type::ANY, Type::ANY),
            };
            passed.push((self.term(argument), Kind::of(parameter)));
        }
        let term = Term::Apply { function, arguments: passed, result: Kind::of(ty), span };
        Operand::Term(self.push(term), ty)
    }
}
