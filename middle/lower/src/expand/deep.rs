//! Copying and comparing in depth, by a generated function for each type.
//!
//! A record's last field of its own type is followed in a loop, so that a chain takes no stack.

use indexmap::IndexMap;
use uncol_ir::{
    BinaryOp, CompareOp, Edge, FuncId, Function, Region, Signature, Type, TypeData, Value,
};

use super::layout::{TAG, access};
use super::{Emitted, Emitter, Variable};

/// The kinds of generated function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    /// `(object) -> object`.
    Copy,
    /// `(list, first)`: replaces the elements from `first` on by copies.
    SeparateElements,
    /// `(object, object) -> i32`.
    Equal,
}

impl Emitter<'_, '_> {
    /// The function of this kind for `ty`, which is written later if it is new.
    pub(super) fn helper(&mut self, helper: Helper, ty: Type) -> FuncId {
        *self.program.helpers.entry((helper, ty)).or_insert_with(|| {
            let (verb, signature) = match helper {
                Helper::Copy => ("copy", Signature::new([Type::PTR], Some(Type::PTR))),
                Helper::SeparateElements => {
                    ("separate", Signature::new([Type::PTR, Type::I32], None))
                }
                Helper::Equal => ("equal", Signature::new([Type::PTR; 2], Some(Type::I32))),
            };
            let id =
                self.code.module.add_function(Function::new(format!("rt.{verb}.{ty}"), signature));
            self.program.unwritten_helpers.push((helper, ty, id));
            id
        })
    }

    pub(super) fn copy(&mut self, ty: Type, value: Value) -> Value {
        if !self.program.sharing.is_unique(ty) {
            return value;
        }
        let helper = self.helper(Helper::Copy, ty);
        self.code.call(helper, &[value]).unwrap_or(value)
    }

    pub(super) fn equal(&mut self, ty: Type, left: Value, right: Value) -> Emitted {
        if self.code.module.types[ty].is_aggregate() {
            let helper = self.helper(Helper::Equal, ty);
            Ok(self.code.call(helper, &[left, right]).unwrap_or(left))
        } else if matches!(self.code.module.types[ty], TypeData::Pointer(_)) {
            self.same_pointer(left, right)
        } else if ty == Type::F64 {
            let is_equal = self.code.compare(CompareOp::FEq, left, right);
            let [left, right] =
                [left, right].map(|side| self.code.compare(CompareOp::FNe, side, side));
            let are_nan = self.code.binary(BinaryOp::And, left, right);
            Ok(self.code.binary(BinaryOp::Or, is_equal, are_nan))
        } else {
            Ok(self.code.compare(CompareOp::Eq, left, right))
        }
    }

    pub(super) fn write_helper(mut self, helper: Helper, ty: Type) -> Emitted<()> {
        let first = self.code.param(0);
        match helper {
            Helper::Copy => self.write_copy(ty, first)?,
            Helper::Equal => self.write_equal(ty, [first, self.code.param(1)])?,
            Helper::SeparateElements => {
                self.for_each_index(ty, first, self.code.param(1), |this, index| {
                    let element = this.element(ty, first, index);
                    this.separate(element);
                    Ok(())
                })?;
                self.code.ret(None);
            }
        }
        self.code.finish();
        Ok(())
    }

    fn separate(&mut self, variable: Variable) {
        if self.program.sharing.is_unique(variable.ty) {
            let shared = self.load(variable);
            let own = self.copy(variable.ty, shared);
            // The copy is null only if the original is, so it adds nothing to its region's contents.
            self.store(Variable { region: Some(Region::ANY), ..variable }, own);
        }
    }

