//! The fields of Boa's objects.
//!
//! A field is a cell, with a label and a value. An object has a list of cells, which never changes,
//! so objects share its tail as they share the cells. Each label of the program is one record. It
//! has a flag by which `with` tells in one step whether it has met the label already.

use uncol_functional::{Expr, Helper, Operator, Program, Type, Variable};
use uncol_source::Span;

use super::runtime::{CELL, FIELDS, IS_MET, LABEL, PARTS, REST, Runtime, VALUE};

impl Runtime {
    /// An object with these labels and values.
    pub fn literal(&self, fields: Vec<(Variable, Expr)>) -> Expr {
        let cell =
            |(label, value): (Variable, _)| Expr::Record(self.cell, vec![label.into(), value]);
        let list = match fields.is_empty() {
            true => self.absent(),
            false => Expr::Chain(
                self.link,
                fields.into_iter().map(cell).collect(),
                Box::new(self.absent()),
            ),
        };
        Expr::Record(self.object, PARTS.map(|_| self.absent()).into_iter().chain([list]).collect())
    }

    /// The list of the cells of any value.
    pub fn fields(&self, value: Variable) -> Expr {
        value.case([(self.object, value.field(self.object, FIELDS))], self.absent(), Type::ANY)
    }

    /// The label of the first cell of `list`.
    pub(super) fn first_label(&self, list: Variable) -> Expr {
        list.field(self.link, CELL).field(self.cell, LABEL)
    }

    pub(super) fn first_value(&self, list: Variable) -> Expr {
        list.field(self.link, CELL).field(self.cell, VALUE)
    }

    pub(super) fn define_find(&self, program: &mut Program, span: Span) -> (Variable, Expr) {
        let [list, label] = self.find.parameters;
        let onward = self.find.call([list.field(self.link, REST), label.into()], span);
        let is_it = self.first_label(list).operate(Operator::Same, label.into(), span);
        let found = is_it.choose(list.field(self.link, CELL), onward, Type::ANY);
        program.define(self.find, list.case([(self.link, found)], list.into(), Type::ANY), span)
    }

    pub(super) fn define_copy(&self, program: &mut Program, span: Span) -> [(Variable, Expr); 2] {
        let copy_cells = program.helper("boa.copy_cells", [Type::ANY], Type::ANY);
        let [list] = copy_cells.parameters;
        let twin = Expr::Record(self.cell, vec![self.first_label(list), self.first_value(list)]);
        let rest = copy_cells.call([list.field(self.link, REST)], span);
        let cells = list.case(
            [(self.link, Expr::Record(self.link, vec![twin, rest]))],
            list.into(),
            Type::ANY,
        );

        let [value] = self.copy.parameters;
        let parts = PARTS.map(|part| value.field(self.object, part as usize));
        let fields = copy_cells.call([value.field(self.object, FIELDS)], span);
        let copied = Expr::Record(self.object, parts.into_iter().chain([fields]).collect());
        [
            program.define(copy_cells, cells, span),
            program.define(
                self.copy,
                value.case([(self.object, copied)], value.into(), Type::ANY),
                span,
            ),
        ]
    }

    pub(super) fn define_extend(&self, program: &mut Program, span: Span) -> [(Variable, Expr); 3] {
        // Sets the flags of all labels in a list.
        let flag = program.helper("boa.flag", [Type::ANY, Type::BOOL], Type::BOOL);
        let [list, is_met] = flag.parameters;
        let set = self.first_label(list).set_field(self.label, IS_MET, is_met.into());
        let set_all = set.then(flag.call([list.field(self.link, REST), is_met.into()], span));
        let set_all = list.case([(self.link, set_all)], Expr::NOTHING, Type::BOOL);

        let merge = program.helper("boa.merge", [Type::ANY, Type::ANY], Type::ANY);
        let ([base, extension], mut steps) = (self.extend.parameters, Vec::new());
        let parts = PARTS.map(|part| {
            let own = program.name(self.part(part, extension.into(), span), Type::ANY, &mut steps);
            own.case([(self.absence, self.part(part, base.into(), span))], own.into(), Type::ANY)
        });
        let merged = (flag.call([self.fields(extension), Expr::Bool(true)], span))
            .then(merge.call([self.fields(base), self.fields(extension)], span));
        let merged = program.name(merged, Type::ANY, &mut steps);
        let object = Expr::Record(self.object, parts.into_iter().chain([merged.into()]).collect());
        let extended = flag.call([merged.into(), Expr::Bool(false)], span).then(object);
        [
            program.define(flag, set_all, span),
            program.define(merge, self.merge(merge, span), span),
            program.define(self.extend, extended.after(steps), span),
        ]
    }

    /// Puts each cell of a list whose label has not been met before those of a second list.
    fn merge(&self, itself: Helper<2>, span: Span) -> Expr {
        let [list, merged] = itself.parameters;
        let meet = self.first_label(list).set_field(self.label, IS_MET, Expr::Bool(true));
        let longer =
            meet.then(Expr::Record(self.link, vec![list.field(self.link, CELL), merged.into()]));
        let next = self.first_label(list).field(self.label, IS_MET).choose(
            merged.into(),
            longer,
            Type::ANY,
        );
        let onward = itself.call([list.field(self.link, REST), next], span);
        list.case([(self.link, onward)], merged.into(), Type::ANY)
    }
}
