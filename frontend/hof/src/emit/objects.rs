//! The objects behind values. Each starts with its tag.
//!
//! | Object | Fields after the tag |
//! |---|---|
//! | an integer or a truth value | that |
//! | a string, an exception | code that writes it, or its name |
//! | a cons | head, tail |
//! | a group | the number of its components, and those |
//! | a cell, a variable, a pointer | what it holds; null until it is assigned |
//! | a suspension | code, its result or null, its records |
//! | a function | code, the routes of its arguments, its records or what it has got so far |

use uncol_ir::{self as ir, BinaryOp, CompareOp, Datum, HighOp, Type, Value};

use super::{Emitter, Job, Operand};
use crate::plan::Form;
use crate::program::{Class, Constant, Term};

/// The tags. They are so ordered that each [`Class`] is a range of them.
pub(super) mod tag {
    /// Also of a variable. An object in a frame can have no other tag than zero.
    pub const CELL: i32 = 0;
    pub const POINTER: i32 = 1;
    pub const NIL: i32 = 2;
    pub const CONS: i32 = 3;
    pub const INTEGER: i32 = 4;
    pub const BOOLEAN: i32 = 5;
    pub const TEXT: i32 = 6;
    pub const GROUP: i32 = 7;
    pub const SUSPENSION: i32 = 8;
    pub const EXCEPTION: i32 = 9;
    pub const EMPTY: i32 = 10;
    /// Of what dead storage holds.
    pub const DEAD: i32 = 11;
    /// Of a function without parameters. Each parameter adds one.
    pub const FUNCTION: i32 = 12;
}

/// The number and type of a field.
#[derive(Clone, Copy)]
pub(super) struct Field(pub u32, pub Type);

impl Field {
    pub const TAG: Self = Self(0, Type::I32);
    pub const CODE: Self = Self(1, Type::WORD);
    pub const HEAD: Self = Self::pointer(1);
    pub const TAIL: Self = Self::pointer(2);
    pub const COUNT: Self = Self(1, Type::I32);
    pub const CONTENTS: Self = Self::pointer(1);
    pub const RESULT: Self = Self::pointer(2);
    pub const ROUTES: Self = Self::pointer(2);

    pub const fn pointer(number: u32) -> Self {
        Self(number, Type::PTR)
    }

    /// A group's component, counted from 1.
    pub fn component(number: usize) -> Self {
        Self::pointer(1 + number as u32)
    }

    /// What a suspension or a function has captured, counted from 0.
    pub fn captured(index: usize) -> Self {
        Self::pointer(3 + index as u32)
    }
}

impl Class {
    /// Its first and last tag, and how a message calls it.
    fn tags(self) -> (i32, i32, &'static str) {
        let only = |tag, noun| (tag, tag, noun);
        match self {
            Self::Integer => only(tag::INTEGER, "an integer"),
            Self::Boolean => only(tag::BOOLEAN, "a boolean"),
            Self::Cons => only(tag::CONS, "a cons"),
            Self::List => (tag::NIL, tag::CONS, "a cons or nil"),
            Self::Group => only(tag::GROUP, "a group"),
            Self::Function => (tag::FUNCTION, i32::MAX, "a function"),
            Self::Suspension => only(tag::SUSPENSION, "a suspension"),
            Self::Exception => only(tag::EXCEPTION, "an exception"),
            Self::Cell => only(tag::CELL, "a cell"),
            Self::Pointer => only(tag::POINTER, "a pointer"),
            Self::Reference => (tag::CELL, tag::NIL, "a cell, a pointer or nil"),
        }
    }
}

pub(super) fn scalar(ty: Type, number: i64) -> Datum {
    Datum::Scalars(ty, vec![number])
}

