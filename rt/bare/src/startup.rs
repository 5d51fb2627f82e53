//! The code that runs before and after a program: from reset to its entry, and the way out.

use cranelift_entity::EntityRef;
use uncol_ir::Primitive;
use uncol_rv32::assembler::{Code, Item, Label, Test};
use uncol_rv32::isa::{Instruction, Opcode, Reg, split};
use uncol_rv32::object::{Definition, Object, Section, SectionKind, Symbol, SymbolId};
use uncol_rv32::{LEAST_INT, STACK_LIMIT, symbols};

use crate::board::NOTE;
use crate::drivers::SLEEP;
use crate::{Board, Exit, Interrupt, Step, Uart, UartKind, settings};

/// The status after the processor has trapped, which checked code never makes it do.
pub const FAULT_STATUS: u8 = 70;

const MIE: i32 = 0x304;
const MTVEC: i32 = 0x305;
const MCAUSE: i32 = 0x342;
const CAUSE_BREAKPOINT: i32 = 3;

impl Board {
    /// Adds `_start`, which calls the function `main` and exits with its result, and `Sys.Exit`.
    pub fn add_startup(&self, object: &mut Object, main: &str) {
        // Only C has variables with first values, and `main` is C's unless the object has an entry.
        let names_c = |symbol: &Symbol| {
            symbol.definition == Definition::Undefined && symbol.name != Primitive::Exit.name()
        };
        let may_have_data = main != symbols::MAIN
            || object.symbols.values().any(|it| names_c(it) && it.name != symbols::STACK_TOP);
        let exit = object.global(Primitive::Exit.name());
        let trap = object.local("__uncol_trap");
        let start = object.global(symbols::START);

        let mut start_up = Routine::default();
        let past_settings = start_up.label();
        start_up.code.items.extend([Item::KeepWide(true), Item::Jump(past_settings)]);
        start_up.code.items.extend(settings::block(self, object));
        start_up.code.items.extend([Item::KeepWide(false), Item::Label(past_settings)]);
        start_up.set_registers(object, start, trap);
        start_up.prepare_variables(object, self.memory.flash.is_some() && may_have_data);
        self.setup.iter().for_each(|step| start_up.step(step));
        start_up.prepare_uart(&self.uart);
        start_up.code.push(Item::Call(object.global(main)));
        start_up.code.push(Item::Tail(exit));
        start_up.define_aligned(object, start, 4);

        // `mtvec` takes only multiples of 4.
        trap_handler(self.exit, exit).define_aligned(object, trap, 4);
        exit_routine(self.exit, object).code.define(object, exit);
        let sleep = object.symbols.iter().find(|(_, symbol)| symbol.name == SLEEP);
        if let Some(((sleep, _), interrupt)) = sleep.zip(self.uart.interrupt) {
            // The drivers' own procedure, which does not sleep, gives up its name and is never linked.
            let mut unused = object.symbols[sleep].clone();
            unused.name += ".unused";
            if let Definition::At(section, _) = unused.definition {
                object.sections[section].name += ".unused";
            }
            object.symbols.push(unused);
            sleep_routine(&self.uart, interrupt).code.define(object, sleep);
        }
        object.sections.push(Section::new(NOTE, SectionKind::Note, 1, self.text.clone().into()));
    }
}

/// Stops the processor until the UART has a byte, or has had one since the last call. Polling
/// instead would keep an emulator from delivering it. Interrupts stay off, so nothing traps.
fn sleep_routine(uart: &Uart, interrupt: Interrupt) -> Routine {
    const EXTERNAL: i32 = 1 << 11;
    let [priority, enable, claim] = interrupt.registers();
    let mut sleep = Routine::default();
    sleep.write(Opcode::Sw, priority, 1);
    sleep.write(Opcode::Sw, enable, 1 << (interrupt.source % 32));
    match uart.kind {
        UartKind::Ns16550 => sleep.write(Opcode::Sb, uart.address.wrapping_add(1), 1),
        UartKind::Sifive => sleep.write(Opcode::Sw, uart.address.wrapping_add(16), 2),
    }
    sleep.code.number(Reg::A0, EXTERNAL);
    sleep.code.plain(Instruction::immediate(Opcode::Csrrw, Reg::ZERO, Reg::A0, MIE));
    sleep.code.plain(Instruction::bare(Opcode::Wfi));
    sleep.code.plain(Instruction::immediate(Opcode::Csrrw, Reg::ZERO, Reg::ZERO, MIE));
    let offset = sleep.reach(claim);
    sleep.code.plain(Instruction::immediate(Opcode::Lw, Reg::A0, DEVICE, offset));
    sleep.code.plain(Instruction::store(Opcode::Sw, Reg::A0, DEVICE, offset));
    sleep.code.plain(Instruction::immediate(Opcode::Jalr, Reg::ZERO, Reg::RA, 0));
    sleep
}

