//! Answers questions about a program that may be full of errors.
//!
//! The checker's [notes](super::notes) cover what could be parsed. For a name in a statement that
//! could not, the tokens before it are followed instead.

use std::collections::BTreeMap;

use uncol_source::{Diagnostic, Span};

use super::notes::{Meaning, Notes};
use super::scope::{Entity, ScopeId};
use super::types::{TypeData, TypeId, View};
use super::{Checker, Input};
use crate::editor::Role;
use crate::syntax::ast::{ExprKind, Mode, Name, StmtKind};
use crate::syntax::{Keyword, Kind, Token};

/// The most selections in a row that are followed, and the most tokens within one of them.
const MAX_STEPS: usize = 64;
const MAX_ENCLOSED: usize = 500;

/// What there is to tell about a name.
pub struct Facts {
    pub role: Role,
    pub definition: Option<Span>,
    /// Its definition in brief, as TRINE writes it.
    pub description: String,
}

/// A checker that has been through a program.
pub struct Survey<'a> {
    checker: Checker<'a>,
    notes: Notes,
}

/// What the name or expression that is the whole of a prompt's phrase is.
pub fn describe_phrase(input: Input) -> Result<String, Vec<Diagnostic>> {
    let mut survey = Survey::new(input);
    let expr = match input.program.block.statements.first().map(|it| &it.kind) {
        Some(StmtKind::Show(expr)) => Some(expr),
        _ => None,
    };
    if let Some(expr) = expr
        && let ExprKind::Application(call) = &expr.kind
        && call.path.span() == expr.span
        && let Some(&meaning) = survey.notes.meanings.get(&call.path.name.span)
    {
        return Ok(survey.facts(input.sources.snippet(expr.span), meaning).description);
    }
    match (expr, survey.checker.shown) {
        _ if !survey.checker.errors.is_empty() => Err(survey.checker.errors),
        (Some(expr), Some(ty)) => {
            Ok(format!("{}: {}", input.sources.snippet(expr.span), survey.checker.spell(ty)))
        }
        _ => {
            let error = Diagnostic::error(input.program.start, "this has no type");
            Err(vec![error.note("ask about a name or an expression")])
        }
    }
}

impl<'a> Survey<'a> {
    pub fn new(input: Input<'a>) -> Self {
        let mut checker = Checker { notes: Some(Notes::default()), ..Checker::new(input) };
        checker.first_round();
        Self { notes: checker.notes.take().unwrap_or_default(), checker }
    }

    /// The names that have been checked, in all files, each with the place of its definition.
    pub fn uses(&self) -> impl Iterator<Item = (Span, Span)> {
        self.notes.meanings.iter().filter_map(|(&span, &it)| Some((span, self.definition(it)?)))
    }

    /// What the name that ends `tokens` means.
    pub fn name(&mut self, tokens: &[Token]) -> Option<Facts> {
        let meaning = self.meaning(tokens, MAX_STEPS)?;
        Some(self.facts(self.checker.snippet(tokens.last()?.span), meaning))
    }

    /// The names that may stand at `place`, after the tokens `before`; and whether any word may.
    pub fn candidates(&mut self, before: &[Token], place: Span) -> (Vec<(String, Facts)>, bool) {
        let scope = self.notes.scope_at(place, self.checker.input.sources);
        let members = scope.and_then(|scope| self.members(before, scope, MAX_STEPS));
        let is_free = members.is_none();
        let all = members.or_else(|| Some(self.visible(scope?))).unwrap_or_default();
        let describe = |(name, meaning): (&str, _)| (name.to_owned(), self.facts(name, meaning));
        (all.into_iter().map(describe).collect(), is_free)
    }

