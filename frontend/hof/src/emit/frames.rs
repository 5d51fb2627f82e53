//! Bindings, and the records through which inner functions reach them.

use uncol_ir::{self as ir, HighOp, Type, Value};

use super::objects::Field;
use super::{Emitter, Operand};
use crate::plan::{AREAS, Area, Form, Home, Scope};
use crate::program::{Binding, Function};

/// The first field of a record, if there is another around it.
const LINK: Field = Field::pointer(0);

impl Emitter<'_, '_> {
    /// Starts a function with the records in `environment`. The entry block stays free for
    /// following their links, which is then done once, and only as far as need be.
    pub(super) fn open_function(&mut self, function: Function, environment: &[Value]) {
        for ((scope, area), &record) in self.plan.environment(function).zip(environment) {
            self.records.insert((scope, area), record);
            self.farthest[area as usize] = Some(scope);
        }
        let start = self.code.block(&[]);
        self.leave(start, &[], start);
        self.open_scope(self.plan.functions[function].0);
    }

    pub(super) fn open_scope(&mut self, scope: Scope) {
        for area in AREAS {
            let record = self.plan.record(scope, area);
            if record.fields > 0 {
                let mut fields = Vec::from_iter(record.outer.map(|outer| self.record(outer, area)));
                fields.resize(fields.len() + record.fields as usize, self.code.null(Type::PTR));
                let object = self.make_in(area, &fields);
                self.records.insert((scope, area), object);
            }
        }
    }

    pub(super) fn make_in(&mut self, area: Area, fields: &[Value]) -> Value {
        let op = if area == Area::Frame { HighOp::FrameObject } else { HighOp::MakeObject };
        self.code.high(Type::PTR, op, fields)
    }

    /// The records that `function` takes.
    pub(super) fn environment(&mut self, function: Function) -> Vec<Value> {
        self.plan.environment(function).map(|(scope, area)| self.record(scope, area)).collect()
    }

    fn record(&mut self, scope: Scope, area: Area) -> Value {
        let current = self.code.current_block();
        self.code.switch_to(ir::Block::ENTRY);
        while !self.records.contains_key(&(scope, area))
            && let Some(inner) = self.farthest[area as usize]
            && let Some(outer) = self.plan.record(inner, area).outer
        {
            let link = self.load(self.records[&(inner, area)], LINK);
            self.records.insert((outer, area), link);
            self.farthest[area as usize] = Some(outer);
        }
        self.code.switch_to(current);
        self.records[&(scope, area)]
    }

    fn field_of(&mut self, binding: Binding, area: Area, index: u32) -> (Value, Field) {
        let scope = self.plan.bindings[binding].scope;
        let links = u32::from(self.plan.record(scope, area).outer.is_some());
        (self.record(scope, area), Field::pointer(links + index))
    }

    /// The form of what `binding` holds: its value, or the address of its storage.
    pub(super) fn form_of(&self, binding: Binding) -> Form {
        let placement = self.plan.bindings[binding];
        if placement.object.is_some() { Form::Boxed } else { placement.form }
    }

    /// The address of the global of this `number` that belongs to `binding`.
    pub(super) fn global(&mut self, binding: Binding, number: usize, ty: Type) -> Value {
        let global = *self.shared.globals[binding][number].get_or_insert_with(|| {
            let contents = ir::Contents::Variable { ty, count: 1 };
            self.code.module.add_global(self.program.bindings[binding].name, contents)
        });
        self.code.global_address(global)
    }

    pub(super) fn bind(&mut self, binding: Binding, operand: Operand) {
        self.locals.insert(binding, operand);
        match self.plan.bindings[binding].home {
            Home::Private => {}
            Home::Global => {
                let form = self.form_of(binding);
                let (address, value) =
                    (self.global(binding, 0, form.ir_type()), self.convert(operand, form));
                self.code.store(address, value);
            }
            Home::Field(area, index) => {
                let ((record, field), value) =
                    (self.field_of(binding, area, index), self.convert(operand, Form::Boxed));
                self.store(record, field, value);
            }
        }
    }

    pub(super) fn held(&mut self, binding: Binding) -> Operand {
        if let Some(&own) = self.locals.get(&binding) {
            return own;
        }
        let form = self.form_of(binding);
        let value = if let Home::Field(area, index) = self.plan.bindings[binding].home {
            let (record, field) = self.field_of(binding, area, index);
            let boxed = Operand::boxed(self.load(record, field));
            self.convert(boxed, form)
        } else {
            let address = self.global(binding, 0, form.ir_type());
            self.code.load(address)
        };
        Operand::new(value, form)
    }
}
