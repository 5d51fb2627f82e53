//! The checker of the eager, simply typed languages. Each extends the one before: MiniML, Sub, Ob.
//!
//! It resolves names, checks types, and builds the core program with the output of each item. An
//! expression that holds an error has no type, and nothing more is said about its uses.

mod errors;
mod expression;
mod grammar;
mod layout;
mod records;
mod tree;
mod types;

use uncol_functional::{self as core, Program, Statement, Variable};
use uncol_source::{Diagnostic, FileId, Scope, Sources, Span};

pub(crate) use self::grammar::TypedGrammar;
use self::layout::Layouts;
pub(crate) use self::tree::{Expr, Form, Fun, Member, Role, Selector, TypeKind};
use self::types::{Type, TypeData, Types};
use crate::dialogue::Interactive;
use crate::syntax::{ExprKind, Item, Lexicon};
use crate::{Frontend, MAX_PRINTED, MAX_SHOWN};

pub(crate) const DEFINITION_FORM: &str = "a definition is written `let name = ...`; parameters and \
                                          recursion come from `fun f (x : int) : int is ...`";

/// What sets one of the languages apart.
pub(crate) struct Dialect {
    pub lexicon: &'static Lexicon,
    pub parse: for<'s> fn(&'s Sources, FileId, &mut Vec<Diagnostic>) -> Vec<Item<'s, Form<'s>>>,
    /// What a definition prints before its name.
    pub definition_prefix: &'static str,
    /// Words that other languages reserve, and what to do without them.
    pub foreign_words: &'static [(&'static str, &'static str)],
}

#[derive(Clone)]
pub(crate) struct Checker {
    dialect: &'static Dialect,
    program: Program,
    types: Types,
    layouts: Layouts,
    /// The names in scope. One whose definition has an error has no meaning.
    scope: Scope<Option<Typed<Variable>>>,
    type_names: Scope<Option<Type>>,
    /// The name of the definition at hand.
    defining: Option<String>,
    /// The type of the last item.
    last: Option<Type>,
    printed: usize,
    /// Where the lines of the file at hand end.
    line_ends: Vec<u32>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
struct Typed<T = core::Expr> {
    value: T,
    ty: Type,
    /// Whether it is a record that is known to be of this very type, and of no other subtype.
    is_exact: bool,
}

impl<T> Typed<T> {
    fn new(value: T, ty: Type) -> Self {
        Self { value, ty, is_exact: false }
    }

    /// The same, in another form.
    fn map<U>(self, change: impl FnOnce(T) -> U) -> Typed<U> {
        Typed { value: change(self.value), ty: self.ty, is_exact: self.is_exact }
    }
}

impl Frontend for Checker {
    fn check(&mut self, sources: &Sources, file: FileId) -> Vec<Diagnostic> {
        self.line_ends =
            sources[file].text().match_indices('\n').map(|(at, _)| at as u32).collect();
        for item in (self.dialect.parse)(sources, file, &mut self.diagnostics) {
            self.item(&item);
        }
        std::mem::take(&mut self.diagnostics)
    }

    fn into_program(mut self, file: FileId) -> Program {
        self.define_helpers(core::nowhere(file));
        self.program
    }
}

impl Interactive for Checker {
    fn lexicon(&self) -> &'static Lexicon {
        self.dialect.lexicon
    }

    fn names(&self) -> Vec<(&str, Variable)> {
        self.scope.iter().filter_map(|(name, &meaning)| Some((name, meaning?.value))).collect()
    }

    /// Each unit writes the accessors anew, so that earlier code can reach into later shapes.
    fn shared(&self) -> Vec<Variable> {
        self.layouts.accessors().collect()
    }

    fn forget_statements(&mut self) {
        (self.program.statements, self.last, self.printed) = (Vec::new(), None, 0);
    }

    fn restore_names(&mut self, before: Self) {
        self.scope = before.scope;
    }

    fn last_type(&self) -> String {
        let mut text = String::new();
        self.last.into_iter().for_each(|ty| self.types.write(ty, &mut text, MAX_SHOWN));
        text
    }
}

impl Checker {
    pub fn new(dialect: &'static Dialect) -> Self {
        let mut program = Program::default();
        Self {
            dialect,
            types: Types::new(&mut program.types),
            program,
            layouts: Layouts::default(),
            scope: Scope::default(),
            type_names: Scope::default(),
            defining: None,
            last: None,
            printed: 0,
            line_ends: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    fn intern(&mut self, data: TypeData) -> Type {
        self.types.intern(data, &mut self.program.types)
    }

    fn variable(&mut self, name: &str, ty: Type) -> Variable {
        self.program.variable(name, self.types.erased(ty))
    }

    /// A variable for `value`, whose definition is added to `definitions`.
    fn define(
        &mut self,
        name: Option<&str>,
        value: Typed,
        definitions: &mut Vec<(Variable, core::Expr)>,
    ) -> Typed<Variable> {
        if let (Some(name), core::Expr::Lambda(lambda)) = (name, &value.value) {
            self.program.lambdas[*lambda].name = name.to_owned();
        }
        let variable = self.variable(name.unwrap_or("it"), value.ty);
        value.map(|expr| {
            definitions.push((variable, expr));
            variable
        })
    }

    fn item(&mut self, item: &Item<'_, Form<'_>>) {
        self.defining = item.name.map(str::to_owned);
        match (item.name, &item.value) {
            (Some(name), Some(Expr { kind: ExprKind::Own(Form::Type(written)), .. })) => {
                let ty = self.resolve(written);
                self.type_names.bind(name, ty);
            }
            (Some(name), Some(value)) => {
                let meaning = self.evaluate(Some(name), value);
                self.scope.bind(name, meaning);
            }
            (Some(name), None) => {
                self.scope.bind(name, None);
                self.type_names.bind(name, None);
            }
            (None, value) => value.iter().for_each(|value| _ = self.evaluate(None, value)),
        }
    }

    fn evaluate(&mut self, name: Option<&str>, expr: &Expr<'_>) -> Option<Typed<Variable>> {
        let (value, mut definition) = (self.expr(expr)?, Vec::new());
        self.last = Some(value.ty);
        let meaning = self.define(name, value, &mut definition);
        let definition = definition.into_iter().map(|(name, value)| Statement::Define(name, value));
        self.program.statements.extend(definition.map(|it| (it, expr.span)));
        if self.printed <= MAX_PRINTED {
            self.print(name, meaning, expr.span);
        }
        Some(meaning)
    }

    fn print(&mut self, name: Option<&str>, Typed { value, ty, .. }: Typed<Variable>, span: Span) {
        let prefix = self.dialect.definition_prefix;
        let mut heading = name.map_or("- : ".to_owned(), |name| format!("{prefix}{name} : "));
        let length = self.types.length(ty).saturating_add(heading.len() + " = ".len());
        self.printed = self.printed.saturating_add(length);
        if self.printed > MAX_PRINTED {
            return self.too_much_output(span);
        }
        self.types.write(ty, &mut heading, usize::MAX);
        heading += " = ";
        let line = |value| {
            vec![
                Statement::WriteText(heading.clone()),
                value,
                Statement::WriteText("\n".to_owned()),
            ]
        };
        let statements = match self.types.data(ty) {
            TypeData::Int => line(Statement::WriteInt(value.into())),
            TypeData::Bool => line(Statement::WriteBool(value.into())),
            TypeData::Record(_) => line(Statement::Run(self.write_record(value.into(), span))),
            TypeData::Arrow(..) => vec![Statement::WriteText(heading + "<fun>\n")],
        };
        self.program.statements.extend(statements.into_iter().map(|it| (it, span)));
    }
}