    fn visible(&mut self, scope: ScopeId) -> BTreeMap<&'a str, Meaning> {
        let names = self.checker.input.names;
        let predefined =
            [("Text", TypeId::TEXT), ("Vector", TypeId::VECTOR), ("Unit", TypeId::UNIT)];
        let mut all = BTreeMap::from(
            predefined.map(|(name, ty)| (name, Meaning::Entity(Entity::Type(ty), None))),
        );
        for &symbol in self.checker.chain(scope).flat_map(|scope| scope.entries.keys()) {
            if let Ok((entity, at)) = self.checker.find(symbol, scope) {
                all.insert(&names[symbol], Meaning::Entity(entity, Some(at)));
            }
        }
        all
    }

    /// If `before` ends in an apostrophe or a dot, the names that can follow it.
    fn members(
        &mut self,
        before: &[Token],
        scope: ScopeId,
        steps: usize,
    ) -> Option<BTreeMap<&'a str, Meaning>> {
        let ((sign, whole), names) = (before.split_last()?, self.checker.input.names);
        let members = match sign.kind {
            Kind::Apostrophe => self.meaning(whole, steps).and_then(|meaning| {
                let (Meaning::Entity(entity, _), Kind::Name(symbol)) =
                    (meaning, whole.last()?.kind)
                else {
                    return None;
                };
                let inside =
                    self.checker.box_scope(Name { symbol, span: sign.span }, entity, scope)?;
                let entries = self.checker.scopes[inside].entries.iter();
                Some(
                    entries
                        .map(|(&it, &(entity, at))| (&names[it], Meaning::Entity(entity, Some(at))))
                        .collect(),
                )
            }),
            Kind::Dot => self.type_of(whole, scope, steps).and_then(|ty| {
                let owner = self.head(ty, scope);
                let (TypeData::Prod(parts) | TypeData::Sum(parts)) = &self.checker.types[owner]
                else {
                    return None;
                };
                Some(
                    parts
                        .iter()
                        .filter_map(|&it| Some((&names[it.name?], Meaning::Part(owner, it))))
                        .collect(),
                )
            }),
            _ => return None,
        };
        Some(members.unwrap_or_default())
    }

    fn meaning(&mut self, tokens: &[Token], steps: usize) -> Option<Meaning> {
        let (&Token { kind: Kind::Name(symbol), span, .. }, before) = tokens.split_last()? else {
            return None;
        };
        if let Some(&meaning) = self.notes.meanings.get(&span) {
            return Some(meaning);
        }
        let scope = self.notes.scope_at(span, self.checker.input.sources)?;
        match self.members(before, scope, steps.checked_sub(1)?) {
            Some(members) => members.get(&self.checker.input.names[symbol]).copied(),
            None => {
                self.checker.find(symbol, scope).ok().map(|(it, at)| Meaning::Entity(it, Some(at)))
            }
        }
    }

    /// The type of the name, call or selection that ends `tokens`.
    fn type_of(&mut self, tokens: &[Token], scope: ScopeId, steps: usize) -> Option<TypeId> {
        let (steps, (last, inner)) = (steps.checked_sub(1)?, tokens.split_last()?);
        if !matches!(last.kind, Kind::Close | Kind::BracketClose) {
            return match self.meaning(tokens, steps)? {
                Meaning::Part(_, part) => Some(part.ty),
                Meaning::Entity(Entity::Type(ty), _) => Some(ty),
                Meaning::Entity(Entity::Procedure(id), _) => {
                    Some(self.checker.signature(id)?.result?.1)
                }
                Meaning::Entity(_, at) => Some(self.notes.variables.get(&at?)?.0),
            };
        }
        let (opener, operands) = opener(inner)?;
        let (sign, whole) = inner[..opener].split_last()?;
        let (mut ty, depth) = match sign.kind {
            Kind::Dot => (self.type_of(whole, scope, steps)?, operands),
            Kind::Word(Keyword::Ref) => (self.type_of(inner, scope, steps)?, 1),
            _ => return self.type_of(&inner[..opener], scope, steps),
        };
        for _ in 0..depth {
            let head = self.head(ty, scope);
            let (TypeData::List(part) | TypeData::Pointer(part)) = self.checker.types[head] else {
                return None;
            };
            ty = part;
        }
        Some(ty)
    }

    fn head(&mut self, ty: TypeId, scope: ScopeId) -> TypeId {
        self.checker.view = self.checker.view_from(scope);
        self.checker.head(ty)
    }

    fn definition(&self, meaning: Meaning) -> Option<Span> {
        match meaning {
            Meaning::Entity(_, at) => at,
            Meaning::Part(owner, part) => self.notes.parts.get(&(owner, part.name?)).copied(),
        }
    }

    fn facts(&mut self, name: &str, meaning: Meaning) -> Facts {
        let (definition, checker) = (self.definition(meaning), &mut self.checker);
        checker.view = View::Outside;
        let (role, description) = match meaning {
            Meaning::Part(owner, part) => {
                let is_variant = matches!(checker.types[owner], TypeData::Sum(_));
                let role = if is_variant { Role::Variant } else { Role::Field };
                (role, format!("{name}: {}", checker.spell(part.ty)))
            }
            Meaning::Entity(Entity::Type(ty), _) => (Role::Type, checker.type_definition(name, ty)),
            Meaning::Entity(Entity::Procedure(id), _) => {
                let heading = checker.signature(id).map(|it| {
                    let variables = checker.parameters(&it.variables, ["[", "]"]);
                    let result = it.result.map(|(mode, ty)| match mode {
                        Mode::Value => format!(" -> ({})", checker.spell(ty)),
                        Mode::Variable => format!(" -> [{}]", checker.spell(ty)),
                    });
                    variables
                        + &checker.parameters(&it.values, ["(", ")"])
                        + &result.unwrap_or_default()
                });
                (Role::Procedure, format!("Proc {name}{}", heading.unwrap_or_default()))
            }
            Meaning::Entity(Entity::Process(_), _) => (Role::Process, format!("Process {name}")),
            Meaning::Entity(Entity::Channel(channel), _) => (
                Role::Channel,
                format!("Chan {name}: {}", checker.spell(checker.channels[channel].ty)),
            ),
            Meaning::Entity(entity @ (Entity::Box(_) | Entity::Polybox(_)), _) => {
                (Role::Box, format!("Box {name}{}", checker.box_heading(entity)))
            }
            Meaning::Entity(_, at) => match at.and_then(|at| self.notes.variables.get(&at)) {
                Some(&(ty, true)) => (Role::Parameter, format!("{name}: {}", checker.spell(ty))),
                Some(&(ty, false)) => {
                    (Role::Variable, format!("Var {name}: {}", checker.spell(ty)))
                }
                None => (Role::Variable, name.to_owned()),
            },
        };
        Facts { role, definition, description }
    }
}

