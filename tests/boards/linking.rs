//! `uncol link` with the objects of C and of assemblers.

use crate::{BOARDS, GCC, Scratch};

const ASSEMBLE: &str = "llvm-mc-19 -triple=riscv32 -mattr=+m,+relax -filetype=obj";

fn examples() -> Scratch {
    let names = ["geometry.tri", "geometry.h", "main.c", "caller.tri", "helpers.c"];
    Scratch::with(&names.map(|name| format!("examples/c/board/{name}")).each_ref().map(|it| &**it))
}

#[test]
fn c_calls_trine() {
    let scratch = examples();
    assert!(
        scratch.ok("uncol build geometry.tri --emit header -o -").as_bytes()
            == scratch.read("geometry.h")
    );
    scratch.ok(&format!("{GCC} -O2 -c main.c"));
    for board in BOARDS {
        scratch.ok(&format!("uncol build geometry.tri --target {board} --emit obj"));
        scratch.ok(&format!("uncol link main.o geometry.o --target {board} -o p.elf"));
        scratch.boots("p.elf", "xxx 12 5.0 true\nβββ 1 2.5 false\n");
    }
}

#[test]
fn trine_calls_c_which_calls_libgcc() {
    let scratch = examples();
    let libgcc = scratch.ok(&format!("{GCC} -print-libgcc-file-name"));
    for (board, flags) in BOARDS.into_iter().zip(["-O2 -g -mcmodel=medany", "-O0"]) {
        scratch.ok(&format!("{GCC} {flags} -c helpers.c"));
        scratch.ok(&format!("uncol build caller.tri --target {board} --emit obj"));
        scratch.ok(&format!("uncol link caller.o helpers.o {libgcc} --target {board} -o p.elf"));
        scratch.boots("p.elf", "8 32\n1.25 1.75\nQΒ true false\n");
    }
    scratch.refuses("uncol build caller.tri --target rv32-virt", 1, &["count_ones", "uncol link"]);
}

#[test]
fn an_export_works_whatever_c_keeps_in_its_registers() {
    let scratch = Scratch::new();
    scratch.write("next.tri", "Proc Next(x: Int) -> (Int) return x + 1 end Next");
    // 8 would be taken for an overflow if `s11` were left as it is; 8 + 8 shows that it is restored.
    let main =
        ".globl main\nmain: mv s0, ra; li s11, 8; li a0, 7; call Next; add a0, a0, s11; jr s0\n";
    scratch.write("main.s", main);
    scratch.ok(&format!("{ASSEMBLE} main.s -o main.o"));
    scratch.ok("uncol build next.tri --target rv32-virt --emit obj");
    scratch.ok("uncol link main.o next.o --target rv32-virt -o p.elf");
    scratch.refuses("uncol run p.elf", 16, &[]);
}

#[test]
fn endless_recursion_through_c_is_a_stack_overflow() {
    let scratch = Scratch::new();
    let source = "Proc Back(x: Int) -> (Int) external \"back\" end Back
                  Proc Forth(x: Int) -> (Int) return Back(x) + 1 end Forth";
    scratch.write("forth.tri", source);
    scratch.write("main.c", "int Forth(int); int back(int x) { return Forth(x) + 1; } int main(void) { return back(0); }");
    scratch.ok(&format!("{GCC} -O2 -c main.c"));
    scratch.ok("uncol build forth.tri --target rv32-hifive1 --emit obj");
    scratch.ok("uncol link main.o forth.o --target rv32-hifive1 -o p.elf");
    scratch.refuses("uncol run p.elf", 3, &["forth.tri:2: stack overflow"]);
}

#[test]
fn variables_of_c_start_with_their_values() {
    let scratch = Scratch::new();
    let source = "int table[3000] = {[0] = 1, [2999] = 20}, small = 4, zero, *pointer = &small;
        __attribute__((aligned(64))) char aligned[3] = {8};
        __attribute__((aligned(32), noinline)) int sum(void) { return table[0] + table[2999] + *pointer; }
        int main(void) {
            char *volatile data = aligned; int (*volatile code)(void) = sum;
            return sum() + zero + aligned[0] + (unsigned)data % 64 + (unsigned)code % 32;
        }";
    scratch.write("main.c", source);
    scratch.ok(&format!("{GCC} -O2 -fcommon -c main.c"));
    let roomy = include_str!("../../rt/bare/boards/rv32-hifive1.toml").replace("0x1400", "0x400");
    scratch.write("roomy.toml", roomy);
    for board in ["rv32-virt", "roomy.toml"] {
        scratch.ok(&format!("uncol link main.o --target {board} -o p.elf"));
        scratch.refuses("uncol run p.elf", 33, &[]);
        scratch.refuses("uncol run p.elf --qemu", 33, &[]);
    }
}

#[test]
fn a_fault_is_named_by_the_simulator_and_noticed_under_qemu() {
    let scratch = Scratch::new();
    scratch.write("main.c", "int main(void) { return *(volatile int *)0xF0000000; }");
    scratch.ok(&format!("{GCC} -O2 -c main.c"));
    for board in BOARDS {
        scratch.ok(&format!("uncol link main.o --target {board} -o p.elf"));
        scratch.refuses("uncol run p.elf", 1, &["in `main`: a bad load from 0xf0000000"]);
        scratch.refuses("uncol run p.elf --qemu", 1, &["the processor trapped"]);
    }
}

#[test]
fn what_cannot_be_linked_is_named() {
    let scratch = Scratch::with(&["examples/hanoi.tri"]);
    let link = |objects: &str, status, words: &[&str]| {
        scratch.refuses(
            &format!("uncol link {objects} --target rv32-virt -o p.elf"),
            status,
            words,
        );
        assert!(!scratch.path("p.elf").exists());
    };
    for (name, source) in [
        ("lacking", ".globl main\nmain: tail absent"),
        ("far", ".globl main\nmain: j away\n.section .text.b,\"ax\"\n.zero 0x200000\naway: ret"),
        ("compressed", ".option rvc\n.globl main\nmain: ret"),
    ] {
        scratch.write(format!("{name}.s"), source);
        let extension = if name == "compressed" { "-mattr=+c" } else { "" };
        scratch.ok(&format!("{ASSEMBLE} {extension} {name}.s -o {name}.o"));
    }
    scratch.ok("uncol build hanoi.tri --target rv32-hifive1 --emit obj");
    scratch.write("cut.a", "!<arch>\nshort");
    link("lacking.o", 1, &["`lacking.o` (.text) uses `absent`"]);
    link("lacking.o far.o", 1, &["both `lacking.o` and `far.o` define `main`"]);
    link("far.o", 1, &["`away` does not reach"]);
    link("compressed.o", 1, &["compressed.o", "-march=rv32im"]);
    link("hanoi.o", 2, &["another board, `rv32-hifive1`"]);
    link("hanoi.tri", 1, &["hanoi.tri: it is not an ELF file"]);
    link("/bin/sh", 1, &["not for 32-bit RISC-V"]);
    link("lacking.o cut.a", 1, &["cut.a", "damaged"]);
    link("absent.o", 2, &["cannot read `absent.o`"]);
}
