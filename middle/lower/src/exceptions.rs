//! Turns `raise` and `catch` into plain code, so that no target has to unwind a stack.
//!
//! `raise` stores the exception in a global and returns zero. After each call that can raise, the
//! caller looks at the global: it takes the exception if it catches, and else returns too.

use cranelift_entity::EntitySet;
use uncol_ir::{
    Block, Contents, Edge, FuncId, FunctionBuilder, Global, HighOp, Inst, Module, Op, Signature,
    Terminator, Trap, Type, Value,
};
use uncol_optimise::CallGraph;

use crate::calls::{Reach, bodies, has_op};
use crate::edit::{rewrite_block, with_body};
use crate::support;

/// Tells whether `module` had any exceptions. If not, it is as it was.
pub(crate) fn lower_exceptions(module: &mut Module) -> bool {
    let is_involved = |inst: &Inst| matches!(inst.op, Op::High(HighOp::Raise | HighOp::Catch, _));
    if !bodies(module).any(|(_, body)| body.insts().any(is_involved)) {
        return false;
    }
    let graph = CallGraph::new(module);
    let outermost = outermost(module, &graph);
    let raises_itself = |id| has_op(module, id, |op| matches!(op, Op::High(HighOp::Raise, _)));
    let raises = Reach::new(module, &graph, raises_itself, |id| outermost.contains(id));
    let pending = module.add_global("rt.exception", Contents::Variable { ty: Type::PTR, count: 1 });
    for id in module.functions.keys() {
        let mut function =
            Unwinder { raises: &raises, pending, is_outermost: outermost.contains(id), exit: None };
        with_body(module, id, |code| {
            code.body.blocks.keys().for_each(|it| function.block(code, it))
        });
    }
    true
}

/// The functions that have no caller to hand an exception to.
fn outermost(module: &Module, graph: &CallGraph) -> EntitySet<FuncId> {
    let mut found = EntitySet::new();
    found.extend(module.entry);
    for (id, body) in bodies(module) {
        let function = &module.functions[id];
        let is_one =
            function.is_exported() || function.attributes.no_return || graph.is_handler(id);
        found.extend(is_one.then_some(id));
        found.extend(body.insts().filter_map(|inst| match inst.op {
            Op::High(HighOp::Spawn(task), _) => Some(task),
            _ => None,
        }));
    }
    found
}

struct Unwinder<'a> {
    raises: &'a Reach,
    /// The exception that is on its way, or null.
    pending: Global,
    is_outermost: bool,
    /// The block that returns with an exception pending.
    exit: Option<Block>,
}

impl Unwinder<'_> {
    fn block(&mut self, code: &mut FunctionBuilder, block: Block) {
        self.keep_frame(code, block);
        let insts = &code.body.blocks[block].insts;
        let is_catch = |inst: &Inst| matches!(inst.op, Op::High(HighOp::Catch, _));
        let caught: Vec<bool> = insts.iter().skip(1).map(is_catch).collect();
        let (mut caught, mut may_raise) = (caught.into_iter(), false);
        rewrite_block(code, block, |code, Inst { result, op, .. }| {
            let is_caught = caught.next() == Some(true);
            match op {
                Op::High(HighOp::Raise, exception) => {
                    let (address, exit) = (code.global_address(self.pending), self.exit(code));
                    code.store(address, exception[0]);
                    code.jump(exit, &[]);
                    let unreached = code.block(&[]);
                    code.switch_to(unreached);
                }
                Op::High(HighOp::Catch, _) => self.catch(code, result, may_raise),
                Op::Call(callee, _) => {
                    may_raise = self.raises.through(callee);
                    code.push(result, op);
                    if may_raise && !is_caught {
                        self.pass_on(code);
                    }
                }
                _ => code.push(result, op),
            }
        });
    }

    /// An outermost function must still be there to see an exception, so it makes no tail call.
    fn keep_frame(&self, code: &mut FunctionBuilder, block: Block) {
        let data = &code.body.blocks[block];
        let Terminator::TailCall(callee, args) = &data.terminator else { return };
        if self.is_outermost && self.raises.through(*callee) {
            let (callee, args) = (*callee, args.clone());
            code.position = data.end_position;
            code.switch_to(block);
            let function = &code.module.functions[code.function()];
            let returns = !function.attributes.no_return;
            let result = code.call_giving(function.signature.result, callee, &args);
            code.terminate(if returns {
                Terminator::Return(result)
            } else {
                Terminator::Unreachable
            });
        }
    }

    fn catch(&self, code: &mut FunctionBuilder, result: Option<Value>, may_raise: bool) {
        let (null, onward) = (code.null(Type::PTR), code.block(&[]));
        code.body.blocks[onward].params.extend(result);
        if may_raise {
            let (address, take) = (code.global_address(self.pending), code.block(&[]));
            let exception = code.load(address);
            let is_pending = code.is_present(exception);
            code.branch(is_pending, take, Edge::new(onward, &[null]));
            code.switch_to(take);
            code.store(address, null);
            code.jump(onward, &[exception]);
        } else {
            code.jump(onward, &[null]);
        }
        code.switch_to(onward);
    }

    fn pass_on(&mut self, code: &mut FunctionBuilder) {
        let address = code.global_address(self.pending);
        let exception = code.load(address);
        let (is_pending, exit, onward) =
            (code.is_present(exception), self.exit(code), code.block(&[]));
        code.branch(is_pending, exit, onward);
        code.switch_to(onward);
    }

    /// Where to go with an exception. An outermost function fails, at the position at hand.
    fn exit(&mut self, code: &mut FunctionBuilder) -> Block {
        if let Some(exit) = self.exit {
            return exit;
        }
        let (current, exit) = (code.current_block(), code.block(&[]));
        code.switch_to(exit);
        if self.is_outermost {
            let handler = code.module.import(support::UNCAUGHT, Signature::new([Type::I32], None));
            code.terminate(Terminator::Trap(Trap::new(handler, &[])));
        } else {
            let zero = code.module.functions[code.function()]
                .signature
                .result
                .map(|it| code.body.zero(it));
            code.ret(zero);
            self.exit = Some(exit);
        }
        code.switch_to(current);
        exit
    }
}