fn trap_handler(kind: Exit, exit: SymbolId) -> Routine {
    let mut handler = Routine::default();
    if kind == (Exit::Semihosting {}) {
        // With nobody to answer it, the request to exit traps as a breakpoint.
        let fault = handler.label();
        handler.code.plain(Instruction::immediate(Opcode::Csrrs, Reg::A0, Reg::ZERO, MCAUSE));
        handler.code.number(Reg::A1, CAUSE_BREAKPOINT);
        handler.code.push(Item::Branch(Test(Opcode::Bne, Reg::A0, Reg::A1), fault));
        handler.halt();
        handler.code.push(Item::Label(fault));
    }
    handler.code.number(Reg::A0, FAULT_STATUS.into());
    handler.code.push(Item::Tail(exit));
    handler
}

/// Ends the program with the status in `a0`.
fn exit_routine(kind: Exit, object: &mut Object) -> Routine {
    const TEST_PASS: i32 = 0x5555;
    const TEST_FAIL: i32 = 0x3333;
    const EXIT_EXTENDED: i32 = 0x20;
    const APPLICATION_EXIT: i32 = 0x20026;
    let mut exit = Routine::default();
    match kind {
        Exit::TestDevice { address } => {
            let chosen = exit.label();
            exit.code.number(Reg::A1, TEST_PASS);
            exit.code.push(Item::Branch(Test(Opcode::Beq, Reg::A0, Reg::ZERO), chosen));
            exit.code.number(Reg::A1, TEST_FAIL);
            exit.code.plain(Instruction::immediate(Opcode::Slli, Reg::A0, Reg::A0, 16));
            exit.code.plain(Instruction::register(Opcode::Or, Reg::A1, Reg::A1, Reg::A0));
            exit.code.push(Item::Label(chosen));
            let offset = exit.reach(address);
            exit.code.plain(Instruction::store(Opcode::Sw, Reg::A1, DEVICE, offset));
            exit.halt();
        }
        Exit::Semihosting {} => {
            exit.code.address(Reg::A1, object.global(symbols::STACK_TOP), -8);
            exit.code.plain(Instruction::store(Opcode::Sw, Reg::A0, Reg::A1, 4));
            exit.code.number(Reg::A0, APPLICATION_EXIT);
            exit.code.plain(Instruction::store(Opcode::Sw, Reg::A0, Reg::A1, 0));
            exit.code.number(Reg::A0, EXIT_EXTENDED);
            exit.code.push(Item::Tail(semihosting_request(object)));
        }
        Exit::Halt {} => exit.halt(),
    }
    exit
}

/// Defines the three instructions that a debugger knows. They must be wide, and lie in one page.
fn semihosting_request(object: &mut Object) -> SymbolId {
    let mut request = Routine::default();
    request.code.push(Item::KeepWide(true));
    request.code.plain(Instruction::immediate(Opcode::Slli, Reg::ZERO, Reg::ZERO, 31));
    request.code.plain(Instruction::bare(Opcode::Ebreak));
    request.code.plain(Instruction::immediate(Opcode::Srai, Reg::ZERO, Reg::ZERO, 7));
    request.code.push(Item::KeepWide(false));
    request.halt();
    let symbol = object.local("__uncol_semihosting");
    request.define_aligned(object, symbol, 16);
    symbol
}

/// Holds the upper bits of a device register's address.
const DEVICE: Reg = Reg::A3;

#[derive(Default)]
struct Routine {
    code: Code,
    labels: usize,
    /// What `DEVICE` was last set to, as the operand of `lui`.
    device: Option<i32>,
}

impl Routine {
    fn label(&mut self) -> Label {
        self.labels += 1;
        Label::new(self.labels - 1)
    }

    fn label_here(&mut self) -> Label {
        let label = self.label();
        self.code.push(Item::Label(label));
        label
    }

    fn define_aligned(&self, object: &mut Object, symbol: SymbolId, align: u32) {
        let section = self.code.define(object, symbol);
        object.sections[section].align = align;
    }

    fn halt(&mut self) {
        let again = self.label_here();
        self.code.plain(Instruction::bare(Opcode::Wfi));
        self.code.push(Item::Jump(again));
    }

    fn set_registers(&mut self, object: &mut Object, start: SymbolId, trap: SymbolId) {
        let code = &mut self.code;
        code.plain(Instruction::immediate(Opcode::Csrrw, Reg::ZERO, Reg::ZERO, MIE));
        code.address(Reg::GP, object.global(symbols::GLOBAL_POINTER), 0);
        code.address(Reg::SP, object.global(symbols::STACK_TOP), 0);
        code.address(Reg::A0, trap, 0);
        code.plain(Instruction::immediate(Opcode::Csrrw, Reg::ZERO, Reg::A0, MTVEC));
        code.address(Reg::A1, start, settings::OFFSET as i32);
        for (op, from, field) in [
            (Opcode::Sub, Reg::SP, settings::STACK_SIZE),
            (Opcode::Add, STACK_LIMIT, settings::STACK_RESERVE),
        ] {
            code.plain(Instruction::immediate(Opcode::Lw, Reg::A0, Reg::A1, field as i32));
            code.plain(Instruction::register(op, STACK_LIMIT, from, Reg::A0));
        }
        code.number(LEAST_INT, i32::MIN);
    }

