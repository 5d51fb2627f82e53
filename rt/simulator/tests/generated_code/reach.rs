//! Branches, jumps and calls beyond the reach of their short forms, and images that do not fit.

use super::{status, try_build};

/// A loop around `stores` stores of 24 bytes each, with a check before them and calls across them.
fn long_loop(stores: usize) -> String {
    let filler = "store i64 $far + 4000, 0:i64\n".repeat(stores);
    format!(
        "function @early(%x: i32) -> i32 {{\n tail_call @late(%x)\n }}
        function @main() no_return {{
            slot $far: i64[600]
            jump again(0)
        again(%turns: i32):
            %is_short: i32 = slt %turns, 3
            check %is_short else @fail(%turns)
            %more: i32 = call @early(%turns)
            {filler}
            branch %more, again(%more), never
        never:
            trap @fail(99)
        }}
        function @late(%x: i32) -> i32 {{\n %y: i32 = add %x, 1\n return %y\n }}\n"
    )
}

#[test]
fn branches_grow_at_4_kib() {
    for stores in 165..175 {
        assert_eq!(status(&long_loop(stores)), 3);
    }
}

#[test]
fn jumps_and_calls_grow_at_1_mib() {
    assert_eq!(status(&long_loop(44_000)), 3);
}

#[test]
fn too_many_variables_are_named_with_the_excess() {
    let text = "variable @big: i8[50000]
        function @main() no_return {\n store i8 @big, 1\n trap @fail(0)\n }\n";
    let expected = "the image does not fit: it needs 66384 bytes of RAM, which is 848 more than \
                    the 65536 that there are\nthe largest parts are:\n     50000  .bss.big\n     \
                    16384  the stack";
    assert_eq!(try_build(text).unwrap_err().to_string(), expected);
}

#[test]
fn what_nothing_reaches_is_dropped() {
    let text = "variable @big: i8[100000]
        function @unused() {\n store i8 @big, 1\n return\n }
        function @main() no_return {\n trap @fail(7)\n }\n";
    assert_eq!(status(text), 7);
}
