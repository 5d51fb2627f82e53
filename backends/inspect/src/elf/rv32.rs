//! Decodes RV32IMC code: its text with targets by name, each function's frame, and its calls.
//!
//! Addresses are built by pairs of instructions, so the decoder follows the constants in registers.

use goblin::elf::Reloc;
use goblin::elf::reloc::{
    R_RISCV_32, R_RISCV_ALIGN, R_RISCV_CALL, R_RISCV_CALL_PLT, R_RISCV_HI20, R_RISCV_LO12_I,
    R_RISCV_LO12_S, R_RISCV_PCREL_HI20, R_RISCV_RELAX,
};
use rustc_hash::{FxHashMap, FxHashSet};
use uncol_rv32::assembler::SCRATCH;
use uncol_rv32::isa::{Format, Instruction, Opcode, Reg};

use super::HAS_COMPRESSED;
use super::file::{Code, File, code_at};
use super::tables::symbol_name;
use crate::report::{self, Function, hex};
use crate::stack::{Call, CallGraph, Node, Target};

/// Fills in the instructions and frame sizes of `functions`, and gives their calls.
pub(super) fn decode(file: &File, codes: &[Code], functions: &mut [Function]) -> CallGraph {
    let names = Names::new(file, codes);
    let mut taken = addresses_in_data(file);
    let mut nodes = Vec::new();
    let is_compressed = file.elf.header.e_flags & HAS_COMPRESSED != 0;
    for (code, function) in codes.iter().zip(functions) {
        let mut decoder = Decoder::new(&names, code, &mut taken);
        let mut rest = code.bytes;
        while !rest.is_empty() {
            let offset = (code.bytes.len() - rest.len()) as u64;
            let (instruction, size) = Instruction::fetch(rest, is_compressed);
            let bytes;
            (bytes, rest) = rest.split_at(rest.len().min(size as usize));
            let text = match (instruction, bytes) {
                (Some(instruction), _) => decoder.step(instruction, code.address + offset),
                (None, &[a, b, c, d]) => {
                    format!(".word {:#010x}", u32::from_le_bytes([a, b, c, d]))
                }
                (None, &[a, b]) => format!(".half {:#06x}", u16::from_le_bytes([a, b])),
                _ => ".byte".to_owned(),
            };
            let address = code.shown_address + offset;
            function.instructions.push(report::Instruction {
                address,
                bytes: hex(bytes),
                text,
                source: None,
            });
        }
        function.frame.size = decoder.frame;
        nodes.push(Node {
            name: function.name.clone(),
            frame: decoder.frame,
            is_address_taken: false,
            calls: decoder.calls,
        });
    }
    for (node, code) in nodes.iter_mut().zip(codes) {
        node.is_address_taken = taken.contains(&code.address);
    }
    let starts = if file.is_object() {
        (0..codes.len()).filter(|&index| codes[index].is_global).collect()
    } else {
        code_at(codes, file.elf.entry).into_iter().collect()
    };
    CallGraph { nodes, starts }
}

/// Every word of data, since any may be the address of a function.
fn addresses_in_data(file: &File) -> FxHashSet<u64> {
    let is_data =
        |header: &goblin::elf::SectionHeader| header.is_alloc() && !header.is_executable();
    if file.is_object() {
        let is_in_data =
            |section: usize| file.elf.section_headers.get(section).is_some_and(is_data);
        let words = file
            .relocations()
            .filter(|(section, it)| it.r_type == R_RISCV_32 && is_in_data(*section));
        return words.filter_map(|(_, relocation)| file.target_of(&relocation)).collect();
    }
    let words = file
        .sections()
        .filter(|(_, header, ..)| is_data(header))
        .flat_map(|(_, _, bytes, _)| bytes.as_chunks().0);
    words.map(|&word| u32::from_le_bytes(word).into()).collect()
}

/// What gives addresses their names.
struct Names<'a> {
    file: &'a File<'a>,
    codes: &'a [Code<'a>],
    /// The address, size and name of each variable and constant, in order.
    objects: Vec<(u64, u64, &'a str)>,
    relocations: FxHashMap<u64, Reloc>,
    global_pointer: Option<u32>,
}

