//! Checks variables, and the selection of parts from variables and from values.

use uncol_source::{Diagnostic, Span};

use super::Checker;
use super::scope::{Entity, ScopeId};
use super::tree::{Expr, ExprKind, Mode, Place, Root, Step, StepKind};
use super::types::{Field, TypeData, TypeId};
use crate::syntax::ast::{self, Name, Selector};

/// What an expression turns out to be.
pub enum Operand {
    Variable(Place),
    Value(Expr),
}

impl Operand {
    pub fn variable(root: Root, root_type: TypeId, span: Span) -> Self {
        Self::Variable(Place { root, root_type, steps: Vec::new(), span })
    }

    /// An unfilled hole, which serves as anything. It stands for what has an error too.
    pub fn unfilled(span: Span) -> Self {
        Self::variable(Root::Unfilled(span), TypeId::UNKNOWN, span)
    }

    pub fn into_value(self) -> Expr {
        match self {
            Self::Variable(place) => {
                Expr { ty: place.ty(), span: place.span, kind: ExprKind::Read(place.into()) }
            }
            Self::Value(expr) => expr,
        }
    }

    fn ty(&self) -> TypeId {
        match self {
            Self::Variable(place) => place.ty(),
            Self::Value(expr) => expr.ty,
        }
    }

    /// The part that `step` selects, which with it has the place `span`.
    fn select(self, step: Step, span: Span) -> Self {
        let ty = step.ty;
        let kind = match self {
            Self::Variable(mut place) if !matches!(step.kind, StepKind::Slice(_)) => {
                place.steps.push(step);
                return Self::Variable(Place { span, ..place });
            }
            Self::Value(Expr { kind: ExprKind::Select(base, mut steps), .. }) => {
                steps.push(step);
                ExprKind::Select(base, steps)
            }
            base => ExprKind::Select(base.into_value().into(), vec![step]),
        };
        Self::Value(Expr { kind, ty, span })
    }
}

impl Place {
    /// What stands for a variable with an error.
    fn broken(span: Span) -> Self {
        Self { root: Root::Unfilled(span), root_type: TypeId::UNKNOWN, steps: Vec::new(), span }
    }
}

impl<'a> Checker<'a> {
    /// `expr`, which must be a variable.
    pub(super) fn place(&mut self, expr: &'a ast::Expr, scope: ScopeId) -> Place {
        let span = expr.span;
        if self.refuse_own_name(expr, scope) {
            return Place::broken(span);
        }
        let errors = self.errors.len();
        let value = match self.operand(expr, scope) {
            Operand::Variable(place) => return place,
            Operand::Value(value) => value,
        };
        let root = match &value.kind {
            ExprKind::Select(base, _) => base,
            _ => &value,
        };
        let note = match root.kind {
            ExprKind::Call(_) => {
                "a procedure gives a variable if its result is written `-> [Type]`"
            }
            _ => "a variable is a name, an element `x.(i)`, a field `x.f` or a `ref(p)`",
        };
        if self.errors.len() == errors {
            self.report(Diagnostic::error(span, "expected a variable, found a value").note(note));
        }
        Place::broken(span)
    }

    /// Reports `expr` if it is the bare name of the procedure at hand, to which Pascal would
    /// assign the result.
    fn refuse_own_name(&mut self, expr: &'a ast::Expr, scope: ScopeId) -> bool {
        let (ast::ExprKind::Application(written), Some(own)) =
            (&expr.kind, self.body.signature.clone())
        else {
            return false;
        };
        let name = written.path.name;
        let is_own = name.symbol == own.name.symbol
            && name.span == expr.span
            && matches!(own.result, Some((Mode::Value, _)))
            && matches!(self.lookup(name, scope), Some(Entity::Procedure(_)));
        if is_own {
            let message = format!("`{}` is a procedure, not a variable", self.spelling(name));
            self.report(
                Diagnostic::error(name.span, message).note("give its result with `return u`"),
            );
        }
        is_own
    }

    /// `ref(pointer)`.
    pub(super) fn target_of(
        &mut self,
        pointer: &'a ast::Expr,
        span: Span,
        scope: ScopeId,
    ) -> Operand {
        let pointer = self.value(pointer, scope);
        let ty = match self.structure(pointer.ty) {
            TypeData::Pointer(target) => target,
            _ => {
                let advice = "`pointto[x]` makes a pointer to a variable";
                self.unfit(pointer.span, pointer.ty, "`ref` needs a pointer", advice);
                TypeId::UNKNOWN
            }
        };
        Operand::variable(Root::Target(pointer.into()), ty, span)
    }

