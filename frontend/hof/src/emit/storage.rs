//! Variables and cells. Those that are only read and assigned by name are *plain*: a slot or a
//! global, with another for the state. The optimiser can then remove the checks, and both slots.

use uncol_ir::{CompareOp, Type, Value};

use super::objects::{Field, tag};
use super::{Emitter, Operand};
use crate::plan::{Form, Home};
use crate::program::{Binding, Node, Role, Term};

const UNASSIGNED: i32 = 0;
const ASSIGNED: i32 = 1;
const DEAD: i32 = 2;

/// The addresses of a plain variable's two parts.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    contents: Value,
    state: Value,
    form: Form,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    Plain(Plain),
    Object(Value),
}

impl Emitter<'_, '_> {
    fn plain(&mut self, binding: Binding) -> Plain {
        let (placement, name) = (self.plan.bindings[binding], self.program.bindings[binding].name);
        let form = placement.form;
        if placement.home == Home::Global {
            let (contents, state) =
                (self.global(binding, 0, form.ir_type()), self.global(binding, 1, Type::I32));
            return Plain { contents, state, form };
        }
        *self.variables.entry(binding).or_insert_with(|| {
            let contents = self.code.variable(name, form.ir_type());
            Plain { contents, state: self.code.variable(format!("{name}.state"), Type::I32), form }
        })
    }

    fn set_state(&mut self, plain: Plain, state: i32) {
        let state = self.code.i32(state);
        self.code.store(plain.state, state);
    }

    /// Makes the storage of `binding`. Gives it if something may reach it after its block has ended.
    pub(super) fn declare(&mut self, binding: Binding) -> Option<Storage> {
        let placement = self.plan.bindings[binding];
        let storage = if let Some(area) = placement.object {
            let fields = [self.code.i32(tag::CELL), self.code.null(Type::PTR)];
            let object = self.make_in(area, &fields);
            self.bind(binding, Operand::boxed(object));
            Storage::Object(object)
        } else {
            let (plain, zero) =
                (self.plain(binding), self.code.body.zero(placement.form.ir_type()));
            self.code.store(plain.contents, zero);
            self.set_state(plain, UNASSIGNED);
            Storage::Plain(plain)
        };
        let is_shared = placement.object.is_some() || placement.home == Home::Global;
        (is_shared && self.program.bindings[binding].role == Role::Local).then_some(storage)
    }

    pub(super) fn kill(&mut self, storage: Storage) {
        match storage {
            Storage::Plain(plain) => self.set_state(plain, DEAD),
            Storage::Object(object) => {
                let dead = self.intern(tag::DEAD, []);
                self.store(object, Field::CONTENTS, dead);
            }
        }
    }

    pub(super) fn new_pointer(&mut self) -> Value {
        let unassigned = self.code.null(Type::PTR);
        self.allocate(tag::POINTER, &[unassigned])
    }

    fn storage(&mut self, term: Term) -> Storage {
        match self.program.own_storage(term).filter(|&it| self.plan.bindings[it].object.is_none()) {
            Some(binding) => Storage::Plain(self.plain(binding)),
            None => Storage::Object(self.value(term, Form::Boxed)),
        }
    }

    /// How a message calls the storage that `term` gives.
    fn subject(&self, term: Term) -> String {
        match *self.program.node(term) {
            Node::Held(binding) => format!("`{}`", self.program.bindings[binding].name),
            _ => "the cell or variable".to_owned(),
        }
    }

    /// Checks that `storage`, which `term` gives, is alive. Tells whether it has been assigned.
    fn require_alive(&mut self, storage: Storage, term: Term) -> Value {
        let (state, dead) = match storage {
            Storage::Plain(plain) => (self.code.load(plain.state), self.code.i32(DEAD)),
            Storage::Object(object) => {
                (self.load(object, Field::CONTENTS), self.intern(tag::DEAD, []))
            }
        };
        let is_alive = self.code.compare(CompareOp::Ne, state, dead);
        self.require(
            is_alive,
            &format!("{} is used after its block has ended", self.subject(term)),
        );
        let unassigned = self.code.body.zero(self.code.type_of(state));
        self.code.compare(CompareOp::Ne, state, unassigned)
    }

    pub(super) fn read_storage(&mut self, term: Term, source: Term) -> Operand {
        let storage = self.storage(source);
        self.locate(term);
        let is_assigned = self.require_alive(storage, source);
        self.require(
            is_assigned,
            &format!("{} is read before it is assigned", self.subject(source)),
        );
        match storage {
            Storage::Plain(plain) => Operand::new(self.code.load(plain.contents), plain.form),
            Storage::Object(object) => Operand::boxed(self.load(object, Field::CONTENTS)),
        }
    }

    pub(super) fn assign(
        &mut self,
        term: Term,
        destination: Term,
        source: Term,
        gives_cell: bool,
    ) -> Value {
        let storage = self.storage(destination);
        let value = self.value(
            source,
            if let Storage::Plain(plain) = storage { plain.form } else { Form::Boxed },
        );
        self.locate(term);
        self.require_alive(storage, destination);
        match storage {
            // A cell is plain only if nothing looks at what its assignments give.
            Storage::Plain(plain) => {
                self.code.store(plain.contents, value);
                self.set_state(plain, ASSIGNED);
                self.empty()
            }
            Storage::Object(object) => {
                self.store(object, Field::CONTENTS, value);
                if gives_cell { object } else { self.empty() }
            }
        }
    }
}
