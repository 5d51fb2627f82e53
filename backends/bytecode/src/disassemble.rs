//! The disassembler: `Display` for a program, verified or not.

use std::fmt::{self, Display, Formatter};

use crate::{Field, Function, Instruction, Operand, PlaceId, Primitive, Program, Register};

const DATA_BYTES_PER_LINE: usize = 16;

impl Display for Register {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "entry {}", self.name_of(self.entry))?;
        if let Some(handler) = self.stack_overflow {
            writeln!(f, "stack_overflow {}", self.name_of(handler))?;
        }
        writeln!(f, "data {} bytes, then {} zeros", self.data.len(), self.zeros)?;
        let addresses = (Self::DATA_START..).step_by(DATA_BYTES_PER_LINE);
        for (address, bytes) in addresses.zip(self.data.chunks(DATA_BYTES_PER_LINE)) {
            write_data(f, address, bytes)?;
        }
        self.functions.iter().try_for_each(|function| write!(f, "\n{}", self.listing(function)))
    }
}

impl Program {
    /// The disassembly of one of this program's functions.
    pub fn listing(&self, function: &Function) -> impl Display {
        fmt::from_fn(move |f| {
            let Function { name, params, registers, frame_size, .. } = function;
            write!(f, "function {}: ", name.escape_debug())?;
            write!(f, "params {params}, registers {registers}, frame {frame_size}")?;
            writeln!(f, "{}", if function.is_recursive { ", recursive" } else { "" })?;
            let mut place = None;
            for (number, instruction) in function.code.iter().enumerate() {
                if std::mem::replace(&mut place, instruction.place) != place {
                    writeln!(f, "       ; {}", self.show_place(place))?;
                }
                writeln!(f, "{number:5}  {}", self.show_instruction(instruction))?;
            }
            Ok(())
        })
    }

    /// One of this program's instructions, on a line.
    pub fn show_instruction(&self, instruction: &Instruction) -> impl Display {
        fmt::from_fn(move |f| {
            let Instruction { opcode, callee, .. } = *instruction;
            let show = |operand| show_operand(operand, opcode.mnemonic());
            f.write_str(opcode.mnemonic())?;
            for (index, field) in opcode.fields().iter().enumerate() {
                if !matches!(field, Field::Offset | Field::Args) {
                    f.write_str(if index == 0 { " " } else { ", " })?;
                }
                match field {
                    Field::D => write!(f, "{}", instruction.d),
                    Field::A if opcode.has(Field::Offset) => write!(f, "[{}", show(instruction.a)),
                    Field::A => write!(f, "{}", show(instruction.a)),
                    Field::B => write!(f, "{}", show(instruction.b)),
                    Field::Offset if instruction.offset == 0 => f.write_str("]"),
                    Field::Offset => write!(f, "{:+}]", instruction.offset),
                    Field::Target => write!(f, "@{}", instruction.target),
                    Field::Function => write!(f, "{}", self.name_of(callee)),
                    Field::Primitive => match Primitive::from_number(callee) {
                        Some(primitive) => f.write_str(primitive.name()),
                        None => write!(f, "#{callee}"),
                    },
                    Field::Args => {
                        let args = instruction.args.iter().map(|&arg| show(arg).to_string());
                        write!(f, "({})", args.collect::<Vec<_>>().join(", "))
                    }
                }?;
            }
            Ok(())
        })
    }

    /// `place` as `FILE:LINE`, with the calls that it was inlined into.
    pub fn show_place(&self, place: Option<PlaceId>) -> impl Display {
        fmt::from_fn(move |f| {
            if place.is_none() {
                return f.write_str("no source");
            }
            self.chain(place).enumerate().try_for_each(|(depth, place)| {
                let file = self.files.get(place.file as usize).map_or("?", String::as_str);
                let lead = if depth == 0 { "" } else { ", inlined at " };
                write!(f, "{lead}{}:{}", file.escape_debug(), place.line)
            })
        })
    }

    fn name_of(&self, number: u32) -> impl Display {
        fmt::from_fn(move |f| match self.functions.get(number as usize) {
            Some(function) => write!(f, "{}", function.name.escape_debug()),
            None => write!(f, "#{number}"),
        })
    }
}

/// Shows a constant as the type that ends `mnemonic`. Without one, only small numbers are decimal.
fn show_operand(operand: Operand, mnemonic: &str) -> impl Display {
    fmt::from_fn(move |f| match operand {
        Operand::Register(register) => write!(f, "{register}"),
        Operand::Constant(bits) => match mnemonic.rsplit('.').next() {
            Some("i32") => write!(f, "{}", bits as i32),
            Some("i64") => write!(f, "{}", bits as i64),
            Some("f64") => write!(f, "{:?}", f64::from_bits(bits)),
            _ if bits < 1 << 31 => write!(f, "{bits}"),
            _ => write!(f, "{bits:#x}"),
        },
    })
}

fn write_data(f: &mut Formatter, address: u32, bytes: &[u8]) -> fmt::Result {
    let hex: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
    let printable = |&byte: &u8| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' };
    let text: String = bytes.iter().map(printable).collect();
    writeln!(f, "{address:5}  {hex:width$} |{text}|", width = 3 * DATA_BYTES_PER_LINE)
}
