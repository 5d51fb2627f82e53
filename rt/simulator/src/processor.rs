//! The processor.

use uncol_bare::Exit;
use uncol_rv32::image::Image;
use uncol_rv32::isa::{Opcode, Reg};

use crate::code::{Code, Decoded};
use crate::devices::Devices;
use crate::memory::Memory;
use crate::{Fault, LoadError, Stop};

/// The control register that enables interrupts, and where its value is kept.
const MIE: u32 = 0x304;
const ENABLED: usize = 33;

pub(crate) struct Processor {
    code: Code,
    /// Any byte can index it, which spares the loop its bounds checks.
    registers: [u32; 256],
    pub pc: u32,
    pub retired: u64,
}

impl Processor {
    pub fn new(image: &Image) -> Result<Self, LoadError> {
        let pc = image.entry();
        let holds_entry = |address: u32, size: usize| (pc.wrapping_sub(address) as usize) < size;
        let segment =
            image.segments().find(|it| it.is_code && holds_entry(it.address, it.bytes.len()));
        let align = if image.is_compressed() { 2 } else { 4 };
        let segment = segment
            .filter(|it| (it.address | pc).is_multiple_of(align))
            .ok_or(LoadError::NoEntry(pc))?;
        let code = Code::new(segment, image.is_compressed());
        Ok(Self { code, registers: [0; 256], pc, retired: 0 })
    }

    pub fn stack_pointer(&self) -> u32 {
        self.registers[usize::from(uncol_rv32::isa::Reg::SP.number())]
    }