impl<'a> Names<'a> {
    fn new(file: &'a File<'a>, codes: &'a [Code<'a>]) -> Self {
        let symbols = file.symbols();
        let sized =
            symbols.iter().filter(|(symbol, _)| !symbol.is_function() && symbol.st_size > 0);
        let mut objects: Vec<_> = sized
            .filter_map(|(symbol, name)| Some((file.address_of(symbol)?, symbol.st_size, *name)))
            .collect();
        objects.sort_unstable();
        let bases: Vec<u64> = file.sections().map(|(.., address)| address).collect();
        let relocations = (file.relocations())
            .filter(|(_, relocation)| !matches!(relocation.r_type, R_RISCV_RELAX | R_RISCV_ALIGN))
            .filter(|(section, _)| {
                file.elf.section_headers.get(*section).is_some_and(|header| header.is_executable())
            })
            .map(|(section, relocation)| {
                (bases[section].wrapping_add(relocation.r_offset), relocation)
            })
            .collect();
        let global_pointer =
            symbols.iter().find(|(_, name)| *name == uncol_rv32::symbols::GLOBAL_POINTER);
        let global_pointer =
            global_pointer.filter(|_| !file.is_object()).map(|(symbol, _)| symbol.st_value as u32);
        Self { file, codes, objects, relocations, global_pointer }
    }

    fn of_address(&self, address: u64) -> Option<String> {
        let in_code = code_at(self.codes, address)
            .map(|index| (self.codes[index].address, self.codes[index].name));
        let in_data = || {
            let &(start, size, name) =
                self.objects[..self.objects.partition_point(|it| it.0 <= address)].last()?;
            (address - start < size).then_some((start, name))
        };
        let (start, name) = in_code.or_else(in_data)?;
        Some(if start == address {
            name.to_owned()
        } else {
            format!("{name}+{:#x}", address - start)
        })
    }

    /// What the first instruction of the function at `index` adds to `sp`.
    fn stack_step(&self, index: usize) -> Option<i32> {
        let first = Instruction::fetch(self.codes[index].bytes, true).0?;
        ((first.op, first.rd, first.rs1) == (Opcode::Addi, Reg::SP, Reg::SP)).then_some(first.imm)
    }

    fn of_relocation(&self, relocation: &Reloc) -> String {
        let defined = self.file.target_of(relocation).and_then(|address| self.of_address(address));
        defined.unwrap_or_else(|| {
            match (symbol_name(self.file, relocation.r_sym, false), relocation.r_addend) {
                (name, None | Some(0)) => name.to_owned(),
                (name, Some(addend)) => format!("{name}{addend:+}"),
            }
        })
    }
}

/// Goes through one function from top to bottom.
struct Decoder<'a> {
    names: &'a Names<'a>,
    code: &'a Code<'a>,
    taken: &'a mut FxHashSet<u64>,
    /// The constant in each register since the last jump.
    known: [Option<u32>; 32],
    /// The distance from `sp` of each register that was computed from it since then.
    near_stack: [Option<i32>; 32],
    /// How far `sp` is below where it was on entry, and the most so far.
    depth: u64,
    frame: Option<u64>,
    calls: Vec<Call>,
}

impl<'a> Decoder<'a> {
    fn new(names: &'a Names, code: &'a Code, taken: &'a mut FxHashSet<u64>) -> Self {
        Self {
            names,
            code,
            taken,
            known: [None; 32],
            near_stack: [None; 32],
            depth: 0,
            frame: Some(0),
            calls: Vec::new(),
        }
    }

    fn value(&self, register: Reg) -> Option<u32> {
        if register == Reg::GP {
            self.names.global_pointer
        } else {
            self.known[usize::from(register.number())]
        }
    }

    /// Notes what `instruction` does, and gives its text.
    fn step(&mut self, instruction: Instruction, address: u64) -> String {
        let Instruction { op, rd, rs1, imm, .. } = instruction;
        let relocation = self.names.relocations.get(&address);
        let based = self
            .value(rs1)
            .map(|base| base.wrapping_add_signed(imm))
            .filter(|_| relocation.is_none());
        let text = if op == Opcode::Jalr || matches!(op.format(), Format::Branch | Format::Jump) {
            self.transfer(instruction, address, based)
        } else {
            let is_address =
                op == Opcode::Addi || matches!(op.format(), Format::Load | Format::Store);
            self.plain(instruction, relocation, based.filter(|_| is_address).map(u64::from))
        };

        let result = match op {
            _ if relocation.is_some() => None,
            Opcode::Lui => Some((imm as u32) << 12),
            Opcode::Auipc => Some((address as u32).wrapping_add((imm as u32) << 12)),
            Opcode::Addi if rs1 == Reg::ZERO => Some(imm as u32),
            Opcode::Addi => based,
            _ => None,
        };
        let distance = self.stack_distance(instruction);
        if rd == Reg::SP {
            // Start-up code that sets `sp` makes no frame.
            self.move_stack(if result.is_some() || relocation.is_some() {
                Some(0)
            } else {
                distance
            });
        } else {
            self.near_stack[usize::from(rd.number())] = distance.filter(|_| rd != Reg::ZERO);
        }
        self.known[usize::from(rd.number())] = result.filter(|_| rd != Reg::ZERO);
        text
    }

