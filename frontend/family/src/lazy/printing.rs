//! What an item prints. Each type gets a function of the core, which evaluates as it writes.

use uncol_functional::{
    self as core, Clause, Effect, Expr, Guard, Helper, Operator, Statement, Variable, nowhere,
};
use uncol_source::Span;

use super::Checker;
use super::types::{Structure, Type};
use crate::MAX_PRINTED;

/// The room for a whole value. A half or a head gets half of the room, and a tail one less.
const ROOM: i64 = 100;

impl Checker {
    pub(super) fn print(&mut self, name: Option<&str>, value: Variable, ty: Type, span: Span) {
        if self.printed > MAX_PRINTED {
            return;
        }
        let heading = name.map_or("- : ".to_owned(), |name| format!("val {name} : "));
        self.printed = (self.printed + heading.len()).saturating_add(self.solver.types.length(ty));
        if self.printed > MAX_PRINTED {
            return self.too_much_output(span);
        }
        let heading = heading + &self.solver.types.text(ty, usize::MAX);
        let statement = if name.is_some() {
            Statement::WriteText(heading + "\n")
        } else {
            let shown = match self.leaf(ty, value, span) {
                Some(leaf) => leaf,
                None => self.printer(ty, ROOM, span).call([Expr::Int(ROOM), value.into()], span),
            };
            let steps = vec![value.into(), Expr::write(heading + " = ", span), shown];
            Statement::Run(Expr::Sequence(steps, Box::new(Expr::write("\n", span))))
        };
        self.program.statements.push((statement, span));
    }

    /// Writes `value`, if its type has no parts to show.
    fn leaf(&self, ty: Type, value: Variable, span: Span) -> Option<Expr> {
        let effect = match self.solver.types.structure(ty) {
            Structure::Int => Effect::WriteInt(Box::new(value.into())),
            Structure::Bool => Effect::WriteBool(Box::new(value.into())),
            // No value has every type, so evaluating one of a variable's type never ends well.
            Structure::Arrow(..) | Structure::Variable(_) => Effect::WriteText("<fun>".to_owned()),
            Structure::List(_) | Structure::Pair(..) => return None,
        };
        Some(Expr::Effect(effect, span))
    }

    /// The function that takes some room, at most `most`, and writes a value of type `ty` in it.
    fn printer(&mut self, ty: Type, most: i64, item: Span) -> Helper<2> {
        if let Some(&printer) = self.printers.get(&(ty, most)) {
            return printer;
        }
        let span = nowhere(item.file);
        let printer =
            self.program.helper("show", [core::Type::INT, core::Type::ANY], core::Type::BOOL);
        self.printers.insert((ty, most), printer);
        let [room, value] = printer.parameters;
        let shown = match self.solver.types.structure(ty) {
            _ if most == 0 => None,
            Structure::List(element) => Some(self.list(printer, element, most, item)),
            Structure::Pair(left, right) => {
                let [left, right] = [(left, 0), (right, 1)].map(|(half, index)| {
                    let value = value.field(self.pair, index);
                    self.printer(half, most / 2, item).call([halved(room, span), value], span)
                });
                let steps = vec![Expr::write("(", span), left, Expr::write(", ", span), right];
                Some(Expr::Sequence(steps, Box::new(Expr::write(")", span))))
            }
            _ => self.leaf(ty, value, span),
        };
        let is_full = Expr::from(room).operate(Operator::Equal, Expr::Int(0), span);
        let body = is_full.choose(
            Expr::write("...", span),
            shown.unwrap_or(Expr::NOTHING),
            core::Type::BOOL,
        );
        let definition = self.program.define(printer, Expr::from(value).then(body), span);
        self.program.statements.push((Statement::DefineRecursive(vec![definition]), item));
        printer
    }

    fn list(&mut self, printer: Helper<2>, element: Type, most: i64, item: Span) -> Expr {
        let ([room, value], span) = (printer.parameters, nowhere(item.file));
        let [head, tail] =
            ["head", "tail"].map(|name| self.program.variable(name, core::Type::ANY));
        let mut steps = vec![
            self.printer(element, most / 2, item).call([halved(room, span), head.into()], span),
        ];
        if let Structure::List(_) = self.solver.types.structure(element) {
            let bracket = |text| head.is(self.cell).implies(Expr::write(text, span));
            steps = [vec![bracket("(")], steps, vec![bracket(")")]].concat();
        }
        steps.push(Expr::write(" :: ", span));
        let less = Expr::from(room).operate(Operator::Subtract, Expr::Int(1), span);
        let cell = Clause {
            guards: vec![Guard::Is {
                subject: value.into(),
                shape: self.cell,
                fields: vec![head, tail],
            }],
            result: Expr::Sequence(steps, Box::new(printer.call([less, tail.into()], span))),
        };
        let nil = match self.dialect.shows_element_type {
            true => format!("[{}]", self.solver.types.text(element, usize::MAX)),
            false => "[]".to_owned(),
        };
        let otherwise = Box::new(Expr::write(nil, span));
        Expr::Match { clauses: vec![cell], otherwise, ty: core::Type::BOOL }
    }
}

fn halved(room: Variable, span: Span) -> Expr {
    Expr::from(room).operate(Operator::Divide, Expr::Int(2), span)
}