    pub(super) fn selection(
        &mut self,
        base: &'a ast::Expr,
        selectors: &'a [Selector],
        span: Span,
        scope: ScopeId,
    ) -> Operand {
        let mut whole = self.operand(base, scope);
        if let Operand::Value(value) = &mut whole {
            self.settle(value);
        }
        // The base may be a filling, which lies elsewhere.
        let mut so_far = if span.start == base.span.start { base.span } else { span };
        for selector in selectors {
            let ty = whole.ty();
            match self.step(ty, so_far, selector, scope) {
                Some(step) => {
                    so_far = so_far.to(step.span);
                    whole = whole.select(step, span);
                }
                // Evaluation stops at the hole that makes the type unknown.
                None if self.head(ty) == TypeId::UNKNOWN => {}
                None => whole = Operand::unfilled(span),
            }
        }
        whole
    }

    /// What `selector` does to something at `whole` of type `ty`, if it fits.
    fn step(
        &mut self,
        ty: TypeId,
        whole: Span,
        selector: &'a Selector,
        scope: ScopeId,
    ) -> Option<Step> {
        let structure = self.structure(ty);
        let (kind, span) = match selector {
            Selector::Field(name) => return self.named_step(ty, whole, *name),
            Selector::Index(index, span) => {
                let calls = self.body.calls.len();
                let index = self.typed(index, TypeId::INT, scope);
                (StepKind::Index { index, has_calls: self.body.calls.len() > calls }, *span)
            }
            Selector::Slice(bounds, span) => (
                StepKind::Slice(
                    bounds.each_ref().map(|it| self.typed(it, TypeId::INT, scope)).into(),
                ),
                *span,
            ),
        };
        match (structure, &kind) {
            (TypeData::List(element), StepKind::Index { .. }) => {
                Some(Step { kind, ty: element, span })
            }
            (TypeData::List(_), _) => Some(Step { kind, ty, span }),
            (other, _) => {
                let advice = match other {
                    TypeData::Prod(_) | TypeData::Sum(_) => {
                        "select its parts by name, as in `x.name`"
                    }
                    TypeData::Pointer(_) => "`ref(p)` is the variable that p points to",
                    _ => "only lists and Texts have elements",
                };
                self.unfit(whole, ty, "an index or a slice needs a list", advice);
                None
            }
        }
    }

    fn named_step(&mut self, ty: TypeId, whole: Span, name: Name) -> Option<Step> {
        let text = self.spelling(name);
        let advice = match self.structure(ty) {
            TypeData::Prod(fields) => {
                let number = self.part_named(ty, &fields, name, "field")?;
                let ty = fields[number as usize].ty;
                return Some(Step { kind: StepKind::Field(number), ty, span: name.span });
            }
            TypeData::Sum(variants) => {
                let number = self.part_named(ty, &variants, name, "variant")?;
                let ty = variants[number as usize].ty;
                return Some(Step {
                    kind: StepKind::Variant(number, variants),
                    ty,
                    span: name.span,
                });
            }
            TypeData::List(_) => {
                format!("an element is written `x.({text})`, and the length `|x|`")
            }
            TypeData::Pointer(_) => format!("go through the pointer first: `ref(p).{text}`"),
            _ => "only a Prod or a Sum has parts with names".to_owned(),
        };
        self.unfit(whole, ty, &format!("`.{text}` needs a Prod or a Sum"), &advice);
        None
    }

    /// The number of `name` among the `parts` of `ty`, each of which is a `noun`.
    pub(super) fn part_named(
        &mut self,
        ty: TypeId,
        parts: &[Field],
        name: Name,
        noun: &str,
    ) -> Option<u32> {
        const MOST_LISTED: usize = 12;
        let head = self.head(ty);
        let number_all =
            || parts.iter().zip(0..).filter_map(|(it, at)| Some((it.name?, at))).collect();
        let numbers = self.types.part_numbers.entry(head).or_insert_with(number_all);
        if let Some(&number) = numbers.get(&name.symbol) {
            self.note_part(name, head, parts[number as usize]);
            return Some(number);
        }
        let names = self.input.names;
        let known = || parts.iter().filter_map(|part| Some(&names[part.name?]));
        let listed: Vec<&str> = known().take(MOST_LISTED).collect();
        let otherwise = match listed[..] {
            [] => format!("its {noun}s have no names"),
            _ if parts.len() > MOST_LISTED => {
                format!("its {noun}s start with `{}`", listed.join("`, `"))
            }
            _ => format!("its {noun}s are `{}`", listed.join("`, `")),
        };
        let text = self.spelling(name);
        let error =
            Diagnostic::error(name.span, format!("{} has no {noun} `{text}`", self.describe(ty)));
        let error = error.suggest(text, known().take_while(|_| self.is_patient()), otherwise);
        self.report(error);
        None
    }
}
