//! The normal form of a program: functions take all their parameters at once, and a call says
//! whether it knows its function.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use uncol_source::Span;

use crate::{Effect, Operator, Shape, Shapes, Type};

/// A variable. Each is bound in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Local(u32);
entity_impl!(Local);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionId(u32);
entity_impl!(FunctionId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(u32);
entity_impl!(TermId);

/// What a type says about representation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Int,
    Bool,
    Any,
}

impl Kind {
    pub fn of(ty: Type) -> Self {
        match ty {
            Type::INT => Self::Int,
            Type::BOOL => Self::Bool,
            _ => Self::Any,
        }
    }

    pub fn of_shape(shape: Shape) -> Self {
        match shape {
            Shape::INT => Self::Int,
            Shape::BOOL => Self::Bool,
            _ => Self::Any,
        }
    }

    /// This kind if it says something, and else `other`.
    pub fn or(self, other: Self) -> Self {
        if self == Self::Any { other } else { self }
    }
}

pub(crate) struct LocalData<'p> {
    pub name: &'p str,
    /// What the frontend has declared.
    pub kind: Kind,
}

pub(crate) struct Function<'p> {
    pub name: &'p str,
    pub parameters: Vec<Local>,
    pub result: Kind,
    pub body: TermId,
    pub span: Span,
    /// Whether the source has it, so that a chain of calls names it.
    pub is_written: bool,
}

pub(crate) enum Step {
    Bind(Local, TermId),
    /// Suspended values that see one another.
    Recursive(Vec<(Local, TermId)>),
    Run(TermId),
}

pub(crate) enum Guard {
    Holds(TermId),
    Is(TermId, Shape, Vec<Local>),
}

impl Guard {
    pub fn subject(&self) -> TermId {
        let (Self::Holds(subject) | Self::Is(subject, ..)) = self;
        *subject
    }

    pub fn fields(&self) -> &[Local] {
        match self {
            Self::Holds(_) => &[],
            Self::Is(_, _, fields) => fields,
        }
    }
}

pub(crate) struct Clause {
    pub guards: Vec<Guard>,
    pub result: TermId,
}

pub(crate) struct Operation {
    pub operator: Operator,
    pub span: Span,
    pub operand: TermId,
}

pub(crate) enum Term<'p> {
    Int(i64),
    Bool(bool),
    /// An immutable record whose fields are literals and earlier constants.
    Constant(Shape, Vec<TermId>),
    Local(Local),
    Closure(FunctionId),
    /// A call of a known function, with all its arguments.
    Call(FunctionId, Vec<TermId>, Span),
    /// A call of an unknown function, with the kinds by which it takes and gives values.
    Apply {
        function: TermId,
        arguments: Vec<(TermId, Kind)>,
        result: Kind,
        span: Span,
    },
    Operations(TermId, Vec<Operation>),
    Match {
        clauses: Vec<Clause>,
        otherwise: TermId,
        kind: Kind,
    },
    Block(Vec<Step>, TermId),
    While(TermId, TermId),
    Record(Shape, Vec<TermId>),
    Field(TermId, Shape, usize),
    SetField {
        record: TermId,
        shape: Shape,
        index: usize,
        value: TermId,
    },
    Expect {
        value: TermId,
        shape: Shape,
        message: &'p str,
        span: Span,
    },
    Fail(&'p str, Span),
    WriteText(&'p str, Span),
    WriteScalar(TermId, Kind, Span),
    /// Any other effect, with its operand if it has one.
    Effect(&'p Effect, Option<TermId>, Span),
}

impl Term<'_> {
    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Bool(_) | Self::Constant(..))
    }

    /// Whether it may stand in several places at no cost.
    pub fn is_atom(&self) -> bool {
        self.is_constant() || matches!(self, Self::Local(_))
    }
}

/// A name in a term.
#[derive(Clone, Copy)]
pub(crate) enum Mention<'c> {
    Bind(Local),
    Use(Local),
    Call(FunctionId, &'c [TermId]),
    Closure(FunctionId),
}

/// A whole program.
pub(crate) struct Code<'p> {
    pub is_lazy: bool,
    pub shapes: &'p Shapes,
    pub locals: PrimaryMap<Local, LocalData<'p>>,
    pub terms: PrimaryMap<TermId, Term<'p>>,
    pub functions: PrimaryMap<FunctionId, Function<'p>>,
    pub statements: Vec<(Step, Span)>,
    pub apply_other: Option<FunctionId>,
    /// Its number, from 1, if it is a unit of a prompt.
    pub unit: Option<i32>,
    /// The variables that other units see too, with the names of their globals.
    pub slots: FxHashMap<Local, String>,
}

