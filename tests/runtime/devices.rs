//! The bundled `board.tri`: pins, delays and registers.

use uncol::{Emit, Input, OptLevel};
use uncol_bare::Board;
use uncol_rv32::image::Image;
use uncol_simulator::{Machine, Stop};

use crate::{HOSTS, Scratch, run};

const BOARD: &str = "rv32-hifive1";
const LIGHT: u32 = 1 << 19;
const BUTTON: u32 = 1 << 18;
/// The simulator's instructions in a millisecond.
const MILLISECOND: u64 = 100_000;

#[test]
fn the_light_blinks_until_the_button_is_pressed() {
    let source = include_str!("../../examples/boards/blink.tri");
    let program = Input::new("blink.tri", source).check(&[]).unwrap();
    let file = program.emit(&*uncol::targets::named(BOARD).unwrap(), Emit::Exe, OptLevel::O2);
    let image = Image::from_elf(file.unwrap()).unwrap();
    let mut machine = Machine::new(&image, &Board::of_image(&image).unwrap().unwrap()).unwrap();

    // Each change of the light: the millisecond, and whether it shines.
    let mut changes = Vec::new();
    let (mut stop, mut shone) = (Stop::Paused, false);
    while stop == Stop::Paused && machine.instructions() < 1000 * MILLISECOND {
        stop = machine.run(50);
        let now = machine.instructions() / MILLISECOND;
        let pins = machine.pins().unwrap();
        assert_eq!(pins.outputs() & !LIGHT, 0);
        let shines = pins.outputs() & !pins.levels() & LIGHT != 0;
        if shines != std::mem::replace(&mut shone, shines) {
            changes.push((now, shines));
        }
        pins.hold(if now >= 300 { BUTTON } else { 0 }, 0);
    }
    assert_eq!(changes, [(0, true), (50, false), (200, true), (250, false)]);
    assert_eq!((stop, machine.take_output()), (Stop::Exited(0), b"blink 1\nblink 2\n".into()));
}

/// QEMU has its own model of the controller, so this checks the simulator's too.
#[test]
fn registers_and_pins_agree() {
    let source = r#"(+ @"board.tri"
        Var levels, outputs: Int
        levels, outputs := Bits'Hex("1001_2000"), Bits'Hex("1001_200c")
        Pin'MakeOutput(31) Pin'MakeOutput(3) Pin'MakePulledUp(5) Pin'MakeInput(6)
        Pin'Set(31, true)
        write(Unchecked'Load32(outputs), " ", Pin'IsHigh(31), Pin'IsHigh(3), " ")
        Unchecked'SetField(outputs, 2, 2, 2)
        write(Unchecked'Field(levels, 0, 8), " ", Unchecked'Field(levels, 28, 4), " ")
        Unchecked'Store32(outputs, -1) Unchecked'SetField(outputs, 1, 31, 0)
        write(Unchecked'Load32(outputs), Pin'IsHigh(31), Pin'IsHigh(5), Pin'IsHigh(6))
        Delay'Microseconds(100) +)"#;
    for flag in ["-O0", "-O2", "--qemu"] {
        let outcome = run(source, BOARD, &[flag], b"");
        assert_eq!((outcome.status, &*outcome.errors), (0, ""), "{flag}");
        assert_eq!(outcome.output, b"?-Int truefalse 40 8 1falsetruefalse", "{flag}");
    }
}

#[test]
fn byte_registers_are_reached() {
    let source = r#"(+ @"board.tri" Var uart: Int uart := Bits'Hex("10000000")
        if Unchecked'Load8(uart + 5) >= 32 -> Unchecked'Store8(uart, ci('!')) fi +)"#;
    assert_eq!(run(source, "rv32-virt", &[], b"").output, b"!");
}

#[test]
fn bad_operands_are_run_time_errors() {
    for (statement, message) in [
        ("Pin'MakeOutput(32)", "the pin 32 is outside 0 to 31"),
        ("Pin'Set(?-Int, true)", "the standard value ?-Int was used"),
        ("Pin'Set(1, ?-Bool)", "the standard value ?-Bool was used"),
        ("Delay'Milliseconds(-1)", "the delay -1 is outside 0 to 2147483647"),
        ("write(Unchecked'Field(0, 30, 3))", "the width 3 is outside 1 to 2"),
        ("Unchecked'SetField(0, 4, 2, 4)", "the field's value 4 is outside 0 to 3"),
        ("write(Bits'Hex(\"0x10\"))", "the program aborted: Hex takes only the digits"),
    ] {
        let outcome = run(&format!("(+ @\"board.tri\"\n{statement} +)"), BOARD, &[], b"");
        assert_eq!(outcome.status, 3, "{statement}");
        assert!(outcome.errors.starts_with(&format!("p.tri:2: {message}")), "{}", outcome.errors);
    }
}

#[test]
fn a_missing_device_is_refused_at_its_line() {
    let scratch = Scratch::new();
    scratch.write(
        "plain.toml",
        "version = 1\nname = 'plain'\nram = { origin = 0x8000_0000, size = 0x10000, stack = 0x800 }
        uart = { kind = 'ns16550', address = 0x1000_0000 }\nexit = { kind = 'halt' }",
    );
    let on_hosts = HOSTS.iter().map(|&host| (host, "Unchecked'Store8(1, 2)", "device registers"));
    let on_boards = [
        ("rv32-virt", "Pin'MakeInput(1)", "pins"),
        ("plain.toml", "Delay'Milliseconds(1)", "timers"),
    ];
    for (target, statement, device) in on_hosts.chain(on_boards) {
        scratch.write("p.tri", format!("(+ Box B @\"board.tri\" end B\nskip\nB'{statement} +)"));
        let outcome = scratch.uncol(&["run", "p.tri", "--target", target]);
        assert_eq!(outcome.status, 1, "{}", outcome.errors);
        for words in [&format!("has no {device}"), "p.tri:3:1"] {
            assert!(outcome.errors.contains(words), "{}", outcome.errors);
        }
    }
}
