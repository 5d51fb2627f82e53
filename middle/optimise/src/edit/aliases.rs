//! Replacements of one value by another, gathered so that one sweep can make them all.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use uncol_ir::cfg::table;
use uncol_ir::{Body, Value};

#[derive(Default)]
pub struct Aliases {
    targets: SecondaryMap<Value, PackedOption<Value>>,
    is_used: bool,
}

impl Aliases {
    /// An empty set, for a pass that replaces many of a body's `values`.
    pub fn with_room(values: usize) -> Self {
        Self { targets: table(values), is_used: false }
    }
    /// Notes that `value` is to be replaced by `target`.
    pub fn set(&mut self, value: Value, target: Value) {
        let target = self.resolve(target);
        if target != value {
            self.targets[value] = target.into();
            self.is_used = true;
        }
    }

    /// What `value` is to be replaced by in the end, which may be itself.
    pub fn resolve(&mut self, value: Value) -> Value {
        let mut end = value;
        while let Some(next) = self.targets.get(end).and_then(|next| next.expand()) {
            end = next;
        }
        let mut on_the_way = value;
        while on_the_way != end {
            let next = std::mem::replace(&mut self.targets[on_the_way], end.into());
            on_the_way = next.expand().unwrap_or(end);
        }
        end
    }

    /// Replaces all operands of `body`.
    pub fn apply(mut self, body: &mut Body) {
        if self.is_used {
            body.for_each_operand_mut(|value| *value = self.resolve(*value));
        }
    }
}
