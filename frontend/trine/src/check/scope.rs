//! Scopes, and what a name means in one.

use cranelift_entity::entity_impl;
use rustc_hash::FxHashMap;
use uncol_source::{Diagnostic, Span};

use super::Checker;
use super::boxes::{BoxId, PolyboxId};
use super::machine::Member;
use super::tree::{Channel, Global, Local, ProcId, index};
use super::types::{TypeId, View};
use crate::Dialect;
use crate::syntax::Symbol;
use crate::syntax::ast::{BoxDefinition, Name, Path};

index!(
    /// A list of definitions or of parameters, in one instance.
    ScopeId
);

/// What a name is defined as.
#[derive(Clone, Copy)]
pub enum Entity {
    Type(TypeId),
    Procedure(ProcId),
    Process(ProcId),
    Box(BoxId),
    Polybox(PolyboxId),
    Local(Local),
    Global(Global),
    Channel(Channel),
    Machine(Member),
}

impl Entity {
    pub fn kind(self) -> &'static str {
        match self {
            Self::Type(_) => "a type",
            Self::Procedure(_) | Self::Machine(_) => "a procedure",
            Self::Process(_) => "a process",
            Self::Box(_) => "a box",
            Self::Polybox(_) => "a polybox",
            Self::Local(_) | Self::Global(_) => "a variable",
            Self::Channel(_) => "a channel",
        }
    }
}

#[derive(Clone, Copy)]
pub enum ScopeKind<'a> {
    /// A block, a system or a file, or the formal types of a polybox.
    Plain,
    /// The parameters of a procedure.
    Procedure,
    /// The definitions of a box, under the name that it or its instance has.
    Box(Name, &'a BoxDefinition),
}

pub struct Scope<'a> {
    pub kind: ScopeKind<'a>,
    pub parent: Option<ScopeId>,
    pub entries: FxHashMap<Symbol, (Entity, Span)>,
    /// The innermost box that this is, or is in.
    pub inner_box: Option<ScopeId>,
    /// The innermost polybox whose text this is part of.
    pub polybox: Option<PolyboxId>,
    /// Whether this repeats the text of a polybox, for an instance.
    pub is_in_instance: bool,
}

/// What to write for a name that other languages have.
fn translation(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "integer" => "the type of whole numbers is `Int`",
        "boolean" => "the type of truth values is `Bool`",
        "string" => "the type of strings is `Text`",
        "float" | "double" => "the type of fractions is `Real`",
        "array" => "write `List(T)` for a sequence of T",
        "record" | "struct" => "write `Prod(a: T, b: U)` for a record",
        "print" | "println" | "printf" | "writeln" => "write `write(x, eol)` to print a line",
        "input" | "readln" | "scanf" => "write `read[x]` to read a value",
        "length" | "len" | "size" => "the length of a list is written `|x|`",
        "else" | "otherwise" | "default" => "the guard for all other cases is `& true ->`",
        "null" => "the pointer to nothing is `nil`",
        "break" | "continue" => "a `do` ends when none of its guards is true",
        "exit" | "halt" => "`stop` ends the program, and `return` a procedure",
        _ => return None,
    })
}

/// The names that need no definition, of those that can be misspelt.
const ALWAYS_KNOWN: &[&str] = &[
    "Text", "Vector", "Unit", "Int", "Bool", "Char", "Real", "write", "read", "return", "skip",
    "stop", "abort", "true", "false", "maxint", "eol", "random", "round", "sqrt", "readchar",
];

impl<'a> Checker<'a> {
    pub(super) fn new_scope(&mut self, kind: ScopeKind<'a>, parent: Option<ScopeId>) -> ScopeId {
        let outer = parent.map(|parent| &self.scopes[parent]);
        let inner_box = match kind {
            ScopeKind::Box(..) => Some(self.scopes.next_key()),
            _ => outer.and_then(|outer| outer.inner_box),
        };
        let polybox = outer.and_then(|outer| outer.polybox);
        let is_in_instance = outer.is_some_and(|outer| outer.is_in_instance);
        let entries = FxHashMap::default();
        self.scopes.push(Scope { kind, parent, entries, inner_box, polybox, is_in_instance })
    }

