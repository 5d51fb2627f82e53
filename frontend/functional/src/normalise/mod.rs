//! Brings a program into normal form.
//!
//! Each run of directly nested functions becomes one function. While normalising, a function whose
//! origin is known is such a function with its first few arguments, and applying it only adds one
//! more, until there are enough for a direct call. That keeps the order of evaluation, since it
//! does nothing before its last argument. A closure is made only where a function escapes.

mod definitions;
mod expression;
mod function;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use uncol_source::{FileId, Span};

pub(crate) use self::function::MAX_ARITY;
use self::function::{Inlining, Origin};
use crate::term::{Code, FunctionId, Kind, Local, LocalData, Step, Term, TermId};
use crate::{Expr, Kept, Program, Statement, Strategy, Type, Variable, nowhere};

pub(crate) fn normalise<'p>(program: &'p Program, kept: &[Kept], file: FileId) -> Code<'p> {
    let code = Code {
        is_lazy: program.strategy == Strategy::Lazy,
        shapes: &program.shapes,
        locals: PrimaryMap::new(),
        terms: PrimaryMap::new(),
        functions: PrimaryMap::new(),
        statements: Vec::new(),
        apply_other: None,
        unit: None,
        slots: FxHashMap::default(),
    };
    let mut normaliser = Normaliser {
        program,
        code,
        bindings: SecondaryMap::new(),
        uses: SecondaryMap::new(),
        origins: SecondaryMap::new(),
        slots: FxHashMap::default(),
        inlining: None,
        visits: 0,
        depth: 0,
        here: nowhere(file),
    };
    kept.iter().for_each(|kept| normaliser.add_slot(kept));
    for (statement, span) in &program.statements {
        normaliser.statement(statement, *span);
    }
    let handler = program.apply_other.and_then(|handler| normaliser.bindings[handler].clone());
    if let Some(Operand::Partial(function, _)) = handler {
        normaliser.code.apply_other = Some(function);
    }
    normaliser.code
}

/// All that is known of an expression.
#[derive(Clone)]
enum Operand {
    Term(TermId, Type),
    /// A function with fewer arguments than it takes, which are atoms.
    Partial(FunctionId, Vec<TermId>),
}

struct Normaliser<'p> {
    program: &'p Program,
    code: Code<'p>,
    bindings: SecondaryMap<Variable, Option<Operand>>,
    /// How often each variable has been met.
    uses: SecondaryMap<Variable, u32>,
    origins: SecondaryMap<FunctionId, Origin<'p>>,
    /// The slot of each variable that is kept, and whether it is filled.
    slots: FxHashMap<Variable, (Local, bool)>,
    inlining: Option<Inlining>,
    /// The number of expressions met so far, by which functions are measured.
    visits: usize,
    /// How deep the expression at hand lies.
    depth: usize,
    /// The place of the last statement or call.
    here: Span,
}

impl<'p> Normaliser<'p> {
    fn statement(&mut self, statement: &'p Statement, span: Span) {
        self.here = span;
        let mut steps = Vec::new();
        let run = match statement {
            Statement::Define(variable, _) if self.slots.get(variable).is_some_and(|it| it.1) => {
                None
            }
            Statement::Define(variable, value) => {
                self.define(*variable, value, &mut steps);
                self.fill_slot(*variable, &mut steps);
                None
            }
            Statement::DefineRecursive(definitions) => {
                self.define_recursive(definitions, &mut steps);
                definitions.iter().for_each(|(variable, _)| self.fill_slot(*variable, &mut steps));
                None
            }
            Statement::Run(expr) => Some(self.term(expr)),
            Statement::WriteText(text) => Some(self.push(Term::WriteText(text, span))),
            Statement::WriteInt(value) => Some(self.write_scalar(value, Kind::Int, span)),
            Statement::WriteBool(value) => Some(self.write_scalar(value, Kind::Bool, span)),
        };
        steps.extend(run.map(Step::Run));
        self.code.statements.extend(steps.into_iter().map(|step| (step, span)));
    }

