//! What only a unit of a prompt has: variables that outlive it, and chances to interrupt it.

use cranelift_entity::EntityRef;
use uncol_ir::{Contents, HighOp, Signature, TypeData, Unit};

use super::Emitter;
use crate::check::tree::{Local, Procedure};

impl Emitter<'_, '_> {
    /// Finds the variables of all phrases, and makes the new ones. Each lies on the heap, as the
    /// middle then allows for a pointer to it that an earlier unit has made.
    pub(super) fn bind_kept(&mut self, entry: &Procedure) {
        let kept = self.unit.program.kept.clone();
        for local in (0..kept.end).map(Local::new) {
            let variable = &entry.locals[local];
            let (module, ty) = (&mut *self.code.module, self.unit.ty(variable.ty));
            let (pointer, reference) =
                (module.types.intern(TypeData::Pointer(ty)), module.types.reference(ty));
            let name = format!("{}{}.{}", Unit::KEPT, variable.name, local.index());
            let global = module.add_global(name, Contents::Variable { ty: pointer, count: 1 });
            let global = self.code.global_address(global);
            if kept.contains(&local.index()) {
                let standard = self.standard(self.shape(variable.ty));
                let new = self.code.high(pointer, HighOp::NewPointer, &[standard]);
                self.code.store(global, new);
            }
            let pointer = self.code.load(global);
            self.locals[local] = Some(self.code.high(reference, HighOp::Deref, &[pointer]));
        }
    }

    /// The bundled library is never interrupted, so its data stay whole.
    pub(super) fn poll(&mut self) {
        let Some(procedure) = self.procedure.filter(|_| self.code.module.unit.is_some()) else {
            return;
        };
        if !self.unit.input.bundled.contains(&procedure.span.file) {
            let poll = self.code.module.import(Unit::POLL, Signature::default());
            self.code.call(poll, &[]);
        }
    }
}