    /// Copies the first values of variables from flash, and clears the others.
    fn prepare_variables(&mut self, object: &mut Object, copies: bool) {
        let (to, limit, from, word) = (Reg::A0, Reg::A1, Reg::A2, Reg::A3);
        let first = if copies { symbols::DATA_START } else { symbols::BSS_START };
        self.code.address(to, object.global(first), 0);
        if copies {
            self.code.address(from, object.global(symbols::DATA_LOAD), 0);
            self.code.address(limit, object.global(symbols::BSS_START), 0);
            let fetch = [
                Instruction::immediate(Opcode::Lw, word, from, 0),
                Instruction::immediate(Opcode::Addi, from, from, 4),
            ];
            self.fill(to, limit, &fetch, word);
        }
        self.code.address(limit, object.global(symbols::HEAP_START), 0);
        self.fill(to, limit, &[], Reg::ZERO);
    }

    /// Stores `word` at `to` and onward up to `limit`, running `fetch` before each store.
    fn fill(&mut self, to: Reg, limit: Reg, fetch: &[Instruction], word: Reg) {
        let (again, done) = (self.label_here(), self.label());
        self.code.push(Item::Branch(Test(Opcode::Bgeu, to, limit), done));
        fetch.iter().for_each(|&instruction| self.code.plain(instruction));
        self.code.plain(Instruction::store(Opcode::Sw, word, to, 0));
        self.code.plain(Instruction::immediate(Opcode::Addi, to, to, 4));
        self.code.items.extend([Item::Jump(again), Item::Label(done)]);
    }

    /// Makes `address` reachable from `DEVICE`, and gives its offset.
    fn reach(&mut self, address: u32) -> i32 {
        let (high, low) = split(address as i32);
        if self.device.replace(high) != Some(high) {
            self.code.plain(Instruction::wide(Opcode::Lui, DEVICE, high));
        }
        low
    }

    fn write(&mut self, op: Opcode, address: u32, value: u32) {
        let offset = self.reach(address);
        self.code.number(Reg::A0, value as i32);
        self.code.plain(Instruction::store(op, Reg::A0, DEVICE, offset));
    }

    fn step(&mut self, step: &Step) {
        let offset = self.reach(step.address);
        let combine = |routine: &mut Self, op, bits: u32| {
            routine.code.plain(Instruction::immediate(Opcode::Lw, Reg::A0, DEVICE, offset));
            routine.code.number(Reg::A1, bits as i32);
            routine.code.plain(Instruction::register(op, Reg::A0, Reg::A0, Reg::A1));
        };
        if let Some(value) = step.write {
            self.write(Opcode::Sw, step.address, value);
        }
        let changes =
            [step.clear.map(|bits| (Opcode::And, !bits)), step.set.map(|bits| (Opcode::Or, bits))];
        for (op, bits) in changes.into_iter().flatten() {
            combine(self, op, bits);
            self.code.plain(Instruction::store(Opcode::Sw, Reg::A0, DEVICE, offset));
        }
        if let Some(bits) = step.wait {
            let again = self.label_here();
            combine(self, Opcode::And, bits);
            self.code.push(Item::Branch(Test(Opcode::Beq, Reg::A0, Reg::ZERO), again));
        }
    }

    /// Sets the baud rate, and 8 bits without parity. A byte that has already come is kept.
    fn prepare_uart(&mut self, uart: &Uart) {
        let divisor = uart.divisor.map(u32::from);
        let (op, writes) = match uart.kind {
            UartKind::Ns16550 => {
                const LINE_CONTROL: u32 = 3;
                let latch = |divisor| [(LINE_CONTROL, 0x80), (0, divisor & 255), (1, divisor >> 8)];
                let rate = divisor.into_iter().flat_map(latch);
                (Opcode::Sb, rate.chain([(LINE_CONTROL, 3)]).collect::<Vec<_>>())
            }
            UartKind::Sifive => {
                const SEND_CONTROL: u32 = 8;
                const RECEIVE_CONTROL: u32 = 12;
                const DIVISOR: u32 = 24;
                let rate = divisor.into_iter().map(|divisor| (DIVISOR, divisor));
                (Opcode::Sw, rate.chain([(SEND_CONTROL, 1), (RECEIVE_CONTROL, 1)]).collect())
            }
        };
        for (offset, value) in writes {
            self.write(op, uart.address.wrapping_add(offset), value);
        }
    }
}
