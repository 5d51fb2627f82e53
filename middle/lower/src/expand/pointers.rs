//! Pointers. In a program that disposes of variables or asks for their keys, they are the cells of
//! the runtime's box `Cells`, which carry a state and a key. In any other they are plain addresses.

use uncol_ir::{BinaryOp, CompareOp, Edge, Type, Value};

use super::{Emitted, Emitter, Variable};
use crate::support;

/// Where a cell holds its variable. `rt/common` relies on this.
const CELL_CONTENTS: i32 = 8;

impl Emitter<'_, '_> {
    pub(super) fn new_pointer(&mut self, ty: Type, value: Value) -> Emitted {
        if !self.program.has_cells {
            return Ok(self.new_variable(ty, value));
        }
        let is_traced = self.code.i32(ty.is_traced().into());
        let base = support::call(&mut self.code, support::CELL_NEW, &[is_traced])?;
        self.store(Variable::new(ty, base, CELL_CONTENTS), value);
        Ok(base)
    }

    pub(super) fn point_to(&mut self, address: Value) -> Emitted {
        self.through_cells(support::CELL_ALIAS, address)
    }

    pub(super) fn deref(&mut self, pointer: Value) -> Emitted {
        self.through_cells(support::CELL_VARIABLE, pointer)
    }

    fn through_cells(&mut self, procedure: &str, value: Value) -> Emitted {
        if self.program.has_cells {
            support::call(&mut self.code, procedure, &[value])
        } else {
            Ok(value)
        }
    }

    pub(super) fn pointer_state(&mut self, pointer: Value) -> Emitted {
        if self.program.has_cells {
            self.through_cells(support::CELL_STATE, pointer)
        } else {
            Ok(self.code.i32(0))
        }
    }

    pub(super) fn pointer_key(&mut self, pointer: Value) -> Emitted {
        self.through_cells(support::CELL_KEY, pointer)
    }

    pub(super) fn dispose(&mut self, pointer: Value) -> Emitted<()> {
        let procedure = support::find(self.code.module, support::CELL_END)?;
        self.code.call(procedure, &[pointer]);
        Ok(())
    }

    /// Whether two pointers are both null or name one variable.
    pub(super) fn same_pointer(&mut self, left: Value, right: Value) -> Emitted {
        let is_same = self.code.compare(CompareOp::Eq, left, right);
        if !self.program.has_cells {
            return Ok(is_same);
        }
        let (has_left, has_right) = (self.code.is_present(left), self.code.is_present(right));
        let has_both = self.code.binary(BinaryOp::And, has_left, has_right);
        let (both, known) = (self.code.block(&[]), self.code.block(&[Type::I32]));
        self.code.branch(has_both, both, Edge::new(known, &[is_same]));
        self.code.switch_to(both);
        let (left, right) = (self.deref(left)?, self.deref(right)?);
        let is_same = self.code.compare(CompareOp::Eq, left, right);
        self.code.jump(known, &[is_same]);
        self.code.switch_to(known);
        Ok(self.code.block_param(known, 0))
    }
}