    pub fn run(&mut self, budget: u64, memory: &mut Memory, devices: &mut Devices) -> Stop {
        let (code, registers) = (&self.code, &mut self.registers);
        let (decoded, addresses) = (&code.decoded[..], &code.addresses[..]);
        let Some(first) = code.index_of(self.pc) else {
            return Stop::Faulted(Fault::Jump(self.pc));
        };
        let mut index = first as usize;
        let mut left = budget;
        // Where a jump to no code has led.
        let mut astray = None;
        let stop = loop {
            let Decoded { op, rd, rs1, rs2, imm } = decoded[index];
            macro_rules! index_of {
                ($address:expr) => {
                    match code.index_of($address) {
                        Some(index) => index as usize,
                        None => break Stop::Faulted(Fault::Jump(*astray.insert($address))),
                    }
                };
            }
            if left == 0 {
                break Stop::Paused;
            }
            let (a, b) = (registers[usize::from(rs1)], registers[usize::from(rs2)]);
            let mut next = index + 1;
            macro_rules! load {
                ($size:literal) => {
                    match memory.load::<$size>(a.wrapping_add(imm)) {
                        Some(value) => value,
                        None => {
                            let retired = self.retired + (budget - left);
                            match devices.load(a.wrapping_add(imm), $size, retired) {
                                Ok(value) => value,
                                Err(stop) => break stop,
                            }
                        }
                    }
                };
            }
            macro_rules! store {
                ($size:literal) => {{
                    if !memory.store::<$size>(a.wrapping_add(imm), b)
                        && let Err(stop) = devices.store(a.wrapping_add(imm), $size, b)
                    {
                        break stop;
                    }
                    0
                }};
            }
            let mut branch = |is_taken: bool| {
                if is_taken {
                    // The host predicts a branch, but would have to wait for a conditional move.
                    std::hint::cold_path();
                    next = imm as usize;
                }
                0
            };
            let Some(op) = op else {
                std::hint::cold_path();
                index = index_of!(imm);
                continue;
            };
            registers[usize::from(rd)] = match op {
                Opcode::Lui | Opcode::Auipc => imm,
                Opcode::Jal => addresses[std::mem::replace(&mut next, imm as usize)],
                Opcode::Jalr => {
                    addresses[std::mem::replace(&mut next, index_of!(a.wrapping_add(imm) & !1))]
                }
                Opcode::Beq => branch(a == b),
                Opcode::Bne => branch(a != b),
                Opcode::Blt => branch((a as i32) < b as i32),
                Opcode::Bge => branch(a as i32 >= b as i32),
                Opcode::Bltu => branch(a < b),
                Opcode::Bgeu => branch(a >= b),
                Opcode::Lb => load!(1) as i8 as u32,
                Opcode::Lh => load!(2) as i16 as u32,
                Opcode::Lw => load!(4),
                Opcode::Lbu => load!(1),
                Opcode::Lhu => load!(2),
                Opcode::Sb => store!(1),
                Opcode::Sh => store!(2),
                Opcode::Sw => store!(4),
                Opcode::Addi => a.wrapping_add(imm),
                Opcode::Slti => ((a as i32) < imm as i32).into(),
                Opcode::Sltiu => (a < imm).into(),
                Opcode::Xori => a ^ imm,
                Opcode::Ori => a | imm,
                Opcode::Andi => a & imm,
                Opcode::Slli => a.wrapping_shl(imm),
                Opcode::Srli => a.wrapping_shr(imm),
                Opcode::Srai => (a as i32).wrapping_shr(imm) as u32,
                Opcode::Add => a.wrapping_add(b),
                Opcode::Sub => a.wrapping_sub(b),
                Opcode::Sll => a.wrapping_shl(b),
                Opcode::Slt => ((a as i32) < b as i32).into(),
                Opcode::Sltu => (a < b).into(),
                Opcode::Xor => a ^ b,
                Opcode::Srl => a.wrapping_shr(b),
                Opcode::Sra => (a as i32).wrapping_shr(b) as u32,
                Opcode::Or => a | b,
                Opcode::And => a & b,
                Opcode::Mul => a.wrapping_mul(b),
                Opcode::Mulh => ((i64::from(a as i32) * i64::from(b as i32)) >> 32) as u32,
                Opcode::Mulhsu => ((i64::from(a as i32) * i64::from(b)) >> 32) as u32,
                Opcode::Mulhu => ((u64::from(a) * u64::from(b)) >> 32) as u32,
                Opcode::Div if b == 0 => u32::MAX,
                Opcode::Div => (a as i32).wrapping_div(b as i32) as u32,
                Opcode::Divu => a.checked_div(b).unwrap_or(u32::MAX),
                Opcode::Rem if b == 0 => a,
                Opcode::Rem => (a as i32).wrapping_rem(b as i32) as u32,
                Opcode::Remu => a.checked_rem(b).unwrap_or(a),
                Opcode::Csrrw if imm == MIE => std::mem::replace(&mut registers[ENABLED], a),
                // Nothing traps, so the other control registers ignore writes and read as 0.
                Opcode::Csrrw | Opcode::Csrrs | Opcode::Csrrc | Opcode::Fence => 0,
                Opcode::Csrrwi | Opcode::Csrrsi | Opcode::Csrrci => 0,
                Opcode::Wfi if registers[ENABLED] != 0 => {
                    (index, left) = (next, left - 1);
                    break Stop::Starved;
                }
                Opcode::Wfi => break Stop::Exited(registers[usize::from(Reg::A0.number())] as u8),
                Opcode::Ebreak if devices.exit == (Exit::Semihosting {}) => {
                    break semihost(registers, memory);
                }
                Opcode::Ebreak | Opcode::Ecall | Opcode::Mret => {
                    break Stop::Faulted(Fault::Instruction);
                }
            };
            (index, left) = (next, left - 1);
        };
        self.pc = astray.unwrap_or(addresses[index]);
        self.retired += budget - left;
        stop
    }
}

/// Serves the one semihosting request that images make, which is to exit.
fn semihost(registers: &[u32; 256], memory: &Memory) -> Stop {
    const EXIT_EXTENDED: u32 = 0x20;
    let [request, block] = [Reg::A0, Reg::A1].map(|reg| registers[usize::from(reg.number())]);
    match memory.load::<4>(block.wrapping_add(4)) {
        Some(status) if request == EXIT_EXTENDED => Stop::Exited(status as u8),
        _ => Stop::Faulted(Fault::Instruction),
    }
}
