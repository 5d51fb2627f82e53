//! Simplifies the instructions that are more than expressions: checks, accesses, calls and high
//! operations.

use uncol_ir::{
    Access, BinaryOp, Callee, CheckedOp, CompareOp, Constant, ConvertOp, HighOp, Op, Trap, Type,
    Value, Values,
};

use super::{Expr, Key, Origin, Simplifier, constants};

/// The largest constant that moves from a sum of words into an access. A larger one is more
/// likely the address, and the other term the offset.
const MAX_FIELD_OFFSET: i64 = 2047;

impl Simplifier<'_> {
    /// Appends what is left of an instruction. Fails with its trap if it always traps.
    pub(super) fn instruction(&mut self, result: Option<Value>, op: Op) -> Result<(), Trap> {
        let value = match (op, result) {
            (Op::Unary(op, a), Some(result)) => self.compute(Expr::Unary(op, a), result),
            (Op::Binary(op, a, b), Some(result)) => self.compute(Expr::Binary(op, a, b), result),
            (Op::Compare(op, a, b), Some(result)) => self.compute(Expr::Compare(op, a, b), result),
            (Op::Offset(a, b), Some(result)) => self.compute(Expr::Offset(a, b), result),
            (Op::Convert(op, a), Some(result)) => {
                self.compute(Expr::Convert(op, self.body.type_of(result), a), result)
            }
            (Op::Checked(op, a, b, trap), Some(result)) => self.checked(op, a, b, trap, result)?,
            (Op::Load(access, address), Some(result)) => self.load(access, address, result),
            (Op::High(op, operands), Some(result)) => self.high(op, operands, result),
            (Op::Check(condition, trap), _) => return self.check(condition, trap),
            (Op::Store(access, address, value), _) => {
                let (access, address) = self.address(access, address);
                if self.note_store(access, address, value) {
                    self.emit(None, Op::Store(access, address, value));
                }
                return Ok(());
            }
            (op, _) => {
                self.effect(result, op);
                return Ok(());
            }
        };
        result.into_iter().for_each(|result| self.aliases.set(result, value));
        Ok(())
    }

    fn effect(&mut self, result: Option<Value>, mut op: Op) {
        if let Op::Call(callee, args) = &mut op {
            *callee =
                self.known_callee(*callee, args, result.map(|result| self.body.type_of(result)));
        }
        self.leave_function(&op);
        if let (Some(memory), Some(result)) = (&self.memory, result)
            && memory.around.effects.allocates(&op)
            && self.body.type_of(result) == Type::PTR
        {
            self.origins[result] = Origin::Object(None);
        }
        self.emit(result, op);
    }

    /// Takes note that `op` runs other code, which may collect and write memory.
    fn leave_function(&mut self, op: &Op) {
        self.start_period();
        if let Some(memory) = &mut self.memory {
            memory.clobber(self.body, op);
        }
    }

    fn check(&mut self, mut condition: Value, trap: Trap) -> Result<(), Trap> {
        if let Some((CompareOp::Ne, tested)) = self.test_against_zero(condition) {
            condition = tested;
        }
        match self.truth(condition) {
            Some(true) => {}
            Some(false) => return Err(trap),
            None => {
                self.truths[condition] = Some((true, self.block));
                self.emit(None, Op::Check(condition, trap));
            }
        }
        Ok(())
    }

    fn checked(
        &mut self,
        op: CheckedOp,
        a: Value,
        b: Value,
        trap: Trap,
        result: Value,
    ) -> Result<Value, Trap> {
        let commutes = op != CheckedOp::Sub;
        let (a, b) = match (self.body.int_of(a), self.body.int_of(b)) {
            (Some(a), Some(b)) => {
                return Ok(self.body.int(Type::I32, constants::checked(op, a, b).ok_or(trap)?));
            }
            (Some(_), None) if commutes => (b, a),
            _ => (a, b),
        };
        let key =
            if commutes { Key::Checked(op, a.min(b), a.max(b)) } else { Key::Checked(op, a, b) };
        if let Some(earlier) = self.lookup(&key) {
            return Ok(earlier);
        }
        self.numbered.insert(key, (result, self.block));
        self.emit(Some(result), Op::Checked(op, a, b, trap));
        Ok(result)
    }

    fn load(&mut self, access: Access, address: Value, result: Value) -> Value {
        let (access, address) = self.address(access, address);
        if let Some(known) = self.recall(access, address, result) {
            return known;
        }
        self.origins[result] = Origin::Loaded(access.ty);
        self.emit(Some(result), Op::Load(access, address));
        result
    }

    /// Moves a constant part of `address` into the access, below high IR.
    fn address(&mut self, access: Access, address: Value) -> (Access, Value) {
        if self.body.type_of(address) != Type::PTR {
            return (access, address);
        }
        let moved = |bytes: i64| {
            let offset = i32::try_from(bytes).ok()?.checked_add(access.offset)?;
            Some(Access { offset, ..access })
        };
        if let Some((base, bytes)) = self.constant_offset(address)
            && let Some(access) = moved(bytes)
        {
            return (access, base);
        }
        if let Origin::Expr(Expr::Convert(ConvertOp::Cast, _, sum), period) = self.origins[address]
            && period == self.period
            && let Some((word, bytes @ 0..=MAX_FIELD_OFFSET)) = self.split(BinaryOp::Add, sum)
            && let Some(access) = moved(bytes)
        {
            return (
                access,
                self.build(Expr::Convert(ConvertOp::Cast, Type::PTR, word), Type::PTR),
            );
        }
        (access, address)
    }

    /// `callee`, made direct if it is known. The call's result has the type `result`.
    pub(super) fn known_callee(
        &self,
        callee: Callee,
        args: &mut Values,
        result: Option<Type>,
    ) -> Callee {
        if let Callee::Closure(closure) = callee
            && let Origin::Closure(function, _) = self.origins[closure]
        {
            args.insert(0, closure);
            return Callee::Direct(function);
        }
        if let Callee::Indirect(address) = callee
            && let Some(Constant::Function(function)) = self.body.constant_of(address)
            && let Some(signature) =
                self.module().map(|module| &module.functions[function].signature)
            && signature.result == result
            && signature.params.iter().copied().eq(args.iter().map(|&arg| self.body.type_of(arg)))
        {
            return Callee::Direct(function);
        }
        callee
    }

    fn high(&mut self, op: HighOp, operands: Values, result: Value) -> Value {
        match (&op, operands.first().map(|&first| self.origins[first])) {
            (&HighOp::Capture(function, index), Some(Origin::Closure(made, number)))
                if made == function =>
            {
                return self.captures[number as usize][index as usize];
            }
            (HighOp::Length, Some(Origin::Object(Some(length)))) => return length,
            _ => {}
        }
        let selects = matches!(
            op,
            HighOp::Length
                | HighOp::Element
                | HighOp::Field(_)
                | HighOp::Tag
                | HighOp::Payload(_)
                | HighOp::Capture(..)
                | HighOp::Equal
        );
        if selects && !self.body.type_of(result).is_traced() {
            let key = Key::Selection(Box::new((op.clone(), operands.clone())));
            if let Some(earlier) = self.lookup(&key) {
                return earlier;
            }
            self.numbered.insert(key, (result, self.block));
        }
        self.origins[result] = self.origin_of(&op, &operands);
        let op = Op::High(op, operands);
        if !selects {
            self.leave_function(&op);
        }
        self.emit(Some(result), op);
        result
    }

    fn origin_of(&mut self, op: &HighOp, operands: &Values) -> Origin {
        let mut list_of = |length: usize| {
            Origin::Object(Some(self.body.constant(Type::I32, Constant::Int(length as i64))))
        };
        match op {
            HighOp::ConstantList(items) => list_of(items.len()),
            HighOp::MakeList => list_of(operands.len()),
            HighOp::Repeat => Origin::Object(Some(operands[1])),
            HighOp::Concat
            | HighOp::Append
            | HighOp::Slice
            | HighOp::MakeRecord
            | HighOp::MakeObject
            | HighOp::MakeVariant(_)
            | HighOp::New
            | HighOp::NewPointer
            | HighOp::Allocate { .. } => Origin::Object(None),
            HighOp::MakeClosure(function) => {
                self.captures.push(operands.clone());
                Origin::Closure(*function, self.captures.len() as u32 - 1)
            }
            HighOp::Equal => Origin::Boolean,
            _ => Origin::Unknown,
        }
    }
}
