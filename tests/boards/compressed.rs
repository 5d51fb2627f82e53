//! The compressed instructions, as LLVM, binutils and QEMU see them.

use uncol_rv32::isa::{Instruction, expand};

use crate::{GCC, Scratch};

/// The texts of the instructions in `file`, with a branch's target as a distance.
fn disassembly(scratch: &Scratch, file: &str) -> Vec<String> {
    let listing = scratch.ok(&format!("llvm-objdump-19 -dz --mattr=+c --no-show-raw-insn {file}"));
    let text = |line: &str| {
        let (address, text) = line.split_once(": ")?;
        let address = u32::from_str_radix(address.trim(), 16).ok()?;
        let Some((text, _)) = text.split_once(" <.") else { return Some(text.trim().to_owned()) };
        let (text, target) = text.rsplit_once("0x")?;
        let target = u64::from_str_radix(target, 16).ok()? as u32;
        Some(format!("{}{}", text.trim(), target.wrapping_sub(address) as i32))
    };
    listing.lines().filter_map(text).collect()
}

#[test]
fn every_half_word_means_what_llvm_takes_it_for() {
    let halves = || (0..=u16::MAX).filter(|half| half & 3 != 3);
    let (mut short, mut wide) = (String::new(), String::new());
    for half in halves() {
        // LLVM shows a copy by one name, whichever instruction makes it.
        let word = expand(half).map_or(0x13, |(name, it)| match name {
            "c.mv" => Instruction::copy(it.rd, it.rs2).encode(),
            _ => it.encode(),
        });
        short += &format!(".insn {half:#x}\n");
        wide += &format!(".insn {word:#x}\n");
    }
    let scratch = Scratch::new();
    let [short, wide] = [short, wide].map(|source| {
        scratch.write("all.s", source);
        scratch.ok("llvm-mc-19 -triple=riscv32 -mattr=+c -filetype=obj all.s -o all.o");
        disassembly(&scratch, "all.o")
    });
    assert_eq!((short.len(), wide.len()), (halves().count(), halves().count()));
    for ((half, short), wide) in halves().zip(short).zip(wide) {
        let Some((_, instruction)) = expand(half) else {
            // LLVM also takes the shifts of RV64, and `c.lui` with zero.
            let is_lenient = ["sll", "srl", "sra", "lui"].iter().any(|it| short.contains(it));
            assert!(short == "<unknown>" || short == "unimp" || is_lenient, "{half:#x}: {short}");
            continue;
        };
        // An instruction without effect is a hint, which keeps its compressed name.
        let is_idle = instruction.rd.number() == 0 || instruction.imm == 0;
        assert!(short == wide || short.starts_with("c.") && is_idle, "{half:#x}: {short}; {wide}");
        // Some steps of `sp` have two forms, and a copy onto itself becomes `c.mv`.
        let (_, again) = instruction.compress().and_then(expand).unwrap();
        let is_copy = instruction == Instruction::copy(instruction.rd, instruction.rd);
        assert!(again == instruction || is_copy, "{half:#x}: {again}");
    }
}

#[test]
fn other_assemblers_and_linkers_take_small_code() {
    let scratch = Scratch::with(&["examples/hanoi.tri", "examples/hanoi.out"]);
    let expected = String::from_utf8(scratch.read("hanoi.out")).unwrap();
    for form in ["asm", "obj", "linker-script"] {
        scratch.ok(&format!("uncol build hanoi.tri --target rv32-hifive1 -Os -g --emit {form}"));
    }
    assert!(scratch.ok("llvm-readelf-19 -h hanoi.o").contains("RVC"));
    for linker in ["ld.lld-19", "riscv64-unknown-elf-ld -m elf32lriscv"] {
        scratch.ok(&format!("{linker} -T hanoi.ld --gc-sections hanoi.o -o p.elf"));
        scratch.boots("p.elf", &expected);
    }
    scratch.ok("uncol link hanoi.o --target rv32-hifive1 -o p.elf");
    assert!(scratch.ok("llvm-dwarfdump-19 --verify p.elf").contains("No errors"));
    for assembler in [
        "llvm-mc-19 -triple=riscv32 -mattr=+c,+relax -filetype=obj",
        "riscv64-unknown-elf-as -march=rv32imc -mabi=ilp32",
    ] {
        scratch.ok(&format!("{assembler} hanoi.s -o again.o"));
        scratch.ok("uncol link again.o --target rv32-hifive1 -o p.elf");
        scratch.boots("p.elf", &expected);
    }
}

#[test]
fn compressed_c_links_with_trine_both_ways() {
    let names = ["geometry.tri", "geometry.h", "main.c", "caller.tri", "helpers.c"];
    let paths = names.map(|name| format!("examples/c/board/{name}"));
    let scratch = Scratch::with(&paths.each_ref().map(|path| &**path));
    let gcc = format!("{GCC} -march=rv32imac");
    let libgcc = scratch.ok(&format!("{gcc} -print-libgcc-file-name"));
    scratch.ok(&format!("{gcc} -Os -g -msave-restore -c main.c"));
    scratch.ok(&format!("{gcc} -O2 -falign-functions=8 -falign-loops=16 -c helpers.c"));
    for (program, c, expected) in [
        ("geometry", "main", "xxx 12 5.0 true\nβββ 1 2.5 false\n"),
        ("caller", "helpers", "8 32\n1.25 1.75\nQΒ true false\n"),
    ] {
        for level in ["-O2", "-Os"] {
            let target = "--target rv32-hifive1";
            scratch.ok(&format!("uncol build {program}.tri {target} {level} --emit obj"));
            scratch.ok(&format!("uncol link {program}.o {c}.o {libgcc} {target} -o p.elf"));
            scratch.boots("p.elf", expected);
        }
    }
}

#[test]
fn a_board_that_does_not_claim_them_gets_none() {
    let scratch = Scratch::with(&["examples/hanoi.tri", "rt/bare/boards/rv32-hifive1.toml"]);
    let board = String::from_utf8(scratch.read("rv32-hifive1.toml")).unwrap();
    scratch.write("plain.toml", board.replace("compressed = true", ""));
    scratch.ok("uncol build hanoi.tri --target plain.toml -Os");
    assert!(!scratch.ok("llvm-readelf-19 -h hanoi.elf").contains("RVC"));
    scratch.ok("uncol run hanoi.elf");
    scratch.ok("uncol build hanoi.tri --target rv32-hifive1 -Os --emit obj");
    let link = "uncol link hanoi.o --target plain.toml -o p.elf";
    scratch.refuses(link, 1, &["`hanoi.o` uses compressed instructions"]);
}
