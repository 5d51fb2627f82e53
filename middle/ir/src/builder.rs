//! Builds a function's body, one instruction after another.
//!
//! The builder works out result types but checks nothing: a mistake shows in the verifier.

use crate::{
    Access, BinaryOp, Block, Body, Callee, CheckedOp, CompareOp, Constant, Contents, ConvertOp,
    Edge, FuncId, Global, HighOp, Inst, Level, Module, Op, Position, Slot, SlotData, Terminator,
    Trap, Type, TypeData, UnaryOp, Value,
};

/// Appends instructions to the current block of one function.
///
/// Several builders may be open at once: make the inner from the outer's [`Self::module`].
pub struct FunctionBuilder<'m> {
    /// The module, for the types, functions and globals that the code needs.
    pub module: &'m mut Module,
    /// The code so far.
    pub body: Body,
    /// The position that new instructions get.
    pub position: Option<Position>,
    function: FuncId,
    current: Block,
}

impl<'m> FunctionBuilder<'m> {
    /// Starts the body of `function`, at its entry block.
    pub fn new(module: &'m mut Module, function: FuncId) -> Self {
        let mut body = Body::default();
        body.new_block(&module.functions[function].signature.params);
        Self::resume(module, function, body)
    }

    /// Goes on with a body that exists, at the end of its entry block.
    pub fn resume(module: &'m mut Module, function: FuncId, body: Body) -> Self {
        crate::whereabouts::note(module, &module.functions[function]);
        let position = module.functions[function].position;
        Self { module, body, position, function, current: Block::ENTRY }
    }

    /// Gives the function its body.
    pub fn finish(self) {
        self.module.functions[self.function].body = Some(self.body);
    }

    /// The function that is being built.
    pub fn function(&self) -> FuncId {
        self.function
    }

    /// The function's parameter of number `index`.
    pub fn param(&self, index: usize) -> Value {
        self.block_param(Block::ENTRY, index)
    }

    /// The type of `value`.
    pub fn type_of(&self, value: Value) -> Type {
        self.body.type_of(value)
    }

    /// A new block with parameters of these types.
    pub fn block(&mut self, params: &[Type]) -> Block {
        self.body.new_block(params)
    }

    /// The parameter of number `index` of `block`.
    pub fn block_param(&self, block: Block, index: usize) -> Value {
        self.body.blocks[block].params[index]
    }

    /// The block that instructions go to.
    pub fn current_block(&self) -> Block {
        self.current
    }

    /// Sends further instructions to `block`.
    pub fn switch_to(&mut self, block: Block) {
        self.current = block;
    }

    /// The `i32` constant `number`.
    pub fn i32(&mut self, number: i32) -> Value {
        self.body.int(Type::I32, number.into())
    }

    /// The constant `number` of the integer type `ty`.
    pub fn int(&mut self, ty: Type, number: i64) -> Value {
        self.body.int(ty.widened(), number)
    }

    /// The `f64` constant `number`.
    pub fn f64(&mut self, number: f64) -> Value {
        self.body.constant(Type::F64, Constant::Float(number.to_bits()))
    }

    /// The null of the traced type `ty`.
    pub fn null(&mut self, ty: Type) -> Value {
        self.body.constant(ty, Constant::Null)
    }

    /// Adds a slot for a `ty` to the frame, and gives its address.
    pub fn variable(&mut self, name: impl Into<String>, ty: Type) -> Value {
        let slot = self.body.slots.push(SlotData::new(name, ty));
        self.slot_address(slot)
    }

    /// The address of `slot`.
    pub fn slot_address(&mut self, slot: Slot) -> Value {
        let ty = self.address_type(self.body.slots[slot].ty);
        self.body.constant(ty, Constant::Slot(slot))
    }

    /// The address of `global`.
    pub fn global_address(&mut self, global: Global) -> Value {
        let ty = match self.module.globals[global].contents {
            Contents::Variable { ty, .. } => self.address_type(ty),
            Contents::Constant(_) => Type::PTR,
        };
        self.body.constant(ty, Constant::Global(global))
    }

