//! Deep, long and damaged sources.

use uncol_hof::{Language, MAX_NESTING};

fn compile(source: &str) -> Result<usize, String> {
    let module = crate::compile(source, Language::Ass)?;
    Ok(module.functions.values().map(uncol_ir::Function::size).sum())
}

#[test]
fn nesting_is_accepted_up_to_its_limit_and_no_further() {
    let check = || {
        for (open, close) in
            [("(", ")"), ("fn x. ", ""), ("not ", ""), ("<1, ", ">"), ("", "[=> 1]")]
        {
            let nest =
                |depth| compile(&format!("{}true{}", open.repeat(depth), close.repeat(depth)));
            assert!(nest(MAX_NESTING - 2).is_ok(), "{open}{close}");
            assert!(nest(MAX_NESTING + 1).unwrap_err().contains("nested deeper"), "{open}{close}");
        }
    };
    std::thread::Builder::new().stack_size(512 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn long_flat_programs_need_little_stack() {
    for (part, last) in [
        ("1 + ", "1"),
        ("1 : ", "nil"),
        ("input ", ""),
        ("if false then 1 else ", "0"),
        ("df a = 1. dfvar v. v := a; ", "v"),
    ] {
        assert!(compile(&(part.repeat(2 * MAX_NESTING) + last)).is_ok(), "{part}");
    }
}

#[test]
fn nested_arguments_of_unknown_mode_are_compiled_once() {
    let size = |depth| {
        let calls = format!("{}p{}", "f (".repeat(depth), "^)".repeat(depth));
        compile(&format!(
            "dfvar p. df f = hd ((fn x. x) : (fnname x. x) : (fnvar x. x) : nil). {calls}"
        ))
        .unwrap()
    };
    assert!(size(20) < 2 * size(10));
}

/// Every token is left out, doubled, and put in the place of another.
#[test]
fn damage_never_breaks_the_compiler() {
    let program = "dfexc e . dfvar p , v . dfloc c . \
        df f rec = fn ( name a , var b ) k . if a less 0 then T [ e ] else b := k ; b ; \
        m = mod export < 1 , \"s\" > end . dfrec g = fnneed x . force delay x . \
        new p ; while not eqnil input do p ^ := hd input : nil od ; \
        inv u = m . c := f ( - u .1 , v ) g [ e => c ? , => rec r . r ] ; print ( p alias c )";
    compile(program).unwrap();
    let words: Vec<&str> = program.split(' ').collect();
    let mut accepted = 0;
    for at in 0..words.len() {
        let others = (1..6).map(|step| words[(at * 7 + step * 13) % words.len()].to_owned());
        for replacement in others.chain([String::new(), format!("{0} {0}", words[at])]) {
            let source = [&words[..at], &[&*replacement], &words[at + 1..]].concat().join(" ");
            accepted += usize::from(compile(&source).is_ok());
        }
    }
    assert!(accepted > 20, "only {accepted} reached the emitter");
}
