//! Checks the objects of high IR, and the addresses of functions that they may hold.

use super::items::MAX_BYTES;
use super::{Finding, Rules, require};
use crate::{Contents, Datum, FuncId, Type};

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::I64 | Type::F64)
}

/// Checks a field of type `ty` that follows so many narrow and wide ones.
pub(super) fn field(narrow: u32, wide: u32, ty: Type) -> Finding {
    let is_machine = (Type::I32..=Type::WORD).contains(&ty);
    require(is_machine, "an object's fields are `i32`, `word`, `ptr`, `i64` or `f64`")?;
    require(wide == 0 || is_wide(ty), "an object's narrow fields come before its wide ones")?;
    require((u64::from(narrow) + u64::from(wide)) * 8 < MAX_BYTES, "the object exceeds 1 GiB")
}

/// Checks the fields of a whole object.
pub(super) fn fields(types: &[Type]) -> Finding {
    let (mut narrow, mut wide) = (0, 0);
    for &ty in types {
        field(narrow, wide, ty)?;
        *if is_wide(ty) { &mut wide } else { &mut narrow } += 1;
    }
    let traced_runs = types.chunk_by(Type::eq).filter(|run| run[0] == Type::PTR);
    require(traced_runs.count() <= 1, "an object's `ptr` fields lie side by side")
}

impl Rules<'_> {
    /// Checks constant data of high IR.
    pub(super) fn constant_object(self, data: &[Datum]) -> Finding {
        let mut types = Vec::new();
        for datum in data {
            match datum {
                Datum::Scalars(ty, items) => {
                    require(*ty <= Type::F64, "scalars are integers of a fixed size, or doubles")?;
                    types.extend(items.iter().map(|_| *ty));
                }
                Datum::Zeros(_) => return Err("high IR has no `zeros`".to_owned()),
                Datum::Function(id) => self.addressable(*id).map(|()| types.push(Type::WORD))?,
                Datum::Global(id) => {
                    let contents = &self.module.globals[*id].contents;
                    let is_object = matches!(contents, Contents::Constant(_));
                    require(is_object, "in high IR a constant names no variable")?;
                    types.push(Type::PTR);
                }
            }
        }
        fields(&types)
    }

    /// Checks that the address of `function` may be taken.
    pub(super) fn addressable(self, function: FuncId) -> Finding {
        let function = &self.module.functions[function];
        let mut types = function.signature.params.iter().chain(&function.signature.result);
        let is_plain = function.body.is_some() && types.all(|&ty| ty <= Type::WORD);
        let rule = "in high IR only a function with a body and machine types has an address";
        require(is_plain || !self.is_high(), rule)
    }
}