impl Code<'_> {
    pub fn field_kind(&self, shape: Shape, index: usize) -> Kind {
        Kind::of(self.shapes[shape].fields[index])
    }

    /// Whether that field may hold a suspended value.
    pub fn is_lazy_field(&self, shape: Shape, index: usize) -> bool {
        self.is_lazy && self.field_kind(shape, index) == Kind::Any
    }

    /// Whether `operation` can be a run-time error.
    pub fn may_fail(&self, operation: &Operation) -> bool {
        let divisor = match self.terms[operation.operand] {
            Term::Int(number) => number,
            _ => 0,
        };
        match operation.operator {
            Operator::Divide | Operator::Remainder => divisor == 0,
            Operator::CheckedDivide => matches!(divisor, 0 | -1),
            Operator::CheckedAdd | Operator::CheckedSubtract | Operator::CheckedMultiply => true,
            _ => false,
        }
    }

    /// Visits the names in `term`, but not those in the functions that it mentions.
    pub fn mentions<'c>(&'c self, term: TermId, visit: &mut dyn FnMut(Mention<'c>)) {
        match &self.terms[term] {
            Term::Int(_) | Term::Bool(_) | Term::Constant(..) => {}
            Term::Fail(..) | Term::WriteText(..) | Term::Effect(_, None, _) => {}
            Term::Local(local) => visit(Mention::Use(*local)),
            Term::Closure(function) => visit(Mention::Closure(*function)),
            Term::Call(function, arguments, _) => {
                visit(Mention::Call(*function, arguments));
                arguments.iter().for_each(|&argument| self.mentions(argument, visit));
            }
            Term::Apply { function, arguments, .. } => {
                self.mentions(*function, visit);
                arguments.iter().for_each(|&(argument, _)| self.mentions(argument, visit));
            }
            Term::Operations(first, operations) => {
                self.mentions(*first, visit);
                operations.iter().for_each(|operation| self.mentions(operation.operand, visit));
            }
            Term::Match { clauses, otherwise, .. } => {
                for clause in clauses {
                    for guard in &clause.guards {
                        self.mentions(guard.subject(), visit);
                        guard.fields().iter().for_each(|&field| visit(Mention::Bind(field)));
                    }
                    self.mentions(clause.result, visit);
                }
                self.mentions(*otherwise, visit);
            }
            Term::Block(steps, result) => {
                steps.iter().for_each(|step| self.step_mentions(step, visit));
                self.mentions(*result, visit);
            }
            Term::While(one, other) | Term::SetField { record: one, value: other, .. } => {
                self.mentions(*one, visit);
                self.mentions(*other, visit);
            }
            Term::Record(_, fields) => fields.iter().for_each(|&field| self.mentions(field, visit)),
            Term::Field(value, ..)
            | Term::Expect { value, .. }
            | Term::WriteScalar(value, ..)
            | Term::Effect(_, Some(value), _) => self.mentions(*value, visit),
        }
    }

    pub fn step_mentions<'c>(&'c self, step: &Step, visit: &mut dyn FnMut(Mention<'c>)) {
        step.locals().for_each(|local| visit(Mention::Bind(local)));
        step.terms().for_each(|term| self.mentions(term, visit));
    }
}

impl Step {
    fn parts(&self) -> impl Iterator<Item = (Option<Local>, TermId)> {
        let (single, group) = match self {
            Self::Bind(local, term) => (Some((Some(*local), *term)), &[][..]),
            Self::Run(term) => (Some((None, *term)), &[][..]),
            Self::Recursive(group) => (None, &group[..]),
        };
        single.into_iter().chain(group.iter().map(|&(local, term)| (Some(local), term)))
    }

    /// The variables that it binds.
    pub fn locals(&self) -> impl Iterator<Item = Local> {
        self.parts().filter_map(|(local, _)| local)
    }

    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        self.parts().map(|(_, term)| term)
    }
}

impl Operator {
    /// The kinds of its operands and of its result.
    pub(crate) fn kinds(self) -> (Kind, Kind) {
        match self {
            Self::And | Self::Or => (Kind::Bool, Kind::Bool),
            Self::Same => (Kind::Any, Kind::Bool),
            Self::Equal | Self::NotEqual | Self::Less | Self::LessOrEqual => {
                (Kind::Int, Kind::Bool)
            }
            Self::Greater | Self::GreaterOrEqual => (Kind::Int, Kind::Bool),
            _ => (Kind::Int, Kind::Int),
        }
    }
}
