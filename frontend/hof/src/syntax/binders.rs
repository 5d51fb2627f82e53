//! The rules for blocks, functions and modules.

use rustc_hash::FxHashMap;
use uncol_source::{Diagnostic, Span};

use super::{Expr, Form, Kind, Name, Parameter, Parsed, Parser, Step, Storage, Suffix};
use crate::Language;
use crate::program::Mode;

/// The parameter that a `mod` has. It is a reserved word, so no other name hides it.
const EXPORT: &str = "export";

const DEFINITION_FORM: &str = "definitions are written `df x = 1, y = 2; z = x + y. body`";
const FUNCTION_FORM: &str = "a function is written `fn x y. body`, or `fn (x, y). body`";
const NAMES_FORM: &str = "the names end with a dot, as in `dfexc a, b. body`";

fn is_binder(word: &str) -> bool {
    word.starts_with("df")
}

/// The mode that a word such as `need`, `fnneed` or `dfneed` stands for.
fn mode_in(word: &str) -> Option<Mode> {
    let modes = [("name", Mode::Name), ("need", Mode::Need), ("var", Mode::Var)];
    modes.into_iter().find(|(ending, _)| word.ends_with(ending)).map(|(_, mode)| mode)
}

impl<'s> Parser<'s> {
    /// Binders and `;` both reach as far right as they can, so any mixture is one list of steps.
    pub(super) fn expression(&mut self) -> Parsed<Expr<'s>> {
        self.nested(|parser| {
            let (first, mut steps) = (parser.start(), Vec::new());
            loop {
                if is_binder(parser.opening()) {
                    parser.binder(&mut steps)?;
                    continue;
                }
                let value = parser.statement()?;
                if parser.accept_sequence()? {
                    steps.push(Step::Run(value));
                } else if steps.is_empty() {
                    return Ok(value);
                } else {
                    return Ok(parser.finish(first, Form::Block(steps, Box::new(value))));
                }
            }
        })
    }

    /// Takes a `;`, unless a definition follows it.
    fn accept_sequence(&mut self) -> Parsed<bool> {
        let names = self.tokens.get(self.next + 1).is_some_and(|it| it.kind == Kind::Name);
        let defines = matches!([2, 3].map(|it| self.fixed_ahead(it)), ["=", _] | ["rec", "="]);
        if self.fixed_ahead(0) != ";" || (names && defines) {
            return Ok(false);
        } else if self.language == Language::Hof {
            return Err(self.only_in_ass());
        }
        self.advance();
        Ok(true)
    }

    /// A binder up to its dot.
    fn binder(&mut self, steps: &mut Vec<Step<'s>>) -> Parsed<()> {
        let (word, keyword) = (self.fixed_ahead(0), self.advance());
        let storage = |kind, names| Step::Storage(kind, names);
        let (step, advice) = match (word, mode_in(word)) {
            ("df", _) => loop {
                let definitions = self.list(Self::definition)?;
                self.require_distinct(definitions.iter().map(|(defined, _)| defined.name));
                if self.accept(";").is_none() {
                    break (Step::Define(definitions), DEFINITION_FORM);
                }
                steps.push(Step::Define(definitions));
            },
            ("dfrec", _) => {
                let definitions = self.list(Self::recursive_function)?;
                self.require_distinct(definitions.iter().map(|(name, _)| *name));
                (Step::Recursive(definitions), "commas separate the functions of a `dfrec`")
            }
            (_, Some(mode)) if mode != Mode::Var || self.fixed_ahead(1) == "=" => {
                let definition =
                    (Parameter { mode, name: self.defined_name()? }, self.expression()?);
                (Step::Define(vec![definition]), "this form has one definition, and then a dot")
            }
            ("dfvar", _) => (storage(Storage::Variable, self.names()?), NAMES_FORM),
            ("dfloc", _) => (storage(Storage::LocalCell, self.names()?), NAMES_FORM),
            ("dfheap", _) => (storage(Storage::LastingCell, self.names()?), NAMES_FORM),
            _ => (Step::Exceptions(self.names()?), NAMES_FORM),
        };
        steps.push(step);
        self.expect(".", keyword, advice).map(drop)
    }

    fn names(&mut self) -> Parsed<Vec<Name<'s>>> {
        let names = self.list(|parser| parser.name(NAMES_FORM))?;
        self.require_distinct(names.iter().copied());
        Ok(names)
    }

    /// `name =`
    fn defined_name(&mut self) -> Parsed<Name<'s>> {
        let name = self.name(DEFINITION_FORM)?;
        self.equals_sign().map(|()| name)
    }

    fn equals_sign(&mut self) -> Parsed<()> {
        let advice = "`=` follows the name at once; a function is defined as in `f = fn x. x + 1`";
        self.accept("=").map(drop).ok_or_else(|| self.expected("`=`", advice))
    }

    fn definition(&mut self) -> Parsed<(Parameter<'s>, Expr<'s>)> {
        let (name, is_recursive) = (self.name(DEFINITION_FORM)?, self.accept("rec").is_some());
        self.equals_sign()?;
        let mut value = self.expression()?;
        if is_recursive {
            value = self.finish(value.span, Form::Rec(name, Box::new(value)));
        }
        Ok((Parameter { mode: Mode::Value, name }, value))
    }

    fn recursive_function(&mut self) -> Parsed<(Name<'s>, Expr<'s>)> {
        let name = self.defined_name()?;
        let opening = (0..).map(|distance| self.fixed_ahead(distance)).find(|&it| it != "(");
        let value = self.expression()?;
        if !matches!(value.form, Form::Function(..)) || opening == Some("mod") {
            let error = Diagnostic::error(value.span, "`dfrec` defines only functions")
                .label("this is no `fn`")
                .note(format!("for another value, write `df {} rec= ...`", name.text));
            self.errors.push(error);
        }
        Ok((name, value))
    }

    fn require_distinct(&mut self, names: impl Iterator<Item = Name<'s>>) {
        let mut seen = FxHashMap::default();
        for Name { text, span } in names {
            if let Some(earlier) = seen.insert(text, span) {
                let error = Diagnostic::error(span, format!("the name `{text}` is bound twice"));
                self.errors
                    .push(error.label("again").also(earlier, "first here").note("rename one"));
            }
        }
    }

    /// An atom that binds a name or belongs to a module, if one starts here.
    pub(super) fn binding_form(&mut self) -> Parsed<Option<Form<'s>>> {
        let (word, keyword) = (self.fixed_ahead(0), self.peek().span);
        if is_binder(word) {
            return Ok(Some(self.expression()?.form));
        }
        let rest: fn(&mut Self, Span) -> Parsed<Form<'s>> = match word {
            "fn" | "fnname" | "fnneed" | "fnvar" => Self::function,
            "rec" => Self::recursion,
            "mod" => Self::module,
            "export" => Self::export,
            "inv" => Self::invocation,
            _ => return Ok(None),
        };
        self.advance();
        rest(self, keyword).map(Some)
    }

    fn function(&mut self, keyword: Span) -> Parsed<Form<'s>> {
        let mode = mode_in(self.spelling(keyword)).unwrap_or(Mode::Value);
        let mut lists = vec![self.parameters(mode)?];
        while self.peek().kind == Kind::Name || self.fixed_ahead(0) == "(" {
            lists.push(self.parameters(mode)?);
        }
        self.expect(".", keyword, FUNCTION_FORM)?;
        Ok(Form::Function(lists, Box::new(self.expression()?)))
    }

    fn parameters(&mut self, usual: Mode) -> Parsed<Vec<Parameter<'s>>> {
        let Some(open) = self.accept("(") else {
            return Ok(vec![Parameter { mode: usual, name: self.name(FUNCTION_FORM)? }]);
        };
        if self.accept(")").is_some() {
            return Ok(Vec::new());
        }
        let parameters = self.list(|parser| {
            let marked = ["name", "need", "var"].into_iter().find(|it| parser.accept(it).is_some());
            let mode = marked.and_then(mode_in).unwrap_or(usual);
            Ok(Parameter { mode, name: parser.name(FUNCTION_FORM)? })
        })?;
        self.require_distinct(parameters.iter().map(|parameter| parameter.name));
        self.expect(")", open, "commas separate the parameters").map(|_| parameters)
    }

    fn recursion(&mut self, keyword: Span) -> Parsed<Form<'s>> {
        let advice = "recursion is written `rec f. fn x. ...`, or `df f rec= fn x. ...`";
        let name = self.name(advice)?;
        self.expect(".", keyword, advice)?;
        Ok(Form::Rec(name, Box::new(self.expression()?)))
    }

    /// `mod B` is `fn export. B`.
    fn module(&mut self, keyword: Span) -> Parsed<Form<'s>> {
        self.exports.push(None);
        let body = self.expression()?;
        if self.exports.pop().flatten().is_none() {
            let error = Diagnostic::error(keyword, "this module exports nothing")
                .label("this `mod` has no `export`")
                .note("write `export value end` where its user is to run");
            self.errors.push(error);
        }
        Ok(function_of(Name { text: EXPORT, span: keyword }, body))
    }

    /// `export e end` is `export (e)`.
    fn export(&mut self, keyword: Span) -> Parsed<Form<'s>> {
        let earlier = self.exports.last_mut().map(|own| own.replace(keyword));
        self.errors.extend(match earlier {
            None => Some(
                Diagnostic::error(keyword, "`export` stands outside every module")
                    .label("no `mod` encloses this")
                    .note("a module is written `mod ... export value end ...`"),
            ),
            Some(first) => first.map(|first| {
                Diagnostic::error(keyword, "a module has only one `export`")
                    .label("the second")
                    .also(first, "the first")
                    .note("to export several values, put them in a group")
            }),
        });
        let value = self.expression()?;
        self.expect("end", keyword, "write `export value end`")?;
        if earlier.is_none() {
            return Ok(value.form);
        }
        let (user, span) = (Expr { form: Form::Name(EXPORT), span: keyword }, self.since(keyword));
        Ok(user.followed_by(Suffix::Call(vec![value]), span, span).form)
    }

    /// `inv x = m. e` is `m (fn x. e)`.
    fn invocation(&mut self, keyword: Span) -> Parsed<Form<'s>> {
        let (name, module) = (self.defined_name()?, self.expression()?);
        self.expect(".", keyword, "a module is used as in `inv x = module. body`")?;
        let body = self.expression()?;
        let (user, span) = (self.finish(keyword, function_of(name, body)), self.since(keyword));
        Ok(module.followed_by(Suffix::Call(vec![user]), keyword, span).form)
    }
}

fn function_of<'s>(name: Name<'s>, body: Expr<'s>) -> Form<'s> {
    Form::Function(vec![vec![Parameter { mode: Mode::Value, name }]], Box::new(body))
}
