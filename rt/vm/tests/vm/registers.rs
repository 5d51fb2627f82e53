//! Register allocation and the layout of blocks.

use std::fmt::Write;

use uncol_bytecode::{Function, Opcode, Verified};
use uncol_vm::Settings;

use crate::harness::{build, run, run_with};

fn main_of(program: &Verified) -> &Function {
    program.functions.iter().find(|function| function.name == "main").unwrap()
}

#[test]
fn a_loop_has_no_moves_and_tests_at_its_bottom() {
    let program = build(
        "function @main() {
            jump test(0, 0)
        test(%i: i32, %sum: i32):
            %more: i32 = slt %i, 10
            branch %more, body, done
        body:
            %larger: i32 = checked_add %sum, %i else @report() at 4:1
            %next: i32 = add %i, 1
            jump test(%next, %larger)
        done:
            call @show(%sum)
            return
        }",
    );
    let expected = "\
function main: params 0, registers 2, frame 0
    0  move r1, 0
    1  move r0, 0
    2  if_le_s.i32 10, r1, @6
       ; test.tri:4
    3  checked_add.i32 r0, r0, r1, @8
       ; no source
    4  add.i32 r1, r1, 1
    5  if_lt_s.i32 r1, 10, @3
    6  call r0, show(r0)
    7  return 0
       ; test.tri:4
    8  trap report()
";
    assert_eq!(program.listing(main_of(&program)).to_string(), expected);
    assert_eq!(run_with(&program, &Settings::default(), b"").shown(0), [45]);
}

#[test]
fn block_arguments_move_all_at_once_on_either_edge() {
    let run = run("
        function @main() {
            jump turn(1, 2, 3, 4)
        turn(%a: i32, %b: i32, %c: i32, %n: i32):
            %less: i32 = sub %n, 1
            branch %less, turn(%b, %c, %a, %less), done(%c, %n, %c)
        done(%x: i32, %y: i32, %z: i32):
            call @show(%a)
            call @show(%b)
            call @show(%x)
            call @show(%y)
            call @show(%z)
            return
        }");
    assert_eq!(run.shown(0), [1, 2, 3, 1, 3]);
}

#[test]
fn empty_blocks_may_form_a_cycle() {
    let run = run("
        function @main() {
            %is_seeded: i32 = call @rt.Sys.IsSeeded()
            branch %is_seeded, ping, done
        ping:
            jump pong
        pong:
            jump ping
        done:
            return
        }");
    assert_eq!(run.shown(0), []);
}

#[test]
fn many_values_live_across_many_blocks() {
    const COUNT: i32 = 20_000;
    let mut text = "function @main() {\n %v0: i32 = call @rt.Sys.Ready()\n".to_owned();
    for n in 1..COUNT {
        let last = n - 1;
        writeln!(text, "%v{n}: i32 = add %v{last}, 1\n branch %v{n}, b{n}, never\n b{n}:").unwrap();
    }
    text += "%s0: i32 = add %v0, 0\n";
    for n in 1..COUNT {
        writeln!(text, "%s{n}: i32 = add %s{}, %v{n}", n - 1).unwrap();
    }
    writeln!(text, "call @show(%s{})\n return\n never:\n unreachable\n }}", COUNT - 1).unwrap();
    assert_eq!(run(&text).shown(0), [COUNT * (COUNT + 1) / 2]);
}

#[test]
fn a_long_function_with_short_lives_has_few_registers() {
    const COUNT: i32 = 20_000;
    let mut text = "function @main() {\n jump b0(0)\n".to_owned();
    for (n, next) in (0..COUNT).zip(1..) {
        writeln!(text, "b{n}(%p{n}: i32):\n %q{n}: i32 = add %p{n}, 2\n jump b{next}(%q{n})")
            .unwrap();
    }
    writeln!(text, "b{COUNT}(%sum: i32):\n call @show(%sum)\n return\n }}").unwrap();
    let program = build(&text);
    let main = main_of(&program);
    assert_eq!(main.registers, 1);
    assert_eq!(main.code.iter().filter(|it| it.opcode == Opcode::Move).count(), 1);
    assert_eq!(run_with(&program, &Settings::default(), b"").shown(0), [2 * COUNT]);
}
