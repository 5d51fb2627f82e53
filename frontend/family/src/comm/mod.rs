//! Comm: commands over integer variables. `docs/comm.md` describes the language.
//!
//! The checker resolves names, tells integers from truth values, and builds the core program.

mod grammar;

use uncol_functional::{self as core, Effect, Program, Shape, Statement, Type, Variable};
use uncol_source::{Diagnostic, FileId, Scope, Sources, Span};

use self::grammar::{Command, CommandKind, Expr, Not};
use crate::Frontend;
use crate::dialogue::Interactive;
use crate::frontend::entry_points;
use crate::syntax::{ExprKind, Grammar, Label, Lexicon};

entry_points!(Checker::new(false), Checker::new(true));

#[derive(Clone)]
struct Checker {
    program: Program,
    /// A variable is a record with one field.
    cell: Shape,
    scope: Scope<Variable>,
    errors: Vec<Diagnostic>,
    is_prompt: bool,
}

impl Interactive for Checker {
    fn lexicon(&self) -> &'static Lexicon {
        grammar::Comm::LEXICON
    }

    fn names(&self) -> Vec<(&str, Variable)> {
        self.scope.iter().map(|(name, &variable)| (name, variable)).collect()
    }

    /// An `if` may lack its `end`, but one that comes takes all before it into the `else` branch.
    fn may_go_on(&self, text: &str) -> bool {
        let mut sources = Sources::default();
        let ended = sources.add("", format!("{text}\nend").as_bytes());
        ended.is_ok_and(|file| grammar::parse(&sources, file, false).is_ok())
    }

    fn forget_statements(&mut self) {
        self.program.statements.clear();
    }

    fn restore_names(&mut self, before: Self) {
        self.scope = before.scope;
    }

    fn last_type(&self) -> String {
        "int".to_owned()
    }
}

impl Frontend for Checker {
    fn check(&mut self, sources: &Sources, file: FileId) -> Vec<Diagnostic> {
        match grammar::parse(sources, file, self.is_prompt) {
            // At a prompt the outermost sequence never ends, so its variables stay.
            Ok(commands) if self.is_prompt => {
                for command in &commands {
                    let (variable, value) = self.command(command);
                    self.program
                        .statements
                        .push((Statement::Define(variable, value), command.keyword));
                }
            }
            Ok(commands) => {
                let run = Statement::Run(self.sequence(&commands));
                self.program.statements.push((run, Span::new(file, 0..0)));
            }
            Err(error) => self.errors.push(*error),
        }
        std::mem::take(&mut self.errors)
    }

    fn into_program(self, _: FileId) -> Program {
        self.program
    }
}

impl Checker {
    fn new(is_prompt: bool) -> Self {
        let mut program = Program::default();
        let cell = program.shapes.mutable([Type::INT]);
        Self { program, cell, scope: Scope::default(), errors: Vec::new(), is_prompt }
    }

    fn sequence(&mut self, commands: &[Command<'_>]) -> core::Expr {
        let outside = self.scope.mark();
        let steps = commands.iter().map(|command| self.command(command)).collect();
        self.scope.leave(outside);
        core::Expr::NOTHING.after(steps)
    }

    /// A command is a definition, though only that of `new` is ever used.
    fn command(&mut self, command: &Command<'_>) -> (Variable, core::Expr) {
        let effect = match &command.kind {
            CommandKind::New(name, value) => {
                let cell = core::Expr::Record(self.cell, vec![self.expr(value, Type::INT)]);
                let variable = self.program.variable(name, Type::ANY);
                self.scope.bind(name, variable);
                return (variable, cell);
            }
            CommandKind::Print(value) => {
                let number = Effect::WriteInt(Box::new(self.expr(value, Type::INT)));
                core::Expr::Effect(number, command.keyword)
                    .then(core::Expr::write("\n", command.keyword))
            }
            CommandKind::Assign(name, value) => {
                self.variable(*name).set_field(self.cell, 0, self.expr(value, Type::INT))
            }
            CommandKind::Group(commands) => self.sequence(commands),
            CommandKind::While(condition, body) => {
                let condition = self.expr(condition, Type::BOOL);
                core::Expr::While(Box::new(condition), Box::new(self.sequence(body)))
            }
            CommandKind::If(arms, otherwise) => {
                let arm = |(test, branch): &(_, Vec<_>)| {
                    (self.expr(test, Type::BOOL), self.sequence(branch))
                };
                let arms = arms.iter().rev().map(arm).collect();
                core::Expr::If {
                    arms,
                    otherwise: Box::new(self.sequence(otherwise)),
                    ty: Type::BOOL,
                }
            }
        };
        (self.program.variable("done", Type::BOOL), effect)
    }

    fn variable(&mut self, Label { name, span }: Label<'_>) -> core::Expr {
        let found = self.scope.get(name).copied();
        if found.is_none() {
            let advice = format!("declare it first: `new {name} := 0 in ...`");
            self.errors.extend(self.scope.unknown(name, span, None, &advice));
        }
        found.map_or(core::Expr::NOTHING, core::Expr::from)
    }

    fn expr(&mut self, expr: &Expr<'_>, wanted: Type) -> core::Expr {
        let (value, found) = match &expr.kind {
            ExprKind::Int(number) => (core::Expr::Int(*number), Type::INT),
            ExprKind::Bool(holds) => (core::Expr::Bool(*holds), Type::BOOL),
            ExprKind::Name(name) => {
                let cell = self.variable(Label { name, span: expr.span });
                (cell.field(self.cell, 0), Type::INT)
            }
            ExprKind::Own(Not(operand)) => (self.expr(operand, Type::BOOL).negated(), Type::BOOL),
            ExprKind::Operations(first, rest) => {
                let (takes, gives) = crate::operand_types(rest.first().map_or("", |it| it.sign));
                let first = Box::new(self.expr(first, takes));
                let rest = rest.iter().filter_map(|it| {
                    let operand = self.expr(&it.operand, takes);
                    Some(core::Operation {
                        operator: crate::operator(it.sign)?,
                        span: it.span,
                        operand,
                    })
                });
                (core::Expr::Operations(first, rest.collect()), gives)
            }
            ExprKind::Apply(..) | ExprKind::If(..) => (core::Expr::NOTHING, wanted),
        };
        if found != wanted {
            let (message, advice) = match wanted {
                Type::INT => {
                    ("expected an integer, but this is a condition", "choose a number with `if`")
                }
                _ => ("expected a condition, but this is an integer", "compare it, as in `n > 0`"),
            };
            self.errors.push(Diagnostic::error(expr.span, message).label("here").note(advice));
        }
        value
    }
}