    fn write_copy(&mut self, ty: Type, object: Value) -> Emitted<()> {
        let is_present = self.code.is_present(object);
        self.return_unless(is_present, object);
        match self.code.module.types[ty] {
            TypeData::List(_) => {
                let (start, end) = (self.code.i32(0), self.length(ty, object));
                let copy = self.slice(ty, object, start, end)?;
                self.code.ret(Some(copy));
            }
            TypeData::Variant(_) => {
                let tag = self.code.load_at(TAG, object);
                self.for_each_payload(ty, tag, |this, payload| {
                    let shared = this.load(this.payload(payload, object));
                    let own = this.copy(payload, shared);
                    Ok(this.make_variant(payload, tag, own))
                })?;
            }
            _ => self.copy_record(ty, object),
        }
        Ok(())
    }

    fn copy_record(&mut self, ty: Type, record: Value) {
        let head = self.clone_record(ty, record);
        let turn = self.code.block(&[Type::PTR]);
        self.code.jump(turn, &[head]);
        self.code.switch_to(turn);
        let record = self.code.block_param(turn, 0);
        let (fields, link) = self.fields_and_link(ty);
        for index in fields {
            let field = self.field(ty, record, index);
            self.separate(field);
        }
        let Some(link) = link else { return self.code.ret(Some(head)) };
        let link = self.field(ty, record, link);
        let next = self.load(link);
        let has_next = self.code.is_present(next);
        self.return_unless(has_next, head);
        let next = self.clone_record(ty, next);
        self.store(link, next);
        self.code.jump(turn, &[next]);
    }

    fn clone_record(&mut self, ty: Type, record: Value) -> Value {
        let count = self.parts(ty).len() as u32;
        let load = |index| {
            let field = self.field(ty, record, index);
            self.load(field)
        };
        let fields: Vec<Value> = (0..count).map(load).collect();
        self.make_record(ty, &fields)
    }

    fn write_equal(&mut self, ty: Type, objects: [Value; 2]) -> Emitted<()> {
        let (yes, no) = (self.code.i32(1), self.code.i32(0));
        let turn = self.code.block(&[Type::PTR; 2]);
        self.code.jump(turn, &objects);
        self.code.switch_to(turn);
        let objects = [0, 1].map(|side| self.code.block_param(turn, side));
        let differ = self.code.compare(CompareOp::Ne, objects[0], objects[1]);
        self.return_unless(differ, yes);
        for object in objects {
            let is_present = self.code.is_present(object);
            self.return_unless(is_present, no);
        }
        match self.code.module.types[ty] {
            TypeData::List(_) => {
                let length = self.require_same(objects, self.length_of(ty));
                let is_packed = matches!(self.part(ty, 0), Type::I8 | Type::I16 | Type::I32);
                let rest = match is_packed && self.program.favours_speed {
                    true => self.require_same_chunks(ty, objects, length),
                    false => no,
                };
                self.for_each_index(ty, objects[0], rest, |this, index| {
                    let elements = objects.map(|list| this.element(ty, list, index));
                    this.require_equal(elements)
                })?;
            }
            TypeData::Variant(_) => {
                let tag = self.require_same(objects, TAG);
                return self.for_each_payload(ty, tag, |this, payload| {
                    let [left, right] =
                        objects.map(|variant| this.load(this.payload(payload, variant)));
                    this.equal(payload, left, right)
                });
            }
            _ => {
                let (fields, link) = self.fields_and_link(ty);
                for index in fields {
                    let fields = objects.map(|record| self.field(ty, record, index));
                    self.require_equal(fields)?;
                }
                if let Some(link) = link {
                    let next = objects
                        .map(|record| self.field(ty, record, link))
                        .map(|link| self.load(link));
                    self.code.jump(turn, &next);
                    return Ok(());
                }
            }
        }
        self.code.ret(Some(yes));
        Ok(())
    }

    /// Returns false unless two objects have the same length or tag, which it gives.
    fn require_same(&mut self, objects: [Value; 2], header: uncol_ir::Access) -> Value {
        let [left, right] = objects.map(|object| self.code.load_at(header, object));
        let (is_same, no) = (self.code.compare(CompareOp::Eq, left, right), self.code.i32(0));
        self.return_unless(is_same, no);
        left
    }

