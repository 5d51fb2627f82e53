//! What the driver makes of exported and external procedures, short of linking with C.

use crate::{folder, on_targets};

const LIBRARY: &str = r#"
Type Count = Int
Proc Mix(n: Count, double: Bool, c: Char, r: Real) -> (Bool) return double end Mix
Proc Greet write("hello") end Greet
Proc Half(r: Real) -> (Real) return Scale(r, -1) end Half
Proc Scale(r: Real, power: Int) -> (Real) external "ldexp" end Scale
Proc Save(n: Int) dump[n]("file") end Save
Proc Length(t: Text) -> (Int) return |t| end Length
Proc Clear[n: Int] n := 0 end Clear
Proc Højre skip end Højre
Proc main skip end main
Box B Proc Hidden skip end Hidden end B
"#;

#[test]
fn the_header_declares_what_c_can_call() {
    let outcome = folder(&[("my-lib.tri", LIBRARY)]).command("build my-lib.tri --emit header -o -");
    let header = String::from_utf8(outcome.output).unwrap();
    let declarations: Vec<&str> = header.lines().filter(|line| line.ends_with(");")).collect();
    let expected = [
        "bool Mix(int32_t n, bool, uint16_t c, double r);",
        "void Greet(void);",
        "double Half(double r);",
        "void Save(int32_t n);",
    ];
    assert_eq!(declarations, expected, "{}", outcome.errors);
    assert!(header.contains("#ifndef UNCOL_MY_LIB_H"));
}

#[test]
fn a_program_with_statements_has_no_header() {
    let scratch = folder(&[("p.tri", "(+ Proc P skip end P P +)")]);
    scratch.command("build p.tri --emit header").stops(2, &["exports nothing"]);
}

fn a_library_runs_and_does_nothing(target: &str) {
    folder(&[("p.tri", LIBRARY)]).command(&format!("run p.tri --target {target}")).prints("");
}
on_targets!(a_library_runs_and_does_nothing);

fn a_call_of_c_needs_a_linker(target: &str) {
    let scratch = folder(&[("p.tri", "(+\nProc P external \"absent\" end P\nP +)")]);
    scratch.command(&format!("run p.tri --target {target}")).stops(1, &["p.tri:2:", "`absent`"]);
}
on_targets!(a_call_of_c_needs_a_linker: bytecode, rv32_virt);
