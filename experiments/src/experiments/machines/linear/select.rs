//! From a function of low IR to three-address code.

use anyhow::{Result, bail};
use uncol_ir::cfg::reverse_postorder;
use uncol_ir::{
    BinaryOp, BlockData, Body, Callee, Constant, ConvertOp, Edge, FrameLayout, FuncId, Inst,
    Module, Op, Primitive, Terminator, Type, Value,
};

use super::data::{Data, WORD};
use super::{Routine, address_of};
use crate::experiments::machines::code::{Action, Instruction, Operand, Test};
use crate::lab::Absent;

/// Translates the function `id`, and adds those that it calls to `callees`.
pub fn routine(
    module: &Module,
    id: FuncId,
    data: &Data,
    callees: &mut Vec<FuncId>,
) -> Result<Routine> {
    let function = &module.functions[id];
    let Some(body) = &function.body else {
        bail!(Absent::Unfit(format!("the five machines have no function `{}`", function.name)));
    };
    let parameters = body.params().len() as u32;
    let mut selector = Selector {
        module,
        body,
        data,
        callees,
        frame: FrameLayout::new(&body.slots, WORD),
        code: Vec::new(),
        variables: parameters + body.values().len() as u32,
        labels: body.blocks.len() as i32,
    };
    for block in reverse_postorder(body) {
        selector.label(block.as_u32() as i32);
        selector.block(&body.blocks[block])?;
    }
    let Selector { code, variables, frame, .. } = selector;
    Ok(Routine { code, parameters, variables, slot_bytes: frame.size })
}

struct Selector<'a> {
    module: &'a Module,
    body: &'a Body,
    data: &'a Data,
    callees: &'a mut Vec<FuncId>,
    frame: FrameLayout,
    code: Vec<Instruction>,
    variables: u32,
    labels: i32,
}

