//! The objects behind values. Each starts with a tag.
//!
//! | Object | Tag | Then |
//! |---|---|---|
//! | a thunk | 0 to 2, its state | its code, and its value in the place of its first capture |
//! | a record, or a boxed integer or truth value | from 3, its shape | its fields |
//! | a closure | minus its arity | its code for one argument, that for all if it takes more, its captures |

use std::rc::Rc;

use uncol_ir::{self as ir, CompareOp, Datum, HighOp};

use super::{Emitter, Operand};
use crate::Shape;
use crate::analysis::Form;
use crate::term::{Term, TermId};

/// The tag of a thunk that holds its value.
pub(super) const DONE: i32 = 0;
/// The tag of a thunk that has not been entered.
pub(super) const PENDING: i32 = 1;
/// The tag of a thunk that is being evaluated, and the last of a thunk.
pub(super) const RUNNING: i32 = 2;

pub(super) fn tag_of(shape: Shape) -> i32 {
    RUNNING + 1 + shape.index() as i32
}

/// A field of an object.
#[derive(Clone, Copy)]
pub(super) struct Place {
    narrow: u32,
    wide: u32,
    ty: ir::Type,
}

impl Place {
    pub const TAG: Self = Self { narrow: 0, wide: 0, ty: ir::Type::I32 };
    /// The code of a thunk, or that of a closure for one argument.
    pub const CODE: Self = Self { narrow: 1, wide: 0, ty: ir::Type::WORD };
    /// The code of a closure for all its arguments, if it takes several.
    pub const FULL_CODE: Self = Self { narrow: 2, wide: 0, ty: ir::Type::WORD };
    pub const THUNK_VALUE: Self = Self { narrow: 2, wide: 0, ty: ir::Type::PTR };

    /// The places of fields in these forms, after so many words.
    pub fn all(header: u32, forms: &[Form]) -> Vec<Self> {
        let mut places = vec![Self::TAG; forms.len()];
        let (mut narrow, mut wide) = (header, 0);
        for index in in_order(forms) {
            places[index] = Self { narrow, wide, ty: forms[index].ir_type() };
            *if forms[index] == Form::Int { &mut wide } else { &mut narrow } += 1;
        }
        places
    }
}

/// The numbers of the fields in the order that the IR wants: addresses, truth values, integers.
fn in_order(forms: &[Form]) -> impl Iterator<Item = usize> {
    let of_type = move |ty| (0..forms.len()).filter(move |&index| forms[index].ir_type() == ty);
    [ir::Type::PTR, ir::Type::I32, ir::Type::I64].into_iter().flat_map(of_type)
}

fn scalar(ty: ir::Type, number: i64) -> Datum {
    Datum::Scalars(ty, vec![number])
}

impl Emitter<'_, '_> {
    pub(super) fn read(&mut self, object: ir::Value, place: Place) -> ir::Value {
        let field = self.builder.object_ref(object, place.narrow, place.wide, place.ty);
        self.builder.load(field)
    }

    pub(super) fn write(&mut self, object: ir::Value, place: Place, value: ir::Value) {
        let field = self.builder.object_ref(object, place.narrow, place.wide, place.ty);
        self.builder.store(field, value);
    }

    /// A new object with a tag, the addresses of some code, and fields.
    pub(super) fn allocate(
        &mut self,
        tag: i32,
        code: &[ir::FuncId],
        fields: &[Operand],
    ) -> Operand {
        let tag = self.builder.i32(tag);
        let body = &mut self.builder.body;
        let code = code.iter().map(|&it| body.constant(ir::Type::WORD, ir::Constant::Function(it)));
        let forms: Vec<Form> = fields.iter().map(|field| field.form).collect();
        let fields = in_order(&forms).map(|index| fields[index].value);
        let all: Vec<ir::Value> = std::iter::once(tag).chain(code).chain(fields).collect();
        let value = self.builder.high(ir::Type::PTR, HighOp::MakeObject, &all);
        Operand { value, form: Form::Object, tag: Some(tag) }
    }

    /// A read-only object, which equal ones share.
    pub(super) fn intern(&mut self, tag: i32, rest: impl IntoIterator<Item = Datum>) -> ir::Global {
        let data = std::iter::once(scalar(ir::Type::I32, tag.into())).chain(rest).collect();
        *self.shared.objects.entry(data).or_insert_with_key(|data| {
            self.builder.module.add_global("object", ir::Contents::Constant(data.clone()))
        })
    }

    pub(super) fn address_of(&mut self, object: ir::Global, tag: i32) -> Operand {
        let (value, tag) = (self.builder.global_address(object), self.builder.i32(tag));
        Operand { value, form: Form::Object, tag: Some(tag) }
    }

    fn constant_box(&mut self, form: Form, number: i64) -> ir::Global {
        let shape = if form == Form::Int { Shape::INT } else { Shape::BOOL };
        self.intern(tag_of(shape), [scalar(form.ir_type(), number)])
    }

