//! The helpers that print Boa's values.

use uncol_functional::{Effect, Expr, Operator, Program, Type, Variable};
use uncol_source::Span;

use super::Labels;
use super::runtime::{NUMBER, PARTS, Part, REST, Runtime};

/// Objects can be cyclic, so a value within more braces than this is left out.
const MAX_BRACES: i64 = 20;

impl Runtime {
    pub(super) fn define_writing(
        &self,
        program: &mut Program,
        labels: &Labels,
        span: Span,
    ) -> [(Variable, Expr); 3] {
        let text = |text: &str| Expr::write(text, span);
        let write_label = program.helper("boa.write_label", [Type::INT], Type::BOOL);
        let spellings = labels.keys().map(|label| text(&format!("{label}="))).collect();
        let by_number = Program::switch(write_label.parameters[0], spellings, Type::BOOL, span);

        // Writes a list that has a cell, whose values lie within so many braces.
        let write_cells = program.helper("boa.write_cells", [Type::ANY, Type::INT], Type::BOOL);
        let ([list, depth], rest) = (write_cells.parameters, program.variable("rest", Type::ANY));
        let onward = text(", ").then(write_cells.call([rest.into(), depth.into()], span));
        let cells = (write_label.call([self.first_label(list).field(self.label, NUMBER)], span))
            .then(self.write.call([self.first_value(list), depth.into()], span))
            .then(rest.case([(self.link, onward)], Expr::NOTHING, Type::BOOL))
            .after(vec![(rest, list.field(self.link, REST))]);

        let ([value, depth], mut steps) = (self.write.parameters, Vec::new());
        let mut has_written = program.name(Expr::Bool(false), Type::BOOL, &mut steps);
        let joined = |has_written: Variable, write| {
            Expr::from(has_written).implies(text(" with ")).then(write)
        };
        for part in PARTS {
            let own = program.name(self.part(part, value.into(), span), Type::ANY, &mut steps);
            let write = match part {
                Part::Integer => Expr::Effect(Effect::WriteInt(Box::new(own.into())), span),
                Part::Boolean => Expr::Effect(Effect::WriteBool(Box::new(own.into())), span),
                Part::Function => text("<fun>"),
            };
            let write = joined(has_written, write).then(Expr::Bool(true));
            let step = own.case([(self.absence, has_written.into())], write, Type::BOOL);
            has_written = program.name(step, Type::BOOL, &mut steps);
        }

        let list = program.name(self.fields(value), Type::ANY, &mut steps);
        let deeper = Expr::from(depth).operate(Operator::Add, Expr::Int(1), span);
        let fields = text("{").then(write_cells.call([list.into(), deeper], span)).then(text("}"));
        let no_fields = Expr::from(has_written).negated().implies(text("{}"));
        let whole = list.case([(self.link, joined(has_written, fields))], no_fields, Type::BOOL);
        let is_too_deep = Expr::Int(MAX_BRACES).operate(Operator::Less, depth.into(), span);
        let body = is_too_deep.choose(text("..."), whole.after(steps), Type::BOOL);
        [
            program.define(write_label, by_number, span),
            program.define(write_cells, cells, span),
            program.define(self.write, body, span),
        ]
    }
}