impl Selector<'_> {
    fn operand(&self, value: Value) -> Operand {
        let parameters = self.body.params();
        match self.body.constant_of(value) {
            Some(Constant::Int(number)) => Operand::Constant(number),
            Some(Constant::Float(bits)) => Operand::Constant(bits as i64),
            Some(Constant::Null) => Operand::Constant(0),
            Some(Constant::Slot(slot)) => Operand::Address(self.frame.offsets[slot]),
            Some(Constant::Global(global)) => Operand::Constant(self.data.address(global)),
            Some(Constant::Function(id)) => Operand::Constant(address_of(id)),
            None => Operand::Variable(match parameters.iter().position(|&it| it == value) {
                Some(index) => index as u32,
                None => parameters.len() as u32 + value.as_u32(),
            }),
        }
    }

    fn emit(&mut self, action: Action, result: Option<Value>, inputs: &[Value], literal: i32) {
        let inputs: Vec<Operand> = inputs.iter().map(|&it| self.operand(it)).collect();
        let result = result.map(|it| self.operand(it));
        self.code.push(Instruction::new(action, result, &inputs).with(literal));
    }

    fn label(&mut self, label: i32) {
        self.emit(Action::Label, None, &[], label);
    }

    fn block(&mut self, block: &BlockData) -> Result<()> {
        for inst in &block.insts {
            self.instruction(block, inst)?;
        }
        match &block.terminator {
            Terminator::Jump(edge) => self.edge(edge),
            Terminator::Branch(condition, [yes, no]) => {
                let ((test, inputs), taken) = (test(block, *condition), self.labels);
                self.labels += 1;
                self.emit(Action::Branch(test), None, &inputs, taken);
                self.edge(no);
                self.label(taken);
                self.edge(yes);
            }
            Terminator::Return(value) => {
                self.code.extend(
                    value.map(|it| Instruction::moving(Operand::Cell(0), self.operand(it))),
                );
                self.emit(Action::Return, None, &[], 0);
            }
            Terminator::TailCall(callee, arguments) => {
                if self.call(Action::TailCall, *callee, arguments) == Action::Service {
                    self.code.push(Instruction::moving(Operand::Cell(0), Operand::Outgoing(0)));
                    self.emit(Action::Return, None, &[], 0);
                }
            }
            Terminator::Trap(_) | Terminator::Unreachable => self.emit(Action::Halt, None, &[], 0),
        }
        Ok(())
    }

    fn instruction(&mut self, block: &BlockData, Inst { result, op, .. }: &Inst) -> Result<()> {
        let is_wide = |value: Value| matches!(self.body.type_of(value), Type::I64 | Type::F64);
        let size = |ty: Type| ty.size(WORD) as u8;
        let (action, inputs, literal) = match *op {
            Op::Unary(op, a) => (Action::Unary(op), vec![a], 0),
            Op::Binary(op, a, b) if is_wide(a) => (Action::Wide(op), vec![a, b], 0),
            Op::Binary(op, a, b) => (Action::Narrow(op), vec![a, b], 0),
            Op::Offset(a, b) => (Action::Narrow(BinaryOp::Add), vec![a, b], 0),
            Op::Compare(op, a, b) => (Action::Compare(op), vec![a, b], 0),
            Op::Checked(op, a, b, _) => (Action::Checked(op), vec![a, b], 0),
            Op::Convert(op, a) => {
                (conversion(op, is_wide(a), result.is_some_and(is_wide)), vec![a], 0)
            }
            Op::Load(access, address) => {
                (Action::Load(size(access.ty)), vec![address], access.offset)
            }
            Op::Store(access, address, value) => {
                (Action::Store(size(access.ty)), vec![value, address], access.offset)
            }
            Op::Check(condition, _) => {
                let (test, inputs) = test(block, condition);
                (Action::Check(test), inputs, 0)
            }
            Op::Call(callee, ref arguments) => {
                self.call(Action::Call, callee, arguments);
                self.code.extend(
                    result.map(|it| Instruction::moving(self.operand(it), Operand::Outgoing(0))),
                );
                return Ok(());
            }
            Op::High(..) => bail!("low IR has the high operation {op:?}"),
        };
        self.emit(action, *result, &inputs, literal);
        Ok(())
    }

    /// Gives the action that it took, which for a primitive is not the one asked for.
    fn call(&mut self, action: Action, callee: Callee, arguments: &[Value]) -> Action {
        for (cell, &argument) in (0..).zip(arguments) {
            self.code.push(Instruction::moving(Operand::Outgoing(cell), self.operand(argument)));
        }
        let function = match callee {
            Callee::Indirect(address) | Callee::Closure(address) => self.operand(address),
            Callee::Direct(id) => {
                let function = &self.module.functions[id];
                if let Some(primitive) =
                    Primitive::named(&function.name).filter(|_| function.body.is_none())
                {
                    self.code.push(Instruction::service(primitive));
                    return Action::Service;
                }
                self.callees.push(id);
                Operand::Constant(address_of(id))
            }
        };
        self.code.push(Instruction::new(action, None, &[function]).with(arguments.len() as i32));
        action
    }

    fn edge(&mut self, Edge { block, args }: &Edge) {
        let parameters = &self.body.blocks[*block].params;
        let mut moves = Vec::new();
        for (&parameter, &argument) in parameters.iter().zip(args).filter(|(a, b)| a != b) {
            let mut from = self.operand(argument);
            // All parameters get their values at once, so one that is passed on is saved first.
            if parameters.contains(&argument) {
                let saved = Operand::Variable(self.variables);
                self.variables += 1;
                self.code.push(Instruction::moving(saved, from));
                from = saved;
            }
            moves.push(Instruction::moving(self.operand(parameter), from));
        }
        self.code.extend(moves);
        self.emit(Action::Jump, None, &[], block.as_u32() as i32);
    }
}

/// How to test `condition`: by its comparison, if that is in the same block.
fn test(block: &BlockData, condition: Value) -> (Test, Vec<Value>) {
    let source = block.insts.iter().find(|inst| inst.result == Some(condition));
    let (comparison, inputs) = match source.map(|inst| &inst.op) {
        Some(&Op::Compare(op, a, b)) => (Some(op), vec![a, b]),
        _ => (None, vec![condition]),
    };
    (Test { comparison, is_negated: false }, inputs)
}

fn conversion(op: ConvertOp, is_from_wide: bool, is_to_wide: bool) -> Action {
    match op {
        ConvertOp::IntToFloat => Action::IntToFloat,
        ConvertOp::FloatToInt => Action::FloatToInt,
        _ if is_from_wide && !is_to_wide => Action::Cut,
        ConvertOp::UResize if is_to_wide && !is_from_wide => Action::ExtendWithZeros,
        _ => Action::Move,
    }
}
