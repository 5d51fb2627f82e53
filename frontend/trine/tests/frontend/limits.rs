//! Long programs are ordinary, and each limit is named when it is passed.

use uncol_source::MemoryLoader;
use uncol_trine::limits::{self, Limit};

use crate::{Outcome, compile, compile_with};

/// Far past the limit on nesting.
const LONG: usize = 10_000;

fn accepted(outcome: Outcome) {
    assert!(outcome.module.is_some(), "{}", outcome.messages);
}

fn passes(limit: Limit, outcome: Outcome) {
    let errors: Vec<&str> = outcome.messages.lines().filter(|it| it.starts_with("error")).collect();
    assert_eq!(errors, [format!("error: the limit of {} {} is passed", limit.most, limit.what)]);
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// Programs that nest `depth` deep, in each way that there is.
fn nests(depth: usize) -> Vec<String> {
    let nest =
        |open: &str, core: &str, close: &str| open.repeat(depth) + core + &close.repeat(depth);
    let in_block = |statement: String| {
        format!(
            "(+ Proc F(n: Int) -> (Int) return n end F  Var v: Vector  Var b: Bool {statement} +)"
        )
    };
    let written = |expr: String| in_block(format!("write({expr})"));
    vec![
        written(nest("(1 + 2 * ", "1", ")")),
        written(nest("-", "v.(0)", "")),
        written(nest("b or b and (b = ", "b", ")")),
        written(nest("F(", "1", ")")),
        written(nest("v.(", "1", ")")),
        written(nest("List(", "1", ")")),
        in_block(format!("if {} -> skip | b -> skip fi", nest("not ", "b", ""))),
        in_block(nest("if b -> ", "skip", " fi")),
        in_block(nest("(+ Var x: Int ", "skip", " +)")),
        nest("Box B ", "Type T = Int", " end B"),
        format!("Type T = {}", nest("Prod(a: ", "Int", ")")),
        format!("<<0>> {}", joined(depth / 2, |n| format!("where <<{n}>> is <<{}>>\n", n + 1))),
    ]
}

#[test]
fn nesting_up_to_the_limit_is_accepted() {
    nests(limits::NESTING.most - 10).iter().for_each(|source| accepted(compile(source)));
}

#[test]
fn nesting_past_the_limit_is_refused() {
    nests(limits::NESTING.most + 10)
        .iter()
        .for_each(|source| passes(limits::NESTING, compile(source)));
    passes(limits::NESTING, compile(&format!("write{}", "(".repeat(1_000_000))));
}

#[test]
fn length_is_not_nesting() {
    let variables = "Type T = Prod(next: T)  Var n: Int  Var b: Bool  Var v: Vector  Var t: T";
    for statements in [
        format!("n := n{}", " + n * 2".repeat(LONG)),
        format!("b := b{}", " and b".repeat(LONG)),
        format!("b := n{}", " < n".repeat(LONG)),
        format!("v := v{}", " ++ List(n)".repeat(LONG)),
        format!("v := List(n{})", ", n".repeat(LONG)),
        format!("t := t{}", ".next".repeat(LONG)),
        format!("if b -> skip{} fi", " & b -> skip".repeat(LONG)),
        format!("if n < 0 -> skip{} fi", joined(LONG, |n| format!(" | n = {n} -> skip"))),
        "n := 1\n".repeat(LONG),
    ] {
        accepted(compile(&format!("(+ {variables} {statements} +)")));
    }
}

#[test]
fn long_chains_of_types_are_compared() {
    let ring = |name: char| {
        let link = |n| format!("Type {name}{n} = List({name}{})\n", n + 1);
        joined(LONG, link) + &format!("Type {name}{LONG} = Pointer({name}0)\n")
    };
    accepted(compile(&format!("(+ {} {} Var a: A0  Var b: B0  a := b +)", ring('A'), ring('B'))));
}

#[test]
fn holes_that_double_are_refused() {
    let fillings = joined(60, |n| format!("where <<{n}>> is <<{0}>> + <<{0}>>\n", n + 1));
    passes(limits::EXPANSION, compile(&format!("write(<<0>>) {fillings} where <<60>> is 1")));
}

#[test]
fn a_long_text_counts_as_many_tokens() {
    let text = format!("write(\"{}\")", "x".repeat(100_000));
    passes(limits::EXPANSION, compile(&format!("{} where <<a>> is {text}", "<<a>>".repeat(1000))));
    passes(limits::INSTANCE_CODE, doubling_instances(10, &text));
}

/// Polyboxes of which each has two instances of the next, and the last has `body`.
fn doubling_instances(depth: usize, body: &str) -> Outcome {
    let polybox = |n| {
        let instances = format!("Box A P{0}(T) end A  Box B P{0}(T) end B", n + 1);
        format!("Box P{n}(T) {instances} Proc Go A'Go B'Go end Go end P{n}\n")
    };
    let last = format!("Box P{depth}(T) Proc Go {body} end Go end P{depth}");
    compile(&format!("(+ {} {last} Box I P0(Int) end I  I'Go +)", joined(depth, polybox)))
}

#[test]
fn instances_that_double_are_refused() {
    accepted(doubling_instances(8, "skip"));
    passes(limits::INSTANCES, doubling_instances(60, "skip"));
    passes(limits::INSTANCE_CODE, doubling_instances(10, &"skip ".repeat(2000)));
}

#[test]
fn too_many_files_are_refused() {
    let chain = |count: usize| {
        let add = |loader: MemoryLoader, n| loader.with(format!("{n}"), format!("@\"{}\"", n + 1));
        let loader = (2..count).fold(MemoryLoader::default(), add);
        compile_with("@\"2\"", loader.with(format!("{count}"), "Type T = Int"))
    };
    accepted(chain(limits::FILES.most));
    passes(limits::FILES, chain(limits::FILES.most + 1));
}

#[test]
fn a_huge_variant_number_needs_a_type() {
    accepted(compile("write(Sum(1000: 1))"));
    passes(limits::UNTYPED_VARIANTS, compile("write(Sum(2000000000: 1))"));
}