    /// Compares two lists of small integers eight bytes at a time. Gives the first index left over.
    fn require_same_chunks(&mut self, ty: Type, lists: [Value; 2], length: Value) -> Value {
        let per_chunk = i64::from(8 / self.part(ty, 0).size(self.program.word));
        let (start, end) =
            (self.code.i32(0), self.code.binary_with(BinaryOp::And, length, -per_chunk));
        let (turn, done) = (self.code.block(&[Type::I32]), self.code.block(&[]));
        self.code.branch(end, Edge::new(turn, &[start]), done);
        self.code.switch_to(turn);
        let index = self.code.block_param(turn, 0);
        let [left, right] = lists.map(|list| {
            let first = self.element(ty, list, index);
            self.code.load_at(access(Type::I64, first.offset, Region::ANY), first.base)
        });
        let (is_same, no) = (self.code.compare(CompareOp::Eq, left, right), self.code.i32(0));
        self.return_unless(is_same, no);
        let next = self.code.binary_with(BinaryOp::Add, index, per_chunk);
        let goes_on = self.code.compare(CompareOp::SLt, next, end);
        self.code.branch(goes_on, Edge::new(turn, &[next]), done);
        self.code.switch_to(done);
        end
    }

    fn require_equal(&mut self, variables: [Variable; 2]) -> Emitted<()> {
        let [left, right] = variables.map(|variable| self.load(variable));
        let (is_equal, no) = (self.equal(variables[0].ty, left, right)?, self.code.i32(0));
        self.return_unless(is_equal, no);
        Ok(())
    }

    /// The numbers of a record's fields, with the last of its own type set apart.
    fn fields_and_link(&self, ty: Type) -> (Vec<u32>, Option<u32>) {
        let fields = self.parts(ty);
        let link = fields.iter().rposition(|&field| field == ty).map(|index| index as u32);
        ((0..fields.len() as u32).filter(|&index| Some(index) != link).collect(), link)
    }

    fn return_unless(&mut self, condition: Value, result: Value) {
        let (onward, exit) = (self.code.block(&[]), self.code.block(&[]));
        self.code.branch(condition, onward, exit);
        self.code.switch_to(exit);
        self.code.ret(Some(result));
        self.code.switch_to(onward);
    }

    fn for_each_index(
        &mut self,
        ty: Type,
        list: Value,
        first: Value,
        emit: impl FnOnce(&mut Self, Value) -> Emitted<()>,
    ) -> Emitted<()> {
        let length = self.length(ty, list);
        let (turn, done) = (self.code.block(&[Type::I32]), self.code.block(&[]));
        let enter = |this: &mut Self, index| {
            let is_inside = this.code.compare(CompareOp::SLt, index, length);
            this.code.branch(is_inside, Edge::new(turn, &[index]), done);
        };
        enter(self, first);
        self.code.switch_to(turn);
        let index = self.code.block_param(turn, 0);
        emit(self, index)?;
        let next = self.code.binary_with(BinaryOp::Add, index, 1);
        enter(self, next);
        self.code.switch_to(done);
        Ok(())
    }

    /// Returns what `emit` gives for the type of the payload that `tag` selects.
    fn for_each_payload(
        &mut self,
        ty: Type,
        tag: Value,
        mut emit: impl FnMut(&mut Self, Type) -> Emitted,
    ) -> Emitted<()> {
        let payloads = self.parts(ty);
        let mut arms = IndexMap::new();
        for (number, &payload) in payloads.iter().enumerate() {
            let arm = *arms.entry(payload).or_insert_with(|| self.code.block(&[]));
            if payloads[number..].iter().all(|&later| later == payload) {
                self.code.jump(arm, &[]);
                break;
            }
            let (is_it, other) =
                (self.code.compare_with(CompareOp::Eq, tag, number as i64), self.code.block(&[]));
            self.code.branch(is_it, arm, other);
            self.code.switch_to(other);
        }
        for (payload, arm) in arms {
            self.code.switch_to(arm);
            let result = emit(self, payload)?;
            self.code.ret(Some(result));
        }
        Ok(())
    }
}
