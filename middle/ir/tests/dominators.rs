//! The dominator tree of random graphs, against the definition.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uncol_ir::cfg::{Cfg, Dominators};
use uncol_ir::{Block, Body, Function, FunctionBuilder, Module, Signature, Type};

/// A body in which each block branches to the two that `edges` gives it.
fn graph(edges: &[(usize, usize)]) -> Body {
    let mut module = Module::default();
    let id = module.add_function(Function::new("f", Signature::new([Type::I32], None)));
    let mut code = FunctionBuilder::new(&mut module, id);
    let condition = code.param(0);
    let blocks: Vec<Block> = edges.iter().map(|_| code.block(&[])).collect();
    code.jump(blocks[0], &[]);
    for (&block, &(yes, no)) in blocks.iter().zip(edges) {
        code.switch_to(block);
        code.branch(condition, blocks[yes % blocks.len()], blocks[no % blocks.len()]);
    }
    code.finish();
    module.functions[id].body.take().unwrap()
}

/// The blocks that the entry reaches without passing `avoided`.
fn reached_without(body: &Body, avoided: Block) -> Vec<Block> {
    let (mut reached, mut pending) = (Vec::new(), vec![Block::ENTRY]);
    while let Some(block) = pending.pop() {
        if block != avoided && !reached.contains(&block) {
            reached.push(block);
            pending.extend(body.blocks[block].terminator.edges().iter().map(|edge| edge.block));
        }
    }
    reached
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_block_dominates_those_that_cannot_avoid_it(
        steps in prop::collection::vec((0..4_usize, prop_oneof![0..3_usize, 0..40_usize]), 1..40),
    ) {
        // Mostly short steps forward, which make deep trees.
        let edges: Vec<_> =
            steps.iter().enumerate().map(|(at, (yes, no))| (at + yes, at + no)).collect();
        let body = graph(&edges);
        let cfg = Cfg::new(&body);
        let dominators = Dominators::new(&cfg);
        for &outer in &cfg.order {
            let free = reached_without(&body, outer);
            for &inner in &cfg.order {
                prop_assert_eq!(dominators.dominates(outer, inner), !free.contains(&inner));
            }
        }
    }
}
