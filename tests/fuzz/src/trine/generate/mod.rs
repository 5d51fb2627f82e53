//! Drafts a well-typed TRINE program. Its loops and recursions are counted, so it ends.

mod conditions;
mod expression;
mod kernels;
mod loops;
mod place;
mod procedure;
mod scalar;
mod statement;
mod style;
mod system;
mod types;

use self::style::Style;
use super::tree::*;
use crate::dice::Dice;

pub fn program(dice: &mut Dice) -> Program {
    let mut generator = Generator {
        style: Style::new(dice),
        dice,
        program: Program::default(),
        favourites: Vec::new(),
        frozen: Vec::new(),
        scope: Scope::new(None, None),
    };
    generator.define_types();
    generator.define_procedures();
    if generator.style.has_processes {
        generator.define_system();
    } else {
        generator.scope = Scope::new(None, None);
        let main = generator.outer_block(|it| it.statements(it.style.length * 2, 3));
        generator.program.processes.push(vec![main]);
    }
    generator.program
}

struct Generator<'a> {
    dice: &'a mut Dice,
    style: Style,
    program: Program,
    /// The types that variables get, each as often as it is listed.
    favourites: Vec<Type>,
    /// The types whose parts are never changed, which a compiler may therefore share.
    frozen: Vec<Type>,
    scope: Scope,
}

/// What the code being generated can see.
struct Scope {
    home: Option<usize>,
    /// The procedure that it is in.
    procedure: Option<usize>,
    variables: Vec<Declaration>,
    /// The numbers of the variables that count turns or depth, which nothing else may change.
    counters: Vec<usize>,
    /// The variables and parts named last. Naming them again makes aliases.
    recent: Vec<Expr>,
    /// The counter of the depth that is left, where it is known to be above zero.
    depth_left: Option<Expr>,
    declared: usize,
}

impl Scope {
    fn new(home: Option<usize>, procedure: Option<usize>) -> Self {
        Self {
            home,
            procedure,
            variables: Vec::new(),
            counters: Vec::new(),
            recent: Vec::new(),
            depth_left: None,
            declared: 0,
        }
    }

    fn fresh(&mut self, ty: Type) -> Declaration {
        self.declared += 1;
        Declaration { number: self.declared - 1, ty }
    }

    fn declare(&mut self, ty: Type) -> Declaration {
        let declaration = self.fresh(ty);
        self.variables.push(declaration);
        declaration
    }

    /// Forgets all variables but the first `count`.
    fn leave(&mut self, count: usize) {
        for gone in self.variables.split_off(count) {
            self.recent.retain(|place| !place.any(&mut |it| it.op == Op::Variable(gone.number)));
        }
    }
}

impl Generator<'_> {
    /// The shape of `ty` as seen from here: plain, if another box hides it.
    fn visible_shape(&self, ty: Type) -> Shape {
        let TypeDefinition { shape, home } = &self.program.types[ty.0];
        if home.is_none() || *home == self.scope.home { shape.clone() } else { Shape::Plain }
    }

    fn favourite(&mut self) -> Type {
        self.dice.any(&self.favourites).unwrap_or(INT)
    }

    fn outer_block(&mut self, body: impl FnOnce(&mut Self) -> Vec<Statement>) -> Statement {
        let count = if self.style.is_wide { self.dice.between(12, 30) } else { 7 };
        self.block(count, body)
    }

    /// A block that gives `count` new variables values, runs `body`, and shows most of them.
    fn block(&mut self, count: usize, body: impl FnOnce(&mut Self) -> Vec<Statement>) -> Statement {
        let outer = self.scope.variables.len();
        let mut statements = Vec::new();
        for _ in 0..count {
            let ty = self.favourite();
            let value =
                if self.dice.percent(30) { self.stored(ty, 2) } else { self.hidden_literal(ty) };
            let fallback = self.literal(ty, 3);
            let variable = Expr::variable(self.scope.declare(ty));
            // If the repair removes a risky value, a safe one remains.
            if value.any(&mut |it| matches!(it.op, Op::Variable(_) | Op::Call(_))) {
                statements.push(Statement::assign(variable.clone(), fallback));
            }
            if !self.dice.percent(self.style.standard_share) {
                statements.push(Statement::assign(variable, value));
            }
        }
        statements.extend(body(self));
        let declarations = self.scope.variables[outer..].to_vec();
        for &declaration in &declarations {
            if self.dice.percent(self.style.shown_share) {
                statements.extend(self.show(Expr::variable(declaration)));
            }
        }
        self.scope.leave(outer);
        Statement::compound(Kind::Block(declarations), statements)
    }
}
