//! Lists. Indexing and pushing are inline; the runtime's box `Lists` moves the bytes.

use uncol_ir::{
    Access, BinaryOp, CompareOp, Constant, ConvertOp, Datum, Edge, Op, Region, Type, Value,
};

use super::deep::Helper;
use super::layout::{CAPACITY, LIST_HEADER, Shape, access, machine_type};
use super::{Emitted, Emitter, Variable};
use crate::support;

/// Lists whose elements take no more bytes than this are allocated inline, as records are.
const MAX_INLINE_BYTES: usize = 24;

impl Emitter<'_, '_> {
    fn element_size(&self, list: Type) -> u32 {
        self.part(list, 0).size(self.program.word)
    }

    /// Calls a procedure of `Lists`, whose last two parameters describe the elements.
    pub(super) fn call_lists(&mut self, name: &str, ty: Type, args: &[Value]) -> Emitted {
        let shift = self.code.i32(self.element_size(ty).ilog2() as i32);
        let is_traced = self.code.i32(self.part(ty, 0).is_traced().into());
        support::call(&mut self.code, name, &[args, &[shift, is_traced]].concat())
    }

    /// The access to the length of a list of type `ty`.
    pub(super) fn length_of(&self, ty: Type) -> Access {
        let grows = self.program.grown.contains(ty);
        access(Type::I32, 0, if grows { Region::LENGTH } else { Region::STEADY_LENGTH })
    }

    pub(super) fn length(&mut self, ty: Type, list: Value) -> Value {
        self.code.load_at(self.length_of(ty), list)
    }

    pub(super) fn element(&mut self, ty: Type, list: Value, index: Value) -> Variable {
        let (word, size) = (self.program.word.integer(), self.element_size(ty));
        let known = self
            .code
            .body
            .int_of(index)
            .map(|index| index * i64::from(size) + i64::from(LIST_HEADER));
        if let Some(offset) = known.and_then(|offset| i32::try_from(offset).ok()) {
            return self.part_at(ty, 0, list, offset);
        }
        let index = if word == Type::I32 {
            index
        } else {
            self.code.convert(ConvertOp::UResize, word, index)
        };
        let bytes = if size == 1 {
            index
        } else {
            self.code.binary_with(BinaryOp::Shl, index, size.ilog2().into())
        };
        let base = self.code.value(Type::PTR, Op::Offset(list, bytes));
        self.part_at(ty, 0, base, LIST_HEADER)
    }

    /// The constant of type `ty` with these bits.
    pub(super) fn scalar(&mut self, ty: Type, bits: i64) -> Value {
        match ty {
            Type::F64 => self.code.body.constant(ty, Constant::Float(bits as u64)),
            _ => self.code.int(machine_type(ty, self.program.word), bits),
        }
    }

    pub(super) fn constant_list(&mut self, ty: Type, items: &[i64]) -> Value {
        self.program.regions.note_constants(ty, items);
        let element = machine_type(self.part(ty, 0), self.program.word);
        let mut data = vec![Datum::Scalars(Type::I32, vec![items.len() as i64; 2])];
        data.extend((!items.is_empty()).then(|| Datum::Scalars(element, items.to_vec())));
        self.constant("list", data)
    }

    /// An empty list. One without room never changes, so all such are one constant.
    pub(super) fn empty_list(&mut self, ty: Type, will_grow: bool) -> Value {
        if !(will_grow && self.program.favours_speed) {
            return self.constant_list(ty, &[]);
        }
        let room = vec![self.part(ty, 0); MAX_INLINE_BYTES / self.element_size(ty) as usize];
        let shape = Shape::new(LIST_HEADER as u32, &room, self.program.word);
        let list = self.allocate(&shape);
        let (length, capacity) = (self.code.i32(0), self.code.i32(room.len() as i32));
        self.code.store_at(self.length_of(ty), list, length);
        self.code.store_at(CAPACITY, list, capacity);
        for offset in shape.offsets.into_iter().filter(|_| room[0].is_traced()) {
            let null = self.code.null(Type::PTR);
            self.code.store_at(access(Type::PTR, offset, Region::ANY), list, null);
        }
        list
    }

    pub(super) fn make_list(&mut self, ty: Type, elements: &[Value]) -> Emitted {
        let length = self.code.i32(elements.len() as i32);
        let list = if elements.len() * self.element_size(ty) as usize <= MAX_INLINE_BYTES {
            let parts = vec![self.part(ty, 0); elements.len()];
            let list = self.allocate(&Shape::new(LIST_HEADER as u32, &parts, self.program.word));
            self.code.store_at(CAPACITY, list, length);
            list
        } else {
            self.call_lists(support::LIST_NEW, ty, &[length])?
        };
        self.code.store_at(self.length_of(ty), list, length);
        for (index, &value) in (0..).zip(elements) {
            let index = self.code.i32(index);
            let element = self.element(ty, list, index);
            self.store(element, value);
        }
        Ok(list)
    }

    pub(super) fn repeat(&mut self, ty: Type, value: Value, count: Value) -> Emitted {
        let list = self.call_lists(support::LIST_NEW, ty, &[count])?;
        // Even an empty list from `New` has room for one element.
        let first = self.part_at(ty, 0, list, LIST_HEADER);
        self.store(first, value);
        let spread = support::find(self.code.module, support::LIST_SPREAD)?;
        let shift = self.code.i32(self.element_size(ty).ilog2() as i32);
        self.code.call(spread, &[list, shift]);
        if self.code.body.constant_of(value).is_none() {
            self.separate_elements(ty, list, 1);
        }
        // Stored again for the optimiser, which can then prove indices in range.
        self.code.store_at(self.length_of(ty), list, count);
        Ok(list)
    }

    pub(super) fn slice(&mut self, ty: Type, list: Value, from: Value, to: Value) -> Emitted {
        let slice = self.call_lists(support::LIST_SLICE, ty, &[list, from, to])?;
        self.separate_elements(ty, slice, 0);
        Ok(slice)
    }

    /// Gives the elements of a new list, from number `first` on, objects of their own.
    fn separate_elements(&mut self, ty: Type, list: Value, first: i32) {
        if self.program.sharing.is_unique(ty) && self.program.sharing.has_unique_elements(ty) {
            let (helper, first) = (self.helper(Helper::SeparateElements, ty), self.code.i32(first));
            self.code.call(helper, &[list, first]);
        }
    }

    /// Appends one element, in place if there is room.
    pub(super) fn push(&mut self, ty: Type, list: Value, value: Value) -> Emitted {
        let length = self.length(ty, list);
        let capacity = self.code.load_at(CAPACITY, list);
        let has_room = self.code.compare(CompareOp::ULt, length, capacity);
        let (roomy, full) = (self.code.block(&[Type::PTR]), self.code.block(&[]));
        self.code.branch(has_room, Edge::new(roomy, &[list]), full);

        self.code.switch_to(full);
        let one = self.code.i32(1);
        let grown = self.call_lists(support::LIST_GROW, ty, &[list, one])?;
        self.code.jump(roomy, &[grown]);

        self.code.switch_to(roomy);
        let list = self.code.block_param(roomy, 0);
        let element = self.element(ty, list, length);
        self.store(element, value);
        let longer = self.code.binary_with(BinaryOp::Add, length, 1);
        self.code.store_at(self.length_of(ty), list, longer);
        Ok(list)
    }
}
