//! Checks the types of the instructions that machines have, and of calls and traps.

use super::body::BodyRules;
use super::{Finding, require};
use crate::{
    Access, Callee, CompareOp, Constant, ConvertOp, Inst, Op, Region, Trap, Type, TypeData, Value,
};

impl BodyRules<'_> {
    pub(super) fn inst(&self, inst: &Inst) -> Finding {
        let found = inst.result.map(|result| self.body.type_of(result));
        let expected = match &inst.op {
            Op::Unary(_, a) => Some(self.operands(&[*a], true)?),
            Op::Binary(op, a, b) => Some(self.operands(&[*a, *b], op.is_float())?),
            Op::Compare(op, a, b) => self.compare(*op, *a, *b).map(|()| Some(Type::I32))?,
            Op::Convert(op, a) => {
                let to = found.ok_or("a conversion needs a result")?;
                self.convert(*op, self.body.type_of(*a), to).map(|()| found)?
            }
            Op::Checked(op, a, b, trap) => {
                self.pass(op.name(), &[*a, *b], &[Type::I32; 2])?;
                self.trap(trap).map(|()| Some(Type::I32))?
            }
            Op::Check(condition, trap) => {
                self.expect("the condition", *condition, Type::I32)?;
                self.trap(trap).map(|()| None)?
            }
            Op::Offset(address, bytes) => {
                require(!self.rules.is_high(), "high IR has no `offset`")?;
                self.expect("the address", *address, Type::PTR)?;
                self.expect("the offset", *bytes, self.rules.word()).map(|()| Some(Type::PTR))?
            }
            Op::Load(access, address) => self.access(access, *address).map(|()| Some(access.ty))?,
            Op::Store(access, address, value) => {
                self.access(access, *address)?;
                self.expect("the value", *value, access.ty).map(|()| None)?
            }
            Op::Call(callee, args) => self.call(*callee, args, found)?,
            Op::High(op, operands) => self.high(op, operands, found)?,
        };
        self.result(found, expected)
    }

    /// The one type of `operands`, which are doubles or integers.
    fn operands(&self, operands: &[Value], are_floats: bool) -> Finding<Type> {
        let ty = if are_floats { Type::F64 } else { self.body.type_of(operands[0]) };
        if !are_floats && !ty.is_integer() {
            return Err(format!("the operands must be integers, not {}", self.rules.show(ty)));
        }
        operands.iter().try_for_each(|&operand| self.expect("an operand", operand, ty))?;
        Ok(ty)
    }

    fn compare(&self, op: CompareOp, a: Value, b: Value) -> Finding {
        let ty = self.body.type_of(a);
        if !ty.is_traced() || !matches!(op, CompareOp::Eq | CompareOp::Ne) {
            return self.operands(&[a, b], op.is_float()).map(drop);
        }
        self.expect("an operand", b, ty)?;
        let data = &self.rules.module.types[ty];
        let needs_null = data.is_aggregate() || matches!(data, TypeData::Pointer(_));
        let has_null = [a, b].iter().any(|&v| self.body.constant_of(v) == Some(Constant::Null));
        require(has_null || !needs_null, "an aggregate or a pointer is compared with null only")
    }

    fn convert(&self, op: ConvertOp, from: Type, to: Type) -> Finding {
        let rules = self.rules;
        let casts =
            |a, b: Type| (a, b) == (Type::I64, Type::F64) || (a == rules.word() && b.is_traced());
        let is_allowed = match op {
            ConvertOp::SResize | ConvertOp::UResize => from.is_integer() && to.is_integer(),
            ConvertOp::IntToFloat => (from, to) == (Type::I32, Type::F64),
            ConvertOp::FloatToInt => (from, to) == (Type::F64, Type::I32),
            ConvertOp::Cast => casts(from, to) || casts(to, from),
        };
        if is_allowed {
            return Ok(());
        }
        Err(format!("`{}` cannot make {} of {}", op.name(), rules.show(to), rules.show(from)))
    }

    fn access(&self, access: &Access, address: Value) -> Finding {
        self.rules.memory_type(access.ty)?;
        if !self.rules.is_high() {
            return self.expect("the address", address, Type::PTR);
        }
        let is_plain = access.offset == 0 && access.region == Region::ANY;
        require(is_plain, "in high IR an access has no offset and no region")?;
        self.rules.same_type("the variable", self.referent(self.body.type_of(address))?, access.ty)
    }

    /// The type of the variable that the ref type `ty` names.
    pub(super) fn referent(&self, ty: Type) -> Finding<Type> {
        match self.rules.module.types[ty] {
            TypeData::Ref(target) => Ok(target),
            _ => Err(format!("expected a ref, found {}", self.rules.show(ty))),
        }
    }

    /// Checks a call, and gives its result type. An indirect call has the one that is `wanted`.
    pub(super) fn call(
        &self,
        callee: Callee,
        args: &[Value],
        wanted: Option<Type>,
    ) -> Finding<Option<Type>> {
        let module = self.rules.module;
        let signature = match callee {
            Callee::Direct(id) => &module.functions[id].signature,
            Callee::Indirect(address) => {
                let mut types = args.iter().map(|&arg| self.body.type_of(arg)).chain(wanted);
                let is_plain = types.all(|ty| ty <= Type::WORD);
                require(is_plain, "an indirect call passes and gives only machine types")?;
                return self.expect("the callee", address, self.rules.word()).map(|()| wanted);
            }
            Callee::Closure(closure) => match &module.types[self.body.type_of(closure)] {
                TypeData::Closure(signature) => signature,
                _ => return Err("the callee is not a closure".to_owned()),
            },
        };
        self.pass("the callee", args, &signature.params).map(|()| signature.result)
    }

    pub(super) fn trap(&self, trap: &Trap) -> Finding {
        let module = self.rules.module;
        let signature = &module.functions[trap.handler].signature;
        let Some((&Type::I32, params)) = signature.params.split_first() else {
            return Err("a handler first takes the site, an `i32`".to_owned());
        };
        require(signature.result.is_none(), "a handler has no result")?;
        let takes_ref = params.iter().any(|&ty| matches!(module.types[ty], TypeData::Ref(_)));
        require(!takes_ref, "a handler takes no ref")?;
        self.pass("the handler, after the site,", &trap.args, params)
    }
}
