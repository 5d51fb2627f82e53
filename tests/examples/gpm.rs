//! The macro generator. The experiment `macros` holds it to the published tables.

use std::sync::LazyLock;

use crate::Tool;

static GPM: LazyLock<Tool> = LazyLock::new(|| Tool::new("gpm/gpm.tri"));

#[test]
fn expands() {
    for (input, output) in [
        ("", ""),
        ("a, b; ~1 é", "a, b; ~1 é"),
        ("<<a>§b;>", "<a>§b;"),
        ("§DEF,m,<~0~2,~1;>;§m,x,y,spare;", "my,x;"),
        ("§DEF,m,<[~1]>;§m,§m,<,>;;", "[[,]]"),
        ("§DEF,,nameless;§;", "nameless"),
        // A definition in an argument lasts for that call, and one in a body goes on.
        ("§DEF,m,old;§m,§DEF,m,new;;§m;", "newold"),
        ("§DEF,m,<§DEF,n,~1;>;§m,kept,§DEF,n,local;;§n;", "kept"),
        ("§DEF,m,<§DEF,n,~1;>;§DEF,n,old;§n,§m,new;;§n;", "newold"),
        ("§DEF,m,<§x;>;§VAL,m;§UPDATE,m,y;§m;", "§x;y"),
        ("§DEF,m,<§UPDATE,m,b;a>;§m;§m;", "ab"),
        ("§DEF,VAL,mine;§VAL;", "mine"),
        ("§DEC,§BAR,-,§BIN,+007;,9;; §BAR,/,-7,2; §BAR,R,-7,2;", "-2 -3 -1"),
        ("§BAR,+,2147483646,1;", "2147483647"),
    ] {
        assert_eq!(GPM.output(input), output, "{input}");
    }
}

#[test]
fn names_the_line_and_the_cause_of_an_error() {
    GPM.refuses(&[
        ("<\n>\n§m;", r#"the macro "m" is not defined"#),
        ("§DEF,m,<§n;>;\n§m;", r#"the macro "n" is not defined, in the body of "m""#),
        ("§VAL,m;", r#"the macro "m" is not defined"#),
        ("§DEF,m,x", "a call has no ; to end it"),
        ("§DEF,m,<§n>;§m;;", "a call has no ; to end it"),
        ("<<>", "a < is never closed"),
        ("a > b", "a > closes no <"),
        ("§DEF,m,<~2>;§m,x;", "the call has no argument for ~2"),
        ("§DEF,m,<~>;§m;", "a ~ needs a digit"),
        ("§DEF,m;", "DEF lacks its argument 2"),
        ("§BIN,;", r#""" is not a number"#),
        ("§BIN,2147483648;", "the number 2147483648 is too large"),
        ("§BAR,*,65536,32768;", "65536 * 32768 is too large"),
        ("§BAR,R,1,0;", "BAR cannot divide by zero"),
        ("§BAR,^,1,0;", "BAR knows"),
        ("§DEF,m,<§m;>;§m;", "calls are nested over 100000 deep"),
    ]);
}
