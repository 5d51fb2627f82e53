//! Records, variants, closures and heap variables: the objects of a fixed size.

use std::rc::Rc;

use uncol_ir::{Access, Callee, Constant, Datum, FuncId, HighOp, SlotData, Type, Value, Values};

use super::layout::{self, FIXED, Shape, machine_type};
use super::{Emitter, Variable};

impl Emitter<'_, '_> {
    pub(super) fn allocate(&mut self, shape: &Shape) -> Value {
        self.code.high(Type::PTR, shape.allocate.clone(), &[])
    }

    fn record_shape(&mut self, ty: Type) -> Rc<Shape> {
        let (fields, word) = (self.code.module.types[ty].parts(), self.program.word);
        Rc::clone(
            self.program.records.entry(ty).or_insert_with(|| Rc::new(Shape::new(0, fields, word))),
        )
    }

    pub(super) fn field(&mut self, ty: Type, record: Value, index: u32) -> Variable {
        let offset = self.record_shape(ty).offsets[index as usize];
        self.part_at(ty, index, record, offset)
    }

    /// The field of number `index` of a record of type `ty`, or with 0 an element of a list.
    pub(super) fn part_at(&mut self, ty: Type, index: u32, base: Value, offset: i32) -> Variable {
        Variable {
            ty: self.part(ty, index),
            base,
            offset,
            region: self.program.regions.of(ty, index),
        }
    }

    pub(super) fn payload(&self, ty: Type, variant: Value) -> Variable {
        Variable::new(ty, variant, Shape::variant(ty, self.program.word).offsets[0])
    }

    /// The part that `op` selects of `object`, whose type is `ty`.
    pub(super) fn select(
        &mut self,
        op: &HighOp,
        ty: Type,
        object: Value,
        index: Option<Value>,
    ) -> Variable {
        match *op {
            HighOp::Field(index) | HighOp::FieldRef(index) => self.field(ty, object, index),
            HighOp::Payload(tag) | HighOp::PayloadRef(tag) => {
                self.payload(self.part(ty, tag), object)
            }
            _ => self.element(ty, object, index.unwrap_or(object)),
        }
    }

    pub(super) fn make_record(&mut self, ty: Type, fields: &[Value]) -> Value {
        let shape = self.record_shape(ty);
        let record = self.allocate(&shape);
        for (index, &value) in (0..).zip(fields) {
            let field = self.field(ty, record, index);
            self.store(field, value);
        }
        record
    }

    /// An object whose `fields` have these high `types`.
    pub(super) fn make_object(&mut self, types: &[Type], fields: &[Value]) -> Value {
        let shape = Shape::object(types, self.program.word);
        let object = self.allocate(&shape);
        for ((&ty, &offset), &value) in types.iter().zip(&shape.offsets).zip(fields) {
            self.store(Variable::new(ty, object, offset), value);
        }
        object
    }

    /// An object in a slot, with a word for each of its `fields`. All those words become roots.
    pub(super) fn frame_object(&mut self, fields: &[Value]) -> Value {
        let slot = SlotData { count: fields.len() as u32, ..SlotData::new("object", Type::PTR) };
        let slot = self.code.body.slots.push(slot);
        let object = self.code.slot_address(slot);
        for (offset, &value) in (0..).step_by(self.program.word.bytes() as usize).zip(fields) {
            self.store(Variable::new(self.code.type_of(value), object, offset), value);
        }
        object
    }

    /// A variant whose payload has type `ty`.
    pub(super) fn make_variant(&mut self, ty: Type, tag: Value, payload: Value) -> Value {
        let variant = self.allocate(&Shape::variant(ty, self.program.word));
        self.code.store_at(layout::TAG, variant, tag);
        self.store(self.payload(ty, variant), payload);
        variant
    }

    pub(super) fn new_variable(&mut self, ty: Type, value: Value) -> Value {
        let base = self.allocate(&Shape::new(0, &[ty], self.program.word));
        self.store(Variable::new(ty, base, 0), value);
        base
    }

    /// If one variable lies within the other, the store to it goes to an object that is dropped.
    pub(super) fn swap(&mut self, one: Variable, other: Variable) {
        let (first, second) = (self.load(one), self.load(other));
        self.store(one, second);
        self.store(other, first);
    }

    pub(super) fn make_closure(&mut self, function: FuncId, captures: &[Value]) -> Value {
        if captures.is_empty() {
            let name = format!("{}.closure", self.code.module.functions[function].name);
            return self.constant(&name, vec![Datum::Function(function)]);
        }
        let shape = Shape::closure(&self.program.captures[function], self.program.word);
        let closure = self.allocate(&shape);
        let code =
            self.code.body.constant(self.program.word.integer(), Constant::Function(function));
        self.code.store_at(self.closure_code(), closure, code);
        for (index, &value) in captures.iter().enumerate() {
            self.code.store_at(self.captured(function, &shape, index), closure, value);
        }
        closure
    }

    pub(super) fn capture(&mut self, function: FuncId, index: u32, closure: Value) -> Value {
        let shape = Shape::closure(&self.program.captures[function], self.program.word);
        self.code.load_at(self.captured(function, &shape, index as usize), closure)
    }

    /// Turns a call of a closure into one of its function, with the closure first.
    pub(super) fn open_closure(&mut self, callee: &mut Callee, args: &mut Values) {
        if let Callee::Closure(closure) = *callee {
            *callee = Callee::Indirect(self.code.load_at(self.closure_code(), closure));
            args.insert(0, closure);
        }
    }

    fn closure_code(&self) -> Access {
        layout::access(self.program.word.integer(), 0, FIXED)
    }

    fn captured(&self, function: FuncId, shape: &Shape, index: usize) -> Access {
        let ty = machine_type(self.program.captures[function][index], self.program.word);
        layout::access(ty, shape.offsets[index], FIXED)
    }
}
