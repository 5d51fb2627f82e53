//! The syntax of Comm. Integer and truth expressions share one rule; the checker tells them apart.

use uncol_source::{FileId, Sources, Span};

use crate::MAX_NESTING;
use crate::syntax::{
    self, Comment, ExprKind, Grammar, Kind, Label, Level, Lexicon, Parsed, Parser, signs, too_deep,
};

pub(super) type Expr<'s> = syntax::Expr<'s, Not<'s>>;

pub(super) struct Not<'s>(pub Box<Expr<'s>>);

pub(super) struct Command<'s> {
    pub kind: CommandKind<'s>,
    pub keyword: Span,
    /// How many levels of commands lie within it.
    height: usize,
}

pub(super) enum CommandKind<'s> {
    Print(Expr<'s>),
    Assign(Label<'s>, Expr<'s>),
    /// A variable for the rest of the sequence.
    New(&'s str, Expr<'s>),
    Group(Vec<Command<'s>>),
    While(Expr<'s>, Vec<Command<'s>>),
    /// The arms of an `if` and its `else if`s, the last first, and the last `else` branch.
    If(Vec<(Expr<'s>, Vec<Command<'s>>)>, Vec<Command<'s>>),
}

const COMMENT_FORM: &str = "a comment starts with `#`";
const NEW_FORM: &str = "a variable is made as in `new x := 0 in ...`";
const WHILE_FORM: &str = "a loop is written `while ... do ... done`, with `;` between commands";
const IF_FORM: &str = "a conditional is written `if ... then ... else ... end`, with `;` between \
                       commands; `skip` does nothing";
const COMMAND_WORDS: &[&str] = &["skip", "print", "new", "newvar", "while", "if"];

/// The levels of the operators that the operand of `not`, and an integer expression, may have.
const COMPARISONS: usize = 2;
const SUMS: usize = 3;

pub(super) struct Comm;

impl<'s> Grammar<'s> for Comm {
    type Form = Not<'s>;

    const LEXICON: &'static Lexicon = &Lexicon {
        words: &[
            "and", "do", "done", "else", "end", "false", "if", "in", "new", "newvar", "not", "or",
            "print", "skip", "then", "true", "while",
        ],
        signs: &[":=", "=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%", "(", ")", ";"],
        comment: Some(Comment::Line("#")),
        foreign_signs: [&[("(*", COMMENT_FORM), ("//", COMMENT_FORM)], signs::LOGIC_BY_WORDS],
    };
    const LEVELS: &'static [Level] = &[
        Level::Run(&["or"]),
        Level::Run(&["and"]),
        Level::Comparison(&["=", "<", "<=", ">", ">="]),
        Level::Run(&["+", "-"]),
        Level::Run(&["*", "/", "%"]),
    ];
    const OPEN_WORDS: &'static [&'static str] = &[];

    fn form(parser: &mut Parser<'s>) -> Parsed<Option<Not<'s>>> {
        parser.accept("not").map(|_| Self::prefixed(parser, COMPARISONS).map(Not)).transpose()
    }

    fn application(parser: &mut Parser<'s>) -> Parsed<Expr<'s>> {
        Self::required_atom(parser)
    }

    fn conditional(parser: &mut Parser<'s>) -> Parsed<ExprKind<'s, Not<'s>>> {
        Err(parser.expected("an expression", "`if` is a command: assign in each branch"))
    }

    fn expression_advice(_: &Parser<'s>) -> &'static str {
        "an expression starts with a name, a number, `true`, `false`, `not` or `(`"
    }
}

/// The commands of `file`, or its first syntax error.
pub(super) fn parse(sources: &Sources, file: FileId, is_prompt: bool) -> Parsed<Vec<Command<'_>>> {
    if is_prompt && let Some(only) = shorthand(&mut Parser::new(sources, file, Comm::LEXICON)) {
        return Ok(vec![only]);
    }
    let mut parser = Parser::new(sources, file, Comm::LEXICON);
    let commands = sequence(&mut parser)?;
    match parser.peek().kind {
        Kind::End => Ok(commands),
        _ => Err(parser.expected("`;` or the end of the file", "put `;` between two commands")),
    }
}

/// What a prompt takes beside commands: an integer to print, and a `new` without its `in`.
fn shorthand<'s>(parser: &mut Parser<'s>) -> Option<Command<'s>> {
    let keyword = parser.peek().span;
    let name = match parser.accept("new").or_else(|| parser.accept("newvar")) {
        Some(_) => Some((parser.name("", "").ok()?, parser.accept(":=")?).0),
        None => None,
    };
    let value = parser.nested(|it| Comm::operations(it, SUMS)).ok()?;
    let kind = match name {
        Some(name) => CommandKind::New(name, value),
        None => CommandKind::Print(value),
    };
    (parser.peek().kind == Kind::End).then_some(Command { kind, keyword, height: 0 })
}

