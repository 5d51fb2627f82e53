//! Merges the checks that the doubles of one computation are finite.
//!
//! A sum, difference or product is finite only if its operands are, so a check of the last result
//! stands for those before it. Its trap goes to a new handler, which repeats them all in order.
//! So the same error is reported as before.

use rustc_hash::FxHashMap;
use uncol_ir::{
    BinaryOp, Block, Body, CompareOp, Constant, ConvertOp, FuncId, Function, FunctionBuilder,
    Module, Op, Position, Positions, Signature, Site, Terminator, Trap, Type, UnaryOp, Value,
};

use crate::edit::with_body;
use crate::tidy;

/// The most checks that become one. Their values all stay live until then.
const MAX_MERGED: usize = 8;

/// A check that `value` is finite, whose handler takes just that value.
struct FiniteCheck {
    index: usize,
    value: Value,
    handler: FuncId,
    position: Option<Position>,
}

/// Checks with no other effect between them, of which the last implies the others.
type Run = Vec<FiniteCheck>;

/// Merging checks `across_lines` takes a handler for each place.
pub fn merge_finite_checks(module: &mut Module, across_lines: bool) {
    let mut handlers = FxHashMap::default();
    for id in module.functions.keys() {
        with_body(module, id, |module, body| {
            let mut has_changed = false;
            for block in body.blocks.keys() {
                for run in runs(&module.positions, body, block, across_lines) {
                    let key = (run[0].handler, earlier_sites(&module.positions, &run));
                    let number = handlers.len();
                    let add = |(handler, sites): &(_, Vec<_>)| {
                        add_handler(module, *handler, sites, number)
                    };
                    merge(body, block, &run, *handlers.entry(key).or_insert_with_key(add));
                    has_changed = true;
                }
            }
            if has_changed {
                tidy(body);
            }
        });
    }
}

/// For each check but the last, its site if that is not the last one's.
fn earlier_sites(positions: &Positions, run: &Run) -> Vec<Option<Site>> {
    let mut sites = run.iter().map(|check| positions.site(check.position));
    let last = sites.next_back();
    sites.map(|site| Some(site).filter(|_| Some(site) != last)).collect()
}

fn merge(body: &mut Body, block: Block, run: &Run, handler: FuncId) {
    let holds = body.int(Type::I32, 1);
    for (number, check) in (1..).zip(run) {
        match &mut body.blocks[block].insts[check.index].op {
            Op::Check(condition, _) if number < run.len() => *condition = holds,
            Op::Check(_, trap) => {
                *trap = Trap { handler, args: run.iter().map(|check| check.value).collect() };
            }
            _ => {}
        }
    }
}

/// The runs of `block` that have several checks.
fn runs(positions: &Positions, body: &Body, block: Block, across_lines: bool) -> Vec<Run> {
    let mut definitions = FxHashMap::<Value, &Op>::default();
    let (mut runs, mut open) = (Vec::<Run>::new(), 0);
    for (index, inst) in body.blocks[block].insts.iter().enumerate() {
        if let Op::Check(condition, trap) = &inst.op
            && let Some(&&Op::Compare(CompareOp::FLt, size, bound)) = definitions.get(condition)
            && let Some(&&Op::Unary(UnaryOp::FAbs, value)) = definitions.get(&size)
            && body.constant_of(bound) == Some(Constant::Float(f64::INFINITY.to_bits()))
            && trap.args[..] == [value]
        {
            let last = FiniteCheck { index, value, handler: trap.handler, position: inst.position };
            let mut run = vec![last];
            while let Some(mut earlier) = (runs.len() > open)
                .then(|| {
                    runs.pop_if(|earlier| {
                        can_join(positions, &definitions, [earlier, &run], across_lines)
                    })
                })
                .flatten()
            {
                earlier.append(&mut run);
                run = earlier;
            }
            runs.push(run);
        } else if inst.op.has_effect() || may_need_finite_operand(&inst.op) {
            open = runs.len();
        } else if matches!(inst.op, Op::Unary(..) | Op::Binary(..) | Op::Compare(..)) {
            definitions.extend(inst.result.map(|result| (result, &inst.op)));
        }
    }
    runs.retain(|run| run.len() > 1);
    runs
}

/// Whether `op` could be undefined, or could make what follows so, had an earlier check failed.
fn may_need_finite_operand(op: &Op) -> bool {
    matches!(op, Op::Convert(ConvertOp::FloatToInt | ConvertOp::Cast, _) | Op::High(..))
}

fn can_join(
    positions: &Positions,
    definitions: &FxHashMap<Value, &Op>,
    [first, second]: [&Run; 2],
    across_lines: bool,
) -> bool {
    let (Some(earlier), Some(later)) = (first.last(), second.last()) else { return false };
    // The chain of calls in a report comes from the last check.
    let line = |check: &FiniteCheck| {
        let place = check.position.map(|at| positions[at]);
        place.map(|at| (at.file, at.caller, Some(at.line).filter(|_| !across_lines)))
    };
    let implies = |check: &FiniteCheck| match definitions.get(&check.value) {
        Some(&&Op::Binary(BinaryOp::FDiv, dividend, _)) => dividend == earlier.value,
        Some(&&Op::Binary(_, a, b)) => a == earlier.value || b == earlier.value,
        _ => false,
    };
    first.len() + second.len() <= MAX_MERGED
        && (earlier.handler, line(earlier)) == (later.handler, line(later))
        && second.iter().any(implies)
}

/// Adds a handler that passes to `handler` the first of its doubles that is not finite. It takes
/// one for each of `sites`, and one more.
fn add_handler(
    module: &mut Module,
    handler: FuncId,
    sites: &[Option<Site>],
    number: usize,
) -> FuncId {
    let count = sites.len() + 1;
    let suffix =
        if sites.iter().any(Option::is_some) { format!(".{number}") } else { String::new() };
    let name = format!("{}.first_of_{count}{suffix}", module.functions[handler].name);
    let params: Vec<Type> = [Type::I32].into_iter().chain(vec![Type::F64; count]).collect();
    let mut function = Function::new(name, Signature::new(params, None));
    function.attributes.no_return = true;
    let id = module.add_function(function);

    let mut code = FunctionBuilder::new(module, id);
    let report = code.block(&[Type::I32, Type::F64]);
    for (number, site) in (1..).zip(sites) {
        let site = site.map_or(code.param(0), |site| code.i32(site.0 as i32));
        let (value, infinity, next) =
            (code.param(number), code.f64(f64::INFINITY), code.block(&[]));
        let size = code.unary(UnaryOp::FAbs, value);
        let is_finite = code.compare(CompareOp::FLt, size, infinity);
        code.branch(is_finite, next, uncol_ir::Edge::new(report, &[site, value]));
        code.switch_to(next);
    }
    code.jump(report, &[code.param(0), code.param(count)]);
    code.switch_to(report);
    code.call(handler, &[0, 1].map(|index| code.block_param(report, index)));
    code.terminate(Terminator::Unreachable);
    tidy(&mut code.body);
    code.finish();
    id
}