    pub(super) fn define(&mut self, scope: ScopeId, name: Name, entity: Entity) {
        self.count_token(scope, name.span);
        self.note_definition(name, scope, entity);
        let Some(&(_, first)) = self.scopes[scope].entries.get(&name.symbol) else {
            self.scopes[scope].entries.insert(name.symbol, (entity, name.span));
            return;
        };
        let error =
            Diagnostic::error(name.span, format!("`{}` is defined twice", self.spelling(name)));
        self.report(error.also(first, "the first definition").note("rename one of them"));
    }

    /// `scope` and the scopes around it.
    pub(super) fn chain(&self, scope: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.scopes[scope]), |it| Some(&self.scopes[it.parent?]))
    }

    /// The boxes that `scope` is in, from the innermost.
    pub(super) fn boxes_around(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let outer = |&inner: &ScopeId| self.scopes[self.scopes[inner].parent?].inner_box;
        std::iter::successors(self.scopes[scope].inner_box, outer)
    }

    pub(super) fn view_from(&self, scope: ScopeId) -> View {
        match &self.scopes[scope] {
            Scope { is_in_instance: true, .. } => View::Everything,
            Scope { inner_box, .. } => inner_box.map_or(View::Outside, View::Inside),
        }
    }

    /// `name` after the names of the nearest boxes that `scope` is in.
    pub(super) fn qualified(&self, scope: ScopeId, name: &str) -> String {
        const MOST_BOXES: usize = 4;
        self.boxes_around(scope).take(MOST_BOXES).fold(name.to_owned(), |inner, outer| {
            match self.scopes[outer].kind {
                ScopeKind::Box(outer, _) => format!("{}'{inner}", self.spelling(outer)),
                _ => inner,
            }
        })
    }

    /// What `path` means in `scope`. If nothing, that is reported.
    pub(super) fn resolve(&mut self, path: &Path, scope: ScopeId) -> Option<Entity> {
        let Some((&first, inner)) = path.boxes.split_first() else {
            return self.lookup(path.name, scope);
        };
        if self.is_machine(first) && inner.is_empty() {
            return self.machine_member(path.name);
        }
        let mut found = (first, self.lookup(first, scope)?);
        for &name in inner.iter().chain([&path.name]) {
            let holder = self.box_scope(found.0, found.1, scope)?;
            let (entity, definition) = self.member(found.0, holder, name)?;
            self.note_use(name, scope, entity, Some(definition));
            found = (name, entity);
        }
        Some(found.1)
    }

    /// What `symbol` is defined as in `scope`, and where. Failing that, the place of a variable of
    /// that name which a procedure is cut off from.
    pub(super) fn find(
        &self,
        symbol: Symbol,
        scope: ScopeId,
    ) -> Result<(Entity, Span), Option<Span>> {
        let (mut sees_variables, mut outer_variable) = (true, None);
        for scope in self.chain(scope) {
            match scope.entries.get(&symbol) {
                Some(&(Entity::Local(_), span)) if !sees_variables => {
                    outer_variable.get_or_insert(span);
                }
                Some(&entry) => return Ok(entry),
                None => {}
            }
            sees_variables &= matches!(scope.kind, ScopeKind::Plain);
        }
        Err(outer_variable)
    }

    /// What `name` means in `scope`. If nothing, that is reported.
    pub(super) fn lookup(&mut self, name: Name, scope: ScopeId) -> Option<Entity> {
        let (entity, definition) = match self.find(name.symbol, scope) {
            Ok((entity, definition)) => (entity, Some(definition)),
            Err(_) if let Some(ty) = self.predefined(name) => (Entity::Type(ty), None),
            Err(outer_variable) => {
                self.undefined(name, scope, outer_variable);
                return None;
            }
        };
        self.note_use(name, scope, entity, definition);
        Some(entity)
    }

    fn predefined(&self, name: Name) -> Option<TypeId> {
        let is_runtime = self.input.dialect == Dialect::Runtime;
        Some(match self.spelling(name) {
            "Text" => TypeId::TEXT,
            "Vector" => TypeId::VECTOR,
            "Unit" => TypeId::UNIT,
            "Word" if is_runtime => TypeId::WORD,
            "Bits32" if is_runtime => TypeId::BITS32,
            "Bits64" if is_runtime => TypeId::BITS64,
            _ => return None,
        })
    }

    fn undefined(&mut self, name: Name, scope: ScopeId, outer_variable: Option<Span>) {
        if self.scopes[scope].is_in_instance || !self.unknown_names.insert(name.symbol) {
            // An instance's errors are its polybox's.
            return;
        }
        let text = self.spelling(name);
        let error = Diagnostic::error(name.span, format!("`{text}` is not defined"));
        let error = if let Some(declaration) = outer_variable {
            Diagnostic::error(name.span, format!("a procedure cannot use the outer variable `{text}`"))
                .also(declaration, "it is declared here, outside the procedure")
                .note(format!("pass it as a parameter: `[{text}: Type]` to change it, or `({text}: Type)` to read it"))
        } else if let Some(advice) = translation(text) {
            error.note(advice)
        } else if !self.is_patient() {
            error
        } else if let Some(holder) = self.box_with(name.symbol, scope) {
            error.note(format!("the box `{holder}` has it: write `{holder}'{text}`"))
        } else {
            let visible = self.chain(scope).flat_map(|scope| scope.entries.keys());
            let known =
                visible.map(|&it| &self.input.names[it]).chain(ALWAYS_KNOWN.iter().copied());
            error.suggest(
                text,
                known,
                "define it with `Var`, `Type` or `Proc`, in a block around this",
            )
        };
        self.report(error);
    }

    /// The name of a box that `scope` sees, and that defines `symbol`.
    fn box_with(&self, symbol: Symbol, scope: ScopeId) -> Option<&'a str> {
        let entries = self.chain(scope).flat_map(|scope| &scope.entries);
        let holders = entries.filter(|(_, (entity, _))| {
            matches!(entity, Entity::Box(id) if self.opened(*id)
                .is_some_and(|inside| self.scopes[inside].entries.contains_key(&symbol)))
        });
        holders.map(|(&name, _)| &self.input.names[name]).min()
    }

    /// The definition `name` of the box `holder`, whose scope is `scope`.
    fn member(&mut self, holder: Name, scope: ScopeId, name: Name) -> Option<(Entity, Span)> {
        let entries = &self.scopes[scope].entries;
        if let Some(&entry) = entries.get(&name.symbol) {
            return Some(entry);
        }
        let text = self.spelling(name);
        let message = format!("the box `{}` has no `{text}`", self.spelling(holder));
        let known =
            entries.keys().take_while(|_| self.is_patient()).map(|&it| &self.input.names[it]);
        let error =
            Diagnostic::error(name.span, message).suggest(text, known, "define it in the box");
        self.report(error);
        None
    }

    /// Reports that `name` is `entity` where `wanted` is needed.
    pub(super) fn wrong_kind(&mut self, name: Name, entity: Entity, wanted: &str) {
        let text = self.spelling(name);
        let note = match entity {
            Entity::Type(_) => {
                format!("`?-{text}` is its standard value, and `{text}(...)` makes one")
            }
            Entity::Box(_) if wanted == "a polybox" => {
                format!("give it formal types: `Box {text}(T) ... end {text}`")
            }
            Entity::Box(_) => format!("write `{text}'name` for one of its definitions"),
            Entity::Polybox(_) => format!("make an instance first: `Box B {text}(Int) end B`"),
            Entity::Channel(_) => format!("`{text} ! u` sends a value, and `{text} ? x` receives"),
            Entity::Process(_) => "a process starts by itself, with its system".to_owned(),
            _ if wanted == "a procedure" => format!("to assign to it, write `{text} := ...`"),
            _ => format!(
                "name {wanted} here; the innermost definition of a name is the one that counts"
            ),
        };
        let message = format!("`{text}` is {}, not {wanted}", entity.kind());
        self.report(Diagnostic::error(name.span, message).note(note));
    }
}