impl<'p> Emitter<'_, 'p> {
    pub(super) fn load(&mut self, object: Value, Field(number, ty): Field) -> Value {
        let field = self.code.object_ref(object, number, 0, ty);
        self.code.load(field)
    }

    pub(super) fn store(&mut self, object: Value, Field(number, ty): Field, value: Value) {
        let field = self.code.object_ref(object, number, 0, ty);
        self.code.store(field, value);
    }

    pub(super) fn allocate(&mut self, tag: i32, fields: &[Value]) -> Value {
        let all = [&[self.code.i32(tag)], fields].concat();
        self.code.high(Type::PTR, HighOp::MakeObject, &all)
    }

    /// A read-only object, which equal ones share.
    pub(super) fn intern(&mut self, tag: i32, fields: impl IntoIterator<Item = Datum>) -> Value {
        let data = std::iter::once(scalar(Type::I32, tag.into())).chain(fields).collect();
        let object = *self.shared.constants.entry(data).or_insert_with_key(|data| {
            self.code.module.add_global("object", ir::Contents::Constant(data.clone()))
        });
        self.code.global_address(object)
    }

    /// An object that never changes. It is read-only data if all its fields are constants.
    pub(super) fn immutable(&mut self, tag: i32, fields: &[Value]) -> Value {
        let datum = |&field: &Value| match self.code.body.constant_of(field)? {
            ir::Constant::Int(number) => Some(scalar(self.code.type_of(field), number)),
            ir::Constant::Global(object) => Some(Datum::Global(object)),
            ir::Constant::Function(code) => Some(Datum::Function(code)),
            _ => None,
        };
        match fields.iter().map(datum).collect::<Option<Vec<_>>>() {
            Some(data) => self.intern(tag, data),
            None => self.allocate(tag, fields),
        }
    }

    pub(super) fn code_address(&mut self, job: Job<'p>) -> Value {
        let function = self.function_for(job);
        self.code.body.constant(Type::WORD, ir::Constant::Function(function))
    }

    pub(super) fn empty(&mut self) -> Value {
        self.intern(tag::EMPTY, [])
    }

    pub(super) fn constant(&mut self, constant: Constant<'p>) -> Operand {
        Operand::boxed(match constant {
            Constant::Integer(number) => {
                return Operand::new(self.code.int(Type::I64, number), Form::Integer);
            }
            Constant::Boolean(holds) => {
                return Operand::new(self.code.i32(holds.into()), Form::Boolean);
            }
            Constant::Text(text) => {
                let writer = self.code_address(Job::Text(text));
                self.immutable(tag::TEXT, &[writer])
            }
            Constant::Nil => self.intern(tag::NIL, []),
            Constant::Empty => self.empty(),
        })
    }

    pub(super) fn conses(&mut self, parts: &[Term]) -> Value {
        let parts: Vec<Value> = parts.iter().map(|&part| self.value(part, Form::Boxed)).collect();
        let list =
            parts.into_iter().rev().reduce(|tail, head| self.immutable(tag::CONS, &[head, tail]));
        list.unwrap_or_else(|| self.intern(tag::NIL, []))
    }

    pub(super) fn group(&mut self, parts: &[Term]) -> Value {
        let mut fields = vec![self.code.i32(parts.len() as i32)];
        fields.extend(parts.iter().map(|&part| self.value(part, Form::Boxed)));
        self.immutable(tag::GROUP, &fields)
    }

    /// `operand` in `form`, without a check.
    pub(super) fn convert(&mut self, Operand { value, form: own }: Operand, form: Form) -> Value {
        let boxed = match own {
            _ if own == form => return value,
            Form::Boxed => value,
            Form::Integer => self.immutable(tag::INTEGER, &[value]),
            Form::Boolean if self.code.body.int_of(value).is_some() => {
                self.immutable(tag::BOOLEAN, &[value])
            }
            Form::Boolean => {
                let join = self.code.block(&[Type::PTR]);
                let edge = |truth| {
                    ir::Edge::new(join, &[self.intern(tag::BOOLEAN, [scalar(Type::I32, truth)])])
                };
                let [yes, no] = [1, 0].map(edge);
                self.code.branch(value, yes, no);
                self.code.switch_to(join);
                self.code.block_param(join, 0)
            }
        };
        if form == Form::Boxed { boxed } else { self.load(boxed, Field(1, form.ir_type())) }
    }

    pub(super) fn has_tag(&mut self, object: Value, tag: i32) -> Value {
        let own = self.load(object, Field::TAG);
        self.code.compare_with(CompareOp::Eq, own, tag.into())
    }

    pub(super) fn is_of(&mut self, object: Value, class: Class) -> Value {
        let (first, last, _) = class.tags();
        if first == last {
            return self.has_tag(object, first);
        }
        let own = self.load(object, Field::TAG);
        let distance = self.code.binary_with(BinaryOp::Sub, own, first.into());
        self.code.compare_with(CompareOp::ULe, distance, (last - first).into())
    }

    /// `operand`, unboxed if `class` has a form of its own. It is an error if it is of another class.
    pub(super) fn expect(&mut self, operand: Operand, class: Class) -> Value {
        let form = match class {
            Class::Integer => Form::Integer,
            Class::Boolean => Form::Boolean,
            _ => Form::Boxed,
        };
        if operand.form == form && form != Form::Boxed {
            return operand.value;
        }
        let object = self.convert(operand, Form::Boxed);
        let (fits, wanted) = (self.is_of(object, class), self.code.text(class.tags().2));
        let handler = self.function_for(Job::Mismatch);
        self.code.check(fits, ir::Trap::new(handler, &[wanted, object]));
        self.convert(Operand::boxed(object), form)
    }
}