    /// The object of a [`Term::Constant`]. A long list is made from its end, without recursion.
    pub(super) fn constant(&mut self, term: TermId, shape: Shape) -> Operand {
        let code = self.code;
        let mut pending = vec![term];
        while let Some(&next) = pending.last() {
            let (Term::Constant(shape, fields), None) =
                (&code.terms[next], self.shared.constants[next])
            else {
                pending.pop();
                continue;
            };
            let waiting = pending.len();
            pending.extend(fields.iter().filter(|&&field| {
                matches!(code.terms[field], Term::Constant(..))
                    && self.shared.constants[field].is_none()
            }));
            if pending.len() == waiting {
                let forms = self.field_forms(*shape);
                let data: Vec<Datum> =
                    in_order(&forms).filter_map(|it| self.datum(fields[it], forms[it])).collect();
                self.shared.constants[next] = Some(self.intern(tag_of(*shape), data));
            }
        }
        let object = self.shared.constants[term].unwrap_or_else(|| self.intern(tag_of(shape), []));
        self.address_of(object, tag_of(shape))
    }

    fn datum(&mut self, field: TermId, form: Form) -> Option<Datum> {
        let (own, number) = match self.code.terms[field] {
            Term::Int(number) => (Form::Int, number),
            Term::Bool(holds) => (Form::Bool, holds.into()),
            _ => return self.shared.constants[field].map(Datum::Global),
        };
        Some(match form {
            Form::Int | Form::Bool => scalar(form.ir_type(), number),
            _ => Datum::Global(self.constant_box(own, number)),
        })
    }

    pub(super) fn field_forms(&self, shape: Shape) -> Vec<Form> {
        let form = |index| match self.code.is_lazy_field(shape, index) {
            true => Form::Lazy,
            false => self.code.field_kind(shape, index).into(),
        };
        (0..self.code.shapes[shape].fields.len()).map(form).collect()
    }

    /// The places and forms of the fields of `shape`.
    pub(super) fn fields_of(&mut self, shape: Shape) -> Rc<[(Place, Form)]> {
        if let Some(fields) = self.shared.layouts.get(&shape) {
            return fields.clone();
        }
        let forms = self.field_forms(shape);
        let fields = Place::all(1, &forms).into_iter().zip(forms).collect();
        self.shared.layouts.entry(shape).or_insert(fields).clone()
    }

    /// The tag of an evaluated operand.
    pub(super) fn tag(&mut self, operand: Operand) -> ir::Value {
        match (operand.form, operand.tag) {
            (Form::Int, _) => self.builder.i32(tag_of(Shape::INT)),
            (Form::Bool, _) => self.builder.i32(tag_of(Shape::BOOL)),
            (_, Some(tag)) => tag,
            (_, None) => self.read(operand.value, Place::TAG),
        }
    }

    /// Whether an evaluated operand has `shape`.
    pub(super) fn has_shape(&mut self, operand: Operand, shape: Shape) -> ir::Value {
        let tag = self.tag(operand);
        match (self.builder.body.int_of(tag), shape) {
            (Some(tag), Shape::FUNCTION) => self.builder.i32((tag < 0).into()),
            (Some(tag), _) => self.builder.i32((tag == tag_of(shape).into()).into()),
            (None, Shape::FUNCTION) => self.builder.compare_with(CompareOp::SLt, tag, 0),
            (None, _) => self.builder.compare_with(CompareOp::Eq, tag, tag_of(shape).into()),
        }
    }

    /// `operand` in another form: evaluated, boxed or unboxed as need be.
    pub(super) fn convert(&mut self, operand: Operand, form: Form) -> Operand {
        let value = match (operand.form, form) {
            (Form::Object, Form::Object) => return operand,
            (Form::Int, Form::Int) | (Form::Bool, Form::Bool) => operand.value,
            (Form::Object | Form::Lazy, Form::Lazy) => operand.value,
            (Form::Lazy, _) => {
                let evaluated = self.force(operand);
                return self.convert(evaluated, form);
            }
            (Form::Object, _) => self.read(operand.value, Place::all(1, &[form])[0]),
            // Only code that is never reached mixes them up.
            (Form::Int, Form::Bool) | (Form::Bool, Form::Int) => {
                self.builder.int(form.ir_type(), 0)
            }
            (Form::Int | Form::Bool, _) => self.boxed(operand),
        };
        Operand::new(value, form)
    }

    fn boxed(&mut self, scalar: Operand) -> ir::Value {
        let constant = |this: &mut Self, number| {
            let object = this.constant_box(scalar.form, number);
            this.builder.global_address(object)
        };
        if let Some(number) = self.builder.body.int_of(scalar.value) {
            return constant(self, number);
        } else if scalar.form == Form::Int {
            return self.allocate(tag_of(Shape::INT), &[], &[scalar]).value;
        }
        let join = self.builder.block(&[ir::Type::PTR]);
        let [yes, no] = [1, 0].map(|number| ir::Edge::new(join, &[constant(self, number)]));
        self.builder.branch(scalar.value, yes, no);
        self.builder.switch_to(join);
        self.builder.block_param(join, 0)
    }
}