/// The index of the bracket that is open at the end of `tokens`, and the operands after it.
fn opener(tokens: &[Token]) -> Option<(usize, usize)> {
    let (mut depth, mut operands) = (0, 1);
    for (index, token) in tokens.iter().enumerate().rev().take(MAX_ENCLOSED) {
        match token.kind {
            Kind::Open | Kind::BracketOpen if depth == 0 => return Some((index, operands)),
            Kind::Open | Kind::BracketOpen => depth -= 1,
            Kind::Close | Kind::BracketClose => depth += 1,
            Kind::Comma if depth == 0 => operands += 1,
            _ => {}
        }
    }
    None
}

impl Checker<'_> {
    fn type_definition(&mut self, name: &str, ty: TypeId) -> String {
        let target = match self.types[ty] {
            TypeData::Alias(alias) => self.spell_target(alias),
            _ if ty == TypeId::TEXT => "List(Char)".to_owned(),
            _ => self.spell(ty),
        };
        if target == name { format!("Type {name}") } else { format!("Type {name} = {target}") }
    }

    /// The parameters in their `brackets`, with one type for each run of that type.
    fn parameters(&mut self, parameters: &[(Name, TypeId)], [open, close]: [&str; 2]) -> String {
        let mut groups = Vec::new();
        for group in parameters.chunk_by(|a, b| a.1 == b.1) {
            let names: Vec<&str> = group.iter().map(|it| self.spelling(it.0)).collect();
            groups.push(format!("{}: {}", names.join(", "), self.spell(group[0].1)));
        }
        if groups.is_empty() {
            String::new()
        } else {
            format!("{open}{}{close}", groups.join(", "))
        }
    }
}
