//! Checks the types of the operations that lowering removes.

use super::body::BodyRules;
use super::items::MAX_BYTES;
use super::{Finding, objects, require};
use crate::{HighOp, Level, Signature, Type, TypeData, Value};

impl BodyRules<'_> {
    /// Checks an operation whose result has the type `found`, and gives the type that it must
    /// have.
    pub(super) fn high(
        &self,
        op: &HighOp,
        operands: &[Value],
        found: Option<Type>,
    ) -> Finding<Option<Type>> {
        self.allowed(op)?;
        let first = operands.first().map(|&value| self.body.type_of(value));
        let signature = self.signature(op, operands, first, found)?;
        self.pass("the operation", operands, &signature.params).map(|()| signature.result)
    }

    fn allowed(&self, op: &HighOp) -> Finding {
        match (op, self.rules.module.level) {
            (_, Level::Low(_)) => Err("low IR has no such operation".to_owned()),
            (HighOp::Spawn(_) | HighOp::Resume | HighOp::Suspend, _) => Ok(()),
            (HighOp::Allocate { .. }, level) => {
                require(level != Level::High, "high IR has no `allocate`")
            }
            (_, level) => require(level == Level::High, "only high IR has this operation"),
        }
    }

    /// What `op` takes and gives, which follows from its first operand or from its result.
    fn signature(
        &self,
        op: &HighOp,
        operands: &[Value],
        first: Option<Type>,
        result: Option<Type>,
    ) -> Finding<Signature> {
        const I32: Type = Type::I32;
        let (rules, module) = (self.rules, self.rules.module);
        let first = || first.ok_or("the operation needs an operand");
        let made = || result.ok_or("the operation needs a result");
        let list = || self.element(first()?).and(Ok(first()?));
        let pointer = || self.pointee(first()?).and(Ok(first()?));
        let ref_to = |target| {
            rules.same_type(
                "the variable that the result names",
                self.referent(made()?)?,
                target,
            )?;
            Ok::<_, String>(result)
        };
        let (params, result) = match op {
            HighOp::ConstantList(_) => {
                require(!self.element(made()?)?.is_traced(), "a constant list holds scalars")?;
                (vec![], result)
            }
            HighOp::MakeList => (vec![self.element(made()?)?; operands.len()], result),
            HighOp::Repeat => (vec![self.element(made()?)?, I32], result),
            HighOp::Length => (vec![list()?], Some(I32)),
            HighOp::Element => (vec![first()?, I32], Some(self.element(first()?)?)),
            HighOp::Concat | HighOp::Append => (vec![list()?; 2], Some(first()?)),
            HighOp::Slice => (vec![list()?, I32, I32], Some(first()?)),
            HighOp::MakeRecord => (self.fields(made()?)?.to_vec(), result),
            HighOp::Field(index) => (vec![first()?], Some(part(self.fields(first()?)?, *index)?)),
            HighOp::MakeVariant(tag) => (vec![part(self.cases(made()?)?, *tag)?], result),
            HighOp::Tag => (vec![self.cases(first()?).and(Ok(first()?))?], Some(I32)),
            HighOp::Payload(tag) => (vec![first()?], Some(part(self.cases(first()?)?, *tag)?)),
            HighOp::Equal => {
                let is_closure = matches!(module.types[first()?], TypeData::Closure(_));
                require(!is_closure, "closures cannot be compared")?;
                (vec![first()?; 2], Some(I32))
            }
            HighOp::Copy => (vec![first()?], Some(first()?)),
            HighOp::ElementRef => {
                (vec![first()?, I32], ref_to(self.element(self.referent(first()?)?)?)?)
            }
            HighOp::FieldRef(index) => {
                (vec![first()?], ref_to(part(self.fields(self.referent(first()?)?)?, *index)?)?)
            }
            HighOp::PayloadRef(tag) => {
                (vec![first()?], ref_to(part(self.cases(self.referent(first()?)?)?, *tag)?)?)
            }
            HighOp::Swap => (vec![self.referent(first()?).and(Ok(first()?))?; 2], None),
            HighOp::New => (vec![self.referent(made()?)?], result),
            HighOp::NewPointer => (vec![self.pointee(made()?)?], result),
            HighOp::PointTo => {
                rules.same_type(
                    "the variable",
                    self.referent(first()?)?,
                    self.pointee(made()?)?,
                )?;
                (vec![first()?], result)
            }
            HighOp::Deref => (vec![first()?], ref_to(self.pointee(first()?)?)?),
            HighOp::PointerState | HighOp::PointerKey => (vec![pointer()?], Some(I32)),
            HighOp::Dispose => (vec![pointer()?], None),
            HighOp::MakeClosure(id) => {
                let function = &module.functions[*id];
                (function.captures.clone(), Some(rules.closure_of(function)?))
            }
            HighOp::Capture(id, index) => {
                let function = &module.functions[*id];
                (vec![rules.closure_of(function)?], Some(part(&function.captures, *index)?))
            }
            HighOp::Spawn(id) => {
                let is_plain = module.functions[*id].signature == Signature::default();
                require(is_plain, "a task's function has no parameters or result")?;
                require(module.functions[*id].body.is_some(), "a task's function needs a body")?;
                (vec![], Some(Type::PTR))
            }
            HighOp::Resume => (vec![Type::PTR], Some(Type::PTR)),
            HighOp::Suspend => (vec![], None),
            HighOp::Raise => (vec![Type::PTR], None),
            HighOp::Catch => (vec![], Some(Type::PTR)),
            HighOp::FrameObject => {
                let is_zero = |&it: &Value| self.body.int_of(it) == Some(0);
                let mut fields = vec![Type::PTR; operands.len()];
                if operands.first().is_some_and(is_zero) {
                    fields[0] = I32;
                }
                require(!fields.is_empty(), "an object in the frame needs a field")?;
                objects::fields(&fields).map(|()| (fields, Some(Type::PTR)))?
            }
            HighOp::MakeObject => {
                let fields: Vec<Type> = operands.iter().map(|&it| self.body.type_of(it)).collect();
                objects::fields(&fields).map(|()| (fields, Some(Type::PTR)))?
            }
            &HighOp::ObjectRef { narrow, wide } => {
                objects::field(narrow, wide, self.referent(made()?)?)?;
                (vec![Type::PTR], result)
            }
            &HighOp::Allocate { size, first_traced, traced } => {
                let words = u64::from(first_traced) + u64::from(traced);
                let fits = words * u64::from(rules.word_size().bytes()) <= u64::from(size);
                require(traced == 0 || fits, "the traced words lie outside the object")?;
                require(u64::from(size) <= MAX_BYTES, "the object exceeds 1 GiB")?;
                (vec![], Some(Type::PTR))
            }
        };
        Ok(Signature { params, result })
    }

    fn element(&self, ty: Type) -> Finding<Type> {
        match self.rules.module.types[ty] {
            TypeData::List(element) => Ok(element),
            _ => Err(self.is_not("list", ty)),
        }
    }

    fn fields(&self, ty: Type) -> Finding<&[Type]> {
        match &self.rules.module.types[ty] {
            TypeData::Record(fields) => Ok(fields),
            _ => Err(self.is_not("record", ty)),
        }
    }

    fn cases(&self, ty: Type) -> Finding<&[Type]> {
        match &self.rules.module.types[ty] {
            TypeData::Variant(cases) => Ok(cases),
            _ => Err(self.is_not("variant", ty)),
        }
    }

    fn pointee(&self, ty: Type) -> Finding<Type> {
        match self.rules.module.types[ty] {
            TypeData::Pointer(target) => Ok(target),
            _ => Err(self.is_not("pointer", ty)),
        }
    }

    fn is_not(&self, kind: &str, ty: Type) -> String {
        format!("expected a {kind}, found {}", self.rules.show(ty))
    }
}

fn part(parts: &[Type], index: u32) -> Finding<Type> {
    let part = parts.get(index as usize).copied();
    part.ok_or_else(|| format!("there is no part {index} among {}, counted from 0", parts.len()))
}
