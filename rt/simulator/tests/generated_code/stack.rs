//! Running out of stack is reported, and nothing below the stack is ever written.

use super::{board, finish, status, try_build};

const OVERFLOW: &str = "stack_overflow @overflow
function @overflow(%site: i32) no_return {
    call @leaf()
    trap @fail(42)
}
";

/// A function without a check that fills a frame of `words` words, then does `next`.
fn unchecked(name: &str, words: u32, next: &str) -> String {
    let stores: String =
        (0..words).map(|word| format!("store i32 $all + {}, 0\n", 4 * word)).collect();
    format!("function @{name}() {{\n slot $all: i32[{words}]\n{stores}{next}\n return\n }}\n")
}

/// Runs `recursion`, and gives the bytes at the bottom of the stack that stay unused.
fn spare_stack(recursion: &str) -> usize {
    let main = "function @main() no_return {\n call @endless()\n trap @fail(1)\n }\n";
    let helpers = unchecked("leaf", 60, "") + &unchecked("middle", 40, "call indirect @leaf()");
    let (status, machine) =
        finish(&try_build(&[OVERFLOW, main, &helpers, recursion].concat()).unwrap());
    assert_eq!(status, 42);
    let memory = board().memory;
    let ram = machine.ram(memory.ram.origin, memory.ram.size as usize).unwrap();
    let untouched = ram.iter().take_while(|&&byte| byte == ram[0]).count();
    untouched.checked_sub((memory.ram.size - memory.stack) as usize).expect("the heap is damaged")
}

#[test]
fn the_reserve_is_exactly_what_unchecked_calls_need() {
    let recursion =
        "function @endless() checks_stack {\n call @middle()\n call @endless()\n return\n }\n";
    assert_eq!(spare_stack(recursion), 0);
}

#[test]
fn a_cycle_without_marks_is_checked_too() {
    spare_stack(&unchecked("endless", 3, "call @middle()\n call @endless()"));
}

#[test]
fn a_cycle_through_a_tail_call_is_checked() {
    let marked = "function @marked() checks_stack {\n tail_call @endless()\n }\n";
    spare_stack(&(unchecked("endless", 20, "call @marked()") + marked));
}

#[test]
fn a_frame_larger_than_the_stack_is_an_overflow() {
    spare_stack(
        "function @endless() {\n slot $huge: i64[100000000]\n store i32 $huge, 0\n return\n }\n",
    );
}

#[test]
fn tail_calls_take_no_stack() {
    let text = "stack_overflow @overflow
        function @overflow(%site: i32) no_return {\n trap @fail(42)\n }
        function @nothing() {\n return\n }
        function @turn(%next: i32, %count: i32, %a: i64, %b: i64, %c: i64) -> i64 checks_stack {
            branch %count, more, done
        more:
            call @nothing()
            %less: i32 = sub %count, 1
            tail_call indirect %next(%next, %less, %b, %c, %a)
        done:
            return %a
        }
        function @main() no_return {
            %last: i64 = call @turn(@turn, 100000, 5:i64, 6:i64, 7:i64)
            %status: i32 = uresize %last
            trap @fail(%status)
        }\n";
    assert_eq!(status(text), 6);
}

#[test]
fn a_stack_too_small_for_unchecked_functions_is_refused() {
    let main = "function @main() no_return {\n slot $big: i32[5000]\n store i32 $big, 0\n trap @fail(0)\n }\n";
    let expected =
        "the program needs a stack of at least 20000 bytes, and the board gives it 16384";
    assert_eq!(try_build(main).unwrap_err().to_string(), expected);
}
