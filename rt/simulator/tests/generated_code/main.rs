//! Compiles low IR, links it with start-up code and runs it. A program's status is its verdict.

mod checked;
mod random;
mod reach;
mod stack;

use uncol_bare::Board;
use uncol_rv32::image::Image;
use uncol_rv32::link::{Input, LinkError, link};
use uncol_rv32::object::Object;
use uncol_simulator::{Machine, Stop};

const PRELUDE: &str = "uncol-ir 1
level low 32
entry @main
function @rt.Sys.Exit(i32) no_return
function @fail(%site: i32, %status: i32) no_return {
    call @rt.Sys.Exit(%status)
    unreachable
}
";

/// A board with flash, and 64 KiB of RAM of which a quarter is the stack.
const BOARD: &str = "version = 1
name = 'test'
flash = { origin = 0x2000_0000, size = 0x100_0000 }
ram = { origin = 0x8000_0000, size = 0x1_0000, stack = 0x4000 }
uart = { kind = 'ns16550', address = 0x1000_0000 }
exit = { kind = 'halt' }
";

fn board() -> Board {
    Board::parse(BOARD).unwrap()
}

fn try_build(items: &str) -> Result<Image, LinkError> {
    let module = uncol_ir::text::parse(&format!("{PRELUDE}{items}")).unwrap();
    uncol_ir::verify(&module).unwrap();
    let mut object = uncol_rv32::compile(&module).unwrap();
    board().add_startup(&mut object, uncol_rv32::symbols::MAIN);
    let object = Object::from_elf(&object.to_elf().unwrap()).unwrap();
    link(vec![Input { name: "test".to_owned(), object }], &board().memory)
}

/// Runs an image to its end, and gives its status.
fn finish(image: &Image) -> (u8, Machine) {
    let mut machine = Machine::new(image, &board()).unwrap();
    match machine.run(100_000_000) {
        Stop::Exited(status) => (status, machine),
        stop => panic!("{stop:?} in {:?}", image.function_at(machine.pc())),
    }
}

fn status(items: &str) -> u8 {
    finish(&try_build(items).unwrap()).0
}
