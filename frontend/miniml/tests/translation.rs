//! The shape of the IR that MiniML programs get, and the limits on their size.

use uncol_ir::{Callee, HighOp, Module, Op, Terminator};
use uncol_miniml::MAX_NESTING;
use uncol_source::{Compiled, Sources};

fn compile(source: &str) -> Compiled {
    let mut sources = Sources::default();
    let file = sources.add("test.miniml", source.as_bytes()).unwrap();
    uncol_miniml::compile(&sources, file)
}

/// Compiles with room for the deepest nesting.
fn compile_deep(source: String) -> Compiled {
    let thread = std::thread::Builder::new().stack_size(64 << 20);
    thread.spawn(move || compile(&source)).unwrap().join().unwrap()
}

/// The costly things that the function `name` does, in order.
fn costs(source: &str, name: &str) -> Vec<String> {
    // A function that nothing uses gets no code.
    let used = format!("{source} ;; if true then {name} else {name}");
    let module: Module = compile(&used).module.unwrap();
    let callee = |callee: &Callee| match callee {
        Callee::Direct(function) => module.functions[*function].name.as_str(),
        _ => "unknown",
    };
    let mut costs = Vec::new();
    let function = &module.functions[module.function_named(name).unwrap()];
    for block in function.body.as_ref().unwrap().blocks.values() {
        costs.extend(block.insts.iter().filter_map(|inst| match &inst.op {
            Op::Call(function, _) => Some(format!("call {}", callee(function))),
            // A closure of one parameter starts with a tag and its code.
            Op::High(HighOp::MakeObject, fields) => Some(format!("capture {}", fields.len() - 2)),
            _ => None,
        }));
        if let Terminator::TailCall(function, _) = &block.terminator {
            costs.push(format!("tail call {}", callee(function)));
        }
    }
    costs
}

const ADD: &str = "let add = fun f (a : int) : int -> int is fun g (b : int) : int is a + b ;;";

#[test]
fn a_saturated_call_is_direct() {
    let source = format!("{ADD} let test = fun f (x : int) : int is add x (add x 1)");
    assert_eq!(costs(&source, "test"), ["call add", "tail call add"]);
}

#[test]
fn a_defined_partial_application_is_called_directly() {
    let source = format!("{ADD} let h = add (1 + 1) let test = fun f (x : int) : int is h x");
    assert_eq!(costs(&source, "test"), ["tail call add"]);
}

#[test]
fn a_curried_loop_makes_no_calls() {
    let source = "let test = fun f (n : int) : int -> int is fun g (sum : int) : int is
        if n = 0 then sum else if sum < 0 then g 0 else f (n - 1) (sum + n)";
    assert_eq!(costs(source, "test"), [""; 0]);
}

#[test]
fn a_local_function_that_does_not_escape_has_no_closure() {
    let source = "let test = fun f (n : int) : int is
        1 + (fun inner (i : int) : int is if i < n then inner (i + 1) else i) 0";
    assert_eq!(costs(source, "test"), ["call inner"]);
}

#[test]
fn a_closure_captures_no_definitions() {
    let source = format!(
        "{ADD} let base = 1 + 2 let test = fun f (use : (int -> int) -> int) : int -> int is
         fun g (n : int) : int is use (fun h (x : int) : int is add base x + n)"
    );
    assert_eq!(costs(&source, "test"), ["capture 1", "tail call unknown"]);
}

#[test]
fn long_flat_programs_need_little_stack() {
    for (part, last) in [("1 + ", "1"), ("if false then 1 else ", "0"), ("let a = 1 ", "")] {
        assert!(compile(&(part.repeat(100_000) + last)).module.is_some(), "{part}");
    }
}

#[test]
fn nesting_is_accepted_up_to_its_limit_and_no_further() {
    let shapes: [fn(usize) -> String; 4] = [
        |n| format!("{}1{}", "(".repeat(n), ")".repeat(n)),
        |n| format!("{}1{}", "if true then ".repeat(n), " else 0".repeat(n)),
        |n| format!("{}1", "1 + if true then 0 else ".repeat(n)),
        |n| format!("fun f (x : {}int) : int is 0", "int -> ".repeat(n - 1)),
    ];
    for shape in shapes {
        assert!(compile_deep(shape(MAX_NESTING)).module.is_some());
        for depth in [MAX_NESTING + 1, 100_000] {
            let [error] = &compile_deep(shape(depth)).diagnostics[..] else { panic!("one error") };
            assert_eq!(error.message, "this is nested deeper than the limit of 2000 levels");
        }
    }
}

#[test]
fn printing_a_long_type_too_often_is_refused() {
    let source = format!("let f = fun f (x : {}int) : int is 0 ;;", "int -> ".repeat(1000));
    let [error] = &compile_deep(source + &"f;;".repeat(10_000)).diagnostics[..] else { panic!() };
    assert!(error.message.contains("limit of 64 MiB"));
}