    fn add_slot(&mut self, &Kept { variable, ref key, is_filled }: &Kept) {
        let (slot, name) = (self.bind_new(variable), &self.program.variables[variable].name);
        self.code.slots.insert(slot, format!("{}{name}.{key}", uncol_ir::Unit::KEPT));
        self.slots.insert(variable, (slot, is_filled));
    }

    /// If `variable`, which has just been defined, has a slot, it stands for that from now on.
    fn fill_slot(&mut self, variable: Variable, steps: &mut Vec<Step>) {
        if let Some(&(slot, _)) = self.slots.get(&variable)
            && let Some(operand) = self.bindings[variable].take()
        {
            steps.push(Step::Bind(slot, self.materialise(operand)));
            self.bind_local(variable, slot);
        }
    }

    fn push(&mut self, term: Term<'p>) -> TermId {
        self.code.terms.push(term)
    }

    fn new_local(&mut self, variable: Variable) -> Local {
        let data = &self.program.variables[variable];
        self.code.locals.push(LocalData { name: &data.name, kind: Kind::of(data.ty) })
    }

    /// Lets `variable` stand for `local`.
    fn bind_local(&mut self, variable: Variable, local: Local) {
        let term = self.push(Term::Local(local));
        self.bindings[variable] = Some(Operand::Term(term, self.program.variables[variable].ty));
    }

    /// Lets `variable` stand for a new local.
    fn bind_new(&mut self, variable: Variable) -> Local {
        let local = self.new_local(variable);
        self.bind_local(variable, local);
        local
    }

    /// The place to report for `span`. Inlined library code takes that of its call.
    fn place(&self, span: Span) -> Span {
        match &self.inlining {
            Some(inlining) if span == nowhere(span.file) => inlining.call,
            _ => span,
        }
    }

    /// `expr` as a term of its own.
    fn term(&mut self, expr: &'p Expr) -> TermId {
        let mut steps = Vec::new();
        let operand = self.operand(expr, &mut steps);
        self.block(steps, operand)
    }

    fn block(&mut self, mut steps: Vec<Step>, result: Operand) -> TermId {
        let mut result = self.materialise(result);
        // A call that only gets a name on its way out stays a tail call.
        if let (Some(&Step::Bind(bound, value)), &Term::Local(given)) =
            (steps.last(), &self.code.terms[result])
            && bound == given
        {
            steps.pop();
            result = value;
        }
        if steps.is_empty() { result } else { self.push(Term::Block(steps, result)) }
    }

    fn materialise(&mut self, operand: Operand) -> TermId {
        match operand {
            Operand::Term(term, _) => term,
            Operand::Partial(function, arguments) => self.closure(function, arguments),
        }
    }

    /// An argument or the value of a definition. If it is a known function or an atom, its own
    /// definitions go to `steps`, so that this stays known; the caller must then not evaluate
    /// anything earlier after those.
    fn detached(&mut self, expr: &'p Expr, steps: &mut Vec<Step>) -> Operand {
        let mut own = Vec::new();
        let operand = self.operand(expr, &mut own);
        let can_float = !self.code.is_lazy || !own.iter().any(|step| matches!(step, Step::Run(_)));
        match operand {
            Operand::Term(term, ty) if !can_float || !self.code.terms[term].is_atom() => {
                Operand::Term(self.block(own, operand), ty)
            }
            Operand::Partial(..) if !can_float => {
                Operand::Term(self.block(own, operand), Type::ANY)
            }
            _ => {
                steps.append(&mut own);
                operand
            }
        }
    }

    /// An atom for `term`, which if need be gets the name of `variable`.
    fn atom(&mut self, term: TermId, variable: Variable, steps: &mut Vec<Step>) -> TermId {
        if self.code.terms[term].is_atom() {
            return term;
        }
        let local = self.new_local(variable);
        steps.push(Step::Bind(local, term));
        self.push(Term::Local(local))
    }
}