/// How far an `else` branch reaches shows only when `end` comes or the sequence ends. Until then
/// its commands follow the `if` in the list, so a long run of `if`s takes no recursion.
fn sequence<'s>(parser: &mut Parser<'s>) -> Parsed<Vec<Command<'s>>> {
    let (mut commands, mut open) = (Vec::new(), Vec::new());
    loop {
        let next = command(parser)?;
        if let CommandKind::If(..) = next.kind {
            open.push(commands.len());
        }
        let goes_on = matches!(next.kind, CommandKind::If(..) | CommandKind::New(..));
        commands.push(next);
        if goes_on {
            continue;
        }
        while let Some(index) = open.pop_if(|_| parser.accept("end").is_some()) {
            let branch = commands.split_off(index + 1);
            complete(&mut commands[index], branch)?;
        }
        if parser.accept(";").is_none() {
            break;
        }
    }
    // Without `end`, the branch is one command. A `new` takes all the rest along.
    let mut reversed: Vec<Command<'s>> = Vec::new();
    while let Some(mut command) = commands.pop() {
        if open.pop_if(|index| *index == commands.len()).is_some() {
            let is_new = reversed.last().is_some_and(|it| matches!(it.kind, CommandKind::New(..)));
            let rest = if is_new { 0 } else { reversed.len().saturating_sub(1) };
            complete(&mut command, reversed.drain(rest..).rev().collect())?;
        }
        reversed.push(command);
    }
    reversed.reverse();
    Ok(reversed)
}

/// Gives an `if` its `else` branch.
fn complete<'s>(command: &mut Command<'s>, mut branch: Vec<Command<'s>>) -> Parsed<()> {
    let CommandKind::If(arms, otherwise) = &mut command.kind else { return Ok(()) };
    if let [Command { kind: CommandKind::If(later, last), height, .. }] = &mut branch[..] {
        later.append(arms);
        (*arms, *otherwise) = (std::mem::take(later), std::mem::take(last));
        command.height = command.height.max(*height);
    } else {
        command.height = command.height.max(height(&branch));
        *otherwise = branch;
    }
    if command.height > MAX_NESTING { Err(too_deep(command.keyword)) } else { Ok(()) }
}

fn height(commands: &[Command<'_>]) -> usize {
    commands.iter().map(|command| command.height + 1).max().unwrap_or(0)
}

/// A command; of `new` only the part up to `in`, and of `if` that up to `else`.
fn command<'s>(parser: &mut Parser<'s>) -> Parsed<Command<'s>> {
    let integer = |parser: &mut Parser<'s>| parser.nested(|it| Comm::operations(it, SUMS));
    let inner = |parser: &mut Parser<'s>| parser.nested(sequence);
    let keyword = parser.peek().span;
    let assigns = parser.ahead().get(1).is_some_and(|second| second.kind == Kind::Fixed(":="));
    let (height, kind) = if assigns {
        let name = parser.name("a variable", "a reserved word cannot name a variable")?;
        parser.advance();
        (0, CommandKind::Assign(Label { name, span: keyword }, integer(parser)?))
    } else if parser.accept("skip").is_some() {
        (0, CommandKind::Group(Vec::new()))
    } else if parser.accept("print").is_some() {
        (0, CommandKind::Print(integer(parser)?))
    } else if parser.accept("new").or_else(|| parser.accept("newvar")).is_some() {
        let name = parser.name("a name", NEW_FORM)?;
        parser.expect(":=", NEW_FORM)?;
        (0, CommandKind::New(name, parser.before(integer, "in", keyword, NEW_FORM)?))
    } else if parser.accept("(").is_some() {
        let commands = inner(parser)?;
        parser.close(")", keyword)?;
        (height(&commands), CommandKind::Group(commands))
    } else if parser.accept("while").is_some() {
        let condition = parser.before(Comm::expression, "do", keyword, WHILE_FORM)?;
        let body = parser.before(inner, "done", keyword, WHILE_FORM)?;
        (height(&body), CommandKind::While(condition, body))
    } else if parser.accept("if").is_some() {
        let condition = parser.before(Comm::expression, "then", keyword, IF_FORM)?;
        let branch = parser.before(inner, "else", keyword, IF_FORM)?;
        (height(&branch), CommandKind::If(vec![(condition, branch)], Vec::new()))
    } else if parser.peek().kind == Kind::Name {
        let name = parser.advance();
        let error = parser.expected("`:=`", "a variable is assigned as in `x := x + 1`");
        let meant = uncol_source::closest(parser.spelling(name), COMMAND_WORDS.iter().copied());
        let remark = meant.map_or("after this name".into(), |it| format!("did you mean `{it}`?"));
        return Err(Box::new(error.also(name.span, remark)));
    } else {
        let advice = "`;` stands only between two commands, and `skip` does nothing";
        return Err(parser.expected("a command", advice));
    };
    Ok(Command { kind, keyword, height })
}
