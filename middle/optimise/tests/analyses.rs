//! The analyses that lowering shares, and inputs too large for recursion or quadratic time.

use std::fmt::Write;

use uncol_ir::cfg::Cfg;
use uncol_ir::text::parse_verified;
use uncol_ir::{Block, Module, verify};
use uncol_optimise::{CallGraph, Liveness, OptLevel, optimise};

fn module(items: &str) -> Module {
    parse_verified(&format!("uncol-ir 1\nlevel lowering 32\n{items}")).unwrap()
}

fn calling(name: &str, callees: &[&str]) -> String {
    let calls: String = callees.iter().map(|callee| format!("call {callee}()\n")).collect();
    format!("function @{name}() {{\n{calls}return\n}}\n")
}

#[test]
fn components_come_after_what_they_call() {
    let module = module(
        &[
            calling("top", &["@even", "@own", "indirect @leaf"]),
            calling("even", &["@odd"]),
            calling("odd", &["@even", "@leaf", "@leaf"]),
            calling("own", &["@own", "@odd"]),
            calling("leaf", &[]),
        ]
        .concat(),
    );
    let graph = CallGraph::new(&module);
    let name = |id: &uncol_ir::FuncId| module.functions[*id].name.as_str();
    let components: Vec<Vec<&str>> =
        graph.components().iter().map(|all| all.iter().map(name).collect()).collect();
    assert_eq!(components, [&["leaf"][..], &["odd", "even"], &["own"], &["top"]]);
    let those = |test: fn(&CallGraph, uncol_ir::FuncId) -> bool| -> Vec<&str> {
        module.functions.keys().filter(|&id| test(&graph, id)).map(|id| name(&id)).collect()
    };
    assert_eq!(those(CallGraph::is_recursive), ["even", "odd", "own"]);
    assert_eq!(those(CallGraph::is_address_taken), ["leaf"]);
    assert_eq!(those(CallGraph::calls_unknown), ["top"]);
    assert_eq!(graph.call_sites(module.function_named("leaf").unwrap()), 2);
}

#[test]
fn a_value_is_live_round_the_loop_that_uses_it() {
    let module = module(
        "function @f(%start: i32, %limit: i32, %other: i64) -> i64 {
            jump head(%start)
        head(%i: i32):
            %goes_on: i32 = slt %i, %limit
            branch %goes_on, turn, done
        turn:
            %next: i32 = add %i, 1
            jump head(%next)
        done:
            return %other
        }",
    );
    let body = module.functions.values().next().unwrap().body.as_ref().unwrap();
    let [entry, head, turn, done] = [0, 1, 2, 3].map(Block::from_u32);
    let (limit, other, i) = (body.params()[1], body.params()[2], body.blocks[head].params[0]);
    let liveness = Liveness::new(body, &Cfg::new(body), |value| value != other);
    let sets =
        [entry, head, turn, done].map(|block| (liveness.live_in(block), liveness.live_out(block)));
    let expected: [(&[_], &[_]); 4] =
        [(&[], &[limit]), (&[limit], &[limit, i]), (&[limit, i], &[limit]), (&[], &[])];
    assert_eq!(sets, expected);
}

#[test]
fn a_long_chain_of_calls_needs_no_deep_stack() {
    const COUNT: usize = 20_000;
    let link = |number| calling(&format!("f{number}"), &[&format!("@f{}", (number + 1) % COUNT)]);
    let graph = CallGraph::new(&module(&(0..COUNT).map(link).collect::<String>()));
    assert_eq!(graph.components().len(), 1);
}

#[test]
fn a_long_function_with_many_variables_is_optimised() {
    const COUNT: usize = 2000;
    let mut text = "function @out(i32)\nfunction @f(%n: i32) {\n".to_owned();
    (0..COUNT).for_each(|k| writeln!(text, "slot $v{k}: i32").unwrap());
    for k in 0..COUNT {
        let test = format!("%i{k}: i32 = load i32 $v{k}\n%c{k}: i32 = slt %i{k}, %n");
        let step = format!("%j{k}: i32 = add %i{k}, 3\nstore i32 $v{k}, %j{k}");
        writeln!(text, "jump h{k}\nh{k}:\n{test}\nbranch %c{k}, t{k}, d{k}").unwrap();
        writeln!(text, "t{k}:\n{step}\njump h{k}\nd{k}:").unwrap();
    }
    (0..COUNT)
        .for_each(|k| writeln!(text, "%o{k}: i32 = load i32 $v{k}\ncall @out(%o{k})").unwrap());
    let mut module = module(&(text + "return\n}"));
    optimise(&mut module, OptLevel::O2, &["f"], &mut |_, _| {});
    verify(&module).unwrap();
    let body = module.functions.values().last().unwrap().body.as_ref().unwrap();
    let params: usize = body.blocks.values().map(|data| data.params.len()).sum();
    assert!(body.slots.is_empty() && params <= 2 * COUNT + 1, "{params} parameters");
}