    fn plain(
        &mut self,
        instruction: Instruction,
        relocation: Option<&Reloc>,
        operand: Option<u64>,
    ) -> String {
        let unrelocated = || instruction.alias().unwrap_or_else(|| instruction.to_string());
        let Some(relocation) = relocation else {
            self.taken.extend(operand.filter(|_| instruction.op == Opcode::Addi));
            let name = operand
                .and_then(|address| self.names.of_address(address))
                .filter(|_| !self.names.file.is_object());
            return name.map_or_else(unrelocated, |name| format!("{}  # {name}", unrelocated()));
        };
        let part = match relocation.r_type {
            R_RISCV_HI20 => "%hi",
            R_RISCV_LO12_I | R_RISCV_LO12_S => "%lo",
            R_RISCV_PCREL_HI20 | R_RISCV_CALL | R_RISCV_CALL_PLT => "%pcrel_hi",
            _ => "%pcrel_lo",
        };
        if matches!(relocation.r_type, R_RISCV_HI20 | R_RISCV_PCREL_HI20) {
            self.taken.extend(self.names.file.target_of(relocation));
        }
        instruction.spell(&format_args!("{part}({})", self.names.of_relocation(relocation)))
    }

    /// A branch, a jump, a call or a return.
    fn transfer(&mut self, instruction: Instruction, address: u64, based: Option<u32>) -> String {
        let Instruction { op, rd, rs1, imm, .. } = instruction;
        // A far call has its relocation on the `auipc` before it.
        let earlier = self.names.relocations.get(&address.wrapping_sub(4));
        let far = earlier.filter(|it| matches!(it.r_type, R_RISCV_CALL | R_RISCV_CALL_PLT));
        let relocation = self.names.relocations.get(&address).or(far);
        let target = match relocation {
            Some(relocation) => self.names.file.target_of(relocation),
            None if op == Opcode::Jalr => based.map(u64::from),
            None => Some(address.wrapping_add_signed(imm.into())),
        };
        let name = match relocation {
            Some(relocation) => Some(self.names.of_relocation(relocation)),
            None => target.map(|target| {
                self.names.of_address(target).unwrap_or_else(|| format!("{target:#x}"))
            }),
        };

        let is_tail = rd == Reg::ZERO;
        let callee = target.and_then(|target| code_at(self.names.codes, target));
        let stays = is_tail
            && callee.is_some_and(|callee| self.names.codes[callee].address == self.code.address);
        let returns = is_tail && matches!(rs1, Reg::RA | SCRATCH) && name.is_none();
        // A call that links through another register than `ra` is to a shared prologue.
        let makes_frame = !is_tail && rd != Reg::RA;
        if let Some(step) = callee.filter(|_| makes_frame).and_then(|it| self.names.stack_step(it))
        {
            self.move_stack(Some(step));
        } else if !stays && !returns {
            let unresolved = if name.is_some() { Target::Unknown } else { Target::Indirect };
            self.calls.push(Call {
                target: callee.map_or(unresolved, Target::Function),
                is_tail: is_tail && self.depth == 0,
            });
        }
        (self.known, self.near_stack) = ([None; 32], [None; 32]);
        match name {
            Some(name) if op == Opcode::Jalr => format!("{instruction}  # {name}"),
            Some(name) => instruction.spell(&name),
            None => instruction.alias().unwrap_or_else(|| instruction.to_string()),
        }
    }

    /// How far above `sp` the result of `instruction` lies, if it is computed from `sp`.
    fn stack_distance(&self, Instruction { op, rs1, rs2, imm, .. }: Instruction) -> Option<i32> {
        let distance = |register: Reg| {
            if register == Reg::SP {
                Some(0)
            } else {
                self.near_stack[usize::from(register.number())]
            }
        };
        let sum = |base, bytes| Some(distance(base)?.wrapping_add_unsigned(self.value(bytes)?));
        match op {
            Opcode::Addi => Some(distance(rs1)?.wrapping_add(imm)),
            Opcode::Add => sum(rs1, rs2).or_else(|| sum(rs2, rs1)),
            Opcode::Sub => Some(distance(rs1)?.wrapping_sub_unsigned(self.value(rs2)?)),
            _ => None,
        }
    }

    /// A frame is as large as `sp` ever gets low.
    fn move_stack(&mut self, change: Option<i32>) {
        self.depth = self.depth.saturating_add_signed(-i64::from(change.unwrap_or(0)));
        self.frame = self.frame.zip(change).map(|(frame, _)| frame.max(self.depth));
        self.near_stack = [None; 32];
    }
}
