//! Checks a function's blocks: definitions, uses, constants, edges and terminators.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Finding, Located, Place, Rules, at, require};
use crate::cfg::{Cfg, Dominators, table};
use crate::{
    Block, BlockData, Body, Constant, Contents, Edge, FuncId, Function, HighOp, Op, Terminator,
    Type, TypeData, Value,
};

pub(super) struct BodyRules<'m> {
    pub rules: Rules<'m>,
    pub body: &'m Body,
    function: &'m Function,
    dominators: Dominators,
    /// Each value's block, and the number of the first instruction there that can use it.
    definitions: SecondaryMap<Value, Option<(Block, usize)>>,
}

pub(super) fn check(rules: Rules<'_>, id: FuncId, body: &Body) -> Located {
    let cfg = Cfg::new(body);
    let function = &rules.module.functions[id];
    let (dominators, definitions) = (Dominators::new(&cfg), table(body.values().len()));
    let mut this = BodyRules { rules, body, function, dominators, definitions };
    at(Place::Function(id), this.pass("the entry", body.params(), &function.signature.params))?;

    let reached = || body.blocks.iter().filter(|(block, _)| cfg.rank(*block).is_some());
    for (block, data) in reached() {
        let finding = data.params.iter().try_for_each(|&param| this.define(param, (block, 0)));
        at(Place::Block(id, block), finding)?;
        for (index, inst) in data.insts.iter().enumerate() {
            let finding = inst.result.map(|result| this.define(result, (block, index + 1)));
            at(Place::Instruction(id, block, index), finding.unwrap_or(Ok(())))?;
        }
    }
    for (block, data) in reached() {
        let mut finding = Ok(());
        for (index, inst) in data.insts.iter().enumerate() {
            inst.op.for_each_operand(|&value| this.note_use(&mut finding, value, (block, index)));
            at(
                Place::Instruction(id, block, index),
                finding
                    .clone()
                    .and_then(|()| this.inst(inst))
                    .and_then(|()| neighbours(data, index)),
            )?;
        }
        let end = data.insts.len();
        data.terminator.for_each_operand(|&value| this.note_use(&mut finding, value, (block, end)));
        let finding = finding.and_then(|()| this.terminator(&data.terminator));
        at(Place::Instruction(id, block, end), finding)?;
    }
    match body.blocks.keys().find(|&block| rules.is_low() && cfg.rank(block).is_none()) {
        Some(block) => Err((Place::Block(id, block), "nothing reaches this block".to_owned())),
        None => Ok(()),
    }
}

/// Checks that the instruction at `index` stands where it must, if it is about exceptions.
fn neighbours(block: &BlockData, index: usize) -> Finding {
    match block.insts[index].op {
        Op::High(HighOp::Catch, _) => {
            let before = block.insts[..index].last().map(|inst| &inst.op);
            require(matches!(before, Some(Op::Call(..))), "`catch` must come right after a call")
        }
        Op::High(HighOp::Raise, _) => require(
            index + 1 == block.insts.len() && block.terminator == Terminator::Unreachable,
            "`unreachable` must come right after `raise`",
        ),
        _ => Ok(()),
    }
}

