//! What TRINE's `trace` writes on the standard error.

use crate::{folder, on_targets};

const PROGRAM: &str = "\
(+ Proc trace Halve[n: Int](unit: Text) -> [Int] n := n / 2
     return n
   end Halve
   Proc trace Rest skip end Rest
   Var n: Int  Var c: Char
   n, c := 8, 'x'
   trace[n, c](\"before\")
   Halve[n](\"cm\") := 1
   Rest
   write(n)
+)";

const TRACES: &str = "\
p.tri:7: trace: before: n = 8, c = 'x'
p.tri:1: trace: call of Halve[n = 8](unit = \"cm\")
p.tri:2: trace: return from Halve with 4
p.tri:4: trace: call of Rest
p.tri:4: trace: return from Rest
";

fn traces_name_lines_and_values(target: &str) {
    let outcome = folder(&[("p.tri", PROGRAM)]).command(&format!("run p.tri --target {target}"));
    assert_eq!((outcome.status, &*outcome.errors, &*outcome.output), (0, TRACES, &b"1"[..]));
}
on_targets!(traces_name_lines_and_values);
