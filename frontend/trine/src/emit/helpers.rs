//! The functions that are generated for a type, each once and only if something calls it.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use uncol_ir::{BinaryOp, CompareOp, FuncId, Function, Module, Signature, Type, Value};

use super::runtime::Fault;
use super::{Emitter, Unit};
use crate::check::tree::{Field, Shape};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Writes its parameter in the canonical format.
    Write(Shape),
    /// Reads a value in the canonical format.
    Scan(Shape),
    /// Mixes its second parameter into its first, a hash.
    Hash(Shape),
    /// The handler for a selection from the wrong one of these variants. It keeps their names out
    /// of the code that selects.
    WrongVariant(Rc<[Field]>),
}

/// The helpers that have been asked for. Defining one may ask for more.
pub type Helpers = IndexMap<Helper, FuncId, FxBuildHasher>;

impl Unit<'_> {
    pub(super) fn define_helpers(&mut self, module: &mut Module) {
        let mut defined = 0;
        while let Some((helper, &function)) = self.helpers.get_index(defined) {
            let helper = helper.clone();
            let mut emitter = Emitter::new(self, module, function, None);
            match helper {
                Helper::Write(shape) => emitter.define_write(shape),
                Helper::Scan(shape) => emitter.define_scan(shape),
                Helper::Hash(shape) => emitter.define_hash(shape),
                Helper::WrongVariant(variants) => emitter.define_wrong_variant(&variants),
            }
            emitter.code.finish();
            defined += 1;
        }
    }
}

impl Emitter<'_, '_> {
    pub(super) fn helper(&mut self, helper: Helper) -> FuncId {
        let types = &self.unit.types;
        *self.unit.helpers.entry(helper).or_insert_with_key(|helper| {
            let (name, params, result) = match *helper {
                Helper::Write(shape) => ("write", vec![types[shape]], None),
                Helper::Scan(shape) => ("read", vec![], Some(types[shape])),
                Helper::Hash(shape) => ("hash", vec![Type::I32, types[shape]], Some(Type::I32)),
                Helper::WrongVariant(_) => ("wrong_variant", vec![Type::I32; 3], None),
            };
            let mut function =
                Function::new(format!("type.{name}"), Signature::new(params, result));
            function.attributes.no_return = matches!(helper, Helper::WrongVariant(_));
            self.code.module.add_function(function)
        })
    }

    fn define_wrong_variant(&mut self, variants: &[Field]) {
        let names = self.unit.input.names;
        let names: Vec<&str> = variants.iter().filter_map(|it| Some(&names[it.name?])).collect();
        let (handler, names) = (self.handler(Fault::Variant), self.code.text(&names.join(",")));
        let [site, wanted, actual] = [0, 1, 2].map(|number| self.code.param(number));
        self.code.call(handler, &[site, names, wanted, actual]);
    }

    /// Emits a loop that runs what `body` emits for each element of `list` and its index.
    pub(super) fn for_each_element(
        &mut self,
        list: Value,
        body: impl FnOnce(&mut Self, Value, Value),
    ) {
        let (head, turn, after) =
            (self.code.block(&[Type::I32]), self.code.block(&[]), self.code.block(&[]));
        let (zero, index) = (self.code.i32(0), self.code.block_param(head, 0));
        self.code.jump(head, &[zero]);
        self.code.switch_to(head);
        let length = self.code.length(list);
        let is_inside = self.code.compare(CompareOp::SLt, index, length);
        self.code.branch(is_inside, turn, after);
        self.code.switch_to(turn);
        let element = self.code.element(list, index);
        body(self, element, index);
        let next = self.code.binary_with(BinaryOp::Add, index, 1);
        self.code.jump(head, &[next]);
        self.code.switch_to(after);
    }

    /// Runs what `case` emits for the number of `selector`, which is below `count`.
    pub(super) fn for_case(
        &mut self,
        selector: Value,
        count: usize,
        mut case: impl FnMut(&mut Self, usize),
    ) {
        let after = self.code.block(&[]);
        for number in 0..count {
            let other = self.code.block(&[]);
            if number + 1 < count {
                let is_other = self.code.compare_with(CompareOp::Ne, selector, number as i64);
                self.leave_if(is_other, other);
            }
            case(self, number);
            self.code.jump(after, &[]);
            self.code.switch_to(other);
        }
        self.code.switch_to(after);
    }

    /// Returns what `result` gives unless `condition` holds.
    pub(super) fn return_unless(
        &mut self,
        condition: Value,
        result: impl FnOnce(&mut Self) -> Option<Value>,
    ) {
        let rest = self.code.block(&[]);
        self.leave_if(condition, rest);
        let result = result(self);
        self.code.ret(result);
        self.code.switch_to(rest);
    }
}