    fn address_type(&mut self, target: Type) -> Type {
        match self.module.level {
            Level::High => self.module.types.reference(target),
            _ => Type::PTR,
        }
    }

    /// Appends `op`, as the definition of `result` if there is one.
    pub fn push(&mut self, result: Option<Value>, op: Op) {
        self.body.blocks[self.current].insts.push(Inst { result, op, position: self.position });
    }

    /// Appends `op`, and gives its result, which has type `ty`.
    pub fn value(&mut self, ty: Type, op: Op) -> Value {
        let result = self.body.new_value(ty.widened());
        self.push(Some(result), op);
        result
    }

    /// Appends an operation on a double.
    pub fn unary(&mut self, op: UnaryOp, operand: Value) -> Value {
        self.value(Type::F64, Op::Unary(op, operand))
    }

    /// Appends arithmetic or logic.
    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        self.value(self.type_of(left), Op::Binary(op, left, right))
    }

    /// Appends arithmetic or logic whose right operand is a constant.
    pub fn binary_with(&mut self, op: BinaryOp, left: Value, right: i64) -> Value {
        let right = self.int(self.type_of(left), right);
        self.binary(op, left, right)
    }

    /// Appends a comparison.
    pub fn compare(&mut self, op: CompareOp, left: Value, right: Value) -> Value {
        self.value(Type::I32, Op::Compare(op, left, right))
    }

    /// Appends a comparison with an integer constant.
    pub fn compare_with(&mut self, op: CompareOp, left: Value, right: i64) -> Value {
        let right = self.int(self.type_of(left), right);
        self.compare(op, left, right)
    }

    /// Appends a test that `value`, of a traced type, is not null.
    pub fn is_present(&mut self, value: Value) -> Value {
        let null = self.null(self.type_of(value));
        self.compare(CompareOp::Ne, value, null)
    }

    /// Appends a conversion to `ty`.
    pub fn convert(&mut self, op: ConvertOp, ty: Type, operand: Value) -> Value {
        self.value(ty, Op::Convert(op, operand))
    }

    /// Appends checked arithmetic.
    pub fn checked(&mut self, op: CheckedOp, left: Value, right: Value, trap: Trap) -> Value {
        self.value(Type::I32, Op::Checked(op, left, right, trap))
    }

    /// Appends a check that `condition` is not zero.
    pub fn check(&mut self, condition: Value, trap: Trap) {
        self.push(None, Op::Check(condition, trap));
    }

    /// Appends a read of the variable that the ref `address` names.
    pub fn load(&mut self, address: Value) -> Value {
        self.load_at(Access::of(self.target_of(address)), address)
    }

    /// Appends a write to the variable that the ref `address` names.
    pub fn store(&mut self, address: Value, value: Value) {
        self.store_at(Access::of(self.target_of(address)), address, value);
    }

    /// Appends a load.
    pub fn load_at(&mut self, access: Access, address: Value) -> Value {
        self.value(access.ty, Op::Load(access, address))
    }

    /// Appends a store.
    pub fn store_at(&mut self, access: Access, address: Value, value: Value) {
        self.push(None, Op::Store(access, address, value));
    }

    /// Appends a call of `function`, and gives its result if it has one.
    pub fn call(&mut self, function: FuncId, args: &[Value]) -> Option<Value> {
        let result = self.module.functions[function].signature.result;
        self.call_giving(result, Callee::Direct(function), args)
    }

    /// Appends a call of `closure`, and gives its result if it has one.
    pub fn call_closure(&mut self, closure: Value, args: &[Value]) -> Option<Value> {
        let result = match &self.module.types[self.type_of(closure)] {
            TypeData::Closure(signature) => signature.result,
            _ => None,
        };
        self.call_giving(result, Callee::Closure(closure), args)
    }

    /// Appends a call whose result has type `result`.
    pub fn call_giving(
        &mut self,
        result: Option<Type>,
        callee: Callee,
        args: &[Value],
    ) -> Option<Value> {
        let result = result.map(|ty| self.body.new_value(ty));
        self.push(result, Op::Call(callee, args.into()));
        result
    }

    /// Appends a high operation whose result has type `ty`.
    pub fn high(&mut self, ty: Type, op: HighOp, operands: &[Value]) -> Value {
        self.value(ty, Op::High(op, operands.into()))
    }

    /// Appends a high operation without a result.
    pub fn effect(&mut self, op: HighOp, operands: &[Value]) {
        self.push(None, Op::High(op, operands.into()));
    }

    /// Appends a constant `list(i16)` of UTF-16 code units, the runtime's type of texts.
    pub fn text(&mut self, text: &str) -> Value {
        let ty = self.module.types.intern(TypeData::List(Type::I16));
        self.high(ty, HighOp::ConstantList(text.encode_utf16().map(i64::from).collect()), &[])
    }

    /// Appends the length of `list`.
    pub fn length(&mut self, list: Value) -> Value {
        self.high(Type::I32, HighOp::Length, &[list])
    }

    /// Appends the selection of an element of `list`.
    pub fn element(&mut self, list: Value, index: Value) -> Value {
        self.high(self.part_of(self.type_of(list), 0), HighOp::Element, &[list, index])
    }

    /// Appends the selection of a field of `record`.
    pub fn field(&mut self, record: Value, index: u32) -> Value {
        self.high(self.part_of(self.type_of(record), index), HighOp::Field(index), &[record])
    }

    /// Appends the selection of the payload of `variant`, which has `tag`.
    pub fn payload(&mut self, variant: Value, tag: u32) -> Value {
        self.high(self.part_of(self.type_of(variant), tag), HighOp::Payload(tag), &[variant])
    }

    /// Appends a ref to an element of the list that the ref `list` names.
    pub fn element_ref(&mut self, list: Value, index: Value) -> Value {
        self.part_ref(HighOp::ElementRef, 0, &[list, index])
    }

    /// Appends a ref to a field of the record that the ref `record` names.
    pub fn field_ref(&mut self, record: Value, index: u32) -> Value {
        self.part_ref(HighOp::FieldRef(index), index, &[record])
    }

    /// Appends a ref to the payload of the variant that the ref `variant` names.
    pub fn payload_ref(&mut self, variant: Value, tag: u32) -> Value {
        self.part_ref(HighOp::PayloadRef(tag), tag, &[variant])
    }

    /// Appends a ref to the field of type `ty` that follows so many others in `object`.
    pub fn object_ref(&mut self, object: Value, narrow: u32, wide: u32, ty: Type) -> Value {
        let ty = self.module.types.reference(ty);
        self.high(ty, HighOp::ObjectRef { narrow, wide }, &[object])
    }

    fn part_ref(&mut self, op: HighOp, index: u32, operands: &[Value]) -> Value {
        let part = self.part_of(self.target_of(operands[0]), index);
        let ty = self.module.types.reference(part);
        self.high(ty, op, operands)
    }

    fn part_of(&self, ty: Type, index: u32) -> Type {
        self.module.types.part(ty, index).unwrap_or(Type::I32)
    }

    fn target_of(&self, address: Value) -> Type {
        self.module.types.target(self.type_of(address)).unwrap_or(Type::I32)
    }

    /// Ends the current block. Instructions go to it still, until [`Self::switch_to`].
    pub fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.body.blocks[self.current];
        block.terminator = terminator;
        block.end_position = self.position;
    }

    /// Ends the current block with a jump.
    pub fn jump(&mut self, block: Block, args: &[Value]) {
        self.terminate(Terminator::Jump(Edge::new(block, args)));
    }

    /// Ends the current block with a branch on `condition`.
    pub fn branch(&mut self, condition: Value, yes: impl Into<Edge>, no: impl Into<Edge>) {
        self.terminate(Terminator::Branch(condition, [yes.into(), no.into()]));
    }

    /// Ends the current block with a return.
    pub fn ret(&mut self, value: Option<Value>) {
        self.terminate(Terminator::Return(value));
    }
}