impl BodyRules<'_> {
    fn define(&mut self, value: Value, place: (Block, usize)) -> Finding {
        require(self.body.constant_of(value).is_none(), "a constant cannot be defined")?;
        require(self.definitions[value].replace(place).is_none(), "a value is defined twice")?;
        self.rules.value_type(self.body.type_of(value))
    }

    fn note_use(&self, finding: &mut Finding, value: Value, place: (Block, usize)) {
        if finding.is_ok() {
            *finding = self.usable(value, place);
        }
    }

    fn usable(&self, value: Value, (block, index): (Block, usize)) -> Finding {
        if let Some(constant) = self.body.constant_of(value) {
            return self.constant(constant, self.body.type_of(value));
        }
        let is_defined = self.definitions[value].is_some_and(|(home, from)| match home == block {
            true => from <= index,
            false => self.dominators.dominates(home, block),
        });
        require(is_defined, "an operand is not defined on every path to here")
    }

    fn constant(&self, constant: Constant, ty: Type) -> Finding {
        let rules = self.rules;
        rules.value_type(ty)?;
        let is_address_of = |target| match rules.is_high() {
            true => rules.module.types[ty] == TypeData::Ref(target),
            false => ty == Type::PTR,
        };
        let (fits, what) = match constant {
            Constant::Int(_) => (ty.is_integer(), "an integer"),
            Constant::Float(_) => (ty == Type::F64, "a double"),
            Constant::Null => (ty.is_traced(), "null"),
            Constant::Slot(slot) => {
                (is_address_of(self.body.slots[slot].ty), "this slot's address")
            }
            Constant::Global(id) => match rules.module.globals[id].contents {
                Contents::Variable { ty, .. } => (is_address_of(ty), "this global's address"),
                Contents::Constant(_) => (ty == Type::PTR, "this global's address"),
            },
            Constant::Function(id) => {
                rules.addressable(id)?;
                (ty == rules.word(), "a function's address")
            }
        };
        if fits { Ok(()) } else { Err(format!("{what} cannot have type {}", rules.show(ty))) }
    }

    /// Checks that `value` can stand where a `ty` is wanted.
    pub fn expect(&self, what: &str, value: Value, ty: Type) -> Finding {
        self.rules.same_type(what, self.body.type_of(value), ty.widened())
    }

    /// Checks that `args` are what `taker`, with the parameters `params`, takes.
    pub fn pass(&self, taker: &str, args: &[Value], params: &[Type]) -> Finding {
        if args.len() != params.len() {
            let plural = if params.len() == 1 { "" } else { "s" };
            return Err(format!(
                "{taker} takes {} value{plural}, not {}",
                params.len(),
                args.len()
            ));
        }
        let differs = |index: &usize| self.body.type_of(args[*index]) != params[*index].widened();
        (0..args.len()).find(differs).map_or(Ok(()), |index| {
            self.expect(&format!("value {} for {taker}", index + 1), args[index], params[index])
        })
    }

    /// Checks that what is given is what is `expected`, where none is no value.
    pub fn result(&self, found: Option<Type>, expected: Option<Type>) -> Finding {
        match (found, expected) {
            (Some(found), Some(ty)) => self.rules.same_type("the result", found, ty.widened()),
            (None, Some(ty)) => Err(format!("a result of type {} is missing", self.rules.show(ty))),
            (Some(_), None) => Err("there must be no result".to_owned()),
            (None, None) => Ok(()),
        }
    }

    fn edge(&self, edge: &Edge) -> Finding {
        require(edge.block != Block::ENTRY, "no edge may lead to the entry block")?;
        let params = self.body.blocks[edge.block].params.iter();
        let types: SmallVec<[Type; 8]> = params.map(|&param| self.body.type_of(param)).collect();
        self.pass("the block", &edge.args, &types)
    }

    fn terminator(&self, terminator: &Terminator) -> Finding {
        let result = self.function.signature.result;
        match terminator {
            Terminator::Jump(edge) => self.edge(edge),
            Terminator::Branch(condition, edges) => {
                self.expect("the condition", *condition, Type::I32)?;
                edges.iter().try_for_each(|edge| self.edge(edge))
            }
            Terminator::Return(value) => {
                require(!self.function.attributes.no_return, "a `no_return` function returns")?;
                self.result(value.map(|value| self.body.type_of(value)), result)
            }
            Terminator::TailCall(callee, args) => require(
                self.call(*callee, args, result)? == result,
                "a tail call's callee must have the caller's result type",
            ),
            Terminator::Trap(trap) => self.trap(trap),
            Terminator::Unreachable => Ok(()),
        }
    }
}
