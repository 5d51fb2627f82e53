//! Files that describe boards, and objects and images that are damaged.

use uncol_bare::{Board, Settings, SettingsError};
use uncol_rv32::image::Image;
use uncol_rv32::link::{Input, link};
use uncol_rv32::object::Object;
use uncol_simulator::{Machine, Stop};

use crate::Scratch;

/// The example in the manual.
fn my_board() -> &'static str {
    let manual = include_str!("../../docs/boards.md");
    manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap()
}

#[test]
fn an_image_for_a_board_in_a_file_runs_without_that_file() {
    let scratch = Scratch::new();
    scratch.write("my-board.toml", my_board());
    scratch.write("p.tri", "write(List(1, 2) ++ List(3), eol)");
    scratch.ok("uncol build p.tri --target my-board.toml -o image");
    std::fs::remove_file(scratch.path("my-board.toml")).unwrap();
    scratch.boots("image", "List(1,2,3)\n");
}

#[test]
fn a_board_may_have_its_memory_at_address_0_and_only_halt() {
    let scratch = Scratch::new();
    scratch.write(
        "p.tri",
        "(+ Proc P(x: Vector) P(x ++ List(1)) write(x) end P write(\"in\") P(List()) +)",
    );
    for memory in ["", "flash = { origin = 0x10_0000, size = 0x10_0000 }"] {
        let board = format!(
            "version = 1\nname = 'soft'\n{memory}\nram = {{ origin = 0, size = 0x2_0000, stack = 1024 }}
             uart = {{ kind = 'ns16550', address = 0xFFFF_FF00 }}\nexit = {{ kind = 'halt' }}"
        );
        scratch.write("soft.toml", board);
        let outcome = scratch.feed("uncol run p.tri --target soft.toml", b"");
        assert_eq!(
            (outcome.status, &*outcome.output, &*outcome.errors),
            (3, &b"in"[..], "p.tri:1: stack overflow\n")
        );
        scratch.refuses("uncol run p.tri --target soft.toml --qemu", 2, &["qemu.machine"]);
    }
}

#[test]
fn a_wrong_board_is_refused_with_its_fault() {
    let scratch = Scratch::with(&["examples/hanoi.tri"]);
    for (right, wrong, status, words) in [
        ("version = 1", "version = 2", 2, "version 2"),
        ("stack =", "stak =", 2, "line 4"),
        ("\"sifive\"", "\"pl011\"", 2, "expected `ns16550` or `sifive`"),
        ("stack = 0x800", "stack = 0x801", 2, "`ram.stack` must be a multiple of 16"),
        ("stack = 0x800", "stack = 0x4000", 2, "more than `ram.size`"),
        ("0x2040_0000", "0x8000_1000", 2, "overlap"),
        ("0x1001_3000", "0x8000_0100", 2, "`uart.address` lies within `ram`"),
        ("sifive_e", "virt,dumpdtb=x", 2, "`qemu.machine` must consist of"),
        (
            "size = 0x1_0000",
            "size = 0x400",
            1,
            "more than the 1024 that there are\nthe largest parts are:",
        ),
        ("stack = 0x800", "stack = 0x10", 1, "needs a stack of at least"),
    ] {
        scratch.write("b.toml", my_board().replace(right, wrong));
        scratch.refuses("uncol build hanoi.tri --target b.toml", status, &[words]);
    }
    scratch.refuses("uncol build hanoi.tri --target absent.toml", 2, &["absent.toml"]);
}

#[test]
fn patched_sizes_of_stack_and_heap_take_effect() {
    let scratch = Scratch::new();
    let source =
        "(+ Proc Total(n: Int) -> (Int) if n = 0 -> return 0 fi return Total(n - 1) + n end Total
                     Var v: Vector  v := List(1 | 500)  write(Total(100), v(0..1)) +)";
    scratch.write("p.tri", source);
    scratch.ok("uncol build p.tri --target rv32-hifive1 -O0");
    let run = |stack, heap| {
        let mut image = Image::from_elf(scratch.read("p.elf")).unwrap();
        let board = Board::of_image(&image).unwrap().unwrap();
        Settings { stack, heap, ..Settings::default() }.patch(&mut image, &board)?;
        let mut machine = Machine::new(&image, &board).unwrap();
        assert!(matches!(machine.run(10_000_000), Stop::Exited(_)));
        Ok(String::from_utf8(machine.take_output()).unwrap())
    };
    assert_eq!(run(None, None).unwrap(), "5050List(1)");
    assert!(run(Some(1024), None).unwrap().contains("stack overflow"));
    assert!(run(None, Some(1024)).unwrap().contains("out of memory"));
    assert!(matches!(run(Some(0), None), Err(SettingsError::StackTooSmall(_))));
    assert!(matches!(run(Some(8192), Some(8192)), Err(SettingsError::TooLarge(_))));
}

#[test]
fn a_file_that_is_no_image_is_named_as_such() {
    let scratch = Scratch::with(&["examples/hanoi.tri"]);
    scratch.ok("uncol build hanoi.tri --target rv32-virt");
    scratch.ok("uncol build hanoi.tri --target rv32-virt --emit obj -o object.elf");
    scratch.write("cut.elf", &scratch.read("hanoi.elf")[..500]);
    scratch.write("foreign.elf", std::fs::read("/bin/sh").unwrap());
    scratch.write("empty.elf", "");
    scratch.refuses("uncol run cut.elf", 1, &["cut.elf", "cut short"]);
    scratch.refuses("uncol run object.elf", 1, &["uncol link"]);
    scratch.refuses("uncol run foreign.elf", 1, &["not for 32-bit RISC-V"]);
    scratch.refuses("uncol run empty.elf", 1, &["not an ELF file"]);
    scratch.refuses("uncol run hanoi.elf --target rv32-hifive1", 2, &["made for rv32-virt"]);
}

/// `file` with each of its words in turn replaced by a value that is likely to hurt.
fn damaged(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let values = [0, u32::MAX, 0x7FFF_FFFD, 0x2B, 0x113];
    (0..file.len() / 4).flat_map(move |word| {
        [word % 5, (word / 5 + word + 1) % 5].map(|choice| {
            let mut copy = file.to_vec();
            copy[4 * word..][..4].copy_from_slice(&values[choice].to_le_bytes());
            copy
        })
    })
}

#[test]
fn damage_is_refused_or_harmless() {
    let scratch = Scratch::new();
    scratch.write("p.tri", "write('x')");
    scratch.ok("uncol build p.tri --target rv32-hifive1");
    scratch.ok("uncol build p.tri --target rv32-hifive1 --emit obj");
    let board = &Board::built_in().unwrap()[1];
    let links = |file: Vec<u8>| {
        let object = Object::from_elf(&file).ok()?;
        link(vec![Input { name: String::new(), object }], &board.memory).ok()
    };
    let runs = |file: Vec<u8>| {
        let mut image = Image::from_elf(file).ok()?;
        Settings::default().patch(&mut image, board).ok()?;
        Some(Machine::new(&image, board).ok()?.run(10_000))
    };
    let linked: Vec<bool> =
        damaged(&scratch.read("p.o")).map(|file| links(file).is_some()).collect();
    let ran: Vec<bool> = damaged(&scratch.read("p.elf")).map(|file| runs(file).is_some()).collect();
    assert!([linked, ran].iter().all(|all| all.contains(&true) && all.contains(&false)));
}
